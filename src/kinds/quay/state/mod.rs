//! The states that the quay may be in today, given all that the gauges show and leave unknown.
//!
//! No improvement earns credit: a thrust that fell keeps its former value, and so do stiffer rods.

mod sample;

use rand::RngExt;
use rand_distr::StandardNormal;

pub(crate) use self::sample::Sample;
use super::deck::Supports;
use super::identify::analysis::Analysis;
use super::model::{Changes, Quay};
use super::monitor::cause::{Cause, Condition};
use super::monitor::health::Health;
use crate::assessment::outlook::{RodChange, RodStiffness};
use crate::monitoring::Rivals;
use crate::numeric::random::{Generator, stream};
use crate::numeric::statistics::mean;
use crate::probability::Law;

/// How the states are read from the gauges, and drawn.
#[derive(Clone)]
struct Options {
    /// Days over which the levels show the cargo that is there today.
    present_days: usize,
    /// Days over which they show the load that has stayed.
    lasting_days: usize,
    /// A gauge that keeps less than this share of its force says nothing of the load.
    min_force_share: f64,
    /// The chance that the rod next to a slack one is slack too.
    slack_spreads: f64,
    /// A heavy thrust at an end of the deck, in standard deviations.
    heavy_thrust: f64,
    /// The least factor on `nominal_stiffness`, which keeps the implied loads finite.
    min_nominal_factor: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            present_days: 3,
            lasting_days: 112,
            min_force_share: 0.3,
            slack_spreads: 0.3,
            heavy_thrust: 3.0,
            min_nominal_factor: 1e-3,
        }
    }
}

/// The rods never take more of a load than this share, however stiff.
const MOST_SHARE: f64 = 0.99;
/// Among rods that have all broken, a new one is a multiple of this share of their stiffness.
const LEAST_COMMON: f64 = 1e-9;

/// One state of the deck and of its lasting loads.
#[derive(Clone, Debug)]
pub(crate) struct State {
    pub supports: Supports,
    /// Thrust and design tidal load, at each anchorage.
    pub loads: Vec<f64>,
    /// The thrust's part of them.
    thrusts: Vec<f64>,
    /// The factor on the law of the rods' common stiffness.
    common: f64,
    /// Present if the baseline's rods were not as stiff as stated.
    restated: Option<Restatement>,
}

#[derive(Clone, Copy, Debug)]
struct Restatement {
    /// The share of a load that the rods took, over the stated share.
    ratio: f64,
    /// The piles' stiffness for each rod.
    piles: f64,
}

impl State {
    pub fn even(supports: Supports, per_anchorage: f64) -> Self {
        let loads = vec![per_anchorage; supports.relative.len()];
        Self { supports, thrusts: loads.clone(), loads, common: 1.0, restated: None }
    }

    /// The rods' common stiffness, for a value of its law. A negative one counts as 0.
    pub fn stiffness(&self, k: f64) -> f64 {
        let k = self.common * k.max(0.0);
        self.restated.map_or(k, |Restatement { ratio, piles }| {
            let share = (ratio * k / (k + piles)).min(MOST_SHARE);
            piles * share / (1.0 - share)
        })
    }

    /// The same state under some `changes`. `level` is the mean of the law of the stiffness.
    pub fn changed(mut self, changes: Option<&Changes>, level: f64) -> Self {
        let Some(Changes { asked, piles }) = changes else { return self };
        for (load, thrust) in self.loads.iter_mut().zip(&mut self.thrusts) {
            *load += (asked.thrust - 1.0) * *thrust;
            *thrust *= asked.thrust;
        }
        self.supports.pile_stiffness *= piles;
        for RodChange { rods, stiffness } in &asked.rods {
            self.common = self.common.max(LEAST_COMMON);
            let usual = self.stiffness(level);
            for own in &mut self.supports.relative[rods.clone()] {
                *own = match stiffness {
                    RodStiffness::Times(factor) => *own * factor,
                    RodStiffness::New(stiffness) => stiffness / usual,
                };
            }
        }
        self
    }
}

/// What is drawn of a state besides its standard normal germs: the causes, and the rods without a
/// gauge.
#[derive(Clone)]
pub(crate) struct Draw {
    condition: Condition,
    /// A standard normal value for each rod.
    rods: Vec<f64>,
    /// Rare explanations are drawn more often than their weight, and count for less.
    pub weight: f64,
}

/// What a sensitivity study changes in every state.
#[derive(Clone, Copy)]
pub(crate) struct Hypothesis {
    /// The factor on `nominal_stiffness`.
    pub nominal: f64,
    /// Whether the cargo of the last days is there.
    pub cargo: bool,
}

impl Hypothesis {
    pub const AS_FOUND: Self = Self { nominal: 1.0, cargo: true };
}

