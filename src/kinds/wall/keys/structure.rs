//! The steel and the soil: `[[section]]`, `[[layer]]`, `[[anchor]]` and `[[corrosion]]`.

use super::values::{self as of, Reader, tables};
use crate::assessment::Error;
use crate::config::{Item, Section};
use crate::kinds::wall::design::Role;
use crate::kinds::wall::model::{self, Anchor, BACK, FRONT, Layer, Wall, Zone};
use crate::text::text;

const MOST_SECTIONS: usize = 12;
const MOST_LAYERS: usize = 60;
const MOST_ANCHORS: usize = 10;
const MOST_ZONES: usize = 12;
/// The shortest wall and the longest, in metres.
const LENGTHS: [f64; 2] = [0.5, 100.0];

/// Refuses a `level` above the wall's top or below its toe.
pub(super) fn require_on_wall(wall: &Wall, item: Item<'_>, level: f64) -> Result<(), Error> {
    let (top, toe) = (wall.top, wall.toe());
    if (toe - 1e-9..=top + 1e-9).contains(&level) {
        return Ok(());
    }
    let cause = format!("this is off the wall, which runs from {top} m down to {toe} m");
    Err(item.error(cause, "give a level in the wall's datum, not a depth: levels go up").into())
}

/// A strength is needed only if the wall `is_assessed`.
fn strength<'a>(
    table: Section<'a>,
    key: &str,
    is_assessed: bool,
) -> Result<Option<Item<'a>>, Error> {
    Ok(if is_assessed { Some(table.require(key)?) } else { table.get(key) })
}

pub(super) fn sections(
    reader: &mut Reader<'_>,
    root: Section<'_>,
    is_assessed: bool,
) -> Result<(), Error> {
    let all = tables(root, "section", [1, MOST_SECTIONS])?;
    for (rank, &table) in all.iter().enumerate() {
        reader.enter("section", Some(rank));
        let (top, above) = (reader.wall().top, reader.wall().toe());
        reader.wall().sections.push(model::Section { width_share: 1.0, ..Default::default() });
        let item = table.require("bottom")?;
        let bottom = reader.read(item, of::LEVEL, move |wall| &mut wall.sections[rank].bottom)?;
        if bottom >= above {
            let cause = format!("this is not below {above} m, where the section starts");
            return Err(item
                .error(cause, "list the sections downward, by level and not by depth")
                .into());
        } else if top - bottom > LENGTHS[1] || rank + 1 == all.len() && top - bottom < LENGTHS[0] {
            let cause = format!("a wall is from {} to {} m long", LENGTHS[0], LENGTHS[1]);
            return Err(item.error(cause, "check the unit, and the wall's `top`").into());
        }
        let item = table.require("bending_stiffness")?;
        reader.read(item, of::BENDING_STIFFNESS, move |wall| {
            &mut wall.sections[rank].bending_stiffness
        })?;
        let share = reader.optional((table, "width_share"), of::SHARE, move |wall| {
            &mut wall.sections[rank].width_share
        })?;
        if share == Some(0.0) {
            return Err(table
                .require("width_share")?
                .error("nothing would act on this section", "end the wall above it")
                .into());
        }
        reader.role = Role::Strength;
        if let Some(item) = strength(table, "modulus", is_assessed)? {
            reader.read(item, of::MODULUS, move |wall| &mut wall.sections[rank].modulus)?;
        }
        if let Some(item) = strength(table, "yield_strength", is_assessed)? {
            reader.read(item, of::YIELD_STRENGTH, move |wall| {
                &mut wall.sections[rank].yield_strength
            })?;
        }
        if let Some(item) =
            strength(table, "thickness", is_assessed && root.get("corrosion").is_some())?
        {
            reader.read(item, of::THICKNESS, move |wall| &mut wall.sections[rank].thickness)?;
        }
    }
    Ok(())
}

