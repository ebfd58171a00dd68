//! A quay's figures, findings and checks, gathered for the result and the report.

use serde::Serialize;

use super::failure::Failure;
use super::findings::exhibits;
use super::identify::analysis::Analysis;
use super::missing_data::MissingData;
use super::model::{Periods, Quay};
use super::readings::Measurements;
use super::result::QuayResult;
use super::state::States;
use super::traces::Traces;
use super::{checks, findings, plausibility, tables, wording};
use crate::assessment::{Context, Detail, Grounds, Outcome};
use crate::probability::chaos::fit::FitsByOrder;

pub(super) fn with_figures(
    quay: &Quay,
    measurements: &Measurements,
    analysis: &Analysis,
    states: &States<'_>,
    laws: &FitsByOrder,
    failure: Failure,
    context: &Context,
) -> Outcome {
    let checks = checks::all(quay, measurements, analysis, laws.fit(), &failure);
    let mut findings = findings::from_readings(quay, measurements, Some(analysis));
    findings.extend(findings::method::all(quay, analysis, states, laws, &failure));
    exhibits::add(&mut findings, quay, measurements, Some(&analysis.surveillance));
    let traces = Traces::new(quay, measurements, analysis, states, &failure);
    let result =
        QuayResult::new(quay, analysis, states, &measurements.outages, laws, failure, traces);
    context.question(plausibility::of_figures(quay, &result, &measurements.gauges));
    Outcome {
        grounds: Grounds::figures(result.limit_states()),
        headline: Some(result.headline()),
        findings,
        checks,
        summary: wording::summary(&result),
        assumptions: wording::assumptions(quay, &result),
        settings: wording::settings(quay, analysis.periods),
        tables: tables::all(Some(&result)),
        seed: Some(quay.criteria.seed),
        baseline_digest: measurements.baseline_digest.clone(),
        detail: Box::new(result),
    }
}

pub(super) fn without_figures(
    quay: &Quay,
    measurements: &Measurements,
    missing: MissingData,
) -> Outcome {
    let mut seen = findings::from_readings(quay, measurements, None);
    exhibits::add(&mut seen, quay, measurements, measurements.surveillance.as_deref());
    Outcome {
        grounds: Grounds::NoFigures,
        findings: [vec![missing.finding(&measurements.ebbs)], seen].concat(),
        settings: wording::settings(quay, measurements.periods),
        tables: tables::all(None),
        seed: Some(quay.criteria.seed),
        baseline_digest: measurements.baseline_digest.clone(),
        ..Outcome::new(stated_fields(quay, measurements.periods))
    }
}

/// The fields of [`QuayResult`], all null but for what the pipeline file states.
#[derive(Serialize)]
struct NoFigures(serde_json::Value);

impl Detail for NoFigures {}

fn stated_fields(quay: &Quay, periods: Periods) -> NoFigures {
    let absent = serde_json::json!({ "pf": null, "beta": null, "interval": null });
    NoFigures(serde_json::json!({
        "periods": periods, "tides": null, "thrust": null, "tidal_load": null, "stiffness": null,
        "piles": null, "displacement": null, "rods": [],
        "reliability": {
            "reference_period": quay.criteria.reference_period, "target_beta": quay.criteria.target_beta,
            "prior": null, "fitted": absent, "updated": absent, "cautious": absent, "range": null,
            "break_even_stiffness": null,
        },
        "rupture": null, "channels": [], "exclusions": quay.exclusions, "repairs": quay.repairs,
    }))
}
