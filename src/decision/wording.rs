//! The answers in words, for the summary and the first screen of the report.

use crate::assessment::Answers;
use crate::assessment::answers::{Allowable, Forecast, Rods, Scenario};
use crate::assessment::summary::{Line, pf_and_beta};
use crate::series::Instant;
use crate::text::{Text, listed, text};

/// A sentence names so many rods or stretches at most.
const MOST_NAMED: usize = 3;
/// A rod whose loss costs less than this, in β, is not said to matter.
const LEAST_IMPORTANCE: f64 = 0.005;

pub(super) fn no_target() -> Text {
    text!("No target was set.", "Aucune cible n'a été fixée.")
}

pub(super) fn no_figures() -> Text {
    text!(
        "The data give no probability of failure to start from.",
        "Les données ne permettent pas de calculer Pf."
    )
}

pub(super) fn not_computed() -> Text {
    text!(
        "The calculation does not settle on a structure so altered.",
        "Le calcul n'aboutit pas sur l'ouvrage ainsi modifié."
    )
}

pub(crate) fn no_surer() -> Text {
    text!(
        "These figures are no surer than the verdict.",
        "Ces chiffres ne sont pas plus sûrs que le verdict."
    )
}

pub(crate) fn not_a_safe_load() -> Text {
    text!(
        "That is where the verdict becomes a fail, not a load known to be safe.",
        "C'est la limite de non-conformité, et non une charge reconnue sûre."
    )
}

/// The lines of the terminal's summary.
pub(crate) fn summary(answers: &Answers) -> Vec<Line> {
    let mut lines = Vec::from_iter(answers.scenarios.iter().map(|own| {
        Line::new(text!("Scenario: ", "Scénario : ") + Text::verbatim(&own.name), scenario(own))
    }));
    let title = || text!("Allowable factor", "Facteur admissible");
    match &answers.allowable {
        Ok(all) => {
            lines.extend(all.iter().map(|own| {
                Line::new(title() + text!(": ", " : ") + own.label.clone(), factor(own))
            }));
            let has_factor = all.iter().any(|own| own.factor.is_ok());
            lines.extend(has_factor.then(|| Line::new(Text::default(), not_a_safe_load())));
        }
        Err(reason) if answers.can_forecast => lines.push(Line::new(title(), reason.clone())),
        Err(_) => {}
    }
    let title = text!("Loss of one rod", "Perte d'un tirant");
    match &answers.rods {
        Ok(rods) => lines.extend([
            Line::new(title, worst_rods(rods)),
            Line::new(text!("Detectable in 60 days", "Détectable en 60 jours"), coverage(rods)),
            Line::new(text!("Next gauge", "Prochain capteur"), next_gauge(rods)),
        ]),
        Err(reason) if answers.has_rods => lines.push(Line::new(title, reason.clone())),
        Err(_) => {}
    }
    let title = text!("Forecast", "Prévision");
    let forecast = answers.forecast.as_ref().map_or_else(Text::clone, crossing);
    lines.extend(answers.asks_forecast.then(|| Line::new(title, forecast)));
    lines
}

fn scenario(scenario: &Scenario) -> Text {
    let figures = scenario.figures.as_ref().map_or_else(Text::clone, |own| pf_and_beta(own.0));
    let verdict = scenario.verdict.map(|verdict| verdict.label() + text!("; ", " ; "));
    let doubt = scenario.doubt.clone().map(|doubt| Text::verbatim(". ") + doubt);
    verdict.unwrap_or_default() + figures + doubt.unwrap_or_default()
}

/// "× 1.52", rounded down; or why there is no factor.
pub(crate) fn factor(allowable: &Allowable) -> Text {
    allowable.factor.as_ref().map_or_else(Text::clone, |&factor| {
        let decimals = if factor < 2.0 { 2 } else { usize::from(factor < 20.0) };
        let scale = 10_f64.powi(decimals as i32);
        Text::figure(format!("×\u{a0}{:.decimals$}", (scale * factor).floor() / scale))
    })
}

pub(crate) fn worst_rods(rods: &Rods) -> Text {
    let ranked = rods.by_importance();
    let matter = ranked.iter().filter(|own| own.1.importance >= LEAST_IMPORTANCE).take(MOST_NAMED);
    let each = matter.map(|(rod, own)| {
        let beta = own.beta;
        text!("β {beta:.2} without rod {rod}", "β {beta:.2} sans le tirant {rod}")
    });
    Some(listed(each))
        .filter(|list| !list.en.is_empty())
        .unwrap_or_else(|| text!("no one rod lowers β", "aucun tirant n'abaisse β à lui seul"))
}

pub(crate) fn coverage(rods: &Rods) -> Text {
    let losses = Vec::from_iter(rods.each.iter().filter_map(|rod| rod.detectable_loss));
    let (seen, blind) = (losses.len(), rods.each.len() - losses.len());
    let [least, most] = [f64::min, f64::max].map(|pick| losses.iter().copied().reduce(pick));
    let found = least.zip(most).map(|(least, most)| {
        let (least, most) = (100.0 * least, 100.0 * most);
        let Text { en, fr } = match most - least < 0.5 {
            true => text!("{most:.0}", "{most:.0}"),
            false => text!("{least:.0} to {most:.0}", "{least:.0} à {most:.0}"),
        };
        text!(
            "a loss of {en} % on {seen} of the rods",
            "une perte de {fr} % sur {seen} des tirants"
        )
    });
    let missed = (blind > 0).then(|| {
        text!(
            "not even a break on {blind} of the rods, taken alone",
            "pas même la rupture isolée de {blind} des tirants"
        )
    });
    listed(found.into_iter().chain(missed))
}

pub(crate) fn next_gauge(rods: &Rods) -> Text {
    let place = |rod: &usize| text!("on rod {rod}", "sur le tirant {rod}");
    rods.next_gauge.as_ref().map_or_else(Text::clone, place)
}

/// When the target is crossed. A month is as near as any forecast comes.
pub(crate) fn crossing(forecast: &Forecast) -> Text {
    let is_now = |date: Instant| date <= forecast.years[0].from;
    let [earliest, median, latest] =
        forecast.crossing.map(|date| date.map(|own| (own, own.month())));
    let dates = match (earliest, median, latest) {
        (None, ..) => None,
        (_, Some((date, _)), _) if is_now(date) => None,
        (Some((date, Text { en, fr })), median, latest) => {
            let first = match is_now(date) {
                true => {
                    text!("β may be under its target already", "β est peut-être déjà sous sa cible")
                }
                false => text!(
                    "β may pass under its target from {en}",
                    "β peut passer sous sa cible dès {fr}"
                ),
            };
            let latest = latest
                .filter(|own| median.as_ref().is_some_and(|median| median.1 != own.1))
                .map(|(_, Text { en, fr })| {
                    text!(", and very likely by {en}", ", et très probablement avant fin {fr}")
                });
            let median = median.filter(|own| own.1 != date.month() || latest.is_some()).map(
                |(_, Text { en, fr })| {
                    text!(
                        "; that is expected about {en}",
                        " ; ce franchissement est attendu vers {fr}"
                    )
                },
            );
            Some(
                first
                    + median.unwrap_or_default()
                    + latest.unwrap_or_default()
                    + Text::verbatim("."),
            )
        }
    };
    let sentences = dates.into_iter().chain(forecast.reason.clone());
    sentences.reduce(|a, b| a + Text::verbatim(" ") + b).unwrap_or_default()
}
