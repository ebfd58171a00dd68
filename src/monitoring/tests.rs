//! The diagnosis on a structure of no kind: a row of sensors, each with a response.

use rand::RngExt;
use rand_distr::StandardNormal;

use super::*;
use crate::numeric::random::stream;
use crate::series::Instant;

const SENSORS: usize = 6;
const DAYS: usize = 1100;
const BASELINE: Range<usize> = 0..500;

/// A loss at one sensor, or at all.
#[derive(Clone, Copy, Debug, PartialEq)]
struct Loss(Option<usize>, f64);

struct Row;

impl Model for Row {
    type Cause = Loss;

    fn explanations(&self) -> Vec<Explanation<Loss>> {
        let one = |place, step: u8| {
            let loss = f64::from(step) / 40.0;
            Explanation {
                cause: Loss(place, loss),
                subject: Subject::Structure,
                prior: 1e-4,
                size: loss / 0.1,
            }
        };
        let places = (0..SENSORS).map(Some).chain([None]);
        places.flat_map(|place| (1..=40).map(move |step| one(place, step))).collect()
    }

    fn predict(&self, causes: &[Loss]) -> Vec<f64> {
        let left =
            |sensor| causes.iter().filter(move |loss| loss.0.is_none_or(|own| own == sensor));
        (0..SENSORS)
            .map(|sensor| left(sensor).map(|loss| 1.0 - loss.1).product::<f64>() - 1.0)
            .collect()
    }

    fn mends(&self, _: usize, cause: Loss) -> bool {
        cause.0 == Some(2)
    }
}

fn season(day: usize) -> f64 {
    1.0 + 0.05 * (day as f64 / 58.13).sin()
}

/// Seasons of 5 %, shared weather of 2 % that lasts a month, and 3 % of each sensor's own, all
/// times `factor` of the sensor and the day. A longer record begins with the shorter one.
fn signals(seed: u64, days: usize, factor: impl Fn(usize, usize) -> f64) -> Signals {
    let (mut random, mut weather) = (stream(seed, 0), 0.0);
    let mut signals: Vec<_> =
        (0..SENSORS).map(|at| Signal { position: at as f64, values: vec![] }).collect();
    for day in 0..days {
        weather = 0.967 * weather + 0.005 * random.sample::<f64, _>(StandardNormal);
        for (sensor, signal) in signals.iter_mut().enumerate() {
            let own = 0.03 * random.sample::<f64, _>(StandardNormal);
            signal.values.push(factor(sensor, day) * (season(day) + weather + own));
        }
    }
    let floors =
        Floors { shared: 0.01, own: 0.01, unseen_seasons: 0.06, misfit: 0.1, ..Floors::default() };
    let family = Family { form: Form::Ratio, floors, seasonal: true, covariates: vec![], signals };
    Signals { first_day: Instant(0), days, families: vec![family] }
}

fn diagnosis(seed: u64, days: usize, factor: impl Fn(usize, usize) -> f64) -> Diagnosis<Loss> {
    diagnose(&Row, &signals(seed, days, factor), BASELINE, &[], &Options::default())
}

/// The factor of a sensor that keeps `left` on `days`.
fn sensor_two(left: f64, days: Range<usize>) -> impl Fn(usize, usize) -> f64 + Clone {
    move |sensor, day| if sensor == 2 && days.contains(&day) { left } else { 1.0 }
}

#[track_caller]
fn assert_one_loss(found: &Diagnosis<Loss>, place: Option<usize>, size: f64, since: usize) {
    let [event] = found.lasting().collect::<Vec<_>>()[..] else {
        panic!("{:?}, {:?}", found.events, found.sound)
    };
    let Loss(at, loss) = event.reported().cause;
    assert!(
        at == place && (loss - size).abs() < 0.06 && event.since.abs_diff(since) <= 3,
        "{at:?}, {loss}, {}",
        event.since
    );
}

#[test]
fn weather_that_lasts_weeks_is_no_change() {
    for seed in 0..20 {
        let found = diagnosis(seed, DAYS, |_, _| 1.0);
        assert!(found.causes().is_empty() && found.unexplained.is_none(), "{seed}");
        assert!(found.sound.iter().all(|days| *days == BASELINE), "{seed}");
    }
}

#[test]
fn a_change_keeps_one_date_every_night_and_outlives_its_sensor() {
    for seed in 0..5 {
        let softened = sensor_two(0.75, 700..DAYS);
        let dates = [720, 721, 790, DAYS].map(|days| {
            let found = diagnosis(seed, days, |sensor, day| {
                softened(sensor, day) * sensor_two(f64::NAN, 760..DAYS)(sensor, day)
            });
            assert_one_loss(&found, Some(2), 0.25, 700);
            found.lasting().map(|event| event.since).min()
        });
        assert!(dates.iter().all(|date| *date == dates[0]), "{seed}: {dates:?}");
    }
}

#[test]
fn a_change_within_the_baseline_is_not_learnt_as_usual() {
    for (seed, since) in [(0, 20), (1, 140), (2, 420)] {
        assert_one_loss(&diagnosis(seed, DAYS, sensor_two(0.6, since..DAYS)), Some(2), 0.4, since);
        let all = diagnosis(seed, DAYS, |_, day| if day >= since { 0.5 } else { 1.0 });
        assert_one_loss(&all, None, 0.5, since);
    }
}

#[test]
fn readings_that_come_back_undo_a_change() {
    let found = diagnosis(0, DAYS, sensor_two(0.6, 700..800));
    let [event] = &found.events[..] else { panic!("{:?}", found.events) };
    assert!(event.recovered && event.days == (700..800), "{event:?}");
}

#[test]
fn a_repair_starts_a_new_baseline_unless_the_sensor_stays_dead() {
    let repair = [Repair { day: 800, sensors: vec![vec![2]] }];
    let after = |left: f64| {
        let factor = |sensor, day| {
            sensor_two(0.0, 700..800)(sensor, day) * sensor_two(left, 800..DAYS)(sensor, day)
        };
        diagnose(&Row, &signals(0, DAYS, factor), BASELINE, &repair, &Options::default())
    };
    let mended = after(1.4);
    assert!(mended.causes().is_empty() && mended.unexplained.is_none());
    assert_one_loss(&after(0.0), Some(2), 1.0, 700);
}

#[test]
fn what_no_explanation_offers_is_unexplained() {
    for seed in 0..5 {
        let found = diagnosis(
            seed,
            DAYS,
            |sensor, day| if day >= 900 && sensor % 2 == 0 { 2.0 } else { 1.0 },
        );
        assert!(
            found.unexplained.is_some_and(|since| since.abs_diff(900) <= 7),
            "{:?}",
            found.unexplained
        );
    }
}

#[test]
fn a_loss_that_has_lasted_is_not_undone_by_a_few_stiff_weeks() {
    // Of a loss of 15 %, the weather leaves exactly 5.5 % to see for four weeks.
    let record = |seed: u64| {
        let mut all = signals(seed, 828, |_, day| if day < 600 { 1.0 } else { 0.85 });
        for signal in &mut all.families[0].signals {
            (800..828).for_each(|day| signal.values[day] = 0.945 * season(day));
        }
        all
    };
    let lasts = |options: Options| {
        let each = (0..12).map(|seed| diagnose(&Row, &record(seed), BASELINE, &[], &options));
        each.filter(|found| found.lasting().next().is_some()).count()
    };
    assert_eq!(lasts(Options::default()), 12);
    // Such weeks would have undone a new one.
    assert!(lasts(Options { healing: [0.01; 2], ..Options::default() }) < 12);
}
