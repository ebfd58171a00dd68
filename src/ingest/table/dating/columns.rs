//! How a column gives a date, and which other gives its time of day.

use super::Search;
use crate::ingest::clock::{DAY, MILLISECOND, SECOND};
use crate::ingest::encoding::{fold, has_word};
use crate::ingest::frame::Dating;
use crate::ingest::number::either;
use crate::ingest::stamp::{self, DateOrder, Stamp};
use crate::ingest::table::cells::is_padding;
use crate::ingest::table::heading;
use crate::ingest::table::time::{Field, SPREADSHEET_EPOCH, TimeColumns, time_in_column};

/// The counts that are taken for dates. Unix time in seconds, from 1979 to 2096:
const UNIX_SECONDS: [f64; 2] = [3e8, 4e9];
/// A spreadsheet's days, from 1954 to 2119.
const SPREADSHEET_DAYS: [f64; 2] = [2e4, 8e4];
/// From a spreadsheet's usual first day to 1904-01-01, from which some workbooks count.
const TO_1904: i64 = 1462 * DAY;
/// Usual headings, folded.
const DAYS: [&str; 10] =
    ["day", "dd", "jour", "jj", "dy", "dag", "tag", "doy", "dayofyear", "jday"];
const HOURS: [&str; 11] =
    ["hour", "hh", "hr", "heure", "uur", "hhmm", "hhmmss", "time", "zeit", "uhrzeit", "stunde"];

