//! A structure's results folder during a run: its lock, its store and its cache.

use std::fs::File;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use super::{Error, output};
use crate::ingest::{Cache, Records, Source};

/// Nothing is created until it is needed, so a faulty pipeline file leaves no folder behind.
pub(super) struct Workspace {
    folder: PathBuf,
    lock: Mutex<Option<File>>,
    records: Mutex<Option<Arc<Records>>>,
    distrust: AtomicBool,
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
            cache,
        }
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
        let distrust = self.distrust.load(Ordering::Relaxed);
        let opened = Records::open(self.folder.join("store"), base, sources.to_vec(), distrust)?;
        Ok(Arc::clone(records.insert(Arc::new(opened))))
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
