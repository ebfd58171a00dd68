//! A gauge that has frozen at the end of a record which may stand still by itself.

use super::record::{Reading, Record};
use crate::numeric::statistics::{quantile, sorted};
use crate::series::Instant;
use crate::units::DAY;

/// A gauge is frozen once it has stood for this long, in so many readings or more, and so many
/// times longer than it ever did.
const FROZEN: f64 = 20.0 * DAY;
const LEAST_READINGS: usize = 10;
const LONGER: f64 = 3.0;
/// At the top of its range, a level may be spilling for this long.
const SPILLING: f64 = 120.0 * DAY;
/// A frozen gauge may flicker by so many of its last digit, but by no more than this share of its range.
const DIGITS: f64 = 2.5;
const MOST_FLICKER: f64 = 0.02;

impl Record {
    /// When the gauge froze, if it still is. One whose earlier values keep within `regulated` is
    /// held there on purpose.
    pub fn frozen_since(&self, regulated: f64) -> Option<Instant> {
        let values = || self.readings.iter().map(|reading| reading.value);
        let steps = self.readings.windows(2).map(|pair| (pair[1].value - pair[0].value).abs());
        let digit = steps.filter(|&step| step > 0.0).reduce(f64::min)?;
        let range = values().reduce(f64::max)? - values().reduce(f64::min)?;
        let mut stands = stands(&self.readings, (DIGITS * digit).min(MOST_FLICKER * range));
        let lasts = |stand: &[Reading]| stand[stand.len() - 1].time.since(stand[0].time);
        let last =
            stands.next().filter(|last| last.len() >= LEAST_READINGS && lasts(last) > FROZEN)?;
        let longest = stands.map(lasts).reduce(f64::max)?;
        let earlier = sorted(values().take(self.readings.len() - last.len()));
        let [low, high] = [0.05, 0.95].map(|share| quantile(&earlier, share));
        let allowed = if last[0].value >= high { SPILLING } else { FROZEN };
        (high - low > regulated && lasts(last) > allowed.max(LONGER * longest))
            .then(|| last[0].time)
    }

    /// Leaves out the readings after `time`.
    pub fn end_at(&mut self, time: Instant) {
        self.readings.truncate(self.readings.partition_point(|reading| reading.time <= time));
        self.readings.last_mut().into_iter().for_each(|last| last.lasts = 0.0);
    }
}

/// The runs of readings that keep within `flicker` of their last one, from the latest back.
fn stands(mut readings: &[Reading], flicker: f64) -> impl Iterator<Item = &[Reading]> {
    std::iter::from_fn(move || {
        let end = readings.last()?.value;
        let moved = readings.iter().rposition(|reading| (reading.value - end).abs() > flicker);
        readings.split_off(moved.map_or(0, |row| row + 1)..)
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    /// Three years of a seasonal level to the centimetre, whose last 200 days are given by `end`.
    fn frozen_on(end: impl Fn(u16) -> f64) -> Option<f64> {
        let level = |day: u16| match day {
            900.. => end(day),
            _ => (1000.0 + 300.0 * (f64::from(day) / 58.0).cos()).round() / 100.0,
        };
        let days = (0..1100).map(|day| (Instant(0).plus(f64::from(day) * DAY), level(day)));
        Record::new(days, None).frozen_since(0.2).map(|time| time.since(Instant(0)) / DAY)
    }

    #[test]
    fn a_last_digit_that_flickers_is_no_sign_of_life() {
        assert_eq!(frozen_on(|_| 9.0), Some(900.0));
        assert_eq!(frozen_on(|day| 9.0 + 0.01 * f64::from(day % 2)), Some(900.0));
        assert_eq!(frozen_on(|day| if day < 1098 { 9.0 } else { 9.01 }), Some(900.0));
        assert_eq!(frozen_on(|day| 9.0 + 0.002 * f64::from(day - 900)), None);
        assert_eq!(frozen_on(|day| if day < 1090 { 9.0 } else { 9.5 }), None);
    }
}
