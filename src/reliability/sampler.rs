//! Independent samples, crude or weighted, in numbered lots so that threads change no figure.

use rand::RngExt;
use rayon::prelude::*;

use super::estimate::Z95;
use super::event::{BLOCK, Event, Scratch, row};
use super::mixture::Mixture;
use super::{Method, Route};
use crate::numeric::lanes::{Normals, vectorised};
use crate::numeric::random::stream;

/// Samples drawn from one random stream.
const LOT: u64 = 16 * BLOCK as u64;
/// Lots whose tallies are held at once.
const WAVE: u64 = 4096;
/// A variance from fewer hits is too rough to stop on.
const FEWEST_HITS: u64 = 100;

/// A sample within the event.
#[derive(Clone, Debug)]
pub(super) struct Point {
    pub u: Vec<f64>,
    pub weight: f64,
}

/// Where the limit state has no value.
#[derive(Clone, Debug)]
pub(super) struct Undefined {
    pub probability: f64,
    pub example: Vec<f64>,
}

/// What one route found.
#[derive(Clone)]
pub(super) struct Run {
    pub route: Route,
    pub undefined: Option<Undefined>,
    pub points: Vec<Point>,
}

#[derive(Default)]
pub(super) struct Tally {
    pub samples: u64,
    pub hits: u64,
    sum: f64,
    squares: f64,
    undefined: f64,
    example: Option<Vec<f64>>,
    pub points: Vec<Point>,
}

impl Tally {
    fn merge(&mut self, lot: Self, keep: usize) {
        self.samples += lot.samples;
        self.hits += lot.hits;
        self.sum += lot.sum;
        self.squares += lot.squares;
        self.undefined += lot.undefined;
        self.example = self.example.take().or(lot.example);
        self.points.extend(lot.points.into_iter().take(keep - self.points.len()));
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.samples.max(1) as f64
    }

    /// Infinite without a hit.
    pub fn cov(&self) -> f64 {
        if self.squares == 0.0 {
            return f64::INFINITY;
        }
        (self.squares / self.sum / self.sum - 1.0 / self.samples as f64).max(0.0).sqrt()
    }
}

pub(super) struct Sampler<'a> {
    event: Event<'a>,
    /// Absent for crude Monte Carlo.
    mixture: Option<&'a Mixture>,
    seed: u64,
    lots: u64,
    keep: usize,
    pub tally: Tally,
}

impl<'a> Sampler<'a> {
    pub fn new(event: Event<'a>, mixture: Option<&'a Mixture>, seed: u64) -> Self {
        Self { event, mixture, seed, lots: 0, keep: 0, tally: Tally::default() }
    }

    /// Keeps the first `keep` samples that fall within the event.
    pub fn keeping(self, keep: usize) -> Self {
        Self { keep, ..self }
    }

    pub fn draw(&mut self, mut samples: u64) {
        while samples > 0 {
            let wanted = self.keep - self.tally.points.len();
            let wave = samples.min(LOT * if wanted > 0 { 16 } else { WAVE });
            let tallies: Vec<_> = (0..wave.div_ceil(LOT) as usize)
                .into_par_iter()
                .map_init(Room::default, |room, lot| {
                    let size = LOT.min(wave - lot as u64 * LOT) as usize;
                    self.lot(self.lots + lot as u64, size, wanted, room)
                })
                .collect();
            self.lots += tallies.len() as u64;
            tallies.into_iter().for_each(|lot| self.tally.merge(lot, self.keep));
            samples -= wave;
        }
    }

    /// Draws until the coefficient of variation is reached, or `allowance` more samples are spent.
    pub fn draw_until(&mut self, target_cov: f64, mut allowance: u64) {
        while allowance > 0
            && (self.tally.cov() > target_cov || self.tally.hits < FEWEST_HITS || target_cov == 0.0)
        {
            let growth = 1.05 * (self.tally.cov() / target_cov).powi(2) - 1.0;
            let growth = if self.tally.hits < FEWEST_HITS { 3.0 } else { growth.min(7.0) };
            let samples = ((growth * self.tally.samples as f64) as u64).max(2 * LOT);
            let samples = if target_cov == 0.0 { allowance } else { samples.min(allowance) };
            self.draw(samples);
            allowance -= samples;
        }
    }

