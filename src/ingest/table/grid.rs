//! Where a table stands in a text: its first row, and its columns.

use std::collections::BTreeMap;

use super::cells::{NO_SEPARATOR, cells, is_blank, is_comment, is_one_of, words};
use super::notation::is_reading;
use super::{heading, separator};
use crate::ingest::ReadError;
use crate::ingest::encoding::{decode, fold};
use crate::ingest::number::{Decimal, ambiguous_mark};
use crate::ingest::stamp::{Stamp, time_of_day};

/// The lines at the start of a file in which its table is sought.
pub(super) const SEARCHED_LINES: usize = 3000;

/// How a table is told from the text around it.
struct Options {
    /// The rows that the layout is learnt from.
    sample_rows: usize,
    /// The table is dated if more than one row in this many has a date.
    dated_one_in: usize,
    /// The lines below a possible first row that may show it to be a title.
    lookahead_lines: usize,
    /// The last lines above the rows, of which one may name more columns than the rows have.
    header_lines: usize,
    /// The bytes at the start of a line in which the heading of a time column is sought.
    heading_bytes: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            sample_rows: 200,
            dated_one_in: 4,
            lookahead_lines: 3,
            header_lines: 3,
            heading_bytes: 24,
        }
    }
}

/// A table's header and first rows, as cells whose meaning is not yet known.
#[derive(Default)]
pub(in crate::ingest) struct Grid<'a> {
    pub separator: u8,
    /// The lines before the first row.
    pub preamble: &'a [&'a [u8]],
    /// The first rows, with the usual number of cells.
    pub sample: Vec<Vec<&'a [u8]>>,
    pub width: usize,
    /// Whether most rows leave out their last, empty cells.
    pub ragged: bool,
    /// The cells of a row, where the header names more columns than any row fills.
    pub filled_width: Option<usize>,
    /// One a column, or none without a header.
    pub names: Vec<String>,
    pub units: Vec<String>,
    /// How a logger made each column's values, such as `Avg`; none if no line says.
    pub processing: Vec<String>,
    /// What release 0.1.0 named the columns, which it took from the last line; none if the same.
    pub former_names: Vec<String>,
}

