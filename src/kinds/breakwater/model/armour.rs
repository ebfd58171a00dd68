//! The resistance of one section: the wave height it bears is Δ·Dn times a stability number.

use super::heights::Heights;
use super::rock::Rock;
use super::table::Table;
use crate::probability::{Law, Tails, normal};

/// Floors that keep a divisor above zero where a law reaches it: in a quadrature, and in a margin.
const LEAST_DIVISOR: f64 = 1e-300;
const LEAST_DELTA_DN: f64 = 1e-12;
/// A sea that falls leaves this depth at the toe, in metres.
const LEAST_DEPTH: f64 = 0.01;
/// The margin of a section that no wave reaches: safe, and finite for the engine.
const CALM_MARGIN: f64 = 1e3;

/// What it takes to reach one state of damage.
#[derive(Clone, Debug)]
pub(crate) enum Resistance {
    /// The stability number Hs/(Δ·Dn).
    Number(Law),
    /// Van der Meer's damage Sd.
    Rock(Box<Rock>, f64),
}

pub(crate) struct Armour {
    pub relative_density: Law,
    /// The nominal diameter, in metres.
    pub size: Law,
    /// Their product, if both are random.
    product: Option<Table>,
}

impl Armour {
    pub fn new(relative_density: Law, size: Law) -> Self {
        let mut pair = [&relative_density, &size];
        pair.sort_by(|a, b| (a.sd() / a.mean()).total_cmp(&(b.sd() / b.mean())));
        let ([narrow, wide], at) = (pair, |law: &Law, u| law.at_standard(u).max(0.0));
        let tails = |product: f64| {
            let given = |u| wide.tails(product / at(narrow, u).max(LEAST_DIVISOR));
            Tails {
                below: normal::expect(|u| given(u).below),
                above: normal::expect(|u| given(u).above),
            }
        };
        let product = (!narrow.is_constant())
            .then(|| Table::new(Table::levels().map(|u| at(narrow, u) * at(wide, u)), tails));
        Self { relative_density, size, product }
    }

    /// Δ·Dn at a standard normal level.
    fn delta_dn(&self, u: f64) -> f64 {
        match &self.product {
            Some(table) => table.at(u),
            None => self.relative_density.at_standard(u) * self.size.at_standard(u),
        }
    }

    /// The probability of the damage under this wave, with the size multiplied by `scale`.
    pub fn fragility(&self, resistance: &Resistance, height: f64, scale: f64) -> f64 {
        let over_delta_dn = |fails: &dyn Fn(f64) -> f64| {
            let given = |u| fails((scale * self.delta_dn(u)).max(LEAST_DIVISOR));
            if self.size.is_constant() && self.relative_density.is_constant() {
                given(0.0)
            } else {
                normal::expect(given)
            }
        };
        match resistance {
            _ if height <= 0.0 => 0.0,
            Resistance::Number(law) => over_delta_dn(&|delta_dn| law.cdf(height / delta_dn)),
            Resistance::Rock(rock, damage) => {
                let [plunging, surging] = rock.needed(height, *damage);
                over_delta_dn(&|delta_dn| {
                    let surging =
                        if rock.can_surge() { rock.surging.cdf(surging / delta_dn) } else { 1.0 };
                    rock.plunging.cdf(plunging / delta_dn) * surging
                })
            }
        }
    }

    /// The variables of one section, as [`Resistance::margin`] takes them.
    pub fn laws(&self, resistance: &Resistance) -> Vec<Law> {
        let own = match resistance {
            Resistance::Number(law) => vec![law],
            Resistance::Rock(rock, _) => vec![&rock.plunging, &rock.surging],
        };
        [&self.relative_density, &self.size].into_iter().chain(own).cloned().collect()
    }
}

impl Resistance {
    /// Under a sea that is higher by `rise`, which breaks fewer of the highest waves.
    pub fn deeper(&self, rise: f64) -> Self {
        let mut deeper = self.clone();
        if let Self::Rock(rock, _) = &mut deeper
            && let Heights::BattjesGroenendijk { depth, .. } = &mut rock.heights
        {
            *depth = (*depth + rise).max(LEAST_DEPTH);
        }
        deeper
    }

    /// Negative where the section is damaged.
    pub fn margin(&self, section: &[f64], height: f64) -> f64 {
        let delta_dn = (section[0].max(0.0) * section[1]).max(LEAST_DELTA_DN);
        match self {
            _ if height <= 0.0 => CALM_MARGIN,
            Self::Number(_) => section[2] - height / delta_dn,
            Self::Rock(rock, damage) => {
                (damage / rock.damage(height, delta_dn, section[2], section[3])).ln()
            }
        }
    }
}

/// The coefficient of variation of a product of independent variables.
pub(crate) fn product_cov(covs: &[f64]) -> f64 {
    covs.iter().map(|cov| (cov * cov).ln_1p()).sum::<f64>().exp_m1().sqrt()
}
