//! The store's list of exports and their parts, kept twice so that one damaged file loses nothing.

use std::collections::HashSet;
use std::fs::{self, File};
use std::io::{ErrorKind, Write};
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::{FORMAT, Notice, StoreError};
use crate::ingest::frame::{Description, Rejected};

/// Readers of Parquet folders skip the names that start with an underscore.
const COPIES: [&str; 2] = ["_manifest.json", "_manifest.copy.json"];

/// One export, or what an overwritten export held that its successor does not.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::ingest) struct Entry {
    /// Relative to the pipeline file, as its source spells it.
    pub path: String,
    pub digest: String,
    pub size: u64,
    /// The file's size and times when it was read; absent once it has gone or been overwritten.
    pub stamp: Option<String>,
    /// The source's reading options as a digest, the program's version, and the source's name.
    pub reading: String,
    pub description: Description,
    pub blocks: Vec<Block>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::ingest) struct Block {
    pub key: String,
    pub rejected: Rejected,
    pub parts: Vec<Arc<Part>>,
}

/// One Parquet file: the rows of one block that share their columns and their year.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::ingest) struct Part {
    /// Relative to the store.
    pub file: String,
    pub digest: String,
    pub stamp: String,
    pub group: String,
    pub rows: u64,
    /// The earliest and latest times as written, in microseconds from 1970.
    pub span: Option<[i64; 2]>,
    /// Whether no time is repeated.
    pub distinct: bool,
    pub columns: Vec<Heading>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::ingest) struct Heading {
    pub name: String,
    pub unit: String,
    /// Whether the provider's flags reject any value.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub flagged: bool,
    /// Whether it holds no value at all.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub empty: bool,
}

impl Entry {
    pub fn parts(&self) -> impl Iterator<Item = &Arc<Part>> {
        self.blocks.iter().flat_map(|block| &block.parts)
    }

    pub fn span(&self) -> Option<[i64; 2]> {
        self.parts().filter_map(|part| part.span).reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
    }

    pub fn rows(&self) -> u64 {
        self.parts().map(|part| part.rows).sum()
    }

    pub fn rejected(&self) -> Rejected {
        let mut all = Rejected::default();
        self.blocks.iter().for_each(|block| all.extend(&block.rejected));
        all
    }
}

#[derive(Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Manifest {
    /// Where the pipeline file stood.
    pub origin: String,
    pub entries: Vec<Entry>,
}

/// The first line of the file; the second is the manifest that `digest` seals.
#[derive(Serialize, Deserialize)]
struct Seal {
    format: u64,
    digest: String,
}

/// The manifest, and whether both its copies are sound and alike.
pub(super) fn load(root: &Path, notices: &mut Vec<Notice>) -> Result<(Manifest, bool), StoreError> {
    let beside =
        root.parent().and_then(|folder| folder.read_dir().ok()).into_iter().flatten().flatten();
    let names = beside.map(|entry| entry.file_name().to_string_lossy().into_owned());
    notices.extend(
        names
            .filter(|name| name.starts_with("store.damaged-"))
            .min()
            .map(|folder| Notice::SetAside { folder }),
    );
    let mut copies = Vec::new();
    for name in COPIES {
        let path = root.join(name);
        let content = match fs::read(&path) {
            Err(error) if error.kind() == ErrorKind::NotFound => None,
            other => Some(other.map_err(StoreError::at(&path))?),
        };
        if let Some(format) = content.as_deref().and_then(format_of).filter(|&f| f > FORMAT) {
            return Err(StoreError::Newer { path, format });
        }
        copies.push(content);
    }
    for (at, content) in copies.iter().enumerate() {
        if let Some(manifest) = content.as_deref().and_then(unseal) {
            let other = &copies[1 - at];
            if other != content && other.as_deref().is_some_and(|other| unseal(other).is_none()) {
                let [file, from] = [1 - at, at].map(|at| format!("store/{}", COPIES[at]));
                notices.push(Notice::Rebuilt { file, from });
            }
            return Ok((manifest, other == content));
        }
    }
    // Parts without a manifest may be all that is left of archived exports.
    let holds_parts = |entry: fs::DirEntry| entry.path().is_dir();
    if root.read_dir().into_iter().flatten().flatten().any(holds_parts) {
        notices.push(Notice::SetAside { folder: set_aside(root, "damaged")? });
    }
    save(root, &Manifest::default())?;
    Ok((Manifest::default(), true))
}

/// Moves the store to a folder beside it, and gives that folder's name.
pub(super) fn set_aside(root: &Path, why: &str) -> Result<String, StoreError> {
    let mut names = (1..).map(|n| format!("store.{why}-{n}"));
    let folder = names.find(|name| !root.with_file_name(name).exists()).unwrap_or_default();
    fs::rename(root, root.with_file_name(&folder)).map_err(StoreError::at(root))?;
    Ok(folder)
}

/// The version that a manifest of any release opens with.
fn format_of(content: &[u8]) -> Option<u64> {
    #[derive(Deserialize)]
    struct Version {
        format: u64,
    }
    let mut values = serde_json::Deserializer::from_slice(content).into_iter::<Version>();
    Some(values.next()?.ok()?.format)
}

fn unseal(content: &[u8]) -> Option<Manifest> {
    let (seal, list) = content.split_at(memchr::memchr(b'\n', content)?);
    let (seal, list) = (serde_json::from_slice::<Seal>(seal).ok()?, list.trim_ascii());
    (blake3::hash(list).to_string() == seal.digest).then(|| serde_json::from_slice(list).ok())?
}

pub(super) fn save(root: &Path, manifest: &Manifest) -> Result<(), StoreError> {
    let list = serde_json::to_string(manifest).expect("a manifest is plain data");
    let seal = Seal { format: FORMAT, digest: blake3::hash(list.as_bytes()).to_string() };
    let content = format!("{}\n{list}\n", serde_json::to_string(&seal).expect("so is a seal"));
    fs::create_dir_all(root).map_err(StoreError::at(root))?;
    let draft = root.join("_draft");
    for name in COPIES {
        let written = File::create(&draft)
            .and_then(|mut file| file.write_all(content.as_bytes()).and_then(|()| file.sync_all()))
            .and_then(|()| fs::rename(&draft, root.join(name)));
        if written.is_err() {
            let _ = fs::remove_file(&draft);
        }
        written.map_err(StoreError::at(&root.join(name)))?;
    }
    Ok(())
}

/// Removes the parts that no entry lists, and the folders that they leave empty.
pub(super) fn sweep(root: &Path, entries: &[Entry]) {
    let parts = entries.iter().flat_map(Entry::parts);
    let listed: HashSet<_> = parts.map(|part| root.join(&part.file)).collect();
    let within =
        |folder: &Path| folder.read_dir().into_iter().flatten().flatten().map(|e| e.path());
    for source in within(root) {
        for year in within(&source) {
            let ours =
                |file: &Path| file.extension().is_some_and(|e| e == "parquet" || e == "draft");
            for file in within(&year).filter(|file| ours(file) && !listed.contains(file)) {
                let _ = fs::remove_file(file);
            }
            let _ = fs::remove_dir(year);
        }
        let _ = fs::remove_dir(source);
    }
}
