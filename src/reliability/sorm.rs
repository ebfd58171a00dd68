//! The second-order correction of a verified design point (Hohenbichler and Rackwitz, 1988).

use nalgebra::{DMatrix, DVector};

use super::event::Event;
use super::form::Verified;
use crate::probability::normal;

const STEP: f64 = 5e-3;
/// As 1 + ψ·κ nears zero the formula grows without bound, which the probability does not.
const FLATTEST: f64 = 0.02;

pub(super) fn cost(dimension: usize) -> u64 {
    (dimension * (dimension + 1) + 1) as u64
}

/// The corrected β, or `None` where the formula does not hold.
pub(super) fn beta(event: Event<'_>, point: &Verified) -> Option<f64> {
    let (u, d) = (point.position(), event.dimension());
    let pairs: Vec<_> = (0..d).flat_map(|i| (0..=i).map(move |j| (i, j))).collect();
    let centre = event.at(u);
    let values = event.at_points(2 * pairs.len(), |k, axis| {
        let (i, j) = pairs[k / 2];
        u[axis] + f64::from(axis == i || axis == j) * [STEP, -STEP][k % 2]
    });
    let bend = |i: usize, j: usize| {
        let k = i.max(j) * (i.max(j) + 1) + 2 * i.min(j);
        (values[k] + values[k + 1] - 2.0 * centre) / (STEP * STEP * point.slope())
    };
    let hessian = DMatrix::from_fn(d, d, |i, j| {
        if i == j { bend(i, i) } else { 0.5 * (bend(i, j) - bend(i, i) - bend(j, j)) }
    });
    if !hessian.iter().all(|h| h.is_finite()) {
        return None;
    }
    let normal = DVector::from_column_slice(point.normal());
    let tangent = DMatrix::identity(d, d) - &normal * normal.transpose();
    let curvatures = (&tangent * hessian * &tangent).symmetric_eigenvalues();
    // The formula is for the side of the limit state that does not hold the origin.
    let (side, distance) = (point.beta().signum(), point.beta().abs());
    let mut p = normal::cdf(-distance);
    let hazard = normal::pdf(distance) / p;
    for curvature in &curvatures {
        p /= Some(1.0 + side * hazard * curvature).filter(|&term| term > FLATTEST)?.sqrt();
    }
    (p > 0.0 && p < 1.0).then(|| side * normal::beta(p))
}
