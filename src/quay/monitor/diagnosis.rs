//! Whether a gauge that departs from its neighbours shows a damaged rod or a faulty sensor.

use super::gauges::Response;
use super::levels::Levels;
use crate::numeric::roots::brent;
use crate::quay::deck::{Mesh, Supports};
use crate::quay::model::Quay;
use crate::quay::statistics::median;
use crate::series::{Instant, Period};

/// A response below this share of the former one is none at all.
const NO_RESPONSE: f64 = 0.1;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Condition {
    Sound,
    /// The rod keeps `remaining` of its stiffness.
    Softened {
        since: Instant,
        remaining: f64,
        gradual: bool,
    },
    /// No response to the tide, at an unchanged force: no rod does that.
    Frozen {
        since: Instant,
    },
    /// A response that grew or changed sign, or that fell as the force rose.
    Gain {
        since: Instant,
        ratio: f64,
        gradual: bool,
    },
    /// A force that moved by `newtons`, with an unchanged response.
    Offset {
        since: Instant,
        newtons: f64,
        gradual: bool,
    },
    /// A response that departed and came back.
    Passing(Period),
    /// A response far from its neighbours' from the start.
    Implausible {
        factor: f64,
    },
    /// No ebb was recorded.
    Unknown,
}

pub(crate) fn diagnose(
    quay: &Quay,
    mesh: &Mesh,
    gauges: &[Response],
    levels: &Levels,
    window: Period,
) -> Vec<Condition> {
    let usual_force = median(levels.baseline.iter().copied());
    let condition = |(index, gauge): (usize, &Response)| {
        if gauge.factor.is_nan() {
            return Condition::Unknown;
        } else if !gauge.is_plausible() {
            return Condition::Implausible { factor: gauge.factor };
        }
        if let Some(change) = gauge.change {
            let (since, ratio, gradual) = (change.since, change.ratio(), change.gradual);
            let moved = levels.moved_since(index, since) / usual_force;
            return if ratio.abs() < NO_RESPONSE && moved > -0.5 {
                Condition::Frozen { since }
            } else if !(-NO_RESPONSE..1.0).contains(&ratio) || moved > 0.1 {
                Condition::Gain { since, ratio, gradual }
            } else {
                Condition::Softened {
                    since,
                    remaining: remaining(quay, mesh, index, ratio),
                    gradual,
                }
            };
        }
        match (levels.offsets[index], gauge.episodes.last()) {
            (Some(offset), _) => Condition::Offset {
                since: offset.since,
                newtons: offset.current,
                gradual: offset.gradual,
            },
            (None, Some(&episode)) if episode.until >= window.from => Condition::Passing(episode),
            (None, _) => Condition::Sound,
        }
    };
    gauges.iter().enumerate().map(condition).collect()
}

/// The stiffness that gives a rod `ratio` of its force, against the other gauged rods.
fn remaining(quay: &Quay, mesh: &Mesh, gauge: usize, ratio: f64) -> f64 {
    let gauges = &quay.sensors.gauges;
    let rod = gauges[gauge].rod;
    let against_others = |remaining: f64| {
        let mut supports = Supports::intact(&quay.deck);
        supports.relative[rod] = remaining;
        let u = mesh.solve(&supports, quay.deck.nominal_stiffness, &mesh.forces(1.0, []));
        let stretch = |rod: usize| u[mesh.rod_nodes()[rod]];
        remaining * stretch(rod)
            / median(gauges.iter().filter(|other| other.rod != rod).map(|other| stretch(other.rod)))
    };
    let intact = against_others(1.0);
    brent(|remaining| against_others(remaining) / intact - ratio, 0.0, 1.0, 1e-6)
        .unwrap_or(ratio.max(0.0))
}
