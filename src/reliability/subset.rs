//! Subset simulation (Au and Beck, 2001), with chains moved as in Papaioannou and others (2015).
//!
//! A pilot run chooses the levels and the step lengths. Replicates then climb that fixed ladder,
//! which leaves each of them unbiased, and their spread gives an error that includes the
//! correlation within chains and between levels.

use rand::RngExt;
use rayon::prelude::*;

use super::estimate::Z95;
use super::event::{BLOCK, Event, Scratch, row};
use super::sampler::{Point, Run, Undefined};
use super::{Method, Route};
use crate::numeric::lanes::{Normals, vectorised};
use crate::numeric::random::{Generator, stream};

/// States in each of the [`BLOCK`] chains of a level; one in so many reaches the next.
const LENGTH: usize = 10;
const LEVEL: usize = BLOCK * LENGTH;
const MOST_LEVELS: usize = 60;
const FEWEST_REPLICATES: u64 = 16;
const BEST_ACCEPTANCE: f64 = 0.4;

struct Rung {
    /// Chains stay where g is at most this.
    threshold: f64,
    step: f64,
}

/// [`LENGTH`] blocks of samples.
struct Population<'a> {
    event: Event<'a>,
    u: Vec<f64>,
    g: Vec<f64>,
    normals: Normals,
    picks: Generator,
    scratch: Scratch,
}

impl<'a> Population<'a> {
    fn new(event: Event<'a>, seed: u64, index: u64) -> Self {
        let (mut u, mut g) = (vec![0.0; LEVEL * event.dimension()], vec![0.0; LEVEL]);
        let (mut normals, mut scratch) = (Normals::new(seed, 2 * index), Scratch::default());
        normals.fill(&mut u);
        for (u, g) in u.chunks(BLOCK * event.dimension()).zip(g.chunks_mut(BLOCK)) {
            event.evaluate(u, g, &mut scratch);
        }
        Self { event, u, g, normals, picks: stream(seed, 2 * index + 1), scratch }
    }

    /// Refills the population below the rung, and gives the share that was there. A pilot `tunes`
    /// the step as it goes.
    fn climb(&mut self, rung: &mut Rung, tunes: bool) -> f64 {
        let seeds: Vec<usize> = (0..LEVEL).filter(|&k| self.g[k] <= rung.threshold).collect();
        if seeds.is_empty() {
            return 0.0;
        }
        let (size, offset) = (BLOCK * self.event.dimension(), self.picks.random::<f64>());
        let pick = |chain: usize| {
            let rank = (chain as f64 + offset) * seeds.len() as f64 / BLOCK as f64;
            seeds[(rank as usize).min(seeds.len() - 1)]
        };
        let picked: Vec<usize> = (0..BLOCK).map(pick).collect();
        let mut now: Vec<f64> = Vec::with_capacity(size);
        for axis in 0..self.event.dimension() {
            now.extend(picked.iter().map(|k| self.u[k / BLOCK * size + axis * BLOCK + k % BLOCK]));
        }
        let mut now_g: Vec<f64> = picked.iter().map(|&k| self.g[k]).collect();
        for (u, g) in self.u.chunks_mut(size).zip(self.g.chunks_mut(BLOCK)) {
            self.normals.fill(u);
            propose(u, &now, rung.step);
            self.event.evaluate(u, g, &mut self.scratch);
            if tunes {
                let accepted =
                    g.iter().filter(|&&g| g <= rung.threshold).count() as f64 / BLOCK as f64;
                rung.step = (rung.step * (accepted - BEST_ACCEPTANCE).exp()).min(1.0);
            }
            accept(&mut now, u, g, rung.threshold);
            accept(&mut now_g, g, g, rung.threshold);
            u.copy_from_slice(&now);
            g.copy_from_slice(&now_g);
        }
        seeds.len() as f64 / LEVEL as f64
    }

    fn share(&self, within: impl Fn(f64) -> bool) -> f64 {
        self.g.iter().filter(|&&g| within(g)).count() as f64 / LEVEL as f64
    }

    fn points(&self, within: impl Fn(f64) -> bool) -> impl Iterator<Item = Vec<f64>> {
        let size = BLOCK * self.event.dimension();
        let members = (0..LEVEL).filter(move |&k| within(self.g[k]));
        members.map(move |k| row(&self.u[k / BLOCK * size..][..size], BLOCK, k % BLOCK))
    }
}

