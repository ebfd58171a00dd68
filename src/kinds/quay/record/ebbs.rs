//! What every channel does between high and low water.

use std::f64::consts::TAU;
use std::ops::Range;

use nalgebra::Complex;
use rayon::prelude::*;
use serde::{Deserialize, Serialize};

use crate::kinds::quay::model::{Sensors, Tides};
use crate::series::{Instant, Period, Series};
use crate::statistics::tide::{DIURNAL_EBB, LONGEST_STEP, M2, Turn, falling_tides, values_at};

/// One falling tide. Every change is taken between the same two instants; NaN is absent.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Ebb {
    pub high_water: Instant,
    pub low_water: Instant,
    pub range: f64,
    /// From a tide table.
    pub coefficient: f64,
    /// Fall of the water in the fill, at each piezometer.
    pub fill_falls: Vec<f64>,
    /// Gain of force, at each gauge.
    pub gains: Vec<f64>,
    /// Movement toward the water, at each displacement sensor.
    pub movements: Vec<f64>,
    pub lags: Lags,
    /// The part of the mean gain that was put down to a load coming or going, and taken out.
    pub drift: f64,
    /// The head across the wall that the sea's past hours give, in any unit; NaN until it is known.
    pub head: f64,
}

impl Ebb {
    pub fn is_large(&self, tides: &Tides) -> bool {
        let coefficient = match tides.unit_height {
            Some(unit_height) => 100.0 * self.range / (2.0 * unit_height),
            None => self.coefficient,
        };
        tides.min_range.is_none_or(|least| self.range >= least)
            && tides.min_coefficient.is_none_or(|least| coefficient >= least)
    }

    pub fn has_force(&self) -> bool {
        self.gains.iter().any(|gain| !gain.is_nan())
    }
}

/// Delays in seconds, from the phase of the tidal cycle around an ebb.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct Lags {
    /// Of the largest force after low water.
    pub force: f64,
    /// Of the fill after the sea.
    pub fill: f64,
    /// Of the largest displacement after low water.
    pub movement: f64,
    /// Of the force after the head across the wall, which is what causes it.
    pub force_after_head: f64,
    /// The amplitudes of the force and of the fill over the sea's, which no clock changes.
    pub force_ratio: f64,
    pub fill_ratio: f64,
}

/// Seconds by which each group of sensors is stamped late against the tide, during a period.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Realignment {
    pub period: Period,
    pub forces: f64,
    pub fill: f64,
    pub movement: f64,
}

impl Realignment {
    /// With another's lateness added, over its own period.
    pub fn plus(self, other: Self) -> Self {
        Self {
            period: self.period,
            forces: self.forces + other.forces,
            fill: self.fill + other.fill,
            movement: self.movement + other.movement,
        }
    }

    pub(super) fn of_column(&self, sensors: &Sensors, column: usize) -> f64 {
        let groups = [
            (sensors.gauge_columns(), self.forces),
            (sensors.piezometer_columns(), self.fill),
            (sensors.displacement_columns(), self.movement),
        ];
        groups.iter().find(|group| group.0.contains(&column)).map_or(0.0, |group| group.1)
    }
}

pub(super) fn measure(
    sensors: &Sensors,
    readings: &[Series],
    stretch: Period,
    realignments: &[Realignment],
) -> Vec<Ebb> {
    let tide = &readings[Sensors::TIDE..=Sensors::TIDE];
    let ebb = |(high, low): (Turn, Turn)| {
        let late =
            realignments.iter().find(|realignment| realignment.period.contains(high.instant));
        let [forces_late, fill_late, movement_late] =
            late.map_or([0.0; 3], |late| [late.forces, late.fill, late.movement]);
        let change = |columns: Range<usize>, from: Turn, to: Turn, late: f64| {
            let [from, to] = [from, to]
                .map(|turn| values_at(&readings[columns.clone()], turn.instant.plus(late)));
            to.iter().zip(from).map(|(to, from)| to - from).collect()
        };

        let duration = low.instant.since(high.instant);
        let period = if duration > DIURNAL_EBB { 2.0 * M2 } else { M2 };
        let start = high.instant.plus(0.5 * (duration - period));
        let sea = amplitude_over_cycle(tide, start, period);
        let [force, fill, movement] =
            [sensors.gauge_columns(), sensors.piezometer_columns(), sensors.displacement_columns()]
                .map(|columns| amplitude_over_cycle(&readings[columns], start, period));
        let lag = |effect: Complex<f64>, cause: Complex<f64>| {
            (cause * effect.conj()).arg() / TAU * period
        };
        Ebb {
            high_water: high.instant,
            low_water: low.instant,
            drift: 0.0,
            head: f64::NAN,
            range: high.level - low.level,
            coefficient: sensors
                .coefficient_column()
                .map_or(f64::NAN, |column| nearest(&readings[column], high.instant)),
            fill_falls: change(sensors.piezometer_columns(), low, high, fill_late),
            gains: change(sensors.gauge_columns(), high, low, forces_late),
            movements: change(sensors.displacement_columns(), high, low, movement_late),
            lags: Lags {
                force: lag(force, -sea),
                fill: lag(fill, sea),
                movement: lag(movement, -sea),
                force_after_head: lag(force, fill - sea),
                force_ratio: force.norm() / sea.norm(),
                fill_ratio: fill.norm() / sea.norm(),
            },
        }
    };
    falling_tides(&tide[0])
        .into_par_iter()
        .filter(|(high, _)| stretch.contains(high.instant))
        .map(ebb)
        .collect()
}

/// The mean complex amplitude over one cycle, of the channels that cover it; NaN if none does.
fn amplitude_over_cycle(channels: &[Series], start: Instant, period: f64) -> Complex<f64> {
    /// Evenly spaced instants at which the cycle is sampled.
    const POINTS: usize = 8;
    let (mut sum, mut count) = (Complex::new(0.0, 0.0), 0.0);
    for logger in channels.chunk_by(|a, b| std::sync::Arc::ptr_eq(&a.times, &b.times)) {
        let times = &logger[0].times;
        let points: Option<Vec<_>> = (0..POINTS)
            .map(|point| {
                let turn = point as f64 / POINTS as f64;
                let instant = start.plus(turn * period);
                let row = times.partition_point(|&time| time <= instant).checked_sub(1)?;
                let step = Some(times.get(row + 1)?.since(times[row]))
                    .filter(|&step| step <= LONGEST_STEP)?;
                Some((row, instant.since(times[row]) / step, Complex::cis(-TAU * turn)))
            })
            .collect();
        let Some(points) = points else { continue };
        for Series { values, .. } in logger {
            let terms = points.iter().map(|&(row, along, phase)| {
                phase * (values[row] + along * (values[row + 1] - values[row]))
            });
            let amplitude: Complex<f64> = terms.sum();
            if !amplitude.is_nan() {
                (sum, count) = (sum + amplitude, count + 1.0);
            }
        }
    }
    sum / count
}

/// The table's value for the high water within half a tide of this one.
fn nearest(table: &Series, high_water: Instant) -> f64 {
    table
        .rows(Period { from: high_water.plus(-0.5 * M2), until: high_water.plus(0.5 * M2) })
        .min_by_key(|&row| (table.times[row].0 - high_water.0).abs())
        .map_or(f64::NAN, |row| table.values[row])
}
