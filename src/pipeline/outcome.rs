//! What one kind of structure hands back to the pipeline.

use super::kinds::Detail;
use crate::assessment::{Check, Finding, Grounds, Headline};
use crate::text::Text;

pub(crate) struct Outcome {
    pub grounds: Grounds,
    pub headline: Option<Headline>,
    pub findings: Vec<Finding>,
    pub checks: Vec<Check>,
    /// Label and value of each line of the summary: what an engineer reads in ten seconds.
    pub summary: Vec<(Text, Text)>,
    pub assumptions: Vec<Text>,
    pub tables: Vec<Table>,
    pub seed: Option<u64>,
    /// Digest of the baseline's data and settings, to tell when the reference itself has moved.
    pub baseline_digest: Option<String>,
    /// The kind's own fields of `result.json`, and what its page draws.
    pub detail: Detail,
}

/// A table written as `<name>.csv` beside the result.
pub(crate) struct Table {
    pub name: &'static str,
    pub columns: Vec<String>,
    pub rows: Vec<Vec<Cell>>,
}

pub(crate) enum Cell {
    /// NaN is left blank.
    Number(f64),
    Time(crate::series::Instant),
    /// Written so that a spreadsheet does not take it for a formula.
    Text(String),
}
