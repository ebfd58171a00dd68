//! What a kind of structure may ask of the pipeline: channels, a cache, and a place for remarks.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use serde::Serialize;
use serde::de::DeserializeOwned;

use super::document::{Item, KeyError, Place};
use super::sources::Settings;
use super::{Channel, Error, Signal, output};
use crate::ingest::{Cache, Input};
use crate::judgement::Finding;
use crate::series::{Instant, Period, Series};
use crate::text::Text;
use crate::units::{Dimension, YEAR};

/// A channel as the pipeline file names it.
#[derive(Clone, Debug)]
pub(crate) struct ChannelName {
    pub name: String,
    pub(super) place: Place,
}

impl ChannelName {
    /// The item's text, as in `tide = "Valeur"`.
    pub fn read(item: Item<'_>) -> Result<Self, KeyError> {
        Ok(Self { name: item.text()?.trim().to_owned(), place: item.place() })
    }

    /// The item's key, as in `T01 = 1`.
    pub fn key(item: Item<'_>) -> Self {
        Self { name: item.key().to_owned(), place: item.place() }
    }
}

pub(super) struct Workspace {
    folder: PathBuf,
    lock: Mutex<Option<File>>,
}

impl Workspace {
    pub fn new(folder: PathBuf) -> Self {
        Self { folder, lock: Mutex::default() }
    }
    pub fn lock(&self) -> Result<(), Error> {
        let mut lock = held(&self.lock);
        if lock.is_none() {
            *lock = Some(output::lock(&self.folder)?);
        }
        Ok(())
    }
    pub fn distrust_store(&self) {}
    pub fn cache(&self) -> Cache {
        Cache
    }
}

fn held<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

pub(crate) struct Context {
    pipeline: PathBuf,
    as_of: Option<Instant>,
    reference_period: Mutex<f64>,
    notes: Mutex<(Vec<Finding>, Vec<Text>)>,
}

impl Context {
    pub(super) fn new(
        pipeline: &Path,
        _: Settings,
        _: Arc<Workspace>,
        as_of: Option<Instant>,
    ) -> Self {
        Self {
            pipeline: pipeline.to_owned(),
            as_of,
            reference_period: Mutex::new(YEAR),
            notes: Mutex::default(),
        }
    }
    pub fn channel(
        &self,
        name: &ChannelName,
        _: Option<Dimension>,
        _: Signal,
    ) -> Result<Channel, Error> {
        Err(name
            .place
            .error("exports cannot be read yet", "use a structure without sources")
            .into())
    }
    pub fn span(&self, channel: &Channel) -> Result<Period, Error> {
        match channel.never {}
    }
    pub fn read(&self, _: &[Channel], _: Period) -> Result<Vec<Series>, Error> {
        Ok(Vec::new())
    }
    /// A channel's valid values in SI, in the files' order, for lists that have no times.
    pub fn values(&self, channel: &Channel) -> Result<Vec<f64>, Error> {
        match channel.never {}
    }
    /// A digest that changes whenever `read` could answer otherwise. It may also change when the
    /// answer does not, so it is a key for caches and no proof that data changed.
    pub fn fingerprint(&self, _: &[Channel], _: Period) -> Result<String, Error> {
        Ok(String::new())
    }
    pub fn cached<T: Serialize + DeserializeOwned>(
        &self,
        _: &str,
        _: &str,
        compute: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        compute()
    }
    pub fn lead_with(&self, _: Vec<ChannelName>) {}
    pub fn as_of(&self) -> Result<Option<Instant>, Error> {
        Ok(self.as_of)
    }
    pub fn set_reference_period(&self, seconds: f64) {
        *held(&self.reference_period) = seconds;
    }
    pub fn reference_period(&self) -> f64 {
        *held(&self.reference_period)
    }
    pub fn fail(&self, cause: impl std::error::Error + Send + Sync + 'static) -> Error {
        Error::Stage { pipeline: self.pipeline.clone(), cause: Box::new(cause) }
    }
    pub fn note(&self, finding: Finding) {
        held(&self.notes).0.push(finding);
    }
    pub fn assume(&self, assumption: Text) {
        held(&self.notes).1.push(assumption);
    }
    pub(super) fn take_notes(&self) -> (Vec<Finding>, Vec<Text>) {
        std::mem::take(&mut held(&self.notes))
    }
    pub(super) fn require_readable_exports(&self) -> Result<(), Error> {
        Ok(())
    }
    pub(super) fn data_findings(&self) -> Result<Vec<Finding>, Error> {
        Ok(Vec::new())
    }
    pub(super) fn inputs(&self) -> Result<Vec<Input>, Error> {
        Ok(Vec::new())
    }
    pub(super) fn first_record(&self) -> Result<Option<Instant>, Error> {
        Ok(None)
    }
}
