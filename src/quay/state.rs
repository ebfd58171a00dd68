//! The quay as it is assessed today: the unfavourable reading of what the analysis found.

use super::deck::Supports;
use super::identify::absolute::Movement;
use super::identify::analysis::Analysis;
use super::law::sample::scatters_more;
use super::model::Quay;
use super::monitor::change::Change;
use super::statistics::{mean, mean_and_sd};
use crate::series::Period;

pub(crate) struct State {
    pub supports: Supports,
    pub thrust: f64,
    /// Thrust and design tidal load.
    pub per_anchorage: f64,
    /// Lasting changes of all rods' stiffness and of the piles', with levels relative to the baseline.
    pub rods: Option<Change>,
    pub piles: Option<Change>,
    /// The share of the window's stiffness that is credited: 1, unless it has risen.
    pub credited: f64,
    /// The sample that the updated laws are learnt from, at today's level.
    pub sample: Vec<f64>,
    /// After a drop, the sample as it stood just before, brought to today's level.
    pub former: Option<Vec<f64>>,
    /// Whether the baseline lends its ebbs to `sample`.
    pub pooled: bool,
    /// The relative error of that level, beyond what the size of `sample` implies.
    pub level_error: f64,
}

impl State {
    pub fn new(quay: &Quay, analysis: &Analysis) -> Self {
        let periods = analysis.periods;
        let (trend, piles, absolute) = match &analysis.movement {
            Movement::Measured { rod_trend, pile_trend, .. } => {
                (&**rod_trend, pile_trend.change, true)
            }
            _ => (&analysis.trend, None, false),
        };
        // A level of the trend, as a stiffness over the baseline's.
        let relative = |level: f64| {
            let ratio = trend.change.map_or(1.0, |change| level / change.reference);
            if absolute {
                ratio.max(0.01)
            } else {
                analysis.observations.intact().stiffness_ratio(ratio)
            }
        };
        let rods = trend.change.map(|change| Change {
            reference: 1.0,
            current: relative(change.current),
            ..change
        });
        let piles = piles.filter(|change| change.ratio() < 1.0);
        let now = rods.map_or(1.0, Change::ratio);

        // A greater share of the load may as well mean weaker piles, which is the worse reading.
        let rise = now.max(1.0);
        let mut supports = analysis.observations.supports().clone();
        supports.pile_stiffness *= piles.map_or(1.0, |change| change.ratio().max(0.01)) / rise;

        // Ebbs from before a change speak for today's scatter, not for today's level.
        let at_present =
            |at, k: f64| k * rods.map_or(1.0, |_| now / relative(trend.track.level_at(at))) / rise;
        let mut sample: Vec<f64> = analysis
            .identified(periods.window)
            .map(|tide| at_present(tide.high_water, tide.stiffness))
            .collect();
        let baseline = analysis.stiffnesses(periods.baseline);
        let level = mean(sample.iter().copied()).min(mean(baseline.iter().copied()));
        rescale(&mut sample, level);
        let (in_window, cov) = (sample.len(), mean_and_sd(&sample).1 / level);

        let earlier = analysis
            .identified(periods.baseline)
            .filter(|tide| !periods.window.contains(tide.high_water));
        let mut earlier: Vec<f64> = earlier.map(|tide| tide.stiffness).collect();
        // A window that scatters less keeps the baseline: that earns no credit either.
        let pooled = earlier.len() >= 10 && !scatters_more(&sample, &earlier);
        if pooled {
            rescale(&mut earlier, level);
            sample.extend(earlier);
        }
        // The level rests on the ebbs since the change, and on the baseline's through the load.
        let behind_level = rods.map_or(in_window, |change| change.count.min(in_window));
        let through_load =
            if absolute || quay.baseline.is_none() { 0.0 } else { 1.0 / baseline.len() as f64 };
        let level_error =
            cov * (1.0 / behind_level as f64 - 1.0 / sample.len() as f64 + through_load).sqrt();

        let credited =
            if rise > 1.0 { level / mean(analysis.stiffnesses(periods.window)) } else { 1.0 };

        let former = rods.filter(|change| change.ratio() < 1.0).map(|change| {
            let window = Period {
                from: change.since.plus(-quay.criteria.window),
                until: change.since.plus(-1.0),
            };
            let known = analysis.identified(periods.whole()).filter(|tide| {
                periods.baseline.contains(tide.high_water) || window.contains(tide.high_water)
            });
            let mut former: Vec<f64> = known.map(|tide| tide.stiffness).collect();
            rescale(&mut former, level);
            former
        });

        let found = &analysis.thrust;
        let thrust = found.change.map_or(found.per_anchorage, |change| {
            found.per_anchorage.max(change.current).max(change.reference)
        });
        Self {
            supports,
            thrust,
            per_anchorage: thrust + analysis.design_load,
            rods,
            piles,
            credited,
            sample,
            former,
            pooled,
            level_error,
        }
    }
}

fn rescale(values: &mut [f64], level: f64) {
    let factor = level / mean(values.iter().copied());
    values.iter_mut().for_each(|value| *value *= factor);
}
