//! Several variables together: their laws, their dependence, and the map from standard space.

use nalgebra::DMatrix;

use super::copula::Gumbel;
use super::law::Family;
use super::map::Map;
use super::nataf::Spectrum;
use super::{Law, Tails};
use crate::numeric::lanes::add_scaled;

/// Why a dependence cannot be given to the variables. Variables are counted from zero.
#[derive(Clone, Debug, PartialEq, thiserror::Error)]
#[non_exhaustive]
pub enum DependenceError {
    /// The pair names one variable twice, a constant, or one that does not exist.
    #[error("a dependence needs two different random variables")]
    NotAPair(usize, usize),
    /// The pair is given twice, or one of the two is in a Gumbel pair and in another dependence.
    #[error("these variables already have a dependence")]
    Repeated(usize, usize),
    /// One of the pair has an infinite variance, or nearly.
    #[error("a law with so heavy a tail has no usable Pearson correlation")]
    HeavyTail(usize, usize),
    /// No Gaussian copula gives the pair this correlation; the last field is the range it can give.
    #[error("these two laws can only have a correlation strictly between {:.4} and {:.4}", .2[0], .2[1])]
    Unreachable(usize, usize, [f64; 2]),
    /// The matrix of correlations is not positive definite.
    #[error("these correlations contradict one another: their matrix is not positive definite")]
    Contradictory,
    /// θ is out of range.
    #[error("`theta` must be from 1 (independence) to 50")]
    Theta,
}

/// The variables of a problem, in the order in which the limit state receives them.
#[derive(Clone, Debug)]
pub struct Variables {
    laws: Vec<(Law, Map)>,
    /// The variables that are not constant: one for each axis of standard space.
    random: Vec<usize>,
    /// Pairs of variables, with the correlation of their standard normal images.
    gaussian: Vec<(usize, usize, f64)>,
    /// The lower Cholesky factor of those correlations, by axis.
    factor: Option<DMatrix<f64>>,
    gumbel: Vec<(usize, usize, Gumbel)>,
}

impl From<Vec<Law>> for Variables {
    fn from(laws: Vec<Law>) -> Self {
        Self::independent(laws)
    }
}

impl Variables {
    /// Variables with no dependence between them.
    pub fn independent(laws: Vec<Law>) -> Self {
        let random = (0..laws.len()).filter(|&i| !laws[i].is_constant()).collect();
        let laws = laws.into_iter().map(|law| (law.clone(), Map::new(&law))).collect();
        Self { laws, random, gaussian: Vec::new(), factor: None, gumbel: Vec::new() }
    }

    /// Gives pairs of variables their Pearson correlation, through a Gaussian copula (Nataf).
    pub fn correlated(mut self, pairs: &[(usize, usize, f64)]) -> Result<Self, DependenceError> {
        let spectra: Vec<_> = self.laws.iter().map(|_| std::cell::OnceCell::new()).collect();
        for &(i, j, pearson) in pairs {
            self.require_free(i, j)?;
            if self.gaussian.iter().any(|&(a, b, _)| (a, b) == (i, j) || (a, b) == (j, i)) {
                return Err(DependenceError::Repeated(i, j));
            }
            let spectrum =
                |k: usize| spectra[k].get_or_init(|| Spectrum::new(self.law(k).best())).as_ref();
            let (a, b) = spectrum(i).zip(spectrum(j)).ok_or(DependenceError::HeavyTail(i, j))?;
            let gaussian = a
                .gaussian(b, pearson)
                .map_err(|range| DependenceError::Unreachable(i, j, range))?;
            self.gaussian.push((i, j, gaussian));
        }
        self.factorised()
    }

    /// Joins two variables, which depend on no other, by Gumbel's copula. θ = 1 is independence.
    pub fn gumbel_pair(mut self, i: usize, j: usize, theta: f64) -> Result<Self, DependenceError> {
        self.require_free(i, j)?;
        if self.gaussian.iter().any(|(a, b, _)| [i, j].contains(a) || [i, j].contains(b)) {
            return Err(DependenceError::Repeated(i, j));
        }
        self.gumbel.push((i, j, Gumbel::new(theta).ok_or(DependenceError::Theta)?));
        Ok(self)
    }

