//! `kind = "formula"`: the engineer's own limit state, on the reliability engine.

mod codes;
mod extrapolation;
mod keys;
mod measurements;
mod model;
mod page;
mod result;
mod tables;
mod updating_wording;
mod wording;

use self::extrapolation::Extrapolation;
use self::measurements::Measurement;
use self::model::{Model, ModelResult, Plan, Unfitted};
use self::result::{
    Coordinate, Correlation, DesignPoint, ExpansionSummary, FormulaResult, Variable,
};
use crate::assessment::outlook::{Alteration, Lever, Levers};
use crate::assessment::summary::Line;
use crate::assessment::{Context, Error, Grounds, Headline, Outcome, Structure, Table};
use crate::config::Section;
use crate::config::document::Place;
use crate::config::implausible::Implausible;
use crate::probability::{Variables, normal};
use crate::reliability;
use crate::reliability::formula::Program;
use crate::reliability::guarded::{Guarded, hold_to_islands, hold_to_members};
use crate::reliability::surrogate::{Surrogate, WithOutputs};
use crate::reliability::updating::{Observed, Posterior};
use crate::reliability::{LimitState, Method, Options, Problem};
use crate::text::{Text, text};

/// Unless the file gives a budget, the surrogates may take about so many products in all, and are
/// evaluated at least so many times.
const SURROGATE_PRODUCTS: u64 = 10_000_000_000;
const FEWEST_SURROGATE_EVALUATIONS: u64 = 2_000_000;

pub(crate) struct Study {
    /// The limit state as the file writes it.
    written: String,
    place: Place,
    limit_state: Program,
    /// Each inequality as it is written, and its margin.
    evidence: Vec<(String, Program)>,
    measurements: Vec<Measurement>,
    models: Vec<Model>,
    /// Whether the measurements, with the evidence, may change the law of each variable.
    informed: Vec<bool>,
    /// Whether the evidence or the measurements bear on each variable.
    observed: Vec<bool>,
    variables: Variables,
    /// One for each of the variables.
    descriptions: Vec<Variable>,
    correlations: Vec<Correlation>,
    copulas: Vec<Text>,
    options: Options,
    target_beta: Option<f64>,
    years: Option<f64>,
}

impl Structure for Study {
    const KEY: &str = "formula";
    const GLOSSARY: &str = include_str!("glossary.txt");

    /// A surrogate of each output of the models; `None` if their runs allow none.
    type State = Option<Vec<Surrogate>>;

    fn title() -> Text {
        text!("Limit state formula", "État limite par formule")
    }

    fn read(root: Section<'_>, context: &Context) -> Result<Self, Error> {
        keys::read(root, context)
    }

    fn verify(&self, context: &Context) -> Result<(), Error> {
        for model in &self.models {
            model.require_table()?;
            model::wording::table_findings(model).into_iter().for_each(|own| context.note(own));
        }
        Ok(())
    }

    fn identify(&self, _: &Context) -> Result<Self::State, Error> {
        Ok(model::fit(&self.models, &self.variables)?)
    }

    fn evaluate(&self, state: &Self::State, context: &Context) -> Result<Outcome, Error> {
        let mut outcome = self.outcome(state.as_deref(), None, context)?;
        outcome.findings.extend(self.models.iter().flat_map(model::wording::table_findings));
        outcome.assumptions.extend(model::wording::assumptions(&self.models));
        Ok(outcome)
    }

    /// Any variable may be taken as a load.
    fn levers(&self) -> Levers {
        let loads = self.descriptions.iter().map(|own| Lever::named(&own.name)).collect();
        Levers { loads, ..Levers::default() }
    }

    fn alter(
        &mut self,
        asked: &Alteration,
        scenario: Section<'_>,
        _: &Context,
    ) -> Result<Vec<Implausible>, Error> {
        for &(variable, factor) in &asked.loads {
            if self.models.iter().any(|model| model.inputs.contains(&variable)) {
                let name = &self.descriptions[variable].name;
                let cause =
                    format!("the runs of a [[model]] were made for \"{name}\" as it is stated");
                let remedy = "assess its other law in a pipeline file of its own, which says what runs it lacks";
                return Err(scenario.require("load_factor")?.error(cause, remedy).into());
            }
            if self.observed[variable] {
                let name = &self.descriptions[variable].name;
                let cause = format!(
                    "the evidence or the measurements were taken on \"{name}\" as it is today"
                );
                let remedy = "multiply it in `limit_state` by a variable of 1, and put the factor on that one";
                return Err(scenario.require("load_factor")?.error(cause, remedy).into());
            }
            let law = self.variables.law(variable).moved(factor, 0.0);
            self.variables = self.variables.clone().with_law(variable, law);
        }
        Ok(Vec::new())
    }

