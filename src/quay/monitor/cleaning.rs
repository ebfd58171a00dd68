//! What the hourly record adds to an ebb, so that less of its load is read as scatter in the rods.

use crate::monitoring::tidal::{Daily, Disturbance, HOURS, Wave};
use crate::numeric::statistics::{mean, median};

/// The drains' state is read from the phase on so many days either side.
const AROUND: usize = 7;

/// The load between two `hours`, in ranges of the wave. A fill that drains with one time constant
/// gives a head of cos φ times the sea's fall, φ ahead of it; so the `phase`, which no stiffness
/// changes, tells how the load follows the drains through the seasons.
pub(super) fn head(wave: &Wave<'_>, lead: f64, phase: &[f64], hours: [f64; 2]) -> f64 {
    let day = hours[0] as usize / HOURS;
    let near =
        median(phase.iter().take(day + AROUND + 1).skip(day.saturating_sub(AROUND)).copied());
    let ([in_step, ahead], turn) = (wave.between(hours), if near.is_nan() { 0.0 } else { near });
    (lead + turn).cos() / lead.cos() * (turn.cos() * in_step + turn.sin() * ahead) / wave.range
}

/// Takes each sensor's disturbance between two `hours` out of its change, and gives the mean drift.
pub(super) fn clean(
    changes: &mut [f64],
    (wave, daily): (&Wave<'_>, &[Daily]),
    readings: &[Vec<f32>],
    hours: [f64; 2],
) -> f64 {
    let clean = |(change, (readings, sensor)): (&mut f64, (&Vec<f32>, &Daily))| {
        let Disturbance { heat, drift } = wave.disturbance(readings, sensor, hours);
        *change -= heat + drift;
        if change.is_nan() { f64::NAN } else { drift }
    };
    mean(changes.iter_mut().zip(readings.iter().zip(daily)).map(clean))
}
