//! `[[stage]]`: the ground, the water and the loads, and what was seen of the wall then.

use super::structure::require_on_wall;
use super::values::{self as of, Reader, tables, words};
use crate::assessment::Error;
use crate::config::{Item, Section};
use crate::kinds::wall::design::{Measurement, Role, Survival};
use crate::kinds::wall::model::{BACK, FRONT, Stage};
use crate::text::{Text, text};

/// The most stages: of a wall that is only solved, and of one that is assessed.
const MOST_STAGES: [usize; 2] = [1000, 30];
/// Of heads, of line loads and of measurements, in one stage.
const MOST_ENTRIES: usize = 50;
/// A law leans upward if its upper tail is so many times as long as its lower one.
const SKEWED: f64 = 1.3;
/// A measurement is refused if its error is a smaller share of it.
const FINEST: f64 = 1e-3;

/// `age` is the wall's today, if the file states it.
pub(super) fn read(
    reader: &mut Reader<'_>,
    root: Section<'_>,
    is_assessed: bool,
    age: Option<f64>,
) -> Result<(), Error> {
    let all = tables(root, "stage", [1, MOST_STAGES[usize::from(is_assessed)]])?;
    for (rank, &table) in all.iter().enumerate() {
        let role = if rank + 1 == all.len() { Role::Yearly } else { Role::Lasting };
        reader.wall().stages.push(Stage::default());
        for (side, key) in [(BACK, "back"), (FRONT, "front")] {
            reader.enter("stage", Some(rank));
            (reader.owner, reader.role) =
                (reader.owner.clone() + Text::verbatim(", ") + words(key), role);
            let own = if rank == 0 { Some(table.require(key)?) } else { table.get(key) };
            reader.wall().stages[rank].sides[side].carries_over = [true; 2];
            reader.wall().carry_over();
            own.map(|item| self::side(reader, item.section()?, rank, side)).transpose()?;
        }
        reader.enter("stage", Some(rank));
        reader.role = role;
        for (load, own) in tables(table, "line_loads", [0, MOST_ENTRIES])?.into_iter().enumerate() {
            reader.wall().stages[rank].line_loads.push([0.0; 2]);
            let item = own.require("level")?;
            let level = reader
                .read(item, of::LEVEL, move |wall| &mut wall.stages[rank].line_loads[load][0])?;
            require_on_wall(reader.wall(), item, level)?;
            reader.read(own.require("force")?, of::LINE_LOAD, move |wall| {
                &mut wall.stages[rank].line_loads[load][1]
            })?;
        }
        evidence(reader, table, rank, age)?;
    }
    Ok(())
}

fn side(
    reader: &mut Reader<'_>,
    table: Section<'_>,
    stage: usize,
    side: usize,
) -> Result<(), Error> {
    let get = |key| if stage == 0 { table.require(key).map(Some) } else { Ok(table.get(key)) };
    let (ground, water) = (get("ground")?, get("water")?);
    reader.wall().stages[stage].sides[side].carries_over = [ground.is_none(), water.is_none()];
    if let Some(item) = ground {
        let level =
            reader.read(item, of::LEVEL, move |wall| &mut wall.stages[stage].sides[side].ground)?;
        let top = reader.wall().layers_on(side).next().map_or(level, |own| own.1.top);
        if level > top {
            let cause =
                format!("there is no soil at this level: the first layer starts at {top} m");
            return Err(item
                .error(cause, "raise that layer's `top`, or give a level and not a depth")
                .into());
        }
    }
    if let Some(item) = water {
        let level =
            reader.read(item, of::LEVEL, move |wall| &mut wall.stages[stage].sides[side].water)?;
        let wall = reader.wall();
        if level > wall.top.max(wall.stages[stage].sides[BACK].ground) + 1.0 {
            item.question(text!(
                "This water stands well above the wall. Is it a depth, or in another datum?",
                "Cette eau dépasse nettement le rideau. S'agit-il d'une profondeur, ou d'un autre repère ?"
            ));
        }
    }
    for item in [ground, water]
        .into_iter()
        .flatten()
        .filter(|_| side == FRONT && reader.role == Role::Yearly)
    {
        let law = reader
            .design
            .variables
            .iter()
            .find(|own| own.key == item.full_key())
            .map(|own| &own.law);
        let [low, middle, high] =
            [-3.0, 0.0, 3.0].map(|u| law.map_or(0.0, |own| own.at_standard(u)));
        if high - middle > SKEWED * (middle - low) {
            item.question(text!(
                "This is a law of maxima, with its long tail upward, where a low level is what harms the wall. Use a normal law whose low tail is that of the yearly minima.",
                "C'est une loi de maximums, à longue queue vers le haut, alors qu'un niveau bas est défavorable. Prendre une loi normale dont la queue basse est celle des minimums annuels."
            ));
        }
    }
    reader.optional((table, "surcharge"), of::SURCHARGE, move |wall| {
        &mut wall.stages[stage].sides[side].surcharge
    })?;
    let mut above = reader.wall().stages[stage].sides[side].water;
    for (rank, own) in tables(table, "heads", [0, MOST_ENTRIES])?.into_iter().enumerate() {
        reader.wall().stages[stage].sides[side].heads.push([0.0; 2]);
        let item = own.require("level")?;
        let level = reader.read(item, of::LEVEL, move |wall| {
            &mut wall.stages[stage].sides[side].heads[rank][0]
        })?;
        if level >= above {
            let cause = format!("this is not below {above} m");
            return Err(item
                .error(cause, "list the heads downward, from under the `water`")
                .into());
        }
        above = level;
        reader.read(own.require("head")?, of::LEVEL, move |wall| {
            &mut wall.stages[stage].sides[side].heads[rank][1]
        })?;
    }
    Ok(())
}

