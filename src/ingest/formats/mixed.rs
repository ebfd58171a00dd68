//! The mixed arrays of Campbell's CR10X: no header, and rows of several widths told by their first field.

use std::collections::BTreeMap;

use super::Content;
use crate::ingest::clock::Zone;
use crate::ingest::encoding::{after_padding, fold, lines, without_bom};
use crate::ingest::fill::Fills;
use crate::ingest::frame::{Batch, Column, Dating, Description, Frame};
use crate::ingest::number::either;
use crate::ingest::rejected::Fault;
use crate::ingest::table::cells::{cells, is_blank, stops_short};
use crate::ingest::table::grid::commonest;
use crate::ingest::table::time::{Field, TimeColumns};
use crate::ingest::{DateOrder, Options, ReadError};

/// How a mixed array and its time fields are recognised.
struct RecognitionOptions {
    /// The bytes at the start of the file in which the separator is sought.
    separator_bytes: usize,
    /// The bytes from which the format is recognised.
    sampled_bytes: usize,
    /// The rows of an array on which its time fields are tried.
    sampled_rows: usize,
    /// The tenths of those rows, rounded down, that must give a valid time.
    dated_tenths: usize,
    /// The year may change once, and once more for this many rows.
    rows_per_new_year: usize,
    /// With fewer rows than this, each may be an array of its own.
    few_rows: usize,
}

impl Default for RecognitionOptions {
    fn default() -> Self {
        Self {
            separator_bytes: 200,
            sampled_bytes: 1 << 14,
            sampled_rows: 200,
            dated_tenths: 9,
            rows_per_new_year: 50,
            few_rows: 4,
        }
    }
}

/// The largest number that an array may have.
const MAX_ID: u32 = 1023;

/// The rows of one array: line number and text.
type Rows<'a> = Vec<(u64, &'a [u8])>;

fn separator(text: &[u8]) -> u8 {
    let start = &text[..text.len().min(RecognitionOptions::default().separator_bytes)];
    b";\t".iter().copied().find(|mark| start.contains(mark)).unwrap_or(b',')
}

/// A spreadsheet pads the narrower arrays with empty cells.
fn fields(line: &[u8], separator: u8) -> Vec<&[u8]> {
    let mut fields = cells(line, separator);
    fields.truncate(fields.iter().rposition(|field| !field.is_empty()).map_or(0, |last| last + 1));
    fields
}

