//! A channel's value between its readings, from a local cubic that never spans a gap.
//!
//! Frequent readings are smoothed over 45 minutes each way, which removes noise and harbour
//! oscillations and leaves the tide; hourly ones are interpolated through the nearest four.

use std::sync::Arc;

use crate::series::{Instant, Series};
use crate::units::MINUTE;

/// Readings are taken this far each way, and at least two on each side.
const REACH: f64 = 45.0 * MINUTE;
/// Readings further apart cannot describe a tide.
pub(crate) const LONGEST_STEP: f64 = 65.0 * MINUTE;
/// A shorter break between frequent readings is not a gap.
const SHORT_BREAK: f64 = 15.0 * MINUTE;
/// Between those two bounds, a break of more than this many of the logger's steps is a gap.
const GAP_IN_STEPS: f64 = 1.5;

/// Least-squares weights of some rows: four for each, one for each power of time.
pub(crate) struct Stencil(Vec<(usize, [f64; 4])>);

impl Stencil {
    /// The stencil at `instant`, on the rows that `usable` accepts. None near a gap.
    pub fn new(
        times: &[Instant],
        instant: Instant,
        usable: impl Fn(usize) -> bool,
    ) -> Option<Self> {
        let next = times.partition_point(|&time| time <= instant);
        let offset = |row: usize| times[row].since(instant);
        let (first, last) =
            (next.checked_sub(2)?, Some(next + 1).filter(|&row| row < times.len())?);
        // The middle one of the three steps around is the logger's, even beside a gap or a stray
        // row.
        let mut steps = [first, first + 1, last - 1].map(|row| offset(row + 1) - offset(row));
        steps.sort_by(f64::total_cmp);
        let longest = (GAP_IN_STEPS * steps[1]).clamp(SHORT_BREAK, LONGEST_STEP);

        let mut rows = Vec::new();
        let mut walk = |outward: &mut dyn Iterator<Item = usize>, mut reached: f64| {
            let before = rows.len();
            for row in outward {
                let enough = rows.len() >= before + 2 && offset(row).abs() > REACH;
                if enough || (offset(row) - reached).abs() > longest {
                    break;
                }
                if usable(row) {
                    rows.push(row);
                    reached = offset(row);
                }
            }
            (rows.len() >= before + 2).then(|| offset(rows[before]))
        };
        let nearest_before = walk(&mut (0..next).rev(), 0.0)?;
        walk(&mut (next..times.len()), nearest_before)?;

        let powers = |row: usize| {
            let x = offset(row) / REACH;
            [1.0, x, x * x, x * x * x]
        };
        let mut moments = [0.0; 7];
        for &row in &rows {
            let [_, x, square, cube] = powers(row);
            let terms = [1.0, x, square, cube, square * square, square * cube, cube * cube];
            moments = std::array::from_fn(|i| moments[i] + terms[i]);
        }
        let inverse = nalgebra::Matrix4::from_fn(|i, j| moments[i + j]).try_inverse()?.data.0;
        let weights =
            |p: [f64; 4]| inverse.map(|c| c[0] * p[0] + c[1] * p[1] + c[2] * p[2] + c[3] * p[3]);
        Some(Self(rows.into_iter().map(|row| (row, weights(powers(row)))).collect()))
    }

    /// The stencil on the valid readings of `series`.
    pub fn on(series: &Series, instant: Instant) -> Option<Self> {
        Self::new(&series.times, instant, |row| !series.values[row].is_nan())
    }

    pub fn value(&self, values: &[f64]) -> f64 {
        self.0.iter().map(|(row, weights)| weights[0] * values[*row]).sum()
    }

    /// Seconds to the cubic's peak (`sign` 1) or trough (−1), as far as the stencil sees.
    pub fn towards_turn(&self, values: &[f64], sign: f64) -> f64 {
        let [b, c, d] = [1, 2, 3]
            .map(|power| sign * self.0.iter().map(|(row, w)| w[power] * values[*row]).sum::<f64>());
        // The root of b + 2cx + 3dx² where the curvature is negative.
        let denominator = (c * c - 3.0 * b * d).sqrt() - c;
        let x = if denominator > 0.0 { b / denominator } else { b.signum() };
        REACH * x.clamp(-1.0, 1.0)
    }
}

/// The value of each channel at `instant`; NaN near a gap.
pub(crate) fn values_at(channels: &[Series], instant: Instant) -> Vec<f64> {
    let mut values = Vec::with_capacity(channels.len());
    for logger in channels.chunk_by(|a, b| Arc::ptr_eq(&a.times, &b.times)) {
        let shared = Stencil::new(&logger[0].times, instant, |_| true);
        values.extend(logger.iter().map(|series| {
            match shared.as_ref().map(|stencil| stencil.value(&series.values)) {
                Some(value) if value.is_nan() => {
                    Stencil::on(series, instant).map_or(f64::NAN, |own| own.value(&series.values))
                }
                found => found.unwrap_or(f64::NAN),
            }
        }));
    }
    values
}

#[cfg(test)]
pub(crate) mod tests {
    use super::*;
    use crate::units::HOUR;

    pub fn cosine_tide(step: f64, hours: f64) -> Series {
        let seconds: Vec<f64> =
            (0..(hours * HOUR / step) as u32).map(|row| f64::from(row) * step).collect();
        let values = seconds
            .iter()
            .map(|t| 2.0 * (std::f64::consts::TAU * t / (12.42 * HOUR)).cos())
            .collect();
        Series {
            times: seconds.iter().map(|&t| Instant(0).plus(t)).collect(),
            values,
            masked: vec![],
        }
    }

    #[test]
    fn a_tide_is_recovered_between_readings_at_any_step() {
        for step in [MINUTE, 10.0 * MINUTE, HOUR] {
            let found = values_at(&[cosine_tide(step, 30.0)], Instant(0).plus(12.42 * HOUR))[0];
            assert!((found - 2.0).abs() < 4e-3, "{step}: {found}");
        }
    }

    #[test]
    fn nothing_is_interpolated_across_a_gap() {
        let mut tide = cosine_tide(30.0 * MINUTE, 30.0);
        tide.values[25] = f64::NAN;
        assert!(values_at(&[tide], Instant(0).plus(12.42 * HOUR))[0].is_nan());
    }
}
