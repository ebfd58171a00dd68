//! `kind = "wall"`: an anchored sheet-pile wall, on elasto-plastic springs and in stages.
//!
//! The stages are solved with every law at its mean. With `[assessment]`, the anchors, the steel and
//! the passive wedge are then assessed, before and after what has been seen of the wall.

mod codes;
mod design;
mod failure;
mod keys;
mod model;
mod monitor;
mod outlook;
mod page;
mod result;
pub(crate) mod simulate;
mod study;
mod survey;
mod wording;

use std::sync::{Arc, OnceLock};

use self::design::{Criteria, Design, Evidence, Role, Variable};
use self::failure::{Case, Effort, Reliability, SYSTEM};
use self::model::free_earth::FreeEarth;
use self::monitor::Monitored;
use self::outlook::WallOutlook;
use self::result::{LimitStates, Monitoring, Probabilities, WallResult};
use self::study::Inputs;
use crate::assessment::outlook::{Alteration, Levers, Outlook};
use crate::assessment::{
    Code, Context, Doubt, Error, Grounds, Headline, LimitStatePf, Outcome, Structure,
};
use crate::config::implausible::Implausible;
use crate::config::{DisplayUnit, Section};
use crate::series::Instant;
use crate::text::{Text, text};
use crate::units::{Dimension, YEAR};

pub(crate) struct Study {
    inputs: Inputs,
    /// A scenario needs no prior.
    is_scenario: bool,
}

pub(crate) struct WallState {
    /// In seconds.
    age: f64,
    monitored: Option<Monitored>,
    /// The first evaluation, which the owner's questions start from.
    assessed: OnceLock<Option<(Case, Reliability)>>,
}

impl Structure for Study {
    const KEY: &str = "wall";
    const GLOSSARY: &str = include_str!("glossary.txt");
    const ACKNOWLEDGEABLE: &[Code] = &[
        codes::ANCHOR_LOST,
        codes::DRAINAGE_LOSS,
        codes::FORCE_FALL,
        codes::PIEZOMETERS_UNUSED,
        codes::SCOUR_OR_OVERLOAD,
        codes::SENSOR_DRIFT,
        codes::SENSOR_JUMP,
        codes::SOIL_SOFTENED,
        codes::THIN_STEEL,
        codes::UNEXPLAINED_CHANGE,
    ];

    type State = WallState;

    fn title() -> Text {
        text!("Sheet-pile wall", "Rideau de palplanches")
    }

    fn read(root: Section<'_>, context: &Context) -> Result<Self, Error> {
        Ok(Self { inputs: keys::read(root, context)?, is_scenario: false })
    }

    fn verify(&self, context: &Context) -> Result<(), Error> {
        self.inputs.sensors.iter().try_for_each(|own| own.open(context).map(drop))
    }

    fn identify(&self, context: &Context) -> Result<WallState, Error> {
        let Inputs { design, sensors, age, .. } = &self.inputs;
        let monitored = sensors
            .as_ref()
            .map(|own| monitor::follow(own, &design.at_means(), context))
            .transpose()?;
        let date = if context.is_monitored() { context.as_of()? } else { context.requested };
        let date = date.unwrap_or_else(|| Instant::from(chrono::Utc::now()));
        Ok(WallState {
            age: age.map_or(0.0, |own| own.on(date)),
            monitored,
            assessed: OnceLock::new(),
        })
    }

