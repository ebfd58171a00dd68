//! A statistic set against a threshold. The same rows feed the terminal, the report and the JSON.

use serde::Serialize;

use super::{Code, codes};
use crate::reliability::Confirmation;
use crate::text::{Text, text};

/// A sampled Pf that is this many standard errors from a quadrature disagrees with it.
const MOST_STANDARD_ERRORS: f64 = 4.5;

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
    /// No second route confirms Pf, so it earns no pass.
    Unconfirmed,
    /// Pf may be anywhere between its favourable and its cautious reading.
    Imprecise,
    /// The figures may mean nothing.
    Everything,
}

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Check {
    pub name: Code,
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
    pub fn at_least(name: Code, label: Text, value: f64, threshold: f64) -> Self {
        Self {
            passed: value >= threshold,
            floor: true,
            ..Self::at_most(name, label, value, threshold)
        }
    }

    pub fn at_most(name: Code, label: Text, value: f64, threshold: f64) -> Self {
        let (passed, doubt) = (value <= threshold, Doubt::Nothing);
        Self { name, value, threshold, passed, floor: false, essential: false, doubt, label }
    }

    /// The engine's samples against a quadrature, in standard errors.
    pub fn sampling_agreement(confirmations: &[&Confirmation]) -> Self {
        let worst = confirmations.iter().map(|each| each.standard_errors).fold(0.0, f64::max);
        let label = text!(
            "Gap between quadrature and sampling, in standard errors",
            "Écart entre quadrature et tirages, en erreurs-types"
        );
        // Either may be the wrong one, so Pf may be off by twice their gap.
        let gap = confirmations.iter().map(|each| each.gap).fold(0.0, f64::max);
        Self::at_most(codes::SAMPLING_AGREEMENT, label, worst, MOST_STANDARD_ERRORS)
            .doubts(Doubt::Factor((2.0 * gap).exp()))
    }

    /// States what is in doubt if it fails.
    pub fn doubts(self, doubt: Doubt) -> Self {
        Self { essential: !matches!(doubt, Doubt::Nothing | Doubt::Shortfall), doubt, ..self }
    }

    /// Whether it is essential, and has failed.
    pub fn undermines(&self) -> bool {
        self.essential && !self.passed
    }
}
