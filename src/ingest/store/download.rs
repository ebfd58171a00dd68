//! What the manifest lists: each export, and each content that it has had.

use std::fs::File;
use std::io::Read;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::part::Part;
use super::row_set::RowSet;
use super::runs::{self, Run, Timing};
use super::span::enclosing_span;
use crate::ingest::Source;
use crate::ingest::frame::Description;
use crate::ingest::rejected::{Oddities, RejectedRows};
use crate::series::Instant;

/// A download's number in its store, from 1. It is never given twice.
pub(crate) type DownloadId = u64;

/// One export file through time.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Lineage {
    /// Relative to the pipeline file, as its source spells it.
    pub path: String,
    /// The file's size and times when it was last read; absent while it is gone or unreadable.
    pub stamp: Option<String>,
    pub reading: ReadSettings,
    /// Oldest first, and never empty.
    pub downloads: Vec<Download>,
}

impl Lineage {
    pub fn latest(&self) -> &Download {
        self.downloads.last().expect("a lineage starts with a download")
    }

    /// Whether a download is withdrawn, and its very bytes have not been read again as the next,
    /// which then speaks for it.
    pub fn is_withdrawn(&self, at: usize) -> bool {
        self.downloads[at].withdrawn && !self.is_replaced(at)
    }

    pub fn is_replaced(&self, at: usize) -> bool {
        let (download, next) = (&self.downloads[at], self.downloads.get(at + 1));
        download.reread && next.is_some_and(|next| next.digest == download.digest)
    }

    /// Whether it has rows that its latest download has not.
    pub fn has_earlier_rows(&self) -> bool {
        self.downloads
            .iter()
            .rev()
            .skip(1)
            .any(|download| !download.blocks.is_empty() && !download.reread)
    }

    pub fn parts(&self) -> impl Iterator<Item = &Arc<Part>> {
        self.downloads.iter().flat_map(Download::stored)
    }
}

/// Raised whenever the readers come to read some file otherwise, so that the exports in the folders
/// are read again. Release 0.1.0 had none.
const READERS: u32 = 2;

/// How a source's files are read: `<digest of its options>@<version>+<readers>@<source's name>`.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct ReadSettings(String);

impl ReadSettings {
    pub fn of(source: &Source) -> Self {
        let options = blake3::hash(source.options.signature().as_bytes());
        let version = env!("CARGO_PKG_VERSION");
        Self(format!("{}@{version}+{READERS}@{}", &options.to_hex()[..12], source.name))
    }

    pub fn has_options_of(&self, other: &Self) -> bool {
        self.0.split('@').next() == other.0.split('@').next()
    }

    /// Whether the same bytes give the same rows under both.
    pub fn reads_as(&self, other: &Self) -> bool {
        self.0.split('@').take(2).eq(other.0.split('@').take(2))
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }
}

/// One content of an export. Its rows are numbered series by series, in the order of the file.
///
/// The latest download of a file has all its rows in its own parts. An earlier one keeps only those
/// that the next does not repeat, and points to the next for the rest.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Download {
    pub id: DownloadId,
    /// When the store took it in; format 1 did not say.
    pub taken: Option<Instant>,
    pub digest: String,
    pub size: u64,
    pub description: Description,
    pub rows: usize,
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub withdrawn: bool,
    /// Whether its bytes have since been read in another way, or refused: by the next download, or
    /// under another name.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub reread: bool,
    /// The revision of the readers that read it; 0 for those of release 0.1.0.
    #[serde(default)]
    pub readers: u32,
    /// Empty if its rows have no times.
    pub runs: Vec<Run>,
    /// The rows that are stored with the next download, in order.
    #[serde(rename = "loans", default, skip_serializing_if = "Vec::is_empty")]
    pub shared: Vec<SharedRows>,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub blocks: Vec<Block>,
}

/// Consecutive rows that the next download repeats to the bit.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct SharedRows {
    /// The first of them here, and in the next download.
    pub here: usize,
    pub there: usize,
    pub rows: usize,
}

impl SharedRows {
    pub fn range(&self) -> Range<usize> {
        self.here..self.here + self.rows
    }
}

/// The parts made from one block of the file.
#[derive(Clone, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Block {
    /// Tells when a file that has grown still starts with this block; empty if it cannot.
    pub key: String,
    pub rejected: RejectedRows,
    #[serde(default, skip_serializing_if = "Oddities::is_empty")]
    pub oddities: Oddities,
    pub parts: Vec<Arc<Part>>,
}

