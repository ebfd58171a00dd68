//! A quay's fields of `result.json`, in the units that their names end in.

use serde::Serialize;

use super::failure::projection::Displacement;
use super::failure::{Failure, Reliability, rupture};
use super::identify::absolute::Movement;
use super::identify::analysis::Analysis;
use super::model::{LoadModel, Periods, Quay};
use super::monitor::cause::Cause;
use super::monitor::health::Health;
use super::state::States;
use super::traces::Traces;
use crate::assessment::Exclusion;
use crate::assessment::{Headline, LimitStatePf, Repair};
use crate::monitoring::outages::Outage;
use crate::numeric::statistics::{mean, mean_and_sd, median};
use crate::probability::chaos::fit::{Fit, FitsByOrder};

#[derive(Serialize)]
pub(crate) struct QuayResult {
    pub periods: Periods,
    pub tides: Counts,
    pub thrust: Thrust,
    pub tidal_load: TidalLoad,
    pub stiffness: Stiffness,
    pub piles: Piles,
    pub displacement: Displacement,
    pub rods: Vec<Rod>,
    pub reliability: Reliability,
    pub rupture: Option<rupture::RuptureResult>,
    pub channels: Vec<super::traces::Channel>,
    pub exclusions: Vec<Exclusion>,
    pub repairs: Vec<Repair>,
    #[serde(skip)]
    pub traces: Traces,
}

/// Large ebbs that gave a stiffness.
#[derive(Serialize)]
pub(crate) struct Counts {
    pub baseline: usize,
    pub window: usize,
}

#[derive(Serialize)]
pub(crate) struct Thrust {
    /// The mean over the window.
    pub per_anchorage_kn: f64,
    /// What Pf rests on: today's, cargo included, and no less than the baseline's.
    pub assessed_kn: f64,
    pub temperature_effect_kn_degc: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct TidalLoad {
    pub design_kn: f64,
    pub model: LoadModel,
}

/// What the mean stiffness rests on.
#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Basis {
    /// The nominal stiffness, for want of a baseline before the window.
    Assumed,
    /// The window against a baseline that is taken to have had the nominal stiffness.
    Baseline,
    /// Force over measured displacement.
    Displacement,
}

#[derive(Serialize)]
pub(crate) struct Stiffness {
    pub mean_mn_m: f64,
    pub sd_mn_m: f64,
    pub basis: Basis,
    pub baseline_mean_mn_m: f64,
    /// Today's level, which `updated` and `cautious` rest on.
    pub assessed_mn_m: f64,
    /// Whether they learn the law's shape from the baseline too.
    pub shape_from_baseline: bool,
    pub chaos: Law,
    pub orders: Vec<Law>,
}

#[derive(Clone, Serialize)]
pub(crate) struct Law {
    pub order: usize,
    pub coefficients_mn_m: Vec<f64>,
    /// Of the stiffnesses in MN/m.
    pub log_likelihood: f64,
    pub aic: f64,
    pub anderson_darling: f64,
    pub converged: bool,
}

#[derive(Serialize)]
pub(crate) struct Piles {
    /// On the baseline.
    pub row_stiffness_mn_m: f64,
    /// Present if that stiffness was identified from displacements.
    pub standard_error_mn_m: Option<f64>,
    pub assessed_mn_m: f64,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum RodState {
    Sound,
    Softened,
    /// Its gauge says nothing reliable of it now.
    Unknown,
}

#[derive(Serialize)]
pub(crate) struct Rod {
    /// Counted from 1.
    pub rod: usize,
    pub channel: String,
    pub state: RodState,
    /// Its present stiffness over its neighbours', 1 on the baseline.
    pub relative_stiffness: Option<f64>,
    /// Its response to the tide on the baseline, over the model's.
    pub lasting_factor: f64,
}

impl QuayResult {
    pub(super) fn new(
        quay: &Quay,
        analysis: &Analysis,
        states: &States<'_>,
        outages: &[Outage],
        laws: &FitsByOrder,
        failure: Failure,
        traces: Traces,
    ) -> Self {
        let periods = analysis.periods;
        let [baseline, window] =
            [periods.baseline, periods.window].map(|period| analysis.stiffnesses(period));
        let (centre, sd) =
            if window.len() > 1 { mean_and_sd(&window) } else { (f64::NAN, f64::NAN) };
        let orders: Vec<Law> = laws.fits.iter().map(|fit| Law::new(fit, laws.count)).collect();
        let basis = match analysis.movement {
            Movement::Measured { .. } | Movement::Lapsed { .. } => Basis::Displacement,
            Movement::Unmeasured if !periods.baseline_precedes() => Basis::Assumed,
            Movement::Unmeasured => Basis::Baseline,
        };
        let (nominal_piles, piles) = (quay.deck.pile_stiffness / 1e6, analysis.movement.piles());
        Self {
            periods,
            tides: Counts { baseline: baseline.len(), window: window.len() },
            thrust: Thrust {
                per_anchorage_kn: analysis.thrust.window / 1e3,
                assessed_kn: states.mean_thrust() / 1e3,
                temperature_effect_kn_degc: analysis
                    .thrust
                    .temperature_effect
                    .map(|effect| effect / 1e3),
            },
            tidal_load: TidalLoad {
                design_kn: analysis.design_load / 1e3,
                model: quay.tides.load_model,
            },
            stiffness: Stiffness {
                mean_mn_m: centre / 1e6,
                sd_mn_m: sd / 1e6,
                basis,
                baseline_mean_mn_m: mean(baseline) / 1e6,
                assessed_mn_m: states.sample.level / states.sample.common
                    * states.reported.common.min(1.0)
                    / 1e6,
                shape_from_baseline: states.sample.pooled,
                chaos: orders[laws.used].clone(),
                orders,
            },
            piles: Piles {
                row_stiffness_mn_m: nominal_piles * piles.map_or(1.0, |piles| piles.ratio),
                standard_error_mn_m: piles.map(|piles| nominal_piles * piles.standard_error),
                assessed_mn_m: states.reported.piles * analysis.baseline.piles / 1e6,
            },
            displacement: failure.displacement,
            rods: (0..quay.sensors.gauges.len())
                .map(|gauge| Rod::new(quay, analysis, states, outages, gauge))
                .collect(),
            reliability: failure.reliability,
            rupture: failure.rupture,
            channels: traces.channels.clone(),
            exclusions: quay.exclusions.clone(),
            repairs: quay.repairs.clone(),
            traces,
        }
    }

