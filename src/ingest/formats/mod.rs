//! The makers' and providers' formats, told apart by their content.

mod campbell;
mod columnar;
mod dia;
mod mixed;
mod piezometer;
mod rdb;
mod shom;
mod tide;
mod tob;
mod uhslc;
mod weather;
mod workbook;
mod xle;
mod zrxp;

use std::cell::Cell;
use std::panic::{self, AssertUnwindSafe};
use std::sync::Once;

use super::encoding::{decode, without_bom};
use super::frame::{Batch, Description};
use super::table::Dialect;
use super::table::grid::Grid;
use super::{Options, ReadError};

/// An export that is no text table, once opened.
pub(super) enum Content {
    Read(Description, Batch),
    /// Transcribed as text for the table reader.
    Table(Transcript, Vec<u8>),
}

/// What a file says that the text of its table does not.
#[derive(Default)]
pub(super) struct Transcript {
    /// None for a text that was read as it is.
    pub format: Option<&'static str>,
    pub logger: Option<String>,
    pub zeroed: bool,
    pub days_from_1904: bool,
}

impl Transcript {
    fn of(format: &'static str) -> Self {
        Self { format: Some(format), ..Self::default() }
    }

    pub fn amend(&self, mut dialect: Dialect) -> Dialect {
        if let Some(format) = self.format {
            format.clone_into(&mut dialect.description.format);
        }
        dialect.description.logger = self.logger.clone().or(dialect.description.logger);
        dialect.description.zeroed |= self.zeroed;
        Dialect { days_from_1904: self.days_from_1904, ..dialect }
    }
}

type Reader = fn(&[u8], &Options) -> Result<Content, ReadError>;

/// The bytes at the start of a file in which the mark of its format is sought.
const OPENING_BYTES: usize = 512;
/// This many control characters among them make it a binary file.
const BINARY_CONTROLS: usize = 3;
/// In a text, the runs of NUL bytes that power cuts may leave among them.
const PADDINGS: usize = 8;

/// The reader of a format that is not a text table, from the start of a file.
pub(super) fn whole(start: &[u8], options: &Options) -> Result<Option<Reader>, ReadError> {
    let refuse = |what: &str, remedy: &str| Err(ReadError::new(format!("it is {what}"), remedy));
    let text = without_bom(start).trim_ascii_start();
    let runs = text.chunk_by(|a, b| *a == 0 && *b == 0).map(|run| run[0]);
    let opening = decode(&Vec::from_iter(runs.take(OPENING_BYTES))).to_ascii_lowercase();
    let opens = |marks: &[&str]| marks.iter().any(|mark| opening.starts_with(mark));
    Ok(Some(match start {
        [b'P', b'K', 3, 4, ..] => workbook::read,
        [b'P', b'A', b'R', b'1', ..] if opening.contains(|c: char| c < '\t' || c == '\u{15}') => {
            columnar::read
        }
        [0x1f, 0x8b, ..] => return refuse("compressed", "decompress it first"),
        [0xd0, 0xcf, 0x11, 0xe0, ..] => {
            return refuse("an old Excel workbook", "save it as .xlsx or as CSV");
        }
        _ if text.is_empty() => return refuse("empty", "copy or export it again"),
        _ if opens(&["\"tob1\"", "\"tob2\"", "\"tob3\""]) => tob::read,
        _ if opens(&["[idt;", "[w3h]"]) => dia::read,
        _ if zrxp::recognise(text) => zrxp::read,
        _ if opens(&["<"]) && opening.contains("<body_xle") => xle::read,
        _ if opens(&["<", "{", "[{", "[[", "%pdf"]) => {
            return refuse(
                "a web page, JSON, XML or PDF",
                "export the readings as a table, such as CSV",
            );
        }
        _ if is_binary(&opening) => {
            return refuse(
                "a binary file of an unknown format",
                "docs/formats.md lists those that are read",
            );
        }
        _ if rdb::has_several_sites(text) => rdb::read_sites,
        _ if uhslc::recognise(text) => uhslc::read,
        _ if shom::recognise(text) => shom::read,
        _ if dia::is_components(text) => dia::components,
        _ if mixed::recognise(text, options) => mixed::read,
        _ => return Ok(None),
    }))
}

/// From the opening of a file, in which each run of NUL bytes has been cut down to one.
fn is_binary(opening: &str) -> bool {
    let count = |test: fn(&char) -> bool| opening.chars().filter(test).count();
    let (runs, controls) = (count(|&c| c == '\0'), count(|c| ('\u{1}'..'\t').contains(c)));
    // The mark that ends a text has nothing but padding after it.
    let is_ended = opening.trim_end_matches(['\0', '\u{1a}', '\r', '\n']).contains('\u{1a}');
    controls > 0 && controls + runs >= BINARY_CONTROLS || runs > PADDINGS || runs > 0 && is_ended
}

/// Runs another crate's parser, which may panic on a damaged file.
fn guarded<T>(parse: impl FnOnce() -> Result<T, ReadError>) -> Result<T, ReadError> {
    thread_local!(static GUARDED: Cell<bool> = const { Cell::new(false) });
    static HOOK: Once = Once::new();
    HOOK.call_once(|| {
        let report = panic::take_hook();
        panic::set_hook(Box::new(move |panic| {
            if !GUARDED.get() {
                report(panic)
            }
        }));
    });
    GUARDED.set(true);
    let outcome = panic::catch_unwind(AssertUnwindSafe(parse));
    GUARDED.set(false);
    outcome.unwrap_or_else(|_| Err(ReadError::damaged("its structure is damaged")))
}

/// Text as one cell of a transcribed table.
fn quoted(text: &str) -> String {
    format!("\"{}\"", text.replace('"', "\"\"").replace(['\r', '\n'], " "))
}

/// Recognises a maker's table, and amends the grid's names and units.
pub(super) fn dialect(grid: &mut Grid<'_>) -> Dialect {
    const DIALECTS: &[fn(&mut Grid<'_>) -> Option<Dialect>] = &[
        campbell::toa5,
        piezometer::diver,
        piezometer::solinst,
        piezometer::hobo,
        piezometer::in_situ,
        piezometer::keller,
        rdb::usgs,
        tide::refmar,
        tide::noos,
        tide::waterinfo,
        tide::noaa,
        tide::bodc,
        tide::gesla,
        tide::meds,
        tide::uhslc_csv,
        weather::ndbc,
        weather::candhis,
        weather::meteo_france,
        weather::knmi,
    ];
    DIALECTS.iter().find_map(|recognise| recognise(grid)).unwrap_or_else(|| {
        let format = match grid.separator {
            b'\t' => "TSV",
            b',' | b';' | b'|' => "CSV",
            _ => "text table",
        };
        Dialect { is_makers: false, ..Dialect::new(format, grid.stated_zone()) }
    })
}

impl Grid<'_> {
    /// Gives each column that has no unit the one that a provider's documentation states.
    fn set_units(&mut self, unit_of: impl Fn(&str) -> &'static str) {
        self.units.resize(self.width, String::new());
        for (unit, name) in
            self.units.iter_mut().zip(&self.names).filter(|(unit, _)| unit.is_empty())
        {
            *unit = unit_of(&name.to_ascii_uppercase()).to_owned();
        }
    }

    fn set_unit(&mut self, column: usize, unit: &str) {
        self.units.resize(self.width, String::new());
        self.units[column] = super::table::heading::bare_unit(unit);
    }
}
