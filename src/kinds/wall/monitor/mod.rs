//! From a wall's exports to one measured force, the law of the head, and findings.

mod causes;
mod damage;
pub(super) mod force;
pub(super) mod head;
pub(super) mod sensors;
mod service;
mod signals;
mod soundness;

use self::causes::{Cause, Causes};
use self::damage::Damage;
use self::force::MeasuredForce;
use self::head::{HeadLaw, Heads};
use self::sensors::{Record, Sensors};
use self::service::Service;
use self::signals::{Health, Surveillance};
use super::design::Changes;
use super::model::Wall;
use crate::assessment::exhibit::{Curve, Plot};
use crate::assessment::{Check, Context, Error, Finding};
use crate::monitoring::tidal::HOURS;
use crate::numeric::statistics::{mean, median};
use crate::series::Period;
use crate::text::{Text, text};

/// The head under blocked drains is taken from so many of the last days, at most.
const LATEST_DAYS: usize = 56;

/// What the record shows.
pub(super) struct Monitored {
    pub baseline: Period,
    pub forces: Vec<MeasuredForce>,
    pub head: Option<HeadLaw>,
    pub damage: Changes,
    pub findings: Vec<Finding>,
    pub checks: Vec<Check>,
    /// The forces and the head, day by day.
    pub plots: std::sync::Arc<[Plot]>,
}

/// `wall` is at its means.
pub(super) fn follow(
    sensors: &Sensors,
    wall: &Wall,
    context: &Context,
) -> Result<Monitored, Error> {
    let record = sensors.read(context)?;
    let (tide, baseline) = (sensors.tide_column(), record.baseline.clone());
    let at = |column: usize, hour: usize| f64::from(record.hours[column][hour]);
    let waters =
        |hour| [median(sensors.piezometer_columns().map(|own| at(own, hour))), at(tide, hour)];
    let service =
        Service::new(wall, sensors.stage, &Vec::from_iter((0..HOURS * baseline.end).map(waters)));

    let repairs = Vec::from_iter(
        sensors
            .repairs
            .iter()
            .filter(|own| (record.start_of(0)..=record.until).contains(&own.note.date)),
    );
    let column =
        |name: &Option<String>| sensors.channels().position(|own| Some(&own.name) == name.as_ref());
    let repaired = repairs.iter().filter_map(|own| column(&own.place.channel)).collect();
    let days = Vec::from_iter(
        repairs.iter().map(|own| record.days.partition_point(|day| day.start <= own.note.date) - 1),
    );
    let causes = Causes { sensors, repaired };
    let surveillance = Surveillance::new(&causes, &days, &record);

    let heads =
        Vec::from_iter(sensors.piezometer_columns().map(|own| Heads::new(&record, own, tide)));
    let mut found = Monitored {
        baseline: Period { from: record.start_of(0), until: record.start_of(baseline.end) },
        forces: Vec::new(),
        head: None,
        damage: Changes::default(),
        findings: Vec::from_iter(sensors.exclusions.iter().map(|own| own.finding())),
        checks: Vec::new(),
        plots: plots(sensors, &record, &heads).into(),
    };
    found.findings.extend(repairs.iter().map(|own| own.finding(Text::default())));
    context.question(soundness::levels(sensors, &record, &heads, wall));
    let Some(surveillance) = surveillance.filter(|own| own.gauges.contains(&Health::Follows))
    else {
        found.findings.push(soundness::no_tide());
        return Ok(found);
    };
    let damage = Damage {
        sensors,
        surveillance: &surveillance,
        service: &service,
        baseline_days: baseline.end,
    };
    let changed = damage.findings(&mut found.damage);
    let (unsound, check) = soundness::of_sensors(&damage, &record, &changed, &mut found.damage);
    let unconfirmed = surveillance
        .diagnosis
        .unconfirmed
        .iter()
        .map(|&own| repairs[own].unconfirmed(Text::default()));
    found.findings.extend(changed.into_iter().chain(unsound).chain(unconfirmed));
    found.checks.push(check);

    let sound =
        Vec::from_iter((0..heads.len()).filter(|&own| surveillance.piezometers[own].is_none()));
    let early = sound.iter().filter(|&&own| surveillance.early[own]);
    context.question(early.map(|&own| soundness::early(&sensors.piezometers[own].name)));
    let laws = sound.iter().filter_map(|&own| {
        Some((own, head_law(sensors, &record, &surveillance, (own, &heads[own]))?))
    });
    // The harshest stands for the wall, so that losing a piezometer never lowers the load.
    let harshest =
        laws.max_by(|(_, a), (_, b)| (a.0.law.mean() + a.1).total_cmp(&(b.0.law.mean() + b.1)));
    found.findings.extend((harshest.is_none() && !heads.is_empty()).then(soundness::no_head));
    if let Some((rank, (law, rise))) = harshest {
        // One whose record is too short for a law still counts by how much higher it stood.
        let excess = |&own: &usize| {
            let hours = [own, rank].map(|each| heads[each].on(0..failure_day(&surveillance, own)));
            mean(hours[0].iter().zip(hours[1]).map(|(own, other)| own - other))
        };
        let short = sound.iter().filter(|&&own| {
            head_law(sensors, &record, &surveillance, (own, &heads[own])).is_none()
        });
        let excess = short.map(excess).fold(0.0, f64::max);
        (found.head, found.damage.wetter) = (Some(law), found.damage.wetter.max(rise) + excess);
    }

    let fill = |hour: usize| mean(sound.iter().map(|&own| at(sensors.gauges.len() + own, hour)));
    let fill = Vec::from_iter((0..HOURS * baseline.end).map(fill));
    let fill = if fill.iter().all(|own| own.is_nan()) { Vec::new() } else { fill };
    let following = Vec::from_iter(
        (0..sensors.gauges.len()).filter(|&own| surveillance.gauges[own] == Health::Follows),
    );
    match sensors.stage {
        Some(stage) => {
            let rows = following.chunk_by(|&a, &b| sensors.gauges[a].row == sensors.gauges[b].row);
            let of_row = |gauges| {
                MeasuredForce::new(
                    (sensors, &record),
                    gauges,
                    &fill,
                    (&service, &wall.stages[stage]),
                )
            };
            found.forces = rows.filter_map(of_row).collect();
        }
        None => found.findings.push(soundness::force_unused()),
    }
    Ok(found)
}

