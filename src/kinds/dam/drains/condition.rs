//! The drains followed through [`crate::monitoring`]: the piezometer's response to the reservoir,
//! and the efficiency that its level shows.
//!
//! A piezometer that stops responding reads as drains that work better, so the response is followed
//! first, and the level is believed only while there is one.

use std::ops::Range;

use super::{NOTABLE_LOSS, Relief};
use crate::assessment::Finding;
use crate::kinds::dam::curve::{Curve, Sample};
use crate::monitoring;
use crate::monitoring::trend::Scatter;
use crate::monitoring::{
    Course, Diagnosis, Explanation, Family, Floors, Form, Model, Repair, SIDE, Signal, Signals,
    Subject,
};
use crate::numeric::statistics::{mean, median};
use crate::series::Instant;
use crate::units::DAY;

/// The least noise that is assumed of the daily efficiency.
const EFFICIENCY_FLOORS: Floors = Floors {
    shared: 0.0,
    shape: 0.0,
    own: 0.01,
    unseen_seasons: 0.02,
    unseen_local: 0.0,
    creep: 0.0,
    drift: 0.0,
    misfit: 0.05,
};

/// The thresholds by which the drains and their piezometer are followed. Durations are in days.
struct Options {
    /// The least noise that is assumed of the efficiency.
    efficiency_floors: Floors,
    /// The same, of the piezometer's response.
    response_floors: Floors,
    /// Drains that clog, as a loss of efficiency.
    clogging: ShiftRange,
    /// A head that falls, as a negative loss.
    easing: ShiftRange,
    /// A piezometer that responds less, as a share of its response.
    weaker_response: ShiftRange,
    /// One that responds more.
    stronger_response: ShiftRange,
    /// Days of readings that a baseline needs. It is lengthened to hold them.
    least_baseline: usize,
    /// The response is the ratio of two changes of head, each taken over this long.
    response_lag: usize,
    /// It is smoothed by its median over this long, which a step of the efficiency does not move.
    smoothing: usize,
    /// A piezometer responds while it keeps this share of its response on the baseline.
    least_response: f64,
    /// Daily responses that a median needs.
    fewest_responses: usize,
    /// An expected change under this share of what perfect drains take away gives no response.
    least_change: f64,
    /// Levels lower than the baseline's by this share of their range are not compared with it.
    below_baseline: f64,
    /// The reservoir surges if it rises by this share of its earlier range in a fortnight.
    surge: f64,
    /// The current loss and the worst loss are means over this long.
    loss_window: usize,
    /// A recovery of efficiency up to this may be noise: the current loss is then used, not the
    /// worst.
    noise_margin: f64,
    /// A clogging lasts while its loss is at least this share of [`NOTABLE_LOSS`].
    lasting_share: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            efficiency_floors: EFFICIENCY_FLOORS,
            response_floors: Floors { own: 0.05, unseen_seasons: 0.1, ..EFFICIENCY_FLOORS },
            clogging: ShiftRange { prior: 0.05, smallest: 0.01, largest: 3.0 },
            easing: ShiftRange { prior: 0.01, smallest: -0.01, largest: -3.0 },
            weaker_response: ShiftRange { prior: 0.05, smallest: -0.1, largest: -1.5 },
            stronger_response: ShiftRange { prior: 0.05, smallest: 0.1, largest: 20.0 },
            least_baseline: 8,
            response_lag: 28,
            smoothing: 120,
            least_response: 0.6,
            fewest_responses: 3,
            least_change: 0.005,
            below_baseline: 0.2,
            surge: 0.5,
            loss_window: 56,
            noise_margin: 0.03,
            lasting_share: 0.5,
        }
    }
}

/// The sizes that one kind of change may have, and its probability before any reading.
#[derive(Clone, Copy)]
struct ShiftRange {
    prior: f64,
    smallest: f64,
    largest: f64,
}

impl ShiftRange {
    /// Sizes that are tried, evenly spaced in logarithm.
    const STEPS: u8 = 200;

    /// `notable` is the least change that is reported.
    fn explanations(
        self,
        subject: Subject,
        notable: f64,
    ) -> impl Iterator<Item = Explanation<f64>> {
        let (Self { prior, smallest, largest }, steps) = (self, f64::from(Self::STEPS));
        (0..=Self::STEPS).map(move |step| {
            let cause = smallest * (largest / smallest).powf(f64::from(step) / steps);
            Explanation { cause, subject, prior: prior / steps, size: cause.abs() / notable }
        })
    }
}

/// A change of the one signal, with the explanations offered for it.
struct Shifts(Vec<Explanation<f64>>);

