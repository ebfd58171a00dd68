//! Findings on gauges and clocks, none of which questions the structure.

use super::onset;
use crate::judgement::{Finding, Severity};
use crate::quay::identify::absolute::Movement;
use crate::quay::identify::analysis::Analysis;
use crate::quay::model::Quay;
use crate::quay::monitor::clock::Clock;
use crate::quay::monitor::diagnosis::Condition;
use crate::quay::monitor::gauges::Response;
use crate::quay::monitor::outages::Outage;
use crate::series::Period;
use crate::text::{Text, text};
use crate::units::MINUTE;

/// The forces follow the head across the wall at once; a longer standing lag is a wrong clock.
const STANDING_LAG: f64 = 40.0 * MINUTE;

pub(in crate::quay) fn all(
    quay: &Quay,
    analysis: &Analysis,
    clock: &Clock,
    outages: &[Outage],
) -> Vec<Finding> {
    let sensors = &quay.sensors;
    let names = sensors.names();
    let on_rod = |finding: Finding, column: usize| match sensors
        .gauge_columns()
        .position(|own| own == column)
    {
        Some(gauge) => finding.rod(sensors.gauges[gauge].rod + 1),
        None => finding,
    };
    let mut findings: Vec<_> = outages
        .iter()
        .map(|found| on_rod(outage(found, names[found.column]), found.column))
        .collect();

    let movements = analysis.review.displacements.iter().map(movement_condition);
    let conditions = analysis.review.conditions.iter().copied().chain(movements);
    for (column, condition) in (sensors.gauge_columns().start..).zip(conditions) {
        // A gauge that freezes in the middle of an ebb has been reported already.
        let out = outages.iter().any(|outage| outage.column == column);
        if !(out && matches!(condition, Condition::Frozen { .. } | Condition::Unknown)) {
            findings.extend(fault(condition, names[column]).map(|finding| on_rod(finding, column)));
        }
    }
    if !sensors.displacements.is_empty() && !matches!(analysis.movement, Movement::Measured { .. })
    {
        let message = text!(
            "The displacement sensors are absent for too long, or show less movement than they did for the same \
             force. The window is assessed from the forces alone. Check their fixings.",
            "Les capteurs de déplacement manquent trop longtemps, ou indiquent moins de déplacement qu'avant à \
             effort égal. La fenêtre est évaluée sur les seuls efforts. Vérifier leurs fixations."
        );
        findings.push(Finding::new("displacements_unused", Severity::Warning, message));
    }
    findings.extend(analysis.piezometers_lost.map(|since| {
        let date = since.date();
        let message = text!(
            "The piezometers' response to the tide changed on {date}, and the forces did not follow. They are left out since. Check whether they are clogged.",
            "La réponse des piézomètres à la marée a changé le {date}, sans que les efforts suivent. Ils sont écartés depuis. Vérifier s'ils sont colmatés."
        );
        Finding::new("piezometers_unused", Severity::Warning, message).since(since)
    }));
    findings.extend(clocks(clock, analysis.periods.window));
    findings
}

fn movement_condition(sensor: &Response) -> Condition {
    match sensor.change {
        Some(change) => {
            Condition::Gain { since: change.since, ratio: change.ratio(), gradual: change.gradual }
        }
        None if sensor.factor.is_nan() || sensor.is_plausible() => Condition::Sound,
        None => Condition::Implausible { factor: sensor.factor },
    }
}

fn outage(outage: &Outage, channel: &str) -> Finding {
    let since = outage.since.date();
    let (code, message) = match (outage.stuck, outage.until.map(|until| until.date())) {
        (true, None) => (
            "sensor_stuck",
            text!(
                "Sensor {channel} has repeated one value since {since}, and is left out. Check it and its wiring.",
                "Le capteur « {channel} » répète la même valeur depuis le {since} ; il est écarté. Le vérifier, ainsi que son câblage."
            ),
        ),
        (true, Some(until)) => (
            "sensor_stuck",
            text!(
                "Sensor {channel} repeated one value from {since} to {until}; that time is left out.",
                "Le capteur « {channel} » a répété la même valeur du {since} au {until} ; cette période est écartée."
            ),
        ),
        (false, None) => (
            "sensor_missing",
            text!(
                "Sensor {channel} has given no valid reading since {since}. Check it, its wiring and its exports.",
                "Le capteur « {channel} » ne donne plus de mesure valide depuis le {since}. Le vérifier, ainsi que son câblage et ses exports."
            ),
        ),
        (false, Some(until)) => (
            "sensor_missing",
            text!(
                "Sensor {channel} gave no valid reading from {since} to {until}.",
                "Le capteur « {channel} » n'a donné aucune mesure valide du {since} au {until}."
            ),
        ),
    };
    let severity = if outage.until.is_some() { Severity::Info } else { Severity::Warning };
    Finding::new(code, severity, message).channel(channel).since(outage.since)
}

