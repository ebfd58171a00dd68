//! The high and low waters of a record of levels, and the ranges of its ebbs.

mod stencil;
mod turns;

pub(crate) use stencil::{LONGEST_STEP, values_at};
pub(crate) use turns::{Turn, falling_tides};

use crate::series::Series;
use crate::units::{HOUR, YEAR};

/// The period of the principal lunar tide, M2, in seconds.
pub(crate) const M2: f64 = 12.420_6 * HOUR;
/// An ebb that lasts longer than this belongs to a diurnal tide, of twice that period.
pub(crate) const DIURNAL_EBB: f64 = 0.8 * M2;

/// What tells a tide from any level that rises and falls.
struct Options {
    fewest_ebbs: usize,
    /// High waters follow one another within this share of the tide's period...
    tolerance: f64,
    /// ...for at least this share of the ebbs.
    regular: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { fewest_ebbs: 4, tolerance: 0.15, regular: 0.5 }
    }
}

/// The ebbs of a record that is gone through piece by piece. One that straddles two is not seen.
#[derive(Clone, Default)]
pub(crate) struct Ebbs {
    /// The time of each high water in microseconds, and the range that follows it.
    found: Vec<(i64, f64)>,
}

/// The ranges of a tide's ebbs.
pub(crate) struct Ranges {
    /// From the largest down.
    sorted: Vec<f64>,
    per_year: f64,
}

impl Ebbs {
    pub fn add(&mut self, levels: &Series) {
        let falls = falling_tides(levels).into_iter();
        self.found.extend(falls.map(|(high, low)| (high.instant.0, high.level - low.level)));
    }

    pub fn extend(&mut self, other: &Self) {
        self.found.extend(&other.found);
    }

    /// None unless the high waters keep the time of the moon.
    pub fn ranges(&self) -> Option<Ranges> {
        let (options, mut found) = (Options::default(), self.found.clone());
        found.sort_by_key(|ebb| ebb.0);
        // Files may overlap.
        found.dedup_by(|next, last| ((next.0 - last.0) as f64) < 1e6 * HOUR);
        let tides =
            Vec::from_iter(found.windows(2).map(|pair| (pair[1].0 - pair[0].0) as f64 / 1e6 / M2));
        let every = |period: f64| {
            tides.iter().filter(|own| (*own / period - 1.0).abs() < options.tolerance).count()
        };
        let is_tidal = (every(1.0) + every(2.0)) as f64 >= options.regular * found.len() as f64;
        let mut sorted = Vec::from_iter(found.iter().map(|ebb| ebb.1));
        sorted.sort_by(|a, b| b.total_cmp(a));
        // Short files lose ebbs at their ends, so a tide is diurnal only if hardly any come twice a day.
        let period = if 10 * every(1.0) < every(2.0) { 2.0 * M2 } else { M2 };
        (is_tidal && found.len() >= options.fewest_ebbs)
            .then_some(Ranges { sorted, per_year: YEAR / period })
    }
}

impl Ranges {
    pub fn count(&self) -> usize {
        self.sorted.len()
    }

    /// The range that this share of the ebbs reach.
    pub fn reached_by(&self, share: f64) -> f64 {
        self.sorted[((share * self.count() as f64) as usize).min(self.count() - 1)]
    }

    /// The range that this many ebbs of a year reach, if a year is like the record.
    pub fn reached_yearly_by(&self, ebbs: u32) -> f64 {
        self.reached_by(f64::from(ebbs) / self.per_year)
    }
}
