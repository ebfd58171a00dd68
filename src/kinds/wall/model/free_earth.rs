//! The classical check of a wall with one anchor: the shortest wall whose moments about the anchor
//! balance, with the active pressure behind it and the passive one in front.

use serde::Serialize;

use super::analysis::{Analysis, at_failure, moments};
use super::{FRONT, Wall};

/// The length of its elements, in metres.
const STEP: f64 = 0.01;
/// A balance is sought down to so many times the wall's length.
const REACH: f64 = 3.0;

#[derive(Serialize)]
pub(in crate::kinds::wall) struct FreeEarth {
    pub embedment_m: f64,
    pub anchor_force_kn_m: f64,
    pub max_moment_knm_m: f64,
}

impl FreeEarth {
    /// In the last stage. `None` unless there is one anchor, and some length that balances.
    pub fn of(wall: &Wall) -> Option<Self> {
        let [anchor] = &wall.anchors[..] else { return None };
        let (stage, mut longer) = (wall.last_stage(), wall.clone());
        longer.sections.last_mut()?.bottom = wall.top - REACH * (wall.top - wall.toe());
        let mut analysis = Analysis::new(&longer, STEP);
        analysis.press(stage);
        let (mesh, ground) = (&analysis.mesh, stage.sides[FRONT].ground);
        let mut forces = vec![0.0; mesh.levels.len()];
        for ((node, area), sides) in analysis.places().zip(&analysis.contacts) {
            let [passive, active] = at_failure(sides);
            forces[node] += area * (active - passive);
        }
        stage.line_loads.iter().for_each(|&[level, force]| forces[mesh.node(level)] += force);

        let mut turning = 0.0;
        let (toe, share) =
            mesh.levels.iter().zip(&forces).enumerate().find_map(|(node, (&level, force))| {
                let before = turning;
                turning += force * (anchor.level - level);
                (level < ground && before > 0.0 && turning <= 0.0)
                    .then(|| (node, before / (before - turning)))
            })?;
        // A node stands for half an element on each side, of which only this share is needed.
        forces[toe] *= share;
        let level = mesh.levels[toe] + (0.5 - share) * (mesh.levels[toe - 1] - mesh.levels[toe]);
        let pull: f64 = forces[..=toe].iter().sum();
        forces[mesh.node(anchor.level)] -= pull;
        let largest =
            moments(&mesh.levels[..=toe], &forces).into_iter().map(f64::abs).fold(0.0, f64::max);
        Some(Self {
            embedment_m: ground - level,
            anchor_force_kn_m: pull / anchor.inclination.cos() / 1e3,
            max_moment_knm_m: largest / 1e3,
        })
    }
}
