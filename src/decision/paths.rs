//! β year by year along a few courses of the trends, from the mildest to the harshest.
//!
//! All the trends take the same quantile together. They are read from the same gauges, and where
//! they are in truth independent the range comes out wider, by √2 at most for two.

use rayon::prelude::*;

use super::governing::Standing;
use crate::assessment::outlook::{Ageing, Alteration, Outlook, Precision, Risk, Trend};

/// The standard normal value of a 95 % point.
pub(super) const Z95: f64 = 1.644_854;
/// The standard normal value of each course. The middle one is the median.
const COURSES: [f64; 7] = [-2.5, -Z95, -0.8, 0.0, 0.8, Z95, 2.5];
/// Years are filled in by a straight line where it misses their middle by less than this, in β.
const TOLERANCE: f64 = 0.06;
/// No line spans more than the horizon divided by this.
const FEWEST_PIECES: usize = 3;
/// A stretch of years is cut no later than so many times its first year.
const EARLY_RATIO: usize = 4;

/// One limit state in one year.
#[derive(Clone, Copy)]
pub(super) struct Betas {
    /// As an assessment would give it then.
    pub untested: f64,
    /// Given that the structure has stood until then.
    pub standing: f64,
}

impl Betas {
    fn toward(self, other: Self, share: f64) -> Self {
        let between = |a: f64, b: f64| a + share * (b - a);
        Self {
            untested: between(self.untested, other.untested),
            standing: between(self.standing, other.standing),
        }
    }
}

/// Each limit state.
type Point = Vec<Betas>;

pub(super) struct Paths<'a> {
    outlook: &'a dyn Outlook,
    sea_rise: f64,
    pub today: Vec<Risk>,
    /// For each of [`COURSES`]: its rates, and its years from 0 to the horizon.
    courses: Vec<(Vec<f64>, Vec<Point>)>,
}

/// An improving trend earns nothing, and one that does not show has no median.
fn rate(trend: &Trend, z: f64) -> f64 {
    let [low, median, high] = if trend.shows { trend.rates } else { [0.0, 0.0, trend.rates[2]] };
    (median + z / Z95 * if z > 0.0 { high - median } else { median - low }).max(0.0)
}

impl<'a> Paths<'a> {
    /// `None` if some Pf cannot be computed.
    pub fn new(
        outlook: &'a dyn Outlook,
        trends: &[Trend],
        sea_rise: f64,
        horizon: usize,
    ) -> Option<Self> {
        let today = outlook.risks(&Alteration::default(), None, Precision::Quick);
        let mut paths = Self { outlook, sea_rise, today, courses: Vec::new() };
        let rates = COURSES.map(|z| Vec::from_iter(trends.iter().map(|trend| rate(trend, z))));
        let distinct = Vec::from_iter(rates.chunk_by(PartialEq::eq));
        let follow = |same: &[Vec<f64>]| {
            let course = (same[0].clone(), paths.follow(&same[0], horizon));
            vec![course; same.len()]
        };
        paths.courses = distinct.into_par_iter().flat_map_iter(follow).collect();
        let all = || paths.courses.iter().flat_map(|course| course.1.iter().flatten());
        let is_known = all().all(|own| (own.untested + own.standing).is_finite());
        is_known.then_some(paths)
    }

    fn risks(&self, rates: &[f64], year: usize, precision: Precision) -> Vec<Risk> {
        let ageing = Ageing { years: year as f64, rates, sea_rise: self.sea_rise };
        self.outlook.risks(&Alteration::default(), Some(ageing), precision)
    }

    fn follow(&self, rates: &[f64], horizon: usize) -> Vec<Point> {
        let point = |risks: &[Risk]| {
            let betas = |risk: &Risk| Betas {
                untested: Risk::beta_of(risk.pf),
                standing: Risk::beta_of(risk.pf_if_standing),
            };
            Vec::from_iter(risks.iter().map(betas))
        };
        let at = |year: usize| point(&self.risks(rates, year, Precision::Quick));
        // The first year of standing is news of another order than the next ones.
        let mut years = vec![point(&self.today); horizon + 1];
        (years[1], years[horizon]) = (at(1), at(horizon));
        let mut open = vec![[1, horizon]];
        while let Some([first, last]) = open.pop() {
            if last - first < 2 {
                continue;
            }
            // Standing is worth the most in its first years, so those are cut the finest.
            let middle = first.midpoint(last).min(EARLY_RATIO * first);
            fill(&mut years[first..=last]);
            let expected = std::mem::replace(&mut years[middle], at(middle));
            let misses = |(a, b): (&Betas, &Betas)| {
                (a.untested - b.untested).abs().max((a.standing - b.standing).abs()) > TOLERANCE
            };
            let is_long = FEWEST_PIECES * (last - middle) > horizon;
            if is_long || years[middle].iter().zip(&expected).any(misses) {
                open.extend([[first, middle], [middle, last]]);
            } else {
                fill(&mut years[first..=middle]);
                fill(&mut years[middle..=last]);
            }
        }
        years
    }

    /// A limit state in one year, on the course of a standard normal value.
    pub fn at(&self, z: f64, year: usize, state: usize) -> Betas {
        let next = COURSES.partition_point(|&own| own < z).clamp(1, COURSES.len() - 1);
        let [below, above] = [next - 1, next].map(|course| self.courses[course].1[year][state]);
        below.toward(above, (z - COURSES[next - 1]) / (COURSES[next] - COURSES[next - 1]))
    }

    /// The quick β and the close figures of each limit state, in the year and on the course that
    /// come nearest the target.
    pub fn near_target(&self) -> Vec<(f64, Risk)> {
        let distance = |point: &Point| {
            let standing = |(own, risk): (&Betas, &Risk)| Standing {
                beta: own.untested,
                target_beta: risk.target_beta,
            };
            Standing::governing(point.iter().zip(&self.today).map(standing)).margin().abs()
        };
        let all = self.courses[1..COURSES.len() - 1].iter().flat_map(|(rates, years)| {
            years.iter().enumerate().map(move |(year, point)| (rates, year, point))
        });
        let nearest = all.min_by(|a, b| distance(a.2).total_cmp(&distance(b.2)));
        nearest.map_or_else(Vec::new, |(rates, year, _)| {
            let quick = self.risks(rates, year, Precision::Quick).into_iter();
            let close = self.risks(rates, year, Precision::Close);
            quick.map(|risk| Risk::beta_of(risk.pf)).zip(close).collect()
        })
    }
}

/// Puts a straight line between the first year and the last.
fn fill(years: &mut [Point]) {
    let last = years.len() - 1;
    for year in 1..last {
        let between = |(a, b): (&Betas, &Betas)| a.toward(*b, year as f64 / last as f64);
        years[year] = years[0].iter().zip(&years[last]).map(between).collect();
    }
}
