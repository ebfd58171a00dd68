//! Comparing an assessment with the one before it.

use super::Entry;
use crate::assessment::status::Latest;
use crate::assessment::{Change, Finding, Glossary};
use crate::text::Text;

pub(super) fn between(before: &Entry, after: &Entry, glossary: Glossary) -> Vec<Change> {
    let label = |finding: &Finding| finding.name(glossary);
    let (from, to) = (before.headline.clone(), after.headline.clone());
    let mut changes = vec![Change::Figures { since: before.date(), from, to }];
    let verdicts = before.verdict.zip(after.verdict).filter(|(from, to)| from != to);
    changes.extend(verdicts.map(|(from, to)| Change::Verdict { from, to }));
    changes.extend(only_in(after, before, label).map(Change::NewFindings));
    changes.extend(only_in(before, after, label).map(Change::ClearedFindings));
    for finding in &after.findings {
        let name = label(finding);
        let was_acknowledged =
            before.findings.iter().any(|own| label(own) == name && own.acknowledged.is_some());
        changes.extend(match (was_acknowledged, finding.acknowledged.is_some()) {
            (false, true) => Some(Change::Acknowledged(name)),
            (true, false) => Some(Change::NoLongerAcknowledged(name)),
            _ => None,
        });
    }
    if before.baseline_digest.is_some() && before.baseline_digest != after.baseline_digest {
        changes.push(Change::Baseline);
    }
    if before.pipeline_digest != after.pipeline_digest {
        changes.push(Change::PipelineFile);
    }
    if before.version != after.version {
        changes.push(Change::Version { from: before.version.clone(), to: after.version.clone() });
    }
    changes
}

/// Says so if the latest assessment ends earlier than the one that it replaces.
pub(super) fn earlier_end(before: &Latest, after: &Entry) -> Option<Change> {
    let (from, to) = (before.reach()?, after.as_of?);
    (to < from).then_some(Change::EarlierEnd { from, to })
}

/// The warnings, alerts and repairs that `one` has and `other` has not.
fn only_in(
    one: &Entry,
    other: &Entry,
    label: impl Fn(&Finding) -> Text + Copy,
) -> Option<Vec<Text>> {
    let known: Vec<_> = other.findings.iter().map(label).collect();
    let serious = one.findings.iter().filter(|finding| finding.is_followed());
    let mut labels: Vec<_> = serious.map(label).filter(|label| !known.contains(label)).collect();
    labels.dedup();
    (!labels.is_empty()).then_some(labels)
}
