//! Probabilities of failure, computed on the deck model itself.
//!
//! The loads are integrated out first, which leaves the probability of passing the limit as a
//! function of the rods' stiffness alone. It is averaged over the states that the quay may be in,
//! and every law of that stiffness is then one more integral.

pub(crate) mod altered;
mod average;
mod break_even;
mod exceedance;
mod first_order;
pub(crate) mod fragility;
pub(crate) mod loaded_deck;
mod predictive;
pub(crate) mod projection;
pub(crate) mod rupture;
mod sampled;
pub(crate) mod second_route;
#[cfg(test)]
mod tests;
pub(crate) mod updated;

use serde::Serialize;

use self::average::{Average, Effort, Mixture};
use self::fragility::{Fragility, LogChaos, Stiffness};
use self::loaded_deck::LoadedDeck;
use self::projection::Displacement;
use self::rupture::{Case, Exposure};
use self::second_route::SecondRoute;
use self::updated::{Posterior, PosteriorPf};
use super::deck::Supports;
use super::error::Error;
use super::identify::analysis::Analysis;
use super::model::Quay;
use super::state::{Hypothesis, Sample, State, States};
use crate::probability::chaos::Chaos;
use crate::probability::{Tails, normal};
use crate::units::YEAR;

/// No smaller annual probability is computed: this bound is given in its place.
pub(crate) const FLOOR: f64 = 1e-30;
/// An annual probability under this is of the floor's order, and only an upper bound.
pub(crate) const NEAR_FLOOR: f64 = 1e3 * FLOOR;
/// No greater probability is given, so that β stays finite.
pub(crate) const CEILING: f64 = 1.0 - 1e-9;

/// How much work goes into the average over states.
struct Options {
    /// For up to one random load, for two, and for more: each makes a state far costlier.
    efforts: [Effort; 3],
    /// Draws are cut in proportion on a deck of more rods than this.
    many_rods: usize,
    /// They are never cut below this.
    min_draws: usize,
    /// The break-even search takes one in this many of the draws of states, and of laws.
    thinning: usize,
    /// It works out this many states in full, at most.
    max_break_even_states: usize,
    /// It computes Pf this many times, at most.
    break_even_rounds: usize,
    /// The same, where the loads are sampled.
    sampled_break_even_rounds: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            efforts: [
                Effort { draws: 480, states: 6 },
                Effort { draws: 320, states: 3 },
                Effort { draws: 160, states: 2 },
            ],
            many_rods: 200,
            min_draws: 64,
            thinning: 4,
            max_break_even_states: 4,
            break_even_rounds: 6,
            sampled_break_even_rounds: 3,
        }
    }
}

#[derive(Clone, Copy, Debug, Serialize)]
pub(crate) struct Probability {
    pub pf: f64,
    pub beta: f64,
}

impl From<f64> for Probability {
    fn from(pf: f64) -> Self {
        Self { pf, beta: normal::beta(pf) }
    }
}

/// The probability that the deck moves past its limit, under four laws of the stiffness.
#[derive(Serialize)]
pub(crate) struct Reliability {
    pub reference_period: String,
    pub target_beta: Option<f64>,
    /// The engineer's own law, on the intact deck.
    pub prior: Option<Probability>,
    /// Maximum likelihood on the window: the published method.
    pub fitted: Probability,
    pub updated: PosteriorPf,
    pub cautious: PosteriorPf,
    /// Pf from the 5 % point of `updated` to the 99 % point of `cautious`.
    pub range: [f64; 2],
    /// The factor on `nominal_stiffness` at which `updated` would just meet the target.
    pub break_even_stiffness: Option<f64>,
    /// Where the loads are many or correlated.
    #[serde(skip_serializing_if = "Option::is_none")]
    pub second_route: Option<SecondRoute>,
}

pub(crate) struct Failure {
    pub reliability: Reliability,
    pub displacement: Displacement,
    pub rupture: Option<rupture::RuptureResult>,
    pub fragility: Fragility,
    /// Whether the target is missed, and would be met without the cargo of the last days.
    pub cargo_decides: bool,
}

/// What an evaluation has worked out that the owner's questions can use again.
pub(crate) struct Groundwork {
    updated: Posterior<LogChaos>,
    cautious: Posterior<Chaos>,
    mixture: Mixture,
    effort: Effort,
    /// The updated Pf.
    pf: f64,
    /// With the Pf of rupture.
    rods: Option<(rupture::System, f64)>,
}

