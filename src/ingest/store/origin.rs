//! Whether a store is that of these exports, and not of another structure's of the same name.

use std::fs;
use std::path::Path;

use super::download::Lineage;
use crate::ingest::Source;

/// A digest of the way from the results folder to the pipeline file's: it stays as it is when both
/// are moved together.
pub(super) fn of(root: &Path, base: &Path) -> String {
    let whole = |path: &Path| fs::canonicalize(Path::new(".").join(path)).unwrap_or_default();
    let (from, to) = (whole(root.parent().unwrap_or(root)), whole(base));
    let shared = from.components().zip(to.components()).take_while(|(a, b)| a == b).count();
    let down: Vec<_> =
        to.components().skip(shared).map(|part| part.as_os_str().to_string_lossy()).collect();
    let way = format!("{} {}", from.components().count() - shared, down.join("/"));
    blake3::hash(way.as_bytes()).to_hex()[..16].to_owned()
}

/// Whether some source would take up stored rows, though none of its files is one that was stored.
pub(super) fn is_foreign(exports: &[Lineage], base: &Path, sources: &[Source]) -> bool {
    let carries_on = |export: &&Lineage| export.latest().opens(&base.join(&export.path));
    sources.iter().any(|source| {
        let stored: Vec<_> = exports.iter().filter(|own| source.files.holds(&own.path)).collect();
        !stored.is_empty() && !source.files.list(base).is_empty() && !stored.iter().any(carries_on)
    })
}
