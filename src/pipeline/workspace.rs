//! A structure's results folder during a run: its lock, its store and its cache.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Error, output};
use crate::ingest::{Cache, Notice, Records, Source, Trust};

pub(super) const STORE: &str = "store";

/// Nothing is created until it is needed, so a faulty pipeline file leaves no folder behind.
pub(super) struct Workspace {
    folder: PathBuf,
    lock: Mutex<Option<File>>,
    records: Mutex<Option<Arc<Records>>>,
    distrust: AtomicBool,
    /// Whether the folder records this structure as its owner.
    owned: bool,
    cache: Cache,
}

impl Workspace {
    pub fn new(folder: PathBuf) -> Self {
        let cache = Cache::new(folder.join("cache"));
        Self {
            folder,
            lock: Mutex::default(),
            records: Mutex::default(),
            distrust: false.into(),
            owned: false,
            cache,
        }
    }

    pub fn owned(self, owned: bool) -> Self {
        Self { owned, ..self }
    }

    pub fn lock(&self) -> Result<(), Error> {
        let mut lock = held(&self.lock);
        if lock.is_none() {
            *lock = Some(output::lock(&self.folder)?);
        }
        Ok(())
    }

    /// The store, brought up to date once a run.
    pub fn records(&self, base: &Path, sources: &[Source]) -> Result<Arc<Records>, Error> {
        let mut records = held(&self.records);
        if let Some(records) = &*records {
            return Ok(Arc::clone(records));
        }
        self.lock()?;
        // A newer release's folder must be refused before its store is touched.
        super::History::open(&self.folder)?;
        let trust = Trust { parts: !self.distrust.load(Ordering::Relaxed), origin: self.owned };
        let opened = Records::open(self.folder.join(STORE), base, sources.to_vec(), trust)?;
        Ok(Arc::clone(records.insert(Arc::new(opened))))
    }

    /// Whether this run found the store of other exports in the folder, and set it aside.
    pub fn replaced_store(&self) -> bool {
        let is_foreign = |notice: &Notice| matches!(notice, Notice::Foreign { .. });
        held(&self.records).as_ref().is_some_and(|records| records.notices.iter().any(is_foreign))
    }

    /// Has every file of the store checked against its digest when it is next opened.
    pub fn distrust_store(&self) {
        self.distrust.store(true, Ordering::Relaxed);
        *held(&self.records) = None;
    }

    pub fn cache(&self) -> &Cache {
        &self.cache
    }
}

pub(super) fn held<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}
