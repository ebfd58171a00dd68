//! The trends of the rods' stiffness and of the thrust, from the daily signals.
//!
//! The gauges' response to the tide gives the rods' share of a load, and so their stiffness. Their
//! level, over that share, gives the thrust.

use super::cause::{Cause, Stretch};
use super::health::Health;
use super::{Stiffnesses, Surveillance};
use crate::assessment::outlook::Trend;
use crate::kinds::quay::model::Quay;
use crate::monitoring::trend::{Rate, Scatter};
use crate::numeric::statistics::median;
use crate::text::{Text, text};

/// A trend that is seldom there is carried forward only at this probability.
const RARE_SHOWS: f64 = 0.998;
/// Rods that keep less than this share of their response say nothing of the thrust.
const LEAST_RESPONSE: f64 = 0.2;
/// A rate is set against no smaller a share of the baseline's value.
const LEAST_LEFT: f64 = 0.05;
/// A response is read as stiffer rods up to this share of what rigid rods would gain.
const MOST_GAIN: f64 = 0.5;

/// What a trend wears down, or builds up.
#[derive(Clone, Copy)]
pub(crate) enum Wear {
    Thrust,
    Rods(Stretch),
    Piles,
    /// Rods and piles alike.
    Supports,
}

impl Surveillance {
    pub fn trends(&self, quay: &Quay, baseline: Stiffnesses) -> Vec<(Wear, Trend)> {
        let (diagnosis, layout, rods) = (&self.diagnosis, &self.daily.layout, quay.deck.rods.len());
        let causes = diagnosis.causes();
        let rod = |gauge: usize| quay.sensors.gauges[gauge].rod;
        let sound =
            or_else(self.following(), |&own| causes.iter().all(|cause| cause.gauge() != Some(own)));
        let whole = or_else(sound.iter().copied(), |&own| {
            !causes.iter().any(|cause| cause.softens(rod(own)))
        });
        // The median of some signals, as a factor on the baseline.
        let factor = |signals: &mut dyn Iterator<Item = usize>| {
            let days = Vec::from_iter(signals.map(|signal| diagnosis.daily(signal)));
            Vec::from_iter(
                (0..diagnosis.days).map(|day| 1.0 + median(days.iter().map(|own| own[day]))),
            )
        };
        let responses =
            |gauges: &[usize]| factor(&mut gauges.iter().map(|&own| layout.response(own)));
        let (response, level) =
            (responses(&whole), factor(&mut whole.iter().map(|&own| layout.level(own))));
        let [of_response, of_level] = [layout.response(0), layout.level(0)]
            .map(|own| diagnosis.scatter(own, whole.len(), false));

        // On a regular deck the rods take k/(k + p) of a load.
        let (k, p) = (baseline.rod, baseline.piles * quay.deck.piles.len() as f64 / rods as f64);
        let stiffness = |share: f64| {
            let share = share.clamp(0.0, 1.0 + MOST_GAIN * p / k);
            share * p / (p - (share - 1.0) * k)
        };
        let of_stiffness = of_response.times((k + p) / p);
        let rare = |(_, rate): &(Wear, Rate)| rate.rises() > RARE_SHOWS;
        let piles =
            response.iter().map(|share| ((k + p) / share.clamp(LEAST_RESPONSE, f64::MAX) - k) / p);
        let piles = Some((Wear::Piles, loss(piles, of_stiffness))).filter(rare);
        let all_rods = || loss(response.iter().map(|&share| stiffness(share)), of_stiffness);
        let thrust = Vec::from_iter(over(&level, &response));
        let mut rates = vec![
            (Wear::Thrust, Rate::fit(&thrust, of_level + of_response)),
            piles.unwrap_or_else(|| (Wear::Rods([0, rods - 1]), all_rods())),
        ];

        let sensors = (0..layout.displacements).filter(|&own| {
            let is_faulty =
                |cause: &Cause| matches!(*cause, Cause::Movement { sensor, .. } if sensor == own);
            self.daily.displacements[own] == Health::Follows && !causes.iter().any(is_faulty)
        });
        if let count @ 1.. = sensors.clone().count() {
            // How the deck would move if the one trend above were all.
            let expected = response.iter().map(|&share| match rates[1].0 {
                Wear::Piles => share,
                _ => share / stiffness(share),
            });
            let moved = factor(&mut sensors.map(|own| layout.movement(own)));
            let scatter = diagnosis.scatter(layout.movement(0), count, false) + of_stiffness;
            let rate = loss(over(&Vec::from_iter(expected), &moved), scatter);
            rates.extend(Some((Wear::Supports, rate)).filter(rare));
        }
        for [first, last] in softened(&causes) {
            let inside = Vec::from_iter(
                sound.iter().copied().filter(|&own| (first..=last).contains(&rod(own))),
            );
            let scatter = diagnosis.scatter(layout.response(0), inside.len(), true);
            let rate = loss(over(&responses(&inside), &response), scatter);
            rates.extend(Some((Wear::Rods([first, last]), rate)).filter(rare));
        }
        let trend = |(wear, rate): (Wear, Rate)| {
            let (name, label) = named(wear, rods);
            let today = if rate.latest.is_nan() { 1.0 } else { rate.latest.abs().max(LEAST_LEFT) };
            (wear, Trend::new(&name, label, &rate, today))
        };
        rates.into_iter().map(trend).collect()
    }
}

