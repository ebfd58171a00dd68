//! The reliability engine, on limit states of standard normal variables.

use super::NEAR_FLOOR;
use crate::probability::{Law, Variables};
use crate::reliability::{Doubt, Error, Estimate, Method, Options, Problem};

/// Evaluations allowed for one probability, each of which may solve the deck.
const BUDGET: u64 = 200_000;
/// The coefficient of variation at which sampling stops.
const TARGET_COV: f64 = 0.015;
/// The same two, for a rough figure.
const ROUGH_BUDGET: u64 = 20_000;
const ROUGH_COV: f64 = 0.04;
/// The width of a 95 % interval, in standard errors.
const INTERVAL_WIDTH: f64 = 3.92;

pub(super) fn standard_normals(count: usize) -> Variables {
    vec![Law::normal(0.0, 1.0).expect("the standard normal law is a law"); count].into()
}

pub(super) fn sample(
    variables: usize,
    margin: impl Fn(&[f64]) -> f64 + Sync,
    seed: u64,
    method: Method,
) -> Result<Estimate, Error> {
    solve(&Problem::new(standard_normals(variables), margin), seed, method)
}

pub(super) fn solve(problem: &Problem<'_>, seed: u64, method: Method) -> Result<Estimate, Error> {
    problem.solve(&Options {
        seed,
        method,
        target_cov: TARGET_COV,
        budget: BUDGET,
        ..Options::default()
    })
}

/// Where β is wanted to about 0.01, with no second route.
pub(super) fn solve_roughly(problem: &Problem<'_>, seed: u64) -> Result<Estimate, Error> {
    let (method, target_cov, budget) = (Method::Importance, ROUGH_COV, ROUGH_BUDGET);
    problem.solve(&Options { seed, method, target_cov, budget, ..Options::default() })
}

/// The standard error of ln Pf, widened by any doubt. An upper bound errs on the safe side only.
pub(super) fn relative_error(estimate: &Estimate) -> f64 {
    let bound = estimate.doubts.contains(&Doubt::NoFailureSeen);
    match estimate.interval {
        Some([low, high]) if !bound && estimate.pf > NEAR_FLOOR => {
            (high / low).ln() / INTERVAL_WIDTH
        }
        _ => 0.0,
    }
}
