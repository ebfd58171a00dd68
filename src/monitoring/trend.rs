//! The rate at which a daily series is moving today, with its error.
//!
//! Monthly means are a constant, an annual cycle, a line, and noise that has a short memory and a
//! long one. The line may have bent once, and the level may have stepped any number of times. All
//! is normal, so each such model has its evidence in closed form, and the rate is averaged over
//! them: a step is not taken for a trend, nor a trend that began late for a slow one.

use std::f64::consts::TAU;

use nalgebra::{DMatrix, DVector, Matrix3, Vector3};

use crate::numeric::roots::brent;
use crate::numeric::statistics::{log_sum, mean};
use crate::probability::normal;
use crate::units::{DAY, YEAR};

/// The days of each mean.
pub(super) const MONTH: usize = 28;
/// The days of the means whose noise stands for all that is slow.
pub(super) const SEASON: usize = 112;
const YEAR_IN_DAYS: f64 = YEAR / DAY;
/// A rate is sought within ± this, and to this precision.
const FASTEST: f64 = 1e3;
const RATE_TOLERANCE: f64 = 1e-9;

/// The priors. Sizes are in the unit of the series, which is a factor near 1; times are in years.
struct Options {
    /// Older means say little of today's rate.
    most_months: usize,
    /// The time in which the quick noise, and the slow, is forgotten.
    memories: [f64; 2],
    /// The standard deviation of what the baseline's fit has left of the annual cycle, over that
    /// of a month's noise.
    seasons: f64,
    /// Factors on the learnt noise, with their priors. It errs on the wide side so as to raise no
    /// false alert, the more so if a trend ran through the baseline; the record tells by how much.
    noise_factors: [(f64, f64); 4],
    /// The standard deviation of the rate before any bend.
    rate_sd: f64,
    /// Those of a bend, which are equally likely.
    bend_sds: [f64; 2],
    bends_per_year: f64,
    most_bend_dates: usize,
    step_sd: f64,
    steps_per_year: f64,
    /// Days between the dates at which a step is tried.
    step_spacing: usize,
    /// A step is adopted, and another sought, once there is one with this probability.
    sure_step: f64,
    most_steps: usize,
    /// A rate does not stay as it is: it wanders by this share of itself.
    wander: f64,
    /// A model of less than this probability is left out.
    negligible: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            most_months: 104,
            memories: [0.06, 0.4],
            seasons: 1.0,
            noise_factors: [(0.35, 0.2), (0.6, 0.3), (1.0, 0.45), (2.0, 0.05)],
            rate_sd: 0.1,
            bend_sds: [0.03, 0.15],
            bends_per_year: 0.1,
            most_bend_dates: 26,
            step_sd: 0.15,
            steps_per_year: 0.2,
            step_spacing: 7,
            sure_step: 0.9,
            most_steps: 16,
            wander: 0.1,
            negligible: 1e-6,
        }
    }
}

/// How far a series strays by itself, as variances.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Scatter {
    /// Of a month's mean, beyond `slow`.
    pub quick: f64,
    pub slow: f64,
    /// Of the rate a year that creep may have, which no record tells in advance.
    pub creep: f64,
}

impl Scatter {
    /// That of the series times `factor`.
    pub fn times(self, factor: f64) -> Self {
        let [quick, slow, creep] =
            [self.quick, self.slow, self.creep].map(|own| own * factor * factor);
        Self { quick, slow, creep }
    }
}

impl std::ops::Add for Scatter {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let (quick, slow) = (self.quick + other.quick, self.slow + other.slow);
        Self { quick, slow, creep: self.creep + other.creep }
    }
}

/// The law of a rate a year: a mixture of normal laws, as (weight, mean, standard deviation).
pub(crate) struct Rate {
    parts: Vec<(f64, f64, f64)>,
    /// The series' mean over its last season; NaN without a value.
    pub latest: f64,
}

/// The days of a month that have a value, and the mean of those values.
struct Month {
    days: Vec<usize>,
    value: f64,
}

impl Month {
    fn mean(&self, of: impl Fn(f64) -> f64) -> f64 {
        mean(self.days.iter().map(|&day| of(day as f64 / YEAR_IN_DAYS)))
    }
}

/// A possible bend or step, or the lack of one.
struct Term {
    column: DVector<f64>,
    sd: f64,
    log_odds: f64,
}

