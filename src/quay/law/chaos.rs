//! An increasing Hermite chaos y = Σ cᵢ·Heᵢ(ξ), with its inverse and density.
//!
//! The density is φ(ξ)/y′(ξ), so a flat spot on a sample would make the likelihood infinite. The
//! slope is therefore held above a tenth of the standard deviation for |ξ| ≤ 8, and the polynomial
//! is continued by straight lines beyond.

use std::array::from_fn;

/// The range of ξ over which the polynomial holds.
const REACH: f64 = 8.0;
const SLOPE_FLOOR: f64 = 0.1;
pub(crate) const HIGHEST_ORDER: usize = 7;
/// Values that are inverted together, and the Newton steps that they are allowed.
const LANES: usize = 8;
const MOST_STEPS: usize = 12;

#[derive(Clone, Debug)]
pub(crate) struct Chaos {
    pub coefficients: Vec<f64>,
    /// The same polynomial in powers of ξ.
    powers: [f64; HIGHEST_ORDER + 1],
}

impl Chaos {
    /// Needs an order from 1 to [`HIGHEST_ORDER`].
    pub fn new(coefficients: Vec<f64>) -> Self {
        let mut powers = [0.0; HIGHEST_ORDER + 1];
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

    pub fn value_and_slope(&self, xi: f64) -> (f64, f64) {
        let inside = xi.clamp(-REACH, REACH);
        let horner = |(value, slope): (f64, f64), power: &f64| {
            (value * inside + power, slope * inside + value)
        };
        let (value, slope) =
            self.powers[..self.coefficients.len()].iter().rev().fold((0.0, 0.0), horner);
        (value + slope * (xi - inside), slope)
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

    /// The same for several values at once, whose Newton steps do not wait for one another. None
    /// if any has not settled within the polynomial's range.
    fn invert_together(&self, ys: [f64; LANES]) -> Option<[(f64, f64); LANES]> {
        let (centre, sd) = (self.coefficients[0], self.coefficients[1]);
        let (mut xi, mut settled) = (ys.map(|y| (y - centre) / sd), false);
        for _ in 0..MOST_STEPS {
            let (mut value, mut slope) = ([0.0; LANES], [0.0; LANES]);
            for power in self.powers[..self.coefficients.len()].iter().rev() {
                slope = from_fn(|i| slope[i] * xi[i] + value[i]);
                value = from_fn(|i| value[i] * xi[i] + power);
            }
            if settled {
                return xi
                    .iter()
                    .all(|xi| xi.abs() <= REACH)
                    .then(|| from_fn(|i| (xi[i], slope[i])));
            }
            let steps: [f64; LANES] = from_fn(|i| (ys[i] - value[i]) / slope[i]);
            xi = from_fn(|i| xi[i] + steps[i]);
            // The error that is left is about the square of the step.
            settled = steps.iter().all(|step| step.abs() < 1e-5);
        }
        None
    }

    /// The log-likelihood of weighted values.
    pub fn log_likelihood(&self, weighted: &[(f64, f64)]) -> f64 {
        let of_some = |some: &[(f64, f64)]| {
            let ys = from_fn(|i| some[i.min(some.len() - 1)].0);
            let roots = self.invert_together(ys).unwrap_or_else(|| ys.map(|y| self.invert(y, 0.0)));
            let term = |(&(_, weight), (xi, slope)): (&(f64, f64), (f64, f64))| {
                -weight * (0.5 * (xi * xi + std::f64::consts::TAU.ln()) + slope.ln())
            };
            some.iter().zip(roots).map(term).sum::<f64>()
        };
        weighted.chunks(LANES).map(of_some).sum()
    }

    fn least_slope(&self) -> f64 {
        let slope = |xi: f64| self.value_and_slope(xi).1;
        if self.coefficients.len() > 4 {
            return (-256..=256)
                .map(|step| slope(REACH * f64::from(step) / 256.0))
                .fold(f64::INFINITY, f64::min);
        }
        let vertex =
            if self.powers[3] > 0.0 { -self.powers[2] / (3.0 * self.powers[3]) } else { REACH };
        slope(-REACH).min(slope(REACH)).min(slope(vertex))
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
