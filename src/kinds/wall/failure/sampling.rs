//! Importance sampling around the points that the search has found. One solve of the wall serves
//! every limit state, and every later age.

use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

use super::case::Case;
use super::margins::Demand;
use super::search::Point;
use crate::kinds::wall::model::analysis::Ending;
use crate::numeric::cholesky::Cholesky;
use crate::numeric::lanes::dot;
use crate::numeric::random::stream;
use crate::numeric::statistics::log_sum;

/// The draws of one random stream.
pub(super) const BATCH: usize = 64;
/// A point's draws are narrowed by these parts of what the measurements say there, since a curved
/// ridge is wider than its tangent. Each has its share of the draws.
const NARROWINGS: [(f64, f64); 2] = [(0.6, 0.8), (0.05, 0.2)];

/// A normal law around one point.
struct Component {
    log_share: f64,
    centre: Vec<f64>,
    /// Its precision is the identity, plus the outer product of each of these.
    slopes: Vec<Vec<f64>>,
    factor: Cholesky,
    log_scale: f64,
}

#[derive(Default)]
pub(super) struct Proposal {
    components: Vec<Component>,
}

impl Proposal {
    /// `share` is on any scale.
    pub fn add(&mut self, share: f64, point: &Point) {
        let narrowings = if point.slopes.is_empty() { &[(0.0, 1.0)] } else { &NARROWINGS[..] };
        for &(narrowing, part) in narrowings {
            let scaled =
                |own: &Vec<f64>| Vec::from_iter(own.iter().map(|slope| slope * narrowing.sqrt()));
            let slopes = Vec::from_iter(point.slopes.iter().map(scaled));
            let entry = |i: usize, j: usize| {
                f64::from(i == j) + slopes.iter().map(|own| own[i] * own[j]).sum::<f64>()
            };
            if let Some(factor) = Cholesky::new(point.at.len(), entry) {
                let (log_share, log_scale) = ((share * part).ln(), 0.5 * factor.log_determinant());
                self.components.push(Component {
                    log_share,
                    centre: point.at.clone(),
                    slopes,
                    factor,
                    log_scale,
                });
            }
        }
    }

    /// Up to a constant.
    fn log_density(&self, point: &[f64]) -> f64 {
        let of = |own: &Component| {
            let gap = Vec::from_iter(point.iter().zip(&own.centre).map(|(u, centre)| u - centre));
            let square = dot(&gap, &gap)
                + own.slopes.iter().map(|slope| dot(slope, &gap).powi(2)).sum::<f64>();
            own.log_share + own.log_scale - 0.5 * square
        };
        log_sum(Vec::from_iter(self.components.iter().map(of)).into_iter())
    }

    /// The draws of these streams. `least` is the cost of the likeliest wall, which scales the weights.
    pub fn draw(&self, case: &Case, least: f64, streams: std::ops::Range<usize>) -> Vec<Draw> {
        let total: f64 = self.components.iter().map(|own| own.log_share.exp()).sum();
        let batch = |index: usize| {
            let mut random = stream(case.criteria.seed, index as u64);
            (0..BATCH).filter_map(move |_| {
                let mut left = total * random.random::<f64>();
                let own = self.components.iter().find(|own| {
                    left -= own.log_share.exp();
                    left <= 0.0
                })?;
                let gap = own
                    .factor
                    .backward(own.centre.iter().map(|_| random.sample(StandardNormal)).collect());
                let point =
                    Vec::from_iter(own.centre.iter().zip(gap).map(|(centre, gap)| centre + gap));
                let log_weight = 0.5 * (least - dot(&point, &point)) - self.log_density(&point);
                Draw::new(case, point, log_weight)
            })
        };
        streams.into_par_iter().flat_map_iter(batch).collect()
    }
}

/// One wall that agrees with the evidence.
pub(super) struct Draw {
    pub point: Vec<f64>,
    pub weight: f64,
    /// Within the reference period: in an anchor, in bending, by the passive wedge, and in any way.
    pub fails: [bool; 4],
    /// The age from which its worst year brings it down.
    pub fails_from: f64,
    /// Minus the logarithm of the chance that a period's worst year is no worse than its own.
    pub severity: Option<f64>,
    pub is_unsolved: bool,
}

impl Draw {
    fn new(case: &Case, point: Vec<f64>, log_weight: f64) -> Option<Self> {
        let mut draw = Self {
            point,
            weight: 0.0,
            fails: [false; 4],
            fails_from: f64::INFINITY,
            severity: None,
            is_unsolved: false,
        };
        for year in 0..case.years.directions.len() {
            let wall = case.wall(&draw.point, year);
            let demands = Demand::of_stages(&wall);
            let last = &demands[demands.len() - 1];
            // A wall that was not solved is not ruled out by the evidence, and fails.
            draw.is_unsolved |= last.ending == Ending::Unsolved;
            if !draw.is_unsolved && !case.survivals(&wall, &demands).all(|margin| margin > 0.0) {
                return None;
            }
            let misfit: f64 = case
                .misfits(&wall, &demands)
                .filter(|own| !own.is_nan())
                .map(|own| own * own)
                .sum();
            draw.weight = (log_weight - 0.5 * misfit).exp();
            for &member in &case.members {
                let holds = |age: f64| case.margin(&wall, &demands, member, age) > 0.0;
                if !holds(case.last_age()) {
                    member.mode().into_iter().for_each(|mode| draw.fails[mode as usize] = true);
                    draw.fails[3] = true;
                }
                let from = if holds(0.0) { last.age_at_failure(&wall, member) } else { 0.0 };
                if from < draw.fails_from {
                    (draw.fails_from, draw.severity) =
                        (from, case.severity(&draw.point, year).map(|own| own.count()));
                }
            }
        }
        Some(draw)
    }
}

/// The weighted share of the draws that are `counted`, and its coefficient of variation.
pub(super) fn share(draws: &[Draw], counted: impl Fn(&Draw) -> bool) -> (f64, f64) {
    let total: f64 = draws.iter().map(|own| own.weight).sum();
    let share = draws.iter().filter(|own| counted(own)).map(|own| own.weight).sum::<f64>() / total;
    let error = |own: &Draw| (own.weight / total * (f64::from(counted(own)) / share - 1.0)).powi(2);
    let cov = if share > 0.0 { draws.iter().map(error).sum::<f64>().sqrt() } else { f64::INFINITY };
    (share, cov)
}
