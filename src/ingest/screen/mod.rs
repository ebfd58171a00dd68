//! Quality control: gaps, stuck gauges and spikes are masked and counted, and nothing is filled in.

use std::ops::Range;

use super::clock::{HOUR, MINUTE};
use super::merge::FLAGGED;
use crate::series::{Instant, Mask, Masked, Period};

/// Rows tested at once without a branch, so that sound stretches go through vector instructions.
const CHUNK: usize = 64;

/// Which tests a channel goes through.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Screening {
    pub spikes: bool,
    pub stuck: bool,
}

/// The spacing of a series' rows.
pub(super) struct Cadence {
    /// The median step, in microseconds.
    pub step: i64,
    /// Each row that follows a gap, with the rows that are missing.
    pub gaps: Vec<(usize, usize)>,
}

impl Cadence {
    /// A gap is a step of over 1.5 times the usual one on both of its sides, so that a logger whose
    /// interval is changed shows none.
    pub fn of(times: &[Instant]) -> Self {
        let step_at = |row: usize| times[row].0 - times[row - 1].0;
        let median = |rows: &mut dyn Iterator<Item = usize>| {
            let mut steps: Vec<_> = rows.map(step_at).collect();
            let middle = steps.len().checked_sub(1)? / 2;
            Some(*steps.select_nth_unstable(middle).1)
        };
        let step = median(&mut (1..times.len()).step_by(times.len() / 1000 + 1)).unwrap_or(HOUR);
        let mut gaps = Vec::new();
        for row in 1..times.len() {
            let length = step_at(row);
            let near =
                [row - 1, row + 1].into_iter().filter(|near| (1..times.len()).contains(near));
            if 2 * length <= 3 * near.map(step_at).fold(step, i64::min) {
                continue;
            }
            let before = median(&mut (row.saturating_sub(9).max(1)..row));
            let after = median(&mut (row + 1..times.len().min(row + 10)));
            let usual = before.max(after).unwrap_or(step);
            if 2 * length > 3 * usual {
                gaps.push((row, ((length + usual / 2) / usual - 1) as usize));
            }
        }
        Self { step, gaps }
    }

    /// Whether rows are missing just before this one.
    pub fn follows_gap(&self, row: usize) -> bool {
        self.gaps.binary_search_by_key(&row, |gap| gap.0).is_ok()
    }
}

/// A column under screening: masked rows become NaN, and keep their reason.
pub(super) struct Screened {
    pub values: Vec<f64>,
    masks: Vec<(usize, Mask)>,
}

impl Screened {
    pub fn new(times: &[Instant], cadence: &Cadence, values: Vec<f64>, tests: Screening) -> Self {
        let mut column = Self { values, masks: Vec::new() };
        for (start, chunk) in (0..).step_by(CHUNK).zip(column.values.chunks_mut(CHUNK)) {
            if chunk.iter().fold(true, |all, x| all & x.is_finite()) {
                continue;
            }
            for (row, value) in (start..).zip(chunk).filter(|(_, x)| !x.is_finite()) {
                column
                    .masks
                    .push((row, if *value == FLAGGED { Mask::Flagged } else { Mask::Sentinel }));
                *value = f64::NAN;
            }
        }
        if tests.stuck {
            let stuck = stuck(times, &column.values);
            stuck.into_iter().flatten().for_each(|row| column.mask(row, Mask::Stuck));
        }
        if tests.spikes {
            let spikes = spikes(times, cadence, &column.values);
            spikes.into_iter().for_each(|row| column.mask(row, Mask::Spike));
        }
        column
    }

    pub fn mask(&mut self, row: usize, reason: Mask) {
        if !std::mem::replace(&mut self.values[row], f64::NAN).is_nan() {
            self.masks.push((row, reason));
        }
    }