impl<'a> Grid<'a> {
    pub fn find(lines: &'a [&'a [u8]], decimal: Option<Decimal>) -> Result<Self, ReadError> {
        let options = &Options::default();
        let head = &lines[..lines.len().min(SEARCHED_LINES)];
        let filled = head[below_header(head, options)..]
            .iter()
            .rev()
            .filter(|line| !is_blank(line) && !is_comment(line));
        let numeric = filled.filter(|line| line.iter().any(u8::is_ascii_digit));
        let tail: Vec<_> = numeric.take(options.sample_rows).copied().collect();
        let grid = Self::with(head, &tail, separator::find(&tail), options)?;
        let headed = grid
            .preamble
            .iter()
            .rfind(|line| !is_blank(line))
            .is_some_and(|line| !is_comment(line));
        match decimal {
            _ if !grid.may_be_split_at_decimal_commas() => Ok(grid),
            Some(Decimal::Point) => Ok(grid),
            None if !headed => Err(ambiguous_mark(grid.first_line(), &grid.sample[0].join(&b','))),
            _ => Self::with(head, &tail, NO_SEPARATOR, options),
        }
    }

    /// The table in `head`, whose rows are like the lines of `tail`.
    fn with(
        head: &'a [&'a [u8]],
        tail: &[&[u8]],
        separator: u8,
        options: &Options,
    ) -> Result<Self, ReadError> {
        let split = |line: &&'a [u8]| cells(line, separator);
        let mut rows: Vec<_> = tail.iter().map(|line| cells(line, separator)).collect();
        ReadError::check_columns(rows.iter().map(Vec::len).min().unwrap_or(0))?;
        let date_of = |row: &[&[u8]]| row.iter().position(|cell| is_moment(cell));
        let has_number = |row: &[&[u8]]| row.iter().any(|cell| is_reading(cell));
        rows.retain(|row| has_number(row) || date_of(row).is_some());
        // Rows are told from notes and titles by a date beside a number, or else by their numbers.
        let dated = |row: &Vec<&[u8]>| date_of(row).filter(|_| has_number(row));
        let with_date = || rows.iter().filter(|row| date_of(row).is_some()).count();
        let date = commonest(rows.iter().filter_map(dated))
            .filter(|_| options.dated_one_in * with_date() > rows.len());
        let has_date = |row: &[&[u8]]| {
            // A sheet may give each date on a row of its own, over the times of its day.
            let is_alone = |at: usize| {
                at > 0
                    && is_moment(row[at - 1])
                    && row.iter().filter(|cell| !cell.is_empty()).count() == 1
            };
            date.is_some_and(|at| row.get(at).is_some_and(|cell| is_moment(cell) || is_alone(at)))
        };
        rows.retain(|row| date.is_none() || has_date(row));
        let width = commonest(rows.iter().map(Vec::len)).ok_or_else(no_table)?;
        ReadError::check_columns(width)?;
        rows.retain(|row| row.len() == width);
        let numeric: Vec<_> = (0..if date.is_none() { width } else { 0 })
            .filter(|&at| 2 * rows.iter().filter(|row| is_reading(row[at])).count() > rows.len())
            .collect();
        let is_row = |row: &[&[u8]]| match date {
            Some(_) => has_date(row) && (has_number(row) || row.len() == width),
            // A header alone may have a number among its words.
            None if heading::is_time(&decode(row[0])) => false,
            None => {
                let found =
                    numeric.iter().filter(|&&at| row.get(at).is_some_and(|c| is_reading(c)));
                let found = found.count();
                row.len() == width && (2 * found > numeric.len() || found > 0 && numeric.len() == 2)
            }
        };
        let skipped = |line: &[u8]| is_blank(line) || is_comment(line);
        // A title may look like a row, but is not followed by others.
        let opens = |&at: &usize| {
            let row = split(&head[at]);
            let certain = has_date(&row) && has_number(&row) && row.len() == width;
            !skipped(head[at])
                && is_row(&row)
                && (certain || is_followed_by_rows(&head[at + 1..], separator, &is_row, options))
        };
        let mut body = (0..head.len()).find(opens).ok_or_else(no_table)?;
        // Damaged or empty first rows belong to the table, where they are counted.
        let is_misdated = |row: &[&[u8]]| {
            let cell = date.and_then(|at| row.get(at)).filter(|_| row.len() == width);
            cell.is_some_and(|cell| cell.iter().filter(|c| c.is_ascii_digit()).count() >= 6)
                && has_number(row)
        };
        while let Some(above) = head[..body].iter().rposition(|line| !is_blank(line))
            && !is_comment(head[above])
            && let row = split(&head[above])
            && (has_date(&row)
                || above > 0 && (is_misdated(&row) || row.iter().all(|cell| is_placeholder(cell))))
        {
            body = above;
        }
        let mut grid = Self { separator, preamble: &head[..body], width, ..Self::default() };
        let rows = || head[body..].iter().filter(|line| !skipped(line)).map(split);
        if let Some(named) = grid.named_width(date, options) {
            ReadError::check_columns(named)?;
            grid.ragged =
                rows().any(|row| row.len() > width && row.len() <= named && has_date(&row));
            (grid.width, grid.filled_width) = (named, Some(width).filter(|_| !grid.ragged));
        }
        let sample = rows().filter(|row| (width..=grid.width).contains(&row.len()) && is_row(row));
        grid.sample = sample.take(options.sample_rows).collect();
        grid.sample.iter_mut().for_each(|row| row.resize(grid.width, &[]));
        if grid.sample.is_empty() {
            return Err(no_table());
        }
        grid.read_header();
        Ok(grid)
    }

    /// The columns that the header names, if they are more than the rows have and it heads the
    /// column of dates with a time, or is the last line.
    fn named_width(&self, date: Option<usize>, options: &Options) -> Option<usize> {
        let above = self.preamble.iter().rev().filter(|line| !is_blank(line));
        let mut headers = above.take(options.header_lines).enumerate();
        headers.find_map(|(rank, line)| {
            let names = words(line, self.separator);
            let named = names.iter().rposition(|name| !name.is_empty())? + 1;
            let is_header =
                heading::mentions_time(names.get(date?)?) || rank == 0 && !is_comment(line);
            let has_dates = names.iter().any(|name| is_moment(name.as_bytes()));
            (named > self.width && self.separator != b' ' && is_header && !has_dates)
                .then_some(named)
        })
    }

    /// The number of its first row's line.
    pub fn first_line(&self) -> u64 {
        self.preamble.len() as u64 + 1
    }

    /// A column's heading; empty if it has none.
    pub fn name(&self, at: usize) -> &str {
        self.names.get(at).map_or("", String::as_str)
    }

    /// The first cells of a column.
    pub fn cells(&self, at: usize) -> impl Iterator<Item = &'a [u8]> + Clone {
        self.sample.iter().map(move |row| row[at])
    }

    /// Whether a column's first cells are all bare numbers, or say that there is none. Most columns
    /// are so, and need no closer look.
    pub fn is_plain(&self, at: usize) -> bool {
        let is_bare = |cell: &[u8]| cell.iter().all(|c| c.is_ascii_digit() || b"-.".contains(c));
        let is_number = |cell: &[u8]| {
            is_bare(cell)
                && cell.iter().filter(|&&c| c == b'.').count() < 2
                && !cell.iter().skip(1).any(|&c| c == b'-')
        };
        self.cells(at).all(|cell| is_number(cell) || cell.eq_ignore_ascii_case(b"nan"))
    }

    /// Whether over half of a column's first cells that are not empty pass a test.
    pub fn mostly(&self, at: usize, test: impl Fn(&[u8]) -> bool) -> bool {
        let filled = self.cells(at).filter(|cell| !cell.is_empty());
        2 * filled.clone().filter(|cell| test(cell)).count() > filled.count()
    }

    /// The first column with one of these folded names.
    pub fn column(&self, names: &[&str]) -> Option<usize> {
        let bare = |name: &str| fold(heading::name(name));
        names.iter().find_map(|wanted| {
            self.names.iter().position(|name| fold(name) == *wanted || bare(name) == *wanted)
        })
    }

    /// The column that a key of the source names.
    pub(super) fn named_by_user(&self, name: &str, key: &str) -> Result<usize, ReadError> {
        let former = || self.former_names.iter().position(|own| fold(own) == fold(name));
        self.column(&[&fold(name)]).or_else(former).ok_or_else(|| {
            let known = self.names.join(", ");
            ReadError::new(
                format!("`{key}` names no column \"{name}\""),
                format!("use one of {known}"),
            )
        })
    }

    /// Whether a column counts the rows: whole numbers that rise, mostly by one.
    pub fn is_counter(&self, at: usize) -> bool {
        let whole = |row: &Vec<&[u8]>| str::from_utf8(row[at]).ok()?.parse::<u32>().ok();
        self.sample.iter().map(whole).collect::<Option<Vec<_>>>().is_some_and(|counts| {
            let steps = counts.windows(2).filter(|pair| pair[0].checked_add(1) == Some(pair[1]));
            counts.is_sorted_by(|a, b| a < b) && 2 * steps.count() + 1 >= counts.len()
        })
    }

    /// Rows such as `4,03` are one column if they stand under one name.
    fn may_be_split_at_decimal_commas(&self) -> bool {
        let digits = |cell: &&[u8]| cell.iter().all(|byte| byte.is_ascii_digit() || *byte == b'-');
        (self.separator, self.width) == (b',', 2)
            && self.names.is_empty()
            && self.sample.iter().all(|row| is_reading(row[0]) && row.iter().all(digits))
    }
}

