//! Instants, periods and the readings of one channel.

use std::fmt;
use std::sync::Arc;

use chrono::{DateTime, Datelike, SecondsFormat, Utc};
use serde::{Deserialize, Deserializer, Serialize, Serializer};

use crate::text::Text;
use crate::units::DAY;

/// An instant, in microseconds since 1970-01-01 00:00 UTC. Written as RFC 3339.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(crate) struct Instant(pub i64);

impl Instant {
    /// The instant `seconds` later, or earlier if negative.
    pub fn plus(self, seconds: f64) -> Self {
        Self(self.0.saturating_add((seconds * 1e6).round() as i64))
    }

    /// Seconds elapsed from `earlier`.
    pub fn since(self, earlier: Self) -> f64 {
        self.0.saturating_sub(earlier.0) as f64 * 1e-6
    }

    /// 00:00 UTC of its day.
    pub fn start_of_day(self) -> Self {
        Self(self.0.saturating_sub(self.0.rem_euclid((DAY * 1e6) as i64)))
    }

    pub fn utc(self) -> DateTime<Utc> {
        let limit = if self.0 < 0 { DateTime::<Utc>::MIN_UTC } else { DateTime::<Utc>::MAX_UTC };
        DateTime::from_timestamp_micros(self.0).unwrap_or(limit)
    }

    /// The UTC date, as `2011-06-01`.
    pub fn date(self) -> String {
        self.utc().date_naive().to_string()
    }

    /// "June 2011".
    pub fn month(self) -> Text {
        const FRENCH: [&str; 12] = [
            "janvier",
            "février",
            "mars",
            "avril",
            "mai",
            "juin",
            "juillet",
            "août",
            "septembre",
            "octobre",
            "novembre",
            "décembre",
        ];
        let date = self.utc();
        let french = format!("{} {}", FRENCH[date.month0() as usize], date.year());
        Text::new(date.format("%B %Y").to_string(), french)
    }

    /// The UTC date and time, as `2011-06-01 14:30 UTC`.
    pub fn minute(self) -> String {
        self.utc().format("%Y-%m-%d %H:%M UTC").to_string()
    }

    /// Reads RFC 3339, or a date with an optional time, which is then taken as UTC.
    pub fn parse(written: &str) -> Option<Self> {
        let written = written.trim().replacen(' ', "T", 1);
        let complete = ["", "Z", ":00Z", "T00:00:00Z"].map(|end| format!("{written}{end}"));
        let found = complete.iter().find_map(|text| DateTime::parse_from_rfc3339(text).ok())?;
        Some(found.to_utc().into())
    }
}

impl From<DateTime<Utc>> for Instant {
    fn from(time: DateTime<Utc>) -> Self {
        Self(time.timestamp_micros())
    }
}

impl fmt::Display for Instant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.write_str(&self.utc().to_rfc3339_opts(SecondsFormat::AutoSi, true))
    }
}

impl fmt::Debug for Instant {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        fmt::Display::fmt(self, f)
    }
}

impl Serialize for Instant {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        if serializer.is_human_readable() {
            serializer.collect_str(self)
        } else {
            serializer.serialize_i64(self.0)
        }
    }
}

impl<'de> Deserialize<'de> for Instant {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Self, D::Error> {
        if deserializer.is_human_readable() {
            DateTime::<Utc>::deserialize(deserializer).map(Self::from)
        } else {
            i64::deserialize(deserializer).map(Self)
        }
    }
}

/// The time from one instant until another, both included.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub(crate) struct Period {
    pub from: Instant,
    pub until: Instant,
}

impl Period {
    pub fn contains(self, instant: Instant) -> bool {
        self.from <= instant && instant <= self.until
    }

    pub fn seconds(self) -> f64 {
        self.until.since(self.from)
    }

    /// The time that two periods share.
    pub fn overlap(self, other: Self) -> Option<Self> {
        let (from, until) = (self.from.max(other.from), self.until.min(other.until));
        (from <= until).then_some(Self { from, until })
    }
}

/// Why readings were set aside, or are not there.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Mask {
    /// A blank, a NAN or the format's mark for a missing value.
    Sentinel,
    /// The provider's quality flag rejects the value.
    Flagged,
    /// Outside the channel's plausible range.
    OutOfRange,
    Spike,
    Stuck,
    /// No rows where the channel's step calls for some.
    Gap,
}

/// A run of consecutive readings masked for one reason.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
pub(crate) struct Masked {
    pub reason: Mask,
    pub period: Period,
    /// Readings in the run; for a gap, those that its length would have held.
    pub count: usize,
}

/// One channel after quality control, in SI units (temperatures in °C).
#[derive(Clone, Debug, Default)]
pub(crate) struct Series {
    /// Strictly increasing. Channels of one logger share the allocation.
    pub times: Arc<[Instant]>,
    /// NaN where the reading is masked.
    pub values: Vec<f64>,
    /// In order of time.
    pub masked: Vec<Masked>,
}

impl Series {
    /// The readings that passed quality control.
    pub fn valid(&self) -> impl DoubleEndedIterator<Item = (Instant, f64)> + '_ {
        self.times.iter().copied().zip(self.values.iter().copied()).filter(|(_, v)| !v.is_nan())
    }

    /// Indices of the readings within `period`.
    pub fn rows(&self, period: Period) -> std::ops::Range<usize> {
        let start = self.times.partition_point(|&t| t < period.from);
        start..self.times.partition_point(|&t| t <= period.until).max(start)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_bare_date_is_midnight_utc_and_an_offset_is_honoured() {
        let new_year_2011 = Some(Instant(1_293_840_000_000_000));
        assert_eq!(Instant::parse("2011-01-01"), new_year_2011);
        assert_eq!(Instant::parse("2011-01-01 00:00"), new_year_2011);
        assert_eq!(Instant::parse("2011-01-01T01:00:00+01:00"), new_year_2011);
        assert_eq!(Instant::parse("01/01/2011"), None);
    }
}
