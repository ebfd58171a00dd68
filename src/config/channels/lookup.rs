//! From a name in the pipeline file to a channel, or to a message that says what is missing.

use std::sync::Arc;

use super::ChannelSpec;
use super::calibration::Quantity;
use crate::config::document::Place;
use crate::config::{ChannelName, KeyError, sources, suggestion};
use crate::ingest::{Channel, Feed, LookupError, Notice, Recipe, Records, Screening, Signal, fold};
use crate::units::{Dimension, Unit};

/// Calibrations that draw on one another deeper than this are taken to go round in a circle.
const DEEPEST_CALIBRATION: usize = 3;
/// A message lists this many names at most.
const MOST_NAMES: usize = 40;
/// A message looks through this many of the store's notices for exports that were skipped.
const MOST_NOTICES: usize = 3;

pub(crate) struct Finder<'a> {
    pub feeds: &'a [sources::Feed],
    pub channels: &'a [ChannelSpec],
    pub records: &'a Records,
}

impl Finder<'_> {
    pub fn channel(
        &self,
        name: &ChannelName,
        needed: Option<Dimension>,
        signal: Signal,
    ) -> Result<Channel, KeyError> {
        self.open(name, needed, signal, 0)
    }

    /// `depth` counts the calibrations that led here.
    fn open(
        &self,
        name: &ChannelName,
        needed: Option<Dimension>,
        signal: Signal,
        depth: usize,
    ) -> Result<Channel, KeyError> {
        if depth > DEEPEST_CALIBRATION {
            let remedy = "correct it with a thermometer or a barometer that does not depend on it";
            return Err(name.place.error("this channel is used in its own calibration", remedy));
        }
        let channels = self.channels;
        let declared = channels.iter().find(|declared| declared.name == name.name);
        let declared = declared
            .or_else(|| channels.iter().find(|declared| fold(&declared.name) == fold(&name.name)));
        let (from, place) = declared
            .map_or((std::slice::from_ref(&name.name), &name.place), |d| (&d.from, &d.place));
        let feed = self.records.find(from, declared.and_then(|declared| declared.unit.as_deref()));
        let feed = feed.map_err(|(at, lookup)| self.explain(&from[at], place, lookup))?;
        let sheets = declared.map_or(&[][..], |declared| &declared.sheets);
        let reading = quantity_read(&feed, name, sheets.iter().any(|sheet| sheet.converts()))?;

        let companion =
            |name: &ChannelName, needed| self.open(name, needed, Signal::Rough, depth + 1);
        let (mut calibrations, mut quantity) = (Vec::new(), reading.clone());
        for sheet in sheets {
            let (calibration, result) = sheet.resolve(&reading, feed.zeroed, companion)?;
            if !calibrations.is_empty() && result.dimension != quantity.dimension {
                let cause = format!(
                    "its calibrations give {} and {}",
                    quantity.dimension.describe().0,
                    result.dimension.describe().0
                );
                return Err(place.error(cause, "make them all end in the same kind of quantity"));
            }
            calibrations.push(calibration);
            quantity = result;
        }
        if let Some(needed) = needed.filter(|&needed| needed != quantity.dimension) {
            return Err(wrong_unit(name, &quantity, needed, &feed));
        }
        let range = match declared.and_then(|declared| declared.range.as_ref()) {
            Some([low, high]) => Some([low.of(quantity.dimension)?, high.of(quantity.dimension)?]),
            None => None,
        };
        let test = |set: fn(&ChannelSpec) -> Option<bool>| {
            declared.and_then(set).unwrap_or(signal == Signal::Smooth)
        };
        let screening = Screening { spikes: test(|d| d.spikes), stuck: test(|d| d.stuck) };
        let Quantity { dimension, unit } = quantity;
        let (dated, recipe) =
            (feed.dated, Arc::new(Recipe { feed, screening, calibrations, range }));
        Ok(Channel { name: name.name.clone(), dimension, unit, dated, recipe })
    }

    fn explain(&self, name: &str, place: &Place, lookup: LookupError) -> KeyError {
        let of = |source: usize| &self.feeds[source].place;
        match lookup {
            LookupError::Unknown { known } => {
                let guess = suggestion(name, known.iter().map(String::as_str));
                let mut remedy = guess.map(|guess| guess + " ").unwrap_or_default();
                remedy += &format!("The exports have {}", listed(&known));
                let skipped = self.records.notices.iter().filter_map(|notice| match notice {
                    Notice::Unreadable { path, cause, .. } => {
                        Some(format!("\n  note: {path} was skipped: {cause}"))
                    }
                    _ => None,
                });
                remedy.extend(skipped.take(MOST_NOTICES));
                place.error(format!("no export has a channel \"{name}\""), remedy)
            }
            LookupError::Ambiguous { names } => {
                place.error(format!("several columns answer to \"{name}\""), format!("write one of {}", listed(&names)))
            }
            LookupError::Groups { source, groups } => of(source).error(
                format!("\"{name}\" is given for the stations or data sources {}, and none is chosen", listed(&groups)),
                format!(
                    "add `select` to this [[source]] with the one to read, or name it as \"{} {name}\"; a \
                     forecast is no measurement",
                    groups.last().map_or("", String::as_str)
                ),
            ),
            LookupError::NoClock { source, path, usual } => of(source).error(
                format!("{path} states no time zone, and this source has no `clock`"),
                match usual {
                    Some(clock) => format!("add clock = \"{clock}\" if the file keeps its provider's usual time"),
                    None => "add the logger's clock: clock = \"UTC\", \"+01:00\" if it is never changed, or \
                             \"Europe/Paris\" if it follows summer time".to_owned(),
                },
            ),
            LookupError::OtherZone { source, path, stated } => of(source).error(
                format!("{path} states the time zone {stated}, which is not this source's `clock`"),
                "remove `clock`, or add override_zone = true if the file is wrong",
            ),
            LookupError::Undated { path } => place.error(
                format!("{path} has no times, unlike the other exports of \"{name}\""),
                "name its time columns with `time`, or leave it out with `exclude`",
            ),
        }
    }
}

