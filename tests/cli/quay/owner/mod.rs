//! The owner's questions, each against the check that its answer claims to meet.

mod coverage;
mod forecast;
mod loads;
mod refusals;
mod true_beta;

use serde_json::Value;

use super::simulated;
use crate::support::{Folder, seeds};

const CRANE: &str = "storm wind on the crane";

/// Twelve gauges on a quay in service, with a year of baseline.
fn working(options: &str) -> Folder {
    let days = if options.contains("--days") { "" } else { "--days 500" };
    simulated(&format!(
        "--service --gauges 12 {days} --baseline-days 365 --law lognormal --cov 0.07 {options}"
    ))
}

#[track_caller]
fn number(value: &Value) -> f64 {
    value.as_f64().unwrap_or_else(|| panic!("{value} is no number"))
}
