//! What every kind of structure is given and gives back: the trait of a kind, findings, checks, and
//! the one rule by which they earn a verdict.

mod acknowledgement;
pub(crate) mod answers;
mod change;
mod check;
pub(crate) mod codes;
pub(crate) mod confirmation;
mod context;
mod error;
pub(crate) mod estimate;
mod exclusion;
pub(crate) mod exhibit;
mod finding;
mod fit_error;
mod fits;
mod glossary;
mod headline;
pub(crate) mod keys;
mod kind;
pub(crate) mod law;
mod limit;
mod operating_rules;
mod outcome;
pub(crate) mod outlook;
mod repair;
mod result;
pub(crate) mod sensor_findings;
pub(crate) mod statement;
pub(crate) mod status;
pub(crate) mod summary;
mod verdict;

pub(crate) use acknowledgement::Acknowledgement;
pub(crate) use answers::Answers;
pub(crate) use change::Change;
pub(crate) use check::{Check, Doubt};
pub(crate) use codes::Code;
pub(crate) use context::{Context, EssentialReadings, Notes, Storage, staleness};
pub(crate) use error::{Error, FileError, StageError};
pub(crate) use exclusion::Exclusion;
pub(crate) use finding::{Finding, Note, Place, Severity, overlaps};
pub(crate) use fit_error::FitError;
pub(crate) use glossary::Glossary;
pub(crate) use headline::{Headline, rank};
pub(crate) use kind::{AnyStructure, Identified, Kind, Structure};
pub(crate) use limit::{Limit, LimitReading};
pub(crate) use operating_rules::OperatingRules;
pub(crate) use outcome::{Cell, Detail, Outcome, Scope, Table};
pub(crate) use repair::Repair;
pub(crate) use result::{Assessment, FailedRun, TrendPoint};
pub(crate) use status::Status;
pub(crate) use verdict::{Grounds, LimitStatePf, Verdict, judge};

/// The version of the pipeline file, of `result.json` and of the history.
pub(crate) const FORMAT: u64 = 1;
