//! Whether each piezometer moves as water behind a wall can.
//!
//! The fill follows the sea late, and the later the less: by the cosine of its lag if it drains
//! as one tank, and by the exponential of minus its lag if the tide seeps through it.

use std::ops::Range;

/// What a fill can do. Sizes are a piezometer's amplitude over the sea's.
struct Options {
    /// The angles by which a fill can follow the sea, in radians, with room for error.
    lags: Range<f64>,
    /// A size is implausible under this multiple of what its lag allows.
    too_small: f64,
    /// It is also implausible over this multiple.
    too_large: f64,
    /// No fill moves more than the sea, with room for error.
    max_size: f64,
    /// A piezometer of a smaller size has no measurable lag.
    min_size_for_lag: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            lags: -0.9..2.3,
            too_small: 0.25,
            too_large: 3.0,
            max_size: 1.1,
            min_size_for_lag: 0.003,
        }
    }
}

/// What is wrong with a piezometer's readings, as far as the tide shows.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Misreading {
    /// It falls as the sea rises.
    Reversed,
    /// It moves by this share of the sea's movement.
    TooLarge(f64),
    TooSmall(f64),
}

impl Misreading {
    /// Of a piezometer that moves by `size` times the sea, `lag` radians after it.
    pub fn of((size, lag): (f64, f64)) -> Option<Self> {
        let options = Options::default();
        let [tank, seepage] = [lag.cos(), (-lag.max(0.0)).exp()];
        if size > options.min_size_for_lag && !options.lags.contains(&lag) {
            Some(Self::Reversed)
        } else if size > (options.too_large * tank.max(seepage)).min(options.max_size) {
            Some(Self::TooLarge(size))
        } else {
            (size < options.too_small * seepage).then_some(Self::TooSmall(size))
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tank_and_a_seepage_are_plausible_and_their_slips_are_not() {
        for lag in [0.3_f64, 0.8, 1.1, 1.4] {
            for size in [lag.cos(), (-lag).exp()] {
                let of = |factor: f64, turn: f64| Misreading::of((factor * size, lag - turn));
                assert_eq!(of(1.0, 0.0), None);
                assert_eq!(of(1.0, std::f64::consts::PI), Some(Misreading::Reversed));
                assert_eq!(of(9.81, 0.0), Some(Misreading::TooLarge(9.81 * size)));
                assert_eq!(of(0.0981, 0.0), Some(Misreading::TooSmall(0.0981 * size)));
            }
        }
    }
}
