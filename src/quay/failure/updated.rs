//! Pf averaged over the posterior of the stiffness law, with its interval.

use rand::RngExt;
use rayon::prelude::*;
use serde::Serialize;

use super::average::Mixture;
use super::fragility::{CEILING, FLOOR, Fragility, LogChaos, Stiffness};
use crate::numeric::random::{branch, stream};
use crate::numeric::statistics::{mean, quantile, sorted};
use crate::probability::normal;
use crate::quay::law::chaos::Chaos;
use crate::quay::law::posterior::{self, r_hat, standard_error};
use crate::quay::model::Criteria;
use crate::quay::state::Sample;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Updated {
    pub pf: f64,
    pub beta: f64,
    /// The 5 % and 95 % points of Pf, over the posterior and over the quay's states.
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

/// Draws of the law of the stiffness, chain by chain.
pub(super) struct Posterior<S> {
    laws: Vec<Vec<S>>,
    /// The mean of the chaos.
    chaos: Chaos,
}

impl Posterior<LogChaos> {
    /// On a chaos of ln k, which is steady and follows damage.
    pub fn headline(sample: &Sample, values: &[f64], criteria: &Criteria) -> Self {
        let logarithms: Vec<f64> = values.iter().map(|k| k.ln()).collect();
        let law = |chaos: &Chaos, error: f64| LogChaos(chaos.rescaled(error, 1.0));
        Self::new(&logarithms, sample.level_error, law, branch(criteria.seed, 0))
    }
}

impl Posterior<Chaos> {
    /// On a chaos of k, which may reach down to zero.
    pub fn cautious(sample: &Sample, values: &[f64], criteria: &Criteria) -> Self {
        let law = |chaos: &Chaos, error: f64| chaos.rescaled(0.0, error.exp());
        Self::new(values, sample.level_error, law, branch(criteria.seed, 1))
    }
}

impl<S: Stiffness + Send + Sync> Posterior<S> {
    /// `law` makes a law of k from a draw and a relative error of its level.
    fn new(values: &[f64], level_error: f64, law: impl Fn(&Chaos, f64) -> S, seed: u64) -> Self {
        let draws = posterior::draw(values, seed);
        let laws = |(index, chain): (usize, &Vec<Chaos>)| {
            let mut random = stream(branch(seed, 0), index as u64);
            let mut error = || level_error * random.sample::<f64, _>(rand_distr::StandardNormal);
            chain.iter().map(|chaos| law(chaos, error())).collect()
        };
        let coefficient =
            |order: usize| mean(draws.iter().flatten().map(|chaos| chaos.coefficients[order]));
        Self {
            laws: draws.iter().enumerate().map(laws).collect(),
            chaos: Chaos::new((0..4).map(coefficient).collect()),
        }
    }

    /// The mean Pf alone, from one draw in `step`.
    pub fn pf(&self, fragility: &Fragility, years: f64, step: usize) -> f64 {
        let of_chain = |chain: &Vec<S>| {
            mean(chain.iter().step_by(step).map(|law| fragility.probability(law, years)))
        };
        mean(self.laws.par_iter().map(of_chain).collect::<Vec<_>>())
    }

    /// `fragility` is that of the `mixture` of states.
    pub fn updated(
        &self,
        fragility: &Fragility,
        mixture: &Mixture,
        sample: &Sample,
        years: f64,
    ) -> Updated {
        let lowest = sample.values.iter().copied().fold(f64::INFINITY, f64::min);
        let parts = |law: &S| {
            let edge = law.germ(lowest);
            [[f64::NEG_INFINITY, edge], [edge, f64::INFINITY]]
                .map(|range| fragility.within(law, years, range))
        };
        let parts: Vec<Vec<[f64; 2]>> =
            self.laws.par_iter().map(|chain| chain.iter().map(parts).collect()).collect();
        let each = |of: fn(f64) -> f64| -> Vec<Vec<f64>> {
            parts
                .iter()
                .map(|chain| {
                    chain.iter().map(|[below, above]| of((below + above).min(CEILING))).collect()
                })
                .collect()
        };
        let chains = each(|pf| pf);
        let all = sorted(chains.concat());
        let pf = mean(all.iter().copied());
        // Each draw of the law is also paired with one of the states, by its departure in β.
        let paired = chains.iter().flatten().zip(mixture.departures.iter().cycle());
        let paired = sorted(paired.map(|(&pf, departure)| {
            normal::cdf(-normal::beta(pf) - departure).clamp(FLOOR, CEILING)
        }));
        let [low, high] = [0.05, 0.95].map(|p| [quantile(&all, p), quantile(&paired, p)]);
        Updated {
            pf,
            beta: normal::beta(pf),
            interval: [low[0].min(low[1]), high[0].max(high[1])],
            tail_share: mean(parts.iter().flatten().map(|parts| parts[0])) / pf,
            sampling_error: standard_error(&chains) / pf,
            // Differences below a thousandth of Pf are those of the quadrature, not of the chains.
            r_hat: if all[all.len() - 1] > 1.001 * all[0] { r_hat(&each(f64::ln)) } else { 1.0 },
            chaos: self.chaos.clone(),
        }
    }
}

impl Updated {
    /// The sampling error over the width of the interval, both on a logarithmic scale.
    pub fn error_within_interval(&self) -> f64 {
        self.sampling_error.ln_1p() / (self.interval[1] / self.interval[0]).ln().max(0.1)
    }
}
