//! A formula's figures and doubts, in words.

use super::{FormulaResult, Variable, codes};
use crate::assessment::estimate::{self, figure};
use crate::assessment::summary::{Line, pf_and_beta};
use crate::assessment::{Check, Finding, Severity};
use crate::config::KeyError;
use crate::config::document::Place;
use crate::reliability::{Error, Estimate, Expansion, Options, Route};
use crate::text;
use crate::text::{Text, probability, significant, text};

/// Variables and pairs beyond this many are left to the report.
pub(super) const LISTED: usize = 8;
/// The summary names this many of the variables that matter most.
const MOST_IMPORTANT: usize = 5;
/// An importance factor under this would be printed as 0 %.
const LEAST_IMPORTANCE: f64 = 0.005;
/// A route misleads if it is more than a factor of two from the confirmed Pf.
const MISLEADING_LOG_RATIO: f64 = std::f64::consts::LN_2;

fn answer(estimate: &Estimate) -> Text {
    match estimate.routes[0].cov {
        Some(_) => figure(&Route { interval: estimate.interval, ..estimate.routes[0].clone() }),
        None => figure(&estimate.routes[0]),
    }
}

/// The interval of a Pf that `is_fitted` is given on the line of the fit's error.
pub(super) fn summary(result: &FormulaResult, years: Option<f64>, is_fitted: bool) -> Vec<Line> {
    let estimate = &result.reliability;
    let basis =
        years.map(|years| text!(", over ", ", sur ") + text::years(years)).unwrap_or_default();
    let (label, without) = match (&result.prior, &result.measurements[..]) {
        (None, _) => (text!("Failure", "Défaillance"), Text::default()),
        (_, []) => (
            text!("Given the evidence", "Sachant les observations"),
            text!("Without it", "Sans elles"),
        ),
        _ => (text!("After measuring", "Après les mesures"), text!("Before", "Avant")),
    };
    let answer = |estimate: &Estimate| match is_fitted && estimate.cov.is_some() {
        true => pf_and_beta(estimate.pf),
        false => answer(estimate),
    };
    let mut lines = vec![Line::new(label, answer(estimate) + basis)];
    lines.extend(result.prior.as_ref().map(|prior| Line::new(without, answer(prior))));
    let count = estimate.evaluations;
    let confirmed = if estimate.confirmed {
        text!(", confirmed by a second route", ", confirmé par une seconde méthode")
    } else {
        Text::default()
    };
    lines.push(Line::new(
        text!("Method", "Méthode"),
        estimate.method.label()
            + confirmed
            + text!("; {count} evaluations", " ; {count} évaluations"),
    ));
    lines.extend(
        estimate.routes[1..]
            .iter()
            .map(|route| Line::new(text!("By ", "Par ") + route.method.label(), figure(route))),
    );
    if let Some(point) = result.design_points.first() {
        let mut drivers: Vec<_> =
            point.variables.iter().filter(|at| at.importance >= LEAST_IMPORTANCE).collect();
        drivers.sort_by(|a, b| b.importance.total_cmp(&a.importance));
        let shares: Vec<_> = drivers
            .iter()
            .take(MOST_IMPORTANT)
            .map(|at| format!("{} {:.0} %", at.name, 100.0 * at.importance))
            .collect();
        let others = match result.design_points.len() {
            1 => Text::default(),
            count => text!(
                " (nearest of {count} design points)",
                " (le plus proche de {count} points de conception)"
            ),
        };
        lines.push(Line::new(
            match result.measurements[..] {
                [] => text!("Importance", "Importance"),
                _ => text!("Importance before", "Importance avant"),
            },
            Text::verbatim(&shares.join(", ")) + others,
        ));
    }
    if let Some(chaos) = &result.chaos {
        let (order, mean, sd) = (chaos.order, significant(chaos.mean, 4), significant(chaos.sd, 4));
        let moments = text!(
            "order {order}; g has mean {mean} and sd {sd}",
            "ordre {order} ; g a pour moyenne {mean} et pour écart-type {sd}"
        );
        lines.push(Line::new(text!("Chaos", "Chaos"), moments));
        if let Some(total) = &chaos.total {
            let mut ranked: Vec<_> = result.variables.iter().zip(total).collect();
            ranked.sort_by(|a, b| b.1.total_cmp(a.1));
            let shares: Vec<_> = ranked
                .iter()
                .take(MOST_IMPORTANT)
                .map(|(v, share)| format!("{} {:.0} %", v.name, 100.0 * *share))
                .collect();
            lines.push(Line::new(
                text!("Total Sobol indices", "Indices de Sobol totaux"),
                Text::verbatim(&shares.join(", ")),
            ));
        }
    }
    if result.variables.len() <= LISTED {
        lines.extend(
            result
                .variables
                .iter()
                .map(|v| Line::new(Text::verbatim(&v.name), v.description.clone())),
        );
    }
    for pair in result.correlations.iter().filter(|_| result.correlations.len() <= LISTED) {
        let (pearson, gaussian) = (pair.pearson, pair.gaussian);
        let both = text!(
            "correlation {pearson} (Pearson), {gaussian:.4} (Gaussian)",
            "corrélation {pearson} (Pearson) ; {gaussian:.4} (gaussienne)"
        );
        lines.push(Line::new(Text::verbatim(&pair.variables.join(", ")), both));
    }
    lines
}

