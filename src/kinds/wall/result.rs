//! A wall's fields of `result.json`, and its tables.

use std::sync::Arc;

use serde::Serialize;

use super::design::{Changes, Design};
use super::failure::{Estimate, Reliability};
use super::model::analysis::{Analysis, Contact, Ending, STEP};
use super::model::free_earth::FreeEarth;
use super::model::{BACK, FRONT, Wall};
use super::monitor::force::MeasuredForce;
use super::monitor::head::HeadLaw;
use super::survey::ZoneSurvey;
use crate::assessment::exhibit::Plot;
use crate::assessment::{Cell, Table};
use crate::probability::normal;
use crate::series::Period;
use crate::text::Text;

#[derive(Serialize)]
pub(super) struct WallResult {
    pub stages: Vec<StageResult>,
    pub free_earth: Option<FreeEarth>,
    pub reliability: Option<Probabilities>,
    pub variables: Vec<VariableResult>,
    pub surveys: Vec<ZoneSurvey>,
    pub monitoring: Option<Monitoring>,
    /// At its means.
    #[serde(skip)]
    pub wall: Wall,
    /// Of the last stage that stands, with its rank.
    #[serde(skip)]
    pub profile: Option<(usize, Vec<Station>)>,
}

#[derive(Serialize)]
pub(super) struct StageResult {
    /// Absent if no equilibrium was found, though the wall should stand.
    pub collapsed: Option<bool>,
    pub anchor_forces_kn_m: Option<Vec<f64>>,
    pub max_moment_knm_m: Option<f64>,
    pub max_displacement_mm: Option<f64>,
}

/// One end of an element.
pub(super) struct Station {
    pub level: f64,
    pub moment: f64,
    pub displacement: f64,
    pub sides: [Contact; 2],
}

/// Each stage, and the profile of the last that stands.
pub(super) fn stages(wall: &Wall) -> (Vec<StageResult>, Option<(usize, Vec<Station>)>) {
    let (mut analysis, mut ending, mut profile) = (Analysis::new(wall, STEP), Ending::Stands, None);
    let largest = |values: &[f64]| values.iter().map(|own| own.abs()).fold(0.0, f64::max);
    let mut results = Vec::new();
    for (rank, stage) in wall.stages.iter().enumerate() {
        ending = if ending == Ending::Stands { analysis.advance(stage) } else { ending };
        let moments = (ending == Ending::Stands).then(|| analysis.moments());
        results.push(StageResult {
            collapsed: (ending != Ending::Unsolved).then_some(ending == Ending::Collapses),
            anchor_forces_kn_m: moments
                .as_ref()
                .map(|_| analysis.anchor_forces.iter().map(|own| own / 1e3).collect()),
            max_moment_knm_m: moments.as_ref().map(|own| largest(own) / 1e3),
            max_displacement_mm: moments.as_ref().map(|_| 1e3 * largest(&analysis.displacements)),
        });
        if let Some(moments) = moments {
            let station = |((node, _), &sides): ((usize, f64), &[Contact; 2])| Station {
                level: analysis.mesh.levels[node],
                moment: moments[node],
                displacement: analysis.displacements[node],
                sides,
            };
            profile =
                Some((rank, analysis.places().zip(&analysis.contacts).map(station).collect()));
        }
    }
    (results, profile)
}

#[derive(Serialize)]
pub(super) struct Probabilities {
    pub prior: Option<LimitStates>,
    pub updated: Option<LimitStates>,
    /// The wall's age when the reference period starts.
    pub age_y: f64,
    /// How unlikely the evidence was, in standard deviations.
    pub surprise: Option<f64>,
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct LimitStates {
    pub anchor: Probability,
    pub bending: Probability,
    pub passive: Probability,
    pub system: Probability,
}

#[derive(Clone, Copy, Serialize)]
pub(super) struct Probability {
    pub pf: f64,
    pub beta: f64,
    pub cov: f64,
}

impl LimitStates {
    pub fn of(found: &Reliability) -> Self {
        let [anchor, bending, passive, system] = found
            .estimates
            .map(|Estimate { pf, cov }| Probability { pf, beta: normal::beta(pf), cov });
        Self { anchor, bending, passive, system }
    }

    pub fn each(self) -> [Probability; 4] {
        [self.anchor, self.bending, self.passive, self.system]
    }
}

/// In its own `unit`. The mean after of a yearly extreme is that of the period's worst year.
#[derive(Serialize)]
pub(super) struct VariableResult {
    pub key: String,
    pub unit: String,
    pub mean: f64,
    pub sd: f64,
    pub updated_mean: f64,
    pub updated_sd: f64,
    pub importance: f64,
    #[serde(skip)]
    pub label: Text,
}

/// `before` is the design without its surveys, and `after` the one that gave the figures `found`.
pub(super) fn variables(
    before: &Design,
    after: &Design,
    found: &Reliability,
) -> Vec<VariableResult> {
    let each =
        after.variables.iter().zip(&found.variables).map(|(own, &[mean, sd, importance])| {
            let (stated, unit) = (
                &before.variables.iter().find(|known| known.key == own.key).unwrap_or(own).law,
                own.unit.factor,
            );
            VariableResult {
                key: own.key.clone(),
                unit: own.unit.symbol.clone(),
                mean: stated.mean() / unit,
                sd: stated.sd() / unit,
                updated_mean: mean / unit,
                updated_sd: sd / unit,
                importance,
                label: own.label.clone(),
            }
        });
    each.collect()
}

#[derive(Serialize)]
pub(super) struct Monitoring {
    pub baseline: Period,
    pub forces: Vec<MeasuredForce>,
    pub head: Option<Head>,
    pub damage: Damage,
    #[serde(skip)]
    pub plots: Arc<[Plot]>,
}

/// The law of a year's highest head across the wall.
#[derive(Serialize)]
pub(super) struct Head {
    pub piezometer: String,
    pub mean_m: f64,
    pub sd_m: f64,
    pub highest_m: f64,
    pub peaks: usize,
    pub years: f64,
}

impl From<&HeadLaw> for Head {
    fn from(HeadLaw { piezometer, law, peaks, years, highest }: &HeadLaw) -> Self {
        Self {
            piezometer: piezometer.clone(),
            mean_m: law.mean(),
            sd_m: law.sd(),
            highest_m: *highest,
            peaks: *peaks,
            years: *years,
        }
    }
}

/// What the findings change in the last stage.
#[derive(Serialize)]
pub(super) struct Damage {
    pub scour_m: f64,
    pub water_rise_m: f64,
    pub anchor_overload: f64,
}

impl From<&Changes> for Damage {
    fn from(changes: &Changes) -> Self {
        let anchor_overload = changes.overloads.iter().map(|own| own.1).fold(1.0, f64::max);
        Self { scour_m: changes.deeper, water_rise_m: changes.wetter, anchor_overload }
    }
}

impl WallResult {
    pub fn tables(&self) -> Vec<Table> {
        let row = |own: &Station| {
            let [back, front] = [BACK, FRONT].map(|side| own.sides[side]);
            let pressures = [
                back.pressure,
                back.limits[0],
                front.pressure,
                front.limits[1],
                back.water - front.water,
            ];
            let first = [own.level, 1e3 * own.displacement, own.moment / 1e3];
            first.into_iter().chain(pressures.map(|own| own / 1e3)).map(Cell::Number).collect()
        };
        let columns = "level_m displacement_mm moment_knm_m back_kpa back_active_kpa front_kpa front_passive_kpa net_water_kpa";
        vec![Table::new("profile", columns, self.profile.iter().flat_map(|own| &own.1).map(row))]
    }
}
