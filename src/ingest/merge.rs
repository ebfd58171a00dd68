//! The rows of overlapping exports as one series in UTC and SI, each instant once.

use std::collections::BTreeMap;
use std::ops::Range;
use std::sync::Arc;

use polars::prelude::{ChunkSort, Int64Chunked, SortOptions};
use serde::{Deserialize, Serialize};

use super::frame::{Frame, agree};
use super::records::Segment;
use super::{Clock, Records, StoreError, averages};
use crate::series::{Instant, Period};

/// Stands for a reading that a flag rejects, or that its own file contradicts. No export yields an
/// infinity, and NaN stands for a missing reading.
pub(super) const FLAGGED: f64 = f64::INFINITY;

/// Rows in UTC, not yet in order, with the export that each stretch of them comes from.
#[derive(Default)]
pub(super) struct Rows {
    pub times: Vec<i64>,
    pub columns: Vec<Vec<f64>>,
    origins: Vec<Origin>,
    doubts: Doubts,
}

/// The export that a stretch of rows comes from.
#[derive(Clone, Copy, PartialEq)]
struct Origin {
    /// The row after its last.
    end: usize,
    source: usize,
    entry: usize,
}

/// Readings that could not simply be merged.
#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) enum MergeConflict {
    /// Two exports give different values for an instant.
    Disagree { kept: String, dropped: String },
    /// One export gives different values for an instant.
    Repeated { path: String },
    /// The clock never showed this time, or showed it twice.
    NoInstant { path: String },
}

/// How many instants each doubt touches, and the first of them.
pub(super) type Doubts = BTreeMap<MergeConflict, (u64, Instant)>;

fn note(doubts: &mut Doubts, doubt: MergeConflict, time: i64) {
    let (count, first) = doubts.entry(doubt).or_insert((0, Instant(time)));
    (*count, *first) = (*count + 1, Instant(time).min(*first));
}

pub(super) struct MergedRows {
    pub times: Arc<[Instant]>,
    pub columns: Vec<Vec<f64>>,
    pub doubts: Doubts,
}

impl Records {
    /// Reads feeds whose segments lie in the same parts, within `period` if there is one.
    pub(super) fn gather(
        &self,
        feeds: &[Vec<&Segment>],
        period: Option<Period>,
    ) -> Result<Rows, StoreError> {
        let mut rows = Rows { columns: vec![Vec::new(); feeds.len()], ..Rows::default() };
        let Some(leading) = feeds.first() else { return Ok(rows) };
        let most = leading.iter().map(|segment| segment.slice.rows.len()).sum();
        rows.times.reserve(most);
        rows.columns.iter_mut().for_each(|column| column.reserve(most));
        let read = |index: usize| {
            let columns: Vec<_> = feeds.iter().map(|feed| feed[index].column).collect();
            Ok(leading[index].slice.cut(self.frame(&leading[index].slice.part, &columns)?))
        };
        let mut at = 0;
        let together = |a: &&Segment, b: &&Segment| {
            (a.source, a.entry, a.lag) == (b.source, b.entry, b.lag)
                && a.slice.part.group == b.slice.part.group
        };
        for segments in leading.chunk_by(together) {
            // The rows of one export are dated together: a repeated hour may straddle two parts.
            let frames: Vec<Frame> =
                (at..at + segments.len()).map(read).collect::<Result<_, _>>()?;
            let written = Vec::from_iter(frames.iter().map(|frame| &frame.times[..])).concat();
            let (first, missing) = (segments[0], &self.source(segments[0]).missing);
            let mut utc = first.clock.to_utc(&written);
            if first.lag != 0 {
                averages::centre(&mut utc, first.lag);
            }
            let mut utc = &utc[..];
            for (index, mut frame) in (at..).zip(frames) {
                let mut kept = Vec::new();
                let own = utc.split_off(..frame.times.len()).unwrap_or_default();
                let wanted = |time: i64| {
                    period.is_none_or(|p| p.contains(Instant(time)))
                        && !first.hidden.iter().any(|p| p.contains(Instant(time)))
                };
                let mut row = 0;
                // Rows are kept in long runs, each of which is copied at once.
                while row < own.len() {
                    let run = own[row..].iter().take_while(|time| time.is_some_and(wanted)).count();
                    if run > 0 {
                        rows.times
                            .extend(own[row..row + run].iter().map(|t| t.unwrap_or_default()));
                        kept.push(row..row + run);
                    } else if own[row].is_none() {
                        let near = frame.times[row] - first.clock.offset(frame.times[row]);
                        if wanted(near) {
                            let path = self.path(first.source, first.entry).to_owned();
                            note(&mut rows.doubts, MergeConflict::NoInstant { path }, near);
                        }
                    }
                    row += run.max(1);
                }
                if frame.times.is_empty() {
                    kept.push(0..frame.rows());
                }
                for ((column, into), feed) in
                    frame.columns.iter_mut().zip(&mut rows.columns).zip(feeds)
                {
                    for mark in missing {
                        column.values.iter_mut().filter(|x| *x == mark).for_each(|x| *x = f64::NAN);
                    }
                    column.flagged.iter().for_each(|&row| column.values[row] = FLAGGED);
                    let unit = feed[index].unit;
                    for range in &kept {
                        into.extend(column.values[range.clone()].iter().map(|&x| unit.to_si(x)));
                    }
                }
            }
            rows.origins.push(Origin {
                end: rows.times.len(),
                source: first.source,
                entry: first.entry,
            });
            at += segments.len();
        }
        Ok(rows)
    }

