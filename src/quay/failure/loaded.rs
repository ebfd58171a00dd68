//! The deck under its lasting load and the engineer's loads, at a given stiffness of the rods.

use crate::quay::deck::{Mesh, Supports};
use crate::quay::loads::Load;
use crate::quay::model::Quay;

pub(crate) struct Loaded<'a> {
    pub mesh: Mesh,
    pub supports: &'a Supports,
    /// The loads that vary, in the file's order.
    pub random: Vec<&'a Load>,
    /// Nodal forces of all that does not vary, then of each random load at unit intensity.
    fixed: Vec<f64>,
    units: Vec<Vec<f64>>,
}

impl<'a> Loaded<'a> {
    pub fn new(quay: &'a Quay, supports: &'a Supports, per_anchorage: f64) -> Self {
        let mesh =
            Mesh::new(&quay.deck, quay.loads.iter().flat_map(|load| &load.feet).map(|foot| foot.0));
        let (random, constant): (Vec<&Load>, Vec<&Load>) =
            quay.loads.iter().partition(|load| load.is_random());
        let points = constant
            .iter()
            .flat_map(|load| load.feet.iter().map(|(at, share)| (*at, share * load.force(0.0))));
        let fixed = mesh.forces(per_anchorage, points);
        let units = random.iter().map(|load| mesh.forces(0.0, load.feet.iter().copied())).collect();
        Self { mesh, supports, random, fixed, units }
    }

    /// The force of each random load at its standard normal value.
    pub fn forces(&self, standard: &[f64]) -> Vec<f64> {
        self.random.iter().zip(standard).map(|(load, &u)| load.force(u)).collect()
    }

    /// Nodal displacements, given the force of each random load. A negative `k` counts as 0.
    pub fn displacements(&self, k: f64, forces: &[f64]) -> Vec<f64> {
        self.mesh.solve(self.supports, k.max(0.0), &combined(&self.fixed, &self.units, forces))
    }

    pub fn largest(&self, k: f64, forces: &[f64]) -> f64 {
        largest(&self.displacements(k, forces))
    }

    /// [`Self::largest`] for many loads at one stiffness, with no solve while every rod is taut.
    pub fn largest_at(&self, k: f64) -> impl Fn(&[f64]) -> f64 + Sync + '_ {
        let linear = self.mesh.all_taut(self.supports, k);
        let fixed = linear.displacements(&self.fixed);
        let units: Vec<_> = self.units.iter().map(|unit| linear.displacements(unit)).collect();
        move |forces| {
            let u = combined(&fixed, &units, forces);
            let taut = self.mesh.rod_nodes().iter().all(|&node| u[node] >= 0.0);
            if taut { largest(&u) } else { self.largest(k, forces) }
        }
    }
}

fn combined(fixed: &[f64], units: &[Vec<f64>], forces: &[f64]) -> Vec<f64> {
    let mut sum = fixed.to_vec();
    for (unit, force) in units.iter().zip(forces) {
        sum.iter_mut().zip(unit).for_each(|(sum, unit)| *sum += force * unit);
    }
    sum
}

/// NaN if the deck could not be solved, for then every node is.
fn largest(displacements: &[f64]) -> f64 {
    displacements.iter().copied().fold(f64::NAN, f64::max)
}
