//! The operations of a formula, on columns. NaN spreads, except from the branch an `if` leaves.

use crate::numeric::lanes::{exp, vectorised};
use crate::probability::normal;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(super) enum Operation {
    Add,
    Subtract,
    Multiply,
    Divide,
    Power,
    Negate,
    Less,
    AtMost,
    Equal,
    Not,
    And,
    Or,
    If,
    Min,
    Max,
    Abs,
    Sqrt,
    Exp,
    Atan2,
    /// A function of [`FUNCTIONS`], by its rank.
    Function(usize),
}

type Function = fn(f64) -> f64;

/// The functions from a pure number to a pure number.
pub(super) const FUNCTIONS: [(&str, Function); 14] = [
    ("ln", f64::ln),
    ("log10", f64::log10),
    ("sin", f64::sin),
    ("cos", f64::cos),
    ("tan", f64::tan),
    ("asin", f64::asin),
    ("acos", f64::acos),
    ("atan", f64::atan),
    ("sinh", f64::sinh),
    ("cosh", f64::cosh),
    ("tanh", f64::tanh),
    ("floor", f64::floor),
    ("ceil", f64::ceil),
    ("normal_cdf", normal::cdf),
];

impl Operation {
    pub fn is_condition(self) -> bool {
        matches!(self, Self::Less | Self::AtMost | Self::Equal | Self::Not | Self::And | Self::Or)
    }
}

#[inline(always)]
fn each(a: &[f64], b: &[f64], out: &mut [f64], f: impl Fn(f64, f64) -> f64) {
    for ((out, &a), &b) in out.iter_mut().zip(a).zip(b) {
        *out = f(a, b);
    }
}

#[inline(always)]
fn test(a: &[f64], b: &[f64], out: &mut [f64], holds: impl Fn(f64, f64) -> bool) {
    each(
        a,
        b,
        out,
        |a, b| if a.is_nan() || b.is_nan() { f64::NAN } else { f64::from(holds(a, b)) },
    );
}

vectorised! {
    pub(super) fn run(operation: Operation, a: &[f64], b: &[f64], c: &[f64], out: &mut [f64]) {
        match operation {
            Operation::Add => each(a, b, out, |a, b| a + b),
            Operation::Subtract => each(a, b, out, |a, b| a - b),
            Operation::Multiply => each(a, b, out, |a, b| a * b),
            Operation::Divide => each(a, b, out, |a, b| a / b),
            Operation::Power => each(a, b, out, f64::powf),
            Operation::Negate => each(a, b, out, |a, _| -a),
            Operation::Less => test(a, b, out, |a, b| a < b),
            Operation::AtMost => test(a, b, out, |a, b| a <= b),
            Operation::Equal => test(a, b, out, |a, b| a == b),
            Operation::Not => test(a, b, out, |a, _| a == 0.0),
            Operation::And => test(a, b, out, |a, b| a != 0.0 && b != 0.0),
            Operation::Or => test(a, b, out, |a, b| a != 0.0 || b != 0.0),
            Operation::Min => each(a, b, out, |a, b| if a < b || a.is_nan() { a } else { b }),
            Operation::Max => each(a, b, out, |a, b| if a > b || a.is_nan() { a } else { b }),
            Operation::Abs => each(a, b, out, |a, _| a.abs()),
            Operation::Sqrt => each(a, b, out, |a, _| a.sqrt()),
            Operation::Exp => each(a, b, out, |a, _| exp(a)),
            Operation::Atan2 => each(a, b, out, f64::atan2),
            Operation::Function(rank) => each(a, b, out, |a, _| FUNCTIONS[rank].1(a)),
            Operation::If => {
                for (((out, &a), &b), &c) in out.iter_mut().zip(a).zip(b).zip(c) {
                    *out = if a.is_nan() { a } else if a != 0.0 { b } else { c };
                }
            }
        }
    }
}
