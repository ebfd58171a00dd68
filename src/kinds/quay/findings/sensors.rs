//! Findings on gauges and piezometers, none of which questions the structure.

use super::Group;
use crate::assessment::{Code, Finding, Severity, sensor_findings};
use crate::kinds::quay::codes;
use crate::kinds::quay::model::{Periods, Quay};
use crate::kinds::quay::monitor::Surveillance;
use crate::kinds::quay::monitor::cause::Cause;
use crate::kinds::quay::monitor::health::Health;
use crate::monitoring::outages::Outage;
use crate::monitoring::tidal::fill::Misreading;
use crate::series::Period;
use crate::text::{Text, text};

/// A departure that came back within fewer days is not reported.
const SHORTEST_EPISODE: usize = 4;

pub(super) fn all(
    quay: &Quay,
    surveillance: Option<&Surveillance>,
    outages: &[Outage],
    Periods { baseline, window }: Periods,
) -> Vec<Finding> {
    let (sensors, mut findings) = (&quay.sensors, Vec::new());
    for (column, channel) in sensors.names().into_iter().enumerate() {
        let gauge = sensors.gauge_columns().position(|own| own == column);
        let sensor = sensors.displacement_columns().position(|own| own == column);
        let out = outages.iter().find(|outage| outage.column == column);
        let mut own = Vec::from_iter(out.map(|found| sensor_findings::outage(found, channel)));
        if let Some(surveillance) = surveillance {
            let health = gauge.map(|gauge| surveillance.daily.gauges[gauge]);
            let of_sensor = sensor.map(|sensor| match surveillance.daily.displacements[sensor] {
                Health::Slack { response } => Health::Implausible { response },
                health => health,
            });
            own.extend(
                health.or(of_sensor).and_then(|health| unhealthy(health, channel, out.is_some())),
            );
            let at_fault = |cause: Cause| match cause {
                Cause::Movement { sensor: own, .. } => Some(own) == sensor,
                _ => gauge.is_some() && cause.gauge() == gauge,
            };
            match Group::new(&surveillance.diagnosis, at_fault) {
                // A gauge that is stuck has been reported already.
                Some(_) if out.is_some_and(|outage| outage.stuck && outage.until.is_none()) => {}
                Some(group) => own.push(
                    fault(surveillance, &group, channel)
                        .course(surveillance.diagnosis.course(at_fault)),
                ),
                None => {
                    own.extend(gauge.and_then(|gauge| episode(quay, surveillance, gauge, window)))
                }
            }
        }
        let rod = gauge.map(|gauge| sensors.gauges[gauge].rod + 1);
        findings.extend(own.into_iter().map(|finding| Finding { rod, ..finding }));
    }
    // Drains that clogged within the baseline leave no one lag and size to judge a piezometer by.
    let is_steady = |surveillance: &&Surveillance| {
        let clogged = surveillance.days_under(|cause| matches!(cause, Cause::Drains(_)));
        clogged.iter().all(|days| surveillance.diagnosis.start_of(days.start) > baseline.until)
    };
    let fills = surveillance
        .filter(is_steady)
        .into_iter()
        .flat_map(|surveillance| &surveillance.daily.piezometers);
    findings.extend(
        fills.zip(&sensors.piezometers).filter_map(|(own, name)| Some(misread((*own)?, name))),
    );
    findings.extend(surveillance.and_then(|surveillance| piezometers(quay, surveillance)));
    findings
}

fn warning(code: Code, channel: &str, message: Text) -> Finding {
    Finding::new(code, Severity::Warning, message).channel(channel)
}

/// `out` says that its outage is reported already.
fn unhealthy(health: Health, channel: &str, out: bool) -> Option<Finding> {
    match health {
        Health::Implausible { response } => {
            let message = text!(
                "Sensor {channel} has always responded {response:.2} times as much as its neighbours, and is left out. Check its unit, its sign and its place.",
                "Le capteur « {channel} » répond depuis toujours {response:.2} fois autant que ses voisins ; il est écarté. Vérifier son unité, son signe et sa position."
            );
            Some(warning(codes::SENSOR_IMPLAUSIBLE, channel, message))
        }
        Health::Silent if !out => {
            let message = text!(
                "Sensor {channel} has recorded too few whole tides, and is left out.",
                "Le capteur « {channel} » a enregistré trop peu de marées complètes ; il est écarté."
            );
            Some(warning(codes::SENSOR_MISSING, channel, message))
        }
        _ => None,
    }
}

