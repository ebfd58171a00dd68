//! The stages of a run, in order: claim the folder, assess, add to the history, publish.

use std::path::Path;
use std::sync::Arc;

use super::assess::Extent;
use super::claim::{Claim, Ownership};
use super::json::record_text;
use super::output::{self, StagedFiles};
use super::owner::{OWNER, Owner};
use super::workspace::Workspace;
use super::{Entry, Error, History, Job, Results, changes, now};
use crate::assessment::status::Latest;
use crate::assessment::{Assessment, Context, FileError, Status, Storage, Verdict, staleness};
use crate::ingest::StoreError;
use crate::series::Instant;

/// What `run` is asked for.
pub(crate) struct Request<'a> {
    pub results: Results<'a>,
    pub as_of: Option<Instant>,
    /// Seconds between the past assessments to fill in.
    pub every: Option<f64>,
    /// Is given a message at each step worth telling.
    pub progress: &'a (dyn Fn(&str) + Sync),
}

impl Job {
    pub fn history(&self, out: &Path) -> Result<History, Error> {
        Ok(History::open(&self.folder(out)?)?)
    }

    /// Assesses the structure and puts the result on show. An error leaves the marking of the last
    /// results to [`super::Failure::mark`].
    pub fn run(&self, request: &Request<'_>) -> Result<Assessment, Error> {
        let results = &request.results;
        let (claim, folder) = (Claim::new(self, results.out), results.out.join(&self.slug));
        // A folder of another structure or of a newer version is refused before it is touched.
        let is_own = matches!(claim.ownership(&folder)?, Ownership::Own);
        Status::read(&folder)?;
        let succession = self.adopt_former_results(&claim, results)?;
        let owned = is_own && Owner::read(&folder)?.is_some();
        let workspace = Arc::new(Workspace::new(folder.clone(), self.base()).owned(owned));
        let (mut result, context) = match self.assess(&workspace, request.as_of, Extent::Whole) {
            // Damage that left a file's size and date as they were shows only when it is read.
            Err(Error::Store(StoreError::Damaged(_))) => {
                workspace.distrust_store();
                self.assess(&workspace, request.as_of, Extent::Whole)?
            }
            // The exports are stored even though the file is faulty: a logger may overwrite them
            // before it is put right.
            Err(error @ Error::Key(_)) if owned => {
                if let Some(sources) = self.sources().ok().filter(|own| !own.is_empty()) {
                    _ = workspace.records(&sources);
                }
                return Err(error);
            }
            other => other?,
        };
        workspace.lock()?;
        // Another file may have taken the folder before this run had the lock.
        let ownership = claim.ownership(&folder)?;
        let (mut history, mut before) = (History::open(&folder)?, Status::read(&folder)?);
        let is_copy = matches!(ownership, Ownership::CopyOf(_));
        // The same text names other exports, as the store has found, so it is no copy after all.
        let is_other_structure = is_copy && workspace.replaced_store();
        if is_other_structure {
            (history, before) = (history.set_aside()?, None);
        }
        let before = before.unwrap_or_else(|| Status::new(&self.name, result.kind));
        result.run.look_at_past = self.looks_at_past(&result, &context, &workspace, &before)?;
        if let Some(step) = request.every {
            self.fill_in(&mut history, &context, &workspace, step, request)?;
        }
        result.findings.extend(succession.findings.into_iter().chain(ownership.finding()));
        let status = record(&mut result, &context, &mut history, before)?;

        let takes_folder = (!is_copy || is_other_structure)
            && Owner::read(&folder)?.as_ref() != Some(&claim.claimant);
        let owner = takes_folder.then_some(&claim.claimant);
        (stage(&folder, &result, history, owner))
            .and_then(|staged| results.publish(staged, &result, &status))
            .map_err(Error::from)
            .map_err(|cause| match result.verdict {
                Some(verdict @ (Verdict::Watch | Verdict::Fail)) => {
                    Error::Unpublished { verdict, cause: Box::new(cause) }
                }
                _ => cause,
            })?;
        for folder in succession.superseded {
            self.supersede(&folder, &claim.claimant, request);
        }
        // A look at the past leaves in the cache what the next night will need.
        if !result.run.look_at_past {
            workspace.sweep_cache();
        }
        Ok(result)
    }

