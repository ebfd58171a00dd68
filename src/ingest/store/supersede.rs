//! Among the downloads of one file, a row replaces the earlier ones of its own instant, in the
//! channels that it has.

use std::collections::HashMap;
use std::path::Path;
use std::rc::Rc;

use serde::{Deserialize, Serialize};

use super::StoreError;
use super::download::{DownloadId, hull, overlap};
use super::part::Heading;
use super::row_set::RowSet;
use super::slice::{Slice, span_of};
use crate::ingest::clock::HOUR;
use crate::ingest::frame::{Column, Frame, TimeIndex, agree};
use crate::ingest::table::heading::without_unit;
use crate::ingest::{Cache, Clock, fold};

/// Frames held in memory at once, past which they are read again.
const FRAMES_HELD: usize = 16;

/// What later downloads did to the rows of an earlier one.
#[derive(Clone, Copy, Default, Serialize, Deserialize)]
pub(super) struct Tally {
    /// Rows of which a reading now has another value, and other rows that were replaced.
    pub changed: usize,
    pub confirmed: usize,
    /// Rows that later downloads lack, though they have rows on both sides.
    pub dropped: usize,
    /// The time of the first row changed or dropped.
    pub first: Option<i64>,
}

impl Tally {
    fn add(&mut self, other: Self) {
        self.changed += other.changed;
        self.confirmed += other.confirmed;
        self.dropped += other.dropped;
        self.first = self.first.into_iter().chain(other.first).min();
    }
}

/// What is left of a download under the later ones.
#[derive(Default)]
pub(super) struct Remains {
    pub slices: Vec<Slice>,
    /// Rows with a column in use.
    pub rows: usize,
    pub tally: Tally,
    /// The earliest download that changed or dropped a row.
    pub by: Option<DownloadId>,
}

/// Columns that keep the same rows, with the span of those.
type Kept = (Vec<usize>, RowSet, Option<[i64; 2]>);

/// The downloads of one file, laid one under the other from the latest.
pub(super) struct Pile<'a> {
    root: &'a Path,
    cache: &'a Cache,
    clock: Option<Clock>,
    above: Vec<(DownloadId, Slice)>,
    span: Option<[i64; 2]>,
    frames: HashMap<String, Rc<(Frame, TimeIndex)>>,
}

impl<'a> Pile<'a> {
    pub fn new(root: &'a Path, cache: &'a Cache, clock: Option<Clock>) -> Self {
        Self { root, cache, clock, above: Vec::new(), span: None, frames: HashMap::new() }
    }

    /// The latest time in use so far.
    pub fn end(&self) -> Option<i64> {
        self.span.map(|[_, end]| end)
    }

    pub fn lay_under(&mut self, id: DownloadId, slices: Vec<Slice>) -> Result<Remains, StoreError> {
        let mut remains = Remains::default();
        for slice in slices {
            let meets = |span| slice.span.zip(span).is_some_and(|(a, b)| overlap(a, b));
            let rival = |(_, other): &&(DownloadId, Slice)| {
                meets(other.span) && other.part.group == slice.part.group
            };
            let above = if meets(self.span) { &self.above[..] } else { &[] };
            let (ids, rivals): (Vec<_>, Vec<_>) = above.iter().filter(rival).cloned().unzip();
            if rivals.is_empty() {
                remains.rows += slice.rows.len();
                remains.slices.push(slice);
                continue;
            }
            let identity = |slice: &Slice| format!("{} {:?};", slice.identity(), slice.columns);
            let key: String = rivals.iter().chain([&slice]).map(identity).collect();
            let (key, cache) = (format!("{key} {:?}", self.clock), self.cache);
            let (kept, tally) =
                cache.get_or("superseded", &key, || self.compare(&slice, &rivals))?;
            if tally.first.is_some() {
                remains.by = ids.into_iter().chain(remains.by).min();
            }
            remains.tally.add(tally);
            remains.rows += RowSet::of(kept.iter().flat_map(|(_, rows, _)| rows.ranges())).len();
            let narrowed = |(columns, rows, span)| Slice { columns, rows, span, ..slice.clone() };
            remains.slices.extend(kept.into_iter().map(narrowed));
        }
        self.span = hull(remains.slices.iter().filter_map(|slice| slice.span).chain(self.span));
        self.above.extend(remains.slices.iter().map(|slice| (id, slice.clone())));
        Ok(remains)
    }

