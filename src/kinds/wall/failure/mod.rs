//! The probability that a wall fails within its reference period, given the evidence.

mod case;
mod margins;
mod sampling;
mod search;
mod years;

pub(super) use self::case::Case;
use self::margins::{Member, Mode};
use self::sampling::{BATCH, Draw, Proposal, share};
use self::search::{Failure, Point, Search};
use crate::probability::normal;
use crate::units::YEAR;

/// A smaller Pf is given as this bound.
pub(super) const FLOOR: f64 = 1e-30;
/// The rank of the system among the figures, after the three limit states.
pub(super) const SYSTEM: usize = 3;

const Z975: f64 = 1.96;

struct Options {
    /// The draws of a round. The first only adds points to draw around.
    round: usize,
    /// The most draws, on a wall of so many metres times stages; fewer on a larger one, down to
    /// `fewest`.
    most: usize,
    usual_size: f64,
    fewest: usize,
    /// The coefficients of variation that are enough: of a limit state, and of the system; then of
    /// the system when it alone is asked for.
    precisions: [f64; 3],
    /// The shares of the draws: around the likeliest wall; around the failures of each sort, to
    /// which those that weigh most in the system add `governing`; around the failures at each later
    /// age; and around the mean failures of the first round, the least precise most.
    likeliest: f64,
    sort: f64,
    governing: f64,
    later: f64,
    found: f64,
    /// The years ahead at which corroded walls are drawn too, for the forecast.
    ahead: [f64; 3],
    /// A mean is drawn around if its Pf has at most this coefficient of variation.
    steady: f64,
    /// No draws go to a failure beyond this β.
    furthest: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            round: 2048,
            most: 24_576,
            usual_size: 80.0,
            fewest: 8192,
            precisions: [0.06, 0.025, 0.04],
            likeliest: 0.2,
            sort: 0.08,
            governing: 0.2,
            later: 0.05,
            found: 0.7,
            ahead: [15.0, 40.0, 100.0],
            steady: 0.8,
            furthest: 11.5,
        }
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(super) enum Effort {
    /// Each limit state, and the years ahead.
    Whole,
    System,
}

/// A probability, and the coefficient of variation of its sampling; that is infinite if no draw
/// failed, and Pf is then the first-order one.
#[derive(Clone, Copy)]
pub(super) struct Estimate {
    pub pf: f64,
    pub cov: f64,
}

impl Estimate {
    /// At 95 %.
    pub fn interval(self) -> Option<[f64; 2]> {
        self.cov
            .is_finite()
            .then(|| [-Z975, Z975].map(|side| (self.pf * (side * self.cov).exp()).min(1.0)))
    }
}

pub(super) struct Reliability {
    /// Of the anchors, of bending, of the passive wedge, and of the [`SYSTEM`].
    pub estimates: [Estimate; 4],
    /// How unlikely the evidence was, in standard deviations.
    pub surprise: f64,
    /// The part of the system's Pf that comes from walls that were not solved.
    pub unsolved: f64,
    /// For each variable: its mean and its standard deviation given the evidence, and its share of
    /// the distance to the mean failure.
    pub variables: Vec<[f64; 3]>,
    /// Each draw's share of the weight, and what tells whether it fails at another time.
    draws: Vec<(f64, f64, Option<f64>)>,
    years: f64,
    age: f64,
}

impl Case {
    /// `None` if no wall that was drawn agrees with the evidence.
    pub fn reliability(&self, effort: Effort) -> Option<Reliability> {
        let (options, search) = (Options::default(), Search::new(self));
        let failures = search.failures(0.0, |_| true, true);
        let mut proposal = self.proposal(&search, &failures, effort, &options);
        let (streams, least) = (options.round / BATCH, search.likeliest.cost);
        let first = proposal.draw(self, least, 0..streams);
        let wanted = if effort == Effort::Whole { 0..=SYSTEM } else { SYSTEM..=SYSTEM };
        let needs = wanted.map(|rank| (rank, share(&first, |own| own.fails[rank]).1));
        let needs = needs.filter(|own| own.1 <= options.steady);
        let needs = Vec::from_iter(
            needs.map(|(rank, cov)| (rank, (cov / options.precisions[rank / SYSTEM]).powi(2))),
        );
        let all: f64 = needs.iter().map(|own| own.1).sum();
        for (rank, need) in needs.into_iter().filter(|own| own.1 > 0.0) {
            let at = mean_point(&first, |own| own.fails[rank]);
            proposal.add(options.found * need / all, &Point { at, ..search.likeliest.clone() });
        }
        let wall = &self.design.wall;
        let size = (wall.top - wall.toe()) * wall.stages.len() as f64;
        let most = (options.most as f64 * (options.usual_size / size).min(1.0)) as usize;
        let (mut draws, mut shares) = (Vec::new(), [(f64::NAN, f64::NAN); 4]);
        for round in 1..=most.max(options.fewest) / options.round {
            draws.extend(proposal.draw(self, least, round * streams..(round + 1) * streams));
            shares = std::array::from_fn(|rank| share(&draws, |own| own.fails[rank]));
            let is_within = |cov: f64, precision: f64| {
                cov <= precision || cov.is_infinite() && round * options.round >= options.fewest
            };
            let is_precise = match effort {
                Effort::System => is_within(shares[SYSTEM].1, options.precisions[2]),
                Effort::Whole => (0..=SYSTEM)
                    .all(|rank| is_within(shares[rank].1, options.precisions[rank / SYSTEM])),
            };
            if is_precise {
                break;
            }
        }
        let total =
            Some(draws.iter().map(|own| own.weight).sum::<f64>()).filter(|own| own.is_normal())?;
        let modes = [Some(Mode::Anchor), Some(Mode::Bending), Some(Mode::Passive), None];
        let estimate = |rank: usize| {
            let counts = |own: &&Failure| {
                modes[rank].is_none() || [None, modes[rank]].contains(&own.member.mode())
            };
            let (pf, cov) = shares[rank];
            let of_all = Some(shares[SYSTEM].0).filter(|&own| own > 0.0).unwrap_or(1.0);
            let pf =
                if pf > 0.0 { pf } else { first_order(failures.iter().filter(counts)).min(of_all) };
            Estimate { pf: pf.clamp(FLOOR, 1.0), cov }
        };
        Some(Reliability {
            estimates: std::array::from_fn(estimate),
            surprise: least.sqrt(),
            unsolved: share(&draws, |own| own.is_unsolved).0.abs() / shares[SYSTEM].0.max(FLOOR),
            variables: self.moments(&draws, total),
            draws: draws
                .iter()
                .map(|own| (own.weight / total, own.fails_from, own.severity))
                .collect(),
            years: self.criteria.years,
            age: self.criteria.age,
        })
    }

