//! The values that a law is fitted to: the keys beside `channel`, and what they pick from it.

use crate::assessment::{Context, Error, EssentialReadings, Finding, Severity, codes};
use crate::config::target::{self, share};
use crate::config::{ChannelName, DisplayUnit, Item, KeyError, Section};
use crate::ingest::{Channel, Signal};
use crate::series::Instant;
use crate::statistics::extremes::{self, Selection};
use crate::statistics::fit::Model;
use crate::statistics::record::{Reading, Record};
use crate::text::text;
use crate::units::{DAY, Dimension};

/// A return period of more than so many times the record is an extrapolation worth a warning.
pub(crate) const EXTRAPOLATION_RATIO: f64 = 4.0;
/// Less than about a year misses a season.
pub(crate) const SHORTEST_YEARS: f64 = 0.9;
/// Values further apart than this, in seconds, are a list of extremes rather than a series.
const LONGEST_STEP: f64 = 20.0 * DAY;
/// A reading at the threshold must not pass it by the rounding of a change of unit, so the
/// threshold is raised by this share.
const THRESHOLD_ROUNDING: f64 = 1e-12;
const HOLDS_REMEDY: &str =
    "say what they are: holds = \"annual-maxima\", or holds = \"peaks\" with the time `observed`";

/// The values of the `holds` key.
#[derive(Clone, Copy)]
enum Holds {
    Series,
    AnnualMaxima,
    Peaks,
}

impl Holds {
    const NAMES: [(&str, Self); 3] =
        [("series", Self::Series), ("annual-maxima", Self::AnnualMaxima), ("peaks", Self::Peaks)];
}

/// What a channel holds.
pub(crate) enum Data {
    Series(Record),
    Maxima(Vec<f64>),
    /// Independent peaks, and the years in which they were watched for.
    Peaks(Vec<f64>, f64),
}

pub(crate) fn channel(
    table: Section<'_>,
    dimension: Option<Dimension>,
    context: &Context,
) -> Result<Channel, Error> {
    context.channel(&ChannelName::read(table.require("channel")?)?, dimension, Signal::Rough)
}

/// Reads `holds`, `factor`, `averaging`, `months` and `max_gap`. Values come in units of `unit` SI.
pub(crate) fn data(
    table: Section<'_>,
    channel: &Channel,
    unit: f64,
    context: &Context,
) -> Result<Data, Error> {
    let factor = table.optional("factor", Item::number)?.unwrap_or(1.0) / unit;
    let listed =
        || Ok::<_, Error>(context.values(channel)?.iter().map(|value| value * factor).collect());

    match table.optional("holds", |item| item.choice(&Holds::NAMES))? {
        Some(Holds::AnnualMaxima) => return Ok(Data::Maxima(listed()?)),
        Some(Holds::Peaks) => {
            return Ok(Data::Peaks(listed()?, target::years(table.require("observed")?)?));
        }
        _ if !channel.dated => {
            return Err(table
                .error(
                    format!("\"{}\" is a list of values without times", channel.name),
                    HOLDS_REMEDY,
                )
                .into());
        }
        Some(Holds::Series) => return Ok(Data::Series(record(table, channel, factor, context)?)),
        None => {}
    }
    let record = record(table, channel, factor, context)?;
    if record.step > LONGEST_STEP {
        let cause =
            format!("the values of \"{}\" are too far apart to follow an action", channel.name);
        return Err(table.error(cause, HOLDS_REMEDY).into());
    }
    Ok(Data::Series(record))
}

fn record(
    table: Section<'_>,
    channel: &Channel,
    factor: f64,
    context: &Context,
) -> Result<Record, Error> {
    let series = context.read(std::slice::from_ref(channel), context.span(channel)?)?;
    let valid =
        series.iter().flat_map(|series| series.valid()).map(|(time, value)| (time, value * factor));
    let mut record =
        Record::new(valid, table.optional("max_gap", |item| item.positive(Dimension::TIME))?);
    leave_out_frozen_end(&mut record, channel, context);
    if let Some(item) = table.get("averaging") {
        let seconds = item.positive(Dimension::TIME)?;
        if seconds < record.step {
            let cause =
                format!("the readings are {} s apart, which is longer than this", record.step);
            return Err(item.error(cause, "average over a longer time, or remove the key").into());
        }
        record = record.averaged(seconds);
    }
    if let Some(item) = table.get("months") {
        let months =
            item.list().into_iter().map(|month| month.whole(1..=12).map(|month| month as u32));
        let months: std::collections::BTreeSet<u32> = months.collect::<Result<_, _>>()?;
        record = record.in_months(months.into_iter().collect());
    }
    if record.readings.len() < 2 || record.years() <= 0.0 {
        let cause = format!("\"{}\" has no two readings in a row to work on", channel.name);
        return Err(table
            .error(cause, "check `months`, `averaging` and `max_gap`, and --as-of")
            .into());
    }
    Ok(record)
}

