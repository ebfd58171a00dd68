//! A constant offset between the clocks of some sensors and of the tide.
//!
//! The load follows the head across the wall: the fill's level, which lags the sea's by a time
//! constant, less the sea's. On a pure sine a late clock and a slower fill look alike. But a delay
//! turns each of a tide's waves in proportion to its frequency, and the drainage turns the slow ones
//! most, so the two are told apart by the tide's overtones and its daily inequality.

use std::ops::Range;

use rayon::prelude::*;

use super::drivers::{Drivers, change, lagged};
use super::{HOURS, regress};
use crate::numeric::lanes::dot;
use crate::numeric::statistics::{mean, median, robust_sd};

/// The fill's time constants, in hours. The fit blends each with the next.
const DRAINAGE: [f64; 9] = [1.0, 1.5, 2.3, 3.4, 5.0, 7.6, 11.0, 17.0, 26.0];
const BLENDS: u32 = 16;
/// Offsets are sought up to this many minutes either way, which covers every time zone.
const REACH: i32 = 14 * 60;
/// Minutes between the offsets tried, how far they go from the best so far, and the hours used.
const PASSES: [(usize, i32, usize); 3] = [(20, REACH, 700), (5, 20, 6000), (1, 4, 6000)];
/// An offset beyond that reach looks like one within it, a whole number of tides away. The minutes
/// of a tide, how many are tried each way, and how far around each.
const TIDE: i32 = 745;
const TIDES: i32 = 4;
const AROUND_TIDE: i32 = 40;
/// A wrong date can put the springs in step again. It is sought up to so many days either way.
const DAYS: isize = 62;
const LEAST_HOURS: usize = 100;
/// A change of so many times the median one is a load that landed, or a spike.
const JOLT: f64 = 5.0;
/// The head has to account for this share of the changes' variance.
const EXPLAINED: f64 = 0.4;
/// One offset fits better than another if the other leaves this many times more unexplained.
const WORSE: f64 = 1.03;
/// One that is many days out has to explain this much more of the variance, as tides nearly repeat.
const MORE: f64 = 0.002;
/// The best offset is located if those so many minutes either side fit worse.
const SHARP: i32 = 30;
/// The hours before and after an instant that it is interpolated from.
const AROUND: Range<isize> = -2..4;

/// How the sensors are stamped against the tide.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Offset {
    /// They do not follow the head, or the tide is too plain to tell.
    Unknown,
    /// Late by these minutes; zero unless that fits worse.
    Located(i32),
    /// Out of step, by something like these minutes.
    Vague(i32),
}

impl Offset {
    /// From the `trusted` hours of `sensors`, whose readings should rise as the sea falls.
    pub fn find(drivers: &Drivers, sensors: &[&[f32]], trusted: impl Fn(usize) -> bool) -> Self {
        let Some(record) = Record::new(drivers, sensors, &trusted, REACH) else {
            return Self::Unknown;
        };
        let best = record.best();
        let at = |minutes: i32| record.fit(minutes, PASSES[2].2);
        let (left, rises) = at(best);
        let worse = |minutes: i32| at(minutes).0 > WORSE * left;
        if !rises || left > 1.0 - EXPLAINED {
            return Self::Unknown;
        }
        let moved = worse(0);
        let reach = best.abs() + TIDES * TIDE + AROUND_TIDE;
        let wider = moved.then(|| Record::new(drivers, sensors, &trusted, reach)).flatten();
        let near = wider.and_then(|record| record.whole_tides_from(best));
        let far = whole_days_out(drivers, sensors, &trusted, near.map_or(left, |near| near.0));
        if let Some(minutes) = far.or(near.map(|near| near.1)) {
            return Self::Vague(minutes);
        }
        match (moved, worse(best - SHARP) && worse(best + SHARP)) {
            (moved, true) => Self::Located(if moved { best } else { 0 }),
            (true, false) => Self::Vague(best),
            (false, false) => Self::Unknown,
        }
    }
}

