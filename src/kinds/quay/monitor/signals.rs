//! A quay's daily signals: each gauge's response and level, the response's phase, and the responses
//! of the piezometers and of the displacement sensors.

use std::ops::Range;

use rayon::prelude::*;

use super::cleaning;
use super::clock::Clock;
use super::health::{self, Health};
use crate::kinds::quay::deck::Supports;
use crate::kinds::quay::model::{Quay, Repair, Sensors};
use crate::kinds::quay::record::Record;
use crate::kinds::quay::shares::Shares;
use crate::monitoring;
use crate::monitoring::tidal::fill::Misreading;
use crate::monitoring::tidal::{Daily, Drivers, Wave, lagged};
use crate::monitoring::{Family, Floors, Form, Signal, Signals};
use crate::numeric::statistics::{mean, median};
use crate::series::Period;
use crate::units::{DAY, HOUR};

/// The noise floors of the rods' stiffness. Those that all gauges share are turned into floors of
/// the response by the deck model's elasticity.
const STIFFNESS: Floors = Floors {
    shared: 0.012,
    shape: 0.003,
    own: 0.008,
    unseen_seasons: 0.05,
    unseen_local: 0.015,
    creep: 0.0,
    drift: 0.0,
    misfit: 0.1,
};
/// Those of a gauge's lasting force.
const LEVEL: Floors = Floors {
    shared: 0.015,
    shape: 0.008,
    own: 0.012,
    unseen_seasons: 0.04,
    unseen_local: 0.04,
    creep: 0.007,
    drift: 0.003,
    misfit: 0.08,
};
/// Those of the forces' phase, in radians.
const PHASE: Floors = Floors {
    shared: 0.015,
    shape: 0.0,
    own: 0.01,
    unseen_seasons: 0.06,
    unseen_local: 0.0,
    misfit: 0.12,
    ..STIFFNESS
};
/// Those of a piezometer's response.
const FILL: Floors = Floors {
    shared: 0.04,
    shape: 0.0,
    own: 0.03,
    unseen_seasons: 0.1,
    unseen_local: 0.05,
    ..STIFFNESS
};

/// How the daily signals are taken from the record.
struct Options {
    /// Days over which the soil follows the air's temperature.
    soil_lag: f64,
    /// The least angle by which the tidal load runs ahead of the sea's fall, in radians.
    min_lead: f64,
    /// The greatest such angle.
    max_lead: f64,
    /// For the phase, a gauge's usual response is the median of this many of its first days.
    phase_reference_days: usize,
    /// Under this share of their usual response, the gauges show no phase.
    min_response: f64,
    /// A gauge stuck under this share of its usual force may be on a broken rod.
    unloaded: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            soil_lag: 30.0,
            min_lead: 0.14,
            max_lead: 1.15,
            phase_reference_days: 30,
            min_response: 0.2,
            unloaded: 0.5,
        }
    }
}

/// How many sensors there are of each kind, which numbers the signals.
#[derive(Clone, Copy)]
pub(crate) struct Layout {
    pub gauges: usize,
    pub piezometers: usize,
    pub displacements: usize,
}

impl Layout {
    pub fn response(&self, gauge: usize) -> usize {
        gauge
    }

    pub fn level(&self, gauge: usize) -> usize {
        self.gauges + gauge
    }

    pub fn phase(&self) -> usize {
        2 * self.gauges
    }

    pub fn fill(&self, piezometer: usize) -> usize {
        self.phase() + 1 + piezometer
    }

    pub fn movement(&self, sensor: usize) -> usize {
        self.fill(self.piezometers) + sensor
    }

    pub fn count(&self) -> usize {
        self.movement(self.displacements)
    }
}

/// The signals that the diagnosis follows, with the health of the sensors that give them.
pub(crate) struct DailySignals {
    pub signals: Signals,
    pub layout: Layout,
    pub gauges: Vec<Health>,
    pub displacements: Vec<Health>,
    pub piezometers: Vec<Option<Misreading>>,
    /// The tidal load's angular speed, in radians an hour.
    pub speed: f64,
    /// Its lead on the sea's fall, in radians.
    pub lead: f64,
    /// The usual range of the tidal load, over the thrust.
    pub swing: f64,
}

