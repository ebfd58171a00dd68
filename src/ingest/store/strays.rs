//! Which runs of rows are misdated.
//!
//! A jump in the times is a gap in the record or a wrong date. It is a wrong date if the rows could
//! not have been read yet, if they break the order of their file, or if they stand alone beyond an
//! end of the record with nothing to vouch for them. docs/store.md gives the rules to the user.

use std::collections::{BTreeMap, HashSet};
use std::ops::RangeInclusive;

use super::download::{Download, DownloadId, overlap};
use super::runs::{Run, lapse, leaps_ahead, present, reach};
use crate::ingest::clock::{DAY, HOUR};
use crate::series::Instant;

const YEAR: i64 = 365 * DAY;
/// A run is short if it has no more rows than this, or lasts no longer.
const SHORT_ROWS: usize = 10;
const SHORT_TIME: i64 = 3 * DAY;
/// The longest usual step of a logger; and of readings by hand, past which they are extremes.
const LOGGER_STEP: i64 = 36 * HOUR;
const MANUAL_STEP: i64 = 45 * DAY;
/// A shorter gap between rows in the right order is never doubted.
const LONG_GAP: i64 = 7 * DAY;
/// The gaps that a wrong month makes, and the least that a wrong year does.
const WRONG_MONTH: RangeInclusive<i64> = 25 * DAY..=45 * DAY;
const WRONG_YEAR: i64 = 360 * DAY;
/// A reading by hand is doubted only this far from the others, and further than their own length.
const MANUAL_GAP: i64 = 5 * YEAR;
/// Three short periods within this time of one another are a sparse record.
const COMPANY: i64 = 2 * YEAR;
/// The days that clocks start again from: 1 January of 1900, 1970, 1980, 1990 and 2000.
const RESET_DAYS: [i64; 5] = [-25_567, 0, 3652, 7305, 10_957];

/// A download, and the first row of one of its runs.
pub(super) type RunId = (DownloadId, usize);

/// The runs that are left out.
pub(super) struct Strays {
    pub all: HashSet<RunId>,
    /// Those that came after the last row in use, once they are enough to hide what happened since.
    pub newest: HashSet<RunId>,
}

/// The downloads of one file that count, oldest first.
pub(super) struct File<'a> {
    pub source: usize,
    pub downloads: Vec<&'a Download>,
}

/// A run under examination.
#[derive(Clone, Copy)]
struct Seen<'a> {
    run: &'a Run,
    download: &'a Download,
    file: usize,
}

impl Seen<'_> {
    fn id(&self) -> RunId {
        (self.download.id, self.run.rows.start)
    }

    fn is_short(&self) -> bool {
        is_short(self.run.rows.len(), self.run.span)
    }
}

fn is_short(rows: usize, [first, last]: [i64; 2]) -> bool {
    rows <= SHORT_ROWS || last - first <= SHORT_TIME
}

/// A time over which a series has no jump, whatever the downloads that its rows come from.
struct Period<'a> {
    span: [i64; 2],
    runs: Vec<Seen<'a>>,
    /// Counts once the rows that several downloads repeat, as nearly as can be told.
    rows: usize,
}

impl Period<'_> {
    fn is_short(&self) -> bool {
        is_short(self.rows, self.span)
    }
}

/// The runs of one series of one source, in the order that they were taken in.
#[derive(Clone)]
struct Series<'a> {
    runs: Vec<Seen<'a>>,
    step: i64,
}

