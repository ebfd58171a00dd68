//! Whether the record can be believed: sensors at work, clocks, datums and length.

use super::damage::Damage;
use super::head::Heads;
use super::sensors::{Record, Sensors};
use super::signals::{Health, signals_of};
use crate::assessment::exhibit::Exhibit;
use crate::assessment::{Check, Code, Doubt, Finding, Severity, sensor_findings};
use crate::config::implausible::Implausible;
use crate::kinds::wall::codes;
use crate::kinds::wall::design::Changes;
use crate::kinds::wall::model::{FRONT, Wall};
use crate::monitoring::outages;
use crate::numeric::statistics::{mean, quantile, sorted};
use crate::series::Period;
use crate::text::{Text, text};
use crate::units::YEAR;

struct Options {
    /// The share of the gauges that must be at work.
    least_working: f64,
    /// A gauge stuck under this share of its usual force may be on a broken anchor.
    unloaded: f64,
    /// The days of forces that the baseline needs.
    least_baseline: usize,
    /// The last stage's sea is questioned if the record is lower for this share of the time, or if it
    /// is under the record's lowest by so many metres.
    low_water: f64,
    under_lowest: f64,
    /// The mean of the fill less the sea that is usual, in metres.
    usual_heads: [f64; 2],
}

impl Default for Options {
    fn default() -> Self {
        Self {
            least_working: 0.5,
            unloaded: 0.5,
            least_baseline: 180,
            low_water: 0.1,
            under_lowest: 3.0,
            usual_heads: [-0.4, 4.0],
        }
    }
}

fn withheld(code: Code, message: Text) -> Finding {
    Finding::new(code, Severity::Warning, message).withholding_pass()
}

pub(super) fn no_tide() -> Finding {
    withheld(
        codes::INSUFFICIENT_DATA,
        text!(
            "No gauge follows the tide on the baseline, so the forces are not used and no damage would be seen. Check the channels, their sign, the clocks and the baseline's dates.",
            "Aucun capteur ne suit la marée à l'état initial : les efforts ne sont pas utilisés, et aucun désordre ne serait détecté. Vérifier les voies, leur signe, les horloges et les dates de l'état initial."
        ),
    )
}

pub(super) fn no_head() -> Finding {
    withheld(
        codes::INSUFFICIENT_DATA,
        text!(
            "No piezometer has a sound year of readings, so the head across the wall has no law. Pf rests on the water levels of the last stage.",
            "Aucun piézomètre n'a un an de mesures saines : la dénivelée n'a pas de loi. Pf repose sur les niveaux d'eau de la dernière phase."
        ),
    )
}

pub(super) fn force_unused() -> Finding {
    Finding::new(
        codes::FORCE_UNUSED,
        Severity::Info,
        text!(
            "The forces are watched for changes, and their level does not update the wall. Once the bed is sounded and past loads are among the stages, name the stage of everyday service as `stage` under the sensors.",
            "Les efforts sont surveillés, mais leur niveau n'actualise pas le calcul. Une fois le fond sondé et les charges passées décrites par des phases, désigner la phase de service courant par `stage` avec les capteurs."
        ),
    )
}

/// The record's levels against the file's: each has its own datum, which may not be the same.
pub(super) fn levels(
    sensors: &Sensors,
    record: &Record,
    heads: &[Heads],
    wall: &Wall,
) -> Vec<Implausible> {
    let (options, stated) = (Options::default(), wall.last_stage().sides[FRONT].water);
    let sea = sorted(record.hours[sensors.tide_column()].iter().map(|&own| f64::from(own)));
    let [lowest, low] = [0.0, options.low_water].map(|share| quantile(&sea, share));
    let datum = (stated > low || stated < lowest - options.under_lowest).then(|| Implausible::stated("sensors.tide", text!(
        "The sea falls to {lowest:.2} m, and the last stage has it at {stated:.2} m, which should be a low water. Is the tide gauge in the wall's datum?",
        "La mer descend à {lowest:.2} m, et la dernière phase la place à {stated:.2} m, qui devrait être une basse mer. Le marégraphe est-il dans le repère du rideau ?"
    )));
    let apart = heads.iter().zip(&sensors.piezometers).filter_map(|(own, channel)| {
        let (head, name) = (mean(own.on(record.baseline.clone()).iter().copied()), &channel.name);
        (head < options.usual_heads[0] || head > options.usual_heads[1]).then(|| Implausible::stated("sensors.piezometers", text!(
            "On average, {name} stands {head:+.2} m from the sea. Is it a level, in the tide gauge's datum?",
            "En moyenne, « {name} » se tient à {head:+.2} m de la mer. Est-ce bien une cote, dans le repère du marégraphe ?"
        )))
    });
    let unmeasured = heads.is_empty().then(|| Implausible::stated("sensors", text!(
        "There is no piezometer, so the head across the wall is the last stage's. Is that the highest of a year?",
        "Il n'y a pas de piézomètre : la dénivelée est celle de la dernière phase. Est-ce bien la plus forte d'une année ?"
    )));
    datum.into_iter().chain(apart).chain(unmeasured).collect()
}

/// A fill that is stamped early seems to keep up with the sea, which makes the head too low.
pub(super) fn early(name: &str) -> Implausible {
    Implausible::stated(
        "sensors.piezometers",
        text!(
            "{name} follows the sea too promptly for how little it moves. Is its clock early, or its unit wrong?",
            "« {name} » suit la mer trop vite pour sa faible amplitude. Son horloge avance-t-elle, ou son unité est-elle fausse ?"
        ),
    )
}

