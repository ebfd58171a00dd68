//! How far the mean of some days strays on a sound structure, learnt from the baseline.
//!
//! Disturbances last weeks, so the variance is measured for each length of mean rather than divided
//! by it. It is split into what the sensors share, what tilts or bends along the structure, and
//! what is each one's own.

use std::f64::consts::SQRT_2;
use std::ops::Range;

use super::reference::{Reference, common_days, seasons_seen};
use super::signals::{Family, Floors};
use super::trend::{MONTH, SEASON, Scatter};
use crate::numeric::lanes::dot;
use crate::numeric::statistics::{Regression, mean, median, robust_sd};
use crate::units::{DAY, YEAR};

/// Shapes along the structure: shared, tilt, bend, and a double bend where sensors are many.
pub(super) const SHAPES: usize = 4;
/// The lengths of mean, in days, at which the noise is learnt.
const LENGTHS: [usize; 5] = [1, 7, 28, 56, 112];
/// The interpolation between [`LENGTHS`] is tabulated for means of up to so many values: a year's.
const TABULATED: usize = 366;
/// A polynomial that keeps less than this share of its mean square, once it is made orthogonal to
/// those before it, is only rounding error.
const COLLINEAR: f64 = 1e-12;

#[derive(Debug)]
struct Options {
    /// Days after which a disturbance is taken to be forgotten, when counting independent values.
    memory: f64,
    /// The baseline counts as at least so many independent values.
    least_independent: f64,
    /// With n independent values, variances are widened by (n + this)/(n − this): the baseline's
    /// own mean and seasons were fitted to the same values, and hold errors too.
    fitted_terms: f64,
    /// Every learnt standard deviation is widened by this, since real tails are not normal.
    widening: f64,
    /// A mean further out than this many standard deviations counts only that far.
    outlier_sds: f64,
    /// The variance of n-day means is measured only on a baseline of at least this many times n days.
    least_lengths: usize,
    /// The means that it is measured on overlap: up to so many start within one length.
    starts_per_length: usize,
    /// A baseline that has seen more than this share of the seasons has seen them all.
    all_seasons: f64,
    /// The years of baseline that are needed to measure the sensors' drift.
    least_drift_years: f64,
    /// Creep and drift are allowed to grow for this many years. More is a change worth reporting.
    ageing_years: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            memory: 28.0,
            least_independent: 3.0,
            fitted_terms: 1.5,
            widening: 1.1,
            outlier_sds: 5.0,
            least_lengths: 4,
            starts_per_length: 7,
            all_seasons: 0.9,
            least_drift_years: 1.5,
            ageing_years: 4.0,
        }
    }
}

/// The variances of the means of one length.
#[derive(Debug)]
struct Variances {
    shapes: [f64; SHAPES],
    /// Of each signal's own noise.
    signals: Vec<f64>,
}

/// The noise of one family.
#[derive(Debug)]
pub(super) struct Noise {
    pub signals: Range<usize>,
    /// Each signal's value of each shape. A shape has a mean square of 1, or is zero.
    pub shapes: Vec<[f64; SHAPES]>,
    pub floors: Floors,
    /// For each of [`LENGTHS`].
    learnt: Vec<Variances>,
    /// The share of the baseline's days that have a value.
    density: f64,
    /// The [`place`] of each count of values up to [`TABULATED`].
    places: Vec<(usize, f64)>,
    /// The share of the seasons' variance that the baseline has not seen.
    unseen: f64,
    /// The middle of the baseline, in days.
    centre: f64,
    /// The standard deviation of the sensors' own drift in a year.
    drift: f64,
    options: Options,
}

