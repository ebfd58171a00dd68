//! The signals' departures and the part of them that is explained, with their means over any days.

use std::ops::Range;

/// Running totals of one signal, over the days that have a value.
#[derive(Clone, Copy, Default)]
struct Total {
    count: usize,
    departure: f64,
    explained: f64,
}

pub(super) struct Departures {
    /// Signal by signal, then day by day; NaN is absent.
    pub values: Vec<Vec<f64>>,
    /// The totals before each day that has been reached.
    totals: Vec<Vec<Total>>,
}

/// One signal over some days. Its figures are NaN without a value.
#[derive(Clone, Copy)]
pub(super) struct Mean {
    pub count: usize,
    pub departure: f64,
    /// What the changes that are being followed leave of it.
    pub residual: f64,
}

impl Departures {
    pub fn new(values: Vec<Vec<f64>>) -> Self {
        Self { totals: vec![vec![Total::default()]; values.len()], values }
    }

    /// Sets what is explained on `day`, and forgets the days after it.
    pub fn explain(&mut self, day: usize, effect: &[f64]) {
        for ((totals, values), effect) in self.totals.iter_mut().zip(&self.values).zip(effect) {
            totals.truncate(day + 1);
            let Total { count, departure, explained } = totals[day];
            totals.push(match values[day] {
                value if value.is_finite() => Total {
                    count: count + 1,
                    departure: departure + value,
                    explained: explained + effect,
                },
                _ => totals[day],
            });
        }
    }

    pub fn mean(&self, signal: usize, days: Range<usize>) -> Mean {
        let [start, end] = [days.start, days.end].map(|day| self.totals[signal][day]);
        let count = end.count - start.count;
        let departure = (end.departure - start.departure) / count as f64;
        let explained = (end.explained - start.explained) / count as f64;
        Mean { count, departure, residual: departure - explained }
    }

    /// The last `length` of `days` that the signal lived to see.
    pub fn last_days(&self, signal: usize, days: Range<usize>, length: usize) -> Range<usize> {
        let totals = &self.totals[signal][..=days.end];
        let end = totals.partition_point(|total| total.count < totals[days.end].count);
        days.start.max(end.saturating_sub(length))..end.max(days.start)
    }

    /// Their mean: a sensor that has fallen silent keeps saying what it last said.
    pub fn last_mean(&self, signal: usize, days: Range<usize>, length: usize) -> Mean {
        self.mean(signal, self.last_days(signal, days, length))
    }

    pub fn residual(&self, signal: usize, day: usize) -> f64 {
        self.mean(signal, day..day + 1).residual
    }
}
