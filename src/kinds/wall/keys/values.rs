//! A quantity of the wall, which may be a law, read into its place.

use std::sync::Arc;

use crate::assessment::{Context, Error, Glossary, law};
use crate::config::implausible::UsualRange;
use crate::config::{Item, Section};
use crate::kinds::wall::design::{Design, Role, Variable};
use crate::kinds::wall::model::Wall;
use crate::text::{Text, text};
use crate::units::{Dimension, Unit};

/// Each takes a solve for every step of a search.
const MOST_VARIABLES: usize = 80;
/// An angle's standard deviation is refused above this, in degrees: it is in radians.
const WIDEST_ANGLE: f64 = 15.0;

/// What a key holds.
#[derive(Clone, Copy)]
pub(super) struct Quantity {
    /// As it might be written.
    example: &'static str,
    /// The least and the greatest mean that are accepted, in the example's unit.
    bounds: [f64; 2],
    /// The same, that are not questioned.
    usual: [f64; 2],
}

const ANY: [f64; 2] = [-1e9, 1e9];
const POSITIVE: [f64; 2] = [1e-9, 1e12];
const NOT_NEGATIVE: [f64; 2] = [0.0, 1e12];

const fn quantity(example: &'static str, bounds: [f64; 2], usual: [f64; 2]) -> Quantity {
    Quantity { example, bounds, usual }
}

pub(super) const LEVEL: Quantity = quantity("-6 m", [-1e4, 1e4], ANY);
pub(super) const WATER_WEIGHT: Quantity = quantity("10 kN/m3", POSITIVE, [9.5, 10.5]);
pub(super) const BENDING_STIFFNESS: Quantity = quantity("190000 kN.m2/m", POSITIVE, [300.0, 3e7]);
pub(super) const MODULUS: Quantity = quantity("3600 cm3/m", POSITIVE, [50.0, 5e4]);
pub(super) const THICKNESS: Quantity = quantity("15 mm", POSITIVE, [3.0, 60.0]);
pub(super) const YIELD_STRENGTH: Quantity = quantity("430 MPa", POSITIVE, [10.0, 700.0]);
pub(super) const SHARE: Quantity = quantity("0.6", [0.0, 1.0], ANY);
pub(super) const UNIT_WEIGHT: Quantity = quantity("18 kN/m3", POSITIVE, [8.0, 26.0]);
pub(super) const COHESION: Quantity = quantity("10 kPa", NOT_NEGATIVE, [0.0, 500.0]);
pub(super) const FRICTION: Quantity = quantity("32.5 deg", [0.0, 60.0], [0.0, 47.0]);
pub(super) const INCLINATION: Quantity = quantity("15 deg", [-75.0, 75.0], [-50.0, 50.0]);
pub(super) const COEFFICIENT: Quantity = quantity("0.33", [0.0, 1e3], [0.0, 25.0]);
pub(super) const SUBGRADE: Quantity = quantity("10000 kN/m3", POSITIVE, [100.0, 5e5]);
pub(super) const ANCHOR_STIFFNESS: Quantity = quantity("15000 kN/m/m", POSITIVE, [200.0, 5e6]);
pub(super) const ANCHOR_FORCE: Quantity = quantity("480 kN/m", NOT_NEGATIVE, [5.0, 1e4]);
pub(super) const PRESTRESS: Quantity = quantity("80 kN/m", NOT_NEGATIVE, [0.0, 1e4]);
pub(super) const SPACING: Quantity = quantity("2.5 m", POSITIVE, [0.5, 12.0]);
pub(super) const DEPTH: Quantity = quantity("1 m", [0.0, 100.0], ANY);
pub(super) const AGE: Quantity = quantity("50 y", [0.0, 500.0], ANY);
pub(super) const READING_ERROR: Quantity = quantity("0.2 mm", [0.0, 5.0], ANY);
pub(super) const LINE_LOAD: Quantity = quantity("30 kN/m", ANY, [-2e3, 2e3]);
pub(super) const RATE: Quantity = quantity("0.04 mm/y", NOT_NEGATIVE, [0.0, 1.0]);
pub(super) const SURCHARGE: Quantity = quantity("25 kPa", NOT_NEGATIVE, [0.0, 300.0]);
pub(super) const MODEL_ERROR: Quantity = quantity("1", POSITIVE, [0.7, 1.5]);
/// An angle between zero and this, in degrees, is one in radians, or its tangent.
const LEAST_ANGLE: f64 = 1.6;

