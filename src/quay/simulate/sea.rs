//! A harmonic tide with slow surges, and the water in the fill that lags behind it.

use std::f64::consts::TAU;

use rand::RngExt;

use crate::numeric::random::stream;
use crate::series::Instant;
use crate::units::{DAY, HOUR, MINUTE};

/// Speed (°/h), amplitude (m) and phase (°) of M2, S2, N2, K2, M4, O1 and K1 at Saint-Nazaire, from
/// TICON-4 (CC BY 4.0). Phases count from 1970 with no astronomical argument: this is a tide like
/// that port's, not a prediction.
const CONSTITUENTS: [(f64, f64, f64); 7] = [
    (28.984_104_2, 1.725, 105.7),
    (30.0, 0.612, 139.6),
    (28.439_729_5, 0.352, 87.1),
    (30.082_137_3, 0.173, 137.6),
    (57.968_208_4, 0.172, 49.3),
    (13.943_035_6, 0.068, 331.4),
    (15.041_068_6, 0.062, 77.7),
];
const MEAN_LEVEL: f64 = 3.64;
/// Half the range of a tide of coefficient 100 there, m.
pub(super) const UNIT_HEIGHT: f64 = 2.68;
/// Time constant of the fill's drainage.
const DRAINAGE: f64 = 4.0 * HOUR;

/// Angular speed, amplitude and phase of each wave.
pub(super) struct Sea(Vec<(f64, f64, f64)>);

impl Sea {
    pub fn new(scale: f64, seed: u64) -> Self {
        let mut random = stream(seed, 0);
        let tide = CONSTITUENTS.map(|(speed, amplitude, phase)| {
            (speed.to_radians() / HOUR, scale * amplitude, phase.to_radians())
        });
        let surges = [2.3, 5.1, 11.7]
            .map(|days| (TAU / (days * DAY), 0.08 * scale, random.random_range(0.0..TAU)));
        Self(tide.into_iter().chain(surges).collect())
    }

    /// The levels of the sea and of the water in the fill.
    pub fn levels(&self, instant: Instant) -> (f64, f64) {
        let seconds = instant.since(Instant(0));
        self.0.iter().fold((MEAN_LEVEL, MEAN_LEVEL), |(sea, fill), (speed, amplitude, phase)| {
            let (sin, cos) = ((speed * seconds - phase) % TAU).sin_cos();
            let lag = speed * DRAINAGE;
            (sea + amplitude * cos, fill + amplitude * (cos + lag * sin) / (1.0 + lag * lag))
        })
    }

    /// The first high water (`sign` 1) or low water (−1) after a turn of the other kind.
    pub fn next_turn(&self, mut instant: Instant, sign: f64) -> Instant {
        let height = |instant: Instant| sign * self.levels(instant).0;
        instant = instant.plus(3.0 * HOUR);
        for step in [30.0 * MINUTE, -5.0 * MINUTE, 5.0 * MINUTE, -MINUTE, MINUTE] {
            while height(instant.plus(step)) > height(instant) {
                instant = instant.plus(step);
            }
        }
        instant
    }
}
