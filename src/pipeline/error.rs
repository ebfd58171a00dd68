//! Why a pipeline gave no assessment.

use std::path::{Path, PathBuf};

use super::document::KeyError;
use crate::assessment::Verdict;
use crate::ingest::StoreError;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Key(#[from] KeyError),
    #[error(transparent)]
    Store(#[from] StoreError),
    /// A stage of the computation refused its inputs.
    #[error("{}: {cause}", pipeline.display())]
    Stage { pipeline: PathBuf, cause: Box<dyn std::error::Error + Send + Sync> },
    #[error("cannot read {}: {cause}\n  help: check the path and its permissions", path.display())]
    Read { path: PathBuf, cause: std::io::Error },
    #[error(
        "cannot write {}: {cause}\n  help: check the free space and the permissions, or choose \
         another folder with --out",
        path.display()
    )]
    Write { path: PathBuf, cause: std::io::Error },
    #[error(
        "cannot replace {}: {cause}\n  help: close it if it is open in a spreadsheet or another \
         program, or move away whatever has taken its name; then run again",
        path.display()
    )]
    Replace { path: PathBuf, cause: std::io::Error },
    /// A verdict that calls for action must be heard, even if it cannot be written.
    #[error(
        "{cause}\n  note: this run's verdict was \"{}\"; none of its results could be kept",
        verdict.label().en
    )]
    Unpublished { verdict: Verdict, cause: Box<Self> },
    #[error(
        "{} is locked by another run\n  help: wait for it to end; the lock goes with the process",
        .0.display()
    )]
    Locked(PathBuf),
    #[error(
        "{} was written by a newer version of wharfinger (format {format})\n  help: upgrade \
         wharfinger, or choose another folder with --out",
        path.display()
    )]
    Newer { path: PathBuf, format: u64 },
    #[error(
        "{} and {} would share the results folder \"{slug}\"\n  help: give each structure its own `name`",
        first.display(),
        second.display()
    )]
    SameSlug { first: PathBuf, second: PathBuf, slug: String },
    #[error(
        "{} and {} would share the results folder {}, which belongs to the second\n  help: give \
         each structure its own `name`. If the first file replaces the second, delete the second; \
         if the second has a new name, run it first",
        pipeline.display(),
        owner.display(),
        folder.display()
    )]
    Taken { pipeline: PathBuf, owner: PathBuf, folder: PathBuf },
    #[error(
        "{}: {} seems to hold this structure's history and archived rows, under another name\n  \
         help: bring them along with `wharfinger rename {:?} {name:?}`. If they are another \
         structure's, run its pipeline file first, or move that folder elsewhere",
        pipeline.display(),
        folder.display(),
        pipeline.display().to_string()
    )]
    LeftBehind { pipeline: PathBuf, name: String, folder: PathBuf },
    #[error(
        "{}: its results have been renamed, but the file still has the old name\n  help: write \
         {line} in it, or go back with `wharfinger rename {:?} {old:?}`",
        pipeline.display(),
        pipeline.display().to_string()
    )]
    NameAwaited { pipeline: PathBuf, line: String, old: String },
    #[error(
        "{}: its results in {} cannot be moved to {}, which already exists\n  help: choose another \
         name, or move elsewhere whichever of the two folders is not to be carried on",
        pipeline.display(),
        from.display(),
        to.display()
    )]
    Occupied { pipeline: PathBuf, from: PathBuf, to: PathBuf },
    #[error(
        "{} holds no results of {} to rename\n  help: give the same --out as for `run`, or the \
         former name with --from. A structure that has never run needs only its `name` edited",
        out.display(),
        pipeline.display()
    )]
    NoResults { pipeline: PathBuf, out: PathBuf },
    #[error(
        "the name {0:?} needs a letter or a digit, for it also names the results folder\n  help: \
         write one such as \"North quay\""
    )]
    UnfitName(String),
}

impl Error {
    pub(super) fn is_from_newer_version(&self) -> bool {
        matches!(self, Self::Newer { .. } | Self::Store(StoreError::Newer { .. }))
    }

    pub(super) fn replacing(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self::Replace { path: path.to_owned(), cause }
    }

    pub(super) fn reading(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self::Read { path: path.to_owned(), cause }
    }

    pub(super) fn writing(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self::Write { path: path.to_owned(), cause }
    }
}
