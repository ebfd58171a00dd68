//! The sampling methods in order: a pilot, a main route, and for `auto` the routes that check it.

use super::event::Event;
use super::modes::Modes;
use super::problem::design_point;
use super::sampler::{Point, Run, Sampler, Undefined};
use super::{Doubt, Estimate, Method, Options, Route, importance, sorm, subset};
use crate::numeric::random::branch;
use crate::probability::Variables;

const PILOT: u64 = 16_384;
/// Crude sampling assumes nothing, so it is preferred while it needs fewer random numbers than this.
const CRUDE_NUMBERS: f64 = 2e7;
/// A checking route aims at this coefficient of variation, and confirms nothing past the second.
const CHECK_COV: f64 = 0.05;
const USEFUL_COV: f64 = 0.2;
const CHECK_EVALUATIONS: u64 = 4_000_000;
/// Standard errors that two routes may differ by: chance alone exceeds it about once in 1000.
const AGREEMENT: f64 = 3.5;
/// A part of Pf under which an undefined limit state is not worth a word.
const NEGLIGIBLE: f64 = 1e-3;

/// A calculation under way. Its figures are those of `event` until [`Study::conclude`].
struct Study<'a> {
    event: Event<'a>,
    options: &'a Options,
    modes: Modes,
    /// Samples within the event that other routes have met.
    hints: Vec<Point>,
    stages: u64,
}

pub(super) fn solve(failure: Event<'_>, variables: &Variables, options: &Options) -> Estimate {
    let mut study =
        Study { event: failure, options, modes: Modes::default(), hints: Vec::new(), stages: 0 };
    if options.method == Method::MonteCarlo {
        let run = study.crude();
        return study.conclude(Estimate::of(run.route), run.undefined, variables);
    }
    let mut pilot = study.pilot();
    if pilot.route.pf > 0.5 {
        study.event = failure.opposite();
        pilot = study.pilot();
    }
    study.hints = pilot.points;
    if options.method != Method::Subset {
        study.modes = Modes::survey(study.event, study.seed(), failure.budget.left() / 8);
    }
    // Some is held back for a bound, in case the route finds nothing.
    let allowance = failure.budget.left() / 10 * 9;
    let main = match options.method {
        Method::Subset => subset::run(study.event, study.seed(), options.target_cov, allowance),
        Method::Importance => study.importance(options.target_cov, allowance),
        Method::Widened => {
            let beta = study.modes.governing().map_or(pilot.route.beta, |point| point.beta());
            importance::widened(study.event, beta, study.seed(), options.target_cov, allowance)
        }
        _ => study.main(&pilot.route),
    };
    let mut main = main.unwrap_or_else(|| study.crude());
    let mut estimate = if options.method == Method::Auto && main.route.cov.is_some() {
        study.confirm(&mut main)
    } else {
        Estimate::of(main.route)
    };
    estimate.routes.extend(study.approximations());
    // Only crude samples see where g is undefined, once that lies outside the event.
    let undefined = if study.event.survival { pilot.undefined } else { main.undefined };
    study.conclude(estimate, undefined, variables)
}

