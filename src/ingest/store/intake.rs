//! New and changed exports into parts, several files and several blocks of a file at once.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Mutex, PoisonError};

use super::StoreError;
use super::download::{Block, Download, ReadSettings};
use super::part::{self, Provenance};
use crate::ingest::export::{self, Export};
use crate::ingest::frame::Description;
use crate::ingest::{ReadError, RejectedRows, Source};
use crate::sync::locked;

/// The most threads that read exports at once.
const MAX_WORKERS: usize = 8;

/// An export to read.
pub(super) struct Task<'a> {
    pub source: &'a Source,
    pub path: String,
    pub file: PathBuf,
    pub stamp: String,
    pub reading: ReadSettings,
    /// The sound blocks of its last download, by key: these are not read again.
    pub known: HashMap<&'a str, &'a Block>,
    /// The size of that download.
    pub known_size: u64,
}

impl Task<'_> {
    fn key(&self, block: blake3::Hash) -> String {
        format!("{}-{}", &block.to_hex()[..32], self.reading.as_str())
    }
}

/// An export that has been read into parts.
pub(super) struct NewDownload {
    pub download: Download,
    /// Whether it is its last download, read in the same way, with lines added.
    pub appended: bool,
}

pub(super) enum Failure {
    Export(ReadError),
    Store(StoreError),
}

#[derive(Default)]
struct Progress {
    started: bool,
    appended: bool,
    export: Option<Export>,
    /// The file's digest, size and description, once it has all been taken.
    whole: Option<(String, u64, Description)>,
    blocks: Vec<Option<Block>>,
    /// The failure of the earliest block.
    failure: Option<(usize, Failure)>,
}

pub(super) fn run(root: &Path, tasks: &[&Task<'_>]) -> Vec<Result<NewDownload, Failure>> {
    let progress: Vec<Mutex<Progress>> = tasks.iter().map(|_| Mutex::default()).collect();
    let (next, halted) = (AtomicUsize::new(0), AtomicBool::new(false));
    let work = || {
        // A file each at first; then all help with the files that are not finished.
        let own = std::iter::from_fn(|| {
            Some(next.fetch_add(1, Ordering::Relaxed)).filter(|&at| at < tasks.len())
        });
        for at in own.chain(0..tasks.len()) {
            while step(root, tasks[at], &progress[at], &halted) {}
        }
    };
    // Plain threads: one of rayon's would take up other work while it waits for polars.
    let workers = if tasks.is_empty() { 0 } else { rayon::current_num_threads().min(MAX_WORKERS) };
    std::thread::scope(|scope| {
        let spawn = |_: &usize| std::thread::Builder::new().spawn_scoped(scope, work).is_ok();
        if (0..workers).filter(spawn).count() == 0 {
            work();
        }
    });
    let finish = |progress: Mutex<Progress>| {
        let Progress { whole, appended, blocks, failure, .. } =
            progress.into_inner().unwrap_or_else(PoisonError::into_inner);
        let nothing = |rejected: RejectedRows| Failure::Export(rejected.nothing_read());
        if let Some((_, failure)) = failure {
            return Err(failure);
        }
        let (digest, size, description) = whole.ok_or_else(|| nothing(RejectedRows::default()))?;
        let download =
            Download::new(digest, size, description, blocks.into_iter().flatten().collect());
        if download.rows == 0 {
            Err(nothing(download.rejected()))
        } else {
            Ok(NewDownload { download, appended })
        }
    };
    progress.into_iter().map(finish).collect()
}

/// Stores one more block of the export, and says whether there was one.
fn step(root: &Path, task: &Task<'_>, progress: &Mutex<Progress>, halted: &AtomicBool) -> bool {
    if halted.load(Ordering::Relaxed) {
        return false;
    }
    let mut state = locked(progress);
    let index = state.blocks.len();
    let stored = match take(task, &mut state) {
        Ok(None) => return false,
        Ok(Some((block, format))) => {
            state.blocks.push(None);
            drop(state);
            let stored = store(root, task, &format, block);
            state = locked(progress);
            stored
        }
        Err(cause) => Err(Failure::Export(cause)),
    };
    match stored {
        Ok(block) => state.blocks[index] = Some(block),
        Err(failure) => {
            let fatal = matches!(failure, Failure::Store(_));
            halted.fetch_or(fatal, Ordering::Relaxed);
            let is_later = |(known, other): &(usize, Failure)| {
                *known > index && matches!(other, Failure::Export(_))
            };
            if fatal || state.failure.as_ref().is_none_or(is_later) {
                state.failure = Some((index, failure));
            }
            state.export = None;
        }
    }
    true
}

fn take(
    task: &Task<'_>,
    state: &mut Progress,
) -> Result<Option<(export::Block, String)>, ReadError> {
    if !std::mem::replace(&mut state.started, true) {
        let export = state.export.insert(Export::open(&task.file, &task.source.options)?);
        export.earlier_size = task.known_size;
    }
    let Some(export) = &mut state.export else { return Ok(None) };
    if let Some(block) = export.next_block()? {
        state.appended |=
            block.earlier_key.is_some_and(|key| task.known.contains_key(task.key(key).as_str()));
        return Ok(Some((block, export.description.format.clone())));
    }
    state.whole = Some((export.digest(), export.size(), export.description.clone()));
    state.export = None;
    Ok(None)
}

fn store(
    root: &Path,
    task: &Task<'_>,
    format: &str,
    block: export::Block,
) -> Result<Block, Failure> {
    let key = task.key(block.key);
    if let Some(&known) = task.known.get(key.as_str()) {
        return Ok(known.clone());
    }
    let batch = block.read().map_err(Failure::Export)?;
    let from = Provenance { export: &task.path, format };
    let parts =
        part::write(root, &task.source.name, &from, batch.frames).map_err(Failure::Store)?;
    Ok(Block { key, rejected: batch.rejected, oddities: batch.oddities, parts })
}
