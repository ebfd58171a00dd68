//! Series in the probabilists' Hermite polynomials: He₀ = 1, He₁ = x, He₂ = x² − 1, …

use crate::numeric::roots::brent;

/// No probability that a double can hold lies further from the origin.
pub(super) const REACH: f64 = 38.0;

/// He₀(x), He₁(x), …
pub(crate) fn polynomials(x: f64) -> impl Iterator<Item = f64> {
    (0_u32..).scan((0.0, 1.0), move |(before, now), k| {
        (*before, *now) = (*now, x * *now - f64::from(k) * *before);
        Some(*before)
    })
}

/// Heₖ(x)/√k!, which have unit variance.
pub(crate) fn orthonormal(x: f64) -> impl Iterator<Item = f64> {
    (0_u32..).map(f64::from).scan((0.0, 1.0), move |(before, now), k| {
        (*before, *now) = (*now, (x * *now - k.sqrt() * *before) / (k + 1.0).sqrt());
        Some(*before)
    })
}

/// [`orthonormal`] at each of `xs`, from degree 1 on: a column for each degree that there is room for.
pub(crate) fn orthonormal_columns(xs: &[f64], columns: &mut [f64]) {
    let n = xs.len();
    for k in 0..columns.len() / n {
        let (known, next) = columns.split_at_mut(k * n);
        let (link, next_link) = ((k as f64).sqrt(), (k as f64 + 1.0).sqrt());
        let of =
            |degree: usize, i: usize| if degree == 0 { 1.0 } else { known[(degree - 1) * n + i] };
        for (i, (next, x)) in next.iter_mut().zip(xs).enumerate() {
            *next = (x * of(k, i) - link * of(k.max(1) - 1, i)) / next_link;
        }
    }
}

/// Σ cₖ·Heₖ(x).
pub(crate) fn evaluate(coefficients: &[f64], x: f64) -> f64 {
    coefficients.iter().zip(polynomials(x)).map(|(c, he)| c * he).sum()
}

/// The derivative of [`evaluate`].
pub(crate) fn slope(coefficients: &[f64], x: f64) -> f64 {
    derivative(coefficients).zip(polynomials(x)).map(|(c, he)| c * he).sum()
}

/// Heₖ′ = k·Heₖ₋₁.
fn derivative(coefficients: &[f64]) -> impl Iterator<Item = f64> {
    coefficients.iter().enumerate().skip(1).map(|(k, c)| k as f64 * c)
}

/// Σ k!·cₖ² from k = 1: the variance of the series of a standard normal variable.
pub(crate) fn variance(coefficients: &[f64]) -> f64 {
    let factorials = (1_u32..).scan(1.0, |product, k| {
        *product *= f64::from(k);
        Some(*product)
    });
    coefficients.iter().skip(1).zip(factorials).map(|(c, factorial)| c * c * factorial).sum()
}

/// The ends of the stretches on which the series is monotone, from −[`REACH`] to [`REACH`].
pub(super) fn monotone_stretches(coefficients: &[f64]) -> Vec<f64> {
    let mut ends = vec![-REACH];
    if coefficients.len() > 2 {
        let stretches = monotone_stretches(&derivative(coefficients).collect::<Vec<_>>());
        let turn = |pair: &[f64]| brent(|x| slope(coefficients, x), pair[0], pair[1], 1e-14);
        ends.extend(stretches.windows(2).filter_map(turn));
    }
    ends.push(REACH);
    ends
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_series_matches_its_expansion_in_powers() {
        // 1 + 2x + 3(x² − 1) + 4(x³ − 3x) at 1.5, and its derivative.
        assert_eq!(evaluate(&[1.0, 2.0, 3.0, 4.0], 1.5), 3.25);
        assert_eq!(slope(&[1.0, 2.0, 3.0, 4.0], 1.5), 26.0);
        assert_eq!(variance(&[1.0, 2.0, 3.0, 4.0]), 118.0);
    }
}
