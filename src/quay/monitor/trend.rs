//! Changes common to all rods: in their share of the tidal load, and in what displacements show.

use super::change::{Change, Sensitivity, Track};
use crate::quay::identify::observed::{Observations, Observed};
use crate::quay::identify::tidal_load::HeadModel;
use crate::quay::statistics::mean;
use crate::series::{Instant, Period};

/// The smallest change of stiffness that is reported, and the ebbs it must last.
const SENSITIVITY: Sensitivity = Sensitivity { effect: 0.07, run: 12 };

/// A series that follows a stiffness.
pub(crate) struct Trend {
    pub track: Track,
    pub change: Option<Change>,
}

impl Trend {
    fn new(
        points: impl Iterator<Item = (Instant, f64)>,
        sensitivity: Sensitivity,
        baseline: Period,
    ) -> Self {
        let track = Track::new(points, sensitivity);
        Self { change: track.lasting_change(baseline.until), track }
    }

    pub fn rose(&self) -> bool {
        self.change.is_some_and(|change| change.ratio() > 1.0)
    }

    /// The rods' response to each ebb over what the baseline leads one to expect.
    pub fn of_response(observations: &Observations, baseline: Period) -> Option<Self> {
        let nominal = observations.nominal;
        let intact = observations.intact();
        let elasticity =
            (intact.mean_share(1.01 * nominal) / intact.mean_share(nominal) - 1.0) / 0.01;
        let points = against_baseline(observations, baseline, |ebb| {
            observations.load_by_forces(ebb, nominal)
        })?;
        let sensitivity = Sensitivity { effect: SENSITIVITY.effect * elasticity, ..SENSITIVITY };
        Some(Self::new(
            points.map(|(ebb, load, expected)| (ebb.high_water, load / expected)),
            sensitivity,
            baseline,
        ))
    }

    /// The start of a change of the response that lies in the piezometers alone: against the sea,
    /// the forces have not moved by a third as much.
    pub fn change_of_piezometers(
        &self,
        observations: &Observations,
        baseline: Period,
    ) -> Option<Instant> {
        let change = self.change?;
        let per_metre = |ebbs: &mut dyn Iterator<Item = &Observed>| {
            mean(ebbs.map(|ebb| observations.load_by_forces(ebb, observations.nominal) / ebb.range))
        };
        let since = || observations.ebbs.iter().rev().take(change.count);
        let moved = per_metre(&mut since())
            / per_metre(
                &mut observations
                    .within(baseline)
                    .iter()
                    .filter(|ebb| ebb.high_water < change.since),
            )
            - 1.0;
        let measured = since().any(|ebb| !ebb.fill_fall.is_nan());
        (measured && (moved / (change.ratio() - 1.0)).abs() < 1.0 / 3.0).then_some(change.since)
    }

    /// The rods' stiffness, as force over displacement, and the piles', from the load that the rods
    /// leave to them. Both are relative to the baseline.
    pub fn of_displacements(observations: &Observations, baseline: Period) -> Option<(Self, Self)> {
        let (nominal, piles) = (observations.nominal, observations.piles_per_rod);
        let by_movement = |ebb: &Observed| observations.load_by_movements(ebb, nominal);
        let stiffness =
            |ebb: &Observed| nominal * observations.load_by_forces(ebb, nominal) / by_movement(ebb);
        let load = |ebb: &Observed| by_movement(ebb) * (stiffness(ebb) + piles) / (nominal + piles);
        let usual = mean(observations.within(baseline).iter().map(stiffness));
        let rods = observations.ebbs.iter().map(|ebb| (ebb.high_water, stiffness(ebb) / usual));
        let left = |(ebb, load, expected): (&Observed, f64, f64)| {
            let k = stiffness(ebb);
            (ebb.high_water, ((k + piles) * expected / load - k) / piles)
        };
        let left = against_baseline(observations, baseline, load)?.map(left);
        Some((Self::new(rods, SENSITIVITY, baseline), Self::new(left, SENSITIVITY, baseline)))
    }
}

/// Each ebb with its load, and the load that the baseline gives for its fall of sea and fill.
fn against_baseline<'a>(
    observations: &'a Observations,
    baseline: Period,
    load: impl Fn(&Observed) -> f64 + 'a,
) -> Option<impl Iterator<Item = (&'a Observed, f64, f64)> + 'a> {
    let known: Vec<_> = observations.within(baseline).iter().map(|ebb| (ebb, load(ebb))).collect();
    let model = HeadModel::fit(&known)?;
    Some(observations.ebbs.iter().map(move |ebb| (ebb, load(ebb), model.load(ebb))))
}
