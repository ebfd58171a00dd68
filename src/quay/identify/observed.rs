//! The ebbs as the inverse analysis sees them: sound gauges only, their lasting factors divided out.

use super::shares::Shares;
use crate::quay::deck::{Mesh, Supports};
use crate::quay::model::{Quay, Tides};
use crate::quay::monitor::diagnosis::Condition;
use crate::quay::monitor::gauges::Response;
use crate::quay::monitor::review::Review;
use crate::quay::record::Ebb;
use crate::quay::statistics::{mean, median, robust_sd};
use crate::series::{Instant, Period};

/// A gauge this many standard deviations from the others has caught something other than the ebb.
const STRAY: f64 = 6.0;

pub(crate) struct Observed {
    pub high_water: Instant,
    pub range: f64,
    /// NaN without a piezometer.
    pub fill_fall: f64,
    /// Whether it is one of the large ebbs that the stiffness is identified on.
    pub large: bool,
    /// Gauge and gain of force.
    pub gains: Vec<(usize, f64)>,
    /// Sensor and movement.
    pub movements: Vec<(usize, f64)>,
}

pub(crate) struct Observations {
    pub ebbs: Vec<Observed>,
    pub nominal: f64,
    pub piles_per_rod: f64,
    /// The intact deck, then the deck from each date on which a rod softened.
    epochs: Vec<(Instant, Supports, Shares)>,
}

pub(crate) fn is_large(tides: &Tides, ebb: &Ebb) -> bool {
    let coefficient = match tides.unit_height {
        Some(unit_height) => 100.0 * ebb.range / (2.0 * unit_height),
        None => ebb.coefficient,
    };
    tides.min_range.is_none_or(|least| ebb.range >= least)
        && tides.min_coefficient.is_none_or(|least| coefficient >= least)
}

impl Observations {
    pub fn new(quay: &Quay, mesh: &Mesh, ebbs: &[Ebb], review: &Review, baseline: Period) -> Self {
        let Review { gauges, conditions, displacements, .. } = review;
        let mut softened: Vec<_> = (quay.sensors.gauges.iter().zip(conditions))
            .filter_map(|(gauge, condition)| match *condition {
                Condition::Softened { since, remaining, .. } => Some((since, gauge.rod, remaining)),
                _ => None,
            })
            .collect();
        softened.sort_by_key(|rod| rod.0);
        let mut supports = Supports::intact(&quay.deck);
        let mut epochs =
            vec![(Instant(i64::MIN), supports.clone(), Shares::new(quay, mesh, &supports))];
        for (since, rod, remaining) in softened {
            supports.relative[rod] = remaining;
            epochs.push((since, supports.clone(), Shares::new(quay, mesh, &supports)));
        }

        let reach = |gauge: &Response| {
            (STRAY * robust_sd(gauge.relative.iter().map(|ratio| ratio - 1.0))).max(0.1)
        };
        let reaches: Vec<f64> = gauges.iter().map(reach).collect();
        let fill_factors = fill_factors(ebbs, baseline);
        let observe = |(row, ebb): (usize, &Ebb)| {
            let sound = |&index: &usize| {
                let gauge = &gauges[index];
                let usable = !ebb.gains[index].is_nan() && gauge.trusted(ebb.high_water);
                usable
                    && (gauge.relative[row].is_nan()
                        || (gauge.relative[row] - 1.0).abs() <= reaches[index])
            };
            Observed {
                high_water: ebb.high_water,
                range: ebb.range,
                fill_fall: median(
                    ebb.fill_falls.iter().zip(&fill_factors).map(|(fall, factor)| fall / factor),
                ),
                large: is_large(&quay.tides, ebb),
                gains: (0..gauges.len())
                    .filter(sound)
                    .map(|index| (index, ebb.gains[index] / gauges[index].factor))
                    .collect(),
                movements: (ebb.movements.iter().zip(displacements).enumerate())
                    .filter(|(_, (movement, sensor))| {
                        !movement.is_nan() && sensor.trusted(ebb.high_water)
                    })
                    .map(|(index, (movement, sensor))| (index, movement / sensor.factor))
                    .collect(),
            }
        };
        let ebbs =
            ebbs.iter().enumerate().map(observe).filter(|ebb| !ebb.gains.is_empty()).collect();
        Self {
            ebbs,
            nominal: quay.deck.nominal_stiffness,
            piles_per_rod: epochs[0].2.piles_per_rod(),
            epochs,
        }
    }

