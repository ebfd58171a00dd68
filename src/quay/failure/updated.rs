//! Pf averaged over the posterior of the stiffness law, with its interval.

use rand::RngExt;
use rayon::prelude::*;
use serde::Serialize;

use super::fragility::{Fragility, LogChaos, Stiffness};
use crate::numeric::random::{branch, stream};
use crate::probability::normal;
use crate::quay::law::chaos::Chaos;
use crate::quay::law::posterior::{self, r_hat, standard_error};
use crate::quay::model::Criteria;
use crate::quay::state::State;
use crate::quay::statistics::{mean, quantile, sorted};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Updated {
    pub pf: f64,
    pub beta: f64,
    /// The 5 % and 95 % points of Pf over the posterior.
    pub interval: [f64; 2],
    /// The share of Pf that comes from stiffnesses below any observed.
    pub tail_share: f64,
    /// The relative standard error of `pf`, from the number of draws.
    pub sampling_error: f64,
    pub r_hat: f64,
    /// The posterior mean of the chaos: of k in N/m, or of its logarithm.
    #[serde(skip)]
    pub chaos: Chaos,
}

impl Updated {
    /// On a chaos of ln k, which is steady and follows damage.
    pub fn headline(fragility: &Fragility, state: &State, criteria: &Criteria) -> Self {
        let law = |chaos: &Chaos, error: f64| LogChaos(chaos.rescaled(error, 1.0));
        Self::worse(state, |sample| {
            let logarithms: Vec<f64> = sample.iter().map(|k| k.ln()).collect();
            Self::new(fragility, state, &logarithms, law, criteria.years, branch(criteria.seed, 0))
        })
    }

    /// On a chaos of k, which may reach down to zero.
    pub fn cautious(fragility: &Fragility, state: &State, criteria: &Criteria) -> Self {
        let law = |chaos: &Chaos, error: f64| chaos.rescaled(0.0, error.exp());
        Self::worse(state, |sample| {
            Self::new(fragility, state, sample, law, criteria.years, branch(criteria.seed, 1))
        })
    }

    /// Damage earns no lighter tail: after a drop, the shape known before it stands if it is worse.
    fn worse(state: &State, estimate: impl Fn(&[f64]) -> Self + Sync) -> Self {
        let (now, former) =
            rayon::join(|| estimate(&state.sample), || state.former.as_deref().map(&estimate));
        former.filter(|former| former.pf > now.pf).unwrap_or(now)
    }

    /// `law` makes a law of k from a draw and a relative error of its level.
    fn new<S: Stiffness>(
        fragility: &Fragility,
        state: &State,
        values: &[f64],
        law: impl Fn(&Chaos, f64) -> S + Sync,
        years: f64,
        seed: u64,
    ) -> Self {
        let lowest = state.sample.iter().copied().fold(f64::INFINITY, f64::min);
        let draws = posterior::draw(values, seed);
        let parts = |(index, chain): (usize, &Vec<Chaos>)| {
            let mut random = stream(branch(seed, 0), index as u64);
            let parts = |chaos: &Chaos| {
                let law = law(
                    chaos,
                    state.level_error * random.sample::<f64, _>(rand_distr::StandardNormal),
                );
                let edge = law.germ(lowest);
                [[f64::NEG_INFINITY, edge], [edge, f64::INFINITY]]
                    .map(|range| fragility.within(&law, years, range))
            };
            chain.iter().map(parts).collect()
        };
        let parts: Vec<Vec<[f64; 2]>> = draws.par_iter().enumerate().map(parts).collect();
        let each = |of: fn(f64) -> f64| -> Vec<Vec<f64>> {
            parts
                .iter()
                .map(|chain| {
                    chain.iter().map(|[below, above]| of((below + above).min(1.0))).collect()
                })
                .collect()
        };
        let chains = each(|pf| pf);
        let all = sorted(chains.concat());
        let pf = mean(all.iter().copied());
        let coefficient =
            |order: usize| mean(draws.iter().flatten().map(|chaos| chaos.coefficients[order]));
        Self {
            pf,
            beta: normal::beta(pf),
            interval: [0.05, 0.95].map(|p| quantile(&all, p)),
            tail_share: mean(parts.iter().flatten().map(|parts| parts[0])) / pf,
            sampling_error: standard_error(&chains) / pf,
            // Differences below a thousandth of Pf are those of the quadrature, not of the chains.
            r_hat: if all[all.len() - 1] > 1.001 * all[0] { r_hat(&each(f64::ln)) } else { 1.0 },
            chaos: Chaos::new((0..4).map(coefficient).collect()),
        }
    }

    /// The sampling error over the width of the interval, both on a logarithmic scale.
    pub fn error_within_interval(&self) -> f64 {
        self.sampling_error.ln_1p() / (self.interval[1] / self.interval[0]).ln().max(0.1)
    }
}
