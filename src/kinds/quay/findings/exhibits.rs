//! For each finding, the readings that show it.

use std::ops::Range;

use super::rivals;
use crate::assessment::Finding;
use crate::assessment::exhibit::{Curve, Exhibit, Plot, SHOWN_BEFORE};
use crate::kinds::quay::codes;
use crate::kinds::quay::model::Quay;
use crate::kinds::quay::monitor::Surveillance;
use crate::kinds::quay::readings::Measurements;
use crate::kinds::quay::record::Day;
use crate::numeric::statistics::median;
use crate::series::Instant;
use crate::text::{Text, heading, text};
use crate::units::MINUTE;

/// A plot has a curve for so many sensors at most, beside that of the others.
const MOST_CURVES: usize = 4;

pub(in crate::kinds::quay) fn add(
    findings: &mut [Finding],
    quay: &Quay,
    measurements: &Measurements,
    surveillance: Option<&Surveillance>,
) {
    for finding in findings {
        let from = finding.since.unwrap_or(measurements.periods.window.until).plus(-SHOWN_BEFORE);
        let mut plots = Readings { quay, measurements, surveillance, from }.plots(finding);
        plots.retain(|plot| plot.curves.iter().any(|curve| !curve.is_empty()));
        if !plots.is_empty() {
            let rivals = rivals::of(finding, quay, surveillance);
            finding.exhibit = Some(Exhibit { plots, rivals }.into());
        }
    }
}

/// The record from some time before a finding.
struct Readings<'a> {
    quay: &'a Quay,
    measurements: &'a Measurements,
    surveillance: Option<&'a Surveillance>,
    from: Instant,
}

/// A family of daily signals.
#[derive(Clone, Copy)]
enum Family {
    Response,
    Level,
    Fill,
    Movement,
}

