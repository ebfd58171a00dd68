//! `--event` on a simulated wall: damage, or a sensor's fault.

use std::str::FromStr;

use serde::Serialize;

use crate::series::Instant;
use crate::units::DAY;

#[derive(Clone, Copy, Debug, PartialEq, Serialize)]
#[serde(rename_all = "snake_case")]
pub(super) enum Kind {
    Scour,
    Overload,
    Anchor,
    Drains,
    Gain,
    Offset,
    Stuck,
    Dead,
}

/// Each kind with its name and its range of sizes.
const KINDS: [(&str, Kind, Option<[f64; 2]>); 8] = [
    ("scour", Kind::Scour, Some([0.0, 7.0])),
    ("overload", Kind::Overload, Some([0.0, 500.0])),
    ("anchor", Kind::Anchor, Some([0.0, 1.0])),
    ("drains", Kind::Drains, Some([0.0, 1.0])),
    ("gain", Kind::Gain, Some([-100.0, 100.0])),
    ("offset", Kind::Offset, Some([-1e5, 1e5])),
    ("stuck", Kind::Stuck, None),
    ("dead", Kind::Dead, None),
];

#[derive(Clone, Debug, Serialize)]
pub(crate) struct Event {
    pub(super) kind: Kind,
    from: Instant,
    size: f64,
    /// Counted from 1; every one, if absent.
    pub gauge: Option<usize>,
    /// The time that it takes to come on.
    days: f64,
    until: Option<Instant>,
}

impl Event {
    /// How far it has come on, from 0 to 1.
    fn progress(&self, at: Instant) -> f64 {
        let holds = at >= self.from && self.until.is_none_or(|until| at < until);
        if holds { ((at.since(self.from) + 1.0) / (self.days * DAY + 1.0)).min(1.0) } else { 0.0 }
    }
}

/// The events at one gauge and one time.
pub(super) struct Felt<'a> {
    pub events: &'a [Event],
    pub gauge: usize,
    pub at: Instant,
}

impl Felt<'_> {
    fn of(&self, kind: Kind) -> impl Iterator<Item = &Event> {
        self.events.iter().filter(move |own| {
            own.kind == kind && own.gauge.is_none_or(|gauge| gauge == self.gauge + 1)
        })
    }

    pub fn sum(&self, kind: Kind) -> f64 {
        self.of(kind).map(|own| own.size * own.progress(self.at)).sum()
    }

    pub fn factor(&self, kind: Kind) -> f64 {
        self.of(kind).map(|own| 1.0 + (own.size - 1.0) * own.progress(self.at)).product()
    }
}

impl FromStr for Event {
    type Err = String;

    fn from_str(written: &str) -> Result<Self, String> {
        let date = |text: &str| {
            Instant::parse(text).ok_or(format!("\"{text}\" is not a date such as 2024-06-01"))
        };
        let number = |text: &str, [low, high]: [f64; 2]| {
            text.parse()
                .ok()
                .filter(|own| (low..=high).contains(own))
                .ok_or(format!("\"{text}\" is not a number from {low} to {high}"))
        };
        let mut parts = written.split(',').map(str::trim);
        let name = parts.next().unwrap_or("");
        let &(_, kind, sizes) = KINDS.iter().find(|own| own.0 == name).ok_or_else(|| {
            format!("on a wall, start with one of {}", KINDS.map(|own| own.0).join(", "))
        })?;
        let size = if sizes.is_some() { f64::NAN } else { 1.0 };
        let mut event = Self {
            kind,
            from: date(parts.next().unwrap_or(""))?,
            size,
            gauge: None,
            days: 0.0,
            until: None,
        };
        for part in parts {
            match (part.split_once('='), sizes) {
                (Some(("size", value)), Some(sizes)) => event.size = number(value, sizes)?,
                (Some(("days", value)), _) => event.days = number(value, [0.0, 1e6])?,
                (Some(("until", value)), _) => event.until = Some(date(value)?),
                (Some(("gauge" | "rod", value)), _) if kind != Kind::Drains => {
                    event.gauge = Some(number(value, [1.0, 500.0])? as usize)
                }
                _ => return Err(format!("\"{part}\" does not apply here; see --help")),
            }
        }
        if event.size.is_nan() { Err("add size=X".into()) } else { Ok(event) }
    }
}
