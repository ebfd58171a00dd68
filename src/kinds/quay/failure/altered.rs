//! Pf of the quay under changes, for the questions that need it many times.
//!
//! The quick figure keeps the few states that stood for all in the assessment, and takes the loads
//! to first order; it is shifted so as to be the assessment's own on the unchanged quay. The close
//! one draws the states anew, and integrates the loads as the assessment does.

use super::average::Average;
use super::exceedance::Exceedance;
use super::first_order::FirstOrder;
use super::fragility::{Fragility, Stiffness};
use super::loaded_deck::LoadedDeck;
use super::predictive::Predictive;
use super::rupture::{Case, Exposure};
use super::{FLOOR, Groundwork, fragility_of};
use crate::assessment::outlook::{Alteration, Precision, Risk};
use crate::decision::survival;
use crate::kinds::quay::error::Error;
use crate::kinds::quay::loads::Load;
use crate::kinds::quay::model::{Changes, Quay};
use crate::kinds::quay::state::{Hypothesis, State, States};
use crate::probability::normal;
use crate::series::Instant;
use crate::units::YEAR;

/// Several random loads are integrated only at the stiffnesses that have these shares of Pf below
/// them. The first-order probability is corrected by the ratios found.
const SAMPLED_AT: [f64; 2] = [0.25, 0.75];
/// A correction moves those stiffnesses, so it is made again until its logarithm changes by less
/// than `SETTLED`. Rods that go slack under a landward load need that.
const MOST_ROUNDS: usize = 5;
const SETTLED: f64 = 0.3;
/// Those stiffnesses are sought at so many germs, between ± `REACH`.
const GERMS: u32 = 200;
const REACH: f64 = 10.0;
/// Past this many random loads the states are not drawn anew: ranking them would cost the most.
const MOST_LOADS_REDRAWN: usize = 12;

pub(crate) struct Altered<'a> {
    quay: &'a Quay,
    states: States<'a>,
    today: Instant,
    groundwork: &'a Groundwork,
    loads: FirstOrder,
    updated: Predictive,
    /// What the quick β of the displacement, and of rupture, lacks on the unchanged quay.
    shifts: [f64; 2],
}

impl<'a> Altered<'a> {
    pub fn new(
        quay: &'a Quay,
        states: States<'a>,
        today: Instant,
        groundwork: &'a Groundwork,
    ) -> Self {
        let mut altered = Self {
            loads: FirstOrder::new(&LoadedDeck::new(quay, states.likeliest())),
            updated: groundwork.updated.predictive(),
            shifts: [0.0; 2],
            quay,
            states,
            today,
            groundwork,
        };
        let pfs = std::iter::once(groundwork.pf).chain(groundwork.rods.as_ref().map(|own| own.1));
        let quick = altered.risks(&(&Alteration::default()).into(), None, Precision::Quick);
        for ((shift, pf), quick) in altered.shifts.iter_mut().zip(pfs).zip(quick) {
            *shift = normal::beta(pf) - normal::beta(quick.pf);
        }
        altered
    }

    /// The displacement, then any rupture, over the period that starts so many `years` ahead.
    pub fn risks(&self, changes: &Changes, years: Option<f64>, precision: Precision) -> Vec<Risk> {
        let target = self.quay.criteria.target_beta;
        let displacement = || {
            let found = match precision {
                Precision::Quick => self.quick(changes).map(|pf| Risk::new(pf, target)),
                Precision::Close => self.close(changes, years.is_some()),
            };
            found.unwrap_or(Risk::new(f64::NAN, target))
        };
        let rupture = self.rupture(changes, years.unwrap_or(0.0), precision);
        std::iter::once(displacement()).chain(rupture).collect()
    }

    fn decks(&self, changes: &Changes, states: Vec<(f64, State)>) -> Vec<(f64, LoadedDeck<'a>)> {
        let deck = LoadedDeck::under(self.quay, Some(changes), states[0].1.clone());
        states.into_iter().map(|(weight, state)| (weight, deck.in_state(state))).collect()
    }

    /// The assessment's states, under the `changes`.
    fn kept_states(&self, changes: &Changes) -> Vec<(f64, State)> {
        let changed = |(weight, state): &(f64, State)| {
            (*weight, state.clone().changed(Some(changes), self.states.sample.level))
        };
        self.groundwork.mixture.states.iter().map(changed).collect()
    }