/// `fitted` is the law of the window's stiffness as it was identified.
pub(super) fn assess(
    quay: &Quay,
    analysis: &Analysis,
    states: &States<'_>,
    fitted: &Chaos,
) -> Result<(Failure, Groundwork), Error> {
    let options = Options::default();
    let (criteria, sample) = (&quay.criteria, &states.sample);
    let deck = LoadedDeck::new(quay, states.likeliest());
    let average = Average::new(quay, states, &deck);
    let full = options.efforts[deck.random.len().saturating_sub(1).min(options.efforts.len() - 1)];
    let effort = Effort {
        draws: (full.draws * options.many_rods / quay.deck.rods.len())
            .clamp(options.min_draws, full.draws),
        ..full
    };
    let mixture = average.mixture(Hypothesis::AS_FOUND, effort);
    let fragility = fragility_of(quay, &deck, &mixture)?;
    let ((posterior, updated), (heavy_tailed, cautious)) = rayon::join(
        || {
            worse_of_now_and_before(
                sample,
                |values| Posterior::headline(sample, values, criteria),
                |own| own.updated(&fragility, &mixture, sample, criteria.years),
            )
        },
        || {
            worse_of_now_and_before(
                sample,
                |values| Posterior::cautious(sample, values, criteria),
                |own| own.updated(&fragility, &mixture, sample, criteria.years),
            )
        },
    );

    let today = fitted.rescaled(0.0, (sample.level / fitted.coefficients[0]).min(1.0));
    let likeliest = Fragility::new(quay, &deck)?;
    let of_prior = |law| {
        let intact =
            State::even(Supports::intact(&quay.deck), states.mean_thrust() + analysis.design_load);
        Ok(Fragility::new(quay, &deck.in_state(intact))?.probability(law, criteria.years).into())
    };
    let search = BreakEvenSearch {
        quay,
        deck: &deck,
        average: &average,
        posterior: &posterior,
        effort: Effort {
            draws: effort.draws / options.thinning,
            states: effort.states.min(options.max_break_even_states),
        },
        options: &options,
    };
    let (break_even_stiffness, (displacement, rupture)) = rayon::join(
        || {
            criteria
                .target_beta
                .filter(|_| !analysis.movement.is_absolute() && quay.changes.is_none())
                .and_then(|target| search.run(updated.beta, target))
        },
        || {
            let rupture = quay.rupture.as_ref().map(|rupture| {
                let system = rupture::system(quay, rupture, analysis, states, fitted);
                let end = analysis.periods.window.until.plus(criteria.years * YEAR);
                let case = Case {
                    rupture,
                    deck: &deck.in_state(states.plain()),
                    changes: quay.changes.as_ref(),
                    exposure: Exposure { years: criteria.years, end },
                };
                system.assess(&case, criteria.seed).map(|result| (system, result))
            });
            (
                Displacement::new(quay, &deck, &today, likeliest.probability(&today, 1.0)),
                rupture.transpose(),
            )
        },
    );
    let cargo_decides = criteria.target_beta.is_some_and(|target| {
        let without =
            || average.mixture(Hypothesis { cargo: false, ..Hypothesis::AS_FOUND }, effort).beta;
        updated.beta < target && updated.beta + without() - mixture.beta >= target
    });
    let ((system, rupture), pf) = (rupture?.unzip(), updated.pf);
    let reliability = Reliability {
        reference_period: criteria.reference_period.clone(),
        target_beta: criteria.target_beta,
        prior: quay.prior.as_ref().map(of_prior).transpose()?,
        fitted: likeliest.probability(&today, criteria.years).into(),
        range: [updated.interval[0].min(updated.pf), cautious.bound.max(updated.bound)],
        updated,
        cautious,
        break_even_stiffness,
        second_route: SecondRoute::new(quay, &deck, &likeliest, &today)?,
    };
    let rods = system.zip(rupture.as_ref().map(|own| own.pf));
    Ok((
        Failure { reliability, displacement: displacement?, rupture, fragility, cargo_decides },
        Groundwork { updated: posterior, cautious: heavy_tailed, mixture, effort, pf, rods },
    ))
}

fn fragility_of(quay: &Quay, deck: &LoadedDeck<'_>, mixture: &Mixture) -> Result<Fragility, Error> {
    let decks: Vec<_> = mixture
        .states
        .iter()
        .map(|(weight, state)| (*weight, deck.in_state(state.clone())))
        .collect();
    Fragility::average(quay, &Vec::from_iter(decks.iter().map(|(weight, deck)| (*weight, deck))))
}

/// Damage or a lost sensor must not lighten the law's tail, so the sample from before them is used
/// if it gives the higher Pf.
fn worse_of_now_and_before<S: Stiffness + Send>(
    sample: &Sample,
    learn: impl Fn(&[f64]) -> Posterior<S> + Sync,
    update: impl Fn(&Posterior<S>) -> PosteriorPf + Sync,
) -> (Posterior<S>, PosteriorPf) {
    let estimate = |values: &[f64]| {
        let posterior = learn(values);
        let updated = update(&posterior);
        (posterior, updated)
    };
    let (now, former) =
        rayon::join(|| estimate(&sample.values), || sample.former.as_deref().map(estimate));
    former.filter(|former| former.1.pf > now.1.pf).unwrap_or(now)
}

/// The same average, taken less finely, at other values of `nominal_stiffness`.
struct BreakEvenSearch<'a> {
    quay: &'a Quay,
    deck: &'a LoadedDeck<'a>,
    average: &'a Average<'a>,
    posterior: &'a Posterior<LogChaos>,
    effort: Effort,
    options: &'a Options,
}

impl BreakEvenSearch<'_> {
    fn run(&self, beta: f64, target: f64) -> Option<f64> {
        let hypothesis = |nominal: f64| Hypothesis { nominal, ..Hypothesis::AS_FOUND };
        let exact = |factor: f64| {
            let fragility = fragility_of(
                self.quay,
                self.deck,
                &self.average.mixture(hypothesis(factor), self.effort),
            )
            .ok()?;
            Some(normal::beta(self.posterior.pf(
                &fragility,
                self.quay.criteria.years,
                self.options.thinning,
            )))
        };
        let rounds = if self.deck.needs_sampling() {
            self.options.sampled_break_even_rounds
        } else {
            self.options.break_even_rounds
        };
        break_even::find(
            beta,
            target,
            |factor| self.average.quick(hypothesis(factor)),
            exact,
            rounds,
        )
    }
}

/// The probability of at least one event in `years`, from that of one year.
fn over_years(annual: f64, years: f64) -> f64 {
    Tails::above(annual).largest_of(years).above
}
