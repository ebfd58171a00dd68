//! The stiffnesses that the updated laws are learnt from: every ebb's scatter, at today's level.

use crate::kinds::quay::identify::analysis::Analysis;
use crate::kinds::quay::identify::tides::Tide;
use crate::kinds::quay::missing_data::LEAST_EBBS;
use crate::kinds::quay::model::Quay;
use crate::kinds::quay::monitor::cause::{Cause, Condition};
use crate::monitoring::Subject;
use crate::numeric::statistics::{mean, mean_and_sd, median};
use crate::probability::chaos::sample::scatters_more;
use crate::series::Period;

/// Which ebbs enter the sample, and how they are corrected.
struct Options {
    /// The law is held at this share of the baseline at least; the states carry the rest of a loss.
    min_common: f64,
    /// An ebb under a load that came or went by this share of its gain shows that load, not the
    /// rods. The steadier half of the ebbs is always kept.
    max_drift: f64,
    /// At least this share of the variance from ebb to ebb is put down to the rods as a whole.
    min_variance_kept: f64,
    /// Days without a reading after which a gauge counts as lost.
    silent_days: usize,
    /// Ebbs that a time between two changes needs to show its own scatter.
    min_run: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self {
            min_common: 0.02,
            max_drift: 0.015,
            min_variance_kept: 0.5,
            silent_days: 7,
            min_run: 5,
        }
    }
}

#[derive(Clone)]
pub(crate) struct Sample {
    pub values: Vec<f64>,
    /// Their mean.
    pub level: f64,
    /// The factor on all the rods' stiffness that `level` includes.
    pub common: f64,
    /// After damage or the loss of a sensor, the sample as it stood just before, brought to today's
    /// level.
    pub former: Option<Vec<f64>>,
    /// Whether the baseline's ebbs are pooled with the window's.
    pub pooled: bool,
    /// The relative error of the level, beyond what the number of values implies.
    pub level_error: f64,
}

impl Sample {
    pub(super) fn new(quay: &Quay, analysis: &Analysis, reported: &Condition) -> Self {
        let options = &Options::default();
        let (periods, diagnosis) = (analysis.periods, &analysis.surveillance.diagnosis);
        let baseline = analysis.stiffnesses(periods.baseline);
        let usual = mean(baseline.iter().copied());
        let drifts = analysis.identified(periods.whole()).map(|tide| tide.drift.abs());
        let most_drift = median(drifts).max(options.max_drift);
        let steady = |period: Period| {
            analysis
                .identified(period)
                .filter(move |tide| tide.drift.is_nan() || tide.drift.abs() <= most_drift)
        };
        let (mut values, unchanged) =
            without_changes(analysis, &Vec::from_iter(steady(periods.window)), options);
        // A loss too slight to report still lowers the level.
        let ratio = if unchanged.len() >= LEAST_EBBS {
            mean(unchanged.iter().copied()) / usual
        } else {
            1.0
        };
        let common = reported.common.clamp(options.min_common, 1.0);
        let level = usual * ratio.min(1.0) * common;
        rescale(&mut values, level);

        let earlier =
            steady(periods.baseline).filter(|tide| !periods.window.contains(tide.high_water));
        let mut earlier: Vec<f64> = earlier.map(|tide| tide.stiffness).collect();
        let in_window = values.len();
        // A window that scatters less keeps the baseline: that earns no credit either.
        let pooled = if in_window < LEAST_EBBS {
            (values, earlier) = (Vec::new(), baseline.clone());
            true
        } else {
            earlier.len() >= LEAST_EBBS && !scatters_more(&values, &earlier)
        };
        if pooled {
            rescale(&mut earlier, level);
            values.extend(earlier);
        }
        let error = analysis.reading_error();
        without_error(&mut values, error, options);
        // The level rests on the window's ebbs, and on the baseline's through the load.
        let own = 1.0 / in_window.max(LEAST_EBBS) as f64 - 1.0 / values.len() as f64;
        let relative = !analysis.movement.is_absolute() && periods.baseline_precedes();
        let through_load = if relative { 1.0 / baseline.len() as f64 } else { 0.0 };
        let level_error = mean_and_sd(&values).1 / level * (own.max(0.0) + through_load).sqrt();

        let former = first_loss(analysis, options)
            .map(|day| diagnosis.start_of(day))
            .filter(|&since| since > periods.baseline.until)
            .map(|since| {
                let window =
                    Period { from: since.plus(-quay.criteria.window), until: since.plus(-1.0) };
                let known = steady(periods.whole()).filter(|tide| {
                    periods.baseline.contains(tide.high_water) || window.contains(tide.high_water)
                });
                let mut former: Vec<f64> = known.map(|tide| tide.stiffness).collect();
                rescale(&mut former, level);
                without_error(&mut former, error, options);
                former
            });
        Self { values, level, common, former, pooled, level_error }
    }

