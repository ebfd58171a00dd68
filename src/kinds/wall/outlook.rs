//! A wall as the owner's questions see it: heavier loads, and the years of corrosion ahead.

use super::failure::{Case, Effort, Reliability, SYSTEM};
use super::study::Inputs;
use crate::assessment::outlook::{Ageing, Alteration, Outlook, Precision, Risk};
use crate::decision::survival;
use crate::probability::normal;
use crate::text::{Text, text};

pub(super) struct WallOutlook<'a> {
    inputs: &'a Inputs,
    case: &'a Case,
    found: &'a Reliability,
    /// What the first-order β lacks on the wall as it is.
    shift: f64,
}

impl<'a> WallOutlook<'a> {
    pub fn new(inputs: &'a Inputs, (case, found): &'a (Case, Reliability)) -> Self {
        let shift = Risk::beta_of(found.estimates[SYSTEM].pf) - Risk::beta_of(case.first_order());
        Self { inputs, case, found, shift }
    }

    fn loaded(&self, asked: &Alteration, precision: Precision) -> f64 {
        let mut design = self.case.design.clone();
        design.changes = design.changes.and(&self.inputs.changes(asked));
        let case = Case::new(design, self.case.criteria);
        match precision {
            Precision::Close => {
                case.reliability(Effort::System).map_or(f64::NAN, |own| own.estimates[SYSTEM].pf)
            }
            Precision::Quick => normal::cdf(-Risk::beta_of(case.first_order()) - self.shift),
        }
    }
}

impl Outlook for WallOutlook<'_> {
    fn risks(
        &self,
        asked: &Alteration,
        ageing: Option<Ageing<'_>>,
        precision: Precision,
    ) -> Vec<Risk> {
        let (criteria, found) = (self.case.criteria, self.found);
        vec![match ageing {
            Some(own) => {
                survival::after(own.years, criteria.years, criteria.target_beta, |from, until| {
                    found.between(from, until)
                })
            }
            None if asked.loads.is_empty() => {
                Risk::new(found.estimates[SYSTEM].pf, criteria.target_beta)
            }
            None => Risk::new(self.loaded(asked, precision), criteria.target_beta),
        }]
    }

    fn stated_ageing(&self) -> Option<Text> {
        (!self.case.design.wall.zones.is_empty()).then(|| text!(
            "The steel goes on corroding at its mean rate since it was built. The bed, the soil and the anchors stay as they are.",
            "L'acier continue de se corroder à sa vitesse moyenne depuis la construction. Le fond, le sol et les tirants restent en l'état."
        ))
    }
}
