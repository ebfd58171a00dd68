//! `kind = "dam"`: a gravity dam, or the wall of a lock or a dock, against sliding and overturning.

mod drains;
mod keys;
mod monitoring;
mod physics;
mod wording;

use serde::Serialize;

use super::document::Section;
use super::kinds::{Detail, Structure};
use super::oddity::Oddity;
use super::outcome::{Cell, Table};
use super::{Context, Error, Outcome, target};
use crate::assessment::{Grounds, Headline, Repair, Standing};
use crate::dam::drains::{Curve, Identified};
use crate::dam::factors::{Adjustable, Adjustment};
use crate::dam::fragility::Laws;
use crate::dam::statics::Dam;
use crate::probability::{Tails, normal};
use crate::reliability::Confirmation;
use monitoring::Monitoring;

/// The fields of a dam's `result.json`. Forces are per metre of its length.
#[derive(Serialize)]
pub(crate) struct Assessment {
    pub section: Geometry,
    pub drains: Option<Drains>,
    /// The usual case first, then the unusual and the extreme if they are given.
    pub cases: Vec<Case>,
    /// At the levels that the file asks for.
    pub levels: Vec<State>,
    pub thresholds: Thresholds,
    /// Absent if the section overturns at its usual level.
    pub adjustable: Option<Adjustable>,
    pub reliability: Reliability,
    pub repairs: Vec<Repair>,
    /// At rising levels, to draw.
    #[serde(skip)]
    pub fragility: Vec<State>,
}

#[derive(Serialize)]
pub(crate) struct Geometry {
    /// [x, z] from the heel, over the crest, to the toe.
    pub outline_m: Vec<[f64; 2]>,
    pub weight_kn_m: f64,
    pub moment_about_toe_kn: f64,
    pub tailwater_m: f64,
    /// (distance from the heel, head over the base) at the usual level, in metres, to draw.
    #[serde(skip)]
    pub uplift_heads: Vec<(f64, f64)>,
}

#[derive(Serialize)]
pub(crate) struct Drains {
    /// From the heel.
    pub position_m: f64,
    /// At `flood_level_m`, the level that weighs most on Pf.
    pub efficiency: f64,
    pub flood_level_m: f64,
    /// At the usual level. It differs if the piezometer shows that it depends on the level.
    pub usual_efficiency: f64,
    pub identified: Option<Identified>,
}

/// The section at one reservoir level, with the strengths at their means.
#[derive(Serialize)]
pub(crate) struct State {
    pub level_m: f64,
    pub overturns: bool,
    pub crack_m: Option<f64>,
    pub uplift_kn_m: Option<f64>,
    pub vertical_kn_m: Option<f64>,
    pub thrust_kn_m: f64,
    /// Absent if the section overturns, or nothing pushes it downstream.
    pub sliding_factor: Option<f64>,
    /// The probability of failure at this level.
    pub fragility: f64,
    /// The probability that the reservoir passes this level in the reference period.
    pub exceedance: f64,
}

#[derive(Clone, Copy, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum CaseName {
    Usual,
    Unusual,
    Extreme,
}

#[derive(Serialize)]
pub(crate) struct Case {
    pub case: CaseName,
    #[serde(flatten)]
    pub state: State,
    pub required_factor: f64,
}

/// Reservoir levels; absent if more than two heights above the crest.
#[derive(Serialize)]
pub(crate) struct Thresholds {
    pub crack_starts_m: Option<f64>,
    pub crack_reaches_drains_m: Option<f64>,
    pub overturns_m: Option<f64>,
}

#[derive(Serialize)]
pub(crate) struct Reliability {
    pub reference_period: String,
    pub target_beta: Option<f64>,
    /// By quadrature of the fragility curve.
    pub pf: f64,
    pub beta: f64,
    /// Over the 95 % interval of an identified efficiency.
    pub interval: Option<[f64; 2]>,
    pub sliding_pf: f64,
    pub overturning_pf: f64,
    pub sampled: Confirmation,
}

