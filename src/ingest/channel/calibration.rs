//! From raw readings to engineering values.

use super::Channel;
use crate::series::{Instant, Series};
use crate::units::{GRAVITY, Unit};

/// The steps from a reading to its value, in this order. All quantities are SI.
#[derive(Clone, Debug, Default)]
pub(crate) struct Calibration {
    /// In force from this instant until the next calibration's.
    pub since: Option<Instant>,
    pub conversion: Option<Conversion>,
    pub thermal: Option<Thermal>,
    /// The rod's EA, from strain to force.
    pub rigidity: Option<f64>,
    pub submersion: Option<Submersion>,
    /// Added last: a zero, a sensor's elevation or a shift of datum.
    pub offset: f64,
}

/// A calibration sheet's polynomial, in the reading as the export writes it.
#[derive(Clone, Debug)]
pub(crate) struct Conversion {
    /// The export's unit.
    pub reading: Unit,
    /// Whether the reading is a frequency to be turned into digits, f²/1000.
    pub digits: bool,
    /// Taken from the reading first.
    pub zero: f64,
    /// From the constant term up.
    pub coefficients: Vec<f64>,
    pub result: Unit,
}

/// Adds `coefficient · (T − reference)`.
#[derive(Clone, Debug)]
pub(crate) struct Thermal {
    pub temperature: Channel,
    pub coefficient: f64,
    pub reference: f64,
}

/// From a pressure, or a head of fresh water, to the depth of water over the sensor.
#[derive(Clone, Debug)]
pub(crate) struct Submersion {
    /// Pascals to a unit of the value.
    pub pascals: f64,
    /// The air pressure to take off an absolute reading, with its own pascals to a unit.
    pub barometer: Option<(Channel, f64)>,
    /// What the barometer reads when the sensor reads zero, in pascals: none for an absolute one.
    pub air_at_zero: f64,
    /// Whether the sensor and the barometer seem to count from different zeros, and no key says so.
    pub zero_in_doubt: bool,
    pub density: f64,
    /// Of the sensor. It is part of the calibration's offset.
    pub elevation: f64,
}

impl Calibration {
    /// The other channels that it draws on: the thermometer, then the barometer.
    pub(in crate::ingest) fn companions(&self) -> [Option<&Channel>; 2] {
        let barometer = self.submersion.as_ref().and_then(|water| water.barometer.as_ref());
        [
            self.thermal.as_ref().map(|thermal| &thermal.temperature),
            barometer.map(|(channel, _)| channel),
        ]
    }

    /// NaN where a companion that is needed is NaN.
    pub(super) fn apply(&self, mut value: f64, [temperature, air]: [f64; 2]) -> f64 {
        if let Some(Conversion { reading, digits, zero, coefficients, result }) = &self.conversion {
            let written = (value - reading.offset) / reading.factor;
            let x = if *digits { value * value / 1000.0 } else { written } - zero;
            value = result.to_si(coefficients.iter().rev().fold(0.0, |sum, term| sum * x + term));
        }
        if let Some(thermal) = &self.thermal {
            value += thermal.coefficient * (temperature - thermal.reference);
        }
        value *= self.rigidity.unwrap_or(1.0);
        if let Some(Submersion { pascals, barometer, air_at_zero, density, .. }) = &self.submersion
        {
            // Only the change of the air pressure since the zero is in the reading.
            let air = barometer.as_ref().map_or(0.0, |(_, pascals)| air * pascals - air_at_zero);
            value = (value * pascals - air) / (density * GRAVITY);
        }
        value + self.offset
    }

    /// Everything but the companions' readings, for fingerprints.
    pub(in crate::ingest) fn settings(&self) -> String {
        let thermal = self.thermal.as_ref().map(|t| (t.coefficient, t.reference));
        let water = self
            .submersion
            .as_ref()
            .map(|w| (w.pascals, w.density, w.air_at_zero, w.barometer.as_ref().map(|b| b.1)));
        format!("{:?}", (self.since, &self.conversion, thermal, self.rigidity, water, self.offset))
    }
}

/// Air pressure and temperature move slowly enough to be interpolated over this many seconds.
pub(super) const COMPANION_GAP: f64 = 6.0 * crate::units::HOUR;

/// A companion's value at an instant: its reading, or the line between two that are no more than
/// `max_gap` apart.
pub(super) fn companion_at(series: &Series, time: Instant, max_gap: f64) -> f64 {
    let next = series.times.partition_point(|&t| t < time);
    let near = |row: &usize| series.times[*row].since(time).abs() <= max_gap;
    let valid = |row: &usize| !series.values[*row].is_nan();
    let after = (next..series.times.len()).take_while(near).find(valid);
    let before = (0..next).rev().take_while(near).find(valid);
    match (before, after) {
        (_, Some(row)) if series.times[row] == time => series.values[row],
        (Some(a), Some(b)) if series.times[b].since(series.times[a]) <= max_gap => {
            let share = time.since(series.times[a]) / series.times[b].since(series.times[a]);
            series.values[a] + share * (series.values[b] - series.values[a])
        }
        _ => f64::NAN,
    }
}