#[derive(Clone)]
pub(crate) struct States<'a> {
    options: Options,
    quay: &'a Quay,
    analysis: &'a Analysis,
    pub sample: Sample,
    /// What every state undergoes.
    pub changes: Option<Changes>,
    /// Under the explanations that are reported.
    pub reported: Condition,
    /// At each rod, as shares of the thrust: the load that has stayed, and that with today's cargo.
    lasting: Vec<f64>,
    present: Vec<f64>,
    /// The factor on the thrust at each rod of the cargo that is among the reported explanations.
    stored: Vec<f64>,
    /// The law of `nominal_stiffness`, if it is one and nothing measures it.
    nominal: Option<&'a Law>,
}

impl<'a> States<'a> {
    pub fn new(quay: &'a Quay, analysis: &'a Analysis) -> Self {
        let options = Options::default();
        let (surveillance, diagnosis) = (&*analysis.surveillance, &analysis.surveillance.diagnosis);
        let causes = diagnosis.causes();
        let reported = surveillance.condition(causes.iter().copied());
        let load = |days: usize| {
            let rise = |(gauge, own): (usize, &super::model::Gauge)| {
                let share = reported.common * reported.rods[own.rod];
                let sound = share > options.min_force_share
                    && causes.iter().all(|cause| cause.gauge() != Some(gauge));
                // What a gauge last showed stands until it shows otherwise: losing it lifts no
                // load.
                let left = diagnosis.last_residual(surveillance.daily.layout.level(gauge), days);
                if sound { left / share.min(1.0).sqrt() } else { f64::NAN }
            };
            analysis
                .profile
                .passing_load(&Vec::from_iter(quay.sensors.gauges.iter().enumerate().map(rise)))
        };
        let cargo = diagnosis.lasting().filter(|event| surveillance.is_ordinary_cargo(event));
        // Both means hold the usual cargo, which counts only while it is there.
        let usual_cargo = surveillance.usual_cargo();
        let lasting: Vec<f64> =
            load(options.lasting_days).iter().map(|load| load.max(0.0) - usual_cargo).collect();
        Self {
            quay,
            analysis,
            changes: quay.changes.clone(),
            sample: Sample::new(quay, analysis, &reported),
            present: load(options.present_days)
                .iter()
                .zip(&lasting)
                .map(|(now, lasting)| now.max(*lasting))
                .collect(),
            stored: surveillance.condition(cargo.map(|event| event.reported().cause)).thrust,
            lasting,
            reported,
            nominal: quay.nominal.as_ref().filter(|_| !analysis.movement.is_absolute()),
            options,
        }
    }

    /// The number of standard normal values that [`Self::state`] takes.
    pub fn germs(&self) -> usize {
        self.analysis.profile.germs() + usize::from(self.nominal.is_some())
    }

    /// For each end of the deck, germs that put a heavy thrust there.
    pub fn heavy_ends(&self) -> [Vec<f64>; 2] {
        [0, self.lasting.len() - 1].map(|rod| {
            let mut germs = self.analysis.profile.toward_more_thrust(rod);
            germs.iter_mut().for_each(|germ| *germ *= self.options.heavy_thrust);
            germs.resize(self.germs(), 0.0);
            germs
        })
    }

    /// The reported explanations, with average rods where there is no gauge.
    pub fn central(&self) -> Draw {
        Draw { condition: self.reported.clone(), rods: vec![0.0; self.lasting.len()], weight: 1.0 }
    }

    /// The likeliest state.
    pub fn likeliest(&self) -> State {
        self.state(&self.central(), &vec![0.0; self.germs()], Hypothesis::AS_FOUND)
    }

    pub fn draw(&self, seed: u64) -> Draw {
        let (surveillance, mut random) = (&self.analysis.surveillance, stream(seed, 0));
        let rods = (0..self.lasting.len()).map(|_| random.sample(StandardNormal)).collect();
        let (mut causes, mut weight) = (Vec::new(), 1.0);
        // A load that is only suspected is in the present levels already.
        let suspected = pick(&surveillance.diagnosis.suspected, &mut random);
        let found = surveillance
            .diagnosis
            .lasting()
            .filter(|event| event.rivals.iter().any(|rival| !rival.0.subject.is_sensor()));
        let found: Vec<_> = found.map(|event| pick(&event.rivals, &mut random)).collect();
        for (cause, factor) in
            found.into_iter().chain([(suspected.0.filter(|cause| !cause.is_load()), suspected.1)])
        {
            causes.extend(cause);
            weight *= factor;
        }
        let mut condition = surveillance.condition(causes);
        self.spread_slack(&mut condition.rods, &mut random);
        Draw { condition, rods, weight }
    }

    /// Nothing tells where a stretch that was slack from the start ends, short of the next gauge.
    fn spread_slack(&self, rods: &mut [f64], random: &mut Generator) {
        let gauges = &self.quay.sensors.gauges;
        for (gauge, health) in gauges.iter().zip(&self.analysis.surveillance.daily.gauges) {
            let Health::Slack { response } = *health else { continue };
            for side in [-1, 1] {
                let beside =
                    std::iter::successors(Some(gauge.rod), |rod| rod.checked_add_signed(side))
                        .skip(1);
                let count = rods.len();
                let unseen = beside
                    .take_while(|&rod| rod < count && gauges.iter().all(|own| own.rod != rod));
                for rod in unseen.take_while(|_| random.random_bool(self.options.slack_spreads)) {
                    rods[rod] = rods[rod].min(response);
                }
            }
        }
    }

