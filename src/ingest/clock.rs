//! From the times that an export writes to UTC, summer time included.

use std::fmt;

use serde::{Deserialize, Serialize};

use super::zones::LegalTime;

// Durations in microseconds.
pub(super) const MILLISECOND: i64 = 1000;
pub(super) const SECOND: i64 = 1_000_000;
pub(super) const MINUTE: i64 = 60 * SECOND;
pub(super) const HOUR: i64 = 60 * MINUTE;
pub(super) const DAY: i64 = 24 * HOUR;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(into = "String", try_from = "String")]
pub(crate) enum Clock {
    /// Microseconds ahead of UTC, all year.
    Fixed(i64),
    /// The legal time of a place.
    Legal(&'static LegalTime),
}

/// What an export says of its clock.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Zone {
    Unstated,
    /// Unstated, but known to keep the offset of its first row throughout.
    Steady,
    Stated(Clock),
    /// Each row carries its offset, and has been brought to UTC.
    PerRow,
}

impl Zone {
    pub(super) const UTC: Self = Self::Stated(Clock::UTC);

    /// The zone that a heading or a remark gives, wherever it stands in it: `Time (UTC+1)`,
    /// `DateTimeUTC`, `Europe/Paris`, `EST`.
    pub(super) fn from_text(written: &str) -> Self {
        let words = || written.split(|c: char| !c.is_alphanumeric() && !"/_+-:".contains(c));
        let place = words().filter(|word| word.contains('/')).find_map(LegalTime::named);
        let fixed = || match after_utc(written) {
            // `GMT/BST` follows summer time.
            Some(rest) => offset_after_utc(rest).filter(|&own| {
                abbreviations(written)
                    .all(|other| abbreviation(other.as_bytes()).is_none_or(|other| other == own))
            }),
            None => abbreviated_zone(written).or_else(|| {
                words().find_map(|word| if word == "Z" { Some(0) } else { offset(word.as_bytes()) })
            }),
        };
        place
            .map(Clock::Legal)
            .or_else(|| fixed().map(Clock::Fixed))
            .map_or(Self::Unstated, Self::Stated)
    }

    /// This one if it is stated, or else the other.
    pub(super) fn or(self, other: Self) -> Self {
        if self == Self::Unstated { other } else { self }
    }
}

/// What follows a name of universal time that stands as a word.
fn after_utc(written: &str) -> Option<&str> {
    let upper = written.to_ascii_uppercase();
    ["UTC", "GMT", "TU", "UT"].iter().find_map(|name| {
        upper.match_indices(name).find_map(|(at, _)| {
            let (before, rest) = (&written[..at], &written[at + name.len()..]);
            // In `DateTimeUTC` and `UTCTime`, the case alone marks the word.
            let marked = name.len() > 2 && written[at..].starts_with(name);
            let joined =
                before.ends_with(char::is_alphabetic) || rest.starts_with(char::is_alphabetic);
            let is_denied = upper[..at].trim_end().ends_with("NOT");
            ((marked || !joined) && !is_denied).then_some(rest)
        })
    })
}

/// None where a second offset follows, for the summer, or one that is spelt out.
fn offset_after_utc(rest: &str) -> Option<i64> {
    let rest = rest.to_ascii_uppercase().replace(' ', "").replace('−', "-");
    let end = rest.find(|c: char| !c.is_ascii_digit() && !"+-:H.,".contains(c));
    let (written, after) = rest.split_at(end.unwrap_or(rest.len()));
    let opens_offset = |pair: &[u8]| b"+-/_".contains(&pair[0]) && pair[1].is_ascii_digit();
    let written = written.trim_end_matches(['.', ',']);
    let in_hours = || {
        offset_in_hours(written.replace(',', ".").parse().ok()?)
            .filter(|_| written.starts_with(['+', '-']))
    };
    match written.contains(|c: char| c.is_ascii_digit()) {
        _ if after.as_bytes().windows(2).any(opens_offset) => None,
        true => offset(written.as_bytes()).or_else(in_hours),
        false => Some(0),
    }
}

