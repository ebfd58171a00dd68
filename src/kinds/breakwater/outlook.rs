//! A breakwater as the owner's questions see it: higher waves and a higher sea, on the armour as
//! it was built.

use super::Study;
use super::model::sea::Basis;
use crate::assessment::outlook::{Ageing, Alteration, Lever, Levers, Outlook, Precision, Risk};
use crate::decision::survival;
use crate::text::text;

impl Study {
    pub(super) fn all_levers(&self) -> Levers {
        let label = text!("height of the waves", "hauteur de la houle");
        Levers {
            loads: vec![Lever { name: "waves".to_owned(), label }],
            sea: self.breakwater.sea.foreshore().map(|_| text!("The sea", "La mer")),
            ages: true,
            ..Levers::default()
        }
    }

    pub(super) fn undergo(&mut self, asked: &Alteration) {
        self.breakwater.sea = self.breakwater.sea.altered(asked.factor_on(0), asked.sea_rise);
        for (_, resistance) in &mut self.states {
            *resistance = resistance.deeper(asked.sea_rise);
        }
    }
}

impl Outlook for &Study {
    fn risks(&self, asked: &Alteration, ageing: Option<Ageing<'_>>, _: Precision) -> Vec<Risk> {
        let (years, rate) = ageing.map_or((0.0, 0.0), |own| (own.years, own.sea_rise));
        let (breakwater, factor) = (&self.breakwater, asked.factor_on(0));
        // A time is taken as it stands when its last period starts.
        let pf = |from: f64, until: f64| {
            let rise = asked.sea_rise + rate * (until - self.years).max(0.0);
            let altered =
                ((factor, rise) != (1.0, 0.0)).then(|| breakwater.sea.altered(factor, rise));
            let (sea, basis) =
                (altered.as_ref().unwrap_or(&breakwater.sea), Basis::Years(until - from));
            breakwater.probability_in(sea, &self.states[self.governing].1.deeper(rise), basis, 1.0)
        };
        vec![survival::after(years, self.years, self.target_beta, pf)]
    }
}
