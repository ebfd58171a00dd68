//! Bringing the store up to date with the folders, without losing a record.

use std::collections::HashSet;
use std::path::Path;

use super::absence::SourceState;
use super::disk;
use super::download::{Block, Download, Lineage};
use super::intake::{self, Failure, NewDownload, Task};
use super::inventory::Inventory;
use super::manifest::{self, Manifest, StoredManifest};
use super::ownership::{Affinity, Owners, by_path};
use super::succession::add_download;
use super::view::{Entry, View};
use super::{Notice, StoreError, Trust, Unread, origin, upgrade};
use crate::ingest::clock::{DAY, SECOND};
use crate::ingest::export::Export;
use crate::ingest::source::Listing;
use crate::ingest::{ReadError, Source};
use crate::series::Instant;

/// Takes in what is new, and gives each source's entries in rising order of precedence.
pub(in crate::ingest) fn update(
    root: &Path,
    base: &Path,
    sources: &[Source],
    trust: Trust,
) -> Result<(Vec<Vec<Entry>>, Vec<Notice>), StoreError> {
    let (mut notices, now) = (Vec::new(), Instant::from(chrono::Utc::now()));
    let origin = origin::of(root, base);
    let StoredManifest { manifest: stored, up_to_date, .. } =
        open(root, base, sources, trust, &mut notices)?;
    let listings: Vec<_> = sources.iter().map(|source| source.files.listing(base)).collect();
    let refresh = Refresh { root, owners: Owners::new(sources), listings: &listings, now };

    let inventory = Inventory::take(root, &stored);
    let mut current = Manifest { origin, ..stored.clone() };
    current.examine(root, trust.verify_parts)?;
    let was_damaged = damaged(&current);
    let refreshed = upgrade::complete(root, &mut current).and_then(|()| refresh.run(&mut current));
    let skipped = refreshed.inspect_err(|_| inventory.undo())?;
    if current != stored || !up_to_date {
        inventory.sync_new(&current)?;
        manifest::save(root, &current)?;
    }
    notices.extend(inventory.sweep(&current));
    let still_damaged = damaged(&current);
    let rebuilt = was_damaged.into_iter().filter(|own| still_damaged.iter().all(|d| d.0 != own.0));
    notices.extend(rebuilt.map(|(file, from)| Notice::Rebuilt { file, from }));

    let mut owners = refresh.owners.of(&current.exports);
    notices.extend(unclaimed(base, &current.exports, &owners));
    // If a source's options cannot read a file, its rows read under other options are not used.
    for (export, owners) in current.exports.iter().zip(&mut owners) {
        let refusals = skipped.iter().filter(|own| !own.kept && own.path == export.path);
        refusals.for_each(|refusal| owners.retain(|&source| source != refusal.source));
    }
    let mut view = View::new(root, &current, sources, &owners, now)?;
    view.sweep_cache();
    let entries: Vec<_> = (0..sources.len()).map(|at| view.of_source(at, &owners)).collect();
    let state =
        |source| SourceState { source, base, listings: &listings, entries: &entries[source] };
    let exports = |source: usize| {
        let exports = current.exports.iter().zip(&owners);
        exports.filter(move |(_, owners)| owners.contains(&source)).map(|(export, _)| export)
    };
    for (source, settings) in sources.iter().enumerate() {
        let withdrawn = exports(source).map(Lineage::latest).find(|latest| latest.withdrawn);
        if let Some(&Download { id, .. }) = withdrawn.filter(|_| entries[source].is_empty()) {
            return Err(StoreError::AllWithdrawn {
                patterns: settings.files.include.join(", "),
                id,
            });
        }
        notices.extend(state(source).folders(exports(source)));
    }
    for SkippedExport { source, path, cause, kept } in skipped {
        let old = state(source).is_old(&path, exports(source).find(|export| export.path == path));
        notices.push(Notice::Unreadable {
            source,
            path,
            cause,
            what: Unread::Export { kept, old },
        });
    }
    notices.append(&mut view.notices);
    Ok((entries, notices))
}

