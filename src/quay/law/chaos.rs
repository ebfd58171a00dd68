//! An increasing Hermite chaos y = Σ cᵢ·Heᵢ(ξ), with its inverse and density.
//!
//! The density is φ(ξ)/y′(ξ), so a flat spot on a sample would make the likelihood infinite. The
//! slope is therefore held above a tenth of the standard deviation for |ξ| ≤ 8, and the polynomial
//! is continued by straight lines beyond.

use std::array::from_fn;

use crate::numeric::lanes::{self, vectorised};

/// The range of ξ over which the polynomial holds.
const REACH: f64 = 8.0;
const SLOPE_FLOOR: f64 = 0.1;
pub(crate) const HIGHEST_ORDER: usize = 7;
/// The number of terms at that order, and at the usual one.
const TERMS: usize = HIGHEST_ORDER + 1;
const CUBIC: usize = 4;
/// Values that are inverted together, and the Newton steps that they are allowed.
const LANES: usize = 64;
const MOST_STEPS: usize = 8;
/// After a step this small, the error that is left is about its square.
const SETTLED: f64 = 1e-5;

#[derive(Clone, Debug)]
pub(crate) struct Chaos {
    pub coefficients: Vec<f64>,
    /// The same polynomial in powers of ξ.
    powers: [f64; TERMS],
}

impl Chaos {
    /// Needs an order from 1 to [`HIGHEST_ORDER`].
    pub fn new(coefficients: Vec<f64>) -> Self {
        let mut powers = [0.0; TERMS];
        let (mut previous, mut current) = (powers, powers);
        current[0] = 1.0;
        for (order, coefficient) in coefficients.iter().enumerate() {
            powers = from_fn(|i| powers[i] + coefficient * current[i]);
            // Heₙ₊₁ = ξ·Heₙ − n·Heₙ₋₁
            let next = from_fn(|i| {
                i.checked_sub(1).map_or(0.0, |i| current[i]) - order as f64 * previous[i]
            });
            (previous, current) = (current, next);
        }
        Self { coefficients, powers }
    }

    /// The chaos of `sd` times y, plus `mean`.
    pub fn rescaled(&self, mean: f64, sd: f64) -> Self {
        let mut coefficients: Vec<f64> = self.coefficients.iter().map(|c| sd * c).collect();
        coefficients[0] += mean;
        Self::new(coefficients)
    }

    pub fn sd(&self) -> f64 {
        crate::probability::hermite::variance(&self.coefficients).sqrt()
    }

    pub fn at(&self, xi: f64) -> f64 {
        self.value_and_slope(xi).0
    }

    /// Replaces each germ by its value.
    pub fn evaluate(&self, germs: &mut [f64]) {
        match self.coefficients.len() {
            ..=CUBIC => evaluate::<CUBIC>(&self.powers, germs),
            _ => evaluate::<TERMS>(&self.powers, germs),
        }
    }

    pub fn value_and_slope(&self, xi: f64) -> (f64, f64) {
        continued(&self.powers[..self.coefficients.len()], xi)
    }

    pub fn respects_floor(&self) -> bool {
        self.least_slope() >= SLOPE_FLOOR * self.sd() && self.coefficients[1] > 0.0
    }

    /// The largest share, up to 1, of the terms past the first order that respects the floor.
    /// Needs a first-order coefficient above zero.
    pub fn admissible_share(&self) -> f64 {
        if self.respects_floor() {
            return 1.0;
        }
        // With that share t, the least slope is c₁ − t·dip and the variance c₁² + t²·rest.
        let first = self.coefficients[1];
        let (dip, rest) = (first - self.least_slope(), self.sd().powi(2) - first * first);
        let floor = SLOPE_FLOOR * SLOPE_FLOOR;
        first * (1.0 - floor) / (dip + (floor * (dip * dip + (1.0 - floor) * rest)).sqrt())
    }

    /// The ξ that gives `y`, and the slope there, searched from `start`.
    pub fn invert(&self, y: f64, start: f64) -> (f64, f64) {
        let (mut xi, mut low, mut high) = (start, f64::NEG_INFINITY, f64::INFINITY);
        let mut slope = f64::NAN;
        for _ in 0..100 {
            let value;
            (value, slope) = self.value_and_slope(xi);
            let step = (y - value) / slope;
            if step.abs() < 1e-9 {
                return (xi + step, slope);
            }
            if step > 0.0 {
                low = xi
            } else {
                high = xi
            }
            xi = if (low..high).contains(&(xi + step)) { xi + step } else { 0.5 * (low + high) };
        }
        (xi, slope)
    }

    /// The log-likelihood of weighted values.
    pub fn log_likelihood(&self, weighted: &[(f64, f64)]) -> f64 {
        let of_some = |some: &[(f64, f64)]| {
            let (mut ys, mut each) = ([some[0].0; LANES], [0.0; LANES]);
            ys.iter_mut().zip(some).for_each(|(y, point)| *y = point.0);
            // Whole vectors of the processor's, so that no value is left to a slower loop.
            let (ys, each) = (&ys[..some.len().next_multiple_of(8)], &mut each[..]);
            let line = [self.coefficients[0], self.coefficients[1]];
            match self.coefficients.len() {
                ..=CUBIC => log_densities::<CUBIC>(&self.powers, line, ys, each),
                _ => log_densities::<TERMS>(&self.powers, line, ys, each),
            }
            let alone = |y: f64| {
                let (xi, slope) = self.invert(y, 0.0);
                log_density(xi, slope.ln())
            };
            let term = |(&(y, weight), &mut own): (&(f64, f64), &mut f64)| {
                weight * if own.is_nan() { alone(y) } else { own }
            };
            some.iter().zip(each).map(term).sum::<f64>()
        };
        weighted.chunks(LANES).map(of_some).sum()
    }