    pub fn state(&self, draw: &Draw, germs: &[f64], hypothesis: Hypothesis) -> State {
        let (analysis, condition) = (self.analysis, &draw.condition);
        let (of_profile, of_nominal) = germs.split_at(analysis.profile.germs());
        let along = analysis.profile.along(of_profile);
        let mut own: Vec<f64> =
            draw.rods.iter().map(|germ| (1.0 + analysis.profile.own_sd * germ).max(0.0)).collect();
        for (gauge, factor) in
            self.quay.sensors.gauges.iter().zip(along.own).filter(|own| own.1.is_finite())
        {
            own[gauge.rod] = factor;
        }

        // Softer rods than stated took less of each load, so the same forces mean greater loads.
        let uncertain =
            self.nominal.map_or(1.0, |law| law.at_standard(of_nominal[0]).max(0.0) / law.mean());
        let (factor, piles) = (
            (hypothesis.nominal * uncertain).max(self.options.min_nominal_factor),
            analysis.observations.piles_per_rod,
        );
        let k = self.quay.deck.nominal_stiffness;
        let ratio = factor * (k + piles) / (factor * k + piles);
        let tidal =
            analysis.design_load / if self.quay.tides.design_load.is_some() { 1.0 } else { ratio };
        let passing = if hypothesis.cargo { &self.present } else { &self.lasting };
        let thrust = |rod: usize| {
            let found =
                condition.thrust[rod] / if hypothesis.cargo { 1.0 } else { self.stored[rod] };
            let share = along.thrust[rod] * (found.max(1.0) + passing[rod]) + condition.head;
            share * analysis.thrust.baseline / ratio
        };
        let thrusts = Vec::from_iter((0..own.len()).map(thrust));
        let load = |(thrust, tide): (&f64, &f64)| thrust + tidal * condition.ebb * tide;
        State {
            supports: Supports {
                relative: own.iter().zip(&condition.rods).map(|(own, left)| own * left).collect(),
                pile_stiffness: condition.piles * analysis.baseline.piles,
            },
            loads: thrusts.iter().zip(&along.tide).map(load).collect(),
            thrusts,
            common: condition.common.min(1.0) / self.sample.common,
            restated: (factor != 1.0).then_some(Restatement { ratio, piles }),
        }
        .changed(self.changes.as_ref(), self.sample.level)
    }

    /// The thrust at each anchorage today, on a baseline taken as even.
    pub fn thrusts(&self) -> impl Iterator<Item = f64> + '_ {
        let factors = self.reported.thrust.iter().zip(&self.present);
        factors.map(|(found, passing)| {
            self.analysis.thrust.baseline * (found.max(1.0) + passing + self.reported.head)
        })
    }

    pub fn mean_thrust(&self) -> f64 {
        mean(self.thrusts())
    }

    /// The reported explanations on even rods and an even baseline, for the forces in the rods.
    /// Stiffer rods carry more, so here it is a loss common to them all that earns no credit.
    pub fn plain(&self) -> State {
        let pile_stiffness = self.reported.piles * self.analysis.baseline.piles;
        let tidal = self.analysis.design_load * self.reported.ebb;
        State {
            supports: Supports { relative: self.reported.rods.clone(), pile_stiffness },
            loads: self.thrusts().map(|thrust| thrust + tidal).collect(),
            thrusts: self.thrusts().collect(),
            common: self.reported.common.max(1.0),
            restated: None,
        }
        .changed(self.changes.as_ref(), self.plain_level())
    }

    /// The mean of the law of the stiffness that goes with [`Self::plain`].
    pub fn plain_level(&self) -> f64 {
        (self.sample.level / self.sample.common).max(self.analysis.baseline.rod)
    }

    /// The cargo of the last days at each rod, as a share of the thrust.
    pub fn cargo(&self) -> Vec<f64> {
        (0..self.stored.len())
            .map(|rod| self.stored[rod] - 1.0 + self.present[rod] - self.lasting[rod])
            .collect()
    }
}

/// One of the rivals, or none, drawn half by weight and half by its square root, with the factor
/// that corrects for that.
fn pick(rivals: &Rivals<Cause>, random: &mut Generator) -> (Option<Cause>, f64) {
    let none = (1.0 - rivals.iter().map(|rival| rival.1).sum::<f64>()).max(0.0);
    let all = || rivals.iter().map(|rival| (Some(rival.0.cause), rival.1)).chain([(None, none)]);
    let roots: f64 = all().map(|rival| rival.1.sqrt()).sum();
    let chance = |weight: f64| 0.5 * (weight + weight.sqrt() / roots);
    let mut left = random.random::<f64>();
    let picked = all().find(|rival| {
        left -= chance(rival.1);
        left < 0.0
    });
    picked.map_or((None, 0.0), |(cause, weight)| (cause, weight / chance(weight)))
}