impl Noise {
    pub fn learn(family: &Family, signals: Range<usize>, reference: &Reference) -> Self {
        let options = Options::default();
        let days = common_days(&reference.sound[signals.clone()]);
        let sound = |signal: usize| {
            let (own, values) = (&reference.sound[signal], &reference.departures[signal]);
            days.clone()
                .map(|day| if own.contains(&day) { values[day] } else { f64::NAN })
                .collect()
        };
        let values: Vec<Vec<f64>> = signals.clone().map(sound).collect();
        let known: Vec<usize> =
            (0..days.len()).filter(|&day| values.iter().any(|own| !own[day].is_nan())).collect();
        let span = known.last().zip(known.first()).map_or(1, |(last, first)| last + 1 - first);
        let shapes = shapes(family, &values);

        let learnt = learn(&values, &shapes, span, &options);
        let seen = seasons_seen(known.iter().copied()).min(span as f64 * DAY / YEAR);
        let (floors, density) = (family.floors, known.len().max(1) as f64 / span as f64);
        let drift = if floors.drift > 0.0 {
            floors.drift.max(drift(&values, &shapes, span, &options))
        } else {
            0.0
        };
        Self {
            signals,
            shapes,
            floors,
            learnt,
            density,
            places: (0..=TABULATED).map(|count| place(count, density)).collect(),
            unseen: if seen > options.all_seasons { 0.0 } else { 1.0 - seen * seen },
            centre: 0.5 * (days.start + days.end) as f64,
            drift,
            options,
        }
    }

    /// For a comparison of neighbouring days, between which nothing has time to drift.
    pub fn without_slow_changes(self) -> Self {
        Self { unseen: 0.0, drift: 0.0, floors: Floors { creep: 0.0, ..self.floors }, ..self }
    }

    /// The variance of each shape, for a mean of `count` values that ends on `day`.
    #[inline]
    pub fn of_shapes(&self, count: usize, day: usize) -> [f64; SHAPES] {
        let (Floors { shared, shape, unseen_seasons, unseen_local, creep, .. }, years) =
            (self.floors, self.years(day));
        std::array::from_fn(|index| {
            self.interpolated(count, |learnt| learnt.shapes[index])
                + if index == 0 {
                    shared.powi(2) + self.unseen * unseen_seasons.powi(2) + (creep * years).powi(2)
                } else {
                    (shape.powi(2) + self.unseen * unseen_local.powi(2)) / index as f64
                }
        })
    }

    /// The variance of a signal's own noise on `day`, as a function of its index in the family and
    /// of the count of values in the mean.
    #[inline]
    pub fn of_signals(&self, day: usize) -> impl Fn(usize, usize) -> f64 {
        let floor = self.floors.own.powi(2)
            + self.unseen * (0.5 * self.floors.unseen_local).powi(2)
            + (self.drift * self.years(day)).powi(2);
        move |signal, count| self.interpolated(count, |learnt| learnt.signals[signal]) + floor
    }

    /// The values that so many days usually hold.
    pub fn count_in(&self, days: usize) -> usize {
        (days as f64 * self.density).ceil() as usize
    }

    /// The day from which creep and drift widen the noise no further.
    pub fn fully_aged(&self) -> usize {
        (self.centre + self.options.ageing_years * YEAR / DAY).ceil() as usize
    }

    /// How the mean of so many of the `sensors` strays; or, if that is `apart`, how it strays from
    /// the others.
    pub fn scatter(&self, sensors: usize, apart: bool) -> Scatter {
        let (day, sensors) = (self.centre as usize, sensors.max(1) as f64);
        let variance = |days: usize| {
            let (count, of_signal) = (self.count_in(days), self.of_signals(day));
            let shapes = self.of_shapes(count, day);
            let own = median((0..self.signals.len()).map(|signal| of_signal(signal, count)));
            own / sensors + if apart { shapes[1..].iter().sum() } else { shapes[0] }
        };
        let (monthly, slow) = (variance(MONTH), variance(SEASON));
        Scatter {
            // Were the months independent, a season's mean would keep a quarter of their variance.
            quick: (monthly - slow).max(monthly * MONTH as f64 / SEASON as f64),
            slow,
            creep: if apart { 0.0 } else { self.floors.creep.powi(2) },
        }
    }

