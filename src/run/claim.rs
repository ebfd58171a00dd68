//! Which results folder is a pipeline file's own, after names and files have changed.

use std::path::{Path, PathBuf};

use super::owner::{self, Owner};
use super::pipeline_file::slug;
use super::results::folders;
use super::workspace::STORE;
use super::{Error, History, Job, codes};
use crate::assessment::{Finding, Severity, Status};
use crate::ingest::StoreMatch;
use crate::text::text;

/// Why a pipeline file may write in the folder that its name gives.
pub(super) enum Ownership {
    /// The folder is its own, or nobody's.
    Own,
    /// The folder was that of another structure, whose file has gone.
    Vacated(PathBuf),
    /// It is word for word the owner's file, in another folder, as in a copy of a project.
    CopyOf(PathBuf),
}

/// A pipeline file that looks for its own among the results folders.
pub(super) struct Claim<'a> {
    out: &'a Path,
    path: &'a Path,
    pub claimant: Owner,
    /// Absent for a file that may be faulty.
    job: Option<&'a Job>,
}

/// A folder that a pipeline file wrote under another name.
pub(super) struct FormerFolder {
    pub folder: PathBuf,
    pub owner: Owner,
}

impl<'a> Claim<'a> {
    pub fn new(job: &'a Job, out: &'a Path) -> Self {
        let claimant = Owner::of(&job.path, &job.text, out);
        Self { out, path: &job.path, claimant, job: Some(job) }
    }

    /// For a file that may be faulty or absent.
    pub fn of_file(path: &'a Path, out: &'a Path) -> Self {
        Self { out, path, claimant: Owner::of_file(path, out), job: None }
    }

    /// Its right to `folder`, or the reason why it has none.
    pub fn ownership(&self, folder: &Path) -> Result<Ownership, Error> {
        let (out, claimant) = (self.out, &self.claimant);
        let Some(owner) = Owner::read(folder)?.filter(|owner| !owner.is_same_file(claimant, out))
        else {
            return Ok(Ownership::Own);
        };
        let file = owner.file(out);
        // A folder that was moved by hand no longer bears its owner's name.
        if owner.is_gone(out) || !folder.ends_with(owner.slug()) || is_superseded(folder) {
            let same = owner.is_same_structure(claimant);
            return Ok(if same { Ownership::Own } else { Ownership::Vacated(file) });
        }
        let today = Owner::of_file(&file, out);
        let renamed = !today.name.is_empty() && today.slug() != owner.slug();
        if renamed && owner.former_name.is_none() && owner.differs_by_name_at_most(claimant) {
            return Ok(Ownership::Own);
        }
        let is_copy = today.name == claimant.name && today.differs_by_name_at_most(claimant);
        if is_copy && file.parent() != claimant.file(out).parent() {
            return Ok(Ownership::CopyOf(file));
        }
        Err(self.refusal(folder, file))
    }

    /// Refuses to take `folder` away from another file that may still be using it.
    pub fn require_sole_right(&self, folder: &Path) -> Result<(), Error> {
        let rival = match self.ownership(folder)? {
            Ownership::CopyOf(file) => Some(file),
            _ if Owner::read(folder)?.is_none() => self.neighbour_naming(folder),
            _ => None,
        };
        rival.map_or(Ok(()), |file| Err(self.refusal(folder, file)))
    }

    fn refusal(&self, folder: &Path, owner: PathBuf) -> Error {
        Error::Taken { pipeline: self.path.to_owned(), owner, folder: folder.to_owned() }
    }

    /// Another file of its own folder whose name gives `folder`.
    fn neighbour_naming(&self, folder: &Path) -> Option<PathBuf> {
        let mut neighbours = self.claimant.neighbours(self.out).into_iter();
        let names = |other: &Owner| !other.slug().is_empty() && folder.ends_with(other.slug());
        neighbours.find(names).map(|other| other.file(self.out))
    }

