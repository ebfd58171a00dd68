//! The explanations that a kind offers, and their weights under some evidence.

use rayon::prelude::*;

use super::evidence::Evidence;
use crate::numeric::statistics::log_sum;

/// How much of the catalogue is weighed in full.
struct Options {
    /// Explanations whose log weight is this far under the heaviest's are dropped. Beside other
    /// changes the first weights are approximate, and twice this is allowed.
    log_range: f64,
    /// Beside other changes, so many of the heaviest are run through the model together with them.
    exact: usize,
    /// A survey weighs one explanation in so many, at the sparsest.
    longest_stride: usize,
    /// The number of explanations that a survey aims at, until its stride is the longest.
    survey_size: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { log_range: 14.0, exact: 150, longest_stride: 13, survey_size: 200 }
    }
}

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
    /// As a multiple of the least size that is reported. Smaller ones weigh only as rivals.
    pub size: f64,
}

impl<C> Explanation<C> {
    pub fn is_reportable(&self) -> bool {
        self.size >= 1.0
    }
}

/// An explanation, by its index in the catalogue, with the logarithm of its weight.
#[derive(Clone, Copy)]
pub(super) struct Candidate {
    pub index: usize,
    pub log_weight: f64,
}

pub(super) struct Catalogue<'a, M: Model> {
    pub model: &'a M,
    pub explanations: Vec<Explanation<M::Cause>>,
    log_priors: Vec<f64>,
    /// The effect of each explanation alone: explanation by explanation, then signal by signal.
    effects: Vec<f64>,
    pub signals: usize,
    /// A sample of the reportable explanations. Each weighs the sum of the priors that it stands
    /// for.
    sample: Vec<Candidate>,
    options: Options,
}

impl<'a, M: Model> Catalogue<'a, M> {
    pub fn new(model: &'a M, signals: usize) -> Self {
        let (explanations, options) = (model.explanations(), Options::default());
        let mut effects = vec![0.0; explanations.len() * signals];
        (effects.par_chunks_mut(signals.max(1)).zip(&explanations))
            .for_each(|(effect, one)| effect.copy_from_slice(&model.predict(&[one.cause])));
        let log_priors = explanations.iter().map(|one| one.prior.ln()).collect();
        let reportable: Vec<usize> =
            (0..explanations.len()).filter(|&index| explanations[index].is_reportable()).collect();
        let stands_for = |run: &[usize]| Candidate {
            index: run[run.len() / 2],
            log_weight: run.iter().map(|&index| explanations[index].prior).sum::<f64>().ln(),
        };
        let stride = options.longest_stride.min(1 + reportable.len() / options.survey_size);
        let sample = reportable.chunks(stride).map(stands_for).collect();
        Self { model, explanations, log_priors, effects, signals, sample, options }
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
        let weight = |&Candidate { index, log_weight: log_prior }: &Candidate| {
            joined(&mut change, self.alone(index), present, present);
            Some(log_prior + evidence.best_support(&change)?)
        };
        self.sample.iter().filter_map(weight).fold(f64::NEG_INFINITY, f64::max)
    }

    /// The log odds of a change worth reporting, against none or a slight one. `share` is the
    /// logarithm of the chance that a change is best seen on the days that were `weighed`.
    pub fn odds(&self, weighed: &[Candidate], share: f64) -> f64 {
        let weights = |selects: fn(&Explanation<M::Cause>) -> bool| {
            let own = weighed.iter().filter(move |one| selects(&self.explanations[one.index]));
            own.map(move |one| one.log_weight + share)
        };
        // Ordinary service is in the noise already, and may be there beside any damage.
        let slight = weights(|own| !own.is_reportable() && own.subject != Subject::Service);
        log_sum(weights(Explanation::is_reportable)) - log_sum(slight.chain([0.0]))
    }

    /// Each explanation that could join `others` with a log weight above `least`, heaviest first.
    /// The weight is the prior times the likelihood ratio against `present`, the effect that the
    /// evidence's residuals are net of.
    pub fn weigh(
        &self,
        evidence: &Evidence,
        others: &[usize],
        present: &[f64],
        mut least: f64,
    ) -> Vec<Candidate> {
        let beside = self.effect(others);
        let (mut change, mut weighed) = (vec![0.0; present.len()], Vec::new());
        let Options { log_range, exact, .. } = self.options;
        let log_range = if others.is_empty() { log_range } else { 2.0 * log_range };
        for (index, log_prior) in self.log_priors.iter().enumerate() {
            joined(&mut change, self.alone(index), &beside, present);
            if log_prior + evidence.support_bound(&change) > least {
                let weight = log_prior + evidence.support(&change);
                if weight > least {
                    weighed.push(Candidate { index, log_weight: weight });
                    if self.explanations[index].subject != Subject::Service {
                        least = least.max(weight - log_range);
                    }
                }
            }
        }
        let heaviest_first = |a: &Candidate, b: &Candidate| b.log_weight.total_cmp(&a.log_weight);
        weighed.retain(|one| one.log_weight > least);
        weighed.sort_by(heaviest_first);
        if !others.is_empty() {
            weighed.truncate(exact);
            for Candidate { index, log_weight } in &mut weighed {
                let together = self.effect(&[others, &[*index]].concat());
                *log_weight =
                    self.log_priors[*index] + evidence.support(&difference(&together, present));
            }
            weighed.retain(|one| !one.log_weight.is_nan());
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
