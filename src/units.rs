//! Physical units: parsing, dimensions and conversion to SI.

// Durations in seconds.
pub(crate) const MINUTE: f64 = 60.0;
pub(crate) const HOUR: f64 = 3600.0;
pub(crate) const DAY: f64 = 86_400.0;
pub(crate) const YEAR: f64 = 365.25 * DAY;
/// Standard gravity, m/s².
pub(crate) const GRAVITY: f64 = 9.806_65;

/// Exponents of force, length, time and temperature.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Dimension([i32; 4]);

impl Dimension {
    pub const NONE: Self = Self([0, 0, 0, 0]);
    pub const FORCE: Self = Self([1, 0, 0, 0]);
    pub const LENGTH: Self = Self([0, 1, 0, 0]);
    pub const TIME: Self = Self([0, 0, 1, 0]);
    pub const TEMPERATURE: Self = Self([0, 0, 0, 1]);
    pub const AREA: Self = Self([0, 2, 0, 0]);
    pub const SPEED: Self = Self([0, 1, -1, 0]);
    pub const RATE: Self = Self([0, 0, -1, 0]);
    pub const STIFFNESS: Self = Self([1, -1, 0, 0]);
    pub const BENDING_STIFFNESS: Self = Self([1, 2, 0, 0]);
    pub const PRESSURE: Self = Self([1, -2, 0, 0]);
    pub const UNIT_WEIGHT: Self = Self([1, -3, 0, 0]);
    pub const MASS: Self = Self([1, -1, 2, 0]);
    pub const DENSITY: Self = Self([1, -4, 2, 0]);

    /// This dimension times `other` raised to `power`.
    pub fn times(self, other: Self, power: i32) -> Self {
        Self(std::array::from_fn(|i| self.0[i] + other.0[i] * power))
    }

    /// Its name and a usual unit, for messages.
    pub fn describe(self) -> (&'static str, &'static str) {
        match self {
            Self::NONE => ("a pure number", "%"),
            Self::FORCE => ("a force", "kN"),
            Self::LENGTH => ("a length", "m"),
            Self::TIME => ("a duration", "d"),
            Self::TEMPERATURE => ("a temperature", "degC"),
            Self::AREA => ("an area", "m2"),
            Self::SPEED => ("a speed", "m/s"),
            Self::RATE => ("a rate", "1/y"),
            Self::STIFFNESS => ("a stiffness", "MN/m"),
            Self::BENDING_STIFFNESS => ("a bending stiffness", "MN.m2"),
            Self::PRESSURE => ("a pressure", "kPa"),
            Self::UNIT_WEIGHT => ("a unit weight", "kN/m3"),
            Self::MASS => ("a mass", "t"),
            Self::DENSITY => ("a density", "kg/m3"),
            Self([0, -1, 0, 0]) => ("an inverse length", "1/m"),
            _ => ("another kind of quantity", "kN/m"),
        }
    }
}

/// A unit: `si = value · factor + offset`. Temperatures are held in °C, angles in radians.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Unit {
    pub factor: f64,
    pub offset: f64,
    pub dimension: Dimension,
}

#[derive(Debug, thiserror::Error, PartialEq)]
pub(crate) enum UnitError {
    #[error("\"{0}\" is not a known unit")]
    Unknown(String),
    #[error("\"{0}\" does not start with a number")]
    NoNumber(String),
    #[error("the comma in \"{0}\" could mark decimals or thousands")]
    AmbiguousComma(String),
}

impl Unit {
    pub const ONE: Self = Self::scaled(1.0, Dimension::NONE);

    const fn scaled(factor: f64, dimension: Dimension) -> Self {
        Self { factor, offset: 0.0, dimension }
    }

    pub fn to_si(self, value: f64) -> f64 {
        value * self.factor + self.offset
    }

