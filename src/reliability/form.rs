//! One search for a design point: the point of g = 0 that is nearest the origin of standard space.
//!
//! Sequential quadratic programming with a BFGS metric, whose first step is that of Hasofer, Lind,
//! Rackwitz and Fiessler. Derivatives are central differences in standard space.

use nalgebra::{DMatrix, DVector};

use super::event::Event;

const STEP: f64 = 1e-4;
const ITERATIONS: usize = 80;
/// Beyond this β, squares of probabilities underflow.
pub(super) const FURTHEST: f64 = 25.0;

/// A smooth point of the limit state whose normal passes through the origin. Only a search makes one.
#[derive(Clone, Debug)]
pub(super) struct Verified {
    position: DVector<f64>,
    /// Of unit length, towards the event.
    normal: DVector<f64>,
    slope: f64,
}

impl Verified {
    pub fn position(&self) -> &[f64] {
        self.position.as_slice()
    }

    pub fn normal(&self) -> &[f64] {
        self.normal.as_slice()
    }

    /// The length of the gradient.
    pub fn slope(&self) -> f64 {
        self.slope
    }

    pub fn beta(&self) -> f64 {
        self.normal.dot(&self.position)
    }
}

pub(super) enum Found {
    Verified(Verified),
    /// On the limit state but not verified, as at a corner: good only as a place to sample.
    Corner(Vec<f64>),
    Nothing,
}

struct Local {
    u: DVector<f64>,
    g: f64,
    gradient: DVector<f64>,
    /// Whether the slopes on both sides agree.
    smooth: bool,
}

impl Local {
    fn at(event: Event<'_>, u: DVector<f64>, g: f64) -> Option<Self> {
        let shift = |k: usize, axis| f64::from(k / 2 == axis) * [STEP, -STEP][k % 2];
        let around = event.at_points(2 * u.len(), |k, axis| u[axis] + shift(k, axis));
        let by_axis =
            |f: &dyn Fn(&[f64]) -> f64| DVector::from_iterator(u.len(), around.chunks(2).map(f));
        let gradient = by_axis(&|pair| (pair[0] - pair[1]) / (2.0 * STEP));
        let bend = by_axis(&|pair| (pair[0] + pair[1] - 2.0 * g) / STEP).amax();
        let slope = gradient.norm();
        (slope.is_normal() && g.is_finite()).then_some(Self {
            u,
            g,
            gradient,
            smooth: bend < 0.02 * slope,
        })
    }

    /// The distances from the limit state, and from the line of its normal.
    fn residuals(&self) -> (f64, f64) {
        let slope = self.gradient.norm();
        let normal = &self.gradient / slope;
        (self.g.abs() / slope, (&self.u - &normal * normal.dot(&self.u)).norm())
    }

    /// The longest of the halved steps that lowers ½|u|² + penalty·|g|. An undefined g never does.
    fn advance(&self, event: Event<'_>, step: &DVector<f64>, penalty: f64) -> Option<Self> {
        let merit = |u: &DVector<f64>, g: f64| 0.5 * u.norm_squared() + penalty * g.abs();
        let longest = (5.0 / step.norm()).min(1.0);
        let length = |k: usize| longest * 0.5_f64.powi(k as i32);
        let values = event.at_points(16, |k, axis| self.u[axis] + length(k) * step[axis]);
        let mut trials =
            values.into_iter().enumerate().map(|(k, g)| (&self.u + step * length(k), g));
        let (u, g) = trials.find(|(u, g)| merit(u, *g) < merit(&self.u, self.g))?;
        Self::at(event, u, g)
    }
}

/// Searches from `start`, and stops before the budget's count passes `until`.
pub(super) fn search(event: Event<'_>, start: &[f64], until: u64) -> Found {
    let d = start.len();
    let affordable = || event.budget.spent() + 2 * d as u64 + 17 <= until;
    let first = || Local::at(event, DVector::from_column_slice(start), event.at(start));
    let Some(mut here) = affordable().then(first).flatten() else { return Found::Nothing };
    // The inverse Hessian of the Lagrangian; absent while it is the identity.
    let mut metric: Option<DMatrix<f64>> = None;
    for _ in 0..ITERATIONS {
        let (off, askew) = here.residuals();
        if (off < 1e-8 && askew < 1e-5) || !affordable() || here.u.norm() > 1e3 {
            break;
        }
        let scaled = |v: &DVector<f64>| metric.as_ref().map_or_else(|| v.clone(), |h| h * v);
        let (to_origin, to_surface) = (scaled(&here.u), scaled(&here.gradient));
        let multiplier = (here.g - here.gradient.dot(&to_origin)) / here.gradient.dot(&to_surface);
        let step = -(to_origin + to_surface * multiplier);
        let penalty = 1.5 * multiplier.abs().max(here.u.norm() / here.gradient.norm());
        match here.advance(event, &step, penalty) {
            Some(next) => {
                // Far from the limit state, the multiplier says nothing of the curvature there.
                if off < 1.0 {
                    let moved = &next.u - &here.u;
                    let turned = &moved + (&next.gradient - &here.gradient) * multiplier;
                    update(metric.get_or_insert_with(|| DMatrix::identity(d, d)), &moved, &turned);
                }
                here = next;
            }
            None if metric.take().is_some() => {}
            None => break,
        }
    }
    let ((off, askew), slope) = (here.residuals(), here.gradient.norm());
    if here.u.norm() > FURTHEST || off > 0.3 {
        Found::Nothing
    } else if off < 1e-5 && askew < 2e-3 && here.smooth {
        Found::Verified(Verified { position: here.u, normal: here.gradient / -slope, slope })
    } else {
        Found::Corner(here.u.as_slice().to_vec())
    }
}

/// BFGS on the inverse, skipped where the curvature is not clearly positive.
fn update(inverse: &mut DMatrix<f64>, moved: &DVector<f64>, turned: &DVector<f64>) {
    let curvature = moved.dot(turned);
    if curvature > 0.01 * moved.norm_squared() {
        let image = &*inverse * turned;
        inverse.ger((1.0 + turned.dot(&image) / curvature) / curvature, moved, moved, 1.0);
        inverse.ger(-1.0 / curvature, &image, moved, 1.0);
        inverse.ger(-1.0 / curvature, moved, &image, 1.0);
    }
}
