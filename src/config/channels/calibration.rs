//! A channel's `calibration` tables, checked step by step against the dimension of its readings.

use super::Measure;
use crate::config::document::Place;
use crate::config::sources::unit;
use crate::config::{ChannelName, Item, KeyError, Section};
use crate::ingest::{Calibration, Channel, Conversion, Submersion, Thermal, fold};
use crate::series::Instant;
use crate::units::{Dimension, GRAVITY, Unit};

/// In kg/m³.
const FRESH_WATER: f64 = 1000.0;
/// The metres of water that the air weighs. An `offset` among them already stands for its pressure.
const ATMOSPHERE: std::ops::Range<f64> = 9.0..11.0;

/// One `calibration` table. Its steps apply in the order of these fields.
pub(super) struct CalibrationSheet {
    pub since: Option<Instant>,
    place: Place,
    polynomial: Option<Polynomial>,
    thermal: Option<ThermalCorrection>,
    /// Modulus times area, which turns a strain into a force.
    rigidity: Option<f64>,
    water: Option<Water>,
    offset: Option<Measure>,
}

struct Polynomial {
    coefficients: Vec<f64>,
    zero: f64,
    vibrating_wire: bool,
    unit: String,
}

struct ThermalCorrection {
    thermometer: ChannelName,
    coefficient: Measure,
    /// The temperature at which there is no correction.
    reference: f64,
}

struct Water {
    elevation: f64,
    barometer: Option<ChannelName>,
    /// In pascals.
    air_at_zero: Option<f64>,
    density: f64,
}

/// A quantity's dimension and its unit as written, at some step of a calibration.
#[derive(Clone)]
pub(super) struct Quantity {
    pub dimension: Dimension,
    pub unit: String,
}

impl Quantity {
    pub fn new(dimension: Dimension, unit: &str) -> Self {
        Self { dimension, unit: unit.to_owned() }
    }

    /// Whether it is a vibrating wire's frequency, or its digits.
    fn is_of_wire(&self) -> bool {
        self.dimension == Dimension::RATE
            || ["digit", "digits", "dg", "b"].contains(&fold(&self.unit).as_str())
    }
}

impl CalibrationSheet {
    pub fn read(section: Section<'_>) -> Result<Self, KeyError> {
        let thermal = |item: Item<'_>| {
            let coefficient = Measure::read(section.require("thermal_coefficient")?)?;
            let reference =
                section.require("reference_temperature")?.quantity(Dimension::TEMPERATURE)?;
            Ok::<_, KeyError>(ThermalCorrection {
                thermometer: ChannelName::read(item)?,
                coefficient,
                reference,
            })
        };
        let rigidity = |item: Item<'_>| {
            let area = section.require("area")?.positive(Dimension::AREA)?;
            Ok::<_, KeyError>(item.positive(Dimension::PRESSURE)? * area)
        };
        let barometer = section.optional("barometer", ChannelName::read)?;
        let elevation = match barometer {
            Some(_) => Some(section.require("elevation")?),
            None => section.get("elevation"),
        };
        let water = |item: Item<'_>| {
            let density = section.optional("density", |item| item.positive(Dimension::DENSITY))?;
            let (elevation, density) =
                (item.quantity(Dimension::LENGTH)?, density.unwrap_or(FRESH_WATER));
            let air_at_zero = match barometer {
                Some(_) => section.optional("air_pressure_at_zero", air_pressure)?,
                None => None,
            };
            Ok::<_, KeyError>(Water { elevation, barometer, air_at_zero, density })
        };
        Ok(Self {
            since: section.optional("since", Item::instant)?,
            place: section.place(),
            polynomial: Polynomial::read(section)?,
            thermal: section.optional("temperature", thermal)?,
            rigidity: section.optional("modulus", rigidity)?,
            water: elevation.map(water).transpose()?,
            offset: section.optional("offset", Measure::read)?,
        })
    }

    pub fn converts(&self) -> bool {
        self.polynomial.is_some()
    }

    /// The calibration of readings of this quantity, and the quantity that it gives. `zeroed` says
    /// that their logger counts from a zero of its maker's.
    pub fn resolve(
        &self,
        reading: &Quantity,
        zeroed: bool,
        open: impl Fn(&ChannelName, Option<Dimension>) -> Result<Channel, KeyError>,
    ) -> Result<(Calibration, Quantity), KeyError> {
        let mut calibration = Calibration { since: self.since, ..Calibration::default() };
        let mut quantity = reading.clone();
        if let Some(polynomial) = &self.polynomial {
            let conversion = polynomial.resolve(reading, &self.place)?;
            quantity = Quantity::new(conversion.result.dimension, &polynomial.unit);
            calibration.conversion = Some(conversion);
        }
        if let Some(ThermalCorrection { thermometer, coefficient, reference }) = &self.thermal {
            calibration.thermal = Some(Thermal {
                temperature: open(thermometer, Some(Dimension::TEMPERATURE))?,
                coefficient: coefficient
                    .of(quantity.dimension.times(Dimension::TEMPERATURE, -1))?,
                reference: *reference,
            });
        }
        if self.rigidity.is_some() {
            if quantity.dimension != Dimension::NONE
                || quantity.unit.is_empty()
                || Unit::of_export(&quantity.unit).is_none()
            {
                let cause = format!(
                    "`modulus` needs a strain, and the readings are in \"{}\"",
                    quantity.unit
                );
                return Err(self
                    .place
                    .error(cause, "set the channel's `unit`, such as \"microstrain\""));
            }
            (calibration.rigidity, quantity) =
                (self.rigidity, Quantity::new(Dimension::FORCE, "kN"));
        }
        if let Some(Water { elevation, barometer, air_at_zero, density }) = &self.water {
            let air = |name: &ChannelName| {
                let channel = open(name, None)?;
                let pascals = pascals(channel.dimension, &channel.unit, &name.place)?;
                Ok::<_, KeyError>((channel, pascals))
            };
            let (pascals, barometer) = (
                pascals(quantity.dimension, &quantity.unit, &self.place)?,
                barometer.as_ref().map(air),
            );
            let barometer = barometer.transpose()?;
            let zeroed =
                zeroed || self.polynomial.as_ref().is_some_and(|own| own.is_zeroed(reading));
            let differs = |(air, _): &(Channel, f64)| {
                air.recipe.feed.zeroed != zeroed || zeroed && self.converts()
            };
            let is_offset =
                self.offset.as_ref().is_some_and(|own| ATMOSPHERE.contains(&own.si.abs()));
            calibration.submersion = Some(Submersion {
                pascals,
                air_at_zero: air_at_zero.unwrap_or(0.0),
                zero_in_doubt: air_at_zero.is_none()
                    && !is_offset
                    && barometer.as_ref().is_some_and(differs),
                barometer,
                density: *density,
                elevation: *elevation,
            });
            (calibration.offset, quantity) = (*elevation, Quantity::new(Dimension::LENGTH, "m"));
        }
        calibration.offset +=
            self.offset.as_ref().map_or(Ok(0.0), |offset| offset.of(quantity.dimension))?;
        Ok((calibration, quantity))
    }
}

