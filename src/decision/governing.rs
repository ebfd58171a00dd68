//! The limit state that stands nearest its target.

use crate::assessment::outlook::Risk;

/// The β of one limit state.
#[derive(Clone, Copy, Debug)]
pub(super) struct Standing {
    pub beta: f64,
    pub target_beta: Option<f64>,
}

impl Standing {
    pub fn of(risk: &Risk) -> Self {
        Self { beta: Risk::beta_of(risk.pf), target_beta: risk.target_beta }
    }

    /// β less its target; without a target, β.
    pub fn margin(self) -> f64 {
        self.beta - self.target_beta.unwrap_or(0.0)
    }

    /// The least margin among those that have a target, or else the least β. It is NaN if any is.
    pub fn governing(all: impl IntoIterator<Item = Self>) -> Self {
        let worse = |a: Self, b: Self| match (a.target_beta, b.target_beta) {
            (Some(_), None) => a,
            (None, Some(_)) => b,
            _ if a.beta.is_nan() || a.margin() < b.margin() => a,
            _ => b,
        };
        all.into_iter().reduce(worse).unwrap_or(Self { beta: f64::NAN, target_beta: None })
    }

    pub fn of_all(risks: &[Risk]) -> Self {
        Self::governing(risks.iter().map(Self::of))
    }
}
