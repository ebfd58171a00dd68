//! The probability that any one rod breaks: a series system over all of them, gauged or not.
//!
//! Given the stiffness, the loads and the corrosion, the rods' resistances are independent, so the
//! system's probability is a product. The engine integrates its β over those few variables.

use serde::Serialize;

use super::loaded_deck::LoadedDeck;
use super::sampled::{relative_error, sample, solve_roughly, standard_normals};
use crate::assessment::outlook::{RodChange, RodStiffness};
use crate::kinds::quay::error::Error;
use crate::kinds::quay::identify::analysis::Analysis;
use crate::kinds::quay::identify::thrust::LastingForce;
use crate::kinds::quay::loads::Load;
use crate::kinds::quay::model::{Changes, Quay, Rupture};
use crate::kinds::quay::monitor::cause::Cause;
use crate::kinds::quay::state::States;
use crate::numeric::quadrature::integrate;
use crate::numeric::random::branch;
use crate::numeric::statistics::mean_and_sd;
use crate::probability::chaos::Chaos;
use crate::probability::{Law, Tails, normal};
use crate::reliability::{Method, Problem};
use crate::series::Instant;

/// The relative error of a gauged rod's force.
const GAUGED_SCATTER: f64 = 0.02;
/// The least relative scatter of an ungauged rod's force.
const MIN_UNGAUGED_SCATTER: f64 = 0.05;
/// Corrosion leaves at least this share of the diameter, so that the stress stays finite.
const MIN_DIAMETER_LEFT: f64 = 1e-3;

/// The standard normal value of a fast corrosion.
const FAST_CORROSION: f64 = 3.0;
/// Under this β at the median of every variable, no design point is sought.
const SURE_FAILURE: f64 = -6.0;

/// The table of a rod's β against its force. Reaches are in standard deviations.
struct TableOptions {
    /// Its steps, even in the logarithm of the force.
    steps: usize,
    /// It spans the resistance between these standard normal values.
    resistance_reach: [f64; 2],
    /// It runs on by this much of the force's scatter, below and above.
    scatter_reach: [f64; 2],
    /// The resistance that it starts from is at least this share of the median.
    min_share_of_median: f64,
    /// The standard normal value at which the resistance is taken to begin.
    resistance_start: f64,
    /// That resistance is at least this, N, so that it has a logarithm.
    min_resistance: f64,
    /// The integral over the force's scatter starts within this of zero.
    start_reach: f64,
    /// It ends here.
    end_reach: f64,
    /// Its tolerance.
    tolerance: f64,
    /// A rod's Pf is kept within these, so that β stays finite.
    pf_bounds: [f64; 2],
}

impl Default for TableOptions {
    fn default() -> Self {
        Self {
            steps: 160,
            resistance_reach: [-8.0, 3.0],
            scatter_reach: [6.0, 3.0],
            min_share_of_median: 0.01,
            resistance_start: -30.0,
            min_resistance: 1e-9,
            start_reach: 12.0,
            end_reach: 14.0,
            tolerance: 1e-5,
            pf_bounds: [1e-300, 1.0 - 1e-12],
        }
    }
}

#[derive(Serialize)]
pub(crate) struct RuptureResult {
    pub pf: f64,
    pub beta: f64,
    /// The sampling error of `pf`.
    pub cov: f64,
    pub target_beta: Option<f64>,
    /// The relative scatter given to the force of a rod without a gauge.
    pub ungauged_scatter: f64,
    /// At the end of the reference period and the mean rate of corrosion.
    pub remaining_section: f64,
}

/// What the gauge says of its rod: force = `factor`·computed + `locked_in`.
#[derive(Clone, Copy)]
pub(super) struct GaugeCorrection {
    pub factor: f64,
    pub locked_in: f64,
}