fn abbreviations(written: &str) -> impl Iterator<Item = &str> {
    let words = written.split(|c: char| !c.is_alphabetic());
    words.filter(|word| *word == "CST" || abbreviation(word.as_bytes()).is_some())
}

/// The offset of the only abbreviation in a text. CET and its like are also the names of zones
/// that follow summer time, and so state no offset for a whole file.
fn abbreviated_zone(written: &str) -> Option<i64> {
    let mut known = abbreviations(written);
    let only = known.next().filter(|_| known.next().is_none())?;
    abbreviation(only.as_bytes()).filter(|_| !["WET", "CET", "EET"].contains(&only))
}

/// The offset that an abbreviation stands for. Those with several meanings, such as CST, IST and
/// AST, are not known.
pub(super) fn abbreviation(written: &[u8]) -> Option<i64> {
    let minutes = match written {
        b"HST" => -600,
        b"AKST" => -540,
        b"PST" | b"AKDT" => -480,
        b"MST" | b"PDT" => -420,
        b"MDT" => -360,
        b"EST" | b"CDT" => -300,
        b"EDT" => -240,
        b"NST" => -210,
        b"ADT" => -180,
        b"NDT" => -150,
        b"WET" => 0,
        b"CET" | b"MEZ" | b"WEST" | b"BST" => 60,
        b"CEST" | b"MESZ" | b"EET" | b"SAST" => 120,
        b"EEST" => 180,
        b"AWST" | b"HKT" | b"SGT" => 480,
        b"JST" | b"KST" => 540,
        b"ACST" => 570,
        b"AEST" => 600,
        b"ACDT" => 630,
        b"AEDT" => 660,
        b"NZST" => 720,
        b"NZDT" => 780,
        _ => return None,
    };
    Some(minutes * MINUTE)
}

/// The offset that is written beside one time: `Z`, `UTC`, `+01:00`, `GMT-4` or `EDT`.
pub(super) fn offset_of_row(written: &[u8]) -> Option<i64> {
    match [&b"UTC"[..], b"GMT", b"Z"].iter().find_map(|utc| written.strip_prefix(*utc)) {
        Some([]) => Some(0),
        Some(rest) => offset(rest.trim_ascii_start()),
        None => offset(written).or_else(|| abbreviation(written)),
    }
}

impl Clock {
    pub const UTC: Self = Self::Fixed(0);

    /// Reads `UTC`, `+01:00`, `UTC+1`, `GMT-10:00` or an IANA name.
    pub fn parse(written: &str) -> Option<Self> {
        let written = written.trim();
        let plain = written.to_ascii_uppercase().replace(' ', "").replace('−', "-");
        let named = ["UTC", "GMT", "UT", "TU", "Z"].iter().find_map(|utc| plain.strip_prefix(utc));
        if named == Some("") {
            return Some(Self::UTC);
        }
        let fixed = offset(named.unwrap_or(&plain).as_bytes()).map(Self::Fixed);
        fixed.or_else(|| LegalTime::named(written).map(Self::Legal))
    }

    /// The offsets that a written time may have, the earlier instant first. None if the clocks
    /// skipped it.
    fn offsets(self, written: i64) -> Option<[i64; 2]> {
        match self {
            Self::Fixed(offset) => Some([offset; 2]),
            Self::Legal(place) => Some(place.offsets(written)?.map(|own| i64::from(own) * SECOND)),
        }
    }

    /// The offset at one written time; in a repeated hour, that of its first pass.
    pub(super) fn offset(self, written: i64) -> i64 {
        self.offsets(written).or_else(|| self.offsets(written - DAY)).map_or(0, |[early, _]| early)
    }

