//! FORM, SORM and chaos as the answer asked for: each is set against samples of the limit state.

use super::event::{Budget, Event};
use super::modes::Modes;
use super::problem::design_point;
use super::{Doubt, Error, Estimate, Method, Options, Route, auto, chaos, sorm};
use crate::numeric::random::branch;
use crate::probability::{Variables, normal};

const CHECK_COV: f64 = 0.03;
/// An approximation stands while it is within this factor of the sampled interval.
const TOLERATED: f64 = 1.2;

pub(super) fn solve(
    failure: Event<'_>,
    variables: &Variables,
    options: &Options,
) -> Result<Estimate, Error> {
    let mut estimate = match options.method {
        Method::Chaos => by_chaos(failure, variables, options)?,
        _ => by_design_point(failure, variables, options)?,
    };
    let checking = Options { method: Method::Auto, target_cov: CHECK_COV, ..options.clone() };
    let check = auto::solve(failure, variables, &checking);
    // The smaller of Pf and its complement is the one that tells.
    let side = if check.pf > 0.5 { -1.0 } else { 1.0 };
    let [rare, sampled] = [estimate.beta, check.beta].map(|beta| normal::cdf(-side * beta));
    let [low, high] = match check.cov {
        Some(cov) => [-2.0, 2.0].map(|z: f64| sampled * (z * cov.max(CHECK_COV)).exp()),
        None => [0.0, sampled],
    };
    let stands = (low / TOLERATED..=high * TOLERATED).contains(&rare);
    estimate.confirmed = stands && check.confirmed;
    if !stands {
        estimate.doubts.push(Doubt::ApproximationOff);
    } else if !check.confirmed {
        estimate.doubts.push(Doubt::Unconfirmed);
    }
    estimate
        .doubts
        .extend(check.doubts.into_iter().filter(|d| matches!(d, Doubt::Undefined { .. })));
    estimate.routes.extend(check.routes.into_iter().filter(|route| route.method != options.method));
    Ok(estimate)
}

fn by_design_point(
    failure: Event<'_>,
    variables: &Variables,
    options: &Options,
) -> Result<Estimate, Error> {
    let origin = vec![0.0; failure.dimension()];
    let at_origin = failure.at(&origin);
    let event = if at_origin < 0.0 { failure.opposite() } else { failure };
    let modes = Modes::survey(event, branch(options.seed, 0), event.budget.left() / 4);
    let point = modes.governing().ok_or_else(|| match at_origin.is_finite() {
        true => Error::NoDesignPoint,
        false => Error::Undefined(variables.at(&origin)),
    })?;
    let beta = match options.method {
        Method::Sorm if sorm::cost(origin.len()) > event.budget.left() / 2 => {
            return Err(Error::Setting("the budget is too small for SORM on so many variables"));
        }
        Method::Sorm => sorm::beta(event, point).ok_or(Error::Curvature)?,
        _ => point.beta(),
    };
    let route = Route::approximate(options.method, if event.survival { -beta } else { beta });
    let points = modes.verified.iter().filter(|point| modes.matters(point.position()));
    let design_points =
        points.map(|point| design_point(point, event.survival, variables)).collect();
    Ok(Estimate { design_points, ..Estimate::of(route) })
}

fn by_chaos(
    failure: Event<'_>,
    variables: &Variables,
    options: &Options,
) -> Result<Estimate, Error> {
    let expansion = chaos::project(failure, variables, options)?;
    // The polynomial's evaluations are not the limit state's, and have their own budget.
    let budget = Budget::new(options.budget.min(2_000_000));
    let sampling =
        Options { method: Method::Importance, seed: branch(options.seed, 0), ..options.clone() };
    let sampled = auto::solve(Event::failure(&expansion, &budget), variables, &sampling);
    let mut estimate = Estimate::of(Route::approximate(Method::Chaos, sampled.beta));
    estimate.doubts = sampled.doubts;
    Ok(estimate)
}