impl Download {
    /// A download that holds all its rows, and has no number yet.
    pub fn new(digest: String, size: u64, description: Description, blocks: Vec<Block>) -> Self {
        let mut download = Self {
            id: 0,
            taken: None,
            digest,
            size,
            description,
            rows: blocks.iter().flat_map(|block| &block.parts).map(|part| part.rows).sum(),
            withdrawn: false,
            reread: false,
            readers: READERS,
            runs: Vec::new(),
            shared: Vec::new(),
            blocks,
        };
        download.runs = outline(&download.parts());
        download
    }

    /// Whether earlier readers gave it rows of its own, which may have been misread.
    pub fn may_be_misread(&self) -> bool {
        self.readers < READERS && !self.reread && !self.withdrawn && !self.blocks.is_empty()
    }

    /// Whether `file` starts with the bytes of this download.
    pub fn is_prefix_of(&self, file: &Path) -> bool {
        let mut digest = blake3::Hasher::new();
        let read =
            File::open(file).and_then(|file| digest.update_reader(file.take(self.size)).map(drop));
        read.is_ok() && digest.finalize().to_string() == self.digest
    }

    fn stored(&self) -> impl Iterator<Item = &Arc<Part>> {
        self.blocks.iter().flat_map(|block| &block.parts)
    }

    /// Its own parts in the order of its rows, each with the count of own rows before it.
    pub fn parts(&self) -> Vec<(usize, &Arc<Part>)> {
        let mut parts: Vec<_> = self.stored().collect();
        parts.sort_by(|a, b| a.series().cmp(b.series()));
        let mut count = 0;
        let numbered = parts.into_iter().map(|part| {
            count += part.rows;
            (count - part.rows, part)
        });
        numbered.collect()
    }

    /// The earliest and latest times as written, misdated rows included.
    pub fn span(&self) -> Option<[i64; 2]> {
        enclosing_span(self.runs.iter().map(|run| run.span))
    }

    pub fn rejected(&self) -> RejectedRows {
        let mut all = RejectedRows::default();
        self.blocks.iter().for_each(|block| all.extend(&block.rejected));
        all
    }

    pub fn oddities(&self) -> Oddities {
        let mut all = Oddities::default();
        self.blocks.iter().for_each(|block| all.extend(&block.oddities));
        all
    }

    pub fn shared_rows(&self) -> RowSet {
        RowSet::of(self.shared.iter().map(SharedRows::range))
    }

    /// Those of `rows` that it shares with the next download, as that one numbers them.
    pub fn in_next(&self, rows: &RowSet) -> RowSet {
        RowSet::of(
            self.shared.iter().flat_map(|stretch| rows.moved(stretch.range(), stretch.there)),
        )
    }

    /// Those of `rows` that lie in its own parts, as each part numbers them.
    pub fn in_parts(&self, rows: &RowSet) -> Vec<(&Arc<Part>, RowSet)> {
        let (mut own, mut count) = (Vec::new(), 0);
        for stretch in RowSet::first(self.rows).minus(&self.shared_rows()).ranges() {
            own.extend(rows.moved(stretch.clone(), count));
            count += stretch.len();
        }
        let own = RowSet::of(own);
        let parts = self.parts().into_iter();
        parts
            .map(|(start, part)| (part, RowSet::of(own.moved(start..start + part.rows, 0))))
            .filter(|(_, rows)| !rows.is_empty())
            .collect()
    }
}

/// The runs of a download, from its numbered parts.
pub(super) fn outline(parts: &[(usize, &Arc<Part>)]) -> Vec<Run> {
    let options = runs::Options::default();
    let (mut runs, present) = (Vec::<Run>::new(), options.present(chrono::Utc::now().into()));
    for parts in parts.chunk_by(|a, b| a.1.series().eq(b.1.series())) {
        let names: Vec<_> = parts[0].1.series().collect();
        let series = blake3::hash(names.join("\n").as_bytes()).to_hex()[..8].to_owned();
        let longest = parts.iter().max_by_key(|(_, part)| part.rows);
        let step = longest.map_or(0, |(_, part)| part.timing.step);
        for &(start, part) in parts {
            let Some(span) = part.span else { continue };
            let (rows, timing) = (start..start + part.rows, Timing { step, ..part.timing });
            let goes_on = |run: &&mut Run| {
                let between = [run.timing.ends[1], timing.ends[0]];
                run.series == series && !options.is_jump(between, step, present)
            };
            match runs.last_mut().filter(goes_on) {
                Some(run) => {
                    run.rows.end = rows.end;
                    run.span = enclosing_span([run.span, span]).unwrap_or(span);
                    run.timing.ends[1] = timing.ends[1];
                    run.timing.place = run.timing.place.zip(timing.place).map(|(a, b)| a.until(b));
                }
                None => runs.push(Run { series: series.clone(), rows, span, timing }),
            }
        }
    }
    runs
}
