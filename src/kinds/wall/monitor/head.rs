//! The law of a year's highest head across the wall: of the fill less the sea, and not of each apart.

use std::ops::Range;

use super::sensors::Record;
use crate::assessment::law::fitted::SHORTEST_YEARS;
use crate::monitoring::tidal::HOURS;
use crate::numeric::statistics::{quantile, sorted};
use crate::probability::Law;
use crate::statistics::extremes::{self, Selection};
use crate::statistics::fit::{Fit, Model, Sample};
use crate::statistics::posterior::{OfExtremes, Span};
use crate::statistics::predictive::UncertainLaw;
use crate::statistics::record;
use crate::units::HOUR;

/// Two stretches of time are compared by this quantile of their daily highs, which springs reach.
const HIGH: f64 = 0.9;

/// One piezometer's, hour by hour.
pub(super) struct Heads(Vec<f64>);

#[derive(Clone)]
pub(in crate::kinds::wall) struct HeadLaw {
    pub piezometer: String,
    /// With the error of its fit.
    pub law: Law,
    pub peaks: usize,
    pub years: f64,
    pub highest: f64,
}

impl Heads {
    pub fn new(record: &Record, piezometer: usize, tide: usize) -> Self {
        Self(
            record.hours[piezometer]
                .iter()
                .zip(&record.hours[tide])
                .map(|(fill, sea)| f64::from(fill - sea))
                .collect(),
        )
    }

    pub fn on(&self, days: Range<usize>) -> &[f64] {
        &self.0[HOURS * days.start..HOURS * days.end]
    }

    pub fn daily_highs(&self, days: Range<usize>) -> impl Iterator<Item = f64> {
        self.on(days).chunks(HOURS).map(|own| own.iter().copied().fold(f64::NAN, f64::max))
    }

    pub fn high(&self, days: Range<usize>) -> f64 {
        quantile(&sorted(self.daily_highs(days)), HIGH)
    }

    /// Exponential peaks over a threshold, on so many of the first `days`. A tide bounds the head
    /// more than that law does. `None` on a record that misses a season.
    pub fn law(&self, record: &Record, days: usize, piezometer: &str) -> Option<HeadLaw> {
        let timed = self
            .on(0..days)
            .iter()
            .enumerate()
            .map(|(hour, &own)| (record.start_of(0).plus(hour as f64 * HOUR), own));
        let heads = record::Record::new(timed.filter(|own| !own.1.is_nan()), None);
        let (years, separation) = (heads.years(), Selection::default().separation);
        let threshold = extremes::choose_threshold(&heads.readings, years, separation)
            .filter(|_| years >= SHORTEST_YEARS)?;
        let peaks = Vec::from_iter(
            extremes::peaks(&heads.readings, threshold, separation).iter().map(|own| own.value),
        );
        let (model, sample) =
            (Model::Exponential, Sample { values: &peaks, over: Some((threshold, years)) });
        let Fit { best, law, .. } = Fit::new(model, sample).ok()?;
        let (yearly, posterior) =
            (law.largest_peak(best.rate_per_y?).ok()?, OfExtremes::new(model, sample, best.shape)?);
        Some(HeadLaw {
            piezometer: piezometer.to_owned(),
            law: UncertainLaw::of_extremes(yearly, best, &posterior, Span::Years(1.0))?.law(None),
            peaks: peaks.len(),
            highest: peaks.iter().copied().fold(f64::MIN, f64::max),
            years,
        })
    }
}
