//! Dates whose parts stand in any order, among words: `Sat Jan 14 13:00:00 2023`, `14Jan2023 1300`.

use super::{DateOrder, MAX_DIGITS, Stamp, hour_minute, meridiem, time_of_day, unpacked};
use crate::ingest::clock::{SECOND, offset_of_row};
use crate::ingest::encoding::{decode, fold};

/// The bytes that such a date may have.
const LENGTH: std::ops::RangeInclusive<usize> = 6..=96;
/// A name may be cut down to this many letters.
const SHORTEST_NAME: usize = 3;

/// Folded, in English, French, German, Dutch, Spanish, Italian and Portuguese.
const MONTHS: [&str; 12] = [
    "january janvier januari enero gennaio janeiro",
    "february fevrier februari febrero febbraio fevereiro",
    "march mars marzo mrz maart mrt marco",
    "april avril abril aprile",
    "may mai mei mayo maggio maio",
    "june juin juni junio giugno junho",
    "july juillet juli julio luglio julho",
    "august aout augustus agosto",
    "september septembre septiembre settembre setembro",
    "october octobre oktober octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december decembre dezember diciembre dicembre dezembro",
];
const WEEKDAYS: &str = "monday tuesday wednesday thursday friday saturday sunday lundi mardi \
                        mercredi jeudi vendredi samedi dimanche montag dienstag mittwoch donnerstag \
                        freitag samstag sonntag";
/// Words that join the parts of a date, or end its day.
const FILLERS: [&str; 17] = [
    "t", "at", "a", "le", "um", "de", "of", "uhr", "st", "nd", "rd", "th", "er", "年", "月", "日",
    "h",
];

#[derive(Clone, Copy)]
struct Number {
    value: u32,
    width: usize,
    /// The character before it.
    after: char,
}

#[derive(Default)]
struct Parts {
    numbers: Vec<Number>,
    /// "mar" is also a weekday, which then stands before the month.
    month: Option<u32>,
    /// The numbers that stand before it.
    before_month: usize,
    time: Option<i64>,
    half: Option<String>,
    offset: Option<i64>,
}

pub(super) fn parse(cell: &[u8]) -> Option<Stamp> {
    let is_number = |byte: &u8| byte.is_ascii_digit() || b".,+-eE".contains(byte);
    if !LENGTH.contains(&cell.len()) || cell.iter().all(is_number) {
        return None;
    }
    let text = decode(cell);
    // The name of the zone, in brackets, adds nothing to the offset before it.
    let (text, named) =
        text.split_once(['(', '[']).map_or((&*text, false), |(text, _)| (text, true));
    let parts = Parts::of(text).filter(|parts| !named || parts.offset.is_some())?;
    parts.stamp()
}

fn is_among(word: &str, names: &str) -> bool {
    word.len() >= SHORTEST_NAME && names.split(' ').any(|name| name.starts_with(word))
}

impl Parts {
    fn of(mut rest: &str) -> Option<Self> {
        let (mut parts, mut before) = (Self::default(), ' ');
        while let Some(first) = rest.chars().next() {
            let until = |goes_on: fn(char) -> bool| {
                let tail = &rest[first.len_utf8()..];
                rest.len() - tail.trim_start_matches(goes_on).len()
            };
            let digits = until(|c| c.is_ascii_digit());
            let opens_time = rest[digits..].starts_with([':', 'h', 'H']) && digits <= 2;
            let length = match first {
                '0'..='9' if opens_time && parts.time.is_none() => {
                    let end = until(|c| c.is_ascii_digit() || ":.hH".contains(c));
                    parts.time = Some(time_of_day(&rest.as_bytes()[..end])?.0);
                    end
                }
                '0'..='9' => {
                    let value = rest[..digits].parse().ok().filter(|_| digits <= MAX_DIGITS)?;
                    parts.numbers.push(Number { value, width: digits, after: before });
                    digits
                }
                '+' | '-' if parts.awaits_offset(before) => {
                    let end = until(|c| c.is_ascii_digit() || c == ':');
                    parts.offset = Some(offset_of_row(&rest.as_bytes()[..end])?);
                    end
                }
                ' ' | ',' | '.' | '-' | '/' | '_' | ':' | '\u{a0}' | '\u{202f}' => first.len_utf8(),
                _ => {
                    let end = until(char::is_alphabetic);
                    parts.add_word(&rest[..end])?;
                    end
                }
            };
            before = rest[..length].chars().next_back()?;
            rest = &rest[length..];
        }
        Some(parts)
    }

