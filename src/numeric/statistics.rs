//! Summaries of samples in which NaN stands for an absent value, and least squares.

use nalgebra::{DMatrix, DVector};
use smallvec::SmallVec;

use super::lanes;

/// The median of no more values than this is found on the stack, by counting.
const FEW: usize = 32;
/// A normal law's standard deviation over its median absolute deviation, 1/Φ⁻¹(¾).
const SD_PER_MAD: f64 = 1.482_6;

/// The values that are present, in increasing order.
pub(crate) fn sorted(values: impl IntoIterator<Item = f64>) -> Vec<f64> {
    let mut values: Vec<f64> = values.into_iter().filter(|x| !x.is_nan()).collect();
    values.sort_unstable_by(f64::total_cmp);
    values
}

/// The `p`-quantile of sorted values, by linear interpolation; NaN if there are none.
pub(crate) fn quantile(sorted: &[f64], p: f64) -> f64 {
    let Some(last) = sorted.len().checked_sub(1) else { return f64::NAN };
    let at = p * last as f64;
    let below = at as usize;
    sorted[below] + (at - below as f64) * (sorted[(below + 1).min(last)] - sorted[below])
}

pub(crate) fn median(values: impl IntoIterator<Item = f64>) -> f64 {
    // Most medians are of a day's hours or of the sensors: on the stack, threads do not contend
    // for the allocator.
    let mut values: SmallVec<[f64; FEW]> = values.into_iter().filter(|x| !x.is_nan()).collect();
    let count = values.len();
    if count == 0 {
        return f64::NAN;
    }
    if count <= FEW {
        let [lower, upper] = lanes::middle_pair(&values);
        return if count % 2 == 1 { upper } else { 0.5 * (lower + upper) };
    }
    let (below, &mut middle, _) = values.select_nth_unstable_by(count / 2, f64::total_cmp);
    if count % 2 == 1 {
        middle
    } else {
        0.5 * (middle + below.iter().copied().fold(f64::MIN, f64::max))
    }
}

pub(crate) fn mean(values: impl IntoIterator<Item = f64>) -> f64 {
    let (sum, count) =
        values.into_iter().filter(|x| !x.is_nan()).fold((0.0, 0.0), |(s, n), x| (s + x, n + 1.0));
    sum / count
}

/// The logarithm of the sum of the numbers that have these logarithms.
pub(crate) fn log_sum(logarithms: impl Iterator<Item = f64> + Clone) -> f64 {
    let largest = logarithms.clone().fold(f64::NEG_INFINITY, f64::max);
    if largest.is_infinite() {
        return largest;
    }
    largest + logarithms.map(|x| (x - largest).exp()).sum::<f64>().ln()
}

/// Anderson and Darling's A². For each value, in rising order, `logs` has the logarithms of the
/// probabilities that the law gives below it and above it.
pub(crate) fn anderson_darling(logs: &[[f64; 2]]) -> f64 {
    let n = logs.len() as f64;
    let pairs = logs.iter().zip(logs.iter().rev()).enumerate();
    -n - pairs.map(|(rank, (low, high))| (2 * rank + 1) as f64 * (low[0] + high[1])).sum::<f64>()
        / n
}

/// Mean and sample standard deviation of values that are all present.
pub(crate) fn mean_and_sd(values: &[f64]) -> (f64, f64) {
    let centre = mean(values.iter().copied());
    let squares: f64 = values.iter().map(|x| (x - centre).powi(2)).sum();
    (centre, (squares / (values.len() as f64 - 1.0)).sqrt())
}

/// The standard deviation of normal deviations from zero, from their median size.
pub(crate) fn robust_sd(deviations: impl IntoIterator<Item = f64>) -> f64 {
    SD_PER_MAD * median(deviations.into_iter().map(f64::abs))
}

struct RegressionOptions {
    /// The rows that are needed for each unknown.
    rows_per_unknown: usize,
    /// A singular value of the normal matrix under this share of its trace counts as zero.
    negligible: f64,
    /// A floor on that trace, for variables that are all constant.
    least_trace: f64,
    /// The most iterations of the singular value decomposition.
    most_iterations: usize,
}

impl Default for RegressionOptions {
    fn default() -> Self {
        Self { rows_per_unknown: 2, negligible: 1e-10, least_trace: 1e-6, most_iterations: 200 }
    }
}

/// A linear model with a constant, fitted by least squares.
#[derive(Clone, Debug)]
pub(crate) struct Regression<const N: usize> {
    pub constant: f64,
    pub slopes: [f64; N],
}

impl<const N: usize> Regression<N> {
    /// Fits the complete rows, if they outnumber the unknowns twice. A variable that is constant,
    /// or that repeats another, adds nothing.
    pub fn fit(rows: impl IntoIterator<Item = ([f64; N], f64)>) -> Option<Self> {
        let rows: Vec<_> = rows
            .into_iter()
            .filter(|(x, y)| !y.is_nan() && !x.iter().any(|x| x.is_nan()))
            .collect();
        let options = RegressionOptions::default();
        if rows.len() < options.rows_per_unknown * (N + 1) {
            return None;
        }
        let centres: [f64; N] = std::array::from_fn(|j| mean(rows.iter().map(|row| row.0[j])));
        let level = mean(rows.iter().map(|row| row.1));
        let x = DMatrix::from_fn(rows.len(), N, |i, j| rows[i].0[j] - centres[j]);
        let y = DVector::from_fn(rows.len(), |i, _| rows[i].1 - level);
        let normal = x.tr_mul(&x);
        let negligible = options.negligible * normal.trace().max(options.least_trace);
        let svd = normal.try_svd(true, true, f64::EPSILON, options.most_iterations)?;
        let solution = svd.solve(&x.tr_mul(&y), negligible).ok()?;
        let slopes = std::array::from_fn(|j| solution[j]);
        let through_zero = Self { constant: 0.0, slopes };
        Some(Self { constant: level - through_zero.at(centres), slopes })
    }

    pub fn at(&self, x: [f64; N]) -> f64 {
        self.constant + self.slopes.iter().zip(x).map(|(slope, x)| slope * x).sum::<f64>()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn summaries_pass_over_absent_values() {
        let values = [4.0, f64::NAN, 1.0, 3.0, 10.0];
        assert_eq!((median(values), mean(values)), (3.5, 4.5));
        assert_eq!(quantile(&sorted(values), 0.25), 2.5);
    }

    #[test]
    fn the_median_is_the_middle_of_the_sorted_values_whatever_their_number_and_ties() {
        for (count, levels) in (1..80).flat_map(|count| [(count, 3), (count, 1000)]) {
            let values: Vec<f64> =
                (0..count).map(|i| f64::from((i * 7919 + count) % levels) - 2.0).collect();
            let order = sorted(values.iter().copied());
            let middle = 0.5 * (order[(order.len() - 1) / 2] + order[order.len() / 2]);
            assert_eq!(median(values), middle, "{count} values");
        }
        assert_eq!(median([f64::INFINITY, 1.0, f64::INFINITY]), f64::INFINITY);
    }

    #[test]
    fn regression_recovers_a_plane_and_ignores_a_constant_variable() {
        let rows = (0..10).map(f64::from).map(|i| ([i, i * i, 7.0], 2.0 + 3.0 * i - 0.5 * i * i));
        let fit = Regression::fit(rows).unwrap();
        assert!((fit.at([20.0, 4.0, 9.0]) - 60.0).abs() < 1e-8);
    }
}
