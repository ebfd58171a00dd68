//! What a column writes beside its numbers: a unit, a letter for thousands, or a status mark.

use std::collections::BTreeMap;

use super::heading::is_unit;
use crate::ingest::encoding::{decode, has_word};
use crate::ingest::number::{self, Decimal};
use crate::units::{Dimension, Unit};

/// The kelvins that a sensor outdoors may read. A bare `K` after them is their unit.
const KELVINS: std::ops::Range<f64> = 200.0..350.0;
/// The most bytes of a mark made of signs, such as `**`.
const LONGEST_MARK: usize = 3;

#[derive(Clone, Debug, Default)]
pub(in crate::ingest) struct Notation {
    /// The unit of the column, to which those of its cells are brought.
    pub unit: String,
    /// Whether most cells have a unit of their own.
    suffixed: bool,
    /// The sizes of the first numbers that have nothing beside them, from the least to the largest.
    bare: Option<[f64; 2]>,
    /// Whether the first rows shorten thousands to a letter.
    shortened: bool,
    /// Whether the format says that every letter is a mark.
    are_marks: bool,
}

/// A value, and the status mark that is written on it.
pub(in crate::ingest) struct Reading<'a> {
    pub value: f64,
    pub mark: Option<&'a [u8]>,
}

fn multiplier(tail: &[u8]) -> Option<f64> {
    match tail {
        b"k" | b"K" => Some(1e3),
        b"M" | b"Mil" | b"Mio" => Some(1e6),
        b"Bil" => Some(1e9),
        _ => None,
    }
}

/// The multiplier and the unit of `1.02K kN`.
fn scaled_unit(tail: &[u8]) -> (f64, &[u8]) {
    match tail {
        [b'k' | b'K', b' ', unit @ ..] => (1e3, unit),
        _ => (1.0, tail),
    }
}

/// A small letter on a single digit is more likely a slip of the hand.
fn is_mark(number: &[u8], tail: &[u8]) -> bool {
    match tail {
        [b'a'..=b'z'] => number.len() > 1,
        [b'A'..=b'Z'] | [b'(' | b'[', b'a'..=b'z' | b'A'..=b'Z', b')' | b']'] => true,
        // The dagger and the double dagger.
        [0xe2, 0x80, 0xa0 | 0xa1] | [0x86 | 0x87] => true,
        _ => {
            (1..=LONGEST_MARK).contains(&tail.len())
                && tail.iter().all(|c| b"*&#?!@$^~+".contains(c))
        }
    }
}

/// A cell as the sign of a bound or an estimate that may open it, its number, and what follows.
fn parts(cell: &[u8]) -> [&[u8]; 3] {
    let (sign, rest) = cell.split_at(usize::from(matches!(cell, [b'<' | b'>' | b'~' | b'*', ..])));
    let (number, tail) = number::split(rest.trim_ascii_start());
    [sign, number, tail]
}

/// The number of a cell, without what stands beside it.
pub(super) fn bare(cell: &[u8]) -> &[u8] {
    parts(cell)[1]
}

/// Whether a cell is a number, with or without a unit or a mark. A short whole number with a
/// letter, such as `4B`, may be a label, and does not count.
pub(super) fn is_reading(cell: &[u8]) -> bool {
    if cell.last().is_some_and(u8::is_ascii_digit) && number::is_number(cell) {
        return true;
    }
    let [_, number, tail] = parts(cell);
    let is_label = matches!(tail, [b'A'..=b'Z']) && number.len() < 3 && !number.contains(&b'.');
    number::is_number(number)
        && (tail.is_empty()
            || !is_label
                && (is_mark(number, tail)
                    || multiplier(tail).is_some()
                    || is_unit(&decode(scaled_unit(tail).1))))
}

/// A value in one unit, in another of its dimension.
fn convert(value: f64, from: &str, to: &str) -> Option<f64> {
    let [from, to] = [from, to].map(|unit| Unit::of_export(unit).filter(|_| is_unit(unit)));
    let (from, to) = from.zip(to).filter(|(from, to)| from.dimension == to.dimension)?;
    Some(value * (from.factor / to.factor) + (from.offset - to.offset) / to.factor)
}

