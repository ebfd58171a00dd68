//! Findings on gauges and clocks, none of which questions the structure.

use super::Group;
use crate::assessment::{Finding, Severity};
use crate::monitoring::outages::Outage;
use crate::quay::model::Quay;
use crate::quay::monitor::Watch;
use crate::quay::monitor::cause::Cause;
use crate::quay::monitor::clock::Clock;
use crate::quay::monitor::health::Health;
use crate::series::Period;
use crate::text::{Text, text};
use crate::units::MINUTE;

/// The forces follow the head across the wall at once; a longer standing lag is a wrong clock.
const STANDING_LAG: f64 = 40.0 * MINUTE;
/// A departure that came back within fewer days is not told of.
const SHORTEST_EPISODE: usize = 4;

pub(super) fn all(
    quay: &Quay,
    watch: Option<&Watch<'_>>,
    clock: &Clock,
    outages: &[Outage],
    window: Period,
) -> Vec<Finding> {
    let (sensors, mut findings) = (&quay.sensors, Vec::new());
    for (column, channel) in sensors.names().into_iter().enumerate() {
        let gauge = sensors.gauge_columns().position(|own| own == column);
        let sensor = sensors.displacement_columns().position(|own| own == column);
        let out = outages.iter().find(|outage| outage.column == column);
        let mut own = Vec::from_iter(out.map(|found| outage(found, channel)));
        if let Some(watch) = watch {
            let health = gauge.map(|gauge| watch.readings.gauges[gauge]);
            let of_sensor = sensor.map(|sensor| match watch.readings.displacements[sensor] {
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
            match Group::new(&watch.diagnosis, at_fault) {
                // A gauge that is stuck has been reported already.
                Some(_) if out.is_some_and(|outage| outage.stuck && outage.until.is_none()) => {}
                Some(group) => {
                    own.push(fault(watch, &group, channel).course(watch.diagnosis.course(at_fault)))
                }
                None => own.extend(gauge.and_then(|gauge| episode(quay, watch, gauge, window))),
            }
        }
        let rod = gauge.map(|gauge| sensors.gauges[gauge].rod + 1);
        findings.extend(own.into_iter().map(|finding| Finding { rod, ..finding }));
    }
    findings.extend(watch.and_then(|watch| piezometers(quay, watch)));
    findings.extend(watch.and_then(small_shift));
    findings.extend(clocks(clock, window));
    findings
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

fn warning(code: &str, channel: &str, message: Text) -> Finding {
    Finding::new(code, Severity::Warning, message).channel(channel)
}

/// `out` says that its outage is told of already.
fn unhealthy(health: Health, channel: &str, out: bool) -> Option<Finding> {
    match health {
        Health::Implausible { response } => {
            let message = text!(
                "Sensor {channel} has always responded {response:.2} times as much as its neighbours, and is left out. Check its unit, its sign and its place.",
                "Le capteur « {channel} » répond depuis toujours {response:.2} fois autant que ses voisins ; il est écarté. Vérifier son unité, son signe et sa position."
            );
            Some(warning("sensor_implausible", channel, message))
        }
        Health::Silent if !out => {
            let message = text!(
                "Sensor {channel} has recorded too few whole tides, and is left out.",
                "Le capteur « {channel} » a enregistré trop peu de marées complètes ; il est écarté."
            );
            Some(warning("sensor_missing", channel, message))
        }
        _ => None,
    }
}

fn fault(watch: &Watch<'_>, group: &Group<'_>, channel: &str) -> Finding {
    let (mut gain, mut newtons) = (1.0, 0.0);
    for cause in group.causes() {
        match cause {
            Cause::Gain { factor, .. } | Cause::Movement { factor, .. } => gain *= factor,
            Cause::Zero { gauge, shift } => {
                newtons += shift * watch.diagnosis.scale[watch.readings.layout.level(gauge)]
            }
            _ => gain = 0.0,
        }
    }
    let (Text { en, fr }, kn) = (group.onset(), newtons / 1e3);
    let moved = if group.is_gradual() { "sensor_drift" } else { "sensor_jump" };
    let (code, message) = if gain == 0.0 {
        let message = text!(
            "Sensor {channel} no longer follows the tide {en}, while its neighbours are unmoved, and is left out. Check it and its wiring.",
            "Le capteur « {channel} » ne suit plus la marée {fr}, sans que ses voisins bougent ; il est écarté. Le vérifier, ainsi que son câblage."
        );
        ("sensor_stuck", message)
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
fn episode(quay: &Quay, watch: &Watch<'_>, gauge: usize, window: Period) -> Option<Finding> {
    let (diagnosis, known) = (&watch.diagnosis, &quay.sensors.gauges[gauge]);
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
        .then(|| warning("sensor_episode", channel, message).since(since))
}

fn piezometers(quay: &Quay, watch: &Watch<'_>) -> Option<Finding> {
    let group = Group::new(&watch.diagnosis, |cause| matches!(cause, Cause::Piezometers { .. }))?;
    let bears = |own: usize| {
        group.causes().any(|cause| matches!(cause, Cause::Piezometers { one, .. } if one.is_none_or(|one| one == own)))
    };
    let names: Vec<&str> = (quay.sensors.piezometers.iter().enumerate())
        .filter(|own| bears(own.0))
        .map(|own| own.1.as_str())
        .collect();
    let (Text { en, fr }, list) = (group.onset(), names.join(", "));
    let message = text!(
        "The response to the tide of piezometer(s) {list} has changed {en}, and the forces have not followed. They are left out since. Check whether they are clogged.",
        "La réponse à la marée du ou des piézomètres « {list} » a changé {fr}, sans que les efforts suivent. Ils sont écartés depuis. Vérifier s'ils sont colmatés."
    );
    let finding =
        Finding::new("piezometers_unused", Severity::Warning, message).since(group.since());
    Some(if let [only] = names[..] { finding.channel(only) } else { finding })
}

/// A shift too small to realign.
fn small_shift(watch: &Watch<'_>) -> Option<Finding> {
    let group = Group::new(&watch.diagnosis, |cause| matches!(cause, Cause::Clock { .. }))?;
    let angle: f64 = group
        .causes()
        .map(|cause| if let Cause::Clock { angle } = cause { angle } else { 0.0 })
        .sum();
    let (minutes, Text { en, fr }) = (60.0 * angle / watch.readings.speed, group.onset());
    let message = text!(
        "The forces are stamped {minutes:+.0} min against the tide {en}. Check the clocks of the logger and of the tide gauge.",
        "Les efforts sont horodatés à {minutes:+.0} min de la marée {fr}. Vérifier les horloges de la centrale et du marégraphe."
    );
    Some(Finding::new("clock_shift", Severity::Warning, message).since(group.since()))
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
