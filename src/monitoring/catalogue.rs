//! The explanations that a kind offers, and their weights under some evidence.

use rayon::prelude::*;

use super::evidence::Evidence;

/// Explanations lighter than the heaviest by this much, in logarithm, are not worked out.
const REACH: f64 = 14.0;
/// Beside other changes, so many of the heaviest are run through the model together with them.
const EXACT: usize = 150;
/// A survey weighs one explanation in so many, or more of them where they are few.
const ONE_IN: usize = 13;
const FEW: usize = 200;

/// What a kind of structure says of the changes that can befall it and its sensors.
pub(crate) trait Model: Sync {
    type Cause: Copy + Send + Sync;

    fn explanations(&self) -> Vec<Explanation<Self::Cause>>;

    /// Each signal's departure when all these causes hold together.
    fn predict(&self, causes: &[Self::Cause]) -> Vec<f64>;

    /// Whether the repair of that index removes the cause.
    fn mends(&self, repair: usize, cause: Self::Cause) -> bool;
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Subject {
    Structure,
    /// What comes and goes, such as a load. It is never taken for a flaw of the baseline.
    Service,
    /// The sensor of that number.
    Sensor(usize),
}

impl Subject {
    pub fn is_sensor(self) -> bool {
        matches!(self, Self::Sensor(_))
    }
}

/// One cause at one place and of one size.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Explanation<C> {
    pub cause: C,
    pub subject: Subject,
    /// The chance, before any reading, that it began within the longest horizon. A family of
    /// explanations shares its chance out, so a freer one must fit better to earn the same weight.
    pub prior: f64,
    /// Over the least size that is reported. Smaller ones weigh only as rivals.
    pub size: f64,
}

pub(super) struct Catalogue<'a, M: Model> {
    pub model: &'a M,
    pub explanations: Vec<Explanation<M::Cause>>,
    log_priors: Vec<f64>,
    /// Of each explanation alone on each of the signals, end to end.
    effects: Vec<f64>,
    pub signals: usize,
    /// (Index, logarithm of the prior that it stands for) of a sample of those worth reporting.
    sample: Vec<(usize, f64)>,
}

impl<'a, M: Model> Catalogue<'a, M> {
    pub fn new(model: &'a M, signals: usize) -> Self {
        let explanations = model.explanations();
        let mut effects = vec![0.0; explanations.len() * signals];
        (effects.par_chunks_mut(signals.max(1)).zip(&explanations))
            .for_each(|(effect, one)| effect.copy_from_slice(&model.predict(&[one.cause])));
        let log_priors = explanations.iter().map(|one| one.prior.ln()).collect();
        let notable: Vec<usize> =
            (0..explanations.len()).filter(|&index| explanations[index].size >= 1.0).collect();
        let stands_for = |run: &[usize]| {
            (
                run[run.len() / 2],
                run.iter().map(|&index| explanations[index].prior).sum::<f64>().ln(),
            )
        };
        let sample = notable.chunks(ONE_IN.min(1 + notable.len() / FEW)).map(stands_for).collect();
        Self { model, explanations, log_priors, effects, signals, sample }
    }

    pub fn effect_on(&self, index: usize, signal: usize) -> f64 {
        self.alone(index)[signal]
    }

    fn alone(&self, index: usize) -> &[f64] {
        &self.effects[index * self.signals..][..self.signals]
    }

    /// The effect of the explanations of these indices together.
    pub fn effect(&self, indices: &[usize]) -> Vec<f64> {
        match indices {
            &[only] => self.alone(only).to_vec(),
            _ => self
                .model
                .predict(&Vec::from_iter(indices.iter().map(|&i| self.explanations[i].cause))),
        }
    }

    /// A quick and generous estimate of the logarithm of the weight of the likeliest change worth
    /// reporting, on top of the `present` effect. Each of the sample stands for its neighbours, so
    /// it is given whatever size suits it best.
    pub fn survey(&self, evidence: &Evidence, present: &[f64]) -> f64 {
        let mut change = vec![0.0; present.len()];
        let weight = |&(index, log_prior): &(usize, f64)| {
            joined(&mut change, self.alone(index), present, present);
            Some(log_prior + evidence.best_support(&change)?)
        };
        self.sample.iter().filter_map(weight).fold(f64::NEG_INFINITY, f64::max)
    }

    /// (Index, logarithm of prior times likelihood) of each explanation that could join `others`
    /// with a logarithm above `least`, heaviest first. The likelihood is over that of `present`,
    /// the effect that the evidence's residuals are net of.
    pub fn weigh(
        &self,
        evidence: &Evidence,
        others: &[usize],
        present: &[f64],
        mut least: f64,
    ) -> Vec<(usize, f64)> {
        let beside = self.effect(others);
        let (mut change, mut weighed) = (vec![0.0; present.len()], Vec::new());
        let scan_reach = if others.is_empty() { REACH } else { 2.0 * REACH };
        for (index, log_prior) in self.log_priors.iter().enumerate() {
            joined(&mut change, self.alone(index), &beside, present);
            if log_prior + evidence.most_support(&change) > least {
                let weight = log_prior + evidence.support(&change);
                if weight > least {
                    weighed.push((index, weight));
                    if self.explanations[index].subject != Subject::Service {
                        least = least.max(weight - scan_reach);
                    }
                }
            }
        }
        let heaviest_first = |a: &(usize, f64), b: &(usize, f64)| b.1.total_cmp(&a.1);
        weighed.retain(|one| one.1 > least);
        weighed.sort_by(heaviest_first);
        if !others.is_empty() {
            weighed.truncate(EXACT);
            for (index, weight) in &mut weighed {
                let together = self.effect(&[others, &[*index]].concat());
                *weight =
                    self.log_priors[*index] + evidence.support(&difference(&together, present));
            }
            weighed.retain(|one| !one.1.is_nan());
            weighed.sort_by(heaviest_first);
        }
        weighed
    }
}

/// The change from `present` if a cause of effect `own` joined those of effect `beside`. They are
/// taken to multiply, which is exact for one alone.
fn joined(change: &mut [f64], own: &[f64], beside: &[f64], present: &[f64]) {
    for (((change, own), beside), present) in change.iter_mut().zip(own).zip(beside).zip(present) {
        *change = beside + own * (1.0 + beside) - present;
    }
}

pub(super) fn difference(a: &[f64], b: &[f64]) -> Vec<f64> {
    a.iter().zip(b).map(|(a, b)| a - b).collect()
}

/// The logarithm of the sum of the numbers that have these logarithms.
pub(super) fn log_sum(logarithms: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = logarithms.clone().fold(f64::NEG_INFINITY, f64::max);
    if largest.is_infinite() {
        return largest;
    }
    largest + logarithms.map(|x| (x - largest).exp()).sum::<f64>().ln()
}
