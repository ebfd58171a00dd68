//! The keys of a formula's pipeline file.

use std::ops::RangeInclusive;

use super::measurements::{self, Measurement};
use super::model::{self, Declared, Model};
use super::{Correlation, Study, Variable};
use crate::assessment::{Context, Error, law};
use crate::config::dependence::Pairs;
use crate::config::formula::parse;
use crate::config::{Item, KeyError, Section, target};
use crate::probability::Variables;
use crate::reliability::formula::{Formulas, Program, Term};
use crate::reliability::{Method, Options};
use crate::text::{Text, text};
use crate::units::YEAR;

/// Limits on what the file may ask for.
const MOST_VARIABLES: usize = 1000;
const MOST_EVALUATIONS: u64 = 100_000_000_000;
const FEWEST_SAMPLES: u64 = 10;
const TARGET_COVS: RangeInclusive<f64> = 1e-4..=0.5;

const METHODS: [(&str, Method); 7] = [
    ("auto", Method::Auto),
    ("form", Method::Form),
    ("sorm", Method::Sorm),
    ("monte-carlo", Method::MonteCarlo),
    ("importance", Method::Importance),
    ("subset", Method::Subset),
    ("chaos", Method::Chaos),
];

pub(super) fn read(root: Section<'_>, context: &Context) -> Result<Study, Error> {
    let (years, target_beta) =
        root.optional("assessment", |item| assessment(item.section()?))?.unwrap_or_default();
    context.set_reference_period(years.unwrap_or(1.0) * YEAR);
    let items = root.require("variables")?.section()?.entries();
    if let Some(extra) = items.get(MOST_VARIABLES) {
        return Err(extra
            .error(format!("a formula may have {MOST_VARIABLES} variables at most"), "group them")
            .into());
    }
    let (mut laws, mut units, mut descriptions) = (Vec::new(), Vec::new(), Vec::new());
    for (index, &item) in items.iter().enumerate() {
        let display_unit = law::display_unit(item, context)?;
        laws.push(law::read(item, display_unit.dimension, context)?);
        descriptions.push(Variable::new(item.key(), &laws[index], display_unit.clone()));
        units.push(display_unit);
    }
    let declared = |index: usize| Declared {
        name: items[index].key(),
        law: &laws[index],
        unit: &units[index],
    };
    let declared: Vec<_> = (0..items.len()).map(declared).collect();
    let models =
        root.sections("model")?.into_iter().map(|own| Model::read(own, &declared, context));
    let models: Vec<_> = models.collect::<Result<_, _>>()?;
    let Written { text: written, limit_state, evidence, measurements } =
        Written::read(root, &declared, &models, false).map_err(|error| {
            let is_for_want_of_a_unit = Written::read(root, &declared, &models, true).is_ok();
            models
                .iter()
                .find_map(Model::missing_unit)
                .filter(|_| is_for_want_of_a_unit)
                .unwrap_or(error)
        })?;
    let observed =
        evidence.iter().map(|(_, margin)| margin).chain(measurements.iter().map(|own| &own.of));
    let seen = model::dependence(observed.clone(), &models, items.len());
    let used = model::dependence(observed.clone().chain([&limit_state]), &models, items.len());
    descriptions.iter_mut().zip(&used).for_each(|(variable, used)| variable.used = *used);
    model::require_used(observed.chain([&limit_state]), &models, &declared, &used)?;
    let variables = Variables::independent(laws);
    let (variables, correlations, copulas) = dependence(root, variables, &descriptions)?;
    // A measurement also changes the law of an unused variable that depends on a measured one.
    let observed = variables.with_dependents(seen);
    let mut informed = observed.clone();
    informed.iter_mut().for_each(|informed| *informed &= !measurements.is_empty());
    let kept = descriptions.iter().zip(&informed).map(|(own, informed)| own.used || *informed);
    let variables =
        variables.restricted(&Vec::from_iter(kept)).map_err(|error| context.fail(error))?;
    let options = root
        .optional("method", |item| {
            options(item.section()?, !evidence.is_empty(), !measurements.is_empty())
        })?
        .unwrap_or_default();
    let place = root.require("limit_state")?.place();
    Ok(Study {
        written,
        place,
        limit_state,
        evidence,
        measurements,
        models,
        informed,
        observed,
        variables,
        descriptions,
        correlations,
        copulas,
        options,
        target_beta,
        years,
    })
}