    /// A unit as an export writes it, which may be a multiple (`0.1 hPa`) or a head of water.
    pub fn of_export(written: &str) -> Option<Self> {
        let plain = written.to_lowercase().replace([' ', '_'], "");
        let symbol = match plain.as_str() {
            "coefficient" | "unitless" | "digit" | "digits" | "-" => "",
            "f" => "degF",
            "degt" | "degreestrue" => "deg",
            "degreec" | "degreesc" | "degreecelsius" | "degreescelsius" | "oc" | "ºc" => "degC",
            "degreef" | "degreesf" | "degreefahrenheit" | "degreesfahrenheit" => "degF",
            "kelvin" | "degk" => "K",
            "millibar" | "millibars" | "hectopascal" | "hectopascals" => "hPa",
            "mcm" | "mngf" | "mnap" | "mcd" | "mzh" | "mtaw" | "maod" | "modn" | "masl"
            | "mahd" => "m",
            "m+nn" | "mnn" | "mnhn" | "m+nap" => "m",
            "bara" | "barg" | "bar(a)" | "bar(g)" => "bar",
            "mbar(a)" | "mbar(g)" => "mbar",
            "kpa(a)" | "kpa(g)" => "kPa",
            "psia" | "psig" => "psi",
            "cmnap" => "cm",
            // On a logger, a tonne is a force.
            "t" | "tonne" | "tonnes" => "tf",
            "microstrain" | "µe" | "με" | "µε" | "ue" | "ustrain" | "µdef" => "um/m",
            "dbar" | "decibar" | "decibars" => return Some(Self::scaled(1e4, Dimension::PRESSURE)),
            "mmhg" => return Some(Self::scaled(133.322_387_415, Dimension::PRESSURE)),
            "inhg" => return Some(Self::scaled(3_386.389, Dimension::PRESSURE)),
            _ => ["h2o", "h₂o", "ce", "wc"]
                .iter()
                .find_map(|water| plain.strip_suffix(water))
                .unwrap_or(written),
        };
        Self::parse(symbol).ok().or_else(|| {
            let (multiple, symbol) = split_quantity(symbol).ok().filter(|(x, _)| *x > 0.0)?;
            Self::parse(symbol).ok().map(|unit| Self { factor: unit.factor * multiple, ..unit })
        })
    }

    /// Reads products, quotients and powers of symbols: `kN`, `MN.m2`, `kN/m³`, `1/y`, `m s-1`.
    pub fn parse(written: &str) -> Result<Self, UnitError> {
        let unknown = || UnitError::Unknown(written.trim().to_owned());
        if let Some(whole) = symbol(&written.split_whitespace().collect::<String>()) {
            return Ok(whole);
        }
        let plain = written.replace('²', "2").replace('³', "3").replace('^', "");
        let mut unit = Self::ONE;
        for (position, side) in plain.split('/').enumerate() {
            for term in
                side.split(['.', '*', '·', ' ']).filter(|term| !term.is_empty() && *term != "1")
            {
                let name = term.trim_end_matches(|c: char| c.is_ascii_digit() || c == '-');
                let power = if name == term {
                    1
                } else {
                    term[name.len()..].parse::<i8>().map_err(|_| unknown())?
                };
                let power = i32::from(power) * if position == 0 { 1 } else { -1 };
                let base = symbol(name).ok_or_else(unknown)?;
                unit = Self::scaled(
                    unit.factor * base.factor.powi(power),
                    unit.dimension.times(base.dimension, power),
                );
            }
        }
        Ok(unit)
    }
}

/// Symbols whose case carries meaning come first; the rest are matched in any case.
fn symbol(name: &str) -> Option<Unit> {
    use Dimension as D;
    let (factor, dimension) = match name {
        "MN" => (1e6, D::FORCE),
        "mN" => (1e-3, D::FORCE),
        "MPa" => (1e6, D::PRESSURE),
        "K" => return Some(Unit { factor: 1.0, offset: -273.15, dimension: D::TEMPERATURE }),
        _ => match name.to_lowercase().as_str() {
            "%" => (0.01, D::NONE),
            "rad" => (1.0, D::NONE),
            "deg" | "°" | "degree" | "degrees" => (std::f64::consts::PI / 180.0, D::NONE),
            "n" => (1.0, D::FORCE),
            "dan" => (10.0, D::FORCE),
            "kn" => (1e3, D::FORCE),
            "gn" => (1e9, D::FORCE),
            "kgf" => (GRAVITY, D::FORCE),
            "tf" => (1e3 * GRAVITY, D::FORCE),
            "lbf" => (4.448_221_615_260_5, D::FORCE),
            "kip" | "kips" => (4_448.221_615_260_5, D::FORCE),
            "m" | "metre" | "metres" | "meter" | "meters" | "mètre" | "mètres" => {
                (1.0, D::LENGTH)
            }
            "km" => (1e3, D::LENGTH),
            "cm" | "centimeters" | "centimetres" => (0.01, D::LENGTH),
            "mm" | "millimeters" | "millimetres" => (1e-3, D::LENGTH),
            "um" | "µm" | "μm" => (1e-6, D::LENGTH),
            "ft" | "feet" => (0.3048, D::LENGTH),
            "in" | "inch" | "inches" => (0.0254, D::LENGTH),
            "s" | "sec" | "seconds" => (1.0, D::TIME),
            "min" | "minutes" => (MINUTE, D::TIME),
            "h" | "hour" | "hours" => (HOUR, D::TIME),
            "d" | "day" | "days" => (DAY, D::TIME),
            "week" | "weeks" => (7.0 * DAY, D::TIME),
            "month" | "months" => (YEAR / 12.0, D::TIME),
            "y" | "yr" | "year" | "years" | "an" | "ans" => (YEAR, D::TIME),
            "hz" => (1.0, D::RATE),
            "khz" => (1e3, D::RATE),
            "kt" | "knot" | "knots" => (1852.0 / HOUR, D::SPEED),
            "pa" => (1.0, D::PRESSURE),
            "hpa" | "mbar" => (100.0, D::PRESSURE),
            "kpa" => (1e3, D::PRESSURE),
            "gpa" => (1e9, D::PRESSURE),
            "bar" => (1e5, D::PRESSURE),
            "psi" => (6_894.757_293_168, D::PRESSURE),
            "kg" => (1.0, D::MASS),
            "t" => (1e3, D::MASS),
            "c" | "°c" | "degc" | "celsius" => (1.0, D::TEMPERATURE),
            "°f" | "degf" => {
                return Some(Unit {
                    factor: 5.0 / 9.0,
                    offset: -160.0 / 9.0,
                    dimension: D::TEMPERATURE,
                });
            }
            _ => return None,
        },
    };
    Some(Unit::scaled(factor, dimension))
}

