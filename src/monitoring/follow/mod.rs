//! The record followed day by day: changes are found, weighed again as readings come, and undone.
//!
//! Each day uses only the days before it, on a fixed calendar. Tonight's run therefore passes
//! through the state of last night's, so that an alert lasts and keeps its date with nothing stored
//! but the readings.

mod conclude;
mod detect;
mod repair;
mod review;

use std::collections::VecDeque;
use std::ops::Range;

use rayon::prelude::*;

use super::catalogue::{Catalogue, Explanation, Model, Subject, difference};
use super::departures::Departures;
use super::evidence::Evidence;
use super::noise::Noise;
use super::reference::Reference;
use super::signals::{Repair, Signals};
use super::{HORIZONS, Options};

/// Changes that one day may find or undo, after its first.
const MOST_MOVES: usize = 6;
/// Damage older than the horizon of this index is more than an odd day, and seldom heals.
const SETTLED_HORIZON: usize = 2;
/// Damage older than the horizon of this index is more than an odd season, and hardly ever heals.
const LASTING_HORIZON: usize = 5;

/// What a stretch of days looks out for.
#[derive(Clone, Copy)]
pub(super) enum Watch {
    Nothing,
    Recoveries,
    /// Recoveries, and changes beyond these log odds.
    Beyond(f64),
    Everything,
}

/// A change being followed. Explanations are indices of the catalogue.
#[derive(Clone)]
struct Change {
    /// The day that it is reported to have begun.
    since: usize,
    gradual: bool,
    /// The day that it was found.
    found: usize,
    end: Option<usize>,
    recovered: bool,
    /// Never empty.
    course: Vec<Stage>,
    /// Each rival explanation with its probability.
    rivals: Vec<(usize, f64)>,
}

/// While the record is followed, an explanation is its index in the catalogue.
type Stage = super::diagnosis::Stage<usize>;

/// How the signals would move if one of the lasting changes ended.
struct Undoing {
    change: usize,
    effect: Vec<f64>,
}

impl Change {
    fn start(&self) -> usize {
        self.course[0].day
    }

    fn reported(&self) -> usize {
        self.course[self.course.len() - 1].explanation
    }

    fn on(&self, day: usize) -> Option<usize> {
        let stage = self.course.iter().rfind(|stage| stage.day <= day)?;
        self.end.is_none_or(|end| day < end).then_some(stage.explanation)
    }
}

pub(super) struct Follower<'a, M: Model> {
    catalogue: &'a Catalogue<'a, M>,
    signals: &'a Signals,
    repairs: &'a [Repair],
    options: &'a Options,
    detect_options: detect::Options,
    review_options: review::Options,
    repair_options: repair::Options,
    /// Its departures have moved to `departures`.
    reference: Reference,
    noise: Vec<Noise>,
    departures: Departures,
    /// The days that have been reached.
    days: usize,
    changes: Vec<Change>,
    /// The joint effect of the changes that last.
    present: Vec<f64>,
    undoings: Vec<Undoing>,
    /// The scans of the days from today on, valid while the changes and the departures stay as
    /// they are.
    scans_ahead: VecDeque<detect::Scan>,
    /// The days that had been reached when those scans were last discarded.
    revised: usize,
    /// The latest χ² left at each horizon.
    left: [f64; HORIZONS],
    /// The day since which something departs that no explanation accounts for.
    unexplained: Option<usize>,
    /// Its χ², from each day that it grew.
    unexplained_course: Vec<(usize, f64)>,
    /// (Day, signal) for each signal that starts after the baseline.
    late: Vec<(usize, usize)>,
    /// (Signal, day, factor) for each response that a new baseline has scaled.
    rescaled: Vec<(usize, usize, f64)>,
    /// The repairs that were counted, though some sensor did not confirm them.
    unconfirmed: Vec<usize>,
    /// The repairs that the readings contradict, which were not counted.
    contradicted: Vec<usize>,
}