pub(super) fn layers(reader: &mut Reader<'_>, root: Section<'_>) -> Result<(), Error> {
    let all = tables(root, "layer", [1, MOST_LAYERS])?;
    for (rank, &table) in all.iter().enumerate() {
        reader.enter("layer", Some(rank));
        let sides = table.optional("side", |item| {
            item.choice(&[("back", [true, false]), ("front", [false, true])])
        })?;
        let sides = sides.unwrap_or([true; 2]);
        let earlier = reader
            .wall()
            .layers
            .iter()
            .filter(|own| own.sides[BACK] && sides[BACK] || own.sides[FRONT] && sides[FRONT]);
        let above = earlier.map(|own| own.top).fold(f64::INFINITY, f64::min);
        reader.wall().layers.push(Layer { sides, ..Layer::default() });
        let item = table.require("top")?;
        if reader.read(item, of::LEVEL, move |wall| &mut wall.layers[rank].top)? >= above {
            let cause =
                format!("this layer is not below the one before, whose top is at {above} m");
            let remedy = "list the layers downward, by level and not by depth; one that lies on one side only takes side = \"back\" or \"front\"";
            return Err(item.error(cause, remedy).into());
        }
        let dry = reader.read(table.require("unit_weight")?, of::UNIT_WEIGHT, move |wall| {
            &mut wall.layers[rank].unit_weight
        })?;
        let item = table.require("saturated_unit_weight")?;
        if reader
            .read(item, of::UNIT_WEIGHT, move |wall| &mut wall.layers[rank].saturated_unit_weight)?
            < dry
        {
            item.question(text!(
                "It is less than the weight above the water. Is it the submerged weight?",
                "Il est inférieur au poids hors d'eau. S'agit-il du poids déjaugé ?"
            ));
        }
        reader.optional((table, "cohesion"), of::COHESION, move |wall| {
            &mut wall.layers[rank].cohesion
        })?;
        reader.read(table.require("subgrade")?, of::SUBGRADE, move |wall| {
            &mut wall.layers[rank].subgrade
        })?;
        reader.optional((table, "subgrade_bottom"), of::SUBGRADE, move |wall| {
            wall.layers[rank].subgrade_bottom.insert(0.0)
        })?;
        friction(reader, table, rank)?;
    }
    for (side, name) in [(BACK, "back"), (FRONT, "front")] {
        if reader.wall().layers_on(side).next().is_none() {
            return Err(all[0]
                .error(format!("no layer lies on the {name}"), "add one, or remove `side`")
                .into());
        }
    }
    Ok(())
}

/// The angles, or the coefficients in their place.
fn friction(reader: &mut Reader<'_>, table: Section<'_>, rank: usize) -> Result<(), Error> {
    let mut stated = [None; 3];
    for (which, key) in ["ka", "k0", "kp"].into_iter().enumerate() {
        stated[which] = reader.optional((table, key), of::COEFFICIENT, move |wall| {
            wall.layers[rank].coefficients[which].insert(0.0)
        })?;
    }
    if let [Some(active), _, Some(passive)] = stated
        && passive < active
    {
        return Err(table.require("kp")?.error("this is less than `ka`", "swap the two").into());
    }
    if stated.iter().all(Option::is_some) {
        return table.get("friction").map_or(Ok(()), |item| {
            Err(item
                .error(
                    "`ka`, `k0` and `kp` leave nothing to this angle",
                    "keep the angle, or the coefficients",
                )
                .into())
        });
    }
    let angle = reader.read(table.require("friction")?, of::FRICTION, move |wall| {
        &mut wall.layers[rank].friction
    })?;
    match (table.get("wall_friction"), table.get("wall_friction_ratio")) {
        (Some(_), Some(item)) => {
            return Err(item
                .error("the wall friction is given twice", "keep `wall_friction` or its ratio")
                .into());
        }
        (Some(item), None) => {
            if reader.read(item, of::FRICTION, move |wall| &mut wall.layers[rank].wall_friction)?
                > angle * (1.0 + 1e-9)
            {
                return Err(item
                    .error(
                        "this is more than the soil's own friction",
                        "write δ ≤ φ; two thirds of φ is usual",
                    )
                    .into());
            }
        }
        (None, Some(item)) => drop(
            reader.read(item, of::SHARE, move |wall| &mut wall.layers[rank].wall_friction_ratio)?,
        ),
        (None, None) => {}
    }
    Ok(())
}

