//! The keys of a quay: its sensors, its tides, its periods and its criteria.

mod deck;
mod loads;

use super::deck::Deck;
use super::loads::{Dependence, Load};
use super::model::{Baseline, Criteria, Gauge, LoadModel, Quay, Sensors, Tides};
use crate::assessment::{Context, Error, Exclusion, Place, Repair, keys, law};
use crate::config::dependence::Pairs;
use crate::config::{ChannelName, Item, KeyError, Section, target};
use crate::probability::chaos::HIGHEST_ORDER;
use crate::units::{DAY, Dimension, YEAR};

/// The `[[load]]` tables that a file may have.
const MOST_LOADS: usize = 100;
/// The defaults of `[assessment]`.
const DEFAULT_WINDOW: f64 = 365.0 * DAY;
const DEFAULT_CHAOS_ORDER: u64 = 3;

pub(super) fn read(
    root: Section<'_>,
    context: &Context,
) -> Result<(Quay, Vec<ChannelName>), Error> {
    context.use_annual_laws();
    let (deck, nominal) = deck::read(root, context)?;
    let (sensors, channels) = sensors(root.require("sensors")?.section()?, &deck)?;
    let tides = tides(root.require("tides")?.section()?, &sensors)?;
    let criteria = criteria(root.require("assessment")?.section()?)?;
    let table = |key: &str| root.optional(key, Item::section);

    context.set_reference_period(criteria.years * YEAR);
    let sections = root.sections("load")?;
    if let Some(excess) = sections.get(MOST_LOADS) {
        return Err(too_many_loads(*excess).into());
    }
    let loads = (1..)
        .zip(sections)
        .map(|(number, section)| loads::load(section, number, deck.length, context));
    let loads: Vec<_> = loads.collect::<Result<_, _>>()?;
    let names = loads.iter().map(|load| load.name.clone()).collect();
    let pearson = Pairs::read(root, "correlation", names, ["load", "[[load]]"])?;
    let dependence =
        Dependence::new(&loads, pearson.pairs.clone()).map_err(|error| pearson.refuse(error))?;
    let prior = |section: Section<'_>| {
        law::read(section.require("stiffness")?, Dimension::STIFFNESS, context)
    };
    // A rod's rupture is an ultimate limit state, whatever the displacement is.
    let rupture = |section| {
        let ultimate = target::read(root.require("assessment")?.section()?, criteria.years)?;
        loads::rupture(section, target::read(section, criteria.years)?.or(ultimate), context)
    };
    let quay = Quay {
        baseline: table("baseline")?.map(baseline).transpose()?,
        exclusions: root
            .sections("exclude")?
            .into_iter()
            .map(|section| Exclusion::read(section, &sensors.names()))
            .collect::<Result<_, _>>()?,
        prior: table("prior")?.map(prior).transpose()?,
        loads,
        dependence,
        rupture: table("rupture")?.map(rupture).transpose()?,
        repairs: (root.sections("repair")?.into_iter())
            .map(|section| repair(section, &sensors, &deck))
            .collect::<Result<_, _>>()?,
        deck,
        nominal,
        sensors,
        tides,
        criteria,
        changes: None,
    };
    Ok((quay, channels))
}

fn sensors(section: Section<'_>, deck: &Deck) -> Result<(Sensors, Vec<ChannelName>), KeyError> {
    let mut channels: Vec<ChannelName> = Vec::new();
    let mut add = |channel: ChannelName| {
        if channels.iter().any(|known| known.name == channel.name) {
            return Err(channel.place.error(
                format!("channel \"{}\" is named twice", channel.name),
                "give each sensor its own channel",
            ));
        }
        channels.push(channel.clone());
        Ok(channel.name)
    };
    let mut sensors =
        Sensors { tide: add(ChannelName::read(section.require("tide")?)?)?, ..Sensors::default() };
    for item in section.get("piezometers").into_iter().flat_map(Item::list) {
        sensors.piezometers.push(add(ChannelName::read(item)?)?);
    }
    let forces = section.require("rod_forces")?.section()?;
    for item in forces.entries() {
        let (number, count) = (item.number()?, deck.rods.len());
        if number.fract() != 0.0 || !(1.0..=count as f64).contains(&number) {
            return Err(item.error(
                format!("the deck has no rod {number}"),
                format!("rods are numbered from 1 to {count}, from x = 0"),
            ));
        }
        sensors
            .gauges
            .push(Gauge { channel: add(ChannelName::key(item))?, rod: number as usize - 1 });
        if let Some(other) =
            sensors.gauges.iter().rev().skip(1).find(|other| other.rod + 1 == number as usize)
        {
            return Err(item.error(
                format!("rod {number} already has the gauge \"{}\"", other.channel),
                "check the rod numbers, or keep one gauge for each rod",
            ));
        }
    }
    if sensors.gauges.is_empty() {
        return Err(forces.error(
            "no rod is gauged",
            "add a line for each gauge: its channel = its rod number, such as T01 = 1",
        ));
    }
    for item in
        section.optional("displacements", Item::section)?.into_iter().flat_map(Section::entries)
    {
        sensors.displacements.push((
            add(ChannelName::key(item))?,
            deck::position(item, "this sensor", deck.length)?,
        ));
    }
    sensors.temperature = section.optional("temperature", |item| add(ChannelName::read(item)?))?;
    sensors.coefficient = section.optional("coefficient", |item| add(ChannelName::read(item)?))?;
    Ok((sensors, channels))
}

