//! The readings that show a finding, and what else could explain them.

use crate::numeric::statistics::mean;
use crate::series::Instant;
use crate::text::{Text, text};

/// The readings are shown from this long before a finding began, in seconds.
pub(crate) const SHOWN_BEFORE: f64 = crate::units::YEAR;
/// Explanations are listed down to this weight, and no more than so many.
const LEAST_WEIGHT: f64 = 1e-3;
const MOST_RIVALS: usize = 5;
/// A curve is averaged down to this many points.
const MOST_POINTS: usize = 300;

#[derive(Debug, Default, PartialEq)]
pub(crate) struct Exhibit {
    pub plots: Vec<Plot>,
    /// Each explanation, with its probability if they have been weighed.
    pub rivals: Vec<(Text, Option<f64>)>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Plot {
    pub title: Text,
    /// What is drawn, with its unit.
    pub quantity: Text,
    pub curves: Vec<Curve>,
    /// A value to compare them with, and its name.
    pub level: Option<(Text, f64)>,
}

#[derive(Debug, PartialEq)]
pub(crate) struct Curve {
    pub label: Text,
    /// NaN is absent.
    pub points: Vec<(Instant, f64)>,
}

impl Curve {
    /// The mean of each run of `points`, which are in order of time.
    pub fn new(label: Text, points: impl IntoIterator<Item = (Instant, f64)>) -> Self {
        Self::reduced(label, &Vec::from_iter(points), |run| mean(run.iter().map(|point| point.1)))
    }

    /// The same, with one value `of` each run.
    pub fn reduced(
        label: Text,
        points: &[(Instant, f64)],
        of: impl Fn(&[(Instant, f64)]) -> f64,
    ) -> Self {
        let runs = points.chunks(points.len().div_ceil(MOST_POINTS).max(1));
        Self { label, points: runs.map(|run| (run[run.len() / 2].0, of(run))).collect() }
    }

    pub fn is_empty(&self) -> bool {
        self.points.iter().all(|point| point.1.is_nan())
    }
}

/// The `rivals` of one sort taken together, the likeliest first, and then all the others.
pub(crate) fn weighed(rivals: impl Iterator<Item = (Text, f64)>) -> Vec<(Text, Option<f64>)> {
    let mut sorts: Vec<(Text, f64)> = Vec::new();
    for (sort, weight) in rivals {
        match sorts.iter_mut().find(|known| known.0 == sort) {
            Some(known) => known.1 += weight,
            None => sorts.push((sort, weight)),
        }
    }
    sorts.sort_by(|a, b| b.1.total_cmp(&a.1));
    sorts.retain(|sort| sort.1 >= LEAST_WEIGHT);
    sorts.truncate(MOST_RIVALS);
    let left = 1.0 - sorts.iter().map(|sort| sort.1).sum::<f64>();
    sorts.push((text!("Any other that was tried", "Toute autre cause essayée"), left.max(0.0)));
    sorts.into_iter().map(|(sort, weight)| (sort, Some(weight))).collect()
}
