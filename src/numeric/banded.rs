//! Symmetric positive definite banded systems, by the factorisation Uᵀ·D·U.

/// The upper band, row by row: row `i` holds columns `i` to `i + half_bandwidth`.
#[derive(Clone, Debug)]
pub(crate) struct Banded {
    width: usize,
    band: Vec<f64>,
}

/// A factored matrix: the reciprocal of D on the diagonal, U beside it.
#[derive(Clone, Debug)]
pub(crate) struct Factor(Banded);

impl Banded {
    pub fn zeros(size: usize, half_bandwidth: usize) -> Self {
        let width = half_bandwidth + 1;
        Self { width, band: vec![0.0; size * width] }
    }

    /// Adds to an entry of the upper band: `row <= col <= row + half_bandwidth`.
    #[inline]
    pub fn add(&mut self, row: usize, col: usize, value: f64) {
        self.band[row * self.width..][..self.width][col - row] += value;
    }

    /// `None` unless the matrix is positive definite.
    pub fn factor(mut self) -> Option<Factor> {
        let width = self.width;
        let mut rest = self.band.as_mut_slice();
        while let Some((row, below)) = rest.split_at_mut_checked(width) {
            if !(row[0] > 0.0 && row[0].is_finite()) {
                return None;
            }
            row[0] = row[0].recip();
            for (offset, target) in (1..width).zip(below.chunks_exact_mut(width)) {
                let multiplier = row[offset] * row[0];
                target.iter_mut().zip(&row[offset..]).for_each(|(t, r)| *t -= multiplier * r);
                row[offset] = multiplier;
            }
            rest = below;
        }
        Some(Factor(self))
    }
}

impl Factor {
    /// Replaces a right-hand side by the solution.
    pub fn solve(&self, values: &mut [f64]) {
        let rows = self.0.band.chunks_exact(self.0.width).enumerate();
        for (i, row) in rows.clone() {
            let known = values[i];
            values[i + 1..].iter_mut().zip(&row[1..]).for_each(|(v, u)| *v -= u * known);
        }
        for (i, row) in rows.rev() {
            let later: f64 = values[i + 1..].iter().zip(&row[1..]).map(|(v, u)| u * v).sum();
            values[i] = values[i] * row[0] - later;
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_banded_system_gives_back_the_vector_it_was_built_from() {
        let entry = |i: usize, j: usize| [9.0 + i as f64, -2.0, 1.5].get(i.abs_diff(j)).copied();
        let mut matrix = Banded::zeros(7, 2);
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
        let mut matrix = Banded::zeros(2, 1);
        for (i, j, value) in [(0, 0, 1.0), (0, 1, 2.0), (1, 1, 1.0)] {
            matrix.add(i, j, value);
        }
        assert!(matrix.factor().is_none());
    }
}