fn fault(surveillance: &Surveillance, group: &Group<'_>, channel: &str) -> Finding {
    let (mut gain, mut newtons) = (1.0, 0.0);
    for cause in group.causes() {
        match cause {
            Cause::Gain { factor, .. } | Cause::Movement { factor, .. } => gain *= factor,
            Cause::Zero { gauge, shift } => {
                newtons +=
                    shift * surveillance.diagnosis.scale[surveillance.daily.layout.level(gauge)]
            }
            _ => gain = 0.0,
        }
    }
    let (Text { en, fr }, kn) = (group.onset(), newtons / 1e3);
    let moved = if group.is_gradual() { codes::SENSOR_DRIFT } else { codes::SENSOR_JUMP };
    let (code, message) = if gain == 0.0 {
        let message = text!(
            "Sensor {channel} no longer follows the tide {en}, while its neighbours are unmoved, and is left out. Check it and its wiring.",
            "Le capteur « {channel} » ne suit plus la marée {fr}, sans que ses voisins bougent ; il est écarté. Le vérifier, ainsi que son câblage."
        );
        (codes::SENSOR_STUCK, message)
    } else if gain == 1.0 {
        let message = text!(
            "The zero of gauge {channel} has moved by {kn:+.0} kN {en}, while its response to the tide has not. It is left out of the thrust. Check its zero, and whether the rod was retensioned.",
            "Le zéro du capteur « {channel} » s'est déplacé de {kn:+.0} kN {fr}, sans changement de sa réponse à la marée. Il est écarté du calcul de la poussée. Vérifier son zéro, et si le tirant a été retendu."
        );
        (moved, message)
    } else {
        let message = text!(
            "Sensor {channel} responds {gain:.2} times as much as it did against its neighbours, {en}, and is left out. Check its calibration and its wiring.",
            "La réponse du capteur « {channel} » est multipliée par {gain:.2} par rapport à ses voisins, {fr} ; il est écarté. Vérifier son étalonnage et son câblage."
        );
        (moved, message)
    };
    warning(code, channel, message).since(group.since())
}

/// A response that departed and came back by itself, which no rod does.
fn episode(
    quay: &Quay,
    surveillance: &Surveillance,
    gauge: usize,
    window: Period,
) -> Option<Finding> {
    let (diagnosis, known) = (&surveillance.diagnosis, &quay.sensors.gauges[gauge]);
    let own = |cause: Cause| match cause {
        Cause::Rods { stretch, .. } => stretch == [known.rod; 2],
        _ => cause.distorts(gauge),
    };
    let event = diagnosis.events.iter().rfind(|event| {
        event.recovered && event.days.len() >= SHORTEST_EPISODE && own(event.reported().cause)
    })?;
    let ([since, end], channel) =
        ([event.days.start, event.days.end].map(|day| diagnosis.start_of(day)), &known.channel);
    let [from, until] = [since, end].map(|instant| instant.date());
    let message = text!(
        "Sensor {channel} departed from its neighbours from {from} to {until}, then came back; that time is left out.",
        "Le capteur « {channel} » s'est écarté de ses voisins du {from} au {until}, puis est revenu ; cette période est écartée."
    );
    let softened = diagnosis.causes().iter().any(|cause| cause.softens(known.rod));
    let repaired = quay
        .repairs
        .iter()
        .any(|repair| repair.place.holds(known.rod + 1, channel) && repair.note.date >= since);
    (end >= window.from && !softened && !repaired)
        .then(|| warning(codes::SENSOR_EPISODE, channel, message).since(since))
}

fn piezometers(quay: &Quay, surveillance: &Surveillance) -> Option<Finding> {
    let group =
        Group::new(&surveillance.diagnosis, |cause| matches!(cause, Cause::Piezometers { .. }))?;
    let is_faulty = |own: usize| group.causes().any(|cause| cause.distorts_piezometer(own));
    let names: Vec<&str> = (quay.sensors.piezometers.iter().enumerate())
        .filter(|&(own, _)| is_faulty(own))
        .map(|(_, name)| name.as_str())
        .collect();
    let (Text { en, fr }, list) = (group.onset(), names.join(", "));
    let message = text!(
        "The response to the tide of piezometer(s) {list} has changed {en}, and the forces have not followed. They are left out since. Check whether they are clogged.",
        "La réponse à la marée du ou des piézomètres « {list} » a changé {fr}, sans que les efforts suivent. Ils sont écartés depuis. Vérifier s'ils sont colmatés."
    );
    let finding =
        Finding::new(codes::PIEZOMETERS_UNUSED, Severity::Warning, message).since(group.since());
    Some(if let [only] = names[..] { finding.channel(only) } else { finding })
}

fn misread(misreading: Misreading, channel: &str) -> Finding {
    let effect = text!(
        " The figures rest on its changes alone, whatever their scale.",
        " Les résultats n'en retiennent que les variations, quelle qu'en soit l'échelle."
    );
    sensor_findings::misread(misreading, channel, effect)
}
