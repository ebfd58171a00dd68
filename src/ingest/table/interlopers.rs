//! The lines among a table's rows that cannot be read as rows.

use super::Layout;
use super::cells::{is_comment, text};
use super::grid::Grid;
use super::heading::{bare_unit, is_unit};
use super::notation::is_reading;
use super::values::Value;
use crate::ingest::ReadError;
use crate::ingest::encoding::fold;
use crate::ingest::rejected::{Fault, RejectedRows};

/// The first lines of the preamble, which are recognised if they come again among the rows.
const REPEATABLE_LINES: usize = 100;

impl Layout {
    /// Counts a line, unless it is a comment, the closing line, or the header again.
    pub(super) fn reject(
        &self,
        rejected: &mut RejectedRows,
        line: &[u8],
        cells: &[&[u8]],
        number: u64,
        fault: Fault,
    ) -> Result<(), ReadError> {
        let closes = self.dialect.footer.is_some_and(|footer| line.starts_with(footer.as_bytes()));
        if closes || self.preamble.iter().take(REPEATABLE_LINES).any(|known| known == line) {
            return Ok(());
        }
        let same = |at: usize| {
            let pair = self.names.get(at).zip(cells.get(at));
            pair.is_some_and(|(name, cell)| fold(name) == fold(&text(cell)))
        };
        let time = self.tracks[0].time.fields.first().map(|&(at, _)| at);
        if time.is_some_and(|at| same(at) && !self.names[at].is_empty()) {
            let remedy = "split the file there, so that each part has one header";
            return match (0..self.needed).all(same) {
                true => Ok(()),
                false => Err(ReadError::at(number, "a second header names other columns", remedy)),
            };
        }
        if let Some(unit) = self.other_unit(line, cells) {
            let remedy = "split the file there, or repeat its whole header";
            return Err(ReadError::at(number, format!("the unit changes to {unit}"), remedy));
        }
        if !is_comment(line) {
            rejected.add(number, fault, line);
            let label = cells.get(time.unwrap_or(0)).or(cells.first()).copied().unwrap_or_default();
            let is_remark = label.first().is_some_and(u8::is_ascii_alphabetic)
                && label.iter().filter(|c| c.is_ascii_digit()).count() < 4;
            rejected.remarks += u64::from(is_remark);
        }
        Ok(())
    }

    /// The unit that a line among the rows gives a channel in place of its own.
    fn other_unit(&self, line: &[u8], cells: &[&[u8]]) -> Option<String> {
        let remarked = Grid { preamble: &[line], ..Grid::default() }.stated_unit();
        let is_other = |unit: &String, value: &Value| {
            is_unit(unit) && is_unit(&value.notation.unit) && *unit != value.notation.unit
        };
        let are_units =
            self.values().all(|own| cells.get(own.at).is_none_or(|cell| !is_reading(cell)));
        let written = self.values().filter(|_| are_units).find_map(|own| {
            Some(bare_unit(&text(cells.get(own.at)?)))
                .filter(|unit| unit != "MM" && is_other(unit, own))
        });
        written.or(remarked.filter(|unit| self.values().all(|own| is_other(unit, own))))
    }
}
