//! The one stiffness, common to all sound rods, that best explains an ebb's gains of force.

use super::observed::{Observations, Observed};
use super::shares::SPAN;
use crate::numeric::simplex::minimise;

/// Where the ebb's load comes from.
#[derive(Clone, Copy)]
pub(crate) enum Load {
    /// The baseline's model: the stiffness is then relative to the nominal one.
    Held(f64),
    /// The deck's measured movement, which makes the stiffness absolute.
    FromMovement,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Identified {
    pub stiffness: f64,
    /// Root mean square of measured less computed gain, over the mean gain.
    pub misfit: f64,
}

/// None if the simplex does not settle, or if no stiffness within reach explains the ebb.
pub(crate) fn identify(
    observations: &Observations,
    ebb: &Observed,
    load: Load,
) -> Option<Identified> {
    let shares = observations.shares_at(ebb.high_water);
    let stiffness = |x: f64| observations.nominal * x.exp();
    let cost = |x: &[f64]| {
        if x[0].abs() > SPAN.ln() {
            return f64::NAN;
        }
        let k = stiffness(x[0]);
        let load = match load {
            Load::Held(load) => load,
            Load::FromMovement => observations.load_by_movements(ebb, k),
        };
        let shares = shares.at(k);
        ebb.gains.iter().map(|&(gauge, gain)| (gain - load * shares.force(gauge)).powi(2)).sum()
    };
    let best = minimise(cost, &[0.0], &[0.2]);
    let count = ebb.gains.len() as f64;
    let mean_gain = ebb.gains.iter().map(|gain| gain.1).sum::<f64>() / count;
    (best.converged && best.point[0].abs() < 0.99 * SPAN.ln() && mean_gain > 0.0).then(|| {
        Identified {
            stiffness: stiffness(best.point[0]),
            misfit: (best.cost / count).sqrt() / mean_gain,
        }
    })
}