fn fault(condition: Condition, channel: &str) -> Option<Finding> {
    let warning =
        |code: &str, message: Text| Finding::new(code, Severity::Warning, message).channel(channel);
    let moved = |gradual: bool| if gradual { "sensor_drift" } else { "sensor_jump" };
    Some(match condition {
        Condition::Sound | Condition::Softened { .. } => return None,
        Condition::Frozen { since } => {
            let date = since.date();
            let message = text!(
                "Sensor {channel} has not followed the tide since {date}, at an unchanged force, and is left out. Check it and its wiring.",
                "Le capteur « {channel} » ne suit plus la marée depuis le {date}, à effort inchangé ; il est écarté. Le vérifier, ainsi que son câblage."
            );
            warning("sensor_stuck", message).since(since)
        }
        Condition::Gain { since, ratio, gradual } => {
            let Text { en, fr } = onset(since, gradual);
            let message = text!(
                "Sensor {channel} responds {ratio:.2} times as much as it did against its neighbours, {en}, and is left out. Check its calibration and its wiring.",
                "La réponse du capteur « {channel} » est multipliée par {ratio:.2} par rapport à ses voisins, {fr} ; il est écarté. Vérifier son étalonnage et son câblage."
            );
            warning(moved(gradual), message).since(since)
        }
        Condition::Offset { since, newtons, gradual } => {
            let (Text { en, fr }, kn) = (onset(since, gradual), newtons / 1e3);
            let message = text!(
                "The zero of gauge {channel} has moved by {kn:+.0} kN {en}, while its response to the tide has not. It is left out of the thrust. Check its zero, and whether the rod was retensioned.",
                "Le zéro du capteur « {channel} » s'est déplacé de {kn:+.0} kN {fr}, sans changement de sa réponse à la marée. Il est écarté du calcul de la poussée. Vérifier son zéro, et si le tirant a été retendu."
            );
            warning(moved(gradual), message).since(since)
        }
        Condition::Passing(period) => {
            let [from, until] = [period.from, period.until].map(|instant| instant.date());
            let message = text!(
                "Sensor {channel} departed from its neighbours from {from} to {until}, then came back; that time is left out.",
                "Le capteur « {channel} » s'est écarté de ses voisins du {from} au {until}, puis est revenu ; cette période est écartée."
            );
            warning("sensor_episode", message).since(period.from)
        }
        Condition::Implausible { factor } => warning(
            "sensor_implausible",
            text!(
                "Sensor {channel} has always responded {factor:.2} times as much as its neighbours, and is left out. Check its unit, its sign and its place, and that its rod is taut.",
                "Le capteur « {channel} » répond depuis toujours {factor:.2} fois autant que ses voisins ; il est écarté. Vérifier son unité, son signe, sa position, et que son tirant est tendu."
            ),
        ),
        Condition::Unknown => warning(
            "sensor_missing",
            text!(
                "Sensor {channel} has recorded no whole ebb, and is left out.",
                "Le capteur « {channel} » n'a enregistré aucun jusant complet ; il est écarté."
            ),
        ),
    })
}

fn clocks(clock: &Clock, window: Period) -> Vec<Finding> {
    let mut findings = Vec::new();
    if let Some(shift) = clock.shifts.iter().rfind(|shift| shift.period.overlap(window).is_some()) {
        let (from, until, minutes) =
            (shift.period.from.date(), shift.period.until.date(), shift.seconds / MINUTE);
        let seen = text!(
            "From {from} to {until} the forces are stamped {minutes:+.0} min against the tide",
            "Du {from} au {until}, les efforts sont horodatés à {minutes:+.0} min de la marée"
        );
        let done = if shift.realignment.is_some() {
            text!(", and were realigned.", " ; ils ont été recalés.")
        } else {
            text!(", and were left out.", " ; ils ont été écartés.")
        };
        let remedy = text!(
            " Check each source's `clock`: a logger on summer time needs a zone such as Europe/Paris.",
            " Vérifier la clé `clock` de chaque source : une centrale à l'heure d'été demande un fuseau tel que Europe/Paris."
        );
        findings.push(
            Finding::new("clock_shift", Severity::Warning, seen + done + remedy)
                .since(shift.period.from),
        );
    }
    if clock.standing_lag.abs() > STANDING_LAG {
        let minutes = clock.standing_lag / MINUTE;
        let message = text!(
            "Throughout the record the forces are stamped {minutes:+.0} min against the head across the wall that causes them. Check each source's `clock`.",
            "Sur tout l'historique, les efforts sont horodatés à {minutes:+.0} min de la charge hydraulique qui les cause. Vérifier la clé `clock` de chaque source."
        );
        findings.push(Finding::new("clock_shift", Severity::Warning, message));
    }
    findings
}
