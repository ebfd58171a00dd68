//! The waves that reach the toe: in one storm, and the highest over a time.

use super::goda::Goda;
use super::table::{REACH, Table};
use crate::probability::copula::Gumbel;
use crate::probability::{Law, Tails, normal};

/// The highest offshore wave is tried at one in this many of the table's sea levels.
const LEVEL_STRIDE: usize = 5;

/// What a probability is counted over.
#[derive(Clone, Copy)]
pub(crate) enum Basis<'a> {
    /// Given a wave of this law at the toe.
    Wave(&'a Law),
    Storm,
    Years(f64),
}

/// A foreshore on which the depth limits the waves.
#[derive(Clone)]
pub(crate) struct Foreshore {
    pub goda: Goda,
    /// The sea level in a storm, in the datum of `bed`.
    pub level: Law,
    /// Peaks of that law for each storm: 1, unless the two were counted apart.
    pub peaks_per_storm: f64,
    pub bed: f64,
    pub rise: f64,
    pub copula: Gumbel,
}

impl Foreshore {
    /// Today's depth that a storm passes with this probability.
    pub fn depth(&self, p: Tails) -> f64 {
        let p = if self.peaks_per_storm == 1.0 {
            p
        } else {
            Tails::above((p.above / self.peaks_per_storm).min(1.0))
        };
        self.level.quantile(p) - self.bed
    }

    fn risen_depth(&self, u: f64) -> f64 {
        self.depth(Tails::of_standard(u)) + self.rise
    }
}

pub(crate) struct Sea {
    /// Hs of a storm's peak, or without a rate, the highest of a year.
    waves: Law,
    /// Storms a year.
    pub rate: Option<f64>,
    /// With the law of Hs at the toe.
    foreshore: Option<(Foreshore, Table)>,
    /// Present if a law carries the error of a fit.
    best: Option<Box<Sea>>,
}

impl Sea {
    /// For waves whose law holds at the toe.
    pub fn open(waves: Law, rate: Option<f64>) -> Self {
        let best = waves.carries_error().then(|| Box::new(Self::open(waves.best().clone(), rate)));
        Self { waves, rate, foreshore: None, best }
    }

    /// Ropert's equation 26: P(Hs > H) = ∫ P(offshore height > that which gives H | level) d level.
    pub fn limited(offshore: Law, rate: f64, shore: Foreshore) -> Self {
        let toe =
            |wave, level| shore.goda.toe(offshore.at_standard(wave), shore.risen_depth(level));
        let tails = |height: f64| {
            let given = |u| {
                let needed = offshore.tails(shore.goda.offshore(height, shore.risen_depth(u)));
                shore.copula.conditional(Tails::of_standard(u), needed)
            };
            match normal::expect(|u| given(u).above) {
                above if above < 0.5 => Tails::above(above),
                _ => Tails::below(normal::expect(|u| given(u).below)),
            }
        };
        // Shoaling can make the highest wave at the toe come with a low level.
        let candidates = Table::levels()
            .map(|u| toe(u, u))
            .chain(Table::levels().step_by(LEVEL_STRIDE).map(|u| toe(f64::from(REACH), u)));
        let table = Table::new(candidates, tails);
        let best = (offshore.carries_error() || shore.level.carries_error()).then(|| {
            let shore = Foreshore { level: shore.level.best().clone(), ..shore.clone() };
            Box::new(Self::limited(offshore.best().clone(), rate, shore))
        });
        Self { waves: offshore, rate: Some(rate), foreshore: Some((shore, table)), best }
    }

    /// With waves higher by a `factor`, and a sea higher by a further `rise`.
    pub fn altered(&self, factor: f64, rise: f64) -> Self {
        let waves = self.waves.moved(factor, 0.0);
        match self.foreshore().zip(self.rate) {
            Some((shore, rate)) => {
                Self::limited(waves, rate, Foreshore { rise: shore.rise + rise, ..shore.clone() })
            }
            None => Self::open(waves, self.rate),
        }
    }

    /// The sea of the best fits, which gives return heights and the design wave. Armour that is
    /// sized on that wave must not grow with the error of the fit.
    pub fn best(&self) -> &Self {
        self.best.as_deref().unwrap_or(self)
    }

    pub fn foreshore(&self) -> Option<&Foreshore> {
        self.foreshore.as_ref().map(|(shore, _)| shore)
    }

    pub fn copula(&self) -> Option<Gumbel> {
        self.foreshore().map(|shore| shore.copula)
    }

    /// Hs at the toe, from the standard normal images of the offshore height and of the level.
    pub fn toe_in_storm(&self, wave: f64, level: f64) -> f64 {
        let offshore = self.waves.at_standard(wave);
        self.foreshore()
            .map_or(offshore, |shore| shore.goda.toe(offshore, shore.risen_depth(level)))
    }

    /// The chance that one storm, or one year, holds a level passed so many times a year.
    fn chance(&self, per_year: f64) -> Option<Tails> {
        match self.rate {
            Some(rate) => (per_year < rate).then(|| Tails::above(per_year / rate)),
            None => Some(Tails::none_of(per_year)),
        }
    }

    fn toe(&self, p: Tails) -> f64 {
        self.foreshore
            .as_ref()
            .map_or_else(|| self.waves.quantile(p), |(_, table)| table.at(p.standard()))
    }

    /// Hs at the toe that is passed once in so many years. `None` if storms are rarer than that.
    pub fn return_height(&self, years: f64) -> Option<f64> {
        self.chance(years.recip()).map(|p| self.toe(p))
    }

    /// The same before the foreshore.
    pub fn offshore_height(&self, years: f64) -> Option<f64> {
        self.chance(years.recip()).map(|p| self.waves.quantile(p))
    }

    /// Today's depth at the toe that is passed once in so many years.
    pub fn return_depth(&self, years: f64) -> Option<f64> {
        Some(self.foreshore()?.depth(self.chance(years.recip())?))
    }

    /// The highest Hs at the toe on this basis, at a standard normal level; zero if no storm comes.
    pub fn height(&self, basis: Basis<'_>, u: f64) -> f64 {
        let p = Tails::of_standard(u);
        match basis {
            Basis::Wave(law) => law.at_standard(u),
            Basis::Storm => self.toe(p),
            Basis::Years(years) => self.return_height(years / p.count()).unwrap_or(0.0),
        }
    }
}
