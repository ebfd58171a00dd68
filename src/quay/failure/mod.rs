//! Probabilities of failure, computed on the deck model itself.
//!
//! The loads are integrated out first, which leaves the probability of passing the limit as a
//! function of the rods' stiffness alone. Every law of that stiffness is then one more integral.

mod exceedance;
pub(crate) mod fragility;
pub(crate) mod loaded;
pub(crate) mod projection;
pub(crate) mod rupture;
mod sampled;
#[cfg(test)]
mod tests;
pub(crate) mod updated;

use serde::Serialize;

use self::fragility::Fragility;
use self::loaded::Loaded;
use self::projection::Displacement;
use self::updated::Updated;
use super::Error;
use super::deck::Supports;
use super::identify::analysis::Analysis;
use super::law::chaos::Chaos;
use super::model::Quay;
use super::state::State;
use crate::probability::normal;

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
    pub updated: Updated,
    pub cautious: Updated,
}

pub(crate) struct Failure {
    pub reliability: Reliability,
    pub displacement: Displacement,
    pub rupture: Option<rupture::Assessment>,
    pub fragility: Fragility,
}

/// `fitted` is the law of the window's stiffness as it was identified.
pub(super) fn assess(
    quay: &Quay,
    analysis: &Analysis,
    state: &State,
    fitted: &Chaos,
) -> Result<Failure, Error> {
    let criteria = &quay.criteria;
    let deck = Loaded::new(quay, &state.supports, state.per_anchorage);
    let fragility = Fragility::new(quay, &deck)?;
    let intact = Supports::intact(&quay.deck);
    let prior = match &quay.prior {
        None => None,
        Some(law) if intact == state.supports => Some(fragility.probability(law, criteria.years)),
        Some(law) => Some(
            Fragility::new(quay, &Loaded::new(quay, &intact, state.per_anchorage))?
                .probability(law, criteria.years),
        ),
    };
    let credited = fitted.rescaled(0.0, state.credited);
    let ((updated, cautious), (displacement, rupture)) = rayon::join(
        || {
            rayon::join(
                || Updated::headline(&fragility, state, criteria),
                || Updated::cautious(&fragility, state, criteria),
            )
        },
        || {
            let rupture = quay
                .rupture
                .as_ref()
                .map(|rupture| rupture::assess(quay, rupture, analysis, state, fitted));
            (
                Displacement::new(quay, &deck, &credited, fragility.probability(&credited, 1.0)),
                rupture.transpose(),
            )
        },
    );
    let reliability = Reliability {
        reference_period: criteria.reference_period.clone(),
        target_beta: criteria.target_beta,
        prior: prior.map(Probability::from),
        fitted: fragility.probability(&credited, criteria.years).into(),
        updated,
        cautious,
    };
    Ok(Failure { reliability, displacement: displacement?, rupture: rupture?, fragility })
}

/// The probability of at least one event in `years`, from that of one year.
fn over_years(annual: f64, years: f64) -> f64 {
    -(years * (-annual).ln_1p()).exp_m1()
}
