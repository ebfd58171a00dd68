//! Which columns date the rows, and the clock that they state.

use std::collections::HashSet;

use super::cells::{is_missing, is_padding, text};
use super::dialect::Dialect;
use super::grid::{Grid, is_moment};
use super::notation::is_reading;
use super::time::{Field, SPREADSHEET_EPOCH, TimeColumns, time_in_column};
use super::{clock_column, heading};
use crate::ingest::clock::{self, Clock, DAY, HOUR, MILLISECOND, SECOND, Zone};
use crate::ingest::encoding::{fold, has_word, is_among, tokens};
use crate::ingest::frame::Dating;
use crate::ingest::number::either;
use crate::ingest::stamp::{self, DateOrder, Stamp};
use crate::ingest::{Options, ReadError};

/// The counts that are taken for dates. Unix time in seconds, from 1979 to 2096:
const UNIX_SECONDS: [f64; 2] = [3e8, 4e9];
/// A spreadsheet's days, from 1954 to 2119.
const SPREADSHEET_DAYS: [f64; 2] = [2e4, 8e4];
/// From a spreadsheet's usual first day to 1904-01-01, from which some workbooks count.
const TO_1904: i64 = 1462 * DAY;
/// Words of the times at which a row was handled, or of something else than its reading.
const BOOKKEEPING: &str = "received receipt reception recu created creation updated update modified \
                           maj inserted insert imported import exported export uploaded upload \
                           ingested ingest ingestion transmitted transmission sent server prod \
                           publication published validation validated calibration calibrated \
                           installed max maximum min minimum peak tmx tmn";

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
        let unix =
            |per_second: f64| said && self.within(at, UNIX_SECONDS.map(|end| end * per_second));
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
    fn candidates(&self) -> Vec<TimeColumns> {
        let dates = self.allowed.iter().filter_map(|&at| Some((at, self.date(at)?)));
        dates.map(|date| self.with_time_of_day(TimeColumns::new(vec![date]))).collect()
    }

    /// A date in columns of year, month and day.
    fn in_parts(&self) -> TimeColumns {
        let mut fields = Vec::new();
        let year = self.named(&["year", "yyyy", "yy", "yr", "annee", "an", "jaar", "jahr"]);
        if let Some(year) = year.filter(|&at| self.within(at, [0.0, f64::from(stamp::LAST_YEAR)])) {
            fields.push((year, Field::Year));
            let month = self.named(&["MM", "month", "mois", "mo", "mon", "maand", "monat", "mm"]);
            let day = self.named(&[
                "day",
                "dd",
                "jour",
                "jj",
                "dy",
                "dag",
                "tag",
                "doy",
                "dayofyear",
                "jday",
            ]);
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
        let hours = [
            "hour", "hh", "hr", "heure", "uur", "hhmm", "hhmmss", "time", "zeit", "uhrzeit",
            "stunde",
        ];
        let beside =
            Some(date + 1).filter(|&at| free(&at) && heading::mentions_time(grid.name(at)));
        let hour =
            self.named(&hours).filter(free).or(beside).filter(|_| is_bare || beside.is_some());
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

    fn is_bookkeeping(&self, time: &TimeColumns) -> bool {
        has_word(self.grid.name(time.fields[0].0), BOOKKEEPING)
    }

    /// The first that moves from reading to reading, and is neither a date of receipt nor the like.
    /// A column of the same instants in UTC takes its place, if it states no clock itself.
    fn choose(&self, mut candidates: Vec<TimeColumns>) -> Option<TimeColumns> {
        let grid = self.grid;
        let own = candidates.iter().filter(|time| !self.is_bookkeeping(time));
        let most = own.map(|time| self.distinct(time)).max().unwrap_or(0).max(2);
        candidates.sort_by_cached_key(|time| {
            let is_titled = heading::is_time(grid.name(time.fields[0].0));
            let moves = 2 * self.distinct(time) > most || self.dialect.is_makers;
            (
                !moves,
                self.is_bookkeeping(time),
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

    /// The columns of a table in which each channel, or each logger, has its own times beside it.
    fn paired(&self, candidates: &[TimeColumns]) -> Option<Vec<Timeline>> {
        let grid = self.grid;
        let start = |time: &TimeColumns| time.fields.iter().map(|field| field.0).min().unwrap_or(0);
        let end =
            |time: &TimeColumns| time.fields.iter().map(|field| field.0 + 1).max().unwrap_or(0);
        let moves = |time: &&TimeColumns| {
            let dated = grid.sample.iter().filter(|row| time.in_any_order(row).is_some());
            2 * self.distinct(time) > dated.count()
        };
        let times = Vec::from_iter(candidates.iter().filter(moves));
        let (first, last) = (times.first()?, times.last()?);
        // The times stand before their readings, unless the table ends with one.
        let edges: Vec<_> = match end(last) == grid.width && start(first) > 0 {
            false => [0]
                .into_iter()
                .chain(times[1..].iter().map(|own| start(own)))
                .chain([grid.width])
                .collect(),
            true => [0].into_iter().chain(times.iter().map(|own| end(own))).collect(),
        };
        let timeline = |(time, edges): (&&TimeColumns, &[usize])| {
            let columns = edges[0]..edges[1];
            let search = Search { allowed: columns.clone().collect(), ..*self };
            let has_readings =
                columns.clone().any(|at| !time.uses(at) && grid.mostly(at, is_reading));
            let is_own = time.fields.iter().all(|(at, _)| columns.contains(at));
            (has_readings && is_own)
                .then(|| Timeline { time: search.with_clock((*time).clone()), columns })
        };
        let timelines: Vec<_> =
            times.iter().zip(edges.windows(2)).map(timeline).collect::<Option<_>>()?;
        let heading = |own: &Timeline| grid.name(own.time.fields[0].0);
        let stem = |own: &Timeline| {
            let is_telling = |word: &String| {
                !heading::mentions_time(word)
                    && !is_among(word, "t x")
                    && word.parse::<u32>().is_err()
            };
            Vec::from_iter(tokens(heading::name(heading(own))).into_iter().filter(is_telling))
        };
        let first = timelines.first()?;
        let are_alike = timelines.iter().all(|own| own.columns.len() == first.columns.len());
        // Each time is headed plainly, or after its channel, or after its logger as the first is.
        let dates_readings = |own: &Timeline| {
            let words = stem(own);
            let names = |at: usize| {
                !own.time.uses(at) && words.iter().all(|word| tokens(grid.name(at)).contains(word))
            };
            let is_named =
                own.columns.clone().any(names) && (are_alike || !self.is_bookkeeping(&own.time));
            let is_written_alike = std::mem::discriminant(&own.time.fields[0].1)
                == std::mem::discriminant(&first.time.fields[0].1);
            (is_named && (are_alike || !heading(own).is_empty())
                || !stem(first).is_empty()
                    && !self.is_bookkeeping(&own.time)
                    && heading::mentions_time(heading(own)))
                && is_written_alike
        };
        (timelines.len() > 1 && timelines.iter().all(dates_readings)).then_some(timelines)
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
