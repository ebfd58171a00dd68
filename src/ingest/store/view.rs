//! Which stored rows are in use: not withdrawn, not misdated and not superseded.

use std::collections::HashSet;
use std::path::Path;
use std::sync::Arc;

use super::download::{Download, DownloadId, Lineage};
use super::manifest::Manifest;
use super::part::Part;
use super::row_set::RowSet;
use super::runs::{Place, Run};
use super::slice::Slice;
use super::span::enclosing_span;
use super::strays::{self, Strays};
use super::supersede::Overlay;
use super::{MisdatedRun, Notice, StoreError, SupersededDownload};
use crate::ingest::frame::Description;
use crate::ingest::rejected::{Oddities, RejectedRows};
use crate::ingest::{Cache, Source, Zone};
use crate::series::Instant;

/// The rows in use of one download.
#[derive(Clone, Debug)]
pub(in crate::ingest) struct Entry {
    pub id: DownloadId,
    pub path: String,
    pub digest: String,
    pub description: Description,
    /// Whether its file still has this content.
    pub present: bool,
    pub rows: usize,
    pub rejected: RejectedRows,
    pub oddities: Oddities,
    pub slices: Vec<Arc<Slice>>,
}

impl Entry {
    pub fn span(&self) -> Option<[i64; 2]> {
        enclosing_span(self.slices.iter().filter_map(|slice| slice.span))
    }
}

pub(super) struct View {
    /// For each export, its downloads that have rows in use, the latest first.
    pub entries: Vec<Vec<Entry>>,
    strays: Strays,
    pub notices: Vec<Notice>,
    cache: Cache,
}

impl View {
    /// `owners` gives the sources that draw on each export; one that has none is not in use.
    pub fn new(
        root: &Path,
        manifest: &Manifest,
        sources: &[Source],
        owners: &[Vec<usize>],
        now: Instant,
    ) -> Result<Self, StoreError> {
        let owned = || {
            let exports = manifest.exports.iter().zip(owners).enumerate();
            exports.filter_map(|(at, (export, owners))| Some((at, export, *owners.first()?)))
        };
        let files = owned().map(|(_, export, source)| strays::File {
            source,
            downloads: export.downloads.iter().filter(|own| is_active(own)).collect(),
        });
        let mut view = Self {
            entries: vec![Vec::new(); owners.len()],
            strays: strays::find(&Vec::from_iter(files), now),
            notices: Vec::new(),
            cache: Cache::new(root.join("_cache")),
        };
        let mut superseded = Vec::new();
        for (at, export, source) in owned() {
            view.entries[at] = view.resolve(root, export, &sources[source], &mut superseded)?;
        }
        let exports: Vec<_> = owned().map(|(_, export, _)| export).collect();
        view.add_notices(&exports, superseded);
        Ok(view)
    }

    /// The entries of one source, in rising order of precedence. A file that is still there
    /// prevails, so that a run without the store would agree; then the one that starts later.
    pub fn of_source(&self, source: usize, owners: &[Vec<usize>]) -> Vec<Entry> {
        let mut entries = Vec::new();
        for (export, _) in self.entries.iter().zip(owners).filter(|(_, of)| of.contains(&source)) {
            let start = export.first().and_then(Entry::span).map(|[start, _]| start);
            entries.extend(export.iter().rev().map(|own| ((own.present, start, &own.path), own)));
        }
        entries.sort_by_key(|(rank, _)| *rank);
        let mut lists = HashSet::new();
        entries.retain(|(_, entry)| entry.span().is_some() || lists.insert(&entry.digest));
        entries.into_iter().map(|(_, entry)| entry.clone()).collect()
    }

    /// Forgets the comparisons that this view had no use for.
    pub fn sweep_cache(&self) {
        self.cache.sweep();
    }

    pub fn is_stray(&self, download: &Download, run: &Run) -> bool {
        self.strays.all.contains(&(download.id, run.rows.start))
    }

