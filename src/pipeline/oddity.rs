//! Values that the file may state but that physics makes unlikely, and `[[confirm]]`, by which the
//! engineer stands by one.

use super::document::{Document, KeyError, Section};
use super::operator;
use crate::assessment::{Finding, Severity};
use crate::text::{Text, significant, text};
use crate::units::Unit;

/// A Pf below this is at the bound of what is computed, over any reference period.
const FLOOR: f64 = 1e-27;

#[derive(Clone, Debug)]
pub(crate) struct Oddity {
    /// As [`Document::locate`] takes it.
    key: String,
    /// What is odd, and the likely slip.
    remark: Text,
    /// Whether it shows only in the figures, which a slip in any other key may have spoilt.
    derived: bool,
}

impl Oddity {
    pub fn stated(key: &str, remark: Text) -> Self {
        Self { key: key.to_owned(), remark, derived: false }
    }

    pub fn derived(key: &str, remark: Text) -> Self {
        Self { derived: true, ..Self::stated(key, remark) }
    }

    /// `key` is the one that sets the margin.
    pub fn at_floor(key: &str, pf: f64) -> Option<Self> {
        let remark = text!(
            "Pf is too small to compute. Unless the margin is truly that wide, a unit is wrong, here or in a load or a strength.",
            "Pf est trop faible pour être calculée. À moins que la marge ne soit vraiment aussi large, une unité est fausse, ici ou dans une charge ou une résistance."
        );
        (pf < FLOOR).then(|| Self::derived(key, remark))
    }
}

/// The key of one among `count` tables written `[[name]]`.
pub(super) fn nth(name: &str, index: usize, count: usize) -> String {
    if count > 1 { format!("{name}[{}]", index + 1) } else { name.to_owned() }
}

/// The low and the high end of what real structures have, and their unit.
#[derive(Clone, Copy)]
pub(super) struct Usual(pub f64, pub f64, pub &'static str);

impl Usual {
    /// `value` is in SI.
    pub fn question(self, key: &str, value: f64, slip: Text) -> Option<Oddity> {
        let Self(low, high, unit) = self;
        let value = value / Unit::parse(unit).map_or(f64::NAN, |unit| unit.factor);
        let [is, from, to] = [significant(value, 3), low.to_string(), high.to_string()];
        let [is, to] = [is, to].map(|figure| format!("{figure} {unit}").trim_end().to_owned());
        let remark = text!(
            "It comes to {is}, where {from} to {to} is usual. ",
            "Cela fait {is}, pour {from} à {to} d'ordinaire. "
        );
        (!(low..=high).contains(&value)).then(|| Oddity::stated(key, remark + slip))
    }
}

/// The slip of a figure in one unit that is labelled with another.
pub(super) fn mixed(unit: &str, other: &str) -> Text {
    text!("Were {unit} and {other} mixed up?", "Y a-t-il confusion entre {unit} et {other} ?")
}

pub(super) struct Confirmation {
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
        Ok(Self { key, value, reason: operator::reason(section)? })
    }

    fn covers(&self, oddity: &Oddity, document: &Document) -> bool {
        let written = |key: &str| document.locate(key).and_then(|item| item.written());
        let stated = || written(&self.key).or_else(|| written(&format!("{}.mean", self.key)));
        self.key == oddity.key && (self.value.is_none() || self.value == stated())
    }
}

pub(super) fn findings(
    oddities: &[Oddity],
    confirmations: &[Confirmation],
    document: &Document,
) -> Vec<Finding> {
    let confirmation = |oddity| confirmations.iter().find(|own| own.covers(oddity, document));
    let slipped = oddities.iter().any(|own| !own.derived && confirmation(own).is_none());
    let told = oddities.iter().filter(|own| !(slipped && own.derived));
    let mut findings: Vec<_> = told.map(|own| finding(own, confirmation(own), document)).collect();
    findings.dedup();
    let unused = |own: &&Confirmation| !oddities.iter().any(|odd| own.covers(odd, document));
    findings.extend(confirmations.iter().filter(unused).map(|Confirmation { key, reason, .. }| {
        let message = text!(
            "The confirmation of `{key}` ({reason}) has no effect: that key is not in question, or no longer has that value.",
            "La confirmation de « {key} » (« {reason} ») est sans effet : cette clé n'est pas en cause, ou n'a plus cette valeur."
        );
        Finding::new("confirmation_unused", Severity::Info, message).key(key)
    }));
    findings
}

fn finding(oddity: &Oddity, confirmation: Option<&Confirmation>, document: &Document) -> Finding {
    let (key, item) = (&oddity.key, document.locate(&oddity.key));
    let value = item.and_then(|item| item.written());
    let stated = value.as_ref().map(|value| format!(" = {value}")).unwrap_or_default();
    let line = item.and_then(|item| item.line()).map(|n| text!(", line {n}", ", ligne {n}"));
    let seen = text!("`{key}{stated}`", "« {key}{stated} »")
        + line.unwrap_or_default()
        + Text::verbatim(". ")
        + oddity.remark.clone();
    let finding = match confirmation {
        Some(Confirmation { reason, .. }) => {
            let confirmed = text!(
                " The engineer confirms it: {reason}",
                " Confirmé par l'ingénieur : « {reason} »"
            );
            Finding::new("input_confirmed", Severity::Info, seen + confirmed)
        }
        None => {
            let remedy = text!(
                " Correct it, or stand by it in a [[confirm]] table, with key = \"{key}\" and a `reason`.",
                " Corrigez, ou confirmez par une table [[confirm]], avec « key = \"{key}\" » et un motif (`reason`)."
            );
            Finding::new("implausible_input", Severity::Warning, seen + remedy).withholding_pass()
        }
    };
    finding.key(key)
}
