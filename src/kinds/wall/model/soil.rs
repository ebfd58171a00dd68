//! The stresses in the soil on one side, and the coefficients of its pressure on the wall.

use super::{Layer, Side, Wall};

/// A friction angle that is drawn is kept within these, in radians: 0° and 60°.
const FRICTIONS: [f64; 2] = [1e-9, std::f64::consts::FRAC_PI_3];

/// Of the horizontal pressure.
#[derive(Clone, Copy)]
pub(super) struct Coefficients {
    pub active: f64,
    pub at_rest: f64,
    pub passive: f64,
    /// What the cohesion takes from the active pressure, and adds to the passive one.
    cohesion: [f64; 2],
}

impl Coefficients {
    /// Kötter's, on curved slip surfaces: Coulomb's plane overstates the passive pressure.
    pub fn of(layer: &Layer) -> Self {
        let friction = layer.friction.clamp(FRICTIONS[0], FRICTIONS[1]);
        let wall =
            (layer.wall_friction + layer.wall_friction_ratio * friction).clamp(0.0, friction);
        let (sin, tan) = (friction.sin(), friction.tan());
        let angle = (wall.sin() / sin).min(1.0).asin();
        let [less, more] = [angle - wall, angle + wall];
        let [active, at_rest, passive] = layer.coefficients.map(|own| own.map(|k| k.max(0.0)));
        let active = active.unwrap_or((1.0 - sin * less.cos()) / (1.0 + sin) * (-less * tan).exp());
        let passive =
            passive.unwrap_or((1.0 + sin * more.cos()) / (1.0 - sin) * (more * tan).exp());
        let passive = passive.max(active);
        let cohesion = [active, passive].map(|k| 2.0 * layer.cohesion.max(0.0) * k.sqrt());
        Self { active, at_rest: at_rest.unwrap_or(1.0 - sin), passive, cohesion }
    }

    /// The active and the passive pressure under an effective vertical stress.
    pub fn limits(&self, stress: f64) -> [f64; 2] {
        [
            (self.active * stress - self.cohesion[0]).max(0.0),
            self.passive * stress + self.cohesion[1],
        ]
    }
}

impl Side {
    pub(super) fn pore_pressure(&self, level: f64, water_weight: f64) -> f64 {
        let [mut above, mut head] = [self.water; 2];
        for &[next, next_head] in &self.heads {
            if level >= above {
                break;
            } else if next < above {
                head += (next_head - head) * ((above - level) / (above - next)).min(1.0);
                above = next;
            }
        }
        water_weight * (head - level).max(0.0)
    }

    /// The weight of a layer's soil between two levels.
    pub(super) fn weight(&self, layer: &Layer, top: f64, bottom: f64) -> f64 {
        let top = top.min(self.ground).max(bottom);
        let table = self.water.clamp(bottom, top);
        layer.unit_weight.max(0.0) * (top - table)
            + layer.saturated_unit_weight.max(0.0) * (table - bottom)
    }

    /// The total vertical stress from the surcharge, the free water and the soil above the wall.
    pub(super) fn overburden(&self, wall: &Wall, side: usize) -> f64 {
        let (mut bottom, mut total) = (f64::NEG_INFINITY, self.surcharge.max(0.0));
        let first = wall.layers_on(side).next().map(|own| own.0);
        for (rank, layer) in wall.layers_on(side).rev() {
            let top = if Some(rank) == first { f64::INFINITY } else { layer.top };
            total += self.weight(layer, top, bottom.max(wall.top));
            bottom = top;
        }
        total + wall.water_weight * (self.water - self.ground).max(0.0)
    }
}
