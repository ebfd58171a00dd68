//! The columns of readings: the name, the unit, the flags and the fill values of each.

use std::collections::HashSet;

use super::cells::{is_missing, text};
use super::decimal::Thousands;
use super::dialect::Dialect;
use super::flags::{self, Codes, Legend};
use super::grid::Grid;
use super::header::numbered;
use super::notation::{self, Notation, is_reading};
use super::time::TimeColumns;
use super::{heading, keys};
use crate::ingest::encoding::{fold, has_word, is_among, tokens};
use crate::ingest::fill::Fills;
use crate::ingest::frame::Traits;
use crate::ingest::number::{self, Decimal};
use crate::ingest::{Options, ReadError};

/// Usual headings of row numbers, folded.
const COUNTERS: &[&str] = &["record", "recnbr", "rownames", "#", "indexlevel0", "unnamed:0"];
/// Those of a column of units that all the readings may share.
const UNITS: &str = "unit units unite uom eenheid eenheidcode einheit";
/// The units that a column may give in its first rows, unless its heading says that it gives units.
const MOST_UNITS: usize = 2;
/// A column with several numbers holds readings if it has fewer than this many words to each.
const WORDS_PER_NUMBER: usize = 10;
/// A column has a writing of its own if this many of its first cells make no number, and if they
/// are over one in so many.
const FEWEST_ODD: usize = 3;
const ODD_ONE_IN: usize = 4;

#[derive(Clone, Debug)]
pub(super) struct Value {
    pub at: usize,
    pub name: String,
    pub notation: Notation,
    pub decimal: Decimal,
    pub thousands: Thousands,
    /// The column that gives its unit on each row.
    pub unit_column: Option<usize>,
    pub fills: Fills,
    /// The columns of its quality codes, and the meaning of the marks on its numbers.
    pub flags: Vec<(usize, Codes)>,
    pub marks: Codes,
    /// Whether digits that make no number are a blank here, and do not cost the row its readings.
    pub lenient: bool,
    pub traits: Traits,
}

/// What the columns beside some times hold, by their headings and their first cells.
pub(super) struct Roles {
    pub numbers: Vec<usize>,
    pub words: Vec<usize>,
    flags: Vec<usize>,
    units: Vec<usize>,
    /// The one of those that may serve all the readings.
    shared: Option<usize>,
}

impl Roles {
    pub fn of(grid: &Grid<'_>, dialect: &Dialect, free: &[usize], listed: &Listed) -> Self {
        let are_units = |at: usize| {
            !grid.is_plain(at)
                && grid.mostly(at, |cell| heading::is_unit(&heading::bare_unit(&text(cell))))
        };
        // A blank column may come to hold readings; but `%` and `mm` are no blanks.
        let is_symbol = |at: usize| are_units(at) && !grid.cells(at).any(|cell| cell == b"MM");
        let (numbers, words): (Vec<_>, Vec<_>) = free
            .iter()
            .partition(|&&at| grid.is_plain(at) || holds_numbers(grid, at) && !is_symbol(at));
        let has_own_flags = !dialect.quality.is_empty() || dialect.letters.is_some();
        let is_flag = |at: &usize| {
            let is_listed = listed.iter().any(|(column, _)| column == at) && !has_marks(grid, *at);
            is_listed || !has_own_flags && flags::is_flag_column(grid, *at)
        };
        let flags = Vec::from_iter(free.iter().copied().filter(is_flag));
        let shared =
            free.iter().copied().find(|&at| is_among(&fold(heading::name(grid.name(at))), UNITS));
        let is_unit = |&at: &usize| {
            let (name, before) = (grid.name(at), at.wrapping_sub(1));
            let stem = unit_stem(name);
            let is_of_reading =
                stem.is_empty() || numbers.iter().any(|&own| is_named_after(grid, own, &stem));
            // Under another heading, N and S are winds, or the side of a latitude.
            let is_steady =
                grid.cells(at).filter(|cell| !cell.is_empty()).collect::<HashSet<_>>().len()
                    <= MOST_UNITS;
            let lacks_unit = numbers.contains(&before)
                && heading::unit(grid.name(before)).is_empty()
                && !heading::names_position(grid.name(before));
            shared == Some(at)
                || heading::names_unit(name)
                    && (are_units(at) || is_of_reading && !has_word(name, "id name no code"))
                || lacks_unit
                    && is_steady
                    && are_units(at)
                    && !has_word(name, "dir direction")
                    && !keys::is_usual(name)
        };
        let mut units =
            Vec::from_iter(words.iter().copied().filter(|at| !flags.contains(at) && is_unit(at)));
        // A lone column of single letters is more likely a side or a grade.
        if let [only] = units[..]
            && !heading::names_unit(grid.name(only))
            && shared.is_none()
            && grid.cells(only).any(|cell| matches!(cell, [b'A'..=b'Z']))
        {
            units.clear();
        }
        let words =
            words.into_iter().filter(|at| !flags.contains(at) && !units.contains(at)).collect();
        Self { numbers, words, flags, units, shared }
    }

