//! A probability found by quadrature, set against samples of the same limit state.

use serde::Serialize;

use super::{Error, Method, Options, Problem};

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Confirmation {
    /// By sampling; a bound if `cov` is absent.
    pub pf: f64,
    pub cov: Option<f64>,
    pub interval: Option<[f64; 2]>,
    /// How far the quadrature lies from it.
    pub standard_errors: f64,
    /// The same, as the logarithm of their ratio.
    #[serde(skip)]
    pub gap: f64,
}

impl Confirmation {
    pub fn new(problem: &Problem<'_>, quadrature: f64, seed: u64) -> Result<Self, Error> {
        // Below this, the quadrature leaves out part of the tails, and the figure matters to nobody.
        const NEGLIGIBLE: f64 = 1e-25;
        let options =
            Options { method: Method::Importance, seed, budget: 1_000_000, ..Options::default() };
        let sampled = problem.solve(&options)?;
        let (pf, error) = (sampled.pf, sampled.cov.unwrap_or(0.0).max(0.003));
        let standard_errors = match (sampled.cov, sampled.interval) {
            _ if pf.max(quadrature) < NEGLIGIBLE => 0.0,
            (None, Some([low, high])) if (low..=high).contains(&quadrature) => 0.0,
            _ => (quadrature.max(f64::MIN_POSITIVE) / pf.max(f64::MIN_POSITIVE)).ln().abs() / error,
        };
        Ok(Self {
            pf,
            cov: sampled.cov,
            interval: sampled.interval,
            standard_errors,
            gap: standard_errors * error,
        })
    }
}
