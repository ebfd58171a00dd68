//! What separates the cells of a table.

use super::cells::{NO_SEPARATOR, cells};
use super::notation::is_reading;
use crate::ingest::stamp::{Stamp, time_of_day};

struct Options {
    /// The lines on which each separator is tried.
    tried_lines: usize,
    /// The table has a separator if the best one splits more than one of those lines in this many.
    separated_one_in: usize,
    /// With fewer lines than this, one that it splits is enough.
    few_lines: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { tried_lines: 60, separated_one_in: 4, few_lines: 40 }
    }
}

fn is_clean(cell: &[u8]) -> bool {
    is_reading(cell) || Stamp::parse(cell).is_some() || time_of_day(cell).is_some()
}

/// The first separator that yields dates or numbers on over half as many lines as the best one.
pub(super) fn find(lines: &[&[u8]]) -> u8 {
    let options = Options::default();
    let lines = &lines[..lines.len().min(options.tried_lines)];
    let score = |separator: u8| {
        let good = |line: &&&[u8]| {
            if separator != b' ' && !line.contains(&separator) {
                return false;
            }
            let row = cells(line, separator);
            row.len() > 1 && row.iter().any(|cell| is_clean(cell))
        };
        lines.iter().filter(good).count()
    };
    let scores = [b';', b'\t', b'|', b',', b' '].map(|separator| (separator, score(separator)));
    let best = scores.iter().map(|(_, score)| *score).max().unwrap_or(0);
    let is_separated =
        options.separated_one_in * best > lines.len() || lines.len() < options.few_lines;
    match scores.iter().find(|(_, score)| *score > 0 && 2 * score > best) {
        Some((b',', _)) if commas_are_decimal(lines) => b' ',
        Some(&(separator, _)) if is_separated => separator,
        _ => NO_SEPARATOR,
    }
}

/// Whether the commas of most lines stand between digits, and spaces leave fewer cells with
/// several numbers in them.
fn commas_are_decimal(lines: &[&[u8]]) -> bool {
    let unsplit_cells = |separator: u8| {
        let is_unsplit = |cell: &&[u8]| {
            let joined = |pair: &[u8]| b", ".contains(&pair[0]) && pair[1].is_ascii_digit();
            !is_clean(cell) && cell.windows(2).any(joined)
        };
        lines.iter().flat_map(|line| cells(line, separator)).filter(is_unsplit).count()
    };
    let separates = |pair: &[u8]| pair[0] == b',' && !pair[1].is_ascii_digit();
    2 * lines.iter().filter(|line| line.windows(2).any(separates)).count() < lines.len()
        && unsplit_cells(b' ') < unsplit_cells(b',')
}