    fn frame(&mut self, slice: &Slice) -> Result<Rc<(Frame, TimeIndex)>, StoreError> {
        if let Some(known) = self.frames.get(&slice.identity()) {
            return Ok(Rc::clone(known));
        }
        if self.frames.len() >= FRAMES_HELD {
            self.frames.clear();
        }
        let frame = slice.cut(slice.part.read_whole(self.root)?);
        let index = frame.index();
        Ok(Rc::clone(self.frames.entry(slice.identity()).or_insert(Rc::new((frame, index)))))
    }

    fn compare(
        &mut self,
        slice: &Slice,
        rivals: &[Slice],
    ) -> Result<(Vec<Kept>, Tally), StoreError> {
        let old = slice.part.read_whole(self.root)?;
        let mut replaced = vec![Vec::new(); old.columns.len()];
        let (mut met, mut changed, mut passed) = (Vec::new(), Vec::new(), Vec::new());
        for rival in rivals {
            let pair = |(at, heading)| Some((at, counterpart(heading, rival)?));
            let pairs: Vec<_> = slice.headings().filter_map(pair).collect();
            let Some([from, until]) = rival.span.filter(|_| !pairs.is_empty()) else { continue };
            let (new, index) = &*self.frame(rival)?;
            let mut here = Vec::new();
            for row in slice.rows.iter().filter(|&row| (from..=until).contains(&old.times[row])) {
                let time = old.times[row];
                let stands_in = |there: usize| {
                    pairs.iter().all(|&(a, b)| stands(&old.columns[a], row, &new.columns[b], there))
                };
                if index.rows_at(time).next().is_none() {
                    passed.push(row);
                } else if index.rows_at(time).any(stands_in) {
                    here.push(row);
                } else if !self.is_second_pass(time, from) {
                    here.push(row);
                    changed.push(row);
                }
            }
            let here = RowSet::from_iter(here);
            pairs.iter().for_each(|&(at, _)| replaced[at].extend(here.ranges()));
            met.extend(here.ranges());
        }
        let mut kept: Vec<Kept> = Vec::new();
        for (at, replaced) in replaced.into_iter().enumerate() {
            let rows = slice.rows.minus(&RowSet::of(replaced));
            match kept.iter_mut().find(|known| known.1 == rows) {
                Some(known) => known.0.push(at),
                None if rows.is_empty() => {}
                None => kept.push((vec![at], rows.clone(), span_of(&old.times, &rows))),
            }
        }
        let (met, changed) = (RowSet::of(met), RowSet::from_iter(changed));
        let dropped = RowSet::from_iter(passed).minus(&met);
        let tally = Tally {
            changed: changed.len(),
            confirmed: met.len() - changed.len(),
            dropped: dropped.len(),
            first: changed.iter().chain(dropped.iter()).map(|row| old.times[row]).min(),
        };
        Ok((kept, tally))
    }

    /// When the clocks go back between two downloads, the same written time is another instant.
    fn is_second_pass(&self, time: i64, download_start: i64) -> bool {
        time - download_start < HOUR && self.clock.is_some_and(|clock| clock.repeats(time))
    }
}

/// The column of `rival` that is the same channel: names are matched as a pipeline file's are.
fn counterpart(heading: &Heading, rival: &Slice) -> Option<usize> {
    let bare = |heading: &Heading| fold(without_unit(&heading.name).unwrap_or(&heading.name));
    let exact = rival.part.columns.iter().position(|other| other.name == heading.name);
    let at = exact.or_else(|| rival.part.columns.iter().position(|c| bare(c) == bare(heading)))?;
    rival.columns.contains(&at).then_some(at)
}

/// Whether the new cell takes nothing from the old, which had the same reading or none.
fn stands(old: &Column, here: usize, new: &Column, there: usize) -> bool {
    let same = |a: f64| old.unit == new.unit && new.reading(there).is_some_and(|b| agree(a, b));
    old.reading(here).is_none_or(same)
}