/// The readings of a gauge that has seized would otherwise count as a calm period.
fn leave_out_frozen_end(record: &mut Record, channel: &Channel, context: &Context) {
    let Some(since) = record.frozen_since(0.0) else { return };
    record.end_at(since);
    let (name, day) = (&channel.name, since.date());
    let message = text!(
        "Channel {name} has not moved since {day}, far longer than ever before. The law is fitted to the readings until then. Check the sensor.",
        "La voie « {name} » ne varie plus depuis le {day}, bien plus longtemps que jamais. La loi est ajustée sur les mesures antérieures. Vérifier le capteur."
    );
    context.note(
        Finding::new(codes::SENSOR_STUCK, Severity::Warning, message).channel(name).since(since),
    );
    context.require_fresh([EssentialReadings {
        lost_since: Some(since),
        ..EssentialReadings::of_law(channel.clone())
    }]);
}

/// Reads the keys that pick annual maxima, peaks or both, as far as they apply to the data.
pub(crate) fn selection(
    table: Section<'_>,
    data: &Data,
    models: &[Model],
    display_unit: &DisplayUnit,
) -> Result<Selection, KeyError> {
    let mut selection = Selection::default();
    let series = matches!(data, Data::Series(_));
    if series && models.iter().any(|model| model.is_of_maxima()) {
        selection.first_month =
            table.optional("first_month", |item| item.whole(1..=12))?.unwrap_or(1) as u32;
        selection.min_coverage =
            table.optional("min_coverage", share)?.unwrap_or(selection.min_coverage);
    }
    if !matches!(data, Data::Maxima(_)) && models.iter().any(|model| !model.is_of_maxima()) {
        selection.threshold = table
            .optional("threshold", |item| item.quantity(display_unit.dimension))?
            .map(|x| x / display_unit.factor);
        if series {
            selection.separation = table
                .optional("separation", |item| item.positive(Dimension::TIME))?
                .unwrap_or(selection.separation);
        }
    }
    Ok(selection)
}

impl Data {
    pub fn years(&self) -> f64 {
        match self {
            Self::Series(record) => record.years(),
            Self::Maxima(values) => values.len() as f64,
            Self::Peaks(_, years) => *years,
        }
    }

    pub fn maxima(&self, selection: Selection) -> Vec<f64> {
        match self {
            Self::Series(record) => extremes::annual_maxima(record, selection)
                .iter()
                .filter(|block| block.used)
                .map(|block| block.maximum)
                .collect(),
            Self::Maxima(values) => values.clone(),
            Self::Peaks(..) => Vec::new(),
        }
    }

    pub fn threshold(&self, selection: Selection) -> Option<f64> {
        selection.threshold.or_else(|| match self {
            Self::Series(record) => {
                extremes::choose_threshold(&record.readings, record.years(), selection.separation)
            }
            Self::Maxima(_) => None,
            Self::Peaks(values, years) => {
                let apart = (0..).zip(values).map(|(k, &value)| Reading {
                    time: Instant(k),
                    value,
                    lasts: 0.0,
                });
                extremes::choose_threshold(&apart.collect::<Vec<_>>(), *years, 0.0)
            }
        })
    }

    pub fn peaks(&self, threshold: f64, selection: Selection) -> Vec<f64> {
        let threshold = threshold + THRESHOLD_ROUNDING * threshold.abs();
        match self {
            Self::Series(record) => {
                extremes::peaks(&record.readings, threshold, selection.separation)
                    .iter()
                    .map(|peak| peak.value)
                    .collect()
            }
            Self::Maxima(_) => Vec::new(),
            Self::Peaks(values, _) => {
                values.iter().copied().filter(|&value| value > threshold).collect()
            }
        }
    }
}

/// Every value of a channel, in SI.
pub(super) fn values(
    table: Section<'_>,
    channel: &Channel,
    context: &Context,
) -> Result<Vec<f64>, Error> {
    if !channel.dated {
        return context.values(channel);
    }
    Ok(record(table, channel, 1.0, context)?.readings.iter().map(|own| own.value).collect())
}

/// Whether the table fits a law to all of a channel's values, rather than to its extremes.
pub(crate) fn is_of_values(table: Section<'_>) -> Result<bool, KeyError> {
    if table.get("channel").is_none() || table.require("law")?.choice(&Model::NAMES).is_ok() {
        return Ok(false);
    }
    Ok(table
        .optional("of", |item| item.choice(&[("values", true), ("annual-maxima", false)]))?
        .unwrap_or(true))
}
