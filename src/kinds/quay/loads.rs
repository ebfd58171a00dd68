//! Loads on the deck other than the fill's: given forces, and wind on cranes.

use crate::config::dependence::Pair;
use crate::probability::{DependenceError, Law, Tails, Variables};

#[derive(Clone, Debug)]
pub(crate) struct Load {
    pub name: String,
    pub feet: Vec<Foot>,
    pub intensity: Intensity,
}

/// A point of application of a load.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Foot {
    /// Along the deck, m.
    pub at: f64,
    /// Of the total force; negative toward the land.
    pub share: f64,
}

/// The law of a load's annual maximum.
#[derive(Clone, Debug)]
pub(crate) enum Intensity {
    Force(Law),
    /// Force = `drag`·v², with `drag` = ½·ρ·Cd·A in kg/m.
    Wind {
        speed: Law,
        drag: f64,
    },
}

impl Load {
    /// The total force at the standard normal value `u`.
    pub fn force(&self, u: f64) -> f64 {
        self.force_of(self.law().at_standard(u))
    }

    pub fn quantile(&self, p: Tails) -> f64 {
        self.force_of(self.law().quantile(p))
    }

    /// The total force at a value of the load's own law.
    pub fn force_of(&self, value: f64) -> f64 {
        match self.intensity {
            Intensity::Force(_) => value,
            Intensity::Wind { drag, .. } => drag * value.max(0.0).powi(2),
        }
    }

    /// The probabilities of a total force below `force`, and above it.
    pub fn tails(&self, force: f64) -> Tails {
        match &self.intensity {
            Intensity::Force(law) => law.tails(force),
            Intensity::Wind { speed, drag } => speed.tails((force / drag).max(0.0).sqrt()),
        }
    }

    pub fn law(&self) -> &Law {
        match &self.intensity {
            Intensity::Force(law) | Intensity::Wind { speed: law, .. } => law,
        }
    }

    pub fn is_toward_land(&self) -> bool {
        self.feet.iter().any(|foot| foot.share < 0.0)
    }

    pub fn is_random(&self) -> bool {
        !self.law().is_constant()
    }
}

/// How the annual maxima of the loads depend on one another.
pub(crate) struct Dependence {
    /// Pairs of loads, with the Pearson correlation of their laws.
    pub pairs: Vec<Pair>,
    joint: Variables,
}

impl Dependence {
    pub fn new(loads: &[Load], pairs: Vec<Pair>) -> Result<Self, DependenceError> {
        let laws = loads.iter().map(|load| load.law().clone()).filter(|_| !pairs.is_empty());
        Ok(Self { joint: Variables::independent(laws.collect()).correlated(&pairs)?, pairs })
    }

    /// From independent standard normal values to those of the random loads.
    pub fn couple(&self, standard: &[f64]) -> Vec<f64> {
        let mut coupled = Vec::new();
        self.joint.couple(standard, 1, &mut coupled);
        coupled
    }

    /// The pairs of random loads that are correlated, by their ranks among the random ones, with
    /// the correlation of their standard normal values.
    pub fn of_random(&self) -> Vec<(usize, usize, f64)> {
        let rank = |load: usize| self.joint.random().partition_point(|&own| own < load);
        let pairs = self.joint.gaussian_correlations().iter();
        pairs.map(|&(first, second, rho)| (rank(first), rank(second), rho)).collect()
    }

    /// Where two loads are random, the correlation of their standard normal values.
    pub fn of_only_pair(&self) -> f64 {
        self.joint.gaussian_correlations().first().map_or(0.0, |pair| pair.2)
    }
}
