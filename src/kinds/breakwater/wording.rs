//! A breakwater's figures, and the limits of its formulas, in words.

use super::model::armour::Resistance;
use super::model::heights::Heights;
use super::{BreakwaterResult, Study, TimeBasis, codes};
use crate::assessment::summary::{Line, by_sampling, pf_and_beta};
use crate::assessment::{Finding, Severity};
use crate::text;
use crate::text::{Text, significant, text};

/// A quantity this close to the end of its range is within it, whatever the rounding.
const ROUNDING: f64 = 1e-9;
/// A β per storm that passes the annual one by this much is pointed out.
const NOTABLE_BETA_GAP: f64 = 0.2;

pub(super) fn summary(study: &Study, result: &BreakwaterResult) -> Vec<Line> {
    let height = result.design_wave.height_m;
    let period = result
        .design_wave
        .return_period_y
        .map(|years| text!(", once in ", ", de période de retour ") + text::years(years));
    let mut lines = vec![Line::new(
        text!("Design wave", "Houle de projet"),
        text!("Hs {height:.2} m at the toe", "Hs {height:.2} m en pied d'ouvrage")
            + period.unwrap_or_default(),
    )];
    lines.extend(result.storms_per_y.map(|rate| significant(rate, 3)).map(|rate| {
        Line::new(text!("Storms", "Tempêtes"), text!("{rate} a year", "{rate} par an"))
    }));
    if let count @ 2.. = result.sections {
        lines.push(Line::new(
            text!("Sections", "Tronçons"),
            text!(
                "{count}, of which any may fail",
                "{count}, dont un seul suffit à la défaillance"
            ),
        ));
    }
    for state in &result.states {
        for each in &state.probabilities {
            lines.push(Line::new(
                state.damage.label() + Text::verbatim(", ") + each.over.label(),
                pf_and_beta(each.pf) + by_sampling(&each.sampled),
            ));
        }
    }
    if let Some(beta) = study.target_beta {
        let Line { label, value, .. } = Line::target(beta, Some(study.years));
        let Text { en, fr } = result.reliability.damage.label();
        lines.push(Line::new(
            label,
            value
                + Text::new(
                    format!(" ({})", en.to_lowercase()),
                    format!(" ({})", fr.to_lowercase()),
                ),
        ));
    }
    if let Some(sizing) = &result.sizing {
        let (factor, mass) = (sizing.size_factor, sizing.size_factor.powi(3));
        let size = sizing.size_m.zip(sizing.volume_m3).map(|(size, volume)| {
            text!(": Dn {size:.2} m, {volume:.1} m³", " : Dn {size:.2} m ; {volume:.1} m³")
        });
        let wave = sizing.design_height_m.map(|height| {
            text!(": a design wave of {height:.2} m", " : houle de projet de {height:.2} m")
        });
        let period = sizing
            .design_return_period_y
            .map(|years| text::in_years(&significant(years, 3)))
            .map(|years| text!(", once in ", ", de période de retour ") + years);
        let factors = text!(
            "size × {factor:.2}, mass × {mass:.2}",
            "taille × {factor:.2} ; masse × {mass:.2}"
        );
        lines.push(Line::new(
            text!("To reach it", "Pour l'atteindre"),
            [size, wave, period].into_iter().flatten().fold(factors, |all, part| all + part),
        ));
    }
    lines
}

/// A quantity of a formula, and the range over which the formula was tested.
struct Validity {
    formula: &'static str,
    quantity: Text,
    value: f64,
    range: [f64; 2],
}

impl Validity {
    fn new(formula: &'static str, quantity: Text, value: f64, range: [f64; 2]) -> Self {
        Self { formula, quantity, value, range }
    }
}