    fn first_order(&self, decks: &[(f64, LoadedDeck<'_>)], k: f64) -> f64 {
        let limit = self.quay.criteria.displacement_limit;
        decks.iter().map(|(weight, deck)| weight * self.loads.at(deck, limit, k)).sum()
    }

    fn quick(&self, changes: &Changes) -> Result<f64, Error> {
        let decks = self.decks(changes, self.kept_states(changes));
        let fragility = Fragility::rough(self.quay, |k| self.first_order(&decks, k))?;
        let pf = fragility.probability(&self.updated, self.quay.criteria.years);
        Ok(shifted(normal::beta(pf), self.shifts[0]))
    }

    /// With the favourable and the cautious Pf, if it is `bounded`.
    fn close(&self, changes: &Changes, bounded: bool) -> Result<Risk, Error> {
        let (quay, groundwork, mut states) = (self.quay, self.groundwork, self.states.clone());
        states.changes = Some(changes.clone());
        let deck = LoadedDeck::under(quay, Some(changes), states.likeliest());
        let redrawn = (deck.random.len() <= MOST_LOADS_REDRAWN).then(|| {
            Average::new(quay, &states, &deck).mixture(Hypothesis::AS_FOUND, groundwork.effort)
        });
        // The first order is a poor guide to slack rods, and two loads can still be integrated.
        let may_slacken = quay.loads.iter().any(Load::is_toward_land);
        let fragility = match &redrawn {
            Some(mixture) if deck.random.len() < 2 + usize::from(may_slacken) => {
                fragility_of(quay, &deck, mixture)?
            }
            Some(mixture) => self.corrected(&self.decks(changes, mixture.states.clone()))?,
            None => self.corrected(&self.decks(changes, self.kept_states(changes)))?,
        };
        let years = quay.criteria.years;
        let bounds = bounded.then(|| {
            let mixture = redrawn.as_ref().unwrap_or(&groundwork.mixture);
            let [low, high] = groundwork.updated.interval(&fragility, mixture, years);
            let cautious = groundwork.cautious.predictive();
            [low, high.max(fragility.probability(&cautious, years))]
        });
        let pf = fragility.probability(&self.updated, years);
        Ok(Risk { bounds, ..Risk::new(pf, quay.criteria.target_beta) })
    }

    /// The first-order fragility, times what the integral over the loads finds that it lacks where Pf comes from.
    fn corrected(&self, decks: &[(f64, LoadedDeck<'_>)]) -> Result<Fragility, Error> {
        let criteria = &self.quay.criteria;
        let rough = Fragility::rough(self.quay, |k| self.first_order(decks, k))?;
        let germs = Vec::from_iter(
            (0..=GERMS).map(|step| REACH * (2.0 * f64::from(step) / f64::from(GERMS) - 1.0)),
        );
        let mut stiffnesses = germs.clone();
        self.updated.map(&mut stiffnesses);
        // Stiffnesses, in rising order, each with the logarithm of the ratio found there.
        let mut ratios: Vec<(f64, f64)> = Vec::new();
        for _ in 0..MOST_ROUNDS {
            let mut total = 0.0;
            let totals = Vec::from_iter(germs.iter().zip(&stiffnesses).map(|(&germ, &k)| {
                total += normal::pdf(germ) * (rough.at(k) * between(&ratios, k).exp()).min(1.0);
                total
            }));
            let mut found = Vec::new();
            for share in SAMPLED_AT {
                let k = stiffnesses[totals.partition_point(|&own| own < share * total)].max(0.0);
                let sampled = decks.iter().map(|(weight, deck)| {
                    Ok(weight
                        * Exceedance::new(deck, criteria.displacement_limit, criteria.seed)
                            .at(k)?
                            .0)
                });
                let sampled: f64 = sampled.sum::<Result<_, Error>>()?;
                found.push((k, (sampled.max(FLOOR) / rough.at(k).max(FLOOR)).ln()));
            }
            let is_settled =
                found.iter().all(|&(k, own)| (own - between(&ratios, k)).abs() < SETTLED);
            ratios.extend(found);
            ratios.sort_by(|a, b| a.0.total_cmp(&b.0));
            if is_settled {
                break;
            }
        }
        Fragility::rough(self.quay, |k| (rough.at(k) * between(&ratios, k).exp()).min(1.0))
    }

    fn rupture(&self, changes: &Changes, years: f64, precision: Precision) -> Option<Risk> {
        let (quay, (system, _)) = (self.quay, self.groundwork.rods.as_ref()?);
        let (rupture, period) = (quay.rupture.as_ref()?, quay.criteria.years);
        let state = self.states.plain().changed(Some(changes), self.states.plain_level());
        let deck = &LoadedDeck::under(quay, Some(changes), state);
        let case = |from: f64, until: f64| {
            let exposure = Exposure { years: until - from, end: self.today.plus(until * YEAR) };
            Case { rupture, deck, changes: Some(changes), exposure }
        };
        let sampled = |case: &Case<'_>| system.roughly(case, quay.criteria.seed);
        if precision == Precision::Close {
            return Some(Risk::new(sampled(&case(years, years + period)), rupture.target_beta));
        }
        Some(survival::after(years, period, rupture.target_beta, |from, until| {
            let case = case(from, until);
            match system.first_order(&case) {
                beta if beta.is_nan() => sampled(&case),
                beta => shifted(beta, self.shifts[1]),
            }
        }))
    }
}

/// On the line through the `points`, and level beyond them; zero without any.
fn between(points: &[(f64, f64)], x: f64) -> f64 {
    let next = points.partition_point(|own| own.0 < x);
    match (next.checked_sub(1).map(|rank| points[rank]), points.get(next)) {
        (Some(a), Some(b)) => a.1 + (b.1 - a.1) * (x - a.0) / (b.0 - a.0),
        (below, above) => below.or(above.copied()).map_or(0.0, |own| own.1),
    }
}

fn shifted(beta: f64, shift: f64) -> f64 {
    normal::cdf(-beta - shift).clamp(FLOOR, super::CEILING)
}
