//! Findings on the rods, the piles and the fill.

use super::{onset, percent};
use crate::judgement::{Finding, Severity};
use crate::quay::identify::absolute::Movement;
use crate::quay::identify::analysis::Analysis;
use crate::quay::model::Quay;
use crate::quay::monitor::change::Change;
use crate::quay::monitor::diagnosis::Condition;
use crate::quay::state::State;
use crate::text::{Text, text};

pub(in crate::quay) fn all(quay: &Quay, analysis: &Analysis, state: &State) -> Vec<Finding> {
    let mut findings = softened_rods(quay, analysis);
    // One displacement sensor that reads more, under unchanged forces, may well be at fault itself.
    let lone_sensor = matches!(analysis.movement, Movement::Measured { .. })
        && quay.sensors.displacements.len() == 1
        && analysis.trend.change.is_none();
    match state.rods {
        Some(change) if lone_sensor => {
            findings.push(movement_rise(change, &quay.sensors.displacements[0].0))
        }
        change => {
            findings.extend(change.map(|change| all_rods(quay, change)));
            findings.extend(state.piles.map(piles));
        }
    }
    findings.extend(analysis.thrust.change.and_then(|change| thrust(change, state)));
    findings
}

fn softened_rods(quay: &Quay, analysis: &Analysis) -> Vec<Finding> {
    let finding = |(gauge, condition): (&crate::quay::model::Gauge, &Condition)| {
        let &Condition::Softened { since, remaining, gradual } = condition else { return None };
        let (rod, at, channel, lost) =
            (gauge.rod + 1, quay.deck.rods[gauge.rod], &gauge.channel, percent(remaining));
        let Text { en, fr } = onset(since, gradual);
        let message = text!(
            "Rod {rod}, at {at:.1} m, has lost {lost:.0} % of its stiffness against its neighbours {en}. \
             Inspect the rod, its head and its anchor plate, and check the calibration of gauge {channel}.",
            "Le tirant {rod}, à {at:.1} m, a perdu {lost:.0} % de sa raideur par rapport à ses voisins {fr}. \
             Inspecter le tirant, sa tête et sa plaque d'ancrage, et vérifier l'étalonnage du capteur « {channel} »."
        );
        Some(
            Finding::new("rod_softened", Severity::Alert, message)
                .rod(rod)
                .channel(channel)
                .since(since),
        )
    };
    quay.sensors.gauges.iter().zip(&analysis.review.conditions).filter_map(finding).collect()
}

fn all_rods(quay: &Quay, change: Change) -> Finding {
    let (Text { en, fr }, size) = (onset(change.since, change.gradual), percent(change.ratio()));
    let (code, mut message) = if change.ratio() < 1.0 {
        let message = text!(
            "The rods as a whole have lost {size:.0} % of their stiffness {en}. Look for a common cause: \
             settlement or washing out of the fill, creep of the anchor plates, corrosion.",
            "L'ensemble des tirants a perdu {size:.0} % de sa raideur {fr}. Chercher une cause commune : \
             tassement ou lessivage du remblai, fluage des plaques d'ancrage, corrosion."
        );
        ("stiffness_drop", message)
    } else {
        let message = text!(
            "The rods take more of the tidal load {en}, as if {size:.0} % stiffer. Weaker piles or a greater \
             load would look the same, so weaker piles are assessed. Inspect the piles and the drainage.",
            "Les tirants reprennent davantage la charge de marée {fr}, comme s'ils étaient plus raides de \
             {size:.0} %. Des pieux affaiblis ou une charge accrue donneraient le même signal : le calcul retient \
             des pieux affaiblis. Inspecter les pieux et le drainage."
        );
        ("stiffness_rise", message)
    };
    if quay.sensors.gauges.len() == 1 {
        message = message
            + text!(
                " With one gauge, a fault of its own cannot be ruled out.",
                " Avec un seul capteur, sa défaillance ne peut être exclue."
            );
    }
    Finding::new(code, Severity::Alert, message).since(change.since)
}

fn piles(change: Change) -> Finding {
    let (Text { en, fr }, size) = (onset(change.since, change.gradual), percent(change.ratio()));
    let message = text!(
        "The piles have lost {size:.0} % of their lateral stiffness {en}: the deck moves more than the rods \
         explain. Inspect the piles and their heads, and sound the berth for scour.",
        "Les pieux ont perdu {size:.0} % de leur raideur latérale {fr} : le tablier se déplace plus que les \
         tirants ne l'expliquent. Inspecter les pieux et leurs têtes, et sonder la souille (affouillement)."
    );
    Finding::new("pile_softened", Severity::Alert, message).since(change.since)
}

fn movement_rise(change: Change, channel: &str) -> Finding {
    let (Text { en, fr }, size) =
        (onset(change.since, change.gradual), percent(1.0 / change.ratio()));
    let message = text!(
        "Sensor {channel} shows {size:.0} % more movement {en}, under unchanged forces. One sensor cannot tell \
         its own fault from rods and piles that softened alike, so the latter is assessed. Check it first.",
        "Le capteur « {channel} » indique {size:.0} % de déplacement en plus {fr}, à efforts inchangés. Un seul \
         capteur ne distingue pas sa propre dérive d'un affaiblissement égal des tirants et des pieux : le calcul \
         retient ce dernier. Vérifier d'abord le capteur."
    );
    Finding::new("movement_rise", Severity::Alert, message).channel(channel).since(change.since)
}

fn thrust(change: Change, state: &State) -> Option<Finding> {
    let (Text { en, fr }, before, now) =
        (onset(change.since, change.gradual), change.reference / 1e3, change.current / 1e3);
    let finding = if now > before {
        let message = text!(
            "The fill's thrust has risen from {before:.0} to {now:.0} kN per anchorage {en}. Look for stored \
             goods or new fill behind the quay, and for blocked drains.",
            "La poussée du remblai est passée de {before:.0} à {now:.0} kN par ancrage {fr}. Chercher un \
             stockage ou un remblai nouveau derrière le quai, et des drains colmatés."
        );
        Finding::new("thrust_rise", Severity::Alert, message)
    } else if state.rods.is_some_and(|rods| rods.ratio() > 1.0) {
        // A greater tidal load under the same thrust reads so, and has its own finding.
        return None;
    } else {
        let message = text!(
            "The lasting forces show a thrust down from {before:.0} to {now:.0} kN per anchorage {en}. Relaxing \
             rods or gauges would look the same, so the former thrust is assessed.",
            "Les efforts permanents indiquent une poussée tombée de {before:.0} à {now:.0} kN par ancrage {fr}. Une \
             relaxation des tirants ou des capteurs donnerait le même signal : le calcul garde la poussée antérieure."
        );
        Finding::new("thrust_fall", Severity::Warning, message)
    };
    Some(finding.since(change.since))
}
