//! The findings on a record whose years are not like those to come.

use super::fitted::{Data, SHORTEST_YEARS};
use crate::assessment::{Finding, Severity, codes};
use crate::statistics::stationarity::{missing_months, trend};
use crate::text::{Text, significant, text};

pub(crate) struct Unsteady {
    pub finding: Finding,
    /// Whether the extremes to come may be higher than those of the record.
    pub understates: bool,
}

/// `write` gives a level of the record with its unit.
pub(crate) fn examine(name: &str, data: &Data, write: impl Fn(f64) -> String) -> Vec<Unsteady> {
    let Data::Series(record) = data else { return Vec::new() };
    let found = |code, message: Text, understates| Unsteady {
        finding: Finding::new(code, Severity::Warning, message),
        understates,
    };
    let missing = missing_months(record);
    let season = (record.years() >= SHORTEST_YEARS && !missing.is_empty()).then(|| {
        let months = Vec::from_iter(missing.iter().map(u32::to_string)).join(", ");
        let message = text!(
            "The record of {name} has all but nothing of months {months}. If they are the stormy ones, every extreme is too low. Add their readings, or give the `months` in which the action occurs.",
            "Les mesures de « {name} » ne contiennent presque rien des mois {months}. Si ce sont ceux des tempêtes, tous les extrêmes sont sous-estimés. Ajouter leurs mesures, ou donner les mois (`months`) où l'action se produit."
        );
        found(codes::MISSING_SEASON, message, true)
    });
    let drift = trend(record).map(|trend| {
        let (change, rate) = (write(trend.change), write(trend.per_year));
        let years = significant(trend.change / trend.per_year, 3);
        let message = text!(
            "The high values of {name} have changed by {change} in {years} years, or {rate} a year, and its extremes are fitted as if nothing changed. Check the sensor and its datum; if the trend is real, use the recent years alone, or add the change to come.",
            "Les fortes valeurs de « {name} » ont varié de {change} en {years} ans, soit {rate} par an, et ses extrêmes sont ajustés comme si rien ne changeait. Vérifier le capteur et son repère ; si la tendance est réelle, ne garder que les années récentes, ou ajouter l'évolution à venir."
        );
        found(codes::TREND, message, trend.change > 0.0)
    });
    season.into_iter().chain(drift).collect()
}
