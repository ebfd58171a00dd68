//! A `[[pair]]` of actions: their coincidence, their dependence, and the exact ψ₀.

use super::result::Pair;
use super::{Origin, Study, codes, terms};
use crate::assessment::law::fitted::Data;
use crate::assessment::{Context, Error, Finding, Severity};
use crate::config::{Item, Section, target};
use crate::probability::DependenceError;
use crate::probability::copula::Gumbel;
use crate::statistics::coincidence::{Coincidence, States, companion};
use crate::statistics::curve::Curves;
use crate::statistics::dependence::{
    Combination, FEWEST_PAIRS, combine, fit_copula, paired_maxima,
};
use crate::statistics::en1990::CHARACTERISTIC_PERIOD;
use crate::text::text;
use crate::units::YEAR;

/// The default of `events`, a year: one a day.
const DAILY_EVENTS: f64 = 365.25;

/// A pair as the file describes it.
pub(super) struct PairSpec {
    ranks: [usize; 2],
    /// Absent for actions of different kinds without weights, which have no sum.
    weights: Option<[f64; 2]>,
    levels: Option<[f64; 2]>,
    copulas: Vec<Gumbel>,
    /// Events a year in which the two can meet. Absent when their duration curves tell how they do.
    events: Option<f64>,
    return_period: f64,
    /// Paired extremes, if both actions were measured.
    points: Option<Vec<[f64; 2]>>,
}

pub(super) fn read(
    section: Section<'_>,
    actions: &[super::ActionSpec],
    context: &Context,
) -> Result<PairSpec, Error> {
    let [first, second] = terms::members(section, actions)?[..] else {
        return Err(section.error("a pair has two actions", "list two names under `of`").into());
    };
    let (a, b) = (&actions[first], &actions[second]);
    let summable =
        a.display_unit.dimension == b.display_unit.dimension || section.get("weights").is_some();
    let weights = summable
        .then(|| terms::read(section, actions))
        .transpose()?
        .map(|(terms, _)| [terms[0].weight, terms[1].weight]);
    let levels = section.optional("levels", |item| match item.list()[..] {
        [x, y] => Ok([a.level(x)?, b.level(y)?]),
        _ => Err(item.error("two levels are needed", "give one for each action")),
    })?;
    let copula = |item: Item<'_>| {
        Gumbel::new(item.number()?)
            .ok_or_else(|| item.error(DependenceError::Theta, "check it, or leave it to be fitted"))
    };
    let (mut events, mut points) = (section.optional("events", target::per_year)?, None);
    if let (Origin::Measured { data: x, .. }, Origin::Measured { data: y, .. }) =
        (&a.origin, &b.origin)
        && first != second
    {
        points = Some(match (x, y) {
            (Data::Series(x), Data::Series(y)) => {
                paired_maxima([x, y], YEAR / events.unwrap_or(DAILY_EVENTS))
            }
            // A blank would shift one list against the other, so each must fill a whole file.
            (Data::Peaks(xs, _), Data::Peaks(ys, _)) | (Data::Maxima(xs), Data::Maxima(ys))
                if xs.len() == ys.len()
                    && context.inputs()?.iter().any(|input| input.rows as usize == xs.len()) =>
            {
                events = events.or(Some(xs.len() as f64 / x.years()));
                xs.iter().zip(ys).map(|(&x, &y)| [x, y]).collect()
            }
            _ => {
                return Err(section
                    .error(
                        "these two channels cannot be paired",
                        "use two series, or two full columns of one file",
                    )
                    .into());
            }
        });
    }
    let (mut copulas, mut return_period) = (Vec::new(), CHARACTERISTIC_PERIOD);
    if summable {
        copulas = section.optional_list("theta", copula)?.unwrap_or_default();
        return_period = section.optional("return_period", target::years)?.unwrap_or(return_period);
    }
    if points.is_some() || !copulas.is_empty() || !a.has_both_curves() || !b.has_both_curves() {
        events = events.or(Some(DAILY_EVENTS));
    }
    Ok(PairSpec { ranks: [first, second], weights, levels, copulas, events, return_period, points })
}

