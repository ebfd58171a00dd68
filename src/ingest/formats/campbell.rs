//! Campbell Scientific's text tables, TOA5 and TOACI1.

use crate::ingest::clock::Zone;
use crate::ingest::fill::Fills;
use crate::ingest::table::Dialect;
use crate::ingest::table::cells::words;
use crate::ingest::table::grid::Grid;

pub(super) fn toa5(grid: &mut Grid<'_>) -> Option<Dialect> {
    let lines = grid.preamble.iter().map(|line| words(line, grid.separator));
    let lines = lines.filter(|words| words.iter().any(|word| !word.is_empty()));
    let is_mark =
        |word: &str| ["TOA5", "TOACI1"].iter().any(|mark| mark.eq_ignore_ascii_case(word));
    let mut header = lines.skip_while(|words| !is_mark(&words[0]));
    let first = header.next()?;
    let (mut names, mut units) = (header.next()?, header.next().unwrap_or_default());
    // The header, unlike a damaged first row, knows how wide the table is.
    let width = names.iter().rposition(|name| !name.is_empty())? + 1;
    grid.width = grid.width.max(width);
    grid.sample.iter_mut().for_each(|row| row.resize(grid.width, &[]));
    names.resize(grid.width, String::new());
    units.resize(grid.width, String::new());
    (grid.names, grid.units) = (names, units);
    grid.former_names.clear();
    grid.filled_width = None;
    grid.processing = header.next().unwrap_or_default();
    let mut dialect = Dialect::new(&first[0].to_uppercase(), Zone::Unstated);
    dialect.description.logger = logger(&first);
    Some(Dialect { fills: Fills::campbell(), ..dialect })
}

/// The station's name, which the first line of every format gives after its mark.
pub(super) fn logger(first_line: &[String]) -> Option<String> {
    first_line.get(1).filter(|name| !name.is_empty()).cloned()
}
