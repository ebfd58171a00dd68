//! Findings on sensors that any tidal structure may have.

use super::{Finding, Severity, codes};
use crate::monitoring::outages::Outage;
use crate::monitoring::tidal::fill::Misreading;
use crate::text::{Text, text};

pub(crate) fn outage(outage: &Outage, channel: &str) -> Finding {
    let since = outage.since.date();
    let (code, message) = match (outage.stuck, outage.until.map(|until| until.date())) {
        (true, None) => (
            codes::SENSOR_STUCK,
            text!(
                "Sensor {channel} has repeated one value since {since}, and is left out. Check it and its wiring.",
                "Le capteur « {channel} » répète la même valeur depuis le {since} ; il est écarté. Le vérifier, ainsi que son câblage."
            ),
        ),
        (true, Some(until)) => (
            codes::SENSOR_STUCK,
            text!(
                "Sensor {channel} repeated one value from {since} to {until}; that time is left out.",
                "Le capteur « {channel} » a répété la même valeur du {since} au {until} ; cette période est écartée."
            ),
        ),
        (false, None) => (
            codes::SENSOR_MISSING,
            text!(
                "Sensor {channel} has given no valid reading since {since}. Check it, its wiring and its exports.",
                "Le capteur « {channel} » ne donne plus de mesure valide depuis le {since}. Le vérifier, ainsi que son câblage et ses exports."
            ),
        ),
        (false, Some(until)) => (
            codes::SENSOR_MISSING,
            text!(
                "Sensor {channel} gave no valid reading from {since} to {until}.",
                "Le capteur « {channel} » n'a donné aucune mesure valide du {since} au {until}."
            ),
        ),
    };
    let severity = if outage.until.is_some() { Severity::Info } else { Severity::Warning };
    Finding::new(code, severity, message).channel(channel).since(outage.since)
}

/// `effect` says what that does to the figures.
pub(crate) fn misread(misreading: Misreading, channel: &str, effect: Text) -> Finding {
    let seen = match misreading {
        Misreading::Reversed => text!(
            "Piezometer {channel} falls as the sea rises, so its sign is wrong. If it reads a depth, calibrate it with gain = -1.",
            "Le piézomètre « {channel} » baisse quand la mer monte : son signe est faux. S'il mesure une profondeur, l'étalonner avec gain = -1."
        ),
        Misreading::TooLarge(size) => text!(
            "Piezometer {channel} moves {size:.1} times as much as the sea, which no fill does, so its unit is wrong. Does it read kPa, feet or centimetres?",
            "Le piézomètre « {channel} » varie {size:.1} fois autant que la mer, ce que ne fait aucun remblai : son unité est fausse. Mesure-t-il des kPa, des pieds ou des centimètres ?"
        ),
        Misreading::TooSmall(size) => text!(
            "Piezometer {channel} moves only {size:.3} times as much as the sea, too little for its delay. Check its unit, which may be bars, and whether it is clogged.",
            "Le piézomètre « {channel} » ne varie que {size:.3} fois autant que la mer, trop peu pour son retard. Vérifier son unité, peut-être le bar, et s'il est colmaté."
        ),
    };
    Finding::new(codes::SENSOR_IMPLAUSIBLE, Severity::Warning, seen + effect).channel(channel)
}