struct Study {
    dam: Dam,
    laws: Laws,
    /// Each with its level and its required factor.
    cases: Vec<(CaseName, f64, f64)>,
    levels: Vec<f64>,
    adjustment: Adjustment,
    monitoring: Option<Monitoring>,
    years: f64,
    target_beta: Option<f64>,
    seed: u64,
}

pub(super) fn read(root: Section<'_>, context: &Context) -> Result<Box<dyn Structure>, Error> {
    let study = keys::read(root, context)?;
    context.question(physics::of_keys(&study));
    Ok(Box::new(study))
}

impl Structure for Study {
    fn verify(&self, context: &Context) -> Result<(), Error> {
        self.monitoring.iter().try_for_each(|monitoring| monitoring.channels(context).map(drop))
    }

    fn assess(&self, context: &Context) -> Result<Outcome, Error> {
        let followed =
            self.monitoring.as_ref().map(|own| own.follow(&self.dam, context)).transpose()?;
        let total = |curve: Curve| {
            self.laws.probabilities(&self.dam.with_efficiency(curve)).iter().sum::<f64>().min(1.0)
        };
        let dam = followed
            .as_ref()
            .map_or_else(|| self.dam.clone(), |own| self.dam.with_efficiency(own.assessed()));
        let identified = followed.as_ref().and_then(|own| own.measured().cloned());
        let interval = (followed.as_ref().zip(identified.as_ref())).map(|(own, found)| {
            [-1.0, 1.0].map(|side| total(own.assessed().lowered(side * found.latest.error)))
        });
        let result = self.work(&dam, identified, interval).map_err(|error| context.fail(error))?;
        let (mut findings, mut checks) =
            (wording::findings(self, &dam, &result), wording::checks(&result));
        if let Some((followed, drains)) = followed.as_ref().zip(result.drains.as_ref()) {
            findings.extend(followed.findings(drains.flood_level_m));
            checks.push(followed.check());
            context.question(physics::of_readings(self, followed));
        }
        let pf = result.reliability.pf;
        let standing = |target_beta| Standing {
            pf,
            favourable: followed.as_ref().map_or(pf, |own| total(own.last_known())),
            cautious: interval.map_or(pf, |[_, high]| high),
            target_beta,
        };
        context.question(self.target_beta.and_then(|_| Oddity::at_floor("foundation", pf)));
        Ok(Outcome {
            grounds: Grounds::Figures(Vec::from_iter(self.target_beta.map(standing))),
            headline: Some(Headline {
                interval,
                ..target::headline(pf, self.target_beta, Some(self.years))
            }),
            findings,
            checks,
            summary: wording::summary(self, &result),
            assumptions: wording::assumptions(self),
            tables: tables(&result),
            seed: Some(self.seed),
            baseline_digest: None,
            detail: Detail::Dam(Box::new(result)),
        })
    }

    fn codes(&self) -> &'static [&'static str] {
        &[
            "drains_clogging",
            "drains_below_design",
            "drains_improved",
            "drains_unknown",
            "excess_uplift",
            "piezometers_unused",
            "repair_unconfirmed",
            "unexplained_change",
            "cracked_base",
            "overturns",
        ]
    }
}

impl Study {
    fn state(&self, dam: &Dam, level_m: f64) -> State {
        let (base, laws) = (dam.base(level_m), &self.laws);
        let pushed = base.filter(|base| base.thrust > 0.0);
        State {
            level_m,
            overturns: base.is_none(),
            crack_m: base.map(|base| base.crack),
            uplift_kn_m: base.map(|base| base.uplift / 1e3),
            vertical_kn_m: base.map(|base| base.vertical / 1e3),
            thrust_kn_m: dam.thrust(level_m) / 1e3,
            sliding_factor: pushed.map(|base| {
                base.resistance(laws.friction().mean(), laws.cohesion().mean()) / base.thrust
            }),
            fragility: laws.fragility(dam, level_m),
            exceedance: laws.reservoir().survival(level_m),
        }
    }

