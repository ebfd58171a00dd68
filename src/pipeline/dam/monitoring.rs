//! `[drains.monitoring]`: the channels from which the drains' efficiency is followed.

use super::keys::under_base;
use crate::actions::record::Record;
use crate::dam::drains::{Identified, Levels, NOTABLE_LOSS};
use crate::dam::statics::Dam;
use crate::judgement::{Finding, Severity};
use crate::pipeline::document::{KeyError, Section};
use crate::pipeline::{Channel, ChannelName, Context, Error, Signal};
use crate::text::text;
use crate::units::{DAY, Dimension, YEAR};

pub(super) struct Monitoring {
    piezometer: ChannelName,
    reservoir: ChannelName,
    tailwater: Option<ChannelName>,
    /// From the heel.
    position: f64,
    /// The level of a sensor that gives a pressure.
    elevation: Option<f64>,
    window: f64,
    baseline: f64,
    /// The efficiency that the design counts on.
    design: Option<f64>,
}

impl Monitoring {
    pub fn read(
        section: Section<'_>,
        dam: &Dam,
        design: Option<f64>,
        context: &Context,
    ) -> Result<Self, KeyError> {
        let piezometer = ChannelName::read(section.require("piezometer")?)?;
        context.lead_with(vec![piezometer.clone()]);
        let duration = |key, default| {
            section.get(key).map_or(Ok(default), |item| item.positive(Dimension::TIME))
        };
        Ok(Self {
            piezometer,
            reservoir: ChannelName::read(section.require("reservoir")?)?,
            tailwater: section.optional("tailwater", ChannelName::read)?,
            position: under_base(section.require("position")?, dam)?,
            elevation: section.optional("elevation", |item| item.quantity(Dimension::LENGTH))?,
            window: duration("window", 30.0 * DAY)?,
            baseline: duration("baseline", YEAR)?,
            design,
        })
    }

    /// The piezometer, the reservoir, and the tailwater if it is measured.
    pub fn channels(&self, context: &Context) -> Result<Vec<Channel>, Error> {
        let dimension =
            if self.elevation.is_some() { Dimension::PRESSURE } else { Dimension::LENGTH };
        let piezometer = context.channel(&self.piezometer, Some(dimension), Signal::Smooth);
        // A level held by a spillway would pass for a stuck gauge.
        let levels = [Some(&self.reservoir), self.tailwater.as_ref()].into_iter().flatten();
        std::iter::once(piezometer)
            .chain(levels.map(|name| context.channel(name, Some(Dimension::LENGTH), Signal::Rough)))
            .collect()
    }

    /// `None`, with a finding that says why, if the readings cannot tell.
    pub fn identify(
        &self,
        dam: &Dam,
        context: &Context,
        findings: &mut Vec<Finding>,
    ) -> Result<Option<Identified>, Error> {
        let (channels, name) = (self.channels(context)?, &self.piezometer.name);
        let period = context.span(&channels[0])?;
        let records: Vec<_> = context
            .read(&channels, period)?
            .iter()
            .map(|series| Record::new(series.valid(), None))
            .collect();
        let readings = records[0].readings.iter().filter_map(|reading| {
            Some(Levels {
                time: reading.time,
                reservoir: records[1].at(reading.time)?,
                tailwater: records
                    .get(2)
                    .map_or(Some(dam.tailwater), |record| record.at(reading.time))?,
                piezometer: self
                    .elevation
                    .map_or(reading.value, |level| level + reading.value / dam.water),
            })
        });
        let mut say = |code, severity, message| {
            findings.push(Finding::new(code, severity, message).channel(name))
        };
        let uncounted =
            text!(" The drains are not counted on.", " Le drainage n'est pas pris en compte.");
        let recent = |found: &Identified| {
            period.until.since(found.latest.until) <= self.window.max(90.0 * DAY)
        };
        let Some(identified) =
            Identified::new(dam, self.position, readings, self.window, self.baseline)
                .filter(recent)
        else {
            say(
                "drains_unknown",
                Severity::Warning,
                text!(
                    "{name} has too few recent readings, with a reservoir level and a useful head, to tell how the drains work.",
                    "« {name} » a trop peu de mesures récentes, avec une cote de retenue et une charge suffisante, pour juger du drainage."
                ) + uncounted,
            );
            return Ok(None);
        };
        let (latest, now) = (identified.latest, 100.0 * identified.latest.value);
        if latest.value > 1.0 + NOTABLE_LOSS {
            say(
                "drains_unknown",
                Severity::Warning,
                text!(
                    "{name} reads lower than perfect drains allow (an efficiency of {now:.0} %). Check the sensor and its datum.",
                    "« {name} » indique moins que ne le permet un drainage parfait (efficacité de {now:.0} %). Vérifiez le capteur et son calage."
                ) + uncounted,
            );
            return Ok(None);
        }
        if latest.is_below(0.0, 0.0) {
            say(
                "excess_uplift",
                Severity::Alert,
                text!(
                    "{name} reads higher than with no drains at all, so the true Pf may be above the one given. Look for a crack at the heel or a blocked outlet, and check the sensor's datum.",
                    "« {name} » indique plus qu'en l'absence de tout drainage : la vraie Pf peut dépasser celle qui est donnée. Recherchez une fissure au pied amont ou un exutoire obstrué, et vérifiez le calage du capteur."
                ),
            );
        }
        if let Some(design) =
            self.design.filter(|&design| latest.is_below(design, 0.0)).map(|design| 100.0 * design)
        {
            say(
                "drains_below_design",
                Severity::Alert,
                text!(
                    "The drains are {now:.0} % efficient, where the design counts on {design:.0} %.",
                    "L'efficacité du drainage est de {now:.0} %, pour {design:.0} % prévus au projet."
                ),
            );
        }
        if let Some((since, baseline)) = identified.clogging_since().zip(identified.baseline) {
            let (before, date) = (100.0 * baseline.value, since.date());
            let message = text!(
                "The drains are clogging: their efficiency has fallen from {before:.0} % to {now:.0} %, and has been low since {date}. Inspect and clean them.",
                "Les drains se colmatent : leur efficacité est passée de {before:.0} % à {now:.0} %, et reste faible depuis le {date}. Inspectez-les et curez-les."
            );
            findings.push(
                Finding::new("drains_clogging", Severity::Alert, message)
                    .channel(name)
                    .since(since),
            );
        }
        Ok(Some(identified))
    }
}
