//! A law given by its family and its parameters.

use super::{Item, KeyError, Section};
use crate::probability::{Law, LawError};
use crate::text::text;
use crate::units::Dimension;

/// A spread of so many times the mean is more likely a percentage without its sign.
const WIDEST: f64 = 2.0;

/// The outer error is a fault in a key; the inner one, in the parameters taken together.
type LawOrFault = Result<Result<Law, LawError>, KeyError>;

type Reader = fn(Parameters<'_>) -> LawOrFault;

const FAMILIES: &[(&str, Reader)] = &[
    ("constant", |p| Ok(Ok(Law::constant(p.level("value")?)))),
    ("normal", |p| p.by_moments(Law::normal)),
    ("lognormal", lognormal),
    ("uniform", uniform),
    ("exponential", exponential),
    ("gumbel", gumbel),
    ("weibull", weibull),
    ("gev", |p| Ok(Law::gev(p.level("location")?, p.spread("scale")?, p.number("shape")?))),
    ("pareto", pareto),
    ("gpd", pareto),
    ("gamma", gamma),
    ("beta", beta),
    ("triangular", |p| Ok(Law::triangular(p.level("min")?, p.level("mode")?, p.level("max")?))),
    ("chaos", chaos),
];

pub(crate) fn read(table: Section<'_>, dimension: Dimension) -> Result<Law, KeyError> {
    let parameters = Parameters { table, dimension };
    let refuse = |error| table.error(error, "check the parameters against docs/laws.md");
    let law = table.require("law")?.choice(FAMILIES)?(parameters)?.map_err(refuse)?;
    truncate(law, table, dimension)
}

/// A parameter that the family reads if it is there, and that carries the variable's unit or, for
/// `rate`, its inverse.
pub(crate) fn unit_parameter(table: Section<'_>) -> Result<Option<Item<'_>>, KeyError> {
    let keys: &[&str] = match table.require("law")?.text()?.trim().to_lowercase().as_str() {
        "constant" => &["value"],
        "lognormal" => &["mean", "median"],
        "uniform" => &["mean", "min"],
        "beta" | "triangular" => &["min"],
        "gev" | "pareto" | "gpd" => &["scale"],
        "gamma" => &["mean", "rate", "scale"],
        "exponential" => &["mean", "scale", "rate"],
        "gumbel" | "weibull" => &["mean", "scale"],
        "chaos" => &["coefficients"],
        _ => &["mean"],
    };
    Ok(keys.iter().find_map(|key| table.get(key)).and_then(|item| item.list().first().copied()))
}

/// Applies `truncate = { min = …, max = … }`, if the table has it.
pub(crate) fn truncate(
    law: Law,
    table: Section<'_>,
    dimension: Dimension,
) -> Result<Law, KeyError> {
    let Some(bounds) = table.optional("truncate", Item::section)? else { return Ok(law) };
    let bound = |key| bounds.optional(key, |item| item.quantity(dimension));
    let (min, max) = (bound("min")?, bound("max")?);
    law.truncated(min.unwrap_or(f64::NEG_INFINITY), max.unwrap_or(f64::INFINITY))
        .map_err(|error| bounds.error(error, "check the bounds and their units"))
}

#[derive(Clone, Copy)]
struct Parameters<'a> {
    table: Section<'a>,
    dimension: Dimension,
}

impl Parameters<'_> {
    fn has(self, key: &str) -> bool {
        self.table.get(key).is_some()
    }

    fn number(self, key: &str) -> Result<f64, KeyError> {
        self.table.require(key)?.number()
    }

    fn level(self, key: &str) -> Result<f64, KeyError> {
        self.table.require(key)?.quantity(self.dimension)
    }

    fn location(self) -> Result<f64, KeyError> {
        if self.has("location") { self.level("location") } else { Ok(0.0) }
    }

    fn spread(self, key: &str) -> Result<f64, KeyError> {
        self.difference(self.table.require(key)?)
    }

    /// A difference of two values, to which the zero of a temperature scale does not apply.
    fn difference(self, item: Item<'_>) -> Result<f64, KeyError> {
        Ok(item.quantity(self.dimension)? - item.measure()?.1.offset)
    }

    fn by_moments(self, law: impl FnOnce(f64, f64) -> Result<Law, LawError>) -> LawOrFault {
        let mean = self.level("mean")?;
        let sd = match (self.table.get("sd"), self.table.get("cov")) {
            (Some(sd), None) => self.difference(sd)?,
            (None, Some(cov)) if mean == 0.0 => {
                return Err(
                    cov.error("a mean of zero has no coefficient of variation", "give `sd`")
                );
            }
            (None, Some(cov)) => spread(cov)? * mean.abs(),
            (Some(_), Some(cov)) => {
                return Err(cov.error("`sd` and `cov` both give the spread", "keep one of them"));
            }
            (None, None) => {
                let remedy = "add `sd` (standard deviation) or `cov` (sd over mean)";
                return Err(self.table.error("this law has no spread", remedy));
            }
        };
        if sd <= 0.0 {
            let remedy = "give a positive `sd`; for a fixed value, write it in place of the table";
            return Err(self.table.error(LawError::NotPositive("sd"), remedy));
        }
        Ok(law(mean, sd))
    }
}

