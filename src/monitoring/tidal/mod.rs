//! A sensor's response to the tide and its level net of the tide, day by day.
//!
//! On the baseline, the hourly changes of a group of sensors are regressed on those of the sea, of
//! the sea lagged by some hours, and of the heat. That gives the wave which the group follows. Each
//! day's changes then say how much of that wave a sensor shows, in step and a quarter of a tide
//! ahead. Changes are used because loads that last for days hardly touch them.

mod day;
mod disturbance;
mod drivers;
pub(crate) mod fill;
mod offset;

use std::ops::Range;

use rayon::prelude::*;

pub(crate) use self::disturbance::Disturbance;
pub(crate) use self::drivers::{Drivers, hourly, lagged};
use self::drivers::{change, mean_change};
pub(crate) use self::offset::Offset;
use crate::numeric::least_squares::robust_fit;
use crate::numeric::statistics::{mean, median};
use crate::units::HOUR;

/// Hours in a day.
pub(crate) const HOURS: usize = 24;
/// The period of the principal lunar tide, M2, in seconds.
pub(crate) const TIDE_PERIOD: f64 = 12.42 * HOUR;

struct Options {
    /// Hourly changes that a regression needs.
    least_hours: usize,
    /// The ridge penalty on each of its coefficients.
    ridge: f64,
    /// A day whose tide is under this share of the usual one gives no response.
    least_tide: f64,
    /// A bound on the sine of half the wave's hourly angle, which keeps its period under 32 hours.
    slowest: f64,
    /// The other bound, which keeps its period at 6 hours or more.
    fastest: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { least_hours: 3 * HOURS, ridge: 1e-6, least_tide: 0.2, slowest: 0.1, fastest: 0.5 }
    }
}

/// One sensor, day by day; NaN is absent.
pub(crate) struct Daily {
    /// How much of its group's wave it shows, in step and a quarter of a tide ahead.
    pub in_step: Vec<f64>,
    pub ahead: Vec<f64>,
    /// The share of its changes' variance that the wave accounts for.
    pub coherence: Vec<f64>,
    /// Net of the wave.
    pub level: Vec<f64>,
    /// Its largest hourly change that the wave does not account for.
    pub jump: Vec<f64>,
    /// Its change for a unit of each of the drivers' heats.
    by_heat: Vec<f64>,
}

impl Daily {
    pub fn absent(days: usize) -> Self {
        let none = || vec![f64::NAN; days];
        Self {
            in_step: none(),
            ahead: none(),
            coherence: none(),
            level: none(),
            jump: none(),
            by_heat: vec![],
        }
    }

    /// The size of the response, whatever its phase.
    pub fn amplitudes(&self) -> Vec<f64> {
        self.in_step
            .iter()
            .zip(&self.ahead)
            .map(|(in_step, ahead)| (in_step * in_step + ahead * ahead).sqrt())
            .collect()
    }
}

/// What a group of sensors follows.
pub(crate) struct Wave<'a> {
    drivers: &'a Drivers,
    baseline: Range<usize>,
    /// In the sensors' unit, about its mean on the baseline.
    values: Vec<f32>,
    /// Its angular speed, in radians an hour.
    pub speed: f64,
    /// 1/(2·sin(speed)): turns the difference between the next hourly change and the previous one
    /// into the change of the wave a quarter of a tide ahead.
    per_bend: f64,
    /// The root mean square of its hourly change on each day, over the baseline's usual one.
    pub sizes: Vec<f64>,
    /// Its usual range.
    pub range: f64,
}

