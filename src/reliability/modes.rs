//! The modes of failure: design points, searched from wherever the known ones explain no failure.

use super::event::{BLOCK, Budget, Event, Margin, Scratch};
use super::form::{self, Found, Verified};
use super::mixture::Mixture;
use super::sampler::Sampler;
use crate::numeric::lanes::{dot, norm};
use crate::numeric::random::branch;

const MOST_SEARCHES: usize = 500;
/// Searches in a row that may find nothing new, among one lot of failures.
const PATIENCE: usize = 4;
/// Past so many points that are not verified, only those close to the nearest are kept.
const FEW_CORNERS: usize = 24;
/// A point whose density is e⁻¹² that of the nearest cannot matter.
const NEGLIGIBLE: f64 = 24.0;

#[derive(Default)]
pub(super) struct Modes {
    /// Nearest first.
    pub verified: Vec<Verified>,
    /// Other points on or past the limit state that are worth sampling around.
    corners: Vec<Vec<f64>>,
    /// Unit vectors towards the starts already tried.
    tried: Vec<Vec<f64>>,
}

impl Modes {
    /// Searches from the origin, then from failures among ever wider samples. However many the
    /// variables, a sample widened s times crosses a plane at β with probability Φ(−β/s).
    pub fn survey(event: Event<'_>, seed: u64, allowance: u64) -> Self {
        const WIDTHS: [f64; 6] = [1.0, 1.5, 2.0, 3.0, 5.0, 9.0];
        let (d, until) = (event.dimension(), event.budget.spent() + allowance);
        let mut modes = Self::default();
        modes.record(form::search(event, &vec![0.0; d], until));
        for (index, width) in (0..).zip(WIDTHS) {
            // Wide enough once the nearest mode is met by about one sample in ten.
            if modes.nearest().is_some_and(|distance| width > distance.max(2.0)) {
                break;
            }
            let wide = Mixture::widened(d, width);
            // Again for as long as a lot shows several new modes: there may then be more.
            for lot in 0..8 {
                let mut sampler =
                    Sampler::new(event, Some(&wide), branch(seed, 8 * index + lot)).keeping(4096);
                sampler.draw((until.saturating_sub(event.budget.spent()) / 8).min(4096));
                let mut failures: Vec<_> = sampler.tally.points.into_iter().map(|p| p.u).collect();
                failures.sort_by_cached_key(|u| norm(u).to_bits());
                let known = modes.all().count();
                modes.explain(event, failures.iter(), until);
                if modes.all().count() < known + 2 {
                    break;
                }
            }
        }
        // A member of a series system often fails by one variable alone.
        if let Some(nearest) =
            modes.nearest().filter(|_| event.budget.spent() + 2 * d as u64 <= until)
        {
            let reach = (nearest * nearest + NEGLIGIBLE).sqrt();
            let along = |k: usize, axis| f64::from(k / 2 == axis) * [reach, -reach][k % 2];
            let failing =
                event.at_points(2 * d, along).into_iter().enumerate().filter(|(_, g)| *g < 0.0);
            let failures: Vec<Vec<f64>> =
                failing.map(|(k, _)| (0..d).map(|axis| along(k, axis)).collect()).collect();
            modes.explain(event, failures.iter(), until);
        }
        modes
    }

    /// Searches from each of these failures that lies beyond no known mode.
    pub fn explain<'a>(
        &mut self,
        event: Event<'_>,
        failures: impl Iterator<Item = &'a Vec<f64>>,
        until: u64,
    ) {
        let mut fruitless = 0;
        for u in failures {
            if fruitless >= PATIENCE + self.corners.len() / 4 || self.tried.len() >= MOST_SEARCHES {
                break;
            }
            if self.explains(u) {
                continue;
            }
            let length = norm(u);
            self.tried.push(u.iter().map(|x| x / length).collect());
            let edge = edge(event, u, until);
            let found = form::search(event, &edge, until);
            let verified = matches!(found, Found::Verified(_));
            let progress = (self.record(found) && (verified || self.corners.len() < FEW_CORNERS))
                || {
                    // The slope of g led elsewhere, as it does where g jumps: go by its sign alone.
                    let corner = by_sign(event, &edge, until)
                        .unwrap_or_else(|| pulled_in(event, edge, until));
                    let near = self.nearest().is_none_or(|nearest| norm(&corner) < nearest + 0.5);
                    (near || self.corners.len() < FEW_CORNERS) && self.record(Found::Corner(corner))
                };
            fruitless = if progress { 0 } else { fruitless + 1 };
        }
    }

    fn explains(&self, u: &[f64]) -> bool {
        let length = norm(u);
        self.verified.iter().any(|point| dot(point.normal(), u) >= point.beta() - 0.1)
            || self.tried.iter().any(|direction| dot(direction, u) > 0.95 * length)
            || self.corners.iter().any(|corner| {
                dot(corner, u) > dot(corner, corner).min(0.95 * length * norm(corner))
            })
    }

    /// Whether the point is new and may matter.
    fn record(&mut self, found: Found) -> bool {
        let apart =
            |a: &[f64], b: &[f64], gap: f64| dot(a, a) + dot(b, b) - 2.0 * dot(a, b) > gap * gap;
        match found {
            Found::Verified(point) => {
                let u = point.position();
                if !self.verified.iter().all(|known| apart(known.position(), u, 0.2)) {
                    return false;
                }
                let matters = self.matters(u);
                let rank =
                    self.verified.partition_point(|known| known.beta().abs() <= point.beta().abs());
                self.verified.insert(rank, point);
                matters
            }
            Found::Corner(u)
                if self.matters(&u) && self.all().all(|known| apart(known, &u, 0.7)) =>
            {
                self.corners.push(u);
                true
            }
            _ => false,
        }
    }

    fn all(&self) -> impl Iterator<Item = &[f64]> {
        self.verified.iter().map(Verified::position).chain(self.corners.iter().map(Vec::as_slice))
    }

    fn nearest(&self) -> Option<f64> {
        self.all().map(norm).min_by(f64::total_cmp)
    }

    pub fn matters(&self, u: &[f64]) -> bool {
        norm(u) < form::FURTHEST
            && self.nearest().is_none_or(|nearest| dot(u, u) < nearest * nearest + NEGLIGIBLE)
    }

    /// The nearest verified point, unless a corner is clearly nearer: FORM would then mislead.
    pub fn governing(&self) -> Option<&Verified> {
        let nearest = self.nearest()?;
        self.verified.first().filter(|point| point.beta().abs() < nearest + 0.35)
    }

    /// The points to sample around.
    pub fn centres(&self) -> Vec<&[f64]> {
        self.all().filter(|u| self.matters(u)).collect()
    }
}