    pub fn lowest(&self) -> f64 {
        self.values.iter().copied().fold(f64::INFINITY, f64::min)
    }
}

/// The day on which lasting damage began, a sensor went wrong, or a gauge fell silent.
fn first_loss(analysis: &Analysis, options: &Options) -> Option<usize> {
    let (surveillance, diagnosis) = (&*analysis.surveillance, &analysis.surveillance.diagnosis);
    let changes = diagnosis.lasting().filter(|event| event.reported().subject != Subject::Service);
    let last_heard = |gauge: usize| {
        surveillance
            .daily
            .values(surveillance.daily.layout.level(gauge))
            .iter()
            .rposition(|level| !level.is_nan())
    };
    let silences = surveillance
        .following()
        .filter_map(last_heard)
        .filter(|day| day + options.silent_days < diagnosis.days);
    changes.map(|event| event.since).chain(silences).min()
}

/// The stiffnesses of `tides` over the mean of their own time between two changes, and those from
/// times when nothing had changed, as they are. A change is a new level, not more scatter.
fn without_changes(
    analysis: &Analysis,
    tides: &[&Tide],
    options: &Options,
) -> (Vec<f64>, Vec<f64>) {
    let (surveillance, diagnosis) = (&analysis.surveillance, &analysis.surveillance.diagnosis);
    let changed = surveillance.days_under(Cause::moves_every_response);
    let under = |tide: &Tide| {
        let day = diagnosis.day(tide.high_water);
        changed.iter().map(|days| days.contains(&day)).collect::<Vec<bool>>()
    };
    let (mut values, mut unchanged) = (Vec::new(), Vec::new());
    for piece in
        tides.chunk_by(|a, b| under(a) == under(b)).filter(|piece| piece.len() >= options.min_run)
    {
        let common = |tide: &Tide| {
            surveillance.condition(diagnosis.causes_on(diagnosis.day(tide.high_water))).common
        };
        let measured = piece.iter().filter(|tide| common(tide) > options.min_common);
        let mut own: Vec<f64> = measured.map(|tide| tide.stiffness / common(tide)).collect();
        if !under(piece[0]).contains(&true) {
            unchanged.extend(&own);
        }
        rescale(&mut own, 1.0);
        values.extend(own);
    }
    (values, unchanged)
}

/// Shrinks the values toward their mean, to the scatter that they would have without a relative
/// `error` of reading.
fn without_error(values: &mut [f64], error: f64, options: &Options) {
    let (level, sd) = mean_and_sd(values);
    let kept = (1.0 - (error * level / sd).powi(2)).max(options.min_variance_kept).sqrt();
    if error > 0.0 && sd > 0.0 {
        values.iter_mut().for_each(|value| *value = level * (*value / level).powf(kept));
        rescale(values, level);
    }
}

fn rescale(values: &mut [f64], level: f64) {
    let factor = level / mean(values.iter().copied());
    values.iter_mut().for_each(|value| *value *= factor);
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::probability::{Law, Tails};

    #[test]
    fn an_error_of_reading_comes_off_the_variance_but_never_more_than_half_of_it() {
        let law = Law::normal(0.0, 1.0).unwrap();
        let germs = (0..2000).map(|i| law.quantile(Tails::below((f64::from(i) + 0.5) / 2000.0)));
        let read = Vec::from_iter(germs.map(|germ| (0.1 * germ).exp()));
        for (error, left) in [(0.06, 0.08), (0.09, 0.1 * 0.5_f64.sqrt()), (f64::NAN, 0.1)] {
            let mut values = read.clone();
            without_error(&mut values, error, &Options::default());
            let (level, sd) = mean_and_sd(&values);
            assert!((level / mean(read.iter().copied()) - 1.0).abs() < 1e-12);
            assert!((sd / level / left - 1.0).abs() < 0.01, "{error}: {sd}");
        }
    }
}