    /// Whether a sign would open an offset, and not join the parts of the date.
    fn awaits_offset(&self, before: char) -> bool {
        let dated = self.numbers.len() + usize::from(self.month.is_some()) >= 3;
        self.time.is_some() && (dated || before == ' ') || self.offset == Some(0)
    }

    fn add_word(&mut self, written: &str) -> Option<()> {
        let word = fold(written);
        let mut months = (1..).zip(MONTHS).filter(|(_, names)| is_among(&word, names));
        match (months.next(), months.next()) {
            (Some((month, _)), None) if matches!(self.month, None | Some(3)) => {
                (self.month, self.before_month) = (Some(month), self.numbers.len());
            }
            _ if word == "am" || word == "pm" => self.half = Some(word),
            _ if is_among(&word, WEEKDAYS) || FILLERS.contains(&word.as_str()) => {}
            _ => self.offset = Some(offset_of_row(written.as_bytes())?),
        }
        Some(())
    }

    fn stamp(&self) -> Option<Stamp> {
        let (date, clock) = self.numbers.split_at_checked(3 - usize::from(self.month.is_some()))?;
        let mut time = match (self.time, clock) {
            (time, []) => time,
            (None, clock) => Some(self.time_in(clock)?),
            _ => return None,
        };
        if let Some(half) = &self.half {
            time = Some(meridiem(time?, half.as_bytes())?);
        }
        let widths = Vec::from_iter(date.iter().map(|number| number.width));
        let joined = date[1..].iter().all(|number| number.after != ' ' && number.after != ',');
        let (fields, order) = match (self.month, date, widths.as_slice()) {
            (Some(month), [a, b], [2, 2]) if self.before_month == 1 => {
                ([a.value, month, b.value], None)
            }
            (Some(month), [year, day], [4, 1 | 2]) | (Some(month), [day, year], [1 | 2, 2 | 4]) => {
                ([year.value, month, day.value], Some(DateOrder::Ymd))
            }
            (None, [a, b, c], [4, 1 | 2, 1 | 2]) if joined || self.time.is_some() => {
                ([a.value, b.value, c.value], Some(DateOrder::Ymd))
            }
            (None, [a, b, c], [1 | 2, 1 | 2, 2 | 4]) if joined || self.time.is_some() => {
                ([a.value, b.value, c.value], None)
            }
            _ => return None,
        };
        Some(Stamp {
            fields,
            order,
            month_named: self.month.is_some(),
            time,
            offset: self.offset.filter(|_| time.is_some()),
        })
    }

    /// A time that has no colon: `1300`, `13.00.00`, `13-00`, `T13`, or the 1 of `1 PM`.
    fn time_in(&self, clock: &[Number]) -> Option<i64> {
        let is_part = |number: &Number| number.width == 2 && ".-_".contains(number.after);
        match clock {
            [hour] if self.half.is_some() || hour.after == 'T' && hour.width == 2 => {
                hour_minute(hour.value, 0)
            }
            [packed] if packed.width > 2 => unpacked(packed.value, packed.width),
            [hour, minute] if is_part(minute) => hour_minute(hour.value, minute.value),
            [hour, minute, second] if is_part(minute) && is_part(second) && second.value < 60 => {
                Some(hour_minute(hour.value, minute.value)? + i64::from(second.value) * SECOND)
            }
            _ => None,
        }
    }
}
