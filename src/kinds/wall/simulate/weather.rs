//! The sea, the air and the cargo of a simulated wall, hour by hour. Their sizes are assumptions.

use std::f64::consts::TAU;

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::numeric::random::{Generator, stream};
use crate::series::Instant;
use crate::units::{DAY, HOUR, YEAR};

const MEAN_SEA: f64 = 2.1;
/// Amplitudes in metres and periods in hours: M2, S2, N2, K1 and O1.
const TIDES: [(f64, f64); 5] =
    [(1.45, 12.4206), (0.42, 12.0), (0.25, 12.6583), (0.07, 23.9345), (0.08, 25.8193)];
/// Stacks behind one gauge: how many a year, their usual days, and their least and greatest weight.
const STACKS_PER_YEAR: f64 = 8.0;
const STACK_DAYS: f64 = 8.0;
const STACK_WEIGHTS: [f64; 2] = [4e3, 20e3];

/// A standard normal value that forgets itself in so many days.
pub(super) struct Wander {
    random: Generator,
    kept: f64,
    value: f64,
}

impl Wander {
    pub fn new(mut random: Generator, days: f64) -> Self {
        Self { value: random.sample(StandardNormal), kept: (-HOUR / (days * DAY)).exp(), random }
    }

    /// An hour later.
    pub fn step(&mut self) -> f64 {
        let news: f64 = self.random.sample(StandardNormal);
        self.value = self.kept * self.value + (1.0 - self.kept * self.kept).sqrt() * news;
        self.value
    }
}

#[derive(Clone, Copy)]
pub(super) struct Hour {
    pub at: Instant,
    pub sea: f64,
    pub fill: f64,
    pub air: f64,
    /// Degrees above its mean, of the soil around the anchors.
    pub soil: f64,
}

/// `drains` gives the share of the drainage that is left.
pub(super) fn hours(
    start: Instant,
    count: usize,
    seed: u64,
    drains: impl Fn(Instant) -> f64,
) -> Vec<Hour> {
    let [mut surge, mut rain, mut spell] =
        [(1, 1.5), (2, 25.0), (3, 4.0)].map(|(index, days)| Wander::new(stream(seed, index), days));
    let (mut fill, mut soil) = (MEAN_SEA, -3.0);
    let hour = |rank: usize| {
        let at = start.plus(rank as f64 * HOUR);
        let seconds = at.since(Instant(0));
        let winter = (TAU * (seconds - 20.0 * DAY) / YEAR).cos();
        let tide: f64 =
            TIDES.iter().map(|(size, period)| size * (TAU * seconds / (period * HOUR)).cos()).sum();
        let sea = MEAN_SEA + tide + (0.13 + 0.05 * winter) * surge.step();
        // The fill follows the sea within hours, the more slowly when cold or clogged; and rain lifts it.
        let left = drains(at).max(0.02);
        let lag = 3.5 * (1.0 + 0.12 * winter) / left;
        let table = 0.15 + 0.1 * (winter + rain.step()) + 1.0 * (1.0 - left);
        fill += (sea + table - fill) * (1.0 - (-1.0 / lag).exp());
        let air = 12.0 - 7.0 * winter + 3.0 * spell.step()
            - (3.0 - winter) * (TAU * (seconds / DAY - 0.12)).cos();
        soil += (air - 12.0 - soil) * HOUR / (40.0 * DAY);
        Hour { at, sea, fill, air, soil }
    };
    (0..count).map(hour).collect()
}

/// The weight of the cargo behind one gauge, hour by hour.
pub(super) fn cargo(count: usize, mut random: Generator) -> Vec<f64> {
    let mut weights = vec![0.0_f64; count];
    for start in 0..count {
        if random.random_bool(STACKS_PER_YEAR * HOUR / YEAR) {
            let length =
                STACK_DAYS * DAY / HOUR * (0.6 * random.sample::<f64, _>(StandardNormal)).exp();
            let weight = random.random_range(STACK_WEIGHTS[0]..STACK_WEIGHTS[1]);
            for (hour, own) in weights[start..].iter_mut().take(length as usize).enumerate() {
                *own = own.max(
                    weight * ((hour as f64).min(length - hour as f64) / (0.1 * length)).min(1.0),
                );
            }
        }
    }
    weights
}