    /// The folders that this file wrote under another name, and has not given up. Backups, which
    /// lie under another name than their structure's, are nobody's.
    pub fn former_folders(&self) -> Vec<FormerFolder> {
        let former = |folder: PathBuf| {
            let owner = Owner::read(&folder).ok()??;
            let is_former = folder.ends_with(owner.slug())
                && owner.slug() != self.claimant.slug()
                && owner.is_same_file(&self.claimant, self.out)
                && (owner.former_name.is_some() || !is_superseded(&folder));
            is_former.then_some(FormerFolder { folder, owner })
        };
        folders(self.out).into_iter().filter_map(former).collect()
    }

    /// Whether a copy of the file under its former name lies beside it, and may still need that
    /// folder.
    pub fn has_unrenamed_copy(&self, owner: &Owner) -> bool {
        let neighbours = self.claimant.neighbours(self.out);
        neighbours.iter().any(|n| n.slug() == owner.slug() && n.differs_by_name_at_most(owner))
    }

    /// A folder that looks like this structure's under another name, and that no other file names.
    pub fn stray(&self, text: &str) -> Option<PathBuf> {
        self.lookalikes(text).into_iter().find(|folder| self.neighbour_naming(folder).is_none())
    }

    /// The folders that may be this structure's, though they do not record this file: version
    /// 0.1.0 recorded no owner, and a file may be renamed along with its structure.
    pub fn lookalikes(&self, text: &str) -> Vec<PathBuf> {
        let is_alike = |folder: &PathBuf| match Owner::read(folder) {
            Ok(Some(owner)) => {
                folder.ends_with(owner.slug())
                    && owner.is_gone(self.out)
                    && owner.is_same_structure(&self.claimant)
            }
            Ok(None) => {
                self.resembles(folder, text) == Some(true)
                    && self.store_match(folder) != StoreMatch::Foreign
            }
            Err(_) => false,
        };
        folders(self.out).into_iter().filter(is_alike).collect()
    }

    /// Whether the store in a folder holds this file's exports: the same `files` may match other
    /// ones.
    pub fn store_match(&self, folder: &Path) -> StoreMatch {
        self.job.map_or(StoreMatch::Same, |job| {
            StoreMatch::of(&folder.join(STORE), job.base(), &job.sources().unwrap_or_default())
        })
    }

    /// Whether a folder without an owner was last written from this text or from these exports.
    fn resembles(&self, folder: &Path, text: &str) -> Option<bool> {
        let status = Status::read(folder).ok()??;
        let last = History::open(folder).ok()?.in_full().last()?;
        let as_it_was = owner::with_name(text, &status.name).unwrap_or_default();
        let same_text = blake3::hash(as_it_was.as_bytes()).to_string() == last.pipeline_digest;
        let same_exports = (status.kind.is_empty() || status.kind == self.claimant.kind)
            && !last.inputs.is_empty()
            && last.inputs.iter().all(|input| self.claimant.would_read(&input.path));
        Some(folder.ends_with(slug(&status.name)) && (same_text || same_exports))
    }
}

fn is_superseded(folder: &Path) -> bool {
    matches!(Status::read(folder), Ok(Some(status)) if status.superseded_by.is_some())
}

impl Ownership {
    pub fn finding(&self) -> Option<Finding> {
        let message = match self {
            Self::Own => return None,
            Self::Vacated(file) => {
                let file = file.display();
                text!(
                    "This results folder was that of another structure of the same name, described \
                     by {file}. The earlier lines of the history are that structure's. If it is \
                     not this one, give this one its own `name`.",
                    "Ce dossier de résultats était celui d'un autre ouvrage du même nom, décrit \
                     par « {file} ». Les lignes antérieures de l'historique sont les siennes. S'il \
                     ne s'agit pas du même ouvrage, donner à celui-ci son propre `name`."
                )
            }
            Self::CopyOf(file) => {
                let file = file.display();
                text!(
                    "This file is a copy of {file}, and the two share the results folder: each run \
                     replaces the results of the other. Give each its own `name` or its own --out, \
                     or delete the one that is no longer in use.",
                    "Ce fichier est une copie de « {file} », et tous deux partagent le dossier de \
                     résultats : chaque calcul remplace les résultats de l'autre. Donner à chacun \
                     son `name` ou son --out, ou supprimer celui qui ne sert plus."
                )
            }
        };
        Some(Finding::new(codes::SHARED_FOLDER, Severity::Warning, message))
    }
}
