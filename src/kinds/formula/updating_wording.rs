//! What updating on measurements gave, in words.

use super::codes;
use super::result::{FormulaResult, MeasurementResult};
use super::wording::LISTED;
use crate::assessment::summary::Line;
use crate::assessment::{Finding, Severity};
use crate::probability::normal;
use crate::text::{Text, probability, quantity, short, text};

/// Sound laws and sound measurements raise each of the two findings this seldom.
const UNLIKELY: f64 = 0.001;

pub(super) fn summary(result: &FormulaResult) -> Vec<Line> {
    let changed = result.variables.iter().filter_map(|variable| {
        let law = variable.posterior.as_ref().filter(|law| law.mean != variable.mean)?;
        let name = &variable.name;
        let [mean, sd] = [law.mean, law.sd].map(|x| quantity(x, &variable.unit));
        let value = text!("mean {mean}, sd {sd}", "moyenne {mean} ; écart-type {sd}");
        Some(Line::new(Text::verbatim(name) + text!(" after", " après"), value))
    });
    changed.take(LISTED).collect()
}

pub(super) fn findings(result: &FormulaResult) -> Vec<Finding> {
    let count = result.measurements.len();
    let furthest = normal::beta(UNLIKELY / (2 * count) as f64);
    let surprising = result.measurements.iter().filter(|own| own.surprise.abs() > furthest);
    let mut findings: Vec<_> = surprising.map(unlikely).collect();
    if let Some(agreement) = result.measurements_agreement
        && agreement < UNLIKELY
        && count > 1
        && findings.is_empty()
    {
        findings.extend(conflict(&result.measurements, agreement));
    }
    findings.into_iter().map(Finding::withholding_pass).collect()
}

fn unlikely(own: &MeasurementResult) -> Finding {
    let (of, value, gap) = (&own.of, quantity(own.value, &own.unit), short(own.surprise.abs()));
    let side = match own.surprise > 0.0 {
        true => text!("above", "au-dessus"),
        false => text!("below", "en dessous"),
    };
    let message = text!("The measurement of `", "La mesure de « ")
        + Text::verbatim(of)
        + text!(
            "`, {value}, is {gap} standard deviations ",
            " », {value}, est à {gap} écarts-types "
        )
        + side
        + text!(
            " what the laws expect. The reading, its unit, its formula or the laws are probably wrong, and the updated Pf with them. Check them; if the reading stands, widen the laws.",
            " de ce que prévoient les lois. La mesure, son unité, sa formule ou les lois sont probablement fausses, et la Pf actualisée avec elles. Les vérifier ; si la mesure est juste, élargir les lois."
        );
    Finding::new(codes::MEASUREMENT_UNLIKELY, Severity::Warning, message)
        .key(&format!("{}.value", own.key))
}

fn conflict(measurements: &[MeasurementResult], agreement: f64) -> Option<Finding> {
    let misfit = |own: &MeasurementResult| (own.value - own.posterior.mean).abs() / own.sd;
    let worst = measurements.iter().max_by(|a, b| misfit(a).total_cmp(&misfit(b)))?;
    let (key, p) = (&worst.key, probability(agreement));
    let message = text!(
        "Each measurement is plausible alone, but together they have a probability of {p} of fitting the laws and one another so badly. `{key}` fits worst. Check the readings, and whether each `sd` holds the error of its formula too.",
        "Chaque mesure est plausible seule, mais ensemble elles n'ont qu'une probabilité de {p} de s'accorder aussi mal avec les lois et entre elles. « {key} » s'ajuste le moins bien. Vérifier les mesures, et que chaque `sd` comprend aussi l'erreur de sa formule."
    );
    let finding = Finding::new(codes::MEASUREMENTS_CONFLICT, Severity::Warning, message);
    Some(finding.key(&format!("{key}.value")))
}

pub(super) fn assumptions(result: &FormulaResult) -> Vec<Text> {
    Vec::from_iter((!result.measurements.is_empty()).then(|| {
        text!(
            "The errors of the measurements are normal, unbiased and independent, and their variables have not changed since. The design point and the importance factors are those before measuring.",
            "Les erreurs de mesure sont normales, sans biais et indépendantes, et leurs variables n'ont pas changé depuis. Le point de conception et les facteurs d'importance sont ceux d'avant les mesures."
        )
    }))
}
