//! Symmetric positive definite banded systems, by the factorisation Uᵀ·D·U.

use std::array::from_fn;

/// The upper band, row by row: row `i` holds the `WIDTH` columns from `i` on.
#[derive(Clone, Debug)]
pub(crate) struct Banded<const WIDTH: usize>(Vec<[f64; WIDTH]>);

/// A factored matrix: the reciprocal of D on the diagonal, U beside it.
#[derive(Clone, Debug)]
pub(crate) struct Factor<const WIDTH: usize>(Vec<[f64; WIDTH]>);

impl<const WIDTH: usize> Banded<WIDTH> {
    pub fn zeros(size: usize) -> Self {
        Self(vec![[0.0; WIDTH]; size])
    }

    /// Adds to an entry of the upper band: `row <= col < row + WIDTH`.
    #[inline]
    pub fn add(&mut self, row: usize, col: usize, value: f64) {
        self.0[row][col - row] += value;
    }

    /// `None` unless the matrix is positive definite.
    pub fn factor(mut self) -> Option<Factor<WIDTH>> {
        // What the rows above have taken from this row and from the next ones.
        let mut taken = [[0.0; WIDTH]; WIDTH];
        for row in &mut self.0 {
            let left: [f64; WIDTH] = from_fn(|j| row[j] - taken[0][j]);
            if !(left[0] > 0.0 && left[0].is_finite()) {
                return None;
            }
            let reciprocal = left[0].recip();
            *row = from_fn(|j| if j == 0 { reciprocal } else { left[j] * reciprocal });
            taken = from_fn(|i| {
                from_fn(|j| match i + 1 + j < WIDTH {
                    true => taken[i + 1][j] + row[i + 1] * left[i + 1 + j],
                    false => 0.0,
                })
            });
        }
        Some(Factor(self.0))
    }
}

impl<const WIDTH: usize> Factor<WIDTH> {
    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, values: &mut [f64]) {
        let mut taken = [0.0; WIDTH];
        for (value, row) in values.iter_mut().zip(&self.0) {
            *value -= taken[0];
            taken =
                from_fn(|j| if j + 1 < WIDTH { taken[j + 1] + row[j + 1] * *value } else { 0.0 });
        }
        // The unknowns that follow, from the next on.
        let mut later = [0.0; WIDTH];
        for (value, row) in values.iter_mut().zip(&self.0).rev() {
            *value = (1..WIDTH).rev().fold(*value * row[0], |sum, j| sum - row[j] * later[j - 1]);
            later = from_fn(|j| if j == 0 { *value } else { later[j - 1] });
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_banded_system_gives_back_the_vector_it_was_built_from() {
        let entry = |i: usize, j: usize| [9.0 + i as f64, -2.0, 1.5].get(i.abs_diff(j)).copied();
        let mut matrix = Banded::<3>::zeros(7);
        let mut values = [0.0; 7];
        for (i, j) in (0..7).flat_map(|i| (0..7).map(move |j| (i, j))) {
            values[i] += entry(i, j).unwrap_or(0.0) * j as f64;
            entry(i, j).filter(|_| j >= i).into_iter().for_each(|value| matrix.add(i, j, value));
        }
        matrix.factor().unwrap().solve(&mut values);
        assert!(values.iter().enumerate().all(|(j, x)| (x - j as f64).abs() < 1e-13), "{values:?}");
    }

    #[test]
    fn an_indefinite_matrix_is_refused() {
        let mut matrix = Banded::<2>::zeros(2);
        for (i, j, value) in [(0, 0, 1.0), (0, 1, 2.0), (1, 1, 1.0)] {
            matrix.add(i, j, value);
        }
        assert!(matrix.factor().is_none());
    }
}
