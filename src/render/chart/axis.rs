//! An axis: its scale, the range that holds the data, and round ticks few enough for a phone.

use std::ops::Range;

use chrono::{Datelike, Months, NaiveDate, NaiveTime};

use crate::probability::normal;
use crate::render::numbers::power_of_ten;
use crate::series::Instant;
use crate::text::{Lang, Text, significant};
use crate::units::DAY;

/// The range of an axis, and its ticks.
struct Options {
    /// The margin on each side of the data, as a share of their range.
    margin: f64,
    /// The margin round a single value, as a share of it.
    lone_margin: f64,
    /// The margin round a single instant, in seconds.
    lone_time_margin: f64,
    /// Intervals between ticks, at most.
    most_ticks: f64,
    probability_ticks: [f64; 8],
    /// A logarithmic axis of fewer decades than this has the ticks of a linear one.
    linear_decades: f64,
    /// One of fewer decades than this has ticks at 2 and 5 too.
    subdivided_decades: f64,
    /// The labels of a logarithmic or a probability axis have no power of ten within this range.
    plain_range: Range<f64>,
    /// Those of a linear axis have one past this many decimals, or from `least_with_power` on.
    most_decimals: usize,
    least_with_power: f64,
    /// A time axis of fewer days than this has its ticks on days, this many intervals of them.
    daily_span: f64,
    daily_intervals: usize,
    /// A longer one takes the first of these steps, in months, that gives no more than
    /// `most_monthly_intervals`; or else `longest_months`.
    month_steps: [u32; 11],
    most_monthly_intervals: f64,
    longest_months: u32,
    /// Ticks that are tried from the first of January before the axis, enough to reach its end.
    monthly_ticks: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            margin: 0.04,
            lone_margin: 0.1,
            lone_time_margin: 3.0 * DAY,
            most_ticks: 6.0,
            probability_ticks: [1e-9, 1e-6, 1e-4, 1e-2, 0.1, 0.5, 0.9, 0.99],
            linear_decades: 0.8,
            subdivided_decades: 2.1,
            plain_range: 0.0099..10_001.0,
            most_decimals: 4,
            least_with_power: 1e6,
            daily_span: 75.0,
            daily_intervals: 3,
            month_steps: [1, 2, 3, 6, 12, 24, 60, 120, 240, 600, 1200],
            most_monthly_intervals: 4.6,
            longest_months: 6000,
            monthly_ticks: 18,
        }
    }
}

/// Allows for a round value that floating point puts just on the wrong side of itself.
const ROUNDING: f64 = 1e-9;
const DAYS_IN_MONTH: f64 = 30.4;

#[derive(Clone, Copy, PartialEq)]
enum Scale {
    Linear,
    Log,
    /// Probabilities, spaced so that a normal law is a straight line.
    Probability,
    /// Seconds since 1970.
    Time,
    /// Linear, with no ticks.
    Blank,
}

#[derive(Clone)]
pub(crate) struct Axis {
    /// The quantity and its unit.
    pub(super) title: Text,
    scale: Scale,
    /// Ends that are fixed rather than fitted to the data.
    ends: [Option<f64>; 2],
}

/// The value of an instant on a time axis.
pub(crate) fn time(instant: Instant) -> f64 {
    instant.since(Instant(0))
}

impl Axis {
    pub fn linear(title: Text) -> Self {
        Self { title, scale: Scale::Linear, ends: [None; 2] }
    }

    pub fn log(title: Text) -> Self {
        Self { scale: Scale::Log, ..Self::linear(title) }
    }

    pub fn probability(title: Text) -> Self {
        Self { scale: Scale::Probability, ..Self::linear(title) }
    }

    pub fn time() -> Self {
        Self { scale: Scale::Time, ..Self::linear(Text::default()) }
    }

    pub fn blank() -> Self {
        Self { scale: Scale::Blank, ..Self::linear(Text::default()) }
    }

    pub fn from(self, low: f64) -> Self {
        Self { ends: [Some(low), self.ends[1]], ..self }
    }

    pub fn to(self, high: f64) -> Self {
        Self { ends: [self.ends[0], Some(high)], ..self }
    }

    pub(super) fn fit(&self, values: impl Iterator<Item = f64>) -> FittedAxis {
        let options = Options::default();
        let spaced = values.map(|value| self.scale.space(value)).filter(|value| value.is_finite());
        let (low, high) = spaced
            .fold((f64::INFINITY, f64::NEG_INFINITY), |(low, high), x| (low.min(x), high.max(x)));
        let fixed =
            self.ends.map(|end| end.map(|end| self.scale.space(end)).filter(|end| end.is_finite()));
        let (low, high) = (fixed[0].unwrap_or(low), fixed[1].unwrap_or(high));
        let margin = match self.scale {
            _ if high > low => options.margin * (high - low),
            Scale::Time => options.lone_time_margin,
            _ => options.lone_margin * low.abs().max(1.0),
        };
        let (low, high) =
            match (fixed[0].unwrap_or(low - margin), fixed[1].unwrap_or(high + margin)) {
                (low, high) if high > low && (high - low).is_finite() => (low, high),
                (low, _) if low.is_finite() => (low, low + low.abs().max(1.0)),
                _ => (0.0, 1.0),
            };
        FittedAxis { scale: self.scale, low, high }
    }
}

impl Scale {
    /// The value on a scale where equal steps are equal lengths.
    fn space(self, value: f64) -> f64 {
        match self {
            Self::Log => value.log10(),
            Self::Probability => normal::quantile(value),
            Self::Linear | Self::Time | Self::Blank => value,
        }
    }
}

pub(super) struct FittedAxis {
    scale: Scale,
    low: f64,
    high: f64,
}

