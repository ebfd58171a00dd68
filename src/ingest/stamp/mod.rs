//! Dates and times of day as exports write them.

mod worded;

use chrono::NaiveDate;

use super::clock::{self, DAY, HOUR, MINUTE, SECOND};
use super::encoding::{decode, fold};

/// The years that a date may have.
const FIRST_YEAR: u32 = 1500;
pub(super) const LAST_YEAR: u32 = 2499;
/// The digits that always fit in a `u32`.
const MAX_DIGITS: usize = 9;

/// The order of a date that does not open with a four-digit year.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DateOrder {
    Dmy,
    Mdy,
    Ymd,
}

impl DateOrder {
    pub const NAMES: [(&str, Self); 3] =
        [("dmy", Self::Dmy), ("mdy", Self::Mdy), ("ymd", Self::Ymd)];
}

/// A date whose order may be still open, with its time of day and offset if it has them.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) struct Stamp {
    fields: [u32; 3],
    /// Set where the writing itself settles it.
    pub order: Option<DateOrder>,
    /// Whether its second field is a month by name: only the day and the year may then change places.
    month_named: bool,
    pub time: Option<i64>,
    pub offset: Option<i64>,
}

impl Stamp {
    pub fn parse(cell: &[u8]) -> Option<Self> {
        Self::in_figures(cell).or_else(|| worded::parse(cell))
    }

    /// The usual spellings, which are read without an allocation: `2021-06-30 14:05`, `30/6/21`.
    fn in_figures(cell: &[u8]) -> Option<Self> {
        let mut rest = cell;
        let (first, width) = digits(&mut rest)?;
        let &[mark @ (b'-' | b'/' | b'.'), ref after @ ..] = rest else { return None };
        rest = after;
        let order = (width == 4).then_some(DateOrder::Ymd);
        let (second, 1 | 2) = digits(&mut rest)? else { return None };
        rest = rest.strip_prefix(&[mark])?;
        let (third, last_width) = digits(&mut rest)?;
        if !matches!((width, last_width), (4, 1 | 2) | (1 | 2, 2 | 4)) {
            return None;
        }
        let (time, offset) = match rest {
            [] => (None, None),
            [b'-', a @ b'0'..=b'2', b @ b'0'..=b'9'] => {
                (Some(hour_minute(u32::from((a - b'0') * 10 + b - b'0'), 0)?), None)
            }
            [b' ' | b'T' | b't' | b'_' | b'-' | b',', rest @ ..] => {
                let (time, offset) = time_of_day(rest.trim_ascii_start())?;
                (Some(time), offset)
            }
            _ => return None,
        };
        Some(Self { fields: [first, second, third], order, month_named: false, time, offset })
    }

    /// `YYYYMMDD`, with hours, minutes and seconds as far as they go.
    pub fn compact(cell: &[u8]) -> Option<Self> {
        let (date, rest) = cell.strip_suffix(b".0").unwrap_or(cell).split_at_checked(8)?;
        let (date, 8) = digits(&mut &*date)? else { return None };
        let rest = match rest {
            [b'T' | b' ' | b'_', after @ ..] | after => after,
        };
        let zone = rest.iter().position(|byte| b"Z+-U".contains(byte));
        let (rest, offset) = match zone.map(|at| rest.split_at(at)) {
            Some((time @ [_, ..], zone)) => (time.trim_ascii(), Some(clock::offset_of_row(zone)?)),
            Some(([], [b'-', time @ ..])) => (time, None),
            _ => (rest, None),
        };
        let time = match (digits(&mut &*rest), rest.len()) {
            (None, 0) => None,
            (Some((packed, width)), length) if width == length => Some(unpacked(packed, width)?),
            _ => Some(time_of_day(rest)?.0),
        };
        let fields = [date / 10_000, date / 100 % 100, date % 100];
        Some(Self { fields, order: Some(DateOrder::Ymd), month_named: false, time, offset })
    }

