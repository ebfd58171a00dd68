//! The verdict: a pass has to be earned, and a doubt counts only if it could change the answer.

use serde::{Deserialize, Serialize};

use super::{Check, Doubt, Finding, Severity};
use crate::probability::normal;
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

/// One limit state's Pf against its target.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Standing {
    pub pf: f64,
    /// The lowest and the highest reading that the data allow.
    pub favourable: f64,
    pub cautious: f64,
    pub target_beta: f64,
}

impl Standing {
    pub fn exact(pf: f64, target_beta: f64) -> Self {
        Self { pf, favourable: pf, cautious: pf, target_beta }
    }

    fn misses(&self, pf: f64) -> bool {
        pf > normal::cdf(-self.target_beta)
    }
}

/// What a kind's verdict rests on, beside its checks and its findings.
#[derive(Clone, Debug)]
pub(crate) enum Grounds {
    /// The limit states that have a target. Without any there is no verdict.
    Figures(Vec<Standing>),
    /// What a kind concludes from an interval of its own, or from having no figure at all.
    Settled(Verdict),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Judgement {
    pub verdict: Option<Verdict>,
    /// Whether anything but acknowledged alerts stands between the structure and a pass.
    pub needs_attention: bool,
}

pub(crate) fn judge(grounds: &Grounds, checks: &[Check], findings: &[Finding]) -> Judgement {
    let alerts = || findings.iter().filter(|finding| finding.severity == Severity::Alert);
    let withheld = findings.iter().any(|finding| finding.withholds_pass);
    let with = |alert: bool| {
        let found = match grounds {
            Grounds::Figures(standings) if standings.is_empty() => return None,
            Grounds::Figures(standings) => weigh(standings, checks, alert),
            Grounds::Settled(Verdict::Pass) if alert => Verdict::Watch,
            Grounds::Settled(verdict) => *verdict,
        };
        Some(if found == Verdict::Pass && withheld { Verdict::Undetermined } else { found })
    };
    Judgement {
        verdict: with(alerts().next().is_some()),
        needs_attention: withheld
            || alerts().any(|alert| alert.acknowledged.is_none())
            || with(false).is_some_and(|verdict| verdict != Verdict::Pass),
    }
}

fn weigh(standings: &[Standing], checks: &[Check], alert: bool) -> Verdict {
    let doubts = || checks.iter().filter(|check| !check.passed).map(|check| check.doubt);
    let troubled = alert || doubts().any(|doubt| doubt == Doubt::Shortfall);
    let at = |factor: f64| {
        if standings.iter().any(|own| own.misses(factor * own.pf)) {
            Verdict::Fail
        } else if troubled || standings.iter().any(|own| own.misses(factor * own.cautious)) {
            Verdict::Watch
        } else {
            Verdict::Pass
        }
    };
    let found = at(1.0);
    let surely_fails = standings.iter().any(|own| own.misses(own.favourable.min(own.pf)));
    let could_change = |doubt: Doubt| match doubt {
        Doubt::Nothing | Doubt::Shortfall => false,
        Doubt::Factor(factor) => !factor.is_finite() || at(factor) != at(factor.recip()),
        Doubt::Worse => !surely_fails,
        Doubt::Better => found == Verdict::Fail && !surely_fails,
        Doubt::Everything => true,
    };
    let is_known = |own: &Standing| {
        [own.pf, own.cautious].iter().all(|pf| (0.0..=1.0).contains(pf))
            && !own.target_beta.is_nan()
    };
    let missing = found != Verdict::Fail && !standings.iter().all(is_known);
    if missing || doubts().any(could_change) { Verdict::Undetermined } else { found }
}

#[cfg(test)]
mod tests;
