//! `kind = "quay"`: its keys, its record, and the outcome of assessing it.

mod channels;
mod deck;
mod keys;
mod loads;
mod reduce;

use super::document::Section;
use super::kinds::{Detail, Structure};
use super::outcome::{Cell, Table};
use super::{ChannelName, Context, Error, Outcome};
use crate::quay::model::Quay;
use crate::quay::{self, Assessment, Judged, wording};

struct Described {
    quay: Quay,
    /// In the order of the quay's sensors.
    channels: Vec<ChannelName>,
}

pub(super) fn read(root: Section<'_>, context: &Context) -> Result<Box<dyn Structure>, Error> {
    let (quay, channels) = keys::read(root, context)?;
    context.lead_with(channels[quay.sensors.gauge_columns()].to_vec());
    Ok(Box::new(Described { quay, channels }))
}

impl Structure for Described {
    fn verify(&self, context: &Context) -> Result<(), Error> {
        channels::open(&self.quay, &self.channels, context).map(drop)
    }

    fn assess(&self, context: &Context) -> Result<Outcome, Error> {
        let quay = &self.quay;
        let opened = channels::open(quay, &self.channels, context)?;
        let (record, clock) = reduce::record(quay, &opened, context)?;
        let baseline_digest = reduce::baseline_digest(quay, &record, opened.periods.baseline);
        let Judged { assessment, findings, checks, verdict } =
            quay::assess(quay, record, &clock, opened.periods)
                .map_err(|cause| context.fail(cause))?;
        Ok(Outcome {
            verdict,
            headline: Some(assessment.headline()),
            findings,
            checks,
            summary: wording::summary(&assessment),
            assumptions: wording::assumptions(quay, &assessment),
            tables: vec![tides(&assessment), rods(&assessment)],
            seed: Some(quay.criteria.seed),
            baseline_digest,
            detail: Detail::Quay(Box::new(assessment)),
        })
    }
}

fn tides(assessment: &Assessment) -> Table {
    let columns = [
        "high_water",
        "range_m",
        "tidal_load_kn",
        "stiffness_mn_m",
        "fill_fall_m",
        "force_gain_kn",
        "misfit",
    ];
    let window = assessment.traces.tides.iter().filter(|tide| {
        assessment.periods.window.contains(tide.high_water) && !tide.stiffness.is_nan()
    });
    let rows = window.map(|tide| {
        let figures = [
            tide.range,
            tide.load / 1e3,
            tide.stiffness / 1e6,
            tide.fill_fall,
            tide.gain / 1e3,
            tide.misfit,
        ];
        std::iter::once(Cell::Time(tide.high_water)).chain(figures.map(Cell::Number)).collect()
    });
    Table { name: "tides", columns: columns.map(String::from).into(), rows: rows.collect() }
}

fn rods(assessment: &Assessment) -> Table {
    let columns = [
        "rod",
        "channel",
        "position_m",
        "relative_stiffness",
        "lasting_factor",
        "measured_force_kn",
        "computed_force_kn",
    ];
    let traces = &assessment.traces;
    let rows = assessment.rods.iter().zip(&traces.measured_forces).map(|(rod, measured)| {
        let (at, computed) = (traces.deck.rods[rod.rod - 1], traces.computed_forces[rod.rod - 1]);
        let figures = [
            at,
            rod.relative_stiffness.unwrap_or(f64::NAN),
            rod.lasting_factor,
            measured / 1e3,
            computed / 1e3,
        ];
        [Cell::Number(rod.rod as f64), Cell::Text(rod.channel.clone())]
            .into_iter()
            .chain(figures.map(Cell::Number))
            .collect()
    });
    Table { name: "rods", columns: columns.map(String::from).into(), rows: rows.collect() }
}
