//! The stored exports of a structure, and where each column's readings lie among them.

use std::collections::{HashMap, HashSet};
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

use super::clock::{DAY, SECOND};
use super::frame::Frame;
use super::store::{self, Entry, Part, Slice};
use super::{Clock, Input, Notice, Oddities, RejectedRows, Source, StoreError};
use crate::series::{Instant, Period};
use crate::sync::locked;
use crate::units::Unit;

pub(crate) struct Records {
    root: PathBuf,
    pub(super) sources: Vec<Source>,
    /// Each source's exports; where two cover an instant, the later in the list prevails.
    pub(super) entries: Vec<Vec<Entry>>,
    pub notices: Vec<Notice>,
    /// The parts whose digest this run has checked.
    trusted: Mutex<HashSet<String>>,
    /// By channel, the periods that this run has merged without a doubt.
    pub(super) clean: Mutex<HashMap<String, Vec<Period>>>,
    /// The first and last readings found so far.
    pub(super) edges: Mutex<HashMap<EdgeQuery, Option<Edge>>>,
}

/// Asks for a channel's first or last reading up to `limit`.
#[derive(PartialEq, Eq, Hash)]
pub(super) struct EdgeQuery {
    pub channel: String,
    pub end: End,
    pub limit: Instant,
}

/// One end of a channel's record.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum End {
    First,
    Last,
}

/// The reading at one end of a record, and the index of the source that gave it. Ordered by time.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) struct Edge {
    pub time: Instant,
    pub source: usize,
}

/// One column of one slice.
#[derive(Clone, Debug)]
pub(super) struct Segment {
    pub source: usize,
    pub entry: usize,
    pub slice: Arc<Slice>,
    pub column: usize,
    pub period: Option<Period>,
    pub clock: Clock,
    /// Microseconds from the instant that a value stands for to its time stamp: half the interval
    /// of an average.
    pub lag: i64,
    pub unit: Unit,
    /// The times that a preferred group of the source covers, at which these rows are not used.
    pub hidden: Arc<[Period]>,
}

/// A slice's span in UTC, a little wide around a change of the clocks.
pub(super) fn period(slice: &Slice, clock: Clock) -> Option<Period> {
    let [first, last] = slice.span?;
    let offsets = |time: i64| [time - DAY, time + DAY].map(|near| clock.offset(near));
    let ([a, b], [c, d]) = (offsets(first), offsets(last));
    Some(Period { from: Instant(first - a.max(b)), until: Instant(last - c.min(d)) })
}

/// A quantity's columns in all exports, in rising order of precedence.
#[derive(Clone, Debug, Default)]
pub(crate) struct Feed {
    pub(super) segments: Vec<Segment>,
    /// The units as written, each once, with a file that uses it.
    pub units: Vec<(String, String)>,
    pub dated: bool,
    /// Whether any export counts its pressures from a zero that the maker set.
    pub zeroed: bool,
}

impl Feed {
    /// The seconds over which its latest averages were taken, if it has any.
    pub fn averaging(&self) -> Option<f64> {
        let lag = self.segments.iter().map(|segment| segment.lag).rfind(|&lag| lag > 0)?;
        Some(2.0 * lag as f64 / SECOND as f64)
    }
}

impl Records {
    /// Reads what is new in the sources' folders into the store at `root`.
    pub fn open(
        root: PathBuf,
        base: &Path,
        sources: Vec<Source>,
        trust: store::Trust,
    ) -> Result<Self, StoreError> {
        let (entries, notices) = store::update(&root, base, &sources, trust)?;
        Ok(Self {
            root,
            sources,
            entries,
            notices,
            trusted: Mutex::default(),
            clean: Mutex::default(),
            edges: Mutex::default(),
        })
    }

    pub fn is_empty(&self, source: usize) -> bool {
        self.entries[source].is_empty()
    }

    pub(super) fn source(&self, segment: &Segment) -> &Source {
        &self.sources[segment.source]
    }

    pub(super) fn path(&self, source: usize, entry: usize) -> &str {
        &self.entries[source][entry].path
    }

    /// The entries of a source whose files are still there.
    pub(super) fn present(&self, source: usize) -> impl Iterator<Item = usize> {
        (0..self.entries[source].len()).filter(move |&at| self.entries[source][at].present)
    }

    pub(super) fn frame(&self, part: &Part, columns: &[usize]) -> Result<Frame, StoreError> {
        let trusted = || locked(&self.trusted);
        let known = trusted().contains(&part.file);
        let frame = part.read(&self.root, columns, known)?;
        trusted().insert(part.file.clone());
        Ok(frame)
    }

    /// The exports that start by `as_of`, with their rejected rows.
    pub fn inputs(&self, as_of: Option<Instant>) -> Vec<(Input, RejectedRows)> {
        let mut inputs = Vec::new();
        for (source, entries) in self.entries.iter().enumerate() {
            let seen = |entry: &&Entry| {
                let clock = self.clock(source, entry).unwrap_or(Clock::UTC);
                let start = entry.span().map(|[first, _]| Instant(first - clock.offset(first)));
                as_of.is_none() || start <= as_of
            };
            let mut entries: Vec<_> = entries.iter().filter(seen).collect();
            entries.sort_by_key(|entry| &entry.path);
            inputs.extend(entries.into_iter().map(|entry| {
                let rejected = entry.rejected.clone();
                let input = Input {
                    path: entry.path.clone(),
                    digest: entry.digest.clone(),
                    format: entry.description.format.clone(),
                    rows: entry.rows as u64,
                    rejected: rejected.count,
                    archived: !entry.present,
                };
                (input, rejected)
            }));
        }
        inputs
    }

    /// What the exports that are still there hold and do not explain, with their paths.
    pub fn oddities(&self) -> impl Iterator<Item = (&str, &Oddities)> {
        let present = self.entries.iter().flatten().filter(|entry| entry.present);
        present.map(|entry| (entry.path.as_str(), &entry.oddities))
    }

    /// The times that a source's rows in use cover, each with the rank of its export.
    pub(super) fn periods(&self, source: usize) -> impl Iterator<Item = (usize, Period)> {
        self.entries[source].iter().enumerate().flat_map(move |(rank, entry)| {
            let clock = self.clock(source, entry).unwrap_or(Clock::UTC);
            entry.slices.iter().filter_map(move |slice| Some((rank, period(slice, clock)?)))
        })
    }
}