/// The rows by array, and those that belong to none.
fn arrays(text: &[u8], separator: u8) -> (BTreeMap<u32, Rows<'_>>, Rows<'_>) {
    let (mut arrays, mut strays) = (BTreeMap::<_, Rows<'_>>::new(), Vec::new());
    for row @ (_, line) in
        (1..).zip(lines(text).map(after_padding)).filter(|(_, line)| !is_blank(line))
    {
        let first = line.split(|&byte| byte == separator).next().unwrap_or_default();
        match str::from_utf8(first).ok().and_then(|id| id.trim_matches([' ', '"']).parse().ok()) {
            Some(id @ 1..=MAX_ID) => arrays.entry(id).or_default().push(row),
            _ => strays.push(row),
        }
    }
    (arrays, strays)
}

/// Three adjacent fields that read as year, day of the year and hhmm in nearly every row, and that
/// a reading follows. They start at the second field or the third.
fn plain_time(rows: &[(u64, &[u8])], separator: u8) -> Option<TimeColumns> {
    let RecognitionOptions { sampled_rows, dated_tenths, rows_per_new_year, .. } =
        RecognitionOptions::default();
    let rows: Vec<_> =
        rows.iter().take(sampled_rows).map(|(_, line)| fields(line, separator)).collect();
    (1..=2).find_map(|first| {
        let fields = (first..).zip([Field::Year, Field::DayOfYear, Field::HourMinute]).collect();
        let time = TimeColumns { fields, order: DateOrder::Ymd };
        let dated =
            rows.iter().filter(|row| row.len() > first + 3 && time.read(|at| row[at]).is_some());
        let years: Vec<_> = dated.map(|row| row[first]).collect();
        let changes = years.windows(2).filter(|pair| pair[0] != pair[1]).count();
        (years.len() >= dated_tenths * rows.len() / 10
            && !years.is_empty()
            && changes <= 1 + years.len() / rows_per_new_year)
            .then_some(time)
    })
}

pub(super) fn recognise(text: &[u8], options: &Options) -> bool {
    let RecognitionOptions { sampled_bytes, few_rows, .. } = RecognitionOptions::default();
    let text = &text[..text.len().min(sampled_bytes)];
    if options.array.is_some()
        || text.iter().any(|byte| byte.is_ascii_alphabetic() || b":/".contains(byte))
    {
        return options.array.is_some();
    }
    let (arrays, strays) = arrays(text, separator(text));
    let dated = arrays.values().filter(|rows| plain_time(rows, separator(text)).is_some());
    let (dated, all) =
        (dated.map(Vec::len).sum::<usize>(), arrays.values().map(Vec::len).sum::<usize>());
    // A column that counts the rows would make each an array of its own.
    2 * dated > all + strays.len() && (arrays.len() < all || all < few_rows)
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Content, ReadError> {
    let text = without_bom(bytes);
    let separator = separator(text);
    let (mut arrays, strays) = arrays(text, separator);
    let ids = arrays.keys().map(u32::to_string).collect::<Vec<_>>().join(", ");
    arrays.retain(|id, _| options.array.is_none_or(|wanted| wanted == *id));
    if arrays.is_empty() || arrays.len() > 1 && !options.columns.is_empty() {
        return Err(ReadError::new(
            format!("it holds the arrays {ids}"),
            "set `array` in its [[source]] to the one to read",
        ));
    }
    let mut rejected: Vec<_> =
        strays.into_iter().map(|(number, line)| (number, Fault::Fields, line)).collect();
    let mut batch = Batch::default();
    for (id, rows) in arrays {
        let width =
            commonest(rows.iter().map(|(_, line)| fields(line, separator).len())).unwrap_or(0);
        ReadError::check_columns(width)?;
        let (time, named) = layout(id, width, plain_time(&rows, separator), &options.columns)?;
        let mut frame = Frame {
            columns: named.iter().map(|(_, name)| Column::new(name, "")).collect(),
            ..Frame::default()
        };
        let mut before: &[u8] = &[];
        for (number, line) in rows {
            // A row spliced from two shows only by its width.
            let row =
                Some(fields(line, separator)).filter(|row| row.len() == width).ok_or(Fault::Fields);
            let read = row.and_then(|row| {
                let time = time
                    .as_ref()
                    .map(|time| time.read(|at| row[at]).ok_or(Fault::Time))
                    .transpose()?;
                Ok((
                    time,
                    named
                        .iter()
                        .map(|&(at, _)| either(row[at]))
                        .collect::<Option<Vec<_>>>()
                        .ok_or(Fault::Number)?,
                ))
            });
            let Ok((time, values)) =
                read.inspect_err(|&fault| rejected.push((number, fault, line)))
            else {
                continue;
            };
            let cut = line.as_ptr_range().end == text.as_ptr_range().end
                && stops_short(line, before, separator);
            frame.times.extend(time.map(|(time, _)| time));
            frame.lines.extend(time.map(|_| number));
            for ((column, value), (at, _)) in frame.columns.iter_mut().zip(values).zip(&named) {
                column.push(value, cut && at + 1 == width);
            }
            before = line;
        }
        frame.columns.iter_mut().for_each(|column| Fills::campbell().remove(column));
        batch.frames.push(frame);
    }
    rejected.sort_by_key(|(number, ..)| *number);
    rejected.into_iter().for_each(|(number, fault, line)| batch.rejected.add(number, fault, line));
    let dating = if batch.frames.iter().any(|frame| !frame.times.is_empty()) {
        Dating::Time
    } else {
        Dating::None
    };
    Ok(Content::Read(
        Description { dating, ..Description::new("Campbell mixed array", Zone::Unstated) },
        batch,
    ))
}

/// The rank and the name of each field that holds readings.
type NamedFields = Vec<(usize, String)>;

/// The time fields and the named ones. In `columns`, four names stand for parts of the time.
fn layout(
    id: u32,
    width: usize,
    plain: Option<TimeColumns>,
    names: &[String],
) -> Result<(Option<TimeColumns>, NamedFields), ReadError> {
    let refuse = |cause: String| {
        let remedy = "name every field in `columns`: \"id\", \"year\", \"day\", \"hhmm\", then the channels, with \"\" for those to skip";
        Err(ReadError::new(cause, remedy))
    };
    if !names.is_empty() && names.len() != width {
        return refuse(format!(
            "`columns` has {} names, and array {id} has {width} fields",
            names.len()
        ));
    }
    let parts = [
        ("year", Field::Year),
        ("day", Field::DayOfYear),
        ("hhmm", Field::HourMinute),
        ("seconds", Field::Second),
    ];
    let find = |(part, field): &(&str, Field)| {
        Some((names.iter().position(|name| fold(name) == *part)?, *field))
    };
    let fields: Vec<_> = parts.iter().filter_map(find).collect();
    let time = match fields.as_slice() {
        [] => plain.filter(|time| time.fields.iter().all(|&(at, _)| at < width)),
        [(_, Field::Year), (_, Field::DayOfYear), ..] => {
            Some(TimeColumns { fields, order: DateOrder::Ymd })
        }
        _ => return refuse(format!("array {id} cannot be dated without a year and a day")),
    };
    let name = |at: usize| {
        names.get(at).cloned().unwrap_or_else(|| format!("array {id}, field {}", at + 1))
    };
    let free = (1..width).filter(|&at| !time.as_ref().is_some_and(|time| time.uses(at)));
    let named = free.map(|at| (at, name(at))).filter(|(_, name)| !name.is_empty()).collect();
    Ok((time, named))
}
