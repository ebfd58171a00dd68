//! Change points of a noisy series, and whether it now stands away from its reference level.
//!
//! Seeded binary segmentation on the CUSUM statistic.

use std::ops::Range;

use crate::quay::statistics::{mean, median, robust_sd};
use crate::series::{Instant, Period};

/// Standard errors that a step must reach. It is high because the series is searched every night.
const THRESHOLD: f64 = 5.0;
/// Values that a reference level needs.
const LEAST_REFERENCE: usize = 16;
/// Values averaged to see how much the series wanders; for ebbs, from springs to neaps.
const BATCH: usize = 14;

/// What counts as a change in one series.
#[derive(Clone, Copy)]
pub(crate) struct Sensitivity {
    /// The smallest change that matters, however sure it is.
    pub effect: f64,
    /// The fewest values that make a level.
    pub run: usize,
}

/// A series cut into runs of constant level.
pub(crate) struct Track {
    times: Vec<Instant>,
    values: Vec<f64>,
    /// Running sums of `values`, from zero.
    sums: Vec<f64>,
    /// Scatter of one value, widened for correlation between neighbours.
    noise: f64,
    /// The first row of each run, then the length.
    bounds: Vec<usize>,
    sensitivity: Sensitivity,
}

/// A departure that lasts to the end of the series.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Change {
    pub since: Instant,
    pub reference: f64,
    pub current: f64,
    /// Whether a ramp describes it better than a step.
    pub gradual: bool,
    /// Values behind `current`.
    pub count: usize,
}

impl Change {
    pub fn ratio(self) -> f64 {
        self.current / self.reference
    }
}

impl Track {
    /// Points that are not finite are passed over.
    pub fn new(points: impl IntoIterator<Item = (Instant, f64)>, sensitivity: Sensitivity) -> Self {
        let (times, raw): (Vec<_>, Vec<f64>) =
            points.into_iter().filter(|point| point.1.is_finite()).unzip();
        let scatter = step_scatter(&raw).max(sensitivity.effect / 20.0);
        let values: Vec<f64> = (0..raw.len()).map(|row| tamed(&raw, row, 4.0 * scatter)).collect();
        let batches: Vec<f64> =
            values.chunks_exact(BATCH).map(|batch| mean(batch.iter().copied())).collect();
        let wander =
            if batches.len() >= 12 { step_scatter(&batches) * (BATCH as f64).sqrt() } else { 0.0 };
        let mut sums = vec![0.0];
        for value in &values {
            sums.push(sums[sums.len() - 1] + value);
        }
        let mut track =
            Self { times, values, sums, noise: scatter.max(wander), bounds: vec![], sensitivity };
        track.bounds = track.segment();
        track
    }

