//! The findings on implausible inputs, and `[[confirm]]`, by which the engineer stands by one.

use super::{Finding, Severity, codes, keys};
use crate::config::document::Document;
use crate::config::implausible::Implausible;
use crate::config::{KeyError, Section};
use crate::text::{Text, text};

pub(crate) struct Confirmation {
    key: String,
    /// If it is given, the confirmation holds for this value alone.
    value: Option<String>,
    reason: String,
}

impl Confirmation {
    pub fn read(section: Section<'_>) -> Result<Self, KeyError> {
        let value = section.optional("value", |item| {
            item.written().ok_or_else(|| {
                item.error("one value is needed here", "copy the number or the quantity confirmed")
            })
        })?;
        let key = section.require("key")?.text()?.trim().to_owned();
        Ok(Self { key, value, reason: keys::reason(section)? })
    }

    fn covers(&self, suspect: &Implausible, document: &Document) -> bool {
        let written = |key: &str| document.locate(key).and_then(|item| item.written());
        let stated = || written(&self.key).or_else(|| written(&format!("{}.mean", self.key)));
        self.key == suspect.key && (self.value.is_none() || self.value == stated())
    }
}

pub(crate) fn findings(
    implausible: &[Implausible],
    confirmations: &[Confirmation],
    document: &Document,
) -> Vec<Finding> {
    let confirmation = |suspect| confirmations.iter().find(|own| own.covers(suspect, document));
    // A slip in a key spoils the computed figures too, so those are not questioned beside it.
    let has_direct_slip = implausible.iter().any(|own| !own.derived && confirmation(own).is_none());
    let reported = implausible.iter().filter(|own| !(has_direct_slip && own.derived));
    let mut findings: Vec<_> =
        reported.map(|own| finding(own, confirmation(own), document)).collect();
    findings.dedup();
    let unused = |own: &&Confirmation| !implausible.iter().any(|odd| own.covers(odd, document));
    findings.extend(confirmations.iter().filter(unused).map(|Confirmation { key, reason, .. }| {
        let message = text!(
            "The confirmation of `{key}` ({reason}) has no effect: that key is not in question, or no longer has that value.",
            "La confirmation de « {key} » (« {reason} ») est sans effet : cette clé n'est pas en cause, ou n'a plus cette valeur."
        );
        Finding::new(codes::CONFIRMATION_UNUSED, Severity::Info, message).key(key)
    }));
    findings
}

fn finding(
    suspect: &Implausible,
    confirmation: Option<&Confirmation>,
    document: &Document,
) -> Finding {
    let (key, item) = (&suspect.key, document.locate(&suspect.key));
    let value = item.and_then(|item| item.written());
    let stated = value.as_ref().map(|value| format!(" = {value}")).unwrap_or_default();
    let line = item.and_then(|item| item.line()).map(|n| text!(", line {n}", ", ligne {n}"));
    let seen = text!("`{key}{stated}`", "« {key}{stated} »")
        + line.unwrap_or_default()
        + Text::verbatim(". ")
        + suspect.remark.clone();
    let finding = match confirmation {
        Some(Confirmation { reason, .. }) => {
            let confirmed = text!(
                " The engineer confirms it: {reason}",
                " Confirmé par l'ingénieur : « {reason} »"
            );
            Finding::new(codes::INPUT_CONFIRMED, Severity::Info, seen + confirmed)
        }
        None => {
            let remedy = text!(
                " Correct it, or stand by it in a [[confirm]] table, with key = \"{key}\" and a `reason`.",
                " Corriger, ou confirmer par une table [[confirm]], avec « key = \"{key}\" » et un motif (`reason`)."
            );
            Finding::new(codes::IMPLAUSIBLE_INPUT, Severity::Warning, seen + remedy)
                .withholding_pass()
        }
    };
    finding.key(key)
}
