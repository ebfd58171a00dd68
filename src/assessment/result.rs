//! A finished assessment: `result.json`, and what the summary and the report add to it.

use serde::{Deserialize, Serialize};

use super::outcome::Fields;
use super::statement::{Group, Signatories};
use super::summary::Line;
use super::{
    Acknowledgement, Answers, Change, Check, Detail, Finding, FitError, Glossary, Headline,
    LimitReading, Table, Verdict,
};
use crate::ingest::Input;
use crate::series::Instant;
use crate::text::Text;

#[derive(Serialize)]
pub(crate) struct Assessment {
    pub format: u64,
    pub kind: &'static str,
    /// The kind in words.
    #[serde(skip)]
    pub title: Text,
    pub name: String,
    /// The name of the results folder.
    #[serde(skip)]
    pub slug: String,
    pub version: &'static str,
    /// Absent for a structure without dated records.
    pub as_of: Option<Instant>,
    pub verdict: Option<Verdict>,
    /// Whether `--fail-on watch` trips: anything but acknowledged alerts stands in the way of a pass.
    pub needs_attention: bool,
    #[serde(flatten)]
    pub run: Run,
    pub headline: Option<Headline>,
    /// Absent unless Pf rests on a law fitted from a channel.
    pub fit_error: Option<FitError>,
    /// The most severe first.
    pub findings: Vec<Finding>,
    pub checks: Vec<Check>,
    pub limits: Vec<LimitReading>,
    pub acknowledgements: Vec<Acknowledgement>,
    pub inputs: Vec<Input>,
    pub pipeline_digest: String,
    pub seed: Option<u64>,
    #[serde(serialize_with = "in_english")]
    pub assumptions: Vec<Text>,
    /// Whether sensors of its own follow the structure.
    #[serde(skip)]
    pub is_monitored: bool,
    #[serde(skip)]
    pub glossary: Glossary,
    /// The β of a cautious reading, if it misses its target.
    #[serde(skip)]
    pub cautious_miss: Option<f64>,
    /// Every input, for the report.
    #[serde(skip)]
    pub statement: Vec<Group>,
    #[serde(skip)]
    pub signatories: Signatories,
    /// Absent from the assessments that fill in the history.
    #[serde(skip)]
    pub answers: Option<Answers>,
    /// Its fields follow the others in [`Self::json`].
    #[serde(skip)]
    pub detail: Box<dyn Detail>,
    #[serde(skip)]
    pub summary: Vec<Line>,
    /// What changed since the last assessment; empty for the first.
    #[serde(skip)]
    pub changes: Vec<Change>,
    /// The trend in order of date, ending with this assessment.
    #[serde(skip)]
    pub history: Vec<TrendPoint>,
    #[serde(skip)]
    pub tables: Vec<Table>,
    #[serde(skip)]
    pub baseline_digest: Option<String>,
}

/// The answer of one assessment in the history.
pub(crate) struct TrendPoint {
    pub date: Instant,
    pub verdict: Option<Verdict>,
    pub headline: Headline,
}

/// How an assessment stands to the present. It is known only once the results folder is read.
#[derive(Default, Serialize)]
pub(crate) struct Run {
    /// Left out of `result.json`, which the same inputs give byte for byte.
    #[serde(skip)]
    pub at: Option<Instant>,
    /// Whether `--as-of` hides what is known today.
    pub look_at_past: bool,
    pub failed_run: Option<FailedRun>,
    pub superseded_by: Option<String>,
}

/// A run that gave no assessment, and has had no good one after it.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct FailedRun {
    pub at: Instant,
    pub error: String,
}

impl Assessment {
    /// β less its target.
    pub fn margin(&self) -> Option<f64> {
        self.headline.as_ref()?.margin()
    }

    pub fn json(&self) -> serde_json::Value {
        let mut fields = self.fields();
        fields.extend(self.answers.iter().flat_map(Answers::fields));
        for (key, value) in self.detail.fields() {
            let taken = fields.insert(key, value).is_some();
            assert!(!taken, "a field of a {}'s result has the name of a common one", self.kind);
        }
        fields.into()
    }
}

fn in_english<S: serde::Serializer>(texts: &[Text], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(texts.iter().map(|text| &text.en))
}
