//! Which rod matters, what the gauges would miss, and where the next gauge should go.

use rayon::prelude::*;

use super::governing::Standing;
use super::wording;
use crate::assessment::answers::{Answer, Rod, Rods};
use crate::assessment::outlook::{
    Alteration, Outlook, Precision, RodChange, RodStiffness, RodWatch,
};
use crate::text::text;

/// Taking the rods one by one costs the square of their number, so it stops at this many.
pub(super) const MOST_RODS: usize = 400;

struct Options {
    /// A loss that moves the quick β by less than this is never worked out closely.
    slight: f64,
    /// The others are, the weightiest first and so many at a time, until the quick β has been
    /// within `agreement` for all of those.
    at_a_time: usize,
    agreement: f64,
    /// A rod whose unseen loss costs less than this, in β, is as good a place as any.
    negligible: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { slight: 0.01, at_a_time: 2, agreement: 0.02, negligible: 1e-3 }
    }
}

pub(super) fn answer(outlook: &dyn Outlook, watch: &[RodWatch]) -> Answer<Rods> {
    let Options { slight, at_a_time, agreement, negligible } = Options::default();
    if watch.is_empty() {
        return Err(text!(
            "Rods are not taken one by one on a structure of more than {MOST_RODS}. A scenario can still lose any of them.",
            "Les tirants ne sont pas examinés un à un au-delà de {MOST_RODS}. Un scénario peut toujours en supprimer."
        ));
    }
    let without = |rod: usize, precision| {
        let lost = RodChange { rods: rod..=rod, stiffness: RodStiffness::Times(0.0) };
        let alteration = Alteration { rods: vec![lost], ..Alteration::default() };
        Standing::of_all(&outlook.risks(&alteration, None, precision))
    };
    let today = Standing::of_all(&outlook.risks(&Alteration::default(), None, Precision::Quick));
    let importance = |lost: &Standing| today.margin() - lost.margin();
    let mut found = Vec::from_par_iter(
        (0..watch.len()).into_par_iter().map(|rod| without(rod, Precision::Quick)),
    );
    let mut weighty =
        Vec::from_iter((0..found.len()).filter(|&rod| importance(&found[rod]).abs() > slight));
    weighty.sort_by(|&a, &b| importance(&found[b]).abs().total_cmp(&importance(&found[a]).abs()));
    for batch in weighty.chunks(at_a_time) {
        let close = Vec::from_par_iter(batch.par_iter().map(|&rod| without(rod, Precision::Close)));
        let error = |(&rod, close): (&usize, Standing)| {
            (std::mem::replace(&mut found[rod], close).margin() - close.margin()).abs()
        };
        if batch.iter().zip(close).map(error).fold(0.0, f64::max) < agreement {
            break;
        }
    }
    let rod = |(lost, watch): (&Standing, &RodWatch)| Rod {
        beta: lost.beta,
        importance: importance(lost),
        detectable_loss: watch.detectable_loss,
    };
    let each = Vec::from_iter(found.iter().zip(watch).map(rod));
    if each.iter().any(|rod| rod.beta.is_nan()) {
        return Err(wording::not_computed());
    }
    Ok(Rods { next_gauge: next_gauge(&each, watch, negligible), each })
}

/// The rod whose unseen loss would cost most; among equals, the furthest from a gauge.
fn next_gauge(rods: &[Rod], watch: &[RodWatch], negligible: f64) -> Answer<usize> {
    let gauged =
        |wanted: bool| (0..watch.len()).filter(move |&rod| watch[rod].has_working_gauge == wanted);
    let unseen = |rod: usize| {
        (rods[rod].importance * rods[rod].detectable_loss.unwrap_or(1.0)).max(negligible)
    };
    let distance = |rod: usize| gauged(true).map(|gauge| gauge.abs_diff(rod)).min();
    let best = gauged(false)
        .max_by(|&a, &b| unseen(a).total_cmp(&unseen(b)).then(distance(a).cmp(&distance(b))));
    best.map(|rod| rod + 1).ok_or_else(|| {
        text!("Every rod has a working gauge.", "Chaque tirant a un capteur en service.")
    })
}