/// False where the next filled line is a header, with rows below it.
fn is_followed_by_rows(
    lines: &[&[u8]],
    separator: u8,
    is_row: &dyn Fn(&[&[u8]]) -> bool,
    options: &Options,
) -> bool {
    let next = lines.iter().filter(|line| !is_blank(line) && !is_comment(line));
    let next: Vec<_> =
        next.take(options.lookahead_lines).map(|line| cells(line, separator)).collect();
    let like = |row: &Vec<&[u8]>| is_row(row) || row.iter().all(|cell| is_placeholder(cell));
    let titles =
        |row: &Vec<&[u8]>| row.iter().all(|cell| !is_reading(cell) && Stamp::parse(cell).is_none());
    next.first().is_none_or(|row| like(row) || !titles(row)) || !next.iter().any(like)
}

/// The line below the last header that names a time, or else 0. The layout is learnt from there
/// on, so that a long preamble does not outweigh a short table.
fn below_header(lines: &[&[u8]], options: &Options) -> usize {
    let has_digits = |line: &&[u8]| line.iter().any(u8::is_ascii_digit);
    let names_time = |line: &&[u8]| {
        let start = decode(&line[..line.len().min(options.heading_bytes)]);
        let start = start.trim_start_matches([' ', '"', '#', ',']);
        start.starts_with("[Data]")
            || heading::is_time(start.split(['(', ':', ',']).next().unwrap_or(start))
    };
    let last = lines.iter().rposition(has_digits).unwrap_or(0);
    let mut headers = (0..last).rev().filter(|&at| names_time(&lines[at]));
    // A remark below the table may also open with "Date".
    let dated = |line: &&[u8]| line.trim_ascii_start().iter().take(2).any(u8::is_ascii_digit);
    headers.find(|&at| lines[at + 1..].iter().any(dated)).map_or(0, |at| at + 1)
}

/// A date, or a time of day: a sheet may give the date on the first row of each day only.
pub(super) fn is_moment(cell: &[u8]) -> bool {
    Stamp::parse(cell).is_some() || cell.contains(&b':') && time_of_day(cell).is_some()
}

fn is_placeholder(cell: &[u8]) -> bool {
    is_one_of(cell, &["", "na", "nan", "n/a", "null"])
}

fn no_table() -> ReadError {
    ReadError::new(
        "no rows of readings were found",
        "check that this is an export, and not an empty one; docs/formats.md lists the formats",
    )
}

/// The commonest value; of two as common, the larger.
pub(in crate::ingest) fn commonest(values: impl Iterator<Item = usize>) -> Option<usize> {
    let mut counts = BTreeMap::new();
    values.for_each(|value| *counts.entry(value).or_insert(0_usize) += 1);
    counts.into_iter().max_by_key(|&(_, count)| count).map(|(value, _)| value)
}
