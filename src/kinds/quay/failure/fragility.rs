//! The probability of passing the limit against the rods' stiffness, and its integral over a law.
//!
//! ln p is tabulated on t = k/(k + nominal) in parabolic pieces, halved until they agree.

use rayon::prelude::*;

use super::exceedance::Exceedance;
use super::loaded_deck::LoadedDeck;
use super::{CEILING, FLOOR, over_years};
use crate::kinds::quay::error::Error;
use crate::kinds::quay::model::Quay;
use crate::numeric::lanes::exponentiate;
use crate::numeric::quadrature::{BULK, integrate_in_bulk};
use crate::probability::chaos::Chaos;
use crate::probability::{Law, Tails};

/// Stiffer rods than 49 times the nominal ones are taken to be no better.
const MAX_ABSCISSA: f64 = 0.98;
/// The range of the stiffness's germ, outside which lies less than the floor.
const REACH: f64 = 12.0;
/// The cells of the index by which a piece is found.
const CELLS: usize = 1024;
/// Of the integral over a law. It bears on the coarser of two rules, and the finer is some hundred
/// times better.
const INTEGRAL_TOLERANCE: f64 = 1e-3;

/// How finely ln p is tabulated.
struct Options {
    /// A piece is halved while it misses ln p at its quarters by more than this.
    tolerance: f64,
    /// It is halved this many times at most.
    max_halvings: usize,
    /// The tolerance where the loads are sampled.
    sampled_tolerance: f64,
    /// The halvings in that case.
    max_sampled_halvings: usize,
    /// The same two, for a rough table.
    rough_tolerance: f64,
    max_rough_halvings: usize,
    /// A piece that stays within this of ln [`FLOOR`] is not halved.
    negligible: f64,
    /// Toward either end of the table, ln p counts as constant while it stays within this of its
    /// value there.
    flat: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            tolerance: 2e-3,
            max_halvings: 24,
            sampled_tolerance: 0.08,
            max_sampled_halvings: 4,
            rough_tolerance: 0.2,
            max_rough_halvings: 9,
            negligible: 10.0,
            flat: 1e-4,
        }
    }
}

/// A law of the stiffness, as an increasing function of a standard normal germ.
pub(crate) trait Stiffness {
    /// Replaces each germ by its stiffness.
    fn map(&self, germs: &mut [f64]);
    fn germ(&self, k: f64) -> f64;
}

impl Stiffness for Law {
    fn map(&self, germs: &mut [f64]) {
        germs.iter_mut().for_each(|xi| *xi = self.quantile(Tails::of_standard(*xi)));
    }

    fn germ(&self, k: f64) -> f64 {
        self.to_standard(k)
    }
}

impl Stiffness for Chaos {
    fn map(&self, germs: &mut [f64]) {
        self.evaluate(germs);
    }

    fn germ(&self, k: f64) -> f64 {
        self.invert(k, 0.0).0
    }
}

/// The law whose logarithm is this chaos.
#[derive(Clone, Debug)]
pub(crate) struct LogChaos(pub Chaos);

impl Stiffness for LogChaos {
    fn map(&self, germs: &mut [f64]) {
        self.0.evaluate(germs);
        exponentiate(germs);
    }

    fn germ(&self, k: f64) -> f64 {
        if k > 0.0 { self.0.germ(k.ln()) } else { f64::NEG_INFINITY }
    }
}

/// ln p at the ends and the middle of a stretch of t.
#[derive(Clone, Copy)]
struct Piece {
    from: f64,
    to: f64,
    values: [f64; 3],
}

impl Piece {
    fn at(&self, t: f64) -> f64 {
        let ([start, middle, end], x) =
            (self.values, 2.0 * (t - self.from) / (self.to - self.from) - 1.0);
        middle + 0.5 * x * (end - start + x * (end + start - 2.0 * middle))
    }
}