    pub fn within(&self, period: Period) -> &[Observed] {
        let start = self.ebbs.partition_point(|ebb| ebb.high_water < period.from);
        &self.ebbs
            [start..self.ebbs.partition_point(|ebb| ebb.high_water <= period.until).max(start)]
    }

    pub fn large_within(&self, period: Period) -> Vec<&Observed> {
        self.within(period).iter().filter(|ebb| ebb.large).collect()
    }

    /// Solves the deck again on pile rows of another stiffness.
    pub fn set_piles(&mut self, quay: &Quay, mesh: &Mesh, pile_stiffness: f64) {
        for (_, supports, shares) in &mut self.epochs {
            supports.pile_stiffness = pile_stiffness;
            *shares = Shares::new(quay, mesh, supports);
        }
        self.piles_per_rod = self.intact().piles_per_rod();
    }

    pub fn intact(&self) -> &Shares {
        &self.epochs[0].2
    }

    pub fn shares_at(&self, instant: Instant) -> &Shares {
        &self.epochs[self.epochs.partition_point(|epoch| epoch.0 <= instant) - 1].2
    }

    /// The supports as they are now.
    pub fn supports(&self) -> &Supports {
        &self.epochs[self.epochs.len() - 1].1
    }

    /// (Gain, share) of each sound gauge, for rods of stiffness `k`.
    pub fn gains_and_shares(&self, ebb: &Observed, k: f64) -> Vec<(f64, f64)> {
        let shares = self.shares_at(ebb.high_water).at(k);
        ebb.gains.iter().map(|&(gauge, gain)| (gain, shares.force(gauge))).collect()
    }

    /// The load that explains the gains of force if the rods have stiffness `k`.
    pub fn load_by_forces(&self, ebb: &Observed, k: f64) -> f64 {
        let shares = self.shares_at(ebb.high_water).at(k);
        mean(ebb.gains.iter().map(|&(gauge, gain)| gain / shares.force(gauge)))
    }

    /// The load that explains the movements if the rods have stiffness `k`; NaN without any.
    pub fn load_by_movements(&self, ebb: &Observed, k: f64) -> f64 {
        let shares = self.shares_at(ebb.high_water).at(k);
        mean(ebb.movements.iter().map(|&(sensor, movement)| movement / shares.movement(sensor)))
    }
}

/// Each piezometer's fall over the common one, so that losing one does not move the load.
/// A piezometer that hardly follows the others gets NaN, and is not used.
fn fill_factors(ebbs: &[Ebb], baseline: Period) -> Vec<f64> {
    let known: Vec<_> = ebbs.iter().filter(|ebb| baseline.contains(ebb.high_water)).collect();
    let common: Vec<f64> = known.iter().map(|ebb| median(ebb.fill_falls.iter().copied())).collect();
    let factor = |piezometer: usize| {
        let pairs = known
            .iter()
            .zip(&common)
            .map(|(ebb, common)| (ebb.fill_falls[piezometer], common))
            .filter(|pair| !pair.0.is_nan());
        let factor = mean(pairs.clone().map(|(own, common)| own * common))
            / mean(pairs.map(|(_, common)| common * common));
        if factor >= 0.2 { factor } else { f64::NAN }
    };
    (0..ebbs.first().map_or(0, |ebb| ebb.fill_falls.len())).map(factor).collect()
}
