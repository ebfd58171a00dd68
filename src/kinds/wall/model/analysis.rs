//! The wall taken through its stages, each from the pressures that the one before has left.

use super::equilibrium::{Loading, Spring};
use super::mesh::Mesh;
use super::soil::Coefficients;
use super::{BACK, FRONT, Stage, Wall};
use crate::numeric::banded::Banded;

/// The longest element, in metres.
pub(in crate::kinds::wall) const STEP: f64 = 0.1;
/// The force of an anchor that does not yield is kept under this, in N/m, so that sums stay finite.
const BOUNDLESS: f64 = 1e11;
/// The direction in which the soil of each side pushes.
const PUSH: [f64; 2] = [1.0, -1.0];

/// One side of the wall, at one end of an element.
#[derive(Clone, Copy, Default)]
pub(in crate::kinds::wall) struct Contact {
    /// The part of the element that lies under the ground.
    pub buried: f64,
    /// Effective, and vertical.
    stress: f64,
    /// Effective, and horizontal.
    pub pressure: f64,
    /// Its active and its passive value.
    pub limits: [f64; 2],
    pub water: f64,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::kinds::wall) enum Ending {
    Stands,
    Collapses,
    /// No equilibrium was found, though one should exist. It never counts as standing.
    Unsolved,
}

pub(in crate::kinds::wall) struct Analysis<'a> {
    wall: &'a Wall,
    pub mesh: Mesh,
    beam: Banded<4>,
    soils: Vec<Coefficients>,
    anchors_yield: bool,
    /// The stages that have been gone through.
    done: usize,
    /// For the top and then the bottom of each element.
    pub contacts: Vec<[Contact; 2]>,
    /// The force on each node that the beam carries.
    carried: Vec<f64>,
    pub displacements: Vec<f64>,
    pub anchor_forces: Vec<f64>,
    /// The least margin against collapse so far, from −1 to 1.
    pub stability: f64,
}

impl<'a> Analysis<'a> {
    pub fn new(wall: &'a Wall, step: f64) -> Self {
        let mesh = Mesh::new(wall, step);
        Self {
            wall,
            beam: mesh.stiffness(wall),
            soils: wall.layers.iter().map(Coefficients::of).collect(),
            anchors_yield: true,
            done: 0,
            contacts: vec![Default::default(); 2 * mesh.elements.len()],
            carried: vec![0.0; mesh.levels.len()],
            displacements: vec![0.0; mesh.levels.len()],
            anchor_forces: vec![0.0; wall.anchors.len()],
            stability: 1.0,
            mesh,
        }
    }

    /// For a limit state: an anchor whose force stops at its capacity would never exceed it.
    pub fn without_yield(self) -> Self {
        Self { anchors_yield: false, ..self }
    }

    /// The node of each of the [`Self::contacts`], and the area that it presses on.
    pub fn places(&self) -> impl Iterator<Item = (usize, f64)> {
        let ends =
            |(rank, own): (usize, &super::mesh::Element)| [(rank, own.area), (rank + 1, own.area)];
        self.mesh.elements.iter().enumerate().flat_map(ends)
    }

    /// Changes the ground, the water and the surcharges, while the wall is held still.
    pub(super) fn press(&mut self, stage: &Stage) {
        let wall = self.wall;
        for (side, own) in stage.sides.iter().enumerate() {
            let mut total = own.overburden(wall, side);
            let ends = self.mesh.levels.windows(2).zip(self.contacts.chunks_exact_mut(2));
            for (element, (levels, contacts)) in self.mesh.elements.iter().zip(ends) {
                let (layer, soil) = (element.layers[side], &self.soils[element.layers[side]]);
                let buried = ((own.ground - levels[1]) / (levels[0] - levels[1])).clamp(0.0, 1.0);
                let totals = [total, total + own.weight(&wall.layers[layer], levels[0], levels[1])];
                total = totals[1];
                for (end, contact) in contacts.iter_mut().map(|own| &mut own[side]).enumerate() {
                    let water = own.pore_pressure(levels[end], wall.water_weight);
                    if buried == 0.0 {
                        *contact = Contact { water, ..Contact::default() };
                        continue;
                    }
                    let stress = (totals[end] - water).max(0.0);
                    let limits = soil.limits(stress);
                    let pressure = contact.pressure + soil.at_rest * (stress - contact.stress);
                    let pressure = pressure.max(limits[0]).min(limits[1]);
                    *contact = Contact { buried, stress, pressure, limits, water };
                }
            }
        }
    }