    /// Microseconds from 1970 to the date's midnight.
    pub fn midnight(self, order: DateOrder) -> Option<i64> {
        let [a, b, c] = self.fields;
        match self.order.unwrap_or(order) {
            DateOrder::Ymd => midnight(a, b, c),
            DateOrder::Dmy => midnight(c, b, a),
            DateOrder::Mdy if self.month_named => midnight(c, b, a),
            DateOrder::Mdy => midnight(c, a, b),
        }
    }

    /// Microseconds from 1970, on the clock that wrote it.
    pub fn written(self, order: DateOrder) -> Option<i64> {
        Some(self.midnight(order)? + self.time.unwrap_or(0))
    }
}

/// A two-digit year is one of 1970 to 2069.
pub(super) fn midnight(year: u32, month: u32, day: u32) -> Option<i64> {
    let year = match year {
        0..70 => year + 2000,
        70..100 => year + 1900,
        FIRST_YEAR..=LAST_YEAR => year,
        _ => return None,
    };
    Some(i64::from(NaiveDate::from_ymd_opt(year as i32, month, day)?.to_epoch_days()) * DAY)
}

/// The midnight of a date of six or eight digits in this order, such as `300621`.
pub(super) fn packed_date(cell: &[u8], order: DateOrder) -> Option<i64> {
    let (packed, width @ (6 | 8)) = digits(&mut &*cell).filter(|own| own.1 == cell.len())? else {
        return None;
    };
    let years = if width == 6 { 100 } else { 10_000 };
    let fields = match order {
        DateOrder::Ymd => [packed / 10_000, packed / 100 % 100, packed % 100],
        _ => [packed / years / 100, packed / years % 100, packed % years],
    };
    Stamp { fields, order: Some(order), month_named: false, time: None, offset: None }
        .midnight(order)
}

pub(super) fn day_of_year(year: u32, day: u32) -> Option<i64> {
    let time = midnight(year, 1, 1)? + (i64::from(day) - 1) * DAY;
    (day >= 1 && time <= midnight(year, 12, 31)?).then_some(time)
}

/// 24:00 is the midnight that ends the day.
pub(super) fn hour_minute(hour: u32, minute: u32) -> Option<i64> {
    let time = i64::from(hour) * HOUR + i64::from(minute) * MINUTE;
    (minute < 60 && time <= DAY).then_some(time)
}

/// The time of day that `hh`, `hhmm` or `hhmmss` stands for, by its count of digits.
pub(super) fn unpacked(packed: u32, width: usize) -> Option<i64> {
    match width {
        2 => hour_minute(packed, 0),
        4 => hour_minute(packed / 100, packed % 100),
        6 if packed % 100 < 60 => {
            let time = unpacked(packed / 100, 4)? + i64::from(packed % 100) * SECOND;
            (time <= DAY).then_some(time)
        }
        _ => None,
    }
}

/// `14:05`, `14h05`, `2:05:30.25 PM` or `14:05:30+01:00`: the time of day, and the offset.
pub(super) fn time_of_day(cell: &[u8]) -> Option<(i64, Option<i64>)> {
    let mut rest = cell;
    let (hour, 1 | 2) = digits(&mut rest)? else { return None };
    let [b':' | b'h' | b'H', after @ ..] = rest else {
        return Some((meridiem(hour_minute(hour, 0)?, rest.trim_ascii_start())?, None));
    };
    rest = after;
    if rest.is_empty() && !cell.ends_with(b":") {
        return Some((hour_minute(hour, 0)?, None));
    }
    // A minute of one digit may have been cut, unless seconds follow it.
    let (minute, width @ (1 | 2)) = digits(&mut rest)? else { return None };
    let mut time = hour_minute(hour, minute).filter(|_| width == 2 || rest.starts_with(b":"))?;
    if let [b':', after @ ..] = rest {
        rest = after;
        let (second @ 0..=60, 1 | 2) = digits(&mut rest)? else { return None };
        time += i64::from(second) * SECOND;
        if let [b'.' | b',', after @ ..] | [b':', after @ ..] = rest {
            rest = after;
            let (fraction, width) = digits(&mut rest)?;
            time += i64::from(fraction) * SECOND / 10_i64.pow(width as u32);
        }
    }
    if rest.is_empty() {
        return (time <= DAY).then_some((time, None));
    }
    let mut suffix = fold(&decode(rest)).to_ascii_uppercase().replace('.', "");
    if suffix.starts_with("AM") || suffix.starts_with("PM") {
        time = meridiem(time, &suffix.as_bytes()[..2])?;
        suffix.drain(..2);
    }
    let offset = match suffix.as_bytes() {
        [] => None,
        zone => Some(clock::offset_of_row(zone)?),
    };
    (time <= DAY).then_some((time, offset))
}

