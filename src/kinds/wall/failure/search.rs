//! The likeliest wall given the evidence, and the likeliest one in which each member fails.
//!
//! Each is a least-squares problem, solved by Gauss and Newton's method: the standard normal values
//! and the measurements' misfits are residuals, and each margin that must hold or vanish is a stiff
//! one.

use rayon::prelude::*;

use super::case::Case;
use super::margins::{Demand, Member};
use crate::kinds::wall::design::Role;
use crate::numeric::cholesky::Cholesky;
use crate::numeric::lanes::dot;
use crate::units::YEAR;

struct Options {
    /// A margin that is out by this much costs as much as one standard deviation.
    slack: f64,
    /// The misfit of a measurement on a wall that had fallen.
    fallen: f64,
    /// The step of the finite differences.
    difference: f64,
    longest_step: f64,
    /// A search ends with a step this short.
    tolerance: f64,
    most_iterations: usize,
    most_halvings: i32,
    /// Of each limit state, so many members are followed, if they lie within so much of the first.
    most_members: usize,
    near: f64,
    /// So is any member of which one yearly law can use this share of the strength.
    in_reach: f64,
    /// More searches start this far out in the tail of the corrosion, or of the yearly loads.
    tail: f64,
    /// Two points that are nearer than this are one.
    same: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            slack: 0.01,
            fallen: 100.0,
            difference: 0.02,
            longest_step: 2.5,
            tolerance: 0.01,
            most_iterations: 30,
            most_halvings: 6,
            most_members: 3,
            near: 3.0,
            in_reach: 0.8,
            tail: 3.0,
            same: 0.7,
        }
    }
}

#[derive(Clone)]
pub(super) struct Point {
    pub at: Vec<f64>,
    /// The sum of the squared residuals.
    pub cost: f64,
    /// The gradient of each measurement's misfit.
    pub slopes: Vec<Vec<f64>>,
}

pub(super) struct Failure {
    pub member: Member,
    pub point: Point,
    /// To first order.
    pub beta: f64,
}

pub(super) struct Search<'a> {
    case: &'a Case,
    options: Options,
    /// The likeliest wall.
    pub likeliest: Point,
}

/// The misfits, the margins that were survived, then those of the `targets` at `age`.
struct Rows<'a> {
    case: &'a Case,
    targets: &'a [Member],
    age: f64,
    /// The rank of the worst year that is solved.
    year: usize,
}

impl Rows<'_> {
    fn of(&self, point: &[f64], solved: Option<&[Demand]>) -> Vec<f64> {
        let (case, wall, options) =
            (self.case, self.case.wall(point, self.year), Options::default());
        let own = if solved.is_none() { Demand::of_stages(&wall) } else { Vec::new() };
        let demands = solved.unwrap_or(&own);
        let misfits =
            case.misfits(&wall, demands).map(|own| if own.is_nan() { options.fallen } else { own });
        let targets = self.targets.iter().map(|&own| case.margin(&wall, demands, own, self.age));
        misfits
            .chain(case.survivals(&wall, demands).chain(targets).map(|own| own / options.slack))
            .collect()
    }

    /// Each row with its gradient.
    fn linearised(&self, point: &[f64]) -> Vec<(f64, Vec<f64>)> {
        let (demands, step) =
            (Demand::of_stages(&self.case.wall(point, self.year)), Options::default().difference);
        let mut rows =
            Vec::from_iter(self.of(point, Some(&demands)).into_iter().map(|own| (own, Vec::new())));
        for (rank, variable) in self.case.design.variables.iter().enumerate() {
            let mut moved = point.to_vec();
            moved[rank] += step;
            let is_strength = matches!(variable.role, Role::Strength | Role::Corrosion(_));
            for (row, value) in
                rows.iter_mut().zip(self.of(&moved, is_strength.then_some(&demands)))
            {
                row.1.push(
                    Some((value - row.0) / step).filter(|own| own.is_finite()).unwrap_or(0.0),
                );
            }
        }
        rows
    }

    /// Whether a row of that rank among so many need only stay above zero.
    fn is_floor(&self, rank: usize, count: usize) -> bool {
        (self.case.design.evidence.measured.len()..count - self.targets.len()).contains(&rank)
    }

    /// NaN if a target's wall has fallen.
    fn cost(&self, point: &[f64]) -> f64 {
        let rows = self.of(point, None);
        let residual = |(rank, &own): (usize, &f64)| {
            if self.is_floor(rank, rows.len()) { own.min(0.0) } else { own }
        };
        dot(point, point) + rows.iter().enumerate().map(residual).map(|own| own * own).sum::<f64>()
    }

    /// The least cost of the linearised rows.
    fn proposal(&self, point: &[f64], rows: &[(f64, Vec<f64>)]) -> Option<Vec<f64>> {
        // Each row is offset + gradient·x.
        let offsets =
            Vec::from_iter(rows.iter().map(|(value, gradient)| value - dot(gradient, point)));
        let counts = |at: &[f64]| {
            let is_active = |&rank: &usize| {
                !self.is_floor(rank, rows.len()) || offsets[rank] + dot(&rows[rank].1, at) < 0.0
            };
            Vec::from_iter((0..rows.len()).filter(is_active))
        };
        let (mut active, mut next) = (counts(point), point.to_vec());
        for _ in 0..=Options::default().most_halvings {
            let sum =
                |term: &dyn Fn(usize) -> f64| active.iter().map(|&rank| term(rank)).sum::<f64>();
            let entry = |i: usize, j: usize| {
                f64::from(i == j) + sum(&|rank| rows[rank].1[i] * rows[rank].1[j])
            };
            let factor = Cholesky::new(point.len(), entry)?;
            let pull = (0..point.len()).map(|i| -sum(&|rank| offsets[rank] * rows[rank].1[i]));
            next = factor.backward(factor.forward(pull.collect()));
            let after = counts(&next);
            if std::mem::replace(&mut active, after) == active {
                break;
            }
        }
        Some(next).filter(|own| own.iter().all(|each| each.is_finite()))
    }

    fn descend(&self, mut at: Vec<f64>, options: &Options) -> Point {
        let (mut cost, mut slopes) = (self.cost(&at), Vec::new());
        for _ in 0..options.most_iterations {
            let rows = self.linearised(&at);
            slopes = rows
                .iter()
                .take(self.case.design.evidence.measured.len())
                .map(|own| own.1.clone())
                .collect();
            let Some(next) = self.proposal(&at, &rows) else { break };
            let length = distance(&at, &next);
            let better = (0..=options.most_halvings).find_map(|halvings| {
                let share = (options.longest_step / length).min(1.0) * 0.5_f64.powi(halvings);
                let trial =
                    Vec::from_iter(at.iter().zip(&next).map(|(at, next)| at + share * (next - at)));
                Some((self.cost(&trial), trial)).filter(|own| own.0 < cost)
            });
            let Some((lower, trial)) = better else { break };
            let moved = distance(&at, &trial);
            (cost, at) = (lower, trial);
            if moved < options.tolerance {
                break;
            }
        }
        Point { at, cost, slopes }
    }
}

