//! Why a pipeline gave no assessment.

use std::path::{Path, PathBuf};

use super::document::KeyError;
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
        "{} is locked by another run\n  help: wait for it to end; the lock goes with the process",
        .0.display()
    )]
    Locked(PathBuf),
    #[error(
        "{} was written by a newer version of wharfinger (format {format})\n  help: upgrade \
         wharfinger, or choose another folder with --out",
        path.display()
    )]
    NewerHistory { path: PathBuf, format: u64 },
    #[error(
        "{} and {} would share the results folder \"{slug}\"\n  help: give each structure its own `name`",
        first.display(),
        second.display()
    )]
    SameSlug { first: PathBuf, second: PathBuf, slug: String },
}

impl Error {
    pub(super) fn reading(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self::Read { path: path.to_owned(), cause }
    }

    pub(super) fn writing(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self::Write { path: path.to_owned(), cause }
    }
}
