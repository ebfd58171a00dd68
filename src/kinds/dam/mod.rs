//! `kind = "dam"`: a gravity dam, or the wall of a lock or a dock, against sliding and overturning.
//!
//! It is computed per metre of its length, after Léger, Kreuzer and Demory (2014). Levels are in
//! the datum of the section, and x runs downstream.

mod codes;
mod curve;
mod drain_findings;
mod drains;
mod evaluate;
mod factors;
mod fragility;
mod keys;
mod monitoring;
mod outlook;
mod page;
mod plausibility;
mod result;
mod section;
mod statics;
mod tables;
mod wording;

use self::curve::Curve;
use self::drain_findings::DrainStatus;
use self::factors::Adjustment;
use self::fragility::Laws;
use self::monitoring::Monitoring;
use self::outlook::{Changes, DamOutlook};
use self::result::{AtLevel, Case, CaseName, DamResult};
use self::statics::Dam;
use crate::assessment::outlook::{Alteration, Levers, Outlook};
use crate::assessment::{
    Code, Context, Error, Grounds, Headline, LimitStatePf, Outcome, Structure,
};
use crate::config::Section;
use crate::config::implausible::Implausible;
use crate::text::{Text, text};

pub(crate) struct Study {
    dam: Dam,
    /// One for each of its loads.
    load_names: Vec<String>,
    /// None but in a scenario.
    changes: Changes,
    laws: Laws,
    /// The usual case first.
    cases: Vec<LoadCase>,
    /// Other levels at which the file asks for figures.
    levels: Vec<f64>,
    adjustment: Adjustment,
    monitoring: Option<Monitoring>,
    /// The reference period.
    years: f64,
    target_beta: Option<f64>,
    seed: u64,
}

/// A reservoir level, and the sliding factor that it must leave.
struct LoadCase {
    name: CaseName,
    level: f64,
    required_factor: f64,
}

pub(crate) struct DamState {
    /// With its drains as they work today.
    dam: Dam,
    /// What the piezometer shows of them, if they are monitored.
    status: Option<DrainStatus>,
}

impl Structure for Study {
    const KEY: &str = "dam";
    const GLOSSARY: &str = include_str!("glossary.txt");
    const ACKNOWLEDGEABLE: &[Code] = &[
        codes::DRAINS_CLOGGING,
        codes::DRAINS_BELOW_DESIGN,
        codes::DRAINS_IMPROVED,
        codes::DRAINS_UNKNOWN,
        codes::EXCESS_UPLIFT,
        codes::PIEZOMETERS_UNUSED,
        codes::REPAIR_UNCONFIRMED,
        codes::UNEXPLAINED_CHANGE,
        codes::CRACKED_BASE,
        codes::OVERTURNS,
    ];

    type State = DamState;

    fn title() -> Text {
        text!("Gravity dam or wall", "Barrage ou mur poids")
    }

    fn read(root: Section<'_>, context: &Context) -> Result<Self, Error> {
        let study = keys::read(root, context)?;
        context.question(plausibility::of_keys(&study));
        Ok(study)
    }

    fn verify(&self, context: &Context) -> Result<(), Error> {
        self.monitoring.iter().try_for_each(|monitoring| monitoring.channels(context).map(drop))
    }

    fn identify(&self, context: &Context) -> Result<DamState, Error> {
        let status =
            self.monitoring.as_ref().map(|own| own.follow(&self.dam, context)).transpose()?;
        let dam = status
            .as_ref()
            .map_or_else(|| self.dam.clone(), |own| self.dam.with_efficiency(own.assessed()));
        Ok(DamState { dam, status })
    }

    fn evaluate(&self, state: &DamState, context: &Context) -> Result<Outcome, Error> {
        let Changes { asked, efficiency } = &self.changes;
        let mut dam =
            outlook::altered(Dam { loads: self.dam.loads.clone(), ..state.dam.clone() }, asked);
        if let Some(efficiency) = *efficiency {
            dam = dam.with_efficiency(Curve::constant(efficiency));
        }
        // Drains that a scenario states owe nothing to the piezometer.
        let (dam, status) = (&dam, &state.status.as_ref().filter(|_| efficiency.is_none()));
        let total = |curve: Curve| self.laws.probabilities(&dam.with_efficiency(curve)).total();
        let identified = status.as_ref().and_then(|own| own.measured().cloned());
        let interval = (status.as_ref().zip(identified.as_ref())).map(|(own, found)| {
            [-1.0, 1.0].map(|side| total(own.assessed().lowered(side * found.latest.error)))
        });
        let result = self.result(dam, identified, interval).map_err(|error| context.fail(error))?;
        let (mut findings, mut checks) =
            (wording::findings(self, dam, &result), wording::checks(&result));
        // Its alerts hold in every scenario.
        if let Some((status, drains)) = state.status.as_ref().zip(result.drains.as_ref()) {
            findings.extend(status.findings(drains.flood_level_m));
            checks.push(status.check());
            context.question(plausibility::of_readings(self, status));
        }
        let pf = result.reliability.pf;
        let limit_state = |target_beta| LimitStatePf {
            pf,
            favourable: status.as_ref().map_or(pf, |own| total(own.last_known())),
            cautious: interval.map_or(pf, |[_, high]| high),
            target_beta,
        };
        context.question(self.target_beta.and_then(|_| Implausible::at_floor("foundation", pf)));
        Ok(Outcome {
            grounds: Grounds::figures(self.target_beta.map(limit_state)),
            headline: Some(Headline {
                interval,
                ..Headline::new(pf, self.target_beta, Some(self.years))
            }),
            findings,
            checks,
            summary: wording::summary(self, &result),
            assumptions: wording::assumptions(self),
            settings: wording::settings(self, &result),
            tables: tables::all(&result),
            seed: Some(self.seed),
            ..Outcome::new(result)
        })
    }

    fn levers(&self) -> Levers {
        self.all_levers()
    }

    fn alter(
        &mut self,
        alteration: &Alteration,
        scenario: Section<'_>,
        _: &Context,
    ) -> Result<Vec<Implausible>, Error> {
        keys::alter(self, alteration, scenario)?;
        Ok(Vec::new())
    }

    fn outlook<'a>(&'a self, state: &'a DamState) -> Option<Box<dyn Outlook + 'a>> {
        Some(Box::new(DamOutlook { study: self, state }))
    }
}