impl DailySignals {
    /// Also takes heat and passing loads out of the large ebbs' changes. None if the baseline holds
    /// too few hours of both tide and forces.
    pub fn new(quay: &Quay, record: &mut Record, clock: &Clock, baseline: Period) -> Option<Self> {
        let options = Options::default();
        let (sensors, days) = (&quay.sensors, record.days.len());
        let mut signals = Signals { first_day: record.days.first()?.start, days, families: vec![] };
        let baseline = signals.days_of(baseline);
        let air = sensors.temperature_column().map(|column| &record.hours[column][..]);
        let drivers = Drivers::new(signals.first_day, &record.hours[Sensors::TIDE], air);
        let follow = |columns: Range<usize>| {
            let wave = Wave::fit(&drivers, &record.hours[columns.clone()], baseline.clone())?;
            let mut daily = wave.daily(&record.hours[columns]);
            for day in
                (0..days).filter(|&day| !clock.trusts(record.days[day].start.plus(0.5 * DAY)))
            {
                daily.iter_mut().for_each(|sensor| sensor.in_step[day] = f64::NAN);
            }
            Some((wave, daily))
        };
        let (forces, [fills, movements]) = rayon::join(
            || follow(sensors.gauge_columns()),
            || [sensors.piezometer_columns(), sensors.displacement_columns()].map(follow),
        );
        let (wave, mut forces) = forces?;
        let (mut phase, lead) = (
            phase(&forces, &baseline, &options),
            wave.lead().clamp(options.min_lead, options.max_lead),
        );
        record.ebbs.par_iter_mut().filter(|ebb| ebb.is_large(&quay.tides)).for_each(|ebb| {
            let hours =
                [ebb.high_water, ebb.low_water].map(|turn| turn.since(signals.first_day) / HOUR);
            ebb.head = cleaning::head(&wave, lead, &phase, hours);
            let drift = cleaning::clean(
                &mut ebb.gains,
                (&wave, &forces),
                &record.hours[sensors.gauge_columns()],
                hours,
            );
            ebb.drift = drift / mean(ebb.gains.iter().copied());
            if let Some((wave, daily)) = &movements {
                cleaning::clean(
                    &mut ebb.movements,
                    (wave, daily),
                    &record.hours[sensors.displacement_columns()],
                    hours,
                );
            }
        });
        let [fills, mut movements] =
            [(fills, sensors.piezometers.len()), (movements, sensors.displacements.len())].map(
                |(found, count)| {
                    found.map_or_else(
                        || (0..count).map(|_| Daily::absent(days)).collect(),
                        |own| own.1,
                    )
                },
            );

        let (shares, nominal) = (
            Shares::new(quay, &quay.sensor_mesh(), &Supports::intact(&quay.deck)),
            quay.deck.nominal_stiffness,
        );
        let (mut gauges, usual) = health::examine(&mut forces, &shares.forces(nominal));
        let displacements = health::examine(&mut movements, &shares.movements(nominal)).0;
        let force = median(
            forces.iter().map(|gauge| median(gauge.level[baseline.clone()].iter().copied())),
        );
        let range = wave.range * usual * shares.mean_share(nominal);
        for day in cleaning::sudden_load_days(&wave, &forces, baseline.clone()) {
            forces.iter_mut().for_each(|gauge| gauge.in_step[day] = f64::NAN);
            phase[day] = f64::NAN;
        }
        restore_stuck_readings(record, &mut forces, &mut gauges, force, &options);

        // d ln(force) / d ln(k), by a finite difference of 1 %.
        let elasticity =
            (shares.mean_share(1.01 * nominal) / shares.mean_share(nominal) - 1.0) / 0.01;
        let response = |elasticity: f64| Floors {
            shared: elasticity * STIFFNESS.shared,
            unseen_seasons: elasticity * STIFFNESS.unseen_seasons,
            ..STIFFNESS
        };
        // Friction on the rods takes more of a small tide than of a large one.
        let size = || vec![wave.sizes.iter().map(|size| size.ln()).collect()];
        let rods = || sensors.gauges.iter().map(|gauge| quay.deck.rods[gauge.rod]);
        let along = sensors.displacements.iter().map(|&(_, at)| at);
        let (responses, levels): (Vec<_>, Vec<_>) =
            forces.into_iter().map(|own| (own.in_step, own.level)).unzip();
        signals.families = vec![
            family(Form::Ratio, response(elasticity), size(), rods().zip(responses)),
            family(
                Form::Level { least: range },
                LEVEL,
                heat(sensors, record, &options),
                rods().zip(levels),
            ),
            family(Form::Difference, PHASE, size(), [(0.0, phase)]),
            family(Form::Ratio, FILL, size(), fills.iter().map(|own| (0.0, own.amplitudes()))),
            family(
                Form::Ratio,
                response(1.0),
                size(),
                along.zip(movements.iter().map(Daily::amplitudes)),
            ),
        ];
        Some(Self {
            signals,
            layout: Layout {
                gauges: gauges.len(),
                piezometers: fills.len(),
                displacements: movements.len(),
            },
            gauges,
            displacements,
            piezometers: (record.hours[sensors.piezometer_columns()].par_iter())
                .map(|hours| wave.against_sea(hours).and_then(Misreading::of))
                .collect(),
            speed: wave.speed,
            lead,
            swing: range / force.max(range),
        })
    }

