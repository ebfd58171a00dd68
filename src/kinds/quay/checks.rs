//! Whether the data and the computation support the answer.

use super::codes;
use super::failure::Failure;
use super::identify::absolute::Movement;
use super::identify::analysis::Analysis;
use super::model::{Quay, Sensors};
use super::monitor::cause::Cause;
use super::readings::Measurements;
use super::record::Day;
use crate::assessment::{Check, Doubt};
use crate::numeric::statistics::{median, robust_sd};
use crate::probability::chaos::fit::Fit;
use crate::text::text;
use crate::units::DAY;

/// Large ebbs that a period needs for its law to be relied on.
pub(super) const ENOUGH_EBBS: usize = 30;

/// The limit of each check.
struct Options {
    /// The share of the window's days that have tide and forces.
    min_coverage: f64,
    /// The share of the window that the record spans.
    min_spanned: f64,
    /// Days since the last usable ebb.
    max_age: f64,
    /// A gauge is working if it gave a response within this many days.
    working_days: usize,
    /// The share of the gauges that are working.
    min_working: f64,
    /// The share of the rods in the longest stretch where several gauges are lost.
    max_unmonitored: f64,
    /// The share of the window's ebbs that no stiffness explains.
    max_unexplained: f64,
    /// The relative scatter of the baseline's gains about the load model.
    max_load_scatter: f64,
    /// The gauges' median misfit to the deck model, over the mean gain.
    max_misfit: f64,
    /// The thrust over the design tidal load. Below this the rods go slack at high water, and their
    /// gain does not measure their stiffness.
    min_tension: f64,
    /// The 1 % point for a normal law of estimated mean and variance (Stephens).
    max_anderson_darling: f64,
    /// The R̂ of the posterior's chains.
    max_r_hat: f64,
    /// Chains that disagree put Pf in doubt by at least this factor.
    min_chain_doubt: f64,
    /// The sampling error of Pf, over the width of its interval.
    max_error_in_interval: f64,
    /// The coefficient of variation of a sampled probability.
    max_cov: f64,
    /// A sampled Pf may be off by this many of its standard errors.
    standard_errors: f64,
    /// The ratio of two routes over the loads: this, and their sampling error up to `max_cov`.
    max_route_ratio: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            min_coverage: 0.5,
            min_spanned: 0.9,
            max_age: 30.0,
            working_days: 10,
            min_working: 0.5,
            max_unmonitored: 0.25,
            max_unexplained: 0.1,
            max_load_scatter: 0.25,
            max_misfit: 0.15,
            min_tension: 0.5,
            max_anderson_darling: 1.035,
            max_r_hat: 1.05,
            min_chain_doubt: 2.0,
            max_error_in_interval: 0.1,
            max_cov: 0.1,
            standard_errors: 3.0,
            max_route_ratio: 1.1,
        }
    }
}

pub(super) fn all(
    quay: &Quay,
    measurements: &Measurements,
    analysis: &Analysis,
    fit: &Fit,
    failure: &Failure,
) -> Vec<Check> {
    let options = &Options::default();
    [
        data(quay, measurements, analysis, options),
        model(analysis, fit, options),
        convergence(failure, options),
    ]
    .concat()
}

