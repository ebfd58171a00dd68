//! Numbers with either decimal mark, and with marks between thousands.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Decimal {
    Point,
    Comma,
}

impl Decimal {
    pub const NAMES: [(&str, Self); 2] = [(".", Self::Point), (",", Self::Comma)];
}

/// The most bytes of a number, once its marks of thousands are taken out.
const MAX_LENGTH: usize = 64;

/// The cell's value: NaN for a blank or for a word such as `NAN`, `MM` or `--`, and None for
/// digits that make no number.
pub(super) fn parse(cell: &[u8], decimal: Decimal) -> Option<f64> {
    if decimal == Decimal::Point
        && let Ok(value) = fast_float2::parse::<f64, _>(cell)
    {
        return Some(if value.is_finite() { value } else { f64::NAN });
    }
    if !cell.iter().any(u8::is_ascii_digit) || cell.starts_with(b"#") {
        let foreign_digits = str::from_utf8(cell)
            .is_ok_and(|text| text.trim_start_matches(['-', '+']).starts_with(char::is_numeric));
        return (!foreign_digits).then_some(f64::NAN);
    }
    let mark = if decimal == Decimal::Point { b'.' } else { b',' };
    let (mut plain, mut length) = ([0; MAX_LENGTH], 0);
    let (mut rest, mut whole, mut group) = (cell, true, 0);
    while let [byte, after @ ..] = rest {
        // A space, an apostrophe, their no-break, thin or curly forms, or the other mark.
        let thousands = match rest {
            [b' ' | b'\'' | 0xa0, after @ ..]
            | [0xc2, 0xa0, after @ ..]
            | [0xe2, 0x80, 0xaf | 0x89 | 0x99, after @ ..] => Some(after),
            [b'.' | b',', after @ ..] if *byte != mark => Some(after),
            _ => None,
        };
        if let Some(after) = thousands {
            let digits = after.iter().take_while(|byte| byte.is_ascii_digit()).count();
            let zero = group == 1 && plain[length - 1] == b'0';
            // Such a mark stands in the whole part, before three digits, and after one to three
            // that are not a lone 0.
            if !whole || digits != 3 || !(1..=3).contains(&group) || zero {
                return None;
            }
            (rest, group) = (after, 0);
            continue;
        }
        let (byte, after) = match rest {
            // The Unicode minus sign.
            [0xe2, 0x88, 0x92, after @ ..] => (b'-', after),
            // Fortran's exponent, which follows a fraction or has a sign.
            [b'D' | b'd', after @ ..] if !whole || matches!(after, [b'+' | b'-', ..]) => {
                (b'e', after)
            }
            _ => (if *byte == mark { b'.' } else { *byte }, after),
        };
        whole &= byte != b'.';
        group = if byte.is_ascii_digit() { group + 1 } else { 0 };
        *plain.get_mut(length)? = byte;
        (rest, length) = (after, length + 1);
    }
    fast_float2::parse::<f64, _>(&plain[..length]).ok().filter(|value| value.is_finite())
}

/// A cell as its number and what follows it, such as a unit or a status mark, less the space
/// between them.
pub(super) fn split(cell: &[u8]) -> (&[u8], &[u8]) {
    let (mut rest, mut end) = (cell, 0);
    loop {
        rest = match rest {
            [b'0'..=b'9', after @ ..] => {
                end = cell.len() - after.len();
                after
            }
            [b'+' | b'-', after @ ..] | [0xe2, 0x88, 0x92, after @ ..] if end == 0 => after,
            [b'.' | b',' | b'\'', after @ ..] | [0xe2, 0x80, 0x99, after @ ..] => after,
            [b'e' | b'E' | b'd' | b'D', b'+' | b'-', b'0'..=b'9', ..] if end > 0 => &rest[2..],
            [b'e' | b'E' | b'd' | b'D', b'0'..=b'9', ..] if end > 0 => &rest[1..],
            _ if without_space(rest).len() < rest.len() => without_space(rest),
            _ => return (&cell[..end], without_space(&cell[end..])),
        };
    }
}

/// Without the spaces that open it, of any width and in either encoding.
fn without_space(mut text: &[u8]) -> &[u8] {
    while let [b' ' | b'\t' | 0xa0, after @ ..]
    | [0xc2, 0xa0, after @ ..]
    | [0xe2, 0x80, 0x80..=0x8a | 0xaf, after @ ..]
    | [0xe3, 0x80, 0x80, after @ ..] = text
    {
        text = after;
    }
    text
}

pub(super) fn ambiguous_mark(line: u64, cell: &[u8]) -> super::ReadError {
    super::ReadError::at(
        line,
        format!(
            "the mark in \"{}\" may or may not be the decimal one",
            super::encoding::decode(cell)
        ),
        "set decimal = \",\" or \".\" in its [[source]] (--decimal for inspect)",
    )
}

/// Whether a cell has the mark that is not the decimal one, and not that one too.
pub(super) fn is_grouped(cell: &[u8], decimal: Decimal) -> bool {
    let [own, other] = if decimal == Decimal::Point { *b".," } else { *b",." };
    cell.contains(&other) && !cell.contains(&own)
}

/// Whether the cell is a number under one mark or the other.
pub(super) fn is_number(cell: &[u8]) -> bool {
    [Decimal::Point, Decimal::Comma].iter().any(|&d| parse(cell, d).is_some_and(f64::is_finite))
}

/// A number with a single mark, of either kind, where a format has no thousands marks.
pub(super) fn either(cell: &[u8]) -> Option<f64> {
    parse(cell, if cell.contains(&b',') { Decimal::Comma } else { Decimal::Point })
}

#[cfg(test)]
mod tests {
    use super::Decimal::{Comma, Point};
    use super::*;

    #[test]
    fn marks_are_read_where_they_make_sense_and_nowhere_else() {
        for (cell, decimal, value) in [
            ("-.22", Point, Some(-0.22)),
            ("1,234.5", Point, Some(1234.5)),
            ("1.234,5", Comma, Some(1234.5)),
            ("1\u{202f}234\u{a0}567,5", Comma, Some(1_234_567.5)),
            ("−1,5e2", Comma, Some(-150.0)),
            ("1.5D+03", Point, Some(1500.0)),
            ("2,5d-1", Comma, Some(0.25)),
            ("3d4", Point, None),
            ("1'000", Point, Some(1000.0)),
            ("1,5", Point, None),
            ("0.125", Comma, None),
            ("1234.567", Comma, None),
            ("12 34", Point, None),
            ("12.3abc", Point, None),
        ] {
            assert_eq!(parse(cell.as_bytes(), decimal), value, "{cell}");
        }
        for missing in ["", "NAN", "-INF", "--.--", "#DIV/0!"] {
            assert!(parse(missing.as_bytes(), Point).unwrap().is_nan(), "{missing}");
        }
    }
}