/// An offset of many days that leaves far less than `left` unexplained. The days on which the
/// sensors swing most tell which to try.
fn whole_days_out(
    drivers: &Drivers,
    sensors: &[&[f32]],
    trusted: impl Fn(usize) -> bool,
    left: f64,
) -> Option<i32> {
    let sea = &drivers.seas[0];
    let swings = |of: &dyn Fn(usize) -> f64| {
        let swing = |day: usize| mean((HOURS * day..HOURS * (day + 1)).map(|hour| of(hour).abs()));
        Vec::from_iter((0..sea.len() / HOURS).map(swing))
    };
    let tides = swings(&|hour| change(sea, hour));
    let own = swings(&|hour| mean(sensors.iter().map(|own| change(own, hour))));
    let spread = |late: isize| {
        let ratio =
            |(day, tide): (usize, &f64)| Some(own.get(day.checked_add_signed(late)?)? / tide);
        let ratios = Vec::from_iter(tides.iter().enumerate().filter_map(ratio).map(f64::ln));
        let usual = median(ratios.iter().copied());
        (2 * ratios.len() > tides.len())
            .then(|| (robust_sd(ratios.iter().map(|ratio| ratio - usual)), late))
    };
    let (_, late) = (-DAYS..=DAYS).filter_map(spread).min_by(|a, b| a.0.total_cmp(&b.0))?;
    let minutes = late as i32 * HOURS as i32 * 60;
    if minutes.abs() <= TIDES * TIDE {
        return None;
    }
    let stamped = |hour: usize| hour.checked_add_signed(late * HOURS as isize);
    let moved = |own: &&[f32]| {
        let at = |hour| stamped(hour).and_then(|hour| own.get(hour)).copied().unwrap_or(f32::NAN);
        Vec::from_iter((0..sea.len()).map(at))
    };
    let moved = Vec::from_iter(sensors.iter().map(moved));
    let moved = Vec::from_iter(moved.iter().map(Vec::as_slice));
    let record = Record::new(drivers, &moved, |hour| stamped(hour).is_some_and(&trusted), REACH)?;
    let best = record.best();
    (left > MORE + WORSE * record.fit(best, PASSES[2].2).0).then_some(minutes + best)
}

struct Record {
    /// For each hour, the change of the head under each time constant.
    heads: Vec<[f32; DRAINAGE.len()]>,
    /// The hours that every offset can use, with the sensors' mean change net of heat.
    rows: Vec<(usize, f64)>,
}

impl Record {
    /// For offsets of up to `reach` minutes.
    fn new(
        drivers: &Drivers,
        sensors: &[&[f32]],
        trusted: impl Fn(usize) -> bool,
        reach: i32,
    ) -> Option<Self> {
        let sea = &drivers.seas[0];
        let fills = DRAINAGE.map(|hours| lagged(sea, hours));
        let head =
            |hour| fills.each_ref().map(|fill| (change(fill, hour) - change(sea, hour)) as f32);
        let heads: Vec<_> = (0..sea.len()).map(head).collect();

        let changes: Vec<f64> =
            (0..sea.len()).map(|hour| mean(sensors.iter().map(|own| change(own, hour)))).collect();
        let heat = |hour: usize| drivers.heat.iter().map(move |heat| f64::from(heat[hour]));
        let by_heat = regress(0..sea.len(), heat, |hour| changes[hour])?;
        let jolt = JOLT * median(changes.iter().map(|own| own.abs()));
        let margin = reach as usize / 60 + 1 + AROUND.len();
        let usable = |&hour: &usize| {
            changes[hour].abs() <= jolt
                && trusted(hour)
                && heads[hour - margin..=hour + margin].iter().all(|own| !own[0].is_nan())
        };
        let row = |hour| (hour, changes[hour] - dot(&Vec::from_iter(heat(hour)), &by_heat));
        let rows: Vec<_> =
            (margin..sea.len().saturating_sub(margin)).filter(usable).map(row).collect();
        (rows.len() >= LEAST_HOURS).then_some(Self { heads, rows })
    }

    /// The offset within reach that fits best.
    fn best(&self) -> i32 {
        PASSES.into_iter().fold(0, |best, (step, reach, hours)| {
            let tried = (best - reach..=best + reach).step_by(step);
            self.best_of(tried, hours).map_or(best, |fit| fit.1)
        })
    }