fn distance(a: &[f64], b: &[f64]) -> f64 {
    a.iter().zip(b).map(|(a, b)| (a - b).powi(2)).sum::<f64>().sqrt()
}

impl<'a> Search<'a> {
    pub fn new(case: &'a Case) -> Self {
        let (options, rows) = (Options::default(), Rows { case, targets: &[], age: 0.0, year: 0 });
        Self { likeliest: rows.descend(vec![0.0; case.dimension()], &options), case, options }
    }

    /// Of the members nearest to failing, so many `years` after the period's end, and that are
    /// `wanted`. A `thorough` search also starts in the tails.
    pub fn failures(
        &self,
        years: f64,
        wanted: impl Fn(Member) -> bool,
        thorough: bool,
    ) -> Vec<Failure> {
        let (case, options, age) = (self.case, &self.options, self.case.last_age() + years * YEAR);
        let linearised =
            |year| Rows { case, targets: &case.members, age, year }.linearised(&self.likeliest.at);
        let rows = Vec::from_iter((0..case.years.directions.len()).map(linearised));
        let linear = |(rank, &(year, most)): (usize, &(usize, f64))| {
            let (value, gradient) = &rows[year][rows[year].len() - case.members.len() + rank];
            (case.members[rank], value / dot(gradient, gradient).sqrt(), year, most)
        };
        let all = case.years.of_members.iter().enumerate().map(linear);
        let mut all = Vec::from_iter(all.filter(|own| {
            wanted(own.0) && (own.1 < f64::INFINITY || own.1 > 0.0 && own.3 > options.in_reach)
        }));
        all.sort_by(|a, b| a.1.total_cmp(&b.1));
        let is_near = |rank: usize| {
            let ahead = || all[..rank].iter().filter(|own| own.0.mode() == all[rank].0.mode());
            // Corrosion has a long tail, of which the slope at the likeliest wall says little.
            let corrodes = matches!(all[rank].0, Member::Bending { zone: Some(_), .. });
            ahead().count() < options.most_members
                && ahead().next().is_none_or(|first| all[rank].1 < first.1 + options.near)
                || all[rank].3 > options.in_reach
                || corrodes
                    && ahead().all(|own| !matches!(own.0, Member::Bending { zone: Some(_), .. }))
        };
        let near =
            Vec::from_iter((0..all.len()).filter(|&rank| is_near(rank)).map(|rank| all[rank]));
        let each = near.into_par_iter().with_max_len(1).map(|(member, linear, year, _)| {
            if linear <= 0.0 {
                return vec![Failure { member, point: self.likeliest.clone(), beta: linear }];
            }
            let from = |start: Vec<f64>| {
                let point = Rows { case, targets: &[member], age, year }.descend(start, options);
                let excess = point.cost - self.likeliest.cost;
                (!excess.is_nan()).then(|| Failure { member, beta: excess.max(0.0).sqrt(), point })
            };
            let mut found = Vec::from_iter(from(self.likeliest.at.clone()));
            let starts = if thorough || linear > options.near * options.tail {
                self.tail_starts(member, year)
            } else {
                Vec::new()
            };
            for own in starts.into_iter().filter_map(from) {
                if found.iter().all(|known| distance(&known.point.at, &own.point.at) > options.same)
                {
                    found.push(own);
                }
            }
            found
        });
        each.flatten_iter().collect()
    }

    /// Out along the member's rate of corrosion, and along each of the yearly laws that harm it most.
    fn tail_starts(&self, member: Member, year: usize) -> Vec<Vec<f64>> {
        let (variables, harm) = (&self.case.design.variables, &self.case.years.directions[year]);
        let mut yearly = Vec::from_iter(
            (0..harm.len()).filter(|&own| harm[own] != 0.0).map(|own| (own, harm[own])),
        );
        yearly.sort_by(|a, b| b.1.abs().total_cmp(&a.1.abs()));
        let rate = match member {
            Member::Bending { zone: Some(zone), .. } => {
                variables.iter().position(|own| own.role == Role::Corrosion(zone))
            }
            _ => None,
        };
        let start = |(rank, side): (usize, f64)| {
            let mut start = self.likeliest.at.clone();
            start[rank] += self.options.tail.copysign(side);
            start
        };
        rate.map(|own| (own, 1.0))
            .into_iter()
            .chain(yearly.into_iter().take(self.options.most_members))
            .map(start)
            .collect()
    }
}
