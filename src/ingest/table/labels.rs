//! The frame that a row goes to: its channel's name, its unit, and its station or device.

use super::Layout;
use super::cells::text;
use super::heading::bare_unit;
use super::layout::Track;
use super::values::Value;
use crate::ingest::encoding::fold;
use crate::ingest::frame::{Column, Frame};

impl Layout {
    /// The columns that send a row of this track to its frame.
    pub(super) fn labels(&self, track: &Track) -> Vec<usize> {
        let units = track.values.iter().filter_map(|value| value.unit_column);
        let keys = self.dialect.groups.iter().chain(&self.dialect.variants).chain(&self.channel);
        keys.copied().chain(units).collect()
    }

    /// An empty frame for the rows that have these labels.
    pub(super) fn frame(&self, track: &Track, cells: &[&[u8]]) -> Frame {
        let column = |value: &Value| {
            let unit = value.unit_column.map(|at| bare_unit(&text(cells[at])));
            let unit = unit.filter(|unit| !unit.is_empty()).unwrap_or(value.notation.unit.clone());
            let mut column =
                Column { traits: value.traits.clone(), ..Column::new(&value.name, unit) };
            if let Some(channel) = self.channel.map(|at| text(cells[at])) {
                let full = format!("{channel} {}", value.name);
                (column.name, column.traits.aliases) = match track.values.len() {
                    1 => (channel, vec![full, column.name]),
                    _ => (full, vec![column.name]),
                };
            } else if self.dialect.description.devices && track.values.len() == 1 {
                column.traits.aliases.extend(self.dialect.groups.iter().map(|&at| text(cells[at])));
            }
            column
        };
        let join = |columns: &[usize]| {
            let labels =
                columns.iter().map(|&at| text(cells[at].strip_suffix(b".0").unwrap_or(cells[at])));
            Vec::from_iter(
                labels.filter(|label| !label.is_empty() && self.dialect.usual_label != fold(label)),
            )
            .join(" ")
        };
        let group = match (join(&self.dialect.groups), join(&self.dialect.variants)) {
            (group, variant) if variant.is_empty() => group,
            (group, variant) => format!("{group} [{variant}]"),
        };
        Frame { group, columns: track.values.iter().map(column).collect(), ..Frame::default() }
    }
}

/// What tells a frame from the others. Labels that were typed a little differently are the same.
pub(super) fn series_of(frame: &Frame) -> Vec<String> {
    let labels = [&frame.group, &frame.columns[0].name]
        .map(|own| fold(own).trim_end_matches('.').to_owned());
    labels.into_iter().chain(frame.columns.iter().map(|own| own.unit.clone())).collect()
}