fn ranges(study: &Study, result: &BreakwaterResult) -> Vec<Validity> {
    let (sea, mut ranges) = (study.breakwater.sea.best(), Vec::new());
    let bed_slope = || text!("the slope of the bed", "la pente du fond");
    if let Some(shore) = sea.foreshore() {
        ranges.push(Validity::new("Goda", bed_slope(), shore.goda.slope, [0.01, 0.1]));
        let steepness =
            sea.offshore_height(100.0).map(|height| height / shore.goda.deep_wavelength());
        ranges.extend(steepness.map(|value| {
            Validity::new(
                "Goda",
                text!("the steepness of the 100-year wave", "la cambrure de la houle centennale"),
                value,
                [0.0, 0.04],
            )
        }));
    }
    if let (Resistance::Rock(rock, _), Resistance::Rock(_, failure), Some(state)) =
        (&study.states[0].1, &study.states[study.states.len() - 1].1, &result.rock)
    {
        let rows = [
            (text!("the slope's cot α", "la pente cot α"), rock.cot_slope, [2.0, 4.0]),
            (text!("the number of waves", "le nombre de vagues"), rock.waves, [0.0, 3000.0]),
            (text!("the permeability P", "la perméabilité P"), rock.permeability, [0.1, 0.6]),
            (
                text!("the relative density Δ", "la densité déjaugée Δ"),
                study.breakwater.armour.relative_density.mean(),
                [1.0, 2.1],
            ),
            (
                text!(
                    "the surf similarity ξ of the design wave",
                    "le paramètre de déferlement ξ de la houle de projet"
                ),
                state.surf_similarity,
                [1.3, 6.5],
            ),
            (text!("the ratio H2%/Hs", "le rapport H2%/Hs"), state.h2_over_hs, [1.2, 1.4]),
            (
                text!(
                    "the stability number of the design wave",
                    "le nombre de stabilité sous la houle de projet"
                ),
                state.stability_number,
                [0.5, 4.5],
            ),
            (text!("the damage Sd at failure", "le dommage Sd à la ruine"), *failure, [0.0, 30.0]),
        ];
        ranges.extend(
            rows.map(|(quantity, value, range)| {
                Validity::new("Van der Meer", quantity, value, range)
            }),
        );
        if let Heights::BattjesGroenendijk { depth, slope } = rock.heights {
            ranges.push(Validity::new("Battjes-Groenendijk", bed_slope(), slope, [0.004, 0.05]));
            ranges.push(Validity::new(
                "Battjes-Groenendijk",
                text!(
                    "the design wave over the depth",
                    "le rapport de la houle de projet à la profondeur"
                ),
                result.design_wave.height_m / depth,
                [0.0, 0.8],
            ));
        }
    }
    ranges
}

pub(super) fn findings(study: &Study, result: &BreakwaterResult) -> Vec<Finding> {
    let outside = ranges(study, result).into_iter().filter(
        |Validity { value, range: [low, high], .. }| {
            *value < low - ROUNDING || *value > high + ROUNDING
        },
    );
    let warning = |Validity { formula, quantity, value, range: [low, high] }| {
        let value = significant(value, 3);
        let message = text!(
            "The formula of {formula} is used outside its range: ",
            "La formule de {formula} est employée hors de son domaine : "
        ) + quantity
            + text!(
                " is {value}, where it holds from {low} to {high}.",
                " vaut {value}, pour un domaine de {low} à {high}."
            );
        Finding::new(codes::OUT_OF_RANGE, Severity::Warning, message)
    };
    let mut findings: Vec<_> = outside.map(warning).collect();
    if study.target_beta.is_some() && result.sizing.is_none() {
        let message = text!(
            "No size from a twentieth to twenty times this one gives the target β. With a normal resistance, none can once β times its coefficient of variation reaches 1.",
            "Aucune taille, du vingtième à vingt fois celle-ci, ne donne le β cible. Avec une résistance normale, aucune ne le peut dès que β fois son coefficient de variation atteint 1."
        );
        findings.push(Finding::new(codes::NO_SOLUTION, Severity::Warning, message));
    }
    let beta = |over| {
        result.states[study.governing].probabilities.iter().find(|p| p.over == over).map(|p| p.beta)
    };
    if let Some((storm, year)) = beta(TimeBasis::Storm)
        .zip(beta(TimeBasis::Years(1.0)))
        .filter(|(storm, year)| storm.is_finite() && storm - year > NOTABLE_BETA_GAP)
    {
        let message = text!(
            "β is {storm:.2} per storm but {year:.2} per year. Never set a figure per storm against an annual target.",
            "β vaut {storm:.2} par tempête mais {year:.2} par an. Ne jamais comparer un résultat par tempête à une cible annuelle."
        );
        findings.push(Finding::new(codes::TIME_BASIS, Severity::Info, message));
    }
    findings
}

