//! Reading back how a structure stands from the JSON files of its results folder.

use std::path::{Path, PathBuf};

use serde::Deserialize;

use super::json::read_record;
use super::{Entry, History, metrics};
use crate::assessment::status::Latest;
use crate::assessment::{FailedRun, FileError, Finding, Headline, Severity, Status, Verdict};
use crate::series::Instant;
use crate::units::DAY;

pub(super) const STATUS: &str = "status.json";
pub(super) const RESULT: &str = "result.json";
pub(super) const REPORT: &str = "report.html";
pub(super) const METRICS: &str = "metrics.prom";

/// An assessment dated more than this after its run, in seconds, is passed over: it would otherwise
/// be the latest for ever.
const FURTHEST_AHEAD: f64 = DAY;

/// What every version writes in `result.json`, and the marks that came later.
#[derive(Deserialize)]
struct ResultFile {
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
    forecast: Option<serde_json::Value>,
}

impl Status {
    /// `None` if the folder holds no results.
    pub(super) fn read(folder: &Path) -> Result<Option<Self>, FileError> {
        let own = read_record(&folder.join(STATUS))?.or_else(|| Self::reconstruct(folder));
        Ok(own.map(|own| read_record(&fallback_path(folder)).ok().flatten().unwrap_or(own)))
    }

    /// For a folder of version 0.1.0, which kept no status, or one whose status is damaged.
    fn reconstruct(folder: &Path) -> Option<Self> {
        let history = History::open(folder).ok();
        let entries = history.as_ref().map(History::entries).unwrap_or_default();
        let last =
            entries.into_iter().rfind(|entry| entry.date() <= entry.recorded.plus(FURTHEST_AHEAD));
        let Some(result) = read_record::<ResultFile>(&folder.join(RESULT)).ok().flatten() else {
            let name = folder.file_name()?.to_string_lossy();
            return Some(Self { latest: Some(last?.into()), ..Self::new(&name, "") });
        };
        // Version 0.1.0 did not say that it was looking at the past: only the history tells, and
        // it is not trusted so far as to turn a worse verdict into a pass.
        let later = last.filter(|entry| {
            entry.as_of > result.as_of
                && result.look_at_past != Some(false)
                && (entry.verdict != Some(Verdict::Pass) || entry.verdict == result.verdict)
        });
        let past = later.is_some() || result.look_at_past == Some(true);
        let latest = if past {
            later.map(Latest::from)
        } else {
            let (last_run, last_record) = metrics::times(&folder.join(METRICS));
            let written = folder.join(RESULT).metadata().and_then(|file| file.modified()).ok();
            let written = written.map(|time| chrono::DateTime::from(time).into());
            let recorded = last_run.or(last.map(|entry| entry.recorded)).or(written)?;
            let alerts = Severity::Alert.count_in(&result.findings);
            Some(Latest {
                recorded,
                as_of: result.as_of,
                verdict: result.verdict,
                needs_attention: result
                    .needs_attention
                    .unwrap_or(needs_attention(result.verdict, alerts)),
                headline: result.headline,
                warnings: Severity::Warning.count_in(&result.findings),
                alerts,
                last_record,
                earliest_crossing: result
                    .forecast
                    .as_ref()
                    .and_then(|own| Instant::parse(own.pointer("/crossing/earliest")?.as_str()?)),
            })
        };
        Some(Self {
            latest,
            past_on_show: result.as_of.filter(|_| past),
            failed_run: result.failed_run,
            superseded_by: result.superseded_by,
            ..Self::new(&result.name, &result.kind)
        })
    }
}

impl From<&Entry> for Latest {
    fn from(entry: &Entry) -> Self {
        let alerts = Severity::Alert.count_in(&entry.findings);
        Self {
            recorded: entry.recorded,
            as_of: entry.as_of,
            verdict: entry.verdict,
            needs_attention: needs_attention(entry.verdict, alerts),
            headline: entry.headline.clone(),
            warnings: Severity::Warning.count_in(&entry.findings),
            alerts,
            last_record: None,
            earliest_crossing: None,
        }
    }
}

/// Whether `--fail-on watch` trips, for a record that does not say.
fn needs_attention(verdict: Option<Verdict>, alerts: usize) -> bool {
    alerts > 0 || verdict.is_some_and(|verdict| verdict != Verdict::Pass)
}

/// Where a structure's status is kept while its own folder cannot be written to.
pub(super) fn fallback_path(folder: &Path) -> PathBuf {
    folder.with_file_name(format!("{}.{STATUS}", folder.file_name().unwrap_or_default().display()))
}
