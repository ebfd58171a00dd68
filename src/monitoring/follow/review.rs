//! A change weighed again on the days since it began: its place, its size, and its rivals.

use super::{Follower, Stage, Undoing};
use crate::monitoring::catalogue::{Candidate, Model, difference};
use crate::monitoring::departures::Mean;
use crate::monitoring::evidence::Evidence;
use crate::numeric::lanes::{dot, norm};
use crate::numeric::statistics::{log_sum, mean};

pub(super) struct Options {
    /// A change is reviewed daily for so many days after it is found.
    daily_for: usize,
    /// The days between reviews after that.
    interval: usize,
    /// The days between reviews once the longest horizon has passed.
    late_interval: usize,
    /// Below this χ² the readings no longer bear on a change, and it stays as it was.
    informative: f64,
    /// Rivals are weighed down to this far under the log prior of the reported explanation.
    rival_range: f64,
    /// Explanations of several changes as one are weighed down to this far under the log weight of
    /// the changes apart.
    merged_range: f64,
    /// Changes that began within so many days may be one.
    merge_days: usize,
    /// So may two that the same days show, if their effects correlate this well.
    merge_correlation: f64,
    /// Silent sensors are left out if the others hold more than this share of the information.
    recent_information: f64,
    /// A change is masked if, beside the others, it keeps less than this share of its effect.
    masked_share: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            daily_for: 7,
            interval: 7,
            late_interval: 28,
            informative: 6.0,
            rival_range: 30.0,
            merged_range: 14.0,
            merge_days: 7,
            merge_correlation: 0.3,
            recent_information: 0.5,
            masked_share: 0.5,
        }
    }
}