    /// Marks the results of a structure that the file described before, and that nothing updates.
    fn supersede(&self, folder: &Path, claimant: &Owner, request: &Request<'_>) {
        let unmarked = request.results.mark(folder, claimant, |status| {
            (status.failed_run, status.superseded_by) = (None, Some(self.name.clone()));
            true
        });
        let (path, folder) = (self.path.display(), folder.display());
        (request.progress)(&format!(
            "{path} now describes another structure; the results in {folder} are no longer updated"
        ));
        unmarked.iter().flatten().for_each(|error| (request.progress)(&error.to_string()));
    }

    /// Assesses at every `step` from the first day of the record, so that the dates are the same
    /// from one night to the next.
    fn fill_in(
        &self,
        history: &mut History,
        context: &Context,
        workspace: &Arc<Workspace>,
        step: f64,
        request: &Request<'_>,
    ) -> Result<(), Error> {
        let (Some(first), Some(last)) = (context.first_record()?, context.as_of()?) else {
            (request.progress)("--every has no effect without dated records");
            return Ok(());
        };
        let origin = first.start_of_day();
        let (mut added, mut refused) = (0, Vec::new());
        for date in (1..).map(|n| origin.plus(f64::from(n) * step)).take_while(|&date| date < last)
        {
            match self.assess(workspace, Some(date), Extent::Verdict) {
                Ok((past, _)) => added += usize::from(history.fill_in(Entry::new(&past, now()))),
                Err(error @ (Error::Key(_) | Error::Stage(_))) => refused.push((date, error)),
                Err(error) => return Err(error),
            }
        }
        (request.progress)(&format!("{}: {added} past assessment(s) added", self.name));
        if let Some((date, error)) = refused.last() {
            let (count, date) = (refused.len(), date.date());
            (request.progress)(&format!("{count} date(s) left out, the last {date}: {error}"));
        }
        Ok(())
    }
}

/// Adds the assessment to the history, and returns how the structure stands after it.
fn record(
    result: &mut Assessment,
    context: &Context,
    history: &mut History,
    before: Status,
) -> Result<Status, Error> {
    let now = now();
    result.run.at = Some(now);
    result.findings.extend(history.damage());
    result.findings.sort_by_key(|finding| std::cmp::Reverse(finding.severity));
    let entry = Entry::new(result, now);
    let previous = history.record(&entry);
    result.changes =
        previous.map(|old| changes::between(old, &entry, result.glossary)).unwrap_or_default();
    result.history = history.trend(result.as_of);
    let mut status = Status::new(&result.name, result.kind);
    if result.run.look_at_past {
        result.run.failed_run.clone_from(&before.failed_run);
        result.run.superseded_by.clone_from(&before.superseded_by);
        (status.failed_run, status.superseded_by) = (before.failed_run, before.superseded_by);
        (status.latest, status.past_on_show) = (before.latest, result.as_of);
    } else {
        result.changes.extend(before.latest.and_then(|old| changes::earlier_end(&old, &entry)));
        status.latest = Some(Latest::new(result, now, staleness::last_record(context, now)?));
    }
    Ok(status)
}

/// The tables come first: they are the likeliest to be locked by a spreadsheet, and a failure at
/// the start leaves little to undo.
fn stage(
    folder: &Path,
    result: &Assessment,
    history: History,
    owner: Option<&Owner>,
) -> Result<StagedFiles, FileError> {
    let mut staged = StagedFiles::default();
    for table in &result.tables {
        let path = folder.join(format!("{}.csv", table.name));
        let content = output::csv(table).map_err(FileError::writing(&path))?;
        staged.add(path, content)?;
    }
    if let Some(owner) = owner {
        staged.add(folder.join(OWNER), record_text(owner))?;
    }
    staged.add(history.path, history.content)?;
    Ok(staged)
}
