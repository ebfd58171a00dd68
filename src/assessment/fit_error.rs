//! The error of fitted laws, carried into the interval of Pf and the verdict, for every kind.
//!
//! Pf itself comes from the predictive laws. The structure is then evaluated again with every
//! fitted law at the end of its 95 % interval that harms it, and with every one at the other end.

use serde::Serialize;

use super::fits::{FittedLaw, Form};
use super::summary::Line;
use super::verdict::PRECISE_RATIO;
use super::{
    Context, Doubt, Error, Finding, Grounds, Headline, LimitStatePf, Outcome, Severity, codes,
};
use crate::statistics::predictive::Side;
use crate::sync::locked;
use crate::text::{Text, probability, text};

/// `fit_error` in `result.json`.
#[derive(Serialize)]
pub(crate) struct FitError {
    /// The headline's Pf under the favourable envelopes, and under the cautious ones.
    pub interval: [f64; 2],
    pub laws: Vec<FittedLaw>,
}

/// What is kept of one evaluation.
struct Figures {
    headline: Headline,
    limit_states: Vec<LimitStatePf>,
}

impl Figures {
    fn of(outcome: &Outcome) -> Option<Self> {
        let Grounds::Figures { limit_states, .. } = &outcome.grounds else { return None };
        Some(Self { headline: outcome.headline.clone()?, limit_states: limit_states.clone() })
    }

    /// The rank of the limit state that the headline gives.
    fn governing(&self) -> Option<usize> {
        self.limit_states.iter().position(|own| own.pf == self.headline.pf)
    }

    /// Pf and its interval, for a limit state that may not be the one that governs here.
    fn of_state(&self, rank: Option<usize>) -> [f64; 3] {
        let Headline { pf, interval, .. } = self.headline;
        match rank.filter(|_| self.governing().is_some_and(|own| Some(own) != rank)) {
            Some(rank) => [self.limit_states[rank].pf; 3],
            None => interval.map_or([pf; 3], |[low, high]| [pf, low, high]),
        }
    }

    /// The lower, the worse.
    fn safety(&self) -> f64 {
        self.headline.margin().unwrap_or(self.headline.beta_or_infinity())
    }

    /// What stands for an evaluation that gave no figure: Pf at one of its ends.
    fn at(&self, pf: f64) -> Self {
        let state = |own: &LimitStatePf| LimitStatePf::exact(pf, own.target_beta);
        Self {
            headline: Headline::new(pf, self.headline.target_beta, None),
            limit_states: self.limit_states.iter().map(state).collect(),
        }
    }
}

/// Widens the `outcome` of the predictive laws. `evaluate` reads the file anew and evaluates it, and
/// `harmful` gives the side of a key's law that is known to raise Pf.
pub(super) fn carry(
    outcome: &mut Outcome,
    context: &Context,
    harmful: impl Fn(&str) -> Option<Side>,
    evaluate: impl Fn() -> Result<Outcome, Error>,
) -> Option<FitError> {
    let laws = locked(&context.fits).laws.clone();
    let own = Figures::of(outcome).filter(|_| !laws.is_empty())?;
    let known = Vec::from_iter(laws.iter().map(|law| harmful(&law.key)));
    let mut trials = Trials {
        own: &own,
        evaluate: &|form| Figures::of(&context.with_fits(form, &evaluate).ok()?),
        found: Vec::new(),
        is_complete: true,
    };
    trials.run(&known);
    let Trials { found: others, is_complete, .. } = trials;
    let figures = Vec::from_iter(others.iter().map(|other| other.of_state(own.governing())));
    let interval = hull(figures.iter().map(|figures| figures[0]).chain([own.headline.pf]));
    let whole = hull(figures.into_iter().flatten().chain(own.of_state(None)));
    outcome.headline = Some(Headline { interval: Some(whole), ..own.headline });
    outcome.detail.set_interval(whole);
    let is_decisive = widen(&mut outcome.grounds, &others);
    let [low, high] = interval.map(probability);
    outcome.summary.push(Line::new(
        text!("Error of the fit", "Erreur d'ajustement"),
        text!("Pf from {low} to {high} at 95 %", "Pf de {low} à {high} à 95 %"),
    ));
    let mut channels = Vec::from_iter(laws.iter().map(|law| law.channel.as_str()));
    channels.sort_unstable();
    channels.dedup();
    let names = channels.join(", ");
    let message = if is_complete {
        is_decisive.then(|| text!(
            "What is fitted to {names} cannot tell whether the target is met: Pf may lie on either side of it. Use a longer record, or give a law from a regional study or from more tests.",
            "L'ajustement sur « {names} » ne permet pas de dire si la cible est atteinte : Pf peut se trouver de part et d'autre. Allonger la série de mesures, ou donner une loi issue d'une étude régionale ou d'autres essais."
        ))
    } else {
        Some(text!(
            "What is fitted to {names} is so unsure that no Pf can be computed at one end of its interval. Use a longer record, or give the law's parameters.",
            "L'ajustement sur « {names} » est si incertain que Pf ne peut être calculée à l'une des bornes de son intervalle. Allonger la série de mesures, ou donner les paramètres de la loi."
        ))
    };
    let warning = |message: Text| Finding::new(codes::FIT_ERROR, Severity::Warning, message);
    outcome.findings.extend(message.map(warning));
    context.assume(text!(
        "The error of the parameters fitted to {names} is in Pf and its interval. The family of each law is taken as right, and the future as like the record.",
        "L'erreur des paramètres ajustés sur « {names} » entre dans Pf et dans son intervalle. La famille de chaque loi est tenue pour juste, et l'avenir pour semblable aux mesures."
    ));
    Some(FitError { interval, laws })
}

