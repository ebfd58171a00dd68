//! The RDB tables of the US Geological Survey.

use super::Content;
use crate::ingest::clock::{HOUR, Zone};
use crate::ingest::encoding::{count_lines, lines};
use crate::ingest::frame::Batch;
use crate::ingest::table::cells::words;
use crate::ingest::table::grid::Grid;
use crate::ingest::table::{Dialect, Layout, Section, Sections, heading};
use crate::ingest::{Options, ReadError};

/// Its codes, each with whether it rejects a value: approved, provisional, estimated and revised
/// do not; ice, faults of equipment, maintenance and the like do.
const CODES: &[(&str, bool)] = &[
    ("A", false),
    ("P", false),
    ("e", false),
    ("R", false),
    ("<", true),
    (">", true),
    ("Ice", true),
    ("Eqp", true),
    ("Bkw", true),
    ("Dis", true),
    ("Dry", true),
    ("Fld", true),
    ("Mnt", true),
    ("Pr", true),
    ("Pmp", true),
    ("Rat", true),
    ("Ssn", true),
    ("Tst", true),
    ("***", true),
];

/// Opens the comments of each site's table.
const SITE: &[u8] = b"\n# Data provided for site";

/// Whether its opening says that the tables of several sites follow one another.
pub(super) fn has_several_sites(text: &[u8]) -> bool {
    let count = b"# Data for the following ";
    memchr::memmem::find(text, count).is_some_and(|at| !text[at + count.len()..].starts_with(b"1 "))
        || memchr::memmem::find_iter(text, SITE).count() > 1
}

/// Each site's table has its own columns, and is read on its own.
pub(super) fn read_sites(bytes: &[u8], options: &Options) -> Result<Content, ReadError> {
    let starts = memchr::memmem::find_iter(bytes, SITE).skip(1).map(|at| at + 1);
    let edges = Vec::from_iter([0].into_iter().chain(starts).chain([bytes.len()]));
    let (mut all, mut description, mut lines_before) = (Batch::default(), None, 0);
    for table in edges.windows(2).map(|pair| &bytes[pair[0]..pair[1]]) {
        // A site may have no readings in the period.
        if lines(table).any(|line| line.starts_with(b"USGS")) {
            let layout = Layout::find(table, None, options, &super::dialect)?;
            let own = &layout.dialect.description;
            if description.get_or_insert_with(|| own.clone()).zone != own.zone {
                return Err(ReadError::at(
                    lines_before + 1,
                    "the time zone changes",
                    "split the file there",
                ));
            }
            let mut batch =
                Section::read_all(&Sections::new(layout, super::dialect).of(table, 1)?, table)?;
            batch.move_lines(lines_before);
            all.append(batch);
            ReadError::check_columns(all.frames.len())?;
        }
        lines_before += count_lines(table);
    }
    Ok(Content::Read(description.ok_or_else(|| all.rejected.nothing_read())?, all))
}

/// Each series has a comment such as `400101  00065  Gage height, feet`, and a column named after
/// its numbers, `400101_00065`.
pub(super) fn usgs(grid: &mut Grid<'_>) -> Option<Dialect> {
    let last = grid.preamble.iter().rfind(|line| !line.trim_ascii().is_empty())?;
    heading::gives_widths(&words(last, grid.separator)).then_some(())?;
    let remarks = grid.remarks();
    for at in 0..grid.names.len() {
        let described = remarks.iter().find_map(|line| {
            let mut rest = line.as_str();
            for number in grid.names[at].split('_') {
                rest = rest.strip_prefix(number)?.strip_prefix([' ', '\t'])?.trim_start();
            }
            Some(rest).filter(|_| line.starts_with(|c: char| c.is_ascii_digit()))
        });
        let pieces = described.into_iter().flat_map(|text| text.split(", ").skip(1));
        let pieces = Vec::from_iter(
            pieces.map(|piece| unit(piece.split(['(', '[']).next().unwrap_or(piece).trim())),
        );
        if let Some(unit) = pieces.iter().find(|piece| heading::is_unit(piece)).or(pieces.last()) {
            grid.set_unit(at, unit);
        }
    }
    Some(Dialect {
        groups: Vec::from_iter(grid.column(&["siteno"])),
        legend: CODES,
        zones: &[("CST", -6 * HOUR), ("AST", -4 * HOUR)],
        ..Dialect::new("USGS RDB", Zone::Unstated)
    })
}

fn unit(words: &str) -> String {
    match words {
        "degrees Celsius" => "°C",
        "degrees Fahrenheit" => "°F",
        "cubic feet per second" => "ft3/s",
        "cubic meters per second" => "m3/s",
        "feet per second" => "ft/s",
        "meters per second" => "m/s",
        "miles per hour" => "mph",
        "millimeters of mercury" => "mmHg",
        "feet below land surface" | "feet above NGVD 1929" | "feet above NAVD 1988" => "ft",
        other => return heading::bare_unit(other),
    }
    .to_owned()
}
