//! The reliability engine's figures and doubts, in words.

use super::{Finding, Severity, codes};
use crate::reliability::{Doubt, Estimate, Method, Route};
use crate::text::{Text, probability, significant, text};

/// A probability under this is written with an exponent.
const LEAST_DECIMAL: f64 = 0.01;

impl Method {
    pub(crate) fn label(self) -> Text {
        match self {
            Self::Auto => text!("automatic", "automatique"),
            Self::Form => Text::verbatim("FORM"),
            Self::Sorm => Text::verbatim("SORM"),
            Self::MonteCarlo => text!("Monte Carlo", "Monte-Carlo"),
            Self::Importance => text!("importance sampling", "tirage d'importance"),
            Self::Subset => text!("subset simulation", "simulation par sous-ensembles"),
            Self::Widened => text!("widened sampling", "tirage élargi"),
            Self::Chaos => text!("polynomial chaos", "chaos polynomial"),
            Self::Boxes => text!("branch and bound", "séparation et évaluation"),
            Self::System => text!("member by member", "élément par élément"),
        }
    }
}

/// A probability to three figures, since two would hide an interval of 1 %.
pub(crate) fn precise_probability(p: f64) -> String {
    if p == 0.0 || p >= LEAST_DECIMAL { significant(p, 3) } else { format!("{p:.2e}") }
}

/// With its interval, or as the bound or the approximation that it is.
pub(crate) fn figure(route: &Route) -> Text {
    let (pf, beta) = (precise_probability(route.pf), route.beta);
    match (route.cov, route.interval.map(|ends| ends.map(precise_probability))) {
        (None, Some(_)) if route.interval.is_some_and(|[low, _]| low == 0.0) => {
            text!(
                "Pf below {pf}, β above {beta:.2}",
                "Pf inférieure à {pf} ; β supérieur à {beta:.2}"
            )
        }
        (None, Some(_)) => text!(
            "Pf above {pf}, β below {beta:.2}",
            "Pf supérieure à {pf} ; β inférieur à {beta:.2}"
        ),
        (_, Some([low, high])) => {
            text!(
                "Pf {pf} ({low} to {high} at 95 %), β {beta:.2}",
                "Pf {pf} (de {low} à {high} à 95 %) ; β {beta:.2}"
            )
        }
        (_, None) => {
            text!("Pf {pf}, β {beta:.2} (approximation)", "Pf {pf} ; β {beta:.2} (approximation)")
        }
    }
}

/// The finding that explains each doubt. `point` words the values of the variables.
pub(crate) fn findings(estimate: &Estimate, point: impl Fn(&[f64]) -> String) -> Vec<Finding> {
    estimate.doubts.iter().map(|doubt| finding(doubt, estimate, &point)).collect()
}

fn finding(doubt: &Doubt, estimate: &Estimate, point: impl Fn(&[f64]) -> String) -> Finding {
    let sampled = estimate
        .routes
        .iter()
        .find(|route| route.interval.is_some())
        .unwrap_or(&estimate.routes[0]);
    let (code, message) = match doubt {
        Doubt::NoFailureSeen => (
            codes::NO_FAILURE_SEEN,
            text!(
                "No sample failed, so Pf is given as its upper bound at 95 %, and may be far smaller. Check that the limit state can be negative; more samples would lower the bound.",
                "Aucun tirage n'est défaillant : Pf est donnée par sa borne supérieure à 95 % et peut être bien plus faible. Vérifier que l'état limite peut être négatif ; davantage de tirages abaisseraient la borne."
            ),
        ),
        Doubt::NoSurvivalSeen => (
            codes::NO_SURVIVAL_SEEN,
            text!(
                "Every sample failed, so Pf is given as its lower bound at 95 %. Check the sign of the limit state: failure is where it is negative.",
                "Tous les tirages sont défaillants : Pf est donnée par sa borne inférieure à 95 %. Vérifier le signe de l'état limite : il y a défaillance là où il est négatif."
            ),
        ),
        Doubt::BudgetSpent => (
            codes::BUDGET_SPENT,
            text!(
                "The budget ran out before the precision asked for was reached. Go by the interval, or raise `budget` under [method].",
                "Le budget est épuisé avant d'atteindre la précision demandée. Retenir l'intervalle, ou augmenter `budget` sous [method]."
            ),
        ),
        Doubt::RoutesDisagree => (
            codes::ROUTES_DISAGREE,
            text!(
                "Independent routes differ by more than their errors, so one of them misses a way of failing. Go by the interval, which covers them all; Monte Carlo with enough samples would settle it.",
                "Des méthodes indépendantes diffèrent au-delà de leurs erreurs : l'une d'elles omet un mode de défaillance. Retenir l'intervalle, qui les couvre toutes ; un Monte-Carlo assez long trancherait."
            ),
        ),
        Doubt::Unconfirmed => (
            codes::UNCONFIRMED,
            text!(
                "No second route was precise enough to confirm this figure. Raise `budget` under [method].",
                "Aucune seconde méthode n'est assez précise pour confirmer ce résultat. Augmenter `budget` sous [method]."
            ),
        ),
        Doubt::ApproximationOff => (
            codes::APPROXIMATION_OFF,
            estimate.method.label()
                + text!(
                    " does not hold for this limit state. Trust the samples instead: ",
                    " ne convient pas à cet état limite. Retenir plutôt les tirages : "
                )
                + figure(sampled)
                + text!(
                    ". Write name = \"auto\" under [method].",
                    ". Écrire name = \"auto\" sous [method]."
                ),
        ),
        Doubt::Undefined { probability: p, values } => {
            let (p, point) = (probability(*p), point(values));
            (
                codes::UNDEFINED_LIMIT_STATE,
                text!(
                    "The limit state has no value with a probability of {p}, for instance at {point}. That counts as failure in Pf, and as survival in the low end of its interval. Truncate the laws, or settle the case with if().",
                    "L'état limite n'est pas défini avec une probabilité de {p}, par exemple en {point}. Ces cas comptent comme défaillants dans Pf, et comme sûrs dans la borne basse de son intervalle. Tronquer les lois, ou traiter le cas par if()."
                ),
            )
        }
    };
    Finding::new(code, Severity::Warning, message)
}
