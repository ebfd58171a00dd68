//! A small table without times, whose columns are known by name: every row, with its line.

use std::collections::BTreeMap;
use std::io::Read;
use std::path::Path;

use super::encoding::{self, fold, lines, without_bom};
use super::formats::{self, Content, Transcript};
use super::table::cells::{cells, is_blank, is_comment, words};
use super::table::decimal::Evidence;
use super::table::heading;
use super::table::notation::Notation;
use super::{Options, ReadError, number};

/// The bytes of such a table.
const MAX_SHEET: u64 = 16 << 20;
/// The lines in which its header is sought.
const HEADER_LINES: usize = 200;
/// Marks of a missing value. They are fewer than in a record, as its figures may be of any size.
const FILLS: [f64; 7] = [-999.0, -999.9, -9999.0, -99_999.0, -6999.0, -7999.0, -32_767.0];
/// In order of preference. A space stands for any run of spaces and tabs.
const SEPARATORS: [u8; 5] = *b";\t|, ";

pub(crate) struct Sheet {
    pub digest: String,
    pub format: String,
    /// The line of each row in the file, or its row in the workbook.
    pub lines: Vec<u64>,
    pub columns: Vec<SheetColumn>,
}

pub(crate) struct SheetColumn {
    pub heading: String,
    /// As written; empty if the table gives none.
    pub unit: String,
    /// NaN for a blank, a word, or a row with more cells than the header.
    pub values: Vec<f64>,
    /// The cells that are neither blank nor a number, by their row.
    pub words: BTreeMap<usize, String>,
}

/// The names that a heading may stand for: itself, and itself without a unit or a remark.
pub(crate) fn heading_names(heading: &str) -> impl Iterator<Item = &str> {
    let bare = heading::parts(heading).map(|(name, _)| name);
    [Some(heading), heading::without_unit(heading), bare].into_iter().flatten()
}

impl Sheet {
    /// The header is the first of the lines that hold the most of `names`.
    pub fn read(path: &Path, names: &[&str], options: &Options) -> Result<Self, ReadError> {
        // Opening a pipe or a device could wait for ever.
        if !path.metadata()?.is_file() {
            return Err(ReadError::new("it is not a file", "name the table, as in runs.csv"));
        }
        let mut bytes = Vec::new();
        let size = std::fs::File::open(path)?.take(MAX_SHEET + 1).read_to_end(&mut bytes)?;
        ReadError::check_limit(size as u64, MAX_SHEET, "bytes in a table")?;
        let digest = blake3::hash(&bytes).to_string();
        if let Some(encoding) = encoding::utf16(&bytes) {
            bytes = encoding.decode(&bytes).0.into_owned().into_bytes();
        }
        let content = match formats::whole(&bytes, options)? {
            Some(read) => read(&bytes, options)?,
            None => Content::Table(Transcript::default(), bytes),
        };
        let (format, (lines, columns)) = match content {
            Content::Table(Transcript { format, .. }, text) => {
                ReadError::check_limit(text.len() as u64, MAX_SHEET, "bytes in a table")?;
                (format.unwrap_or("CSV").to_owned(), table(&text, names, options)?)
            }
            Content::Read(description, batch) => {
                let frame = batch.frames.into_iter().next().unwrap_or_default();
                let rows = (1..=frame.rows() as u64).collect();
                let columns = frame.columns.into_iter().map(|own| SheetColumn {
                    heading: own.name,
                    unit: own.unit,
                    values: own.values,
                    words: BTreeMap::new(),
                });
                (description.format, (rows, columns.collect()))
            }
        };
        Ok(Self { digest, format, lines, columns })
    }
}

/// The rank of the header among the lines, its separator and its headings.
fn header(lines: &[&[u8]], names: &[&str]) -> Result<(usize, u8, Vec<String>), ReadError> {
    let wanted: Vec<_> = names.iter().map(|name| fold(name)).collect();
    let is_wanted =
        |heading: &&String| heading_names(heading).any(|own| wanted.contains(&fold(own)));
    let (mut best, mut most) = (None, 0);
    for (rank, line) in lines.iter().enumerate().take(HEADER_LINES) {
        ReadError::check_line_length(line.len())?;
        for separator in SEPARATORS {
            let mut headings = words(line, separator);
            if separator == b' ' {
                headings = heading::rejoin(headings, line, usize::MAX);
            }
            let count = headings.iter().filter(is_wanted).count();
            // A title names the variables too, but no numbers stand under its words.
            let is_row = |below: &&[u8]| cells(below, separator).len() == headings.len();
            if count > most && (separator != b' ' || lines[rank + 1..].iter().any(is_row)) {
                (best, most) = (Some((rank, separator, headings)), count);
            }
        }
    }
    best.ok_or_else(|| {
        ReadError::new(
            "no line holds the headings",
            format!("head its columns {}", names.join(", ")),
        )
    })
}

fn table(
    text: &[u8],
    names: &[&str],
    options: &Options,
) -> Result<(Vec<u64>, Vec<SheetColumn>), ReadError> {
    let all: Vec<_> = lines(without_bom(text)).collect();
    let (rank, separator, names) = header(&all, names)?;
    let width = names.len();
    ReadError::check_columns(width)?;
    let below = (1..).zip(all.iter().copied()).skip(rank + 1);
    let is_row =
        |line: &[u8]| !is_blank(line) && !is_comment(line) && without_bom(line) != all[rank];
    let mut below = below.filter(|(_, line)| is_row(line)).peekable();
    let are_units = |(_, line): &(u64, &[u8])| {
        !cells(line, separator).into_iter().any(number::is_number)
            && heading::are_units(&words(line, separator))
    };
    let units =
        below.next_if(are_units).map(|(_, line)| words(line, separator)).unwrap_or_default();
    let (mut numbers, mut sample) = (Vec::new(), Vec::new());
    for (number, line) in below {
        let mut row = cells(line, separator);
        // Between spaces, a missing cell would move the others.
        let is_short = separator == b' ' && row.len() < width;
        if is_short || row.iter().skip(width).any(|cell| !cell.is_empty()) {
            row.clear();
        }
        row.resize(width, &[]);
        numbers.push(number);
        sample.push(row);
        ReadError::check_limit((sample.len() * width) as u64, MAX_SHEET, "cells in a table")?;
    }
    let mut evidence = Evidence::new(separator, (0..width).map(|at| (at, "")));
    numbers.iter().zip(&sample).for_each(|(&line, row)| evidence.add(line, row));
    let decimal = options.decimal.map_or_else(|| evidence.settle(false), Ok)?;
    let column = |(at, heading): (usize, &String)| {
        let stated = units.get(at).map(|unit| heading::bare_unit(unit));
        let stated =
            stated.filter(|unit| !unit.is_empty()).unwrap_or_else(|| heading::unit(heading));
        let notation = Notation::learn(sample.iter().map(|row| row[at]), heading, &stated);
        let value = |row: &Vec<&[u8]>| {
            let reading = notation.read(row[at], evidence.of_column(at, decimal));
            let reading = reading.filter(|own| own.mark.is_none() && !FILLS.contains(&own.value));
            reading.map_or(f64::NAN, |own| own.value)
        };
        let values = Vec::from_iter(sample.iter().map(value));
        let unread =
            (0..sample.len()).filter(|&row| values[row].is_nan() && !sample[row][at].is_empty());
        let words = unread
            .map(|row| (row, String::from_utf8_lossy(sample[row][at]).into_owned()))
            .collect();
        SheetColumn { heading: heading.clone(), unit: notation.unit, values, words }
    };
    let columns = names.iter().enumerate().map(column).collect();
    Ok((numbers, columns))
}