    /// Whether rupture stands nearer its target than displacement does, or has the only target.
    pub fn rupture_governs(&self) -> bool {
        let Reliability { updated, target_beta, .. } = &self.reliability;
        self.rupture.as_ref().is_some_and(|rupture| match (rupture.target_beta, target_beta) {
            (Some(own), Some(other)) => rupture.beta - own < updated.beta - other,
            (None, None) => rupture.pf > updated.pf,
            (own, _) => own.is_some(),
        })
    }

    /// The limit states that have a target.
    pub fn limit_states(&self) -> Vec<LimitStatePf> {
        let Reliability { updated, cautious, range, target_beta, .. } = &self.reliability;
        let displacement = target_beta.map(|target_beta| LimitStatePf {
            pf: updated.pf,
            favourable: range[0],
            cautious: cautious.pf,
            target_beta,
        });
        let rupture = self
            .rupture
            .as_ref()
            .and_then(|own| Some(LimitStatePf::exact(own.pf, own.target_beta?)));
        displacement.into_iter().chain(rupture).collect()
    }

    /// The limit state that governs.
    pub fn headline(&self) -> Headline {
        let Reliability { updated, target_beta, reference_period, .. } = &self.reliability;
        let (pf, beta, interval, target_beta) =
            match self.rupture.as_ref().filter(|_| self.rupture_governs()) {
                Some(rupture) => (rupture.pf, rupture.beta, None, rupture.target_beta),
                None => (updated.pf, updated.beta, Some(updated.interval), *target_beta),
            };
        Headline {
            pf,
            beta: beta.is_finite().then_some(beta),
            interval,
            target_beta,
            reference_period: Some(reference_period.clone()),
        }
    }
}

impl Law {
    fn new(fit: &Fit, count: usize) -> Self {
        let coefficients_mn_m: Vec<f64> = fit.chaos.coefficients.iter().map(|c| c / 1e6).collect();
        let log_likelihood = fit.log_likelihood + count as f64 * 1e6_f64.ln();
        Self {
            order: coefficients_mn_m.len() - 1,
            aic: 2.0 * (coefficients_mn_m.len() as f64 - log_likelihood),
            coefficients_mn_m,
            log_likelihood,
            anderson_darling: fit.anderson_darling,
            converged: fit.converged,
        }
    }
}

impl Rod {
    fn new(
        quay: &Quay,
        analysis: &Analysis,
        states: &States<'_>,
        outages: &[Outage],
        gauge: usize,
    ) -> Self {
        /// Days over which a sound rod is set against its neighbours.
        const LATEST_DAYS: usize = 28;
        let (surveillance, known) = (&*analysis.surveillance, &quay.sensors.gauges[gauge]);
        let column = quay.sensors.gauge_columns().start + gauge;
        let silent = outages.iter().any(|outage| outage.column == column && outage.until.is_none());
        let faulty = |cause: &Cause| cause.distorts(gauge);
        let left = |gauge: usize| {
            1.0 + surveillance
                .diagnosis
                .last_residual(surveillance.daily.layout.response(gauge), LATEST_DAYS)
        };
        let (state, relative_stiffness) = match states.reported.rods[known.rod] {
            remaining if remaining < 1.0 => (RodState::Softened, Some(remaining)),
            _ if silent
                || surveillance.daily.gauges[gauge] != Health::Follows
                || surveillance.diagnosis.causes().iter().any(faulty) =>
            {
                (RodState::Unknown, None)
            }
            _ => (RodState::Sound, Some(left(gauge) / median(surveillance.following().map(left)))),
        };
        Self {
            rod: known.rod + 1,
            channel: known.channel.clone(),
            state,
            relative_stiffness,
            lasting_factor: analysis.observations.factors[gauge],
        }
    }
}
