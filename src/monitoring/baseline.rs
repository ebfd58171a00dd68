//! The baseline examined: a change that came within it, and stayed, is not learnt as usual.
//!
//! Ever longer beginnings of the baseline stand for it in turn, and watch the days that follow. A
//! step that the seasons hide from them is found by its [`contrast`].

use std::ops::Range;

use super::Options;
use super::catalogue::{Catalogue, Model, Subject};
use super::contrast::{self, Step};
use super::follow::{Follower, Watch};
use super::reference::Reference;
use super::signals::{Repair, Signals};

/// The first beginning, in days, and how many times longer each next one is.
const FIRST: usize = 10;
const GROWTH: usize = 3;
/// A signal that a change moves by less than this keeps its whole baseline.
const UNMOVED: f64 = 0.04;

/// The days of `baseline` on which each signal was sound, and the step that ended them, if any.
pub(super) fn examine<M: Model>(
    catalogue: &Catalogue<'_, M>,
    signals: &Signals,
    baseline: Range<usize>,
    repairs: &[Repair],
    options: &Options,
) -> (Vec<Range<usize>>, Option<Step>) {
    let mut sound = vec![baseline.clone(); signals.count()];
    for repair in repairs.iter().filter(|repair| repair.day > baseline.start) {
        repair.sensors.iter().flatten().for_each(|&signal| end_at(&mut sound[signal], repair.day));
    }
    let (mut by_beginnings, step) = rayon::join(
        || watch_beginnings(catalogue, signals, (baseline, sound.clone()), repairs, options),
        || contrast::find(catalogue, signals, &sound, options),
    );
    if let Some(step) = step {
        cut(&mut by_beginnings, &catalogue.effect(&[step.explanation]), step.day);
    }
    (by_beginnings, step)
}

fn end_at(days: &mut Range<usize>, day: usize) {
    days.end = day.clamp(days.start, days.end);
}

/// Ends the `sound` days of the signals that a change of that `effect` moves.
fn cut(sound: &mut [Range<usize>], effect: &[f64], day: usize) {
    let moved = sound.iter_mut().zip(effect).filter(|own| own.1.abs() > UNMOVED);
    moved.for_each(|own| end_at(own.0, day));
}

fn watch_beginnings<M: Model>(
    catalogue: &Catalogue<'_, M>,
    signals: &Signals,
    (baseline, mut sound): (Range<usize>, Vec<Range<usize>>),
    repairs: &[Repair],
    options: &Options,
) -> Vec<Range<usize>> {
    let lengths = std::iter::successors(Some(FIRST), |length| Some(length * GROWTH));
    for length in lengths.take_while(|&length| length < baseline.len()) {
        let mut beginning = sound.clone();
        beginning.iter_mut().for_each(|days| end_at(days, baseline.start + length));
        let reference = Reference::new(signals, &beginning, baseline.end);
        let mut follower = Follower::new(catalogue, signals, reference, repairs, options);
        // A little past the next beginning, so that a change at its very end has time to show.
        let reach = baseline.start + GROWTH * length + length.min(options.longest() / 2);
        follower.advance(baseline.start + length, Watch::Nothing);
        follower.advance(reach.min(baseline.end), Watch::Beyond(options.within_baseline));
        if follower.lasting().next().is_some() {
            follower.advance(baseline.end, Watch::Recoveries);
        }
        for (since, index) in follower.lasting() {
            let explanation = &catalogue.explanations[index];
            if explanation.subject != Subject::Service && explanation.size >= 1.0 {
                cut(&mut sound, &catalogue.effect(&[index]), since);
            }
        }
    }
    sound
}
