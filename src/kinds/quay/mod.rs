//! `kind = "quay"`: a deck on piles, held back by tie rods, assessed from its gauges and the tide.

mod checks;
mod codes;
pub(crate) mod deck;
mod error;
mod failure;
mod findings;
mod identify;
mod keys;
mod loads;
mod missing_data;
mod model;
mod monitor;
mod outcome;
mod outlook;
mod page;
mod plausibility;
mod readings;
mod record;
mod result;
mod shares;
pub(crate) mod simulate;
mod state;
mod tables;
mod traces;
mod wording;

use std::sync::OnceLock;

use self::failure::Groundwork;
use self::identify::{Analysis, LargeEbbs, TidalLoad, thrust, tides};
use self::missing_data::MissingData;
use self::model::Quay;
use self::outlook::QuayOutlook;
use self::readings::Measurements;
use self::state::States;
use crate::assessment::outlook::{Alteration, Levers, Outlook, RodWatch};
use crate::assessment::{Code, Context, Error, Outcome, Structure};
use crate::config::implausible::{Implausible, nth};
use crate::config::{ChannelName, Section};
use crate::probability::chaos::fit::FitsByOrder;
use crate::statistics::predictive::Side;
use crate::text::{Text, text};

pub(crate) struct Study {
    quay: Quay,
    /// In the order of the quay's sensors.
    channels: Vec<ChannelName>,
}

pub(crate) struct QuayState {
    measurements: Measurements,
    /// Or else what the record lacks to give any figure.
    analysis: Result<Analysis, MissingData>,
    /// From the first evaluation, which is that of the quay as its file states it.
    groundwork: OnceLock<Groundwork>,
}

impl Structure for Study {
    const KEY: &str = "quay";
    const GLOSSARY: &str = include_str!("glossary.txt");
    const ACKNOWLEDGEABLE: &[Code] = findings::ACKNOWLEDGEABLE;

    type State = QuayState;

    fn title() -> Text {
        text!("Monitored quay", "Quai instrumenté")
    }

    fn harmful_side(&self, key: &str) -> Option<Side> {
        let loads = &self.quay.loads;
        let is_toward_water = |(index, load): (usize, &loads::Load)| {
            !load.is_toward_land() && key.starts_with(&(nth("load", index, loads.len()) + "."))
        };
        match key {
            "rupture.resistance" => Some(Side::Low),
            // The prior enters no limit state, so either side will do.
            "rupture.corrosion_rate" | "prior.stiffness" => Some(Side::High),
            _ => loads.iter().enumerate().any(is_toward_water).then_some(Side::High),
        }
    }

    fn read(root: Section<'_>, context: &Context) -> Result<Self, Error> {
        let (quay, channels) = keys::read(root, context)?;
        context.set_sensors(channels[quay.sensors.gauge_columns()].to_vec());
        context.question(plausibility::of_keys(&quay));
        Ok(Self { quay, channels })
    }

    fn verify(&self, context: &Context) -> Result<(), Error> {
        readings::verify(&self.quay, &self.channels, context)
    }

    // The published method, in order.

    fn identify(&self, context: &Context) -> Result<QuayState, Error> {
        let quay = &self.quay;
        let measurements = Measurements::read(quay, &self.channels, context)?;
        // 1. The large ebbs: on each, the sea falls and the rods gain force.
        let analysis = LargeEbbs::select(quay, &measurements).and_then(|ebbs| {
            // 2. The fill's thrust, from the lasting forces.
            let thrust = thrust::identify(quay, &measurements.days, &ebbs)?;
            // 3. The tidal load, from the baseline's ebbs, whose stiffness is known.
            let load = TidalLoad::of_baseline(&ebbs, quay.tides.load_model)?;
            // 4. The rods' stiffness on each ebb, by the simplex, under that load.
            let tides = tides::stiffness_of_each(&ebbs, &load)?;
            Ok(Analysis::new(quay, ebbs, thrust, &load, tides))
        });
        Ok(QuayState { measurements, analysis, groundwork: OnceLock::new() })
    }

    fn evaluate(&self, state: &QuayState, context: &Context) -> Result<Outcome, Error> {
        let (quay, measurements) = (&self.quay, &state.measurements);
        let analysis = match &state.analysis {
            Ok(analysis) => analysis,
            Err(missing) => return Ok(outcome::without_figures(quay, measurements, *missing)),
        };
        // 5. The law of the stiffness, as a polynomial chaos.
        let laws = FitsByOrder::new(&analysis.latest_stiffnesses(), quay.criteria.chaos_order);
        // 6. Pf, over that law and over the states that the quay may be in.
        let states = States::new(quay, analysis);
        let (failure, groundwork) = failure::assess(quay, analysis, &states, &laws.fit().chaos)
            .map_err(|cause| context.fail(cause))?;
        state.groundwork.get_or_init(|| groundwork);
        Ok(outcome::with_figures(quay, measurements, analysis, &states, &laws, failure, context))
    }

    // The owner's questions.

    fn levers(&self) -> Levers {
        outlook::levers(&self.quay)
    }

    fn alter(
        &mut self,
        alteration: &Alteration,
        scenario: Section<'_>,
        context: &Context,
    ) -> Result<Vec<Implausible>, Error> {
        self.quay.changes = Some(alteration.into());
        let added = keys::add_loads(&mut self.quay, scenario, context)?;
        Ok(added.iter().filter_map(|load| plausibility::load(load, "load")).collect())
    }

    fn outlook<'a>(&'a self, state: &'a QuayState) -> Option<Box<dyn Outlook + 'a>> {
        let (analysis, groundwork) = (state.analysis.as_ref().ok()?, state.groundwork.get()?);
        Some(Box::new(QuayOutlook::new(&self.quay, analysis, groundwork)))
    }

    fn watch(&self, state: &QuayState, context: &Context) -> Result<Vec<RodWatch>, Error> {
        let watch = |own: &Analysis| own.surveillance.watch(&self.quay, own.baseline, context);
        state.analysis.as_ref().map_or(Ok(Vec::new()), watch)
    }
}
