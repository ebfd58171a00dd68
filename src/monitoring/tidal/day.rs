//! One day's hourly changes, fitted on a wave and on the same wave a quarter of a tide ahead.

use std::array::from_fn;

use super::HOURS;
use crate::numeric::lanes::{dot, vectorised};
use crate::numeric::statistics::median;

/// Hourly changes that a day needs.
const LEAST_HOURS: usize = 10;
/// An hour whose change is so many times further off the day's fit than is usual is left out.
const STRAY: f64 = 7.0;
const MOST_STRAYS: usize = 4;

vectorised! {
    /// The share of each wave, their coherence, and the largest jump, which is left out.
    pub(super) fn fit(waves: &[[f64; 2]], changes: &[f64; HOURS]) -> Option<[f64; 4]> {
        // An hour that is left out is a row of zeros, which adds nothing to any sum.
        let mut used: [bool; HOURS] = from_fn(|i| (changes[i] + waves[i][0] + waves[i][1]).is_finite());
        let mut a: [f64; HOURS] = from_fn(|i| if used[i] { waves[i][0] } else { 0.0 });
        let mut b: [f64; HOURS] = from_fn(|i| if used[i] { waves[i][1] } else { 0.0 });
        let mut y: [f64; HOURS] = from_fn(|i| if used[i] { changes[i] } else { 0.0 });
        let mut jump: f64 = 0.0;
        for pass in 0..=MOST_STRAYS {
            let count = used.iter().filter(|used| **used).count();
            let [aa, ab, bb] = [dot(&a, &a), dot(&a, &b), dot(&b, &b)];
            let [ay, by, yy] = [dot(&a, &y), dot(&b, &y), dot(&y, &y)];
            let determinant = aa * bb - ab * ab;
            if count < LEAST_HOURS || determinant <= 0.1 * aa * bb {
                return None;
            }
            let fit = [(bb * ay - ab * by) / determinant, (aa * by - ab * ay) / determinant];
            let errors: [f64; HOURS] = from_fn(|i| (y[i] - (a[i] * fit[0] + b[i] * fit[1])).abs());
            let largest = errors.iter().fold(0.0, |most, &own| if own > most { own } else { most });
            jump = jump.max(largest);
            let left = yy - dot(&fit, &[ay, by]);
            // Is the largest error within reach of the median one? Counting tells, and needs no sort.
            let near = errors.iter().filter(|&&error| largest <= STRAY * error).count();
            let usual = || median((0..HOURS).filter(|&hour| used[hour]).map(|hour| errors[hour]));
            if pass == MOST_STRAYS
                || count == LEAST_HOURS
                || 2 * near > count
                || 2 * near == count && largest <= STRAY * usual()
            {
                return Some([fit[0], fit[1], if yy > 0.0 { 1.0 - left / yy } else { 0.0 }, jump]);
            }
            let worst = errors.iter().position(|&error| error == largest)?;
            (used[worst], a[worst], b[worst], y[worst]) = (false, 0.0, 0.0, 0.0);
        }
        None
    }
}
