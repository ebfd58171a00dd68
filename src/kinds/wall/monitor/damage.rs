//! The changes that the diagnosis has found: their findings, and what each does to the wall.

use super::causes::{Cause, GROSS_RISE, LEAST_RISE, Stretch};
use super::sensors::Sensors;
use super::service::Service;
use super::signals::{Surveillance, signals_of};
use crate::assessment::exhibit::{self, Curve, Exhibit, Plot, SHOWN_BEFORE};
use crate::assessment::{Code, Finding, Severity};
use crate::kinds::wall::codes;
use crate::kinds::wall::design::Changes;
use crate::monitoring::Event;
use crate::numeric::statistics::mean;
use crate::text::{Text, text};

struct Options {
    /// Cargo leaves: a rise is damage once it has held through each of so many of the last weeks.
    lasting_weeks: usize,
    /// So is one above so many times the highest week of the baseline.
    times_cargo: f64,
    /// Today's level is the mean of so many days.
    latest_days: usize,
    /// A chart draws so many sensors at most.
    most_curves: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { lasting_weeks: 6, times_cargo: 2.5, latest_days: 3, most_curves: 4 }
    }
}

pub(super) struct Damage<'a> {
    pub sensors: &'a Sensors,
    pub surveillance: &'a Surveillance,
    pub service: &'a Service<'a>,
    pub baseline_days: usize,
}

/// The findings of one sort and place tell the same thing, so they are told once.
#[derive(Clone, Copy, PartialEq)]
enum Sort {
    Rise(Stretch),
    Fall,
    Anchors(Stretch),
    Soil(Stretch),
    Drains,
    Sensor(usize),
}

