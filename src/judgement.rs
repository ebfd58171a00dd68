//! What every kind of structure reports: a verdict, findings and checks.

use serde::{Deserialize, Serialize};

use crate::series::Instant;
use crate::text::{Text, text};

/// Whether the structure meets its target.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Verdict {
    Pass,
    Watch,
    Fail,
    /// The data cannot support an answer.
    Undetermined,
}

impl Verdict {
    pub fn label(self) -> Text {
        match self {
            Self::Pass => text!("pass", "conforme"),
            Self::Watch => text!("watch", "à surveiller"),
            Self::Fail => text!("fail", "non conforme"),
            Self::Undetermined => text!("undetermined", "indéterminé"),
        }
    }
}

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

/// Something seen, worded for an engineer: what, how large, and what to inspect.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Finding {
    pub code: String,
    pub severity: Severity,
    pub message: String,
    pub message_fr: String,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub rod: Option<usize>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub channel: Option<String>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub since: Option<Instant>,
}

impl Finding {
    pub fn new(code: &str, severity: Severity, message: Text) -> Self {
        let Text { en: message, fr: message_fr } = message;
        let code = code.to_owned();
        Self { code, severity, message, message_fr, rod: None, channel: None, since: None }
    }

    pub fn rod(self, number: usize) -> Self {
        Self { rod: Some(number), ..self }
    }

    pub fn channel(self, name: &str) -> Self {
        Self { channel: Some(name.to_owned()), ..self }
    }

    pub fn since(self, instant: Instant) -> Self {
        Self { since: Some(instant), ..self }
    }

    pub fn text(&self) -> Text {
        Text { en: self.message.clone(), fr: self.message_fr.clone() }
    }
}

/// A statistic set against a threshold. The same rows feed the terminal, the report and the JSON.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Check {
    pub name: String,
    pub value: f64,
    pub threshold: f64,
    pub passed: bool,
    /// Whether the threshold is a floor rather than a ceiling.
    #[serde(skip)]
    pub floor: bool,
    /// Whether failing it leaves the answer without support.
    pub essential: bool,
    #[serde(skip)]
    pub label: Text,
}

impl Check {
    pub fn at_least(name: &str, label: Text, value: f64, threshold: f64) -> Self {
        Self {
            passed: value >= threshold,
            floor: true,
            ..Self::at_most(name, label, value, threshold)
        }
    }

    pub fn at_most(name: &str, label: Text, value: f64, threshold: f64) -> Self {
        let (name, passed) = (name.to_owned(), value <= threshold);
        Self { name, value, threshold, passed, floor: false, essential: false, label }
    }

    pub fn essential(self) -> Self {
        Self { essential: true, ..self }
    }

    pub fn undermines(&self) -> bool {
        self.essential && !self.passed
    }
}

/// The one figure that a structure is ranked and followed by.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Headline {
    pub pf: f64,
    /// Absent when Pf is 0 or 1.
    pub beta: Option<f64>,
    /// Low and high Pf.
    pub interval: Option<[f64; 2]>,
    pub target_beta: Option<f64>,
    /// The time that Pf covers, such as "1 y".
    pub reference_period: Option<String>,
}
