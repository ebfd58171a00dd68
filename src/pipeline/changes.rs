//! What changed from one assessment to the next, in words.

use super::Entry;
use super::status::Latest;
use crate::assessment::Finding;
use crate::text::{Text, probability, text};

pub(super) fn between(before: &Entry, after: &Entry) -> Vec<Text> {
    let mut changes = Vec::new();
    let date = before.date().date();
    let since = text!("Since {date}: ", "Depuis le {date} : ");
    changes.push(since + figures(before, after));
    if let (Some(old), Some(new)) = (before.verdict, after.verdict)
        && old != new
    {
        let (old, new) = (old.label(), new.label());
        changes.push(Text::new(
            format!("The verdict went from {} to {}.", old.en, new.en),
            format!("Le verdict passe de « {} » à « {} ».", old.fr, new.fr),
        ));
    }
    if let Some(list) = only_in(after, before) {
        changes.push(text!("New findings: {list}.", "Nouveaux constats : « {list} »."));
    }
    if let Some(list) = only_in(before, after) {
        changes.push(text!("No longer found: {list}.", "Constats levés : « {list} »."));
    }
    let acknowledged = |entry: &Entry, finding: &Finding| {
        entry.findings.iter().any(|own| label(own) == label(finding) && own.acknowledged.is_some())
    };
    for finding in &after.findings {
        let name = label(finding);
        changes.extend(match (acknowledged(before, finding), finding.acknowledged.is_some()) {
            (false, true) => Some(text!("Acknowledged: {name}.", "Acquitté : « {name} ».")),
            (true, false) => {
                Some(text!("No longer acknowledged: {name}.", "N'est plus acquitté : « {name} »."))
            }
            _ => None,
        });
    }
    if before.baseline_digest.is_some() && before.baseline_digest != after.baseline_digest {
        changes.push(text!(
            "The baseline's data or settings changed: the two assessments do not share a reference.",
            "Les données ou les réglages de la période de référence ont changé : les deux \
             évaluations n'ont pas la même référence."
        ));
    }
    if before.pipeline_digest != after.pipeline_digest {
        changes.push(text!("The pipeline file was edited.", "Le fichier de calcul a été modifié."));
    }
    if before.version != after.version {
        let (old, new) = (&before.version, &after.version);
        changes.push(text!(
            "Wharfinger went from version {old} to {new}.",
            "Wharfinger est passé de la version « {old} » à « {new} »."
        ));
    }
    changes
}

/// Says so if the latest assessment ends earlier than the one that it replaces.
pub(super) fn setback(before: &Latest, after: &Entry) -> Option<Text> {
    let (old, new) = (before.reach()?, after.as_of?);
    let dates = (new < old).then(|| (old.date(), new.date()));
    dates.map(|(old, new)| {
        text!(
            "This assessment, as of {new}, replaces one that went up to {old}.",
            "Cette évaluation, à la date du {new}, en remplace une qui allait jusqu'au {old}."
        )
    })
}

fn figures(before: &Entry, after: &Entry) -> Text {
    let describe = |entry: &Entry| {
        let headline = entry.headline.as_ref()?;
        let beta = headline.beta.map(|beta| format!("β {beta:.2}, ")).unwrap_or_default();
        Some(format!("{beta}Pf {}", probability(headline.pf)))
    };
    match (describe(before), describe(after)) {
        (Some(old), Some(new)) if old == new => text!("no change in β.", "β est inchangé."),
        (Some(old), Some(new)) => text!("from {old} to {new}.", "de {old} à {new}."),
        (Some(old), None) => text!("from {old} to no figure.", "de {old} à aucun résultat."),
        (None, Some(new)) => text!("from no figure to {new}.", "d'aucun résultat à {new}."),
        (None, None) => text!("no β to compare.", "pas de β à comparer."),
    }
}

fn label(finding: &Finding) -> String {
    match (finding.channel.as_ref().or(finding.key.as_ref()), finding.rod) {
        (_, Some(rod)) => format!("{} ({rod})", finding.code),
        (Some(channel), None) => format!("{} ({channel})", finding.code),
        (None, None) => finding.code.clone(),
    }
}

/// The warnings, alerts and repairs that `one` has and `other` has not.
fn only_in(one: &Entry, other: &Entry) -> Option<String> {
    let known: Vec<_> = other.findings.iter().map(label).collect();
    let serious = one.findings.iter().filter(|finding| finding.is_followed());
    let mut labels: Vec<_> = serious.map(label).filter(|label| !known.contains(label)).collect();
    labels.dedup();
    (!labels.is_empty()).then(|| labels.join(", "))
}
