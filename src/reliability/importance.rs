//! Adaptive importance sampling over several modes (after Cappé and others, 2008).
//!
//! The mixture starts from the design points and from a subset simulation's failures, and is
//! refitted to its own samples. It is then frozen, so that the figure comes from independent
//! samples and is unbiased. Unfitted and widened components always keep a share, as a defence.

use super::Method;
use super::event::Event;
use super::mixture::{Component, Mixture};
use super::modes::Modes;
use super::sampler::{Point, Run, Sampler};
use super::subset::Ladder;
use crate::numeric::lanes::{dot, norm};
use crate::numeric::random::branch;
use crate::probability::normal;

const ROUNDS: u64 = 4;
/// The products in a sample's weight that count as one evaluation against the allowance.
const WEIGHING: u64 = 1500;
/// With more variables, one sample is mostly noise and makes a poor centre.
const FEW_VARIABLES: usize = 30;

/// `hints` are samples known to lie within the event. `None` if no sample reaches it.
pub(super) fn run(
    event: Event<'_>,
    modes: &mut Modes,
    hints: &[Point],
    seed: u64,
    target_cov: f64,
    allowance: u64,
) -> Option<Run> {
    let (d, start) = (event.dimension(), event.budget.spent());
    let learning_ends = start + allowance / 2;
    let mut failures =
        Ladder::find(event, branch(seed, 0), allowance / 5).map_or(Vec::new(), |l| l.points);
    failures.extend(hints.iter().map(|hint| Point { u: hint.u.clone(), weight: 1.0 }));
    let searches_end = start + allowance / 3;
    modes.explain(event, hints.iter().map(|point| &point.u), searches_end);
    modes.explain(event, failures.iter().map(|point| &point.u), searches_end);

    let mut fitted = Mixture::of([(0.5, anchors(modes)), (0.5, clusters(&failures, d))]);
    if fitted.components.is_empty() {
        return None;
    }
    let mut pf = None;
    for round in 1..=ROUNDS {
        let mixture = defended(&fitted, modes, pf, d);
        let wanted = (60 * d).max(150 * fitted.components.len()).clamp(4096, 32_768);
        let mut sampler = Sampler::new(event, Some(&mixture), branch(seed, round)).keeping(wanted);
        sampler.draw((wanted as u64).min(learning_ends.saturating_sub(event.budget.spent()) / 2));
        pf = Some(sampler.tally.mean()).filter(|&p| p > 0.0).or(pf);
        let mut points = sampler.tally.points;
        points.sort_by(|a, b| b.weight.total_cmp(&a.weight));
        // A heavy weight marks a part of the event that the mixture neglects.
        let heavy = 0.02 * points.iter().map(|point| point.weight).sum::<f64>();
        let neglected: Vec<_> =
            points.iter().take_while(|p| p.weight > heavy).map(|p| &p.u).take(8).collect();
        if !neglected.is_empty() {
            modes.explain(event, neglected.iter().copied(), learning_ends);
            let added =
                neglected.iter().filter(|_| d <= FEW_VARIABLES).map(|u| Component::at(u, 1.0));
            fitted = Mixture::of([
                (0.8, fitted.components),
                (0.1, added.collect()),
                (0.1, anchors(modes)),
            ]);
        }
        fitted.refit(&points, 1.0);
    }
    let mixture = defended(&fitted, modes, pf, d);
    let mut sampler = Sampler::new(event, Some(&mixture), branch(seed, ROUNDS + 1));
    let left = || (start + allowance).saturating_sub(event.budget.spent());
    sampler.draw(left().min(16_384));
    // With very many components, weighing a sample costs more than evaluating it.
    let weighing = (mixture.components.len() * (d + 10)) as u64 / WEIGHING;
    sampler.draw_until(target_cov, left() / weighing.max(1));
    sampler.weighted(Method::Importance)
}

/// Sampling with every spread widened for an event of about this β.
pub(super) fn widened(
    event: Event<'_>,
    beta: f64,
    seed: u64,
    target_cov: f64,
    allowance: u64,
) -> Option<Run> {
    let mixture = Mixture::widened(event.dimension(), width(beta, event.dimension()));
    let mut sampler = Sampler::new(event, Some(&mixture), seed).keeping(256);
    sampler.draw_until(target_cov, allowance);
    sampler.weighted(Method::Widened)
}

/// The spread at which samples lie as far from the origin as failures do.
fn width(beta: f64, dimension: usize) -> f64 {
    (1.0 + beta.max(1.0).powi(2) / dimension as f64).sqrt()
}

/// The standard law moved to each mode. The root of the density favours the lesser modes, whose
/// extent is not known.
fn anchors(modes: &Modes) -> Vec<Component> {
    modes.centres().into_iter().map(|u| Component::at(u, (-0.25 * dot(u, u)).exp())).collect()
}

/// One component over all the failures, and a few on the failures furthest from one another.
fn clusters(failures: &[Point], d: usize) -> Vec<Component> {
    // Successive states of a chain are far from independent.
    const INDEPENDENCE: f64 = 0.2;
    let Some(first) = failures.first() else { return Vec::new() };
    let mut whole = Mixture::widened(d, 1.0);
    whole.refit(failures, INDEPENDENCE);
    let mut centres = Vec::new();
    let (mut gaps, mut next) = (vec![f64::INFINITY; failures.len()], &first.u);
    while d <= FEW_VARIABLES && centres.len() < 6 {
        centres.push(Component::at(next, 1.0));
        for (gap, point) in gaps.iter_mut().zip(failures) {
            *gap = gap.min(1.0 - dot(&point.u, next) / (norm(&point.u) * norm(next)));
        }
        match gaps.iter().zip(failures).max_by(|a, b| a.0.total_cmp(b.0)) {
            Some((&gap, furthest)) if gap > 0.05 => next = &furthest.u,
            _ => break,
        }
    }
    let mut parts = Mixture::of([(1.0, centres)]);
    if !parts.components.is_empty() {
        (0..3).for_each(|_| parts.refit(failures, INDEPENDENCE));
    }
    Mixture::of([(0.5, whole.components), (0.5, parts.components)]).components
}

fn defended(fitted: &Mixture, modes: &Modes, pf: Option<f64>, d: usize) -> Mixture {
    let nearest = modes.centres().into_iter().map(norm).min_by(f64::total_cmp);
    let beta = pf.map(|pf| normal::beta(pf.min(0.5))).or(nearest).unwrap_or(4.0);
    Mixture::of([
        (0.6, fitted.components.clone()),
        (0.2, fitted.components.iter().map(Component::broadened).collect()),
        (0.1, anchors(modes)),
        (0.1, Mixture::widened(d, width(beta, d)).components),
    ])
}
