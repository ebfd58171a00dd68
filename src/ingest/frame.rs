//! What every format is read into: columns of raw values beside the times as written.

use serde::{Deserialize, Serialize};

use super::clock::Zone;
use super::rejected::{Oddities, RejectedRows};

/// What an export says of itself.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Description {
    pub format: String,
    pub zone: Zone,
    pub dating: Dating,
    /// The zone that this provider is known to use, for the message that asks for `clock`.
    pub usual_clock: Option<String>,
    /// The groups that are read unless the source selects others, best first.
    pub preferred: Vec<String>,
    /// The logger's name or serial number.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub logger: Option<String>,
    /// Whether its pressures count from a zero that the maker set, and not from a vacuum.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub zeroed: bool,
    /// Whether its groups are devices, of which one may take over from another.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub devices: bool,
    /// Where a column gives each row's offset: the first row's time as written, and its offset.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub first_offset: Option<[i64; 2]>,
}

impl Description {
    pub(super) fn new(format: &str, zone: Zone) -> Self {
        Self {
            format: format.to_owned(),
            zone,
            dating: Dating::Time,
            usual_clock: None,
            preferred: Vec::new(),
            logger: None,
            zeroed: false,
            devices: false,
            first_offset: None,
        }
    }
}

/// How finely the rows are dated.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Dating {
    None,
    Year,
    Day,
    Time,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Column {
    pub name: String,
    /// As written; empty if the export gives none.
    pub unit: String,
    /// NaN for a blank or a sentinel, and otherwise finite.
    pub values: Vec<f64>,
    /// The rows whose quality flag rejects the value, in order.
    pub flagged: Vec<usize>,
    pub traits: Traits,
}

/// What an export says of a column, beside its name and its unit.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(crate) struct Traits {
    /// Whether each value is the mean of the interval that ends at its time; None if it is not said.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub averaged: Option<bool>,
    /// Other names that it answers to: those that release 0.1.0 gave it.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub aliases: Vec<String>,
}

impl Traits {
    pub fn is_empty(&self) -> bool {
        *self == Self::default()
    }
}

impl Column {
    pub(super) fn new(name: impl Into<String>, unit: impl Into<String>) -> Self {
        Self { name: name.into(), unit: unit.into(), ..Self::default() }
    }

    pub(super) fn push(&mut self, value: f64, flagged: bool) {
        if flagged && value.is_finite() {
            self.flagged.push(self.values.len());
        }
        self.values.push(if value.is_finite() { value } else { f64::NAN });
    }

    /// The same column, with no rows.
    pub(super) fn emptied(&self) -> Self {
        Self { traits: self.traits.clone(), ..Self::new(&self.name, &self.unit) }
    }

    /// Makes missing values of the rows that pass a test, in order.
    pub(super) fn blank(&mut self, is_missing: impl Fn(&[f64], usize) -> bool) {
        for row in 0..self.values.len() {
            if is_missing(&self.values, row) {
                self.values[row] = f64::NAN;
            }
        }
        self.flagged.retain(|&row| !self.values[row].is_nan());
    }

    pub(super) fn is_flagged(&self, row: usize) -> bool {
        self.flagged.binary_search(&row).is_ok()
    }

    /// The value of a row, unless it is missing or flagged.
    pub(super) fn reading(&self, row: usize) -> Option<f64> {
        Some(self.values[row]).filter(|value| !value.is_nan() && !self.is_flagged(row))
    }
}

/// Whether two values are one reading: a binary file and its text twin agree to seven digits.
pub(super) fn agree(value: f64, reference: f64) -> bool {
    const RELATIVE_TOLERANCE: f64 = 1e-6;
    (value - reference).abs() <= RELATIVE_TOLERANCE * reference.abs()
}

/// A group without the variant in brackets that may end it, as the datum does in `HOEK [NAP]`.
pub(super) fn station_of(group: &str) -> &str {
    group
        .strip_suffix(']')
        .and_then(|rest| rest.rsplit_once('['))
        .map_or(group, |own| own.0.trim_end())
}