impl Rate {
    /// `values` are one a day, and NaN is absent.
    pub fn fit(values: &[f64], scatter: Scatter) -> Self {
        let options = Options::default();
        let month = |end: usize| {
            let days = (end.saturating_sub(MONTH)..end).filter(|&day| values[day].is_finite());
            let days = Vec::from_iter(days);
            Month { value: mean(days.iter().map(|&day| values[day])), days }
        };
        let months = (1..=values.len()).rev().step_by(MONTH).map(month);
        let months = months.filter(|own| !own.days.is_empty()).take(options.most_months);
        let months = Vec::from_iter(months);
        let under = |(factor, prior): (f64, f64)| {
            let mut models = models(&months, scatter.times(factor), &options).unwrap_or_default();
            models.iter_mut().for_each(|own| own.0 += prior.ln());
            models
        };
        let mut parts = options.noise_factors.map(under).concat();
        if parts.is_empty() {
            parts.push((0.0, 0.0, options.rate_sd));
        }
        let total = log_sum(parts.iter().map(|own| own.0));
        parts.iter_mut().for_each(|own| own.0 = (own.0 - total).exp());
        parts.retain(|own| own.0 > options.negligible);
        for (_, centre, sd) in &mut parts {
            *sd = (sd.powi(2) + scatter.creep + (options.wander * *centre).powi(2)).sqrt();
        }
        Self { parts, latest: mean(months.iter().take(SEASON / MONTH).map(|own| own.value)) }
    }

    /// The probability that the series is rising.
    pub fn rises(&self) -> f64 {
        1.0 - self.below(0.0)
    }

    fn below(&self, rate: f64) -> f64 {
        self.parts
            .iter()
            .map(|(weight, centre, sd)| weight * normal::cdf((rate - centre) / sd))
            .sum()
    }

    /// The 5 %, 50 % and 95 % points.
    pub fn points(&self) -> [f64; 3] {
        let point = |p| brent(|rate| self.below(rate) - p, -FASTEST, FASTEST, RATE_TOLERANCE);
        [0.05, 0.5, 0.95].map(|p| point(p).unwrap_or(f64::NAN))
    }
}

/// Each model's log weight, and the mean and the standard deviation of its rate. `months` run back
/// from the last; `None` without any.
fn models(months: &[Month], scatter: Scatter, options: &Options) -> Option<Vec<(f64, f64, f64)>> {
    let (first, last) = (months.last()?.days[0], *months[0].days.last()?);
    let column = |of: &dyn Fn(f64) -> f64| {
        DVector::from_iterator(months.len(), months.iter().map(|month| month.mean(of)))
    };
    let now = last as f64 / YEAR_IN_DAYS;
    let times = column(&|time| time - now);
    let values = DVector::from_iterator(months.len(), months.iter().map(|own| own.value));
    let values = values.add_scalar(-values.mean());
    let mut covariance = DMatrix::from_fn(months.len(), months.len(), |i, j| {
        let (apart, [quick, slow]) = ((times[i] - times[j]).abs(), options.memories);
        // The first term leaves the constant free.
        1.0 + scatter.quick * (-apart / quick).exp()
            + scatter.slow * (-apart / slow).exp()
            + options.seasons.powi(2) * (scatter.quick + scatter.slow) * (TAU * apart).cos()
    });
    let terms = |spacing: usize, per_year: f64, sds: &[f64], shape: &dyn Fn(f64) -> f64| {
        let log_odds = (per_year * spacing as f64 / YEAR_IN_DAYS / sds.len() as f64).ln();
        let dated = (first + 1..=last).rev().step_by(spacing).flat_map(|day| {
            let column = column(&|time| shape(time - (day as f64 - 0.5) / YEAR_IN_DAYS));
            sds.iter().map(move |&sd| Term { column: column.clone(), sd, log_odds })
        });
        let none = Term { column: DVector::zeros(months.len()), sd: 0.0, log_odds: 0.0 };
        Vec::from_iter(std::iter::once(none).chain(dated))
    };
    let spacing = (last - first).div_ceil(options.most_bend_dates).max(MONTH);
    let bends = terms(spacing, options.bends_per_year, &options.bend_sds, &|since| since.max(0.0));
    let (step, sds) = (|since: f64| f64::from(since > 0.0), [options.step_sd]);
    let steps = terms(options.step_spacing, options.steps_per_year, &sds, &step);

    // The log odds of the steps that are in the covariance.
    let mut adopted = 0.0;
    for round in 0.. {
        let root = covariance.clone().cholesky()?.unpack();
        let whiten = |column: &DVector<f64>, sd: f64| root.solve_lower_triangular(&(column * sd));
        let (values, line) = (whiten(&values, 1.0)?, whiten(&times, options.rate_sd)?);
        let [white_bends, white_steps] = [&bends, &steps].map(|all| {
            Option::<Vec<_>>::from_iter(all.iter().map(|own| whiten(&own.column, own.sd)))
        });
        let plain = -0.5 * values.norm_squared() - root.diagonal().map(f64::ln).sum() + adopted;
        let (white_bends, mut models) = (white_bends?, Vec::new());
        for (step, white_step) in steps.iter().zip(white_steps?) {
            for (bend, white_bend) in bends.iter().zip(&white_bends) {
                let columns = [&line, white_bend, &white_step];
                let gram = Matrix3::from_fn(|i, j| columns[i].dot(columns[j]));
                let precision = (gram + Matrix3::identity()).cholesky()?;
                let moments = Vector3::from_fn(|i, _| columns[i].dot(&values));
                let (fit, rate) =
                    (precision.solve(&moments), Vector3::new(options.rate_sd, bend.sd, 0.0));
                let evidence = 0.5 * (fit.dot(&moments) - precision.ln_determinant());
                let sd = rate.dot(&precision.solve(&rate)).sqrt();
                models.push((plain + evidence + step.log_odds + bend.log_odds, fit.dot(&rate), sd));
            }
        }
        let by_step = models.chunks(bends.len()).map(|own| log_sum(own.iter().map(|own| own.0)));
        let by_step = Vec::from_iter(by_step);
        let without = (by_step[0] - log_sum(by_step.iter().copied())).exp();
        if without > 1.0 - options.sure_step || round == options.most_steps {
            return Some(models);
        }
        let likeliest = (1..steps.len()).max_by(|&a, &b| by_step[a].total_cmp(&by_step[b]))?;
        covariance += &steps[likeliest].column * steps[likeliest].column.transpose();
        adopted += steps[likeliest].log_odds;
    }
    None
}

