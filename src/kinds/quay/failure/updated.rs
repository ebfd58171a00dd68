//! Pf averaged over the posterior of the stiffness law, with its interval.

use std::sync::OnceLock;

use rand::RngExt;
use rayon::prelude::*;
use serde::Serialize;

use super::average::Mixture;
use super::fragility::{Fragility, LogChaos, Stiffness};
use super::predictive::Predictive;
use super::{CEILING, FLOOR};
use crate::kinds::quay::model::Criteria;
use crate::kinds::quay::state::Sample;
use crate::numeric::quadrature::BULK;
use crate::numeric::random::{branch, stream};
use crate::numeric::statistics::{mean, quantile, sorted};
use crate::probability::chaos::Chaos;
use crate::probability::chaos::posterior::{self, Prior, r_hat, standard_error};
use crate::probability::normal;

/// How Pf and its interval are taken from the draws.
struct Options {
    /// A Pf above this rests on no rare draw, and is the plain mean.
    common_pf: f64,
    /// The quantiles that bound the interval.
    interval: [f64; 2],
    /// The quantile that is the upper bound. The truth lies above the 95 % point one time in twenty
    /// when the model is exact, and more often when it is not; this leaves room for that.
    bound: f64,
    /// The germs that the rough Pf is summed between: Pf comes from their lower tail.
    rough_germs: [f64; 2],
    /// R̂ is 1 unless the draws' Pf differ by this ratio: less is the quadrature's error, not the
    /// chains'.
    min_spread: f64,
    /// The owner's questions take one draw in so many.
    thinning: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            common_pf: 0.01,
            interval: [0.05, 0.95],
            bound: 0.99,
            rough_germs: [-9.0, 1.0],
            min_spread: 1.001,
            thinning: 5,
        }
    }
}

/// The sampling error is set against an interval at least this wide, in ln Pf.
const MIN_LOG_WIDTH: f64 = 0.1;
/// The coefficients of the posterior's chaos, which is of order 3.
const TERMS: usize = 4;

/// Pf under one posterior of the law of the stiffness.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct PosteriorPf {
    pub pf: f64,
    pub beta: f64,
    /// The 5 % and 95 % points of Pf, over the posterior and over the quay's states.
    pub interval: [f64; 2],
    /// The 99 % point of Pf, and never under `pf`.
    #[serde(skip)]
    pub bound: f64,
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
    /// What the chaos is of: the stiffnesses, or their logarithms.
    values: Vec<f64>,
    /// Makes a law of k from a chaos and a relative error of its level.
    law: fn(&Chaos, f64) -> S,
    prior: Prior,
    level_error: f64,
    seed: u64,
    draws: Vec<Vec<Chaos>>,
    /// Those that Pf was first taken with.
    tilted: OnceLock<Tilted>,
}

/// Draws from the posterior times a rough Pf.
struct Tilted {
    draws: Vec<Vec<Chaos>>,
    /// The fragility that gave the rough Pf, and the mean of that over the posterior.
    fragility: Fragility,
    mean: f64,
}

impl Posterior<LogChaos> {
    /// On a chaos of ln k, which is steady and follows damage.
    pub fn headline(sample: &Sample, values: &[f64], criteria: &Criteria) -> Self {
        let law = |chaos: &Chaos, error: f64| LogChaos(chaos.rescaled(error, 1.0));
        Self::new(
            values.iter().map(|k| k.ln()).collect(),
            Prior::NEAR_NORMAL,
            sample.level_error,
            law,
            branch(criteria.seed, 0),
        )
    }
}

impl Posterior<Chaos> {
    /// On a chaos of k, which may reach down to zero.
    pub fn cautious(sample: &Sample, values: &[f64], criteria: &Criteria) -> Self {
        let law = |chaos: &Chaos, error: f64| chaos.rescaled(0.0, error.exp());
        Self::new(values.to_vec(), Prior::FLAT, sample.level_error, law, branch(criteria.seed, 1))
    }
}

impl<S: Stiffness> Posterior<S> {
    fn new(
        values: Vec<f64>,
        prior: Prior,
        level_error: f64,
        law: fn(&Chaos, f64) -> S,
        seed: u64,
    ) -> Self {
        Self {
            draws: posterior::draw(&values, prior, seed),
            values,
            prior,
            law,
            level_error,
            seed,
            tilted: OnceLock::new(),
        }
    }

    /// Applies `of` to one draw in `step` of each chain, and to its law with a random error of
    /// level.
    fn each<T: Send>(
        &self,
        chains: &[Vec<Chaos>],
        step: usize,
        of: impl Fn(&Chaos, S) -> T + Sync,
    ) -> Vec<Vec<T>> {
        let of_chain = |(index, chain): (usize, &Vec<Chaos>)| {
            let mut random = stream(branch(self.seed, 0), index as u64);
            let mut error =
                || self.level_error * random.sample::<f64, _>(rand_distr::StandardNormal);
            chain.iter().step_by(step).map(|chaos| of(chaos, (self.law)(chaos, error()))).collect()
        };
        chains.par_iter().enumerate().map(of_chain).collect()
    }