/// A spread as a share of the mean.
fn spread(item: Item<'_>) -> Result<f64, KeyError> {
    let share = item.positive_number()?;
    if share >= WIDEST {
        let meant = share / 100.0;
        item.question(text!(
            "This spread is many times the mean. If it is in per cent, write {meant} or \"{share} %\".",
            "Cette dispersion vaut plusieurs fois la moyenne. Si elle est en pour cent, écrire « {meant} » ou « \"{share} %\" »."
        ));
    }
    Ok(share)
}

fn lognormal(p: Parameters<'_>) -> LawOrFault {
    if p.has("mean") || !p.has("median") {
        return p.by_moments(Law::lognormal);
    }
    let variance = spread(p.table.require("log_sd")?)?.powi(2);
    let mean = p.table.require("median")?.positive(p.dimension)? * (0.5 * variance).exp();
    Ok(Law::lognormal(mean, mean * variance.exp_m1().sqrt()))
}

fn uniform(p: Parameters<'_>) -> LawOrFault {
    if p.has("mean") {
        let half = 3_f64.sqrt();
        return p.by_moments(|mean, sd| Law::uniform(mean - half * sd, mean + half * sd));
    }
    Ok(Law::uniform(p.level("min")?, p.level("max")?))
}

fn exponential(p: Parameters<'_>) -> LawOrFault {
    if p.has("mean") && (p.has("sd") || p.has("cov")) {
        return p.by_moments(|mean, sd| Law::exponential(mean - sd, sd));
    }
    let location = p.location()?;
    let scale = if p.has("mean") {
        match p.level("mean")? - location {
            excess if excess > 0.0 => excess,
            _ => return Ok(Err(LawError::Disordered("location", "mean"))),
        }
    } else if p.has("scale") {
        p.spread("scale")?
    } else {
        p.table.require("rate")?.positive(Dimension::NONE.times(p.dimension, -1))?.recip()
    };
    Ok(Law::exponential(location, scale))
}

fn gumbel(p: Parameters<'_>) -> LawOrFault {
    if p.has("mean") || !p.has("location") {
        return p.by_moments(Law::gumbel);
    }
    Ok(Law::gev(p.level("location")?, p.spread("scale")?, 0.0))
}

fn weibull(p: Parameters<'_>) -> LawOrFault {
    let location = p.location()?;
    if p.has("mean") {
        return p.by_moments(|mean, sd| Law::weibull_by_moments(location, mean, sd));
    }
    Ok(Law::weibull(location, p.spread("scale")?, p.number("shape")?))
}

fn pareto(p: Parameters<'_>) -> LawOrFault {
    Ok(Law::pareto(p.location()?, p.spread("scale")?, p.number("shape")?))
}

fn gamma(p: Parameters<'_>) -> LawOrFault {
    if p.has("mean") {
        return p.by_moments(|mean, sd| match mean > 0.0 {
            true => Law::gamma((mean / sd).powi(2), sd * sd / mean),
            false => Err(LawError::NotPositive("mean")),
        });
    }
    let scale = match p.table.get("rate") {
        Some(rate) => rate.positive(Dimension::NONE.times(p.dimension, -1))?.recip(),
        None => p.spread("scale")?,
    };
    Ok(Law::gamma(p.number("shape")?, scale))
}

fn beta(p: Parameters<'_>) -> LawOrFault {
    let unit_range = p.dimension == Dimension::NONE && !p.has("min") && !p.has("max");
    let (min, max) = if unit_range { (0.0, 1.0) } else { (p.level("min")?, p.level("max")?) };
    if !p.has("mean") {
        return Ok(Law::beta(p.number("alpha")?, p.number("beta")?, min, max));
    }
    p.by_moments(|mean, sd| {
        let (share, sum) =
            ((mean - min) / (max - min), (mean - min) * (max - mean) / (sd * sd) - 1.0);
        if mean <= min {
            Err(LawError::Disordered("min", "mean"))
        } else if mean >= max {
            Err(LawError::Disordered("mean", "max"))
        } else if sum <= 0.0 {
            Err(LawError::Spread)
        } else {
            Law::beta(share * sum, (1.0 - share) * sum, min, max)
        }
    })
}

fn chaos(p: Parameters<'_>) -> LawOrFault {
    let terms = p.table.require("coefficients")?.list().into_iter().enumerate();
    let term = |(k, item): (usize, Item<'_>)| {
        if k == 0 { item.quantity(p.dimension) } else { p.difference(item) }
    };
    Ok(Law::chaos(terms.map(term).collect::<Result<Vec<_>, _>>()?))
}