/// The rods as their gauges show them. `fitted` is the law of the window's stiffness.
pub(super) fn system(
    quay: &Quay,
    rupture: &Rupture,
    analysis: &Analysis,
    states: &States<'_>,
    fitted: &Chaos,
) -> System {
    let (diagnosis, layout) =
        (&analysis.surveillance.diagnosis, &analysis.surveillance.daily.layout);
    let (mut gauged, mut ratios) = (vec![None; quay.deck.rods.len()], Vec::new());
    for (index, gauge) in quay.sensors.gauges.iter().enumerate() {
        let (LastingForce { measured, computed }, factor) =
            (analysis.thrust.forces[index], analysis.observations.factors[index]);
        // A zero that rose may be a rod that was retensioned.
        let retensioned = diagnosis.causes().into_iter().map(|cause| match cause {
            Cause::Zero { gauge, shift } if gauge == index => {
                shift * diagnosis.scale[layout.level(index)]
            }
            _ => 0.0,
        });
        if (measured + factor).is_finite() {
            let locked_in = (measured - factor * computed) * states.reported.rods[gauge.rod]
                + retensioned.sum::<f64>().max(0.0);
            gauged[gauge.rod] = Some(GaugeCorrection { factor, locked_in });
            ratios.push(measured / computed);
        }
    }
    // Softer rods carry less, so a loss common to them all earns no credit here.
    let stiffness = fitted.rescaled(0.0, states.plain_level() / fitted.coefficients[0]);
    System::new(rupture, gauged, mean_and_sd(&ratios).1.max(MIN_UNGAUGED_SCATTER), stiffness)
}

pub(super) struct System {
    /// One for each rod.
    gauged: Vec<Option<GaugeCorrection>>,
    ungauged_scatter: f64,
    stiffness: Chaos,
    /// For a rod with a gauge, and for one without.
    tables: [BetaTable; 2],
}

/// The time that a probability of rupture covers.
#[derive(Clone, Copy)]
pub(super) struct Exposure {
    pub years: f64,
    pub end: Instant,
}

/// The deck that the rods hold, and what has been done to them.
pub(super) struct Case<'a> {
    pub rupture: &'a Rupture,
    pub deck: &'a LoadedDeck<'a>,
    pub changes: Option<&'a Changes>,
    pub exposure: Exposure,
}

impl Case<'_> {
    /// The share of its section that a rod keeps to the end, at some `rate` of the law of corrosion.
    fn section(&self, rate: impl Fn(&Law) -> f64) -> f64 {
        self.rupture.corrosion.as_ref().map_or(1.0, |corrosion| {
            let age = self.exposure.end.since(corrosion.since).max(0.0);
            let lost = 2.0 * rate(&corrosion.rate).max(0.0) * age;
            (1.0 - lost / corrosion.diameter).max(MIN_DIAMETER_LEFT).powi(2)
        })
    }

    fn variables(&self) -> usize {
        3 + self.deck.random.len()
    }
}

impl System {
    pub fn new(
        rupture: &Rupture,
        gauged: Vec<Option<GaugeCorrection>>,
        ungauged_scatter: f64,
        stiffness: Chaos,
    ) -> Self {
        let tables =
            [GAUGED_SCATTER, ungauged_scatter].map(|own| BetaTable::new(&rupture.resistance, own));
        Self { gauged, ungauged_scatter, stiffness, tables }
    }

    pub fn assess(&self, case: &Case<'_>, seed: u64) -> Result<RuptureResult, Error> {
        let estimate = sample(case.variables(), self.margin(case), branch(seed, 3), Method::Auto)
            .map_err(|cause| Error::Engine("rupture", cause))?;
        let pf = estimate.pf.max(super::FLOOR);
        Ok(RuptureResult {
            pf,
            beta: normal::beta(pf),
            cov: relative_error(&estimate),
            target_beta: case.rupture.target_beta,
            ungauged_scatter: self.ungauged_scatter,
            remaining_section: case.section(Law::mean),
        })
    }

    /// Pf by one route, to a few per cent; NaN if the engine finds none.
    pub fn roughly(&self, case: &Case<'_>, seed: u64) -> f64 {
        let problem = Problem::new(standard_normals(case.variables()), self.margin(case));
        solve_roughly(&problem, branch(seed, 3)).map_or(f64::NAN, |own| own.pf.max(super::FLOOR))
    }

    /// The first-order β, sought from the mean and from a fast corrosion; NaN if neither finds it.
    pub fn first_order(&self, case: &Case<'_>) -> f64 {
        let margin = self.margin(case);
        let usual = margin(&vec![0.0; case.variables()]);
        if usual < SURE_FAILURE {
            return usual;
        }
        let problem = Problem::new(standard_normals(case.variables()), margin);
        let corrodes = case.rupture.corrosion.as_ref().is_some_and(|own| !own.rate.is_constant());
        let from = |corrosion: f64| {
            let mut start = vec![0.0; case.variables()];
            start[2] = corrosion;
            problem.first_order(&start)
        };
        let starts = std::iter::once(0.0).chain(corrodes.then_some(FAST_CORROSION));
        starts.filter_map(from).fold(f64::NAN, f64::min)
    }