/// A time of a twelve-hour clock, on the 24-hour one.
pub(super) fn meridiem(time: i64, half: &[u8]) -> Option<i64> {
    let half = [b"AM", b"PM"].iter().position(|known| known.eq_ignore_ascii_case(half))?;
    (time < 13 * HOUR).then(|| time % (12 * HOUR) + half as i64 * 12 * HOUR)
}

/// Takes up to `MAX_DIGITS` digits from the front: their value, and how many they were.
fn digits(rest: &mut &[u8]) -> Option<(u32, usize)> {
    let (mut value, mut width) = (0, 0);
    while let [digit @ b'0'..=b'9', after @ ..] = *rest
        && width < MAX_DIGITS
    {
        (value, width, *rest) = (value * 10 + u32::from(digit - b'0'), width + 1, after);
    }
    (width > 0).then_some((value, width))
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::series::Instant;

    #[test]
    fn one_instant_is_read_from_many_spellings() {
        let expected = Instant::parse("2021-02-03 00:00").unwrap().0;
        for written in [
            "2021-02-03 00:00:00",
            "2021/02/02 24:00",
            "3.2.2021 0:00",
            "03/02/21 12:00:00 AM",
            "03-Feb-2021",
            "3 févr. 2021 00h00",
            "2021-02-03-00",
            "Feb 3, 2021 0h",
            "Wed, 03 Feb 2021 00:00:00 GMT",
            "2021-02-03T01:00:00.000+01:00",
            "3Feb2021 0000",
            "2021FEB02 2400",
            "03FEB2021:00:00:00",
            "Wed Feb  3 00:00:00 2021",
            "Tue Feb 02 19:00:00 EST 2021",
            "Wed Feb 03 2021 01:00:00 GMT+0100 (Central European Standard Time)",
            "February 3rd, 2021 at 12 AM",
            "mar. 2 févr. 2021 24:00",
            "03/Feb/2021:01:00:00 +0100",
            "00:00 03/02/2021",
            "3.2.2021 00.00.00",
            "2021-02-03_00-00-00",
            "2021-02-03 0:0:0",
            "2021-02-03T01:00:00+01:00[Europe/Paris]",
            "2021-02-02 16:00 PST",
            "2021年2月3日 0:00",
            "20210203T010000+0100",
            "20210203-000000",
            "2021020224",
            "202102030000",
        ] {
            let cell = written.as_bytes();
            let stamp = Stamp::parse(cell).or(Stamp::compact(cell)).expect(written);
            let found = stamp.written(DateOrder::Dmy).unwrap() - stamp.offset.unwrap_or(0);
            assert_eq!(found, expected, "{written}");
        }
    }

    #[test]
    fn numbers_and_impossible_times_are_no_stamps() {
        for written in [
            "1.234.567",
            "12.5",
            "2021-02-03 24:30",
            "2021-02-03 10:6",
            "1 234 567",
            "10 12 2021",
            "Marker 3 2021",
            "March 2021",
            "2021-02-03 10:00 CST",
        ] {
            assert_eq!(Stamp::parse(written.as_bytes()), None, "{written}");
        }
        assert_eq!(Stamp::parse(b"2021-02-30").unwrap().midnight(DateOrder::Dmy), None);
    }
}