    /// The years of creep and drift between the baseline and `day`.
    fn years(&self, day: usize) -> f64 {
        ((day as f64 - self.centre).abs() * DAY / YEAR).min(self.options.ageing_years)
    }

    #[inline(always)]
    fn interpolated(&self, count: usize, of: impl Fn(&Variances) -> f64) -> f64 {
        let (next, along) =
            self.places.get(count).copied().unwrap_or_else(|| place(count, self.density));
        (1.0 - along) * of(&self.learnt[next - 1]) + along * of(&self.learnt[next])
    }
}

/// The next of [`LENGTHS`] for a mean of `count` values, and how far it is toward it. Linear in the
/// reciprocal of the length, which is exact for independent values.
fn place(count: usize, density: f64) -> (usize, f64) {
    let length = 1.0 + (count.max(1) - 1) as f64 / density;
    let next = LENGTHS.partition_point(|&own| (own as f64) < length).clamp(1, LENGTHS.len() - 1);
    let [short, long] = [next - 1, next].map(|index| 1.0 / LENGTHS[index] as f64);
    (next, ((short - 1.0 / length) / (short - long)).min(1.0))
}

/// Polynomials of the position, orthogonal over the signals that have a baseline. At least half of
/// the degrees of freedom are left to the sensors' own noise.
fn shapes(family: &Family, values: &[Vec<f64>]) -> Vec<[f64; SHAPES]> {
    let known: Vec<bool> = values.iter().map(|own| own.iter().any(|x| !x.is_nan())).collect();
    let count = known.iter().filter(|known| **known).count();
    let product = |a: &[f64], b: &[f64]| {
        mean(a.iter().zip(b).zip(&known).filter(|pair| *pair.1).map(|((a, b), _)| a * b))
    };
    let mut columns = vec![vec![1.0; values.len()]];
    while columns.len() < SHAPES.min(count.div_ceil(2)) {
        let last = columns[columns.len() - 1].iter();
        let mut next: Vec<f64> = last.zip(&family.signals).map(|(y, at)| y * at.position).collect();
        let before = product(&next, &next);
        for column in &columns {
            let along = product(&next, column);
            next.iter_mut().zip(column).for_each(|(next, y)| *next -= along * y);
        }
        let square = product(&next, &next);
        if square <= COLLINEAR * before {
            break;
        }
        columns.push(next.iter().map(|y| y / square.sqrt()).collect());
    }
    let row = |signal| std::array::from_fn(|i| columns.get(i).map_or(0.0, |column| column[signal]));
    (0..values.len()).map(row).collect()
}

/// The variances for each of [`LENGTHS`]. A mean too long for the baseline to show keeps the noise
/// of a shorter one, but for the part that changes from one day to the next, which averages out.
fn learn(
    values: &[Vec<f64>],
    shapes: &[[f64; SHAPES]],
    span: usize,
    options: &Options,
) -> Vec<Variances> {
    let changes =
        |own: &Vec<f64>| own.windows(2).map(|pair| (pair[1] - pair[0]) / SQRT_2).collect();
    let daily = variances(&Vec::from_iter(values.iter().map(changes)), shapes, 1, span, options);
    let mut learnt = vec![variances(values, shapes, LENGTHS[0], span, options)];
    for pair in LENGTHS.windows(2) {
        let ([shorter, length], known) =
            ([pair[0], pair[1]].map(|days| days as f64), &learnt[learnt.len() - 1]);
        let carried = |variance: f64, daily: f64| {
            (variance - daily * (1.0 / shorter - 1.0 / length)).max(variance * shorter / length)
        };
        learnt.push(if options.least_lengths * pair[1] <= span {
            variances(values, shapes, pair[1], span, options)
        } else {
            Variances {
                shapes: std::array::from_fn(|i| carried(known.shapes[i], daily.shapes[i])),
                signals: (known.signals.iter().zip(&daily.signals))
                    .map(|(&known, &daily)| carried(known, daily))
                    .collect(),
            }
        });
    }
    learnt
}

