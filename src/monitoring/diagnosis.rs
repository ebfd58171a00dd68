//! What following the record has found: changes, their rival explanations, and what is left.

use std::ops::Range;

use super::catalogue::Explanation;
use super::departures::Departures;
use crate::assessment::{Course, Finding, Severity};
use crate::series::Instant;
use crate::text::text;
use crate::units::DAY;

/// A change has got worse once it has grown by this share of itself and of the least size reported.
const WORSE: [f64; 2] = [0.2, 0.5];

/// The plausible explanations of one change, heaviest first. What their weights leave of 1 is the
/// weight of no change at all.
pub(crate) type Rivals<C> = Vec<(Explanation<C>, f64)>;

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
    /// From each of these days on: the explanation that was reported, and the median size of its like.
    pub course: Vec<(usize, Explanation<C>, f64)>,
    pub rivals: Rivals<C>,
}

impl<C> Event<C> {
    /// The heaviest explanation; or the heaviest damage, if damage remains plausible.
    pub fn reported(&self) -> &Explanation<C> {
        &self.course[self.course.len() - 1].1
    }

    fn on(&self, day: usize) -> Option<&(usize, Explanation<C>, f64)> {
        self.course.iter().rfind(|stage| stage.0 <= day).filter(|_| self.days.contains(&day))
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
    /// For each signal: its mean on the baseline, and the size of a departure of 1.
    pub usual: Vec<f64>,
    pub scale: Vec<f64>,
    /// The days that each signal was learnt on.
    pub sound: Vec<Range<usize>>,
    /// (Signal, day, factor) for each response that a new baseline has scaled from that day on.
    pub(super) rescaled: Vec<(usize, usize, f64)>,
    /// The indices of the repairs after which some sensor still shows the damage.
    pub unconfirmed: Vec<usize>,
    pub(super) departures: Departures,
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
        self.events.iter().filter_map(|event| Some(event.on(day)?.1.cause)).collect()
    }

    pub fn causes(&self) -> Vec<C> {
        self.causes_on(self.days - 1)
    }

    /// The mean departure of a signal over some days; NaN if absent.
    pub fn departure(&self, signal: usize, days: Range<usize>) -> f64 {
        self.departures.mean(signal, days).departure
    }

    /// The mean departure of a signal over some days that the changes found leave; NaN if absent.
    pub fn residual(&self, signal: usize, days: Range<usize>) -> f64 {
        self.departures.mean(signal, days).residual
    }

    /// The same, over the last `length` days that the signal lived to see.
    pub fn last_residual(&self, signal: usize, length: usize) -> f64 {
        self.departures.last_mean(signal, 0..self.days, length).residual
    }

    /// What a response on `day` is multiplied by to compare with the first baseline.
    pub fn rescaling(&self, signal: usize, day: usize) -> f64 {
        self.rescaled
            .iter()
            .filter(|own| own.0 == signal && own.1 <= day)
            .map(|own| own.2)
            .product()
    }

    /// The total size through time of the changes whose cause `belongs`.
    pub fn course(&self, belongs: impl Fn(C) -> bool) -> Course {
        let turns = |event: &Event<C>| {
            event.course.iter().map(|stage| stage.0).chain([event.days.end]).collect::<Vec<_>>()
        };
        let mut days: Vec<usize> = self.events.iter().flat_map(turns).collect();
        days.retain(|&day| day < self.days);
        days.sort_unstable();
        let size = |day: usize| {
            let stages = self.events.iter().filter_map(|event| event.on(day));
            (day, stages.filter(|stage| belongs(stage.1.cause)).map(|stage| stage.2).sum())
        };
        self.dated(days.into_iter().map(size))
    }

    /// The alert on what nothing explains. Its size is in standard deviations.
    pub fn unexplained_finding(&self) -> Option<Finding> {
        let since = self.start_of(self.unexplained?);
        let date = since.date();
        let message = text!(
            "Since about {date} the readings depart from the baseline in a way that no one damage or sensor's fault explains, so Pf may be too low. Have an engineer look at the records, the logger and the structure.",
            "Depuis le {date} environ, les mesures s'écartent de l'état initial d'une façon qu'aucun désordre ni défaut de capteur n'explique à lui seul : Pf est peut-être sous-estimée. Faire examiner les mesures, la centrale et l'ouvrage par un ingénieur."
        );
        let course =
            self.dated(self.unexplained_course.iter().map(|&(day, square)| (day, square.sqrt())));
        Some(
            Finding::new("unexplained_change", Severity::Alert, message)
                .since(since)
                .course(course),
        )
    }

    fn dated(&self, sizes: impl Iterator<Item = (usize, f64)>) -> Course {
        let [share, margin] = WORSE;
        Course {
            sizes: sizes.map(|(day, size)| (self.start_of(day), size)).collect(),
            share,
            margin,
        }
    }
}