impl FittedAxis {
    /// From 0 at the low end to 1 at the high end; not finite where the value has no place.
    pub fn place(&self, value: f64) -> f64 {
        (self.scale.space(value) - self.low) / (self.high - self.low)
    }

    /// Place and label of each tick.
    pub fn ticks(&self, lang: Lang) -> Vec<(f64, String)> {
        let options = Options::default();
        let ticks = match self.scale {
            Scale::Blank => Vec::new(),
            Scale::Linear => round_values(self.low, self.high),
            Scale::Log => self.decades(),
            Scale::Probability => options.probability_ticks.map(|p| (p, one_figure(p))).into(),
            Scale::Time => dates(self.low, self.high, lang),
        };
        let placed = ticks.into_iter().map(|(value, label)| (self.place(value), label));
        placed.filter(|tick| (-ROUNDING..=1.0 + ROUNDING).contains(&tick.0)).collect()
    }

    fn decades(&self) -> Vec<(f64, String)> {
        let options = Options::default();
        let span = self.high - self.low;
        if span < options.linear_decades {
            return round_values(10_f64.powf(self.low), 10_f64.powf(self.high));
        }
        let step = (span / options.most_ticks).ceil() as i32;
        let powers =
            (self.low.floor() as i32..=self.high.ceil() as i32).filter(|power| power % step == 0);
        let multiples: &[f64] =
            if span < options.subdivided_decades { &[1.0, 2.0, 5.0] } else { &[1.0] };
        let values = powers
            .flat_map(|power| multiples.iter().map(move |multiple| multiple * 10_f64.powi(power)));
        values.map(|value| (value, one_figure(value))).collect()
    }
}

/// A value of one significant figure.
fn one_figure(value: f64) -> String {
    let options = Options::default();
    if options.plain_range.contains(&value) {
        significant(value * (1.0 + ROUNDING), 1)
    } else {
        let written = power_of_ten(&format!("{value:.0e}"));
        written.strip_prefix("1×").unwrap_or(&written).to_owned()
    }
}

fn round_values(low: f64, high: f64) -> Vec<(f64, String)> {
    let options = Options::default();
    let least = (high - low) / options.most_ticks;
    let decade = 10_f64.powf(least.log10().floor());
    let step = [1.0, 2.0, 5.0]
        .map(|multiple| multiple * decade)
        .into_iter()
        .find(|&step| step >= least)
        .unwrap_or(10.0 * decade);
    let decimals = (-(step.log10() + ROUNDING).floor()).max(0.0) as usize;
    let label = |value: f64| match value {
        0.0 => "0".to_owned(),
        _ if decimals > options.most_decimals || value.abs() >= options.least_with_power => {
            power_of_ten(&format!("{value:.1e}"))
        }
        _ => format!("{value:.decimals$}").replace('-', "−"),
    };
    let first = (low / step).ceil();
    (0..=options.most_ticks as u8)
        .map(|tick| (first + f64::from(tick)) * step)
        .map(|value| (value, label(value)))
        .collect()
}

fn month_format(lang: Lang) -> &'static str {
    match lang {
        Lang::En => "%Y-%m",
        Lang::Fr => "%m/%Y",
    }
}

/// Years, months or days, at most four or five of them since their labels are long.
fn dates(low: f64, high: f64, lang: Lang) -> Vec<(f64, String)> {
    let options = Options::default();
    let (days, first) = ((high - low) / DAY, Instant(0).plus(low).utc().date_naive());
    let tick = |date: NaiveDate, format: &str| {
        (time(date.and_time(NaiveTime::MIN).and_utc().into()), date.format(format).to_string())
    };
    if days < options.daily_span {
        let intervals = options.daily_intervals;
        let step = (days / intervals as f64).ceil() as usize;
        return first
            .iter_days()
            .skip(1 + step / intervals)
            .step_by(step)
            .take(intervals + 1)
            .map(|date| tick(date, "%Y-%m-%d"))
            .collect();
    }
    let fits = |&months: &u32| {
        days / (DAYS_IN_MONTH * f64::from(months)) <= options.most_monthly_intervals
    };
    let months = options.month_steps.into_iter().find(fits).unwrap_or(options.longest_months);
    let years = (months / 12).max(1) as i32;
    let start = NaiveDate::from_yo_opt(first.year() - first.year().rem_euclid(years), 1);
    let dates = std::iter::successors(start, |date| date.checked_add_months(Months::new(months)));
    dates
        .take(options.monthly_ticks)
        .map(|date| tick(date, if months < 12 { month_format(lang) } else { "%Y" }))
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    fn labels(axis: &Axis, values: [f64; 2]) -> Vec<String> {
        axis.fit(values.into_iter()).ticks(Lang::En).into_iter().map(|tick| tick.1).collect()
    }

    #[test]
    fn ticks_are_round_and_within_the_data() {
        let untitled = Text::default;
        assert_eq!(labels(&Axis::linear(untitled()), [-0.31, 0.52]), ["−0.2", "0", "0.2", "0.4"]);
        assert_eq!(
            labels(&Axis::log(untitled()), [2e-12, 2e-3]),
            ["10⁻¹²", "10⁻¹⁰", "10⁻⁸", "10⁻⁶", "10⁻⁴"]
        );
        let years = ["2009-03-01", "2012-12-01"].map(|date| time(Instant::parse(date).unwrap()));
        assert_eq!(labels(&Axis::time(), years), ["2010", "2011", "2012", "2013"]);
    }

    #[test]
    fn one_value_or_none_still_has_a_place() {
        for values in [[3.0, 3.0], [f64::NAN, f64::INFINITY]] {
            assert!(Axis::linear(Text::default()).fit(values.into_iter()).place(3.0).is_finite());
        }
    }
}
