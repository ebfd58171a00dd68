//! Damage that came at once within days that would otherwise be learnt as usual.
//!
//! The days just after a date are set against those just before it. Seasons and drift, which hide
//! a step from a fit over many months, hardly move between the two.

use std::ops::Range;

use super::catalogue::{Candidate, Catalogue, Model, Subject};
use super::departures::Mean;
use super::evidence::Evidence;
use super::noise::Noise;
use super::reference::{Reference, common_days};
use super::signals::Signals;
use crate::numeric::statistics::log_sum;

/// Days on each side of a date within the baseline.
pub(crate) const SIDE: usize = 14;

struct Options {
    /// Dates away from a step that are needed to learn how much the two sides differ without one.
    least_calm_days: usize,
    /// So many of the likeliest dates are tested in full.
    most_tried: usize,
    /// A step is undone by an opposite one of this share of its size.
    undoing_share: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { least_calm_days: 3 * SIDE, most_tried: 3, undoing_share: 0.6 }
    }
}

#[derive(Clone, Copy)]
pub(super) struct Step {
    /// Its first day.
    pub day: usize,
    /// Its index in the catalogue.
    pub explanation: usize,
}

/// The mean of `after` less that of `before`. Its count, n·m/(n + m), gives one mean that variance.
/// Absent unless each has `least` values.
pub(super) fn contrast(before: &[f64], after: &[f64], least: usize) -> Mean {
    let [(first, n), (second, m)] = [before, after].map(|values| {
        let known = values.iter().filter(|value| value.is_finite());
        known.fold((0.0, 0), |(sum, count), value| (sum + value, count + 1))
    });
    if n.min(m) < least.max(1) {
        return Mean::of(0, f64::NAN);
    }
    Mean::of((n * m).div_ceil(n + m), second / m as f64 - first / n as f64)
}

/// The log odds of a lasting change that may be damage, against none, and its explanation.
pub(super) fn damage<M: Model>(
    catalogue: &Catalogue<'_, M>,
    evidence: &Evidence,
    options: &super::Options,
) -> Option<(f64, usize)> {
    if evidence.salience < options.salient {
        return None;
    }
    let weighed = catalogue.weigh(evidence, &[], &vec![0.0; catalogue.signals], 0.0);
    let subject = |one: &Candidate| catalogue.explanations[one.index].subject;
    let is_reportable = |one: &Candidate| catalogue.explanations[one.index].is_reportable();
    let (lasting, rest): (Vec<_>, Vec<_>) =
        weighed.into_iter().partition(|one| subject(one) != Subject::Service && is_reportable(one));
    let mut damage = lasting.iter().filter(|one| subject(one) == Subject::Structure);
    let total = log_sum(lasting.iter().map(|one| one.log_weight));
    let share = (log_sum(damage.clone().map(|one| one.log_weight)) - total).exp();
    let odds = total - log_sum(rest.iter().map(|one| one.log_weight).chain([0.0]));
    damage.next().map(|heaviest| (odds, heaviest.index)).filter(|_| share >= options.damage_share)
}

/// The clearest step of damage that came within the `sound` days, and was not undone in them.
pub(super) fn find<M: Model>(
    catalogue: &Catalogue<'_, M>,
    signals: &Signals,
    sound: &[Range<usize>],
    options: &super::Options,
) -> Option<Step> {
    let Options { least_calm_days, most_tried, undoing_share } = Options::default();
    let days = common_days(sound);
    let contrasts = Contrasts::new(signals, sound);
    let noise = contrasts.noise(0..0);
    let salience = Vec::from_iter(days.clone().map(|day| contrasts.evidence(&noise, day).salience));
    let peaks =
        salience.windows(3).zip(days.start + 1..).filter(|(own, _)| own[1] >= own[0].max(own[2]));
    let weighed = |(_, day): (&[f64], usize)| {
        Some((damage(catalogue, &contrasts.evidence(&noise, day), options)?.0, day))
    };
    let mut found: Vec<_> = peaks.filter_map(weighed).collect();
    found.sort_by(|a, b| b.0.total_cmp(&a.0));
    let stands = |&(_, day): &(f64, usize)| {
        // The noise is learnt again without the step, which would otherwise be part of it.
        let near = day.saturating_sub(SIDE)..day + SIDE;
        let calm = || days.clone().filter(|other| !near.contains(other));
        if calm().count() < least_calm_days + SIDE {
            return None;
        }
        let noise = contrasts.noise(near.clone());
        let (odds, explanation) = damage(catalogue, &contrasts.evidence(&noise, day), options)?;
        // A change has positive support once the readings show more than half of it.
        let opposite: Vec<f64> =
            catalogue.effect(&[explanation]).iter().map(|own| -2.0 * undoing_share * own).collect();
        let undoes = |other: usize| contrasts.evidence(&noise, other).support(&opposite) > 0.0;
        (odds > options.within_baseline && !calm().any(undoes)).then_some(Step { day, explanation })
    };
    found.iter().take(most_tried).find_map(stands)
}

/// Each signal's contrast at each of its sound days, as if they were departures.
struct Contrasts<'a> {
    signals: &'a Signals,
    reference: Reference,
}

impl<'a> Contrasts<'a> {
    fn new(signals: &'a Signals, sound: &[Range<usize>]) -> Self {
        let end = sound.iter().map(|days| days.end).max().unwrap_or(0);
        let mut reference = Reference::without_seasons(signals, sound, end);
        for (values, days) in reference.departures.iter_mut().zip(&reference.sound) {
            let known = values[days.clone()].iter().filter(|value| value.is_finite()).count();
            let least = (SIDE * known).div_ceil(2 * days.len().max(1));
            let at = |day: usize| {
                let [first, last] = [day.saturating_sub(SIDE), day + SIDE];
                let sides = [days.start.max(first)..day, day..days.end.min(last)];
                let [before, after] = sides.map(|side| values.get(side).unwrap_or_default());
                contrast(before, after, least).residual
            };
            *values = (0..end).map(at).collect();
        }
        Self { signals, reference }
    }

    /// The noise of each family, learnt without the `excluded` days.
    fn noise(&self, excluded: Range<usize>) -> Vec<Noise> {
        let mut departures = self.reference.departures.clone();
        for values in &mut departures {
            values
                .iter_mut()
                .take(excluded.end)
                .skip(excluded.start)
                .for_each(|value| *value = f64::NAN);
        }
        let sound = self.reference.sound.clone();
        let calm = Reference { departures, sound, ..Reference::default() };
        let learn = |(numbers, family)| Noise::learn(family, numbers, &calm).without_slow_changes();
        self.signals.numbered().map(learn).collect()
    }

    fn evidence(&self, noise: &[Noise], day: usize) -> Evidence {
        let single = |values: &Vec<f64>| {
            let value = values.get(day).copied().unwrap_or(f64::NAN);
            Mean::of(usize::from(value.is_finite()), value)
        };
        Evidence::new(noise, &Vec::from_iter(self.reference.departures.iter().map(single)), day)
    }
}
