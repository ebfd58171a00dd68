//! The annual probability that the deck passes its limit, in microseconds and to first order.
//!
//! Every rod is taken as taut, so each node moves by a sum of the loads. The nodes that come
//! nearest the limit are followed to their design points (Hasofer, Lind, Rackwitz and Fiessler).
//! With one random load, and no rod slack, this is exact.

use super::loaded_deck::{GREATEST_FORCE, LoadedDeck};
use crate::numeric::lanes::dot;
use crate::probability::normal;

/// Each load is tabulated at standard normal values within ± this, in steps of `STEP`.
const REACH: f64 = 12.0;
const STEP: f64 = 0.125;

struct Options {
    /// The nodes are ranked with each load linearised at this standard normal value.
    ranked_at: f64,
    /// So many stretches of the deck are followed, at most.
    most_modes: usize,
    /// The precision of a β, and the most steps toward it.
    tolerance: f64,
    most_steps: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { ranked_at: 3.0, most_modes: 4, tolerance: 1e-3, most_steps: 30 }
    }
}

/// The random loads of a quay.
pub(super) struct FirstOrder {
    /// Each load's force at each step.
    forces: Vec<Vec<f64>>,
    correlations: Vec<(usize, usize, f64)>,
}

/// One way to pass the limit.
struct Mode {
    beta: f64,
    /// The gradient of the displacement in the loads' standard normal values, of unit variance.
    slopes: Vec<f64>,
}

impl FirstOrder {
    pub fn new(deck: &LoadedDeck<'_>) -> Self {
        let values = (0..=(2.0 * REACH / STEP) as u32).map(|step| STEP * f64::from(step) - REACH);
        let table = |rank: usize| {
            let force = |z| deck.random[rank].force(z).clamp(-GREATEST_FORCE, GREATEST_FORCE);
            values.clone().map(force).collect()
        };
        let forces = (0..deck.random.len()).map(table).collect();
        Self { forces, correlations: deck.dependence.of_random() }
    }

    /// A load's force at a standard normal value, and its slope.
    fn force(&self, load: usize, z: f64) -> (f64, f64) {
        let (table, place) = (&self.forces[load], (z + REACH) / STEP);
        let row = (place as usize).min(table.len() - 2);
        let rise = table[row + 1] - table[row];
        (table[row] + (place - row as f64) * rise, rise / STEP)
    }

    /// The correlation matrix times `slopes`.
    fn correlated(&self, slopes: &[f64]) -> Vec<f64> {
        let mut product = slopes.to_vec();
        for &(first, second, rho) in &self.correlations {
            product[first] += rho * slopes[second];
            product[second] += rho * slopes[first];
        }
        product
    }

    /// NaN if the deck cannot be solved.
    pub fn at(&self, deck: &LoadedDeck<'_>, limit: f64, k: f64) -> f64 {
        let (options, (fixed, units)) = (Options::default(), deck.linear(k));
        if fixed[0].is_nan() {
            return f64::NAN;
        }
        let mut rooms = Vec::from_iter(fixed.iter().map(|moved| limit - moved));
        if let [unit] = &units[..] {
            return alone(deck, &rooms, unit);
        }
        let mut variances = vec![0.0; rooms.len()];
        for (load, unit) in units.iter().enumerate() {
            let (force, slope) = self.force(load, options.ranked_at);
            for ((room, variance), moved) in rooms.iter_mut().zip(&mut variances).zip(unit) {
                *room -= moved * (force - options.ranked_at * slope);
                *variance += (moved * slope).powi(2);
            }
        }
        let ranks = rooms.iter().zip(&variances).map(|(room, variance)| room / variance.sqrt());
        let ranks = Vec::from_iter(ranks);
        let is_nearest = |&node: &usize| {
            (node == 0 || ranks[node] < ranks[node - 1])
                && ranks.get(node + 1).is_none_or(|next| ranks[node] <= *next)
        };
        let mut nodes = Vec::from_iter((0..ranks.len()).filter(is_nearest));
        nodes.sort_by(|&a, &b| ranks[a].total_cmp(&ranks[b]));
        let follow = |&node: &usize| {
            let moves = Vec::from_iter(units.iter().map(|unit| unit[node]));
            self.design_point(limit - fixed[node], &moves, &options)
        };
        let mut modes = Vec::from_iter(nodes.iter().take(options.most_modes).map(follow));
        modes.sort_by(|a, b| a.beta.total_cmp(&b.beta));
        // Each mode adds what those before it do not hold, by the square of their correlation.
        let added = |(rank, mode): (usize, &Mode)| {
            let own = self.correlated(&mode.slopes);
            let shared =
                modes[..rank].iter().map(|other| dot(&own, &other.slopes)).fold(0.0, f64::max);
            normal::cdf(-mode.beta) * (1.0 - shared * shared).max(0.0)
        };
        modes.iter().enumerate().map(added).sum()
    }

    /// Of a node that has `room` left, and `moves` so far under a unit of each load.
    fn design_point(&self, room: f64, moves: &[f64], options: &Options) -> Mode {
        let mut point = vec![options.ranked_at / (moves.len() as f64).sqrt(); moves.len()];
        let mut mode = Mode { beta: f64::NAN, slopes: moves.to_vec() };
        for _ in 0..options.most_steps {
            let mut left = room;
            for (load, (slope, z)) in mode.slopes.iter_mut().zip(&point).enumerate() {
                let (force, rise) = self.force(load, *z);
                *slope = moves[load] * rise;
                left -= moves[load] * force - *slope * z;
            }
            let direction = self.correlated(&mode.slopes);
            let sd = dot(&direction, &mode.slopes).sqrt().max(f64::MIN_POSITIVE);
            mode.slopes.iter_mut().for_each(|slope| *slope /= sd);
            let before = std::mem::replace(&mut mode.beta, (left / sd).clamp(-REACH, REACH));
            if (mode.beta - before).abs() < options.tolerance {
                break;
            }
            point.iter_mut().zip(direction).for_each(|(z, own)| *z = mode.beta * own / sd);
        }
        mode
    }
}

/// Under one random load, which moves each node by `unit`.
fn alone(deck: &LoadedDeck<'_>, rooms: &[f64], unit: &[f64]) -> f64 {
    // The forces between which every node stays within the limit.
    let (mut low, mut high) = (-GREATEST_FORCE, GREATEST_FORCE);
    for (room, moved) in rooms.iter().zip(unit) {
        match *moved < 0.0 {
            true => low = low.max(room / moved),
            false => high = high.min(room / moved.abs()),
        }
    }
    let load = deck.random[0];
    if low < high { load.tails(low).below + load.tails(high).above } else { 1.0 }
}
