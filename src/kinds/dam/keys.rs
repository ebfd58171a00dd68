//! The keys of a dam's pipeline file.

use std::ops::RangeInclusive;

use super::curve::Curve;
use super::factors::{Adjustment, REQUIRED, TARGETS};
use super::fragility::Laws;
use super::outlook::Changes;
use super::statics::{Dam, Drains, Load};
use super::{CaseName, LoadCase, Monitoring, Study, section};
use crate::assessment::outlook::Alteration;
use crate::assessment::{Context, Error, Place, Repair, keys, law};
use crate::config::{ChannelName, Item, KeyError, Section, target};
use crate::text::text;
use crate::units::{DAY, Dimension, YEAR};

/// Fresh water, in N/m³.
const WATER: f64 = 9810.0;
/// A mean friction above this is an angle, not its tangent.
const HIGHEST_FRICTION: f64 = 3.0;
/// The probability of a negative cohesion that its law may have.
const MOST_NEGATIVE_COHESION: f64 = 0.01;
/// The defaults of `window` and `baseline`, in seconds.
const DEFAULT_WINDOW: f64 = 30.0 * DAY;
const DEFAULT_BASELINE: f64 = YEAR;
/// What `[adjustable]` accepts for k, for α and for the combination factor ϕ.
const K_RANGE: RangeInclusive<f64> = 0.0..=6.0;
const ALPHA_RANGE: RangeInclusive<f64> = 0.0..=1.0;
const COMBINATION_RANGE: RangeInclusive<f64> = 0.1..=2.0;

fn length(item: Item<'_>) -> Result<f64, KeyError> {
    item.quantity(Dimension::LENGTH)
}

fn point(item: Item<'_>) -> Result<[f64; 2], KeyError> {
    match item.list()[..] {
        [x, z] => Ok([length(x)?, length(z)?]),
        _ => Err(item.error(
            "a point has two coordinates",
            "write [\"3 m\", \"18 m\"]: x downstream, then the level",
        )),
    }
}

fn within(item: Item<'_>, range: RangeInclusive<f64>) -> Result<f64, KeyError> {
    let remedy = format!("write one from {} to {}", range.start(), range.end());
    item.number_within(range, "this value is out of range", remedy)
}

pub(super) fn read(root: Section<'_>, context: &Context) -> Result<Study, Error> {
    let assessment = root.optional("assessment", Item::section)?;
    let get = |key| assessment.and_then(|section| section.get(key));
    let years = get("reference_period").map_or(Ok(1.0), target::years)?;
    context.set_reference_period(years * YEAR);
    let (water, foundation) =
        (root.require("water")?.section()?, root.require("foundation")?.section()?);
    let mut dam = body(root, water)?;
    let mut monitored = None;
    if let Some(section) = root.optional("drains", Item::section)? {
        let position = under_base(section.require("position")?, &dam)?;
        let watched = section.optional("monitoring", Item::section)?;
        let given = if watched.is_some() {
            section.get("efficiency")
        } else {
            Some(section.require("efficiency")?)
        };
        let given = given.map(|item| within(item, 0.0..=1.0)).transpose()?;
        dam.drains = Some(Drains { position, efficiency: Curve::constant(given.unwrap_or(0.0)) });
        monitored =
            watched.map(|section| monitoring(root, section, &dam, given, context)).transpose()?;
    }
    let laws = laws(water, foundation, context)?;
    let what = text!("the crest", "la crête");
    law::test_bound(water.require("reservoir")?, dam.section.crest_level(), what, context);
    let required =
        foundation.optional("strength", |item| item.choice(&REQUIRED))?.unwrap_or(REQUIRED[0].1);
    let usual = water.optional("usual_level", length)?.unwrap_or(laws.reservoir().mean());
    let (base, crest) = (dam.section.base_level(), dam.section.crest_level());
    for level in [usual, laws.reservoir().mean()] {
        if level > crest + dam.section.height()
            || dam.thrust(level) <= 0.0
            || level < base - dam.section.height()
        {
            let cause = format!(
                "a reservoir at {level:.2} m does not suit a section from {base} to {crest} m, or pushes nothing downstream"
            );
            return Err(water.error(cause, "give levels in the datum of the section, with the higher water on the side of low x").into());
        }
    }
    let mut cases =
        vec![LoadCase { name: CaseName::Usual, level: usual, required_factor: required.usual }];
    for (name, key, required_factor) in [
        (CaseName::Unusual, "unusual_level", required.unusual),
        (CaseName::Extreme, "extreme_level", required.extreme),
    ] {
        cases.extend(water.optional(key, length)?.map(|level| LoadCase {
            name,
            level,
            required_factor,
        }));
    }
    let name = |(number, table): (usize, Section<'_>)| {
        Ok(table
            .optional("name", Item::text)?
            .map_or_else(|| format!("load {number}"), str::to_owned))
    };
    Ok(Study {
        load_names: (1..).zip(root.sections("load")?).map(name).collect::<Result<_, KeyError>>()?,
        changes: Changes::default(),
        dam,
        laws,
        cases,
        levels: get("levels")
            .into_iter()
            .flat_map(Item::list)
            .map(length)
            .collect::<Result<_, _>>()?,
        adjustment: root
            .optional("adjustable", |item| adjustment(item.section()?))?
            .unwrap_or_default(),
        monitoring: monitored,
        years,
        target_beta: assessment.map_or(Ok(None), |section| target_beta(section, years))?,
        seed: target::seed(assessment)?,
    })
}