    fn require_free(&self, i: usize, j: usize) -> Result<(), DependenceError> {
        if i == j || !self.random.contains(&i) || !self.random.contains(&j) {
            return Err(DependenceError::NotAPair(i, j));
        }
        if self.gumbel.iter().any(|(a, b, _)| [i, j].contains(a) || [i, j].contains(b)) {
            return Err(DependenceError::Repeated(i, j));
        }
        Ok(())
    }

    fn factorised(mut self) -> Result<Self, DependenceError> {
        self.factor = None;
        if !self.gaussian.is_empty() {
            let mut matrix = DMatrix::identity(self.dimension(), self.dimension());
            for &(i, j, r) in &self.gaussian {
                let (i, j) = (self.axis(i), self.axis(j));
                (matrix[(i, j)], matrix[(j, i)]) = (r, r);
            }
            self.factor = Some(matrix.cholesky().ok_or(DependenceError::Contradictory)?.l());
        }
        Ok(self)
    }

    /// Takes the variables that nothing uses out of standard space; the others keep their joint law.
    pub(crate) fn restricted(mut self, used: &[bool]) -> Result<Self, DependenceError> {
        self.random.retain(|&i| used[i]);
        self.gaussian.retain(|&(i, j, _)| used[i] && used[j]);
        self.gumbel.retain(|&(i, j, _)| used[i] && used[j]);
        self.factorised()
    }

    /// For each variable, the first of those that it depends on, directly or not.
    pub(crate) fn groups(&self) -> Vec<usize> {
        let mut groups = Vec::from_iter(0..self.count());
        let gumbel = self.gumbel.iter().map(|&(i, j, _)| (i, j));
        for (i, j) in self.gaussian.iter().map(|&(i, j, _)| (i, j)).chain(gumbel) {
            let (first, other) = (groups[i].min(groups[j]), groups[i].max(groups[j]));
            groups.iter_mut().filter(|group| **group == other).for_each(|group| *group = first);
        }
        groups
    }

    /// These variables alone, in rising order. They must be whole [`Self::groups`], and then keep
    /// the meaning of their axes.
    pub(crate) fn part(&self, kept: &[usize]) -> Self {
        let rank = |i: usize| kept.binary_search(&i).ok();
        let random = Vec::from_iter(self.random.iter().copied().filter(|&i| rank(i).is_some()));
        let gaussian = self.gaussian.iter().filter_map(|&(i, j, r)| Some((rank(i)?, rank(j)?, r)));
        let gaussian = Vec::from_iter(gaussian);
        let factor = self.factor.as_ref().filter(|_| !gaussian.is_empty()).map(|factor| {
            let axes = Vec::from_iter(random.iter().map(|&i| self.axis(i)));
            factor.select_rows(&axes).select_columns(&axes)
        });
        Self {
            laws: kept.iter().map(|&i| self.laws[i].clone()).collect(),
            random: random.into_iter().filter_map(rank).collect(),
            gaussian,
            factor,
            gumbel: self
                .gumbel
                .iter()
                .filter_map(|&(i, j, own)| Some((rank(i)?, rank(j)?, own)))
                .collect(),
        }
    }

    /// The lowest and the highest value of each variable over a box of standard space; NaN if its
    /// law does not rise with its axis. `z` is room to work in.
    pub(crate) fn bounds(&self, u: &[[f64; 2]], x: &mut Vec<f64>, z: &mut Vec<f64>) {
        // Gumbel's copula rises with both of its axes, so its ends are those of the box.
        self.couple(u.as_flattened(), 2, z);
        for (i, row) in self.factor.iter().flat_map(|factor| factor.row_iter().enumerate()) {
            for (j, &weight) in row.iter().enumerate().filter(|(_, weight)| **weight < 0.0) {
                let exchange = weight * (u[j][1] - u[j][0]);
                (z[2 * i], z[2 * i + 1]) = (z[2 * i] + exchange, z[2 * i + 1] - exchange);
            }
        }
        self.values(z, 2, x);
        for ((law, _), ends) in self.laws.iter().zip(x.chunks_mut(2)) {
            if matches!(law.family(), Family::Chaos(_)) {
                ends.fill(f64::NAN);
            }
        }
    }

