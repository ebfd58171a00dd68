//! The makers' and providers' formats, told apart by their content.

mod campbell;
mod dia;
mod tide;

use super::clock::Zone;
use super::encoding::{decode, fold, without_bom};
use super::frame::{Batch, Description};
use super::table::Dialect;
use super::table::grid::Grid;
use super::{Options, ReadError};

/// An export that is no text table, once opened.
pub(super) enum Content {
    Read(Description, Batch),
    /// Transcribed as text for the table reader, with the name of what it came in.
    Table(Option<&'static str>, Vec<u8>),
}

type Reader = fn(&[u8], &Options) -> Result<Content, ReadError>;

/// The reader of a format that is not a text table, from the start of a file.
pub(super) fn whole(start: &[u8], _: &Options) -> Result<Option<Reader>, ReadError> {
    let text = without_bom(start).trim_ascii_start();
    Ok(text.starts_with(b"[IDT;").then_some(dia::read as Reader))
}

/// Recognises a maker's table, and amends the grid's names and units.
pub(super) fn dialect(grid: &mut Grid<'_>) -> Result<Dialect, ReadError> {
    const DIALECTS: &[fn(&mut Grid<'_>) -> Option<Dialect>] = &[campbell::toa5, tide::refmar];
    Ok(DIALECTS.iter().find_map(|recognise| recognise(grid)).unwrap_or_else(|| {
        let format = match grid.separator {
            b'\t' => "TSV",
            b',' | b';' | b'|' => "CSV",
            _ => "text table",
        };
        let stated = grid.fact(&["timezone", "fuseauhoraire"]);
        Dialect::new(format, stated.map_or(Zone::Unstated, |zone| Zone::from_text(&zone)))
    }))
}

impl Grid<'_> {
    /// The value of a `key : value` or `key = value` above the table, by the key's folded name.
    fn fact(&self, keys: &[&str]) -> Option<String> {
        let trim = |text: &str| {
            text.trim_matches(|c: char| c.is_whitespace() || "#\",;".contains(c)).to_owned()
        };
        self.preamble.iter().find_map(|line| {
            let line = decode(line);
            line.split(" ; ").find_map(|fact| {
                let (key, value) = fact.split_once([':', '=', ',', ';', '\t'])?;
                keys.contains(&fold(&trim(key)).as_str()).then(|| trim(value))
            })
        })
    }

    fn set_unit(&mut self, column: usize, unit: &str) {
        self.units.resize(self.width, String::new());
        self.units[column] = super::table::heading::bare_unit(unit);
    }
}
