//! When a change began, and whether it came at once: a step or a ramp, by least squares.

/// A ramp must beat a step by this much in n·ln(sum of squares), and last this many days.
const CLEARLY: f64 = 12.0;
const SHORTEST_RAMP: usize = 7;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Onset {
    /// The first day of the best step.
    pub step: usize,
    /// The first day of the ramp, if one fits clearly better.
    pub ramp: Option<usize>,
}

/// The rise that ends the (day, size) series, whose step falls on `earliest` or later.
pub(super) fn onset(series: &[(usize, f64)], earliest: usize) -> Option<Onset> {
    let (count, &(last, _)) = (series.len() as f64, series.last()?);
    let centre = series.iter().map(|point| point.1).sum::<f64>() / count;
    let squares: f64 = series.iter().map(|point| (point.1 - centre).powi(2)).sum();
    // The squares that a regressor explains, from its sum, its squares and its product with y.
    let explained = |sum: f64, square: f64, product: f64| {
        product.max(0.0).powi(2) / (square - sum * sum / count).max(1e-9)
    };
    let (mut step, mut ramp) = ((0.0, series[0].0.max(earliest).min(last)), (0.0, last));
    let (mut n, mut t, mut tt, mut y, mut ty) = (0.0, 0.0, 0.0, 0.0, 0.0);
    for &(day, size) in series[1..].iter().rev() {
        let (time, value) = (day as f64 - last as f64, size - centre);
        (n, t, tt, y, ty) = (n + 1.0, t + time, tt + time * time, y + value, ty + time * value);
        let by_step = explained(n, n, y);
        if by_step > step.0 && day >= earliest {
            step = (by_step, day);
        }
        let by_ramp = explained(t - n * time, tt - 2.0 * time * t + n * time * time, ty - time * y);
        if by_ramp > ramp.0 {
            ramp = (by_ramp, day);
        }
    }
    let gain = count * ((squares - step.0) / (squares - ramp.0).max(1e-12 * squares)).ln();
    let gradual = gain > CLEARLY && last - ramp.1 >= SHORTEST_RAMP;
    Some(Onset { step: step.1, ramp: gradual.then_some(ramp.1.min(step.1)) })
}

#[cfg(test)]
mod tests {
    use super::*;

    fn series(size: impl Fn(f64) -> f64) -> Vec<(usize, f64)> {
        (0..200_u8)
            .map(|day| (day.into(), size(day.into()) + 0.1 * f64::from(day).powi(2).sin()))
            .collect()
    }

    #[test]
    fn a_step_is_dated_to_its_day_and_a_ramp_from_its_start() {
        let step = onset(&series(|day| f64::from(day >= 170.0)), 0).unwrap();
        assert_eq!(step, Onset { step: 170, ramp: None });
        let ramp = onset(&series(|day| (day - 100.0).max(0.0) / 100.0), 0).unwrap();
        assert!(ramp.ramp.unwrap().abs_diff(100) <= 6, "{ramp:?}");
    }
}
