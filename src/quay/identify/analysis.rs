//! The inverse analysis from end to end: sensors, tidal load, stiffness ebb by ebb, and thrust.

use rayon::prelude::*;

use super::absolute::{self, Movement};
use super::observed::{Observations, Observed};
use super::profile::Profile;
use super::stiffness::{self, Load};
use super::thrust::{self, Thrust};
use super::tidal_load::TidalLoad;
use crate::numeric::statistics::{mean, median, robust_sd};
use crate::quay::deck::Supports;
use crate::quay::lack::Lack;
use crate::quay::model::{Periods, Quay};
use crate::quay::monitor::cause::Cause;
use crate::quay::monitor::{Stiffnesses, Watch};
use crate::quay::record::{Day, Ebb};
use crate::series::{Instant, Period};

/// Fewer large ebbs than this give no law at all.
pub(crate) const LEAST_EBBS: usize = 10;
/// A stiffness this many standard deviations above the others is a disturbed reading. Low ones stay.
const STRAY: f64 = 6.0;

/// One large ebb, identified.
#[derive(Clone, Debug)]
pub(crate) struct Tide {
    pub high_water: Instant,
    pub range: f64,
    pub fill_fall: f64,
    /// The mean gain of the sound gauges.
    pub gain: f64,
    /// From the baseline's model.
    pub load: f64,
    /// The load that the gains stand for, at the baseline's stiffness, over `load`.
    pub response: f64,
    /// NaN if none explains the ebb.
    pub stiffness: f64,
    /// From the forces alone, even where `stiffness` comes from the deck's movement.
    pub by_force: f64,
    pub misfit: f64,
    /// The part of the gain that was put down to a load coming or going.
    pub drift: f64,
}

pub(crate) struct Analysis<'a> {
    /// The baseline ends early if the quay as a whole changed within it.
    pub periods: Periods,
    pub watch: &'a Watch<'a>,
    pub observations: Observations,
    pub movement: Movement,
    /// As stated, or as the displacements measure them.
    pub baseline: Stiffnesses,
    /// The largest fitted load of the baseline, unless the engineer set it.
    pub design_load: f64,
    pub tides: Vec<Tide>,
    pub thrust: Thrust,
    pub profile: Profile,
}

impl<'a> Analysis<'a> {
    /// `ebbs` are the large ones that have a force and a known clock.
    pub fn new(
        quay: &Quay,
        ebbs: &[&Ebb],
        days: &[Day],
        watch: &'a Watch<'a>,
        mut periods: Periods,
    ) -> Result<Self, Lack> {
        if let Some(cut) = watch.baseline_cut(periods) {
            periods.baseline.until = cut.plus(-1.0);
        }
        let require = |large: usize| match large {
            LEAST_EBBS.. => Ok(()),
            _ => Err(Lack::Ebbs { baseline: periods.baseline, large }),
        };
        let mesh = quay.sensor_mesh();
        let mut observations = Observations::new(quay, &mesh, ebbs, watch, periods.baseline);
        let movement = Movement::review(quay, &mesh, &mut observations, watch, periods, LEAST_EBBS);

        let known = |ebb| match movement {
            Movement::Unmeasured => Some((ebb, observations.nominal)),
            _ => absolute::stiffness(&observations, ebb).map(|k| (ebb, k)),
        };
        let baseline: Vec<_> =
            observations.within(periods.baseline).iter().filter_map(known).collect();
        require(baseline.len())?;
        let tidal_load = TidalLoad::fit(&observations, &baseline, quay.tides.load_model)
            .ok_or(Lack::TidalLoad)?;
        let largest = baseline.iter().map(|(ebb, _)| tidal_load.at(ebb)).fold(0.0, f64::max);

        let usual = mean(baseline.iter().map(|ebb| ebb.1));
        let absolute = matches!(movement, Movement::Measured { .. });
        let identify =
            |ebb: &Observed| Tide::new(&observations, ebb, tidal_load.at(ebb), usual, absolute);
        let mut tides: Vec<Tide> =
            observations.within(periods.whole()).par_iter().map(identify).collect();
        discard_strays(&mut tides, watch);
        require(identified(&tides, periods.baseline).count())?;

        let piles = quay.deck.pile_stiffness * movement.piles().map_or(1.0, |piles| piles.ratio);
        let shares = observations.intact().forces(usual);
        let thrust = thrust::identify(quay, days, watch, &shares, periods).ok_or(Lack::Thrust)?;
        let levels: Vec<f64> =
            thrust.forces.iter().map(|[measured, computed]| measured / computed).collect();
        let supports = Supports { relative: watch.initial.rods.clone(), pile_stiffness: piles };
        Ok(Self {
            periods,
            watch,
            profile: Profile::new(quay, &mesh, &supports, usual, &observations.factors, &levels),
            observations,
            movement,
            baseline: Stiffnesses { rod: usual, piles },
            design_load: quay.tides.design_load.unwrap_or(largest),
            tides,
            thrust,
        })
    }

