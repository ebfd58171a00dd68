//! What has changed since the baseline, and whether the structure or a sensor is the cause.
//!
//! These stages watch every ebb down to half the range of the large ones, some four times as many
//! as the stiffness is identified on, so that a change is found in weeks.

pub(crate) mod change;
pub(crate) mod clock;
pub(crate) mod diagnosis;
pub(crate) mod gauges;
pub(crate) mod levels;
pub(crate) mod outages;
pub(crate) mod review;
pub(crate) mod trend;

use super::statistics::{mean, sorted};

/// For each value, the median of the others; NaN where there are none.
fn medians_of_others(values: &[f64], counts: impl Fn(usize) -> bool) -> Vec<f64> {
    let counted = sorted(
        values.iter().enumerate().filter(|(index, _)| counts(*index)).map(|(_, value)| *value),
    );
    let median_without = |(index, value): (usize, &f64)| {
        let own = (counts(index) && !value.is_nan())
            .then(|| counted.partition_point(|other| other < value));
        let others = counted.len() - usize::from(own.is_some());
        let at = |rank: usize| counted[rank + usize::from(own.is_some_and(|own| rank >= own))];
        if others == 0 { f64::NAN } else { mean([at((others - 1) / 2), at(others / 2)]) }
    };
    values.iter().enumerate().map(median_without).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_gauge_is_no_part_of_its_own_reference() {
        let medians = medians_of_others(&[1.0, 2.0, 7.0, f64::NAN, 50.0], |index| index != 4);
        assert_eq!(medians, [4.5, 4.0, 1.5, 2.0, 2.0]);
    }
}
