//! A pile-supported quay: from its readings to the rods' stiffness, its law, Pf and findings.

pub(crate) mod checks;
pub(crate) mod deck;
mod error;
pub(crate) mod failure;
pub(crate) mod findings;
pub(crate) mod identify;
pub(crate) mod law;
pub(crate) mod loads;
pub(crate) mod model;
pub(crate) mod monitor;
pub(crate) mod record;
pub(crate) mod result;
pub(crate) mod simulate;
mod state;
pub(crate) mod statistics;
pub(crate) mod traces;
pub(crate) mod wording;

pub(crate) use error::Error;
pub(crate) use result::Assessment;

use failure::Reliability;
use identify::analysis::Analysis;
use model::{Periods, Quay};
use monitor::clock::Clock;
use record::Record;
use state::State;

use crate::judgement::{Check, Finding, Severity, Verdict};

/// A quay's figures, and the judgement on them.
pub(crate) struct Judged {
    pub assessment: Assessment,
    pub findings: Vec<Finding>,
    pub checks: Vec<Check>,
    /// Absent without a target.
    pub verdict: Option<Verdict>,
}

/// Assesses a record that covers both periods, and whose clocks `clock` has realigned.
pub(crate) fn assess(
    quay: &Quay,
    record: Record,
    clock: &Clock,
    periods: Periods,
) -> Result<Judged, Error> {
    let analysis = Analysis::new(quay, &record, clock, periods)?;
    let state = State::new(quay, &analysis);
    let order = quay.criteria.chaos_order;
    let fits = law::fit::fit_orders(&analysis.stiffnesses(periods.window), order.max(3));
    let fit =
        Some(&fits[order - 1]).filter(|fit| fit.converged).ok_or(Error::LawNotConverged(order))?;
    let failure = failure::assess(quay, &analysis, &state, &fit.chaos)?;

    let outages = monitor::outages::find(&record.days, &quay.sensors, periods.window);
    let checks = checks::all(quay, &record, &analysis, fit, &failure);
    let mut findings = findings::structure::all(quay, &analysis, &state);
    findings.extend(findings::sensors::all(quay, &analysis, clock, &outages));
    findings.extend(findings::method::all(quay, &analysis, &state, &failure.reliability));
    let traces = traces::Traces::new(quay, record, &analysis, &state, &failure);
    let assessment = Assessment::new(quay, &analysis, &state, &outages, &fits, failure, traces);
    let verdict = verdict(&assessment, &findings, &checks);
    Ok(Judged { assessment, findings, checks, verdict })
}

fn verdict(assessment: &Assessment, findings: &[Finding], checks: &[Check]) -> Option<Verdict> {
    let Reliability { target_beta, cautious, .. } = &assessment.reliability;
    let governing = assessment.headline();
    let target = governing.target_beta?;
    Some(if checks.iter().any(Check::undermines) {
        Verdict::Undetermined
    } else if crate::probability::normal::beta(governing.pf) < target {
        Verdict::Fail
    } else if target_beta.is_some_and(|target| cautious.beta < target)
        || findings.iter().any(|finding| finding.severity == Severity::Alert)
    {
        Verdict::Watch
    } else {
        Verdict::Pass
    })
}
