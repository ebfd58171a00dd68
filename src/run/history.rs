//! Past assessments, one JSON line each. Lines are added and never changed.

use std::collections::{BTreeMap, BTreeSet};
use std::path::{Path, PathBuf};

use serde::{Deserialize, Serialize};

use super::codes;
use super::json::Stamp;
use crate::assessment::{
    Assessment, FORMAT, FileError, Finding, Headline, Severity, TrendPoint, Verdict,
};
use crate::series::Instant;
use crate::text::text;

const HISTORY: &str = "history.jsonl";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Entry {
    pub format: u64,
    pub as_of: Option<Instant>,
    /// When the run took place.
    pub recorded: Instant,
    pub version: String,
    pub seed: Option<u64>,
    pub verdict: Option<Verdict>,
    pub headline: Option<Headline>,
    pub findings: Vec<Finding>,
    pub pipeline_digest: String,
    pub baseline_digest: Option<String>,
    /// One digest of all the inputs together.
    pub inputs_digest: String,
    /// In the file, only those that the line before did not have, so that a line stays short after
    /// years of exports.
    pub inputs: Vec<InputDigest>,
    /// The inputs of the line before that this assessment does not have.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    dropped_inputs: Vec<InputDigest>,
}

#[derive(Clone, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
pub(crate) struct InputDigest {
    pub path: String,
    pub digest: String,
}

impl Entry {
    pub(super) fn new(result: &Assessment, recorded: Instant) -> Self {
        let inputs: Vec<_> = (result.inputs.iter())
            .map(|input| InputDigest { path: input.path.clone(), digest: input.digest.clone() })
            .collect();
        // Moving or renaming an export changes nothing that was assessed.
        let mut digests: Vec<_> = inputs.iter().map(|input| input.digest.as_str()).collect();
        digests.sort_unstable();
        digests.dedup();
        Self {
            format: FORMAT,
            as_of: result.as_of,
            recorded,
            version: result.version.to_owned(),
            seed: result.seed,
            verdict: result.verdict,
            headline: result.headline.clone(),
            findings: result.findings.clone(),
            pipeline_digest: result.pipeline_digest.clone(),
            baseline_digest: result.baseline_digest.clone(),
            inputs_digest: blake3::hash(digests.concat().as_bytes()).to_string(),
            inputs,
            dropped_inputs: Vec::new(),
        }
    }

    /// Turns the inputs of the line before into those of this one.
    fn advance<'a>(&'a self, inputs: &mut BTreeSet<&'a InputDigest>) {
        self.dropped_inputs.iter().for_each(|input| _ = inputs.remove(input));
        inputs.extend(&self.inputs);
    }

    /// Its place in the trend: the as-of date, or the run's for a structure without records.
    pub fn date(&self) -> Instant {
        self.as_of.unwrap_or(self.recorded)
    }

    /// Whether the same file and program gave the same answer.
    fn agrees_with(&self, other: &Self) -> bool {
        (&self.version, &self.pipeline_digest, self.verdict, &self.headline)
            == (&other.version, &other.pipeline_digest, other.verdict, &other.headline)
    }
}

pub(crate) struct History {
    pub(super) path: PathBuf,
    /// The file as it stands, with any lines that cannot be read.
    pub(super) content: Vec<u8>,
    entries: Vec<Entry>,
    damaged_lines: Vec<usize>,
}

impl History {
    pub(super) fn open(folder: &Path) -> Result<Self, FileError> {
        let path = folder.join(HISTORY);
        let content = match std::fs::read(&path) {
            Err(error) if error.kind() == std::io::ErrorKind::NotFound => Vec::new(),
            other => other.map_err(FileError::reading(&path))?,
        };
        let (mut entries, mut damaged_lines) = (Vec::new(), Vec::new());
        let lines = content.split(|&byte| byte == b'\n').zip(1..);
        for (line, number) in lines.filter(|(line, _)| !line.trim_ascii().is_empty()) {
            match serde_json::from_slice::<Entry>(line) {
                Ok(entry) if entry.format <= FORMAT => entries.push(entry),
                _ => match serde_json::from_slice(line) {
                    Ok(Stamp { format }) if format > FORMAT => {
                        return Err(FileError::Newer { path, format });
                    }
                    _ => damaged_lines.push(number),
                },
            }
        }
        Ok(Self { path, content, entries, damaged_lines })
    }