    /// The columns of numbers that are no flags.
    pub fn measured(&self) -> Vec<usize> {
        self.numbers.iter().copied().filter(|at| !self.flags.contains(at)).collect()
    }

    /// The column that gives a reading's unit: the one that is named after it, or else the one
    /// beside it, or one that all of them share.
    fn unit_column(&self, grid: &Grid<'_>, at: usize, readings: &[usize]) -> Option<usize> {
        let stems = self.units.iter().map(|&unit| (unit, unit_stem(grid.name(unit))));
        let is_apart = |own: &usize| {
            !readings.contains(&own.wrapping_sub(1)) && !readings.contains(&(own + 1))
        };
        if self.units.iter().any(is_apart) && self.units.len() > 1 {
            let named =
                stems.filter(|(_, stem)| !stem.is_empty() && is_named_after(grid, at, stem));
            if let Some((unit, _)) = named.max_by_key(|(_, stem)| stem.len()) {
                return Some(unit);
            }
        }
        let (first, last) = (*readings.first()?, *readings.last()?);
        let is_next =
            |from: usize, to: usize| !readings.iter().any(|&other| from < other && other < to);
        match self.units[..] {
            [only] if (only < first || only > last) && self.shared == Some(only) => Some(only),
            [leading, ..] if leading < first => {
                self.units.iter().copied().rfind(|&unit| unit < at && is_next(unit, at))
            }
            _ => self.units.iter().copied().find(|&unit| unit > at && is_next(at, unit)),
        }
    }
}

/// The words of a heading of units that say whose they are.
fn unit_stem(heading: &str) -> Vec<String> {
    tokens(heading).into_iter().filter(|word| !heading::names_unit(word)).collect()
}

fn is_named_after(grid: &Grid<'_>, at: usize, stem: &[String]) -> bool {
    let words = tokens(grid.name(at));
    stem.iter().all(|word| words.contains(word))
}

/// The columns that `flags` names, each with its codes that reject a value.
pub(super) type Listed = Vec<(usize, Vec<String>)>;

pub(super) fn listed(grid: &Grid<'_>, options: &Options) -> Result<Listed, ReadError> {
    let find = |(name, codes): &(String, Vec<String>)| {
        Ok((grid.named_by_user(name, "flags")?, codes.clone()))
    };
    options.flags.iter().map(find).collect()
}

/// Whether a column holds readings on which marks may stand, rather than codes.
fn has_marks(grid: &Grid<'_>, at: usize) -> bool {
    let is_marked = |cell: &[u8]| is_reading(cell) && !number::is_number(cell);
    let is_fraction =
        |cell: &[u8]| number::either(cell).is_some_and(|x| x.is_finite() && x.fract() != 0.0);
    grid.cells(at).any(|cell| is_marked(cell) || is_fraction(cell))
}

fn holds_numbers(grid: &Grid<'_>, at: usize) -> bool {
    let filled = grid.cells(at).filter(|cell| !is_missing(cell));
    // The N of a latitude is no newton.
    let is_position = heading::names_position(grid.name(at));
    let is_number =
        |cell: &&[u8]| if is_position { number::is_number(cell) } else { is_reading(cell) };
    let numbers = filled.clone().filter(is_number).count();
    let words = filled.count() - numbers;
    numbers >= words
        || WORDS_PER_NUMBER * numbers > words && numbers > 1
        || !is_position
            && grid.mostly(at, |cell| cell.contains(&b' '))
            && Notation::learn(grid.cells(at), "", "").is_suffixed()
}

/// Whether a column of numbers only counts the rows.
pub(super) fn is_counter(grid: &Grid<'_>, at: usize) -> bool {
    grid.names
        .get(at)
        .is_some_and(|name| name.is_empty() || COUNTERS.contains(&fold(name).as_str()))
}

/// All that the columns of one table share.
pub(super) struct Describer<'a> {
    grid: &'a Grid<'a>,
    dialect: &'a Dialect,
    listed: &'a Listed,
    legend: Legend,
    names: Vec<String>,
    units: Vec<Option<String>>,
    fills: Fills,
}

impl<'a> Describer<'a> {
    pub fn new(grid: &'a Grid<'a>, dialect: &'a Dialect, listed: &'a Listed) -> Self {
        let name =
            |at: usize| grid.names.get(at).cloned().unwrap_or_else(|| format!("column {}", at + 1));
        let mut fills = dialect.fills.clone();
        fills.stated.extend(grid.stated_fills());
        Self {
            grid,
            dialect,
            listed,
            legend: Legend::of(grid, dialect.legend),
            names: numbered(&Vec::from_iter((0..grid.width).map(name))),
            units: grid.stated_units(),
            fills,
        }
    }

