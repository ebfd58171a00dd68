//! The law of one random variable, with exact maps to and from the standard normal.

mod build;
mod family;
mod incomplete;
mod table;
#[cfg(test)]
mod tests;

pub use build::LawError;
pub(crate) use family::{Family, reduced};
pub(crate) use table::{Scale, Table};

use std::sync::Arc;

use super::{Tails, normal};
use crate::numeric::quadrature::integrate;
use crate::text::{Text, significant, text, with_unit};

/// A moment with no closed form is integrated over these ranges of the standard normal variable.
/// They reach further on the side where a tail may be heavy.
const MOMENT_RANGES: [(f64, f64); 3] = [(-12.0, 0.0), (0.0, 8.0), (8.0, 36.0)];
const MOMENT_TOLERANCE: f64 = 1e-11;
/// What stands for a factor of zero on a random variable.
const LEAST_FACTOR: f64 = 1e-12;

/// The probability law of one variable.
///
/// `mean` and `sd` always describe the variable itself, lognormal included.
#[derive(Clone, Debug)]
pub struct Law {
    family: Family,
    mean: f64,
    sd: f64,
    /// For a law that carries the error of a fit, the best fit. `mean` and `sd` are then its own,
    /// since the far tail of a predictive law would swamp them.
    best: Option<Arc<Law>>,
}

impl Law {
    /// The mean, which is infinite for a very heavy tail.
    pub fn mean(&self) -> f64 {
        self.mean
    }

    /// The standard deviation, which is infinite for a heavy tail.
    pub fn sd(&self) -> f64 {
        self.sd
    }

    /// The probability of a value at or below `x`.
    pub fn cdf(&self, x: f64) -> f64 {
        self.tails(x).below
    }

    /// The probability of a value above `x`, exact where `1 − cdf` would round to zero.
    pub fn survival(&self, x: f64) -> f64 {
        self.tails(x).above
    }

    pub(crate) fn tails(&self, x: f64) -> Tails {
        self.family.tails(x)
    }

    pub(crate) fn quantile(&self, p: Tails) -> f64 {
        self.family.quantile(p)
    }

    /// The value at a standard normal variable. For a chaos, `u` is its germ.
    pub(crate) fn at_standard(&self, u: f64) -> f64 {
        self.family.at_standard(u)
    }

    /// Φ⁻¹ of the distribution function: infinite outside the law's range.
    pub(crate) fn to_standard(&self, x: f64) -> f64 {
        match self.family {
            Family::Normal { mean, sd } => (x - mean) / sd,
            Family::Lognormal { log_mean, log_sd } => (x.max(0.0).ln() - log_mean) / log_sd,
            _ => self.tails(x).standard(),
        }
    }

    pub(crate) fn is_constant(&self) -> bool {
        matches!(self.family, Family::Constant(_))
    }

    /// The law without the error of its fit, if it has any.
    pub(crate) fn best(&self) -> &Self {
        self.best.as_deref().unwrap_or(self)
    }

    pub(crate) fn carries_error(&self) -> bool {
        self.best.is_some()
    }

    /// The law of `table`, of which this one is the best fit.
    pub(crate) fn with_error(self, table: Table) -> Self {
        self.standing_for(Family::Table(Arc::new(table)))
    }

    /// The law of `factor`·X + `shift`. A random variable stays one, however small the factor.
    pub(crate) fn moved(&self, factor: f64, shift: f64) -> Self {
        if self.is_constant() {
            return Self::constant(factor * self.mean + shift);
        } else if (factor, shift) == (1.0, 0.0) {
            return self.clone();
        }
        let factor = factor.max(LEAST_FACTOR);
        Self {
            family: Family::Moved { from: Arc::new(self.family.clone()), factor, shift },
            mean: factor * self.mean + shift,
            sd: factor * self.sd,
            best: self.best.as_ref().map(|best| Arc::new(best.moved(factor, shift))),
        }
    }