vectorised! {
    /// A move that leaves the standard normal law unchanged; `u` comes in as noise.
    fn propose(u: &mut [f64], from: &[f64], step: f64) {
        let kept = (1.0 - step * step).sqrt();
        u.iter_mut().zip(from).for_each(|(u, from)| *u = kept * from + step * *u);
    }

    fn accept(now: &mut [f64], proposed: &[f64], g: &[f64], threshold: f64) {
        for (now, proposed) in now.chunks_mut(BLOCK).zip(proposed.chunks(BLOCK)) {
            for ((now, &proposed), &g) in now.iter_mut().zip(proposed).zip(g) {
                *now = if g <= threshold { proposed } else { *now };
            }
        }
    }
}

/// The levels down to the event, and samples within it.
pub(super) struct Ladder {
    rungs: Vec<Rung>,
    pub points: Vec<Point>,
}

impl Ladder {
    /// `None` if the event is not reached: g stays level, or the allowance runs out.
    pub fn find(event: Event<'_>, seed: u64, allowance: u64) -> Option<Self> {
        let levels = (allowance as usize / LEVEL).min(MOST_LEVELS).checked_sub(1)?;
        let (mut population, mut rungs) = (Population::new(event, seed, 0), Vec::<Rung>::new());
        while rungs.len() < levels {
            let mut sorted = population.g.clone();
            sorted.sort_by(f64::total_cmp);
            // On a plateau, the next level is whatever lies below it.
            let below_top = sorted.partition_point(|&g| g < sorted[LEVEL - 1]);
            let threshold = match below_top.min(BLOCK).checked_sub(1) {
                _ if sorted[BLOCK - 1] < 0.0 => break,
                Some(rank) => sorted[rank],
                None => return None,
            };
            if threshold < 0.0 {
                break;
            }
            let mut rung = Rung { threshold, step: rungs.last().map_or(0.6, |last| last.step) };
            population.climb(&mut rung, true);
            rungs.push(rung);
        }
        let points: Vec<_> =
            population.points(|g| g < 0.0).map(|u| Point { u, weight: 1.0 }).collect();
        (!points.is_empty()).then_some(Self { rungs, points })
    }

    fn replicate(&self, event: Event<'_>, seed: u64, index: u64) -> (f64, Option<Undefined>) {
        let (mut population, mut reached) = (Population::new(event, seed, index), 1.0);
        for rung in &self.rungs {
            reached *= population.climb(&mut Rung { ..*rung }, false);
            if reached == 0.0 {
                return (0.0, None);
            }
        }
        let probability = reached * population.share(f64::is_infinite);
        let example = population.points(f64::is_infinite).next();
        let undefined = example.map(|example| Undefined { probability, example });
        (reached * population.share(|g| g < 0.0), undefined)
    }
}

pub(super) fn run(event: Event<'_>, seed: u64, target_cov: f64, allowance: u64) -> Option<Run> {
    let ladder = Ladder::find(event, seed, allowance / 4)?;
    let most = allowance / (LEVEL * (ladder.rungs.len() + 1)) as u64 - 1;
    let (mut figures, mut undefined) = (Vec::new(), Vec::new());
    let mut wanted = FEWEST_REPLICATES.min(most);
    loop {
        let indices = figures.len() + 1..wanted as usize + 1;
        let more: Vec<_> =
            indices.into_par_iter().map(|k| ladder.replicate(event, seed, k as u64)).collect();
        for (figure, part) in more {
            figures.push(figure);
            undefined.extend(part);
        }
        let n = figures.len() as f64;
        let mean = figures.iter().sum::<f64>() / n;
        let cov = (figures.iter().map(|p| (p / mean - 1.0).powi(2)).sum::<f64>() / (n * (n - 1.0)))
            .sqrt();
        if cov <= target_cov || wanted == most {
            // Student's quantile, to 2 % from two degrees of freedom.
            let reach = Z95 + 2.37 / (n - 1.0) + 4.6 / (n - 1.0).powi(2);
            let probability = undefined.iter().map(|part| part.probability).sum::<f64>() / n;
            let undefined =
                undefined.into_iter().next().map(|first| Undefined { probability, ..first });
            let route = Route::of_mean(Method::Subset, mean, cov, reach);
            return (mean > 0.0).then_some(Run { route, undefined, points: ladder.points });
        }
        let growth = (1.1 * (cov / target_cov).powi(2)).clamp(1.25, 8.0);
        wanted = ((n * if growth.is_nan() { 8.0 } else { growth }).ceil() as u64).min(most);
    }
}