/// Every formula of the file.
struct Written {
    /// The limit state as it reads.
    text: String,
    limit_state: Program,
    evidence: Vec<(String, Program)>,
    measurements: Vec<Measurement>,
}

impl Written {
    /// The outputs are numbered after the variables. If `lenient`, one without a unit goes with any.
    fn read(
        root: Section<'_>,
        declared: &[Declared<'_>],
        models: &[Model],
        lenient: bool,
    ) -> Result<Self, KeyError> {
        let entries = |key| {
            root.optional(key, Item::section)
                .map(|table| table.map(Section::entries).unwrap_or_default())
        };
        let mut formulas = Formulas::default();
        for (index, (item, variable)) in entries("variables")?.into_iter().zip(declared).enumerate()
        {
            let term = formulas.variable(index, variable.unit.dimension);
            define(&mut formulas, item, term)?;
        }
        model::define_outputs(&mut formulas, models, declared.len(), lenient)?;
        for item in entries("constants")? {
            let dimension = item.measure()?.1.dimension;
            let term = formulas.number(item.quantity(dimension)?, dimension);
            define(&mut formulas, item, term)?;
        }
        for item in entries("values")? {
            let term = parse(&mut formulas, item)?;
            define(&mut formulas, item, term)?;
        }
        let is_random = |program: &Program| {
            let used = model::dependence([program].into_iter(), models, declared.len());
            declared.iter().zip(used).any(|(variable, used)| used && !variable.law.is_constant())
        };
        let item = root.require("limit_state")?;
        let (term, text) = limit_state(&mut formulas, item)?;
        let limit_state = formulas.compile(term);
        if !is_random(&limit_state) {
            return Err(item.error(
                "the limit state uses no random variable",
                "use one of those under [variables]",
            ));
        }
        let seen = root.get("evidence").into_iter().flat_map(Item::list);
        let evidence = seen.map(|item| evidence(&mut formulas, item)).collect::<Result<_, _>>()?;
        let measurements = measurements::read(root, &mut formulas, &is_random)?;
        Ok(Self { text, limit_state, evidence, measurements })
    }
}

/// The reference period in years, and the target.
fn assessment(section: Section<'_>) -> Result<(Option<f64>, Option<f64>), KeyError> {
    if section.get("consequence_class").is_some() {
        section.require("reference_period")?;
    }
    let years = section.optional("reference_period", target::years)?;
    Ok((years, target::read_for_limit_state(section, years.unwrap_or(1.0))?))
}

fn define(formulas: &mut Formulas, item: Item<'_>, term: Term) -> Result<(), KeyError> {
    formulas.define(item.key(), term).map_err(|cause| item.error(cause, "choose another name"))
}

/// A formula, or `{ series = […] }` or `{ parallel = […] }` of others; and how it reads.
fn limit_state(formulas: &mut Formulas, item: Item<'_>) -> Result<(Term, String), KeyError> {
    if !item.is_table() {
        let term = parse(formulas, item)?;
        if formulas.is_condition(term) {
            let cause = "a comparison is 0 or 1 and never negative, so this would never fail";
            return Err(item
                .error(cause, "write a margin that is negative at failure: \"r - s\" for r < s"));
        }
        return Ok((term, item.text()?.trim().to_owned()));
    }
    let table = item.section()?;
    let list = table.get("parallel").map_or_else(|| table.require("series"), Ok)?;
    let members = list.list().into_iter().map(|member| limit_state(formulas, member));
    let (terms, texts): (Vec<Term>, Vec<String>) = members.collect::<Result<_, _>>()?;
    let term = terms.into_iter().reduce(|a, b| formulas.system(list.key() == "series", a, b));
    let term =
        term.ok_or_else(|| list.error("this system has no member", "list its limit states"))?;
    Ok((term, format!("{}({})", list.key(), texts.join(", "))))
}

fn evidence(formulas: &mut Formulas, item: Item<'_>) -> Result<(String, Program), KeyError> {
    let term = parse(formulas, item)?;
    let margin = formulas.margin(term).ok_or_else(|| {
        let remedy =
            "write what was seen with < or >, such as \"r > proof_load\"; list several in [ ]";
        item.error("evidence is one inequality on the variables", remedy)
    })?;
    Ok((item.text()?.trim().to_owned(), formulas.compile(margin)))
}

fn dependence(
    root: Section<'_>,
    variables: Variables,
    descriptions: &[Variable],
) -> Result<(Variables, Vec<Correlation>, Vec<Text>), KeyError> {
    let name = |index: usize| descriptions[index].name.clone();
    let pairs = |key| {
        let names = (0..descriptions.len()).map(name).collect();
        Pairs::read(root, key, names, ["variable", "[variables]"])
    };
    let pearson = pairs("correlation")?;
    let refuse = |error| pearson.refuse(error);
    let mut variables = variables.correlated(&pearson.pairs).map_err(refuse)?;
    let both = pearson.pairs.iter().zip(variables.gaussian_correlations());
    let correlations = both
        .map(|(&(i, j, pearson), &(.., gaussian))| Correlation {
            variables: [name(i), name(j)],
            pearson,
            gaussian,
        })
        .collect();
    let mut copulas = Vec::new();
    let gumbel = pairs("gumbel_copula")?;
    for (item, (i, j, theta)) in gumbel.items.iter().zip(gumbel.pairs) {
        let remedy = "write [\"a\", \"b\", theta], for two variables that depend on no other";
        variables =
            variables.gumbel_pair(i, j, theta).map_err(|error| item.error(error, remedy))?;
        let (a, b) = (name(i), name(j));
        copulas.push(text!(
            "{a} and {b} are joined by Gumbel's copula, with θ = {theta}.",
            "« {a} » et « {b} » sont liées par une copule de Gumbel, avec θ = {theta}."
        ));
    }
    Ok((variables, correlations, copulas))
}

/// A key that the method does not use is not read, and so is refused.
fn options(section: Section<'_>, with_evidence: bool, measured: bool) -> Result<Options, KeyError> {
    let mut options = Options::default();
    options.method = section.optional("name", |item| item.choice(&METHODS))?.unwrap_or_default();
    options.seed =
        section.optional("seed", |item| item.whole(0..=u64::MAX))?.unwrap_or(options.seed);
    let approximate = matches!(options.method, Method::Form | Method::Sorm | Method::Chaos);
    if measured && !matches!(options.method, Method::Auto | Method::Importance) {
        let cause = "updating on a [[measurement]] needs importance sampling";
        return Err(section.error(cause, "write name = \"auto\""));
    }
    if approximate && with_evidence {
        return Err(section.error("`evidence` needs a sampling method", "write name = \"auto\""));
    }
    if options.method == Method::MonteCarlo
        && let Some(samples) = section.get("samples")
    {
        return Ok(Options {
            target_cov: 0.0,
            budget: samples.whole(FEWEST_SAMPLES..=MOST_EVALUATIONS)?,
            ..options
        });
    }
    if options.method == Method::Chaos {
        let order =
            section.optional("order", |item| item.whole(1..=Options::HIGHEST_ORDER as u64))?;
        options.order = order.map(|order| order as usize);
    }
    if !approximate && let Some(item) = section.get("target_cov") {
        options.target_cov = item.number_within(
            TARGET_COVS,
            "this is out of range",
            "write a value from 0.0001 to 0.5; 0.01 is 1 %",
        )?;
    }
    let budget = section
        .optional("budget", |item| item.whole(Options::SMALLEST_BUDGET..=MOST_EVALUATIONS))?;
    Ok(Options { budget: budget.unwrap_or(options.budget), ..options })
}