#[derive(Clone)]
pub(crate) struct Fragility {
    nominal: f64,
    pieces: Vec<Piece>,
    /// The piece at the start of each of [`CELLS`] equal stretches of t, and at the end of the
    /// last.
    index: Vec<usize>,
    /// The stiffnesses between which the probability varies at all.
    varies: [f64; 2],
    /// The largest coefficient of variation of the table, where the loads were sampled.
    pub sampling_error: Option<f64>,
}

impl Fragility {
    /// Of one state.
    pub fn new(quay: &Quay, deck: &LoadedDeck<'_>) -> Result<Self, Error> {
        Self::average(quay, &[(1.0, deck)])
    }

    /// Of several, each with its weight.
    pub fn average(quay: &Quay, decks: &[(f64, &LoadedDeck<'_>)]) -> Result<Self, Error> {
        let options = Options::default();
        let criteria = &quay.criteria;
        let each: Vec<_> = (decks.iter())
            .map(|&(weight, deck)| {
                (weight, Exceedance::new(deck, criteria.displacement_limit, criteria.seed))
            })
            .collect();
        let sampled = each.iter().any(|own| own.1.is_sampled());
        let exceedance = |k: f64| {
            each.iter().try_fold((0.0, 0.0), |(sum, worst): (f64, f64), (weight, own)| {
                own.at(k).map(|(p, cov)| ((sum + weight * p).min(1.0), worst.max(cov)))
            })
        };
        let refinement = if sampled {
            (options.sampled_tolerance, options.max_sampled_halvings)
        } else {
            (options.tolerance, options.max_halvings)
        };
        let table = Self::tabulate(quay, refinement, exceedance)?;
        Ok(Self { sampling_error: table.sampling_error.filter(|_| sampled), ..table })
    }

    /// A coarser table, of a probability that is itself approximate.
    pub fn rough(quay: &Quay, exceedance: impl Fn(f64) -> f64 + Sync) -> Result<Self, Error> {
        let Options { rough_tolerance, max_rough_halvings, .. } = Options::default();
        Self::tabulate(quay, (rough_tolerance, max_rough_halvings), |k| match exceedance(k) {
            p if p.is_nan() => Err(Error::Unsolvable),
            p => Ok((p.min(1.0), 0.0)),
        })
    }

    /// `exceedance` gives the probability at a stiffness, and its coefficient of variation.
    fn tabulate(
        quay: &Quay,
        (tolerance, halvings): (f64, usize),
        exceedance: impl Fn(f64) -> Result<(f64, f64), Error> + Sync,
    ) -> Result<Self, Error> {
        let (options, nominal) = (Options::default(), quay.deck.nominal_stiffness);
        let stiffness = |t: f64| nominal * t / (1.0 - t);
        let mut worst: f64 = 0.0;
        let mut evaluate = |points: Vec<f64>| {
            let found: Vec<_> =
                points.par_iter().map(|&t| exceedance(stiffness(t))).collect::<Result<_, _>>()?;
            worst = found.iter().fold(worst, |worst, found| worst.max(found.1));
            Ok::<Vec<f64>, Error>(found.iter().map(|found| found.0.max(FLOOR).ln()).collect())
        };

        let first = evaluate((0..=4).map(|step| MAX_ABSCISSA * f64::from(step) / 4.0).collect())?;
        let mut open = Vec::from(halves(0.0, MAX_ABSCISSA, &first));
        let mut pieces = Vec::new();
        for _ in 0..halvings {
            let quarters = |piece: &Piece| {
                [0.25, 0.75].map(|part| piece.from + part * (piece.to - piece.from))
            };
            let found = evaluate(open.iter().flat_map(quarters).collect())?;
            for (piece, found) in std::mem::take(&mut open).into_iter().zip(found.chunks(2)) {
                let values =
                    [piece.values[0], found[0], piece.values[1], found[1], piece.values[2]];
                let agrees = quarters(&piece)
                    .iter()
                    .zip(found)
                    .all(|(&t, found)| (piece.at(t) - found).abs() <= tolerance);
                let negligible =
                    values.iter().all(|&value| value < FLOOR.ln() + options.negligible);
                if agrees || negligible { &mut pieces } else { &mut open }
                    .extend(halves(piece.from, piece.to, &values));
            }
        }
        pieces.extend(open);
        pieces.sort_by(|a, b| a.from.total_cmp(&b.from));

        let level = |piece: &&Piece, level: f64| {
            piece.values.iter().all(|value| (value - level).abs() < options.flat)
        };
        let start =
            pieces.iter().find(|piece| !level(piece, first[0])).map_or(0.0, |piece| piece.from);
        let end =
            pieces.iter().rfind(|piece| !level(piece, first[4])).map_or(start, |piece| piece.to);
        Ok(Self {
            nominal,
            index: (0..=CELLS).map(|cell| piece_at(&pieces, cell as f64 / CELLS as f64)).collect(),
            pieces,
            varies: [stiffness(start), stiffness(end.max(start))],
            sampling_error: Some(worst),
        })
    }

    /// The annual probability at stiffness `k`; a negative one counts as 0.
    pub fn at(&self, k: f64) -> f64 {
        self.logarithm(self.abscissa(k)).exp()
    }

    fn abscissa(&self, k: f64) -> f64 {
        (1.0 - self.nominal / (k.max(0.0) + self.nominal)).min(MAX_ABSCISSA)
    }

    fn logarithm(&self, t: f64) -> f64 {
        let cell = (t * CELLS as f64) as usize;
        let (first, last) = (self.index[cell], self.index[cell + 1]);
        let within = if first == last { 0 } else { piece_at(&self.pieces[first..=last], t) };
        self.pieces[first + within].at(t).min(0.0)
    }

    /// Replaces each of up to [`BULK`] germs of `law` by its density times the probability there.
    pub fn integrand(&self, law: &impl Stiffness, years: f64, germs: &mut [f64]) {
        let own = &mut [0.0; BULK][..germs.len()];
        own.copy_from_slice(germs);
        law.map(own);
        own.iter_mut().for_each(|k| *k = self.abscissa(*k));
        own.iter_mut().for_each(|t| *t = self.logarithm(*t));
        if years != 1.0 {
            own.iter_mut().for_each(|annual| *annual = over_years(annual.exp(), years).ln());
        }
        let scale = -0.5 * std::f64::consts::TAU.ln();
        germs.iter_mut().zip(own).for_each(|(xi, ln_p)| *xi = *ln_p + scale - 0.5 * *xi * *xi);
        exponentiate(germs);
    }

    /// Pf over `years`: the stiffness is drawn once, and the loads every year.
    pub fn probability(&self, law: &impl Stiffness, years: f64) -> f64 {
        self.within(law, years, [f64::NEG_INFINITY, f64::INFINITY])
    }

    /// The part of Pf that comes from a range of the law's germ.
    pub fn within(&self, law: &impl Stiffness, years: f64, [low, high]: [f64; 2]) -> f64 {
        let given = |k: f64| if years == 1.0 { self.at(k) } else { over_years(self.at(k), years) };
        let between = |low: f64, high: f64| Tails::of_standard(low).until(Tails::of_standard(high));
        let [from, to] = self.varies.map(|k| law.germ(k).clamp(-REACH, REACH).clamp(low, high));
        let varying = if to > from {
            integrate_in_bulk(
                |germs| self.integrand(law, years, germs),
                from,
                to,
                INTEGRAL_TOLERANCE,
            )
        } else {
            0.0
        };
        let [first, last] = self.varies.map(given);
        (between(low, from) * first + varying + between(to, high) * last).min(CEILING)
    }
}

fn piece_at(pieces: &[Piece], t: f64) -> usize {
    pieces[1..].partition_point(|piece| piece.from <= t)
}

/// The two pieces through five evenly spaced values.
fn halves(from: f64, to: f64, values: &[f64]) -> [Piece; 2] {
    let middle = 0.5 * (from + to);
    [
        Piece { from, to: middle, values: [values[0], values[1], values[2]] },
        Piece { from: middle, to, values: [values[2], values[3], values[4]] },
    ]
}
