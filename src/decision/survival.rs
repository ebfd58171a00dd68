//! Pf of a later period, for a resistance that is drawn once and has held until then.

use crate::assessment::outlook::Risk;

/// A difference of two probabilities is known to this share of them, and taken as no less.
const RESOLUTION: f64 = 1e-4;
/// Past this probability of having failed already, standing is too unlikely to be counted on.
const MOST_FAILED: f64 = 0.5;

/// The `period` that starts so many `years` from today.
///
/// `pf(from, until)` is the probability of failure between two times ahead, in years, of a
/// structure that nothing has tested before the first. One that ages is taken throughout in its last
/// state: that is exact if its loads alone are unsure, or its strength alone.
pub(crate) fn after(
    years: f64,
    period: f64,
    target_beta: Option<f64>,
    pf: impl Fn(f64, f64) -> f64,
) -> Risk {
    let untested = Risk::new(pf(years, years + period), target_beta);
    if years == 0.0 {
        return untested;
    }
    let (before, by_the_end) = (pf(0.0, years), pf(0.0, years + period));
    if before > MOST_FAILED {
        return untested;
    }
    let within = (by_the_end - before).max(RESOLUTION * by_the_end) / (1.0 - before);
    // Having stood is never bad news, whatever the error of the difference.
    Risk { pf_if_standing: if within < untested.pf { within } else { untested.pf }, ..untested }
}
