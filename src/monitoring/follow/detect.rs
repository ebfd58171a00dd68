//! The day's best move: a new change, a recovery, or none.

use std::ops::Range;

use rayon::prelude::*;

use super::{Change, Follower, Stage, Undoing};
use crate::monitoring::HORIZONS;
use crate::monitoring::catalogue::{Model, Subject, difference};
use crate::monitoring::contrast::Step;
use crate::monitoring::dating::{Onset, onset};
use crate::monitoring::evidence::Evidence;
use crate::numeric::lanes::{dot, norm};

pub(super) struct Options {
    /// A mean of up to so many days is scanned daily, and a longer one every second day.
    longest_daily: usize,
    /// The most days that are scanned ahead at once.
    most_ahead: usize,
    /// An explanation whose log weight is under this adds nothing to the odds.
    negligible: f64,
    /// All the explanations are weighed if a survey puts the log odds within this of the threshold.
    survey_margin: f64,
    /// A change is dated on so many times the length of the mean that showed it.
    dating_lengths: usize,
    /// The fewest days that it is dated on.
    least_dating_days: usize,
    /// A day serves for dating if the signals that it has hold this share of the information.
    least_information: f64,
    /// The step lies within so many times the length of the mean, plus `step_margin` days.
    step_lengths: usize,
    step_margin: usize,
    /// Two effects that correlate this well are of the same damage.
    same_correlation: f64,
    /// Damage must have lasted more than so many days for later damage to be its relapse.
    relapse_after: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            longest_daily: 7,
            most_ahead: 128,
            negligible: -7.0,
            survey_margin: 3.0,
            dating_lengths: 6,
            least_dating_days: 84,
            least_information: 0.3,
            step_lengths: 3,
            step_margin: 2,
            same_correlation: 0.7,
            relapse_after: 7,
        }
    }
}

enum Move {
    /// A new change, with the explanation of that index.
    Begin(usize),
    /// The end of the change of that number.
    Undo(usize),
}

/// What the means that end on one day show.
pub(super) struct Scan {
    /// The χ² left at each horizon that was scanned and has readings.
    left: [Option<f64>; HORIZONS],
    /// The move of best odds, if any has them in its favour, and the length of the mean it is on.
    best: Option<(Move, usize)>,
}

