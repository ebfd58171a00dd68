//! Findings on how far the answer can be trusted, and on what it rests on.

use crate::assessment::{Finding, Severity};
use crate::kinds::quay::checks::ENOUGH_EBBS;
use crate::kinds::quay::codes;
use crate::kinds::quay::failure::Failure;
use crate::kinds::quay::identify::absolute::Movement;
use crate::kinds::quay::identify::analysis::Analysis;
use crate::kinds::quay::model::Quay;
use crate::kinds::quay::state::States;
use crate::probability::chaos::fit::FitsByOrder;
use crate::text::text;
use crate::units::DAY;

/// When the method is remarked on.
struct Options {
    /// A baseline of fewer days has not seen the seasons.
    min_baseline_days: f64,
    /// The tail dominates if more than this share of Pf comes from below any observed stiffness.
    max_tail_share: f64,
    /// A rod is named if its cargo is at least this share of the heaviest.
    heavy_cargo: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { min_baseline_days: 330.0, max_tail_share: 0.5, heavy_cargo: 0.5 }
    }
}

pub(in crate::kinds::quay) fn all(
    quay: &Quay,
    analysis: &Analysis,
    states: &States<'_>,
    laws: &FitsByOrder,
    failure: &Failure,
) -> Vec<Finding> {
    let options = Options::default();
    let reliability = &failure.reliability;
    let mut findings = Vec::new();
    let [baseline, window] = [analysis.periods.baseline, analysis.periods.window]
        .map(|period| analysis.identified(period).count());
    if baseline.min(window) < ENOUGH_EBBS {
        let message = text!(
            "The window has {window} large ebbs and the baseline {baseline}, where each needs {ENOUGH_EBBS}. Lower the least range or coefficient, or wait for more tides.",
            "La fenêtre compte {window} jusants de vive-eau et l'état initial {baseline}, pour {ENOUGH_EBBS} nécessaires à chacune. Abaisser le marnage ou le coefficient minimal, ou attendre d'autres marées."
        );
        findings.push(Finding::new(codes::FEW_TIDES, Severity::Warning, message));
    }
    if reliability.updated.tail_share > options.max_tail_share {
        let share = 100.0 * reliability.updated.tail_share;
        let lowest = states.sample.lowest() / 1e6;
        let message = text!(
            "{share:.0} % of the updated Pf comes from stiffnesses below {lowest:.1} MN/m, the lowest observed. Weigh the cautious figure too.",
            "{share:.0} % de la Pf actualisée provient de raideurs inférieures à {lowest:.1} MN/m, la plus basse observée. Tenir compte aussi de la valeur prudente."
        );
        findings.push(Finding::new(codes::TAIL_DOMINATES, Severity::Info, message));
    }
    findings.extend(short_baseline(analysis, &options));
    let (asked, used) = (quay.criteria.chaos_order, laws.used + 1);
    if asked != used {
        let message = text!(
            "The order-{asked} law of the stiffness does not converge, so the fitted figures use order {used}. The updated and cautious ones do not depend on it.",
            "La loi d'ordre {asked} de la raideur ne converge pas : les valeurs ajustées utilisent l'ordre {used}. Les valeurs actualisée et prudente n'en dépendent pas."
        );
        findings.push(Finding::new(codes::ORDER_NOT_CONVERGED, Severity::Info, message));
    }
    if !quay.sensors.displacements.is_empty()
        && !matches!(analysis.movement, Movement::Measured { .. })
    {
        let message = text!(
            "The displacement sensors are absent for too long, or show less movement than they did for the same \
             force. The window is assessed from the forces alone. Check their fixings.",
            "Les capteurs de déplacement manquent trop longtemps, ou indiquent moins de déplacement qu'avant à \
             effort égal. La fenêtre est évaluée sur les seuls efforts. Vérifier leurs fixations."
        );
        findings.push(Finding::new(codes::DISPLACEMENTS_UNUSED, Severity::Warning, message));
    }
    findings.extend(failure.cargo_decides.then(|| deciding_cargo(states, &options)));
    findings
}

fn short_baseline(analysis: &Analysis, options: &Options) -> Option<Finding> {
    let baseline = analysis.periods.baseline;
    let (days, until) = (baseline.seconds() / DAY, baseline.until.date());
    let message = text!(
        "The baseline spans {days:.0} days, until {until}, and has not seen every season. The noise is taken wider, so only larger changes are found.",
        "L'état initial couvre {days:.0} jours, jusqu'au {until}, et n'a pas vu toutes les saisons. Le bruit est majoré : seuls de plus grands changements sont détectés."
    );
    (days < options.min_baseline_days)
        .then(|| Finding::new(codes::SHORT_BASELINE, Severity::Info, message))
}

fn deciding_cargo(states: &States<'_>, options: &Options) -> Finding {
    let cargo = states.cargo();
    let most = cargo.iter().copied().fold(0.0, f64::max);
    let heavy = || {
        (1..)
            .zip(&cargo)
            .filter(|(_, load)| **load >= options.heavy_cargo * most)
            .map(|(rod, _)| rod)
    };
    let (first, last, percent) =
        (heavy().min().unwrap_or(1), heavy().max().unwrap_or(1), 100.0 * most);
    let message = text!(
        "A load of the last days, up to {percent:.0} % of the thrust behind rods {first} to {last}, decides the verdict: without it the target is met. Look at what is stored there.",
        "Une charge de ces derniers jours, jusqu'à {percent:.0} % de la poussée derrière les tirants {first} à {last}, décide du verdict : sans elle, la cible est atteinte. Examiner ce qui y est stocké."
    );
    Finding::new(codes::LOCAL_LOAD, Severity::Alert, message).rods([first, last])
}