/// `changed` are the findings of the diagnosis. An anchor that may be lost adds to `changes`.
pub(super) fn of_sensors(
    damage: &Damage<'_>,
    record: &Record,
    changed: &[Finding],
    changes: &mut Changes,
) -> (Vec<Finding>, Check) {
    let (options, Damage { sensors, surveillance, .. }) = (Options::default(), damage);
    let (gauges, diagnosis) = (sensors.gauges.len(), &surveillance.diagnosis);
    let outages = outages::find(
        &record.days,
        0..gauges,
        Period { from: record.until.plus(-YEAR), until: record.until },
    );
    let mut findings = Vec::new();
    for outage in &outages {
        let plots = (outage.column < sensors.tide_column())
            .then(|| damage.plots([outage.column; 2], diagnosis.day(outage.since)));
        let finding = sensor_findings::outage(outage, sensors.name(outage.column));
        findings.push(
            finding.shown_by(Exhibit { plots: plots.unwrap_or_default(), rivals: Vec::new() }),
        );
    }
    let mut working = 0;
    for (gauge, &health) in surveillance.gauges.iter().enumerate() {
        let (name, usual) = (sensors.name(gauge), diagnosis.usual[signals_of(sensors, gauge)[1]]);
        let out = outages.iter().find(|own| own.column == gauge && own.until.is_none());
        let is_told = changed
            .iter()
            .any(|own| own.code == codes::ANCHOR_LOST && own.channel.as_deref() == Some(name));
        // Screening takes a force that no longer moves for a stuck gauge, but a broken rod reads just so.
        let is_unloaded = out.is_some_and(|own| own.stuck)
            && (health == Health::Silent || record.last_forces[gauge] < options.unloaded * usual);
        working += usize::from(health == Health::Follows && out.is_none());
        if (health == Health::Slack || is_unloaded) && !is_told {
            damage.shed([gauge; 2], 0.0, changes);
            let message = text!(
                "Gauge {name} does not follow the tide, as on an anchor that is slack or broken. Pf puts its force on the anchors beside it. Inspect the rod and the gauge: a lift-off test tells which.",
                "Le capteur « {name} » ne suit pas la marée, comme sur un tirant détendu ou rompu. Pf reporte son effort sur ses voisins. Inspecter le tirant et le capteur : un pesage tranchera."
            );
            findings.push(Finding {
                since: out.map(|own| own.since),
                ..Finding::new(codes::ANCHOR_LOST, Severity::Alert, message).channel(name)
            });
        } else if health == Health::Reversed || health == Health::Silent && out.is_none() {
            let message = text!(
                "On the baseline, gauge {name} gives no tension that rises as the sea falls, and is left out. Check its sign, its zero and its dates.",
                "À l'état initial, le capteur « {name} » ne donne pas de traction croissant quand la mer baisse ; il est écarté. Vérifier son signe, son zéro et ses dates."
            );
            findings.push(
                Finding::new(codes::SENSOR_IMPLAUSIBLE, Severity::Warning, message).channel(name),
            );
        }
    }
    for (fault, channel) in surveillance.piezometers.iter().zip(&sensors.piezometers) {
        let left_out = || text!(" It is left out.", " Il est écarté.");
        findings.extend(fault.map(|own| sensor_findings::misread(own, &channel.name, left_out())));
    }
    let is_at_work = |column: usize| {
        let is_faulty = |own: &Finding| {
            own.code == codes::PIEZOMETERS_UNUSED
                && own.channel.as_deref() == Some(sensors.name(column))
        };
        !changed.iter().any(is_faulty)
            && outages.iter().all(|own| own.column != column || own.until.is_some())
    };
    if !sensors.piezometers.is_empty() && !sensors.piezometer_columns().any(is_at_work) {
        findings.push(withheld(codes::INSUFFICIENT_DATA, text!(
            "No piezometer is at work any longer, so a rise of the water behind the wall could go unseen.",
            "Plus aucun piézomètre n'est en service : une montée de la nappe pourrait passer inaperçue."
        )));
    }
    findings.extend(surveillance.offset.map(|minutes| withheld(codes::CLOCK_SHIFT, text!(
        "The forces are stamped about {minutes:+} min against the tide, so the head and the measured force may be far out. Check each source's `clock`.",
        "Les efforts sont horodatés à environ {minutes:+} min de la marée : la dénivelée et l'effort mesuré peuvent être très faux. Vérifier la clé `clock` de chaque source."
    ))));
    let has_force = |&day: &usize| (0..gauges).any(|own| !diagnosis.daily(own)[day].is_nan());
    let (days, least) = (record.baseline.clone().filter(has_force).count(), options.least_baseline);
    findings.extend((days < least).then(|| withheld(codes::INSUFFICIENT_DATA, text!(
        "The baseline holds {days} days of forces and tide, where {least} are needed to tell damage from the seasons.",
        "L'état initial compte {days} jours d'efforts et de marée ; il en faut {least} pour distinguer un désordre des saisons."
    ))));
    let label = text!("Share of the gauges at work", "Part des capteurs en service");
    (
        findings,
        Check::at_least(
            codes::GAUGES_AT_WORK,
            label,
            working as f64 / gauges as f64,
            options.least_working,
        )
        .doubts(Doubt::Worse),
    )
}