    /// Whether the clocks showed this time twice.
    pub(super) fn repeats(self, written: i64) -> bool {
        self.offsets(written).is_some_and(|[early, late]| early != late)
    }

    /// UTC for each of an export's times, in the file's order. None for a time that never was, and
    /// for one in a repeated hour whose pass cannot be told.
    pub(super) fn to_utc(self, written: &[i64]) -> Vec<Option<i64>> {
        if let Self::Fixed(offset) = self {
            return written.iter().map(|time| Some(time - offset)).collect();
        }
        if written.first() > written.last() {
            let forward: Vec<_> = written.iter().rev().copied().collect();
            return self.to_utc(&forward).into_iter().rev().collect();
        }
        // The last day met, with its offsets if they hold all day: most rows then need no look-up.
        let mut today = (i64::MIN, None);
        let mut offsets = |time: i64| {
            let day = time.div_euclid(DAY);
            if today.0 != day {
                let [start, end] = [day * DAY, (day + 1) * DAY].map(|edge| self.offsets(edge));
                today = (day, start.filter(|[early, late]| early == late && start == end));
            }
            today.1.or_else(|| self.offsets(time))
        };
        let mut utc = Vec::with_capacity(written.len());
        while let Some(&time) = written.get(utc.len()) {
            match offsets(time) {
                Some(pair @ [early, late]) if early != late => {
                    let rest = &written[utc.len()..];
                    let repeated = |&&t: &&i64| (t - time).abs() < DAY && offsets(t) == Some(pair);
                    let run = &rest[..rest.iter().take_while(repeated).count()];
                    let passes = second_pass(run, utc.is_empty(), run.len() == rest.len());
                    let instant = |(time, second): (&i64, Option<bool>)| {
                        second.map(|second| time - if second { late } else { early })
                    };
                    utc.extend(run.iter().zip(passes).map(instant));
                }
                single => utc.push(single.map(|[offset, _]| time - offset)),
            }
        }
        utc
    }
}

/// A time as an export writes it, to the minute and on its own clock.
pub(crate) fn written_minute(written: i64) -> String {
    crate::series::Instant(written).utc().format("%Y-%m-%d %H:%M").to_string()
}

/// Whether each row of a repeated hour belongs to its second pass.
fn second_pass(run: &[i64], opens_file: bool, closes_file: bool) -> Vec<Option<bool>> {
    let mut turns = (1..run.len()).filter(|&row| run[row] <= run[row - 1]);
    let rows = 0..run.len();
    match (turns.next(), turns.next()) {
        (Some(turn), None) => rows.map(|row| Some(row >= turn)).collect(),
        (None, _) if opens_file != closes_file => vec![Some(opens_file); run.len()],
        // One pass only, or rows that a spreadsheet has sorted.
        _ => vec![None; run.len()],
    }
}

/// No time zone is further from UTC.
const MAX_OFFSET_HOURS: u8 = 14;

/// An offset given as a number of hours, which falls on a quarter of an hour.
pub(super) fn offset_in_hours(hours: f64) -> Option<i64> {
    let is_offset = hours.abs() <= f64::from(MAX_OFFSET_HOURS) && (4.0 * hours).fract() == 0.0;
    is_offset.then_some((hours * HOUR as f64) as i64)
}

/// `+01:00`, `-0330`, `+1` or `+1h`, in microseconds.
pub(super) fn offset(written: &[u8]) -> Option<i64> {
    let (sign, rest) = match written {
        [b'+', rest @ ..] => (1, rest),
        [b'-', rest @ ..] => (-1, rest),
        _ => return None,
    };
    let rest = str::from_utf8(rest).ok().filter(|rest| rest.is_ascii())?;
    let (hours, minutes) = match rest.split_once([':', 'H']) {
        Some((hours, minutes)) => (hours, if minutes.is_empty() { "0" } else { minutes }),
        None if rest.len() == 4 => rest.split_at(2),
        None => (rest, "0"),
    };
    let (hours, minutes) = (hours.parse::<u8>().ok()?, minutes.parse::<u8>().ok()?);
    (hours <= MAX_OFFSET_HOURS && minutes < 60)
        .then(|| sign * (i64::from(hours) * HOUR + i64::from(minutes) * MINUTE))
}

