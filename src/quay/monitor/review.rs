//! Every sensor set against its neighbours, before anything is identified from it.

use super::diagnosis::{Condition, diagnose};
use super::gauges::{self, Response};
use super::levels::Levels;
use crate::quay::deck::{Mesh, Supports};
use crate::quay::identify::shares::Shares;
use crate::quay::model::{Periods, Quay};
use crate::quay::record::{Day, Ebb};

pub(crate) struct Review {
    pub gauges: Vec<Response>,
    /// One for each gauge.
    pub conditions: Vec<Condition>,
    pub displacements: Vec<Response>,
    pub levels: Levels,
    /// Each gauge's share of a load on the intact deck, at the nominal stiffness.
    pub shares: Vec<f64>,
}

impl Review {
    pub fn new(quay: &Quay, mesh: &Mesh, ebbs: &[Ebb], days: &[Day], periods: Periods) -> Self {
        let intact = Shares::new(quay, mesh, &Supports::intact(&quay.deck));
        let (nominal, baseline) = (quay.deck.nominal_stiffness, periods.baseline);
        let shares = intact.forces(nominal);
        let gauges = gauges::review(ebbs, |ebb| &ebb.gains, &shares, baseline);
        let displacements =
            gauges::review(ebbs, |ebb| &ebb.movements, &intact.movements(nominal), baseline);
        let levels =
            Levels::review(days, quay.sensors.gauge_columns().start, &gauges, &shares, baseline);
        let conditions = diagnose(quay, mesh, &gauges, &levels, periods.window);
        Self { gauges, conditions, displacements, levels, shares }
    }
}