/// The variances of the shapes and of each signal, for means of `length` days.
fn variances(
    values: &[Vec<f64>],
    shapes: &[[f64; SHAPES]],
    length: usize,
    span: usize,
    options: &Options,
) -> Variances {
    let days = values.first().map_or(0, Vec::len);
    let known: Vec<usize> =
        (0..values.len()).filter(|&own| values[own].iter().any(|x| !x.is_nan())).collect();
    let mut sizes: [Vec<f64>; SHAPES] = Default::default();
    let mut rests = vec![Vec::new(); values.len()];
    let stride = length.div_ceil(options.starts_per_length);
    for start in (0..(days + 1).saturating_sub(length)).step_by(stride) {
        let of = |&own: &usize| mean(values[own][start..start + length].iter().copied());
        let means: Vec<f64> = known.iter().map(of).collect();
        let filler = median(means.iter().copied());
        let size: [f64; SHAPES] = std::array::from_fn(|index| {
            let filled = means.iter().map(|&mean| if mean.is_nan() { filler } else { mean });
            mean(filled.zip(&known).map(|(mean, &own)| mean * shapes[own][index]))
        });
        sizes.iter_mut().zip(size).for_each(|(sizes, size)| sizes.push(size));
        for (mean, &own) in means.iter().zip(&known) {
            rests[own].push(mean - dot(&size, &shapes[own]));
        }
    }
    let used = (0..SHAPES).filter(|&index| shapes.iter().any(|row| row[index] != 0.0)).count();
    let freedom = known.len() as f64 / known.len().saturating_sub(used).max(1) as f64;
    let own: Vec<f64> = rests.iter().map(|rest| freedom * variance(rest, options)).collect();
    let pooled = median(known.iter().map(|&signal| own[signal])).max(0.0);
    let independent =
        (span as f64 / options.memory.max(length as f64)).max(options.least_independent);
    let widening = options.widening.powi(2) * (independent + options.fitted_terms)
        / (independent - options.fitted_terms);
    let of_shape =
        |sizes: Vec<f64>| (variance(&sizes, options) - pooled / known.len() as f64).max(0.0);
    Variances {
        shapes: sizes.map(|sizes| widening * of_shape(sizes)),
        signals: own.iter().map(|own| widening * own.max(pooled)).collect(),
    }
}

/// The mean square, with outliers clipped; zero without any value.
fn variance(values: &[f64], options: &Options) -> f64 {
    let reach = options.outlier_sds * robust_sd(values.iter().copied());
    mean(values.iter().filter(|x| !x.is_nan()).map(|x| x.abs().min(reach).powi(2))).max(0.0)
}

/// The scatter of the sensors' trends in a year, less what has a shape, which is cargo that came
/// and went; NaN on a short baseline.
fn drift(values: &[Vec<f64>], shapes: &[[f64; SHAPES]], span: usize, options: &Options) -> f64 {
    if (span as f64) * DAY < options.least_drift_years * YEAR {
        return f64::NAN;
    }
    let slope = |own: &Vec<f64>| {
        let rows = own.iter().enumerate().map(|(day, &value)| ([day as f64 * DAY / YEAR], value));
        Regression::fit(rows).map_or(f64::NAN, |line| line.slopes[0])
    };
    let slopes: Vec<f64> = values.iter().map(slope).collect();
    let along =
        |index: usize| mean(slopes.iter().zip(shapes).map(|(slope, shape)| slope * shape[index]));
    let sizes: [f64; SHAPES] = std::array::from_fn(along);
    let own: Vec<f64> =
        slopes.iter().zip(shapes).map(|(slope, shape)| slope - dot(&sizes, shape)).collect();
    let used = sizes.iter().filter(|size| **size != 0.0).count();
    let freedom = own.len().saturating_sub(used).max(1);
    (variance(&own, options) * own.len() as f64 / freedom as f64).sqrt()
}