    fn lot(&self, index: u64, size: usize, wanted: usize, room: &mut Room) -> Tally {
        let Room { u, scratch } = room;
        let (mut normals, mut offsets) =
            (Normals::new(self.seed, 2 * index), stream(self.seed, 2 * index + 1));
        let mut tally = Tally { samples: size as u64, ..Tally::default() };
        let (mut g, mut weights) = ([0.0; BLOCK], [1.0; BLOCK]);
        for start in (0..size).step_by(BLOCK) {
            let n = BLOCK.min(size - start);
            u.resize(n * self.event.dimension(), 0.0);
            normals.fill(u);
            if let Some(mixture) = self.mixture {
                mixture.shape(u, n, offsets.random(), &mut scratch.work);
            }
            self.event.evaluate_unpaid(u, &mut g[..n], scratch);
            let (hits, undefined) = count(&g[..n]);
            tally.hits += hits;
            if hits + undefined == 0 {
                continue;
            }
            match self.mixture {
                Some(mixture) => mixture.weigh(u, &mut weights[..n], &mut scratch.work),
                None if undefined == 0 && tally.points.len() >= wanted => {
                    tally.sum += hits as f64;
                    tally.squares += hits as f64;
                    continue;
                }
                None => {}
            }
            for (k, (&g, &weight)) in g[..n].iter().zip(&weights).enumerate() {
                let counted = if g < 0.0 { weight } else { 0.0 };
                tally.sum += counted;
                tally.squares += counted * counted;
                if tally.points.len() < wanted && g < 0.0 {
                    tally.points.push(Point { u: row(u, n, k), weight });
                }
                if g.is_infinite() {
                    tally.undefined += weight;
                    tally.example.get_or_insert_with(|| row(u, n, k));
                }
            }
        }
        self.event.pay(size);
        tally
    }

    pub fn undefined(&self) -> Option<Undefined> {
        let probability = self.tally.undefined / self.tally.samples as f64;
        self.tally.example.clone().map(|example| Undefined { probability, example })
    }

    /// The figure of crude samples: a bound if all of them fell on one side.
    pub fn counted(self) -> Run {
        let (n, hits) = (self.tally.samples as f64, self.tally.hits as f64);
        let bound = -(0.05_f64.ln() / n).exp_m1();
        let unseen = Route::sampled(Method::MonteCarlo, bound, None, [0.0, bound]);
        let route = match self.tally.hits {
            0 => unseen,
            all if all == self.tally.samples => unseen.complement(),
            _ => {
                // Wilson's interval, with the correction for continuity.
                let end = |k: f64, z: f64| {
                    (k + 0.5 * z * z + z * (k * (1.0 - k / n) + 0.25 * z * z).sqrt()) / (n + z * z)
                };
                let interval = [end(hits - 0.5, -Z95), end(hits + 0.5, Z95)];
                Route::sampled(Method::MonteCarlo, hits / n, Some(self.tally.cov()), interval)
            }
        };
        Run { route, undefined: self.undefined(), points: self.tally.points }
    }

    /// The figure of weighted samples, which give no bound when none falls within the event.
    pub fn weighted(self, method: Method) -> Option<Run> {
        let route = Route::of_mean(method, self.tally.mean(), self.tally.cov(), Z95);
        let undefined = self.undefined();
        self.tally.cov().is_finite().then_some(Run { route, undefined, points: self.tally.points })
    }
}

#[derive(Default)]
struct Room {
    u: Vec<f64>,
    scratch: Scratch,
}

vectorised! {
    /// The values that are negative, and those that are undefined.
    fn count(g: &[f64]) -> (u64, u64) {
        let (mut negative, mut undefined) = (0, 0);
        for g in g {
            negative += u64::from(*g < 0.0);
            undefined += u64::from(g.is_infinite());
        }
        (negative, undefined)
    }
}
