//! The store: the raw rows of every download as Parquet, by source and year, under a manifest.
//!
//! Parts are written and synced first, and never changed. Renaming the manifest commits them, and
//! only then are the parts that it no longer lists removed, so a run may be killed at any instant.
//!
//! `update` takes the exports in, and keeps every row. Which rows are in use is never written down:
//! `view` works it out from the manifest, so that a withdrawal or a later download can undo it.

mod absence;
mod disk;
mod download;
mod holdings;
mod intake;
mod inventory;
mod manifest;
mod notice;
mod origin;
mod ownership;
mod part;
mod row_set;
mod runs;
mod slice;
mod span;
mod strays;
mod succession;
mod supersede;
#[cfg(test)]
mod tests;
mod update;
mod upgrade;
mod view;

use std::path::{Path, PathBuf};

pub(crate) use disk::sync_folder;
pub(crate) use download::DownloadId;
pub(crate) use holdings::{DownloadState, DownloadSummary, holdings, set_withdrawn};
pub(crate) use notice::{MisdatedRun, Notice, SupersededDownload, Unread};
pub(crate) use origin::StoreMatch;
pub(super) use part::{Heading, Part};
pub(crate) use runs::Place;
pub(super) use slice::Slice;
pub(super) use update::update;
pub(super) use view::Entry;

/// The version of the manifest and of the parts. The pipeline file, the result and the history
/// have another.
const FORMAT: u64 = 2;

/// How far a run trusts the store when it opens it.
#[derive(Clone, Copy)]
pub(crate) struct Trust {
    /// Check every part's digest, even if its size and date are unchanged.
    pub verify_parts: bool,
    /// The store is known to be this structure's, whatever its exports have become.
    pub assume_own: bool,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum StoreError {
    #[error("{0} is damaged\n  help: run again, and it is rebuilt from the exports")]
    Damaged(String),
    #[error(
        "{} was written by a newer version of wharfinger (format {format})\n  help: upgrade \
         wharfinger, or choose another folder with --out",
        path.display()
    )]
    Newer { path: PathBuf, format: u64 },
    #[error(
        "cannot use {}: {cause}\n  help: check the free space and the permissions, or choose \
         another folder with --out",
        path.display()
    )]
    Io { path: PathBuf, cause: std::io::Error },
    #[error(
        "{} holds no store\n  help: run the pipeline first, or give the same --out as for `run`",
        .0.display()
    )]
    Absent(PathBuf),
    #[error(
        "{} has lost both copies of its manifest\n  help: restore _manifest.json from a backup; or \
         run the pipeline, which moves the store aside and starts another",
        .0.display()
    )]
    NoManifest(PathBuf),
    #[error("the store has no download {0}\n  help: `wharfinger store PIPELINE` lists them")]
    NoSuchDownload(DownloadId),
    #[error(
        "no reading of {patterns} is in use, as download {id} is withdrawn\n  help: supply another \
         export, or bring it back with `wharfinger store PIPELINE --restore {id}`"
    )]
    AllWithdrawn { patterns: String, id: DownloadId },
}

impl StoreError {
    fn at(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }
}
