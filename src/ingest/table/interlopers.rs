//! The lines among a table's rows that cannot be read as rows.

use super::Layout;
use super::cells::{is_comment, is_missing, text};
use super::grid::Grid;
use super::heading::{bare_unit, is_time, is_unit};
use super::notation::is_reading;
use super::values::Value;
use crate::ingest::ReadError;
use crate::ingest::encoding::fold;
use crate::ingest::rejected::{Fault, RejectedRows};

/// The first lines of the preamble, which are recognised if they come again among the rows.
const REPEATABLE_LINES: usize = 100;

impl Layout {
    /// Counts a line, unless it is a comment, the closing line, or the header again. Gives the
    /// refusal that is due if rows follow it, where it says that they are not like those before.
    pub(super) fn reject(
        &self,
        rejected: &mut RejectedRows,
        line: &[u8],
        cells: &[&[u8]],
        number: u64,
        fault: Fault,
    ) -> Option<ReadError> {
        let closes = self.dialect.footer.is_some_and(|footer| line.starts_with(footer.as_bytes()));
        if closes || self.preamble.iter().take(REPEATABLE_LINES).any(|known| known == line) {
            return None;
        }
        let word = |at: usize| text(cells.get(at).copied().unwrap_or_default());
        let time = self.tracks[0].time.fields.first().map(|&(at, _)| at);
        let heads_times = |at: usize| {
            is_time(&word(at))
                || self.names.get(at).is_some_and(|name| fold(name) == fold(&word(at)))
        };
        let is_name = |value: &Value| {
            word(value.at).starts_with(char::is_alphabetic)
                && !is_missing(word(value.at).as_bytes())
        };
        if time.is_some_and(heads_times) && self.values().all(is_name) && !self.names.is_empty() {
            let is_same = |value: &Value| {
                self.names.get(value.at).is_some_and(|name| fold(name) == fold(&word(value.at)))
            };
            let remedy = "split the file there, so that each part has one header";
            return (!self.values().all(is_same)).then(|| {
                ReadError::at(number, "a second header has other names or units", remedy)
            });
        }
        if !is_comment(line) {
            rejected.add(number, fault, line);
            let label = word(time.unwrap_or(0));
            let is_remark = label.starts_with(char::is_alphabetic)
                && label.matches(char::is_numeric).count() < 4;
            rejected.remarks += u64::from(is_remark);
        }
        let unit = self.other_unit(line, cells)?;
        Some(ReadError::at(
            number,
            format!("the unit changes to {unit}"),
            "split the file there, or repeat its whole header",
        ))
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
