//! The store: every export's raw rows as Parquet, by source and year, under a manifest.
//!
//! Parts are written first and never changed. Renaming the manifest commits them, and only then
//! are the parts that it no longer lists removed, so a run may be killed at any instant.

mod intake;
mod manifest;
mod origin;
mod part;
mod update;

use std::path::{Path, PathBuf};

pub(super) use manifest::{Entry, Part};
pub(super) use update::update;

use super::ReadError;

/// The version of the manifest and of the parts.
const FORMAT: u64 = 1;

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
}

impl StoreError {
    fn at(path: &Path) -> impl FnOnce(std::io::Error) -> Self {
        move |cause| Self::Io { path: path.to_owned(), cause }
    }
}

/// What the user should hear of an update.
#[derive(Debug)]
pub(crate) enum Notice {
    /// An export was skipped; `kept` if the store holds an earlier version of it.
    Unreadable {
        source: usize,
        path: String,
        cause: ReadError,
        kept: bool,
    },
    Rebuilt {
        file: String,
        from: String,
    },
    /// A damaged part whose export is gone.
    Lost {
        file: String,
        from: String,
        rows: u64,
    },
    /// A store without a sound manifest, moved to this folder.
    SetAside {
        folder: String,
    },
    /// The store of other exports under the same name, moved to this folder.
    Foreign {
        folder: String,
    },
    /// Archived exports that no source's `files` matches any more.
    Unclaimed {
        count: usize,
        example: String,
    },
}

/// Size and times of a file: while they stand, its content is taken to be the same.
fn stamp(path: &Path) -> std::io::Result<String> {
    let file = path.metadata()?;
    let modified = file.modified()?.duration_since(std::time::UNIX_EPOCH).unwrap_or_default();
    #[cfg(unix)]
    let changed = {
        use std::os::unix::fs::MetadataExt;
        format!(" {}.{}", file.ctime(), file.ctime_nsec())
    };
    #[cfg(not(unix))]
    let changed = "";
    Ok(format!("{} {}{changed}", file.len(), modified.as_nanos()))
}