pub(super) fn find(files: &[File<'_>], now: Instant) -> Strays {
    let mut all: BTreeMap<_, Vec<Seen<'_>>> = BTreeMap::new();
    for (file, File { source, downloads }) in files.iter().enumerate() {
        for &download in downloads {
            for run in &download.runs {
                let seen = Seen { run, download, file };
                all.entry((source, &run.series)).or_default().push(seen);
            }
        }
    }
    let whole: Vec<_> = all.into_values().map(Series::new).collect();
    let (mut all, mut strays) = (whole.clone(), HashSet::new());
    for series in &mut all {
        series.remove(series.unborn(now), &mut strays);
        series.remove(series.reset(), &mut strays);
        series.remove(series.years_back(), &mut strays);
        series.remove(series.misplaced(), &mut strays);
        series.remove(series.retracted(), &mut strays);
    }
    let periods = all.iter().flat_map(Series::periods);
    let witnesses: Vec<_> = periods.filter(|own| !own.is_short()).map(|own| own.span).collect();
    strays.extend(all.iter().flat_map(|series| series.isolated(&witnesses)));
    let newest = whole.iter().flat_map(|series| series.newest(&strays)).collect();
    Strays { all: strays, newest }
}

impl<'a> Series<'a> {
    fn new(mut runs: Vec<Seen<'a>>) -> Self {
        runs.sort_by_key(Seen::id);
        let longest = runs.iter().map(|seen| seen.run).max_by_key(|run| run.rows.len());
        let step = longest.map_or(0, |run| match run.course.step {
            0 => (run.span[1] - run.span[0]) / (run.rows.len() as i64 - 1).max(1),
            step => step,
        });
        Self { runs, step }
    }

    fn remove(&mut self, found: Vec<RunId>, strays: &mut HashSet<RunId>) {
        strays.extend(found);
        self.runs.retain(|seen| !strays.contains(&seen.id()));
    }

    fn is_logged(&self) -> bool {
        (1..=LOGGER_STEP).contains(&self.step)
    }

    /// Whether a jump is that of a wrong year.
    fn is_whole_years(&self, jump: i64) -> bool {
        let years = (jump + YEAR / 2) / YEAR;
        years >= 1 && (jump - years * YEAR).abs() <= reach(self.step)
    }

    /// In order of time.
    fn periods(&self) -> Vec<Period<'a>> {
        let mut runs = self.runs.clone();
        runs.sort_by_key(|seen| seen.run.span);
        let mut periods: Vec<Period<'a>> = Vec::new();
        for seen in runs {
            let (span, rows) = (seen.run.span, seen.run.rows.len());
            match periods.last_mut().filter(|last| span[0] - last.span[1] <= reach(self.step)) {
                Some(last) => {
                    last.rows = match span[0] > last.span[1] {
                        true => last.rows + rows,
                        false => last.rows.max(rows),
                    };
                    last.span[1] = last.span[1].max(span[1]);
                    let steps = (last.span[1] - last.span[0]) / self.step.max(1);
                    last.rows = last.rows.max(last.runs.len().min(steps as usize));
                    last.runs.push(seen);
                }
                None => periods.push(Period { span, runs: vec![seen], rows }),
            }
        }
        periods
    }

    /// Runs that jump from the past to a time that had not come when they were taken in. A record
    /// that goes on into the future without a jump is a prediction, and stays.
    fn unborn(&self, now: Instant) -> Vec<RunId> {
        let mut found = Vec::new();
        let mut reached: Option<i64> = None;
        for download in self.runs.chunk_by(|a, b| a.download.id == b.download.id) {
            let present = present(download[0].download.taken.unwrap_or(now));
            let mut runs = download.to_vec();
            runs.sort_by_key(|seen| seen.run.span);
            for seen in runs {
                let [first, last] = seen.run.span;
                if reached.is_some_and(|from| leaps_ahead([from, first], self.step, present)) {
                    found.push(seen.id());
                } else {
                    reached = reached.max(Some(last));
                }
            }
        }
        found
    }

    /// Periods, however long, that start where a reset clock does, in a file that was years further on.
    fn reset(&self) -> Vec<RunId> {
        let is_reset = |period: &&Period<'_>| {
            let start = period.runs[0];
            let was_later = |seen: &Seen<'_>| {
                let earlier = seen.file == start.file && seen.id() < start.id();
                earlier && seen.run.span[0] - period.span[1] > YEAR
            };
            RESET_DAYS.contains(&start.run.course.ends[0].div_euclid(DAY))
                && self.runs.iter().any(was_later)
        };
        let periods = if self.is_logged() { self.periods() } else { Vec::new() };
        periods.iter().filter(is_reset).flat_map(|period| &period.runs).map(Seen::id).collect()
    }

    /// Runs, however long, that carry on their file under an earlier year, of which there are
    /// other rows.
    fn years_back(&self) -> Vec<RunId> {
        let is_back = |pair: &&[Seen<'_>]| {
            let (before, own) = (&pair[0], &pair[1]);
            let [from, to] = [before.run.course.ends[1], own.run.course.ends[0]];
            // A ring memory wraps round to just before its newest rows, and a record that is
            // collected twice comes back to its end.
            let ([start, end], last) = (before.run.span, own.run.span[1]);
            let repeats = (start - last).abs().min(end - last) <= reach(self.step);
            before.download.id == own.download.id
                && end - own.run.span[0] >= WRONG_YEAR
                && self.is_whole_years(from - to)
                && !repeats
                && self.has_other_rows_over(own)
        };
        let pairs = self.runs.windows(2).filter(|_| self.is_logged());
        pairs.filter(is_back).map(|pair| pair[1].id()).collect()
    }

    /// Whether the other runs cover the whole time of this one without a jump.
    fn has_other_rows_over(&self, own: &Seen<'_>) -> bool {
        let runs = self.runs.iter().filter(|other| other.id() != own.id()).copied().collect();
        let [first, last] = own.run.span;
        let holds = |period: &Period<'_>| period.span[0] <= first && last <= period.span[1];
        Self { runs, step: self.step }.periods().iter().any(holds)
    }

    /// Short runs that do not belong where their file has them.
    fn misplaced(&self) -> Vec<RunId> {
        let (mut found, periods, reach) = (Vec::new(), self.periods(), reach(self.step));
        let period_of = |seen: &Seen<'_>| {
            &periods[periods.partition_point(|period| period.span[1] < seen.run.span[0])]
        };
        let mut previous: Option<i64> = None;
        for runs in self.runs.chunk_by(|a, b| a.download.id == b.download.id) {
            // The run to trust: in a small download, the misdated rows may be the more numerous.
            let trust = |&at: &usize| {
                let seen = &runs[at];
                let goes_on =
                    previous.is_some_and(|end| overlap([end, end + reach], seen.run.span));
                (!seen.is_short(), goes_on, !period_of(seen).is_short(), seen.run.rows.len())
            };
            let Some(at) = (0..runs.len()).max_by_key(trust) else { continue };
            let anchor = &runs[at];
            previous = Some(anchor.run.span[1]);
            let by_hand = anchor.run.course.step > LOGGER_STEP;
            if !self.is_logged() || by_hand || period_of(anchor).is_short() {
                continue;
            }
            let [first, last] = anchor.run.course.ends;
            let onward = if last < first { -1 } else { 1 };
            let after: Vec<_> = runs[at + 1..].iter().collect();
            let before: Vec<_> = runs[..at].iter().rev().collect();
            for (side, sign) in [(after, onward), (before, -onward)] {
                let recorded = |seen: &Seen<'_>| period_of(seen).span;
                found.extend(self.out_of_line(anchor, &side, sign, recorded));
            }
        }
        found
    }

    /// Walks away from a trusted run through the others of its file. Times are multiplied by
    /// `sign`, so that they should rise on the way.
    fn out_of_line(
        &self,
        anchor: &Seen<'a>,
        side: &[&Seen<'a>],
        sign: i64,
        recorded: impl Fn(&Seen<'_>) -> [i64; 2],
    ) -> Vec<RunId> {
        let along = |[a, b]: [i64; 2]| if sign > 0 { [a, b] } else { [-b, -a] };
        let (mut found, mut last, reach) = (Vec::new(), anchor, reach(self.step));
        for (at, &seen) in side.iter().enumerate() {
            let ([start, _], [_, end]) = (along(seen.run.span), along(last.run.span));
            let resumes = |other: &Seen<'_>| (along(other.run.span)[0] - end).abs() <= reach;
            let comes_back = side[at + 1..].iter().any(|other| {
                resumes(other)
                    || !other.is_short() && (end..start).contains(&along(other.run.span)[0])
            });
            // Other downloads show that the logger was running when this one has it silent.
            let no_gap = start - end >= LONG_GAP && along(recorded(last))[1] - end > reach;
            // A ring memory that has just wrapped round starts with its newest rows.
            let follows = seen.run.span[0] - anchor.run.span[1];
            let wrapped = seen.run.rows.len() > 1 && (1..=self.step).contains(&follows);
            if seen.is_short() && !resumes(seen) && (start < end || comes_back || no_gap) {
                found.extend((!wrapped).then(|| seen.id()));
            } else {
                last = seen;
            }
        }
        found
    }

    /// Runs that nothing led up to, and that the next download of their file stops well before.
    /// They stay out when the true record comes to their date.
    fn retracted(&self) -> Vec<RunId> {
        let (mut found, mut next_ends) = (Vec::new(), BTreeMap::new());
        for runs in self.runs.chunk_by(|a, b| a.download.id == b.download.id).rev() {
            let end = runs.iter().map(|seen| seen.run.span[1]).max();
            let Some(next_end) = next_ends.insert(runs[0].file, end).flatten() else { continue };
            let is_retracted = |seen: &&Seen<'_>| {
                let start = seen.run.span[0];
                let leads_up = |other: &Seen<'_>| {
                    other.id() < seen.id()
                        && overlap(other.run.span, [start - reach(self.step), start - 1])
                };
                let stops_before = start - next_end > reach(self.step).min(LONG_GAP);
                // Longer runs go only if their year was corrected: the file keeps the rows before
                // them, and carries on from those.
                let carries_on = |before: &Seen<'_>| {
                    let end = before.run.span[1];
                    before.id() < seen.id() && end < next_end && self.is_whole_years(start - end)
                };
                let is_corrected = !seen.download.loans.is_empty() && runs.iter().any(carries_on);
                (seen.is_short() || is_corrected)
                    && stops_before
                    && !self.was_current(seen.run.span[1], &[**seen])
                    && !self.runs.iter().any(leads_up)
            };
            found.extend(runs.iter().filter(is_retracted).map(Seen::id));
        }
        if self.is_logged() { found } else { Vec::new() }
    }

    /// Short periods beyond an end of the record. `witnesses` are the long periods of every series.
    fn isolated(&self, witnesses: &[[i64; 2]]) -> Vec<RunId> {
        let (short, long): (Vec<_>, Vec<_>) =
            self.periods().into_iter().partition(Period::is_short);
        let (Some(first), Some(last)) = (long.first(), long.last()) else { return Vec::new() };
        let [start, end] = [first.span[0], last.span[1]];
        let is_stray = |period: &&Period<'_>| {
            let ([from, until], early) = (period.span, period.span[1] < start);
            let gap = if early { start - until } else { from - end };
            let near = match early {
                true => [from - COMPANY, start.min(until + COMPANY)],
                false => [end.max(from - COMPANY), until + COMPANY],
            };
            let has_company = short.iter().filter(|own| overlap(own.span, near)).count() >= 3;
            if gap < LONG_GAP || has_company || !early && self.was_current(until, &period.runs) {
                return false;
            }
            if !self.is_logged() {
                return self.step <= MANUAL_STEP && gap > MANUAL_GAP.max(end - start);
            }
            let around = if early { [from, until + gap / 2] } else { [from - gap / 2, until] };
            let signs = [
                early || WRONG_MONTH.contains(&gap) || gap >= WRONG_YEAR,
                period.rows == 1 && self.step < DAY,
                !witnesses.iter().any(|&witness| overlap(witness, around)),
            ];
            signs.iter().filter(|&&sign| sign).count() >= 2 || early && gap >= WRONG_YEAR
        };
        short.iter().filter(is_stray).flat_map(|period| &period.runs).map(Seen::id).collect()
    }

    /// Whether the computer's clock bore out a row dated `end` when one of `runs` was taken in.
    fn was_current(&self, end: i64, runs: &[Seen<'_>]) -> bool {
        let is_near = |taken: Instant| (taken.0 - end).abs() <= lapse(self.step);
        runs.iter().any(|seen| seen.download.taken.is_some_and(is_near))
    }

    /// The `strays` that follow the last row in use, in its file or in later downloads, if the
    /// series has missed several rows by them.
    fn newest(&self, strays: &HashSet<RunId>) -> Vec<RunId> {
        let (mut runs, used): (Vec<Seen<'_>>, Vec<_>) =
            self.runs.iter().partition(|seen| strays.contains(&seen.id()));
        let Some(last) = used.iter().max_by_key(|seen| (seen.run.span[1], seen.id())) else {
            return Vec::new();
        };
        let rises = last.run.course.ends[0] <= last.run.course.ends[1];
        runs.retain(|seen| match seen.download.id {
            id if id == last.download.id => (seen.id() > last.id()) == rises,
            id => id > last.download.id && used.iter().all(|other| other.download.id != id),
        });
        let after = Self { runs, step: self.step };
        let rows: usize = after.periods().iter().map(|period| period.rows).sum();
        let latest = &after.runs[after.runs.len().saturating_sub(1)..];
        let hides = self.step.saturating_mul(rows as i64) > lapse(self.step)
            && !self.was_current(last.run.span[1], latest);
        after.runs.iter().filter(|_| hides).map(Seen::id).collect()
    }
}