    fn standing_for(self, family: Family) -> Self {
        Self { family, mean: self.mean, sd: self.sd, best: Some(Arc::new(self)) }
    }

    pub(crate) fn family(&self) -> &Family {
        &self.family
    }

    /// A law whose moments have no handy closed form.
    fn with_integrated_moments(family: Family) -> Self {
        let expect = |f: &dyn Fn(f64) -> f64| {
            let weighted = |u| f(family.at_standard(u)) * normal::pdf(u);
            MOMENT_RANGES
                .map(|(low, high)| integrate(weighted, low, high, MOMENT_TOLERANCE))
                .iter()
                .sum::<f64>()
        };

        let mean = if family.has_moment(1.0) { expect(&|x| x) } else { f64::INFINITY };
        let sd = if family.has_moment(2.0) {
            expect(&|x| (x - mean).powi(2)).sqrt()
        } else {
            f64::INFINITY
        };
        Self { family, mean, sd, best: None }
    }

    /// The family, the moments and two fractiles, so that a misread parameter shows. Values are
    /// divided by `unit_factor`, the size of the unit in SI.
    pub(crate) fn describe(&self, unit_factor: f64, unit_symbol: &str) -> Text {
        let show = |x: f64| {
            let figure = if x.is_finite() { significant(x / unit_factor, 4) } else { "∞".into() };
            with_unit(&figure, unit_symbol)
        };
        let (mean, sd) = (show(self.mean), show(self.sd));
        if self.is_constant() {
            return text!("fixed at {mean}", "valeur fixe de {mean}");
        }
        let [low, high] = [0.05, 0.95].map(|p| show(self.quantile(Tails::below(p))));
        let error = self
            .carries_error()
            .then(|| text!(" with the error of the fit", " avec l'erreur d'ajustement"));
        name(&self.best().family)
            + text!(
                ", mean {mean}, sd {sd}, 90 % between {low} and {high}",
                ", moyenne {mean}, écart-type {sd}, 90 % entre {low} et {high}"
            )
            + error.unwrap_or_default()
    }
}

fn name(family: &Family) -> Text {
    match family {
        Family::Constant(_) => text!("constant", "constante"),
        Family::Normal { .. } => text!("normal", "loi normale"),
        Family::Lognormal { .. } => text!("lognormal", "loi log-normale"),
        Family::Uniform { .. } => text!("uniform", "loi uniforme"),
        Family::Triangular { .. } => text!("triangular", "loi triangulaire"),
        Family::Weibull { .. } => text!("Weibull", "loi de Weibull"),
        Family::Gev { shape: 0.0, .. } => text!("Gumbel", "loi de Gumbel"),
        Family::Gev { shape, .. } => {
            text!("GEV of shape {shape:.3}", "loi GEV de forme {shape:.3}")
        }
        Family::Pareto { shape: 0.0, .. } => text!("exponential", "loi exponentielle"),
        Family::Pareto { shape, .. } => text!(
            "generalised Pareto of shape {shape:.3}",
            "loi de Pareto généralisée de forme {shape:.3}"
        ),
        Family::Gamma { .. } => text!("gamma", "loi gamma"),
        Family::Beta { .. } => text!("beta", "loi bêta"),
        Family::Chaos(law) => {
            let order = law.chaos.order();
            text!("Hermite chaos of order {order}", "chaos d'Hermite d'ordre {order}")
        }
        Family::Moved { from, .. } => name(from),
        Family::Table(_) => text!("tabulated", "loi tabulée"),
        Family::Truncated { whole, .. } => name(whole) + text!(", truncated", ", avec troncature"),
        Family::Largest { each, count } => {
            let count = significant(*count, 3);
            text!("largest of {count} draws: ", "maximum de {count} tirages : ") + name(each)
        }
        Family::LargestPeak { peak, expected } => {
            let count = significant(*expected, 3);
            text!("largest of about {count} peaks: ", "maximum d'environ {count} pics : ")
                + name(peak)
        }
    }
}
