//! Which columns date the rows, and the clock that they state.

mod clock_column;
mod columns;
mod paired;

use std::collections::HashSet;

use super::cells::{is_missing, text};
use super::dialect::Dialect;
use super::grid::{Grid, is_moment};
use super::heading;
use super::notation::is_reading;
use super::time::{Field, TimeColumns};
use crate::ingest::clock::{self, Clock, HOUR, Zone};
use crate::ingest::encoding::has_word;
use crate::ingest::frame::Dating;
use crate::ingest::{DateOrder, Options, ReadError};

/// Words of the times at which a row was handled, or of something else than its reading.
const BOOKKEEPING: &str = "received receipt reception recu created creation updated update modified \
                           maj inserted insert imported import exported export uploaded upload \
                           ingested ingest ingestion transmitted transmission sent server prod \
                           publication published validation validated calibration calibrated \
                           installed changed last seen previous next max maximum min minimum peak tmx tmn";

/// Columns that share their times: all of a table's, unless each channel has a time of its own.
#[derive(Clone)]
pub(super) struct Timeline {
    pub time: TimeColumns,
    pub columns: std::ops::Range<usize>,
}

/// At least one, which has no fields if the rows are undated.
pub(super) fn find(
    grid: &Grid<'_>,
    dialect: &Dialect,
    options: &Options,
) -> Result<Vec<Timeline>, ReadError> {
    let whole = |time| Ok(vec![Timeline { time, columns: 0..grid.width }]);
    let mut search = Search {
        grid,
        dialect,
        allowed: (0..grid.width).collect(),
        insisted: false,
        overruled: options.own_clock,
    };
    if !options.time.is_empty() {
        let named = options.time.iter().map(|name| grid.named_by_user(name, "time"));
        search = Search { allowed: named.collect::<Result<_, _>>()?, insisted: true, ..search };
        let found = search.candidates().into_iter().next().unwrap_or_else(|| search.in_parts());
        let found = search.with_clock(found);
        if !search.allowed.iter().all(|&at| found.uses(at)) {
            let cause = "the columns that `time` names do not read as a date and a time";
            return Err(ReadError::new(cause, "docs/formats.md lists the spellings that are read"));
        }
        return whole(found);
    }
    if !dialect.time.is_empty() {
        return whole(TimeColumns::new(dialect.time.clone()));
    }
    let candidates = search.candidates();
    if !dialect.is_makers
        && let Some(timelines) = search.paired(&candidates)
    {
        return Ok(timelines);
    }
    let found = search.choose(candidates).unwrap_or_else(|| search.with_clock(search.in_parts()));
    search.refuse_unread(&found)?;
    whole(found)
}

impl TimeColumns {
    /// What stands over its columns in the header.
    pub(super) fn headings<'a>(&'a self, grid: &'a Grid<'_>) -> impl Iterator<Item = &'a String> {
        let dates = self.fields.iter().filter(|(_, field)| !matches!(field, Field::Offset { .. }));
        dates.flat_map(|&(at, _)| [grid.names.get(at), grid.units.get(at)]).flatten()
    }

    /// The clock that its first row, its columns or their headings state.
    pub(super) fn zone(&self, grid: &Grid<'_>) -> Zone {
        let place = self.fields.iter().find_map(|(_, field)| match field {
            Field::Place(place) => Some(Zone::Stated(Clock::Legal(place))),
            _ => None,
        });
        match grid.sample.iter().find_map(|row| self.in_any_order(row)) {
            Some((_, Some(_))) => Zone::PerRow,
            _ => self
                .headings(grid)
                .map(|text| Zone::from_text(text))
                .chain(place)
                .fold(Zone::Unstated, Zone::or),
        }
    }

    /// A row's time, before the order of its date is settled.
    fn in_any_order(&self, row: &[&[u8]]) -> Option<(i64, Option<i64>)> {
        let read = |order| Self { order, ..self.clone() }.read(|at| row[at]);
        self.read(|at| row[at]).or_else(|| read(DateOrder::Mdy)).or_else(|| read(DateOrder::Ymd))
    }
}

struct Search<'a> {
    grid: &'a Grid<'a>,
    dialect: &'a Dialect,
    allowed: Vec<usize>,
    /// Whether the user has said that the allowed columns are times.
    insisted: bool,
    /// Whether the user's clock holds against those of other columns.
    overruled: bool,
}