fn body(root: Section<'_>, water: Section<'_>) -> Result<Dam, KeyError> {
    let table = root.require("section")?.section()?;
    let item = table.require("points")?;
    let points = item.list().into_iter().map(point).collect::<Result<_, _>>()?;
    let section = section::Section::new(points).map_err(|error| {
        item.error(
            error,
            "list the corners in order round the outline; a sloping base is not handled",
        )
    })?;
    let tailwater = |item| match length(item)? {
        level if level < section.crest_level() => Ok(level),
        _ => Err(item.error(
            "the tailwater is not below the crest",
            "give its level in the datum of the section",
        )),
    };
    Ok(Dam {
        concrete: table.require("unit_weight")?.positive(Dimension::UNIT_WEIGHT)?,
        water: water
            .optional("unit_weight", |item| item.positive(Dimension::UNIT_WEIGHT))?
            .unwrap_or(WATER),
        tailwater: water.optional("tailwater", tailwater)?.unwrap_or(section.base_level()),
        drains: None,
        loads: root.sections("load")?.into_iter().map(load).collect::<Result<_, _>>()?,
        section,
    })
}

fn load(table: Section<'_>) -> Result<Load, KeyError> {
    let force = |key| table.optional(key, |item| item.quantity(Dimension::STIFFNESS));
    match (force("downstream")?, force("downwards")?) {
        (None, None) => {
            Err(table.error("this load has no force", "add `downstream` or `downwards`, in kN/m"))
        }
        (x, z) => Ok(Load {
            at: point(table.require("at")?)?,
            downstream: x.unwrap_or(0.0),
            downwards: z.unwrap_or(0.0),
        }),
    }
}

/// Makes the study that of a scenario, which may add loads and state the drains' efficiency.
pub(super) fn alter(
    study: &mut Study,
    asked: &Alteration,
    scenario: Section<'_>,
) -> Result<(), KeyError> {
    for table in scenario.sections("load")? {
        table.optional("name", Item::text)?;
        study.dam.loads.push(load(table)?);
    }
    let stated = study.dam.drains.and_then(|_| scenario.get("drain_efficiency"));
    let efficiency = stated.map(|item| within(item, 0.0..=1.0)).transpose()?;
    study.changes = Changes { asked: asked.clone(), efficiency };
    study.laws = study.laws.over(1.0, asked.sea_rise).unwrap_or_else(|| study.laws.clone());
    study.cases.iter_mut().for_each(|case| case.level += asked.sea_rise);
    Ok(())
}

/// The `[drains.monitoring]` table, and the `[[repair]]` tables.
fn monitoring(
    root: Section<'_>,
    section: Section<'_>,
    dam: &Dam,
    design: Option<f64>,
    context: &Context,
) -> Result<Monitoring, KeyError> {
    let piezometer = ChannelName::read(section.require("piezometer")?)?;
    context.set_sensors(vec![piezometer.clone()]);
    let duration =
        |key, default| section.get(key).map_or(Ok(default), |item| item.positive(Dimension::TIME));
    Ok(Monitoring {
        repairs: root
            .sections("repair")?
            .into_iter()
            .map(|own| repair(own, &piezometer.name))
            .collect::<Result<_, _>>()?,
        piezometer,
        reservoir: ChannelName::read(section.require("reservoir")?)?,
        tailwater: section.optional("tailwater", ChannelName::read)?,
        position: under_base(section.require("position")?, dam)?,
        elevation: section.optional("elevation", |item| item.quantity(Dimension::LENGTH))?,
        window: duration("window", DEFAULT_WINDOW)?,
        baseline: duration("baseline", DEFAULT_BASELINE)?,
        design,
    })
}

