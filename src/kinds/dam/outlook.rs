//! A dam as the owner's questions see it: what may be altered, and its Pf then.

use super::curve::Curve;
use super::statics::{Dam, Drains};
use super::{DamState, Study};
use crate::assessment::outlook::{
    Ageing, Alteration, Lever, Levers, Outlook, Precision, Risk, Trend,
};
use crate::decision::survival;
use crate::monitoring::trend::Rate;
use crate::text::text;

/// What a scenario does to the section.
#[derive(Default)]
pub(super) struct Changes {
    pub asked: Alteration,
    /// Of the drains, in place of what they have today.
    pub efficiency: Option<f64>,
}

impl Study {
    pub(super) fn all_levers(&self) -> Levers {
        Levers {
            loads: self.load_names.iter().map(|name| Lever::named(name)).collect(),
            thrust: Some(text!("pressure of the water", "pression de l'eau")),
            rods: 0,
            sea: Some(text!("The water upstream", "Le niveau amont")),
            ages: true,
        }
    }
}

/// The factor on the thrust multiplies the water's weight, and so the uplift with it.
pub(super) fn altered(mut dam: Dam, asked: &Alteration) -> Dam {
    dam.water *= asked.thrust;
    for (rank, load) in dam.loads.iter_mut().enumerate() {
        load.downstream *= asked.factor_on(rank);
        load.downwards *= asked.factor_on(rank);
    }
    dam
}

pub(super) struct DamOutlook<'a> {
    pub study: &'a Study,
    pub state: &'a DamState,
}

impl Outlook for DamOutlook<'_> {
    fn risks(&self, asked: &Alteration, ageing: Option<Ageing<'_>>, _: Precision) -> Vec<Risk> {
        let Study { laws, years: period, target_beta, .. } = self.study;
        let dam = altered(self.state.dam.clone(), asked);
        let Ageing { years, rates, sea_rise } =
            ageing.unwrap_or(Ageing { years: 0.0, rates: &[], sea_rise: 0.0 });
        // A time is taken as it stands when its last period starts.
        let pf = |from: f64, until: f64| {
            let age = (until - period).max(0.0);
            let lowered = |own: Drains| own.efficiency.lowered(age * rates.iter().sum::<f64>());
            let dam = dam.with_efficiency(dam.drains.map_or(Curve::constant(0.0), lowered));
            let laws = laws.over((until - from) / period, asked.sea_rise + sea_rise * age);
            laws.map_or(f64::NAN, |laws| laws.probabilities(&dam).total())
        };
        vec![survival::after(years, *period, *target_beta, pf)]
    }

    fn trends(&self) -> Vec<Trend> {
        let found = self.state.status.as_ref().and_then(|status| status.found.as_ref());
        Vec::from_iter(found.map(|found| {
            let label = text!("Loss of the drains' efficiency", "Perte d'efficacité du drainage");
            let (losses, scatter) = &found.condition.losses;
            Trend::new("drains", label, &Rate::fit(losses, *scatter), 1.0)
        }))
    }
}
