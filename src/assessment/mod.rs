//! What every kind of structure reports: findings, checks, and the verdict that they earn.

mod acknowledgement;
mod check;
mod finding;
mod limit;
mod repair;
mod verdict;

use serde::{Deserialize, Serialize};

pub(crate) use acknowledgement::Acknowledgement;
pub(crate) use check::{Check, Doubt};
pub(crate) use finding::{Course, Finding, Note, Place, Severity, overlaps};
pub(crate) use limit::{Limit, Watched};
pub(crate) use repair::Repair;
pub(crate) use verdict::{Grounds, Standing, Verdict, judge};

/// The one figure that a structure is ranked and followed by.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Headline {
    pub pf: f64,
    /// Absent when Pf is 0 or 1.
    pub beta: Option<f64>,
    /// Low and high Pf.
    pub interval: Option<[f64; 2]>,
    pub target_beta: Option<f64>,
    /// The time that Pf covers, such as "1 y".
    pub reference_period: Option<String>,
}
