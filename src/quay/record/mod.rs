//! The readings reduced to what the method needs: one row an ebb and one row a day.
//!
//! A long record is reduced a stretch at a time, so it never has to be in memory whole.

mod days;
mod ebbs;
mod stencil;
mod turns;

use serde::{Deserialize, Serialize};

pub(crate) use days::{Absence, Day, Tally};
pub(crate) use ebbs::{Ebb, Realignment};

use super::model::{Exclusion, Sensors};
use crate::series::{Period, Series};
use crate::units::DAY;

/// Readings needed on each side of a stretch, to finish its last ebb and screen its edges.
pub(crate) const MARGIN: f64 = 2.0 * DAY;

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub(crate) struct Record {
    pub ebbs: Vec<Ebb>,
    pub days: Vec<Day>,
    /// One for each channel.
    pub tallies: Vec<Tally>,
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
        let mut tallies = Vec::new();
        let mut columns = Vec::new();
        for (series, name) in readings.iter_mut().zip(sensors.names()) {
            let excluded: Vec<Period> =
                exclusions.iter().filter_map(|exclusion| exclusion.on(name)).collect();
            let (column, tally) = days::set_aside_and_summarise(series, stretch, &excluded);
            columns.push(column);
            tallies.push(tally);
        }
        let days = days::starts(stretch)
            .enumerate()
            .map(|(row, start)| Day {
                start,
                channels: columns.iter().map(|column| column[row]).collect(),
            })
            .collect();
        Self { ebbs: ebbs::measure(sensors, &readings, stretch, realignments), days, tallies }
    }

    /// Appends the stretch that follows.
    pub fn extend(&mut self, next: Self) {
        self.ebbs.extend(next.ebbs);
        self.days.extend(next.days);
        self.tallies.resize_with(next.tallies.len(), Tally::default);
        for (total, tally) in self.tallies.iter_mut().zip(next.tallies) {
            total.add(tally);
        }
    }
}