impl Notation {
    /// From a column's first cells, its heading, and the unit that the header gives it.
    pub fn learn<'a>(
        cells: impl Iterator<Item = &'a [u8]> + Clone,
        heading: &str,
        stated: &str,
    ) -> Self {
        let all = cells.map(parts).filter(|[_, number, _]| number::is_number(number));
        let size = |number: &[u8]| number::either(number).unwrap_or(0.0).abs();
        let numbers = Vec::from_iter(
            all.clone().map(|[_, number, tail]| (size(number), scaled_unit(tail).1)),
        );
        let with = |test: fn(&[u8]) -> bool| numbers.iter().filter(move |(_, tail)| test(tail));
        let thousands = || with(|tail| tail.eq_ignore_ascii_case(b"k"));
        let are_kelvins = match Unit::of_export(stated).filter(|_| !stated.is_empty()) {
            Some(unit) => unit.dimension == Dimension::TEMPERATURE,
            None => {
                has_word(heading, "temp temperature temperatur")
                    || with(|tail| tail == b"K").filter(|(x, _)| KELVINS.contains(x)).count()
                        == numbers.len()
            }
        };
        let bare = all.filter(|[_, _, tail]| tail.is_empty()).map(|[_, number, _]| number);
        let mut notation = Self::plain(bare, stated);
        notation.shortened = !are_kelvins && thousands().any(|(x, _)| notation.fits(*x, 1e3));

        let mut counts = BTreeMap::new();
        numbers.iter().for_each(|(_, tail)| *counts.entry(*tail).or_insert(0) += 1);
        let is_own_unit = |tail: &[u8]| {
            let word = decode(tail);
            let is_word = word.chars().count() > 1
                && word.chars().all(|c| c.is_alphabetic() || "/%°²³.".contains(c));
            match word.chars().count() {
                _ if multiplier(tail).is_some() && (notation.shortened || tail.len() > 1) => false,
                // A lone letter is a mark, if the header gives a unit of another kind.
                1 if is_unit(stated) => word == stated || convert(1.0, &word, stated).is_some(),
                _ => is_unit(&word) || is_word && 2 * counts[tail] > numbers.len(),
            }
        };
        let units: BTreeMap<_, _> = counts.iter().filter(|(tail, _)| is_own_unit(tail)).collect();
        if 2 * units.values().copied().sum::<usize>() > numbers.len() {
            let first = numbers.iter().find(|(_, tail)| units.contains_key(tail));
            let first = decode(first.map_or(&[][..], |(_, tail)| tail)).into_owned();
            notation.suffixed = true;
            if !counts.contains_key(&b""[..]) || convert(1.0, &first, stated).is_none() {
                notation.unit = first;
            }
        }
        notation
    }

    /// From first cells that have nothing beside their numbers.
    pub fn plain<'a>(cells: impl Iterator<Item = &'a [u8]>, unit: &str) -> Self {
        let sizes = cells.filter_map(number::either).filter(|x| !x.is_nan()).map(|x| [x.abs(); 2]);
        let bare = sizes.reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])]);
        Self { unit: unit.to_owned(), bare, ..Self::default() }
    }

    /// Of a format whose letters are all marks.
    pub fn marked(unit: &str) -> Self {
        Self { unit: unit.to_owned(), are_marks: true, ..Self::default() }
    }

    /// Whether most of the first cells have a unit of their own.
    pub fn is_suffixed(&self) -> bool {
        self.suffixed
    }

    /// Whether a number with a letter is a shortened one: unlike the column's others as it stands,
    /// or nearer to them once it is multiplied.
    fn fits(&self, number: f64, factor: f64) -> bool {
        /// How far beyond the first rows the others may go.
        const SPREAD: f64 = 2.0;
        let size = number.abs();
        let is_unlike = |[least, largest]: [f64; 2]| {
            factor == 1e3 && (size < least / SPREAD && largest >= 10.0 || largest == 0.0)
        };
        size >= 1.0
            && self
                .bare
                .is_none_or(|bare| is_unlike(bare) || size * size * factor < bare[1].powi(2))
    }

    /// NaN for a blank or a word, and None for digits that make no reading.
    pub fn read<'a>(&self, cell: &'a [u8], decimal: Decimal) -> Option<Reading<'a>> {
        let plain = |value| Some(Reading { value, mark: None });
        if !self.suffixed
            && let Some(value) = number::parse(cell, decimal)
        {
            return plain(value);
        }
        let [sign, number, tail] = parts(cell);
        if number.is_empty() {
            return plain(number::parse(cell, decimal)?);
        }
        let (scale, tail) = scaled_unit(tail);
        let (value, word) = (scale * number::parse(number, decimal)?, decode(tail));
        let is_spaced = sign.len() + number.len() + tail.len() < cell.len();
        let multiplies = |factor: &f64| match tail {
            _ if self.suffixed || self.are_marks => false,
            b"K" if convert(value, "K", &self.unit).is_some() => false,
            b"K" | b"k" => self.shortened || is_spaced || self.fits(value, *factor),
            b"M" => {
                self.shortened
                    || self.bare.is_none_or(|[_, largest]| largest >= factor / 10.0)
                        && value.abs() >= 1.0
            }
            _ => true,
        };
        let converted = || match tail {
            [letter] if !self.suffixed && (!is_spaced || *letter == b'M') => None,
            _ => convert(value, &word, &self.unit),
        };
        let value = match multiplier(tail).filter(multiplies) {
            Some(factor) => Some(value * factor),
            None if tail.is_empty() || word == self.unit => Some(value),
            None => converted(),
        };
        match (value, sign) {
            (Some(value), []) => plain(value),
            (Some(value), sign) => Some(Reading { value, mark: Some(sign) }),
            (None, _) if is_mark(number, tail) => {
                Some(Reading { value: number::parse(number, decimal)?, mark: Some(tail) })
            }
            (None, _) => None,
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The column's unit, then each cell's value and mark.
    fn read(heading: &str, stated: &str, cells: &str) -> String {
        let cells = Vec::from_iter(cells.split('|').map(str::as_bytes));
        let notation = Notation::learn(cells.iter().copied(), heading, stated);
        let spell = |cell: &&[u8]| match notation.read(cell, Decimal::Point) {
            Some(Reading { value, mark }) => {
                format!("{value:.1}{}", decode(mark.unwrap_or_default()))
            }
            None => "?".to_owned(),
        };
        format!("{}: {}", notation.unit, Vec::from_iter(cells.iter().map(spell)).join(" "))
    }

    #[test]
    fn a_letter_is_a_unit_a_multiplier_or_a_mark_by_what_stands_around_it() {
        for (heading, stated, cells, expected) in [
            ("Hook", "kN", "979|1.02 K|1.5k|2 Mil", "kN: 979.0 1020.0 1500.0 2000000.0"),
            ("Hook", "kN", "1.02K|1.06K", "kN: 1020.0 1060.0"),
            ("Hook", "kN", "50|13.0K|14.0K|1.01K kN", "kN: 50.0 13000.0 14000.0 1010.0"),
            ("Level", "cm", "230.5|231.5k|232.5m", "cm: 230.5 231.5k 232.5m"),
            ("Level", "m", "2.3|2.4k|2.5†", "m: 2.3 2.4k 2.5†"),
            ("Water", "", "283.1 K|284 K", "K: 283.1 284.0"),
            ("Level", "m", "2.3|2.4K|2.5M|2.6*|2.7e|<0.5", "m: 2.3 2.4K 2.5M 2.6* 2.7e 0.5<"),
            ("Level", "m", "2.3A|2.4A|2.5E", "m: 2.3A 2.4A 2.5E"),
            ("Rod", "", "520kN|0.53\u{a0}MN|540\u{202f}kN|12 mA", "kN: 520.0 530.0 540.0 ?"),
            ("Rod", "", "594N|1.2 kN", "N: 594.0 1200.0"),
            ("Level", "m", "2.3|240 cm|2.5|1x", "m: 2.3 2.4 2.5 ?"),
            ("Air", "", "10 °C|59 °F|", "°C: 10.0 15.0 NaN"),
            ("Count", "", "12 pulses|14 pulses", "pulses: 12.0 14.0"),
        ] {
            assert_eq!(read(heading, stated, cells), expected, "{cells}");
        }
    }
}