/// The digits between two marks of thousands.
const GROUP_DIGITS: usize = 3;

/// Splits `"61.9 MN/m"` into its number and its unit as written, which may be empty.
/// A decimal comma, and spaces between thousands, are accepted.
pub(crate) fn split_quantity(written: &str) -> Result<(f64, &str), UnitError> {
    let written = written.trim();
    let mut number = String::new();
    let mut unit = "";
    for (at, c) in written.char_indices() {
        let after = &written[at + c.len_utf8()..];
        let digits = |text: &str| text.chars().take_while(char::is_ascii_digit).count();
        match c {
            '0'..='9' | '.' | ',' | '+' | '-' => number.push(c),
            '−' => number.push('-'),
            'e' | 'E' if digits(after.trim_start_matches(['+', '-'])) > 0 => number.push('e'),
            _ if (c.is_whitespace() || c == '_') && digits(after) == GROUP_DIGITS => {}
            _ => {
                unit = written[at..].trim();
                break;
            }
        }
    }
    if let Some((whole, fraction)) = number.split_once(',') {
        let grouped = fraction.len() == GROUP_DIGITS
            && !matches!(whole.trim_start_matches(['+', '-']), "" | "0");
        if grouped || fraction.contains([',', '.']) || whole.contains('.') {
            return Err(UnitError::AmbiguousComma(written.to_owned()));
        }
    }
    match number.replace(',', ".").parse::<f64>() {
        Ok(value) if value.is_finite() => Ok((value, unit)),
        _ => Err(UnitError::NoNumber(written.to_owned())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn si(written: &str) -> (f64, Dimension) {
        let (value, unit) = split_quantity(written).unwrap();
        let unit = Unit::parse(unit).unwrap();
        (unit.to_si(value), unit.dimension)
    }

    #[test]
    fn quantities_convert_to_si() {
        for (written, value, dimension) in [
            ("61.9 MN/m", 61.9e6, Dimension::STIFFNESS),
            ("61,9 kN/mm", 61.9e6, Dimension::STIFFNESS),
            ("40 000 000 MN.m2", 4e13, Dimension::BENDING_STIFFNESS),
            ("4e7 MN·m²", 4e13, Dimension::BENDING_STIFFNESS),
            ("36 km/h", 10.0, Dimension::SPEED),
            ("2.3 t/m3", 2300.0, Dimension::DENSITY),
            ("2 1/d", 2.0 / 86_400.0, Dimension::RATE),
            ("30d", 2_592_000.0, Dimension::TIME),
            ("212 Deg F", 100.0, Dimension::TEMPERATURE),
        ] {
            let found = si(written);
            assert!((found.0 / value - 1.0).abs() < 1e-12, "{written}: {found:?}");
            assert_eq!(found.1, dimension, "{written}");
        }
    }

    #[test]
    fn a_comma_that_may_mark_thousands_is_refused() {
        assert!(matches!(split_quantity("1,200 kN"), Err(UnitError::AmbiguousComma(_))));
        assert_eq!(split_quantity("0,125 m"), Ok((0.125, "m")));
    }
}