    /// The ebbs of `period` that gave a stiffness.
    pub fn identified(&self, period: Period) -> impl Iterator<Item = &Tide> {
        identified(&self.tides, period)
    }

    /// The relative error of an ebb's stiffness that comes of each gauged rod's own scatter, which
    /// the identification reads as one of them all. It is taken on the baseline, so that no later
    /// fault can add to it.
    pub fn reading_error(&self) -> f64 {
        let Self { observations, baseline, .. } = self;
        // Under a given load, the rods' force moves by the piles' share of a change of stiffness.
        let leverage = match self.movement {
            Movement::Measured { .. } => 1.0,
            _ => 1.0 + baseline.rod / observations.piles_per_rod,
        };
        leverage * observations.error_of_mean_gain(self.periods.baseline)
    }

    pub fn stiffnesses(&self, period: Period) -> Vec<f64> {
        self.identified(period).map(|tide| tide.stiffness).collect()
    }
}

impl Tide {
    fn new(
        observations: &Observations,
        ebb: &Observed,
        load: f64,
        usual: f64,
        absolute: bool,
    ) -> Self {
        let held = stiffness::identify(observations, ebb, Load::Held(load));
        let by_force = held.map_or(f64::NAN, |held| held.stiffness);
        Self {
            high_water: ebb.high_water,
            range: ebb.range,
            drift: ebb.drift,
            fill_fall: ebb.fill_fall,
            gain: mean(ebb.gains.iter().map(|gain| gain.1)),
            load,
            response: observations.load_by_forces(ebb, usual) / load,
            stiffness: if absolute {
                absolute::stiffness(observations, ebb).unwrap_or(f64::NAN)
            } else {
                by_force
            },
            by_force,
            misfit: held.map_or(f64::NAN, |held| held.misfit),
        }
    }
}

fn identified(tides: &[Tide], period: Period) -> impl Iterator<Item = &Tide> {
    tides.iter().filter(move |tide| period.contains(tide.high_water) && !tide.stiffness.is_nan())
}

/// Each stiffness is judged against those between the same two changes, so that a lasting rise is kept.
fn discard_strays(tides: &mut [Tide], watch: &Watch<'_>) {
    let changed = watch.days_under(Cause::moves_every_response);
    let same_run = |a: &Tide, b: &Tide| {
        let [a, b] = [a, b].map(|tide| watch.diagnosis.day(tide.high_water));
        changed.iter().all(|days| days.contains(&a) == days.contains(&b))
    };
    for run in tides.chunk_by_mut(same_run).filter(|run| run.len() >= 2 * LEAST_EBBS) {
        let centre = median(run.iter().map(|tide| tide.stiffness));
        let reach = STRAY * robust_sd(run.iter().map(|tide| (tide.stiffness / centre).ln()));
        for tide in run.iter_mut().filter(|tide| (tide.stiffness / centre).ln() > reach) {
            tide.stiffness = f64::NAN;
        }
    }
}