fn repair(section: Section<'_>, piezometer: &str) -> Result<Repair, KeyError> {
    let channel = section.optional("channel", |item| keys::channel(item, &[piezometer]))?;
    if section.optional("drains", Item::boolean)?.unwrap_or(false) == channel.is_some() {
        let remedy = format!("give either drains = true or channel = \"{piezometer}\"");
        return Err(
            section.error("a repair bears either on the drains or on the piezometer", remedy)
        );
    }
    Ok(Repair { place: Place { rods: None, channel }, note: keys::note(section)? })
}

/// A distance from the heel.
fn under_base(item: Item<'_>, dam: &Dam) -> Result<f64, KeyError> {
    let (distance, width) = (length(item)?, dam.section.width());
    let inside = (distance > 0.0 && distance < width).then_some(distance);
    inside.ok_or_else(|| {
        item.error(
            "this is not under the base",
            format!("give the distance from the heel, between 0 and {width} m"),
        )
    })
}

fn laws(water: Section<'_>, foundation: Section<'_>, context: &Context) -> Result<Laws, Error> {
    let item = water.require("reservoir")?;
    let reservoir = law::read_maximum(item, Dimension::LENGTH, context)?;
    if !reservoir.sd().is_finite() {
        return Err(item
            .error(
                "this law's tail is too heavy for a water level",
                "choose another law, or truncate it",
            )
            .into());
    }
    let item = foundation.require("friction")?;
    let friction = law::read_positive(item, Dimension::NONE, context)?;
    if friction.mean() > HIGHEST_FRICTION
        || !matches!(&law::display_unit(item, context)?.symbol[..], "" | "%")
    {
        return Err(item
            .error("the friction is tan φ, not the angle", "write 0.8 for 38.7°")
            .into());
    }
    let item = foundation.require("cohesion")?;
    let cohesion = law::read(item, Dimension::PRESSURE, context)?;
    if cohesion.best().cdf(-f64::MIN_POSITIVE) > MOST_NEGATIVE_COHESION {
        return Err(item
            .error(
                "this cohesion is too often negative",
                "use a lognormal law, or truncate = { min = \"0 kPa\" }",
            )
            .into());
    }
    let correlation = foundation.get("correlation");
    Ok(Laws::new(reservoir, friction, cohesion, correlation.map(Item::number).transpose()?)
        .map_err(|error| {
            correlation
                .map_or(foundation.place(), Item::place)
                .error(error, "correct the correlation of friction and cohesion, or remove it")
        })?)
}

fn target_beta(section: Section<'_>, years: f64) -> Result<Option<f64>, KeyError> {
    match (target::read(section, years)?, section.get("knowledge")) {
        (Some(_), Some(item)) => {
            Err(item
                .error("the target is given twice", "keep `knowledge` and `failure`, or the other"))
        }
        (None, Some(item)) => {
            let targets = item.choice(&TARGETS)?;
            let by_failure = [("slow", targets.slow), ("brittle", targets.brittle)];
            section.require("failure")?.choice(&by_failure).map(Some)
        }
        (given, None) => Ok(given),
    }
}

fn adjustment(section: Section<'_>) -> Result<Adjustment, KeyError> {
    let usual = Adjustment::default();
    let value =
        |key, range, default| section.get(key).map_or(Ok(default), |item| within(item, range));
    Ok(Adjustment {
        k_resistance: value("k_resistance", K_RANGE, usual.k_resistance)?,
        k_load: value("k_load", K_RANGE, usual.k_load)?,
        alpha_resistance: value("alpha_resistance", ALPHA_RANGE, usual.alpha_resistance)?,
        alpha_load: value("alpha_load", ALPHA_RANGE, usual.alpha_load)?,
        combination: value("combination", COMBINATION_RANGE, usual.combination)?,
        normal: section
            .optional("laws", |item| item.choice(&[("lognormal", false), ("normal", true)]))?
            .unwrap_or(usual.normal),
    })
}
