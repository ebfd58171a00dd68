//! The `[[source]]` tables of the pipeline file.

use super::document::Place;
use super::{Item, KeyError, Section};
use crate::ingest::{Clock, DateOrder, Decimal, Files, Options, Source, fold};
use crate::units::{Dimension, Unit};

/// The highest identifier of an array in a logger's mixed-array file.
const HIGHEST_ARRAY_ID: u64 = 1023;
/// The length of a source's name, in bytes.
const LONGEST_NAME: usize = 60;

/// What the pipeline itself needs to know of a source.
pub(crate) struct Feed {
    pub place: Place,
    pub max_age: MaxAge,
}

/// How old a source's last reading may be.
#[derive(Clone, Copy)]
pub(crate) enum MaxAge {
    Unset,
    Seconds(f64),
    /// The record is closed, and nothing new is awaited.
    Unlimited,
}

impl MaxAge {
    pub(super) fn read(section: Section<'_>, or: Self) -> Result<Self, KeyError> {
        let Some(item) = section.get("max_age") else { return Ok(or) };
        match item.text() {
            Ok(word) if fold(word) == "none" => Ok(Self::Unlimited),
            _ => item.positive(Dimension::TIME).map(Self::Seconds),
        }
    }
}

pub(super) fn source(section: Section<'_>, rank: usize) -> Result<Source, KeyError> {
    let list = |key: &str| section.optional(key, words).map(Option::unwrap_or_default);
    let word = |key: &str| section.optional(key, |item| item.text().map(str::to_owned));
    let patterns = |words: Vec<String>| words.iter().map(|word| Files::normal(word)).collect();
    let clock = section.optional("clock", clock)?;
    let override_zone = match clock {
        Some(_) => section.optional("override_zone", Item::boolean)?.unwrap_or(false),
        None => false,
    };
    let units = section.optional("units", Item::section)?.map(Section::entries).unwrap_or_default();
    let flags = section.optional("flags", Item::section)?.map(Section::entries).unwrap_or_default();
    let missing = section.get("missing").map(Item::list).unwrap_or_default();
    Ok(Source {
        name: section.optional("name", name)?.unwrap_or_else(|| rank.to_string()),
        files: Files {
            include: patterns(words(section.require("files")?)?),
            exclude: patterns(list("exclude")?),
        },
        options: Options {
            date_order: section.optional("date_order", |item| item.choice(&DateOrder::NAMES))?,
            decimal: section.optional("decimal", |item| item.choice(&Decimal::NAMES))?,
            columns: list("columns")?,
            time: list("time")?,
            channel_column: word("channel_column")?,
            value_column: word("value_column")?,
            sheet: word("sheet")?,
            own_clock: override_zone,
            array: section
                .optional("array", |item| item.whole(0..=HIGHEST_ARRAY_ID))?
                .map(|id| id as u32),
            flags: (flags.into_iter())
                .map(|item| Ok((item.key().to_owned(), words(item)?)))
                .collect::<Result<_, KeyError>>()?,
        },
        clock,
        override_zone,
        select: list("select")?,
        unit: section.optional("unit", unit)?,
        units: units
            .into_iter()
            .map(|item| Ok((item.key().to_owned(), unit(item)?)))
            .collect::<Result<_, KeyError>>()?,
        missing: missing.into_iter().map(Item::number).collect::<Result<_, _>>()?,
    })
}

/// One word or a list of them; a number counts as its digits.
pub(crate) fn words(item: Item<'_>) -> Result<Vec<String>, KeyError> {
    let word = |item: Item<'_>| match item.text() {
        Ok(text) => Ok(text.trim().to_owned()),
        Err(error) => item.number().map(|number| number.to_string()).map_err(|_| error),
    };
    item.list().into_iter().map(word).collect()
}

/// A source's name, which is also a folder of the store.
fn name(item: Item<'_>) -> Result<String, KeyError> {
    let name = item.text()?.trim();
    let plain = name.chars().all(|c| c.is_alphanumeric() || "-_ ".contains(c));
    if plain && (1..=LONGEST_NAME).contains(&name.len()) {
        return Ok(name.to_owned());
    }
    Err(item.error(
        "this name cannot be used",
        format!("write up to {LONGEST_NAME} letters, digits, spaces, - and _"),
    ))
}

fn clock(item: Item<'_>) -> Result<Clock, KeyError> {
    let remedy = "write \"UTC\", an offset such as \"+01:00\" for a clock that is never changed, or \
                  a zone such as \"Europe/Paris\" for one that follows summer time";
    let written = item.text().map_err(|_| item.error("text is needed here", remedy))?.trim();
    match Clock::parse(written) {
        // In the zone database CET follows summer time; on a logger it seldom does.
        Some(Clock::Legal(_)) if !written.contains('/') => Err(item
            .error(format!("\"{written}\" does not say whether summer time is followed"), remedy)),
        Some(clock) => Ok(clock),
        None => Err(item.error(format!("\"{written}\" is not a known clock"), remedy)),
    }
}

pub(crate) fn unit(item: Item<'_>) -> Result<String, KeyError> {
    let written = item.text()?.trim();
    match Unit::of_export(written) {
        Some(_) => Ok(written.to_owned()),
        None => Err(item.error(
            format!("\"{written}\" is not a known unit"),
            "use a symbol such as m, cm, kN, kPa, degC or m/s",
        )),
    }
}
