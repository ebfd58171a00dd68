//! The usual step of a series, and its gaps.

use crate::ingest::clock::HOUR;
use crate::series::Instant;

/// What counts as a gap.
struct Options {
    /// A gap is longer than this many halves of the usual step.
    gap_half_steps: i64,
    /// The usual step on each side of a suspected gap is the median of this many.
    local_steps: usize,
    /// The median step of the whole series is taken on this many at most, evenly spread.
    sampled_steps: usize,
    /// The step of a series that has fewer than two rows, in microseconds.
    default_step: i64,
}

impl Default for Options {
    fn default() -> Self {
        Self { gap_half_steps: 3, local_steps: 9, sampled_steps: 1000, default_step: HOUR }
    }
}

/// The spacing of a series' rows.
pub(in crate::ingest) struct Cadence {
    /// The median step, in microseconds.
    pub step: i64,
    pub gaps: Vec<Gap>,
}

#[derive(Debug, PartialEq)]
pub(in crate::ingest) struct Gap {
    /// The row that follows it.
    pub row: usize,
    /// How many rows it lacks.
    pub missing: usize,
}

impl Cadence {
    /// Whether the time between two rows is a gap, at this usual step.
    pub fn is_gap(between: i64, step: i64) -> bool {
        between.saturating_mul(2) > step.saturating_mul(Options::default().gap_half_steps)
    }

    /// A gap must be long against the usual step on both of its sides, so that a logger whose
    /// interval is changed shows none.
    pub fn of(times: &[Instant]) -> Self {
        let Options { gap_half_steps, local_steps, sampled_steps, default_step } =
            Options::default();
        let step_at = |row: usize| times[row].0 - times[row - 1].0;
        let median = |rows: &mut dyn Iterator<Item = usize>| {
            let mut steps: Vec<_> = rows.map(step_at).collect();
            let middle = steps.len().checked_sub(1)? / 2;
            Some(*steps.select_nth_unstable(middle).1)
        };
        let stride = times.len() / sampled_steps + 1;
        let step = median(&mut (1..times.len()).step_by(stride)).unwrap_or(default_step);
        let mut gaps = Vec::new();
        for row in 1..times.len() {
            let length = step_at(row);
            let near =
                [row - 1, row + 1].into_iter().filter(|near| (1..times.len()).contains(near));
            if 2 * length <= gap_half_steps * near.map(step_at).fold(step, i64::min) {
                continue;
            }
            let before = median(&mut (row.saturating_sub(local_steps).max(1)..row));
            let after = median(&mut (row + 1..times.len().min(row + 1 + local_steps)));
            let usual = before.max(after).unwrap_or(step);
            if 2 * length > gap_half_steps * usual {
                gaps.push(Gap { row, missing: ((length + usual / 2) / usual - 1) as usize });
            }
        }
        Self { step, gaps }
    }

    /// Whether rows are missing just before this one.
    pub fn follows_gap(&self, row: usize) -> bool {
        self.gaps.binary_search_by_key(&row, |gap| gap.row).is_ok()
    }
}
