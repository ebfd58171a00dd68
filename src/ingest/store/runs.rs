//! Where a file's times jump. Rows on each side of a jump go to different parts, so that misdated
//! ones can be found and left out from the manifest alone.

use std::ops::Range;
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use super::download::hull;
use super::part::Part;
use crate::ingest::clock::DAY;
use crate::series::Instant;

/// A jump is longer than this, and than `JUMP_STEPS` usual steps. No change of clock comes near.
const SHORTEST_JUMP: i64 = 2 * DAY;
const JUMP_STEPS: i64 = 20;
const LAPSE_STEPS: i64 = 3;
/// Covers any time zone, and a computer's clock that is a little out.
const CLOCK_SLACK: i64 = 2 * DAY;
/// With fewer rows, a few misdated ones would decide the usual step.
const ROWS_FOR_A_STEP: usize = 8;
/// A frame is cut at its longest jumps only, lest a record of bursts make a file of each.
const MOST_CUTS: usize = 64;

/// The longest time between two rows of one run. A `step` of 0 is unknown.
pub(super) fn reach(step: i64) -> i64 {
    step.saturating_mul(JUMP_STEPS).max(SHORTEST_JUMP)
}

/// The latest time that a row taken in at `taken` can bear, on any clock.
pub(super) fn present(taken: Instant) -> i64 {
    taken.0 + CLOCK_SLACK
}

/// Whether a series passes over several of its rows to get from before the `present` to after it.
pub(super) fn leaps_ahead([from, to]: [i64; 2], step: i64, present: i64) -> bool {
    (from..to).contains(&present) && to.saturating_sub(from) > lapse(step)
}

/// The time in which a series has missed several rows.
pub(super) fn lapse(step: i64) -> i64 {
    step.saturating_mul(LAPSE_STEPS).max(SHORTEST_JUMP)
}

/// Whether two neighbours in a file that is being taken in belong to different runs.
fn is_jump([a, b]: [i64; 2], step: i64, present: i64) -> bool {
    b.saturating_sub(a).saturating_abs() > reach(step)
        || leaps_ahead([a.min(b), a.max(b)], step, present)
}

/// The first and the last of some rows in their file.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Place {
    Lines([u64; 2]),
    /// From 1, in the formats that have no line a row.
    Records([u64; 2]),
}

impl Place {
    fn until(self, last: Self) -> Self {
        let (Self::Lines([_, end]) | Self::Records([_, end])) = last;
        match self {
            Self::Lines([start, _]) => Self::Lines([start, end]),
            Self::Records([start, _]) => Self::Records([start, end]),
        }
    }
}

/// How the times of some consecutive rows go.
#[derive(Clone, Copy, Debug, Default, PartialEq, Serialize, Deserialize)]
pub(super) struct Course {
    /// The times of the first row and of the last.
    pub ends: [i64; 2],
    /// The usual time between rows thereabouts; 0 if they are too few to tell.
    pub step: i64,
    pub place: Option<Place>,
}

impl Course {
    /// Whether both start on the same line.
    pub fn starts_with(&self, other: &Self) -> bool {
        let lines = (self.place, other.place);
        matches!(lines, (Some(Place::Lines([a, _])), Some(Place::Lines([b, _]))) if a == b)
    }
}

/// Consecutive rows of one series, with no jump between them.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(super) struct Run {
    /// A digest of its group and of its columns' names.
    pub series: String,
    pub rows: Range<usize>,
    pub span: [i64; 2],
    pub course: Course,
}

/// The median time between consecutive rows that differ; 0 if they are too few.
pub(super) fn usual_step(times: &[i64]) -> i64 {
    let mut steps: Vec<_> = steps(times).filter(|&step| step > 0).collect();
    if steps.len() + 1 < ROWS_FOR_A_STEP {
        return 0;
    }
    let middle = (steps.len() - 1) / 2;
    *steps.select_nth_unstable(middle).1
}

fn steps(times: &[i64]) -> impl Iterator<Item = i64> {
    times.windows(2).map(|pair| pair[1].saturating_sub(pair[0]).saturating_abs())
}

/// The stretches of rows between the jumps.
pub(super) fn stretches(times: &[i64], step: i64) -> Vec<Range<usize>> {
    let present = present(chrono::Utc::now().into());
    let is_cut = |&(_, row): &(i64, usize)| is_jump([times[row - 1], times[row]], step, present);
    let mut jumps: Vec<_> = steps(times).zip(1..).filter(is_cut).collect();
    jumps.sort_unstable_by(|a, b| b.cmp(a));
    let mut cuts: Vec<usize> = jumps.iter().take(MOST_CUTS).map(|&(_, row)| row).collect();
    cuts.extend([0, times.len()]);
    cuts.sort_unstable();
    cuts.windows(2).map(|pair| pair[0]..pair[1]).collect()
}

/// The runs of a download, from its numbered parts.
pub(super) fn outline(parts: &[(usize, &Arc<Part>)]) -> Vec<Run> {
    let (mut runs, present) = (Vec::<Run>::new(), present(chrono::Utc::now().into()));
    for parts in parts.chunk_by(|a, b| a.1.series().eq(b.1.series())) {
        let names: Vec<_> = parts[0].1.series().collect();
        let series = blake3::hash(names.join("\n").as_bytes()).to_hex()[..8].to_owned();
        let longest = parts.iter().max_by_key(|(_, part)| part.rows);
        let step = longest.map_or(0, |(_, part)| part.course.step);
        for &(start, part) in parts {
            let Some(span) = part.span else { continue };
            let (rows, course) = (start..start + part.rows, Course { step, ..part.course });
            let goes_on = |run: &&mut Run| {
                let between = [run.course.ends[1], course.ends[0]];
                run.series == series && !is_jump(between, step, present)
            };
            match runs.last_mut().filter(goes_on) {
                Some(run) => {
                    run.rows.end = rows.end;
                    run.span = hull([run.span, span]).unwrap_or(span);
                    run.course.ends[1] = course.ends[1];
                    run.course.place = run.course.place.zip(course.place).map(|(a, b)| a.until(b));
                }
                None => runs.push(Run { series: series.clone(), rows, span, course }),
            }
        }
    }
    runs
}