impl Quantity {
    fn symbol(self) -> &'static str {
        self.example.split_once(' ').map_or("", |own| own.1)
    }

    fn unit(self) -> Unit {
        Unit::parse(self.symbol()).unwrap_or(Unit::ONE)
    }

    fn remedy(self) -> String {
        match self.symbol() {
            "" => format!("write a bare number, such as {}", self.example),
            _ => format!(
                "write it as \"{}\"; forces and stiffnesses are for a metre of wall",
                self.example
            ),
        }
    }

    /// A value that is never a law, in SI.
    pub fn fixed(self, item: Item<'_>) -> Result<f64, Error> {
        let (value, unit, _) = item.measure()?;
        if unit.dimension != self.unit().dimension {
            return Err(item.error("this unit does not suit this key", self.remedy()).into());
        }
        self.examine(item, unit.to_si(value))
    }

    fn examine(self, item: Item<'_>, value: f64) -> Result<f64, Error> {
        let (symbol, [least, most], own) = (self.symbol(), self.bounds, value / self.unit().factor);
        if symbol == "deg"
            && (own < least || own > most || own != 0.0 && own.abs() < LEAST_ANGLE && least == 0.0)
        {
            let cause =
                format!("this comes to {own:.2}°, which is no such angle: is its unit wrong?");
            return Err(item
                .error(cause, format!("write it in degrees, as \"{}\"", self.example))
                .into());
        } else if !(least..=most).contains(&own) {
            let remedy =
                format!("check its sign and its unit: \"{}\" is a usual value", self.example);
            return Err(item.error("this value is out of range", remedy).into());
        }
        let slip = text!("Check its unit.", "Vérifier son unité.");
        let odd = UsualRange(self.usual[0], self.usual[1], symbol).question("", value, slip);
        odd.into_iter().for_each(|odd| item.question(odd.remark));
        Ok(value)
    }
}

/// Fills a [`Design`], one table at a time.
pub(super) struct Reader<'a> {
    pub design: &'a mut Design,
    pub context: &'a Context,
    /// Of the quantities that are read next.
    pub role: Role,
    /// What they belong to, in words.
    pub owner: Text,
}

impl Reader<'_> {
    pub fn wall(&mut self) -> &mut Wall {
        &mut self.design.wall
    }

    /// Turns to the table of that key and rank.
    pub fn enter(&mut self, key: &str, rank: Option<usize>) {
        let number = rank.map_or(String::new(), |rank| format!(" {}", rank + 1));
        (self.owner, self.role) =
            (words(key).capitalised() + Text::verbatim(&number), Role::Lasting);
    }

    /// Reads a value or a law into its `slot`, and gives its mean.
    pub fn read(
        &mut self,
        item: Item<'_>,
        quantity: Quantity,
        slot: impl Fn(&mut Wall) -> &mut f64 + Send + Sync + 'static,
    ) -> Result<f64, Error> {
        let (unit, dimension) = (law::display_unit(item, self.context)?, quantity.unit().dimension);
        let is_angle = |symbol: &str| !["", "%"].contains(&symbol);
        let is_zero = !item.is_table() && item.measure()?.0 == 0.0;
        if unit.dimension != dimension {
            return Err(item.error("this unit does not suit this key", quantity.remedy()).into());
        } else if dimension == Dimension::NONE
            && is_angle(&unit.symbol) != is_angle(quantity.symbol())
            && !is_zero
        {
            let (cause, remedy) = match is_angle(&unit.symbol) {
                true => ("this is a ratio, not an angle", quantity.remedy()),
                false => (
                    "this angle has no unit",
                    format!("write it in degrees, as \"{}\"", quantity.example),
                ),
            };
            return Err(item.error(cause, remedy).into());
        }
        let law = match self.role {
            Role::Yearly => law::read_maximum(item, dimension, self.context)?,
            _ => law::read(item, dimension, self.context)?,
        };
        let mean = quantity.examine(item, law.mean())?;
        if quantity.symbol() == "deg" && law.sd() > WIDEST_ANGLE.to_radians() {
            let remedy = "give its `sd` in degrees, as \"2.5 deg\", or a `cov` such as 0.08";
            return Err(item
                .error(format!("this angle scatters by {:.0}°", law.sd().to_degrees()), remedy)
                .into());
        } else if quantity.bounds[0] > 0.0 {
            law::require_positive(&law, item)?;
        }
        let label = self.owner.clone() + text!(": ", " : ") + words(item.key());
        self.design.state(Variable {
            key: item.full_key(),
            label,
            unit,
            law,
            role: self.role,
            slot: Arc::new(slot),
        });
        if self.design.variables.len() > MOST_VARIABLES {
            let cause = format!("there are more than {MOST_VARIABLES} laws");
            return Err(item.error(cause, "give a fixed value to what matters least").into());
        }
        Ok(mean)
    }

    /// The same for a key that may be absent.
    pub fn optional(
        &mut self,
        (table, key): (Section<'_>, &str),
        quantity: Quantity,
        slot: impl Fn(&mut Wall) -> &mut f64 + Send + Sync + 'static,
    ) -> Result<Option<f64>, Error> {
        table.optional(key, |item| self.read(item, quantity, slot))
    }
}

pub(super) fn words(key: &str) -> Text {
    Glossary(include_str!("../glossary.txt")).key("", key)
}

/// The tables written `[[key]]`, of which there are at least `fewest` and at most `most`.
pub(super) fn tables<'a>(
    root: Section<'a>,
    key: &str,
    [fewest, most]: [usize; 2],
) -> Result<Vec<Section<'a>>, Error> {
    match root.sections(key)? {
        all if all.len() < fewest => Err(root
            .error(
                format!("the wall has no [[{key}]]"),
                "add one: pipelines/sheet-pile-wall.toml is an example",
            )
            .into()),
        all if all.len() > most => Err(all[most]
            .error(format!("there are more than {most} of these"), "merge some of them")
            .into()),
        all => Ok(all),
    }
}
