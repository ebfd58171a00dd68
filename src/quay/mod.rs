//! A pile-supported quay: from its readings to the rods' stiffness, its law, Pf and findings.

pub(crate) mod checks;
pub(crate) mod deck;
mod error;
pub(crate) mod failure;
pub(crate) mod findings;
pub(crate) mod identify;
mod lack;
pub(crate) mod law;
pub(crate) mod loads;
pub(crate) mod model;
pub(crate) mod monitor;
pub(crate) mod record;
pub(crate) mod result;
pub(crate) mod simulate;
mod state;
pub(crate) mod traces;
pub(crate) mod wording;

pub(crate) use error::Error;
pub(crate) use result::Assessment;

use identify::analysis::{Analysis, LEAST_EBBS};
use identify::observed::is_large;
use lack::Lack;
use law::fit::Laws;
use model::{Periods, Quay};
use monitor::clock::Clock;
use monitor::signals::Readings;
use monitor::{Stiffnesses, Watch};
use record::{Ebb, Record};
use state::States;

use crate::assessment::{Check, Finding};
use crate::monitoring::outages::{self, Outage};
use crate::numeric::statistics::{mean, median};

/// Two cycles of springs and neaps: a threshold that none of so many ebbs reaches is a slip.
const EBBS_OF_A_MONTH: usize = 56;
/// The diagnosis is made again if displacements put a stiffness this far from the stated one.
const RESTATED: f64 = 0.1;

/// A quay's figures, if its record supports any, and what was seen.
pub(crate) struct Assessed {
    pub assessment: Option<Assessment>,
    pub findings: Vec<Finding>,
    pub checks: Vec<Check>,
}

/// Assesses a record that covers both periods, and whose clocks `clock` has realigned.
pub(crate) fn assess(
    quay: &Quay,
    mut record: Record,
    clock: &Clock,
    periods: Periods,
) -> Result<Assessed, Error> {
    let readings = Readings::new(quay, &mut record, clock, periods.baseline);
    record.hours = Vec::new();
    let outages = outages::find(&record.days, quay.sensors.gauge_columns(), periods.window);
    let without_figures = |lack: Lack, watch: Option<&Watch<'_>>| {
        let mut findings = vec![lack.finding(&record.ebbs)];
        findings.extend(findings::seen(quay, watch, clock, &outages, periods));
        Ok(Assessed { assessment: None, findings, checks: Vec::new() })
    };
    let Some(readings) = readings else { return without_figures(Lack::Hours, None) };
    let stated = Stiffnesses { rod: quay.deck.nominal_stiffness, piles: quay.deck.pile_stiffness };
    let watch = Watch::new(quay, &readings, stated, periods);
    if watch.following().next().is_none() {
        return without_figures(Lack::Response, Some(&watch));
    }

    let ebbs = large_ebbs(quay, &record, &watch, clock, periods)?;
    let restated;
    let analysis = match Analysis::new(quay, &ebbs, &record.days, &watch, periods) {
        Ok(Analysis { baseline, .. }) if baseline.departs_from(stated, RESTATED) => {
            restated = Watch::new(quay, &readings, baseline, periods);
            Analysis::new(quay, &ebbs, &record.days, &restated, periods)
        }
        analysis => analysis,
    };
    match analysis {
        Ok(analysis) => evaluate(quay, record, &analysis, clock, &outages),
        Err(lack) => without_figures(lack, Some(&watch)),
    }
}

/// The large ebbs that have a force and a known clock.
fn large_ebbs<'a>(
    quay: &Quay,
    record: &'a Record,
    watch: &Watch<'_>,
    clock: &Clock,
    periods: Periods,
) -> Result<Vec<&'a Ebb>, Error> {
    let all = &record.ebbs;
    if all.len() >= EBBS_OF_A_MONTH && !all.iter().any(|ebb| is_large(&quay.tides, ebb)) {
        let largest = all.iter().map(|ebb| ebb.range).fold(0.0, f64::max);
        return Err(Error::NoLargeEbb { seen: all.len(), largest });
    }
    let first = all
        .iter()
        .filter(|ebb| periods.baseline.contains(ebb.high_water) && clock.trusts(ebb.high_water));
    let gains = first.map(|ebb| median(watch.following().map(|gauge| ebb.gains[gauge])));
    if mean(gains) < 0.0 {
        return Err(Error::ForcesFall);
    }
    Ok(all
        .iter()
        .filter(|ebb| is_large(&quay.tides, ebb) && ebb.has_force() && clock.trusts(ebb.high_water))
        .collect())
}

/// From the identified ebbs to the law of the stiffness, and to Pf.
fn evaluate(
    quay: &Quay,
    record: Record,
    analysis: &Analysis<'_>,
    clock: &Clock,
    outages: &[Outage],
) -> Result<Assessed, Error> {
    let (periods, states) = (analysis.periods, States::new(quay, analysis));
    let window =
        Some(analysis.stiffnesses(periods.window)).filter(|window| window.len() >= LEAST_EBBS);
    let laws = Laws::new(
        &window.unwrap_or_else(|| analysis.stiffnesses(periods.baseline)),
        quay.criteria.chaos_order,
    );
    let failure = failure::assess(quay, analysis, &states, &laws.fit().chaos)?;

    let checks = checks::all(quay, &record, analysis, laws.fit(), &failure);
    let mut findings = findings::seen(quay, Some(analysis.watch), clock, outages, periods);
    findings.extend(findings::method::all(quay, analysis, &states, &laws, &failure));
    let traces = traces::Traces::new(quay, record, analysis, &states, &failure);
    let assessment = Assessment::new(quay, analysis, &states, outages, &laws, failure, traces);
    Ok(Assessed { assessment: Some(assessment), findings, checks })
}
