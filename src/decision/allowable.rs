//! The factor on each load, taken alone, at which β is at its target.
//!
//! The quick evaluation finds it, and the close one corrects that until the two agree.

use rayon::prelude::*;

use super::governing::Standing;
use super::wording;
use crate::assessment::answers::{Allowable, Answer};
use crate::assessment::outlook::{Alteration, Levers, Outlook, Precision, Risk};
use crate::numeric::roots::brent;
use crate::text::{Text, text};

struct Options {
    /// The search goes up by this ratio, as far as `largest`.
    ratio: f64,
    largest: f64,
    /// The precision of a factor, as a share of the bracket's upper end.
    tolerance: f64,
    /// A correction under this, in β, is taken without another close evaluation.
    settled: f64,
    /// After so many, the search is made on the close evaluation alone.
    most_corrections: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { ratio: 2.5, largest: 1000.0, tolerance: 5e-4, settled: 0.06, most_corrections: 3 }
    }
}

pub(super) fn each(outlook: &dyn Outlook, levers: &Levers) -> Answer<Vec<Allowable>> {
    let today = outlook.risks(&Alteration::default(), None, Precision::Quick);
    if today.iter().all(|risk| risk.target_beta.is_none()) {
        return Err(wording::no_target());
    }
    let loads = levers.loads.iter().enumerate();
    let loads = loads.map(|(rank, load)| (Some(rank), load.name.as_str(), &load.label));
    let all = Vec::from_iter(loads.chain(levers.thrust.iter().map(|own| (None, "thrust", own))));
    if all.is_empty() {
        return Err(text!(
            "It bears no load that a factor could apply to.",
            "Il ne porte aucune charge à laquelle appliquer un facteur."
        ));
    }
    let allowable = |(rank, name, label): (Option<usize>, &str, &Text)| {
        let risks = |factor: f64, precision| {
            let alteration = match rank {
                Some(rank) => Alteration { loads: vec![(rank, factor)], ..Alteration::default() },
                None => Alteration { thrust: factor, ..Alteration::default() },
            };
            outlook.risks(&alteration, None, precision)
        };
        Allowable { load: name.to_owned(), label: label.clone(), factor: factor(&today, risks) }
    };
    Ok(all.into_par_iter().map(allowable).collect())
}

/// Where a search ended.
#[derive(Clone, Copy, PartialEq)]
enum Found {
    At(f64),
    /// The target is missed without the load.
    Never,
    /// It is met at the largest factor.
    Always,
}

fn factor(today: &[Risk], risks: impl Fn(f64, Precision) -> Vec<Risk>) -> Answer<f64> {
    let options = Options::default();
    let is_met = Standing::of_all(today).margin() >= 0.0;
    // What the quick β of each limit state lacks at one factor. At 1 it lacks nothing.
    let (mut biases, mut corrected_at) = (vec![0.0; today.len()], 1.0_f64);
    let mut before = None;
    let worded = |found: Found| {
        let without = || Standing::of_all(&risks(0.0, Precision::Quick)).margin();
        match found {
            Found::At(factor) => Ok(factor),
            _ if without() < Standing::of_all(today).margin() - options.settled => Err(helps()),
            Found::Never => Err(missed_without_it()),
            Found::Always => Err(no_limit(options.largest)),
        }
    };
    for _ in 0..=options.most_corrections {
        let margin = |factor: f64| {
            let share = Some((factor - 1.0) / (corrected_at - 1.0)).filter(|own| own.is_finite());
            let corrected = |(risk, bias): (&Risk, &f64)| {
                let own = Standing::of(risk);
                Standing { beta: own.beta + bias * share.unwrap_or(0.0).clamp(0.0, 1.0), ..own }
            };
            let quick = if factor == 1.0 { today } else { &risks(factor, Precision::Quick) };
            Standing::governing(quick.iter().zip(&biases).map(corrected)).margin()
        };
        let found = search(margin, is_met, &options).ok_or_else(wording::not_computed)?;
        match (found, before) {
            (Found::At(factor), Some((_, error))) if error < options.settled => return Ok(factor),
            (Found::Never | Found::Always, Some((last, _))) if last == found => {
                return worded(found);
            }
            _ => {}
        }
        let factor = match found {
            Found::At(factor) => factor,
            Found::Never => 0.0,
            Found::Always => options.largest,
        };
        let (close, expected) = (risks(factor, Precision::Close), margin(factor));
        let beta = |risk: &Risk| Standing::of(risk).beta;
        let quick = risks(factor, Precision::Quick);
        biases = close.iter().zip(&quick).map(|(close, quick)| beta(close) - beta(quick)).collect();
        corrected_at = factor;
        before = Some((found, (Standing::of_all(&close).margin() - expected).abs()));
    }
    // The quick figure is no guide here.
    let close = |factor: f64| Standing::of_all(&risks(factor, Precision::Close)).margin();
    worded(search(close, is_met, &options).ok_or_else(wording::not_computed)?)
}

/// Upward from 1 if the target `is_met` there, and else downward. `None` if a margin is NaN.
fn search(margin: impl Fn(f64) -> f64, is_met: bool, options: &Options) -> Option<Found> {
    let known = |factor: f64| Some(margin(factor)).filter(|margin| !margin.is_nan());
    let (mut low, mut high) = if is_met { (1.0, options.ratio) } else { (0.0, 1.0) };
    if !is_met && known(0.0)? < 0.0 {
        return Some(Found::Never);
    }
    while is_met && known(high)? >= 0.0 {
        if high >= options.largest {
            return Some(Found::Always);
        }
        (low, high) = (high, (high * options.ratio).min(options.largest));
    }
    brent(margin, low, high, options.tolerance * high).map(Found::At)
}

fn missed_without_it() -> Text {
    text!(
        "The target is missed even without this load.",
        "La cible n'est pas atteinte, même sans cette charge."
    )
}

fn helps() -> Text {
    text!(
        "This load steadies the structure: β is lower without it. Try another value as a scenario.",
        "Cette charge stabilise l'ouvrage : β est plus faible sans elle. Essayer une autre valeur par un scénario."
    )
}

fn no_limit(largest: f64) -> Text {
    text!(
        "This load sets no limit: the target is still met at {largest} times it.",
        "Cette charge n'impose aucune limite : la cible reste atteinte à {largest} fois sa valeur."
    )
}