impl Study<'_> {
    fn seed(&mut self) -> u64 {
        self.stages += 1;
        branch(self.options.seed, self.stages)
    }

    fn left(&self) -> u64 {
        self.event.budget.left()
    }

    fn pilot(&mut self) -> Run {
        let mut sampler = Sampler::new(self.event, None, self.seed()).keeping(256);
        sampler.draw(PILOT.min(self.left() / 16));
        sampler.counted()
    }

    fn crude(&mut self) -> Run {
        self.crude_within(self.left())
    }

    fn crude_within(&mut self, allowance: u64) -> Run {
        let mut sampler = Sampler::new(self.event, None, self.seed());
        sampler.draw_until(self.options.target_cov, allowance);
        sampler.counted()
    }

    fn importance(&mut self, target_cov: f64, allowance: u64) -> Option<Run> {
        let seed = self.seed();
        importance::run(self.event, &mut self.modes, &self.hints, seed, target_cov, allowance)
    }

    fn main(&mut self, pilot: &Route) -> Option<Run> {
        let target = self.options.target_cov;
        let crude_samples = |p: f64| (1.0 - p) / (p * target * target);
        let needed =
            pilot.cov.and(pilot.interval).map_or(f64::INFINITY, |[low, _]| crude_samples(low));
        let numbers = needed * (self.event.dimension() + 2) as f64;
        if numbers < CRUDE_NUMBERS && needed < self.left() as f64 / 2.0 {
            return Some(self.crude_within(self.left() / 4 * 3));
        }
        let run = self.importance(target, (self.left() / 2).min((needed as u64).max(1 << 20)))?;
        let allowance = self.left() / 4 * 3;
        let crude_cov = (run.route.pf * allowance as f64).sqrt().recip();
        if run.route.reaches(target) || run.route.reaches(crude_cov) {
            return Some(run);
        }
        Some(self.crude_within(allowance))
    }

    /// Checks the main route by subset simulation, and by a third route if that settles nothing.
    fn confirm(&mut self, main: &mut Run) -> Estimate {
        let agrees = |check: &Route, main: &Route| {
            check.reaches(USEFUL_COV) && check.above(main).is_some_and(|z| z.abs() <= AGREEMENT)
        };
        let higher = |check: &Route, main: &Route| check.above(main).is_some_and(|z| z > AGREEMENT);
        let allowance = |study: &Self| (study.left() / 2).min(CHECK_EVALUATIONS);
        let crude = main.route.method == Method::MonteCarlo;
        let mut checks =
            Vec::from_iter(subset::run(self.event, self.seed(), CHECK_COV, allowance(self)));
        if !checks.iter().any(|check| agrees(&check.route, &main.route)) {
            let allowance = allowance(self);
            checks.extend(match crude {
                true => self.importance(CHECK_COV, allowance),
                false => importance::widened(
                    self.event,
                    main.route.beta,
                    self.seed(),
                    CHECK_COV,
                    allowance,
                ),
            });
        }
        // A higher figure means that a mode was missed: sample again, knowing where it is.
        if !crude && checks.iter().any(|check| higher(&check.route, &main.route)) {
            self.hints = checks.iter().flat_map(|check| check.points.clone()).collect();
            if let Some(again) = self.importance(self.options.target_cov, self.left() / 2) {
                *main = again;
            }
            checks.retain(|check| check.route.method != Method::Subset);
            checks.extend(subset::run(self.event, self.seed(), CHECK_COV, allowance(self)));
        }
        let mut routes: Vec<Route> = checks.into_iter().map(|check| check.route).collect();
        // Other routes err by missing a mode, which lowers them; crude sampling cannot.
        let contradicted = !crude && routes.iter().any(|check| higher(check, &main.route));
        let confirmed = !contradicted && routes.iter().any(|check| agrees(check, &main.route));
        let differs = |check: &Route| check.above(&main.route).is_some_and(|z| z.abs() > AGREEMENT);
        let disagree = !confirmed && routes.iter().any(differs);
        routes.insert(0, main.route.clone());
        if contradicted {
            routes.sort_by(|a, b| b.pf.total_cmp(&a.pf));
        }
        let mut estimate = Estimate { confirmed, ..Estimate::of(routes[0].clone()) };
        if disagree {
            let ends = || routes.iter().filter_map(|route| route.interval).flatten();
            estimate.interval = Some([ends().fold(1.0, f64::min), ends().fold(0.0, f64::max)]);
            estimate.doubts.push(Doubt::RoutesDisagree);
        } else if !confirmed {
            estimate.doubts.push(Doubt::Unconfirmed);
        }
        Estimate { routes, ..estimate }
    }

    /// FORM and SORM, to be shown beside the samples.
    fn approximations(&self) -> Vec<Route> {
        let Some(point) = self.modes.governing() else { return Vec::new() };
        let affordable = sorm::cost(self.event.dimension()) <= self.left().min(3000);
        let second = affordable.then(|| sorm::beta(self.event, point)).flatten();
        let figures = [(Method::Form, Some(point.beta())), (Method::Sorm, second)];
        figures
            .into_iter()
            .filter_map(|(method, beta)| Some(Route::approximate(method, beta?)))
            .collect()
    }

    /// Turns the figures into those of failure, and adds the doubts.
    fn conclude(
        &self,
        mut estimate: Estimate,
        undefined: Option<Undefined>,
        variables: &Variables,
    ) -> Estimate {
        let (survival, target) = (self.event.survival, self.options.target_cov);
        if survival {
            let Route { pf, beta, cov, .. } = estimate.routes[0].complement();
            let interval = estimate.interval.map(|[low, high]| [1.0 - high, 1.0 - low]);
            let routes = estimate.routes.iter().map(Route::complement).collect();
            estimate = Estimate { pf, beta, cov, interval, routes, ..estimate };
        }
        match (estimate.cov, estimate.interval) {
            (None, Some([0.0, _])) => estimate.doubts.push(Doubt::NoFailureSeen),
            (None, _) => estimate.doubts.push(Doubt::NoSurvivalSeen),
            (Some(cov), _) if cov > target && target > 0.0 => {
                estimate.doubts.push(Doubt::BudgetSpent)
            }
            _ => {}
        }
        if let Some(Undefined { probability, example }) = undefined
            && probability > NEGLIGIBLE * estimate.pf
        {
            estimate.interval =
                estimate.interval.map(|[low, high]| [(low - probability).max(0.0), high]);
            estimate.doubts.push(Doubt::Undefined { probability, values: variables.at(&example) });
        }
        let points =
            self.modes.verified.iter().filter(|point| self.modes.matters(point.position()));
        if self.modes.governing().is_some() {
            estimate.design_points =
                points.map(|point| design_point(point, survival, variables)).collect();
        }
        estimate
    }
}