/// The defaults that bear on the figures.
pub(super) fn settings(study: &Study) -> Vec<Line> {
    let mut lines = vec![
        Line::new(text!("reference period", "période de référence"), text::years(study.years)),
        Line::new(text!("design life", "durée d'utilisation de projet"), text::years(study.life)),
    ];
    if let Resistance::Rock(rock, _) = &study.states[0].1 {
        let laws = [
            (
                text!("coefficient for plunging waves", "coefficient en déferlement plongeant"),
                &rock.plunging,
            ),
            (
                text!("coefficient for surging waves", "coefficient en déferlement gonflant"),
                &rock.surging,
            ),
        ];
        lines.extend(laws.map(|(label, law)| Line::new(label, law.describe(1.0, ""))));
    }
    lines.extend(study.states.iter().filter_map(|(damage, resistance)| {
        let Resistance::Rock(_, level) = resistance else { return None };
        Some(Line::new(damage.label() + Text::verbatim(", Sd"), Text::figure(level.to_string())))
    }));
    lines
}

pub(super) fn assumptions(study: &Study) -> Vec<Text> {
    let mut all = vec![text!(
        "Storms come as a Poisson process. The resistance is drawn once for the whole time, and damage does not add up from storm to storm.",
        "Les tempêtes suivent un processus de Poisson. La résistance est tirée une fois pour toute la durée, et les dommages ne se cumulent pas d'une tempête à l'autre."
    )];
    all.push(text!(
        "Only the armour's hydraulic stability is assessed: not the toe, the crest, overtopping, breakage or the soil.",
        "Seule la stabilité hydraulique de la carapace est évaluée : ni la butée de pied, ni la crête, ni les franchissements, ni la casse, ni le sol."
    ));
    all.push(match study.breakwater.sea.foreshore().map(|shore| (shore.copula.theta(), shore.rise)) {
        Some((theta, rise)) => text!(
            "Waves are limited by Goda's formula, with linear shoaling and no set-up. Waves and level are joined with θ = {theta}. A sea-level rise of {rise:.2} m holds from the first year, and is not in the design wave.",
            "La houle est limitée par la formule de Goda, avec un gonflement linéaire et sans surcote de déferlement. Houle et niveau sont liés par θ = {theta}. Une élévation du niveau marin de {rise:.2} m vaut dès la première année, et n'entre pas dans la houle de projet."
        ),
        None => text!("The law of the waves holds at the toe, with no limit from the depth.", "La loi de houle vaut en pied d'ouvrage, sans limitation par la profondeur."),
    });
    if study.breakwater.sections > 1 {
        all.push(text!(
            "The sections share one sea, and every variable of their resistance is independent, which is on the safe side.",
            "Les tronçons subissent la même mer, et toutes leurs variables de résistance sont indépendantes, ce qui va dans le sens de la sécurité."
        ));
    }
    if let Resistance::Rock(rock, _) = &study.states[0].1 {
        let formula = match rock.can_surge() {
            true => text!(
                "The threshold between plunging and surging waves is recomputed for each draw. ",
                "Le seuil entre déferlement plongeant et gonflant est recalculé à chaque tirage. "
            ),
            false => text!(
                "On so gentle a slope, the formula for plunging waves alone applies. ",
                "Sur une pente aussi douce, seule la formule du déferlement plongeant s'applique. "
            ),
        };
        all.push(
            formula
                + text!(
                    "The wave period is the same in every storm.",
                    "La période de la houle est la même pour toutes les tempêtes."
                ),
        );
    }
    if let Resistance::Rock(rock, _) = &study.states[0].1
        && let Heights::BattjesGroenendijk { depth, .. } = rock.heights
    {
        all.push(text!(
            "The height at the toe is taken for Hm0, and Battjes and Groenendijk's law gives Hs and H2% at a fixed depth of {depth:.2} m.",
            "La hauteur en pied est prise pour Hm0, et la loi de Battjes et Groenendijk donne Hs et H2% à une profondeur fixe de {depth:.2} m."
        ));
    }
    all
}
