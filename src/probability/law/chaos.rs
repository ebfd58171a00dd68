//! The law of a Hermite series of one standard normal germ, which need not be monotone.

use crate::numeric::roots::{brent, outward};
use crate::probability::{Tails, hermite};

#[derive(Debug)]
pub(crate) struct Chaos {
    coefficients: Vec<f64>,
    /// The germs between which the series is monotone.
    ends: Vec<f64>,
}

impl Chaos {
    pub(super) fn new(coefficients: Vec<f64>) -> Self {
        Self { ends: hermite::monotone_stretches(&coefficients), coefficients }
    }

    pub(super) fn order(&self) -> usize {
        self.coefficients.len() - 1
    }

    pub(super) fn at_germ(&self, u: f64) -> f64 {
        hermite::evaluate(&self.coefficients, u)
    }

    pub(super) fn tails(&self, x: f64) -> Tails {
        let mut sum = Tails { below: 0.0, above: 0.0 };
        for pair in self.ends.windows(2) {
            let cut = brent(|u| self.at_germ(u) - x, pair[0], pair[1], 1e-15).unwrap_or(pair[1]);
            for (from, to) in [(pair[0], cut), (cut, pair[1])] {
                let mass = Tails::of_standard(from).until(Tails::of_standard(to));
                let below = self.at_germ(0.5 * (from + to)) <= x;
                *(if below { &mut sum.below } else { &mut sum.above }) += mass;
            }
        }
        if sum.below < 0.5 { Tails::below(sum.below) } else { Tails::above(sum.above) }
    }

    pub(super) fn quantile(&self, p: Tails) -> f64 {
        let u = p.standard().clamp(1.0 - hermite::REACH, hermite::REACH - 1.0);
        if self.ends.len() == 2 {
            return self.at_germ(if self.at_germ(1.0) > self.at_germ(0.0) { u } else { -u });
        }
        let sd = hermite::variance(&self.coefficients).sqrt();
        outward(|x| self.tails(x).standard() - u, self.at_germ(u), sd).unwrap_or(f64::NAN)
    }
}
