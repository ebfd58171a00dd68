//! An export of any format, recognised by its content and read a block at a time.

use std::io::Read;
use std::path::Path;

use super::blocks::{Blocks, Origin, Text};
use super::encoding::{self, count_lines};
use super::error::{MAX_TABLE, MAX_WHOLE};
use super::formats::{self, Content, Transcript};
use super::frame::{Batch, Description};
use super::table::grid::Grid;
use super::table::{Layout, Section, Sections};
use super::{Options, ReadError};

/// The bytes at the start of a file from which its format is recognised.
const PROBE: u64 = 1 << 16;

pub(super) struct Export {
    pub description: Description,
    /// Whether it is in a maker's or a provider's format.
    pub is_makers: bool,
    /// The bytes that the file had when it was last read; 0 if it never was.
    pub earlier_size: u64,
    digest: blake3::Hasher,
    body: Body,
}

enum Body {
    Whole(Option<Batch>),
    Table(Table),
}

struct Table {
    /// How its rows are read, for the keys of its blocks.
    signature: String,
    sections: Sections,
    blocks: Blocks,
    /// The block that the layout was learnt from, until it is taken.
    first: Option<Vec<u8>>,
    /// The number of the next block's first line.
    line: u64,
    /// Whether the digest already covers the whole file, as when the text is a transcription.
    hashed: bool,
}

/// A stretch of an export that can be read on its own, on any thread.
pub(super) struct Block {
    /// Covers the file up to the block's end and how it is read: an appended file keeps the keys
    /// of all its blocks but the last.
    pub key: blake3::Hash,
    /// Its key at the file's earlier size, if the file then ended in it, on a whole line.
    pub earlier_key: Option<blake3::Hash>,
    content: BlockContent,
}

enum BlockContent {
    Done(Batch),
    Lines { bytes: Vec<u8>, sections: Vec<Section> },
}

impl Block {
    pub fn read(self) -> Result<Batch, ReadError> {
        match self.content {
            BlockContent::Done(batch) => Ok(batch),
            BlockContent::Lines { bytes, sections } => Section::read_all(&sections, &bytes),
        }
    }
}

fn head(bytes: impl Read, most: u64) -> Result<Vec<u8>, ReadError> {
    let mut head = Vec::new();
    bytes.take(most).read_to_end(&mut head)?;
    Ok(head)
}

impl Export {
    pub fn open(path: &Path, options: &Options) -> Result<Self, ReadError> {
        // Opening a pipe or a device could wait for ever.
        let metadata = path.metadata()?;
        if !metadata.is_file() {
            return Err(ReadError::new("it is not a file", "name the files, as in exports/*.dat"));
        }
        ReadError::check_limit(metadata.len(), MAX_TABLE, "bytes in a file")?;
        Self::new(Origin::File(path.to_owned(), metadata.len()), options)
    }

    /// Whether the first `size` bytes of a file cannot be read.
    pub fn refuses(path: &Path, size: u64, options: &Options) -> bool {
        let read = || {
            let mut export = Self::new(Origin::File(path.to_owned(), size), options)?;
            while export.next_block()?.map(Block::read).transpose()?.is_some() {}
            Ok(())
        };
        matches!(read(), Err(ReadError::Content { .. }))
    }

    pub fn new(origin: Origin, options: &Options) -> Result<Self, ReadError> {
        let mut start = head(origin.open()?, PROBE)?;
        let text = Text { utf16: encoding::utf16(&start), origin };
        if text.utf16.is_some() {
            start = head(text.open()?, PROBE)?;
        }
        let (reader, mut digest) = (formats::whole(&start, options)?, blake3::Hasher::new());
        if reader.is_some() {
            let size = text.origin.size();
            ReadError::check_limit(size, MAX_WHOLE, "bytes in a file of this format")?;
        }
        if text.utf16.is_some() {
            digest.update_reader(text.origin.open()?)?;
        }
        let Some(read) = reader else {
            return Self::table(&text, digest, &Transcript::default(), options);
        };
        let bytes = head(text.open()?, u64::MAX)?;
        if text.utf16.is_none() {
            digest.update(&bytes);
        }
        match read(&bytes, options)? {
            Content::Read(description, batch) => {
                let body = Body::Whole(Some(batch));
                Ok(Self { description, is_makers: true, earlier_size: 0, digest, body })
            }
            Content::Table(transcript, table) => {
                drop(bytes);
                let text = Text { origin: Origin::Memory(table.into()), utf16: None };
                Self::table(&text, digest, &transcript, options)
            }
        }
    }

    fn table(
        text: &Text,
        digest: blake3::Hasher,
        transcript: &Transcript,
        options: &Options,
    ) -> Result<Self, ReadError> {
        let mut blocks = text.blocks()?;
        let first = blocks.next()?.unwrap_or_default();
        let recognise = |grid: &mut Grid<'_>| transcript.amend(formats::dialect(grid));
        let layout = Layout::find(&first, (!blocks.ended).then_some(text), options, &recognise)?;
        let (description, is_makers) =
            (layout.dialect.description.clone(), layout.dialect.is_makers);
        let table = Table {
            signature: layout.signature(),
            sections: Sections::new(layout, formats::dialect),
            blocks,
            first: Some(first),
            line: 1,
            hashed: digest.count() > 0,
        };
        Ok(Self { description, is_makers, earlier_size: 0, digest, body: Body::Table(table) })
    }

    pub fn next_block(&mut self) -> Result<Option<Block>, ReadError> {
        let table = match &mut self.body {
            Body::Table(table) => table,
            Body::Whole(batch) => {
                let key = self.digest.finalize();
                let block =
                    |batch| Block { key, earlier_key: None, content: BlockContent::Done(batch) };
                return Ok(batch.take().map(block));
            }
        };
        let first = table.first.take();
        let Some(mut bytes) = first.map_or_else(|| table.blocks.next(), |first| Ok(Some(first)))?
        else {
            return Ok(None);
        };
        if !table.blocks.ended {
            table.blocks.give_back(bytes.split_off(table.sections.end_of_rows(&bytes)));
        }
        let key_of = |digest: &blake3::Hasher| {
            let key = format!("{} {} {}", digest.finalize(), table.line, table.signature);
            blake3::hash(key.as_bytes())
        };
        let mut earlier_key = None;
        if !table.hashed {
            let known = self.earlier_size.saturating_sub(self.digest.count());
            let (head, tail) = bytes.split_at(known.min(bytes.len() as u64) as usize);
            self.digest.update(head);
            if self.digest.count() == self.earlier_size && head.ends_with(b"\n") {
                earlier_key = Some(key_of(&self.digest));
            }
            self.digest.update(tail);
        }
        let key = key_of(&self.digest);
        let sections = table.sections.of(&bytes, table.line)?;
        table.line += count_lines(&bytes);
        Ok(Some(Block { key, earlier_key, content: BlockContent::Lines { bytes, sections } }))
    }

    /// The bytes taken so far.
    pub fn size(&self) -> u64 {
        self.digest.count()
    }

    /// The BLAKE3 digest of the file, once every block has been taken.
    pub fn digest(&self) -> String {
        self.digest.finalize().to_string()
    }
}
