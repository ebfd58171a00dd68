//! A quay as the owner's questions see it: what may be altered, and its Pf then.

use std::sync::OnceLock;

use super::failure::Groundwork;
use super::failure::altered::Altered;
use super::identify::Analysis;
use super::model::{Changes, Quay};
use super::monitor::trends::Wear;
use super::state::States;
use crate::assessment::outlook::{
    Ageing, Alteration, Lever, Levers, Outlook, Precision, Risk, RodChange, RodStiffness, Trend,
};
use crate::text::{Text, text};

/// What the load model, the friction on the rods and the like leave in β, as a standard deviation.
/// It is a judgement, tried on simulated quays.
const MODEL_ERROR: f64 = 0.25;
/// The piles keep at least this share of their stiffness, so that the deck can be solved.
const LEAST_PILES: f64 = 0.02;

pub(super) fn levers(quay: &Quay) -> Levers {
    Levers {
        loads: quay.loads.iter().map(|load| Lever::named(&load.name)).collect(),
        thrust: Some(text!("thrust of the fill", "poussée du remblai")),
        rods: quay.deck.rods.len(),
        // The tidal load follows the range of the tide, whatever its mean level.
        sea: None,
        ages: true,
    }
}

pub(super) struct QuayOutlook<'a> {
    quay: &'a Quay,
    analysis: &'a Analysis,
    altered: Altered<'a>,
    /// Only a forecast needs them.
    trends: OnceLock<Vec<(Wear, Trend)>>,
}

impl<'a> QuayOutlook<'a> {
    pub fn new(quay: &'a Quay, analysis: &'a Analysis, groundwork: &'a Groundwork) -> Self {
        let (states, today) = (States::new(quay, analysis), analysis.periods.window.until);
        let altered = Altered::new(quay, states, today, groundwork);
        Self { quay, analysis, altered, trends: OnceLock::new() }
    }

    fn wears(&self) -> &[(Wear, Trend)] {
        let Analysis { surveillance, baseline, .. } = self.analysis;
        self.trends.get_or_init(|| surveillance.trends(self.quay, *baseline))
    }

    fn aged(&self, mut changes: Changes, ageing: Ageing<'_>) -> Changes {
        for ((wear, _), rate) in self.wears().iter().zip(ageing.rates) {
            let left = (1.0 - rate * ageing.years).max(0.0);
            let mut soften = |rods| {
                changes.asked.rods.push(RodChange { rods, stiffness: RodStiffness::Times(left) });
            };
            match *wear {
                Wear::Rods([first, last]) => soften(first..=last),
                Wear::Supports => soften(0..=self.quay.deck.rods.len() - 1),
                Wear::Thrust => changes.asked.thrust *= 1.0 + rate * ageing.years,
                Wear::Piles => {}
            }
            if matches!(wear, Wear::Piles | Wear::Supports) {
                changes.piles *= left.max(LEAST_PILES);
            }
        }
        changes
    }
}

impl Outlook for QuayOutlook<'_> {
    fn risks(
        &self,
        asked: &Alteration,
        ageing: Option<Ageing<'_>>,
        precision: Precision,
    ) -> Vec<Risk> {
        let changes = ageing.map_or_else(|| asked.into(), |ageing| self.aged(asked.into(), ageing));
        self.altered.risks(&changes, ageing.map(|own| own.years), precision)
    }

    fn trends(&self) -> Vec<Trend> {
        self.wears().iter().map(|(_, trend)| trend.clone()).collect()
    }

    fn stated_ageing(&self) -> Option<Text> {
        self.quay.rupture.as_ref()?.corrosion.as_ref()?;
        Some(text!(
            "The rods corrode at the stated rate. That lowers their strength; their stiffness follows the record alone.",
            "Les tirants se corrodent à la vitesse déclarée. Cela réduit leur résistance ; leur raideur ne suit que les mesures."
        ))
    }

    fn model_error(&self) -> f64 {
        MODEL_ERROR
    }
}
