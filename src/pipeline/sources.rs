//! The `[[source]]` tables of the pipeline file.

use super::document::{KeyError, Section};

pub(super) struct Settings;

impl Settings {
    pub fn read(root: Section<'_>) -> Result<Self, KeyError> {
        for source in root.sections("source")? {
            source.entries();
        }
        Ok(Self)
    }
}
