//! What following the record has found: changes, their rival explanations, and what is left.

use std::ops::Range;

use super::catalogue::Explanation;
use super::departures::Departures;
use super::noise::Noise;
use super::trend::Scatter;
use crate::series::Instant;
use crate::units::DAY;

/// A change has got worse once it has grown by this share of itself, plus a margin.
const WORSE_SHARE: f64 = 0.2;
/// That margin for a diagnosed change, in units of the least size that is reported.
const WORSE_MARGIN: f64 = 0.5;

/// The size of a change through time, in any unit.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Course {
    /// Each size, and the instant from which it holds. Without any, the change never counts as
    /// worse.
    pub sizes: Vec<(Instant, f64)>,
    /// It has got worse once it has grown by [`WORSE_SHARE`] of itself, plus this.
    pub margin: f64,
}

impl Course {
    /// Compares the last size with that on `date`, or with the first if the change came later.
    pub fn is_worse_than_on(&self, date: Instant) -> bool {
        let mut sizes = self.sizes.iter().filter(|size| size.1 > 0.0);
        let then = sizes.clone().rfind(|size| size.0 <= date).or(sizes.next());
        (then.zip(self.sizes.last()))
            .is_some_and(|(then, now)| now.1 > (1.0 + WORSE_SHARE) * then.1 + self.margin)
    }
}

/// The plausible explanations of one change with their probabilities, the likeliest first. What
/// these leave of 1 is the probability of no change at all.
pub(crate) type Rivals<C> = Vec<(Explanation<C>, f64)>;

/// What is reported of a change from one day on.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Stage<E> {
    pub day: usize,
    pub explanation: E,
    /// The weighted median size of the explanations of its sort: damage, or a sensor's fault.
    pub size: f64,
}

/// A change that was found. Days are counted as in the signals.
#[derive(Clone, Debug)]
pub(crate) struct Event<C> {
    /// When it began, as dated on the day that it was found.
    pub since: usize,
    pub gradual: bool,
    /// From the day that it counts as there, until the readings or a repair undid it.
    pub days: Range<usize>,
    pub lasts: bool,
    /// Whether it ended with no repair, and without becoming part of another.
    pub recovered: bool,
    pub course: Vec<Stage<Explanation<C>>>,
    pub rivals: Rivals<C>,
}

impl<C> Event<C> {
    /// The likeliest explanation; or the likeliest damage, if damage remains plausible.
    pub fn reported(&self) -> &Explanation<C> {
        &self.course[self.course.len() - 1].explanation
    }

    fn on(&self, day: usize) -> Option<&Stage<Explanation<C>>> {
        self.course.iter().rfind(|stage| stage.day <= day).filter(|_| self.days.contains(&day))
    }
}

pub(crate) struct Diagnosis<C> {
    pub(super) first_day: Instant,
    pub days: usize,
    /// In the order that they were found.
    pub events: Vec<Event<C>>,
    /// Changes too slight or too recent to report, which still weigh on Pf.
    pub suspected: Rivals<C>,
    /// The day since which something departs that no explanation accounts for.
    pub unexplained: Option<usize>,
    /// Its χ², from each of these days on.
    pub(super) unexplained_course: Vec<(usize, f64)>,
    /// Each signal's mean on the baseline.
    pub usual: Vec<f64>,
    /// The size of a departure of 1, in each signal's unit.
    pub scale: Vec<f64>,
    /// The days that each signal was learnt on.
    pub sound: Vec<Range<usize>>,
    /// (Signal, day, factor) for each response that a new baseline has scaled from that day on.
    pub(super) rescaled: Vec<(usize, usize, f64)>,
    /// The indices of the repairs after which some sensor still shows the damage.
    pub unconfirmed: Vec<usize>,
    pub(super) departures: Departures,
    /// Of each family.
    pub(super) noise: Vec<Noise>,
}

impl<C: Copy> Diagnosis<C> {
    pub fn start_of(&self, day: usize) -> Instant {
        self.first_day.plus(day as f64 * DAY)
    }

    /// The day that holds `instant`, or the nearest one.
    pub fn day(&self, instant: Instant) -> usize {
        ((instant.since(self.first_day) / DAY).max(0.0) as usize).min(self.days - 1)
    }

    pub fn lasting(&self) -> impl Iterator<Item = &Event<C>> {
        self.events.iter().filter(|event| event.lasts)
    }

    /// The causes that were reported for `day`, with hindsight.
    pub fn causes_on(&self, day: usize) -> Vec<C> {
        self.events.iter().filter_map(|event| Some(event.on(day)?.explanation.cause)).collect()
    }

    pub fn causes(&self) -> Vec<C> {
        self.causes_on(self.days - 1)
    }

    /// The mean departure of a signal over some days; NaN if absent.
    pub fn departure(&self, signal: usize, days: Range<usize>) -> f64 {
        self.departures.mean(signal, days).departure
    }

    /// A signal's departure on each day; NaN is absent.
    pub fn daily(&self, signal: usize) -> &[f64] {
        &self.departures.values[signal][..self.days]
    }

    /// How the mean of so many `sensors` of the family of `signal` strays on a sound structure; or,
    /// if that is `apart`, how it strays from the rest of the family.
    pub fn scatter(&self, signal: usize, sensors: usize, apart: bool) -> Scatter {
        let family = self.noise.partition_point(|family| family.signals.end <= signal);
        self.noise[family].scatter(sensors, apart)
    }

    /// The part of a mean departure that the changes found do not explain; NaN if absent.
    pub fn residual(&self, signal: usize, days: Range<usize>) -> f64 {
        self.departures.mean(signal, days).residual
    }

    /// The same, over the last `length` days of the signal, even if it has since fallen silent.
    pub fn last_residual(&self, signal: usize, length: usize) -> f64 {
        self.departures.last_mean(signal, 0..self.days, length).residual
    }

    /// What a response on `day` is multiplied by to compare with the first baseline.
    pub fn rescaling(&self, signal: usize, day: usize) -> f64 {
        self.rescaled
            .iter()
            .filter(|&&(own, from, _)| own == signal && from <= day)
            .map(|&(.., factor)| factor)
            .product()
    }

    /// The total size through time of the changes whose cause `belongs`.
    pub fn course(&self, belongs: impl Fn(C) -> bool) -> Course {
        let turns = |event: &Event<C>| {
            event.course.iter().map(|stage| stage.day).chain([event.days.end]).collect::<Vec<_>>()
        };
        let mut days: Vec<usize> = self.events.iter().flat_map(turns).collect();
        days.retain(|&day| day < self.days);
        days.sort_unstable();
        let size = |day: usize| {
            let stages = self.events.iter().filter_map(|event| event.on(day));
            let own = stages.filter(|stage| belongs(stage.explanation.cause));
            (day, own.map(|stage| stage.size).sum())
        };
        self.dated(days.into_iter().map(size))
    }

    /// Since when something departs that nothing explains, and its size in standard deviations.
    pub fn unexplained_change(&self) -> Option<(Instant, Course)> {
        let sizes = self.unexplained_course.iter().map(|&(day, square)| (day, square.sqrt()));
        Some((self.start_of(self.unexplained?), self.dated(sizes)))
    }

    fn dated(&self, sizes: impl Iterator<Item = (usize, f64)>) -> Course {
        Course {
            sizes: sizes.map(|(day, size)| (self.start_of(day), size)).collect(),
            margin: WORSE_MARGIN,
        }
    }
}