impl<'a> Wave<'a> {
    /// None if the days of `baseline` hold too few hours with both the sea and a sensor.
    pub fn fit(drivers: &'a Drivers, sensors: &[Vec<f32>], baseline: Range<usize>) -> Option<Self> {
        let hours = HOURS * baseline.start..HOURS * baseline.end;
        let row = |hour: usize| {
            let seas = drivers.seas.iter().map(move |sea| change(sea, hour));
            seas.chain(drivers.heat_at(hour))
        };
        let fit = regress(hours.clone(), row, |hour| mean_change(sensors, hour))?;
        let at = |hour: usize| {
            drivers.seas.iter().zip(&fit).map(|(sea, b)| b * f64::from(sea[hour])).sum::<f64>()
        };
        let centre = mean(hours.clone().map(at));
        let values: Vec<f32> =
            (0..drivers.seas[0].len()).map(|hour| (at(hour) - centre) as f32).collect();

        let rms = |values: &mut dyn Iterator<Item = f64>| mean(values.map(|x| x * x)).sqrt();
        let mut sizes: Vec<f64> = (0..values.len() / HOURS)
            .map(|day| rms(&mut hours_of(day).map(|hour| change(&values, hour))))
            .collect();
        let usual = median(sizes[baseline.clone()].iter().copied());
        sizes.iter_mut().for_each(|size| *size /= usual);
        let swing = median(baseline.clone().map(|day| {
            let own = || values[hours_of(day)].iter().map(|&value| f64::from(value));
            let middle = mean(own());
            rms(&mut own().map(|value| value - middle))
        }));
        // A sine's hourly change is 2·sin(speed/2) times as large as the sine itself.
        let Options { slowest, fastest, .. } = Options::default();
        let speed = 2.0 * (0.5 * usual / swing).clamp(slowest, fastest).asin();
        let range = 2.0 * std::f64::consts::SQRT_2 * swing;
        let per_bend = 0.5 / speed.sin();
        let wave = Self { drivers, baseline, values, speed, per_bend, sizes, range };
        usual.is_normal().then_some(wave)
    }

    fn baseline_hours(&self) -> Range<usize> {
        HOURS * self.baseline.start..HOURS * self.baseline.end
    }

    /// The hourly change of `values`, and that of the same wave a quarter of a tide ahead.
    fn changes(&self, values: &[f32], hour: usize) -> [f64; 2] {
        let around = hour.checked_sub(1).filter(|_| hour + 1 < values.len());
        let bend =
            around.map_or(f64::NAN, |before| change(values, hour + 1) - change(values, before));
        [change(values, hour), bend * self.per_bend]
    }

    /// The angle by which it runs ahead of the sea's fall: near zero for a load that the sea alone
    /// makes, and near half a turn for a sensor that rises with the sea.
    pub fn lead(&self) -> f64 {
        let hours = self.baseline_hours();
        let fall = |hour| self.changes(&self.drivers.seas[0], hour).map(|rise| -rise).into_iter();
        regress(hours, fall, |hour| change(&self.values, hour))
            .map_or(0.0, |fit| fit[1].atan2(fit[0]))
    }

    /// The size of one sensor's tide over the sea's, and the angle by which it follows the sea.
    pub fn against_sea(&self, sensor: &[f32]) -> Option<(f64, f64)> {
        let hours = self.baseline_hours();
        let sea = |hour| self.changes(&self.drivers.seas[0], hour).into_iter();
        let fit = regress(hours, sea, |hour| change(sensor, hour))?;
        Some((fit[0].hypot(fit[1]), -fit[1].atan2(fit[0])))
    }

    /// Each sensor's response and level, day by day.
    pub fn daily(&self, sensors: &[Vec<f32>]) -> Vec<Daily> {
        let waves: Vec<[f64; 2]> =
            (0..self.values.len()).map(|hour| self.changes(&self.values, hour)).collect();
        sensors.par_iter().with_max_len(1).map(|sensor| self.follow(sensor, &waves)).collect()
    }

    /// Its change between two hours, and that of the same wave a quarter of a tide ahead, from the
    /// cubic through the four values around each.
    pub fn between(&self, hours: [f64; 2]) -> [f64; 2] {
        let [from, to] = hours.map(|hour| {
            let around =
                (hour as usize).checked_sub(1).and_then(|first| self.values.get(first..first + 4));
            let [a, b, c, d] =
                std::array::from_fn(|i| around.map_or(f64::NAN, |own| f64::from(own[i])));
            let (x, square, cube) =
                (hour.fract(), 0.5 * (a + c) - b, (d - a) / 6.0 + 0.5 * (b - c));
            let slope = c - b - square - cube;
            [
                b + x * (slope + x * (square + x * cube)),
                (slope + x * (2.0 * square + 3.0 * x * cube)) / self.speed,
            ]
        });
        [to[0] - from[0], to[1] - from[1]]
    }

    /// Adds what the heat changes in a sensor to each hour, from the `first` on.
    fn warming(&self, sensor: &Daily, first: usize, hours: &mut [f64]) {
        for (heat, b) in self.drivers.heat.iter().zip(&sensor.by_heat) {
            for (sum, &heat) in hours.iter_mut().zip(heat.get(first..).unwrap_or_default()) {
                *sum += f64::from(heat) * b;
            }
        }
    }

