//! The fit of a law to a channel's values, with its error, and the findings that describe it.

use super::fitted::{self, EXTRAPOLATION_RATIO, SHORTEST_YEARS};
use super::{scrutiny, stationarity};
use crate::assessment::fits::{FittedLaw, Tail};
use crate::assessment::{Context, Error, Finding, Severity, codes};
use crate::config::implausible::Implausible;
use crate::config::{DisplayUnit, Item, Section};
use crate::numeric::statistics::mean_and_sd;
use crate::probability::{Law, LawError, Tails};
use crate::statistics::fit::{Fit, Model, NoFit, Parameters, Sample};
use crate::statistics::goodness::{self, Misfit};
use crate::statistics::posterior::{OfExtremes, Span};
use crate::statistics::predictive::{Side, UncertainLaw};
use crate::sync::locked;
use crate::text::{self, Text, significant, text};
use crate::units::{Dimension, YEAR};

/// The values that a normal or a lognormal law is fitted to, at the least.
const FEWEST_VALUES: usize = 10;
/// A fit is described by its level at this many reference periods, each counted as
/// a year at the least and `LONGEST_PERIOD_YEARS` at the most.
const HORIZON_PERIODS: f64 = 50.0;
const LONGEST_PERIOD_YEARS: f64 = 2.0;
/// However long the reference period, a Pf worth having rests on levels passed once in this many.
const FEWEST_PERIODS: f64 = 10.0;

#[derive(Clone, Copy)]
enum Family {
    Normal,
    Lognormal,
    Extremes(Model),
}

/// The law of the item's table, in SI and in the form that the context asks for, and the rate of
/// its peaks if it is fitted to some. An extreme-value family gives the law over `span`; the normal
/// and the lognormal give that of one value, unless they are fitted to annual maxima.
pub(super) fn read(
    item: Item<'_>,
    dimension: Dimension,
    span: Span,
    context: &Context,
) -> Result<(Law, Option<f64>), Error> {
    let known = locked(&context.fits).rank(&item.full_key());
    let rank = known.map_or_else(|| fit(item, dimension, span, context), Ok)?;
    let fits = locked(&context.fits);
    Ok((fits.law(rank), fits.laws[rank].tail.and_then(|tail| tail.rate_per_y)))
}

/// Adds the law to those of the context, and returns its rank.
fn fit(
    item: Item<'_>,
    dimension: Dimension,
    span: Span,
    context: &Context,
) -> Result<usize, Error> {
    let table = item.section()?;
    let mut families = vec![("normal", Family::Normal), ("lognormal", Family::Lognormal)];
    families.extend(Model::NAMES.map(|(name, model)| (name, Family::Extremes(model))));
    let family = table.require("law")?.choice(&families)?;
    let channel = fitted::channel(table, Some(dimension), context)?;
    let unit = DisplayUnit::of_channel(&channel);
    let fitting = Fitting { key: item.full_key(), table, channel, unit, context };
    let Estimate { law, count, mut tail, misfit } = match family {
        Family::Normal => fitting.by_moments(false)?,
        Family::Lognormal => fitting.by_moments(true)?,
        Family::Extremes(model) => fitting.extremes(model, span)?,
    };
    let (mut bound, mut cut) = (None, None);
    if let Some(tail) = &mut tail {
        bound = table.optional("bound", |item| item.quantity(dimension))?;
        if let Span::Years(_) = span
            && let Some(ends) = table.optional("truncate", Item::section)?
        {
            cut = ends.optional("max", |item| item.quantity(dimension))?;
            tail.level = tail.level.min(cut.unwrap_or(f64::INFINITY));
        }
    }
    let mut fitted = FittedLaw {
        key: item.full_key(),
        channel: fitting.channel.name,
        count,
        fits_record: true,
        within_bound: None,
        law,
        tail,
        unit: fitting.unit,
    };
    if let Some(misfit) = misfit {
        scrutiny::report(misfit, &mut fitted, context);
    }
    let rank = locked(&context.fits).laws.len();
    locked(&context.fits).laws.push(fitted);
    for (level, what) in [
        (bound, text!("its `bound`", "sa borne")),
        (cut, text!("the top of its truncation", "le haut de sa troncature")),
    ] {
        if let Some(level) = level {
            scrutiny::test_bound(item, level, what, context);
        }
    }
    Ok(rank)
}

struct Estimate {
    law: UncertainLaw,
    count: f64,
    tail: Option<Tail>,
    misfit: Option<Misfit>,
}

struct Fitting<'a> {
    key: String,
    table: Section<'a>,
    channel: crate::ingest::Channel,
    unit: DisplayUnit,
    context: &'a Context,
}

