//! New baselines for single sensors: after a repair, or when one is fitted late.
//!
//! The sensor is tied to what the changes that still last predict for it, so that replacing a gauge
//! heals nothing.

use super::Follower;
use crate::monitoring::Repair;
use crate::monitoring::catalogue::Model;
use crate::monitoring::signals::Form;
use crate::numeric::statistics::median;

/// A sensor that keeps less of its response than this has nothing to start a baseline from.
const RESPONDS: f64 = 0.25;
/// A response that moves by less than this share of what a repair promises has not moved.
const UNMOVED: f64 = 0.4;
/// A sensor shows the damage if the repair promises it back more of its response than this.
const SHOWS: f64 = 0.03;

impl<M: Model> Follower<'_, M> {
    pub(super) fn start_new_baselines(&mut self, day: usize) {
        for (number, repair) in self.repairs.iter().enumerate().filter(|own| own.1.day == day) {
            let (alive, dead): (Vec<_>, Vec<_>) =
                repair.sensors.iter().partition(|signals| self.responds(signals, day));
            let showed = repair.sensors.iter().filter_map(|own| self.is_unmoved(number, own, day));
            let (unmoved, moved): (Vec<_>, Vec<_>) = showed.partition(|&unmoved| unmoved);
            // Readings that belie the repair leave everything as it was.
            if !unmoved.is_empty() && unmoved.len() >= moved.len() {
                self.belied.push(number);
                continue;
            }
            let redone = |own: &Repair| own.sensors.iter().all(|own| repair.sensors.contains(own));
            self.unconfirmed.retain(|&earlier| !redone(&self.repairs[earlier]));
            if !unmoved.is_empty() || !dead.is_empty() {
                self.unconfirmed.push(number);
            }
            if dead.is_empty() || !alive.is_empty() {
                for change in self.changes.iter_mut().filter(|change| change.end.is_none()) {
                    let cause = self.catalogue.explanations[change.reported()].cause;
                    if self.catalogue.model.mends(number, cause) {
                        change.end = Some(day);
                    }
                }
                self.explain_from(day);
            }
            self.tie(&alive.into_iter().flatten().copied().collect::<Vec<_>>(), day);
        }
        let late: Vec<usize> =
            self.late.iter().filter(|own| own.0 == day).map(|own| own.1).collect();
        if !late.is_empty() {
            self.tie(&late, day);
        }
    }

    /// The repairs that were counted though in doubt, and the belied ones whose damage still lasts.
    pub(super) fn unconfirmed(&self) -> Vec<usize> {
        let stands = |&&repair: &&usize| {
            let mut causes = self.lasting().map(|own| self.catalogue.explanations[own.1].cause);
            causes.any(|cause| self.catalogue.model.mends(repair, cause))
        };
        self.belied.iter().filter(stands).chain(&self.unconfirmed).copied().collect()
    }

    /// The usual departure of a signal over its first values from `day` on.
    fn ahead(&self, signal: usize, day: usize) -> f64 {
        let values = self.departures.values[signal][day..].iter().filter(|value| !value.is_nan());
        median(values.take(self.options.new_baseline).copied())
    }

    /// Whether a sensor's response goes on showing the damage that the repair is said to mend;
    /// `None` if it showed none.
    fn is_unmoved(&self, repair: usize, signals: &[usize], day: usize) -> Option<bool> {
        let mended = self.undoings.iter().filter(|(change, _)| {
            let explanation = &self.catalogue.explanations[self.changes[*change].reported()];
            !explanation.subject.is_sensor()
                && self.catalogue.model.mends(repair, explanation.cause)
        });
        let unmoved = |signal: usize| {
            let promised: f64 = mended.clone().map(|(_, undoing)| undoing[signal]).sum();
            let moved = (self.ahead(signal, day) - self.present[signal]).abs();
            (promised > SHOWS).then_some(moved < UNMOVED * promised)
        };
        self.responses(signals).filter_map(unmoved).max()
    }

    fn responses(&self, signals: &[usize]) -> impl Iterator<Item = usize> {
        let ratios = self.signals.numbered().filter(|(_, family)| family.form == Form::Ratio);
        ratios.flat_map(|(numbers, _)| numbers).filter(|signal| signals.contains(signal))
    }

    fn responds(&self, signals: &[usize], day: usize) -> bool {
        !self.responses(signals).any(|signal| (1.0 + self.ahead(signal, day)).abs() < RESPONDS)
    }

    fn tie(&mut self, tied: &[usize], day: usize) {
        self.forget_what_is_foreseen();
        for (numbers, family) in self.signals.numbered() {
            let others = numbers.clone().filter(|signal| !tied.contains(signal));
            let shared =
                median(others.map(|signal| self.ahead(signal, day) - self.present[signal]));
            for &signal in tied.iter().filter(|signal| numbers.contains(signal)) {
                let wanted = self.present[signal] + if shared.is_nan() { 0.0 } else { shared };
                let seen = self.ahead(signal, day);
                let values = self.departures.values[signal][day..].iter_mut();
                if seen.is_nan() {
                    continue;
                } else if family.form != Form::Ratio {
                    values.for_each(|value| *value += wanted - seen);
                } else {
                    let factor = (1.0 + wanted).max(RESPONDS) / (1.0 + seen);
                    values.for_each(|value| *value = (1.0 + *value) * factor - 1.0);
                    self.rescaled.push((signal, day, factor));
                }
            }
        }
        self.departures.explain(day, &self.present);
    }
}