fn point(values: &[f64], variables: &[Variable]) -> String {
    let used = variables.iter().zip(values).filter(|(variable, _)| variable.used);
    let each = used.map(|(v, x)| format!("{} = {}", v.name, text::quantity(x / v.factor, &v.unit)));
    each.take(2 * LISTED).collect::<Vec<_>>().join("; ")
}

pub(super) fn findings(result: &FormulaResult) -> Vec<Finding> {
    let estimate = &result.reliability;
    let mut findings = estimate::findings(estimate, |values| point(values, &result.variables));
    let mut note = |code, message| findings.push(Finding::new(code, Severity::Info, message));
    let misleads = |route: &&Route| {
        let fairly_sure = route.interval.is_none() || route.cov.is_some();
        fairly_sure && (route.pf / estimate.pf).ln().abs() > MISLEADING_LOG_RATIO
    };
    if estimate.confirmed && estimate.cov.is_some() {
        for route in estimate.routes[1..].iter().filter(misleads) {
            let pf = probability(route.pf);
            note(
                codes::METHOD_MISLEADS,
                text!("Do not rely on ", "Ne pas se fier ici à la méthode « ")
                    + route.method.label()
                    + text!(
                        " here: it gives {pf}, for the limit state is curved or fails in several ways. Trust the figure that two routes confirm.",
                        " » : elle donne {pf}, car l'état limite est courbe ou a plusieurs modes de défaillance. Retenir le résultat que deux méthodes confirment."
                    ),
            );
        }
    }
    if result.design_points.first().is_some_and(|point| point.beta < 0.0) {
        note(
            codes::MEDIAN_FAILS,
            text!(
                "The structure fails with every variable at its median. If that is a surprise, check the sign of the limit state.",
                "L'ouvrage est défaillant lorsque chaque variable vaut sa médiane. Si c'est inattendu, vérifier le signe de l'état limite."
            ),
        );
    }
    let unused: Vec<_> =
        result.variables.iter().filter(|v| !v.used).map(|v| v.name.as_str()).collect();
    if !unused.is_empty() {
        let names = unused.join(", ");
        note(
            codes::UNUSED_VARIABLE,
            text!(
                "No formula uses {names}: Pf is as it would be without.",
                "Aucune formule n'utilise « {names} » : Pf n'en dépend pas."
            ),
        );
    }
    findings
}

pub(super) fn checks(result: &FormulaResult, options: &Options) -> Vec<Check> {
    let cov = result.reliability.cov.filter(|_| options.target_cov > 0.0).map(|cov| {
        Check::at_most(
            codes::COV,
            text!("Coefficient of variation of Pf", "Coefficient de variation de Pf"),
            cov,
            options.target_cov,
        )
    });
    let chaos = result.chaos.iter().map(|chaos| {
        let label = text!(
            "Error of the chaos, over the sd of g",
            "Erreur du chaos, rapportée à l'écart-type de g"
        );
        Check::at_most(codes::CHAOS_ERROR, label, chaos.validation_error, Expansion::MOST_ERROR)
    });
    cov.into_iter().chain(chaos).collect()
}

pub(super) fn assumptions(result: &FormulaResult) -> Vec<Text> {
    let mut assumptions = vec![text!(
        "Pf covers the time that the laws of the loads cover. Its interval holds the error of the calculation, not that of the given laws or of the formula.",
        "Pf porte sur la durée que couvrent les lois des actions. Son intervalle tient compte de l'erreur de calcul, non de celle des lois données ou de la formule."
    )];
    if !result.correlations.is_empty() {
        assumptions.push(text!(
            "Correlated variables are joined by a Gaussian copula (Nataf), under which extremes seldom come together.",
            "Les variables corrélées sont liées par une copule gaussienne (Nataf), pour laquelle les extrêmes sont rarement concomitants."
        ));
    }
    if !result.evidence.is_empty() {
        assumptions.push(text!(
            "The evidence is taken as certain, and its variables as unchanged since it was gathered.",
            "Les observations sont tenues pour certaines, et leurs variables pour inchangées depuis."
        ));
    }
    assumptions
}

pub(super) fn refusal(error: Error, variables: &[Variable], place: &Place) -> KeyError {
    match error {
        Error::Undefined(values) => place.error(
            format!("the limit state has no finite value at {}", point(&values, variables)),
            "truncate the laws, settle the case with if(), or write name = \"auto\" under [method]",
        ),
        Error::ImpossibleEvidence => place
            .error(error, "check the direction of each inequality of `evidence`, and its units"),
        _ => place.error(
            error,
            "write name = \"auto\" under [method], which needs no design point and no expansion",
        ),
    }
}