    /// The period and level of each run.
    pub fn runs(&self) -> impl Iterator<Item = (Period, f64)> + '_ {
        self.bounds.windows(2).map(|run| {
            (
                Period { from: self.times[run[0]], until: self.times[run[1] - 1] },
                self.mean(run[0]..run[1]),
            )
        })
    }

    /// The level of the run that holds `instant`, or of the nearest one before it.
    pub fn level_at(&self, instant: Instant) -> f64 {
        let run = self.run_at(instant);
        self.mean(run)
    }

    /// The mean within `seconds` of `instant`, kept to its own run so that steps stay sharp.
    pub fn local_level(&self, instant: Instant, seconds: f64) -> f64 {
        let run = self.run_at(instant);
        let row =
            |at: Instant| self.times.partition_point(|&time| time < at).clamp(run.start, run.end);
        let rows = row(instant.plus(-seconds))..row(instant.plus(seconds));
        self.mean(if rows.len() >= BATCH { rows } else { run })
    }

    /// The earliest departure, from the level before it and within the baseline, that still holds.
    pub fn lasting_change(&self, baseline_until: Instant) -> Option<Change> {
        let last = self.bounds.windows(2).last().map(|run| run[0]..run[1])?;
        let in_baseline = self.times.partition_point(|&time| time <= baseline_until);
        let Sensitivity { effect, .. } = self.sensitivity;
        let (onset, known) = self.bounds[..self.bounds.len() - 1].iter().enumerate().find_map(
            |(index, &onset)| {
                // A sensor fitted after the baseline is compared with its own beginnings.
                let known = if in_baseline >= LEAST_REFERENCE {
                    onset.min(in_baseline)
                } else {
                    onset.min(self.bounds[1])
                };
                let reference = self.mean(0..known);
                let departure = self.mean(last.clone()) - reference;
                let error = self.noise * (1.0 / known as f64 + 1.0 / last.len() as f64).sqrt();
                let held = |run: &[usize]| {
                    (self.mean(run[0]..run[1]) - reference) * departure.signum() >= 0.5 * effect
                };
                let stands = known >= LEAST_REFERENCE
                    && departure.abs() >= effect.max((THRESHOLD - 1.0) * error);
                (stands && self.bounds[index..].windows(2).all(held)).then_some((onset, known))
            },
        )?;
        let (reference, current) = (self.mean(0..known), self.mean(last.clone()));
        let step = Change {
            since: self.times[onset],
            reference,
            current,
            gradual: false,
            count: last.len(),
        };
        Some(self.ramp(onset, reference).map_or(step, |(start, end)| {
            // A ramp that has levelled off would overshoot the latest values.
            let latest = last.end.saturating_sub(2 * BATCH)..last.end;
            let reach = 2.0 * self.noise / (latest.len() as f64).sqrt();
            let end = end.max(self.mean(latest.clone()) - reach).min(self.mean(latest) + reach);
            let further = (end - reference).abs() > (current - reference).abs();
            Change {
                since: self.times[start],
                current: if further { end } else { current },
                gradual: true,
                ..step
            }
        }))
    }

    /// First row and final level of the best ramp, if it fits clearly better than a step at `onset`.
    fn ramp(&self, onset: usize, reference: f64) -> Option<(usize, f64)> {
        let end = self.values.len();
        let by_step = (self.mean(onset..end) - reference).powi(2) * (end - onset) as f64;
        let (mut n, mut t, mut tt, mut y, mut ty) = (0.0, 0.0, 0.0, 0.0, 0.0);
        let mut best = (by_step + 9.0 * self.noise.powi(2), None);
        for row in (0..end).rev() {
            let (time, value) =
                (self.times[row].since(self.times[end - 1]), self.values[row] - reference);
            (n, t, tt, y, ty) = (n + 1.0, t + time, tt + time * time, y + value, ty + time * value);
            let (moment, square) = (ty - time * y, tt - 2.0 * time * t + n * time * time);
            if moment * moment / square > best.0 {
                best = (moment * moment / square, Some((row, reference - time * moment / square)));
            }
        }
        best.1
    }

    fn run_at(&self, instant: Instant) -> Range<usize> {
        if self.times.is_empty() {
            return 0..0;
        }
        let row = self.times.partition_point(|&time| time <= instant).max(1) - 1;
        let next = self.bounds.partition_point(|&bound| bound <= row);
        self.bounds[next - 1]..self.bounds[next]
    }

    fn mean(&self, rows: Range<usize>) -> f64 {
        (self.sums[rows.end] - self.sums[rows.start]) / rows.len() as f64
    }

    fn segment(&self) -> Vec<usize> {
        let mut bounds = vec![0, self.values.len()];
        bounds.dedup();
        let mut pending = Vec::from_iter(Some(0..self.values.len()));
        while let Some(rows) = pending.pop() {
            if let Some(cut) = self.seeded_split(rows.clone()) {
                bounds.push(cut);
                pending.extend([rows.start..cut, cut..rows.end]);
            }
        }
        bounds.sort_unstable();
        // Each cut is placed again between its neighbours, and dropped if it no longer stands.
        let mut index = 1;
        while index + 1 < bounds.len() {
            match self.split(bounds[index - 1]..bounds[index + 1]) {
                Some((_, cut)) => (bounds[index], index) = (cut, index + 1),
                None => drop(bounds.remove(index)),
            }
        }
        bounds
    }

    /// The best cut of the rows or of their overlapping halves, quarters and so on, in which a
    /// passing episode stands out.
    fn seeded_split(&self, rows: Range<usize>) -> Option<usize> {
        let lengths = std::iter::successors(Some(rows.len()), |length| {
            Some(length / 4).filter(|&next| next >= 8 * self.sensitivity.run)
        });
        lengths
            .flat_map(|length| {
                rows.clone()
                    .step_by((length / 2).max(1))
                    .map(move |start| start..rows.end.min(start + length))
            })
            .filter_map(|part| self.split(part))
            .max_by(|a, b| a.0.total_cmp(&b.0))
            .map(|(_, cut)| cut)
    }

    /// The sum of squares explained by the best cut, and its row, if it passes the threshold.
    fn split(&self, rows: Range<usize>) -> Option<(f64, usize)> {
        let (level, run) = (self.mean(rows.clone()), self.sensitivity.run);
        let mut best = ((THRESHOLD * self.noise).powi(2), None);
        for cut in rows.start + run..=rows.end.checked_sub(run)? {
            let (before, after) = ((cut - rows.start) as f64, (rows.end - cut) as f64);
            let excess = self.sums[cut] - self.sums[rows.start] - before * level;
            let explained = excess * excess * (before + after);
            if explained > best.0 * before * after {
                best = (explained / (before * after), Some(cut));
            }
        }
        best.1.map(|cut| (best.0, cut))
    }
}