impl PairSpec {
    pub fn assess(&self, study: &Study, curves: &[Curves], findings: &mut Vec<Finding>) -> Pair {
        let [a, b] = self.ranks.map(|rank| study.actions[rank].name.clone());
        let (pair, criteria) = (self.ranks.map(|rank| &curves[rank]), study.settings.criteria);
        let mut say = |code, severity, message| {
            findings.push(Finding::new(
                code,
                severity,
                text!("{a} and {b}: ", "« {a} » et « {b} » : ") + message,
            ))
        };
        let copula = self.points.as_deref().and_then(fit_copula);
        if let Some(count) = self.points.as_ref().filter(|_| copula.is_none()).map(Vec::len) {
            say(
                codes::NO_FIT,
                Severity::Warning,
                text!(
                    "no copula can be fitted to {count} paired extremes. It takes {FEWEST_PAIRS} at least, of two actions that do not move as one.",
                    "aucune copule ne peut être ajustée sur {count} couples d'extrêmes. Il en faut au moins {FEWEST_PAIRS}, de deux actions non confondues."
                ),
            );
        }
        let coincidence =
            self.levels.and_then(|levels| Coincidence::new(pair, levels, criteria.life));
        if self.levels.is_some() && coincidence.is_none() {
            say(
                codes::NO_SOLUTION,
                Severity::Warning,
                text!(
                    "a coincidence needs both curves of both actions.",
                    "une concomitance demande les deux courbes des deux actions."
                ),
            );
        }
        if let Some(theta) =
            copula.as_ref().filter(|fit| fit.interval[0] > 1.0).map(|fit| fit.theta)
        {
            say(
                codes::DEPENDENT_ACTIONS,
                Severity::Warning,
                text!(
                    "their extremes come together (θ = {theta:.2}), so figures that assume independence are too low.",
                    "leurs extrêmes sont concomitants (θ = {theta:.2}) : les résultats qui supposent l'indépendance sont trop faibles."
                ),
            );
        }
        let companion = companion(pair[0], pair[1], criteria.life, criteria.probability);
        if companion.is_none() && pair.iter().all(|curves| curves.both().is_some()) {
            say(
                codes::NO_SOLUTION,
                Severity::Info,
                text!(
                    "Mathieu's rule for a companion value has no solution: at no level does the second come with the first's characteristic value often enough. Use the characteristic value of their sum.",
                    "la règle de Mathieu pour la valeur d'accompagnement n'a pas de solution : à aucun niveau la seconde n'accompagne assez souvent la valeur caractéristique de la première. Utiliser la valeur caractéristique de leur somme."
                ),
            );
        }
        let mut copulas = vec![Gumbel::INDEPENDENT];
        copulas.extend(
            self.copulas
                .iter()
                .copied()
                .chain(copula.as_ref().and_then(|fit| Gumbel::new(fit.theta))),
        );
        copulas.dedup();
        let scaled = self.weights.map(|weights| [0, 1].map(|k| pair[k].scaled(weights[k])));
        let combination = |copula| {
            let [x, y] = scaled.as_ref()?;
            match self.events {
                Some(events) => combine(
                    [x.frequency.as_ref()?, y.frequency.as_ref()?],
                    copula,
                    events,
                    self.return_period,
                ),
                None => Combination::of_curves(x, y, self.return_period),
            }
        };
        let combinations: Vec<_> = copulas.into_iter().filter_map(combination).collect();
        if self.weights.is_some() && combinations.is_empty() {
            say(
                codes::NO_SOLUTION,
                Severity::Warning,
                text!(
                    "there is no ψ0, for it needs a positive value of each action at the return period.",
                    "ψ0 n'est pas calculé, car il demande une valeur positive de chaque action à la période de retour."
                ),
            );
        }
        let two_state = match self.ranks.map(|rank| &study.actions[rank].origin) {
            [
                Origin::Given { switching: Some(first), .. },
                Origin::Given { switching: Some(second), .. },
            ] => Some(States::new(*first, *second)),
            _ => None,
        };
        Pair {
            actions: [a, b],
            coincidence,
            companion,
            two_state,
            copula,
            events_per_y: self.events,
            return_period_y: self.return_period,
            combinations,
            points: self.points.clone().unwrap_or_default(),
        }
    }
}