    /// The signals that a repair starts anew.
    pub(super) fn repair(&self, quay: &Quay, repair: &Repair) -> monitoring::Repair {
        let (layout, sensors, place) = (&self.layout, &quay.sensors, &repair.place);
        let named = |channel: &String| place.channel.as_ref() == Some(channel);
        let gauges = (0..layout.gauges).filter(|&gauge| {
            let own = &sensors.gauges[gauge];
            place.holds(own.rod + 1, &own.channel)
        });
        let mut renewed: Vec<_> =
            gauges.map(|gauge| vec![layout.response(gauge), layout.level(gauge)]).collect();
        renewed
            .extend(sensors.piezometers.iter().position(named).map(|own| vec![layout.fill(own)]));
        renewed.extend(
            sensors
                .displacements
                .iter()
                .position(|(channel, _)| named(channel))
                .map(|own| vec![layout.movement(own)]),
        );
        monitoring::Repair { day: self.signals.day(repair.note.date), sensors: renewed }
    }

    /// A signal's values, as they were read.
    pub fn values(&self, signal: usize) -> &[f64] {
        let mut all = self.signals.families.iter().flat_map(|family| &family.signals);
        all.nth(signal).map_or(&[], |signal| &signal.values)
    }
}

fn family(
    form: Form,
    floors: Floors,
    covariates: Vec<Vec<f64>>,
    signals: impl IntoIterator<Item = (f64, Vec<f64>)>,
) -> Family {
    let signals =
        signals.into_iter().map(|(position, values)| Signal { position, values }).collect();
    Family { form, floors, seasonal: true, covariates, signals }
}

/// The day's temperature, and that of the soil.
fn heat(sensors: &Sensors, record: &Record, options: &Options) -> Vec<Vec<f64>> {
    let Some(column) = sensors.temperature_column() else { return vec![] };
    let air: Vec<f32> = record.days.iter().map(|day| day.channels[column].mean).collect();
    [lagged(&air, options.soil_lag), air]
        .map(|values| values.into_iter().map(f64::from).collect())
        .into()
}

/// The angle by which the gauges together run ahead of their baseline, day by day.
fn phase(forces: &[Daily], baseline: &Range<usize>, options: &Options) -> Vec<f64> {
    let first = |gauge: &Daily| {
        let known = gauge.in_step[baseline.start..].iter().copied().filter(|value| !value.is_nan());
        median(known.take(options.phase_reference_days))
    };
    let usual: Vec<f64> = forces.iter().map(first).collect();
    let angle = |day: usize| {
        let present = || forces.iter().zip(&usual).filter(|own| !own.0.in_step[day].is_nan());
        let in_step = mean(present().map(|(gauge, usual)| gauge.in_step[day] / usual));
        let ahead = mean(present().map(|(gauge, usual)| gauge.ahead[day] / usual));
        if in_step.hypot(ahead) > options.min_response { ahead.atan2(in_step) } else { f64::NAN }
    };
    (0..forces.first().map_or(0, |gauge| gauge.level.len())).map(angle).collect()
}

/// A gauge that repeats one value is screened out as stuck, but a broken rod reads just so. Where
/// that value is a small part of the usual `force`, it counts as a reading.
fn restore_stuck_readings(
    record: &Record,
    forces: &mut [Daily],
    health: &mut [Health],
    force: f64,
    options: &Options,
) {
    for stuck in &record.held {
        let day = record.days.partition_point(|day| day.start < stuck.day);
        match health[stuck.gauge] {
            Health::Silent => health[stuck.gauge] = Health::Slack { response: 0.0 },
            Health::Follows if stuck.force.abs() < options.unloaded * force => {
                let gauge = &mut forces[stuck.gauge];
                if gauge.level[..day].iter().rev().any(|level| !level.is_nan()) {
                    (gauge.in_step[day], gauge.level[day]) = (0.0, stuck.force);
                }
            }
            _ => {}
        }
    }
}
