//! What the means of some days say for or against a change, under the learnt noise.
//!
//! Within a family the covariance is diagonal but for a few shapes, Σ = D + V·Vᵀ, so that its
//! inverse is D⁻¹ − B·Bᵀ with B = D⁻¹·V·L⁻ᵀ and L·Lᵀ = I + Vᵀ·D⁻¹·V (Woodbury's identity).

use std::ops::Range;

use nalgebra::{Matrix4, Vector4};

use super::departures::Mean;
use super::noise::Noise;
use crate::numeric::lanes::dot;

/// A sensor's own departure is salient past this χ², two standard deviations.
const SALIENT: f64 = 4.0;

pub(super) struct Evidence {
    families: Vec<Range<usize>>,
    /// D⁻¹, zero for an absent signal, and the rows of B.
    weights: Vec<f64>,
    shapes: Vec<Vector4<f64>>,
    /// Σ⁻¹ times the residuals, and their χ².
    pull: Vec<f64>,
    chi_square: f64,
    /// The χ² of the shapes and of the sensors that stand out, which does not grow with their number.
    pub salience: f64,
}

impl Evidence {
    /// `means` holds each signal's, for days that end on `day`.
    pub fn new(noise: &[Noise], means: &[Mean], day: usize) -> Self {
        let residuals: Vec<f64> =
            means.iter().map(|mean| if mean.count > 0 { mean.residual } else { 0.0 }).collect();
        let mut all = Self {
            families: noise.iter().map(|family| family.signals.clone()).collect(),
            weights: vec![0.0; means.len()],
            shapes: vec![Vector4::zeros(); means.len()],
            pull: vec![0.0; means.len()],
            chi_square: 0.0,
            salience: 0.0,
        };
        for family in noise {
            let signals = family.signals.clone();
            all.add(family, &means[signals.clone()], &residuals[signals], day);
        }
        all.chi_square = dot(&all.pull, &residuals);
        all
    }

    fn add(&mut self, noise: &Noise, means: &[Mean], residuals: &[f64], day: usize) {
        let present = || means.iter().enumerate().filter(|(_, mean)| mean.count > 0);
        let Some(longest) = present().map(|(_, mean)| mean.count).max() else { return };
        let (first, misfit) = (noise.signals.start, noise.floors.misfit);
        let shared =
            present().map(|(_, mean)| mean.departure).sum::<f64>() / present().count() as f64;
        let mut variances = noise.of_shapes(longest, day);
        variances[0] += (0.5 * misfit * shared).powi(2);
        let sizes = Vector4::from(variances.map(f64::sqrt));
        let loading = |own: usize| Vector4::from(noise.shapes[own]).component_mul(&sizes);

        let (mut inner, mut along) = (Matrix4::identity(), Vector4::zeros());
        for (own, mean) in present() {
            let variance =
                noise.of_signal(own, mean.count, day) + (misfit * mean.departure).powi(2);
            let (weight, loading) = (1.0 / variance, loading(own));
            self.weights[first + own] = weight;
            inner += weight * loading * loading.transpose();
            along += weight * residuals[own] * loading;
        }
        let Some(root) = inner.cholesky().and_then(|factor| factor.l().try_inverse()) else {
            // Only a departure too large to compute with gets here, and nothing can explain it.
            self.salience = f64::INFINITY;
            return;
        };
        let fitted = root.transpose() * (root * along);
        self.salience += fitted.norm_squared();
        for (own, _) in present() {
            let (weight, loading) = (self.weights[first + own], loading(own));
            let rest = residuals[own] - loading.dot(&fitted);
            self.shapes[first + own] = weight * (root * loading);
            self.pull[first + own] = weight * rest;
            self.salience += Some(weight * rest * rest).filter(|&own| own > SALIENT).unwrap_or(0.0);
        }
    }

    /// The χ² of a change: how well these days could tell it from none.
    pub fn information(&self, change: &[f64]) -> f64 {
        let of_family = |signals: &Range<usize>| {
            let (mut own, mut along) = (0.0, Vector4::zeros());
            for signal in signals.clone() {
                own += self.weights[signal] * change[signal] * change[signal];
                along += change[signal] * self.shapes[signal];
            }
            own - along.norm_squared()
        };
        self.families.iter().map(of_family).sum()
    }

    /// The logarithm of the likelihood with that change in the signals, over that without.
    pub fn support(&self, change: &[f64]) -> f64 {
        dot(change, &self.pull) - 0.5 * self.information(change)
    }

    /// The support of the change at the size that suits it best; None if the readings go against it.
    pub fn best_support(&self, change: &[f64]) -> Option<f64> {
        let along = dot(change, &self.pull);
        (along > 0.0).then(|| 0.5 * along * along / self.information(change))
    }

    /// A quick bound above [`Self::support`], by the Cauchy-Schwarz inequality.
    pub fn most_support(&self, change: &[f64]) -> f64 {
        let along = dot(change, &self.pull);
        along - 0.5 * along * along / self.chi_square.max(f64::MIN_POSITIVE)
    }

    /// Σ⁻¹ times a change: the weights that best measure its size in a day's residuals.
    pub fn filter(&self, change: &[f64]) -> Vec<f64> {
        let of_family = |signals: &Range<usize>| {
            let along: Vector4<f64> = signals.clone().map(|s| change[s] * self.shapes[s]).sum();
            signals.clone().map(move |s| self.weights[s] * change[s] - self.shapes[s].dot(&along))
        };
        self.families.iter().flat_map(of_family).collect()
    }
}
