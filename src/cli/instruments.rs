//! Exports sorted by the instrument that they come from.

use std::path::PathBuf;

use crate::ingest::{ColumnSummary, Survey};

/// An export of more channels than this is taken to come from a logger that names them.
const MOST_GENERIC_CHANNELS: usize = 4;

/// The exports of each instrument, in the order given.
pub(super) fn gather(exports: Vec<(PathBuf, Survey)>) -> Vec<Vec<(PathBuf, Survey)>> {
    let mut instruments: Vec<Vec<_>> = Vec::new();
    for export in exports {
        match instruments.iter_mut().find(|known| takes(known, &export.1)) {
            Some(known) => known.push(export),
            None => instruments.push(vec![export]),
        }
    }
    instruments
}

/// Whether an export has the format of the `known` ones, and most of their channels. Two of them
/// over the same dates are two instruments, unless they come from a logger that names its channels.
fn takes(known: &[(PathBuf, Survey)], other: &Survey) -> bool {
    let first = &known[0].1;
    let (format, theirs, own) =
        (&first.description.format, first.pooled_channels(), other.pooled_channels());
    let is_known = |channel: &&ColumnSummary| theirs.iter().any(|own| own.name == channel.name);
    let alike = 2 * own.iter().filter(is_known).count() > own.len();
    let parallel = |(_, own): &(PathBuf, Survey)| match (own.span, other.span) {
        (Some([a, b]), Some([c, d])) => 2 * (b.min(d) - a.max(c)) > (b - a).min(d - c),
        _ => true,
    };
    let named = format.starts_with("TO") || format == "REFMAR" || own.len() > MOST_GENERIC_CHANNELS;
    let named = named && first.description.logger == other.description.logger;
    let same_kind = (format, first.clock()) == (&other.description.format, other.clock());
    same_kind && alike && (named || !known.iter().any(parallel))
}
