//! A logger stamps an average at the end of its interval, and it stands for the middle.

use super::records::Segment;

/// Gives the segments of one channel that hold averages their lag, half their usual step. One whose
/// export does not say whether it is one is taken to be as in the nearest export that does.
pub(super) fn set_lags(mut segments: Vec<&mut Segment>) {
    let stated = |segment: &Segment| segment.slice.part.columns[segment.column].traits.averaged;
    if !segments.iter().any(|own| stated(own) == Some(true)) {
        return;
    }
    segments.sort_by_key(|own| own.slice.span);
    let nearest = |known: Vec<Option<i64>>| {
        let mut last = known.iter().flatten().next().copied();
        Vec::from_iter(known.iter().map(|own| {
            last = own.or(last);
            last
        }))
    };
    let averaged = nearest(segments.iter().map(|own| stated(own).map(i64::from)).collect());
    let steps = nearest(segments.iter().map(|own| own.slice.part.step()).collect());
    // Where every file is too short to tell, their rows are taken together.
    let mut short = Vec::new();
    for (at, own) in segments.iter().enumerate() {
        let (Some([first, last]), rows) = (own.slice.part.span, own.slice.part.rows as i64) else {
            continue;
        };
        let next =
            segments.get(at + 1).and_then(|next| next.slice.span).map(|[start, _]| start - last);
        short.extend((last - first).checked_div(rows - 1).or(next).filter(|&step| step > 0));
    }
    short.sort_unstable();
    for ((segment, averaged), step) in segments.into_iter().zip(averaged).zip(steps) {
        let step = step.or(short.get(short.len() / 2).copied()).filter(|_| averaged == Some(1));
        segment.lag = step.unwrap_or(0) / 2;
        for end in segment.period.iter_mut().flat_map(|own| [&mut own.from, &mut own.until]) {
            end.0 -= segment.lag;
        }
    }
}

/// Moves the averages of one export from the end of their interval to its middle. `lag` is half the
/// usual one, and another is believed where many rows keep it, as after a change of the program.
pub(super) fn centre(times: &mut [Option<i64>], lag: i64) {
    /// Fewer equal steps than this may all be gaps.
    const STEADY: usize = 12;
    let step = |pair: &[Option<i64>]| Some((pair[1]? - pair[0]?).abs()).filter(|&step| step > 0);
    let steps = Vec::from_iter(times.windows(2).map(step));
    let steady = |run: &[Option<i64>]| run[0].filter(|_| run.len() >= STEADY).map(|step| step / 2);
    let runs = steps.chunk_by(|a, b| a == b);
    let mut own = runs.clone().find_map(steady).unwrap_or(lag);
    let mut lags = vec![own];
    for run in runs {
        own = steady(run).unwrap_or(own);
        lags.resize(lags.len() + run.len(), own);
    }
    for (time, lag) in times.iter_mut().zip(lags) {
        *time = time.map(|time| time - lag);
    }
}