    /// Of standard normal values: the system's own draw, the stiffness, the corrosion, the loads.
    fn margin(&self, case: &Case<'_>) -> impl Fn(&[f64]) -> f64 + Sync {
        let (deck, years, [known, unknown]) = (case.deck, case.exposure.years, &self.tables);
        // A rod loses its locked-in force with its stiffness, and a new one has not been measured.
        let mut gauged = self.gauged.clone();
        for RodChange { rods, stiffness } in case.changes.iter().flat_map(|own| &own.asked.rods) {
            for own in &mut gauged[rods.clone()] {
                *own = match (*own, stiffness) {
                    (Some(own), RodStiffness::Times(factor)) => {
                        Some(GaugeCorrection { locked_in: own.locked_in * factor.min(1.0), ..own })
                    }
                    _ => None,
                };
            }
        }
        let largest = move |(load, &u): (&&Load, &f64)| {
            load.quantile(Tails::none_of(Tails::of_standard(u).count() / years))
        };
        move |u: &[f64]| {
            let (k, left) =
                (self.stiffness.at(u[1]).max(0.0), case.section(|rate| rate.at_standard(u[2])));
            let mut moves = deck.displacements(k, &deck.forces(&u[3..]));
            if years > 1.0 {
                // A load toward the land relieves the rods near it, so an ordinary year counts too.
                let coupled = deck.dependence.couple(&u[3..]);
                let worst: Vec<f64> = deck.random.iter().zip(&coupled).map(largest).collect();
                moves
                    .iter_mut()
                    .zip(deck.displacements(k, &worst))
                    .for_each(|(usual, worst)| *usual = usual.max(worst));
            }
            let rod = |((&node, relative), gauged): ((&usize, &f64), &Option<GaugeCorrection>)| {
                let force = deck.state.stiffness(k) * relative * moves[node];
                gauged.map_or_else(
                    || unknown.beta(force / left),
                    |gauged| known.beta((gauged.factor * force + gauged.locked_in) / left),
                )
            };
            series(
                deck.mesh
                    .rod_nodes()
                    .iter()
                    .zip(&deck.state.supports.relative)
                    .zip(&gauged)
                    .map(rod),
            ) - u[0]
        }
    }
}

/// The β of independent components in series. Far out, the weakest stands for them all.
fn series(betas: impl Iterator<Item = f64>) -> f64 {
    let (weakest, count) = betas.fold((f64::INFINITY, 0.0), |(weakest, count), beta| {
        (weakest.min(beta), count + Tails::of_standard(beta).count())
    });
    Some(Tails::none_of(count).standard()).filter(|beta| beta.is_finite()).unwrap_or(weakest)
}

/// The β of one rod against the logarithm of its force, whose own scatter is integrated out.
struct BetaTable {
    start: f64,
    step: f64,
    betas: Vec<f64>,
}

impl BetaTable {
    fn new(resistance: &Law, scatter: f64) -> Self {
        let options = TableOptions::default();
        let ([weak, strong], [below, above]) = (options.resistance_reach, options.scatter_reach);
        let [min_pf, max_pf] = options.pf_bounds;
        let at = |u: f64| resistance.quantile(Tails::of_standard(u));
        let start = at(weak).max(options.min_share_of_median * at(0.0)).ln() - below * scatter;
        let step = (at(strong).ln() + above * scatter - start) / options.steps as f64;
        let beta = |log_force: f64| {
            // From where the resistance begins, so that a constant one puts no jump in the range.
            let from = ((at(options.resistance_start).max(options.min_resistance).ln()
                - log_force)
                / scatter)
                .clamp(-options.start_reach, options.start_reach);
            let broken =
                |eta: f64| normal::pdf(eta) * resistance.cdf((log_force + scatter * eta).exp());
            normal::beta(
                integrate(broken, from, options.end_reach, options.tolerance).clamp(min_pf, max_pf),
            )
        };
        Self {
            start,
            step,
            betas: (0..=options.steps).map(|row| beta(start + step * row as f64)).collect(),
        }
    }

    /// Continued in a straight line beyond the table, so that the engine always has a slope.
    fn beta(&self, force: f64) -> f64 {
        let position = (force.max(1.0).ln() - self.start) / self.step;
        let row = (position.max(0.0) as usize).min(self.betas.len() - 2);
        self.betas[row] + (position - row as f64) * (self.betas[row + 1] - self.betas[row])
    }
}
