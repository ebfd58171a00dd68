//! A grid of equally likely futures: each is a course of the trends, with an error of β itself.

use super::governing::Standing;
use super::paths::{Paths, Z95};
use crate::assessment::outlook::Risk;
use crate::assessment::{FitError, Grounds, Outcome};
use crate::numeric::statistics::sorted;
use crate::probability::normal;

/// The grid has so many courses, and as many errors. Its points fall on the median, and within a
/// thousandth of the other [`QUANTILES`].
const GRID: usize = 49;
const QUANTILES: [f64; 3] = [0.05, 0.5, 0.95];
/// A state whose β is within this of today's says nothing new of the errors.
const LEAST_MOVE: f64 = 0.05;

/// How unsure today's assessment is. Gaps are in β: up to the favourable reading, and down to the
/// cautious one.
pub(super) struct Doubts {
    /// For each limit state that has a target, its Pf and its gaps.
    states: Vec<(f64, [f64; 2])>,
    /// The gaps that come from fitted laws.
    of_fits: [f64; 2],
}

fn gaps(pf: f64, [low, high]: [f64; 2]) -> [f64; 2] {
    let beta = Risk::beta_of(pf);
    [Risk::beta_of(low) - beta, beta - Risk::beta_of(high)].map(|gap| gap.max(0.0))
}

impl Doubts {
    pub fn of(outcome: &Outcome, fit_error: Option<&FitError>) -> Self {
        let mut states: Vec<_> = match &outcome.grounds {
            Grounds::Figures { limit_states, .. } => (limit_states.iter())
                .map(|own| (own.pf, gaps(own.pf, [own.favourable, own.cautious])))
                .collect(),
            Grounds::NoFigures => Vec::new(),
        };
        let headline = outcome.headline.as_ref();
        let range = outcome.detail.range().filter(|_| states.is_empty());
        states
            .extend(headline.and_then(|own| Some((own.pf, gaps(own.pf, range.or(own.interval)?)))));
        let of_fits = headline.zip(fit_error).map(|(own, fits)| gaps(own.pf, fits.interval));
        Self { states, of_fits: of_fits.unwrap_or_default() }
    }

    fn gaps(&self, today: &Risk) -> [f64; 2] {
        let is_same = |pf: f64| (Risk::beta_of(pf) - Risk::beta_of(today.pf)).abs() < 1e-3;
        let own = self.states.iter().filter(|own| is_same(own.0));
        own.fold([0.0; 2], |widest, own| wider(widest, own.1))
    }
}

fn wider(a: [f64; 2], b: [f64; 2]) -> [f64; 2] {
    [a[0].max(b[0]), a[1].max(b[1])]
}

/// What is known of a limit state's error at one quick β.
#[derive(Clone, Copy)]
struct Anchor {
    quick: f64,
    /// What the quick β lacks.
    bias: f64,
    gaps: [f64; 2],
}

/// Each future's years: the errors for the first course, then for the next.
pub(super) struct Futures(Vec<Vec<Standing>>);

impl Futures {
    /// `None` if a close figure cannot be computed.
    pub fn new(
        paths: &Paths<'_>,
        doubts: &Doubts,
        model_error: f64,
        horizon: usize,
    ) -> Option<Self> {
        let anchors = |(today, (quick, close)): (&Risk, (f64, Risk))| {
            let now =
                Anchor { quick: Risk::beta_of(today.pf), bias: 0.0, gaps: doubts.gaps(today) };
            let own = close.bounds.map(|bounds| wider(gaps(close.pf, bounds), doubts.of_fits));
            let bias = Some(Risk::beta_of(close.pf) - quick).filter(|bias| !bias.is_nan())?;
            Some([now, Anchor { quick, bias, gaps: own.unwrap_or(now.gaps) }])
        };
        let anchors = paths.today.iter().zip(paths.near_target()).map(anchors);
        let anchors: Vec<[Anchor; 2]> = anchors.collect::<Option<_>>()?;
        let standing = |z: f64, error: f64, year: usize| {
            Standing::governing(anchors.iter().enumerate().map(|(state, [now, then])| {
                let betas = paths.at(z, year, state);
                let share = match now.quick - then.quick {
                    span if span.abs() < LEAST_MOVE => 0.0,
                    span => ((now.quick - betas.untested) / span).clamp(0.0, 1.0),
                };
                let side = usize::from(error < 0.0);
                let gap = now.gaps[side] + share * (then.gaps[side] - now.gaps[side]);
                // The low end forgoes the credit for having stood, as a later assessment will.
                let credit = if error < 0.0 { betas.standing - betas.untested } else { 0.0 };
                let sd = (gap / Z95).hypot(model_error) + credit / Z95;
                let beta = betas.standing + share * then.bias + error * sd;
                Standing { beta, target_beta: paths.today[state].target_beta }
            }))
        };
        let value = |rank: usize| match 2 * rank + 1 {
            GRID => 0.0,
            odd => normal::quantile(0.5 * odd as f64 / GRID as f64),
        };
        let future = |cell: usize| {
            let (z, error) = (value(cell / GRID), value(cell % GRID));
            (0..=horizon).map(|year| standing(z, error, year)).collect()
        };
        Some(Self((0..GRID * GRID).map(future).collect()))
    }

    pub fn central(&self) -> &[Standing] {
        &self.0[self.0.len() / 2]
    }

    /// The [`QUANTILES`] of each year.
    pub fn bands(&self) -> Vec<[Standing; 3]> {
        let band = |year: usize| {
            let mut all = Vec::from_iter(self.0.iter().map(|own| own[year]));
            all.sort_by(|a, b| a.margin().total_cmp(&b.margin()));
            QUANTILES.map(|share| all[(share * all.len() as f64) as usize])
        };
        (0..self.0[0].len()).map(band).collect()
    }

    /// The [`QUANTILES`] of the years until β first misses its target; `None` is past the horizon.
    pub fn crossings(&self) -> [Option<f64>; 3] {
        let all = sorted(self.0.iter().map(|own| first_miss(own)));
        QUANTILES
            .map(|share| Some(all[(share * all.len() as f64) as usize]).filter(|y| y.is_finite()))
    }
}

/// The years until β first misses its target; infinite if it never does.
pub(super) fn first_miss(years: &[Standing]) -> f64 {
    match years.iter().position(|own| own.margin() < 0.0) {
        None => f64::INFINITY,
        Some(0) => 0.0,
        Some(year) => {
            let [met, missed] = [year - 1, year].map(|year| years[year].margin());
            year as f64 - missed / (missed - met)
        }
    }
}
