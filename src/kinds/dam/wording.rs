//! A dam's figures, in words.

use super::statics::Dam;
use super::{CaseName, DamResult, Study, codes};
use crate::assessment::summary::{Line, by_sampling, pf_and_beta};
use crate::assessment::{Check, Doubt, Finding, Severity};
use crate::text;
use crate::text::{Text, probability, text};

/// Overtopping, which is not modelled, earns a warning once its probability passes this share of
/// Pf.
const OVERTOPPING_SHARE: f64 = 0.1;
/// A probability of overtopping up to this earns none, however small Pf is.
const NEGLIGIBLE_OVERTOPPING: f64 = 1e-9;

impl CaseName {
    pub(crate) fn label(self) -> Text {
        match self {
            Self::Usual => text!("Usual case", "Situation normale"),
            Self::Unusual => text!("Unusual case", "Situation rare"),
            Self::Extreme => text!("Extreme case", "Situation extrême"),
        }
    }
}

pub(super) fn summary(study: &Study, result: &DamResult) -> Vec<Line> {
    let reliability = &result.reliability;
    let [sliding, overturning] =
        [reliability.sliding_pf, reliability.overturning_pf].map(probability);
    let mut lines = vec![
        Line::new(
            text!("Failure over ", "Défaillance sur ") + text::years(study.years),
            pf_and_beta(reliability.pf) + by_sampling(&reliability.sampled),
        ),
        Line::new(
            text!("Of which", "Dont"),
            text!(
                "sliding {sliding}, overturning {overturning}",
                "glissement {sliding} ; renversement {overturning}"
            ),
        ),
    ];
    lines.extend(study.target_beta.map(|beta| Line::target(beta, Some(study.years))));
    for case in &result.cases {
        let (level, required) = (case.state.level_m, case.required_factor);
        let state = match (case.state.sliding_factor, case.state.crack_m) {
            (_, None) => text!("the section overturns", "le profil se renverse"),
            (None, _) => text!("no thrust downstream", "aucune poussée vers l'aval"),
            (Some(factor), Some(0.0)) => text!(
                "sliding factor {factor:.2} for {required} required, no crack",
                "coefficient de glissement {factor:.2} pour {required} requis, sans fissure"
            ),
            (Some(factor), Some(crack)) => text!(
                "sliding factor {factor:.2} for {required} required, crack of {crack:.2} m",
                "coefficient de glissement {factor:.2} pour {required} requis, fissure de {crack:.2} m"
            ),
        };
        lines.push(Line::new(
            case.case.label(),
            text!("at {level:.2} m: ", "à {level:.2} m : ") + state,
        ));
    }
    if let Some(adjustable) = &result.adjustable {
        let factor = adjustable.factor;
        let required = adjustable
            .required
            .map(|required| text!(" for {required:.2} required", " pour {required:.2} requis"));
        lines.push(Line::new(
            text!("Adjustable factor", "Coefficient ajustable"),
            Text::figure(format!("{factor:.2}")) + required.unwrap_or_default(),
        ));
    }
    let thresholds = [
        (text!("The base cracks at", "Fissuration de la base à"), result.thresholds.crack_starts_m),
        (
            text!("Drains are lost at", "Perte du drainage à"),
            result.thresholds.crack_reaches_drains_m,
        ),
        (text!("It overturns at", "Renversement à"), result.thresholds.overturns_m),
    ];
    lines.extend(thresholds.into_iter().filter_map(|(label, level)| {
        Some(Line::new(label, Text::figure(format!("{:.2} m", level?))))
    }));
    if let Some(drains) = &result.drains {
        let efficiency = 100.0 * drains.efficiency;
        let (flood, usual) = (drains.flood_level_m, 100.0 * drains.usual_efficiency);
        let varies = (drains.usual_efficiency != drains.efficiency).then(|| {
            text!(
                " at {flood:.2} m, {usual:.0} % at the usual level",
                " à {flood:.2} m, {usual:.0} % à la cote normale"
            )
        });
        let origin = drains.identified.as_ref().map(|found| {
            let [value, error] =
                [found.latest.value, found.latest.error].map(|share| 100.0 * share);
            let (from, until) = (found.latest.from.date(), found.latest.until.date());
            text!(
                "; {value:.0} % ± {error:.1} measured from {from} to {until}",
                " ; {value:.0} % ± {error:.1} mesurés du {from} au {until}"
            )
        });
        lines.push(Line::new(
            text!("Drain efficiency", "Efficacité du drainage"),
            Text::figure(format!("{efficiency:.0} %"))
                + varies.unwrap_or_default()
                + origin.unwrap_or_default(),
        ));
    }
    lines
}