    /// The entries of one export, the latest first. Adds to `superseded` its overruled downloads.
    fn resolve(
        &mut self,
        root: &Path,
        export: &Lineage,
        source: &Source,
        superseded: &mut Vec<SupersededDownload>,
    ) -> Result<Vec<Entry>, StoreError> {
        let claims = self.claims(export);
        let clock = match export.latest().description.zone {
            Zone::Stated(clock) if !source.override_zone => Some(clock),
            Zone::PerRow | Zone::Steady => None,
            _ => source.clock,
        };
        let (mut overlay, mut entries) = (Overlay::new(root, &self.cache, clock), Vec::new());
        for (download, claimed) in export.downloads.iter().zip(claims).rev() {
            let (path, mut slices) = (export.path.clone(), Vec::new());
            for (part, rows) in claimed {
                if part.is_damaged() {
                    let (file, from) = (format!("store/{}", part.file), path.clone());
                    self.notices.push(Notice::Lost { file, from, rows: rows.len() });
                } else {
                    slices.push(Slice::new(root, part, rows)?);
                }
            }
            if !download.shared.is_empty() {
                slices.sort_by_key(|slice| slice.span);
            }
            let later_end = overlay.end();
            let remainder = overlay.add_earlier(download.id, slices)?;
            // No notice is due for a download that is left with no row and shares rows with the
            // next, once the user has withdrawn one between it and the download that overrules it.
            let is_settled = |by: &DownloadId| {
                let mut between = export.downloads.iter().filter(|own| own.id < *by);
                remainder.rows == 0
                    && !download.shared.is_empty()
                    && between.any(|own| own.id > download.id && own.withdrawn)
            };
            let by = remainder.by.filter(|by| !is_settled(by));
            if let (Some(by), Some(time)) = (by, remainder.tally.first) {
                let (changed, in_use) = (remainder.tally.changed, remainder.rows);
                let confirmed = remainder.tally.confirmed + download.shared_rows().len();
                let contradicted = changed + remainder.tally.dropped;
                let discredited = contradicted > confirmed && overlay.end() > later_end;
                let (path, download) = (path.clone(), download.id);
                superseded.push(SupersededDownload {
                    path,
                    download,
                    by,
                    changed,
                    time,
                    in_use,
                    discredited,
                });
            }
            if remainder.rows > 0 {
                entries.push(Entry {
                    id: download.id,
                    path,
                    digest: download.digest.clone(),
                    description: download.description.clone(),
                    present: is_present(export, download),
                    rows: remainder.rows,
                    rejected: download.rejected(),
                    oddities: download.oddities(),
                    slices: remainder.slices.into_iter().map(Arc::new).collect(),
                });
            }
        }
        Ok(entries)
    }

    /// For each download, the stored rows that are credited to it. A row that several repeat is
    /// credited to the latest that may use it, but is stored with the latest that has it.
    fn claims<'a>(&self, export: &'a Lineage) -> Vec<Vec<(&'a Arc<Part>, RowSet)>> {
        let downloads = &export.downloads;
        let mut claims = vec![Vec::new(); downloads.len()];
        let mut wanted: Vec<(usize, RowSet)> = Vec::new();
        let mut barred = RowSet::default();
        for (at, download) in downloads.iter().enumerate() {
            let usable = self.usable(export, at).minus(&barred);
            wanted.iter_mut().for_each(|(_, rows)| *rows = rows.minus(&usable));
            wanted.push((at, usable));
            for (claimant, rows) in &mut wanted {
                // Of a download that was read again, only the rows that read alike are sound.
                claims[*claimant]
                    .extend(download.in_parts(rows).into_iter().filter(|_| !download.reread));
                *rows = download.in_next(rows);
            }
            wanted.retain(|(_, rows)| !rows.is_empty());
            // A logger that writes on in a withdrawn file must not bring its rows back.
            if export.is_withdrawn(at) {
                barred = RowSet::first(download.rows);
            }
            barred = match downloads.get(at + 1).filter(|_| !barred.is_empty()) {
                Some(next) if download.reread => on_the_same_lines(download, &barred, next),
                Some(next) if only_appends(download, next) => download.in_next(&barred),
                _ => RowSet::default(),
            };
        }
        claims
    }

    fn usable(&self, export: &Lineage, at: usize) -> RowSet {
        let download = &export.downloads[at];
        // A list without times cannot be merged with another content of its file.
        let outdated =
            || export.stamp.is_none() || export.downloads[at + 1..].iter().any(is_active);
        if download.withdrawn || export.is_replaced(at) || download.runs.is_empty() && outdated() {
            return RowSet::default();
        }
        let strays = download.runs.iter().filter(|run| self.is_stray(download, run));
        RowSet::first(download.rows).minus(&RowSet::of(strays.map(|run| run.rows.clone())))
    }

    /// Adds the notices of misdated rows, and of superseded and withdrawn downloads.
    fn add_notices(&mut self, exports: &[&Lineage], mut superseded: Vec<SupersededDownload>) {
        for present in [true, false] {
            let runs: Vec<_> = exports.iter().flat_map(|own| self.misdated(own, present)).collect();
            self.notices.extend((!runs.is_empty()).then_some(Notice::Misdated { runs, present }));
        }
        superseded.sort_by_key(|own| std::cmp::Reverse((own.discredited, own.download)));
        self.notices.extend((!superseded.is_empty()).then_some(Notice::Superseded(superseded)));
        let mut withdrawn = Vec::new();
        for export in exports {
            let ranks = (0..export.downloads.len()).filter(|&at| export.is_withdrawn(at));
            withdrawn.extend(ranks.map(|at| (export.downloads[at].id, export.path.clone())));
        }
        self.notices.extend((!withdrawn.is_empty()).then_some(Notice::Withdrawn(withdrawn)));
    }

    /// The misdated runs that the file still has, or those that it has no more.
    fn misdated(&self, export: &Lineage, present: bool) -> Vec<MisdatedRun> {
        let mut found: Vec<MisdatedRun> = Vec::new();
        for (at, download) in export.downloads.iter().enumerate() {
            let next_is_active = export.downloads.get(at + 1).is_some_and(is_active);
            for run in download.runs.iter().filter(|run| self.is_stray(download, run)) {
                let own = RowSet::of(Some(run.rows.clone())).minus(&download.shared_rows());
                // Rows that the next download repeats are judged, and named, there.
                if is_present(export, download) == present && !(own.is_empty() && next_is_active) {
                    found.push(MisdatedRun {
                        path: export.path.clone(),
                        download: download.id,
                        place: run.timing.place,
                        rows: run.rows.len(),
                        time: run.timing.ends[0],
                        newest: self.strays.newest.contains(&(download.id, run.rows.start)),
                    });
                }
            }
        }
        found
    }
}

