//! A finished assessment: `result.json`, and what the summary and the report add to it.

use serde::Serialize;

use super::kinds::Detail;
use super::outcome::Table;
use super::status::FailedRun;
use crate::assessment::{Acknowledgement, Check, Finding, Headline, Verdict, Watched};
use crate::ingest::Input;
use crate::series::Instant;
use crate::text::Text;

#[derive(Serialize)]
pub(crate) struct Assessment {
    pub format: u64,
    pub kind: &'static str,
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
    /// The most severe first.
    pub findings: Vec<Finding>,
    pub checks: Vec<Check>,
    pub limits: Vec<Watched>,
    pub acknowledgements: Vec<Acknowledgement>,
    pub inputs: Vec<Input>,
    pub pipeline_digest: String,
    pub seed: Option<u64>,
    #[serde(serialize_with = "in_english")]
    pub assumptions: Vec<Text>,
    #[serde(flatten)]
    pub detail: Detail,
    #[serde(skip)]
    pub summary: Vec<(Text, Text)>,
    /// What changed since the last assessment; empty for the first.
    #[serde(skip)]
    pub changes: Vec<Text>,
    /// The trend in order of date, ending with this assessment.
    #[serde(skip)]
    pub history: Vec<(Instant, Option<Verdict>, Headline)>,
    #[serde(skip)]
    pub(super) tables: Vec<Table>,
    #[serde(skip)]
    pub(super) baseline_digest: Option<String>,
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

impl Assessment {
    /// β less its target.
    pub fn margin(&self) -> Option<f64> {
        margin(self.headline.as_ref()?)
    }

    pub fn json(&self) -> serde_json::Value {
        serde_json::to_value(self).expect("a result holds only numbers, text, lists and tables")
    }
}

/// β less its target.
pub(crate) fn margin(headline: &Headline) -> Option<f64> {
    Some(beta_or_infinity(headline) - headline.target_beta?)
}

/// The lowest needs looking at first, as does a structure with no figure to set against its target.
pub(crate) fn rank(headline: Option<&Headline>, verdict: Option<Verdict>) -> f64 {
    match (headline.and_then(margin), verdict) {
        (Some(margin), _) => margin,
        (None, Some(Verdict::Pass) | None) => f64::INFINITY,
        (None, Some(_)) => f64::NEG_INFINITY,
    }
}

/// β, which is infinite where Pf is 0 or 1.
pub(super) fn beta_or_infinity(headline: &Headline) -> f64 {
    headline.beta.unwrap_or(if headline.pf < 0.5 { f64::INFINITY } else { f64::NEG_INFINITY })
}

fn in_english<S: serde::Serializer>(texts: &[Text], serializer: S) -> Result<S::Ok, S::Error> {
    serializer.collect_seq(texts.iter().map(|text| &text.en))
}