impl<M: Model> Follower<'_, M> {
    /// Scans today, and some of the days before `end` as they would be if nothing moved until then.
    /// Most days bring no move, so they can be scanned in parallel; the longer the calm has lasted,
    /// the more are.
    pub(super) fn scan_ahead(&mut self, end: usize, threshold: f64) {
        let ahead = (self.days - self.revised).min(self.detect_options.most_ahead);
        let last = end.min(self.days + ahead);
        let is_due = |&days: &usize| (0..self.changes.len()).any(|own| self.is_due(own, days));
        let last = (self.days..last).find(is_due).unwrap_or(last);
        (self.days..last).for_each(|day| self.departures.explain(day, &self.present));
        let days = (self.days..last + 1).into_par_iter();
        self.scans_ahead = days.map(|days| self.scan(days, threshold)).collect();
    }

    /// Scans the means that end with so many `days` reached. A new change needs log odds above
    /// `threshold`.
    fn scan(&self, days: usize, threshold: f64) -> Scan {
        let (mut scan, mut best_odds) = (Scan { left: [None; HORIZONS], best: None }, 0.0);
        for (horizon, &length) in self.options.horizons.iter().enumerate() {
            if length > self.detect_options.longest_daily && (days + horizon).is_multiple_of(2) {
                continue;
            }
            let latest = days.saturating_sub(length)..days;
            let evidence = self.evidence(latest.clone());
            if threshold == 0.0 && self.has_readings(&latest) {
                scan.left[horizon] = Some(self.left_by(&evidence));
            }
            let share = self.options.log_share(horizon);
            let recoveries = self.undoings.iter().filter_map(|Undoing { change, effect }| {
                let odds = evidence.support(effect) + self.log_recovery(*change, days) + share;
                let older = self.changes[*change].start() < latest.start;
                older.then_some((odds, Move::Undo(*change)))
            });
            let onset = self
                .likeliest(&evidence, share, threshold + self.options.odd_days(length))
                .map(|(odds, index)| (odds, Move::Begin(index)));
            for (odds, step) in recoveries.chain(onset) {
                if odds > best_odds {
                    (best_odds, scan.best) = (odds, Some((step, length)));
                }
            }
        }
        scan
    }

    /// Makes today's best move, if there is one. Returns whether the changes are no longer the same.
    pub(super) fn detect(&mut self, threshold: f64) -> bool {
        let scan = self.scans_ahead.pop_front().unwrap_or_else(|| self.scan(self.days, threshold));
        for (latest, left) in self.left.iter_mut().zip(scan.left) {
            *latest = left.unwrap_or(*latest);
        }
        let moved = match scan.best {
            Some((Move::Begin(index), length)) => self.begin(index, length),
            Some((Move::Undo(change), length)) => self.undo(change, length),
            None => false,
        };
        if !moved {
            self.note_what_is_left();
        }
        moved
    }

    /// The χ² that is left beyond any one explanation, such as a load too light to report.
    fn left_by(&self, evidence: &Evidence) -> f64 {
        if evidence.salience < 0.5 * self.options.unexplained {
            return evidence.salience;
        }
        let weighed = self.catalogue.weigh(evidence, &self.others(&[]), &self.present, 0.0);
        evidence.salience - 2.0 * weighed.first().map_or(0.0, |heaviest| heaviest.log_weight)
    }

    fn has_readings(&self, days: &Range<usize>) -> bool {
        (0..self.present.len()).any(|signal| self.departures.mean(signal, days.clone()).count > 0)
    }

    /// The log odds of a change worth reporting, against none or a slight one, and its explanation.
    fn likeliest(&self, evidence: &Evidence, share: f64, threshold: f64) -> Option<(f64, usize)> {
        let full = self.undoings.len() >= self.options.most_events;
        if full
            || threshold.is_infinite()
            || evidence.salience < self.options.salient + 2.0 * threshold
        {
            return None;
        }
        let Options { survey_margin, negligible, .. } = self.detect_options;
        if self.catalogue.survey(evidence, &self.present) + share < threshold - survey_margin {
            return None;
        }
        let weighed =
            self.catalogue.weigh(evidence, &self.others(&[]), &self.present, negligible - share);
        let odds = self.catalogue.odds(&weighed, share);
        let heaviest =
            weighed.iter().find(|one| self.catalogue.explanations[one.index].is_reportable());
        heaviest.filter(|_| odds > threshold).map(|heaviest| (odds, heaviest.index))
    }

    /// Dates and adds a change that the last `length` days show. Returns whether it stands.
    fn begin(&mut self, index: usize, length: usize) -> bool {
        let together = self.catalogue.effect(&[&self.others(&[])[..], &[index]].concat());
        let Some(onset) = self.date(&difference(&together, &self.present), length, 0) else {
            return false;
        };
        // What a repair has ended does not begin again before it.
        let cause = self.catalogue.explanations[index].cause;
        let mended = (self.repairs.iter().enumerate())
            .filter(|(number, repair)| {
                repair.day < self.days && self.catalogue.model.mends(*number, cause)
            })
            .map(|(_, repair)| repair.day)
            .fold(0, usize::max);
        let start = onset.step.max(mended);
        let since = self.relapse(index, start).or(onset.ramp).unwrap_or(start).max(mended);
        self.add(index, start, since, onset.ramp.is_some())
    }

    /// Follows a step that was found within the baseline, unless it is being followed already.
    pub(in crate::monitoring) fn take_up(&mut self, Step { day, explanation }: Step) {
        let effect = self.catalogue.effect(&[explanation]);
        let is_same = |(_, index): (usize, usize)| {
            self.catalogue.explanations[index].subject != Subject::Service
                && self.are_alike(&self.catalogue.effect(&[index]), &effect)
        };
        if !self.lasting().any(is_same) {
            self.add(explanation, day, day, false);
        }
    }

    /// Returns whether the change stands.
    fn add(&mut self, index: usize, start: usize, since: usize, gradual: bool) -> bool {
        self.changes.push(Change {
            since,
            gradual,
            found: self.days,
            end: None,
            recovered: false,
            course: vec![Stage {
                day: start,
                explanation: index,
                size: self.catalogue.explanations[index].size,
            }],
            rivals: vec![(index, 1.0)],
        });
        self.explain_from(start);
        let newest = self.changes.len() - 1;
        self.review(newest);
        // It may not stand up on the days since its onset: an episode that is already over.
        let stands = self.changes[newest].end.is_none() || !self.changes[newest].recovered;
        if !stands {
            self.changes.pop();
            self.explain_from(start);
        }
        stands
    }

    /// The date of like damage that seemed to have gone shortly before: it is the same, and was
    /// only out of sight, as when its gauges fell silent.
    fn relapse(&self, index: usize, start: usize) -> Option<usize> {
        let seen = |index: usize| {
            let has_values =
                |signal: usize| self.departures.mean(signal, start..self.days).count > 0;
            let effect = |signal: usize| {
                if has_values(signal) { self.catalogue.effect_on(index, signal) } else { 0.0 }
            };
            Vec::from_iter((0..self.present.len()).map(effect))
        };
        let is_damage =
            |index: usize| self.catalogue.explanations[index].subject == Subject::Structure;
        let new = seen(index);
        let same = |change: &&Change| {
            let lately = change.end.is_some_and(|end| {
                end > change.start() + self.detect_options.relapse_after
                    && end + self.options.longest() >= start
            });
            change.recovered
                && lately
                && is_damage(index)
                && is_damage(change.reported())
                && self.are_alike(&seen(change.reported()), &new)
        };
        self.changes.iter().filter(same).map(|change| change.since).min()
    }

    fn undo(&mut self, change: usize, length: usize) -> bool {
        let undoing = self.undoing(change);
        let start = self.changes[change].start();
        let Some(onset) = undoing.and_then(|undoing| self.date(undoing, length, start)) else {
            return false;
        };
        (self.changes[change].end, self.changes[change].recovered) = (Some(onset.step), true);
        self.explain_from(onset.step);
        true
    }

    /// When the residuals, from `first` on, took on an effect that the last `length` days show.
    fn date(&self, effect: &[f64], length: usize, first: usize) -> Option<Onset> {
        let options = &self.detect_options;
        let filter = self.evidence(self.latest(length)).filter(effect);
        let whole = dot(&filter, effect);
        let size = |day: usize| {
            let (mut seen, mut information) = (0.0, 0.0);
            for (signal, (weight, effect)) in filter.iter().zip(effect).enumerate() {
                let residual = self.departures.residual(signal, day);
                if !residual.is_nan() {
                    seen += weight * residual;
                    information += weight * effect;
                }
            }
            (information > options.least_information * whole).then_some((day, seen / information))
        };
        let days = self.latest((options.dating_lengths * length).max(options.least_dating_days));
        let series: Vec<_> = (days.start.max(first)..days.end).filter_map(size).collect();
        onset(&series, self.latest(options.step_lengths * length + options.step_margin).start)
    }

    /// Something is unexplained while two neighbouring horizons both leave too much. One alone is
    /// an odd day, or an episode that is over.
    fn note_what_is_left(&mut self) {
        let (horizon, left) = (self.left.windows(2).map(|pair| pair[0].min(pair[1])).enumerate())
            .fold((0, 0.0), |most, own| if own.1 > most.1 { own } else { most });
        let limit = self.options.unexplained;
        if left > limit && self.unexplained.is_none() {
            let since = self.latest(self.options.horizons[horizon]).start;
            (self.unexplained, self.unexplained_course) = (Some(since), vec![(since, left)]);
        } else if left < 0.5 * limit {
            self.unexplained = None;
        } else if self.unexplained_course.last().is_some_and(|most| left > most.1) {
            self.unexplained_course.push((self.days - 1, left));
        }
    }

    fn are_alike(&self, a: &[f64], b: &[f64]) -> bool {
        dot(a, b) > self.detect_options.same_correlation * norm(a) * norm(b)
    }
}