    fn runs_to_make(
        &self,
        count: Option<usize>,
        context: &Context,
    ) -> Result<Option<Table>, Error> {
        if self.models.is_empty() {
            return Ok(None);
        }
        let has_tables = self.models.iter().all(|model| model.runs.is_some());
        let state = if has_tables { self.identify(context)? } else { None };
        Ok(self.outcome(state.as_deref(), count, context)?.tables.pop())
    }
}

impl Study {
    /// With a model, the last table holds the next runs: `count` of them, if that is given.
    fn outcome(
        &self,
        state: Option<&[Surrogate]>,
        count: Option<usize>,
        context: &Context,
    ) -> Result<Outcome, Error> {
        let plan = Plan {
            models: &self.models,
            variables: &self.variables,
            target_beta: self.target_beta,
            seed: self.options.seed,
            count,
        };
        let guarded = &self.guarded(state.unwrap_or_default());
        match state {
            Some([]) => self.figures(guarded, Program::clone, (&[], &plan), context),
            Some(outputs) => {
                let bind = |program| WithOutputs { program, outputs };
                self.figures(guarded, bind, (outputs, &plan), context)
            }
            None => {
                let models = ModelResult::all(&self.models, &[]);
                Ok(Outcome {
                    grounds: Grounds::NoFigures,
                    findings: model::wording::too_few(&self.models),
                    summary: model::wording::summary(&models),
                    tables: vec![plan.table(None)],
                    ..Outcome::new(Unfitted {
                        limit_state: self.written.clone(),
                        reliability: None,
                        models,
                    })
                })
            }
        }
    }

    /// Without measurements or a model, the engine splits the formula by itself.
    fn guarded(&self, outputs: &[Surrogate]) -> Guarded {
        let is_whole = !self.measurements.is_empty() || !outputs.is_empty();
        let is_fitted = self.models.is_empty() || !outputs.is_empty();
        match is_whole && is_fitted && self.options.method == Method::Auto {
            true => Guarded::new(&self.limit_state, &self.variables, outputs),
            false => Guarded::plain(&self.limit_state),
        }
    }

    fn options(&self, surrogates: &[Surrogate]) -> Options {
        let mut options = self.options.clone();
        if !surrogates.is_empty() && options.budget == Options::default().budget {
            let affordable =
                SURROGATE_PRODUCTS / surrogates.iter().map(Surrogate::cost).sum::<u64>();
            options.budget = affordable.clamp(FEWEST_SURROGATE_EVALUATIONS, options.budget);
        }
        options
    }

