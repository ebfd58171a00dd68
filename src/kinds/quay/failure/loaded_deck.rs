//! The deck in one state, under the engineer's loads, at a given value of the law of the stiffness.

use std::sync::Arc;

use crate::kinds::quay::deck::Mesh;
use crate::kinds::quay::loads::{Dependence, Load};
use crate::kinds::quay::model::{Changes, Quay};
use crate::kinds::quay::state::State;

/// No deck stands a greater force, N; heavy tails are cut there to keep the solve finite.
pub(super) const GREATEST_FORCE: f64 = 1e13;

pub(crate) struct LoadedDeck<'a> {
    pub mesh: Arc<Mesh>,
    pub state: State,
    /// The loads that vary, in the file's order.
    pub random: Vec<&'a Load>,
    pub dependence: &'a Dependence,
    /// Nodal forces of the file's fixed loads; of those and the state's together; and of each
    /// random load at unit intensity.
    given: Arc<[f64]>,
    fixed: Vec<f64>,
    units: Arc<[Vec<f64>]>,
}

impl<'a> LoadedDeck<'a> {
    pub fn new(quay: &'a Quay, state: State) -> Self {
        Self::under(quay, quay.changes.as_ref(), state)
    }

    /// With the loads as these `changes` have them.
    pub fn under(quay: &'a Quay, changes: Option<&Changes>, state: State) -> Self {
        let mesh = Mesh::new(
            &quay.deck,
            quay.loads.iter().flat_map(|load| &load.feet).map(|foot| foot.at),
        );
        let feet = |(rank, load): (usize, &'a Load), force: f64| {
            let force = force * changes.map_or(1.0, |own| own.asked.factor_on(rank));
            load.feet.iter().map(move |foot| (foot.at, foot.share * force))
        };
        let (random, constant): (Vec<_>, Vec<_>) =
            quay.loads.iter().enumerate().partition(|(_, load)| load.is_random());
        let points = constant.iter().flat_map(|&own| feet(own, own.1.force(0.0)));
        let given: Arc<[f64]> = mesh.forces(0.0, points).into();
        let units = random.iter().map(|&own| mesh.forces(0.0, feet(own, 1.0))).collect();
        Self {
            fixed: fixed(&mesh, &given, &state),
            mesh: Arc::new(mesh),
            state,
            random: random.into_iter().map(|(_, load)| load).collect(),
            dependence: &quay.dependence,
            given,
            units,
        }
    }

    /// The same deck and loads in another state.
    pub fn in_state(&self, state: State) -> Self {
        let (mesh, given, units) = (self.mesh.clone(), self.given.clone(), self.units.clone());
        Self {
            fixed: fixed(&mesh, &given, &state),
            mesh,
            state,
            random: self.random.clone(),
            dependence: self.dependence,
            given,
            units,
        }
    }

    /// Whether the random loads are too many to integrate by quadrature.
    pub fn needs_sampling(&self) -> bool {
        self.random.len() > 2
    }

    /// The force of each random load, from as many independent standard normal values.
    pub fn forces(&self, standard: &[f64]) -> Vec<f64> {
        let mut forces = self.dependence.couple(standard);
        for (u, load) in forces.iter_mut().zip(&self.random) {
            *u = load.force(*u).clamp(-GREATEST_FORCE, GREATEST_FORCE);
        }
        forces
    }

    /// Nodal displacements, given the force of each random load.
    pub fn displacements(&self, k: f64, forces: &[f64]) -> Vec<f64> {
        self.mesh.solve(
            &self.state.supports,
            self.state.stiffness(k),
            &combined(&self.fixed, &self.units, forces),
        )
    }

    pub fn largest(&self, k: f64, forces: &[f64]) -> f64 {
        largest(&self.displacements(k, forces))
    }

    /// While every rod is taut: the nodal displacements under the fixed loads, and under a unit of
    /// each random one.
    pub fn linear(&self, k: f64) -> (Vec<f64>, Vec<Vec<f64>>) {
        let linear = self.mesh.all_taut(&self.state.supports, self.state.stiffness(k));
        let units = self.units.iter().map(|unit| linear.displacements(unit));
        (linear.displacements(&self.fixed), units.collect())
    }

    /// [`Self::largest`] for many loads at one stiffness, with no solve while every rod is taut.
    pub fn largest_at(&self, k: f64) -> impl Fn(&[f64]) -> f64 + Sync + '_ {
        let (fixed, units) = self.linear(k);
        move |forces| {
            let u = combined(&fixed, &units, forces);
            let taut = self.mesh.rod_nodes().iter().all(|&node| u[node] >= 0.0);
            if taut { largest(&u) } else { self.largest(k, forces) }
        }
    }
}

fn fixed(mesh: &Mesh, given: &[f64], state: &State) -> Vec<f64> {
    combined(given, &[mesh.anchorage_forces(state.loads.iter().copied())], &[1.0])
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