    fn evaluate(&self, state: &WallState, context: &Context) -> Result<Outcome, Error> {
        let (before, monitored) = (self.as_found(state), state.monitored.as_ref());
        let mut design = before.clone();
        let readings = self
            .inputs
            .readings
            .iter()
            .copied()
            .filter(|own| context.requested.is_none() || own.age <= state.age + YEAR);
        let surveyed = survey::update(&mut design, &Vec::from_iter(readings));
        context.question(surveyed.doubts);
        // Scour that is only inferred weighs on Pf, and is not drawn as if it had been sounded.
        let scour = monitored.map_or(0.0, |own| own.damage.deeper);
        let wall = before.with_bed_raised(scour).at_means();
        let (stages, profile) = result::stages(&wall);
        let mut result = WallResult {
            free_earth: FreeEarth::of(&wall),
            reliability: None,
            variables: Vec::new(),
            surveys: surveyed.zones,
            monitoring: monitored.map(|own| Monitoring {
                baseline: own.baseline,
                forces: own.forces.clone(),
                head: own.head.as_ref().map(Into::into),
                damage: (&own.damage).into(),
                plots: own.plots.clone(),
            }),
            stages,
            profile,
            wall,
        };
        context.question(wording::odd_forces(&before.evidence, &result));
        let mut findings = [wording::of_stages(&result), surveyed.findings].concat();
        findings.extend(monitored.into_iter().flat_map(|own| own.findings.clone()));
        let mut checks = monitored.map_or_else(Vec::new, |own| own.checks.clone());
        let (mut grounds, mut headline) = (Grounds::figures(None), None);

        if let Some(criteria) = self.inputs.criteria.map(|own| Criteria { age: state.age, ..own }) {
            let is_updated = design.evidence.last_stage().is_some() || !result.surveys.is_empty();
            let case = Case::new(design, criteria);
            let (updated, prior) = rayon::join(
                || case.reliability(Effort::Whole),
                || {
                    let unseen = || {
                        Case::new(
                            Design { evidence: Evidence::default(), ..before.clone() },
                            criteria,
                        )
                    };
                    (is_updated && !self.is_scenario)
                        .then(|| unseen().reliability(Effort::Whole))?
                },
            );
            result.reliability = Some(Probabilities {
                prior: if is_updated { &prior } else { &updated }.as_ref().map(LimitStates::of),
                updated: updated.as_ref().map(LimitStates::of),
                age_y: state.age / YEAR,
                surprise: updated
                    .as_ref()
                    .filter(|_| case.design.evidence.last_stage().is_some())
                    .map(|own| own.surprise),
            });
            findings.extend(wording::of_evidence(&case.design.evidence, updated.as_ref()));
            grounds = Grounds::NoFigures;
            if let Some(found) = &updated {
                let (pf, interval) =
                    (found.estimates[SYSTEM].pf, found.estimates[SYSTEM].interval());
                result.variables = result::variables(&before, &case.design, found);
                grounds = self::grounds(&case, found, scour);
                headline = Some(Headline {
                    interval,
                    ..Headline::new(pf, criteria.target_beta, Some(criteria.years))
                });
                checks.extend(wording::checks(found));
                context.question(
                    criteria.target_beta.and_then(|_| Implausible::at_floor("section", pf)),
                );
            }
            state.assessed.get_or_init(|| updated.map(|own| (case, own)));
        }
        Ok(Outcome {
            grounds,
            headline,
            findings,
            checks,
            summary: wording::summary(&result, self.inputs.criteria),
            assumptions: wording::assumptions(&result),
            settings: wording::settings(&result),
            tables: result.tables(),
            seed: self.inputs.criteria.map(|own| own.seed),
            ..Outcome::new(result)
        })
    }

    fn levers(&self) -> Levers {
        let assessed = self.inputs.criteria.map(|_| Levers {
            loads: self.inputs.levers(),
            ages: true,
            ..Levers::default()
        });
        assessed.unwrap_or_default()
    }

    fn alter(
        &mut self,
        asked: &Alteration,
        scenario: Section<'_>,
        context: &Context,
    ) -> Result<Vec<Implausible>, Error> {
        self.is_scenario = true;
        keys::alter(&mut self.inputs, asked, scenario, context).map(|()| Vec::new())
    }

    fn outlook<'a>(&'a self, state: &'a WallState) -> Option<Box<dyn Outlook + 'a>> {
        Some(Box::new(WallOutlook::new(&self.inputs, state.assessed.get()?.as_ref()?)))
    }
}

impl Study {
    /// The design with what the record shows: the measured forces, the head and any damage.
    fn as_found(&self, state: &WallState) -> Design {
        let mut design = self.inputs.design.clone();
        design
            .evidence
            .survived
            .retain(|own| self.inputs.age.is_none() || own.age <= state.age + YEAR);
        let Some((found, sensors)) = state.monitored.as_ref().zip(self.inputs.sensors.as_ref())
        else {
            return design;
        };
        design.evidence.measured.extend(
            sensors
                .stage
                .into_iter()
                .flat_map(|stage| found.forces.iter().map(move |own| own.in_stage(stage))),
        );
        design.leave_the_past();
        design.changes = design.changes.and(&found.damage);
        if let Some(head) = &found.head {
            design.state(Variable {
                key: "sensors.piezometers".into(),
                label: text!("Head across the wall", "Dénivelée entre la nappe et la mer"),
                unit: DisplayUnit { dimension: Dimension::LENGTH, factor: 1.0, symbol: "m".into() },
                law: head.law.clone(),
                role: Role::Yearly,
                slot: Arc::new(|wall| wall.head.insert(0.0)),
            });
        }
        design
    }
}

/// `scour` is the depth that was inferred from a rise of the forces, which may have another cause.
fn grounds(case: &Case, found: &Reliability, scour: f64) -> Grounds {
    let (Some(target_beta), system) = (case.criteria.target_beta, found.estimates[SYSTEM]) else {
        return Grounds::figures(None);
    };
    let [mut favourable, cautious] = system.interval().unwrap_or([system.pf; 2]);
    if scour > 0.0 {
        let without = Case::new(case.design.with_bed_raised(scour), case.criteria)
            .reliability(Effort::System);
        favourable = without.map_or(0.0, |own| own.estimates[SYSTEM].pf).min(favourable);
    }
    let limit_states = vec![LimitStatePf { pf: system.pf, favourable, cautious, target_beta }];
    Grounds::Figures {
        limit_states,
        doubts: Vec::from_iter((scour > 0.0).then_some(Doubt::Better)),
    }
}
