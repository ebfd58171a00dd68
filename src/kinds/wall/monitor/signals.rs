//! Two numbers a day for each gauge and each piezometer, and what has changed in them.

use std::ops::Range;

use super::causes::{Cause, Causes};
use super::sensors::{Record, Sensors};
use crate::monitoring::tidal::fill::Misreading;
use crate::monitoring::tidal::{Daily, Drivers, HOURS, Offset, Wave, lagged};
use crate::monitoring::{self, Diagnosis, Family, Floors, Form, Repair, Signal, Signals};
use crate::numeric::statistics::median;

/// The least noise of a gauge's swing. The soil is stiffer under small tides and in dry seasons.
const SWING: Floors = Floors {
    shared: 0.03,
    shape: 0.01,
    own: 0.02,
    unseen_seasons: 0.08,
    unseen_local: 0.03,
    creep: 0.005,
    drift: 0.0,
    misfit: 0.15,
};
/// Of its level.
const LEVEL: Floors = Floors {
    shared: 0.008,
    shape: 0.004,
    own: 0.006,
    unseen_seasons: 0.04,
    unseen_local: 0.03,
    creep: 0.005,
    drift: 0.003,
    misfit: 0.15,
};
/// Of a piezometer's swing.
const FILL: Floors =
    Floors { shared: 0.05, shape: 0.0, own: 0.03, unseen_seasons: 0.1, creep: 0.0, ..SWING };
/// Of its level, in metres: one winter does not show how wet the next may be.
const WATER: Floors = Floors { shared: 0.08, own: 0.03, unseen_seasons: 0.2, drift: 0.01, ..FILL };

struct Options {
    /// Days over which the soil follows the air's temperature.
    soil_lag: f64,
    /// A gauge follows the tide if that explains this share of its hourly changes on the baseline.
    least_coherence: f64,
    /// The days of baseline on which the clock is checked.
    clock_days: usize,
    /// A smaller offset may be the soil's own delay.
    least_offset_minutes: i32,
    /// A piezometer is questioned if it moves under this share of what seepage gives at its lag.
    least_size: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            soil_lag: 30.0,
            least_coherence: 0.3,
            clock_days: 120,
            least_offset_minutes: 50,
            least_size: 0.7,
        }
    }
}

/// How a gauge stood on the baseline.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Health {
    Follows,
    /// It shows no tide, where others do.
    Slack,
    /// Its force is not above zero, or falls with the sea.
    Reversed,
    /// It has no reading then.
    Silent,
}

pub(in crate::kinds::wall) struct Surveillance {
    pub diagnosis: Diagnosis<Cause>,
    pub(super) gauges: Vec<Health>,
    pub(super) piezometers: Vec<Option<Misreading>>,
    /// Whether each piezometer follows the sea too soon for how little it moves.
    pub(super) early: Vec<bool>,
    /// By how many minutes the forces are stamped off the tide.
    pub(super) offset: Option<i32>,
}

/// The signals of the sensor in a column: its swing, and its level.
pub(in crate::kinds::wall) fn signals_of(sensors: &Sensors, column: usize) -> [usize; 2] {
    match sensors.gauges.len() {
        gauges if column < gauges => [column, gauges + column],
        gauges => [gauges + column, sensors.tide_column() + column],
    }
}

