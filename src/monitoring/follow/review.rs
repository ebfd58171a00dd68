//! A change weighed again on the days since it began: its place, its size, and its rivals.

use super::Follower;
use crate::monitoring::catalogue::{Model, difference, log_sum};
use crate::monitoring::departures::Mean;
use crate::monitoring::evidence::Evidence;
use crate::numeric::lanes::{dot, norm};
use crate::numeric::statistics::mean;

/// Below this χ² the readings no longer bear on a change, and it stays as it was.
const INFORMATIVE: f64 = 6.0;
/// Changes that began within so many days may be one, if their effects correlate this well.
const TOGETHER: usize = 7;
const ALIKE: f64 = 0.3;

impl<M: Model> Follower<'_, M> {
    /// Daily at first, then weekly, and every four weeks once the longest horizon has passed.
    pub(super) fn is_due(&self, change: usize, days: usize) -> bool {
        match days - self.changes[change].found {
            _ if self.changes[change].end.is_some() => false,
            0..7 => true,
            age if age <= self.options.longest() => age.is_multiple_of(7),
            age => age.is_multiple_of(28),
        }
    }

    pub(super) fn review(&mut self, change: usize) {
        let Some(undoing) =
            self.undoings.iter().find(|own| own.0 == change).map(|own| own.1.clone())
        else {
            return;
        };
        let (start, longest) = (self.changes[change].start(), self.options.longest());
        let (evidence, means) = self.evidence_on(change, &undoing);
        if evidence.information(&undoing) < INFORMATIVE && self.changes[change].found < self.days {
            let silent = (0..means.len()).all(|s| undoing[s] == 0.0 || means[s].count == 0);
            // A change that another has swallowed is let go; one that nothing measures is kept.
            if silent || self.undoings.len() > 1 && self.is_masked(change, &evidence) {
                return;
            }
        }
        let first = start.max(self.latest(longest).start);
        let standing = self.catalogue.explanations[self.changes[change].reported()].prior.ln();
        let weigh = |but: &[usize], least| {
            self.catalogue.weigh(&evidence, &self.others(but), &self.present, least)
        };
        let mut weighed = weigh(&[change], standing - 30.0);
        let mut none = standing + self.log_recovery(change, self.days) + evidence.support(&undoing);

        // The first day of a gross change mixes before and after, and is often read as several.
        let together: Vec<usize> = (self.undoings.iter().map(|own| own.0))
            .filter(|&other| other != change && self.just_precedes(other, start))
            .collect();
        let twin = Vec::from_iter(self.twin(change, &undoing).filter(|&twin| together != [twin]));
        for parts in [together, twin].into_iter().filter(|parts| !parts.is_empty()) {
            let prior = |&part: &usize| {
                self.catalogue.explanations[self.changes[part].reported()].prior.ln()
            };
            let apart = weighed.first().map_or(standing, |heaviest| heaviest.1)
                + parts.iter().map(prior).sum::<f64>();
            let as_one = weigh(&[&parts[..], &[change]].concat(), apart - 14.0);
            if as_one.first().is_some_and(|heaviest| heaviest.1 > apart) {
                (weighed, none) = (as_one, f64::NEG_INFINITY);
                parts.into_iter().for_each(|part| self.absorb(change, part, first));
                break;
            }
        }
        self.adopt(change, first, &weighed, none);
        self.explain_from(first);
    }

    /// The days since a change began, up to the longest horizon. Sensors that have fallen silent
    /// are heard on their own last days, if the others cannot see the change half as well.
    fn evidence_on(&self, change: usize, undoing: &[f64]) -> (Evidence, Vec<Mean>) {
        let (own, longest) = (&self.changes[change], self.options.longest());
        let days = own.start().max(self.latest(longest).start)..self.days;
        let recent: Vec<_> =
            (0..undoing.len()).map(|signal| self.departures.mean(signal, days.clone())).collect();
        let heard = |(signal, recent): (usize, &Mean)| {
            let last = self.departures.last_days(signal, own.start()..self.days, longest);
            if last.start >= days.start {
                return *recent;
            }
            // Those days were explained by the size that the change had then.
            let effect = |index: usize| self.catalogue.effect_on(index, signal);
            let valid = last.clone().filter(|&day| !self.departures.residual(signal, day).is_nan());
            let then = mean(valid.filter_map(|day| own.on(day)).map(effect));
            let found = self.departures.mean(signal, last);
            Mean { residual: found.residual + then - effect(own.reported()), ..found }
        };
        let all: Vec<_> = recent.iter().enumerate().map(heard).collect();
        let [recent, all] =
            [recent, all].map(|means| (Evidence::new(&self.noise, &means, self.days), means));
        if recent.0.information(undoing) > 0.5 * all.0.information(undoing) { recent } else { all }
    }

    /// Only the later of two changes may take the other in, since its days show both in full.
    fn just_precedes(&self, change: usize, day: usize) -> bool {
        (day.saturating_sub(TOGETHER)..=day).contains(&self.changes[change].start())
    }

    /// Ends `part` from day `first` on, and gives `change` its date if it was found first.
    fn absorb(&mut self, change: usize, part: usize, first: usize) {
        let (since, gradual) = (self.changes[part].since, self.changes[part].gradual);
        self.changes[part].end = Some(first.max(self.changes[part].start()));
        let kept = &mut self.changes[change];
        if part < change {
            (kept.since, kept.gradual) = (since, gradual);
        }
    }

    /// Whether the change would show on its own, and is hidden only by the others: a softened rod
    /// among rods that have since broken.
    fn is_masked(&self, change: usize, evidence: &Evidence) -> bool {
        let alone = self.catalogue.effect(&[self.changes[change].reported()]);
        let beside = difference(&self.present, &self.catalogue.effect(&self.others(&[change])));
        norm(&beside) < 0.5 * norm(&alone) || evidence.information(&alone) >= INFORMATIVE
    }

    /// The lasting change most like this one, among those that the same days cannot tell from it.
    fn twin(&self, change: usize, undoing: &[f64]) -> Option<usize> {
        let (start, old) =
            (self.changes[change].start(), self.latest(self.options.longest()).start);
        let likeness = |(other, own): &(usize, Vec<f64>)| {
            let began = self.changes[*other].start();
            let together = self.just_precedes(*other, start) || began.max(start) <= old;
            let correlation = (dot(own, undoing) / (norm(own) * norm(undoing))).abs();
            (*other != change && together && correlation > ALIKE).then_some((*other, correlation))
        };
        self.undoings
            .iter()
            .filter_map(likeness)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|most| most.0)
    }

    /// Takes the weighed rivals as the account of a change from day `first` on, or ends it.
    fn adopt(&mut self, change: usize, first: usize, weighed: &[(usize, f64)], none: f64) {
        let (explanations, options) = (&self.catalogue.explanations, self.options);
        let total = log_sum(weighed.iter().map(|one| one.1));
        let rivals: Vec<_> = weighed.iter().map(|one| (one.0, (one.1 - total).exp())).collect();
        let change = &mut self.changes[change];
        let is_damage = |one: &&(usize, f64)| !explanations[one.0].subject.is_sensor();
        let was_damage =
            change.found < self.days && !explanations[change.reported()].subject.is_sensor();
        // A few odd days at the neighbours must not pass damage off as a sensor's fault.
        let odd = options.odd_days(self.days - first);
        let needed = if was_damage {
            options.kept_damage_share * (-odd).exp()
        } else {
            options.damage_share * (-0.5 * odd).exp()
        };
        let damage = rivals.iter().filter(is_damage).map(|one| one.1).sum::<f64>() >= needed;
        let like = || rivals.iter().filter(|one| is_damage(one) == damage);
        let mut sizes: Vec<_> = like().map(|one| (explanations[one.0].size, one.1)).collect();
        sizes.sort_by(|a, b| a.0.total_cmp(&b.0));
        let mut half = 0.5 * sizes.iter().map(|size| size.1).sum::<f64>();
        let middle = sizes.iter().find(|size| {
            half -= size.1;
            half <= 0.0
        });
        let size = middle.map_or(0.0, |size| size.0);
        match like().next() {
            Some(&(heaviest, _)) if weighed[0].1 > none && size >= options.negligible => {
                change.course.retain(|stage| stage.0 < first);
                change.course.push((first, heaviest, size));
                change.rivals = rivals;
            }
            _ => (change.end, change.recovered) = (Some(first), true),
        }
    }
}
