//! The distribution function and the quantile of each family of laws, exact in both tails.

use std::sync::Arc;

use super::incomplete;
use super::table::Table;
use crate::probability::Tails;
use crate::probability::chaos::Distribution;

#[derive(Clone, Debug)]
pub(crate) enum Family {
    Constant(f64),
    Normal {
        mean: f64,
        sd: f64,
    },
    Lognormal {
        log_mean: f64,
        log_sd: f64,
    },
    Uniform {
        min: f64,
        max: f64,
    },
    Triangular {
        min: f64,
        mode: f64,
        max: f64,
    },
    Weibull {
        location: f64,
        scale: f64,
        shape: f64,
    },
    /// Gumbel's law when the shape is zero; bounded above when it is negative.
    Gev {
        location: f64,
        scale: f64,
        shape: f64,
    },
    /// The exponential law when the shape is zero; bounded above when it is negative.
    Pareto {
        location: f64,
        scale: f64,
        shape: f64,
    },
    Gamma {
        shape: f64,
        scale: f64,
    },
    Beta {
        a: f64,
        b: f64,
        min: f64,
        max: f64,
    },
    Chaos(Arc<Distribution>),
    Table(Arc<Table>),
    /// `ends` are the tails of the whole law at `min` and `max`.
    Truncated {
        whole: Arc<Family>,
        min: f64,
        max: f64,
        ends: [Tails; 2],
    },
    /// The largest of `count` independent draws.
    Largest {
        each: Arc<Family>,
        count: f64,
    },
    /// The largest of a Poisson number of peaks, and the least possible peak if none comes.
    LargestPeak {
        peak: Arc<Family>,
        expected: f64,
    },
    /// `factor`·X + `shift`, for a factor above zero.
    Moved {
        from: Arc<Family>,
        factor: f64,
        shift: f64,
    },
}

/// ln(1 + shape·z)/shape, the reduced variable of the extreme-value laws; infinite past a bound.
pub(crate) fn reduced(z: f64, shape: f64) -> f64 {
    if shape == 0.0 { z } else { (shape * z).max(-1.0).ln_1p() / shape }
}

fn unreduced(y: f64, shape: f64) -> f64 {
    if shape == 0.0 { y } else { (shape * y).exp_m1() / shape }
}

impl Family {
    pub fn tails(&self, x: f64) -> Tails {
        match *self {
            Self::Constant(value) => Tails::below(f64::from(x >= value)),
            Self::Normal { mean, sd } => Tails::of_standard((x - mean) / sd),
            Self::Lognormal { log_mean, log_sd } => {
                Tails::of_standard((x.max(0.0).ln() - log_mean) / log_sd)
            }
            Self::Uniform { min, max } => shares(x, min, max),
            Self::Triangular { min, mode, max } => {
                let (at, peak) = (shares(x, min, max), shares(mode, min, max));
                if x < mode || mode == max {
                    Tails::below(if at.below > 0.0 { at.below.powi(2) / peak.below } else { 0.0 })
                } else {
                    Tails::above(at.above.powi(2) / peak.above)
                }
            }
            Self::Weibull { location, scale, shape } => {
                Tails::none_of(((x - location).max(0.0) / scale).powf(shape)).flipped()
            }
            Self::Gev { location, scale, shape } => {
                Tails::none_of((-reduced((x - location) / scale, shape)).exp())
            }
            Self::Pareto { location, scale, shape } => {
                Tails::none_of(reduced((x - location).max(0.0) / scale, shape)).flipped()
            }
            Self::Gamma { shape, scale } => incomplete::gamma_tails(shape, x / scale),
            Self::Beta { a, b, min, max } => incomplete::beta_tails(a, b, shares(x, min, max)),
            Self::Chaos(ref law) => law.tails(x),
            Self::Table(ref table) => table.tails(x),
            Self::Truncated { ref whole, min, max, ends: [low, high] } => {
                let (at, mass) = (whole.tails(x.clamp(min, max)), low.until(high));
                let share = |part: f64| (part / mass).clamp(0.0, 1.0);
                Tails { below: share(low.until(at)), above: share(at.until(high)) }
            }
            Self::Largest { ref each, count } => each.tails(x).largest_of(count),
            Self::LargestPeak { ref peak, expected } => match peak.tails(x) {
                at if at.below == 0.0 && x < peak.quantile(at) => at,
                at => Tails::none_of(expected * at.above),
            },
            Self::Moved { ref from, factor, shift } => from.tails((x - shift) / factor),
        }
    }

