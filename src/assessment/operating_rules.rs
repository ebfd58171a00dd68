//! What the engineer adds to the file of any kind: `[[limit]]`, `[[acknowledge]]` and
//! `[[confirm]]`.

use super::confirmation::Confirmation;
use super::keys::{note, rods};
use super::{
    Acknowledgement, AnyStructure, Context, Error, Finding, Limit, LimitReading, Place, Severity,
    codes,
};
use crate::config::{ChannelName, DisplayUnit, Item, KeyError, Section, document};
use crate::ingest::Channel;
use crate::series::{Instant, Period};
use crate::text::text;
use crate::units::{DAY, Dimension};

/// How long a reading past a level keeps its finding, unless the file says.
const DEFAULT_WINDOW: f64 = 30.0 * DAY;
/// Of each of the three names.
const MOST_TABLES: usize = 1000;

pub(crate) struct OperatingRules {
    limits: Vec<LimitSpec>,
    /// The latest first, so that it is the one that counts.
    pub acknowledgements: Vec<Acknowledgement>,
    pub confirmations: Vec<Confirmation>,
}

/// A limit as the file states it, before its channel is opened.
struct LimitSpec {
    limit: Limit,
    channel: ChannelName,
    display_unit: DisplayUnit,
    place: document::Place,
}

impl OperatingRules {
    pub fn read(root: Section<'_>, structure: &dyn AnyStructure) -> Result<Self, Error> {
        let tables = |key: &str| match root.sections(key)? {
            tables if tables.len() > MOST_TABLES => Err(tables[MOST_TABLES].error(
                format!("there are more than {MOST_TABLES} of these tables"),
                "remove those that no longer apply",
            )),
            tables => Ok(tables),
        };
        let read = |section| acknowledgement(section, structure);
        let mut acknowledgements: Vec<_> =
            tables("acknowledge")?.into_iter().map(read).collect::<Result<_, _>>()?;
        acknowledgements.sort_by_key(|own| std::cmp::Reverse(own.note.date));
        Ok(Self {
            limits: tables("limit")?.into_iter().map(limit).collect::<Result<_, _>>()?,
            acknowledgements,
            confirmations: (tables("confirm")?.into_iter().map(Confirmation::read))
                .collect::<Result<_, _>>()?,
        })
    }

    pub fn verify(&self, context: &Context) -> Result<(), Error> {
        self.limits.iter().try_for_each(|spec| spec.open(context).map(drop))
    }

    /// Each limit against its channel's last readings, and the findings on them.
    pub fn watch_limits(
        &self,
        context: &Context,
    ) -> Result<(Vec<LimitReading>, Vec<Finding>), Error> {
        let (mut all, mut findings) = (Vec::new(), Vec::new());
        for spec in &self.limits {
            let channel = spec.open(context)?;
            let read = |period: Period| -> Result<Vec<(Instant, f64)>, Error> {
                let series = context.read(std::slice::from_ref(&channel), period)?.remove(0);
                Ok(series
                    .valid()
                    .map(|(time, value)| (time, value / spec.display_unit.factor))
                    .collect())
            };
            // The window ends with the channel's own last reading: falling silent lifts no alert.
            let span = context.span(&channel).ok();
            let mut latest = match span {
                Some(span) => read(Period { from: span.until.plus(-spec.limit.window), ..span })?,
                None => Vec::new(),
            };
            let recent = context.as_of()?.map(|as_of| as_of.plus(-spec.limit.window));
            if latest.last().is_none_or(|last| Some(last.0) <= recent) {
                let name = &channel.name;
                let message = text!(
                    "Channel {name} has no recent valid reading, so its limit is not watched. Check the sensor and its exports.",
                    "La voie « {name} » n'a pas de mesure valide récente : ses seuils ne sont plus surveillés. Vérifier le capteur et ses exports."
                );
                findings.push(
                    Finding::new(codes::LIMIT_UNWATCHED, Severity::Warning, message).channel(name),
                );
            }
            let mut whole = None;
            if let Some(span) = span.filter(|_| latest.is_empty()) {
                let whole = whole.insert(read(span)?);
                let from = whole.last().map(|last| last.0.plus(-spec.limit.window));
                latest.extend(whole.iter().filter(|reading| Some(reading.0) >= from));
            }
            let reading = spec.limit.clone().compare(&latest);
            if let Some(span) = span.filter(|_| reading.reached.is_some()) {
                findings.extend(reading.finding(&whole.map_or_else(|| read(span), Ok)?));
            }
            all.push(reading);
        }
        Ok((all, findings))
    }
}

impl LimitSpec {
    fn open(&self, context: &Context) -> Result<Channel, Error> {
        let channel = context.channel_as_opened(&self.channel)?;
        let (name, (is, usual)) = (&channel.name, channel.dimension.describe());
        if !channel.dated {
            return Err(self
                .place
                .error(
                    format!("\"{name}\" is a list of values, without times"),
                    "set limits on a series in time",
                )
                .into());
        } else if channel.dimension != self.display_unit.dimension {
            let remedy = format!(
                "write the level in quotes with a unit such as {usual}, or state the channel's unit"
            );
            return Err(self
                .place
                .error(format!("this level does not suit \"{name}\", which is {is}"), remedy)
                .into());
        }
        Ok(channel)
    }
}

fn limit(section: Section<'_>) -> Result<LimitSpec, Error> {
    let channel = ChannelName::read(section.require("channel")?)?;
    let items = ["warning", "alert"].map(|key| section.get(key));
    let Some(first) = items[1].or(items[0]) else {
        return Err(section
            .error(
                "this limit has no level",
                "add `warning`, `alert` or both, such as alert = \"350 kN\"",
            )
            .into());
    };
    let display_unit = DisplayUnit::of_quantity(first)?;
    let level = |item: Option<Item<'_>>| {
        item.map(|item| item.quantity(display_unit.dimension).map(|si| si / display_unit.factor))
            .transpose()
    };
    let (warning, alert) = (level(items[0])?, level(items[1])?);
    let falling = warning
        .zip(alert)
        .filter(|levels| levels.0 != levels.1)
        .map(|(warning, alert)| alert < warning);
    let side =
        section.optional("side", |item| item.choice(&[("above", false), ("below", true)]))?;
    let below = side.unwrap_or(false);
    if falling.is_some_and(|falling| falling != below) {
        let remedy = "swap the two levels, or write side = \"below\" to watch for low readings and side = \"above\" for high ones";
        return Err(first
            .error("the alert level would be reached before the warning level", remedy)
            .into());
    }
    let window = section
        .optional("window", |item| item.positive(Dimension::TIME))?
        .unwrap_or(DEFAULT_WINDOW);
    let limit = Limit {
        channel: channel.name.clone(),
        warning,
        alert,
        below,
        unit: display_unit.symbol.clone(),
        window,
    };
    Ok(LimitSpec { limit, channel, display_unit, place: first.place() })
}

fn acknowledgement(
    section: Section<'_>,
    structure: &dyn AnyStructure,
) -> Result<Acknowledgement, KeyError> {
    let codes: Vec<_> = structure
        .acknowledgeable()
        .iter()
        .chain(&[codes::LIMIT_EXCEEDED])
        .map(|&code| (code.as_str(), code))
        .collect();
    let code = section.require("code")?.choice(&codes)?;
    let count = structure.levers().rods;
    let rods = if count > 0 { rods(section, count)? } else { None };
    let channel = section.optional("channel", ChannelName::read)?.map(|channel| channel.name);
    Ok(Acknowledgement { code, place: Place { rods, channel }, note: note(section)? })
}