/// The evaluations under the envelopes.
struct Trials<'a> {
    /// Those of the predictive laws.
    own: &'a Figures,
    evaluate: &'a dyn Fn(Form) -> Option<Figures>,
    found: Vec<Figures>,
    /// Whether every evaluation that may be a cautious one gave its figures.
    is_complete: bool,
}

impl Trials<'_> {
    /// Every law at its harmful side, and every law at the other. A side that is not `known` is
    /// found by moving that law alone.
    fn run(&mut self, known: &[Option<Side>]) {
        let (own, evaluate) = (self.own, self.evaluate);
        // A lone law is tried on both sides in any case.
        let lone = (known.len() == 1).then_some(Side::High);
        let harmful = known.iter().enumerate().map(|(rank, side)| {
            side.or(lone).or_else(|| {
                let alone = (0..known.len()).map(|each| (each == rank).then_some(Side::Low));
                let [low, high] = self.both_ways(alone.collect(), || Some(own.safety()));
                Some(if low < high { Side::Low } else { Side::High })
            })
        });
        let harmful = harmful.collect();
        self.both_ways(harmful, || evaluate(Form::Best).as_ref().map(Figures::safety));
    }

    /// The safety with the laws at these sides, and at the opposite ones.
    ///
    /// An envelope may give no figure, as when FORM finds no design point under a bounded load. Its
    /// Pf counts as 0 if the other one is less safe than the `middle`, and else may be anything.
    fn both_ways(
        &mut self,
        sides: Vec<Option<Side>>,
        middle: impl Fn() -> Option<f64>,
    ) -> [f64; 2] {
        let opposite = sides.iter().map(|side| side.map(Side::opposite)).collect();
        let both = [sides, opposite].map(|sides| (self.evaluate)(Form::Envelopes(sides)));
        let least = both.iter().flatten().map(Figures::safety).fold(f64::INFINITY, f64::min);
        both.map(|figures| {
            let figures = figures.unwrap_or_else(|| {
                if !middle().is_some_and(|middle| least < middle) {
                    self.is_complete = false;
                    self.found.push(self.own.at(1.0));
                }
                self.own.at(0.0)
            });
            let safety = figures.safety();
            self.found.push(figures);
            safety
        })
    }
}

/// Makes each limit state's readings cover the `others`. Returns whether the error of the fit alone
/// leaves the target both met and missed.
fn widen(grounds: &mut Grounds, others: &[Figures]) -> bool {
    let Grounds::Figures { limit_states, doubts } = grounds else { return false };
    let (mut surely_fails, mut may_fail, mut is_wide) = (false, false, false);
    for (rank, state) in limit_states.iter_mut().enumerate() {
        let all = Vec::from_iter(others.iter().map(|own| own.limit_states[rank]).chain([*state]));
        let [low, high] = hull(all.iter().map(|own| own.pf));
        let was_cautiously_met = !state.misses(state.cautious);
        state.favourable = hull(all.iter().map(|own| own.favourable))[0];
        state.cautious = hull(all.iter().map(|own| own.cautious))[1];
        surely_fails |= state.misses(low);
        may_fail |= state.misses(high) || (was_cautiously_met && state.misses(state.cautious));
        is_wide |= state.misses(high) && high > PRECISE_RATIO * low;
    }
    doubts.extend((is_wide && !surely_fails).then_some(Doubt::Imprecise));
    may_fail && !surely_fails
}

/// The least and the greatest. A probability that is NaN may be anything.
fn hull(probabilities: impl Iterator<Item = f64>) -> [f64; 2] {
    probabilities.fold([1.0, 0.0], |[low, high], p| match p.is_nan() {
        true => [0.0, 1.0],
        false => [p.min(low), p.max(high)],
    })
}
