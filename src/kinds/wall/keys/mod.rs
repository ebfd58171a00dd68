//! The keys of a wall's pipeline file.

mod sensors;
mod stages;
mod structure;
mod survey;
mod values;

use self::values::{self as of, Reader};
use super::design::{Criteria, Design, Role};
use super::model::{BACK, Wall};
use super::study::{Age, Inputs};
use crate::assessment::outlook::Alteration;
use crate::assessment::{Context, Error};
use crate::config::implausible::Implausible;
use crate::config::{Item, Section, target};
use crate::text::{Text, text};
use crate::units::YEAR;

/// Of the water, unless the file says, in N/m³.
const WATER: f64 = 10e3;

pub(super) fn read(root: Section<'_>, context: &Context) -> Result<Inputs, Error> {
    let assessment = root.optional("assessment", Item::section)?;
    let get = |key| assessment.and_then(|own| own.get(key));
    let years = get("reference_period").map_or(Ok(1.0), target::years)?;
    context.set_reference_period(years * YEAR);
    context.use_annual_laws();
    context.question(target::short_period(years));
    let (table, is_assessed) = (root.require("wall")?.section()?, assessment.is_some());
    let age = match (get("age"), table.get("built")) {
        (Some(item), Some(_)) => {
            return Err(item
                .error("the age is given twice", "keep this, or `built` in [wall]")
                .into());
        }
        (Some(item), None) => Some(Age::Stated(of::AGE.fixed(item)?)),
        (None, built) => built.map(Item::instant).transpose()?.map(Age::Since),
    };
    let needs_assessment =
        ["scenario", "forecast", "survey"].into_iter().find_map(|key| root.get(key));
    match (assessment, needs_assessment) {
        (None, Some(item)) => {
            return Err(item
                .error(
                    "this bears on a probability of failure, and none is asked for",
                    "add an [assessment] table",
                )
                .into());
        }
        (Some(table), _) if age.is_none() && root.get("corrosion").is_some() => {
            return Err(table
                .error(
                    "the wall corrodes, and its age is not given",
                    "add age = \"50 y\" here, or built = 1975-01-01 to [wall]",
                )
                .into());
        }
        _ => {}
    }

    let wall = Wall { water_weight: WATER, model_errors: [1.0; 3], ..Wall::default() };
    let mut design = Design {
        wall,
        variables: Vec::new(),
        evidence: Default::default(),
        changes: Default::default(),
    };
    let reader =
        &mut Reader { design: &mut design, context, role: Role::Lasting, owner: Text::default() };
    reader.enter("wall", None);
    reader.read(table.require("top")?, of::LEVEL, |wall| &mut wall.top)?;
    reader
        .optional((table, "water_unit_weight"), of::WATER_WEIGHT, |wall| &mut wall.water_weight)?;
    structure::sections(reader, root, is_assessed)?;
    structure::layers(reader, root)?;
    let spacings = structure::anchors(reader, root, is_assessed)?;
    structure::zones(reader, root)?;
    stages::read(reader, root, is_assessed, age.and_then(Age::stated))?;
    let sensors =
        root.optional("sensors", |item| sensors::read(reader, root, item.section()?, &spacings))?;
    let criteria = assessment.map(|table| criteria(reader, table, years)).transpose()?;
    let mut readings = Vec::new();
    for table in root.sections("survey")? {
        readings.extend(survey::read(table, &design.wall, age, context)?);
    }
    Ok(Inputs { design, criteria, age, readings, sensors })
}

fn criteria(reader: &mut Reader<'_>, table: Section<'_>, years: f64) -> Result<Criteria, Error> {
    let owners =
        [text!("Anchors", "Tirants"), text!("Bending", "Flexion"), text!("Passive wedge", "Butée")];
    match table.get("model_error") {
        Some(item) => {
            for (mode, owner) in owners.into_iter().enumerate() {
                (reader.owner, reader.role) = (owner, Role::Strength);
                reader.read(item, of::MODEL_ERROR, move |wall| &mut wall.model_errors[mode])?;
                // Each limit state draws its own.
                let own = reader.design.variables.iter_mut().filter(|own| own.key == item.full_key());
                own.for_each(|own| own.key += [".anchor", ".bending", ".passive"][mode]);
            }
        }
        None => reader.context.question([Implausible::stated(
            "assessment",
            text!(
                "It has no `model_error`, so the calculation is taken as exact. A lognormal law of mean 1 with a coefficient of variation of 0.1 is usual.",
                "Sans `model_error`, le calcul est tenu pour exact. Une loi log-normale de moyenne 1 et de coefficient de variation 0.1 est usuelle."
            ),
        )]),
    }
    Ok(Criteria {
        age: 0.0,
        years,
        target_beta: target::read(table, years)?,
        seed: target::seed(Some(table))?,
    })
}

/// Makes the design that of a scenario, which may also dredge and state another surcharge.
pub(super) fn alter(
    inputs: &mut Inputs,
    asked: &Alteration,
    scenario: Section<'_>,
    context: &Context,
) -> Result<(), Error> {
    inputs.design.changes = inputs.changes(asked);
    let design = &mut inputs.design;
    design.changes.deeper =
        scenario.optional("dredge", |item| of::DEPTH.fixed(item))?.unwrap_or(0.0);
    if let Some(item) = scenario.get("surcharge") {
        design.leave_the_past();
        if inputs
            .sensors
            .as_ref()
            .is_some_and(|own| own.stage == Some(design.wall.stages.len() - 1))
        {
            design.repeat_last_stage();
        }
        let last = design.wall.stages.len() - 1;
        design
            .variables
            .retain(|own| own.role != Role::Yearly || !own.key.ends_with("back.surcharge"));
        let mut reader =
            Reader { design, context, role: Role::Yearly, owner: text!("Scenario", "Scénario") };
        reader
            .read(item, of::SURCHARGE, move |wall| &mut wall.stages[last].sides[BACK].surcharge)?;
    }
    Ok(())
}