impl Surveillance {
    /// `None` if the baseline holds too few hours of both the tide and the forces.
    pub(super) fn new(causes: &Causes<'_>, repairs: &[usize], record: &Record) -> Option<Self> {
        let (options, sensors, baseline) = (Options::default(), causes.sensors, &record.baseline);
        let (days, first_day) = (record.days.len(), record.start_of(0));
        let drivers = |days: Range<usize>| {
            let air = sensors.temperature_column().map(|own| record.hours_of(own, days.clone()));
            Drivers::new(first_day, record.hours_of(sensors.tide_column(), days), air)
        };
        let (whole, columns) = (drivers(0..days), &record.hours[..sensors.gauges.len()]);
        let wave = Wave::fit(&whole, columns, baseline.clone())?;
        let mut forces = wave.daily(columns);
        let sign = wave.lead().cos().signum();
        let health = |own: &Daily| {
            let usual = |values: &[f64]| median(values[baseline.clone()].iter().copied());
            match (usual(&own.coherence), usual(&own.level)) {
                (coherence, _) if coherence.is_nan() => Health::Silent,
                (coherence, _) if coherence < options.least_coherence => Health::Slack,
                (_, level) if level <= 0.0 || sign * usual(&own.in_step) < 0.0 => Health::Reversed,
                _ => Health::Follows,
            }
        };
        let gauges = Vec::from_iter(forces.iter().map(health));
        for (daily, _) in forces.iter_mut().zip(&gauges).filter(|own| *own.1 != Health::Follows) {
            *daily = Daily::absent(days);
        }
        let hours = &record.hours[sensors.piezometer_columns()];
        let piezometers =
            Vec::from_iter(hours.iter().map(|own| wave.against_sea(own).and_then(Misreading::of)));
        let is_early = |(size, lag): (f64, f64)| size < options.least_size * (-lag.max(0.0)).exp();
        let early =
            Vec::from_iter(hours.iter().map(|own| wave.against_sea(own).is_some_and(is_early)));
        let follow = |(hours, fault): (&Vec<f32>, &Option<Misreading>)| {
            let own = std::slice::from_ref(hours);
            let wave = Wave::fit(&whole, own, baseline.clone()).filter(|_| fault.is_none());
            wave.map_or_else(|| Daily::absent(days), |wave| wave.daily(own).remove(0))
        };
        let fills = Vec::from_iter(hours.iter().zip(&piezometers).map(follow));

        let heat = sensors.temperature_column().map_or_else(Vec::new, |column| {
            let air = Vec::from_iter(record.days.iter().map(|day| day.channels[column].mean));
            [lagged(&air, options.soil_lag), air]
                .map(|own| own.into_iter().map(f64::from).collect())
                .into()
        });
        let size = || vec![wave.sizes.iter().map(|size| size.ln()).collect()];
        let family = |form, floors, covariates, of: &[Daily], values: fn(&Daily) -> Vec<f64>| {
            let signals = of
                .iter()
                .enumerate()
                .map(|(rank, own)| Signal { position: rank as f64, values: values(own) });
            Family { form, floors, seasonal: true, covariates, signals: signals.collect() }
        };
        let level: fn(&Daily) -> Vec<f64> = |own| own.level.clone();
        let families = vec![
            // The size of the swing, whatever its phase: a clock that slips then moves nothing.
            family(Form::Ratio, SWING, size(), &forces, Daily::amplitudes),
            family(Form::Ratio, LEVEL, heat, &forces, level),
            family(Form::Ratio, FILL, size(), &fills, Daily::amplitudes),
            family(Form::Difference, WATER, Vec::new(), &fills, level),
        ];
        let signals = Signals { first_day, days, families };
        let repair = |(&day, &column): (&usize, &usize)| Repair {
            day,
            sensors: vec![signals_of(sensors, column).into()],
        };
        let repairs = Vec::from_iter(repairs.iter().zip(&causes.repaired).map(repair));
        let diagnosis = monitoring::diagnose(
            causes,
            &signals,
            baseline.clone(),
            &repairs,
            &monitoring::Options::default(),
        );

        let checked = baseline.end.min(options.clock_days);
        let sound = (0..gauges.len()).filter(|&own| gauges[own] != Health::Slack);
        let sound = Vec::from_iter(sound.map(|own| &record.hours[own][..HOURS * checked]));
        let offset = match Offset::find(&drivers(0..checked), &sound, |_| true) {
            Offset::Located(minutes) | Offset::Vague(minutes) => {
                Some(minutes).filter(|own| own.abs() >= options.least_offset_minutes)
            }
            Offset::Unknown => None,
        };
        Some(Self { diagnosis, gauges, piezometers, early, offset })
    }
}