    pub fn quantile(&self, p: Tails) -> f64 {
        match *self {
            Self::Constant(value) => value,
            Self::Normal { .. } | Self::Lognormal { .. } | Self::Table(_) => {
                self.at_standard(p.standard())
            }
            Self::Uniform { min, max } => between(p, min, max),
            Self::Triangular { min, mode, max } => {
                let peak = shares(mode, min, max);
                if p.below < peak.below || mode == max {
                    min + (max - min) * (p.below * peak.below).sqrt()
                } else {
                    max - (max - min) * (p.above * peak.above).sqrt()
                }
            }
            Self::Weibull { location, scale, shape } => {
                location + scale * p.flipped().count().powf(shape.recip())
            }
            Self::Gev { location, scale, shape } => {
                location + scale * unreduced(-p.count().ln(), shape)
            }
            Self::Pareto { location, scale, shape } => {
                location + scale * unreduced(p.flipped().count(), shape)
            }
            Self::Gamma { shape, scale } => scale * incomplete::gamma_quantile(shape, p),
            Self::Beta { a, b, min, max } => between(incomplete::beta_quantile(a, b, p), min, max),
            Self::Chaos(ref law) => law.quantile(p),
            Self::Truncated { ref whole, min, max, ends: [low, high] } => {
                let mass = low.until(high);
                let (below, above) = (low.below + p.below * mass, high.above + p.above * mass);
                whole.quantile(Tails { below, above }).clamp(min, max)
            }
            Self::Largest { ref each, count } => each.quantile(Tails::none_of(p.count() / count)),
            Self::LargestPeak { ref peak, expected } => {
                peak.quantile(Tails::above((p.count() / expected).min(1.0)))
            }
            Self::Moved { ref from, factor, shift } => factor * from.quantile(p) + shift,
        }
    }

    pub fn at_standard(&self, u: f64) -> f64 {
        match *self {
            Self::Constant(value) => value,
            Self::Normal { mean, sd } => mean + sd * u,
            Self::Lognormal { log_mean, log_sd } => (log_mean + log_sd * u).exp(),
            Self::Chaos(ref law) => law.chaos.at(u),
            Self::Table(ref table) => table.at(u),
            Self::Moved { ref from, factor, shift } => factor * from.at_standard(u) + shift,
            _ => self.quantile(Tails::of_standard(u)),
        }
    }

    /// Whether the moment of this order is finite.
    pub fn has_moment(&self, order: f64) -> bool {
        self.tail_index() < order.recip()
    }

    /// Moments of order 1/index and above are infinite.
    pub fn tail_index(&self) -> f64 {
        match self {
            Self::Gev { shape, .. } | Self::Pareto { shape, .. } => shape.max(0.0),
            Self::Truncated { max, .. } if max.is_finite() => 0.0,
            Self::Truncated { whole: inner, .. }
            | Self::Moved { from: inner, .. }
            | Self::Largest { each: inner, .. }
            | Self::LargestPeak { peak: inner, .. } => inner.tail_index(),
            _ => 0.0,
        }
    }
}

/// The shares of a range that lie below and above `x`.
fn shares(x: f64, min: f64, max: f64) -> Tails {
    let x = x.clamp(min, max);
    Tails { below: (x - min) / (max - min), above: (max - x) / (max - min) }
}

fn between(p: Tails, min: f64, max: f64) -> f64 {
    if p.below < 0.5 { min + (max - min) * p.below } else { max - (max - min) * p.above }
}
