//! A file's new content joins its earlier ones, and the rows that it repeats are stored once.

use std::collections::HashMap;
use std::path::Path;
use std::sync::Arc;

use super::StoreError;
use super::download::{Block, Download, SharedRows};
use super::intake::{NewDownload, Task};
use super::part::{self, Part, Provenance};
use super::row_set::RowSet;
use super::span::overlap;
use crate::ingest::frame::{Column, Frame};

/// When repeated rows are worth sharing: each stretch of them takes room in the manifest.
struct Options {
    /// Past this many stretches in common with one part, the short ones are stored twice.
    many_stretches: usize,
    /// The rows that a stretch then needs to be shared.
    min_rows: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { many_stretches: 64, min_rows: 16 }
    }
}

/// Adds `new`, which `task` has read, to the downloads of its file. One that brings the same rows as
/// the last takes its place and its number. `same_reading` says that the last was read as this one.
pub(super) fn add_download(
    root: &Path,
    task: &Task<'_>,
    downloads: &mut Vec<Download>,
    NewDownload { download: new, appended }: NewDownload,
    same_reading: bool,
) -> Result<(), StoreError> {
    let Some(mut old) = downloads.pop() else {
        downloads.push(new);
        return Ok(());
    };
    let same_bytes = old.digest == new.digest;
    let is_referenced = downloads.last().is_some_and(|earlier| !earlier.shared.is_empty());
    let (id, taken, withdrawn) = (old.id, old.taken, old.withdrawn);
    if same_bytes && same_reading && !is_referenced {
        downloads.push(Download { id, taken, withdrawn, ..new });
        return Ok(());
    }
    let in_doubt = !same_reading || old.parts().iter().any(|(_, part)| part.is_damaged());
    let grown = in_doubt && (same_bytes || old.is_prefix_of(&task.file));
    // The parts of a file that has only grown need not be read to be compared, and a damaged one
    // cannot be.
    let start_alike = |part: &Part, other: &Part| match part.is_damaged() {
        true => grown && other.timing.ends[0] == part.timing.ends[0],
        false => appended && part.timing.starts_with(&other.timing),
    };
    deduplicate(root, &task.path, &mut old, &new, start_alike)?;
    if old.rows == new.rows && old.shared == [SharedRows { here: 0, there: 0, rows: old.rows }] {
        downloads.push(Download { id, taken, withdrawn, ..new });
    } else {
        // Later rows may also have settled a question otherwise, such as the order of the dates.
        let is_overturned = || {
            2 * old.shared_rows().len() + 1 < old.rows && !in_doubt && old.is_prefix_of(&task.file)
        };
        let misread =
            !same_reading && grown && old.shared_rows().len() < old.rows || is_overturned();
        old.reread = same_bytes || misread || old.reread && !same_reading;
        downloads.extend([old, new]);
    }
    Ok(())
}

