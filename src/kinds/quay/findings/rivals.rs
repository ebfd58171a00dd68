//! What else would give the readings of a finding.

use crate::assessment::{Finding, Place, exhibit, overlaps};
use crate::kinds::quay::codes;
use crate::kinds::quay::model::Quay;
use crate::kinds::quay::monitor::Surveillance;
use crate::kinds::quay::monitor::cause::Cause;
use crate::monitoring::Event;
use crate::text::{Text, text};

/// As the diagnosis weighs them, if it made the finding; and else in words alone.
pub(super) fn of(
    finding: &Finding,
    quay: &Quay,
    surveillance: Option<&Surveillance>,
) -> Vec<(Text, Option<f64>)> {
    let event = surveillance.and_then(|Surveillance { diagnosis, .. }| {
        let is_behind = |event: &&Event<Cause>| {
            Some(diagnosis.start_of(event.since)) == finding.since
                && explains(event.reported().cause, finding, quay)
        };
        diagnosis.events.iter().filter(is_behind).max_by_key(|event| event.lasts)
    });
    let Some(event) = event else {
        return unweighed(finding).into_iter().map(|own| (own, None)).collect();
    };
    exhibit::weighed(event.rivals.iter().map(|(own, weight)| (in_words(own.cause, quay), *weight)))
}

/// Whether a finding is about that cause.
fn explains(cause: Cause, finding: &Finding, quay: &Quay) -> bool {
    let (sensors, Place { rods, channel }) = (&quay.sensors, finding.place());
    let is_at =
        |stretch: [usize; 2]| rods.is_none_or(|own| overlaps(own, stretch.map(|rod| rod + 1)));
    let is_any = |codes: &[_]| codes.contains(&finding.code);
    let loads = [
        codes::CARGO,
        codes::LOCAL_LOAD,
        codes::THRUST_RISE,
        codes::THRUST_FALL,
        codes::PAST_OVERLOAD,
    ];
    let is_fault_of = |name: &String| {
        is_any(&[codes::SENSOR_JUMP, codes::SENSOR_DRIFT, codes::SENSOR_STUCK])
            && channel.as_ref() == Some(name)
    };
    match cause {
        Cause::Rods { stretch, .. } => {
            is_any(&[codes::ROD_SOFTENED, codes::STRETCH_SOFTENED]) && is_at(stretch)
        }
        Cause::AllRods { .. } => is_any(&[codes::STIFFNESS_DROP, codes::STIFFNESS_RISE]),
        Cause::Piles { .. } => is_any(&[codes::PILE_SOFTENED, codes::STIFFNESS_RISE]),
        Cause::AllSupports { .. } => is_any(&[codes::MOVEMENT_RISE]),
        Cause::Thrust { .. } => is_any(&loads) && rods.is_none(),
        Cause::LocalLoad { stretch, .. } => is_any(&loads) && is_at(stretch),
        Cause::Drains(_) => is_any(&[codes::DRAINAGE_LOSS]),
        Cause::Clock { .. } => is_any(&[codes::CLOCK_SHIFT]),
        Cause::Piezometers { .. } => is_any(&[codes::PIEZOMETERS_UNUSED]),
        Cause::Movement { sensor, .. } => is_fault_of(&sensors.displacements[sensor].0),
        Cause::Zero { gauge, .. } | Cause::Gain { gauge, .. } | Cause::Frozen { gauge } => {
            is_fault_of(&sensors.gauges[gauge].channel)
        }
    }
}

/// Its sort, whatever its size.
fn in_words(cause: Cause, quay: &Quay) -> Text {
    let name = cause.gauge().map_or("", |gauge| &quay.sensors.gauges[gauge].channel);
    match cause {
        Cause::Rods { stretch: [rod, last], .. } if rod == last => {
            let rod = rod + 1;
            text!("Rod {rod} alone has softened", "Le tirant {rod} seul est affaibli")
        }
        Cause::Rods { .. } => {
            text!("Several rods in a row have softened", "Plusieurs tirants voisins sont affaiblis")
        }
        Cause::AllRods { factor } if factor > 1.0 => {
            text!("All the rods are stiffer", "Tous les tirants sont plus raides")
        }
        Cause::AllRods { .. } => {
            text!("All the rods have softened", "Tous les tirants sont affaiblis")
        }
        Cause::Piles { .. } => text!("The piles have softened", "Les pieux sont affaiblis"),
        Cause::AllSupports { .. } => {
            text!("Rods and piles have softened alike", "Tirants et pieux sont affaiblis d'autant")
        }
        Cause::Thrust { .. } => {
            text!("The thrust has changed all along", "La poussée a changé sur tout le quai")
        }
        Cause::LocalLoad { .. } => {
            text!("The load has changed on a stretch", "La charge a changé sur un tronçon")
        }
        Cause::Drains(_) => text!("The drains are clogged", "Les drains sont colmatés"),
        Cause::Clock { .. } => text!("A clock is out of step", "Une horloge est décalée"),
        Cause::Zero { .. } => {
            text!("The zero of {name} has moved", "Le zéro de « {name} » s'est déplacé")
        }
        Cause::Gain { .. } => {
            text!("The gain of {name} has changed", "Le gain de « {name} » a changé")
        }
        Cause::Frozen { .. } => text!("{name} is stuck", "« {name} » est figé"),
        Cause::Piezometers { .. } => {
            text!("Piezometers are clogged", "Des piézomètres sont colmatés")
        }
        Cause::Movement { .. } => {
            text!("A displacement sensor is at fault", "Un capteur de déplacement est en défaut")
        }
    }
}

fn unweighed(finding: &Finding) -> Vec<Text> {
    let sensor =
        text!("A fault of the sensor or of its wiring", "Un défaut du capteur ou de son câblage");
    let setting = text!("A wrong unit, sign or channel", "Une unité, un signe ou une voie erronés");
    match finding.code {
        codes::ROD_SOFTENED | codes::REPAIR_UNCONFIRMED => {
            vec![
                text!("A soft, slack or broken rod", "Un tirant souple, détendu ou rompu"),
                sensor,
                setting,
            ]
        }
        codes::SENSOR_STUCK
        | codes::SENSOR_MISSING
        | codes::SENSOR_EPISODE
        | codes::DISPLACEMENTS_UNUSED => {
            vec![
                sensor,
                text!(
                    "A fault of the logger or of its exports",
                    "Un défaut de la centrale ou de ses exports"
                ),
            ]
        }
        codes::SENSOR_IMPLAUSIBLE => vec![setting, sensor],
        codes::CLOCK_SHIFT => vec![
            text!(
                "The logger's clock, or its stated zone",
                "L'horloge de la centrale, ou son fuseau déclaré"
            ),
            text!("The tide gauge's", "Celle du marégraphe"),
        ],
        codes::LOCAL_LOAD => {
            vec![text!("Goods stored behind the quay", "Un stockage derrière le quai"), sensor]
        }
        _ => vec![
            text!("Several changes at once", "Plusieurs changements simultanés"),
            text!(
                "A change of the logger or of its settings",
                "Un changement de la centrale ou de ses réglages"
            ),
            text!("Damage that the model does not know", "Un désordre que le modèle ignore"),
        ],
    }
}
