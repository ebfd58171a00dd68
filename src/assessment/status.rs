//! How a structure stands today, as `status.json` holds it. The metrics and the index are drawn from
//! it alone.

use serde::{Deserialize, Serialize};

use super::{Answers, Assessment, FORMAT, FailedRun, Headline, Severity, Verdict};
use crate::series::Instant;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Status {
    pub format: u64,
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

/// The last assessment of the present, as opposed to a look at the past with `--as-of`.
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
    /// The earliest date at which the forecast has β under its target.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub earliest_crossing: Option<Instant>,
}

impl Status {
    pub fn new(name: &str, kind: &str) -> Self {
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

    /// Whether a run has failed since the latest assessment, or the structure is no longer
    /// assessed.
    pub fn is_out_of_date(&self) -> bool {
        self.failed_run.is_some() || self.superseded_by.is_some()
    }

    /// The verdict to show today.
    pub fn verdict(&self) -> Option<Verdict> {
        let Some(latest) = &self.latest else { return Some(Verdict::Undetermined) };
        match self.is_out_of_date() {
            true => Some(latest.verdict.map_or(Verdict::Undetermined, Verdict::once_out_of_date)),
            false => latest.verdict,
        }
    }

    pub fn needs_attention(&self) -> bool {
        self.is_out_of_date() || self.latest.as_ref().is_none_or(|latest| latest.needs_attention)
    }
}

impl Latest {
    pub fn new(result: &Assessment, at: Instant, last_record: Option<Instant>) -> Self {
        Self {
            recorded: at,
            as_of: result.as_of,
            verdict: result.verdict,
            needs_attention: result.needs_attention,
            headline: result.headline.clone(),
            warnings: Severity::Warning.count_in(&result.findings),
            alerts: Severity::Alert.count_in(&result.findings),
            last_record,
            earliest_crossing: result.answers.as_ref().and_then(Answers::earliest_crossing),
        }
    }

    /// The last instant that it covers: its as-of date, or the time of the run if that is earlier.
    pub fn reach(&self) -> Option<Instant> {
        self.as_of.map(|as_of| as_of.min(self.recorded))
    }
}