    fn least_slope(&self) -> f64 {
        let slope = |xi: f64| self.value_and_slope(xi).1;
        if self.coefficients.len() > CUBIC {
            return (-256..=256)
                .map(|step| slope(REACH * f64::from(step) / 256.0))
                .fold(f64::INFINITY, f64::min);
        }
        let vertex =
            if self.powers[3] > 0.0 { -self.powers[2] / (3.0 * self.powers[3]) } else { REACH };
        slope(-REACH).min(slope(REACH)).min(slope(vertex))
    }
}

/// The value and the slope of the polynomial of these `powers`, straight beyond its range.
#[inline(always)]
fn continued(powers: &[f64], xi: f64) -> (f64, f64) {
    let inside = xi.clamp(-REACH, REACH);
    let (value, slope) = horner(powers, inside);
    (value + slope * (xi - inside), slope)
}

#[inline(always)]
fn horner(powers: &[f64], x: f64) -> (f64, f64) {
    let step = |(value, slope): (f64, f64), power: &f64| (value * x + power, slope * x + value);
    powers.iter().rev().fold((0.0, 0.0), step)
}

#[inline(always)]
fn log_density(xi: f64, log_slope: f64) -> f64 {
    -0.5 * (xi * xi + std::f64::consts::TAU.ln()) - log_slope
}

vectorised! {
    /// Of a polynomial whose powers past the first `N` are zero.
    fn evaluate<const N: usize>(powers: &[f64; TERMS], germs: &mut [f64]) {
        for xi in germs {
            *xi = continued(&powers[..N], *xi).0;
        }
    }

    /// The same polynomial's log-density at `ys`, whose Newton steps start from a `line` and do not
    /// wait for one another. NaN for one that has not settled within the polynomial's range.
    fn log_densities<const N: usize>(
        powers: &[f64; TERMS],
        line: [f64; 2],
        ys: &[f64],
        each: &mut [f64],
    ) {
        let (powers, mut steps) = (&powers[..N], [0.0; LANES]);
        each.iter_mut().zip(ys).for_each(|(xi, y)| *xi = (y - line[0]) / line[1]);
        for _ in 0..MOST_STEPS {
            let mut moving = 0_u64;
            for ((xi, y), step) in each.iter_mut().zip(ys).zip(&mut steps) {
                let (value, slope) = horner(powers, *xi);
                *step = (y - value) / slope;
                *xi += *step;
                moving += u64::from(step.abs() >= SETTLED);
            }
            if moving == 0 {
                break;
            }
        }
        for (xi, step) in each[..ys.len()].iter_mut().zip(steps) {
            let slope = horner(powers, *xi).1;
            let found = (step.abs() < SETTLED) & (xi.abs() <= REACH) & (slope >= f64::MIN_POSITIVE);
            let own = log_density(*xi, lanes::ln(slope));
            *xi = if found { own } else { f64::NAN };
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn value_moments_and_inverse_follow_the_hermite_polynomials() {
        let chaos = Chaos::new(vec![61.9, 8.9, 0.9, 0.3]);
        let at_two = 61.9 + 8.9 * 2.0 + 0.9 * 3.0 + 0.3 * 2.0;
        assert!((chaos.at(2.0) - at_two).abs() < 1e-12);
        assert!((chaos.sd().powi(2) - (8.9 * 8.9 + 2.0 * 0.81 + 6.0 * 0.09)).abs() < 1e-12);
        assert!((chaos.invert(at_two, -7.0).0 - 2.0).abs() < 1e-9);
    }

    #[test]
    fn the_likelihood_is_that_of_the_germs_within_the_range_and_past_it() {
        let chaos = Chaos::new(vec![0.1, 0.98, 0.1, 0.03]);
        let germs: Vec<f64> = (-19..=19).map(|step| 0.5 * f64::from(step)).collect();
        let density = |&xi: &f64| crate::probability::normal::pdf(xi) / chaos.value_and_slope(xi).1;
        let expected: f64 = germs.iter().map(|xi| 2.0 * density(xi).ln()).sum();
        let values: Vec<_> = germs.iter().map(|&xi| (chaos.at(xi), 2.0)).collect();
        assert!((chaos.log_likelihood(&values) - expected).abs() < 1e-6);
    }

    #[test]
    fn the_admissible_share_puts_the_least_slope_on_the_floor() {
        // Slope 1 + 2·t·ξ is 1 − 16t at ξ = −8; the floor is 0.1·√(1 + 2t²).
        let t = Chaos::new(vec![0.0, 1.0, 1.0]).admissible_share();
        assert!((1.0 - 16.0 * t - 0.1 * (1.0 + 2.0 * t * t).sqrt()).abs() < 1e-12);
    }
}
