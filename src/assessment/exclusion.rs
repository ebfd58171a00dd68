//! `[[exclude]]`: readings that the engineer sets aside.

use super::{Finding, Severity, codes, keys};
use crate::config::{Item, KeyError, Section};
use crate::series::{Instant, Period};
use crate::text::text;

#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct Exclusion {
    pub from: Option<Instant>,
    pub until: Option<Instant>,
    /// Every channel, if empty.
    pub channels: Vec<String>,
    pub reason: String,
}

impl Exclusion {
    /// `known` are the channels of the structure's sensors.
    pub fn read(section: Section<'_>, known: &[&str]) -> Result<Self, KeyError> {
        let channel = |item| keys::channel(item, known);
        let [from, until] = keys::dates(section)?;
        let channels = section
            .get("channels")
            .into_iter()
            .flat_map(Item::list)
            .map(channel)
            .collect::<Result<Vec<_>, _>>()?;
        let reason = keys::reason(section)?;
        if channels.is_empty() && from.is_none() && until.is_none() {
            return Err(section.error(
                "this would set aside every reading",
                "add `from` and `until`, or `channels`",
            ));
        }
        Ok(Self { from, until, channels, reason })
    }

    pub fn finding(&self) -> Finding {
        let (reason, channels) = (&self.reason, self.channels.join(", "));
        let what = if channels.is_empty() {
            text!("Set aside: all channels", "Écarté : toutes les voies")
        } else {
            text!("Set aside: {channels}", "Écarté : « {channels} »")
        };
        let from = self
            .from
            .map(|from| from.date())
            .map(|date| text!(", from {date}", ", à partir du {date}"));
        let until = self
            .until
            .map(|until| until.date())
            .map(|date| text!(", until {date}", ", jusqu'au {date}"));
        let message = what
            + from.unwrap_or_default()
            + until.unwrap_or_default()
            + text!(". Reason: {reason}", ". Motif : « {reason} »");
        Finding { since: self.from, ..Finding::new(codes::EXCLUDED, Severity::Info, message) }
    }

    /// The time set aside on `channel`, if any.
    pub fn on(&self, channel: &str) -> Option<Period> {
        (self.channels.is_empty() || self.channels.iter().any(|name| name == channel)).then(|| {
            Period {
                from: self.from.unwrap_or(Instant(i64::MIN)),
                until: self.until.unwrap_or(Instant(i64::MAX)),
            }
        })
    }
}