/// The manifest to start from. A store that has none, or that is another structure's, is moved
/// aside whole: its parts may be all that is left of archived exports.
fn open(
    root: &Path,
    base: &Path,
    sources: &[Source],
    trust: Trust,
    notices: &mut Vec<Notice>,
) -> Result<StoredManifest, StoreError> {
    let mut loaded = manifest::load(root)?;
    let is_foreign = |StoredManifest { manifest, .. }: &mut StoredManifest| {
        !trust.assume_own && origin::is_foreign(manifest, root, base, sources)
    };
    if loaded.take_if(is_foreign).is_some() {
        notices.push(Notice::Foreign { folder: disk::set_aside(root, "other")? });
    } else if loaded.is_none() && disk::holds_parts(root) {
        disk::set_aside(root, "damaged")?;
    }
    notices.extend(disk::aside(root, "damaged").map(|folder| {
        let cause = ReadError::new(
            format!(
                "the store lost both copies of its manifest and was moved to {folder}, so its \
                 archived readings are left out (store_damaged)"
            ),
            format!("put the archived exports back or restore the store, then delete {folder}"),
        );
        let (path, what) = (format!("{folder}/_manifest.json"), Unread::Manifest { folder });
        Notice::Unreadable { source: 0, path, cause, what }
    }));
    notices.extend(disk::aside(root, "other").map(|folder| {
        let cause = ReadError::new(
            format!("the store in {folder} was taken for another structure's (store_set_aside)"),
            "put it back as store/ if it is this structure's, or else move it out of this folder",
        );
        let (path, what) = (folder.clone(), Unread::SetAside { folder });
        Notice::Unreadable { source: 0, path, cause, what }
    }));
    if loaded.is_none() {
        // Parts that a killed first run leaves must not pass for a store that lost its manifest.
        manifest::save(root, &Manifest::default())?;
    }
    let mut loaded = loaded.unwrap_or_default();
    notices.extend(loaded.notice.take());
    Ok(loaded)
}

/// Each damaged part's file, with the path of its export.
fn damaged(manifest: &Manifest) -> Vec<(String, String)> {
    let mut found = Vec::new();
    for export in &manifest.exports {
        let parts = export.parts().filter(|part| part.is_damaged());
        found.extend(parts.map(|part| (format!("store/{}", part.file), export.path.clone())));
    }
    found
}

/// The exports that no source names, and of which the store has rows that the folder has not.
fn unclaimed(base: &Path, exports: &[Lineage], owners: &[Vec<usize>]) -> Option<Notice> {
    let unowned = exports.iter().zip(owners).filter(|(_, owners)| owners.is_empty());
    let archived =
        |export: &&Lineage| export.has_earlier_rows() || !base.join(&export.path).exists();
    let found: Vec<_> = unowned.map(|(export, _)| export).filter(archived).collect();
    Some(Notice::Unclaimed { count: found.len(), example: found.first()?.path.clone() })
}

/// An export that could not be read; `kept` if the store has an earlier download of it.
struct SkippedExport {
    source: usize,
    path: String,
    cause: ReadError,
    kept: bool,
}

/// A file that is new or has changed, with its source, and its export in the manifest if it has one.
struct Change<'a> {
    task: Task<'a>,
    source: usize,
    export: Option<usize>,
}

/// One pass that takes the new and changed files into the manifest.
struct Refresh<'a> {
    root: &'a Path,
    owners: Owners<'a>,
    listings: &'a [Listing],
    now: Instant,
}