    /// The system's Pf from its design points alone: smooth, and quick.
    pub fn first_order(&self) -> f64 {
        first_order(&Search::new(self).failures(0.0, |_| true, false))
            .clamp(FLOOR, 1.0 - f64::EPSILON)
    }

    fn proposal(
        &self,
        search: &Search<'_>,
        failures: &[Failure],
        effort: Effort,
        options: &Options,
    ) -> Proposal {
        let mut proposal = Proposal::default();
        proposal.add(options.likeliest, &search.likeliest);
        // Shares go by the root of each Pf, so that a rough β does not starve a failure.
        let mut add = |share: f64, among: &mut dyn Iterator<Item = &Failure>| {
            let near = among.filter(|own| own.beta < options.furthest);
            let near = Vec::from_iter(near.map(|own| (normal::cdf(-own.beta).sqrt(), &own.point)));
            let total: f64 = near.iter().map(|own| own.0).sum();
            let weighty = near.into_iter().filter(|own| own.0 > 1e-3 * total);
            weighty.for_each(|(weight, point)| proposal.add(share * weight / total, point));
        };
        add(options.governing, &mut failures.iter());
        if effort == Effort::Whole {
            for mode in [None, Some(Mode::Anchor), Some(Mode::Bending), Some(Mode::Passive)] {
                add(options.sort, &mut failures.iter().filter(|own| own.member.mode() == mode));
            }
            let corrodes = |member| matches!(member, Member::Bending { zone: Some(_), .. });
            for years in options.ahead.into_iter().filter(|_| !self.design.wall.zones.is_empty()) {
                add(options.later, &mut search.failures(years, corrodes, false).iter());
            }
        }
        proposal
    }

    fn moments(&self, draws: &[Draw], total: f64) -> Vec<[f64; 3]> {
        let mut sums = vec![[0.0; 2]; self.dimension()];
        for draw in draws {
            for (sum, value) in sums.iter_mut().zip(self.values(&draw.point, 0)) {
                *sum = [
                    sum[0] + draw.weight / total * value,
                    sum[1] + draw.weight / total * value * value,
                ];
            }
        }
        let (usual, failed) =
            (mean_point(draws, |_| true), mean_point(draws, |own| own.fails[SYSTEM]));
        let squares = Vec::from_iter(usual.iter().zip(&failed).map(|(a, b)| (a - b).powi(2)));
        let all: f64 = squares.iter().sum();
        let each = sums.iter().zip(squares);
        each.map(|([mean, square], own)| [*mean, (square - mean * mean).max(0.0).sqrt(), own / all])
            .collect()
    }
}

fn first_order<'a>(failures: impl IntoIterator<Item = &'a Failure>) -> f64 {
    failures.into_iter().map(|own| normal::cdf(-own.beta)).sum()
}

/// NaN if no draw is `counted`.
fn mean_point(draws: &[Draw], counted: impl Fn(&Draw) -> bool) -> Vec<f64> {
    let some = || draws.iter().filter(|own| counted(own));
    let total: f64 = some().map(|own| own.weight).sum();
    let mean = |rank: usize| some().map(|own| own.weight * own.point[rank]).sum::<f64>() / total;
    (0..draws.first().map_or(0, |own| own.point.len())).map(mean).collect()
}

impl Reliability {
    /// The system's Pf between two times ahead, in years, with the steel as it is at the second.
    ///
    /// The worst year of another length of time has another law, so each draw is weighed anew.
    pub fn between(&self, from: f64, until: f64) -> f64 {
        let (ratio, age) = ((until - from) / self.years, self.age + until * YEAR);
        let weight = |&(weight, _, severity): &(f64, f64, Option<f64>)| {
            weight * severity.map_or(1.0, |own| ratio * ((1.0 - ratio) * own).exp())
        };
        let pf: f64 = self.draws.iter().filter(|own| own.1 <= age).map(weight).sum();
        if pf > 0.0 { pf.clamp(FLOOR, 1.0) } else { self.estimates[SYSTEM].pf }
    }
}
