//! The fill's lasting thrust on each anchorage, and whether it has changed.

use super::load_by_simplex;
use super::observed::Observations;
use crate::quay::model::Periods;
use crate::quay::monitor::change::{Change, Sensitivity, Track};
use crate::quay::monitor::levels::Levels;
use crate::quay::record::Day;
use crate::quay::statistics::{Regression, mean, mean_and_sd};
use crate::series::Instant;
use crate::units::{DAY, YEAR};

/// The smallest change reported once the seasons are taken out, and when they cannot be.
const EFFECT: f64 = 0.05;
const EFFECT_WITH_SEASONS: f64 = 0.12;
/// The baseline's temperatures must scatter this much, °C, for their effect to be fitted.
const LEAST_TEMPERATURE_SD: f64 = 1.5;

pub(crate) struct Thrust {
    /// Over the window.
    pub per_anchorage: f64,
    /// Each gauge's lasting force as if it had stayed sound, and as computed on the intact deck.
    pub forces: Vec<[f64; 2]>,
    /// N/°C, if it was taken out.
    pub temperature_effect: Option<f64>,
    /// Levels are thrusts per anchorage, N.
    pub change: Option<Change>,
}

pub(crate) struct Evidence<'a> {
    pub days: &'a [Day],
    pub temperature_column: Option<usize>,
    pub levels: &'a Levels,
    /// Each gauge's share at the nominal stiffness, as `levels` was given it.
    pub nominal_shares: &'a [f64],
    /// The rods' share of a load over time, relative to the baseline.
    pub response: &'a Track,
    pub periods: Periods,
}

/// Fits the thrust for rods of mean stiffness `k`. None without a whole day of forces.
pub(crate) fn identify(
    evidence: &Evidence<'_>,
    observations: &Observations,
    k: f64,
) -> Option<Thrust> {
    let &Evidence { days, levels, nominal_shares, periods, .. } = evidence;
    let noon = |day: &Day| day.start.plus(0.5 * DAY);
    let known = |rows: &[(Instant, f64)]| {
        mean(rows.iter().filter(|row| periods.window.contains(row.0)).map(|row| row.1))
    };
    let usual =
        mean(levels.baseline.iter().zip(nominal_shares).map(|(force, share)| force / share));

    // The load that each day's forces stand for on the intact deck, at the nominal stiffness.
    let intact = observations.intact().mean_share(observations.nominal);
    let on_intact_deck =
        |day: &Day| intact / observations.shares_at(noon(day)).mean_share(observations.nominal);
    let mut loads: Vec<_> = days
        .iter()
        .zip(&levels.common)
        .map(|(day, rise)| (noon(day), (usual + rise) * on_intact_deck(day)))
        .collect();
    let responses: Vec<f64> =
        loads.iter().map(|day| evidence.response.local_level(day.0, 20.0 * DAY)).collect();
    let baseline = || (0..days.len()).filter(|&row| periods.baseline.contains(noon(&days[row])));

    let temperature = |row: usize| {
        evidence
            .temperature_column
            .map_or(f64::NAN, |column| f64::from(days[row].channels[column].mean))
    };
    let temperatures: Vec<f64> = baseline().map(temperature).filter(|t| !t.is_nan()).collect();
    let (usual_temperature, swing) = mean_and_sd(&temperatures);
    let by_temperature = Regression::fit(baseline().map(|row| ([temperature(row)], loads[row].1)))
        .filter(|_| temperatures.len() >= 60 && swing >= LEAST_TEMPERATURE_SD);
    if let Some(model) = &by_temperature {
        for (row, load) in
            loads.iter_mut().enumerate().filter(|(row, _)| !temperature(*row).is_nan())
        {
            load.1 -= model.slopes[0] * (temperature(row) - usual_temperature) * responses[row];
        }
    }

    let rise = known(&loads) - usual;
    let shares = observations.intact().forces(k);
    let measured: Vec<f64> = levels
        .baseline
        .iter()
        .zip(nominal_shares)
        .map(|(force, share)| force + share * rise)
        .collect();
    let pairs: Vec<_> = measured
        .iter()
        .copied()
        .zip(shares.iter().copied())
        .filter(|pair| !pair.0.is_nan())
        .collect();
    let per_anchorage = load_by_simplex(&pairs)?;

    // What is left of the seasons is taken out too, where the baseline has seen them all.
    let thrusts: Vec<_> =
        loads.iter().zip(&responses).map(|(load, response)| (load.0, load.1 / response)).collect();
    let season = |instant: Instant| {
        <[f64; 2]>::from((std::f64::consts::TAU * instant.since(Instant(0)) / YEAR).sin_cos())
    };
    let whole_year = baseline().filter(|&row| !thrusts[row].1.is_nan()).count() >= 300
        && periods.baseline != periods.window;
    let by_season = Regression::fit(baseline().map(|row| (season(thrusts[row].0), thrusts[row].1)))
        .filter(|_| whole_year);
    let effect =
        if by_season.is_some() || by_temperature.is_some() { EFFECT } else { EFFECT_WITH_SEASONS };
    let level = |&(instant, thrust): &(Instant, f64)| {
        (
            instant,
            thrust
                - by_season
                    .as_ref()
                    .map_or(0.0, |model| model.at(season(instant)) - model.constant),
        )
    };
    let change = Track::new(
        thrusts.iter().map(level),
        Sensitivity { effect: effect * usual.abs(), run: 14 },
    )
    .lasting_change(periods.baseline.until);
    let scale = per_anchorage / known(&thrusts);
    Some(Thrust {
        per_anchorage,
        forces: measured
            .iter()
            .zip(&shares)
            .map(|(&force, share)| [force, per_anchorage * share])
            .collect(),
        temperature_effect: by_temperature.map(|model| model.slopes[0] * scale),
        change: change.map(|change| Change {
            reference: scale * change.reference,
            current: scale * change.current,
            ..change
        }),
    })
}