fn tides(section: Section<'_>, sensors: &Sensors) -> Result<Tides, KeyError> {
    let min_range = section.optional("min_range", |item| item.positive(Dimension::LENGTH))?;
    let min_coefficient =
        section.optional("min_coefficient", |item| item.positive(Dimension::NONE))?;
    let unit_height = match (min_coefficient, &sensors.coefficient) {
        (None, _) if min_range.is_none() => {
            return Err(section.error(
                "nothing says which ebbs are large",
                "add `min_range`, such as \"4 m\", or `min_coefficient`",
            ));
        }
        (Some(_), None) => {
            let missing = || {
                section.error("`min_coefficient` needs the tide's coefficients", "add `unit_height`, the port's unité de hauteur, or name a tide table's channel in `sensors.coefficient`")
            };
            Some(section.get("unit_height").ok_or_else(missing)?.positive(Dimension::LENGTH)?)
        }
        _ => None,
    };
    let models = [("regression", LoadModel::Regression), ("intervals", LoadModel::Intervals)];
    Ok(Tides {
        min_range,
        min_coefficient,
        unit_height,
        load_model: section
            .optional("load_model", |item| item.choice(&models))?
            .unwrap_or(LoadModel::Regression),
        design_load: section.optional("design_load", |item| item.positive(Dimension::FORCE))?,
    })
}

fn baseline(section: Section<'_>) -> Result<Baseline, KeyError> {
    Ok(Baseline { from: keys::dates(section)?[0], until: section.require("until")?.instant()? })
}

fn repair(section: Section<'_>, sensors: &Sensors, deck: &Deck) -> Result<Repair, KeyError> {
    // The tide and the temperature have no baseline to start anew.
    let names =
        &sensors.names()[sensors.piezometer_columns().start..sensors.displacement_columns().end];
    let channel = section.optional("channel", |item| keys::channel(item, names))?;
    let place = Place { rods: keys::rods(section, deck.rods.len())?, channel };
    if place.rods.is_some() == place.channel.is_some() {
        return Err(section.error(
            "a repair bears either on rods or on a channel",
            "give one of rod = 21, rods = [25, 38] and channel = \"T21\"",
        ));
    }
    Ok(Repair { place, note: keys::note(section)? })
}

fn criteria(section: Section<'_>) -> Result<Criteria, KeyError> {
    let period =
        |item: Item<'_>| Ok::<_, KeyError>((target::years(item)?, item.text()?.trim().to_owned()));
    let (years, reference_period) =
        section.optional("reference_period", period)?.unwrap_or((1.0, "1 y".into()));
    Ok(Criteria {
        window: section
            .optional("window", |item| item.positive(Dimension::TIME))?
            .unwrap_or(DEFAULT_WINDOW),
        years,
        reference_period,
        displacement_limit: section.require("displacement_limit")?.positive(Dimension::LENGTH)?,
        target_beta: target::read_for_limit_state(section, years)?,
        chaos_order: section
            .optional("chaos_order", |item| item.whole(1..=HIGHEST_ORDER as u64))?
            .unwrap_or(DEFAULT_CHAOS_ORDER) as usize,
        seed: target::seed(Some(section))?,
    })
}

/// Adds to the quay the `[[scenario.load]]` tables of a scenario, and returns those loads.
pub(super) fn add_loads<'a>(
    quay: &'a mut Quay,
    scenario: Section<'_>,
    context: &Context,
) -> Result<&'a [Load], Error> {
    let before = quay.loads.len();
    for section in scenario.sections("load")? {
        if quay.loads.len() == MOST_LOADS {
            return Err(too_many_loads(section).into());
        }
        // Its error, and any doubt on its record, would reach the verdict of the quay itself.
        let laws = ["force", "wind_speed"].into_iter().filter_map(|key| section.get(key));
        if let Some(fitted) = laws.filter_map(|law| law.section().ok()?.get("channel")).next() {
            let remedy = "give the law's parameters, which an `actions` file fits";
            return Err(fitted
                .error("a scenario's own load is not fitted to a channel", remedy)
                .into());
        }
        quay.loads.push(loads::load(section, quay.loads.len() + 1, quay.deck.length, context)?);
    }
    let dependence = Dependence::new(&quay.loads, quay.dependence.pairs.clone());
    quay.dependence = dependence.map_err(|error| context.fail(error))?;
    Ok(&quay.loads[before..])
}

fn too_many_loads(excess: Section<'_>) -> KeyError {
    excess.error(
        format!("there are more than {MOST_LOADS} loads"),
        "gather those that act together in one, with several positions in `at`",
    )
}
