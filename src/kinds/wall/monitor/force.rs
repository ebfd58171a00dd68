//! The level of the forces on the baseline, as one observation for each row of anchors.
//!
//! However long the record, it is one wall under one history, so its readings do not average the
//! model's error away.

use serde::Serialize;

use super::sensors::{Record, Sensors};
use super::service::Service;
use crate::kinds::wall::design::Measurement;
use crate::kinds::wall::model::{BACK, FRONT, Stage};
use crate::numeric::statistics::{Regression, mean, mean_and_sd, sorted};

struct Options {
    /// The error of the gauges' calibration and zero, as a share of the force.
    calibration: f64,
    /// The scatter between anchors is taken as at least this share.
    least_scatter: f64,
    /// The share of the tides' ratchet that is in doubt.
    ratchet_error: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { calibration: 0.04, least_scatter: 0.08, ratchet_error: 0.5 }
    }
}

#[derive(Clone, Serialize)]
pub(in crate::kinds::wall) struct MeasuredForce {
    /// The row, counted from 1.
    pub anchor: usize,
    pub gauges: usize,
    /// At the water levels of the stage of service, and the baseline's mean temperature.
    pub force_kn_m: f64,
    /// What the tides have added to it, as a factor.
    pub ratchet: f64,
    /// Of the force without that.
    pub sd_kn_m: f64,
}

impl MeasuredForce {
    /// `fill` is the water behind, hour by hour; it is empty without a piezometer.
    pub(super) fn new(
        (sensors, record): (&Sensors, &Record),
        gauges: &[usize],
        fill: &[f64],
        (service, stage): (&Service<'_>, &Stage),
    ) -> Option<Self> {
        let (options, row) = (Options::default(), sensors.gauges[*gauges.first()?].row);
        let hours = |column| {
            Vec::from_iter(
                record.hours_of(column, record.baseline.clone()).iter().map(|&own| f64::from(own)),
            )
        };
        let (sea, air) = (hours(sensors.tide_column()), sensors.temperature_column().map(hours));
        let air =
            air.filter(|own| 2 * sorted(own.iter().copied()).len() > own.len()).unwrap_or_default();
        let [back, front] = [BACK, FRONT].map(|side| stage.sides[side].water);
        let drivers = |hour: usize| {
            [
                sea[hour],
                fill.get(hour).copied().unwrap_or(back),
                air.get(hour).copied().unwrap_or(0.0),
            ]
        };
        let usual_air = mean((0..sea.len()).map(|hour| drivers(hour)[2]));
        let force = |&gauge: &usize| {
            let fit = Regression::fit(
                hours(gauge).into_iter().enumerate().map(|(hour, own)| (drivers(hour), own)),
            )?;
            Some(fit.at([front, back, usual_air]) / sensors.gauges[gauge].spacing)
        };
        let forces = Vec::from_iter(gauges.iter().filter_map(force));
        let (force, scatter) = mean_and_sd(&forces);

        // Without a piezometer there is none, and a force taken as it is errs on the safe side.
        let ratchet =
            Some(service.ratchet(row)).filter(|own| own.is_finite()).unwrap_or(1.0).max(1.0);
        let of_mean = (scatter / force).max(options.least_scatter) / (forces.len() as f64).sqrt();
        let share =
            of_mean.hypot(options.calibration).hypot(options.ratchet_error * (ratchet - 1.0));
        (force > 0.0).then(|| Self {
            anchor: row + 1,
            gauges: forces.len(),
            force_kn_m: force / 1e3,
            ratchet,
            sd_kn_m: share * force / ratchet / 1e3,
        })
    }

    pub fn in_stage(&self, stage: usize) -> Measurement {
        let (force, sd) = (1e3 * self.force_kn_m / self.ratchet, 1e3 * self.sd_kn_m);
        Measurement { stage, anchor: self.anchor - 1, force, sd }
    }
}