impl<M: Model> Follower<'_, M> {
    /// Whether a change is to be reviewed, with so many `days` reached.
    pub(super) fn is_due(&self, change: usize, days: usize) -> bool {
        let Options { daily_for, interval, late_interval, .. } = self.review_options;
        match days - self.changes[change].found {
            _ if self.changes[change].end.is_some() => false,
            age if age < daily_for => true,
            age if age <= self.options.longest() => age.is_multiple_of(interval),
            age => age.is_multiple_of(late_interval),
        }
    }

    pub(super) fn review(&mut self, change: usize) {
        let Some(undoing) = self.undoing(change).map(<[f64]>::to_vec) else { return };
        let Options { informative, rival_range, merged_range, .. } = self.review_options;
        let (start, longest) = (self.changes[change].start(), self.options.longest());
        let (evidence, means) = self.evidence_on(change, &undoing);
        if evidence.information(&undoing) < informative && self.changes[change].found < self.days {
            let silent = (0..means.len()).all(|s| undoing[s] == 0.0 || means[s].count == 0);
            // A change that nothing measures, or that others mask, is kept as it is.
            if silent || self.undoings.len() > 1 && self.is_masked(change, &evidence) {
                return;
            }
        }
        let first = start.max(self.latest(longest).start);
        let log_prior = self.reported(change).prior.ln();
        let weigh = |but: &[usize], least| {
            self.catalogue.weigh(&evidence, &self.others(but), &self.present, least)
        };
        let mut weighed = weigh(&[change], log_prior - rival_range);
        let mut none =
            log_prior + self.log_recovery(change, self.days) + evidence.support(&undoing);

        // The first day of a gross change mixes before and after, and is often read as several.
        let together: Vec<usize> = (self.undoings.iter().map(|own| own.change))
            .filter(|&other| other != change && self.just_precedes(other, start))
            .collect();
        let twin = Vec::from_iter(self.twin(change, &undoing).filter(|&twin| together != [twin]));
        for parts in [together, twin].into_iter().filter(|parts| !parts.is_empty()) {
            let prior = |&part: &usize| self.reported(part).prior.ln();
            let apart = weighed.first().map_or(log_prior, |heaviest| heaviest.log_weight)
                + parts.iter().map(prior).sum::<f64>();
            let as_one = weigh(&[&parts[..], &[change]].concat(), apart - merged_range);
            if as_one.first().is_some_and(|heaviest| heaviest.log_weight > apart) {
                (weighed, none) = (as_one, f64::NEG_INFINITY);
                parts.into_iter().for_each(|part| self.absorb(change, part, first));
                break;
            }
        }
        self.adopt(change, first, &weighed, none);
        self.explain_from(first);
    }

    /// The evidence of the days since a change began, up to the longest horizon. Sensors that have
    /// fallen silent count with their own last days, if the others cannot see the change well
    /// enough.
    fn evidence_on(&self, change: usize, undoing: &[f64]) -> (Evidence, Vec<Mean>) {
        let (own, longest) = (&self.changes[change], self.options.longest());
        let days = own.start().max(self.latest(longest).start)..self.days;
        let recent: Vec<_> =
            (0..undoing.len()).map(|signal| self.departures.mean(signal, days.clone())).collect();
        let with_last_days = |(signal, recent): (usize, &Mean)| {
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
        let all: Vec<_> = recent.iter().enumerate().map(with_last_days).collect();
        let [recent, all] =
            [recent, all].map(|means| (Evidence::new(&self.noise, &means, self.days), means));
        let enough = self.review_options.recent_information * all.0.information(undoing);
        if recent.0.information(undoing) > enough { recent } else { all }
    }

    /// Only the later of two changes may take the other in, since its days show both in full.
    fn just_precedes(&self, change: usize, day: usize) -> bool {
        let earliest = day.saturating_sub(self.review_options.merge_days);
        (earliest..=day).contains(&self.changes[change].start())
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
        let Options { masked_share, informative, .. } = self.review_options;
        norm(&beside) < masked_share * norm(&alone) || evidence.information(&alone) >= informative
    }

    /// The lasting change most like this one, among those that the same days cannot tell from it.
    fn twin(&self, change: usize, undoing: &[f64]) -> Option<usize> {
        let (start, old) =
            (self.changes[change].start(), self.latest(self.options.longest()).start);
        let likeness = |Undoing { change: other, effect: own }: &Undoing| {
            let began = self.changes[*other].start();
            let together = self.just_precedes(*other, start) || began.max(start) <= old;
            let correlation = (dot(own, undoing) / (norm(own) * norm(undoing))).abs();
            let alike = correlation > self.review_options.merge_correlation;
            (*other != change && together && alike).then_some((*other, correlation))
        };
        self.undoings
            .iter()
            .filter_map(likeness)
            .max_by(|a, b| a.1.total_cmp(&b.1))
            .map(|most| most.0)
    }

    /// Takes the weighed rivals as the account of a change from day `first` on. Ends it instead if
    /// it is negligible, or if none outweighs `none`, the log weight of its having gone.
    fn adopt(&mut self, change: usize, first: usize, weighed: &[Candidate], none: f64) {
        let (explanations, options) = (&self.catalogue.explanations, self.options);
        let total = log_sum(weighed.iter().map(|one| one.log_weight));
        let rivals: Vec<_> =
            weighed.iter().map(|one| (one.index, (one.log_weight - total).exp())).collect();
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
        let size = weighted_median(like().map(|&(index, own)| (explanations[index].size, own)));
        match like().next() {
            Some(&(heaviest, _)) if weighed[0].log_weight > none && size >= options.negligible => {
                change.course.retain(|stage| stage.day < first);
                change.course.push(Stage { day: first, explanation: heaviest, size });
                change.rivals = rivals;
            }
            _ => (change.end, change.recovered) = (Some(first), true),
        }
    }
}

/// The median of (value, weight) pairs; zero without any.
fn weighted_median(pairs: impl Iterator<Item = (f64, f64)>) -> f64 {
    let mut pairs: Vec<_> = pairs.collect();
    pairs.sort_by(|a, b| a.0.total_cmp(&b.0));
    let mut half = 0.5 * pairs.iter().map(|(_, weight)| weight).sum::<f64>();
    let middle = pairs.iter().find(|(_, weight)| {
        half -= weight;
        half <= 0.0
    });
    middle.map_or(0.0, |&(value, _)| value)
}
