//! The last day's state as a diagnosis, with what is suspected but not yet found.

use std::collections::BTreeMap;

use rayon::prelude::*;

use super::{Change, Follower};
use crate::monitoring::catalogue::{Candidate, Model, Subject};
use crate::monitoring::diagnosis::{Diagnosis, Event, Rivals, Stage};
use crate::monitoring::evidence::Evidence;
use crate::numeric::statistics::log_sum;

/// An explanation whose log odds against no change are under this is not suspected.
const IMPLAUSIBLE: f64 = -16.0;
/// Faults that begin within so many days coincide.
const COINCIDENT_DAYS: usize = 7;

impl<M: Model> Follower<'_, M> {
    pub fn conclude(mut self) -> Diagnosis<M::Cause> {
        self.weigh_on_the_latest_days();
        let event = |change: &Change| Event {
            since: change.since,
            gradual: change.gradual,
            days: change.start()..change.end.unwrap_or(self.days),
            lasts: change.end.is_none(),
            recovered: change.recovered,
            course: (change.course.iter())
                .map(|&Stage { day, explanation, size }| Stage {
                    day,
                    explanation: self.catalogue.explanations[explanation],
                    size,
                })
                .collect(),
            rivals: self.plausible(change.rivals.clone(), 0.0),
        };
        Diagnosis {
            first_day: self.signals.first_day,
            days: self.days,
            events: self.changes.iter().map(event).collect(),
            suspected: self.suspected(),
            unconfirmed: self.unconfirmed(),
            unexplained: self.unexplained.into_iter().chain(self.coincidence()).min(),
            unexplained_course: self.unexplained_course,
            usual: self.reference.usual,
            scale: self.reference.scale,
            sound: self.reference.sound,
            rescaled: self.rescaled,
            departures: self.departures,
            noise: self.noise,
        }
    }

    /// Sizes and rivals take in the days since the last review. Only the calendar's own reviews
    /// may end a change, or it could be back tomorrow.
    fn weigh_on_the_latest_days(&mut self) {
        for change in 0..self.changes.len() {
            let before = self.changes.clone();
            self.review(change);
            let is_sensor =
                |own: &Change| self.catalogue.explanations[own.reported()].subject.is_sensor();
            let kept = |(now, then): (&Change, &Change)| {
                now.end == then.end && is_sensor(now) == is_sensor(then)
            };
            if !self.changes.iter().zip(&before).all(kept) {
                self.changes = before;
                self.explain_from(self.latest(self.options.longest()).start);
            }
        }
    }

    fn suspected(&self) -> Rivals<M::Cause> {
        let at = |(horizon, &length): (usize, &usize)| {
            // Each signal is averaged over its own last days, so that a gap hides nothing.
            let mean = |signal| self.departures.last_mean(signal, 0..self.days, length);
            let means: Vec<_> = (0..self.present.len()).map(mean).collect();
            let (evidence, share) =
                (Evidence::new(&self.noise, &means, self.days), self.options.log_share(horizon));
            let own = self.catalogue.weigh(
                &evidence,
                &self.others(&[]),
                &self.present,
                IMPLAUSIBLE - share,
            );
            let own = own
                .into_iter()
                .filter(|one| self.catalogue.explanations[one.index].subject != Subject::Service);
            own.map(move |one| Candidate { log_weight: one.log_weight + share, ..one })
        };
        let weighed: Vec<_> =
            self.options.horizons.par_iter().enumerate().flat_map_iter(at).collect();
        let total = log_sum(weighed.iter().map(|one| one.log_weight).chain([0.0]));
        let mut weights = BTreeMap::new();
        for Candidate { index, log_weight } in weighed {
            *weights.entry(index).or_insert(0.0) += (log_weight - total).exp();
        }
        self.plausible(weights.into_iter().collect(), (-total).exp())
    }

    /// The heaviest of the (explanation, probability) pairs, up to the plausible share, which
    /// includes the probability `none` of no change.
    fn plausible(&self, mut weights: Vec<(usize, f64)>, none: f64) -> Rivals<M::Cause> {
        weights.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut total = none;
        weights.retain(|one| {
            let kept = total < self.options.plausible;
            total += if kept { one.1 } else { 0.0 };
            kept
        });
        weights.iter().map(|one| (self.catalogue.explanations[one.0], one.1 / total)).collect()
    }

    /// The first day of sensor faults that came together, too many to be believed.
    fn coincidence(&self) -> Option<usize> {
        let faults: Vec<(usize, Subject)> = (self.lasting())
            .map(|(since, index)| (since, self.catalogue.explanations[index].subject))
            .filter(|fault| fault.1.is_sensor())
            .collect();
        let crowded = |&day: &usize| {
            let mut sensors = Vec::new();
            for (_, sensor) in
                faults.iter().filter(|fault| (day..=day + COINCIDENT_DAYS).contains(&fault.0))
            {
                if !sensors.contains(sensor) {
                    sensors.push(*sensor);
                }
            }
            sensors.len() >= self.options.coincident_faults
        };
        faults.iter().map(|fault| fault.0).filter(crowded).min()
    }
}
