//! `status.json`: how a structure stands today. The metrics and the index are drawn from it alone.

use std::path::{Path, PathBuf};

use serde::de::DeserializeOwned;
use serde::{Deserialize, Serialize};

use super::{Assessment, Entry, Error, FORMAT, History, metrics};
use crate::assessment::{Finding, Headline, Severity, Verdict};
use crate::series::Instant;
use crate::units::DAY;

pub(super) const STATUS: &str = "status.json";
pub(super) const RESULT: &str = "result.json";
pub(super) const REPORT: &str = "report.html";
pub(super) const METRICS: &str = "metrics.prom";

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Status {
    format: u64,
    pub name: String,
    /// Empty where only a history is left to go by.
    pub kind: String,
    /// Absent while every run has failed, or has looked at the past.
    pub latest: Option<Latest>,
    /// The date of `result.json` and of the page, while they are a look at the past.
    pub past_on_show: Option<Instant>,
    pub failed_run: Option<FailedRun>,
    /// The name that the pipeline file now gives to another structure.
    pub superseded_by: Option<String>,
}

/// The last assessment that was no look at the past.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Latest {
    /// When the run took place.
    pub recorded: Instant,
    pub as_of: Option<Instant>,
    pub verdict: Option<Verdict>,
    pub needs_attention: bool,
    pub headline: Option<Headline>,
    pub warnings: usize,
    pub alerts: usize,
    /// The last reading of the feed that is furthest behind.
    pub last_record: Option<Instant>,
}

/// A run that gave no assessment, and has had no good one after it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FailedRun {
    pub at: Instant,
    pub error: String,
}

/// What every version writes in `result.json`, and the marks that came later.
#[derive(Deserialize)]
struct Shown {
    name: String,
    kind: String,
    as_of: Option<Instant>,
    verdict: Option<Verdict>,
    needs_attention: Option<bool>,
    headline: Option<Headline>,
    findings: Vec<Finding>,
    look_at_past: Option<bool>,
    failed_run: Option<FailedRun>,
    superseded_by: Option<String>,
}

impl Status {
    pub(super) fn new(name: &str, kind: &str) -> Self {
        Self {
            format: FORMAT,
            name: name.to_owned(),
            kind: kind.to_owned(),
            latest: None,
            past_on_show: None,
            failed_run: None,
            superseded_by: None,
        }
    }

    /// `None` if the folder holds no results.
    pub(super) fn read(folder: &Path) -> Result<Option<Self>, Error> {
        let own = read_record(&folder.join(STATUS))?.or_else(|| Self::piece_together(folder));
        Ok(own.map(|own| read_record(&beside(folder)).ok().flatten().unwrap_or(own)))
    }

    /// Whether something has happened since the latest assessment that takes its authority away.
    pub fn is_out_of_date(&self) -> bool {
        self.failed_run.is_some() || self.superseded_by.is_some()
    }

    /// The verdict to show today. Bad news stands until it is replaced; good news does not.
    pub fn verdict(&self) -> Option<Verdict> {
        match self.latest.as_ref().map(|latest| latest.verdict) {
            Some(Some(Verdict::Pass) | None) if self.is_out_of_date() => {
                Some(Verdict::Undetermined)
            }
            Some(verdict) => verdict,
            None => Some(Verdict::Undetermined),
        }
    }

    pub(super) fn needs_attention(&self) -> bool {
        self.is_out_of_date() || self.latest.as_ref().is_none_or(|latest| latest.needs_attention)
    }

