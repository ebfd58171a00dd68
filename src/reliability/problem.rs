//! Variables and a limit state, and the choice of a method for them.

use super::event::{Budget, Event, LimitState, Margin, Scratch};
use super::formula::Program;
use super::{Error, Estimate, Expansion, Method, Options, Route};
use super::{approximate, auto, chaos, evidence, form};
use crate::numeric::lanes::norm;
use crate::probability::Variables;

/// A limit state that is written for one point at a time.
struct Closure<F>(F);

impl<F: Fn(&[f64]) -> f64 + Sync> LimitState for Closure<F> {
    fn evaluate(&self, x: &[f64], g: &mut [f64], point: &mut Vec<f64>) {
        let n = g.len();
        point.resize(x.len() / n, 0.0);
        for (k, g) in g.iter_mut().enumerate() {
            point.iter_mut().enumerate().for_each(|(i, value)| *value = x[i * n + k]);
            *g = self.0(point);
        }
    }
}

/// Random variables, and a limit state that is negative where the structure fails.
pub struct Problem<'a> {
    variables: Variables,
    limit_state: Box<dyn LimitState + 'a>,
    evidence: Vec<Box<dyn LimitState + 'a>>,
}

impl<'a> Problem<'a> {
    /// `variables` is a `Vec<Law>` if they are independent. The limit state receives their values
    /// in that order, from several threads; NaN counts as failure and raises a doubt.
    pub fn new(
        variables: impl Into<Variables>,
        limit_state: impl Fn(&[f64]) -> f64 + Sync + 'a,
    ) -> Self {
        Self::of_blocks(variables.into(), Closure(limit_state))
    }

    pub(crate) fn of_blocks(variables: Variables, limit_state: impl LimitState + 'a) -> Self {
        Self { variables, limit_state: Box::new(limit_state), evidence: Vec::new() }
    }

    /// Conditions the probability on `margin` having been found above zero: for a load that was
    /// survived, the resistance less that load.
    pub fn given(self, margin: impl Fn(&[f64]) -> f64 + Sync + 'a) -> Self {
        self.given_blocks(Closure(margin))
    }

    pub(crate) fn given_blocks(mut self, margin: impl LimitState + 'a) -> Self {
        self.evidence.push(Box::new(margin));
        self
    }

    /// The probability of failure.
    pub fn solve(&self, options: &Options) -> Result<Estimate, Error> {
        options.validate()?;
        let budget = Budget::new(options.budget);
        let event = Event::failure(self, &budget);
        let mut estimate = if self.variables.dimension() == 0 {
            certain(event, &self.variables)?
        } else if !self.evidence.is_empty() {
            evidence::solve(&self.variables, &*self.limit_state, &self.evidence, options, &budget)?
        } else if options.method.is_approximation() {
            approximate::solve(event, &self.variables, options)?
        } else {
            auto::solve(event, &self.variables, options)
        };
        estimate.evaluations = budget.spent();
        Ok(estimate)
    }

    /// The first-order β from a `start` in standard space, with no check by sampling. It is for
    /// following a figure that sampling has given, through small changes. `None` if the search
    /// does not reach the limit state.
    pub(crate) fn first_order(&self, start: &[f64]) -> Option<f64> {
        const MOST_ITERATIONS: u64 = 16;
        let allowed = MOST_ITERATIONS * form::iteration_cost(start.len());
        let budget = Budget::new(allowed);
        let event = Event::failure(self, &budget);
        match form::search(event, start, allowed) {
            form::Outcome::Verified(point) => Some(point.beta()),
            form::Outcome::Corner(u) => Some(norm(&u).copysign(event.at(&vec![0.0; u.len()]))),
            form::Outcome::Nothing => None,
        }
    }

    /// The limit state, or any other response, as a polynomial chaos. Evidence plays no part.
    pub fn project(&self, options: &Options) -> Result<Expansion, Error> {
        options.validate()?;
        chaos::project(Event::failure(self, &Budget::new(options.budget)), &self.variables, options)
    }
}

impl Margin for Problem<'_> {
    fn dimension(&self) -> usize {
        self.variables.dimension()
    }

    fn evaluate(&self, u: &[f64], g: &mut [f64], Scratch { values, work }: &mut Scratch) {
        self.variables.transform(u, g.len(), values, work);
        self.limit_state.evaluate(values, g, work);
    }

    fn formula(&self) -> Option<Program> {
        self.limit_state.program().cloned()
    }
}

/// With no random variable, one evaluation settles it.
fn certain(event: Event<'_>, variables: &Variables) -> Result<Estimate, Error> {
    let g = event.at(&[]);
    if g.is_infinite() {
        return Err(Error::Undefined(variables.at(&[])));
    }
    let pf = f64::from(g < 0.0);
    let route = Route::sampled(Method::MonteCarlo, pf, Some(0.0), [pf; 2]);
    Ok(Estimate { confirmed: true, ..Estimate::of(route) })
}