/// Whether a download may give rows: it is neither withdrawn nor read again in another way.
fn is_active(download: &Download) -> bool {
    !download.withdrawn && !download.reread
}

/// The rows of `next`, which reads the same file in another way, that may stand on the lines up to
/// the last of these `rows`.
fn on_the_same_lines(download: &Download, rows: &RowSet, next: &Download) -> RowSet {
    let lines =
        |run: &Run| run.timing.place.map(|(Place::Lines(ends) | Place::Records(ends))| ends);
    // Format 1 kept no lines: its rows are taken to have stood one to a line.
    let first = next.runs.iter().filter_map(lines).map(|[first, _]| first).min().unwrap_or(1);
    let last_line = |run: &Run| {
        let after = run.rows.end - rows.moved(run.rows.clone(), run.rows.start).last()?.end;
        let last = lines(run).map_or(first + download.rows as u64 - 1, |[_, last]| last);
        Some(last.saturating_sub(after as u64))
    };
    let Some(last) = download.runs.iter().filter_map(last_line).max() else {
        return RowSet::first(next.rows);
    };
    let on_lines = next.runs.iter().map(|run| {
        // Series that take turns have fewer rows than lines.
        let [first, until] = lines(run).unwrap_or([1, run.rows.len() as u64]);
        let all = until.saturating_sub(first) + 1;
        let count =
            ((last + 1).saturating_sub(first).min(all) * run.rows.len() as u64).div_ceil(all);
        run.rows.start..run.rows.start + count as usize
    });
    RowSet::of(on_lines.chain(download.in_next(rows).ranges()))
}

pub(super) fn is_present(export: &Lineage, download: &Download) -> bool {
    export.stamp.is_some() && export.latest().id == download.id
}

/// Whether `next` corrects nothing: it adds rows, and at most lets the oldest ones go.
fn only_appends(download: &Download, next: &Download) -> bool {
    let (Some([_, end]), Some([next_start, next_end])) = (download.span(), next.span()) else {
        return false;
    };
    // The last row of a file that was copied as it was being written is whole in the next.
    let cut_short =
        |part: &Part| part.span == Some([end; 2]) && part.columns.iter().any(|c| c.flagged);
    let let_go = |part: &Part| part.span.is_some_and(|[_, until]| until < next_start);
    let own = download.parts();
    own.iter().all(|(_, part)| cut_short(part) || let_go(part) && next_end > end)
}