impl Refresh<'_> {
    fn run(&self, manifest: &mut Manifest) -> Result<Vec<SkippedExport>, StoreError> {
        let old = std::mem::take(&mut manifest.exports);
        let (changes, unchanged) = self.changes(&old);
        let outcomes = intake::run(self.root, &Vec::from_iter(changes.iter().map(|own| &own.task)));
        let (mut fresh, mut skipped, mut misread) = (Vec::new(), Vec::new(), HashSet::new());
        for (change, outcome) in changes.iter().zip(outcomes) {
            let (source, path) = (change.source, change.task.path.clone());
            let export = change.export.map(|at| &old[at]);
            let kept = export.filter(|own| own.reading.has_options_of(&change.task.reading));
            let dated = kept.is_some_and(|export| !export.latest().runs.is_empty());
            let cause = match outcome {
                // As when a failed transfer leaves an error page in place of the file.
                Ok(taken) if dated && taken.download.runs.is_empty() => {
                    ReadError::damaged("its rows have no times any more")
                }
                Ok(taken) => {
                    fresh.push((change, taken));
                    continue;
                }
                Err(Failure::Store(error)) => return Err(error),
                Err(Failure::Export(cause)) => cause,
            };
            let is_refused = |own: &&Download| {
                let Task { file, source, .. } = &change.task;
                matches!(cause, ReadError::Content { .. })
                    && own.may_be_misread()
                    && own.is_prefix_of(file)
                    && Export::refuses(file, own.size, &source.options)
            };
            let size = change.task.file.metadata().map_or(0, |own| own.len());
            let copies = downloads_of(change, &old).filter(|own| own.size == size);
            misread.extend(
                kept.map(Lineage::latest)
                    .into_iter()
                    .chain(copies)
                    .filter(is_refused)
                    .map(|own| own.id),
            );
            skipped.push(SkippedExport { source, path, cause, kept: kept.is_some() });
        }

        let renamed = self.renamed(&old, &unchanged, &fresh);
        let moved: HashSet<_> = renamed.iter().flatten().copied().collect();
        let withdrawn = withdrawn_contents(&old);
        // What was stored may have been read again as a copy, or under another name.
        for (change, NewDownload { download, .. }) in &fresh {
            let is_in_it = |own: &&Download| {
                let starts = own.span().zip(download.span()).map(|(a, b)| a[0].abs_diff(b[0]));
                let may_open =
                    own.size < download.size && starts.is_none_or(|apart| apart <= DAY as u64);
                let is_its_own = change.export.is_some_and(|at| old[at].latest().id == own.id);
                !is_its_own
                    && (own.digest == download.digest
                        || may_open && own.is_prefix_of(&change.task.file))
            };
            misread.extend(downloads_of(change, &old).filter(is_in_it).map(|own| own.id));
        }
        let mut left: Vec<_> = old.iter().cloned().map(Some).collect();
        for ((change, NewDownload { download, appended }), from) in fresh.into_iter().zip(renamed) {
            let Task { path, stamp, reading, .. } = &change.task;
            let (mut downloads, mut same_reading) = (Vec::new(), true);
            for at in change.export.filter(|at| !moved.contains(at)).into_iter().chain(from) {
                downloads.extend(left[at].take().into_iter().flat_map(|export| export.downloads));
                same_reading = old[at].reading.reads_as(reading);
            }
            let download = Download {
                id: manifest.last_id + 1,
                taken: Some(Instant(self.now.0 - self.now.0 % SECOND)),
                withdrawn: withdrawn.contains(download.digest.as_str()),
                ..download
            };
            // A renamed file follows its own last download, and not the one that it overwrote.
            let taken = NewDownload { download, appended: appended && from.is_none() };
            add_download(self.root, &change.task, &mut downloads, taken, same_reading)?;
            let (path, stamp, reading) = (path.clone(), Some(stamp.clone()), reading.clone());
            let export = Lineage { path, stamp, reading, downloads };
            manifest.last_id = manifest.last_id.max(export.latest().id);
            manifest.exports.push(export);
        }
        for (at, export) in left.into_iter().enumerate() {
            let Some(export) = export else { continue };
            let stamp = export.stamp.filter(|_| unchanged.contains(&at));
            manifest.exports.push(Lineage { stamp, ..export });
        }
        for download in manifest.downloads_mut().filter(|own| own.may_be_misread()) {
            download.reread = misread.contains(&download.id);
        }
        manifest.exports.sort_by_cached_key(|export| (export.path.clone(), export.latest().id));
        Ok(skipped)
    }

    /// The files to read, and the exports whose files are as they were.
    fn changes<'a>(&'a self, old: &'a [Lineage]) -> (Vec<Change<'a>>, HashSet<usize>) {
        let by_path = by_path(old);
        let (mut changes, mut unchanged, mut taken) = (Vec::new(), HashSet::new(), HashSet::new());
        let is_sound = |block: &&Block| block.parts.iter().all(|part| !part.is_damaged());
        for (source, listing) in self.listings.iter().enumerate() {
            let affinity = |at: usize| self.owners.affinity(&old[at], source);
            for (path, file) in listing.files.iter().cloned() {
                let export = (by_path.get(path.as_str()).into_iter().flatten().copied())
                    .filter(|at| !taken.contains(at) && !self.owners.is_anothers(&old[*at], source))
                    .max_by_key(|&at| (old[at].stamp.is_some(), affinity(at), old[at].latest().id));
                taken.extend(export);
                let stamp = disk::stamp(&file).unwrap_or_else(|error| error.to_string());
                let blocks = export.iter().flat_map(|&at| &old[at].latest().blocks);
                let stands = |&at: &usize| {
                    old[at].stamp.as_ref() == Some(&stamp)
                        && affinity(at) == Affinity::Same
                        && blocks.clone().all(|block| is_sound(&block))
                };
                if let Some(at) = export.filter(stands) {
                    unchanged.insert(at);
                    continue;
                }
                let known =
                    blocks.filter(is_sound).map(|block| (block.key.as_str(), block)).collect();
                let reading = self.owners.readings[source].clone();
                let known_size = export.map_or(0, |at| old[at].latest().size);
                let task = Task {
                    source: &self.owners.sources[source],
                    path,
                    file,
                    stamp,
                    reading,
                    known,
                    known_size,
                };
                changes.push(Change { task, source, export });
            }
        }
        (changes, unchanged)
    }

    /// For each fresh download, the export whose file it is under another name.
    fn renamed(
        &self,
        old: &[Lineage],
        unchanged: &HashSet<usize>,
        fresh: &[(&Change<'_>, NewDownload)],
    ) -> Vec<Option<usize>> {
        let own_content = |(change, NewDownload { download, .. }): &(&Change<'_>, NewDownload)| {
            change.export.filter(|&at| old[at].latest().digest == download.digest)
        };
        let mut placed: HashSet<_> = fresh.iter().filter_map(own_content).collect();
        placed.extend(unchanged);
        let mut from =
            |own @ (change, NewDownload { download, .. }): &(&Change<'_>, NewDownload)| {
                let Task { path, reading, .. } = &change.task;
                let is_it = |at: &usize| {
                    let export = &old[*at];
                    // No source may lose the rows by the move.
                    let keeps = |s: &Source| s.files.holds(path) || !s.files.holds(&export.path);
                    export.latest().digest == download.digest
                        && export.path != *path
                        && !placed.contains(at)
                        && export.reading.has_options_of(reading)
                        && self.owners.sources.iter().all(keeps)
                        && !stays(old, *at, fresh)
                };
                let found = (0..old.len()).find(is_it).filter(|_| own_content(own).is_none());
                placed.extend(found);
                found
            };
        fresh.iter().map(&mut from).collect()
    }
}

/// The downloads of a changed file's source that earlier readers may have misread.
fn downloads_of<'a>(
    change: &'a Change<'_>,
    old: &'a [Lineage],
) -> impl Iterator<Item = &'a Download> {
    let downloads =
        old.iter().flat_map(|export| export.downloads.iter().map(move |own| (export, own)));
    downloads
        .filter(|(export, own)| {
            own.may_be_misread() && change.task.source.files.holds(&export.path)
        })
        .map(|own| own.1)
}

/// Whether an export stays with its rewritten file, so that another file with its old content is a
/// copy and not a renaming. It does if the file has only grown, or has been overwritten before.
fn stays(old: &[Lineage], at: usize, fresh: &[(&Change<'_>, NewDownload)]) -> bool {
    let mut own = fresh.iter().filter(|(change, _)| change.export == Some(at));
    own.any(|(change, _)| {
        old[at].has_earlier_rows() || old[at].latest().is_prefix_of(&change.task.file)
    })
}

/// The digests that only withdrawn downloads have: a copy of one is withdrawn too.
fn withdrawn_contents(exports: &[Lineage]) -> HashSet<&str> {
    let digests = |withdrawn: bool| {
        let ranks = exports
            .iter()
            .flat_map(|export| (0..export.downloads.len()).map(move |at| (export, at)));
        let downloads = ranks
            .filter(|&(export, at)| !export.is_replaced(at))
            .map(|(export, at)| &export.downloads[at]);
        downloads
            .filter(|own| own.withdrawn == withdrawn)
            .map(|own| own.digest.as_str())
            .collect::<HashSet<_>>()
    };
    &digests(true) - &digests(false)
}