/// The stretches that have softened, those that overlap as one.
fn softened(causes: &[Cause]) -> Vec<Stretch> {
    let mut softened = Vec::from_iter(causes.iter().filter_map(|cause| match *cause {
        Cause::Rods { stretch, .. } => Some(stretch),
        _ => None,
    }));
    softened.sort_unstable();
    softened.dedup_by(|next, kept| {
        let overlaps = next[0] <= kept[1];
        kept[1] = if overlaps { kept[1].max(next[1]) } else { kept[1] };
        overlaps
    });
    softened
}

/// Those of the gauges that are `wanted`; or all of them, if none is.
fn or_else(
    gauges: impl Iterator<Item = usize> + Clone,
    wanted: impl Fn(&usize) -> bool,
) -> Vec<usize> {
    let some = Vec::from_iter(gauges.clone().filter(wanted));
    if some.is_empty() { gauges.collect() } else { some }
}

fn over<'a>(above: &'a [f64], below: &'a [f64]) -> impl Iterator<Item = f64> + 'a {
    above
        .iter()
        .zip(below)
        .map(|(above, &below)| if below > LEAST_RESPONSE { above / below } else { f64::NAN })
}

/// The rate at which a factor falls.
fn loss(factors: impl Iterator<Item = f64>, scatter: Scatter) -> Rate {
    Rate::fit(&Vec::from_iter(factors.map(|factor| -factor)), scatter)
}

fn named(wear: Wear, rods: usize) -> (String, Text) {
    let (name, label) = match wear {
        Wear::Thrust => ("thrust", text!("Rise of the thrust", "Hausse de la poussée")),
        Wear::Rods(stretch) if stretch == [0, rods - 1] => (
            "stiffness",
            text!("Loss of stiffness, all rods", "Perte de raideur, tous les tirants"),
        ),
        Wear::Rods(stretch) => {
            let [first, last] = stretch.map(|rod| rod + 1);
            let place = crate::assessment::Place { rods: Some([first, last]), channel: None };
            let label = text!("Loss of stiffness, ", "Perte de raideur, ")
                + place.label().unwrap_or_default();
            return (format!("rods {first}-{last}"), label);
        }
        Wear::Piles => ("piles", text!("Loss of stiffness, piles", "Perte de raideur, pieux")),
        Wear::Supports => (
            "supports",
            text!("Loss of stiffness, rods and piles", "Perte de raideur, tirants et pieux"),
        ),
    };
    (name.to_owned(), label)
}