impl Search<'_> {
    fn within(&self, at: usize, [low, high]: [f64; 2]) -> bool {
        self.grid.mostly(at, |cell| either(cell).is_some_and(|x| (low..=high).contains(&x)))
    }

    /// The first allowed column with one of these names, as written or else folded.
    fn named(&self, names: &[&str]) -> Option<usize> {
        let bare = |at: usize| heading::name(self.grid.name(at));
        let exact = |at: &usize| names.contains(&bare(*at));
        let folded = |at: &usize| names.contains(&fold(bare(*at)).as_str());
        self.allowed
            .iter()
            .copied()
            .find(exact)
            .or_else(|| self.allowed.iter().copied().find(folded))
    }

    /// How a column gives a date, if it does.
    fn date(&self, at: usize) -> Option<Field> {
        let (grid, name) = (self.grid, self.grid.name(at));
        // A channel that has ended before the others may be padded with zeros.
        let is_date = |cell: &[u8]| Stamp::parse(cell).is_some() && time_in_column(cell).is_none();
        if !grid.is_plain(at)
            && grid.cells(at).any(is_date)
            && grid.mostly(at, |cell| is_date(cell) || is_padding(cell))
        {
            return Some(Field::Stamp).filter(|_| !self.is_dotted_time(at));
        }
        let titled = self.insisted || heading::is_time(name);
        // Whatever its name, a first column that counts up through plausible dates is one of dates.
        let counts = Vec::from_iter(grid.cells(0).filter(|_| at == 0).filter_map(either));
        let leads = counts.len() > 1
            && counts.is_sorted()
            && counts.first() < counts.last()
            && heading::unit(name).is_empty();
        let said = titled || leads || heading::mentions_time(name);
        let reads =
            |order: &DateOrder| grid.mostly(at, |cell| stamp::packed_date(cell, *order).is_some());
        let packed = heading::date_order(name).filter(reads);
        if let Some(order) = packed {
            return Some(Field::PackedDate(order));
        }
        let is_compact = |cell: &[u8]| {
            Stamp::compact(cell).and_then(|own| own.midnight(DateOrder::Ymd)).is_some()
        };
        if (said || grid.names.is_empty() && at == 0) && grid.mostly(at, is_compact) {
            return Some(Field::Compact);
        }
        // A spreadsheet may mark the thousands of `2021061321`, which is still no count of seconds.
        let is_marked = |cell: &[u8]| {
            is_compact(&Vec::from_iter(cell.iter().copied().filter(u8::is_ascii_digit)))
        };
        let may_count = said && !grid.mostly(at, is_marked);
        let unix = |per_second: f64| {
            may_count && self.within(at, UNIX_SECONDS.map(|end| end * per_second))
        };
        let days = (titled || heading::mentions_time(name))
            && (self.insisted || !heading::is_unit(&heading::unit(name)));
        let origin = SPREADSHEET_EPOCH + if self.dialect.days_from_1904 { TO_1904 } else { 0 };
        let mut units = [SECOND, MILLISECOND, 1].into_iter();
        (units
            .find(|&unit| unix((SECOND / unit) as f64))
            .map(|unit| Field::Count { unit, origin: 0 }))
        .or_else(|| unix(1e9).then_some(Field::Nanoseconds))
        .or_else(|| {
            (days && self.within(at, SPREADSHEET_DAYS))
                .then_some(Field::Count { unit: DAY, origin })
        })
    }

    /// Whether a column after the dates is written `13.05.00`, which could be taken for a date.
    fn is_dotted_time(&self, at: usize) -> bool {
        let is_dotted =
            |cell: &[u8]| matches!(cell, [.., b'.', _, _, b'.', _, _]) && cell.len() <= 8;
        at > 0
            && has_word(self.grid.name(at), "time heure zeit uhrzeit tijd ora tid aika")
            && self.grid.mostly(at, is_dotted)
            && self
                .grid
                .mostly(at - 1, |cell| Stamp::parse(cell).is_some_and(|own| own.time.is_none()))
    }

    /// Each column of dates, with the time of day that goes with it.
    pub(super) fn candidates(&self) -> Vec<TimeColumns> {
        let dates = self.allowed.iter().filter_map(|&at| Some((at, self.date(at)?)));
        dates.map(|date| self.with_time_of_day(TimeColumns::new(vec![date]))).collect()
    }

    /// A date in columns of year, month and day.
    pub(super) fn in_parts(&self) -> TimeColumns {
        let mut fields = Vec::new();
        let year = self.named(&["year", "yyyy", "yy", "yr", "annee", "an", "jaar", "jahr"]);
        if let Some(year) = year.filter(|&at| self.within(at, [0.0, f64::from(stamp::LAST_YEAR)])) {
            fields.push((year, Field::Year));
            let month = self.named(&["MM", "month", "mois", "mo", "mon", "maand", "monat", "mm"]);
            let day = self.named(&DAYS);
            fields.extend(month.map(|at| (at, Field::Month)));
            fields.extend(day.map(|at| (at, month.map_or(Field::DayOfYear, |_| Field::Day))));
        }
        self.with_time_of_day(TimeColumns::new(fields))
    }

    /// Adds the time of day to dates that have none, or only a spreadsheet's midnight.
    fn with_time_of_day(&self, mut found: TimeColumns) -> TimeColumns {
        let grid = self.grid;
        let mut times = grid.sample.iter().filter_map(|row| found.in_any_order(row));
        let is_bare = found.dating(&grid.sample) == Dating::Day;
        let Some(&(date, _)) = found.fields.last() else { return found };
        if !is_bare
            && (found.dating(&grid.sample) < Dating::Day || times.any(|(time, _)| time % DAY != 0))
        {
            return found;
        }
        let free = |at: &usize| self.allowed.contains(at) && !found.uses(*at);
        // The column beside the date first.
        let mut near = [date + 1, date.wrapping_sub(1)]
            .into_iter()
            .chain((0..grid.width).filter(|_| is_bare))
            .filter(free);
        let name = |at: usize| fold(grid.name(at));
        let beside =
            Some(date + 1).filter(|&at| free(&at) && heading::mentions_time(grid.name(at)));
        let hour =
            self.named(&HOURS).filter(free).or(beside).filter(|_| is_bare || beside.is_some());
        if let Some(at) = near.find(|&at| grid.mostly(at, |cell| time_in_column(cell).is_some())) {
            found.fields.push((at, Field::Time));
            if at + 1 < grid.width && grid.mostly(at + 1, |c| stamp::meridiem(0, c).is_some()) {
                found.fields.push((at + 1, Field::Meridiem));
            } else if grid.name(at + 1) == "ms" && self.within(at + 1, [0.0, 999.0]) {
                found.fields.push((at + 1, Field::Millisecond));
            }
        } else if let Some((at, field)) = hour.and_then(|at| Some((at, self.hour(at)?))) {
            found.fields.push((at, field));
            // "min" and "mm" also name minima and millimetres: only right after the hour.
            let next = |at: usize, names: &[&str]| names.contains(&name(at).as_str());
            if field == Field::Hour && next(at + 1, &["minute", "minutes", "min", "mm", "mn", "mi"])
            {
                found.fields.push((at + 1, Field::Minute));
                if next(at + 2, &["second", "seconds", "seconde", "sec", "ss"]) {
                    found.fields.push((at + 2, Field::Second));
                }
            }
        }
        found
    }

    /// How a column of numbers gives the time of day.
    fn hour(&self, at: usize) -> Option<Field> {
        let (cells, name) = (self.grid.cells(at), fold(self.grid.name(at)));
        let is_whole = self.grid.mostly(at, |cell| cell.iter().all(u8::is_ascii_digit));
        let has = |digits: usize| is_whole && cells.clone().any(|cell| cell.len() >= digits);
        let passes = |hour: f64| cells.clone().any(|cell| either(cell).is_some_and(|x| x > hour));
        if self.is_dotted_time(at)
            || name.contains("hhmmss")
            || has(5) && self.within(at, [0.0, 24e4])
        {
            Some(Field::HourMinuteSecond)
        } else if !self.within(at, [0.0, 2400.0]) {
            None
        } else if name.contains("hhmm") || has(3) || passes(24.0) {
            Some(Field::HourMinute)
        } else if !passes(1.0) && cells.clone().any(|cell| cell.len() > 5) {
            Some(Field::DayFraction)
        } else {
            Some(Field::Hour)
        }
    }
}
