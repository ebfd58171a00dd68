//! `kind = "formula"`: the engineer's own limit state, on the reliability engine.

mod keys;
mod wording;

pub(super) use keys::parse;
use serde::Serialize;

use super::document::{Place, Section};
use super::kinds::{Detail, Structure};
use super::law::Shown;
use super::oddity::Oddity;
use super::outcome::{Cell, Table};
use super::{Context, Error, Outcome, target};
use crate::assessment::{Grounds, Headline, Verdict};
use crate::probability::{Law, Tails, Variables, normal};
use crate::reliability::formula::Program;
use crate::reliability::{self, Doubt, Estimate, Method, Options, Problem};
use crate::text::Text;

/// The fields of a formula's `result.json`.
#[derive(Serialize)]
pub(crate) struct Assessment {
    pub limit_state: String,
    pub evidence: Vec<String>,
    /// Given the evidence, if there is any.
    pub reliability: Estimate,
    /// Without the evidence; absent if there is none.
    pub prior: Option<Estimate>,
    pub variables: Vec<Variable>,
    pub correlations: Vec<Correlation>,
    /// Without the evidence, nearest first.
    pub design_points: Vec<DesignPoint>,
    pub chaos: Option<Chaos>,
}

/// Figures are in `unit`, the one that the pipeline file uses.
#[derive(Clone, Serialize)]
pub(crate) struct Variable {
    pub name: String,
    pub unit: String,
    pub mean: f64,
    pub sd: f64,
    pub quantile_05: f64,
    pub quantile_95: f64,
    pub used: bool,
    #[serde(skip)]
    pub description: Text,
    /// The size of `unit` in SI.
    #[serde(skip)]
    factor: f64,
}

#[derive(Clone, Serialize)]
pub(crate) struct Correlation {
    pub variables: [String; 2],
    pub pearson: f64,
    /// That of the two variables' standard normal images.
    pub gaussian: f64,
}

#[derive(Serialize)]
pub(crate) struct DesignPoint {
    pub beta: f64,
    /// One for each variable, in order.
    pub variables: Vec<Coordinate>,
}

#[derive(Serialize)]
pub(crate) struct Coordinate {
    pub name: String,
    /// In the variable's unit.
    pub value: f64,
    /// Positive for a resistance, negative for a load.
    pub alpha: f64,
    pub importance: f64,
}

/// The limit state's moments in SI, and the variables' Sobol indices if they are independent.
#[derive(Serialize)]
pub(crate) struct Chaos {
    pub order: usize,
    pub mean: f64,
    pub sd: f64,
    pub validation_error: f64,
    pub first_order: Option<Vec<f64>>,
    pub total: Option<Vec<f64>>,
}

struct Formula {
    written: String,
    place: Place,
    limit_state: Program,
    evidence: Vec<(String, Program)>,
    variables: Variables,
    described: Vec<Variable>,
    correlations: Vec<Correlation>,
    copulas: Vec<Text>,
    options: Options,
    target_beta: Option<f64>,
    years: Option<f64>,
}

pub(super) fn read(root: Section<'_>, context: &Context) -> Result<Box<dyn Structure>, Error> {
    Ok(Box::new(keys::read(root, context)?))
}

impl Variable {
    fn new(name: &str, law: &Law, shown: Shown) -> Self {
        let [quantile_05, quantile_95] =
            [0.05, 0.95].map(|p| law.quantile(Tails::below(p)) / shown.factor);
        Self {
            name: name.to_owned(),
            mean: law.mean() / shown.factor,
            sd: law.sd() / shown.factor,
            quantile_05,
            quantile_95,
            used: true,
            description: law.describe(shown.factor, &shown.symbol),
            unit: shown.symbol,
            factor: shown.factor,
        }
    }
}

impl Structure for Formula {
    fn verify(&self, _: &Context) -> Result<(), Error> {
        Ok(())
    }