/// Refuses what was seen in a stage whose loads are those of the years to come.
pub(super) fn require_past(reader: &Reader<'_>, item: Item<'_>, stage: usize) -> Result<(), Error> {
    let design = &reader.design;
    if stage + 1 < design.wall.stages.len()
        || design.variables.iter().all(|own| own.role != Role::Yearly)
    {
        return Ok(());
    }
    let cause =
        "the laws of the last stage are the extremes of the years to come, which nobody has seen";
    Err(item.error(cause, "add a stage before it, with the loads of that time").into())
}

/// The rank of the row of anchors that an item names, which must be there in that `stage`.
pub(super) fn anchor(reader: &Reader<'_>, item: Item<'_>, stage: usize) -> Result<usize, Error> {
    let anchors = &reader.design.wall.anchors;
    let number = item.number()?;
    match anchors.get((number as usize).wrapping_sub(1)).filter(|_| number.fract() == 0.0) {
        Some(own) if own.first_stage <= stage => Ok(number as usize - 1),
        Some(own) => {
            let cause = format!("this anchor is placed only in stage {}", own.first_stage + 1);
            Err(item.error(cause, "measure it in a later stage").into())
        }
        None => {
            let remedy = format!(
                "the [[anchor]] tables are numbered from 1, and there are {}",
                anchors.len()
            );
            Err(item.error(format!("there is no anchor {number}"), remedy).into())
        }
    }
}

/// An age of the wall, which is no more than `today`'s.
pub(super) fn past_age(item: Item<'_>, today: Option<f64>) -> Result<f64, Error> {
    match of::AGE.fixed(item)? {
        age if today.is_none_or(|today| age <= today) => Ok(age),
        _ => Err(item
            .error("the wall is not so old yet", "correct this, or the `age` of [assessment]")
            .into()),
    }
}

fn evidence(
    reader: &mut Reader<'_>,
    table: Section<'_>,
    stage: usize,
    today: Option<f64>,
) -> Result<(), Error> {
    for own in tables(table, "measured", [0, MOST_ENTRIES])? {
        let anchor = anchor(reader, own.require("anchor")?, stage)?;
        let (force, item) = (of::ANCHOR_FORCE.fixed(own.require("force")?)?, own.require("sd")?);
        let sd = of::PRESTRESS.fixed(item)?;
        if sd <= FINEST * force {
            return Err(item
                .error("no force is measured so closely", "a few per cent of it is usual")
                .into());
        }
        require_past(reader, table.require("measured")?, stage)?;
        reader.design.evidence.measured.push(Measurement { stage, anchor, force, sd });
    }
    if let Some(item) = table.get("survived_at_age") {
        require_past(reader, item, stage)?;
        reader.design.evidence.survived.push(Survival { stage, age: past_age(item, today)? });
    }
    Ok(())
}