/// Scatter from the differences between neighbours, which steps hardly affect.
fn step_scatter(values: &[f64]) -> f64 {
    robust_sd(values.windows(2).map(|pair| pair[1] - pair[0])) / std::f64::consts::SQRT_2
}

/// The value, held within `reach` of the median around it so that no single one makes a change.
fn tamed(values: &[f64], row: usize, reach: f64) -> f64 {
    if row > 0 && (values[row] - values[row - 1]).abs() < 0.5 * reach {
        return values[row];
    }
    let start = row.saturating_sub(3).min(values.len().saturating_sub(7));
    let centre = median(values[start..].iter().take(7).copied());
    values[row].clamp(centre - reach, centre + reach)
}

#[cfg(test)]
mod tests {
    use rand::RngExt;

    use super::*;
    use crate::numeric::random::stream;

    fn track(seed: u64, level: impl Fn(f64) -> f64) -> Track {
        let mut random = stream(seed, 0);
        let points = (0..1500).map(|row| {
            let noise: f64 = random.sample(rand_distr::StandardNormal);
            (Instant(row), level(row as f64) + 0.07 * noise)
        });
        Track::new(points, Sensitivity { effect: 0.035, run: 10 })
    }

    #[test]
    fn noise_alone_and_a_wild_value_make_no_change() {
        for seed in 0..50 {
            let wild = |row| if row == 1495.0 { -50.0 } else { 1.0 };
            assert!(track(seed, wild).lasting_change(Instant(700)).is_none(), "{seed}");
        }
    }

    #[test]
    fn a_step_is_dated_and_sized() {
        let change = track(1, |row| if row < 1200.0 { 1.0 } else { 0.86 })
            .lasting_change(Instant(700))
            .unwrap();
        assert!((change.since.0 - 1200).abs() <= 5 && !change.gradual, "{change:?}");
        assert!((change.ratio() - 0.86).abs() < 0.015, "{change:?}");
    }

    #[test]
    fn a_ramp_is_dated_from_its_start_and_sized_at_its_end() {
        let change = track(2, |row| 1.0 - (row - 900.0).max(0.0) / 2000.0)
            .lasting_change(Instant(700))
            .unwrap();
        assert!((change.since.0 - 900).abs() <= 40 && change.gradual, "{change:?}");
        assert!((change.ratio() - 0.7).abs() < 0.02, "{change:?}");
    }

    #[test]
    fn a_ramp_that_levels_off_is_sized_at_its_plateau() {
        let level = |row: f64| 1.0 - 0.9 * ((row - 900.0) / 400.0).clamp(0.0, 1.0);
        let change = track(4, level).lasting_change(Instant(700)).unwrap();
        assert!((change.ratio() - 0.1).abs() < 0.06, "{change:?}");
    }

    #[test]
    fn an_episode_that_ended_is_a_run_but_no_lasting_change() {
        let track = track(3, |row| if (900.0..960.0).contains(&row) { 0.8 } else { 1.0 });
        assert_eq!(track.runs().count(), 3);
        assert!(track.lasting_change(Instant(700)).is_none());
    }
}
