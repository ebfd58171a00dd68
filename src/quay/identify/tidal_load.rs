//! The load that an ebb puts on each anchorage, fitted on the baseline and then held.

use super::load_by_simplex;
use super::observed::{Observations, Observed};
use crate::numeric::statistics::{Regression, mean, robust_sd};
use crate::quay::model::LoadModel;

/// The published intervals of range are no wider than this.
const INTERVAL: f64 = 1.1;

/// Load against the fall of the sea, and that of the fill where it is known.
#[derive(Clone, Debug)]
pub(crate) struct HeadModel {
    pub by_sea: Regression<1>,
    pub by_sea_and_fill: Option<Regression<2>>,
}

impl HeadModel {
    /// Least squares, done again without the ebbs that stand far off the first fit.
    pub fn fit(loads: &[(&Observed, f64)]) -> Option<Self> {
        let fit = |loads: &[(&Observed, f64)]| {
            let with_fill = loads.iter().filter(|(ebb, _)| !ebb.fill_fall.is_nan()).count();
            Some(Self {
                by_sea: Regression::fit(loads.iter().map(|(ebb, load)| ([ebb.range], *load)))?,
                by_sea_and_fill: Regression::fit(
                    loads.iter().map(|(ebb, load)| ([ebb.range, ebb.fill_fall], *load)),
                )
                .filter(|_| with_fill >= 30.min(loads.len() / 2)),
            })
        };
        let first = fit(loads)?;
        let error = |&(ebb, load): &(&Observed, f64)| load / first.load(ebb) - 1.0;
        let reach = 6.0 * robust_sd(loads.iter().map(error));
        let kept: Vec<_> =
            loads.iter().filter(|pair| error(pair).abs() <= reach).copied().collect();
        fit(&kept).or(Some(first))
    }

    pub fn load(&self, ebb: &Observed) -> f64 {
        match &self.by_sea_and_fill {
            Some(model) if !ebb.fill_fall.is_nan() => model.at([ebb.range, ebb.fill_fall]),
            _ => self.by_sea.at([ebb.range]),
        }
    }
}

/// Ebbs of nearly the same range, with the one load that fits them all.
#[derive(Clone, Debug)]
pub(crate) struct Interval {
    pub ranges: [f64; 2],
    pub load: f64,
}

pub(crate) enum TidalLoad {
    Regression(HeadModel),
    /// In order of range; never empty.
    Intervals(Vec<Interval>),
}

impl TidalLoad {
    /// Fits the baseline's ebbs, each with the stiffness it is taken to have had.
    pub fn fit(
        observations: &Observations,
        baseline: &[(&Observed, f64)],
        model: LoadModel,
    ) -> Option<Self> {
        let pairs = |&(ebb, k): &(&Observed, f64)| observations.gains_and_shares(ebb, k);
        match model {
            LoadModel::Regression => {
                let loads: Option<Vec<_>> = baseline
                    .iter()
                    .map(|ebb| Some((ebb.0, load_by_simplex(&pairs(ebb))?)))
                    .collect();
                HeadModel::fit(&loads?).map(Self::Regression)
            }
            LoadModel::Intervals => {
                let mut sorted = baseline.to_vec();
                sorted.sort_by(|a, b| a.0.range.total_cmp(&b.0.range));
                let (mut rest, mut intervals) = (&sorted[..], Vec::new());
                while let Some((smallest, _)) = rest.first() {
                    let group;
                    (group, rest) = rest.split_at(
                        rest.partition_point(|(ebb, _)| ebb.range <= INTERVAL * smallest.range),
                    );
                    let load = load_by_simplex(&group.iter().flat_map(pairs).collect::<Vec<_>>())?;
                    intervals.push(Interval {
                        ranges: [smallest.range, group[group.len() - 1].0.range],
                        load,
                    });
                }
                (!intervals.is_empty()).then_some(Self::Intervals(intervals))
            }
        }
    }

    pub fn at(&self, ebb: &Observed) -> f64 {
        match self {
            Self::Regression(model) => model.load(ebb),
            Self::Intervals(intervals) => {
                let nearest =
                    |interval: &Interval| ebb.range.clamp(interval.ranges[0], interval.ranges[1]);
                let distance = |interval: &Interval| (ebb.range - nearest(interval)).abs();
                let closest = intervals.iter().min_by(|a, b| distance(a).total_cmp(&distance(b)));
                // Outside every interval, the nearest one's load is taken in proportion.
                mean(closest.map(|interval| interval.load * ebb.range / nearest(interval)))
            }
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::quay::deck::{Mesh, Supports, like_chevire};

    #[test]
    fn the_four_published_load_pairs_of_chevire_hold_within_a_kilonewton() {
        let deck = like_chevire();
        let mesh = Mesh::new(&deck, []);
        let u = mesh.solve(&Supports::intact(&deck), deck.nominal_stiffness, &mesh.forces(1.0, []));
        for (gain, published) in [(32e3, 64e3), (38e3, 77e3), (43e3, 87e3), (55e3, 111e3)] {
            let pairs: Vec<_> = mesh
                .rod_nodes()
                .iter()
                .map(|&node| (gain, deck.nominal_stiffness * u[node]))
                .collect();
            assert!((load_by_simplex(&pairs).unwrap() - published).abs() < 1e3);
        }
    }
}