impl Shifts {
    /// Of the loss of efficiency.
    fn of_efficiency(options: &Options) -> Self {
        let clogging = options.clogging.explanations(Subject::Structure, NOTABLE_LOSS);
        let easing = options.easing.explanations(Subject::Sensor(0), NOTABLE_LOSS);
        Self(clogging.chain(easing).collect())
    }

    /// Of the piezometer's response to the reservoir.
    fn of_response(options: &Options) -> Self {
        let weaker =
            options.weaker_response.explanations(Subject::Sensor(0), 1.0 - options.least_response);
        let stronger = options.stronger_response.explanations(Subject::Service, 1.0);
        Self(weaker.chain(stronger).collect())
    }
}

impl Model for Shifts {
    type Cause = f64;

    fn explanations(&self) -> Vec<Explanation<f64>> {
        self.0.clone()
    }

    fn predict(&self, causes: &[f64]) -> Vec<f64> {
        vec![causes.iter().sum()]
    }

    /// A new piezometer undoes a fall of the head or of the response, but not a clogging.
    fn mends(&self, _: usize, cause: f64) -> bool {
        cause < 0.0
    }
}

/// One day's readings. NaN is absent.
#[derive(Clone, Copy)]
struct Day {
    level: f64,
    /// The head that perfect drains would take away.
    possible: f64,
    /// The share of it that was taken away.
    efficiency: f64,
    /// The head without any drains.
    undrained: f64,
}

/// Drains that work less well than on the baseline.
pub(crate) struct Clogging {
    pub since: Instant,
    pub course: Course,
    /// Whether the head has come back down, but the piezometer has yet to show that it responds.
    pub unconfirmed: bool,
    /// Whether it shows only in a piezometer that seems to have lost its response.
    pub suspected: bool,
}

/// How the drains and their piezometer stand at the end of the record.
pub(crate) struct Condition {
    /// The efficiency on the baseline.
    pub baseline: Curve,
    /// The efficiency that enters Pf.
    pub assessed: Curve,
    pub baseline_end: Instant,
    pub clogging: Option<Clogging>,
    /// Since when the head is lower than on the baseline.
    pub eased: Option<Instant>,
    /// Since when the piezometer does not respond to the reservoir.
    pub unresponsive: Option<Instant>,
    pub unexplained: Option<Finding>,
    /// The loss of efficiency on each day from `first_day`, and how it strays by itself.
    pub losses: (Vec<f64>, Scatter),
    pub first_day: Instant,
}

