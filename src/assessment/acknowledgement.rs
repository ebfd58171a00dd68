//! A finding that the engineer knows of: it stays on the page and in Pf, but calls for no attention
//! until it gets worse.

use serde::Serialize;

use super::{Code, Finding, Glossary, Note, Place, Severity, codes, overlaps};
use crate::series::Instant;
use crate::text::{Text, text};
use crate::units::DAY;

/// A change is dated only to within some days, so one dated up to this long after the
/// acknowledgement is still covered by it.
const DATING_ERROR: f64 = 3.0 * DAY;

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Acknowledgement {
    pub code: Code,
    #[serde(flatten)]
    pub place: Place,
    #[serde(flatten)]
    pub note: Note,
}

impl Acknowledgement {
    /// Marks the findings that it covers. If there is none, it adds a finding that says so.
    pub fn apply(&self, findings: &mut Vec<Finding>, as_of: Option<Instant>, glossary: Glossary) {
        let Note { date, reason } = &self.note;
        if as_of.is_some_and(|as_of| as_of < *date) {
            return;
        }
        let (day, mut used) = (date.date(), false);
        for finding in
            findings.iter_mut().filter(|own| own.acknowledged.is_none() && self.applies_to(own))
        {
            used = true;
            let more = if finding.since.is_some_and(|since| since > date.plus(DATING_ERROR)) {
                text!(
                    " It began after the acknowledgement of {day}, which does not cover it.",
                    " Ce constat est postérieur à l'acquittement du {day}, qui ne le couvre pas."
                )
            } else if finding.course.is_worse_than_on(*date) {
                text!(
                    " It has got worse since it was acknowledged on {day} ({reason}).",
                    " Il s'est aggravé depuis son acquittement du {day} (« {reason} »)."
                )
            } else {
                finding.acknowledged = Some(self.note.clone());
                text!(" Acknowledged on {day}: {reason}", " Acquitté le {day} : « {reason} »")
            };
            finding.append(more);
        }
        if !used {
            let Text { en, fr } = glossary.finding(self.code);
            let place = self.place.label().map(|place| text!(" at ", " pour ") + place);
            let message = text!("There is no finding \"{en}\"", "Aucun constat « {fr} »")
                + place.unwrap_or_default()
                + text!(
                    " for the acknowledgement of {day} ({reason}). Check its code and its place, or remove it.",
                    " ne correspond à l'acquittement du {day} (« {reason} »). Vérifier son code et son emplacement, ou le supprimer."
                );
            findings.push(Finding::new(codes::ACKNOWLEDGEMENT_UNUSED, Severity::Info, message));
        }
    }

    fn applies_to(&self, finding: &Finding) -> bool {
        let (own, theirs) = (&self.place, finding.place());
        finding.code == self.code
            && own.rods.is_none_or(|own| theirs.rods.is_some_and(|rods| overlaps(own, rods)))
            && (own.channel.is_none() || own.channel == theirs.channel)
    }
}
