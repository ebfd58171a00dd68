//! Each gauge's response to the tide against its neighbours': its lasting factor, and any change.

use super::change::{Change, Sensitivity, Track};
use super::medians_of_others;
use crate::quay::record::Ebb;
use crate::quay::statistics::{mean, median};
use crate::series::{Instant, Period};

/// A tenth of a rod's stiffness, held for four days.
const SENSITIVITY: Sensitivity = Sensitivity { effect: 0.1, run: 8 };
/// Lasting factors outside this range are a wrong channel or unit, or a slack rod.
const PLAUSIBLE: std::ops::Range<f64> = 0.25..4.0;
/// Ebbs that give a factor to a gauge fitted after the baseline.
const FIRST_EBBS: usize = 60;

/// What the ebbs say of one gauge.
#[derive(Clone, Debug)]
pub(crate) struct Response {
    /// Its response over the model's; the factors of the plausible gauges average 1. NaN if unknown.
    pub factor: f64,
    /// A lasting change of its response against the others'.
    pub change: Option<Change>,
    /// Times when it departed from the others and came back.
    pub episodes: Vec<Period>,
    /// Its response over the others' at each ebb, 1 on the baseline.
    pub relative: Vec<f64>,
}

impl Response {
    pub fn is_plausible(&self) -> bool {
        PLAUSIBLE.contains(&self.factor)
    }

    /// Whether it speaks for the common stiffness at `instant`.
    pub fn trusted(&self, instant: Instant) -> bool {
        self.is_plausible()
            && self.change.is_none_or(|change| instant < change.since)
            && !self.episodes.iter().any(|episode| episode.contains(instant))
    }
}

/// What one kind of sensor showed on an ebb: the gains of force, or the movements.
pub(crate) type Readings = fn(&Ebb) -> &[f64];

/// `shares` is each sensor's reading under a unit load, at the nominal stiffness.
pub(crate) fn review(
    ebbs: &[Ebb],
    readings: Readings,
    shares: &[f64],
    baseline: Period,
) -> Vec<Response> {
    let group = Group { ebbs, readings, shares, baseline };
    let unknown = Response { factor: 1.0, change: None, episodes: vec![], relative: vec![] };
    let mut gauges = vec![unknown; shares.len()];
    group.fit_factors(&mut gauges);
    group.follow(&mut gauges);
    if gauges.iter().any(|gauge| gauge.change.is_some() || !gauge.episodes.is_empty()) {
        // Among few gauges, one that changes makes the others seem to change the other way. The
        // tide tells which it was, and the others are judged again without it.
        let confirmed: Vec<bool> = gauges
            .iter()
            .enumerate()
            .map(|(index, gauge)| gauge.change.is_some_and(|change| group.confirms(index, change)))
            .collect();
        if confirmed.contains(&true) {
            gauges
                .iter_mut()
                .zip(confirmed)
                .filter(|pair| !pair.1)
                .for_each(|(gauge, _)| gauge.change = None);
        }
        group.fit_factors(&mut gauges);
        group.follow(&mut gauges);
    }
    gauges
}

struct Group<'a> {
    ebbs: &'a [Ebb],
    readings: Readings,
    shares: &'a [f64],
    baseline: Period,
}

impl Group<'_> {
    /// Whether the gauge's response to the range of the tide moved by at least half of `change`.
    fn confirms(&self, gauge: usize, change: Change) -> bool {
        let (before, after) =
            self.ebbs.split_at(self.ebbs.partition_point(|ebb| ebb.high_water < change.since));
        let latest = |ebbs: &[Ebb], count: usize| {
            let responses = ebbs.iter().rev().map(|ebb| (self.readings)(ebb)[gauge] / ebb.range);
            median(responses.filter(|response| !response.is_nan()).take(count))
        };
        (latest(after, change.count) / latest(before, before.len()) - 1.0) / (change.ratio() - 1.0)
            >= 0.5
    }

    /// The load on the ebb as each gauge sees it.
    fn loads_seen(&self, gauges: &[Response], ebb: &Ebb) -> Vec<f64> {
        (self.readings)(ebb)
            .iter()
            .zip(self.shares)
            .zip(gauges)
            .map(|((gain, share), gauge)| gain / (share * gauge.factor))
            .collect()
    }

    fn fit_factors(&self, gauges: &mut [Response]) {
        let &Self { ebbs, readings, shares, baseline } = self;
        // The second pass no longer depends on which gauges were present at each ebb.
        for _ in 0..2 {
            let mut ratios = vec![(Vec::new(), Vec::new()); gauges.len()];
            for ebb in ebbs {
                let in_baseline = baseline.contains(ebb.high_water);
                let wanted = |(within, first): &(Vec<f64>, Vec<f64>)| {
                    in_baseline || within.len() + first.len() < FIRST_EBBS
                };
                if !ratios
                    .iter()
                    .zip(readings(ebb))
                    .any(|(ratios, gain)| wanted(ratios) && !gain.is_nan())
                {
                    continue;
                }
                let seen = self.loads_seen(gauges, ebb);
                let common = median(
                    seen.iter()
                        .zip(&*gauges)
                        .filter(|(_, gauge)| gauge.trusted(ebb.high_water))
                        .map(|pair| *pair.0),
                );
                for (index, gauge) in gauges.iter().enumerate() {
                    let ratio = readings(ebb)[index] / (shares[index] * common);
                    let unchanged = gauge.change.is_none_or(|change| ebb.high_water < change.since);
                    if wanted(&ratios[index]) && unchanged && ratio.is_finite() {
                        let (within, first) = &mut ratios[index];
                        if in_baseline { within } else { first }.push(ratio);
                    }
                }
            }
            for (gauge, (within, first)) in gauges.iter_mut().zip(ratios) {
                gauge.factor = median(within.into_iter().chain(first));
            }
        }
        let average =
            mean(gauges.iter().filter(|gauge| gauge.is_plausible()).map(|gauge| gauge.factor));
        gauges.iter_mut().for_each(|gauge| gauge.factor /= average);
    }

    fn follow(&self, gauges: &mut [Response]) {
        let &Self { ebbs, baseline, .. } = self;
        let mut relative = vec![Vec::with_capacity(ebbs.len()); gauges.len()];
        for ebb in ebbs {
            let seen = self.loads_seen(gauges, ebb);
            let others = medians_of_others(&seen, |index| gauges[index].trusted(ebb.high_water));
            for ((series, own), others) in relative.iter_mut().zip(seen).zip(others) {
                series.push(own / others);
            }
        }
        for (gauge, relative) in
            gauges.iter_mut().zip(relative).filter(|(gauge, _)| gauge.is_plausible())
        {
            let track = Track::new(
                ebbs.iter().map(|ebb| ebb.high_water).zip(relative.iter().copied()),
                SENSITIVITY,
            );
            gauge.change = track.lasting_change(baseline.until);
            let (since, reference) = gauge
                .change
                .map_or((Instant(i64::MAX), 1.0), |change| (change.since, change.reference));
            let departed = |&(period, level): &(Period, f64)| {
                period.until < since && (level - reference).abs() >= SENSITIVITY.effect
            };
            gauge.episodes = track.runs().filter(departed).map(|run| run.0).collect();
            gauge.relative = relative;
        }
    }
}
