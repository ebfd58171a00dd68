//! A law in a pipeline file: a fixed quantity, a table of parameters, or a fit to a channel.

mod estimate;
pub(crate) mod fitted;
mod scrutiny;
pub(crate) mod stationarity;

pub(crate) use scrutiny::test_bound;

use super::{Context, Error};
use crate::config::{DisplayUnit, Item, law as given};
use crate::probability::Law;
use crate::statistics::fit::Model;
use crate::statistics::posterior::Span;
use crate::units::{Dimension, Unit, YEAR};

/// The probability of zero or less that the law of a positive quantity may have.
const MOST_NOT_POSITIVE: f64 = 0.01;

/// Reads a law whose values have the given dimension, in SI.
pub(crate) fn read(item: Item<'_>, dimension: Dimension, context: &Context) -> Result<Law, Error> {
    if !item.is_table() {
        return Ok(Law::constant(item.quantity(dimension)?));
    }
    let table = item.section()?;
    match table.get("channel") {
        Some(_) => {
            let span = Span::Years(context.law_period() / YEAR);
            let (law, _) = estimate::read(item, dimension, span, context)?;
            Ok(given::truncate(law, table, dimension)?)
        }
        None => Ok(given::read(table, dimension)?),
    }
}

/// The same, for a quantity that only makes sense above zero.
pub(crate) fn read_positive(
    item: Item<'_>,
    dimension: Dimension,
    context: &Context,
) -> Result<Law, Error> {
    let law = read(item, dimension, context)?;
    require_positive(&law, item).map(|()| law)
}

/// The same, for the highest value of the reference period.
pub(crate) fn read_maximum(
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

/// Refuses the `law` of an item if it is too often zero or less.
pub(crate) fn require_positive(law: &Law, item: Item<'_>) -> Result<(), Error> {
    if law.best().cdf(0.0) > MOST_NOT_POSITIVE || !law.mean().is_finite() {
        return Err(item
            .error(
                "this must be above zero, with a finite mean",
                "check its mean and its spread, or use a lognormal law",
            )
            .into());
    }
    Ok(())
}

/// A law of peaks fitted from a channel, with its own rate a year; `None` for any other law.
pub(crate) fn read_fitted_peaks(
    item: Item<'_>,
    dimension: Dimension,
    context: &Context,
) -> Result<Option<(Law, f64)>, Error> {
    let Some(table) = item.is_table().then(|| item.section()).transpose()? else { return Ok(None) };
    if table.get("channel").is_none() || table.require("law")?.choice(&Model::NAMES).is_err() {
        return Ok(None);
    }
    let (law, rate) = estimate::read(item, dimension, Span::Peak, context)?;
    let remedy = "fit storm peaks, with law = \"exponential\", \"weibull\" or \"pareto\"";
    let rate = rate.ok_or_else(|| {
        item.error("this is a law of annual maxima, where that of one storm is needed", remedy)
    })?;
    Ok(Some((law, rate)))
}

/// The unit that a law is written in, for a key that accepts any dimension.
pub(crate) fn display_unit(item: Item<'_>, context: &Context) -> Result<DisplayUnit, Error> {
    if !item.is_table() {
        return Ok(DisplayUnit::of_quantity(item)?);
    }
    let table = item.section()?;
    if table.get("channel").is_some() {
        return Ok(DisplayUnit::of_channel(&fitted::channel(table, None, context)?));
    }
    let Some(parameter) = given::unit_parameter(table)? else {
        return Ok(DisplayUnit::new(Unit::ONE, ""));
    };
    let unit = DisplayUnit::of_quantity(parameter)?;
    if parameter.key() != "rate" || unit.dimension == Dimension::NONE {
        return Ok(unit);
    }
    let symbol = unit
        .symbol
        .strip_prefix("1/")
        .map_or_else(|| format!("1/({})", unit.symbol), str::to_owned);
    Ok(DisplayUnit {
        dimension: Dimension::NONE.times(unit.dimension, -1),
        factor: unit.factor.recip(),
        symbol,
    })
}