    /// The values of `rows`, and the masked runs and the gaps within `period`.
    pub fn finish(
        mut self,
        times: &[Instant],
        cadence: &Cadence,
        rows: Range<usize>,
        period: Period,
    ) -> (Vec<f64>, Vec<Masked>) {
        self.masks.retain(|(row, _)| rows.contains(row));
        self.masks.sort_unstable();
        let runs = self.masks.chunk_by(|a, b| (a.0 + 1, a.1) == *b && !cadence.follows_gap(b.0));
        let run = |run: &[(usize, Mask)]| Masked {
            reason: run[0].1,
            period: Period { from: times[run[0].0], until: times[run[run.len() - 1].0] },
            count: run.len(),
        };
        let gap = |&(row, missing): &(usize, usize)| {
            let step = (times[row].0 - times[row - 1].0) / (missing as i64 + 1);
            let whole = Period {
                from: Instant(times[row - 1].0 + step),
                until: Instant(times[row].0 - step),
            };
            let period = whole.overlap(period)?;
            let count = ((period.until.0 - period.from.0) / step.max(1)) as usize + 1;
            Some(Masked { reason: Mask::Gap, period, count })
        };
        let mut masked: Vec<_> = runs.map(run).chain(cadence.gaps.iter().filter_map(gap)).collect();
        masked.sort_by_key(|run| run.period.from);
        self.values.truncate(rows.end);
        self.values.drain(..rows.start);
        (self.values, masked)
    }
}

/// Runs of one value that last three hours, and eight times as many readings as nine in ten of the
/// channel's runs: a slow quantity read coarsely repeats itself without being stuck.
fn stuck(times: &[Instant], values: &[f64]) -> Vec<Range<usize>> {
    let (mut repeats, mut runs) = (Vec::new(), 0_usize);
    let (mut held, mut first, mut last, mut count) = (f64::NAN, 0, 0, 0);
    for (row, &value) in values.iter().enumerate() {
        if value == held {
            (last, count) = (row, count + 1);
        } else if !value.is_nan() {
            if count > 1 {
                repeats.push((first..last + 1, count));
            }
            (held, first, last, count, runs) = (value, row, row, 1, runs + 1);
        }
    }
    repeats.extend((count > 1).then_some((first..last + 1, count)));
    // A stuck gauge still picks up the odd spike, which must not make its runs look usual.
    let mut joined: Vec<(Range<usize>, usize)> = Vec::new();
    for (rows, count) in repeats {
        match joined.last_mut() {
            Some((known, total))
                if *total >= 8
                    && rows.start <= known.end + 3
                    && values[known.start] == values[rows.start] =>
            {
                (known.end, *total) = (rows.end, *total + count);
                runs = runs.saturating_sub(2);
            }
            _ => joined.push((rows, count)),
        }
    }
    let mut counts: Vec<_> = joined.iter().map(|(_, count)| std::cmp::Reverse(*count)).collect();
    let rank = (runs / 10).max(3);
    let usual = if rank < counts.len() { counts.select_nth_unstable(rank).1.0 } else { 1 };
    let lasts = |rows: &Range<usize>| times[rows.end - 1].0 - times[rows.start].0 >= 3 * HOUR;
    joined
        .into_iter()
        .filter(|(rows, count)| *count >= 8 * usual && lasts(rows))
        .map(|run| run.0)
        .collect()
}