    /// For a folder of version 0.1.0, which kept no status, or one whose status is damaged.
    fn piece_together(folder: &Path) -> Option<Self> {
        let history = History::open(folder).ok();
        let entries = history.as_ref().map(History::entries).unwrap_or_default();
        // A date asked for far ahead would otherwise be the latest for ever.
        let last = entries.into_iter().rfind(|entry| entry.date() <= entry.recorded.plus(DAY));
        let Some(shown) = read_record::<Shown>(&folder.join(RESULT)).ok().flatten() else {
            let name = folder.file_name()?.to_string_lossy();
            return Some(Self { latest: Some(last?.into()), ..Self::new(&name, "") });
        };
        // Version 0.1.0 did not say that it was looking at the past: only the history tells, and
        // it is not trusted so far as to turn a worse verdict into a pass.
        let later = last.filter(|entry| {
            entry.as_of > shown.as_of
                && shown.look_at_past != Some(false)
                && (entry.verdict != Some(Verdict::Pass) || entry.verdict == shown.verdict)
        });
        let past = later.is_some() || shown.look_at_past == Some(true);
        let latest = if past {
            later.map(Latest::from)
        } else {
            let (last_run, last_record) = metrics::times(&folder.join(METRICS));
            let written = folder.join(RESULT).metadata().and_then(|file| file.modified()).ok();
            let written = written.map(|time| chrono::DateTime::from(time).into());
            let recorded = last_run.or(last.map(|entry| entry.recorded)).or(written)?;
            let alerts = count(&shown.findings, Severity::Alert);
            Some(Latest {
                recorded,
                as_of: shown.as_of,
                verdict: shown.verdict,
                needs_attention: shown.needs_attention.unwrap_or(trips(shown.verdict, alerts)),
                headline: shown.headline,
                warnings: count(&shown.findings, Severity::Warning),
                alerts,
                last_record,
            })
        };
        Some(Self {
            latest,
            past_on_show: shown.as_of.filter(|_| past),
            failed_run: shown.failed_run,
            superseded_by: shown.superseded_by,
            ..Self::new(&shown.name, &shown.kind)
        })
    }
}

impl Latest {
    pub(super) fn new(result: &Assessment, at: Instant, last_record: Option<Instant>) -> Self {
        Self {
            recorded: at,
            as_of: result.as_of,
            verdict: result.verdict,
            needs_attention: result.needs_attention,
            headline: result.headline.clone(),
            warnings: count(&result.findings, Severity::Warning),
            alerts: count(&result.findings, Severity::Alert),
            last_record,
        }
    }

    /// How far it saw: a date asked for in the future reaches no further than the run itself.
    pub(super) fn reach(&self) -> Option<Instant> {
        self.as_of.map(|as_of| as_of.min(self.recorded))
    }
}

impl From<&Entry> for Latest {
    fn from(entry: &Entry) -> Self {
        let alerts = count(&entry.findings, Severity::Alert);
        Self {
            recorded: entry.recorded,
            as_of: entry.as_of,
            verdict: entry.verdict,
            needs_attention: trips(entry.verdict, alerts),
            headline: entry.headline.clone(),
            warnings: count(&entry.findings, Severity::Warning),
            alerts,
            last_record: None,
        }
    }
}

/// Whether `--fail-on watch` trips, for a record that does not say.
fn trips(verdict: Option<Verdict>, alerts: usize) -> bool {
    alerts > 0 || verdict.is_some_and(|verdict| verdict != Verdict::Pass)
}

/// Where a structure's status is kept while its own folder cannot be written to.
pub(super) fn beside(folder: &Path) -> PathBuf {
    folder.with_file_name(format!("{}.{STATUS}", folder.file_name().unwrap_or_default().display()))
}

fn count(findings: &[Finding], severity: Severity) -> usize {
    findings.iter().filter(|finding| finding.severity == severity).count()
}

/// The part of a JSON record that every version can read.
#[derive(Deserialize)]
pub(super) struct Stamp {
    pub format: u64,
}

/// A JSON file of the results folder; `None` if it is absent or damaged, for a run writes it anew.
pub(super) fn read_record<T: DeserializeOwned>(path: &Path) -> Result<Option<T>, Error> {
    let content = std::fs::read(path).unwrap_or_default();
    match serde_json::from_slice(&content) {
        Ok(Stamp { format }) if format > FORMAT => {
            Err(Error::Newer { path: path.to_owned(), format })
        }
        _ => Ok(serde_json::from_slice(&content).ok()),
    }
}

pub(super) fn record_text(record: &impl Serialize) -> String {
    serde_json::to_string_pretty(record).expect("a record is plain data") + "\n"
}