    /// Some `chosen` columns that share their times. Their decimal mark is left to be settled.
    pub fn describe(&self, chosen: &[usize], roles: &Roles, time: &TimeColumns) -> Vec<Value> {
        let grid = self.grid;
        let readings =
            Vec::from_iter(chosen.iter().copied().filter(|at| !roles.flags.contains(at)));
        let listed = |at: usize| self.listed.iter().find(|own| own.0 == at).map(|own| &own.1);
        let measured = Vec::from_iter(readings.iter().copied().filter(|&at| !grid.is_counter(at)));
        let only = match measured[..] {
            [] => readings.first().copied().filter(|_| readings.len() == 1),
            [only] => Some(only),
            _ => {
                readings.iter().copied().find(|&at| is_among(&fold(grid.name(at)), "value valeur"))
            }
        };
        let owners = flags::owners(grid, &roles.flags, &readings);
        let flags = Vec::from_iter(roles.flags.iter().zip(owners).map(|(&at, mut owners)| {
            if owners.is_empty() && listed(at).is_some() {
                owners.clone_from(&readings);
            }
            (at, owners, Codes::new(grid.name(at), grid.cells(at), &self.legend, listed(at)))
        }));
        let describe = |&at: &usize| {
            let stated = self.unit(at, only == Some(at));
            let unit_column = roles.unit_column(grid, at, &readings);
            // One that all share serves only those that have no unit of their own.
            let is_its_own = readings.len() == 1 || roles.units.len() > 1;
            let unit_column =
                unit_column.filter(|_| readings.contains(&at) && (is_its_own || stated.is_empty()));
            let notation = match self.dialect.letters {
                Some(_) => Notation::marked(&stated),
                None if grid.is_plain(at) => Notation::plain(grid.cells(at), &stated),
                None => Notation::learn(grid.cells(at), grid.name(at), &stated),
            };
            let read = |cell| {
                [Decimal::Point, Decimal::Comma]
                    .into_iter()
                    .find_map(|mark| notation.read(cell, mark))
            };
            // A plain column has no marks, and no odd cells.
            let cells = grid.cells(at).take(if grid.is_plain(at) { 1 } else { usize::MAX });
            let marks = cells.clone().filter_map(read).filter(|own| !own.value.is_nan());
            let marks = marks.map(|own| own.mark.unwrap_or_default());
            let odd = cells.filter(|cell| read(cell).is_none()).count();
            let mut fills = self.fills.clone();
            fills.stated.extend(
                self.dialect.column_sentinels.iter().filter(|own| own.0 == at).map(|own| own.1),
            );
            let former =
                grid.former_names.get(at).filter(|own| !own.is_empty() && **own != self.names[at]);
            Value {
                at,
                name: self.names[at].clone(),
                decimal: Decimal::Point,
                thousands: Thousands::Expected,
                unit_column,
                fills,
                flags: flags
                    .iter()
                    .filter(|own| own.1.contains(&at))
                    .map(|own| (own.0, own.2.clone()))
                    .collect(),
                marks: Codes::new("", marks, &self.legend, listed(at)),
                lenient: !grid.cells(at).any(|cell| number::is_number(notation::bare(cell)))
                    || roles.flags.contains(&at)
                    || chosen.len() > 1
                        && odd >= FEWEST_ODD
                        && ODD_ONE_IN * odd > grid.sample.len(),
                traits: Traits {
                    averaged: self.averaged(at, time),
                    aliases: Vec::from_iter(former.cloned()),
                },
                notation,
            }
        };
        chosen.iter().map(describe).collect()
    }

    /// From the line of units, the heading, or the remarks, which may speak of a table's only channel.
    fn unit(&self, at: usize, is_only: bool) -> String {
        let grid = self.grid;
        let stated = [
            grid.units.get(at).cloned(),
            Some(heading::unit(grid.name(at))),
            self.units.get(at).cloned().flatten(),
        ];
        let stated = stated.into_iter().flatten().find(|unit| !unit.is_empty());
        stated.or_else(|| is_only.then(|| grid.stated_unit())?).unwrap_or_default()
    }

    /// A logger's line says so, or its usual suffix; or the headings speak of a mean and of an end.
    fn averaged(&self, at: usize, time: &TimeColumns) -> Option<bool> {
        let (grid, name) = (self.grid, self.grid.name(at));
        if let Some(processing) = grid.processing.get(at).filter(|own| !own.is_empty()) {
            return Some(heading::says_averaged(processing));
        }
        let ends = time.headings(grid).any(|own| has_word(own, "end ending fin ende"));
        let is_campbells = self.dialect.fills.overflows && has_word(name, "avg");
        (is_campbells || ends && has_word(name, "avg average mean moy moyenne mittel mittelwert"))
            .then_some(true)
    }
}
