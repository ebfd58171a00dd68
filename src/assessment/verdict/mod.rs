//! The verdict: a pass has to be earned, and a doubt counts only if it could change the answer.

use serde::{Deserialize, Serialize};

use super::{Check, Doubt, Finding, Severity, codes};
use crate::probability::normal;
use crate::reliability::{self, Estimate};
use crate::text::{Text, text};

/// An interval whose ends are within this factor of one another is precise: the estimate alone then
/// decides which side of the target Pf is on.
pub(super) const PRECISE_RATIO: f64 = 1.5;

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
    /// The verdict to show after a later run has failed, or the structure is no longer assessed: a
    /// pass lapses, and any other stands.
    pub fn once_out_of_date(self) -> Self {
        if self == Self::Pass { Self::Undetermined } else { self }
    }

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
pub(crate) struct LimitStatePf {
    pub pf: f64,
    /// The lowest and the highest reading that the data allow.
    pub favourable: f64,
    pub cautious: f64,
    pub target_beta: f64,
}

impl LimitStatePf {
    pub fn exact(pf: f64, target_beta: f64) -> Self {
        Self { pf, favourable: pf, cautious: pf, target_beta }
    }

    pub(super) fn misses(&self, pf: f64) -> bool {
        pf > normal::cdf(-self.target_beta)
    }
}

/// What a kind's verdict rests on, beside its checks and its findings.
#[derive(Clone, Debug)]
pub(crate) enum Grounds {
    Figures {
        /// The limit states that have a target. Without any there is no verdict.
        limit_states: Vec<LimitStatePf>,
        /// Doubts that no check shows.
        doubts: Vec<Doubt>,
    },
    /// The data support no figure at all.
    NoFigures,
}

impl Grounds {
    pub fn figures(limit_states: impl IntoIterator<Item = LimitStatePf>) -> Self {
        Self::Figures { limit_states: Vec::from_iter(limit_states), doubts: Vec::new() }
    }

    /// The β of a cautious reading that misses its target, and that target.
    pub fn cautious_miss(&self) -> Option<[f64; 2]> {
        let Self::Figures { limit_states, .. } = self else { return None };
        let own = limit_states.iter().find(|own| own.misses(own.cautious))?;
        Some([normal::beta(own.cautious), own.target_beta])
    }

    /// From an estimate of the reliability engine, whose interval is the error of the calculation.
    pub fn of_estimate(estimate: &Estimate, target_beta: Option<f64>) -> Self {
        use reliability::Doubt::{ApproximationOff, RoutesDisagree, Unconfirmed};

        // An approximation has no interval, and is judged with the samples that checked it.
        let sampled = || estimate.routes.iter().find_map(|route| route.interval);
        let [low, high] = estimate.interval.or_else(sampled).unwrap_or([0.0, 1.0]);
        let limit_state = target_beta.map(|target_beta| LimitStatePf {
            // An approximation above what the samples allow is a cautious reading, not a failure.
            pf: if estimate.pf > high { high } else { estimate.pf },
            favourable: estimate.pf.min(low),
            cautious: estimate.pf.max(high),
            target_beta,
        });
        let unconfirmed = (estimate.doubts.iter())
            .any(|doubt| matches!(doubt, RoutesDisagree | Unconfirmed | ApproximationOff));
        let imprecise = !estimate.doubts.is_empty() || high > PRECISE_RATIO * low;
        let doubts =
            [unconfirmed.then_some(Doubt::Unconfirmed), imprecise.then_some(Doubt::Imprecise)];
        Self::Figures {
            limit_states: Vec::from_iter(limit_state),
            doubts: doubts.into_iter().flatten().collect(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Judgement {
    pub verdict: Option<Verdict>,
    /// Whether anything but acknowledged alerts stands between the structure and a pass.
    pub needs_attention: bool,
}

impl Judgement {
    /// The note that explains a `watch` for which there is no alert.
    pub fn caution(
        self,
        grounds: &Grounds,
        checks: &[Check],
        findings: &[Finding],
    ) -> Option<Finding> {
        if self.verdict != Some(Verdict::Watch) || Severity::Alert.count_in(findings) > 0 {
            return None;
        }
        let short = checks.iter().find(|check| !check.passed && check.doubt == Doubt::Shortfall);
        let why = match (grounds.cautious_miss(), short) {
            (Some([beta, target]), _) => {
                text!(
                    "a cautious reading gives β {beta:.2}, under the target of {target:.2}",
                    "une lecture prudente donne β {beta:.2}, sous la cible de {target:.2}"
                )
            }
            (None, Some(check)) => {
                text!("a rule is not met (", "une règle n'est pas respectée (")
                    + check.label.clone()
                    + Text::verbatim(")")
            }
            (None, None) => {
                text!("no second method confirms it", "aucune seconde méthode ne la confirme")
            }
        };
        let met = text!(
            "The best estimate meets the target, but ",
            "La meilleure estimation atteint la cible, mais "
        );
        Some(Finding::new(codes::CAUTIOUS_READING, Severity::Info, met + why + Text::verbatim(".")))
    }
}

pub(crate) fn judge(grounds: &Grounds, checks: &[Check], findings: &[Finding]) -> Judgement {
    let alerts = || findings.iter().filter(|finding| finding.severity == Severity::Alert);
    let withheld = findings.iter().any(|finding| finding.withholds_pass);
    let with = |alert: bool| {
        let found = match grounds {
            Grounds::NoFigures => Verdict::Undetermined,
            Grounds::Figures { limit_states, .. } if limit_states.is_empty() => return None,
            Grounds::Figures { limit_states, doubts } => {
                let failed = checks.iter().filter(|check| !check.passed).map(|check| check.doubt);
                weigh(limit_states, &Vec::from_iter(failed.chain(doubts.iter().copied())), alert)
            }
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

fn weigh(limit_states: &[LimitStatePf], doubts: &[Doubt], alert: bool) -> Verdict {
    let watch_at_best =
        alert || doubts.contains(&Doubt::Shortfall) || doubts.contains(&Doubt::Unconfirmed);
    let at = |factor: f64| {
        if limit_states.iter().any(|own| own.misses(factor * own.pf)) {
            Verdict::Fail
        } else if watch_at_best || limit_states.iter().any(|own| own.misses(factor * own.cautious))
        {
            Verdict::Watch
        } else {
            Verdict::Pass
        }
    };
    let found = at(1.0);
    let surely_fails = limit_states.iter().any(|own| own.misses(own.favourable.min(own.pf)));
    let could_change = |doubt: Doubt| match doubt {
        Doubt::Nothing | Doubt::Shortfall | Doubt::Unconfirmed => false,
        Doubt::Factor(factor) => !factor.is_finite() || at(factor) != at(factor.recip()),
        Doubt::Worse => !surely_fails,
        Doubt::Better => found == Verdict::Fail && !surely_fails,
        Doubt::Imprecise => {
            !surely_fails && limit_states.iter().any(|own| own.misses(own.cautious))
        }
        Doubt::Everything => true,
    };
    let is_known = |own: &LimitStatePf| {
        [own.pf, own.cautious].iter().all(|pf| (0.0..=1.0).contains(pf))
            && !own.target_beta.is_nan()
    };
    let missing = found != Verdict::Fail && !limit_states.iter().all(is_known);
    if missing || doubts.iter().copied().any(could_change) { Verdict::Undetermined } else { found }
}

#[cfg(test)]
mod tests;
