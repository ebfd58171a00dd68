//! A pipeline file whose format, kind and name have been read.

use std::path::{Path, PathBuf};

use super::Error;
use super::pipeline_file::{read_heading, read_pipeline, slug};
use crate::assessment::Glossary;
use crate::config::Settings;
use crate::config::document::Document;
use crate::ingest::Source;

pub(crate) struct Job {
    pub path: PathBuf,
    pub name: String,
    pub slug: String,
    pub glossary: Glossary,
    pub(super) text: String,
    /// Whether the file was not Unicode, and was taken for Windows-1252.
    pub(super) legacy_encoding: bool,
}

impl Job {
    pub fn open(path: &Path) -> Result<Self, Error> {
        let (text, legacy_encoding) = read_pipeline(path)?;
        let (kind, name) = read_heading(&Document::parse(path, &text)?)?;
        Ok(Self {
            path: path.to_owned(),
            slug: slug(&name),
            name,
            glossary: kind.glossary,
            text,
            legacy_encoding,
        })
    }

    /// The folder that its paths start from.
    pub(super) fn base(&self) -> &Path {
        self.path.parent().unwrap_or(Path::new(""))
    }

    /// Its sources, whatever faults its other keys have.
    pub(super) fn sources(&self) -> Result<Vec<Source>, Error> {
        Ok(Settings::read(Document::parse(&self.path, &self.text)?.root())?.sources)
    }
}