impl Search<'_> {
    /// Adds the column that gives each row's offset or zone, if the times do not state their own.
    fn with_clock(&self, mut found: TimeColumns) -> TimeColumns {
        let grid = self.grid;
        if !self.overruled
            && found.dating(&grid.sample) == Dating::Time
            && found.zone(grid) == Zone::Unstated
        {
            let mut free = (0..grid.width)
                .filter(|at| !found.uses(*at) && (self.insisted || self.allowed.contains(at)));
            let column = free
                .find_map(|at| Some((at, clock_column::field(grid, self.dialect, &found, at)?)));
            found.fields.extend(column);
        }
        found
    }

    fn distinct(&self, time: &TimeColumns) -> usize {
        let times = self.grid.sample.iter().filter_map(|row| time.in_any_order(row));
        times.collect::<HashSet<_>>().len()
    }

    fn heading(&self, time: &TimeColumns) -> &str {
        self.grid.name(time.fields[0].0)
    }

    fn is_bookkeeping(&self, time: &TimeColumns) -> bool {
        has_word(self.heading(time), BOOKKEEPING)
    }

    /// The first that moves from reading to reading, and is neither a date of receipt nor the like.
    /// A column of the same instants in UTC takes its place, if it states no clock itself.
    fn choose(&self, mut candidates: Vec<TimeColumns>) -> Option<TimeColumns> {
        let grid = self.grid;
        let own = candidates.iter().filter(|time| !self.is_bookkeeping(time));
        let most = own.map(|time| self.distinct(time)).max().unwrap_or(0).max(2);
        candidates.sort_by_cached_key(|time| {
            let is_titled = heading::is_time(self.heading(time));
            let moves = 2 * self.distinct(time) > most || self.dialect.is_makers;
            (
                !moves,
                // Some platforms date a reading by its creation.
                (
                    self.is_bookkeeping(time),
                    self.is_bookkeeping(time) && !has_word(self.heading(time), "created"),
                ),
                time.dating(&grid.sample) < Dating::Time,
                !is_titled,
            )
        });
        let found = self.with_clock(candidates.first()?.clone());
        let is_twin = |other: &&TimeColumns| {
            let apart = |row: &Vec<&[u8]>| {
                let ((local, _), (utc, offset)) =
                    found.in_any_order(row).zip(other.in_any_order(row))?;
                clock::offset_in_hours((local - utc + offset.unwrap_or(0)) as f64 / HOUR as f64)
            };
            [Zone::UTC, Zone::PerRow].contains(&other.zone(grid))
                && !self.is_bookkeeping(other)
                && grid.sample.iter().filter_map(apart).count() == grid.sample.len()
                && grid.sample.iter().filter_map(apart).collect::<HashSet<_>>().len() <= 2
        };
        let twin = candidates[1..]
            .iter()
            .find(is_twin)
            .filter(|_| !self.overruled && found.zone(grid) == Zone::Unstated);
        Some(twin.cloned().map_or(found, |mut twin| {
            if twin.zone(grid) == Zone::UTC {
                twin.fields.push((twin.fields[0].0, Field::Utc));
            }
            twin
        }))
    }

    /// Refuses a table whose rows have dates or times of day that were not read.
    fn refuse_unread(&self, found: &TimeColumns) -> Result<(), ReadError> {
        let (grid, dating) = (self.grid, found.dating(&self.grid.sample));
        let is_dated = |cell: &[u8]| {
            let numbers = cell.split(|c| !c.is_ascii_digit()).filter(|run| !run.is_empty()).count();
            !is_reading(cell) && (is_moment(cell) || numbers > 2 && cell.contains(&b':'))
        };
        let is_unread = |at: &usize| {
            let name = grid.name(*at);
            let is_worded = grid.mostly(*at, |cell| !is_reading(cell) && !is_missing(cell));
            let is_named = name.is_empty() == grid.names.is_empty();
            match dating {
                _ if found.uses(*at) => false,
                Dating::None => {
                    heading::is_time(name)
                        && (self.dialect.is_makers || !grid.cells(*at).any(is_reading))
                        || is_named && grid.mostly(*at, is_dated)
                }
                Dating::Day => {
                    is_worded
                        && has_word(name, "time heure zeit uhrzeit tijd")
                        && !has_word(name, BOOKKEEPING)
                        && 2 * self.distinct(found) <= grid.sample.len()
                }
                _ => false,
            }
        };
        let Some(at) = (0..grid.width).find(is_unread) else { return Ok(()) };
        let what = if dating == Dating::None { "a date" } else { "a time of day" };
        Err(ReadError::at(
            grid.first_line(),
            format!("\"{}\" does not read as {what}", text(grid.sample[0][at])),
            "export dates as 2021-06-30 14:05:00, or name their columns with `time`; docs/formats.md \
             lists the other spellings",
        ))
    }
}