    /// Moves another structure's history out of the way, and starts an empty one.
    pub(super) fn set_aside(self) -> Result<Self, FileError> {
        let names = (1..).map(|n| self.path.with_file_name(format!("history.other-{n}.jsonl")));
        let free = names.into_iter().find(|name| !name.exists());
        if let Some(aside) = free.filter(|_| !self.content.is_empty()) {
            std::fs::rename(&self.path, aside).map_err(FileError::replacing(&self.path))?;
        }
        Ok(Self { content: Vec::new(), entries: Vec::new(), damaged_lines: Vec::new(), ..self })
    }

    /// Every assessment in order of date; those of one date in the order they were made.
    pub fn entries(&self) -> Vec<&Entry> {
        let mut entries: Vec<_> = self.entries.iter().collect();
        entries.sort_by_key(|entry| entry.date());
        entries
    }

    /// As `entries`, each with all its inputs.
    pub fn in_full(&self) -> impl Iterator<Item = Entry> {
        let mut order = Vec::from_iter(0..self.entries.len());
        order.sort_by_key(|&line| self.entries[line].date());
        let (mut inputs, mut reached) = (BTreeSet::new(), 0);
        order.into_iter().map(move |line| {
            if line < reached {
                (inputs, reached) = (BTreeSet::new(), 0);
            }
            self.entries[reached..=line].iter().for_each(|entry| entry.advance(&mut inputs));
            reached = line + 1;
            let inputs = inputs.iter().copied().cloned().collect();
            Entry { inputs, dropped_inputs: Vec::new(), ..self.entries[line].clone() }
        })
    }

    pub fn damage(&self) -> Option<Finding> {
        let (first, count) = (self.damaged_lines.first()?, self.damaged_lines.len());
        let message = text!(
            "history.jsonl has {count} damaged line(s), from line {first}; they are left out of \
             the trend. Restore the file from a backup, or delete those lines.",
            "history.jsonl compte {count} ligne(s) endommagée(s), dès la ligne {first} ; elles \
             sont exclues de la tendance. Restaurer le fichier, ou supprimer ces lignes."
        );
        Some(Finding::new(codes::HISTORY_DAMAGED, Severity::Warning, message))
    }

    fn last_entry_for(&self, as_of: Option<Instant>) -> Option<&Entry> {
        self.entries.iter().rfind(|entry| entry.as_of == as_of)
    }

    /// Adds a past assessment, unless its date already has that answer.
    pub(super) fn fill_in(&mut self, entry: Entry) -> bool {
        let new = !self.last_entry_for(entry.as_of).is_some_and(|known| known.agrees_with(&entry));
        if new {
            self.push(entry);
        }
        new
    }

    /// Adds an assessment unless it repeats the last of its date, and returns the one before it.
    pub(super) fn record(&mut self, entry: &Entry) -> Option<&Entry> {
        let repeats = self.last_entry_for(entry.as_of).is_some_and(|known| {
            known.agrees_with(entry) && known.inputs_digest == entry.inputs_digest
        });
        if !repeats {
            self.push(entry.clone());
        }
        self.entries().into_iter().rev().filter(|known| known.as_of <= entry.as_of).nth(1)
    }

    fn push(&mut self, mut entry: Entry) {
        let mut known = BTreeSet::new();
        self.entries.iter().for_each(|entry| entry.advance(&mut known));
        let kept: BTreeSet<_> = entry.inputs.iter().collect();
        entry.dropped_inputs = known.difference(&kept).copied().cloned().collect();
        entry.inputs.retain(|input| !known.contains(input));
        if self.content.last().is_some_and(|&byte| byte != b'\n') {
            self.content.push(b'\n');
        }
        serde_json::to_writer(&mut self.content, &entry).expect("an entry is plain data");
        self.content.push(b'\n');
        self.entries.push(entry);
    }

    /// The latest answer for each date up to `as_of`.
    pub(super) fn trend(&self, as_of: Option<Instant>) -> Vec<TrendPoint> {
        let latest: BTreeMap<_, _> = (self.entries.iter())
            .filter(|entry| entry.as_of <= as_of)
            .map(|entry| (entry.date(), entry))
            .collect();
        let point = |(date, entry): (_, &Entry)| {
            Some(TrendPoint { date, verdict: entry.verdict, headline: entry.headline.clone()? })
        };
        latest.into_iter().filter_map(point).collect()
    }
}
