//! The exports of a simulated wall in service, with known truth.
//!
//! The wall is taken through every hour, so that tides and cargo ratchet its force as they would.
//! Each gauge has a section of its own, with its own soil and cargo.

mod event;
mod weather;

use std::fmt::Write;

use rand::RngExt;
use rand_distr::StandardNormal;
use rayon::prelude::*;

pub(crate) use self::event::Event;
use self::event::{Felt, Kind};
use self::weather::Hour;
use super::model::analysis::{Analysis, Ending};
use super::model::{Anchor, BACK, FRONT, Layer, Section, Side, Stage, Wall};
use crate::numeric::random::stream;
use crate::series::Instant;
use crate::units::{DAY, HOUR, YEAR};

/// The length of an element, in metres.
const STEP: f64 = 0.25;
const SPACING: f64 = 2.5;
/// The wall's age when the record starts, and the days of service that are run before it.
const AGE: f64 = 45.0 * YEAR;
const SETTLING_DAYS: usize = 60;
/// The heaviest load of its past.
const PAST_LOAD: f64 = 30e3;
/// Standard deviations: of the logarithm of the site's friction, and of a section's about that; of
/// the logarithm of a gauge's force over the model's; of a zero's drift in a year, in newtons.
const FRICTION_SCATTER: [f64; 2] = [0.05, 0.015];
const FORCE_SCATTER: f64 = 0.07;
const DRIFT: f64 = 1.5e3;
/// What a degree adds to an anchor's force, in newtons: of the soil, and of the air.
const HEAT: [f64; 2] = [-3e3, -0.4e3];
/// The force creeps up by this share of the logarithm of one plus the years.
const CREEP: f64 = 0.01;

#[derive(serde::Serialize)]
pub(crate) struct Simulation {
    pub start: Instant,
    pub days: u32,
    pub baseline_days: u32,
    pub gauges: usize,
    pub piezometers: usize,
    /// Of a reading of force, in newtons.
    pub noise: f64,
    pub events: Vec<Event>,
    pub seed: u64,
}

/// That of `wall.toml`, with a friction angle in radians.
fn wall(friction: f64) -> Wall {
    let side = |ground, water| Side { ground, water, ..Side::default() };
    Wall {
        top: 5.0,
        water_weight: 10e3,
        sections: vec![Section {
            bottom: -13.0,
            bending_stiffness: 2.3e8,
            width_share: 1.0,
            ..Section::default()
        }],
        layers: vec![Layer {
            sides: [true; 2],
            top: 5.0,
            unit_weight: 18e3,
            saturated_unit_weight: 20e3,
            friction,
            wall_friction_ratio: 0.6,
            subgrade: 1e7,
            ..Layer::default()
        }],
        anchors: vec![Anchor { level: 3.0, stiffness: 1.5e7, ..Anchor::default() }],
        stages: vec![Stage { sides: [side(5.0, 1.0), side(-6.0, 0.0)], line_loads: Vec::new() }],
        ..Wall::default()
    }
}