    /// `bind` makes a formula a function of the variables alone.
    fn figures<'a, L: LimitState + Clone>(
        &'a self,
        guarded: &'a Guarded,
        bind: impl Fn(&'a Program) -> L,
        (surrogates, plan): (&[Surrogate], &Plan<'_>),
        context: &Context,
    ) -> Result<Outcome, Error> {
        let (options, limit_state) = (&self.options(surrogates), bind(&guarded.margin));
        let refuse = |error| wording::refusal(error, &self.descriptions, &self.place);
        let problem = Problem::of_blocks(self.variables.clone(), limit_state.clone());
        let unconditional = problem.solve(options).map_err(refuse)?;
        let expansion = (self.options.method == Method::Chaos).then(|| problem.project(options));
        let chaos = expansion.transpose().map_err(refuse)?.map(|chaos| ExpansionSummary {
            order: chaos.order(),
            mean: chaos.mean(),
            sd: chaos.sd(),
            validation_error: chaos.error(),
            first_order: chaos.first_order().filter(|_| chaos.is_faithful()),
            total: chaos.total().filter(|_| chaos.is_faithful()),
        });
        let design_points =
            unconditional.design_points.iter().map(|point| self.design_point(point)).collect();
        let margins: Vec<_> = self.evidence.iter().map(|(_, margin)| bind(margin)).collect();
        let evidence: Vec<_> = margins.iter().map(|margin| margin as &dyn LimitState).collect();
        let formulas: Vec<_> = self.measurements.iter().map(|own| bind(&own.of)).collect();
        let readings = self.measurements.iter().zip(&formulas).map(|(own, of)| own.reading(of));
        let readings: Vec<_> = readings.collect();
        let observed = Observed {
            variables: &self.variables,
            limit_state: &limit_state,
            evidence: &evidence,
            measurements: &readings,
        };
        let posterior = (!readings.is_empty() || !surrogates.is_empty())
            .then(|| Posterior::new(observed, options));
        let posterior = posterior.transpose().map_err(refuse)?;
        let (mut variables, mut measured) = (self.descriptions.clone(), Vec::new());
        let updated = posterior.as_ref().filter(|_| !readings.is_empty());
        let (mut reliability, mut prior) = if let Some(posterior) = updated {
            let estimate = posterior.estimate().map_err(|error| {
                let remedy = "check each [[measurement]] and its units, and any `evidence`";
                let cause = "no values of the variables agree with what was measured and seen";
                match error {
                    reliability::Error::ImpossibleEvidence => self.place.error(cause, remedy),
                    error => refuse(error),
                }
            })?;
            let after = posterior.samples();
            measurements::update(&mut variables, &self.informed, &after);
            let surprises = self.measurements.iter().zip(&formulas).zip(posterior.surprises());
            measured
                .extend(surprises.map(|((own, of), surprise)| own.result(of, surprise, &after)));
            (estimate, Some(unconditional))
        } else if self.evidence.is_empty() {
            (unconditional, None)
        } else {
            let given = margins.iter().cloned().fold(problem, Problem::given_blocks);
            (given.solve(options).map_err(refuse)?, Some(unconditional))
        };
        let members: Vec<_> = guarded.members.iter().map(&bind).collect();
        hold_to_members(&mut reliability, observed, &members, options);
        if guarded.may_have_island {
            hold_to_islands(&mut reliability, observed, options);
        }
        let extrapolate = |observed, posterior: &Posterior<'_>| {
            Extrapolation::new((self, surrogates), observed, posterior, plan).map_err(refuse)
        };
        let modelled = posterior.as_ref().filter(|_| !surrogates.is_empty());
        let extrapolation = modelled.map(|own| extrapolate(observed, own)).transpose()?;
        if let Some(extrapolation) = &extrapolation {
            extrapolation.widen(&mut reliability);
            if let Some(prior) = &mut prior {
                let before = Observed { evidence: &[], measurements: &[], ..observed };
                extrapolate(before, &Posterior::new(before, options).map_err(refuse)?)?
                    .widen(prior);
            }
        }
        let validations = extrapolation.as_ref().map(|own| &own.validations[..]);
        let result = FormulaResult {
            limit_state: self.written.clone(),
            evidence: self.evidence.iter().map(|(written, _)| written.clone()).collect(),
            measurements: measured,
            measurements_agreement: updated.map(Posterior::agreement),
            reliability,
            prior,
            variables,
            correlations: self.correlations.clone(),
            design_points,
            chaos,
            models: ModelResult::all(&self.models, validations.unwrap_or_default()),
        };
        let estimate = &result.reliability;
        let mut summary = wording::summary(&result, self.years, context.has_fitted_laws());
        summary.extend(updating_wording::summary(&result));
        summary.extend(model::wording::summary(&result.models));
        summary.extend(self.target_beta.map(|beta| Line::target(beta, self.years)));
        context.question(
            self.target_beta.and_then(|_| Implausible::at_floor("limit_state", estimate.pf)),
        );
        let mut findings =
            [wording::findings(&result), updating_wording::findings(&result)].concat();
        let mut tables = tables::all(&result);
        let mut grounds = Grounds::of_estimate(estimate, self.target_beta);
        if let Some(extrapolation) = extrapolation {
            if extrapolation.is_groundless {
                grounds = Grounds::NoFigures;
            }
            findings.extend(extrapolation.findings);
            let straddles =
                |(beta, [low, high]): (f64, [f64; 2])| (low..high).contains(&normal::cdf(-beta));
            if self.target_beta.zip(estimate.interval).is_some_and(straddles) {
                findings.push(model::wording::too_rough());
            }
            tables.push(extrapolation.next_runs);
        }
        Ok(Outcome {
            grounds,
            headline: Some(Headline {
                beta: Some(estimate.beta).filter(|beta| beta.is_finite()),
                interval: estimate.interval,
                ..Headline::new(estimate.pf, self.target_beta, self.years)
            }),
            findings,
            checks: wording::checks(&result, &self.options),
            summary,
            assumptions: [
                wording::assumptions(&result),
                updating_wording::assumptions(&result),
                self.copulas.clone(),
            ]
            .concat(),
            tables,
            seed: Some(self.options.seed),
            ..Outcome::new(result)
        })
    }

    fn design_point(&self, point: &reliability::DesignPoint) -> DesignPoint {
        let coordinate = |(variable, (value, &alpha)): (&Variable, (&f64, &f64))| Coordinate {
            name: variable.name.clone(),
            value: value / variable.factor,
            alpha,
            importance: alpha * alpha,
        };
        let variables =
            self.descriptions.iter().zip(point.values.iter().zip(&point.alpha)).map(coordinate);
        DesignPoint { beta: point.beta, variables: variables.collect() }
    }
}