impl Fitting<'_> {
    fn extremes(&self, model: Model, span: Span) -> Result<Estimate, Error> {
        let Self { table, channel, unit, context, .. } = self;
        let data = fitted::data(*table, channel, 1.0, context)?;
        let in_si = DisplayUnit { factor: 1.0, ..unit.clone() };
        let selection = fitted::selection(*table, &data, &[model], &in_si)?;
        let (name, years, length) = (&channel.name, data.years(), significant(data.years(), 3));
        if years < SHORTEST_YEARS {
            let cause = format!(
                "\"{name}\" covers {length} of a year, which misses a season and says nothing of extremes"
            );
            let remedy = "give the law's parameters until the record is a year long";
            return Err(table.error(cause, remedy).into());
        }
        self.require_steady(&data);
        let threshold = if model.is_of_maxima() { None } else { data.threshold(selection) };
        let values = match threshold {
            Some(threshold) => data.peaks(threshold, selection),
            None if model.is_of_maxima() => data.maxima(selection),
            None => Vec::new(),
        };
        let sample = Sample { values: &values, over: threshold.map(|level| (level, years)) };
        let item = table.require("law")?;
        let (best, posterior, misfit) = parameters(model, sample).map_err(|why| {
            let remedy = match model.is_of_maxima() {
                true => "fit storm peaks instead, with law = \"exponential\", or give the law's parameters",
                false => "lower `threshold`, try law = \"exponential\", or give the law's parameters",
            };
            item.error(format!("no law can be fitted to \"{name}\": {}", why.reason(model).en), remedy)
        })?;
        let each = best.law(model).map_err(|error| self.refusal(error))?;
        let misfit = misfit.or_else(|| goodness::of_extremes(model, &each, best.shape, sample));
        let law = match (span, best.rate_per_y) {
            (Span::Peak, _) => Ok(each),
            (Span::Years(years), Some(rate)) => each.largest_peak(rate * years),
            (Span::Years(years), None) => each.largest_of(years),
        };
        let law = law
            .and_then(|law| {
                UncertainLaw::of_extremes(law, best, &posterior, span).ok_or(LawError::Spread)
            })
            .map_err(|error| self.refusal(error))?;
        let (count, horizon) = (values.len(), self.horizon());
        let fitted_to = match threshold.map(|threshold| unit.write(threshold)) {
            Some(threshold) => text!(
                " on {count} peaks over {threshold} in {length} years",
                " sur {count} pics au-dessus de {threshold} en {length} ans"
            ),
            None => text!(" on {count} annual maxima", " sur {count} maxima annuels"),
        };
        let level = best.return_level(model, horizon).unwrap_or(f64::INFINITY);
        let per_year = match threshold {
            Some(_) => horizon.recip(),
            None => Tails::above(horizon.recip()).count(),
        };
        let is_passed = best.rate_per_y.unwrap_or(1.0) * horizon > 1.0;
        let interval = is_passed.then(|| {
            let [low, high] = Side::BOTH.map(|side| side.of(posterior.levels(per_year)));
            let [level, low, high] = [level, low, high].map(|x| unit.write(x));
            text!(
                " Its {horizon:.0}-year level is {level} ({low} to {high} at 95 %).",
                " Son niveau de retour à {horizon:.0} ans est de {level} (de {low} à {high} à 95 %)."
            )
        });
        self.describe(
            text!("The law of {name} is fitted: ", "La loi de « {name} » est ajustée : ")
                + model.label()
                + fitted_to
                + Text::verbatim(".")
                + interval.unwrap_or_default(),
        );
        self.warn_of_extrapolation(years);
        let tail = Tail { rate_per_y: best.rate_per_y, ..self.tail(&values, level) };
        Ok(Estimate { law, count: count as f64, tail: Some(tail), misfit })
    }

    fn by_moments(&self, lognormal: bool) -> Result<Estimate, Error> {
        let Self { table, channel, unit, context, .. } = self;
        let of_maxima = !fitted::is_of_values(*table)?;
        let values = if of_maxima {
            let data = fitted::data(*table, channel, 1.0, context)?;
            self.require_steady(&data);
            data.maxima(fitted::selection(*table, &data, &Model::OF_MAXIMA, unit)?)
        } else {
            fitted::values(*table, channel, context)?
        };
        let (name, count) = (&channel.name, values.len());
        if count < FEWEST_VALUES {
            let cause =
                format!("\"{name}\" gives {count} values, where {FEWEST_VALUES} are needed");
            return Err(table
                .require("law")?
                .error(cause, "give the law's parameters instead")
                .into());
        }
        let (mean, sd) = mean_and_sd(&values);
        let each = if lognormal { Law::lognormal(mean, sd) } else { Law::normal(mean, sd) };
        let each = each.map_err(|error| self.refusal(error))?;
        let independent = match channel.dated && !of_maxima {
            true => goodness::independent_count(&values),
            false => count as f64,
        };
        let normals = if lognormal { logarithms(&values, &each) } else { values.clone() };
        let years = if of_maxima { context.law_period() / YEAR } else { 1.0 };
        let law = (each.clone().largest_of(years))
            .and_then(|best| {
                UncertainLaw::of_normal(best, &normals, independent, lognormal, years)
                    .ok_or(LawError::Spread)
            })
            .map_err(|error| self.refusal(error))?;
        let fitted_to = match of_maxima {
            true => text!(
                "The law of {name} is fitted to {count} annual maxima: ",
                "La loi de « {name} » est ajustée sur {count} maxima annuels : "
            ),
            false => text!(
                "The law of {name} is that of any one of its {count} values, not of their maximum: ",
                "La loi de « {name} » est celle d'une valeur quelconque parmi {count}, non de leur maximum : "
            ),
        };
        let correlated = (independent.round() < count as f64).then(|| {
            text!(
                " They follow one another closely, and are worth {independent:.0} independent ones.",
                " Corrélées entre elles, elles en valent {independent:.0} indépendantes."
            )
        });
        self.describe(
            fitted_to
                + each.describe(unit.factor, &unit.symbol)
                + Text::verbatim(".")
                + correlated.unwrap_or_default(),
        );
        let tail = of_maxima.then(|| {
            self.warn_of_extrapolation(count as f64);
            self.tail(&values, each.quantile(Tails::above(self.horizon().recip())))
        });
        let misfit = goodness::of_values(&each, &values, independent);
        Ok(Estimate { law, count: independent, tail, misfit })
    }

    /// A record that may understate the extremes to come withholds a pass.
    fn require_steady(&self, data: &fitted::Data) {
        let name = &self.channel.name;
        for unsteady in stationarity::examine(name, data, |level| self.unit.write(level)) {
            if unsteady.understates {
                let remark = Text::new(unsteady.finding.message, unsteady.finding.message_fr);
                self.context.question([Implausible::derived(&self.key, remark)]);
            } else {
                self.context.note(unsteady.finding.channel(name));
            }
        }
    }

    /// The return period by which a fit is described, in years.
    fn horizon(&self) -> f64 {
        HORIZON_PERIODS * (self.context.reference_period() / YEAR).clamp(1.0, LONGEST_PERIOD_YEARS)
    }

    fn tail(&self, values: &[f64], level: f64) -> Tail {
        let highest_seen = values.iter().copied().fold(f64::MIN, f64::max);
        Tail { highest_seen, level, years: self.horizon(), rate_per_y: None }
    }

    fn describe(&self, message: Text) {
        let finding = Finding::new(codes::FITTED_LAW, Severity::Info, message);
        self.context.note(finding.channel(&self.channel.name));
    }

    fn warn_of_extrapolation(&self, observed_years: f64) {
        let period = self.context.reference_period() / YEAR;
        if self.horizon().max(FEWEST_PERIODS * period) <= EXTRAPOLATION_RATIO * observed_years {
            return;
        }
        let (name, length) = (&self.channel.name, significant(observed_years, 3));
        let Text { en, fr } = text::years(period);
        let message = text!(
            "Pf over {en} depends on levels of {name} far rarer than its {length} years of record can show. Compare with a regional study.",
            "Pf sur {fr} dépend de niveaux de « {name} » bien plus rares que ce que montrent ses {length} ans de mesures. Comparer à une étude régionale."
        );
        let finding = Finding::new(codes::EXTRAPOLATION, Severity::Warning, message);
        self.context.note(finding.channel(name));
    }

    fn refusal(&self, error: LawError) -> Error {
        let place = self.table.get("law").map_or_else(|| self.table.place(), Item::place);
        let cause = format!("this law does not fit the channel: {error}");
        place.error(cause, "choose another family").into()
    }
}

/// The best fit and the posterior. Under a ceiling the likelihood has no maximum, and the
/// posterior's centre stands for the best fit.
fn parameters(
    model: Model,
    sample: Sample<'_>,
) -> Result<(Parameters, OfExtremes, Option<Misfit>), NoFit> {
    let best = match Fit::new(model, sample) {
        Ok(fit) => Some(fit.best),
        Err(NoFit::NotConverged) => None,
        Err(why) => return Err(why),
    };
    let posterior = OfExtremes::new(model, sample, best.map_or(0.0, |at| at.shape))
        .ok_or(NoFit::NotConverged)?;
    let at = best.or_else(|| posterior.central().filter(|at| at.shape < 0.0));
    Ok((at.ok_or(NoFit::NotConverged)?, posterior, best.is_none().then_some(Misfit::Ceiling)))
}

/// A value of zero or less has none. It is found to be an outlier, and counts meanwhile as the
/// lowest that `law` would give in as many values.
fn logarithms(values: &[f64], law: &Law) -> Vec<f64> {
    let lowest = law.quantile(Tails::below(0.5 / values.len() as f64));
    values.iter().map(|&x| if x > 0.0 { x } else { lowest }.ln()).collect()
}
