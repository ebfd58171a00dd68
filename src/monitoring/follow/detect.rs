//! The day's best move: a new change, a recovery, or none.

use std::ops::Range;

use rayon::prelude::*;

use super::{Change, Follower};
use crate::monitoring::HORIZONS;
use crate::monitoring::catalogue::{Model, Subject, difference, log_sum};
use crate::monitoring::contrast::Step;
use crate::monitoring::dating::{Onset, onset};
use crate::monitoring::evidence::Evidence;
use crate::numeric::lanes::{dot, norm};

/// A mean is looked at daily if it is this short, and else every second day.
const DAILY: usize = 7;
/// The most days that are looked at ahead.
const MOST_AHEAD: usize = 128;
/// An explanation lighter than this, in logarithm, adds nothing to the odds.
const NEGLIGIBLE: f64 = -7.0;
/// All the explanations are weighed if a survey puts the log odds within this of the bar.
const WITHIN: f64 = 3.0;
/// A change is dated on so many horizons of readings, and its step lies within so many.
const DATED_ON: usize = 6;
const STEP_WITHIN: usize = 3;
const LEAST_DATED_ON: usize = 84;
/// Two effects that correlate this well are of the same damage.
const SAME: f64 = 0.7;

enum Move {
    Begin(usize),
    Undo(usize),
}

/// What the means that end on one day show.
pub(super) struct Sighting {
    /// The χ² left at each horizon that was looked at and has readings.
    left: [Option<f64>; HORIZONS],
    /// The move of best odds, if any has them in its favour, and the length of the mean it is on.
    best: Option<(Move, usize)>,
}

impl<M: Model> Follower<'_, M> {
    /// Looks at today, and at some of the days before `end` as they would be if nothing moved until
    /// then. Most days bring no move, so they can be looked at side by side; the longer the calm has
    /// lasted, the more are.
    pub(super) fn look_ahead(&mut self, end: usize, bar: f64) {
        let last = end.min(self.days + (self.days - self.revised).min(MOST_AHEAD));
        let is_due = |&days: &usize| (0..self.changes.len()).any(|own| self.is_due(own, days));
        let last = (self.days..last).find(is_due).unwrap_or(last);
        (self.days..last).for_each(|day| self.departures.explain(day, &self.present));
        let days = (self.days..last + 1).into_par_iter();
        self.foreseen = days.map(|days| self.look(days, bar)).collect();
    }

    /// With so many `days` reached. A new change needs log odds above `bar`.
    fn look(&self, days: usize, bar: f64) -> Sighting {
        let (mut sighting, mut best_odds) = (Sighting { left: [None; HORIZONS], best: None }, 0.0);
        for (horizon, &length) in self.options.horizons.iter().enumerate() {
            if length > DAILY && (days + horizon).is_multiple_of(2) {
                continue;
            }
            let latest = days.saturating_sub(length)..days;
            let evidence = self.evidence(latest.clone());
            if bar == 0.0 && self.has_readings(&latest) {
                sighting.left[horizon] = Some(self.left_by(&evidence));
            }
            let share = self.log_share(horizon);
            let recoveries = self.undoings.iter().filter_map(|(change, undoing)| {
                let odds = evidence.support(undoing) + self.log_recovery(*change, days) + share;
                let older = self.changes[*change].start() < latest.start;
                older.then_some((odds, Move::Undo(*change)))
            });
            let onset = self
                .likeliest(&evidence, share, bar + self.options.odd_days(length))
                .map(|new| (new.0, Move::Begin(new.1)));
            for (odds, step) in recoveries.chain(onset) {
                if odds > best_odds {
                    (best_odds, sighting.best) = (odds, Some((step, length)));
                }
            }
        }
        sighting
    }

    /// Makes today's best move, if there is one. Returns whether the changes are no longer the same.
    pub(super) fn detect(&mut self, bar: f64) -> bool {
        let sighting = self.foreseen.pop_front().unwrap_or_else(|| self.look(self.days, bar));
        for (latest, left) in self.left.iter_mut().zip(sighting.left) {
            *latest = left.unwrap_or(*latest);
        }
        let moved = match sighting.best {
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
        evidence.salience - 2.0 * weighed.first().map_or(0.0, |heaviest| heaviest.1)
    }

    fn has_readings(&self, days: &Range<usize>) -> bool {
        (0..self.present.len()).any(|signal| self.departures.mean(signal, days.clone()).count > 0)
    }

    /// The log odds of a change worth reporting, against none or a slight one, and its explanation.
    fn likeliest(&self, evidence: &Evidence, share: f64, bar: f64) -> Option<(f64, usize)> {
        let full = self.undoings.len() >= self.options.most_events;
        if full || bar.is_infinite() || evidence.salience < self.options.salient + 2.0 * bar {
            return None;
        }
        if self.catalogue.survey(evidence, &self.present) + share < bar - WITHIN {
            return None;
        }
        let weighed =
            self.catalogue.weigh(evidence, &self.others(&[]), &self.present, NEGLIGIBLE - share);
        let (notable, slight): (Vec<_>, Vec<_>) =
            weighed.into_iter().partition(|one| self.catalogue.explanations[one.0].size >= 1.0);
        // Ordinary service is in the noise already, and may be there beside any damage.
        let slight = slight
            .iter()
            .filter(|one| self.catalogue.explanations[one.0].subject != Subject::Service);
        let against = log_sum(slight.map(|one| one.1 + share).chain([0.0]));
        let odds = log_sum(notable.iter().map(|one| one.1 + share)) - against;
        notable.first().filter(|_| odds > bar).map(|heaviest| (odds, heaviest.0))
    }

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
                && are_alike(&self.catalogue.effect(&[index]), &effect)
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
            course: vec![(start, index, self.catalogue.explanations[index].size)],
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
            let heard = |signal: usize| self.departures.mean(signal, start..self.days).count > 0;
            let effect = |signal: usize| {
                if heard(signal) { self.catalogue.effect_on(index, signal) } else { 0.0 }
            };
            Vec::from_iter((0..self.present.len()).map(effect))
        };
        let is_damage =
            |index: usize| self.catalogue.explanations[index].subject == Subject::Structure;
        let new = seen(index);
        let same = |change: &&Change| {
            let lately = change.end.is_some_and(|end| {
                end > change.start() + DAILY && end + self.options.longest() >= start
            });
            change.recovered
                && lately
                && is_damage(index)
                && is_damage(change.reported())
                && are_alike(&seen(change.reported()), &new)
        };
        self.changes.iter().filter(same).map(|change| change.since).min()
    }

    fn undo(&mut self, change: usize, length: usize) -> bool {
        let undoing = self.undoings.iter().find(|own| own.0 == change).map(|own| &own.1);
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
        let filter = self.evidence(self.latest(length)).filter(effect);
        let whole = dot(&filter, effect);
        let size = |day: usize| {
            let (mut seen, mut of) = (0.0, 0.0);
            for (signal, (weight, effect)) in filter.iter().zip(effect).enumerate() {
                let residual = self.departures.residual(signal, day);
                if !residual.is_nan() {
                    (seen, of) = (seen + weight * residual, of + weight * effect);
                }
            }
            (of > 0.3 * whole).then_some((day, seen / of))
        };
        let days = self.latest((DATED_ON * length).max(LEAST_DATED_ON));
        let series: Vec<_> = (days.start.max(first)..days.end).filter_map(size).collect();
        onset(&series, self.latest(STEP_WITHIN * length + 2).start)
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
}

fn are_alike(a: &[f64], b: &[f64]) -> bool {
    dot(a, b) > SAME * norm(a) * norm(b)
}
