//! What was seen, worded for an engineer: what, how large, since when, and what to inspect.

mod clocks;
pub(super) mod exhibits;
pub(super) mod method;
mod rivals;
mod sensors;
mod structure;

use std::sync::Arc;

use super::codes;
use super::identify::analysis::Analysis;
use super::model::Quay;
use super::monitor::cause::Cause;
use super::readings::Measurements;
use crate::assessment::Exclusion;
use crate::assessment::{Code, Finding, Severity};
use crate::monitoring::{Diagnosis, Event};
use crate::series::Instant;
use crate::text::{Text, text};

/// The codes that an engineer may acknowledge.
pub(crate) const ACKNOWLEDGEABLE: &[Code] = &[
    codes::ROD_SOFTENED,
    codes::STRETCH_SOFTENED,
    codes::STIFFNESS_DROP,
    codes::STIFFNESS_RISE,
    codes::PILE_SOFTENED,
    codes::MOVEMENT_RISE,
    codes::THRUST_RISE,
    codes::THRUST_FALL,
    codes::LOCAL_LOAD,
    codes::DRAINAGE_LOSS,
    codes::UNEXPLAINED_CHANGE,
    codes::SENSOR_STUCK,
    codes::SENSOR_MISSING,
    codes::SENSOR_JUMP,
    codes::SENSOR_DRIFT,
    codes::SENSOR_EPISODE,
    codes::SENSOR_IMPLAUSIBLE,
    codes::DISPLACEMENTS_UNUSED,
    codes::PIEZOMETERS_UNUSED,
    codes::CLOCK_SHIFT,
    codes::PAST_OVERLOAD,
    codes::REPAIR_UNCONFIRMED,
];

/// All that the readings and the file show, whether or not they support a probability.
pub(super) fn from_readings(
    quay: &Quay,
    measurements: &Measurements,
    analysis: Option<&Analysis>,
) -> Vec<Finding> {
    let Measurements { clock, outages, .. } = measurements;
    let surveillance = analysis
        .map(|own| &own.surveillance)
        .or(measurements.surveillance.as_ref())
        .map(Arc::as_ref);
    let periods = analysis.map_or(measurements.periods, |own| own.periods);
    let mut findings = Vec::from_iter(
        surveillance.into_iter().flat_map(|surveillance| structure::all(quay, surveillance)),
    );
    findings.extend(sensors::all(quay, surveillance, outages, periods));
    findings.extend(clocks::all(surveillance, clock, periods.window));
    for (number, repair) in quay.repairs_by(periods.window.until).enumerate() {
        findings.push(repair.finding(Text::default()));
        let unconfirmed = surveillance
            .is_some_and(|surveillance| surveillance.diagnosis.unconfirmed.contains(&number));
        findings.extend(unconfirmed.then(|| repair.unconfirmed(Text::default())));
    }
    findings.extend(quay.exclusions.iter().map(Exclusion::finding));
    findings
}

/// Lasting changes that one finding reports, such as the steps of a slow loss.
struct Group<'a> {
    diagnosis: &'a Diagnosis<Cause>,
    /// In the order that they were found, so that the first keeps its date; never empty.
    events: Vec<&'a Event<Cause>>,
}

impl<'a> Group<'a> {
    fn new(diagnosis: &'a Diagnosis<Cause>, belongs: impl Fn(Cause) -> bool) -> Option<Self> {
        let events: Vec<_> =
            diagnosis.lasting().filter(|event| belongs(event.reported().cause)).collect();
        (!events.is_empty()).then_some(Self { diagnosis, events })
    }

    fn causes(&self) -> impl Iterator<Item = Cause> + '_ {
        self.events.iter().map(|event| event.reported().cause)
    }

    fn since(&self) -> Instant {
        self.diagnosis.start_of(self.events[0].since)
    }

    fn is_gradual(&self) -> bool {
        self.events[0].gradual
    }

    /// "since 2011-06-01", or "gradually since" it.
    fn onset(&self) -> Text {
        let date = self.since().date();
        if self.is_gradual() {
            text!("gradually since {date}", "progressivement depuis le {date}")
        } else {
            text!("since {date}", "depuis le {date}")
        }
    }

    /// The greatest weight that explanations of some sort have, on any of its changes.
    fn weight_of(&self, sort: impl Fn(Cause) -> bool) -> f64 {
        let weight = |event: &&Event<Cause>| {
            event.rivals.iter().filter(|rival| sort(rival.0.cause)).map(|rival| rival.1).sum()
        };
        self.events.iter().map(weight).fold(0.0, f64::max)
    }

    /// Its finding, whose course is that of every cause that `belongs`.
    fn finding(
        &self,
        code: Code,
        severity: Severity,
        message: Text,
        belongs: impl Fn(Cause) -> bool,
    ) -> Finding {
        Finding::new(code, severity, message)
            .since(self.since())
            .course(self.diagnosis.course(belongs))
    }
}

/// How far a ratio stands from 1, in per cent.
fn percent(ratio: f64) -> f64 {
    100.0 * (ratio - 1.0).abs()
}