impl Damage<'_> {
    fn sort(&self, cause: Cause) -> Sort {
        match cause {
            Cause::Load { rise, .. } if rise < 0.0 => Sort::Fall,
            Cause::Load { gauges, .. } => Sort::Rise(gauges),
            // Nothing tells a zero that rises from scour in front of that one anchor.
            Cause::Zero { gauge, shift } if shift > 0.0 => Sort::Rise([gauge; 2]),
            Cause::Anchors { gauges, .. } => Sort::Anchors(gauges),
            Cause::Soil { gauges, .. } => Sort::Soil(gauges),
            Cause::Drains { .. } => Sort::Drains,
            Cause::Piezometer { shift, .. } if shift > 0.0 => Sort::Drains,
            Cause::Zero { gauge, .. } | Cause::Gain { gauge, .. } => Sort::Sensor(gauge),
            Cause::Piezometer { index, .. } => Sort::Sensor(self.sensors.gauges.len() + index),
        }
    }

    /// Adds what they do to the wall to `changes`.
    pub fn findings(&self, changes: &mut Changes) -> Vec<Finding> {
        let (diagnosis, mut sorts) = (&self.surveillance.diagnosis, Vec::new());
        let mut findings = Vec::from_iter(diagnosis.unexplained_change().map(|found| {
            let plots = self.plots([0, self.sensors.gauges.len() - 1], diagnosis.day(found.0));
            Finding::unexplained(found).shown_by(Exhibit { plots, rivals: Vec::new() })
        }));
        for event in diagnosis.lasting() {
            let sort = self.sort(event.reported().cause);
            if sorts.contains(&sort) {
                continue;
            }
            sorts.push(sort);
            let causes = Vec::from_iter(
                diagnosis.causes().into_iter().filter(|&own| self.sort(own) == sort),
            );
            let Some((finding, columns)) = self.finding(sort, event, &causes, changes) else {
                continue;
            };
            let rivals = exhibit::weighed(
                event.rivals.iter().map(|(own, weight)| (self.in_words(own.cause), *weight)),
            );
            let channel =
                (columns[0] == columns[1]).then(|| self.sensors.name(columns[0]).to_owned());
            let finding = Finding { channel, ..finding }.since(diagnosis.start_of(event.since));
            let finding = finding.course(diagnosis.course(|own| self.sort(own) == sort));
            findings.push(
                finding.shown_by(Exhibit { plots: self.plots(columns, event.since), rivals }),
            );
        }
        findings
    }

    /// With the columns that show it.
    fn finding(
        &self,
        sort: Sort,
        event: &Event<Cause>,
        causes: &[Cause],
        changes: &mut Changes,
    ) -> Option<(Finding, Stretch)> {
        let (gauges, date) =
            (self.sensors.gauges.len(), self.surveillance.diagnosis.start_of(event.since).date());
        let alert = |code: Code, message: Text| Finding::new(code, Severity::Alert, message);
        let warning = |code: Code, message: Text| Finding::new(code, Severity::Warning, message);
        let product = |of: fn(Cause) -> Option<f64>| {
            causes.iter().filter_map(|&own| of(own)).product::<f64>()
        };
        Some(match sort {
            Sort::Rise(stretch) => (self.rise(stretch, event, changes)?, stretch),
            Sort::Fall => (
                warning(
                    codes::FORCE_FALL,
                    text!(
                        "All the forces are lower since {date}. That earns no credit. Check the logger, and whether the anchors are slipping or the bed has silted up.",
                        "Tous les efforts ont baissé depuis le {date}. Le calcul n'en tire aucun bénéfice. Vérifier la centrale, et si les tirants glissent ou si le fond s'est envasé."
                    ),
                ),
                [0, gauges - 1],
            ),
            Sort::Anchors(stretch) => {
                let swing = product(|own| {
                    if let Cause::Anchors { swing, .. } = own { Some(swing) } else { None }
                });
                let level = product(|own| {
                    if let Cause::Anchors { level, .. } = own { Some(level) } else { None }
                });
                if level > 1.0 {
                    changes.overloads.push((self.sensors.gauges[stretch[0]].row, level));
                    let Text { en, fr } = self.names(stretch);
                    return Some((
                        alert(
                            codes::ANCHOR_LOST,
                            text!(
                                "Since {date}, the force and the swing of {en} are {level:.2} times what they were, as when an anchor beside it is lost. Pf takes that overload. Inspect its neighbours and the waling. A gauge whose gain has risen reads alike: a lift-off test tells which.",
                                "Depuis le {date}, {fr} a un effort et une réponse à la marée multipliés par {level:.2}, comme lorsqu'un tirant voisin est perdu. Pf retient cette surcharge. Inspecter ses voisins et la lierne. Un gain de capteur accru donne le même signal : un pesage tranchera."
                            ),
                        ),
                        stretch,
                    ));
                }
                self.shed(stretch, level.min(swing), changes);
                let ([swing, level], Text { en, fr }) =
                    ([swing, level].map(|own| 100.0 * own), self.names(stretch));
                (
                    alert(
                        codes::ANCHOR_LOST,
                        text!(
                            "Since {date}, {en} keeps {level:.0} % of its force and {swing:.0} % of its swing with the tide: an anchor has broken, slipped or softened. Pf puts the loss on the anchors beside it. Inspect the rod, its head and the waling. A faulty gauge can read alike: a lift-off test tells which.",
                            "Depuis le {date}, {fr} est à {level:.0} % de son effort et à {swing:.0} % de sa réponse à la marée : un tirant s'est rompu, a glissé ou s'est affaibli. Pf reporte la perte sur ses voisins. Inspecter la barre, sa tête et la lierne. Un capteur défaillant peut donner le même signal : un pesage tranchera."
                        ),
                    ),
                    stretch,
                )
            }
            Sort::Soil(stretch) => {
                let (swing, Text { en, fr }) = (
                    product(
                        |own| if let Cause::Soil { swing, .. } = own { Some(swing) } else { None },
                    ),
                    self.names(stretch),
                );
                (
                    alert(
                        codes::SOIL_SOFTENED,
                        text!(
                            "Since {date}, {en} swings {swing:.1} times as much with the tide. The soil holds the wall less, or the fill drains more slowly. That says nothing of strength, so Pf may be too low. Look for voids behind the wall, and sound the bed.",
                            "Depuis le {date}, {fr} répond {swing:.1} fois plus à la marée. Le sol tient moins le rideau, ou le remblai se draine moins vite. Cela ne dit rien de la résistance : Pf est peut-être sous-estimée. Rechercher des vides derrière le rideau, et sonder le fond."
                        ),
                    ),
                    stretch,
                )
            }
            Sort::Drains => {
                let add = |sums: [f64; 2], own: &Cause| match *own {
                    Cause::Drains { rise, level, .. } => [sums[0] + rise, sums[1] + level],
                    Cause::Piezometer { shift, .. } => [sums[0].max(shift), sums[1]],
                    _ => sums,
                };
                let ([rise, level], diagnosis) =
                    (causes.iter().fold([0.0; 2], add), &self.surveillance.diagnosis);
                let is_read = |own| {
                    !diagnosis
                        .departure(signals_of(self.sensors, own)[1], event.since..diagnosis.days)
                        .is_nan()
                };
                // Without a piezometer, the forces alone tell how high the water stands.
                let is_seen = self.sensors.piezometer_columns().any(is_read);
                let rise = if is_seen {
                    rise
                } else {
                    self.service.flood(self.sensors.gauges[0].row, level)
                };
                changes.wetter = changes.wetter.max(rise);
                let columns = if self.sensors.piezometers.is_empty() {
                    [0, gauges - 1]
                } else {
                    [gauges, self.sensors.tide_column() - 1]
                };
                (
                    alert(
                        codes::DRAINAGE_LOSS,
                        text!(
                            "Since {date} the fill drains badly: its water stands about {rise:.1} m higher, or follows the tide less. Pf takes the higher head. Inspect and clear the drains.",
                            "Depuis le {date}, le remblai se draine mal : sa nappe est plus haute d'environ {rise:.1} m, ou suit moins la marée. Pf retient cette charge accrue. Inspecter et curer les drains."
                        ),
                    ),
                    columns,
                )
            }
            Sort::Sensor(column) => {
                let name = self.sensors.name(column);
                let code = match column < gauges {
                    true if event.gradual => codes::SENSOR_DRIFT,
                    true => codes::SENSOR_JUMP,
                    false => codes::PIEZOMETERS_UNUSED,
                };
                (
                    warning(
                        code,
                        text!(
                            "Since {date}, sensor {name} has departed from the others as a sensor's fault would. Its later readings do not enter Pf. Check its zero, its calibration and its wiring.",
                            "Depuis le {date}, le capteur « {name} » s'écarte des autres comme le ferait un capteur défaillant. Ses mesures ultérieures n'entrent pas dans Pf. Vérifier son zéro, son étalonnage et son câblage."
                        ),
                    ),
                    [column; 2],
                )
            }
        })
    }

    /// Anchors that keep this share of their force leave the rest to the two beside them.
    pub fn shed(&self, [first, last]: Stretch, kept: f64, changes: &mut Changes) {
        for own in self.sensors.gauges[first..=last].chunk_by(|a, b| a.row == b.row) {
            changes.overloads.push((own[0].row, 1.0 + 0.5 * own.len() as f64 * (1.0 - kept)));
        }
    }

    fn rise(
        &self,
        stretch: Stretch,
        event: &Event<Cause>,
        changes: &mut Changes,
    ) -> Option<Finding> {
        let (options, diagnosis) = (Options::default(), &self.surveillance.diagnosis);
        let levels = || (stretch[0]..=stretch[1]).map(|own| signals_of(self.sensors, own)[1]);
        let over = |end: usize, days: usize| {
            mean(levels().map(|own| diagnosis.departure(own, end.saturating_sub(days)..end)))
        };
        // A gauge that has fallen silent keeps saying what it last said.
        let end = levels()
            .filter_map(|own| diagnosis.daily(own).iter().rposition(|value| !value.is_nan()))
            .max()?
            + 1;
        let lasting = (0..options.lasting_weeks)
            .map(|week| over(end.saturating_sub(7 * week), 7))
            .fold(f64::INFINITY, f64::min);
        let cargo =
            (7..=self.baseline_days.min(event.since)).map(|day| over(day, 7)).fold(0.0, f64::max);
        let (today, date) =
            (over(end, options.latest_days), diagnosis.start_of(event.since).date());
        let gross = (options.times_cargo * cargo).clamp(1.5 * LEAST_RISE, GROSS_RISE);
        let (rise, Text { en, fr }) =
            (if today >= gross { today } else { lasting }, self.names(stretch));
        if rise < LEAST_RISE {
            let (percent, weeks) = (100.0 * today, options.lasting_weeks);
            let message = text!(
                "Since {date}, {en} bears {percent:.0} % more force, as under cargo. It becomes an alert if it grows, or lasts {weeks} weeks.",
                "Depuis le {date}, {fr} porte {percent:.0} % d'effort en plus, comme sous un stockage. Cela deviendra une alerte si la hausse s'accentue, ou dure {weeks} semaines."
            );
            return (today >= LEAST_RISE)
                .then(|| Finding::new(codes::CARGO, Severity::Info, message));
        }
        let (percent, depth) =
            (100.0 * rise, self.service.scour(self.sensors.gauges[stretch[0]].row, rise));
        changes.deeper = changes.deeper.max(depth);
        let message = text!(
            "Since {date}, {en} bears {percent:.0} % more force, which cargo does not explain. Scour, an overload and a shift of the gauges' zero read alike; Pf takes the worst, a bed {depth:.1} m lower. Sound the bed, and check what has been stored on the quay.",
            "Depuis le {date}, {fr} porte {percent:.0} % d'effort en plus, ce que le stockage n'explique pas. Un affouillement, une surcharge et un décalage du zéro donnent le même signal ; Pf retient le pire, un fond abaissé de {depth:.1} m. Sonder le fond, et vérifier ce qui a été stocké sur le quai."
        );
        Some(Finding::new(codes::SCOUR_OR_OVERLOAD, Severity::Alert, message))
    }

    fn names(&self, [first, last]: Stretch) -> Text {
        let [from, to] = [first, last].map(|own| self.sensors.name(own));
        match first == last {
            true => text!("the anchor of gauge {from}", "le tirant du capteur « {from} »"),
            false => text!(
                "each anchor from gauge {from} to {to}",
                "chaque tirant du capteur « {from} » à « {to} »"
            ),
        }
    }

    fn in_words(&self, cause: Cause) -> Text {
        match cause {
            Cause::Load { .. } => text!(
                "Scour, cargo or an overload",
                "Un affouillement, un stockage ou une surcharge"
            ),
            Cause::Anchors { level, .. } if level > 1.0 => {
                text!("An anchor beside it is lost", "Un tirant voisin est perdu")
            }
            Cause::Anchors { swing: 1.0, .. } => {
                text!("An anchor has slipped", "Un tirant a glissé")
            }
            Cause::Anchors { .. } => {
                text!("An anchor has broken or softened", "Un tirant s'est rompu ou affaibli")
            }
            Cause::Soil { .. } => text!("The soil has softened", "Le sol s'est affaibli"),
            Cause::Drains { .. } => text!("The drains are blocked", "Les drains sont colmatés"),
            Cause::Zero { .. } => {
                text!("A gauge's zero has moved", "Le zéro d'un capteur s'est déplacé")
            }
            Cause::Gain { .. } => {
                text!("A gauge's gain has changed", "Le gain d'un capteur a changé")
            }
            Cause::Piezometer { shift, .. } if shift > 0.0 => text!(
                "The water is higher at one piezometer, or its zero is",
                "La nappe est plus haute à un piézomètre, ou son zéro l'est"
            ),
            Cause::Piezometer { .. } => text!(
                "A piezometer is clogged, or has drifted",
                "Un piézomètre est colmaté, ou a dérivé"
            ),
        }
    }

    /// The level and the swing of some sensors, from a year before a day.
    pub fn plots(&self, [first, last]: Stretch, since: usize) -> Vec<Plot> {
        let diagnosis = &self.surveillance.diagnosis;
        let from = diagnosis.day(diagnosis.start_of(since).plus(-SHOWN_BEFORE));
        let columns =
            (first..=last).step_by((last + 1 - first).div_ceil(Options::default().most_curves));
        let plot = |which: usize, title: Text, (unit, scale): (&str, f64)| {
            let curve = |column: usize| {
                let values = diagnosis
                    .daily(signals_of(self.sensors, column)[which])
                    .iter()
                    .enumerate()
                    .skip(from);
                Curve::new(
                    Text::verbatim(self.sensors.name(column)),
                    values.map(|(day, own)| (diagnosis.start_of(day), scale * own)),
                )
            };
            Plot {
                title,
                quantity: text!(
                    "Change from the baseline ({unit})",
                    "Écart à l'état initial ({unit})"
                ),
                curves: columns.clone().map(curve).collect(),
                level: Some((text!("Baseline", "État initial"), 0.0)),
            }
        };
        let level = match first < self.sensors.gauges.len() {
            true => plot(
                1,
                text!("Force, net of tide and heat", "Effort, hors marée et température"),
                ("%", 100.0),
            ),
            false => plot(
                1,
                text!("Water behind the wall, net of the tide", "Nappe du remblai, hors marée"),
                ("m", 1.0),
            ),
        };
        vec![level, plot(0, text!("Swing with the tide", "Réponse à la marée"), ("%", 100.0))]
    }
}