    /// What the best of these offsets leaves unexplained, and its minutes.
    fn best_of(&self, tried: impl Iterator<Item = i32>, hours: usize) -> Option<(f64, i32)> {
        let tried = Vec::from_iter(tried).into_par_iter();
        let fits = tried.map(|minutes| (self.fit(minutes, hours).0, minutes));
        fits.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1)))
    }

    /// An offset some whole tides from `minutes` that fits better than it, after what it leaves.
    fn whole_tides_from(&self, minutes: i32) -> Option<(f64, i32)> {
        let centres = (-TIDES..=TIDES).filter(|&tides| tides != 0).map(|n| minutes + n * TIDE);
        let tried = centres.flat_map(|at| (at - AROUND_TIDE..=at + AROUND_TIDE).step_by(5));
        let hours = PASSES[0].2;
        let (left, best) = self.best_of(tried, hours)?;
        (self.fit(minutes, hours).0 > WORSE * left).then_some((left, best))
    }

    /// For sensors that are late by `minutes`, on some `hours`: the share of their changes' variance
    /// that the best head leaves, and whether they rise with that head.
    fn fit(&self, minutes: i32, hours: usize) -> (f64, bool) {
        let back = -f64::from(minutes) / 60.0;
        let (whole, part) = (back.floor() as isize, back - back.floor());
        let lagrange = |node: isize| {
            let others = AROUND.filter(|&other| other != node);
            others.map(|other| (part - other as f64) / (node - other) as f64).product::<f64>()
                as f32
        };
        let weights: Vec<_> = AROUND.map(|node| (whole + node, lagrange(node))).collect();
        // Each head's products with the changes, with itself and with the next head.
        let (mut sums, mut total) = ([[0.0; 3]; DRAINAGE.len()], 0.0);
        for &(hour, value) in self.rows.iter().step_by(self.rows.len().div_ceil(hours)) {
            let mut heads = [0.0; DRAINAGE.len() + 1];
            for &(shift, weight) in &weights {
                let known = &self.heads[hour.wrapping_add_signed(shift)];
                heads.iter_mut().zip(known).for_each(|(head, known)| *head += weight * known);
            }
            for (sums, pair) in sums.iter_mut().zip(heads.windows(2)) {
                let (own, next) = (f64::from(pair[0]), f64::from(pair[1]));
                *sums = [sums[0] + own * value, sums[1] + own * own, sums[2] + own * next];
            }
            total += value * value;
        }
        let blend = |pair: &[[f64; 3]], t: f64| {
            let ([a, aa, ab], [b, bb, _], s) = (pair[0], pair[1], 1.0 - t);
            let product = s * a + t * b;
            let square = s * s * aa + 2.0 * s * t * ab + t * t * bb;
            (1.0 - product * product / (square * total), product > 0.0)
        };
        let shares = || (0..=BLENDS).map(|step| f64::from(step) / f64::from(BLENDS));
        let fits = sums.windows(2).flat_map(|pair| shares().map(move |t| blend(pair, t)));
        fits.fold((1.0, false), |best, own| if own.0 < best.0 { own } else { best })
    }
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use rand::RngExt;

    use super::*;
    use crate::numeric::random::stream;
    use crate::series::Instant;

    /// Period in hours and amplitude of M2, S2, M4 and O1.
    const WAVES: [(f64, f64); 4] = [(12.42, 1.7), (12.0, 0.6), (6.21, 0.17), (25.82, 0.1)];

    /// The force is `gain` times the exact head of a fill that drains in `drainage` hours.
    fn found(waves: &[(f64, f64)], drainage: f64, gain: f64, late: i32) -> Offset {
        let sum = |of: &dyn Fn(f64, f64) -> f64, t: f64| -> f64 {
            waves.iter().map(|(period, size)| size * of(TAU / period * t, TAU / period)).sum()
        };
        let head = |angle: f64, speed: f64| {
            let lag = speed * drainage;
            (angle.cos() + lag * angle.sin()) / (1.0 + lag * lag) - angle.cos()
        };
        let (hours, mut random) = (|| (0..24 * 200).map(f64::from), stream(1, 0));
        let sea: Vec<f32> = hours().map(|t| sum(&|angle, _| angle.cos(), t) as f32).collect();
        let force = |t: f64| {
            (gain * sum(&head, t - f64::from(late) / 60.0) + random.random_range(-0.2..0.2)) as f32
        };
        let forces: Vec<f32> = hours().map(force).collect();
        Offset::find(&Drivers::new(Instant(0), &sea, None), &[&forces], |_| true)
    }

    #[test]
    fn an_offset_is_found_to_the_minute_whatever_the_drainage() {
        for (drainage, late) in
            [(4.0, 0), (4.0, 37), (2.0, -60), (9.0, 23), (4.0, 360), (6.0, -720)]
        {
            let offset = found(&WAVES, drainage, 10.0, late);
            let near = matches!(offset, Offset::Located(minutes) if (minutes - late).abs() <= 1);
            assert!(near, "{drainage} h, {late} min: {offset:?}");
        }
    }

    #[test]
    fn a_clock_that_is_days_out_is_not_taken_for_one_that_is_hours_out() {
        for late in [1440, -1440, 2880] {
            let offset = found(&WAVES, 4.0, 10.0, late);
            assert!(matches!(offset, Offset::Vague(own) if (own - late).abs() <= 10), "{offset:?}");
        }
    }

    #[test]
    fn a_date_that_is_weeks_out_is_found_though_the_springs_are_in_step_again() {
        let waves = [&WAVES[..], &[(12.658, 0.33)]].concat();
        for late in [14, 15, -15, 30, -31].map(|days| days * 1440) {
            let offset = found(&waves, 4.0, 10.0, late);
            assert!(matches!(offset, Offset::Vague(own) if (own - late).abs() <= 10), "{offset:?}");
        }
    }

    #[test]
    fn forces_of_the_wrong_sign_are_no_offset_and_a_pure_sine_locates_none() {
        assert_eq!(found(&WAVES, 4.0, -10.0, 0), Offset::Unknown);
        assert!(!matches!(found(&WAVES[..1], 4.0, 10.0, 40), Offset::Located(_)));
    }
}