impl Readings<'_> {
    fn plots(&self, finding: &Finding) -> Vec<Plot> {
        let (sensors, near) = (&self.quay.sensors, self.gauges_near(finding));
        let column =
            (sensors.names().iter()).position(|&name| Some(name) == finding.channel.as_deref());
        let raw = || column.map(|column| self.channel(column));
        let of = |family: Family| self.departures(family, &near);
        let plots = match finding.code {
            codes::ROD_SOFTENED | codes::STRETCH_SOFTENED | codes::REPAIR_UNCONFIRMED => {
                // A gauge that never followed the tide has no baseline to depart from.
                let has_baseline = |plot: &Plot| !plot.curves[0].is_empty();
                vec![of(Family::Response).filter(has_baseline).or_else(|| self.swings(&near))]
            }
            codes::STIFFNESS_DROP | codes::STIFFNESS_RISE => {
                vec![of(Family::Response), of(Family::Level)]
            }
            codes::PILE_SOFTENED | codes::MOVEMENT_RISE | codes::DISPLACEMENTS_UNUSED => {
                vec![self.departures(Family::Movement, &[]), of(Family::Response)]
            }
            codes::THRUST_RISE
            | codes::THRUST_FALL
            | codes::LOCAL_LOAD
            | codes::CARGO
            | codes::PAST_OVERLOAD => {
                vec![of(Family::Level)]
            }
            codes::DRAINAGE_LOSS => vec![of(Family::Response), Some(self.lags())],
            codes::UNEXPLAINED_CHANGE => [Family::Response, Family::Level]
                .map(|own| self.departures(own, &self.furthest(own)))
                .into(),
            codes::PIEZOMETERS_UNUSED => {
                vec![self.departures(Family::Fill, &Vec::from_iter(0..sensors.piezometers.len()))]
            }
            codes::SENSOR_JUMP | codes::SENSOR_DRIFT | codes::SENSOR_EPISODE
                if !near.is_empty() =>
            {
                vec![of(Family::Level), of(Family::Response)]
            }
            codes::SENSOR_JUMP
            | codes::SENSOR_DRIFT
            | codes::SENSOR_STUCK
            | codes::SENSOR_MISSING => vec![raw()],
            codes::SENSOR_IMPLAUSIBLE => vec![self.swings(&near).or_else(raw)],
            codes::CLOCK_SHIFT => vec![Some(self.lags())],
            _ => Vec::new(),
        };
        plots.into_iter().flatten().collect()
    }

    /// The gauges on the rods that a finding names; or else the nearest on each side.
    fn gauges_near(&self, finding: &Finding) -> Vec<usize> {
        let Some([first, last]) = finding.place().rods else { return Vec::new() };
        let rod = |gauge: &usize| self.quay.sensors.gauges[*gauge].rod + 1;
        let gauges = || 0..self.quay.sensors.gauges.len();
        let within = Vec::from_iter(gauges().filter(|own| (first..=last).contains(&rod(own))));
        let before = gauges().filter(|own| rod(own) < first).max_by_key(rod);
        let after = gauges().filter(|own| rod(own) > last).min_by_key(rod);
        if within.is_empty() { before.into_iter().chain(after).collect() } else { within }
    }

    /// The signals of a family, and the columns of their channels.
    fn numbers(&self, family: Family) -> Option<(Range<usize>, Range<usize>)> {
        let (layout, sensors) = (&self.surveillance?.daily.layout, &self.quay.sensors);
        let (first, columns) = match family {
            Family::Response => (layout.response(0), sensors.gauge_columns()),
            Family::Level => (layout.level(0), sensors.gauge_columns()),
            Family::Fill => (layout.fill(0), sensors.piezometer_columns()),
            Family::Movement => (layout.movement(0), sensors.displacement_columns()),
        };
        Some((first..first + columns.len(), columns))
    }

    /// The sensors that have lately stood furthest from the others.
    fn furthest(&self, family: Family) -> Vec<usize> {
        const DAYS: usize = 14;
        let Some((signals, surveillance)) =
            self.numbers(family).map(|own| own.0).zip(self.surveillance)
        else {
            return Vec::new();
        };
        let diagnosis = &surveillance.diagnosis;
        let latest = signals.map(|own| {
            diagnosis.departure(own, diagnosis.days.saturating_sub(DAYS)..diagnosis.days)
        });
        let latest = Vec::from_iter(latest);
        let usual = median(latest.iter().copied());
        let mut sensors = Vec::from_iter((0..latest.len()).filter(|&own| !latest[own].is_nan()));
        sensors.sort_by(|&a, &b| (latest[b] - usual).abs().total_cmp(&(latest[a] - usual).abs()));
        sensors.truncate(MOST_CURVES - 1);
        sensors
    }

    /// A curve for each of some `sensors`, by their rank in `columns`, and the median of the others.
    fn curves(
        &self,
        columns: Range<usize>,
        sensors: &[usize],
        value: impl Fn(usize, usize) -> f64,
    ) -> Vec<Curve> {
        let (names, days) = (self.quay.sensors.names(), &self.measurements.days);
        let first = days.partition_point(|day| day.start < self.from);
        let curve = |label: Text, members: &[usize]| {
            let point =
                |day: usize| (days[day].start, median(members.iter().map(|&own| value(own, day))));
            Curve::new(label, (first..days.len()).map(point))
        };
        let shown = sensors.iter().step_by(sensors.len().div_ceil(MOST_CURVES).max(1));
        let own = shown.map(|&own| curve(Text::verbatim(names[columns.start + own]), &[own]));
        let others = Vec::from_iter((0..columns.len()).filter(|own| !sensors.contains(own)));
        let label = match sensors {
            [] => text!("Median of the sensors", "Médiane des capteurs"),
            _ => text!("Median of the others", "Médiane des autres"),
        };
        own.chain([curve(label, &others)]).collect()
    }

    fn departures(&self, family: Family, sensors: &[usize]) -> Option<Plot> {
        let ((signals, columns), diagnosis) =
            (self.numbers(family)?, &self.surveillance?.diagnosis);
        let title = match family {
            Family::Response => {
                text!("Response of the rods to the tide", "Réponse des tirants à la marée")
            }
            Family::Level => {
                text!("Lasting force in the rods", "Effort permanent dans les tirants")
            }
            Family::Fill => text!(
                "Response of the piezometers to the tide",
                "Réponse des piézomètres à la marée"
            ),
            Family::Movement => {
                text!("Movement of the deck with the tide", "Déplacement du tablier avec la marée")
            }
        };
        Some(Plot {
            title,
            quantity: text!("Change from the baseline (%)", "Écart à l'état initial (%)"),
            curves: self.curves(columns, sensors, |own, day| {
                100.0 * diagnosis.daily(signals.start + own)[day]
            }),
            level: Some((text!("Baseline", "État initial"), 0.0)),
        })
    }

    fn swings(&self, gauges: &[usize]) -> Option<Plot> {
        let columns = self.quay.sensors.gauge_columns();
        let swing = |gauge: usize, day: usize| {
            let own = self.measurements.days[day].channels[columns.start + gauge];
            f64::from(own.max - own.min) / 1e3
        };
        (!gauges.is_empty()).then(|| Plot {
            title: text!("Daily swing of the force", "Amplitude journalière de l'effort"),
            quantity: text!(
                "Highest less lowest reading (kN)",
                "Plus haute moins plus basse mesure (kN)"
            ),
            curves: self.curves(columns.clone(), gauges, swing),
            level: None,
        })
    }

    /// A channel's own readings. Those that were masked leave a gap.
    fn channel(&self, column: usize) -> Plot {
        let sensors = &self.quay.sensors;
        let (unit, factor) = match column {
            _ if sensors.gauge_columns().contains(&column) => ("kN", 1e3),
            _ if sensors.displacement_columns().contains(&column) => ("mm", 1e-3),
            _ if sensors.temperature_column() == Some(column) => ("°C", 1.0),
            _ if sensors.coefficient_column() == Some(column) => ("", 1.0),
            _ => ("m", 1.0),
        };
        let curve = |label: Text, of: fn(&Day, usize) -> f32| {
            let days = self.measurements.days.iter().filter(|day| day.start >= self.from);
            Curve::new(label, days.map(|day| (day.start, f64::from(of(day, column)) / factor)))
        };
        Plot {
            title: text!(
                "Valid readings; the others leave a gap",
                "Mesures valides ; les autres laissent un vide"
            ),
            quantity: Text::verbatim(&heading(sensors.names()[column], unit)),
            curves: vec![
                curve(text!("Daily high", "Maximum journalier"), |day, column| {
                    day.channels[column].max
                }),
                curve(text!("Daily low", "Minimum journalier"), |day, column| {
                    day.channels[column].min
                }),
            ],
            level: None,
        }
    }

    fn lags(&self) -> Plot {
        let ebbs = self.measurements.ebbs.iter().filter(|ebb| ebb.high_water >= self.from);
        let lags = Vec::from_iter(ebbs.map(|ebb| (ebb.high_water, ebb.lags.force / MINUTE)));
        Plot {
            title: text!("Delay of the forces on the tide", "Retard des efforts sur la marée"),
            quantity: text!("Delay on the tide (min)", "Retard sur la marée (min)"),
            curves: vec![Curve::reduced(Text::default(), &lags, |run| {
                median(run.iter().map(|own| own.1))
            })],
            level: None,
        }
    }
}