impl Condition {
    /// `baseline` is in seconds, and `replaced` holds the dates of new piezometers. None without a
    /// reading.
    pub(super) fn new(reliefs: &[Relief], baseline: f64, replaced: &[Instant]) -> Option<Self> {
        let options = &Options::default();
        let first_day = reliefs.first()?.time.start_of_day();
        let day_of = |time: Instant| (time.since(first_day) / DAY).max(0.0) as usize;
        let days = daily(reliefs, day_of);
        let known = || (0..days.len()).filter(|&day| !days[day].level.is_nan());
        let least = known().nth(options.least_baseline - 1).map_or(days.len(), |day| day + 1);
        let end = ((baseline / DAY) as usize).max(least).min(days.len());
        let repairs: Vec<_> = replaced
            .iter()
            .map(|&date| Repair { day: day_of(date), sensors: vec![vec![0]] })
            .collect();
        let first_replacement = repairs
            .iter()
            .map(|repair| repair.day)
            .filter(|&day| day >= least)
            .min()
            .unwrap_or(days.len());
        let signals_of = |form: Form, floors: Floors, values: Vec<f64>| {
            let (signals, seasonal) = (vec![Signal { position: 0.0, values }], form != Form::Ratio);
            let families = vec![Family { form, floors, seasonal, covariates: vec![], signals }];
            Signals { first_day, days: days.len(), families }
        };
        let (diagnosis_options, shifts) =
            (monitoring::Options::default(), Shifts::of_efficiency(options));
        // A curve fitted across a clogging would put it down to the reservoir's level.
        let losses = signals_of(
            Form::Difference,
            options.efficiency_floors,
            days.iter().map(|day| -day.efficiency).collect(),
        );
        let end = monitoring::sudden_damage(
            &shifts,
            &losses,
            0..end.min(first_replacement),
            &diagnosis_options,
        )
        .filter(|&day| day >= least && !is_surge(&days, day, options))
        .unwrap_or(end);
        let follow = |model: &Shifts, form: Form, floors: Floors, values: Vec<f64>| {
            monitoring::diagnose(
                model,
                &signals_of(form, floors, values),
                0..end,
                &repairs,
                &diagnosis_options,
            )
        };
        let fit = |until: usize, loss: &dyn Fn(usize) -> f64| {
            let readings = (0..until.min(first_replacement)).map(|day| Sample {
                day: day as f64,
                level: days[day].level,
                efficiency: days[day].efficiency + loss(day),
            });
            Curve::fit(&Vec::from_iter(readings.filter(|reading| !reading.efficiency.is_nan())))
        };
        let usual = fit(end, &|_| 0.0)?;

        let responses = responses(&days, &usual, end, options);
        let response = follow(
            &Shifts::of_response(options),
            Form::Ratio,
            options.response_floors,
            smoothed(&responses, options),
        );
        let unresponsive = unresponsive_spells(&response, options);

        let lowest = usual.levels[0] - options.below_baseline * (usual.levels[1] - usual.levels[0]);
        let is_trusted = |day: usize| unresponsive.iter().all(|lost| !lost.contains(&day));
        // Drains that clog as the reservoir falls look like a lost response, so up to `until` a
        // head that is too high counts without one.
        let follow_level = |until: usize| {
            let loss = |day: usize| {
                let Day { level, efficiency, .. } = days[day];
                let loss = usual.at(level) - efficiency;
                let counts = is_trusted(day) || loss > 0.0 && day < until;
                if level >= lowest && counts { loss } else { f64::NAN }
            };
            follow(
                &shifts,
                Form::Difference,
                options.efficiency_floors,
                (0..days.len()).map(loss).collect(),
            )
        };
        let still_lost = unresponsive.iter().find(|lost| lost.end == days.len());
        let level = follow_level(still_lost.map_or(days.len(), |lost| lost.start));

        // The whole record gives the curve its shape, as it covers more levels than the baseline.
        // The baseline sets its height.
        let found =
            |day: usize| if is_trusted(day) { level.causes_on(day).iter().sum() } else { f64::NAN };
        let (shape, top) = (fit(days.len(), &found).unwrap_or(usual), usual.levels[1]);
        let shape = shape.lowered(shape.at(top) - usual.at(top) + level.usual[0]);
        let responds = |from: usize| {
            let since: Vec<f64> = responses
                .iter()
                .skip(from + options.response_lag)
                .copied()
                .filter(|x| !x.is_nan())
                .collect();
            response.sound[0].is_empty()
                || since.len() >= options.fewest_responses
                    && median(since) >= options.least_response * response.usual[0]
        };
        let (loss, clogging) = loss_of(&level, responds, options);
        let clogging = clogging.or_else(|| {
            let suspected =
                loss_of(&still_lost.map(|_| follow_level(days.len()))?, responds, options).1?;
            Some(Clogging { suspected: true, ..suspected })
        });
        let eased = level
            .lasting()
            .filter(|event| event.reported().cause < 0.0)
            .map(|event| event.since)
            .min();
        Some(Self {
            baseline: shape,
            baseline_end: level.start_of(end),
            assessed: shape.lowered(loss),
            eased: eased
                .filter(|_| level.causes().iter().sum::<f64>() < 0.0)
                .map(|day| level.start_of(day)),
            unresponsive: still_lost.map(|lost| level.start_of(lost.start)),
            unexplained: level.unexplained_change().map(Finding::unexplained),
            losses: (level.daily(0).to_vec(), level.scatter(0, 1, false)),
            first_day,
            clogging,
        })
    }
}

fn daily(reliefs: &[Relief], day_of: impl Fn(Instant) -> usize) -> Vec<Day> {
    let mut days = Vec::new();
    for own in reliefs.chunk_by(|a, b| day_of(a.time) == day_of(b.time)) {
        days.resize(
            day_of(own[0].time),
            Day { level: f64::NAN, possible: f64::NAN, efficiency: f64::NAN, undrained: f64::NAN },
        );
        let of = |field: fn(&Relief) -> f64| mean(own.iter().map(field));
        let possible = of(|relief| relief.possible);
        days.push(Day {
            level: of(|relief| relief.level),
            possible,
            efficiency: of(|relief| relief.seen) / possible,
            undrained: of(|relief| relief.undrained),
        });
    }
    days
}

/// Whether the reservoir rose so far around `day` that its level may have opened a joint.
fn is_surge(days: &[Day], day: usize, options: &Options) -> bool {
    let range = |days: &[Day]| {
        let levels = || days.iter().map(|day| day.level);
        levels().fold(f64::NAN, f64::max) - levels().fold(f64::NAN, f64::min)
    };
    let middle = |days: &[Day]| mean(days.iter().map(|day| day.level));
    let [first, last] = [day.saturating_sub(SIDE), days.len().min(day + SIDE)];
    middle(&days[day..last]) - middle(&days[first..day]) > options.surge * range(&days[..day])
}