    /// The mean Pf, and its relative standard error.
    ///
    /// A few rare draws hold most of that mean, so it is taken by bridge sampling (Meng and Wong,
    /// 1996). With q a rough Pf, further chains draw from the posterior times q, and the mean is
    /// E[√q] on the posterior, times E[Pf/q] over E[1/√q] on those chains.
    fn mean_pf(&self, fragility: &Fragility, years: f64, options: &Options) -> (f64, f64) {
        let rough = |chaos: &Chaos| self.rough_pf(chaos, fragility, options);
        let tilted =
            posterior::draw_tilted(&self.values, self.prior, branch(self.seed, 1), &|chaos| {
                rough(chaos).ln()
            });
        let means = [
            self.each(&self.draws, 1, |chaos, _| rough(chaos).sqrt()),
            self.each(&tilted, 1, |chaos, law| fragility.probability(&law, years) / rough(chaos)),
            self.each(&tilted, 1, |chaos, _| rough(chaos).sqrt().recip()),
        ]
        .map(|chains| (mean(chains.concat()), standard_error(&chains)));
        let variance: f64 = means.iter().map(|(mean, error)| (error / mean).powi(2)).sum();
        let mean = means[0].0 / means[2].0;
        self.tilted.get_or_init(|| Tilted { draws: tilted, fragility: fragility.clone(), mean });
        ((means[0].0 * means[1].0 / means[2].0).min(CEILING), variance.sqrt())
    }

    fn rough_pf(&self, chaos: &Chaos, fragility: &Fragility, options: &Options) -> f64 {
        let [lowest, highest] = options.rough_germs;
        let step = (highest - lowest) / (BULK - 1) as f64;
        let mut germs: [f64; BULK] = std::array::from_fn(|at| lowest + step * at as f64);
        fragility.integrand(&(self.law)(chaos, 0.0), 1.0, &mut germs);
        germs.iter().sum::<f64>()
    }

    /// The law averaged over the posterior. The tilted draws give it its far tail: each draw weighs
    /// the posterior over the mixture of the two laws that were drawn from.
    pub fn predictive(&self) -> Predictive
    where
        S: Send + Sync,
    {
        let options = Options::default();
        let tilted = self.tilted.get();
        let chains = [&self.draws[..], tilted.map_or(&[], |own| &own.draws)].concat();
        let counts = [self.draws.len(), chains.len()]
            .map(|end| chains[..end].iter().map(Vec::len).sum::<usize>() as f64);
        let weighed = |chaos: &Chaos, law: S| {
            let tilt =
                tilted.map_or(0.0, |own| self.rough_pf(chaos, &own.fragility, &options) / own.mean);
            ((counts[0] + (counts[1] - counts[0]) * tilt).recip(), law)
        };
        let draws = self.each(&chains, options.thinning, weighed);
        Predictive::new(&Vec::from_iter(draws.into_iter().flatten()))
    }

    /// The 5 % and 95 % points of Pf, from some of the draws.
    pub fn interval(&self, fragility: &Fragility, mixture: &Mixture, years: f64) -> [f64; 2] {
        let options = Options::default();
        let each =
            self.each(&self.draws, options.thinning, |_, law| fragility.probability(&law, years));
        let [low, high, _] = points(&each.concat(), mixture, &options);
        [low, high]
    }

    /// The plain mean Pf of one draw in `step`.
    pub fn pf(&self, fragility: &Fragility, years: f64, step: usize) -> f64 {
        mean(self.each(&self.draws, step, |_, law| fragility.probability(&law, years)).concat())
    }

    /// `fragility` is that of the `mixture` of states.
    pub fn updated(
        &self,
        fragility: &Fragility,
        mixture: &Mixture,
        sample: &Sample,
        years: f64,
    ) -> PosteriorPf {
        let options = Options::default();
        let lowest = sample.lowest();
        let parts = |_: &Chaos, law: S| {
            let edge = law.germ(lowest);
            [[f64::NEG_INFINITY, edge], [edge, f64::INFINITY]]
                .map(|range| fragility.within(&law, years, range))
        };
        let parts = self.each(&self.draws, 1, parts);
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
        let (plain, (bridged, sampling_error)) =
            (mean(all.iter().copied()), self.mean_pf(fragility, years, &options));
        // Near 1, the plain mean is the steadier, and β needs the distance from 1.
        let pf = if plain > options.common_pf { plain } else { bridged };
        let coefficient =
            |order: usize| mean(self.draws.iter().flatten().map(|chaos| chaos.coefficients[order]));
        let [low, high, bound] = points(&chains.concat(), mixture, &options);
        PosteriorPf {
            pf,
            beta: normal::beta(pf),
            interval: [low, high],
            bound: bound.max(pf),
            tail_share: mean(parts.iter().flatten().map(|parts| parts[0])) / plain,
            sampling_error,
            r_hat: if all[all.len() - 1] > options.min_spread * all[0] {
                r_hat(&each(f64::ln))
            } else {
                1.0
            },
            chaos: Chaos::new((0..TERMS).map(coefficient).collect()),
        }
    }
}

/// The ends of the interval of Pf and its bound, from the Pf of each draw of the law.
fn points(each: &[f64], mixture: &Mixture, options: &Options) -> [f64; 3] {
    // Each draw of the law is also paired with one of the states, by its departure in β.
    let paired = each.iter().zip(mixture.departures.iter().cycle());
    let paired =
        sorted(paired.map(|(&pf, departure)| {
            normal::cdf(-normal::beta(pf) - departure).clamp(FLOOR, CEILING)
        }));
    let alone = sorted(each.iter().copied());
    let [low, high, bound] = [options.interval[0], options.interval[1], options.bound]
        .map(|p| [quantile(&alone, p), quantile(&paired, p)]);
    [low[0].min(low[1]), high[0].max(high[1]), bound[0].max(bound[1])]
}

impl PosteriorPf {
    /// The sampling error over the width of the interval, both on a logarithmic scale.
    pub fn error_within_interval(&self) -> f64 {
        self.sampling_error.ln_1p() / (self.interval[1] / self.interval[0]).ln().max(MIN_LOG_WIDTH)
    }
}
