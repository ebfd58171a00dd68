//! Which mark is the decimal one, from the cells that only one mark reads.

use super::heading;
use super::notation::bare;
use crate::ingest::ReadError;
use crate::ingest::number::{self, Decimal};

const MARKS: [Decimal; 2] = [Decimal::Point, Decimal::Comma];

struct Options {
    /// The rows that are looked at in any case.
    fewest_rows: usize,
    /// No more are needed once one mark has this many more witnesses than the other.
    decisive_lead: usize,
    /// A lone witness, which may be a slip, does not turn this many numbers into thousands.
    many: usize,
}

impl Default for Options {
    fn default() -> Self {
        Self { fewest_rows: 200, decisive_lead: 20, many: 10 }
    }
}

/// What the cells of one column show, for the point and for the comma.
#[derive(Clone, Default)]
struct Tally {
    /// Cells that only this mark reads, such as `0,985`.
    witnesses: [usize; 2],
    /// Cells such as `1,250`, in which this mark may be either.
    open: [usize; 2],
    /// Whether it has three bare digits, which beside `1,250` suggest a mark of thousands.
    hundreds: bool,
    /// Whether any number that leaves no doubt reaches a hundred.
    is_large: bool,
    /// A witness that only repeats the last, as a serial number does, is not heard again.
    last: Vec<u8>,
    /// Positions are written as their receiver gives them, and say nothing of the other columns.
    is_position: bool,
}

/// How far a cell such as `1.250` is believed, in a column whose decimal mark is the comma; and
/// `1,250` where it is the point.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::ingest) enum Thousands {
    /// The column has hundreds, or numbers with both marks.
    Expected,
    /// Only other columns show the decimal mark.
    Doubted,
    /// The column has small fractions alone: such a cell is one of those, with the other mark.
    Denied,
}

pub(in crate::ingest) struct Evidence {
    separator: u8,
    columns: Vec<(usize, Tally)>,
    rows: usize,
    /// The first open cell with each mark, and its line.
    examples: [Option<(u64, Vec<u8>)>; 2],
}

impl Evidence {
    /// Of some columns, each with its heading.
    pub fn new<'a>(separator: u8, columns: impl IntoIterator<Item = (usize, &'a str)>) -> Self {
        let tally = |name| Tally { is_position: heading::names_position(name), ..Tally::default() };
        let mut columns = Vec::from_iter(columns.into_iter().map(|(at, name)| (at, tally(name))));
        columns.sort_by_key(|own| own.0);
        Self { separator, columns, rows: 0, examples: [None, None] }
    }

    pub fn add(&mut self, line: u64, row: &[&[u8]]) {
        self.rows += 1;
        for (at, tally) in &mut self.columns {
            let cell = bare(row[*at]);
            let Some(mark) = cell.iter().find_map(|byte| b".,".iter().position(|m| m == byte))
            else {
                tally.hundreds |= cell.strip_prefix(b"-").unwrap_or(cell).len() == 3;
                tally.is_large |= tally.hundreds;
                continue;
            };
            match MARKS.map(|decimal| number::parse(cell, decimal).is_some()) {
                [true, true] => {
                    tally.open[mark] += 1;
                    self.examples[mark].get_or_insert_with(|| (line, cell.to_vec()));
                }
                [false, false] => {}
                _ if tally.last == cell => {}
                [_, comma] => {
                    tally.witnesses[usize::from(comma)] += 1;
                    tally.is_large |= number::parse(cell, MARKS[usize::from(comma)])
                        .is_some_and(|x| x.abs() >= 100.0);
                    cell.clone_into(&mut tally.last);
                }
            }
        }
    }

    fn total(&self, counts: fn(&Tally) -> [usize; 2]) -> [usize; 2] {
        let heard = || self.columns.iter().filter(|(_, tally)| !tally.is_position);
        [0, 1].map(|mark| heard().map(|(_, tally)| counts(tally)[mark]).sum())
    }

    /// Whether more rows could change nothing: one mark is well ahead, and no column would be read
    /// in thousands on the word of the others alone.
    pub fn is_enough(&self) -> bool {
        let Options { fewest_rows, decisive_lead, .. } = Options::default();
        if !self.rows.is_multiple_of(fewest_rows) {
            return false;
        }
        let [mut points, commas] = self.total(|tally| tally.witnesses);
        if self.separator == b',' {
            points += self.total(|tally| tally.open)[0];
        }
        let losing = usize::from(points > commas);
        let is_sure =
            |tally: &Tally| tally.open[losing] == 0 || tally.witnesses.iter().any(|&n| n > 1);
        points.abs_diff(commas) >= decisive_lead && self.columns.iter().all(|(_, own)| is_sure(own))
    }

    /// The mark that more cells call for.
    pub fn shown(&self) -> Option<Decimal> {
        let [points, commas] = self.total(|tally| tally.witnesses);
        (points != commas).then_some(MARKS[usize::from(commas > points)])
    }

    /// The file's mark. Where no cell shows it, the separator and the unmarked cells decide, or the
    /// user must. `ungrouped` says that the format has no marks between thousands.
    pub fn settle(&self, ungrouped: bool) -> Result<Decimal, ReadError> {
        let (witnesses, open) = (self.total(|own| own.witnesses), self.total(|own| own.open));
        let refuse = |mark: usize| {
            let (line, cell) = self.examples[mark].clone().unwrap_or_default();
            Err(number::ambiguous_mark(line, &cell))
        };
        let grouped = self.columns.iter().any(|(_, own)| own.hundreds && own.open != [0, 0]);
        match (self.shown(), open) {
            (_, [0, commas]) if commas > 0 && ungrouped && witnesses[0] <= witnesses[1].max(1) => {
                Ok(Decimal::Comma)
            }
            (Some(mark), _) => {
                let other = usize::from(mark == Decimal::Point);
                let is_lone = witnesses[1 - other] == 1 && open[other] >= Options::default().many;
                if is_lone { refuse(other) } else { Ok(mark) }
            }
            (None, [0, 0]) => {
                Ok(if self.separator == b';' { Decimal::Comma } else { Decimal::Point })
            }
            (None, [_, 0]) if ungrouped || !grouped || self.separator == b',' => Ok(Decimal::Point),
            (None, [0, _]) if !grouped && self.separator == b';' => Ok(Decimal::Comma),
            (None, [_, commas]) => refuse(usize::from(commas > 0)),
        }
    }

    fn tally(&self, at: usize) -> Option<&Tally> {
        let rank = self.columns.binary_search_by_key(&at, |own| own.0).ok()?;
        Some(&self.columns[rank].1)
    }

    /// A column's mark: the file's, unless its own cells call for the other and never for that one.
    /// A lone witness does not turn its other cells into thousands.
    pub fn of_column(&self, at: usize, file: Decimal) -> Decimal {
        let other = usize::from(file == Decimal::Point);
        let differs = |Tally { witnesses, open, .. }: &Tally| {
            witnesses[1 - other] == 0 && witnesses[other] > usize::from(open[1 - other] > 0)
        };
        if self.tally(at).is_some_and(differs) { MARKS[other] } else { file }
    }

    /// What a column's cells show of marks between thousands.
    pub fn thousands(&self, at: usize) -> Thousands {
        match self.tally(at) {
            Some(own) if self.separator != b',' && !own.is_large => match own.witnesses {
                [0, 0] => Thousands::Doubted,
                _ => Thousands::Denied,
            },
            _ => Thousands::Expected,
        }
    }
}