/// The piezometer's change divided by the change that the curve predicts, on the days when the
/// reservoir has moved more than it usually does in the `baseline`'s days.
fn responses(days: &[Day], curve: &Curve, baseline: usize, options: &Options) -> Vec<f64> {
    let heads = |day: &Day| {
        [day.efficiency, curve.at(day.level)]
            .map(|efficiency| day.undrained - efficiency * day.possible)
    };
    let change = |day: usize| {
        let earlier = days[..(day + 1).saturating_sub(options.response_lag)]
            .iter()
            .rev()
            .take(options.smoothing)
            .find(|own| !own.level.is_nan());
        let ([seen, expected], before) = (heads(&days[day]), earlier.map_or([f64::NAN; 2], heads));
        (seen - before[0], expected - before[1])
    };
    let changes: Vec<(f64, f64)> = (0..days.len()).map(change).collect();
    let usual = median(changes[..baseline].iter().map(|change| change.1.abs()));
    let least = usual.max(options.least_change * median(days.iter().map(|day| day.possible)));
    changes
        .iter()
        .map(|&(seen, expected)| if expected.abs() >= least { seen / expected } else { f64::NAN })
        .collect()
}

fn smoothed(values: &[f64], options: &Options) -> Vec<f64> {
    let recent = |day: usize| {
        values[day.saturating_sub(options.smoothing)..=day].iter().copied().filter(|x| !x.is_nan())
    };
    let middle = |day: usize| {
        if values[day].is_nan() || recent(day).count() < options.fewest_responses {
            f64::NAN
        } else {
            median(recent(day))
        }
    };
    (0..values.len()).map(middle).collect()
}

/// The days without a response. The smoothing shows a loss late, so they begin that much earlier.
fn unresponsive_spells(response: &Diagnosis<f64>, options: &Options) -> Vec<Range<usize>> {
    let is_lost =
        |day: usize| 1.0 + response.causes_on(day).iter().sum::<f64>() < options.least_response;
    let days: Vec<usize> = (0..response.days).collect();
    let spells = days.chunk_by(|&a, &b| is_lost(a) == is_lost(b)).filter(|spell| is_lost(spell[0]));
    // A spell shorter than the smoothing, and over, was a step of the efficiency.
    let real = spells.filter(|spell| {
        spell.len() > options.smoothing || spell[spell.len() - 1] + 1 == response.days
    });
    real.map(|spell| spell[0].saturating_sub(options.smoothing)..spell[spell.len() - 1] + 1)
        .collect()
}

/// The loss of efficiency that enters Pf, and the clogging behind it. A clogging is over only when
/// the head is back at the baseline's, no lower, and the piezometer `responds` since that day.
fn loss_of(
    level: &Diagnosis<f64>,
    responds: impl Fn(usize) -> bool,
    options: &Options,
) -> (f64, Option<Clogging>) {
    let explained = level.causes().iter().sum::<f64>();
    let current = (explained + level.last_residual(0, options.loss_window)).max(0.0);
    let mut clogs: Vec<_> = level
        .events
        .iter()
        .filter(|event| event.reported().cause > 0.0 && !event.days.is_empty())
        .collect();
    clogs.sort_by_key(|event| event.days.start);
    // A spell goes on through any recovery that was not confirmed before the next clogging.
    let mut spell: Option<(usize, usize)> = None;
    for event in clogs {
        let unconfirmed = |&(since, end): &(usize, usize)| {
            event.days.start <= end + options.smoothing
                || end >= since + options.response_lag && !responds(end)
        };
        let (since, end) = spell.filter(unconfirmed).unwrap_or((event.since, 0));
        spell = Some((since.min(event.since), end.max(event.days.end)));
    }
    let Some((since, end)) = spell else { return (current, None) };
    let held = |day: usize| level.departure(0, day..(day + options.loss_window).min(end));
    let worst = (since..end.saturating_sub(options.loss_window).max(since + 1))
        .map(held)
        .fold(0.0, f64::max);
    let lasts = end == level.days && explained >= options.lasting_share * NOTABLE_LOSS;
    let overshot = level.lasting().any(|event| {
        event.reported().cause < 0.0 && event.since <= end + options.smoothing && explained < 0.0
    });
    // An episode too short to be told from a stray reading is simply over.
    let brief = end - since < options.response_lag && !overshot;
    if !lasts && (brief || !overshot && end < level.days && responds(end)) {
        return (current, None);
    }
    let course = level.course(|cause| cause > 0.0);
    (
        if worst > current + options.noise_margin { worst } else { current },
        Some(Clogging {
            since: level.start_of(since),
            course,
            unconfirmed: !lasts,
            suspected: false,
        }),
    )
}
