//! `kind = "breakwater"`: the armour of a rubble mound, on every time basis.

mod armour;
mod keys;
mod physics;
mod wording;

use rayon::prelude::*;
use serde::Serialize;

use super::document::Section;
use super::kinds::{Detail, Structure};
use super::oddity::Oddity;
use super::outcome::{Cell, Table};
use super::{Context, Error, Outcome, target};
use crate::assessment::{Grounds, Standing};
use crate::breakwater::Breakwater;
use crate::breakwater::armour::Resistance;
use crate::breakwater::sea::Basis;
use crate::numeric::random::branch;
use crate::numeric::roots::brent;
use crate::probability::{Law, normal};
use crate::reliability::Confirmation;
use crate::text::{Text, text};

/// The fields of a breakwater's `result.json`. Heights are significant heights.
#[derive(Serialize)]
pub(crate) struct Assessment {
    pub armour: ArmourKind,
    pub sections: usize,
    pub storms_per_y: Option<f64>,
    pub design_wave: DesignWave,
    pub return_heights: Vec<ReturnHeight>,
    /// First damage before failure.
    pub states: Vec<State>,
    /// The figure that is judged.
    pub reliability: Reliability,
    pub sizing: Option<Sizing>,
    /// Van der Meer's quantities under the design wave, with every variable at its mean.
    pub rock: Option<RockState>,
    /// At return periods evenly spaced in logarithm, to draw.
    #[serde(skip)]
    pub sea_curve: Vec<ReturnHeight>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(rename_all = "kebab-case")]
pub(crate) enum ArmourKind {
    /// Known by its margin over the design wave.
    Ratio,
    Units,
    Rock,
}

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Damage {
    FirstDamage,
    Failure,
}

impl Damage {
    const NAMES: [(&str, Self); 2] =
        [("first_damage", Self::FirstDamage), ("failure", Self::Failure)];

    pub fn label(self) -> Text {
        match self {
            Self::FirstDamage => text!("First damage", "Début de dommage"),
            Self::Failure => text!("Failure", "Ruine"),
        }
    }
}

#[derive(Clone, Serialize)]
pub(crate) struct DesignWave {
    /// At the toe; the mean, if it has a law.
    pub height_m: f64,
    /// Absent if the height is given.
    pub return_period_y: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct ReturnHeight {
    pub period_y: f64,
    pub offshore_m: f64,
    pub toe_m: f64,
}

#[derive(Serialize)]
pub(crate) struct State {
    pub damage: Damage,
    pub probabilities: Vec<Probability>,
    /// (height at the toe in metres, probability of the damage), to draw.
    #[serde(skip)]
    pub fragility: Vec<(f64, f64)>,
}

#[derive(Clone, Copy, PartialEq, Serialize)]
#[serde(tag = "basis", content = "period_y", rename_all = "snake_case")]
pub(crate) enum Over {
    DesignWave,
    Storm,
    Years(f64),
}

impl Over {
    pub fn label(self) -> Text {
        match self {
            Self::DesignWave => text!("given the design wave", "sous la houle de projet"),
            Self::Storm => text!("per storm", "par tempête"),
            Self::Years(years) => text!("over ", "sur ") + target::span(years),
        }
    }
}

#[derive(Serialize)]
pub(crate) struct Probability {
    #[serde(flatten)]
    pub over: Over,
    /// By quadrature.
    pub pf: f64,
    pub beta: f64,
    pub sampled: Confirmation,
}

#[derive(Serialize)]
pub(crate) struct Reliability {
    pub damage: Damage,
    pub reference_period: String,
    pub target_beta: Option<f64>,
    pub pf: f64,
    pub beta: f64,
}

/// The armour that just reaches the target, with its coefficients of variation unchanged.
#[derive(Serialize)]
pub(crate) struct Sizing {
    pub size_factor: f64,
    pub size_m: Option<f64>,
    pub volume_m3: Option<f64>,
    /// For an armour known by its margin: the design wave that would give it.
    pub design_height_m: Option<f64>,
    pub design_return_period_y: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct RockState {
    pub surf_similarity: f64,
    pub critical_surf_similarity: f64,
    pub h2_over_hs: f64,
    pub stability_number: f64,
    pub damage: f64,
}

struct Study {
    breakwater: Breakwater,
    kind: ArmourKind,
    states: Vec<(Damage, Resistance)>,
    /// The rank of the state that is judged.
    judged: usize,
    wave: Law,
    design_wave: DesignWave,
    life: f64,
    years: f64,
    target_beta: Option<f64>,
    seed: u64,
}

pub(super) fn read(root: Section<'_>, context: &Context) -> Result<Box<dyn Structure>, Error> {
    let study = keys::read(root, context)?;
    context.question(physics::of_keys(&study, root));
    Ok(Box::new(study))
}

impl Structure for Study {
    fn verify(&self, _: &Context) -> Result<(), Error> {
        Ok(())
    }