    fn assess(&self, context: &Context) -> Result<Outcome, Error> {
        let refuse = |error| wording::refusal(error, &self.described, &self.place);
        let problem = Problem::of_blocks(self.variables.clone(), self.limit_state.clone());
        let unconditional = problem.solve(&self.options).map_err(refuse)?;
        let expansion =
            (self.options.method == Method::Chaos).then(|| problem.project(&self.options));
        let chaos = expansion.transpose().map_err(refuse)?.map(|chaos| Chaos {
            order: chaos.order(),
            mean: chaos.mean(),
            sd: chaos.sd(),
            validation_error: chaos.error(),
            first_order: chaos.first_order(),
            total: chaos.total(),
        });
        let design_points =
            unconditional.design_points.iter().map(|point| self.design_point(point)).collect();
        let (reliability, prior) = if self.evidence.is_empty() {
            (unconditional, None)
        } else {
            let given = self
                .evidence
                .iter()
                .fold(problem, |problem, (_, margin)| problem.given_blocks(margin.clone()));
            (given.solve(&self.options).map_err(refuse)?, Some(unconditional))
        };
        let result = Assessment {
            limit_state: self.written.clone(),
            evidence: self.evidence.iter().map(|(written, _)| written.clone()).collect(),
            reliability,
            prior,
            variables: self.described.clone(),
            correlations: self.correlations.clone(),
            design_points,
            chaos,
        };
        let estimate = &result.reliability;
        let mut summary = wording::summary(&result, self.years);
        summary.extend(self.target_beta.map(|beta| target::line(beta, self.years)));
        context
            .question(self.target_beta.and_then(|_| Oddity::at_floor("limit_state", estimate.pf)));
        Ok(Outcome {
            grounds: self.target_beta.map_or(Grounds::Figures(vec![]), |beta| {
                Grounds::Settled(verdict(estimate, normal::cdf(-beta)))
            }),
            headline: Some(Headline {
                beta: Some(estimate.beta).filter(|beta| beta.is_finite()),
                interval: estimate.interval,
                ..target::headline(estimate.pf, self.target_beta, self.years)
            }),
            findings: wording::findings(&result),
            checks: wording::checks(&result, &self.options),
            summary,
            assumptions: [wording::assumptions(&result), self.copulas.clone()].concat(),
            tables: vec![table(&result)],
            seed: Some(self.options.seed),
            baseline_digest: None,
            detail: Detail::Formula(Box::new(result)),
        })
    }
}

impl Formula {
    fn design_point(&self, point: &reliability::DesignPoint) -> DesignPoint {
        let coordinate = |(variable, (value, &alpha)): (&Variable, (&f64, &f64))| Coordinate {
            name: variable.name.clone(),
            value: value / variable.factor,
            alpha,
            importance: alpha * alpha,
        };
        let variables =
            self.described.iter().zip(point.values.iter().zip(&point.alpha)).map(coordinate);
        DesignPoint { beta: point.beta, variables: variables.collect() }
    }
}

/// `pass` and `fail` need the whole interval on one side of the target, or else no doubt. An
/// approximation is judged with the samples that checked it.
fn verdict(estimate: &Estimate, allowed: f64) -> Verdict {
    let sampled = || estimate.routes.iter().find_map(|route| route.interval);
    let [low, high] = estimate.interval.or_else(sampled).unwrap_or([0.0, 1.0]);
    let unsure = |doubt: &Doubt| {
        matches!(doubt, Doubt::RoutesDisagree | Doubt::Unconfirmed | Doubt::ApproximationOff)
    };
    match (low.min(estimate.pf) > allowed, high.max(estimate.pf) <= allowed) {
        (true, _) => Verdict::Fail,
        (_, true) if estimate.doubts.iter().any(unsure) => Verdict::Watch,
        (_, true) => Verdict::Pass,
        _ if !estimate.doubts.is_empty() || high > 1.5 * low => Verdict::Undetermined,
        _ if estimate.pf > allowed && high > allowed => Verdict::Fail,
        _ => Verdict::Watch,
    }
}

fn table(result: &Assessment) -> Table {
    let row = |(index, variable): (usize, &Variable)| {
        let design = result.design_points.first().map(|point| &point.variables[index]);
        let design = design.map_or([f64::NAN; 3], |at| [at.value, at.alpha, at.importance]);
        let figures = [variable.mean, variable.sd, variable.quantile_05, variable.quantile_95];
        let names = [&variable.name, &variable.unit].map(|text| Cell::Text(text.clone()));
        names.into_iter().chain(figures.into_iter().chain(design).map(Cell::Number)).collect()
    };
    let columns = [
        "variable",
        "unit",
        "mean",
        "sd",
        "quantile_05",
        "quantile_95",
        "design_value",
        "alpha",
        "importance",
    ];
    Table {
        name: "variables",
        columns: columns.map(str::to_owned).into(),
        rows: result.variables.iter().enumerate().map(row).collect(),
    }
}
