//! Each gauge's lasting force against its neighbours': jumps and drift, and the level they share.

use super::change::{Change, Sensitivity, Track};
use super::gauges::Response;
use super::medians_of_others;
use crate::quay::record::Day;
use crate::quay::statistics::{mean, median};
use crate::series::{Instant, Period};
use crate::units::DAY;

/// The smallest jump or drift reported, as a share of the rods' mean force.
const EFFECT: f64 = 0.04;
/// Rods do not take equal parts of a common change; this much of it is allowed for.
const UNEVEN: f64 = 0.2;

pub(crate) struct Levels {
    /// Each gauge's mean force on the baseline; NaN if unknown.
    pub baseline: Vec<f64>,
    /// A lasting change of each gauge's zero, in N, while its response to the tide is unchanged.
    pub offsets: Vec<Option<Change>>,
    /// For each day, how far the sound gauges stand above the baseline, as a load per anchorage.
    pub common: Vec<f64>,
    /// Each gauge's departure from the others, N, day by day.
    residuals: Vec<Vec<f64>>,
    starts: Vec<Instant>,
}

impl Levels {
    /// `first_column` is that of the first gauge; `shares` are those of the nominal stiffness.
    pub fn review(
        days: &[Day],
        first_column: usize,
        gauges: &[Response],
        shares: &[f64],
        baseline: Period,
    ) -> Self {
        let force = |day: &Day, gauge: usize| f64::from(day.channels[first_column + gauge].mean);
        let weights: Vec<f64> =
            gauges.iter().zip(shares).map(|(gauge, share)| gauge.factor * share).collect();
        let mut levels = Self {
            baseline: vec![f64::NAN; gauges.len()],
            offsets: vec![None; gauges.len()],
            common: vec![0.0; days.len()],
            residuals: vec![vec![f64::NAN; days.len()]; gauges.len()],
            starts: days.iter().map(|day| day.start).collect(),
        };
        // Each round uses the common level and the faults of the one before.
        for round in 0..3 {
            let sound = |gauge: usize, day: &Day| {
                gauges[gauge].trusted(day.start.plus(DAY))
                    && levels.offsets[gauge].is_none_or(|offset| day.start.plus(DAY) < offset.since)
            };
            for (gauge, level) in levels.baseline.iter_mut().enumerate() {
                let own = days.iter().zip(&levels.common).filter(|(day, _)| sound(gauge, day));
                let own = own
                    .map(|(day, common)| (day.start, force(day, gauge) - weights[gauge] * common))
                    .filter(|day| !day.1.is_nan());
                *level = mean(own.clone().filter(|day| baseline.contains(day.0)).map(|day| day.1));
                if level.is_nan() {
                    *level = mean(own.take(30).map(|day| day.1));
                }
            }
            for (row, day) in days.iter().enumerate() {
                let rises: Vec<f64> = (0..gauges.len())
                    .map(|gauge| (force(day, gauge) - levels.baseline[gauge]) / weights[gauge])
                    .collect();
                let others = medians_of_others(&rises, |gauge| sound(gauge, day));
                levels.common[row] = median(
                    (0..gauges.len()).filter(|&gauge| sound(gauge, day)).map(|gauge| rises[gauge]),
                );
                for (gauge, residuals) in levels.residuals.iter_mut().enumerate() {
                    residuals[row] = (rises[gauge] - others[gauge]) * weights[gauge];
                }
            }
            if round == 1 {
                levels.offsets = (0..gauges.len())
                    .map(|gauge| levels.offset(gauge, &gauges[gauge], weights[gauge], baseline))
                    .collect();
            }
        }
        levels
    }

    /// How much a gauge's lasting force moved against the others' at `instant`, up to now, N.
    pub fn moved_since(&self, gauge: usize, instant: Instant) -> f64 {
        let (before, after) =
            self.residuals[gauge].split_at(self.starts.partition_point(|&start| start < instant));
        let latest = |residuals: &[f64]| {
            median(residuals.iter().rev().copied().filter(|x| !x.is_nan()).take(10))
        };
        latest(after) - latest(before)
    }

    fn offset(
        &self,
        gauge: usize,
        response: &Response,
        weight: f64,
        baseline: Period,
    ) -> Option<Change> {
        // A gauge whose response has changed is accounted for already.
        if response.change.is_some() {
            return None;
        }
        let effect = EFFECT * median(self.baseline.iter().copied()).abs();
        let points = self.starts.iter().zip(&self.residuals[gauge]).zip(&self.common);
        let points = points.filter(|((start, _), _)| response.trusted(**start));
        let allowing = |residual: f64, common: f64| {
            residual / (1.0 + UNEVEN * (weight * common).abs() / effect)
        };
        let points =
            points.map(|((&start, &residual), &common)| (start, allowing(residual, common)));
        let change =
            Track::new(points, Sensitivity { effect, run: 4 }).lasting_change(baseline.until)?;
        Some(Change {
            reference: 0.0,
            current: self.moved_since(gauge, change.since.plus(-DAY)),
            ..change
        })
    }
}
