//! The law of the stiffness averaged over its posterior, as one table.
//!
//! Pf is linear in that law, so any fragility is then integrated once, in place of once a draw.

use rayon::prelude::*;

use super::fragility::Stiffness;
use crate::probability::Tails;

/// The table's rows are at so many even steps of the stiffness, up to `HIGHEST` times the median.
const STEPS: u32 = 40;
const HIGHEST: f64 = 2.0;
/// It has more at these germs of a usual draw, which resolve a narrow law.
const GERMS: [f64; 13] =
    [-8.0, -6.5, -5.0, -4.0, -3.0, -2.25, -1.5, -0.75, 0.0, 0.75, 1.5, 2.5, 4.0];
/// Rows are kept within ± this germ, and this far apart.
const REACH: f64 = 12.0;
const LEAST_SPACING: f64 = 1e-3;

/// (Germ, stiffness), both rising. It goes on in a straight line past either end.
pub(super) struct Predictive(Vec<(f64, f64)>);

impl Predictive {
    /// From draws of the law with their weights. The first is a usual one.
    pub fn new<S: Stiffness + Sync>(draws: &[(f64, S)]) -> Self {
        let mut stiffnesses = GERMS.to_vec();
        draws[0].1.map(&mut stiffnesses);
        let step =
            HIGHEST * stiffnesses[GERMS.partition_point(|&germ| germ < 0.0)] / f64::from(STEPS);
        stiffnesses.extend((1..=STEPS).map(|count| step * f64::from(count)).chain([0.1 * step]));
        stiffnesses.sort_by(f64::total_cmp);
        let total: f64 = draws.iter().map(|draw| draw.0).sum();
        let row = |k: f64| {
            let (mut below, mut above) = (0.0, 0.0);
            for (weight, law) in draws {
                let own = Tails::of_standard(law.germ(k));
                (below, above) = (below + weight * own.below, above + weight * own.above);
            }
            (
                Tails { below: below / total, above: above / total }
                    .standard()
                    .clamp(-REACH, REACH),
                k,
            )
        };
        let mut rows: Vec<_> = stiffnesses.into_par_iter().map(row).collect();
        // Of the rows that lie beyond the reach, those next to the law are kept.
        rows.drain(..rows.partition_point(|row| row.0 <= -REACH).saturating_sub(1));
        rows.dedup_by(|next, kept| next.0 < kept.0 + LEAST_SPACING);
        Self(rows)
    }

    /// The two rows whose line holds at a value, which `is_before` the rows that come after it.
    fn around(&self, is_before: impl Fn(&(f64, f64)) -> bool) -> [(f64, f64); 2] {
        let next = self.0.partition_point(is_before).max(1).min(self.0.len() - 1);
        [self.0[next.saturating_sub(1)], self.0[next]]
    }
}

impl Stiffness for Predictive {
    fn map(&self, germs: &mut [f64]) {
        for germ in germs {
            let [(from, low), (to, high)] = self.around(|row| row.0 < *germ);
            *germ = low + (high - low) * (*germ - from) / (to - from);
        }
    }

    fn germ(&self, k: f64) -> f64 {
        let [(from, low), (to, high)] = self.around(|row| row.1 < k);
        from + (to - from) * (k - low) / (high - low)
    }
}
