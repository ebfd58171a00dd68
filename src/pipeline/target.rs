//! What every kind reads and says of a probability: its target and its time basis.

use super::document::{Item, KeyError, Section};
use super::oddity::{Oddity, Usual};
use crate::actions::en1990::ConsequenceClass;
use crate::assessment::{Check, Doubt, Headline};
use crate::probability::normal;
use crate::reliability::Confirmation;
use crate::text::{Text, probability, significant, text};
use crate::units::{Dimension, YEAR};

/// No code sets a lower target.
const LEAST_BETA: f64 = 1.0;

/// `target_beta`, or that of a `consequence_class` over `years`.
pub(super) fn read(section: Section<'_>, years: f64) -> Result<Option<f64>, KeyError> {
    match (section.get("target_beta"), section.get("consequence_class")) {
        (Some(_), Some(class)) => {
            Err(class
                .error("the target is given twice", "keep `target_beta` or `consequence_class`"))
        }
        (Some(item), None) => beta(item).map(Some),
        (None, Some(class)) => Ok(Some(class.choice(&ConsequenceClass::NAMES)?.beta(years))),
        (None, None) => Ok(None),
    }
}

pub(super) fn beta(item: Item<'_>) -> Result<f64, KeyError> {
    match item.positive(Dimension::NONE)? {
        beta if beta < LEAST_BETA => {
            item.question(text!(
                "A target β under {LEAST_BETA} accepts a failure one time in six. Is this a probability? A Pf of 1e-5 is a β of 4.26.",
                "Un β cible inférieur à {LEAST_BETA} admet une défaillance sur six. S'agit-il d'une probabilité ? Une Pf de 1e-5 vaut un β de 4.26."
            ));
            Ok(beta)
        }
        beta if beta <= 12.0 => Ok(beta),
        _ => Err(item.error(
            "this is too high for a reliability index",
            "write one from 0 to 12, such as 3.8",
        )),
    }
}

/// A duration, in years.
pub(super) fn years(item: Item<'_>) -> Result<f64, KeyError> {
    match item.positive(Dimension::TIME)? / YEAR {
        years if (1e-9..=1e9).contains(&years) => Ok(years),
        _ => Err(item.error("this duration is out of range", "check its digits and its unit")),
    }
}

/// For a structure whose loads are annual maxima, which a shorter period makes look safer.
pub(super) fn short_period(years: f64) -> Option<Oddity> {
    let slip = text!(
        "The loads are annual maxima: is this the window of the readings?",
        "Les charges sont des maximums annuels : s'agit-il de la fenêtre des mesures ?"
    );
    Usual(0.99, 10_000.0, "y").question("assessment.reference_period", years * YEAR, slip)
}

/// A rate a year: a bare number, or one with its unit, such as "2 1/d".
pub(super) fn per_year(item: Item<'_>) -> Result<f64, KeyError> {
    if item.measure()?.1.dimension == Dimension::NONE {
        item.positive(Dimension::NONE)
    } else {
        Ok(item.positive(Dimension::RATE)? * YEAR)
    }
}

/// The engine's samples against a quadrature, in standard errors.
pub(super) fn agreement(confirmations: &[&Confirmation]) -> Check {
    let worst = confirmations.iter().map(|each| each.standard_errors).fold(0.0, f64::max);
    let label = text!(
        "Gap between quadrature and sampling, in standard errors",
        "Écart entre quadrature et tirages, en erreurs types"
    );
    // Either may be the wrong one, so Pf may be off by twice their gap.
    let gap = confirmations.iter().map(|each| each.gap).fold(0.0, f64::max);
    Check::at_most("sampling_agreement", label, worst, 4.5).doubts(Doubt::Factor((2.0 * gap).exp()))
}

/// Years as a pipeline file writes them: "50 y".
pub(super) fn written(years: f64) -> String {
    if years.fract() == 0.0 { format!("{years} y") } else { format!("{} y", significant(years, 3)) }
}

/// "1 year", "50 years".
pub(super) fn span(years: f64) -> Text {
    let figure = written(years).replace(" y", "");
    let (en, fr) = (if years == 1.0 { "" } else { "s" }, if years < 2.0 { "" } else { "s" });
    text!("{figure} year{en}", "{figure} an{fr}")
}

pub(super) fn headline(pf: f64, target_beta: Option<f64>, years: Option<f64>) -> Headline {
    let beta = Some(normal::beta(pf)).filter(|beta| beta.is_finite());
    Headline { pf, beta, interval: None, target_beta, reference_period: years.map(written) }
}

/// "Pf 8.1e-4, β 3.15".
pub(super) fn figure(pf: f64) -> Text {
    match (probability(pf), normal::beta(pf)) {
        (pf, beta) if beta.is_finite() => text!("Pf {pf}, β {beta:.2}", "Pf {pf} ; β {beta:.2}"),
        (pf, _) => Text::figure(format!("Pf {pf}")),
    }
}

/// The summary's line for a target.
pub(super) fn line(target_beta: f64, years: Option<f64>) -> (Text, Text) {
    let basis = years.map(|years| text!(" over ", " sur ") + span(years)).unwrap_or_default();
    (text!("Target", "Cible"), Text::figure(format!("β {target_beta:.2}")) + basis)
}