    /// Puts rows in order of time, and leaves one reading an instant.
    pub(super) fn merge(&self, mut rows: Rows) -> MergedRows {
        let mut doubts = std::mem::take(&mut rows.doubts);
        if rows.times.is_sorted_by(|a, b| a < b) {
            let times = rows.times.into_iter().map(Instant).collect();
            return MergedRows { times, columns: rows.columns, doubts };
        }
        let order = order_of(&rows.times);
        let (mut times, mut stretches) = (Vec::with_capacity(order.len()), Vec::new());
        let mut reconciled = Vec::new();
        for same in order.chunk_by(|&a, &b| rows.times[a] == rows.times[b]) {
            let time = rows.times[same[0]];
            if same.len() > 1 {
                let mut doubt = None;
                for (at, column) in rows.columns.iter().enumerate() {
                    reconciled.push((
                        at,
                        times.len(),
                        self.reconcile(&rows, column, same, &mut doubt),
                    ));
                }
                doubt.into_iter().for_each(|doubt| note(&mut doubts, doubt, time));
            }
            times.push(Instant(time));
            extend(&mut stretches, same[0]);
        }
        let sorted = |column: Vec<f64>| {
            let mut sorted = Vec::with_capacity(times.len());
            stretches.iter().for_each(|rows| sorted.extend_from_slice(&column[rows.clone()]));
            sorted
        };
        let mut columns: Vec<_> = rows.columns.into_iter().map(sorted).collect();
        reconciled.into_iter().for_each(|(at, row, value)| columns[at][row] = value);
        MergedRows { times: times.into(), columns, doubts }
    }

    /// The value of an instant that several rows give: that of the last export to have one, unless
    /// any of them flags it.
    fn reconcile(
        &self,
        rows: &Rows,
        column: &[f64],
        same: &[usize],
        doubt: &mut Option<MergeConflict>,
    ) -> f64 {
        if same.iter().any(|&row| column[row] == FLAGGED) {
            return FLAGGED;
        }
        let mut valid = same.iter().rev().copied().filter(|&row| column[row].is_finite());
        let Some(best) = valid.next() else { return f64::NAN };
        let differs = |&row: &usize| !agree(column[row], column[best]);
        let Some(other) = valid.find(differs) else { return column[best] };
        let [kept, dropped] = [best, other].map(|row| rows.origins[rows.origin_of(row)]);
        let path = |origin: Origin| self.path(origin.source, origin.entry).to_owned();
        if kept == dropped {
            doubt.get_or_insert_with(|| MergeConflict::Repeated { path: path(kept) });
            return FLAGGED;
        }
        doubt.get_or_insert_with(|| MergeConflict::Disagree {
            kept: path(kept),
            dropped: path(dropped),
        });
        column[best]
    }
}

impl Rows {
    /// The rank in `origins` of the export that gives a row.
    fn origin_of(&self, row: usize) -> usize {
        self.origins.partition_point(|origin| origin.end <= row)
    }

    /// The first column's valid values in the files' order, less the times that a later export repeats.
    pub fn listed(&self) -> Vec<f64> {
        let rows = (0..self.columns[0].len()).filter(|&row| self.columns[0][row].is_finite());
        let time = |row: usize| self.times.get(row);
        let last: std::collections::HashMap<_, _> =
            rows.clone().map(|row| (time(row), self.origin_of(row))).collect();
        rows.filter(|&row| last[&time(row)] == self.origin_of(row))
            .map(|row| self.columns[0][row])
            .collect()
    }
}

/// The periods in which merging may raise a doubt: where segments overlap, repeat a time, or are
/// on a clock with summer time.
pub(super) fn doubtful(segments: &[&Segment]) -> Vec<Period> {
    let mut periods: Vec<_> =
        segments.iter().filter_map(|segment| Some((segment.period?, segment))).collect();
    periods.sort_by_key(|(period, _)| period.from);
    let (mut found, mut covered_until) = (Vec::new(), Instant(i64::MIN));
    for (period, segment) in periods {
        if !segment.slice.part.distinct || matches!(segment.clock, Clock::Legal(_)) {
            found.push(period);
        } else if period.from <= covered_until {
            found.push(Period { until: period.until.min(covered_until), ..period });
        }
        covered_until = covered_until.max(period.until);
    }
    /// Overlapping periods are joined up to this length, in seconds; past it they are trimmed.
    const MAX_JOINED: f64 = crate::units::YEAR;
    found.dedup_by(|next, last| {
        let joins = next.from <= last.until && next.until.since(last.from) < MAX_JOINED;
        last.until = if joins { last.until.max(next.until) } else { last.until };
        next.from = next.from.max(Instant(last.until.0 + 1));
        joins || next.from > next.until
    });
    found
}

fn extend(ranges: &mut Vec<Range<usize>>, row: usize) {
    match ranges.last_mut() {
        Some(last) if last.end == row => last.end += 1,
        _ => ranges.push(row..row + 1),
    }
}

/// The rows by time; those of one time keep their order.
fn order_of(times: &[i64]) -> Vec<usize> {
    let sort = || {
        let options = SortOptions::default().with_maintain_order(true).with_multithreaded(false);
        let order = Int64Chunked::from_vec("time".into(), times.to_vec()).arg_sort(options);
        order.into_no_null_iter().map(|row| row as usize).collect()
    };
    // On a thread of its own: one of rayon's would start on other years while it waits for polars.
    let apart = std::thread::scope(|scope| {
        std::thread::Builder::new().spawn_scoped(scope, sort).ok()?.join().ok()
    });
    apart.unwrap_or_else(sort)
}
