//! The readings reduced to what the method needs: one row an ebb, one a day and one an hour.
//!
//! A long record is reduced a stretch at a time, so it never has to be in memory whole.

mod ebbs;

use std::ops::Range;

use rayon::prelude::*;
use serde::{Deserialize, Serialize};

pub(crate) use ebbs::{Ebb, Realignment};

use super::model::Sensors;
use crate::assessment::Exclusion;
pub(crate) use crate::monitoring::days::{Absence, Day, Tally};
use crate::monitoring::{days, tidal};
use crate::series::{Instant, Mask, Period, Series};
use crate::units::{DAY, HOUR};

/// Readings needed on each side of a stretch, to finish its last ebb and screen its edges.
pub(crate) const MARGIN: f64 = 2.0 * DAY;
/// Channels are lost if their last reading comes this long before the record's last day.
const LOST_AFTER: f64 = 0.5 * DAY;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    pub ebbs: Vec<Ebb>,
    pub days: Vec<Day>,
    /// One for each channel.
    pub tallies: Vec<Tally>,
    /// Each channel at every hour of `days`, on the tide's clock.
    pub hours: Vec<Vec<f32>>,
    /// What the stuck gauges read, in order of day for each gauge.
    pub held: Vec<StuckReading>,
}

/// The force that a gauge repeated on a day when it was screened out as stuck.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub(crate) struct StuckReading {
    pub gauge: usize,
    pub day: Instant,
    pub force: f64,
}

impl Record {
    /// Reduces `stretch` from readings that overrun it by [`MARGIN`], in the order of
    /// [`Sensors::names`].
    pub fn reduce(
        sensors: &Sensors,
        mut readings: Vec<Series>,
        stretch: Period,
        exclusions: &[Exclusion],
        realignments: &[Realignment],
    ) -> Self {
        let summarise = |(series, name): (&mut Series, _)| {
            let excluded: Vec<Period> =
                exclusions.iter().filter_map(|exclusion| exclusion.on(name)).collect();
            days::set_aside_and_summarise(series, stretch, &excluded)
        };
        let (columns, tallies): (Vec<_>, _) =
            readings.par_iter_mut().zip(Vec::from_iter(sensors.names())).map(summarise).unzip();
        let days: Vec<Day> = days::starts(stretch)
            .enumerate()
            .map(|(row, start)| Day {
                start,
                channels: columns.iter().map(|column| column[row]).collect(),
            })
            .collect();
        let hours = |(column, series): (usize, &Series)| {
            let hours = days
                .iter()
                .flat_map(|day| (0..tidal::HOURS).map(|hour| day.start.plus(hour as f64 * HOUR)));
            let stamped = |instant: Instant| {
                let late = realignments.iter().find(|late| late.period.contains(instant));
                instant.plus(late.map_or(0.0, |late| late.of_column(sensors, column)))
            };
            tidal::hourly(series, hours.map(stamped))
        };
        let (ebbs, hours) = rayon::join(
            || ebbs::measure(sensors, &readings, stretch, realignments),
            || readings.par_iter().enumerate().map(hours).collect(),
        );
        Self { ebbs, hours, held: Vec::new(), days, tallies }
    }

    /// The days on which the channel of that column repeated one value.
    pub fn stuck_days(&self, column: usize) -> impl Iterator<Item = Period> + '_ {
        let stuck =
            move |day: &&Day| day.channels[column].absence == Some(Absence::Masked(Mask::Stuck));
        self.days
            .iter()
            .filter(stuck)
            .map(|day| Period { from: day.start, until: day.start.plus(DAY - 1.0) })
    }

    /// The last hour at which one of these channels had a valid reading, unless that is at the end
    /// of the record, whose last hours may only be waiting for the readings that follow.
    pub fn lost_since(&self, columns: Range<usize>) -> Option<Instant> {
        let valid = |hours: &Vec<f32>| hours.iter().rposition(|value| !value.is_nan());
        let last = self.hours.get(columns)?.iter().filter_map(valid).max()?;
        let last = self.days.first()?.start.plus(last as f64 * HOUR);
        (self.days.last()?.start.since(last) > LOST_AFTER).then_some(last)
    }

    /// One record of stretches that follow one another.
    pub fn joined(stretches: Vec<Self>) -> Self {
        let days: usize = stretches.iter().map(|stretch| stretch.days.len()).sum();
        let channels = stretches.first().map_or(0, |stretch| stretch.hours.len());
        let mut whole = Self {
            ebbs: Vec::with_capacity(stretches.iter().map(|stretch| stretch.ebbs.len()).sum()),
            days: Vec::with_capacity(days),
            tallies: vec![Tally::default(); channels],
            hours: (0..channels).map(|_| Vec::with_capacity(tidal::HOURS * days)).collect(),
            held: Vec::new(),
        };
        stretches.into_iter().for_each(|next| whole.extend(next));
        whole
    }

    fn extend(&mut self, next: Self) {
        self.ebbs.extend(next.ebbs);
        self.days.extend(next.days);
        self.held.extend(next.held);
        self.hours.par_iter_mut().zip(next.hours).for_each(|(hours, next)| hours.extend(next));
        for (total, tally) in self.tallies.iter_mut().zip(next.tallies) {
            total.add(tally);
        }
    }
}