    fn work(
        &self,
        dam: &Dam,
        identified: Option<Identified>,
        interval: Option<[f64; 2]>,
    ) -> Result<Assessment, crate::reliability::Error> {
        let ([sliding_pf, overturning_pf], usual) = (self.laws.probabilities(dam), self.cases[0].1);
        let (pf, thresholds, base) =
            ((sliding_pf + overturning_pf).min(1.0), dam.thresholds(), dam.base(usual));
        let (weight, height) = (dam.section.area().times(dam.concrete / 1e3), dam.section.height());
        let low = self
            .laws
            .reservoir()
            .quantile(Tails::below(0.01))
            .min(usual)
            .min(thresholds[0].unwrap_or(usual))
            - 0.05 * height;
        let high = thresholds[2].unwrap_or(dam.section.crest_level() + 0.5 * height).max(usual)
            + 0.02 * height;
        let mut drawn: Vec<f64> =
            (0..=120).map(|k| low + (high - low) * f64::from(k) / 120.0).collect();
        drawn.extend(thresholds.iter().flatten().flat_map(|level| [level - 1e-6, level + 1e-6]));
        drawn.sort_by(f64::total_cmp);
        Ok(Assessment {
            section: Geometry {
                outline_m: dam.section.outline.clone(),
                weight_kn_m: weight.force,
                moment_about_toe_kn: weight.moment,
                tailwater_m: dam.tailwater,
                uplift_heads: base
                    .map(|base| dam.heads(usual, base.crack).into())
                    .unwrap_or_default(),
            },
            drains: dam.drains.map(|drains| {
                let flood_level_m = self.laws.flood(dam);
                let [efficiency, usual_efficiency] =
                    [flood_level_m, usual].map(|level| drains.efficiency.at(level).clamp(0.0, 1.0));
                Drains {
                    position_m: drains.position,
                    efficiency,
                    flood_level_m,
                    usual_efficiency,
                    identified,
                }
            }),
            repairs: self.monitoring.iter().flat_map(|own| own.repairs.clone()).collect(),
            cases: self
                .cases
                .iter()
                .map(|&(case, level, required_factor)| Case {
                    case,
                    state: self.state(dam, level),
                    required_factor,
                })
                .collect(),
            levels: self.levels.iter().map(|&level| self.state(dam, level)).collect(),
            thresholds: Thresholds {
                crack_starts_m: thresholds[0],
                crack_reaches_drains_m: thresholds[1],
                overturns_m: thresholds[2],
            },
            adjustable: base.map(|base| {
                Adjustable::new(dam, &base, &self.laws, self.adjustment, self.target_beta)
            }),
            reliability: Reliability {
                reference_period: target::written(self.years),
                target_beta: self.target_beta,
                pf,
                beta: normal::beta(pf),
                interval,
                sliding_pf,
                overturning_pf,
                sampled: Confirmation::new(&self.laws.problem(dam), pf, self.seed)?,
            },
            fragility: drawn.into_iter().map(|level| self.state(dam, level)).collect(),
        })
    }
}

fn tables(result: &Assessment) -> Vec<Table> {
    let columns = |names: &str| names.split(' ').map(str::to_owned).collect();
    let row = |at: &State| {
        let figures = [
            Some(at.level_m),
            at.crack_m,
            at.uplift_kn_m,
            at.vertical_kn_m,
            Some(at.thrust_kn_m),
            at.sliding_factor,
            Some(at.fragility),
            Some(at.exceedance),
        ];
        figures.map(|figure| Cell::Number(figure.unwrap_or(f64::NAN))).into()
    };
    let mut tables = vec![Table {
        name: "fragility",
        columns: columns(
            "level_m crack_m uplift_kn_m vertical_kn_m thrust_kn_m sliding_factor fragility exceedance",
        ),
        rows: result.fragility.iter().map(row).collect(),
    }];
    if let Some(identified) = result.drains.as_ref().and_then(|drains| drains.identified.as_ref()) {
        let rows = identified.trend.iter().map(|at| {
            vec![
                Cell::Time(at.from),
                Cell::Time(at.until),
                Cell::Number(at.value),
                Cell::Number(at.error),
            ]
        });
        tables.push(Table {
            name: "drains",
            columns: columns("from until efficiency error"),
            rows: rows.collect(),
        });
    }
    tables
}