    fn follow(&self, sensor: &[f32], waves: &[[f64; 2]]) -> Daily {
        let Options { least_tide, .. } = Options::default();
        let hours = self.baseline_hours();
        let row = |hour: usize| self.drivers.heat_at(hour).chain(waves[hour]);
        let by_heat = regress(hours, row, |hour| change(sensor, hour)).unwrap_or_default();
        let mut daily = Daily { by_heat, ..Daily::absent(0) };
        for (day, &size) in self.sizes.iter().enumerate() {
            let mut changes = [0.0; HOURS];
            self.warming(&daily, HOURS * day, &mut changes);
            for (own, hour) in changes.iter_mut().zip(hours_of(day)) {
                *own = change(sensor, hour) - *own;
            }
            let fit = (size >= least_tide).then(|| day::fit(&waves[hours_of(day)], &changes));
            let day::Response { in_step, ahead, coherence, jump } =
                fit.flatten().unwrap_or(day::Response::ABSENT);
            let own = || sensor[hours_of(day)].iter().map(|&value| f64::from(value));
            daily.level.push(if in_step.is_nan() {
                // Over a whole day the tide nearly cancels by itself.
                own().sum::<f64>() / HOURS as f64
            } else {
                let wave = self.values[hours_of(day)].iter().map(|&wave| in_step * f64::from(wave));
                median(own().zip(wave).map(|(own, wave)| own - wave))
            });
            daily.in_step.push(in_step);
            daily.ahead.push(ahead);
            daily.coherence.push(coherence);
            daily.jump.push(jump);
        }
        daily
    }
}

fn hours_of(day: usize) -> Range<usize> {
    HOURS * day..HOURS * (day + 1)
}

/// The coefficients of `value` on `row`, over the hours that have both.
fn regress<R: Iterator<Item = f64>>(
    hours: Range<usize>,
    row: impl Fn(usize) -> R,
    value: impl Fn(usize) -> f64,
) -> Option<Vec<f64>> {
    let Options { least_hours, ridge, .. } = Options::default();
    let (mut x, mut y) = (Vec::new(), Vec::new());
    for hour in hours {
        let (before, value) = (x.len(), value(hour));
        x.extend(row(hour));
        if (value + x[before..].iter().sum::<f64>()).is_finite() {
            y.push(value);
        } else {
            x.truncate(before);
        }
    }
    (y.len() >= least_hours).then(|| robust_fit(&x, &y, &vec![ridge; x.len() / y.len()]))?
}

#[cfg(test)]
mod tests {
    use std::f64::consts::TAU;

    use super::*;
    use crate::series::Instant;

    #[test]
    fn response_phase_and_level_of_a_cosine_are_recovered_past_a_jump() {
        let speed = TAU / 12.42;
        let hours = || (0..40 * HOURS).map(|hour| hour as f64);
        let sea: Vec<f32> = hours().map(|t| (2.0 * (speed * t).cos()) as f32).collect();
        // From the middle of day 30: half the response, 0.3 rad late, about a level of 500.
        let force = |t: f64| match t < 30.5 * 24.0 {
            true => 200.0 - 20.0 * (speed * t + 0.4).cos(),
            false => 500.0 - 10.0 * (speed * t + 0.1).cos(),
        };
        let sensors = [hours().map(|t| force(t) as f32).collect()];
        let drivers = Drivers::new(Instant(0), &sea, None);
        let wave = Wave::fit(&drivers, &sensors, 0..30).unwrap();
        let daily = &wave.daily(&sensors)[0];
        assert!((wave.lead() - 0.4).abs() < 0.02 && (wave.range - 40.0).abs() < 1.0);
        for (day, expected) in [(20, [1.0, 0.0, 200.0]), (35, [0.478, -0.148, 500.0])] {
            let found = [daily.in_step[day], daily.ahead[day], daily.level[day]];
            assert!(
                (found[0] - expected[0]).abs() + (found[1] - expected[1]).abs() < 0.02,
                "{found:?}"
            );
            assert!((found[2] - expected[2]).abs() < 1.0, "{found:?}");
        }
        assert!((0.5..1.0).contains(&daily.in_step[30]), "{}", daily.in_step[30]);
    }
}
