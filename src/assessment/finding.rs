//! Something seen, worded for an engineer: what, where, how large, and what to inspect.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::exhibit::Exhibit;
use super::{Code, Glossary, codes};
use crate::monitoring::Course;
use crate::series::Instant;
use crate::text::{Text, text};

/// How much a finding matters, least first.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Severity {
    /// Worth knowing; nothing to do.
    Info,
    /// About the sensors, the data or the method: the structure itself is not in question.
    Warning,
    /// About the structure: the verdict is `watch` at best.
    Alert,
}

impl Severity {
    pub fn count_in(self, findings: &[Finding]) -> usize {
        findings.iter().filter(|finding| finding.severity == self).count()
    }
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub code: Code,
    pub severity: Severity,
    pub message: String,
    pub message_fr: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rod: Option<usize>,
    /// The first and last of a stretch.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rods: Option<[usize; 2]>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub channel: Option<String>,
    /// The key of the pipeline file that is in question.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub key: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub since: Option<Instant>,
    /// Present while the engineer's acknowledgement holds.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub acknowledged: Option<Note>,
    #[serde(skip)]
    pub course: Course,
    /// Whether it turns a `pass` into `undetermined`.
    #[serde(skip)]
    pub withholds_pass: bool,
    /// For the report, if readings show it.
    #[serde(skip)]
    pub exhibit: Option<Arc<Exhibit>>,
}

/// What the engineer did or decided, when, and why.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Note {
    pub date: Instant,
    pub reason: String,
}

/// The part of a structure that the engineer names. Rods count from 1.
#[derive(Clone, Debug, Default, PartialEq, Serialize)]
pub(crate) struct Place {
    pub rods: Option<[usize; 2]>,
    pub channel: Option<String>,
}

/// Whether two stretches, each given by its first and its last rod, share one.
pub(crate) fn overlaps(a: [usize; 2], b: [usize; 2]) -> bool {
    a[0] <= b[1] && b[0] <= a[1]
}

impl Place {
    /// Whether it names that rod, or the channel of its gauge.
    pub fn holds(&self, rod: usize, channel: &str) -> bool {
        self.rods.is_some_and(|[first, last]| (first..=last).contains(&rod))
            || self.channel.as_deref() == Some(channel)
    }

    pub fn label(&self) -> Option<Text> {
        match (self.rods, &self.channel) {
            (Some([rod, last]), _) if rod == last => Some(text!("rod {rod}", "tirant {rod}")),
            (Some([first, last]), _) => {
                Some(text!("rods {first} to {last}", "tirants {first} à {last}"))
            }
            (None, Some(channel)) => Some(text!("channel {channel}", "voie « {channel} »")),
            (None, None) => None,
        }
    }
}

impl Finding {
    pub fn new(code: Code, severity: Severity, message: Text) -> Self {
        Self {
            code,
            severity,
            message: message.en,
            message_fr: message.fr,
            rod: None,
            rods: None,
            channel: None,
            key: None,
            since: None,
            acknowledged: None,
            course: Course::default(),
            withholds_pass: false,
            exhibit: None,
        }
    }

    /// The alert on a change that nothing explains.
    pub fn unexplained((since, course): (Instant, Course)) -> Self {
        let date = since.date();
        let message = text!(
            "Since about {date} the readings depart from the baseline in a way that no one damage or sensor's fault explains, so Pf may be too low. Have an engineer look at the records, the logger and the structure.",
            "Depuis le {date} environ, les mesures s'écartent de l'état initial d'une façon qu'aucun désordre ni défaut de capteur n'explique à lui seul : Pf est peut-être sous-estimée. Faire examiner les mesures, la centrale et l'ouvrage par un ingénieur."
        );
        Self::new(codes::UNEXPLAINED_CHANGE, Severity::Alert, message).since(since).course(course)
    }

    pub fn rod(self, number: usize) -> Self {
        Self { rod: Some(number), ..self }
    }

    pub fn rods(self, stretch: [usize; 2]) -> Self {
        Self { rods: Some(stretch), ..self }
    }

    pub fn channel(self, name: &str) -> Self {
        Self { channel: Some(name.to_owned()), ..self }
    }

    pub fn key(self, key: &str) -> Self {
        Self { key: Some(key.to_owned()), ..self }
    }

    pub fn since(self, instant: Instant) -> Self {
        Self { since: Some(instant), ..self }
    }

    pub fn course(self, course: Course) -> Self {
        Self { course, ..self }
    }

    pub fn shown_by(self, exhibit: Exhibit) -> Self {
        Self { exhibit: Some(Arc::new(exhibit)), ..self }
    }

    /// For what is stale, missing or implausible in the inputs that the answer rests on.
    pub fn withholding_pass(self) -> Self {
        Self { withholds_pass: true, ..self }
    }

    pub fn text(&self) -> Text {
        Text { en: self.message.clone(), fr: self.message_fr.clone() }
    }

    pub fn append(&mut self, more: Text) {
        self.message += &more.en;
        self.message_fr += &more.fr;
    }

    /// Whether the history follows it from one assessment to the next.
    pub fn is_followed(&self) -> bool {
        self.severity > Severity::Info
            || [codes::REPAIRED, codes::CAUTIOUS_READING].contains(&self.code)
    }

    /// Its sort in a few words, with the rod, the channel or the key that it is about.
    pub fn name(&self, glossary: Glossary) -> Text {
        let subject = self.channel.as_ref().or(self.key.as_ref()).cloned();
        let subject = self.rod.map(|rod| rod.to_string()).or(subject);
        glossary.finding(self.code)
            + Text::verbatim(&subject.map_or(String::new(), |own| format!(" ({own})")))
    }

    /// As the history lists it.
    pub fn label(&self, glossary: Glossary) -> Text {
        let note = self.acknowledged.as_ref().map(|_| text!(" (acknowledged)", " (acquitté)"));
        glossary.finding(self.code) + note.unwrap_or_default()
    }

    pub fn place(&self) -> Place {
        Place { rods: self.rods.or(self.rod.map(|rod| [rod; 2])), channel: self.channel.clone() }
    }
}
