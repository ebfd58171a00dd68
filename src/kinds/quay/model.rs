//! What the engineer states about a quay, in SI units.

use std::ops::Range;

use super::deck::{Deck, Mesh};
use super::loads::{Dependence, Load};
use crate::assessment::Exclusion;
pub(crate) use crate::assessment::Repair;
use crate::assessment::outlook::Alteration;
use crate::probability::Law;
use crate::series::{Instant, Period};

pub(crate) struct Quay {
    pub deck: Deck,
    /// The law of the baseline's stiffness, if it is uncertain. The deck has its mean.
    pub nominal: Option<Law>,
    pub sensors: Sensors,
    pub tides: Tides,
    pub baseline: Option<Baseline>,
    pub exclusions: Vec<Exclusion>,
    pub repairs: Vec<Repair>,
    /// The rods' stiffness as believed before monitoring.
    pub prior: Option<Law>,
    pub loads: Vec<Load>,
    pub dependence: Dependence,
    pub criteria: Criteria,
    pub rupture: Option<Rupture>,
    /// Present in a scenario.
    pub changes: Option<Changes>,
}

/// How the quay that is evaluated differs from the one that was identified.
#[derive(Clone, Debug)]
pub(crate) struct Changes {
    pub asked: Alteration,
    /// The factor on the piles' stiffness.
    pub piles: f64,
}

impl From<&Alteration> for Changes {
    fn from(asked: &Alteration) -> Self {
        Self { asked: asked.clone(), piles: 1.0 }
    }
}

impl Quay {
    /// The deck with a node at each displacement sensor.
    pub fn sensor_mesh(&self) -> Mesh {
        Mesh::new(&self.deck, self.sensors.displacements.iter().map(|&(_, at)| at))
    }

    /// The repairs made by that date, in the order that the diagnosis numbers them.
    pub fn repairs_by(&self, date: Instant) -> impl Iterator<Item = &Repair> {
        self.repairs.iter().filter(move |repair| repair.note.date <= date)
    }
}

/// Channel names by role. Readings come in the order of [`Sensors::names`].
#[derive(Clone, Debug, Default)]
pub(crate) struct Sensors {
    pub tide: String,
    pub piezometers: Vec<String>,
    pub gauges: Vec<Gauge>,
    /// Channel, and position along the deck.
    pub displacements: Vec<(String, f64)>,
    pub temperature: Option<String>,
    pub coefficient: Option<String>,
}

/// A force gauge, on the rod of that index.
#[derive(Clone, Debug)]
pub(crate) struct Gauge {
    pub channel: String,
    pub rod: usize,
}

impl Sensors {
    pub const TIDE: usize = 0;

    pub fn names(&self) -> Vec<&str> {
        std::iter::once(&self.tide)
            .chain(&self.piezometers)
            .chain(self.gauges.iter().map(|gauge| &gauge.channel))
            .chain(self.displacements.iter().map(|(channel, _)| channel))
            .chain(&self.temperature)
            .chain(&self.coefficient)
            .map(String::as_str)
            .collect()
    }

    pub fn piezometer_columns(&self) -> Range<usize> {
        1..1 + self.piezometers.len()
    }

    pub fn gauge_columns(&self) -> Range<usize> {
        let start = self.piezometer_columns().end;
        start..start + self.gauges.len()
    }

    pub fn displacement_columns(&self) -> Range<usize> {
        let start = self.gauge_columns().end;
        start..start + self.displacements.len()
    }

    pub fn temperature_column(&self) -> Option<usize> {
        self.temperature.as_ref().map(|_| self.displacement_columns().end)
    }

    pub fn coefficient_column(&self) -> Option<usize> {
        let column = self.displacement_columns().end + usize::from(self.temperature.is_some());
        self.coefficient.as_ref().map(|_| column)
    }
}

/// Which ebbs count as large, and how their load is modelled.
#[derive(Clone, Debug)]
pub(crate) struct Tides {
    pub min_range: Option<f64>,
    pub min_coefficient: Option<f64>,
    /// Half the range of a tide of coefficient 100.
    pub unit_height: Option<f64>,
    pub load_model: LoadModel,
    pub design_load: Option<f64>,
}

#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum LoadModel {
    Regression,
    /// The published way: one load for each 10 % interval of range.
    Intervals,
}

/// The time when the rods are taken to have had their nominal stiffness.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Baseline {
    pub from: Option<Instant>,
    pub until: Instant,
}

pub(crate) struct Criteria {
    /// Length of the assessment window, s.
    pub window: f64,
    /// The reference period of every probability, in years and as written.
    pub years: f64,
    pub reference_period: String,
    pub displacement_limit: f64,
    pub target_beta: Option<f64>,
    pub chaos_order: usize,
    pub seed: u64,
}

/// The second limit state: any one rod breaks.
pub(crate) struct Rupture {
    /// Breaking force of one rod as installed; independent from rod to rod.
    pub resistance: Law,
    pub corrosion: Option<Corrosion>,
    pub target_beta: Option<f64>,
}

pub(crate) struct Corrosion {
    pub diameter: f64,
    /// Loss of radius, m/s; one draw for the whole quay.
    pub rate: Law,
    pub since: Instant,
}

/// The two periods that an assessment compares.
#[derive(Clone, Copy, Debug, serde::Serialize)]
pub(crate) struct Periods {
    pub baseline: Period,
    pub window: Period,
}

impl Periods {
    /// Without a baseline of its own, the record's first window stands for it.
    pub fn new(quay: &Quay, first_record: Instant, as_of: Instant) -> Self {
        let window = Period { from: as_of.plus(-quay.criteria.window), until: as_of };
        let first = Baseline { from: None, until: first_record.plus(quay.criteria.window) };
        let Baseline { from, until } = quay.baseline.unwrap_or(first);
        Self {
            baseline: Period { from: from.unwrap_or(first_record), until: until.min(as_of) },
            window,
        }
    }

    /// Whether the baseline is anything but the window itself.
    pub fn baseline_precedes(self) -> bool {
        self.baseline.until < self.window.until || self.baseline.from < self.window.from
    }

    /// From the earlier start to the end of the window.
    pub fn whole(self) -> Period {
        Period { from: self.baseline.from.min(self.window.from), until: self.window.until }
    }
}
