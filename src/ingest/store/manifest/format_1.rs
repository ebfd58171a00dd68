//! The manifest of a store of format 1, which kept no downloads apart.

use serde::Deserialize;

use super::Manifest;
use crate::ingest::frame::Description;
use crate::ingest::store::download::{Block, Download, Lineage, ReadSettings};

/// An export, or what an overwritten one held beyond its successor.
#[derive(Deserialize)]
struct Entry {
    path: String,
    digest: String,
    size: u64,
    stamp: Option<String>,
    reading: ReadSettings,
    description: Description,
    blocks: Vec<Block>,
}

#[derive(Deserialize)]
struct Entries {
    origin: String,
    /// By path, and then oldest first.
    entries: Vec<Entry>,
}

/// Makes a download of each entry. They have no runs until `upgrade::complete` reads their parts.
pub(super) fn read(list: &[u8]) -> Option<Manifest> {
    let Entries { origin, entries } = serde_json::from_slice(list).ok()?;
    let mut manifest = Manifest { origin, ..Manifest::default() };
    for Entry { path, digest, size, stamp, reading, description, mut blocks } in entries {
        // A file that grows must not take up blocks that were cut in the old way.
        blocks.iter_mut().for_each(|block| block.key.clear());
        manifest.last_id += 1;
        let download = Download::new(digest, size, description, blocks);
        let download = Download { id: manifest.last_id, readers: 0, runs: Vec::new(), ..download };
        let same = |known: &&mut Lineage| known.path == path && known.reading == reading;
        match manifest.exports.iter_mut().find(same) {
            Some(known) => {
                known.stamp = stamp;
                known.downloads.push(download);
            }
            None => {
                manifest.exports.push(Lineage { path, stamp, reading, downloads: vec![download] })
            }
        }
    }
    Some(manifest)
}