/// Rows that share their columns, in the order of the file.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Frame {
    /// The station or data source, where a file holds several under the same column names.
    pub group: String,
    /// Microseconds from 1970 on the export's own clock; empty if the rows are undated.
    pub times: Vec<i64>,
    /// The line of each dated row in its file; empty if the format has no line a row.
    pub lines: Vec<u64>,
    pub columns: Vec<Column>,
}

impl Frame {
    pub fn rows(&self) -> usize {
        self.columns.first().map_or(0, |column| column.values.len())
    }

    /// Some of its rows, given in rising order, without their lines.
    pub(super) fn select(&self, rows: &[usize]) -> Self {
        let column = |column: &Column| Column {
            values: rows.iter().map(|&row| column.values[row]).collect(),
            flagged: column.flagged.iter().filter_map(|row| rows.binary_search(row).ok()).collect(),
            ..column.emptied()
        };
        Self {
            group: self.group.clone(),
            times: rows.iter().filter_map(|&row| self.times.get(row).copied()).collect(),
            lines: Vec::new(),
            columns: self.columns.iter().map(column).collect(),
        }
    }

    /// Adds the rows of a frame that has the same columns.
    fn append(&mut self, later: Self) {
        let rows = self.rows();
        self.times.extend(later.times);
        self.lines.extend(later.lines);
        for (column, later) in self.columns.iter_mut().zip(later.columns) {
            column.values.extend(later.values);
            column.flagged.extend(later.flagged.iter().map(|row| rows + row));
        }
    }

    pub(super) fn index(&self) -> TimeIndex {
        let mut rows: Vec<_> = self.times.iter().copied().zip(0..).collect();
        rows.sort_unstable();
        TimeIndex(rows)
    }
}

/// The rows of a frame by their time.
pub(super) struct TimeIndex(Vec<(i64, usize)>);

impl TimeIndex {
    pub fn rows_at(&self, time: i64) -> impl Iterator<Item = usize> {
        let from = &self.0[self.0.partition_point(|row| row.0 < time)..];
        from.iter().take_while(move |row| row.0 == time).map(|row| row.1)
    }
}

/// One block of an export, read.
#[derive(Debug, Default, PartialEq)]
pub(crate) struct Batch {
    pub frames: Vec<Frame>,
    pub rejected: RejectedRows,
    pub oddities: Oddities,
    /// The times of the first and the last row, where the frames interleave.
    pub ends: Option<[i64; 2]>,
}

impl Batch {
    pub(super) fn of(frame: Frame, rejected: RejectedRows) -> Self {
        Self { frames: vec![frame], rejected, ..Self::default() }
    }

    /// Adds the rows that follow. A frame goes on with the last of its series, if it has its units.
    pub(super) fn append(&mut self, later: Self) {
        self.rejected.extend(&later.rejected);
        self.oddities.extend(&later.oddities);
        later.ends.into_iter().flatten().for_each(|time| self.note_time(time));
        let earlier = self.frames.len();
        for frame in later.frames {
            let alike = |known: &Frame, same: fn(&Column, &Column) -> bool| {
                (&known.group, known.columns.len()) == (&frame.group, frame.columns.len())
                    && known.columns.iter().zip(&frame.columns).all(|(a, b)| same(a, b))
            };
            let last =
                self.frames[..earlier].iter_mut().rfind(|own| alike(own, |a, b| a.name == b.name));
            match last.filter(|own| alike(own, |a, b| a.unit == b.unit && a.traits == b.traits)) {
                Some(known) => known.append(frame),
                None => self.frames.push(frame),
            }
        }
    }

    /// Numbers its lines as those of a file in which so many come before them.
    pub(super) fn move_lines(&mut self, before: u64) {
        let rows = self.frames.iter_mut().flat_map(|frame| &mut frame.lines);
        let rejected = self.rejected.first.iter_mut().map(|own| &mut own.line);
        let odd = self.oddities.0.iter_mut().map(|own| &mut own.first_line);
        rows.chain(rejected).chain(odd).for_each(|line| *line += before);
    }

    /// Extends `ends` with the time of the next row.
    pub(super) fn note_time(&mut self, time: i64) {
        self.ends = Some([self.ends.map_or(time, |[first, _]| first), time]);
    }
}
