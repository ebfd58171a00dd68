//! The years of a reference period that are worth solving.
//!
//! A year's extremes are a point in standard normal space. For one way of failing, the worst year
//! is the one that goes furthest in the direction that harms it. A load can harm one member and
//! relieve another, so there is a direction for each group of members.

use super::margins::Member;
use crate::numeric::lanes::dot;

struct Options {
    /// A harm is measured at the first of these standard normal values at which the wall stands.
    reaches: [f64; 3],
    /// A member gets a direction if one yearly law can bring it to this share of its strength.
    least_use: f64,
    /// Directions are one if their cosine is above this.
    same: f64,
    most_directions: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { reaches: [5.0, 3.0, 1.0], least_use: 0.5, same: 0.95, most_directions: 4 }
    }
}

#[derive(Default)]
pub(super) struct WorstYears {
    /// Each of length 1; a single one of zeros without any yearly extreme.
    pub directions: Vec<Vec<f64>>,
    /// For each member: the rank of its direction, and the most of its strength that one law uses.
    pub of_members: Vec<(usize, f64)>,
}

impl WorstYears {
    /// `uses(variable, value)` gives the share of each member's strength that is used with that one
    /// variable at a standard normal value; NaN once the wall has fallen.
    pub fn new(
        is_yearly: &[bool],
        members: &[Member],
        uses: impl Fn(usize, f64) -> Vec<f64>,
    ) -> Self {
        let (options, usual) = (Options::default(), uses(0, 0.0));
        let mut harms = vec![(vec![0.0; is_yearly.len()], 0.0_f64); members.len()];
        for variable in (0..is_yearly.len()).filter(|&own| is_yearly[own]) {
            for side in [1.0, -1.0] {
                let tried = options.reaches.map(|reach| (reach, uses(variable, side * reach)));
                for (member, (harm, most)) in harms.iter_mut().enumerate() {
                    let Some((reach, used)) = tried.iter().find(|own| !own.1[member].is_nan())
                    else {
                        continue;
                    };
                    let slope = (used[member] - usual[member]) / reach;
                    *most = most.max(used[member]);
                    if slope > f64::abs(harm[variable]) {
                        harm[variable] = side * slope;
                    }
                }
            }
        }
        let unit = |own: &[f64]| Vec::from_iter(own.iter().map(|each| each / dot(own, own).sqrt()));
        let mut order = Vec::from_iter(harms.iter().filter(|own| dot(&own.0, &own.0).is_normal()));
        order.sort_by(|a, b| b.1.total_cmp(&a.1));
        let mut directions: Vec<Vec<f64>> = Vec::new();
        for (harm, most) in order {
            let is_new = directions.iter().all(|known| dot(known, &unit(harm)) < options.same);
            if directions.is_empty()
                || is_new
                    && *most >= options.least_use
                    && directions.len() < options.most_directions
            {
                directions.push(unit(harm));
            }
        }
        if directions.is_empty() {
            let each = Vec::from_iter(is_yearly.iter().map(|&own| f64::from(own)));
            directions.push(if is_yearly.contains(&true) { unit(&each) } else { each });
        }
        let nearest = |harm: &[f64]| {
            (0..directions.len())
                .rev()
                .max_by(|&a, &b| dot(&directions[a], harm).total_cmp(&dot(&directions[b], harm)))
                .unwrap_or(0)
        };
        Self { of_members: harms.iter().map(|own| (nearest(&own.0), own.1)).collect(), directions }
    }
}
