//! Campbell Scientific's text tables, TOA5 and TOACI1.

use crate::ingest::clock::Zone;
use crate::ingest::table::Dialect;
use crate::ingest::table::cells::words;
use crate::ingest::table::grid::Grid;

/// A two-byte float that overflows is written ±7999, or ±6999 by the older loggers.
pub(super) const SENTINELS: [f64; 5] = [7999.0, -7999.0, -6999.0, -99_999.0, -2_147_483_648.0];

pub(super) fn toa5(grid: &mut Grid<'_>) -> Option<Dialect> {
    let lines = grid.preamble.iter().map(|line| words(line, grid.separator));
    let lines = lines.filter(|words| words.iter().any(|word| !word.is_empty()));
    let is_mark =
        |word: &str| ["TOA5", "TOACI1"].iter().any(|mark| mark.eq_ignore_ascii_case(word));
    let mut header = lines.skip_while(|words| !is_mark(&words[0]));
    let format = header.next()?[0].to_uppercase();
    let (mut names, mut units) = (header.next()?, header.next().unwrap_or_default());
    // The header, unlike a damaged first row, knows how wide the table is.
    let width = names.iter().rposition(|name| !name.is_empty())? + 1;
    grid.width = grid.width.max(width);
    grid.sample.iter_mut().for_each(|row| row.resize(grid.width, &[]));
    names.resize(grid.width, String::new());
    units.resize(grid.width, String::new());
    (grid.names, grid.units) = (names, units);
    Some(Dialect { sentinels: SENTINELS.into(), ..Dialect::new(&format, Zone::Unstated) })
}