pub(super) fn checks(result: &DamResult) -> Vec<Check> {
    let mut checks = vec![Check::sampling_agreement(&[&result.reliability.sampled])];
    for case in &result.cases {
        let name = match case.case {
            CaseName::Usual => codes::SLIDING_USUAL,
            CaseName::Unusual => codes::SLIDING_UNUSUAL,
            CaseName::Extreme => codes::SLIDING_EXTREME,
        };
        let factor = if case.state.overturns { Some(0.0) } else { case.state.sliding_factor };
        let label = case.case.label() + text!(", sliding factor", ", coefficient de glissement");
        checks.extend(factor.map(|factor| {
            Check::at_least(name, label, factor, case.required_factor).doubts(Doubt::Shortfall)
        }));
    }
    if let Some((factor, required)) =
        result.adjustable.as_ref().and_then(|found| Some((found.factor, found.required?)))
    {
        checks.push(
            Check::at_least(
                codes::ADJUSTABLE_FACTOR,
                text!("Adjustable factor of safety", "Coefficient de sécurité ajustable"),
                factor,
                required,
            )
            .doubts(Doubt::Shortfall),
        );
    }
    checks
}

pub(super) fn findings(study: &Study, dam: &Dam, result: &DamResult) -> Vec<Finding> {
    let mut findings = Vec::new();
    let mut say = |code, severity, message| findings.push(Finding::new(code, severity, message));
    for case in result.cases.iter().filter(|case| case.state.overturns) {
        let level = case.state.level_m;
        say(
            codes::OVERTURNS,
            Severity::Alert,
            case.case.label()
                + text!(
                    ": the section overturns or floats at {level:.2} m, so it has no factor of safety. If it stands today, check its outline, its weight and the datum of the levels.",
                    " : le profil se renverse ou se soulève à {level:.2} m et n'a donc pas de coefficient de sécurité. S'il tient aujourd'hui, vérifier son contour, son poids et le repère des cotes."
                ),
        );
    }
    if let Some(base) = dam.base(study.usual_level()) {
        if base.crack > 0.0 {
            let crack = base.crack;
            say(
                codes::CRACKED_BASE,
                Severity::Alert,
                text!(
                    "The base is cracked over {crack:.2} m at the usual level.",
                    "La base est fissurée sur {crack:.2} m à la cote normale."
                ),
            );
        }
        if base.lever > 2.0 * dam.section.width() / 3.0 {
            say(
                codes::OUT_OF_RANGE,
                Severity::Warning,
                text!(
                    "The resultant lies upstream of the middle third at the usual level. The toe would then open, which the method does not cover: the cohesion is overestimated.",
                    "À la cote normale, la résultante passe en amont du tiers central. Le pied aval s'ouvrirait, ce que la méthode ne couvre pas : la cohésion est surestimée."
                ),
            );
        }
    }
    if let Some((adjustable, beta)) = result
        .adjustable
        .as_ref()
        .zip(study.target_beta)
        .filter(|(found, _)| found.required_normal.is_none())
    {
        let product = beta * adjustable.resistance_cov;
        say(
            codes::NO_SOLUTION,
            if study.adjustment.normal { Severity::Warning } else { Severity::Info },
            text!(
                "With normal laws no factor of safety reaches the target, for β·cR is {product:.2} and must be below 1. FSreq exists for lognormal laws only.",
                "Avec des lois normales, aucun coefficient de sécurité n'atteint la cible : β·cR vaut {product:.2} et doit rester inférieur à 1. FSreq n'existe que pour des lois log-normales."
            ),
        );
    }
    let (crest, pf) = (dam.section.crest_level(), result.reliability.pf);
    let overtopping = study.laws.reservoir().survival(crest);
    if overtopping > OVERTOPPING_SHARE * pf && overtopping > NEGLIGIBLE_OVERTOPPING {
        let chance = probability(overtopping);
        say(
            codes::OUT_OF_RANGE,
            Severity::Warning,
            text!(
                "The reservoir level passes the crest ({crest:.2} m) with a probability of {chance}. The thrust is then that of a full triangle; the overflow and the scour it causes are not modelled.",
                "La cote de retenue dépasse la crête ({crest:.2} m) avec une probabilité de {chance}. La poussée est alors celle d'un triangle complet ; le déversement et l'affouillement qu'il provoque ne sont pas modélisés."
            ),
        );
    }
    findings
}