/// Gives the spacing of each row, where it is stated.
pub(super) fn anchors(
    reader: &mut Reader<'_>,
    root: Section<'_>,
    is_assessed: bool,
) -> Result<Vec<Option<f64>>, Error> {
    let stages = root.sections("stage")?.len().max(1) as u64;
    let mut spacings = Vec::new();
    for (rank, table) in tables(root, "anchor", [0, MOST_ANCHORS])?.into_iter().enumerate() {
        reader.enter("anchor", Some(rank));
        let first_stage =
            table.optional("from_stage", |item| item.whole(1..=stages))?.unwrap_or(1) as usize - 1;
        reader.wall().anchors.push(Anchor { first_stage, ..Anchor::default() });
        let item = table.require("level")?;
        let level = reader.read(item, of::LEVEL, move |wall| &mut wall.anchors[rank].level)?;
        require_on_wall(reader.wall(), item, level)?;
        reader.read(table.require("stiffness")?, of::ANCHOR_STIFFNESS, move |wall| {
            &mut wall.anchors[rank].stiffness
        })?;
        reader.optional((table, "inclination"), of::INCLINATION, move |wall| {
            &mut wall.anchors[rank].inclination
        })?;
        let prestress = reader.optional((table, "prestress"), of::PRESTRESS, move |wall| {
            wall.anchors[rank].prestress.insert(0.0)
        })?;
        if is_assessed && prestress.is_some() && first_stage + 1 == stages as usize {
            let cause = "a prestress is held throughout its stage, so this anchor would never feel the loads to come";
            return Err(table
                .require("prestress")?
                .error(cause, "add a last stage after the one that places it")
                .into());
        }
        reader.role = Role::Strength;
        if let Some(item) = strength(table, "yield", is_assessed)? {
            let capacity = reader.read(item, of::ANCHOR_FORCE, move |wall| {
                wall.anchors[rank].capacity.insert(0.0)
            })?;
            if prestress.is_some_and(|own| own > capacity) {
                return Err(item
                    .error(
                        "this is less than the `prestress`",
                        "check both: each is for a metre of wall",
                    )
                    .into());
            }
        }
        spacings.push(table.optional("spacing", |item| of::SPACING.fixed(item))?);
    }
    Ok(spacings)
}

pub(super) fn zones(reader: &mut Reader<'_>, root: Section<'_>) -> Result<(), Error> {
    for (rank, table) in tables(root, "corrosion", [0, MOST_ZONES])?.into_iter().enumerate() {
        reader.enter("corrosion", Some(rank));
        reader.wall().zones.push(Zone::default());
        let top =
            reader.read(table.require("top")?, of::LEVEL, move |wall| &mut wall.zones[rank].top)?;
        let item = table.require("bottom")?;
        let bottom = reader.read(item, of::LEVEL, move |wall| &mut wall.zones[rank].bottom)?;
        let wall = reader.wall();
        if bottom >= top {
            return Err(item
                .error(
                    "this is not below the zone's `top`",
                    "give levels, not depths: levels go up",
                )
                .into());
        } else if bottom >= wall.top || top <= wall.toe() {
            require_on_wall(wall, item, bottom + if bottom >= wall.top { 1e-6 } else { 0.0 })?;
        } else if let Some(other) =
            wall.zones[..rank].iter().position(|own| own.bottom < top && bottom < own.top)
        {
            let cause = format!("this zone overlaps zone {}", other + 1);
            return Err(table
                .error(cause, "give each level one rate, for both faces together")
                .into());
        }
        reader.role = Role::Corrosion(rank);
        reader.read(table.require("rate")?, of::RATE, move |wall| &mut wall.zones[rank].rate)?;
    }
    Ok(())
}