impl Simulation {
    /// Each file's name and text; or the date on which the wall collapses.
    pub fn files(&self) -> Result<Vec<(&'static str, String)>, Instant> {
        let (start, settling) =
            (self.start.plus(-(SETTLING_DAYS as f64) * DAY), 24 * SETTLING_DAYS);
        let drains = |at| Felt { events: &self.events, gauge: 0, at }.factor(Kind::Drains);
        let hours = weather::hours(start, settling + 24 * self.days as usize, self.seed, drains);
        let site: f64 = stream(self.seed, 0).sample(StandardNormal);
        let friction = 32.5_f64.to_radians() * (FRICTION_SCATTER[0] * site).exp();
        let forces =
            (0..self.gauges).into_par_iter().map(|gauge| self.forces(gauge, friction, &hours));
        let forces = Vec::from_par_iter(forces).into_iter().collect::<Result<Vec<_>, _>>()?;

        let gauges = Vec::from_iter((1..=self.gauges).map(|own| format!("A{own}")));
        let piezometers = Vec::from_iter((1..=self.piezometers).map(|own| format!("PZ{own}")));
        let mut table = String::from(
            "# Simulated data: no reading here was measured.\ntime,Sea (m),Temp (degC)",
        );
        table.extend(
            piezometers
                .iter()
                .map(|own| format!(",{own} (m)"))
                .chain(gauges.iter().map(|own| format!(",{own} (kN)"))),
        );
        let mut random = stream(self.seed, 4);
        for (rank, Hour { at, sea, fill, air, .. }) in hours.iter().enumerate().skip(settling) {
            let mut level = |level: f64| level + 0.005 * random.sample::<f64, _>(StandardNormal);
            // A string takes whatever is written to it.
            let _ = write!(
                table,
                "\n{},{:.3},{air:.1}",
                at.utc().format("%Y-%m-%d %H:%M"),
                level(*sea)
            );
            table.extend(
                (0..self.piezometers)
                    .map(|own| format!(",{:.3}", level(fill + 0.04 * (own % 3) as f64 - 0.04))),
            );
            table.extend(forces.iter().map(|own| {
                if own[rank].is_nan() { ",".into() } else { format!(",{:.1}", own[rank] / 1e3) }
            }));
        }
        let list = |names: &[String], each: fn(&String) -> String| {
            Vec::from_iter(names.iter().map(each)).join(", ")
        };
        let baseline = self.start.plus(
            f64::from(if self.baseline_days > 0 { self.baseline_days } else { self.days }) * DAY,
        );
        let pipeline = include_str!("wall.toml")
            .replace("{piezometers}", &list(&piezometers, |own| format!("\"{own}\"")))
            .replace("{gauges}", &list(&gauges, |own| format!("{own} = 1")))
            .replace("{baseline}", &baseline.date())
            .replace("{built}", &self.start.plus(-AGE).date());
        let truth = serde_json::json!({ "simulated": true, "friction_deg": friction.to_degrees(), "options": self });
        Ok(vec![
            ("wall.toml", pipeline),
            ("exports/wall.csv", table + "\n"),
            ("truth.json", format!("{truth:#}\n")),
        ])
    }

    /// What one gauge reads, in newtons; NaN if nothing.
    fn forces(&self, gauge: usize, friction: f64, hours: &[Hour]) -> Result<Vec<f64>, Instant> {
        let mut random = stream(self.seed, 10 + 2 * gauge as u64);
        let mut normal = || random.sample::<f64, _>(StandardNormal);
        let wall = wall(friction * (FRICTION_SCATTER[1] * normal()).exp());
        let (share, drift, warmth) =
            (SPACING * (FORCE_SCATTER * normal()).exp(), DRIFT * normal(), 1.0 + 0.2 * normal());
        let cargo = weather::cargo(hours.len(), stream(self.seed, 11 + 2 * gauge as u64));
        let (mut analysis, mut stage) = (Analysis::new(&wall, STEP), wall.stages[0].clone());
        for load in [0.0, PAST_LOAD] {
            stage.sides[BACK].surcharge = load;
            analysis.advance(&stage);
        }
        let mut last = f64::NAN;
        let read = |(rank, (hour, cargo)): (usize, (&Hour, f64))| {
            let felt = Felt { events: &self.events, gauge, at: hour.at };
            (stage.sides[BACK].water, stage.sides[FRONT].water) = (hour.fill, hour.sea);
            stage.sides[BACK].surcharge = cargo + 1e3 * felt.sum(Kind::Overload);
            stage.sides[FRONT].ground = wall.stages[0].sides[FRONT].ground - felt.sum(Kind::Scour);
            if analysis.advance(&stage) != Ending::Stands {
                return Err(hour.at);
            }
            let years = rank as f64 * HOUR / YEAR;
            let heat = warmth * (HEAT[0] * hour.soil + HEAT[1] * (hour.air - 12.0));
            let force = (share * analysis.anchor_forces[0] * (1.0 + CREEP * years.ln_1p()) + heat)
                * felt.factor(Kind::Anchor);
            let reading = force * felt.factor(Kind::Gain)
                + 1e3 * felt.sum(Kind::Offset)
                + drift * years
                + self.noise * normal();
            last = if felt.sum(Kind::Stuck) > 0.0 { last } else { reading };
            Ok(if felt.sum(Kind::Dead) > 0.0 { f64::NAN } else { last })
        };
        hours.iter().zip(cargo).enumerate().map(read).collect()
    }
}
