//! The true annual β of a simulated quay, from its truth files and none of the product's code.
//!
//! Units are m and kN. The deck is that of `simulate`, and the thrust keeps every rod taut.

use nalgebra::{DMatrix, DVector, Matrix2, Matrix2x4};
use serde_json::Value;
use statrs::distribution::{ContinuousCDF, Normal};

use crate::support::Folder;

const RODS: usize = 38;
const LIMIT: f64 = 0.01;
/// The crane stands at 150 m, on this rod counted from 0.
const CRANE: usize = 31;

pub struct Truth {
    /// Of the deck on its piles, at its first end, its rods and its other end.
    deck: DMatrix<f64>,
    rods: Vec<f64>,
    thrusts: Vec<f64>,
    tidal_loads: Vec<f64>,
    /// Of the logarithm of the rods' stiffness from ebb to ebb.
    log_sd: f64,
    /// Equally likely factors on that stiffness.
    seasons: Vec<f64>,
}

impl Truth {
    /// The baseline's largest tidal load is among those of the first `baseline_days`.
    pub fn of(folder: &Folder, baseline_days: usize) -> Self {
        let truth: Value = serde_json::from_str(&folder.read("truth.json")).unwrap();
        let figure = |value: &Value| value.as_f64().unwrap();
        let profile = |name: &str, mean: f64| {
            let factors = truth["service"][name].as_array().unwrap().iter();
            factors.map(|factor| mean * figure(factor)).collect()
        };
        let table = folder.read("true_tides.csv");
        let column = |rank: usize| {
            table
                .lines()
                .skip(1)
                .map(move |line| line.split(',').nth(rank).unwrap().parse().unwrap())
        };
        let tides = baseline_days * 705 / 365;
        Self {
            deck: deck(1e3 * figure(&truth["pile_row_stiffness_mn_m"])),
            rods: profile("rod_profile", 1e3 * figure(&truth["stiffness"]["mean_mn_m"])),
            thrusts: profile("thrust_profile", figure(&truth["thrust_kn"])),
            tidal_loads: profile("tidal_profile", column(2).take(tides).fold(0.0, f64::max)),
            log_sd: figure(&truth["stiffness"]["cov"]).powi(2).ln_1p().sqrt(),
            seasons: column(4).step_by(59).take(24).collect(),
        }
    }

    /// With these factors on the rods' stiffness and on the thrust.
    pub fn beta(&self, stiffness: f64, thrust: f64) -> f64 {
        let nodes = self.deck.nrows();
        let at_rods = |of: &dyn Fn(usize) -> f64| {
            DVector::from_fn(
                nodes,
                |node, _| if (1..=RODS).contains(&node) { of(node - 1) } else { 0.0 },
            )
        };
        let lasting = at_rods(&|rod| thrust * self.thrusts[rod] + self.tidal_loads[rod]);
        let crane = at_rods(&|rod| f64::from(rod == CRANE));
        // The crane's force that reaches the limit, at factors on the rods of 0.4, 0.45, and so on.
        let critical = Vec::from_iter((0..26).map(|step| {
            let factor = stiffness * (0.4 + 0.05 * f64::from(step));
            let springs = DMatrix::from_diagonal(&at_rods(&|rod| factor * self.rods[rod]));
            let matrix = (&self.deck + springs).cholesky().unwrap();
            let (moved, per_kn) = (matrix.solve(&lasting), matrix.solve(&crane));
            let room = |node: usize| match (LIMIT - moved[node], per_kn[node]) {
                (room, per_kn) if per_kn > 0.0 || room < 0.0 => room / per_kn.abs(),
                _ => f64::INFINITY,
            };
            (0..nodes).map(room).fold(f64::INFINITY, f64::min)
        }));
        // Gumbel's law, of mean 900 kN and standard deviation 320 kN.
        let scale = 320.0 * 6_f64.sqrt() / std::f64::consts::PI;
        let exceeded = |force: f64| -(-((900.0 - force) / scale - 0.577_215_7).exp()).exp_m1();
        let (mut pf, mut total) = (0.0, 0.0);
        for germ in (-160..=100).map(|step| 0.05 * f64::from(step)) {
            for season in &self.seasons {
                let factor = season * (self.log_sd * (germ - 0.5 * self.log_sd)).exp();
                let place = (factor - 0.4) / 0.05;
                let row = (place as usize).min(critical.len() - 2);
                let force =
                    critical[row] + (place - row as f64) * (critical[row + 1] - critical[row]);
                pf += (-0.5 * germ * germ).exp() * exceeded(force);
                total += (-0.5 * germ * germ).exp();
            }
        }
        -Normal::standard().inverse_cdf(pf / total)
    }
}

/// A Timoshenko beam, from the flexibility of a cantilever, with its rotations condensed out.
fn deck(pile_row: f64) -> DMatrix<f64> {
    let (bending, shear) = (4e10, 1.5e8);
    let spans = [&[1.2][..], &[4.8; RODS - 1], &[1.2]].concat();
    let nodes = spans.len() + 1;
    let mut full = DMatrix::<f64>::zeros(2 * nodes, 2 * nodes);
    for (element, &span) in spans.iter().enumerate() {
        let coupled = span * span / 2.0 / bending;
        let own = span * span * span / 3.0 / bending + span / shear;
        let stiffness = Matrix2::new(own, coupled, coupled, span / bending).try_inverse().unwrap();
        let strain = Matrix2x4::new(-1.0, -span, 1.0, 0.0, 0.0, -1.0, 0.0, 1.0);
        let block = strain.transpose() * stiffness * strain;
        let unknowns = [element, nodes + element, element + 1, nodes + element + 1];
        for (i, j) in (0..16).map(|cell| (cell / 4, cell % 4)) {
            full[(unknowns[i], unknowns[j])] += block[(i, j)];
        }
    }
    let part = |row: usize, column: usize| full.view((row, column), (nodes, nodes)).into_owned();
    let turned = part(nodes, nodes).cholesky().unwrap().solve(&part(nodes, 0));
    let mut deck = part(0, 0) - part(0, nodes) * turned;
    (1..=RODS).for_each(|node| deck[(node, node)] += pile_row);
    deck
}

#[test]
fn it_gives_the_figure_of_an_independent_program() {
    // Rods of 61.9 MN/m with no scatter, under 502 kN on each anchorage. benches/true_pf.py gives
    // this β for the same quay.
    let truth = Truth {
        deck: deck(62.9e3),
        rods: vec![61.9e3; RODS],
        thrusts: vec![400.0; RODS],
        tidal_loads: vec![102.0; RODS],
        log_sd: 0.0,
        seasons: vec![1.0],
    };
    assert!((truth.beta(1.0, 1.0) - 7.894).abs() < 0.01, "{}", truth.beta(1.0, 1.0));
}