/// What the exports hold. Their units may differ if all convert to one another, and if no
/// calibration applies to the figures as written.
fn quantity_read(feed: &Feed, name: &ChannelName, as_written: bool) -> Result<Quantity, KeyError> {
    let Some(((last, path), earlier)) = feed.units.split_last() else {
        return Ok(Quantity::new(Dimension::NONE, ""));
    };
    let unit = Unit::of_export(last);
    let clashes = |(other, _): &&(String, String)| match (unit, Unit::of_export(other)) {
        (Some(a), Some(b)) => a.dimension != b.dimension || as_written && a != b,
        _ => fold(other) != fold(last),
    };
    if let Some((other, elsewhere)) = earlier.iter().find(clashes) {
        return Err(name.place.error(
            format!(
                "\"{}\" is in \"{other}\" in {elsewhere}, and in \"{last}\" in {path}",
                name.name
            ),
            "if one is mislabelled, set the unit in its [[source]], as units = { NAME = \"kN\" }",
        ));
    }
    Ok(Quantity::new(unit.map_or(Dimension::NONE, |unit| unit.dimension), last))
}

fn wrong_unit(
    name: &ChannelName,
    Quantity { dimension, unit }: &Quantity,
    needed: Dimension,
    feed: &Feed,
) -> KeyError {
    let (channel, (needed, usual)) = (&name.name, needed.describe());
    let path = feed.units.last().map_or("", |(_, path)| path);
    let found = match Unit::of_export(unit) {
        _ if unit.is_empty() => format!("has no unit in {path}"),
        Some(_) => format!("is in \"{unit}\" ({path}), which is {}", dimension.describe().0),
        None => format!("is in \"{unit}\" ({path}), which is not a known unit"),
    };
    name.place.error(
        format!("\"{channel}\" {found}, where {needed} is needed"),
        format!(
            "check the channel's name; or give its unit in its [[source]], as units = {{ \"{channel}\" = \"{usual}\" }}; \
             or add a calibration (docs/sources.md)"
        ),
    )
}

fn listed(names: &[String]) -> String {
    let shown: Vec<_> = names.iter().take(MOST_NAMES).map(|name| format!("\"{name}\"")).collect();
    let more = if names.len() > MOST_NAMES {
        format!(" and {} more", names.len() - MOST_NAMES)
    } else {
        String::new()
    };
    if names.is_empty() { "none".to_owned() } else { shown.join(", ") + &more }
}