    /// Goes through one more stage. Only [`Self::stability`] means anything unless the wall stands.
    pub fn advance(&mut self, stage: &Stage) -> Ending {
        self.press(stage);
        let mut loads = vec![0.0; self.carried.len()];
        let mut springs = Vec::with_capacity(2 * self.contacts.len() + self.anchor_forces.len());
        for (rank, ((node, area), sides)) in self.places().zip(&self.contacts).enumerate() {
            loads[node] += area * (sides[BACK].water - sides[FRONT].water);
            for (side, contact) in sides.iter().enumerate().filter(|own| own.1.buried > 0.0) {
                let (area, push) = (area * contact.buried, area * contact.buried * PUSH[side]);
                springs.push(Spring {
                    node,
                    force: push * contact.pressure,
                    stiffness: area * self.mesh.elements[rank / 2].subgrades[side][rank % 2],
                    limits: [push * contact.limits[side], push * contact.limits[1 - side]],
                });
            }
        }
        stage.line_loads.iter().for_each(|&[level, force]| loads[self.mesh.node(level)] += force);
        let (of_soil, mut placed) = (springs.len(), Vec::new());
        for (rank, anchor) in self.wall.anchors.iter().enumerate() {
            let (node, cos) = (self.mesh.node(anchor.level), anchor.inclination.cos());
            let capacity = anchor.capacity.filter(|_| self.anchors_yield).unwrap_or(BOUNDLESS);
            match anchor.prestress.filter(|_| self.done == anchor.first_stage) {
                _ if self.done < anchor.first_stage => {}
                Some(force) => {
                    self.anchor_forces[rank] = force.max(0.0);
                    loads[node] -= cos * force.max(0.0);
                }
                None => {
                    placed.push((rank, cos));
                    springs.push(Spring {
                        node,
                        force: -cos * self.anchor_forces[rank],
                        stiffness: cos * cos * anchor.stiffness.max(1.0),
                        limits: [-cos * capacity.max(0.0), 0.0],
                    });
                }
            }
        }
        self.done += 1;
        let loading = Loading { loads, springs };
        self.stability = self.stability.min(loading.stability(&self.mesh.levels));
        if self.stability <= 0.0 {
            return Ending::Collapses;
        }
        let Some(moved) = loading.solve(&self.beam, &mut self.carried) else {
            return Ending::Unsolved;
        };
        for ((rank, cos), spring) in placed.into_iter().zip(&loading.springs[of_soil..]) {
            self.anchor_forces[rank] = (spring.force_after(moved[spring.node]) / cos).abs();
        }
        for (rank, sides) in self.contacts.iter_mut().enumerate() {
            for (side, Contact { pressure, limits, .. }) in sides.iter_mut().enumerate() {
                let subgrade = self.mesh.elements[rank / 2].subgrades[side][rank % 2];
                let relief = PUSH[side] * subgrade * moved[rank / 2 + rank % 2];
                *pressure = (*pressure - relief).max(limits[0]).min(limits[1]);
            }
        }
        self.displacements.iter_mut().zip(moved).for_each(|(total, own)| *total += own);
        Ending::Stands
    }

    /// At each node. It is positive where the front face is in tension, as in the span.
    pub fn moments(&self) -> Vec<f64> {
        moments(&self.mesh.levels, &self.carried)
    }

    /// The moment of the passive pressure in front, and that of the active one behind with the
    /// water and the line loads.
    ///
    /// They are taken about the anchor; with several, about the lowest and on the wall below it;
    /// and without any, about the toe.
    pub fn passive_moments(&self, stage: &Stage) -> [f64; 2] {
        let placed = || self.wall.anchors.iter().filter(|own| own.first_stage < self.done);
        let (lowest, count) = (placed().map(|own| own.level).reduce(f64::min), placed().count());
        let arm = |level: f64| match lowest {
            None => level - self.wall.toe(),
            Some(anchor) if count == 1 => anchor - level,
            Some(anchor) => (anchor - level).max(0.0),
        };
        let mut sums =
            [0.0, stage.line_loads.iter().map(|&[level, force]| force * arm(level)).sum()];
        for ((node, area), sides) in self.places().zip(&self.contacts) {
            let (lever, own) = (area * arm(self.mesh.levels[node]), at_failure(sides));
            sums = [sums[0] + lever * own[0], sums[1] + lever * own[1]];
        }
        sums
    }
}

/// The passive pressure in front, and the active one behind with the water's.
pub(super) fn at_failure([back, front]: &[Contact; 2]) -> [f64; 2] {
    [front.buried * front.limits[1], back.buried * back.limits[0] + back.water - front.water]
}

/// The bending moments under `forces` at some `levels`, downward.
pub(super) fn moments(levels: &[f64], forces: &[f64]) -> Vec<f64> {
    let (mut shear, mut moment, mut above) = (0.0, 0.0, levels[0]);
    let next = |(&level, force): (&f64, &f64)| {
        moment -= shear * (above - level);
        (shear, above) = (shear + force, level);
        moment
    };
    levels.iter().zip(forces).map(next).collect()
}
