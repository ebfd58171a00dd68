//! Sets of rows, held as ranges.

use std::ops::Range;

use serde::{Deserialize, Serialize};

/// Ranges in rising order, none empty and no two touching.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(in crate::ingest) struct RowSet(Vec<Range<usize>>);

impl RowSet {
    pub(super) fn of(ranges: impl IntoIterator<Item = Range<usize>>) -> Self {
        let mut ranges: Vec<_> = ranges.into_iter().filter(|range| !range.is_empty()).collect();
        ranges.sort_by_key(|range| range.start);
        ranges.dedup_by(|next, last| {
            let joins = next.start <= last.end;
            if joins {
                last.end = last.end.max(next.end);
            }
            joins
        });
        Self(ranges)
    }

    pub(super) fn first(count: usize) -> Self {
        Self::of(Some(0..count))
    }

    pub(super) fn ranges(&self) -> impl Iterator<Item = Range<usize>> {
        self.0.iter().cloned()
    }

    pub(super) fn iter(&self) -> impl Iterator<Item = usize> {
        self.ranges().flatten()
    }

    pub fn len(&self) -> usize {
        self.0.iter().map(Range::len).sum()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub(super) fn minus(&self, other: &Self) -> Self {
        let mut left = Vec::new();
        for mut range in self.ranges() {
            for hole in other.within(range.clone()) {
                left.push(range.start..hole.start);
                range.start = hole.end;
            }
            left.push(range);
        }
        Self::of(left)
    }

    /// The rows within `window`, renumbered so that the window starts at `start`.
    pub(super) fn moved(
        &self,
        window: Range<usize>,
        start: usize,
    ) -> impl Iterator<Item = Range<usize>> {
        let origin = window.start;
        self.within(window).map(move |rows| rows.start - origin + start..rows.end - origin + start)
    }

    fn within(&self, window: Range<usize>) -> impl Iterator<Item = Range<usize>> {
        let Range { start, end } = window;
        let from = self.0.partition_point(|range| range.end <= start);
        let touching = self.0[from..].iter().take_while(move |range| range.start < end);
        touching.map(move |range| range.start.max(start)..range.end.min(end))
    }
}

impl FromIterator<usize> for RowSet {
    fn from_iter<I: IntoIterator<Item = usize>>(rows: I) -> Self {
        Self::of(rows.into_iter().map(|row| row..row + 1))
    }
}