fn data(
    quay: &Quay,
    measurements: &Measurements,
    analysis: &Analysis,
    options: &Options,
) -> Vec<Check> {
    let periods = analysis.periods;
    let [baseline, window] =
        [periods.baseline, periods.window].map(|period| analysis.identified(period).count() as f64);
    let days: Vec<&Day> =
        measurements.days.iter().filter(|day| day.start.plus(DAY) > periods.window.from).collect();
    let logged = |day: &&&Day| {
        day.channels[Sensors::TIDE].absence.is_none()
            && day.channels[quay.sensors.gauge_columns()]
                .iter()
                .any(|gauge| gauge.absence.is_none())
    };
    let coverage = days.iter().filter(logged).count() as f64 / days.len() as f64;
    let spanned = (days.len() as f64 * DAY / periods.window.seconds()).min(1.0);
    let age = measurements
        .ebbs
        .iter()
        .rfind(|ebb| ebb.has_force())
        .map_or(f64::INFINITY, |ebb| periods.window.until.since(ebb.high_water) / DAY);
    let (surveillance, enough) = (&*analysis.surveillance, ENOUGH_EBBS as f64);
    let working_days = options.working_days;
    let faults = surveillance.diagnosis.causes();
    let is_working = |&gauge: &usize| {
        let mut latest = surveillance
            .daily
            .values(surveillance.daily.layout.response(gauge))
            .iter()
            .rev()
            .take(working_days);
        latest.any(|response| !response.is_nan()) && !faults.contains(&Cause::Frozen { gauge })
    };
    let working = surveillance.following().filter(is_working).count() as f64
        / surveillance.following().count() as f64;
    let gauges =
        surveillance.following().map(|gauge| (quay.sensors.gauges[gauge].rod, is_working(&gauge)));
    let unmonitored = unmonitored(gauges.collect(), quay.deck.rods.len());
    vec![
        Check::at_least(
            codes::WINDOW_EBBS,
            text!("Large ebbs in the window", "Jusants de vive-eau dans la fenêtre"),
            window,
            enough,
        )
        .doubts(Doubt::Worse),
        Check::at_least(
            codes::BASELINE_EBBS,
            text!("Large ebbs in the baseline", "Jusants de vive-eau à l'état initial"),
            baseline,
            enough,
        )
        .doubts(Doubt::Worse),
        Check::at_least(
            codes::WINDOW_COVERAGE,
            text!(
                "Share of the window's days, since the record began, with tide and forces",
                "Part des jours de la fenêtre, depuis le début des mesures, avec marée et efforts"
            ),
            coverage,
            options.min_coverage,
        )
        .doubts(Doubt::Worse),
        Check::at_least(
            codes::WINDOW_SPANNED,
            text!(
                "Share of the window that the record spans",
                "Part de la fenêtre couverte par l'historique"
            ),
            spanned,
            options.min_spanned,
        ),
        Check::at_most(
            codes::LATEST_EBB_DAYS,
            text!("Days since the last usable ebb", "Jours depuis le dernier jusant exploitable"),
            age,
            options.max_age,
        )
        .doubts(Doubt::Worse),
        Check::at_least(
            codes::WORKING_GAUGES,
            text!(
                "Share of the gauges that followed the tide in the last {working_days} days",
                "Part des capteurs ayant suivi la marée dans les {working_days} derniers jours"
            ),
            working,
            options.min_working,
        )
        .doubts(Doubt::Worse),
        Check::at_most(
            codes::UNWATCHED_STRETCH,
            text!(
                "Share of the rods in the longest stretch where several gauges are lost",
                "Part des tirants dans le plus long tronçon où plusieurs capteurs sont perdus"
            ),
            unmonitored,
            options.max_unmonitored,
        )
        .doubts(Doubt::Worse),
    ]
}

/// The largest share of the `rods` that lies between working gauges, around two or more that are
/// not. `gauges` gives each one's rod, and whether it is working.
fn unmonitored(mut gauges: Vec<(usize, bool)>, rods: usize) -> f64 {
    gauges.sort_unstable();
    let (mut longest, mut first, mut lost) = (0, 0, 0);
    for (rod, is_working) in gauges.into_iter().chain([(rods, true)]) {
        if is_working {
            longest = longest.max(if lost > 1 { rod - first } else { 0 });
            (first, lost) = (rod + 1, 0);
        } else {
            lost += 1;
        }
    }
    longest as f64 / rods as f64
}

