//! Which states of a structure and of its sensors could have produced the readings.
//!
//! A kind gives daily [`Signals`] and a [`Model`] of what each possible cause would do to them.
//! The baseline says what is usual ([`reference`]) and how much it varies ([`noise`]). The record
//! is then followed day by day ([`follow`]), weighing rival explanations ([`catalogue`]) of any
//! departure. Nothing here knows a kind of structure.

mod baseline;
mod catalogue;
mod contrast;
mod dating;
pub(crate) mod days;
mod departures;
pub(crate) mod detectable;
mod diagnosis;
mod evidence;
mod follow;
mod noise;
pub(crate) mod outages;
mod reference;
mod signals;
pub(crate) mod steps;
#[cfg(test)]
mod tests;
pub(crate) mod tidal;
pub(crate) mod trend;

use std::ops::Range;

pub(crate) use catalogue::{Explanation, Model, Subject};
pub(crate) use contrast::SIDE;
pub(crate) use diagnosis::{Course, Diagnosis, Event, Rivals};
pub(crate) use signals::{Family, Floors, Form, Repair, Signal, Signals};

const HORIZONS: usize = 7;

/// The thresholds of the diagnosis. Durations are in days.
#[derive(Clone, Debug)]
pub(crate) struct Options {
    /// The means of the last so many days that are watched, shortest first.
    pub horizons: [usize; HORIZONS],
    /// The chance, before any reading, that a change is undone within the longest horizon.
    pub recovery: f64,
    /// The same for damage, which seldom mends itself: in its first two months, when it may still
    /// be an odd season, and after them.
    pub healing: [f64; 2],
    /// The log odds that a change needs on one day's readings, since odd days are commoner than a
    /// normal law has it. They fall to none as the horizon lengthens.
    pub odd_day: f64,
    /// A change is dropped once its size falls under this share of the least that is reported.
    pub negligible: f64,
    /// Damage is reported in place of a sensor's fault while it holds this share of the weight.
    pub damage_share: f64,
    /// The same share, for a change that has already been reported as damage.
    pub kept_damage_share: f64,
    /// Explanations are tried only on a departure of this χ², which spares most of the work.
    pub salient: f64,
    /// The χ² at which what no explanation accounts for is an alert. It clears at half of that.
    pub unexplained: f64,
    /// So many sensors that fail within a week are no coincidence, and count as unexplained.
    pub coincident_faults: usize,
    /// Changes followed at once. Any more are unexplained.
    pub most_events: usize,
    /// The share of the weight that counts as plausible, heaviest explanations first.
    pub plausible: f64,
    /// The log odds that a change within the baseline needs to cut it short.
    pub within_baseline: f64,
    /// The days after a repair, or after a sensor is fitted, that give its new baseline.
    pub new_baseline: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            horizons: [1, 2, 7, 14, 28, 56, 112],
            recovery: 0.3,
            healing: [0.01, 1e-5],
            odd_day: 6.0,
            negligible: 0.5,
            damage_share: 0.1,
            kept_damage_share: 0.01,
            salient: 9.0,
            unexplained: 60.0,
            coincident_faults: 3,
            most_events: 24,
            plausible: 0.999,
            within_baseline: 4.0,
            new_baseline: 28,
        }
    }
}

impl Options {
    /// The log odds that evidence must have to spare, on the mean of so many days.
    fn odd_days(&self, days: usize) -> f64 {
        self.odd_day / (days as f64).powf(0.75)
    }

    /// The logarithm of the chance that a change which began within the longest horizon is best
    /// seen at the horizon of that index.
    fn log_share(&self, horizon: usize) -> f64 {
        let horizons = &self.horizons;
        let shorter = horizon.checked_sub(1).map_or(0, |index| horizons[index]);
        ((horizons[horizon] - shorter) as f64 / self.longest() as f64).ln()
    }

    fn longest(&self) -> usize {
        self.horizons[self.horizons.len() - 1]
    }
}

/// The first day of damage that came at once within the days of `baseline`, and stayed.
pub(crate) fn sudden_damage<M: Model>(
    model: &M,
    signals: &Signals,
    baseline: Range<usize>,
    options: &Options,
) -> Option<usize> {
    let catalogue = catalogue::Catalogue::new(model, signals.count());
    contrast::find(&catalogue, signals, &vec![baseline; signals.count()], options)
        .map(|step| step.day)
}

/// Examines the days of `baseline`, learns from what is sound in them, and follows the record.
pub(crate) fn diagnose<M: Model>(
    model: &M,
    signals: &Signals,
    baseline: Range<usize>,
    repairs: &[Repair],
    options: &Options,
) -> Diagnosis<M::Cause> {
    let catalogue = catalogue::Catalogue::new(model, signals.count());
    let (sound, step) = baseline::examine(&catalogue, signals, baseline, repairs, options);
    let reference = reference::Reference::new(signals, &sound, signals.days);
    let mut follower = follow::Follower::new(&catalogue, signals, reference, repairs, options);
    if let Some(step) = step {
        follower.advance((step.day + SIDE).min(signals.days), follow::Watch::Everything);
        follower.take_up(step);
    }
    follower.advance(signals.days, follow::Watch::Everything);
    follower.conclude()
}