impl<'a, M: Model> Follower<'a, M> {
    pub fn new(
        catalogue: &'a Catalogue<'a, M>,
        signals: &'a Signals,
        mut reference: Reference,
        repairs: &'a [Repair],
        options: &'a Options,
    ) -> Self {
        let learn = |(numbers, family)| Noise::learn(family, numbers, &reference);
        let noise = Vec::from_iter(signals.numbered()).into_par_iter().map(learn).collect();
        let first_value = |signal: usize| {
            Some((reference.departures[signal].iter().position(|value| !value.is_nan())?, signal))
        };
        let late = (0..signals.count()).filter(|&signal| reference.sound[signal].is_empty());
        Self {
            catalogue,
            signals,
            repairs,
            options,
            detect_options: detect::Options::default(),
            review_options: review::Options::default(),
            repair_options: repair::Options::default(),
            late: late.filter_map(first_value).collect(),
            departures: Departures::new(std::mem::take(&mut reference.departures)),
            reference,
            noise,
            days: 0,
            changes: Vec::new(),
            present: vec![0.0; signals.count()],
            undoings: Vec::new(),
            scans_ahead: VecDeque::new(),
            revised: 0,
            left: [0.0; HORIZONS],
            unexplained: None,
            unexplained_course: Vec::new(),
            rescaled: Vec::new(),
            unconfirmed: Vec::new(),
            contradicted: Vec::new(),
        }
    }

    /// Follows the days before `end`.
    pub fn advance(&mut self, end: usize, watch: Watch) {
        for day in self.days..end {
            self.days = day + 1;
            self.departures.explain(day, &self.present);
            self.start_new_baselines(day);
            let threshold = match watch {
                Watch::Nothing => continue,
                Watch::Recoveries => f64::INFINITY,
                Watch::Beyond(threshold) => threshold,
                Watch::Everything => 0.0,
            };
            if self.scans_ahead.is_empty() {
                self.scan_ahead(end, threshold);
            }
            let mut moves = 0;
            while self.detect(threshold) && moves < MOST_MOVES {
                moves += 1;
            }
            for change in 0..self.changes.len() {
                if self.is_due(change, self.days) {
                    self.review(change);
                }
            }
        }
    }

    /// (First day, explanation) of each change that lasts.
    pub fn lasting(&self) -> impl Iterator<Item = (usize, usize)> {
        let lasting = self.changes.iter().filter(|change| change.end.is_none());
        lasting.map(|change| (change.since, change.reported()))
    }

    /// The explanations of the changes that last, but for those of these numbers.
    fn others(&self, but: &[usize]) -> Vec<usize> {
        let lasting = self.changes.iter().enumerate().filter(|(_, change)| change.end.is_none());
        lasting.filter(|own| !but.contains(&own.0)).map(|own| own.1.reported()).collect()
    }

    /// The explanation that is reported for a change.
    fn reported(&self, change: usize) -> &Explanation<M::Cause> {
        &self.catalogue.explanations[self.changes[change].reported()]
    }

    /// How the signals would move if a change ended; None if it has.
    fn undoing(&self, change: usize) -> Option<&[f64]> {
        self.undoings.iter().find(|own| own.change == change).map(|own| &own.effect[..])
    }

    /// Brings what is explained into line with the changes, from that day on.
    fn explain_from(&mut self, first: usize) {
        self.discard_scans_ahead();
        let mut known: Option<(Vec<usize>, Vec<f64>)> = None;
        for day in first..self.days {
            let holding: Vec<usize> = self.changes.iter().filter_map(|own| own.on(day)).collect();
            let (holding, effect) = known.filter(|known| known.0 == holding).unwrap_or_else(|| {
                let effect = self.catalogue.effect(&holding);
                (holding, effect)
            });
            self.departures.explain(day, &effect);
            known = Some((holding, effect));
        }
        self.present = self.catalogue.effect(&self.others(&[]));
        let undoing = |change: usize| {
            let without = self.catalogue.effect(&self.others(&[change]));
            Undoing { change, effect: difference(&without, &self.present) }
        };
        let lasting = (0..self.changes.len()).filter(|&change| self.changes[change].end.is_none());
        self.undoings = lasting.map(undoing).collect();
    }

    fn discard_scans_ahead(&mut self) {
        self.scans_ahead.clear();
        self.revised = self.days;
    }

    /// The logarithm of the chance that a change is undone, with so many `days` reached.
    fn log_recovery(&self, change: usize, days: usize) -> f64 {
        let own = &self.changes[change];
        let (age, horizons) = (days.saturating_sub(own.found), &self.options.horizons);
        let damage = self.reported(change).subject == Subject::Structure;
        let settled = damage && age > horizons[SETTLED_HORIZON];
        let healing = self.options.healing[usize::from(age > horizons[LASTING_HORIZON])];
        if settled { healing } else { self.options.recovery }.ln()
    }

    /// The last `length` days.
    fn latest(&self, length: usize) -> Range<usize> {
        self.days.saturating_sub(length)..self.days
    }

    fn evidence(&self, days: Range<usize>) -> Evidence {
        Evidence::new(&self.noise, &self.departures.means(days.clone()), days.end)
    }
}