fn model(analysis: &Analysis, fit: &Fit, options: &Options) -> Vec<Check> {
    let periods = analysis.periods;
    let window: Vec<_> =
        analysis.tides.iter().filter(|tide| periods.window.contains(tide.high_water)).collect();
    // An ebb without a displacement is only absent, as long as the forces explain it.
    let absolute = matches!(analysis.movement, Movement::Measured { .. });
    let lost =
        window.iter().filter(|tide| if absolute { tide.by_force } else { tide.stiffness }.is_nan());
    let unexplained = lost.count() as f64 / window.len().max(1) as f64;
    let scatter = robust_sd(analysis.identified(periods.baseline).map(|tide| tide.response - 1.0));
    let misfit = median(window.iter().map(|tide| tide.misfit));
    let tension = analysis.thrust.window / analysis.design_load;
    vec![
        Check::at_most(
            codes::UNEXPLAINED_EBBS,
            text!(
                "Share of the window's ebbs that no stiffness explains",
                "Part des jusants de la fenêtre qu'aucune raideur n'explique"
            ),
            unexplained,
            options.max_unexplained,
        )
        .doubts(Doubt::Worse),
        Check::at_most(
            codes::LOAD_SCATTER,
            text!(
                "Scatter of the baseline's gains about the load model",
                "Dispersion des gains d'effort à l'état initial autour du modèle de charge"
            ),
            scatter,
            options.max_load_scatter,
        )
        .doubts(Doubt::Everything),
        Check::at_most(
            codes::GAUGE_MISFIT,
            text!(
                "Misfit of the gauges to the deck model, over the mean gain",
                "Écart des capteurs au modèle du tablier, rapporté au gain moyen"
            ),
            misfit,
            options.max_misfit,
        )
        .doubts(Doubt::Worse),
        Check::at_least(
            codes::THRUST_OVER_TIDAL_LOAD,
            text!(
                "Thrust over design tidal load, which keeps the rods taut",
                "Poussée rapportée à la charge de marée, qui maintient les tirants tendus"
            ),
            tension,
            options.min_tension,
        )
        .doubts(Doubt::Worse),
        Check::at_most(
            codes::LAW_FIT,
            text!(
                "Anderson-Darling statistic of the fitted law",
                "Statistique d'Anderson-Darling de la loi ajustée"
            ),
            fit.anderson_darling,
            options.max_anderson_darling,
        ),
    ]
}

fn convergence(failure: &Failure, options: &Options) -> Vec<Check> {
    let (updated, cautious) = (&failure.reliability.updated, &failure.reliability.cautious);
    let error = updated.error_within_interval().max(cautious.error_within_interval());
    // Chains that disagree may each be anywhere in the interval.
    let apart = [updated, cautious]
        .map(|own| own.interval[1] / own.interval[0])
        .into_iter()
        .fold(options.min_chain_doubt, f64::max);
    let off_by = |error: f64| Doubt::Factor((options.standard_errors * error).exp());
    let mut checks = vec![
        Check::at_most(
            codes::POSTERIOR_R_HAT,
            text!(
                "Disagreement of the posterior's chains (R̂)",
                "Désaccord des chaînes a posteriori (R̂)"
            ),
            updated.r_hat.max(cautious.r_hat),
            options.max_r_hat,
        )
        .doubts(Doubt::Factor(apart)),
        Check::at_most(
            codes::SAMPLING_ERROR,
            text!(
                "Sampling error of Pf, over the width of its interval",
                "Erreur d'échantillonnage de Pf, rapportée à la largeur de son intervalle"
            ),
            error,
            options.max_error_in_interval,
        )
        .doubts(off_by(updated.sampling_error.max(cautious.sampling_error))),
    ];
    checks.extend(failure.fragility.sampling_error.map(|cov| {
        Check::at_most(
            codes::LOAD_SAMPLING_COV,
            text!(
                "Sampling error of Pf over the loads",
                "Erreur d'échantillonnage de Pf sur les charges"
            ),
            cov,
            options.max_cov,
        )
        .doubts(off_by(cov))
    }));
    checks.extend(failure.reliability.second_route.map(|route| {
        let chance = (options.standard_errors * route.error.min(options.max_cov)).exp();
        Check::at_most(
            codes::LOAD_ROUTES,
            text!(
                "Ratio of two routes to Pf over the loads",
                "Rapport de deux calculs de Pf sur les charges"
            ),
            route.ratio(),
            options.max_route_ratio * chance,
        )
        .doubts(Doubt::Factor(route.ratio() * chance))
    }));
    checks.extend(failure.rupture.iter().map(|rupture| {
        Check::at_most(
            codes::RUPTURE_COV,
            text!(
                "Sampling error of the probability of rupture",
                "Erreur d'échantillonnage de la probabilité de rupture"
            ),
            rupture.cov,
            options.max_cov,
        )
        .doubts(off_by(rupture.cov))
    }));
    checks
}
