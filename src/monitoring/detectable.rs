//! The least change that following the record would find, from the noise that it has learnt.

use rayon::prelude::*;

use super::catalogue::{Candidate, Catalogue, Model, Subject};
use super::departures::Mean;
use super::diagnosis::Diagnosis;
use super::evidence::Evidence;
use super::noise::Noise;
use crate::numeric::statistics::log_sum;

/// The time allowed for finding a change, in days. The mean that serves is the longest within it.
const DAYS: usize = 60;

struct Options {
    /// The change must be found when it reads smaller by so many standard errors. The learnt noise
    /// is wider than the true one, so this gives about nine findings in ten.
    unlucky: f64,
    /// Sizes are tried in so many even steps, up to 1.
    steps: u32,
    /// A signal without a value in so many of the last days is not counted on.
    silent_days: usize,
    /// The sensors' age is rounded up to so many days, so that the answer holds for as long.
    age_step: usize,
    /// An explanation whose log weight is under this adds nothing to the odds.
    negligible: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { unlucky: 0.8, steps: 100, silent_days: 14, age_step: 91, negligible: -7.0 }
    }
}

/// All that detection depends on, beside the model. Its `Debug` output is a key for a cache.
#[derive(Debug)]
pub(crate) struct Lookout<'a> {
    noise: &'a [Noise],
    /// Whether each signal is at work.
    pub working: Vec<bool>,
    day: usize,
}

impl<'a> Lookout<'a> {
    /// `is_sound` tells the signals whose sensors have no fault.
    pub fn new<C: Copy>(diagnosis: &'a Diagnosis<C>, is_sound: impl Fn(usize) -> bool) -> Self {
        let (options, days) = (Options::default(), diagnosis.days);
        let latest = days.saturating_sub(options.silent_days)..days;
        let works =
            |signal| is_sound(signal) && !diagnosis.departure(signal, latest.clone()).is_nan();
        let aged = diagnosis.noise.iter().map(Noise::fully_aged).max().unwrap_or(0);
        Self {
            noise: &diagnosis.noise,
            working: (0..diagnosis.usual.len()).map(works).collect(),
            day: (days + DAYS).next_multiple_of(options.age_step).min(aged),
        }
    }

    /// For each of so many `places`, the least size from 0 to 1 at which its `cause` is reported as
    /// damage. `model` takes the structure as it stands for its baseline.
    pub fn least<M: Model>(
        &self,
        model: &M,
        places: usize,
        cause: impl Fn(usize, f64) -> M::Cause + Sync,
    ) -> Vec<Option<f64>> {
        let (catalogue, steps) =
            (Catalogue::new(model, self.working.len()), Options::default().steps);
        let sizes = Vec::from_iter((1..=steps).map(|step| f64::from(step) / f64::from(steps)));
        let least = |place: usize| {
            let is_missed =
                |&size: &f64| !self.finds(&catalogue, &model.predict(&[cause(place, size)]));
            (!is_missed(&1.0)).then(|| sizes.get(sizes.partition_point(is_missed)).copied())?
        };
        (0..places).into_par_iter().map(least).collect()
    }

    fn finds<M: Model>(&self, catalogue: &Catalogue<'_, M>, effect: &[f64]) -> bool {
        let (own, options) = (Options::default(), super::Options::default());
        let horizon = options.horizons.partition_point(|&days| days <= DAYS) - 1;
        let (length, share) = (options.horizons[horizon], options.log_share(horizon));
        let evidence = |scale: f64| {
            let means = self.noise.iter().flat_map(|family| {
                family.signals.clone().map(move |signal| match self.working[signal] {
                    true => Mean::of(family.count_in(length), scale * effect[signal]),
                    false => Mean::of(0, f64::NAN),
                })
            });
            Evidence::new(self.noise, &Vec::from_iter(means), self.day)
        };
        let evidence =
            evidence((1.0 - own.unlucky / evidence(1.0).information(effect).sqrt()).max(0.0));
        let threshold = options.odd_days(length);
        if evidence.salience < options.salient + 2.0 * threshold {
            return false;
        }
        let weighed =
            catalogue.weigh(&evidence, &[], &vec![0.0; effect.len()], own.negligible - share);
        let weight = |selects: fn(Subject) -> bool| {
            let is_of = |one: &&Candidate| selects(catalogue.explanations[one.index].subject);
            log_sum(weighed.iter().filter(is_of).map(|one| one.log_weight))
        };
        let damage = weight(|subject| subject == Subject::Structure) - weight(|_| true);
        catalogue.odds(&weighed, share) > threshold && damage.exp() >= options.damage_share
    }
}