/// Of the lasting changes that it `selects`; or else the record's end.
fn first_day(
    Surveillance { diagnosis, .. }: &Surveillance,
    selects: impl Fn(Cause) -> bool,
) -> usize {
    diagnosis
        .lasting()
        .filter(|own| selects(own.reported().cause))
        .map(|own| own.since)
        .min()
        .unwrap_or(diagnosis.days)
}

/// A reading that rises is believed.
fn failure_day(surveillance: &Surveillance, piezometer: usize) -> usize {
    first_day(
        surveillance,
        |own| matches!(own, Cause::Piezometer { index, shift, .. } if index == piezometer && shift <= 0.0),
    )
}

/// A piezometer's law until it failed or the drains were blocked, and how much they have added since.
fn head_law(
    sensors: &Sensors,
    record: &Record,
    surveillance: &Surveillance,
    (rank, heads): (usize, &Heads),
) -> Option<(HeadLaw, f64)> {
    let failed = failure_day(surveillance, rank);
    let is_blocked = |own| {
        matches!(own, Cause::Drains { .. })
            || matches!(own, Cause::Piezometer { index, .. } if index == rank)
    };
    let blocked = first_day(surveillance, is_blocked);
    let law = heads.law(record, blocked, &sensors.piezometers[rank].name)?;
    let read = heads
        .daily_highs(0..failed)
        .enumerate()
        .filter(|own| !own.1.is_nan())
        .last()
        .map_or(0, |own| own.0 + 1)
        .max(blocked);
    Some((
        law,
        (heads.high(blocked.max(read.saturating_sub(LATEST_DAYS))..read) - heads.high(0..blocked))
            .max(0.0),
    ))
}

fn plots(sensors: &Sensors, record: &Record, heads: &[Heads]) -> Vec<Plot> {
    let force = |gauge: usize| {
        let means =
            record.days.iter().map(|day| (day.start, f64::from(day.channels[gauge].mean) / 1e3));
        Curve::new(Text::verbatim(sensors.name(gauge)), means)
    };
    let head = |(own, column): (&Heads, usize)| {
        let highs = Vec::from_iter(
            record.days.iter().map(|day| day.start).zip(own.daily_highs(0..record.days.len())),
        );
        Curve::reduced(Text::verbatim(sensors.name(column)), &highs, |run| {
            run.iter().map(|own| own.1).fold(f64::NAN, f64::max)
        })
    };
    let plot = |title, quantity, curves| Plot { title, quantity, curves, level: None };
    let forces = plot(
        text!("Force in each gauged anchor", "Effort dans chaque tirant instrumenté"),
        text!("Daily mean (kN)", "Moyenne journalière (kN)"),
        (0..sensors.gauges.len()).map(force).collect(),
    );
    let curves = Vec::from_iter(heads.iter().zip(sensors.piezometer_columns()).map(head));
    let heads = plot(
        text!("Water behind the wall, less the sea", "Dénivelée entre la nappe et la mer"),
        text!("Daily high (m)", "Maximum journalier (m)"),
        curves,
    );
    [forces, heads].into_iter().filter(|own| !own.curves.is_empty()).collect()
}
