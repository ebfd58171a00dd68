//! Why a quay's record supports no assessment.

use crate::series::Period;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(
        "too few ebbs in the {name}, {} to {}: {large} where {needed} are needed. {}",
        period.from.date(),
        period.until.date(),
        shortage(*seen, *with_forces, *largest, name)
    )]
    TooFewEbbs {
        name: &'static str,
        period: Period,
        /// Large ebbs that could be used.
        large: usize,
        needed: usize,
        /// Ebbs of any size, in the tide record and with a force as well.
        seen: usize,
        with_forces: usize,
        largest: f64,
    },
    #[error(
        "the rod forces do not rise as the tide falls\n  help: check the `clock` of each source, \
         that `sensors.tide` is the sea level, and that tension is positive"
    )]
    ForcesFall,
    #[error(
        "no day of the window has a whole record of forces, so the thrust cannot be identified\n  \
         help: check the logger's exports for gaps, or lengthen `assessment.window`"
    )]
    NoThrust,
    #[error(
        "the fit of {0} does not converge\n  help: look at the channels with `wharfinger inspect`, \
         and set aside any disturbed period with [[exclude]]"
    )]
    NotConverged(&'static str),
    #[error(
        "the order-{0} law of the stiffness does not converge\n  help: lower `assessment.chaos_order`, \
         or lengthen `assessment.window`"
    )]
    LawNotConverged(usize),
    #[error(
        "the deck cannot be solved under its loads\n  help: check the units of `deck`, `piles`, \
         `rods` and each [[load]]"
    )]
    Unsolvable,
    #[error("the probability of {0} cannot be computed: {1}")]
    Engine(&'static str, crate::reliability::Error),
}

fn shortage(seen: usize, with_forces: usize, largest: f64, name: &str) -> String {
    if seen == 0 {
        "The tide record shows no ebb then.\n  help: check that `sensors.tide` covers that time, \
         with a step of an hour or less"
            .to_owned()
    } else if with_forces < seen / 2 {
        format!(
            "Only {with_forces} of its {seen} ebbs have a force.\n  help: check that the logger covers \
             that time, with a step of an hour or less, and that no [[exclude]] hides it"
        )
    } else {
        format!(
            "It has {seen} ebbs in all, of ranges up to {largest:.2} m.\n  help: lower \
             `tides.min_range` or `tides.min_coefficient`, or lengthen the {name}"
        )
    }
}
