//! The unit in which a quantity is shown: the one that the user wrote.

use super::{Item, KeyError};
use crate::ingest::Channel;
use crate::text::quantity;
use crate::units::{Dimension, Unit};

#[derive(Clone, Debug)]
pub(crate) struct DisplayUnit {
    pub dimension: Dimension,
    /// The size of the unit in SI.
    pub factor: f64,
    pub symbol: String,
}

impl DisplayUnit {
    pub fn new(unit: Unit, symbol: &str) -> Self {
        let (factor, symbol) = if unit.dimension == Dimension::TEMPERATURE {
            (1.0, "°C")
        } else {
            (unit.factor, symbol)
        };
        Self { dimension: unit.dimension, factor, symbol: symbol.to_owned() }
    }

    pub fn of_quantity(item: Item<'_>) -> Result<Self, KeyError> {
        let (_, unit, symbol) = item.measure()?;
        Ok(Self::new(unit, symbol))
    }

    /// A channel is shown in the usual unit of its dimension, whatever its exports use. Durations
    /// and rates have none: they run from a wire's hertz to storms a year.
    pub fn of_channel(channel: &Channel) -> Self {
        let usual = match channel.dimension {
            Dimension::NONE => "",
            Dimension::TIME | Dimension::RATE => &channel.unit,
            other => other.describe().1,
        };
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
        quantity(value / self.factor, &self.symbol)
    }
}