/// Short excursions that leave the curve abruptly and come back. A step that stays is kept.
///
/// The yardstick is the ninth decile of a reading's distance from the mean of its neighbours, which
/// holds both the noise and the curvature of the tide. A spike is five times that: 8 standard
/// deviations of that distance for pure noise.
fn spikes(times: &[Instant], cadence: &Cadence, values: &[f64]) -> Vec<usize> {
    let bend = |three: &[f64]| (three[1] - 0.5 * (three[0] + three[2])).abs();
    let sampled = || values.windows(3).step_by(values.len() / 2000 + 1);
    let mut bends: Vec<_> = sampled().map(bend).filter(|bend| !bend.is_nan()).collect();
    if bends.len() < 20 {
        return Vec::new();
    }
    let decile = bends.len() * 9 / 10;
    let bend_scale = *bends.select_nth_unstable_by(decile, f64::total_cmp).1;
    let moves = sampled().map(|three| (three[1] - three[0]).abs());
    let resolution = moves.filter(|&step| step > 0.0).fold(f64::INFINITY, f64::min);
    let limit = 5.0 * bend_scale.max(resolution);
    let widest = (30 * MINUTE / cadence.step.max(1)).clamp(3, 30) as usize;

    // The valid rows next to `row`, one way or the other, as far as the nearest gap.
    let neighbours = |row: usize, forward: bool| {
        let next = move |&row: &usize| match forward {
            true => Some(row + 1).filter(|&next| next < values.len()),
            false => row.checked_sub(1),
        };
        let near = move |other: &usize| {
            (times[*other].0 - times[row].0).abs()
                <= (widest as i64 + 3) * cadence.step.max(local_step(times, row))
        };
        std::iter::successors(next(&row), next)
            .take_while(near)
            .filter(|&row| !values[row].is_nan())
    };
    let on_line = |a: usize, b: usize, row: usize| {
        values[a] + (values[b] - values[a]) * times[row].since(times[a]) / times[b].since(times[a])
    };
    let (mut found, mut resume) = (Vec::new(), 0);
    // The first reading of a wide spike stands half its height from the mean of its neighbours.
    let quiet = 0.45 * limit;
    let is_calm = |start: usize| {
        start.checked_sub(1).and_then(|before| values.get(before..before + CHUNK + 2)).is_some_and(
            |near| (0..CHUNK).fold(true, |all, at| all & (bend(&near[at..at + 3]) < quiet)),
        )
    };
    let stirred = (0..values.len()).step_by(CHUNK).filter(|&start| !is_calm(start));
    for row in stirred.flat_map(|start| start..values.len().min(start + CHUNK)) {
        let calm = row > 0 && row + 1 < values.len() && bend(&values[row - 1..row + 2]) < quiet;
        if calm || row < resume || values[row].is_nan() {
            continue;
        }
        let sound = |row: &usize| found.binary_search(row).is_err();
        let (before, after): (Vec<_>, Vec<_>) = (
            neighbours(row, false).filter(sound).take(2).collect(),
            neighbours(row, true).collect(),
        );
        let width = match (&before[..], &after[..]) {
            // With one side only, a spike cannot be told from a step unless it is very large.
            ([], &[a, b, c, ..]) => {
                let steady = (values[a] - on_line(b, c, a)).abs() < limit;
                (steady && (values[row] - on_line(a, b, row)).abs() > 3.0 * limit).then_some(1)
            }
            (&[a, b], []) => {
                let far =
                    (values[row] - on_line(a, b, row)).abs().min((values[row] - values[a]).abs());
                (far > 3.0 * limit).then_some(1)
            }
            (&[start, ..], _) => (1..=after.len().min(widest)).find(|&width| {
                let (end, last) =
                    (after[width - 1], if width > 1 { after[width - 2] } else { row });
                let sign = (values[row] - on_line(start, end, row)).signum();
                let off = |row: usize| sign * (values[row] - on_line(start, end, row));
                // Over a longer chord the tide itself bends further from it.
                let needed = limit
                    * if width > 1 && cadence.step > 10 * MINUTE { width as f64 } else { 1.0 };
                let jumps = [values[row] - values[start], values[last] - values[end]]
                    .map(|jump| sign * jump);
                let returns = jumps[0].min(jumps[1]) > 0.25 * jumps[0].max(jumps[1]);
                returns
                    && off(row) > needed
                    && after[..width - 1].iter().all(|&row| off(row) > needed)
            }),
            _ => None,
        };
        if let Some(width) = width {
            found.push(row);
            found.extend(&after[..width - 1]);
            resume = found[found.len() - 1] + 1;
        }
    }
    found
}

/// The shorter of the two steps beside a row.
fn local_step(times: &[Instant], row: usize) -> i64 {
    let near = &times[row.saturating_sub(1)..times.len().min(row + 2)];
    near.windows(2).map(|pair| pair[1].0 - pair[0].0).min().unwrap_or(0)
}

#[cfg(test)]
mod tests;
