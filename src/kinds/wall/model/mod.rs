//! One metre of wall on elasto-plastic springs, with every quantity at one value.
//!
//! Levels go up. Displacements and loads are positive toward the water, which is in front.

pub(super) mod analysis;
mod equilibrium;
pub(super) mod free_earth;
mod mesh;
mod soil;
#[cfg(test)]
mod tests;

/// The rank of each side of the wall, wherever there is one thing for each.
pub(super) const BACK: usize = 0;
pub(super) const FRONT: usize = 1;

#[derive(Clone, Default)]
pub(super) struct Wall {
    pub top: f64,
    pub water_weight: f64,
    /// Downward, to the toe.
    pub sections: Vec<Section>,
    /// Downward, on each side.
    pub layers: Vec<Layer>,
    pub anchors: Vec<Anchor>,
    pub zones: Vec<Zone>,
    pub stages: Vec<Stage>,
    /// The factor θ on the effects in the anchors, in bending, and on the passive wedge.
    pub model_errors: [f64; 3],
    /// How far the water behind stands above the sea in the last stage, if that is measured.
    pub head: Option<f64>,
}

#[derive(Clone, Default)]
pub(super) struct Section {
    pub bottom: f64,
    pub bending_stiffness: f64,
    /// The part of the width on which soil and water act.
    pub width_share: f64,
    pub modulus: f64,
    pub thickness: f64,
    pub yield_strength: f64,
}

#[derive(Clone, Default)]
pub(super) struct Layer {
    /// Whether it lies on each side.
    pub sides: [bool; 2],
    pub top: f64,
    pub unit_weight: f64,
    pub saturated_unit_weight: f64,
    pub cohesion: f64,
    pub friction: f64,
    /// δ is this angle, plus that ratio times φ.
    pub wall_friction: f64,
    pub wall_friction_ratio: f64,
    /// Ka, K0 and Kp, where they are stated.
    pub coefficients: [Option<f64>; 3],
    pub subgrade: f64,
    pub subgrade_bottom: Option<f64>,
}

/// A row of anchors. Its forces are along its axis, for a metre of wall.
#[derive(Clone, Default)]
pub(super) struct Anchor {
    pub level: f64,
    pub stiffness: f64,
    /// Absent if it never yields.
    pub capacity: Option<f64>,
    pub inclination: f64,
    /// Counted from 0.
    pub first_stage: usize,
    pub prestress: Option<f64>,
}

/// A height over which the steel corrodes.
#[derive(Clone, Default)]
pub(super) struct Zone {
    pub top: f64,
    pub bottom: f64,
    /// Of both faces together.
    pub rate: f64,
}

#[derive(Clone, Default)]
pub(super) struct Stage {
    pub sides: [Side; 2],
    /// Each one's level and force.
    pub line_loads: Vec<[f64; 2]>,
}

#[derive(Clone, Default)]
pub(super) struct Side {
    pub ground: f64,
    pub water: f64,
    /// Whether the ground, and the water, are those of the stage before.
    pub carries_over: [bool; 2],
    pub surcharge: f64,
    /// Levels, downward, each with its head.
    pub heads: Vec<[f64; 2]>,
}

impl Wall {
    pub fn toe(&self) -> f64 {
        self.sections.last().map_or(self.top, |own| own.bottom)
    }

    pub fn last_stage(&self) -> &Stage {
        &self.stages[self.stages.len() - 1]
    }

    /// Fills in the ground and the water that a stage leaves as they were.
    pub fn carry_over(&mut self) {
        for stage in 1..self.stages.len() {
            for side in [BACK, FRONT] {
                let Side { ground, water, .. } = self.stages[stage - 1].sides[side];
                let own = &mut self.stages[stage].sides[side];
                own.ground = if own.carries_over[0] { ground } else { own.ground };
                own.water = if own.carries_over[1] { water } else { own.water };
            }
        }
    }

    /// The rank of the section at a level.
    pub fn section_at(&self, level: f64) -> usize {
        self.sections.iter().position(|own| own.bottom <= level).unwrap_or(self.sections.len() - 1)
    }

    pub fn zone_at(&self, level: f64) -> Option<usize> {
        self.zones.iter().position(|own| (own.bottom..=own.top).contains(&level))
    }

    /// The layers of one side, downward, with their ranks.
    pub fn layers_on(&self, side: usize) -> impl DoubleEndedIterator<Item = (usize, &Layer)> {
        self.layers.iter().enumerate().filter(move |own| own.1.sides[side])
    }
}
