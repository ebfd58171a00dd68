//! What has changed since the baseline, and whether the structure or a sensor is the cause.
//!
//! The quay gives its daily signals and its possible causes to [`crate::monitoring`], and reads
//! the diagnosis back in its own terms. Every tide counts here, not only the large ones.

mod cargo;
mod catalogue;
pub(crate) mod cause;
mod cleaning;
pub(crate) mod clock;
pub(crate) mod health;
mod response;
pub(crate) mod signals;
pub(crate) mod trends;
mod watch;

use std::ops::Range;
use std::sync::Arc;

use self::cause::{Cause, Condition};
use self::health::Health;
use self::response::Response;
use self::signals::DailySignals;
use super::model::{Periods, Quay, Repair};
use crate::monitoring::{self, Diagnosis, Event};
use crate::series::Instant;

/// The stiffnesses of a rod and of a pile row on the baseline.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stiffnesses {
    pub rod: f64,
    pub piles: f64,
}

impl Stiffnesses {
    pub fn stated(quay: &Quay) -> Self {
        Self { rod: quay.deck.nominal_stiffness, piles: quay.deck.pile_stiffness }
    }

    /// Whether either differs from the other's by more than that share.
    pub fn departs_from(self, other: Self, share: f64) -> bool {
        (self.rod / other.rod - 1.0).abs().max((self.piles / other.piles - 1.0).abs()) > share
    }
}

/// The daily signals, and the diagnosis of what has changed in them.
pub(crate) struct Surveillance {
    pub daily: Arc<DailySignals>,
    pub diagnosis: Diagnosis<Cause>,
    /// The quay on its baseline: intact, but for the rods that never followed the tide.
    pub initial: Condition,
}

impl Surveillance {
    pub fn new(
        quay: &Quay,
        daily: &Arc<DailySignals>,
        stiffnesses: Stiffnesses,
        periods: Periods,
    ) -> Self {
        let initial = Condition::initial(quay, daily);
        let past: Vec<&Repair> = quay.repairs_by(periods.window.until).collect();
        let repairs: Vec<_> = past.iter().map(|repair| daily.repair(quay, repair)).collect();
        let model = Response::new(quay, daily, stiffnesses, initial.clone(), past);
        let baseline = daily.signals.days_of(periods.baseline);
        let options = monitoring::Options::default();
        let diagnosis = monitoring::diagnose(&model, &daily.signals, baseline, &repairs, &options);
        Self { daily: Arc::clone(daily), diagnosis, initial }
    }

    pub fn condition(&self, causes: impl IntoIterator<Item = Cause>) -> Condition {
        self.initial.under(causes)
    }

    /// The days on which a cause that `selects` accepts may have held, with a day's margin each
    /// side.
    pub fn days_under(&self, selects: impl Fn(Cause) -> bool) -> Vec<Range<usize>> {
        let held = |event: &&Event<Cause>| {
            !event.days.is_empty()
                && event.course.iter().any(|stage| selects(stage.explanation.cause))
        };
        let days = |event: &Event<Cause>| {
            event.since.min(event.days.start).saturating_sub(1)..event.days.end + 1
        };
        self.diagnosis.events.iter().filter(held).map(days).collect()
    }

    /// When the quay as a whole first changed, if that cut its baseline short.
    pub fn baseline_cut(&self, periods: Periods) -> Option<Instant> {
        let end = self.daily.signals.days_of(periods.baseline).end;
        let whole = self.diagnosis.events.iter().filter(|event| {
            event.reported().cause.moves_every_response()
                && event.days.end >= end
                && event.since < end
        });
        whole.map(|event| self.diagnosis.start_of(event.since)).min()
    }

    /// The gauges that have followed the tide.
    pub fn following(&self) -> impl Iterator<Item = usize> + Clone + '_ {
        let gauges = &self.daily.gauges;
        (0..gauges.len()).filter(|&gauge| gauges[gauge] == Health::Follows)
    }
}
