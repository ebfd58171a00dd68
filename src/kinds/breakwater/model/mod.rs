//! The armour of a rubble-mound breakwater under storms, after Ropert and Hafid.
//!
//! Every formula gives the armour one wave height that it can bear. Pf is then an integral of its
//! fragility over the law of the highest wave, and the resistance is drawn once for the whole time.

pub(crate) mod armour;
pub(crate) mod goda;
pub(crate) mod heights;
pub(crate) mod rock;
pub(crate) mod sea;
mod table;

use armour::{Armour, Resistance};
use sea::{Basis, Sea};

use crate::numeric::roots::brent;
use crate::probability::{Law, Tails, Variables, normal};
use crate::reliability::Problem;

/// The value that the coastal formulas were fitted with, in m/s².
const GRAVITY: f64 = 9.81;

/// The search for the size of armour that gives a target β.
struct SizingOptions {
    /// The factor on the size lies between exp(−this) and exp(this): from a twentieth to twenty.
    log_reach: f64,
    /// Its logarithm is solved to this.
    tolerance: f64,
    /// β is held within ± this, so that it is finite where Pf is 0 or 1.
    largest_beta: f64,
}

impl Default for SizingOptions {
    fn default() -> Self {
        Self { log_reach: 3.0, tolerance: 1e-7, largest_beta: 15.0 }
    }
}

pub(crate) struct Breakwater {
    pub sea: Sea,
    pub armour: Armour,
    /// Sections of independent resistance under one sea. The breakwater fails if any of them does.
    pub sections: usize,
}

impl Breakwater {
    /// The probability that a wave of this height at the toe damages a section or more.
    pub fn fragility(&self, resistance: &Resistance, height: f64, scale: f64) -> f64 {
        let one = self.armour.fragility(resistance, height, scale);
        Tails::above(one.min(1.0)).largest_of(self.sections as f64).above
    }

    /// By quadrature, with the armour's size multiplied by `scale`.
    pub fn probability(&self, resistance: &Resistance, basis: Basis<'_>, scale: f64) -> f64 {
        self.probability_in(&self.sea, resistance, basis, scale)
    }

    /// The same in another `sea`.
    pub fn probability_in(
        &self,
        sea: &Sea,
        resistance: &Resistance,
        basis: Basis<'_>,
        scale: f64,
    ) -> f64 {
        normal::expect(|u| self.fragility(resistance, sea.height(basis, u), scale)).min(1.0)
    }

    /// The factor on the armour's size that gives this β. `None` if no size within reason does.
    pub fn scale_for(&self, resistance: &Resistance, basis: Basis<'_>, beta: f64) -> Option<f64> {
        let SizingOptions { log_reach, tolerance, largest_beta } = SizingOptions::default();
        let gap = |log: f64| {
            normal::beta(self.probability(resistance, basis, log.exp()))
                .clamp(-largest_beta, largest_beta)
                - beta
        };
        brent(gap, -log_reach, log_reach, tolerance).map(f64::exp)
    }

    /// The same event for the engine, from each variable and the formulas as they are published.
    pub fn problem<'a>(&'a self, resistance: &'a Resistance, basis: Basis<'a>) -> Problem<'a> {
        let (section, standard) = (self.armour.laws(resistance), Law::standard());
        let (size, mut laws) = (section.len(), vec![standard.clone()]);
        let copula = self.sea.copula().filter(|_| matches!(basis, Basis::Storm));
        laws.push(if copula.is_some() { standard } else { Law::constant(0.0) });
        laws.extend(section.iter().cycle().take(size * self.sections).cloned());
        let variables = Variables::independent(laws);
        let joined =
            copula.and_then(|copula| variables.clone().gumbel_pair(0, 1, copula.theta()).ok());
        Problem::new(joined.unwrap_or(variables), move |x| {
            let height = if copula.is_some() {
                self.sea.toe_in_storm(x[0], x[1])
            } else {
                self.sea.height(basis, x[0])
            };
            x[2..]
                .chunks(size)
                .map(|section| resistance.margin(section, height))
                .fold(f64::INFINITY, f64::min)
        })
    }
}
