//! Keeping a structure's history and store when its name changes.

use std::fs;
use std::path::{Path, PathBuf};

use unicode_normalization::UnicodeNormalization;

use super::claim::{Claim, FormerFolder};
use super::json::record_text;
use super::owner::{OWNER, Owner};
use super::pipeline_file::slug;
use super::results::Results;
use super::{Error, History, Job, codes, output};
use crate::assessment::{FileError, Finding, Severity, Status};
use crate::ingest::StoreMatch;
use crate::text::text;

/// What `rename` has done.
pub(crate) struct Renaming {
    pub from: PathBuf,
    pub to: PathBuf,
    /// The line that the pipeline file is still to be given.
    pub edit: Option<String>,
}

/// What a run found under the earlier names of its pipeline file.
#[derive(Default)]
pub(super) struct Succession {
    pub findings: Vec<Finding>,
    /// The folders of other structures that the file used to describe.
    pub superseded: Vec<PathBuf>,
}

impl Job {
    /// The folder that holds its results, which is that of its former name until the next run.
    pub fn folder(&self, out: &Path) -> Result<PathBuf, Error> {
        let (claim, folder) = (Claim::new(self, out), out.join(&self.slug));
        claim.ownership(&folder)?;
        if folder.exists() {
            return Ok(folder);
        }
        let mut former_folders = claim.former_folders().into_iter();
        let former = former_folders.find(|former| former.owner.is_same_structure(&claim.claimant));
        Ok(former.map_or(folder, |former| former.folder))
    }

    /// Moves the results to the folder of `name`, before or after the file is given that name.
    /// `from` is the former name, where it cannot be found out.
    pub fn rename(
        &self,
        name: &str,
        from: Option<&str>,
        results: &Results<'_>,
    ) -> Result<Renaming, Error> {
        let (out, name) = (results.out, name.trim().nfc().collect::<String>());
        if let Some(unfit) = [Some(&*name), from].into_iter().flatten().find(|n| slug(n).is_empty())
        {
            return Err(Error::UnfitName(unfit.to_owned()));
        }
        let (claim, to) = (Claim::new(self, out), out.join(slug(&name)));
        let own = Some(out.join(&self.slug)).filter(|own| own.is_dir());
        let from = (from.map(|from| out.join(slug(from))))
            .or_else(|| own.clone().filter(|own| *own != to))
            .or_else(|| Some(claim.former_folders().pop()?.folder))
            .or(own)
            .or_else(|| claim.stray(&self.text))
            .filter(|from| from.is_dir())
            .ok_or_else(|| Error::NoResults { pipeline: self.path.clone(), out: out.into() })?;
        claim.require_sole_right(&from)?;
        let former_name = (self.name != name).then(|| self.name.clone());
        let edit = former_name.as_ref().map(|_| name_line(&name));
        let mut owner = claim.claimant;
        (owner.name, owner.former_name) = (name, former_name);
        self.move_results(&from, &owner, results)?;
        Ok(Renaming { from, to, edit })
    }

    /// Brings along the results that the file had under another name, or says why it cannot.
    pub(super) fn adopt_former_results(
        &self,
        claim: &Claim<'_>,
        results: &Results<'_>,
    ) -> Result<Succession, Error> {
        let mut succession = Succession::default();
        let is_new = !results.out.join(&self.slug).exists();
        let left_behind = |folder| Error::LeftBehind {
            pipeline: self.path.clone(),
            name: self.name.clone(),
            folder,
        };
        for FormerFolder { folder, owner } in claim.former_folders() {
            let (old, place) = (&owner.name, folder.display());
            if owner.former_name.as_deref().is_some_and(|former| slug(former) == self.slug) {
                let (line, old) = (name_line(&owner.name), self.name.clone());
                return Err(Error::NameAwaited { pipeline: self.path.clone(), line, old });
            } else if claim.has_unrenamed_copy(&owner) {
                // A backup made before renaming, or the original of a variant: only the user knows.
                if is_new && owner.is_same_structure(&claim.claimant) {
                    return Err(left_behind(folder));
                }
                continue;
            } else if owner.is_same_structure(&claim.claimant) {
                // A folder cleared since the last run, or a file reused for another structure.
                if claim.store_match(&folder) != StoreMatch::Same {
                    if is_new {
                        return Err(left_behind(folder));
                    }
                    continue;
                }
                self.move_results(&folder, &claim.claimant, results)?;
                let message = text!(
                    "The structure was named \"{old}\". Its history and its store have been moved \
                     here from {place}.",
                    "L'ouvrage s'appelait « {old} ». Son historique et ses mesures archivées ont \
                     été déplacés ici depuis « {place} »."
                );
                succession.findings.push(Finding::new(codes::RENAMED, Severity::Info, message));
                continue;
            } else if owner.has_exports() {
                let message = text!(
                    "This file described \"{old}\", of another kind or with other exports, whose \
                     history and archived rows stay in {place} and are not used. If it is the same \
                     structure, delete the new results folder and run `wharfinger rename` with \
                     --from.",
                    "Ce fichier décrivait « {old} », d'un autre type ou avec d'autres exports, \
                     dont l'historique et les mesures archivées restent dans « {place} » sans \
                     servir. S'il s'agit du même ouvrage, supprimer le nouveau dossier de \
                     résultats et lancer `wharfinger rename` avec --from."
                );
                let finding = Finding::new(codes::RESULTS_LEFT_BEHIND, Severity::Warning, message);
                succession.findings.push(finding);
            }
            succession.superseded.push(folder);
        }
        if !results.out.join(&self.slug).exists() {
            if let Some(folder) = claim.stray(&self.text) {
                return Err(left_behind(folder));
            }
            succession.findings.extend(claim.lookalikes(&self.text).first().map(|f| variant_of(f)));
        }
        Ok(succession)
    }

    /// Moves a folder to the one that `owner` names, in one step, then brings its labels in line.
    fn move_results(&self, from: &Path, owner: &Owner, results: &Results<'_>) -> Result<(), Error> {
        let to = results.out.join(owner.slug());
        let mut lock = Some(output::lock(from)?);
        History::open(from)?;
        let status = Status::read(from)?;
        if from != to {
            if to.exists() && fs::remove_dir(&to).is_err() {
                let (pipeline, from) = (self.path.clone(), from.to_owned());
                return Err(Error::Occupied { pipeline, from, to });
            }
            // Windows does not move a folder while a file in it is open.
            drop(lock.take_if(|_| cfg!(windows)));
            fs::rename(from, &to).map_err(FileError::replacing(from))?;
            output::sync_folder(results.out);
        }
        let _lock = lock.map_or_else(|| output::lock(&to), Ok)?;
        output::replace(to.join(OWNER), record_text(owner))?;
        let Some(mut status) = status else { return Ok(()) };
        status.name.clone_from(&owner.name);
        status.kind.clone_from(&owner.kind);
        results.amend(&to, &status).into_iter().next().map_or(Ok(()), |error| Err(error.into()))
    }
}

fn variant_of(folder: &Path) -> Finding {
    let place = folder.display();
    let message = text!(
        "This file is taken for a variant of the structure in {place}, which another file names. \
         It starts without that structure's history and archived rows.",
        "Ce fichier est tenu pour une variante de l'ouvrage de « {place} », que nomme un autre \
         fichier. Il part sans l'historique ni les mesures archivées de cet ouvrage."
    );
    Finding::new(codes::RESULTS_LEFT_BEHIND, Severity::Info, message)
}

fn name_line(name: &str) -> String {
    format!("name = {}", toml::Value::from(name))
}
