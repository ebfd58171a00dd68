//! Plain warning and alert levels on a channel, as every monitoring contract has.

use serde::Serialize;

use super::exhibit::{Curve, Exhibit, Plot, SHOWN_BEFORE};
use super::summary::Line;
use super::{Finding, Severity, codes};
use crate::monitoring::Course;
use crate::series::Instant;
use crate::text::{Text, heading, quantity, text};

/// The margin of the [`Course`] of an excess, as a share of the level.
const WORSE_SHARE_OF_LEVEL: f64 = 0.02;

/// Levels and readings are in `unit`.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Limit {
    pub channel: String,
    pub warning: Option<f64>,
    pub alert: Option<f64>,
    /// Whether it is low readings that pass the levels.
    pub below: bool,
    pub unit: String,
    /// How long a reading past a level keeps its finding, in seconds.
    #[serde(skip)]
    pub window: f64,
}

/// A limit, and how the channel's latest readings stand against it.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct LimitReading {
    #[serde(flatten)]
    pub limit: Limit,
    /// The reading nearest the levels, or furthest past them, and its time.
    pub extreme: Option<f64>,
    pub at: Option<Instant>,
    pub reached: Option<Severity>,
}

impl Limit {
    fn excess(&self, value: f64, level: f64) -> f64 {
        if self.below { level - value } else { value - level }
    }

    fn written(&self, value: f64) -> String {
        quantity(value, &self.unit)
    }

    /// `latest` holds the last window of the channel's readings, in order of time.
    pub fn compare(self, latest: &[(Instant, f64)]) -> LimitReading {
        let worst = latest.iter().max_by(|a, b| self.excess(a.1, b.1).total_cmp(&0.0));
        let passes = |level: f64| worst.is_some_and(|worst| self.excess(worst.1, level) > 0.0);
        let levels = [(self.alert, Severity::Alert), (self.warning, Severity::Warning)];
        LimitReading {
            extreme: worst.map(|worst| worst.1),
            at: worst.map(|worst| worst.0),
            reached: levels
                .into_iter()
                .find(|level| level.0.is_some_and(passes))
                .map(|level| level.1),
            limit: self,
        }
    }
}

impl LimitReading {
    /// The finding of a level that was reached, dated from the channel's whole `record`.
    pub fn finding(&self, record: &[(Instant, f64)]) -> Option<Finding> {
        let (limit, severity) = (&self.limit, self.reached?);
        let (level, name) = match severity {
            Severity::Alert => (limit.alert?, text!("alert level", "seuil d'alerte")),
            _ => (limit.warning?, text!("warning level", "seuil de vigilance")),
        };
        // The current spell: readings past the level, each within a window of the one before. Only
        // those that set a new highest excess are kept.
        let (mut sizes, mut last): (Vec<(Instant, f64)>, _) = (Vec::new(), None);
        for (time, excess) in record.iter().map(|&(time, value)| (time, limit.excess(value, level)))
        {
            if excess > 0.0 {
                if last.replace(time).is_some_and(|last| time.since(last) > limit.window) {
                    sizes.clear();
                }
                if sizes.last().is_none_or(|most| excess > most.1) {
                    sizes.push((time, excess));
                }
            }
        }
        let (since, channel, Text { en, fr }) = (sizes.first()?.0, &limit.channel, &name);
        let ([reading, threshold], [day, first]) = (
            [self.extreme?, level].map(|x| limit.written(x)),
            [self.at?, since].map(Instant::date),
        );
        let message = text!(
            "Channel {channel} read {reading} on {day}, past its {en} of {threshold}, which it first passed on {first}.",
            "La voie « {channel} » a indiqué {reading} le {day}, au-delà de son {fr} de {threshold}, franchi dès le {first}."
        );
        let shown = &record[record.partition_point(|own| own.0 < since.plus(-SHOWN_BEFORE))..];
        let worst = |run: &[(Instant, f64)]| {
            run.iter()
                .map(|own| own.1)
                .fold(f64::NAN, if limit.below { f64::min } else { f64::max })
        };
        let plot = Plot {
            title: text!("The readings nearest the limit", "Les mesures les plus proches du seuil"),
            quantity: Text::verbatim(&heading(channel, &limit.unit)),
            curves: vec![Curve::reduced(Text::verbatim(channel), shown, worst)],
            level: Some((name.clone().capitalised(), level)),
        };
        let rivals = [
            text!(
                "What it measures has passed the limit",
                "La grandeur mesurée a franchi le seuil"
            ),
            text!("The sensor's zero or gain has moved", "Le zéro ou le gain du capteur a changé"),
        ];
        let exhibit = Exhibit { plots: vec![plot], rivals: rivals.map(|own| (own, None)).into() };
        let course = Course { sizes, margin: WORSE_SHARE_OF_LEVEL * level.abs() };
        Some(
            Finding::new(codes::LIMIT_EXCEEDED, severity, message)
                .channel(channel)
                .since(since)
                .course(course)
                .shown_by(exhibit),
        )
    }

    /// Its line of the summary.
    pub fn line(&self) -> Line {
        let (limit, channel) = (&self.limit, &self.limit.channel);
        let reading = match self.extreme.map(|value| limit.written(value)) {
            Some(value) if limit.below => text!("lowest {value}", "minimum {value}"),
            Some(value) => text!("highest {value}", "maximum {value}"),
            None => text!("no reading", "aucune mesure"),
        };
        let [warning, alert] =
            [limit.warning, limit.alert].map(|level| level.map(|x| limit.written(x)));
        let warning = warning.map(|level| text!("; warning at {level}", " ; vigilance à {level}"));
        let alert = alert.map(|level| text!("; alert at {level}", " ; alerte à {level}"));
        Line::new(
            text!("Limit on {channel}", "Seuils de « {channel} »"),
            reading + warning.unwrap_or_default() + alert.unwrap_or_default(),
        )
    }
}