/// Leaves `old` with the rows that `new` does not repeat, and references to `new` for the others.
/// `start_alike` says that an old part and a new one are known to start with the same rows.
fn deduplicate(
    root: &Path,
    path: &str,
    old: &mut Download,
    new: &Download,
    start_alike: impl Fn(&Part, &Part) -> bool,
) -> Result<(), StoreError> {
    let (options, new_parts) = (Options::default(), new.parts());
    let by_file: HashMap<_, _> =
        new_parts.iter().map(|(start, part)| (&part.digest, *start)).collect();
    let from = Provenance { export: path, format: &old.description.format };
    let (mut shared, mut kept) = (Vec::new(), Vec::new());
    for (start, part) in old.parts() {
        let alike = new_parts.iter().filter(|(_, other)| may_repeat(part, other));
        let stand_in =
            alike.clone().find(|(_, other)| other.rows >= part.rows && start_alike(part, other));
        if let Some(&there) = by_file.get(&part.digest).or(stand_in.map(|(there, _)| there)) {
            shared.push(SharedRows { here: start, there, rows: part.rows });
            continue;
        }
        if part.is_damaged() || alike.clone().next().is_none() {
            kept.push(Arc::clone(part));
            continue;
        }
        let frame = part.read_whole(root)?;
        let (mut found, mut left) = (Vec::new(), RowSet::first(part.rows));
        for &(there, other) in alike {
            let mut repeated = repeats(&frame, &left, &other.read_whole(root)?);
            if repeated.len() > options.many_stretches {
                repeated.retain(|stretch| stretch.rows >= options.min_rows);
            }
            left = left.minus(&RowSet::of(repeated.iter().map(SharedRows::range)));
            let numbered = |stretch: SharedRows| SharedRows {
                here: start + stretch.here,
                there: there + stretch.there,
                ..stretch
            };
            found.extend(repeated.into_iter().map(numbered));
            if left.is_empty() {
                break;
            }
        }
        if found.is_empty() {
            kept.push(Arc::clone(part));
        } else if !left.is_empty() {
            let frame = frame.select(&Vec::from_iter(left.iter()));
            kept.push(part::write_beside(root, &from, part, frame, part.timing.step)?);
        }
        shared.extend(found);
    }
    shared.sort_by_key(|stretch| stretch.here);
    old.shared = shared.into_iter().fold(Vec::new(), joined);
    old.blocks =
        Vec::from_iter((!kept.is_empty()).then(|| Block { parts: kept, ..Block::default() }));
    Ok(())
}

fn may_repeat(part: &Part, other: &Part) -> bool {
    let meet = match (part.span, other.span) {
        (Some(a), Some(b)) => overlap(a, b),
        (a, b) => a == b,
    };
    meet && part.series().eq(other.series())
        && part.columns.iter().zip(&other.columns).all(|(a, b)| a.unit == b.unit)
}

fn joined(mut shared: Vec<SharedRows>, next: SharedRows) -> Vec<SharedRows> {
    match shared.last_mut() {
        Some(last)
            if (last.here + last.rows, last.there + last.rows) == (next.here, next.there) =>
        {
            last.rows += next.rows;
        }
        _ => shared.push(next),
    }
    shared
}

/// Those of some `rows` of `old` that `new` repeats.
fn repeats(old: &Frame, rows: &RowSet, new: &Frame) -> Vec<SharedRows> {
    // Most often the file has only grown, and whole columns can be compared at once.
    if rows.len() == old.rows() && starts_with(new, old) {
        return vec![SharedRows { here: 0, there: 0, rows: old.rows() }];
    }
    let index = new.index();
    let same = |here: usize, there: usize| {
        let cell = |(a, b): (&Column, &Column)| {
            same_bits(a.values[here], b.values[there]) && a.is_flagged(here) == b.is_flagged(there)
        };
        there < new.rows()
            && old.times.get(here) == new.times.get(there)
            && old.columns.iter().zip(&new.columns).all(cell)
    };
    let (mut shared, mut next) = (Vec::new(), 0);
    for here in rows.iter() {
        let at_its_time = old.times.get(here).into_iter().flat_map(|&time| index.rows_at(time));
        if let Some(there) = std::iter::once(next).chain(at_its_time).find(|&at| same(here, at)) {
            shared = joined(shared, SharedRows { here, there, rows: 1 });
            next = there + 1;
        }
    }
    shared
}

fn starts_with(new: &Frame, old: &Frame) -> bool {
    let column = |(a, b): (&Column, &Column)| {
        a.values.iter().zip(&b.values).fold(true, |all, (&x, &y)| all & same_bits(x, y))
            && a.flagged.iter().eq(b.flagged.iter().take_while(|&&row| row < old.rows()))
    };
    old.rows() <= new.rows()
        && new.times.starts_with(&old.times)
        && old.columns.iter().zip(&new.columns).all(column)
}

/// Unlike `==`, it holds for two missing values.
fn same_bits(a: f64, b: f64) -> bool {
    a.to_bits() == b.to_bits()
}