impl fmt::Display for Clock {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        match *self {
            Self::Legal(place) => f.write_str(&place.name),
            Self::Fixed(offset) => {
                let (sign, size) = (if offset < 0 { '-' } else { '+' }, offset.abs());
                write!(f, "{sign}{:02}:{:02}", size / HOUR, size % HOUR / MINUTE)
            }
        }
    }
}

impl From<Clock> for String {
    fn from(clock: Clock) -> Self {
        clock.to_string()
    }
}

impl TryFrom<String> for Clock {
    type Error = &'static str;

    fn try_from(written: String) -> Result<Self, Self::Error> {
        Self::parse(&written).ok_or("not a clock")
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::series::Instant;

    fn paris(day: &str, written: &[&str]) -> Vec<Option<String>> {
        let time = |hour: &&str| Instant::parse(&format!("{day} {hour}")).unwrap().0;
        let utc =
            Clock::parse("europe/paris").unwrap().to_utc(&Vec::from_iter(written.iter().map(time)));
        utc.iter().map(|t| t.map(|t| Instant(t).utc().format("%H:%M").to_string())).collect()
    }

    #[test]
    fn the_repeated_hour_is_told_apart_by_the_order_of_rows() {
        let mut written = ["01:30", "02:00", "02:30", "02:00", "02:30", "03:00"];
        let mut utc =
            ["23:30", "00:00", "00:30", "01:00", "01:30", "02:00"].map(|t| Some(t.into()));
        assert_eq!(paris("2021-10-31", &written), utc);
        written.reverse();
        utc.reverse();
        assert_eq!(paris("2021-10-31", &written), utc);
    }

    #[test]
    fn a_skipped_hour_and_a_lone_pass_have_no_instant() {
        assert_eq!(paris("2021-03-28", &["01:30", "02:30", "03:30"])[1], None);
        assert_eq!(paris("2021-10-31", &["01:30", "02:30", "03:30"])[1], None);
    }

    #[test]
    fn a_zone_is_found_in_a_text_only_where_it_leaves_no_doubt() {
        for (written, clock) in [
            ("DateTimeUTC", Some("+00:00")),
            ("time_utc", Some("+00:00")),
            ("Date Time, GMT-10:00", Some("-10:00")),
            ("Heure (TU + 1h)", Some("+01:00")),
            ("CET (UTC+1)", Some("+01:00")),
            ("Time [+05:30]", Some("+05:30")),
            ("Date-Time (EDT)", Some("-04:00")),
            ("America/New_York (UTC-05:00)", Some("America/New_York")),
            ("UTC+9,5", Some("+09:30")),
            ("Time (UTC) ISO8601", Some("+00:00")),
            ("Time (GMT/BST)", None),
            ("Time (EST/EDT)", None),
            ("Time (CST/CDT)", None),
            ("Time (CET)", None),
            ("UTC+1 or UTC+2", None),
            ("Date (dd/mm/yyyy)", None),
            ("Minute", None),
        ] {
            let expected = clock.and_then(Clock::parse).map_or(Zone::Unstated, Zone::Stated);
            assert_eq!(Zone::from_text(written), expected, "{written}");
        }
    }

    #[test]
    fn offsets_are_read_as_people_write_them() {
        for written in ["+01:00", "UTC+1", "utc +0100", "UT+1h"] {
            assert_eq!(Clock::parse(written), Some(Clock::Fixed(HOUR)), "{written}");
        }
        assert_eq!(Clock::parse("GMT-03:30").unwrap().to_string(), "-03:30");
        assert_eq!(Clock::parse("local"), None);
    }
}
