//! A statistic set against a threshold. The same rows feed the terminal, the report and the JSON.

use serde::Serialize;

use crate::text::Text;

/// What a failed check puts in doubt.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Doubt {
    /// Nothing that the verdict rests on.
    Nothing,
    /// The structure falls short of a rule, whatever its Pf.
    Shortfall,
    /// Pf may be off by this factor, either way.
    Factor(f64),
    /// Pf may be far higher, or as low as its favourable reading.
    Worse,
    /// Pf was put on the safe side, and may be as low as its favourable reading.
    Better,
    /// The figures may mean nothing.
    Everything,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Check {
    pub name: String,
    pub value: f64,
    pub threshold: f64,
    pub passed: bool,
    /// Whether the threshold is a floor rather than a ceiling.
    #[serde(skip)]
    pub floor: bool,
    /// Whether failing it can leave the answer without support.
    pub essential: bool,
    #[serde(skip)]
    pub doubt: Doubt,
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
        let (name, passed, doubt) = (name.to_owned(), value <= threshold, Doubt::Nothing);
        Self { name, value, threshold, passed, floor: false, essential: false, doubt, label }
    }

    pub fn doubts(self, doubt: Doubt) -> Self {
        Self { essential: !matches!(doubt, Doubt::Nothing | Doubt::Shortfall), doubt, ..self }
    }

    pub fn undermines(&self) -> bool {
        self.essential && !self.passed
    }
}
