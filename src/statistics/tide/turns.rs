//! High and low waters of a tide record, paired into falling tides.

use super::stencil::{LONGEST_STEP, Stencil};
use crate::numeric::statistics::mean;
use crate::series::{Instant, Series};
use crate::units::{HOUR, MINUTE};

/// What counts as a turn of the tide, and as an ebb. Times are in seconds.
struct Options {
    /// From a short ebb in an estuary to a long one of a diurnal tide.
    durations: std::ops::Range<f64>,
    /// In standard deviations of the level. A smaller reversal is a harbour oscillation or a double
    /// high water.
    min_reversal: f64,
    /// The longest moves of the search for a turn. They shrink, so that it settles on a flat turn,
    /// or between two hourly cubics.
    max_moves: [f64; 3],
    /// The search stops at a shorter move.
    tolerance: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            durations: 2.0 * HOUR..17.0 * HOUR,
            min_reversal: 0.4,
            max_moves: [45.0 * MINUTE, 20.0 * MINUTE, 10.0 * MINUTE],
            tolerance: MINUTE,
        }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Turn {
    pub instant: Instant,
    pub level: f64,
}

/// Each high water with the low water that follows it, where no gap could hide a turn.
pub(crate) fn falling_tides(tide: &Series) -> Vec<(Turn, Turn)> {
    let options = Options::default();
    let readings: Vec<(Instant, f64)> = tide.valid().collect();
    let level = mean(readings.iter().map(|reading| reading.1));
    let reversal = options.min_reversal
        * mean(readings.iter().map(|reading| (reading.1 - level).powi(2))).sqrt();
    let mut falls = Vec::new();
    for unbroken in readings.chunk_by(|a, b| b.0.since(a.0) <= LONGEST_STEP) {
        let (mut sign, mut extreme, mut high) = (1.0, unbroken[0], None);
        for &reading in unbroken {
            let progress = sign * (reading.1 - extreme.1);
            if progress > 0.0 {
                extreme = reading;
            } else if -progress > reversal {
                let turn = refine(tide, extreme.0, sign, &options);
                if sign > 0.0 {
                    high = turn;
                } else {
                    falls.extend(high.take().zip(turn));
                }
                (sign, extreme) = (-sign, reading);
            }
        }
    }
    falls.retain(|(high, low)| {
        options.durations.contains(&low.instant.since(high.instant)) && high.level > low.level
    });
    falls
}

/// The turn of the smoothed tide near an extreme reading; none if it lies against a gap.
fn refine(tide: &Series, mut instant: Instant, sign: f64, options: &Options) -> Option<Turn> {
    let mut stencil = Stencil::on(tide, instant)?;
    for longest in options.max_moves {
        let seconds = stencil.towards_turn(&tide.values, sign).clamp(-longest, longest);
        if seconds.abs() < options.tolerance {
            break;
        }
        instant = instant.plus(seconds.round());
        stencil = Stencil::on(tide, instant)?;
    }
    Some(Turn { instant, level: stencil.value(&tide.values) })
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::statistics::tide::stencil::tests::cosine_tide;

    #[test]
    fn ebbs_of_a_cosine_have_its_times_and_range_at_any_step() {
        for step in [MINUTE, 6.0 * MINUTE, 30.0 * MINUTE, HOUR] {
            let falls = falling_tides(&cosine_tide(step, 124.0));
            assert_eq!(falls.len(), 9, "{step}");
            for (cycle, (high, low)) in (1..).zip(falls) {
                let late = high.instant.since(Instant(0)) - f64::from(cycle) * 12.42 * HOUR;
                assert!(late.abs() < 2.0 * MINUTE, "{step}: {late}");
                assert!((high.level - low.level - 4.0).abs() < 0.01, "{step}");
            }
        }
    }

    #[test]
    fn an_ebb_whose_low_water_falls_in_a_gap_is_dropped() {
        let mut tide = cosine_tide(10.0 * MINUTE, 124.0);
        tide.values[109..115].fill(f64::NAN);
        assert_eq!(falling_tides(&tide).len(), 8);
    }
}