/// Near where the ray from the origin to a failure first enters the event.
fn edge(event: Event<'_>, u: &[f64], until: u64) -> Vec<f64> {
    const STEPS: usize = 32;
    if event.budget.spent() + STEPS as u64 > until {
        return u.to_vec();
    }
    let share = |k: usize| (k + 1) as f64 / STEPS as f64;
    let values = event.at_points(STEPS, |k, axis| share(k) * u[axis]);
    let first = values.iter().position(|&g| g < 0.0).unwrap_or(STEPS - 1);
    u.iter().map(|x| share(first) * x).collect()
}

/// 1 − 1/t, where t·u lies on the edge of the event. It is smooth wherever the edge is, whatever g
/// does there, and linear for a plane.
struct Gauge<'a>(Event<'a>);

impl Gauge<'_> {
    const HALVINGS: u64 = 40;
}

impl Margin for Gauge<'_> {
    fn dimension(&self) -> usize {
        self.0.dimension()
    }

    fn evaluate(&self, u: &[f64], g: &mut [f64], scratch: &mut Scratch) {
        const REACH: f64 = 1.5;
        let (mut inside, mut trial, n) = ([REACH; BLOCK], u.to_vec(), g.len());
        for step in (1..=Self::HALVINGS).map(|k| REACH * 0.5_f64.powi(k as i32)) {
            for (trial, u) in trial.chunks_mut(n).zip(u.chunks(n)) {
                (0..n).for_each(|k| trial[k] = (inside[k] - step) * u[k]);
            }
            self.0.evaluate(&trial, g, scratch);
            inside.iter_mut().zip(&*g).filter(|(_, g)| **g < 0.0).for_each(|(t, _)| *t -= step);
        }
        g.iter_mut()
            .zip(inside)
            .for_each(|(g, t)| *g = if t < REACH { 1.0 - t.recip() } else { f64::NAN });
    }
}

/// The point of the event's edge nearest the origin, searched from `start` by the sign of g.
fn by_sign(event: Event<'_>, start: &[f64], until: u64) -> Option<Vec<f64>> {
    let allowance = until.saturating_sub(event.budget.spent()) / Gauge::HALVINGS;
    let (gauge, budget) = (Gauge(event), Budget::new(allowance));
    let steps = 12 * (2 * start.len() as u64 + 17);
    match form::search(Event::failure(&gauge, &budget), start, allowance.min(steps)) {
        Found::Verified(point) => Some(point.position().to_vec()),
        _ => None,
    }
}

/// Draws each coordinate of a failure towards zero for as long as it still fails, the smallest first.
fn pulled_in(event: Event<'_>, mut u: Vec<f64>, until: u64) -> Vec<f64> {
    const STEPS: usize = 16;
    let mut axes: Vec<usize> = (0..u.len()).collect();
    axes.sort_by(|&a, &b| u[a].abs().total_cmp(&u[b].abs()));
    for moved in axes.into_iter().take_while(|_| event.budget.spent() + STEPS as u64 <= until) {
        let share = |k: usize| k as f64 / STEPS as f64;
        let values = event
            .at_points(STEPS, |k, axis| if axis == moved { share(k) * u[axis] } else { u[axis] });
        u[moved] *= values.iter().position(|&g| g < 0.0).map_or(1.0, share);
    }
    u
}