/// A pressure, or a head of fresh water, that the air could have, either way from zero.
fn air_pressure(item: Item<'_>) -> Result<f64, KeyError> {
    /// In pascals: from the air of a high mountain to the highest ever measured.
    const POSSIBLE: std::ops::Range<f64> = 5e4..1.1e5;
    let remedy = "write what the barometer read at the zero reading, such as \"1013 hPa\" or \"9.5 m\"; or \
                  \"0 hPa\" for a sensor that reads the absolute pressure";
    let (value, unit, symbol) = item.measure()?;
    let pressure =
        pascals(unit.dimension, symbol, &item.place()).ok().map(|own| own * unit.to_si(value));
    let pressure = pressure.filter(|own| *own == 0.0 || POSSIBLE.contains(&own.abs()));
    pressure.ok_or_else(|| item.error("this is no pressure of the air", remedy))
}

/// Loggers write a pressure as such, or as a head of fresh water.
fn pascals(dimension: Dimension, unit: &str, place: &Place) -> Result<f64, KeyError> {
    match dimension {
        Dimension::PRESSURE => Ok(1.0),
        Dimension::LENGTH => Ok(FRESH_WATER * GRAVITY),
        _ => Err(place.error(
            format!("a pressure or a head of water is needed, and the readings are in \"{unit}\""),
            "set that channel's `unit`, such as \"kPa\" or \"cm\"",
        )),
    }
}

impl Polynomial {
    /// Whether it counts from a reading in the air, as the law of a vibrating wire does. The zero of
    /// a current or a voltage is only the start of its scale.
    fn is_zeroed(&self, reading: &Quantity) -> bool {
        let is_electric = ["ma", "v", "mv", "volts"].contains(&fold(&reading.unit).as_str());
        self.vibrating_wire || reading.is_of_wire() || self.zero != 0.0 && !is_electric
    }

    fn read(section: Section<'_>) -> Result<Option<Self>, KeyError> {
        let coefficients = match (section.get("polynomial"), section.get("gain")) {
            (None, None) => return Ok(None),
            (None, Some(gain)) => vec![0.0, gain.number()?],
            (Some(terms), None) if terms.list().len() > 1 => {
                terms.list().into_iter().map(Item::number).collect::<Result<_, _>>()?
            }
            (Some(terms), _) => {
                let remedy =
                    "write either `gain`, or `polynomial = [c0, c1, c2]` from the constant term up";
                return Err(terms.error("this gives no single law", remedy));
            }
        };
        Ok(Some(Self {
            coefficients,
            zero: section.optional("zero", Item::number)?.unwrap_or(0.0),
            vibrating_wire: section.optional("vibrating_wire", Item::boolean)?.unwrap_or(false),
            unit: unit(section.require("unit")?)?,
        }))
    }

    fn resolve(
        &self,
        quantity @ Quantity { dimension, unit: written }: &Quantity,
        place: &Place,
    ) -> Result<Conversion, KeyError> {
        let digits = self.vibrating_wire && *dimension == Dimension::RATE;
        if self.vibrating_wire && !quantity.is_of_wire() {
            let cause = format!(
                "a vibrating wire is read in Hz or in digits, and the readings are in \"{written}\""
            );
            return Err(place.error(cause, "set the channel's `unit` to \"Hz\" or \"digits\""));
        }
        let [reading, result] =
            [written, &self.unit].map(|unit| Unit::of_export(unit).unwrap_or(Unit::ONE));
        Ok(Conversion {
            reading,
            digits,
            zero: self.zero,
            coefficients: self.coefficients.clone(),
            result,
        })
    }
}