    fn axis(&self, variable: usize) -> usize {
        self.random.partition_point(|&i| i < variable)
    }

    pub(crate) fn law(&self, variable: usize) -> &Law {
        &self.laws[variable].0
    }

    /// With another law for one variable, which is random if the former was. The dependence of the
    /// standard normal images is kept.
    pub(crate) fn with_law(mut self, variable: usize, law: Law) -> Self {
        let map = Map::new(&law);
        self.laws[variable] = (law, map);
        self
    }

    pub(crate) fn count(&self) -> usize {
        self.laws.len()
    }

    /// The variable on each axis of standard space.
    pub(crate) fn random(&self) -> &[usize] {
        &self.random
    }

    pub(crate) fn dimension(&self) -> usize {
        self.random.len()
    }

    pub(crate) fn gaussian_correlations(&self) -> &[(usize, usize, f64)] {
        &self.gaussian
    }

    pub(crate) fn are_independent(&self) -> bool {
        self.gaussian.is_empty() && self.gumbel.is_empty()
    }

    /// With one more, random and independent of the others.
    pub(crate) fn and(mut self, law: Law) -> Result<Self, DependenceError> {
        self.random.push(self.laws.len());
        self.laws.push((law.clone(), Map::new(&law)));
        self.factorised()
    }

    /// Adds to a set of variables all those that depend on one of them, however indirectly.
    pub(crate) fn with_dependents(&self, mut set: Vec<bool>) -> Vec<bool> {
        let gaussian = self.gaussian.iter().map(|&(i, j, _)| (i, j));
        let pairs = gaussian.chain(self.gumbel.iter().map(|&(i, j, _)| (i, j)));
        loop {
            let linked: Vec<_> = pairs.clone().filter(|&(i, j)| set[i] != set[j]).collect();
            if linked.is_empty() {
                return set;
            }
            linked.into_iter().for_each(|(i, j)| (set[i], set[j]) = (true, true));
        }
    }

    /// From independent standard normal columns of `n` samples to dependent ones.
    pub(crate) fn couple(&self, u: &[f64], n: usize, z: &mut Vec<f64>) {
        z.clear();
        match &self.factor {
            None => z.extend_from_slice(u),
            Some(factor) => {
                z.resize(u.len(), 0.0);
                for (i, column) in z.chunks_mut(n).enumerate() {
                    for j in (0..=i).filter(|&j| factor[(i, j)] != 0.0) {
                        add_scaled(column, factor[(i, j)], &u[j * n..][..n]);
                    }
                }
            }
        }
        for &(i, j, copula) in &self.gumbel {
            let (first, second) = (self.axis(i) * n, self.axis(j) * n);
            for k in 0..n {
                let [given, p] = [first, second].map(|column| Tails::of_standard(u[column + k]));
                z[second + k] = copula.conditional_quantile(given, p).standard();
            }
        }
    }

    /// Fills `x` with a column of `n` values for each variable, from a column for each axis.
    pub(crate) fn transform(&self, u: &[f64], n: usize, x: &mut Vec<f64>, work: &mut Vec<f64>) {
        let z = if self.are_independent() {
            u
        } else {
            self.couple(u, n, work);
            work
        };
        self.values(z, n, x);
    }

    /// The same, from columns that already have their dependence.
    fn values(&self, z: &[f64], n: usize, x: &mut Vec<f64>) {
        x.resize(self.count() * n, 0.0);
        let mut axes = self.random.iter().zip(z.chunks(n)).peekable();
        for (i, ((law, map), column)) in self.laws.iter().zip(x.chunks_mut(n)).enumerate() {
            match axes.next_if(|(variable, _)| **variable == i) {
                Some((_, z)) => map.apply(law, z, column),
                None => column.fill(law.at_standard(0.0)),
            }
        }
    }

    /// The variables' values at one point of standard space.
    pub(crate) fn at(&self, u: &[f64]) -> Vec<f64> {
        let mut x = Vec::new();
        self.transform(u, 1, &mut x, &mut Vec::new());
        x
    }
}
