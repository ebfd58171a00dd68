//! The bytes of an export, which can be gone through more than once, a block of lines at a time.

use std::fs::File;
use std::io::{self, Cursor, Read};
use std::path::PathBuf;

use bytes::Bytes;
use encoding_rs::Encoding;
use encoding_rs_io::DecodeReaderBytesBuilder;

use super::ReadError;

/// The bytes of a text table that are read at once.
const BLOCK: usize = 4 << 20;

pub(super) enum Origin {
    /// A file, up to the size that it had: a logger may be writing in it.
    File(PathBuf, u64),
    Memory(Bytes),
}

impl Origin {
    pub fn size(&self) -> u64 {
        match self {
            Self::File(_, size) => *size,
            Self::Memory(bytes) => bytes.len() as u64,
        }
    }

    pub fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        Ok(match self {
            Self::File(path, size) => Box::new(File::open(path)?.take(*size)),
            Self::Memory(bytes) => Box::new(Cursor::new(bytes.clone())),
        })
    }
}

/// Bytes that are text. UTF-16 is turned into UTF-8 as it is read.
pub(super) struct Text {
    pub origin: Origin,
    pub utf16: Option<&'static Encoding>,
}

impl Text {
    pub fn open(&self) -> io::Result<Box<dyn Read + Send>> {
        let bytes = self.origin.open()?;
        Ok(match self.utf16 {
            None => bytes,
            encoding => Box::new(DecodeReaderBytesBuilder::new().encoding(encoding).build(bytes)),
        })
    }

    pub fn blocks(&self) -> io::Result<Blocks> {
        Ok(Blocks { text: self.open()?, rest: Vec::new(), ended: false })
    }
}

/// A text cut at line ends, in places that do not move when it grows.
pub(super) struct Blocks {
    text: Box<dyn Read + Send>,
    rest: Vec<u8>,
    /// Whether the last block has been taken.
    pub ended: bool,
}

impl Blocks {
    pub fn next(&mut self) -> Result<Option<Vec<u8>>, ReadError> {
        let mut block = std::mem::take(&mut self.rest);
        block.reserve(BLOCK);
        self.ended = self.text.by_ref().take(BLOCK as u64).read_to_end(&mut block)? < BLOCK;
        if !self.ended {
            let end = memchr::memrchr2(b'\n', 0, &block).or_else(|| memchr::memrchr(b'\r', &block));
            self.rest = block.split_off(end.map_or(0, |end| end + 1));
            ReadError::check_line_length(self.rest.len())?;
        }
        Ok((!block.is_empty()).then_some(block))
    }

    /// Puts the last lines of a block back, to open the next.
    pub fn give_back(&mut self, mut lines: Vec<u8>) {
        lines.append(&mut self.rest);
        self.rest = lines;
    }
}
