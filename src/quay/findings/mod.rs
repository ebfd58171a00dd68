//! What was seen, worded for an engineer: what, how large, since when, and what to inspect.

mod clocks;
pub(super) mod method;
mod sensors;
mod structure;

use super::model::{Exclusion, Periods, Quay};
use super::monitor::Watch;
use super::monitor::cause::Cause;
use super::monitor::clock::Clock;
use crate::assessment::{Finding, Severity};
use crate::monitoring::outages::Outage;
use crate::monitoring::{Diagnosis, Event};
use crate::series::Instant;
use crate::text::{Text, text};

/// The codes that an engineer may acknowledge.
pub(crate) const CODES: &[&str] = &[
    "rod_softened",
    "stretch_softened",
    "stiffness_drop",
    "stiffness_rise",
    "pile_softened",
    "movement_rise",
    "thrust_rise",
    "thrust_fall",
    "local_load",
    "drainage_loss",
    "unexplained_change",
    "sensor_stuck",
    "sensor_missing",
    "sensor_jump",
    "sensor_drift",
    "sensor_episode",
    "sensor_implausible",
    "displacements_unused",
    "piezometers_unused",
    "clock_shift",
    "past_overload",
    "repair_unconfirmed",
];

/// All that the readings and the file show, whether or not they support a probability.
pub(super) fn seen(
    quay: &Quay,
    watch: Option<&Watch<'_>>,
    clock: &Clock,
    outages: &[Outage],
    periods: Periods,
) -> Vec<Finding> {
    let mut findings =
        Vec::from_iter(watch.into_iter().flat_map(|watch| structure::all(quay, watch)));
    findings.extend(sensors::all(quay, watch, outages, periods));
    findings.extend(clocks::all(watch, clock, periods.window));
    for (number, repair) in quay.repairs_by(periods.window.until).enumerate() {
        findings.push(repair.finding(Text::default()));
        let unconfirmed = watch.is_some_and(|watch| watch.diagnosis.unconfirmed.contains(&number));
        findings.extend(unconfirmed.then(|| repair.unconfirmed(Text::default())));
    }
    findings.extend(quay.exclusions.iter().map(excluded));
    findings
}

/// Lasting changes that one finding tells of, such as the steps of a slow loss.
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
        code: &str,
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

fn excluded(exclusion: &Exclusion) -> Finding {
    let (reason, channels) = (&exclusion.reason, exclusion.channels.join(", "));
    let what = if channels.is_empty() {
        text!("Set aside: all channels", "Écarté : toutes les voies")
    } else {
        text!("Set aside: {channels}", "Écarté : « {channels} »")
    };
    let from = exclusion
        .from
        .map(|from| from.date())
        .map(|date| text!(", from {date}", ", à partir du {date}"));
    let until = exclusion
        .until
        .map(|until| until.date())
        .map(|date| text!(", until {date}", ", jusqu'au {date}"));
    let message = what
        + from.unwrap_or_default()
        + until.unwrap_or_default()
        + text!(". Reason: {reason}", ". Motif : « {reason} »");
    Finding { since: exclusion.from, ..Finding::new("excluded", Severity::Info, message) }
}
