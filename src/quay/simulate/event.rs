//! Damage and sensor faults that a simulation can be given.

use std::str::FromStr;

use serde::Serialize;

use crate::series::Instant;
use crate::units::DAY;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Kind {
    /// Factors on the rods' stiffness, the piles', the thrust, and a gauge's calibration.
    Rods,
    Piles,
    Thrust,
    Gain,
    /// Kilonewtons added to a gauge.
    Offset,
    /// Hours added to the logger's clock.
    Clock,
    Stuck,
    Dead,
}

/// Written `KIND,DATE[,size=X][,rod=N][,days=N][,until=DATE]`.
#[derive(Clone, Debug, Serialize)]
pub(crate) struct Event {
    pub kind: Kind,
    pub from: Instant,
    pub size: f64,
    /// Counted from 1; every rod if absent.
    pub rod: Option<usize>,
    /// Days over which it comes on.
    pub days: f64,
    pub until: Option<Instant>,
}

impl Event {
    /// Whether it happens to a gauge rather than to the structure or the logger.
    pub fn is_sensor_fault(&self) -> bool {
        matches!(self.kind, Kind::Gain | Kind::Offset | Kind::Stuck | Kind::Dead)
    }

    /// How far it has come on at `instant`, from 0 to 1.
    fn progress(&self, instant: Instant) -> f64 {
        if instant < self.from || self.until.is_some_and(|until| instant >= until) {
            0.0
        } else if self.days > 0.0 {
            (instant.since(self.from) / (self.days * DAY)).min(1.0)
        } else {
            1.0
        }
    }
}

/// (Size, progress) of the events of one kind that bear on the rod of that index.
fn bearing(
    events: &[Event],
    kind: Kind,
    rod: usize,
    instant: Instant,
) -> impl Iterator<Item = (f64, f64)> {
    let bears = move |event: &&Event| {
        event.kind == kind && event.rod.is_none_or(|number| number == rod + 1)
    };
    events.iter().filter(bears).map(move |event| (event.size, event.progress(instant)))
}

pub(super) fn factor(events: &[Event], kind: Kind, rod: usize, instant: Instant) -> f64 {
    bearing(events, kind, rod, instant)
        .map(|(size, progress)| 1.0 + (size - 1.0) * progress)
        .product()
}

pub(super) fn sum(events: &[Event], kind: Kind, rod: usize, instant: Instant) -> f64 {
    bearing(events, kind, rod, instant).map(|(size, progress)| size * progress).sum()
}

impl FromStr for Event {
    type Err = String;

    fn from_str(written: &str) -> Result<Self, String> {
        let date = |text: &str| {
            Instant::parse(text).ok_or(format!("\"{text}\" is not a date such as 2024-06-01"))
        };
        let number = |text: &str| {
            text.parse()
                .ok()
                .filter(|x: &f64| x.is_finite())
                .ok_or(format!("\"{text}\" is not a number"))
        };
        let mut parts = written.split(',').map(str::trim);
        let kind = match parts.next().unwrap_or("") {
            "rods" => Kind::Rods,
            "piles" => Kind::Piles,
            "thrust" => Kind::Thrust,
            "gain" => Kind::Gain,
            "offset" => Kind::Offset,
            "clock" => Kind::Clock,
            "stuck" => Kind::Stuck,
            "dead" => Kind::Dead,
            _ => {
                return Err(
                    "start with rods, piles, thrust, gain, offset, clock, stuck or dead".into()
                );
            }
        };
        let size = if matches!(kind, Kind::Stuck | Kind::Dead) { 1.0 } else { f64::NAN };
        let mut event = Self {
            kind,
            from: date(parts.next().unwrap_or(""))?,
            size,
            rod: None,
            days: 0.0,
            until: None,
        };
        for part in parts {
            match part.split_once('=') {
                Some(("size", value)) if size.is_nan() => event.size = number(value)?,
                Some(("days", value)) => event.days = number(value)?,
                Some(("until", value)) => event.until = Some(date(value)?),
                Some(("rod", value)) if kind == Kind::Rods || event.is_sensor_fault() => {
                    event.rod = Some(
                        value.parse().map_err(|_| format!("\"{value}\" is not a rod number"))?,
                    );
                }
                _ => return Err(format!("\"{part}\" does not apply here; see --help")),
            }
        }
        match kind {
            _ if event.size.is_nan() => Err("add size=X".into()),
            Kind::Rods if event.size < 0.0 => Err("size must be zero or more".into()),
            Kind::Piles if event.size <= 0.0 => Err("size must be above zero".into()),
            _ => Ok(event),
        }
    }
}
