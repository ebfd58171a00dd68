//! The inverse analysis from end to end: sensors, tidal load, stiffness ebb by ebb, and thrust.

use rayon::prelude::*;

use super::absolute::{self, Movement};
use super::observed::{Observations, Observed, is_large};
use super::stiffness::{self, Load};
use super::thrust::{self, Evidence, Thrust};
use super::tidal_load::TidalLoad;
use crate::quay::Error;
use crate::quay::deck::Mesh;
use crate::quay::model::{Periods, Quay};
use crate::quay::monitor::clock::Clock;
use crate::quay::monitor::review::Review;
use crate::quay::monitor::trend::Trend;
use crate::quay::record::{Ebb, Record};
use crate::quay::statistics::{mean, median, robust_sd};
use crate::series::{Instant, Period};

/// Fewer large ebbs than this give no law at all.
const LEAST_EBBS: usize = 10;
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
}

pub(crate) struct Analysis {
    /// The baseline ends early if the quay changed within it.
    pub periods: Periods,
    pub review: Review,
    pub observations: Observations,
    /// Of the rods' share of the tidal load.
    pub trend: Trend,
    pub movement: Movement,
    /// When the piezometers stopped agreeing with both the sea and the forces.
    pub piezometers_lost: Option<Instant>,
    /// The largest fitted load of the baseline, unless the engineer set it.
    pub design_load: f64,
    pub tides: Vec<Tide>,
    pub thrust: Thrust,
}

impl Analysis {
    pub fn new(
        quay: &Quay,
        record: &Record,
        clock: &Clock,
        mut periods: Periods,
    ) -> Result<Self, Error> {
        let require = |large: usize, name: &'static str, period: Period| {
            require_ebbs(&record.ebbs, large, name, period)
        };
        let ebbs = watched(quay, &record.ebbs, clock);
        for (name, period) in [("window", periods.window), ("baseline", periods.baseline)] {
            let large = ebbs
                .iter()
                .filter(|ebb| period.contains(ebb.high_water) && is_large(&quay.tides, ebb));
            require(large.count(), name, period)?;
        }
        let baseline = ebbs.iter().filter(|ebb| periods.baseline.contains(ebb.high_water));
        if median(baseline.map(|ebb| median(ebb.gains.iter().copied()))) <= 0.0 {
            return Err(Error::ForcesFall);
        }

        let mesh = Mesh::new(&quay.deck, quay.sensors.displacements.iter().map(|sensor| sensor.1));
        let review = Review::new(quay, &mesh, &ebbs, &record.days, periods);
        let mut observations = Observations::new(quay, &mesh, &ebbs, &review, periods.baseline);
        let follow = |observations: &Observations, baseline: Period| {
            require(observations.large_within(baseline).len(), "baseline", baseline)?;
            Trend::of_response(observations, baseline).ok_or(Error::NotConverged("the tidal load"))
        };
        let mut first = follow(&observations, periods.baseline)?;
        let piezometers_lost = first.change_of_piezometers(&observations, periods.baseline);
        if let Some(since) = piezometers_lost {
            observations
                .ebbs
                .iter_mut()
                .filter(|ebb| ebb.high_water >= since)
                .for_each(|ebb| ebb.fill_fall = f64::NAN);
            first = follow(&observations, periods.baseline)?;
        }
        if let Some(change) = first.change {
            periods.baseline.until = periods.baseline.until.min(change.since.plus(-1.0));
        }
        let movement = Movement::review(quay, &mesh, &mut observations, periods, LEAST_EBBS);
        let trend = follow(&observations, periods.baseline)?;

        let known = |ebb| match movement {
            Movement::Unmeasured => Some((ebb, observations.nominal)),
            _ => absolute::stiffness(&observations, ebb).map(|k| (ebb, k)),
        };
        let baseline: Vec<_> =
            observations.large_within(periods.baseline).into_iter().filter_map(known).collect();
        let tidal_load = TidalLoad::fit(&observations, &baseline, quay.tides.load_model)
            .ok_or(Error::NotConverged("the tidal load"))?;
        let largest = baseline.iter().map(|(ebb, _)| tidal_load.at(ebb)).fold(0.0, f64::max);

        let usual = mean(baseline.iter().map(|ebb| ebb.1));
        let absolute = matches!(movement, Movement::Measured { .. });
        let identify =
            |ebb: &&Observed| Tide::new(&observations, ebb, tidal_load.at(ebb), usual, absolute);
        let mut tides: Vec<Tide> =
            observations.large_within(periods.whole()).par_iter().map(identify).collect();
        discard_strays(&mut tides, &trend);
        for (name, period) in [("window", periods.window), ("baseline", periods.baseline)] {
            require(identified(&tides, period).count(), name, period)?;
        }

        let evidence = Evidence {
            days: &record.days,
            temperature_column: quay.sensors.temperature_column(),
            levels: &review.levels,
            nominal_shares: &review.shares,
            response: &trend.track,
            periods,
        };
        let k = mean(identified(&tides, periods.window).map(|tide| tide.by_force));
        let thrust = thrust::identify(&evidence, &observations, k).ok_or(Error::NoThrust)?;
        let design_load = quay.tides.design_load.unwrap_or(largest);
        Ok(Self {
            periods,
            review,
            observations,
            trend,
            movement,
            piezometers_lost,
            design_load,
            tides,
            thrust,
        })
    }

    /// The ebbs of `period` that gave a stiffness.
    pub fn identified(&self, period: Period) -> impl Iterator<Item = &Tide> {
        identified(&self.tides, period)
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

/// The ebbs with a force and a known clock, down to half the range of the large ones.
fn watched(quay: &Quay, ebbs: &[Ebb], clock: &Clock) -> Vec<Ebb> {
    let large = ebbs.iter().filter(|ebb| is_large(&quay.tides, ebb));
    let least = 0.5 * large.map(|ebb| ebb.range).fold(f64::INFINITY, f64::min);
    ebbs.iter()
        .filter(|ebb| ebb.range >= least && ebb.has_force() && clock.trusts(ebb.high_water))
        .cloned()
        .collect()
}

fn require_ebbs(
    ebbs: &[Ebb],
    large: usize,
    name: &'static str,
    period: Period,
) -> Result<(), Error> {
    if large >= LEAST_EBBS {
        return Ok(());
    }
    let seen = || ebbs.iter().filter(|ebb| period.contains(ebb.high_water));
    Err(Error::TooFewEbbs {
        name,
        period,
        large,
        needed: LEAST_EBBS,
        seen: seen().count(),
        with_forces: seen().filter(|ebb| ebb.has_force()).count(),
        largest: seen().map(|ebb| ebb.range).fold(0.0, f64::max),
    })
}

/// Each stiffness is judged against those of its own run, so that a lasting rise is kept.
fn discard_strays(tides: &mut [Tide], trend: &Trend) {
    let same_run = |a: &Tide, b: &Tide| {
        trend.track.level_at(a.high_water) == trend.track.level_at(b.high_water)
    };
    for run in tides.chunk_by_mut(same_run).filter(|run| run.len() >= 2 * LEAST_EBBS) {
        let centre = median(run.iter().map(|tide| tide.stiffness));
        let reach = STRAY * robust_sd(run.iter().map(|tide| (tide.stiffness / centre).ln()));
        for tide in run.iter_mut().filter(|tide| (tide.stiffness / centre).ln() > reach) {
            tide.stiffness = f64::NAN;
        }
    }
}
