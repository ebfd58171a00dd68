//! The time that some columns give to a row.

use crate::ingest::clock::{self, DAY, MILLISECOND, MINUTE, SECOND};
use crate::ingest::frame::Dating;
use crate::ingest::number::either;
use crate::ingest::stamp::{self, DateOrder, Stamp, time_of_day};
use crate::ingest::zones::LegalTime;

/// 1899-12-30, from which a spreadsheet counts.
pub(super) const SPREADSHEET_EPOCH: i64 = -25_569 * DAY;
/// The most microseconds that a count may stand for: about five centuries.
const MAX_COUNT: f64 = 1.6e16;
/// No year, month, day or `hhmm` has more than four digits.
const MAX_FIELD: f64 = 9999.0;

/// What one column gives to the time of a row.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::ingest) enum Field {
    Stamp,
    Compact,
    /// Six or eight digits, in the order that the heading states.
    PackedDate(DateOrder),
    /// A count of this many microseconds since the given instant.
    Count {
        unit: i64,
        origin: i64,
    },
    /// Unix time in nanoseconds.
    Nanoseconds,
    Year,
    Month,
    Day,
    DayOfYear,
    Time,
    Meridiem,
    Hour,
    HourMinute,
    Minute,
    Second,
    Millisecond,
    /// `hhmmss`, or `hh.mm.ss`.
    HourMinuteSecond,
    /// A spreadsheet's fraction of a day.
    DayFraction,
    /// The row's offset from UTC: in words, or as a number of which this many make an hour.
    Offset {
        per_hour: f64,
        /// The format's own abbreviations.
        zones: &'static [(&'static str, i64)],
    },
    /// A column that names this place on every row.
    Place(&'static LegalTime),
    /// Says that this column is in UTC.
    Utc,
}

/// A time of day, which a spreadsheet or a database may write on its own first day.
pub(super) fn time_in_column(cell: &[u8]) -> Option<(i64, Option<i64>)> {
    time_of_day(cell).or_else(|| {
        let stamp = Stamp::parse(cell)?;
        let days = [DateOrder::Dmy, DateOrder::Mdy].map(|order| stamp.midnight(order));
        let is_first = |day: &i64| (SPREADSHEET_EPOCH..=SPREADSHEET_EPOCH + 2 * DAY).contains(day);
        days.iter().flatten().any(is_first).then_some((stamp.time.unwrap_or(0), None))
    })
}

fn hour_minute_second(cell: &[u8]) -> Option<i64> {
    let digits = String::from_iter(cell.iter().filter(|&&c| c != b'.').map(|&c| char::from(c)));
    stamp::unpacked(digits.parse().ok()?, 6)
}

#[derive(Clone, Debug)]
pub(in crate::ingest) struct TimeColumns {
    pub fields: Vec<(usize, Field)>,
    pub order: DateOrder,
}

impl TimeColumns {
    pub fn new(fields: Vec<(usize, Field)>) -> Self {
        Self { fields, order: DateOrder::Dmy }
    }

    pub fn uses(&self, column: usize) -> bool {
        self.fields.iter().any(|&(at, _)| at == column)
    }

    pub fn dating(&self, sample: &[Vec<&[u8]>]) -> Dating {
        let timed = |at: usize, read: fn(&[u8]) -> Option<Stamp>| {
            let timed = sample.iter().any(|row| read(row[at]).is_some_and(|s| s.time.is_some()));
            if timed { Dating::Time } else { Dating::Day }
        };
        let dating = |&(at, field): &(usize, Field)| match field {
            Field::Stamp => timed(at, Stamp::parse),
            Field::Compact => timed(at, Stamp::compact),
            Field::Offset { .. } | Field::Place(_) | Field::Utc => Dating::None,
            Field::Year | Field::Month => Dating::Year,
            Field::Day | Field::DayOfYear | Field::PackedDate(_) => Dating::Day,
            _ => Dating::Time,
        };
        self.fields.iter().map(dating).max().unwrap_or(Dating::None)
    }

    /// The row's time as written, and its offset if it carries one.
    pub fn read<'a>(&self, cell: impl Fn(usize) -> &'a [u8]) -> Option<(i64, Option<i64>)> {
        let (mut date, mut time, mut offset) = (None, 0, None);
        let (mut year, mut month, mut day) = (0, 1, 1);
        for &(at, field) in &self.fields {
            let cell = cell(at);
            let real = |limit: f64| either(cell).filter(|x| (0.0..=limit).contains(x));
            let whole = || real(MAX_FIELD).filter(|x| x.fract() == 0.0).map(|x| x as u32);
            match field {
                Field::Stamp | Field::Compact => {
                    let read = if field == Field::Stamp { Stamp::parse } else { Stamp::compact };
                    let stamp = read(cell)?;
                    (date, offset) = (Some(stamp.written(self.order)?), stamp.offset);
                }
                Field::Count { unit, origin } => {
                    let micros = real(MAX_COUNT / unit as f64)? * unit as f64;
                    // A spreadsheet's fraction of a day is good to the second only.
                    let grain = if unit == DAY { SECOND } else { MILLISECOND };
                    date = Some(origin + (micros / grain as f64).round() as i64 * grain);
                    offset = (origin == 0).then_some(0);
                }
                Field::PackedDate(order) => date = Some(stamp::packed_date(cell, order)?),
                Field::Nanoseconds => {
                    let millis = (real(1e3 * MAX_COUNT)? / 1e6).round() as i64;
                    (date, offset) = (Some(millis * MILLISECOND), Some(0));
                }
                Field::Year => year = whole()?,
                Field::Month => month = whole()?,
                Field::Day => day = whole()?,
                Field::DayOfYear => date = Some(stamp::day_of_year(year, whole()?)?),
                Field::Time => {
                    let own;
                    (time, own) = time_in_column(cell)?;
                    offset = own.or(offset);
                }
                Field::Meridiem => time = stamp::meridiem(time, cell)?,
                // "10.30" could be half past ten or 10:18, so an hour is whole.
                Field::Hour => time = stamp::hour_minute(whole()?, 0)?,
                Field::HourMinute => time = stamp::hour_minute(whole()? / 100, whole()? % 100)?,
                Field::Minute => time += i64::from(whole().filter(|&m| m < 60)?) * MINUTE,
                Field::Second => time += (real(60.0)? * 1e6).round() as i64,
                Field::Millisecond => time += (real(999.0)? * 1e3).round() as i64,
                Field::HourMinuteSecond => time = hour_minute_second(cell)?,
                Field::DayFraction => time = (real(1.0)? * 86_400.0).round() as i64 * SECOND,
                Field::Offset { per_hour, zones } => {
                    let hours = either(cell).and_then(|x| clock::offset_in_hours(x / per_hour));
                    let own =
                        zones.iter().find(|(name, _)| name.as_bytes() == cell).map(|own| own.1);
                    offset = Some(hours.or(own).or_else(|| clock::offset_of_row(cell))?);
                }
                Field::Place(place) if place.name.as_bytes().eq_ignore_ascii_case(cell) => {}
                Field::Place(_) => return None,
                Field::Utc => offset = Some(0),
            }
        }
        Some((date.or_else(|| stamp::midnight(year, month, day))? + time, offset))
    }
}
