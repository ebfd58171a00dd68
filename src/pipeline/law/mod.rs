//! A law in a pipeline file: a fixed quantity, a table of parameters, or a fit to a channel.

pub(super) mod fitted;
mod given;

use super::document::Item;
use super::{Channel, Context, Error};
use crate::probability::Law;
use crate::units::{Dimension, Unit};

/// Reads a law whose values have the given dimension, in SI.
pub(super) fn read(item: Item<'_>, dimension: Dimension, context: &Context) -> Result<Law, Error> {
    if !item.is_table() {
        return Ok(Law::constant(item.quantity(dimension)?));
    }
    let table = item.section()?;
    match table.get("channel") {
        Some(_) => Ok(given::truncate(fitted::read(table, dimension, context)?, table, dimension)?),
        None => Ok(given::read(table, dimension)?),
    }
}

/// The same, for a quantity that only makes sense above zero.
pub(super) fn read_positive(
    item: Item<'_>,
    dimension: Dimension,
    context: &Context,
) -> Result<Law, Error> {
    let law = read(item, dimension, context)?;
    if law.cdf(0.0) > 0.01 || !law.mean().is_finite() {
        return Err(item
            .error(
                "this must be above zero, with a finite mean",
                "check its mean and its spread, or use a lognormal law",
            )
            .into());
    }
    Ok(law)
}

/// The same, for the highest value of the reference period.
pub(super) fn read_maximum(
    item: Item<'_>,
    dimension: Dimension,
    context: &Context,
) -> Result<Law, Error> {
    if item.is_table() && fitted::is_of_values(item.section()?)? {
        let remedy = "add of = \"annual-maxima\", or fit a law of extremes such as \"gumbel\"";
        return Err(item
            .error(
                "this is the law of any one reading, where that of the highest is needed",
                remedy,
            )
            .into());
    }
    read(item, dimension, context)
}

/// The unit in which a quantity is shown: the one that the user wrote.
#[derive(Clone, Debug)]
pub(super) struct Shown {
    pub dimension: Dimension,
    /// The size of the unit in SI.
    pub factor: f64,
    pub symbol: String,
}

impl Shown {
    pub fn new(unit: Unit, symbol: &str) -> Self {
        let (factor, symbol) = if unit.dimension == Dimension::TEMPERATURE {
            (1.0, "°C")
        } else {
            (unit.factor, symbol)
        };
        Self { dimension: unit.dimension, factor, symbol: symbol.to_owned() }
    }

    pub fn of_quantity(item: Item<'_>) -> Result<Self, Error> {
        let (_, unit, symbol) = item.measure()?;
        Ok(Self::new(unit, symbol))
    }

    /// A channel is shown in the usual unit of its dimension, whatever its exports use.
    pub fn of_channel(channel: &Channel) -> Self {
        let usual =
            if channel.dimension == Dimension::NONE { "" } else { channel.dimension.describe().1 };
        let fits = |symbol| {
            Unit::of_export(symbol)
                .filter(|unit| unit.dimension == channel.dimension)
                .map(|unit| Self::new(unit, symbol))
        };
        fits(usual).or_else(|| fits(&channel.unit)).unwrap_or(Self {
            dimension: channel.dimension,
            factor: 1.0,
            symbol: "SI".into(),
        })
    }

    /// A value in SI, to four figures and with the unit.
    pub fn write(&self, value: f64) -> String {
        format!("{} {}", crate::text::significant(value / self.factor, 4), self.symbol)
            .trim_end()
            .to_owned()
    }
}

/// The unit of a law that may have any.
pub(super) fn shown(item: Item<'_>, context: &Context) -> Result<Shown, Error> {
    if !item.is_table() {
        return Shown::of_quantity(item);
    }
    let table = item.section()?;
    if table.get("channel").is_some() {
        return Ok(Shown::of_channel(&fitted::channel(table, None, context)?));
    }
    let Some(telling) = given::telling(table)? else { return Ok(Shown::new(Unit::ONE, "")) };
    let shown = Shown::of_quantity(telling)?;
    if telling.key() != "rate" || shown.dimension == Dimension::NONE {
        return Ok(shown);
    }
    let symbol = shown
        .symbol
        .strip_prefix("1/")
        .map_or_else(|| format!("1/({})", shown.symbol), str::to_owned);
    Ok(Shown {
        dimension: Dimension::NONE.times(shown.dimension, -1),
        factor: shown.factor.recip(),
        symbol,
    })
}
