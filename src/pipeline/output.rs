//! The results folder: its lock, and files that appear whole or not at all.

use std::fs::{self, File, TryLockError};
use std::io::Write;
use std::path::{Path, PathBuf};

use super::Error;
use super::outcome::{Cell, Table};

/// Keeps other runs out of `folder` until the file is dropped or the process ends.
pub(super) fn lock(folder: &Path) -> Result<File, Error> {
    fs::create_dir_all(folder).map_err(Error::writing(folder))?;
    let path = folder.join(".lock");
    let file = File::options().create(true).truncate(false).write(true).open(&path);
    let file = file.map_err(Error::writing(&path))?;
    match file.try_lock() {
        Ok(()) => {}
        Err(TryLockError::WouldBlock) => return Err(Error::Locked(folder.to_owned())),
        Err(TryLockError::Error(cause)) => return Err(Error::Write { path, cause }),
    }
    // Drafts that a killed run left behind.
    for entry in fs::read_dir(folder).map_err(Error::reading(folder))?.flatten() {
        if entry.file_name().to_string_lossy().ends_with(DRAFT) {
            fs::remove_file(entry.path()).map_err(Error::writing(&entry.path()))?;
        }
    }
    Ok(file)
}

const DRAFT: &str = ".draft";

/// Files written in full beside their places, then renamed together: a full disk stops the run
/// before any of the last results is replaced.
#[derive(Default)]
pub(crate) struct Staged(Vec<(PathBuf, PathBuf)>);

impl Staged {
    pub fn add(&mut self, path: PathBuf, content: impl AsRef<[u8]>) -> Result<(), Error> {
        let draft = path.with_added_extension(format!("{}{DRAFT}", std::process::id()));
        self.0.push((draft.clone(), path.clone()));
        File::create(&draft)
            .and_then(|mut file| file.write_all(content.as_ref()).and_then(|()| file.sync_all()))
            .map_err(Error::writing(&path))
    }

    pub fn commit(self) -> Result<(), Error> {
        self.0
            .iter()
            .try_for_each(|(draft, path)| fs::rename(draft, path).map_err(Error::writing(path)))
    }
}

impl Drop for Staged {
    fn drop(&mut self) {
        for (draft, _) in &self.0 {
            // Already gone once committed.
            let _ = fs::remove_file(draft);
        }
    }
}

pub(super) fn csv(table: &Table) -> std::io::Result<Vec<u8>> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    writer.write_record(table.columns.iter().map(|name| inert(name)))?;
    for row in &table.rows {
        writer.write_record(row.iter().map(|cell| match cell {
            Cell::Number(x) if !x.is_finite() => String::new(),
            Cell::Number(x) if *x != 0.0 && !(1e-5..1e15).contains(&x.abs()) => format!("{x:e}"),
            Cell::Number(x) => x.to_string(),
            Cell::Time(instant) => instant.to_string(),
            Cell::Text(text) => inert(text),
        }))?;
    }
    writer.into_inner().map_err(csv::IntoInnerError::into_error)
}

/// Text that a spreadsheet will not run as a formula.
fn inert(text: &str) -> String {
    let active = text.trim_start().starts_with(['=', '+', '-', '@']);
    if active { format!("'{text}") } else { text.to_owned() }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn text_stays_text_and_nan_is_blank() {
        let rows =
            vec![vec![Cell::Text("=1+1".into()), Cell::Number(f64::NAN), Cell::Number(-2e-9)]];
        let table = Table { name: "t", columns: vec!["a".into(), "b,c".into(), "@d".into()], rows };
        assert_eq!(csv(&table).unwrap(), b"a,\"b,c\",'@d\n'=1+1,,-2e-9\n");
    }

    #[test]
    fn a_folder_is_locked_until_its_holder_goes() {
        let folder = tempfile::tempdir().unwrap();
        let held = lock(folder.path()).unwrap();
        assert!(matches!(lock(folder.path()), Err(Error::Locked(_))));
        drop(held);
        assert!(lock(folder.path()).is_ok());
    }

    #[test]
    fn a_failed_write_leaves_the_last_files_as_they_were() {
        let folder = tempfile::tempdir().unwrap();
        let result = folder.path().join("result.json");
        fs::write(&result, "old").unwrap();
        let mut staged = Staged::default();
        staged.add(result.clone(), "new").unwrap();
        assert!(staged.add(folder.path().join("absent/report.html"), "new").is_err());
        drop(staged);
        assert_eq!(fs::read_to_string(result).unwrap(), "old");
        assert_eq!(fs::read_dir(folder.path()).unwrap().count(), 1);
    }
}
