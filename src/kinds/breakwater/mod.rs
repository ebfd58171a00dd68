//! `kind = "breakwater"`: the armour of a rubble mound, on every time basis.

mod armour_keys;
mod codes;
mod evaluate;
mod keys;
mod model;
mod outlook;
mod page;
mod plausibility;
mod result;
mod tables;
mod wording;

use self::model::Breakwater;
use self::model::armour::Resistance;

use self::result::{ArmourKind, BreakwaterResult, Damage, DesignWave, TimeBasis};
use crate::assessment::outlook::{Alteration, Levers, Outlook};
use crate::assessment::{
    Check, Context, Error, Grounds, Headline, LimitStatePf, Outcome, Structure,
};
use crate::config::Section;
use crate::config::implausible::Implausible;
use crate::probability::Law;
use crate::text::{Text, text};

pub(crate) struct Study {
    breakwater: Breakwater,
    kind: ArmourKind,
    /// First damage before failure.
    states: Vec<(Damage, Resistance)>,
    /// The index of the state that is set against the target.
    governing: usize,
    /// The law of the design wave at the toe.
    wave: Law,
    design_wave: DesignWave,
    /// The design life, in years.
    life: f64,
    /// The reference period.
    years: f64,
    target_beta: Option<f64>,
    seed: u64,
}

impl Structure for Study {
    const KEY: &str = "breakwater";
    const GLOSSARY: &str = include_str!("glossary.txt");

    /// The law of the sea, given or fitted as it is read, leaves nothing to identify.
    type State = ();

    fn title() -> Text {
        text!("Breakwater armour", "Carapace de digue")
    }

    fn read(root: Section<'_>, context: &Context) -> Result<Self, Error> {
        let study = keys::read(root, context)?;
        context.question(plausibility::of_keys(&study, root));
        Ok(study)
    }

    fn identify(&self, _: &Context) -> Result<(), Error> {
        Ok(())
    }

    fn evaluate(&self, (): &(), context: &Context) -> Result<Outcome, Error> {
        let result = self.result().map_err(|error| context.fail(error))?;
        let pf = result.reliability.pf;
        let samples: Vec<_> = result
            .states
            .iter()
            .flat_map(|state| &state.probabilities)
            .map(|p| &p.sampled)
            .collect();
        let checks = vec![Check::sampling_agreement(&samples)];
        context.question(self.target_beta.and_then(|_| Implausible::at_floor("armour", pf)));
        Ok(Outcome {
            grounds: Grounds::figures(self.target_beta.map(|beta| LimitStatePf::exact(pf, beta))),
            headline: Some(Headline::new(pf, self.target_beta, Some(self.years))),
            findings: wording::findings(self, &result),
            checks,
            summary: wording::summary(self, &result),
            assumptions: wording::assumptions(self),
            settings: wording::settings(self),
            tables: vec![tables::probabilities(&result)],
            seed: Some(self.seed),
            ..Outcome::new(result)
        })
    }

    fn levers(&self) -> Levers {
        self.all_levers()
    }

    fn alter(
        &mut self,
        asked: &Alteration,
        _: Section<'_>,
        _: &Context,
    ) -> Result<Vec<Implausible>, Error> {
        self.undergo(asked);
        Ok(Vec::new())
    }

    fn outlook<'a>(&'a self, (): &'a ()) -> Option<Box<dyn Outlook + 'a>> {
        Some(Box::new(self))
    }
}