#[cfg(test)]
mod tests {
    use rand::RngExt;
    use rand_distr::StandardNormal;

    use super::*;
    use crate::numeric::random::stream;

    const SCATTER: Scatter = Scatter { quick: 1e-4, slow: 2.5e-5, creep: 0.0 };

    /// Four years of `truth`, with a noise of 1 % that is drawn anew each month.
    fn rate(seed: u64, truth: impl Fn(f64) -> f64) -> Rate {
        let mut random = stream(seed, 0);
        let noise = Vec::from_iter((0..60).map(|_| 0.01 * random.sample::<f64, _>(StandardNormal)));
        let value = |day: usize| 1.0 + truth(day as f64 / YEAR_IN_DAYS) + noise[day / MONTH];
        Rate::fit(&Vec::from_iter((0..1461).map(value)), SCATTER)
    }

    #[test]
    fn the_range_holds_the_rate_of_a_line_and_of_one_that_began_late() {
        for (start, truth) in [(0.0, 0.03), (2.0, 0.05), (2.5, -0.2)] {
            let held = (0..20).filter(|&seed| {
                let [low, _, high] = rate(seed, |time| truth * (time - start).max(0.0)).points();
                low < truth && truth < high && high - low < truth.abs()
            });
            assert!(held.count() >= 17, "{truth} from year {start}");
        }
    }

    #[test]
    fn steps_are_no_trend_and_hide_none() {
        for seed in 0..10 {
            let steps = |time: f64| 0.3 * f64::from(time > 1.3) + 0.12 * f64::from(time > 3.1);
            let [_, flat, _] = rate(seed, steps).points();
            let [_, sloping, _] = rate(seed, |time| steps(time) - 0.05 * time).points();
            assert!(flat.abs() < 0.012 && (sloping + 0.05).abs() < 0.012, "{flat}, {sloping}");
        }
    }

    #[test]
    fn a_record_of_nothing_rules_out_nothing() {
        for values in [vec![], vec![f64::NAN; 400], vec![1.0; 3]] {
            let rate = Rate::fit(&values, SCATTER);
            assert!(rate.points()[2] > 0.15 && (rate.rises() - 0.5).abs() < 0.01);
        }
    }
}
