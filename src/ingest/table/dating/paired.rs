//! Tables in which each channel, or each logger, has its own times beside it.

use std::mem::discriminant;

use super::{Search, Timeline};
use crate::ingest::encoding::{is_among, tokens};
use crate::ingest::table::heading;
use crate::ingest::table::time::TimeColumns;

/// The first column of a time, and the one after its last.
fn ends(time: &TimeColumns) -> [usize; 2] {
    let columns = || time.fields.iter().map(|field| field.0);
    [columns().min().unwrap_or(0), columns().max().map_or(0, |last| last + 1)]
}

impl Search<'_> {
    /// None unless several of the `candidates` each date readings of their own.
    pub(super) fn paired(&self, candidates: &[TimeColumns]) -> Option<Vec<Timeline>> {
        let grid = self.grid;
        let moves = |time: &&TimeColumns| {
            let dated = grid.sample.iter().filter(|row| time.in_any_order(row).is_some());
            2 * self.distinct(time) > dated.count()
        };
        let times = Vec::from_iter(candidates.iter().filter(moves));
        let [first, .., last] = times[..] else { return None };
        // The times stand before their readings, unless the table ends with one.
        let between = match ends(last)[1] == grid.width && ends(first)[0] > 0 {
            true => Vec::from_iter(times[..times.len() - 1].iter().map(|own| ends(own)[1])),
            false => Vec::from_iter(times[1..].iter().map(|own| ends(own)[0])),
        };
        let edges = [&[0], &between[..], &[grid.width]].concat();
        let timeline = |(&time, edges): (&&TimeColumns, &[usize])| {
            let columns = edges[0]..edges[1];
            let search = Search { allowed: columns.clone().collect(), ..*self };
            let has_readings = columns.clone().any(|at| !time.uses(at));
            let is_own = time.fields.iter().all(|(at, _)| columns.contains(at));
            let is_written_alike =
                discriminant(&time.fields[0].1) == discriminant(&first.fields[0].1);
            (has_readings && is_own && is_written_alike)
                .then(|| Timeline { time: search.with_clock(time.clone()), columns })
        };
        let timelines: Vec<_> =
            times.iter().zip(edges.windows(2)).map(timeline).collect::<Option<_>>()?;
        let are_alike = timelines.iter().all(|own| own.columns.len() == timelines[0].columns.len());
        // The later times are headed as the first is: each after a logger, or with a word added.
        let is_echo = |own: &Timeline| self.heading(&own.time).starts_with(self.heading(first));
        let are_loggers =
            !self.stem(first).is_empty() || are_alike && timelines.iter().all(is_echo);
        timelines
            .iter()
            .all(|own| self.dates_readings(own, are_alike, are_loggers))
            .then_some(timelines)
    }

    /// The words of a time's heading that say whose it is.
    fn stem(&self, time: &TimeColumns) -> Vec<String> {
        let is_telling = |word: &String| {
            !heading::mentions_time(word) && !is_among(word, "t x") && word.parse::<u32>().is_err()
        };
        tokens(heading::name(self.heading(time))).into_iter().filter(is_telling).collect()
    }

    /// Whether a time is headed plainly, or after its channel, or after a logger as the first is.
    /// Where all have as many columns, and so `are_alike`, they need no heading.
    fn dates_readings(
        &self,
        Timeline { time, columns }: &Timeline,
        are_alike: bool,
        are_loggers: bool,
    ) -> bool {
        let (stem, heading) = (self.stem(time), self.heading(time));
        let is_namesake = |at: usize| {
            !time.uses(at) && stem.iter().all(|word| tokens(self.grid.name(at)).contains(word))
        };
        let is_titled = !heading.is_empty() && !self.is_bookkeeping(time);
        columns.clone().any(is_namesake)
            && (are_alike || is_titled && (are_loggers || stem.is_empty()))
            || are_loggers && is_titled && heading::mentions_time(heading)
    }
}
