//! Linear least squares on a few columns, which stray rows do not pull.

use nalgebra::{DMatrix, DVector};

use super::lanes::dot;
use super::statistics::robust_sd;

/// A row this many standard deviations off the fit is left out of the next.
const STRAY: f64 = 5.0;

/// The coefficients that best give `y` from the rows of `x`, which stand end to end. Each has a
/// `ridge` penalty, as a share of its column's sum of squares. None without a row.
pub(crate) fn robust_fit(x: &[f64], y: &[f64], ridge: &[f64]) -> Option<Vec<f64>> {
    let rows = || x.chunks_exact(ridge.len()).zip(y.iter().copied());
    let mut best = fit(rows(), ridge)?;
    for _ in 0..2 {
        let errors: Vec<f64> = rows().map(|(x, y)| y - dot(x, &best)).collect();
        let reach = STRAY * robust_sd(errors.iter().copied());
        if errors.iter().all(|error| error.abs() <= reach) {
            break;
        }
        let kept = rows().zip(&errors).filter(|(_, error)| error.abs() <= reach);
        best = fit(kept.map(|(row, _)| row), ridge).unwrap_or(best);
    }
    Some(best)
}

fn fit<'a>(rows: impl Iterator<Item = (&'a [f64], f64)>, ridge: &[f64]) -> Option<Vec<f64>> {
    let size = ridge.len();
    let (mut normal, mut moments, mut count) = (vec![0.0; size * size], vec![0.0; size], 0);
    for (x, y) in rows {
        for ((column, moment), a) in normal.chunks_exact_mut(size).zip(&mut moments).zip(x) {
            column.iter_mut().zip(x).for_each(|(sum, b)| *sum += a * b);
            *moment += a * y;
        }
        count += 1;
    }
    for (index, ridge) in ridge.iter().enumerate() {
        // A column that is zero, or that repeats another, then adds nothing.
        let diagonal = &mut normal[index * (size + 1)];
        *diagonal = (*diagonal * (1.0 + 1e-9 + ridge)).max(f64::MIN_POSITIVE);
    }
    let factor = DMatrix::from_vec(size, size, normal).cholesky().filter(|_| count > 0)?;
    Some(factor.solve(&DVector::from_vec(moments)).data.into())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_line_is_recovered_past_a_wild_row_and_an_empty_column() {
        let x: Vec<f64> = (0..40).flat_map(|i| [1.0, f64::from(i), 0.0]).collect();
        let mut y: Vec<f64> =
            (0..40).map(f64::from).map(|i| 2.0 + 3.0 * i + i.sin() / 10.0).collect();
        y[7] = 900.0;
        let fit = robust_fit(&x, &y, &[0.0; 3]).unwrap();
        assert!((fit[0] - 2.0).abs() < 0.05 && (fit[1] - 3.0).abs() < 0.005, "{fit:?}");
        assert_eq!(fit[2], 0.0);
    }
}
