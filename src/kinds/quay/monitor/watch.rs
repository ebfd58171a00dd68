//! The least loss at each rod that the gauges would find.

use super::cause::{Cause, Condition};
use super::response::Response;
use super::{Stiffnesses, Surveillance};
use crate::assessment::outlook::RodWatch;
use crate::assessment::{Context, Error};
use crate::kinds::quay::model::Quay;
use crate::monitoring::detectable::Lookout;

impl Surveillance {
    /// It is worked out again only when a finding, a sensor or the baseline changes, or the sensors
    /// have aged by a season.
    pub fn watch(
        &self,
        quay: &Quay,
        baseline: Stiffnesses,
        context: &Context,
    ) -> Result<Vec<RodWatch>, Error> {
        let (layout, causes) = (&self.daily.layout, self.diagnosis.causes());
        let spoils = |cause: &Cause, signal: usize| match (*cause, cause.gauge()) {
            (Cause::Movement { sensor, .. }, _) => signal == layout.movement(sensor),
            (_, Some(gauge)) => {
                signal == layout.level(gauge)
                    || cause.distorts(gauge) && signal == layout.response(gauge)
            }
            _ => false,
        };
        let is_sound = |signal| !causes.iter().any(|cause| spoils(cause, signal));
        let lookout = Lookout::new(&self.diagnosis, is_sound);
        // Loads come and go, and change nothing of what a loss would show.
        let Condition { common, rods, piles, .. } = self.condition(causes.iter().copied());
        let standing = Condition { common, rods, piles, ..self.initial.clone() };
        let key = format!("{:?}", (&lookout, &standing, baseline, &quay.deck, &quay.sensors));
        context.cached("watch", &key, || {
            let model = Response::new(quay, &self.daily, baseline, standing, Vec::new());
            let loss =
                |rod: usize, loss: f64| Cause::Rods { stretch: [rod; 2], factor: 1.0 - loss };
            let losses = lookout.least(&model, quay.deck.rods.len(), loss).into_iter().enumerate();
            let watch = |(rod, detectable_loss): (usize, Option<f64>)| {
                let gauge = quay.sensors.gauges.iter().position(|gauge| gauge.rod == rod);
                let has_working_gauge =
                    gauge.is_some_and(|own| lookout.working[layout.response(own)]);
                RodWatch { has_working_gauge, detectable_loss }
            };
            Ok(losses.map(watch).collect())
        })
    }
}