    fn assess(&self, context: &Context) -> Result<Outcome, Error> {
        let states = self.states.iter().map(|(damage, resistance)| self.state(*damage, resistance));
        let states: Vec<State> =
            states.collect::<Result<_, _>>().map_err(|error| context.fail(error))?;
        let ((damage, resistance), sea) = (&self.states[self.judged], &self.breakwater.sea);
        let pf = self.breakwater.probability(resistance, Basis::Years(self.years), 1.0);
        let height = |period_y| {
            Some(ReturnHeight {
                period_y,
                offshore_m: sea.offshore_height(period_y)?,
                toe_m: sea.return_height(period_y)?,
            })
        };
        let result = Assessment {
            armour: self.kind,
            sections: self.breakwater.sections,
            storms_per_y: sea.rate,
            design_wave: self.design_wave.clone(),
            return_heights: [1.0, 10.0, 30.0, 50.0, 100.0, 1000.0]
                .into_iter()
                .filter_map(height)
                .collect(),
            states,
            reliability: Reliability {
                damage: *damage,
                reference_period: target::written(self.years),
                target_beta: self.target_beta,
                pf,
                beta: normal::beta(pf),
            },
            sizing: self.target_beta.and_then(|beta| self.sizing(resistance, beta)),
            rock: self.rock_state(),
            sea_curve: (0..=50).filter_map(|k| height(10_f64.powf(f64::from(k) / 10.0))).collect(),
        };
        let samples: Vec<_> = result
            .states
            .iter()
            .flat_map(|state| &state.probabilities)
            .map(|p| &p.sampled)
            .collect();
        let checks = vec![target::agreement(&samples)];
        context.question(self.target_beta.and_then(|_| Oddity::at_floor("armour", pf)));
        Ok(Outcome {
            grounds: Grounds::Figures(Vec::from_iter(
                self.target_beta.map(|beta| Standing::exact(pf, beta)),
            )),
            headline: Some(target::headline(pf, self.target_beta, Some(self.years))),
            findings: wording::findings(self, &result),
            checks,
            summary: wording::summary(self, &result),
            assumptions: wording::assumptions(self),
            tables: vec![table(&result)],
            seed: Some(self.seed),
            baseline_digest: None,
            detail: Detail::Breakwater(Box::new(result)),
        })
    }
}

impl Study {
    fn state(
        &self,
        damage: Damage,
        resistance: &Resistance,
    ) -> Result<State, crate::reliability::Error> {
        let (breakwater, mut periods) = (&self.breakwater, vec![1.0, self.years, self.life]);
        periods.sort_by(f64::total_cmp);
        periods.dedup();
        let mut bases = vec![(Over::DesignWave, Basis::Wave(&self.wave))];
        bases.extend(breakwater.sea.rate.map(|_| (Over::Storm, Basis::Storm)));
        bases.extend(periods.into_iter().map(|years| (Over::Years(years), Basis::Years(years))));
        let probabilities = bases.into_par_iter().enumerate().map(|(rank, (over, basis))| {
            let pf = breakwater.probability(resistance, basis, 1.0);
            let sampled = Confirmation::new(
                &breakwater.problem(resistance, basis),
                pf,
                branch(self.seed, rank as u64),
            )?;
            Ok(Probability { over, pf, beta: normal::beta(pf), sampled })
        });
        let (fragility, design) =
            (|height| breakwater.fragility(resistance, height, 1.0), self.design_wave.height_m);
        let top = (3..40)
            .map(|k| 0.5 * f64::from(k) * design)
            .find(|&height| fragility(height) > 0.99)
            .unwrap_or(3.0 * design);
        let heights = (1..=120).map(|k| top * f64::from(k) / 120.0);
        Ok(State {
            damage,
            probabilities: probabilities.collect::<Result<_, _>>()?,
            fragility: heights.map(|height| (height, fragility(height))).collect(),
        })
    }

    fn sizing(&self, resistance: &Resistance, beta: f64) -> Option<Sizing> {
        let size_factor = self.breakwater.scale_for(resistance, Basis::Years(self.years), beta)?;
        let size_m = (self.kind != ArmourKind::Ratio)
            .then(|| size_factor * self.breakwater.armour.size.mean());
        let design_height_m =
            (self.kind == ArmourKind::Ratio).then_some(size_factor * self.design_wave.height_m);
        let period = |height: f64| {
            brent(
                |log: f64| self.breakwater.sea.return_height(log.exp()).unwrap_or(0.0) - height,
                -5.0,
                25.0,
                1e-9,
            )
        };
        let design_return_period_y = design_height_m.and_then(period).map(f64::exp);
        Some(Sizing {
            size_factor,
            size_m,
            volume_m3: size_m.map(|size| size.powi(3)),
            design_height_m,
            design_return_period_y,
        })
    }

    fn rock_state(&self) -> Option<RockState> {
        let (Resistance::Rock(rock, _), armour) = (&self.states[0].1, &self.breakwater.armour)
        else {
            return None;
        };
        let (height, weight) =
            (self.design_wave.height_m, armour.relative_density.mean() * armour.size.mean());
        let ([hs, h2], plunging, surging) =
            (rock.heights.of(height), rock.plunging.mean(), rock.surging.mean());
        Some(RockState {
            surf_similarity: rock.surf(hs),
            critical_surf_similarity: rock.critical_surf(plunging, surging),
            h2_over_hs: h2 / hs,
            stability_number: hs / weight,
            damage: rock.damage(height, weight, plunging, surging),
        })
    }
}

fn table(result: &Assessment) -> Table {
    let rows = result.states.iter().flat_map(|state| {
        state.probabilities.iter().map(|p| {
            let labels = [state.damage.label().en, p.over.label().en].map(Cell::Text);
            labels
                .into_iter()
                .chain(
                    [p.pf, p.beta, p.sampled.pf, p.sampled.cov.unwrap_or(f64::NAN)]
                        .map(Cell::Number),
                )
                .collect()
        })
    });
    let columns =
        ["damage", "basis", "pf", "beta", "sampled_pf", "sampled_cov"].map(str::to_owned).into();
    Table { name: "probabilities", columns, rows: rows.collect() }
}