/// The dates of the drains' two periods, and the defaults that bear on the figures.
pub(super) fn settings(study: &Study, result: &DamResult) -> Vec<Line> {
    let identified = result.drains.as_ref().and_then(|drains| drains.identified.as_ref());
    let periods = [
        (text!("window", "fenêtre"), identified.map(|own| own.latest)),
        (text!("baseline", "état initial"), identified.and_then(|own| own.baseline)),
    ];
    let periods = periods.into_iter().filter_map(|(label, own)| {
        let [from, until] = [own?.from, own?.until].map(|end| end.date());
        Some(Line::new(label, text!("from {from} to {until}", "du {from} au {until}")))
    });
    let (water, usual, tailwater) =
        (study.dam.water / 1e3, study.usual_level(), study.dam.tailwater);
    let defaults = [
        Line::new(text!("reference period", "période de référence"), text::years(study.years)),
        Line::new(
            text!("unit weight of the water", "poids volumique de l'eau"),
            Text::figure(format!("{water:.2} kN/m³")),
        ),
        Line::new(text!("usual level", "cote normale"), Text::figure(format!("{usual:.2} m"))),
        Line::new(text!("tailwater level", "cote aval"), Text::figure(format!("{tailwater:.2} m"))),
    ];
    periods.chain(defaults).collect()
}

pub(super) fn assumptions(study: &Study) -> Vec<Text> {
    let correlation = study.laws.correlation;
    let mut all = vec![
        text!(
            "The section is a rigid body on a level base that takes no tension. The crack carries the full uplift, and is recomputed at each level; once it reaches the drains, they are lost.",
            "Le profil est un solide rigide sur une base horizontale sans résistance à la traction. La fissure reçoit la pleine sous-pression et est recalculée à chaque cote ; dès qu'elle atteint les drains, ils sont perdus."
        ),
        text!(
            "The reservoir's law is that of its highest level in the reference period. The tailwater and the other loads are fixed. Earthquakes, crushing and planes within the body or the rock are not assessed.",
            "La loi de la retenue est celle de sa cote maximale sur la période de référence. Le niveau aval et les autres charges sont fixes. Le séisme, l'écrasement et les plans internes au corps ou au rocher ne sont pas évalués."
        ),
        text!(
            "Friction and cohesion have a correlation of {correlation}.",
            "Le frottement et la cohésion ont une corrélation de {correlation}."
        ),
        text!(
            "The adjustable factor counts the spreads on both sides of its test, so it is no probability; the verdict rests on Pf.",
            "Le coefficient ajustable compte les dispersions des deux côtés de son critère et n'est donc pas une probabilité ; le verdict repose sur Pf."
        ),
    ];
    if study.monitoring.is_some() {
        all.push(text!(
            "One piezometer stands for the whole base, which is taken as uncracked while it is read. Above the levels that were seen, an efficiency that falls with the level goes on falling, and any other is taken to hold.",
            "Un seul piézomètre représente toute la base, supposée non fissurée pendant les mesures. Au-dessus des cotes observées, une efficacité qui baisse avec la cote continue de baisser ; sinon elle est supposée constante."
        ));
    }
    all
}
