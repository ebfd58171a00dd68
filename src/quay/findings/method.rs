//! Findings on how far the answer can be trusted, and on what the engineer set aside.

use crate::judgement::{Finding, Severity};
use crate::quay::checks::ENOUGH_EBBS;
use crate::quay::failure::Reliability;
use crate::quay::identify::analysis::Analysis;
use crate::quay::model::{Exclusion, Quay};
use crate::quay::state::State;
use crate::text::text;

pub(in crate::quay) fn all(
    quay: &Quay,
    analysis: &Analysis,
    state: &State,
    reliability: &Reliability,
) -> Vec<Finding> {
    let mut findings = Vec::new();
    let [baseline, window] = [analysis.periods.baseline, analysis.periods.window]
        .map(|period| analysis.identified(period).count());
    if baseline.min(window) < ENOUGH_EBBS {
        let message = text!(
            "The window has {window} large ebbs and the baseline {baseline}, where each needs {ENOUGH_EBBS}. Lower the least range or coefficient, or wait for more tides.",
            "La fenêtre compte {window} grands jusants et la période de référence {baseline}, pour {ENOUGH_EBBS} nécessaires à chacune. Abaisser le marnage ou le coefficient minimal, ou attendre d'autres marées."
        );
        findings.push(Finding::new("few_tides", Severity::Warning, message));
    }
    if reliability.updated.tail_share > 0.5 {
        let share = 100.0 * reliability.updated.tail_share;
        let lowest = state.sample.iter().copied().fold(f64::INFINITY, f64::min) / 1e6;
        let message = text!(
            "{share:.0} % of the updated Pf comes from stiffnesses below {lowest:.1} MN/m, the lowest observed. Weigh the cautious figure too.",
            "{share:.0} % de la Pf actualisée provient de raideurs inférieures à {lowest:.1} MN/m, la plus basse observée. Tenir compte aussi de la valeur prudente."
        );
        findings.push(Finding::new("tail_dominates", Severity::Info, message));
    }
    findings.extend(quay.exclusions.iter().map(excluded));
    findings
}

fn excluded(exclusion: &Exclusion) -> Finding {
    let (reason, channels) = (&exclusion.reason, exclusion.channels.join(", "));
    let what = if channels.is_empty() {
        text!("Set aside: all channels", "Écarté : toutes les voies")
    } else {
        text!("Set aside: {channels}", "Écarté : « {channels} »")
    };
    let from = exclusion
        .from
        .map(|from| from.date())
        .map(|date| text!(", from {date}", ", à partir du {date}"));
    let until = exclusion
        .until
        .map(|until| until.date())
        .map(|date| text!(", until {date}", ", jusqu'au {date}"));
    let message = what
        + from.unwrap_or_default()
        + until.unwrap_or_default()
        + text!(". Reason: {reason}", ". Motif : « {reason} »");
    Finding { since: exclusion.from, ..Finding::new("excluded", Severity::Info, message) }
}
