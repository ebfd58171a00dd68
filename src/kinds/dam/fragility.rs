//! The probability of sliding or overturning: at one level, and over the law of the reservoir.

use super::statics::{Base, Dam};
use crate::probability::{DependenceError, Law, Variables, normal};
use crate::reliability::Problem;

/// The flood that weighs most on Pf is looked for at standard normal values from 0 to 8.
const FLOOD_STEPS: i32 = 160;
const FLOOD_STEP: f64 = 0.05;

/// The probability of each way of failing. They exclude one another.
#[derive(Clone, Copy)]
pub(crate) struct Probabilities {
    pub sliding: f64,
    pub overturning: f64,
}

impl Probabilities {
    pub fn total(self) -> f64 {
        (self.sliding + self.overturning).min(1.0)
    }
}

/// The reservoir level, tan φ and the cohesion.
#[derive(Clone)]
pub(crate) struct Laws {
    variables: Variables,
    /// Of the two strengths.
    pub correlation: f64,
}

impl Laws {
    pub fn new(
        reservoir: Law,
        friction: Law,
        cohesion: Law,
        correlation: Option<f64>,
    ) -> Result<Self, DependenceError> {
        let pairs = Vec::from_iter(correlation.map(|pearson| (1, 2, pearson)));
        let variables =
            Variables::independent(vec![reservoir, friction, cohesion]).correlated(&pairs)?;
        Ok(Self { variables, correlation: correlation.unwrap_or(0.0) })
    }

    pub fn reservoir(&self) -> &Law {
        self.variables.law(0)
    }

    /// For the highest level of so many reference `periods`, and that much higher.
    pub fn over(&self, periods: f64, rise: f64) -> Option<Self> {
        let reservoir = self.reservoir().clone().largest_of(periods).ok()?.moved(1.0, rise);
        Some(Self { variables: self.variables.clone().with_law(0, reservoir), ..*self })
    }

    pub fn friction(&self) -> &Law {
        self.variables.law(1)
    }

    pub fn cohesion(&self) -> &Law {
        self.variables.law(2)
    }

    fn sliding(&self, base: &Base) -> f64 {
        let (friction, cohesion) = (self.friction(), self.cohesion());
        if friction.is_constant() {
            return cohesion.cdf((base.thrust - base.vertical * friction.mean()) / base.uncracked);
        }
        let r = self.variables.gaussian_correlations().first().map_or(0.0, |pair| pair.2);
        let given = |u: f64| {
            let needed = (base.thrust - base.uncracked * cohesion.at_standard(u)) / base.vertical;
            normal::cdf((friction.to_standard(needed) - r * u) / (1.0 - r * r).sqrt())
        };
        normal::expect(given).min(1.0)
    }

    /// With the crack of this level. Overturning is failure.
    pub fn fragility(&self, dam: &Dam, level: f64) -> f64 {
        dam.base(level).map_or(1.0, |base| self.sliding(&base))
    }

    /// The flood that weighs most on Pf.
    pub fn flood(&self, dam: &Dam) -> f64 {
        let levels = (0..=FLOOD_STEPS)
            .map(|step| FLOOD_STEP * f64::from(step))
            .map(|u| (self.reservoir().at_standard(u), normal::pdf(u)));
        let weighed = levels.map(|(level, density)| (level, density * self.fragility(dam, level)));
        weighed
            .reduce(|most, own| if own.1 > most.1 { own } else { most })
            .map_or(f64::NAN, |most| most.0)
    }

    /// Integrated over the reservoir's law, in pieces between the fragility's kinks and jumps.
    pub fn probabilities(&self, dam: &Dam) -> Probabilities {
        let (reservoir, thresholds) = (self.reservoir(), dam.thresholds());
        let mut edges = vec![f64::NEG_INFINITY, f64::INFINITY];
        edges.extend(thresholds.levels().map(|level| reservoir.to_standard(level)));
        edges.sort_by(f64::total_cmp);
        let over_levels = |of: &dyn Fn(Option<Base>) -> f64| {
            let part = |ends: &[f64]| {
                normal::expect_between(|u| of(dam.base(reservoir.at_standard(u))), ends[0], ends[1])
            };
            edges.windows(2).map(part).sum::<f64>().min(1.0)
        };
        Probabilities {
            sliding: over_levels(&|base| base.map_or(0.0, |base| self.sliding(&base))),
            overturning: over_levels(&|base| f64::from(base.is_none())),
        }
    }

    /// The same event for the engine, with the crack recomputed for each draw.
    pub fn problem<'a>(&self, dam: &'a Dam) -> Problem<'a> {
        let weight = dam.section.area().force * dam.concrete;
        Problem::new(self.variables.clone(), move |x| {
            dam.base(x[0]).map_or(-1.0, |base| (base.resistance(x[1], x[2]) - base.thrust) / weight)
        })
    }
}
