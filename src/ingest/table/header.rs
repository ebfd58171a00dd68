//! The lines above a table's rows that give each column its name and its unit, in any order.

use std::collections::HashSet;

use super::cells::{is_blank, words};
use super::grid::{Grid, is_moment};
use super::heading::{self, gives_widths};
use crate::ingest::ReadError;
use crate::ingest::encoding::{has_word, is_among};
use crate::ingest::stamp::{Stamp, time_of_day};

/// The lines that a header may have, and the remarks that may stand between it and the rows.
const HEADER_LINES: usize = 8;
const REMARK_LINES: usize = 3;

/// One word a column.
type Line = Vec<String>;

fn filled(line: &[String]) -> impl Iterator<Item = &String> + Clone {
    line.iter().filter(|word| !word.is_empty())
}

fn is_ruler(line: &[u8]) -> bool {
    line.iter().all(|byte| b"#-=+|_ \t,;".contains(byte))
}

/// A logger's line that says how each column was sampled.
fn is_processing(line: &[String]) -> bool {
    let known = |word: &&String| is_among(word, "Smp Avg Min Max Tot Std WVc TMx TMn");
    line.iter().any(|word| word == "Smp")
        || line.iter().filter(|word| *word == "Avg").count() > 1
        || line.iter().any(|word| word == "Avg") && filled(line).all(|word| known(&word))
}

impl Grid<'_> {
    pub(super) fn read_header(&mut self) {
        let mut above = Vec::new();
        for line in self.preamble.iter().rev().filter(|line| !is_blank(line) && !is_ruler(line)) {
            match words(line, self.separator) {
                words if is_processing(&words) && self.processing.is_empty() => {
                    self.processing = words
                }
                _ if above.len() == HEADER_LINES => break,
                _ => above.push(self.fit(line)),
            }
        }
        let remarks = above.iter().take_while(|line| line.is_none()).count();
        let lines = Vec::from_iter(above.into_iter().skip(remarks).map_while(|line| line));
        let Some(last) = lines.first() else { return };
        let dates = Vec::from_iter(
            (0..self.width).filter(|&at| !self.is_plain(at) && self.mostly(at, is_moment)),
        );
        let header = Header { lines: &lines, dates };
        let rank = header.names_rank();
        if remarks > 0 && (remarks > REMARK_LINES || !header.heads_dates(&lines[rank])) {
            return;
        }
        let units = header.units_rank(rank);
        self.names = header.names(rank, units);
        if let Some(units) = units {
            self.units = lines[units].iter().map(|unit| heading::bare_unit(unit)).collect();
        }
        if remarks > 0 || self.filled_width.is_some() {
            self.former_names = (1..=self.width).map(|rank| format!("column {rank}")).collect();
        } else if units != Some(0) {
            self.former_names = numbered(last);
        } else if lines.len() > 1 {
            self.former_names = numbered(&lines[1]);
        }
    }

    /// Refuses a table whose header is there, and shows that its rows are not split as it is.
    pub(super) fn check_header(&self) -> Result<(), ReadError> {
        // `Date,Time` over one cell would move every name after them.
        let is_whole_time = |cell: &[u8]| Stamp::parse(cell).is_some_and(|own| own.time.is_some());
        let is_shifted = |at: usize| {
            has_word(self.name(at), "time heure zeit uhrzeit tijd")
                && heading::is_time(self.name(at - 1))
                && self.mostly(at - 1, is_whole_time)
                && !self.mostly(at, is_moment)
        };
        if self.filled_width.is_some() && (1..self.width).any(is_shifted) {
            let cause = "the header has a date and a time where the rows have one field";
            return Err(ReadError::at(
                self.first_line() - 1,
                cause,
                "name its fields with `columns` in its [[source]]",
            ));
        }
        let last = self.preamble.iter().rposition(|line| !is_blank(line) && !is_ruler(line));
        let Some(at) = last.filter(|_| self.names.is_empty()) else { return Ok(()) };
        let names = words(self.preamble[at], self.separator);
        if !heading::is_time(&names[0]) || names.iter().any(|name| is_moment(name.as_bytes())) {
            return Ok(());
        }
        let is_whole =
            |at: usize| self.mostly(at, |cell| cell.iter().all(|c| b"-0123456789".contains(c)));
        let remedy = match self.separator {
            b',' if names.len() > 1
                && names.len() < self.width
                && (self.width - 2..self.width).all(is_whole) =>
            {
                "if the commas are also decimal marks, export it with another separator; otherwise \
                 name its fields with `columns`"
            }
            b' ' if names.len() > self.width
                && names.iter().any(|name| name.ends_with([')', ']'])) =>
            {
                "name its fields with `columns` in its [[source]]"
            }
            _ => return Ok(()),
        };
        let cause = format!("the header does not fit the {} fields of the rows", self.width);
        Err(ReadError::at(at as u64 + 1, cause, remedy))
    }

    /// A header line as one word a column, if it can be.
    pub fn fit(&self, line: &[u8]) -> Option<Vec<String>> {
        let mut names = words(line, self.separator);
        if self.separator == b' ' && names.iter().any(|word| word == ":" || word == "=") {
            return None;
        }
        if self.separator == b' ' {
            names = heading::rejoin(names, line, self.width);
        }
        let row = &self.sample[0];
        let used = self.sample.iter().filter_map(|row| row.iter().rposition(|c| !c.is_empty()));
        let used = used.max().map_or(0, |last| last + 1);
        if names.len() + 1 == self.width && used == self.width {
            let time = (1..self.width)
                .find(|&at| Stamp::parse(row[at - 1]).is_some() && time_of_day(row[at]).is_some());
            match time {
                Some(at) if self.separator == b' ' => names.insert(at, "time".to_owned()),
                // R leaves the column of row numbers without a name.
                _ if self.is_counter(0) && (self.separator != b',' || line.starts_with(b"\"")) => {
                    names.insert(0, String::new())
                }
                _ => return None,
            }
        }
        let is_whole = |name: &String| heading::is_time(name) || name.ends_with([')', ']']);
        let fits = names.len() >= used
            && (names.iter().skip(self.width).all(String::is_empty)
                || self.separator == b' ' && names[..self.width].iter().all(is_whole));
        names.resize(self.width, String::new());
        fits.then_some(names)
    }
}

/// Names with ` #2` on their second use, and so on.
pub(super) fn numbered(names: &[String]) -> Vec<String> {
    let mut uses = std::collections::HashMap::new();
    let number =
        |name: &String| match *uses.entry(name.clone()).and_modify(|n| *n += 1).or_insert(1) {
            1 => name.clone(),
            count => format!("{name} #{count}"),
        };
    names.iter().map(number).collect()
}

/// The lines that fit the rows, from the last up.
struct Header<'a> {
    lines: &'a [Line],
    /// The columns of dates and times.
    dates: Vec<usize>,
}

impl Header<'_> {
    fn heads_dates(&self, line: &Line) -> bool {
        self.dates.iter().any(|&at| {
            heading::mentions_time(&line[at])
                && !line[at].eq_ignore_ascii_case("utc")
                && line[at] != "TS"
        }) && !line.iter().any(|word| is_moment(word.as_bytes()))
    }

    /// The words that are not over a date.
    fn beside_dates<'a>(&self, line: &'a Line) -> Vec<&'a String> {
        let beside = line.iter().enumerate().filter(|(at, _)| !self.dates.contains(at));
        beside.map(|(_, word)| word).filter(|word| !word.is_empty()).collect()
    }

    /// Whether a line is labelled as one of units, or has little else. A lone capital, such as `H`
    /// or `T`, is as likely a name.
    fn gives_only_units(&self, line: &Line) -> bool {
        let words = self.beside_dates(line);
        let units =
            words.iter().filter(|word| word.starts_with(['(', '[']) || heading::is_unit(word));
        let is_plain = |word: &&&String| word.len() > 1 || **word == "m" || **word == "%";
        self.dates.first().is_some_and(|&at| heading::names_unit(&line[at]))
            || 3 * units.clone().count() >= 2 * words.len()
                && units.clone().any(|word| is_plain(&word))
    }

    /// The nearest line that heads the dates with a time, unless it has only units beside it; or
    /// else the nearest that is not one of units.
    fn names_rank(&self) -> usize {
        let lines = self.lines;
        let least = self.beside_dates(&lines[0]).len().max(1);
        let may_name = |rank: &usize| {
            let line = &lines[*rank];
            self.beside_dates(line).len() >= least
                && !gives_widths(line)
                && !self.gives_only_units(line)
        };
        let dated = (0..lines.len()).filter(may_name).find(|&rank| self.heads_dates(&lines[rank]));
        let is_units = |line: &Line| heading::are_units(line) || self.gives_only_units(line);
        let next = (1..lines.len().min(2)).find(may_name).filter(|_| is_units(&lines[0]));
        let below_names = self.heads_dates(&lines[0]) && !self.gives_only_units(&lines[0]);
        if below_names { 0 } else { dated.or(next).unwrap_or(0) }
    }

    /// A line of units below the names, or else above them. Whatever stands alone below the names,
    /// with nothing over the dates, is taken for units.
    fn units_rank(&self, names: usize) -> Option<usize> {
        let lines = self.lines;
        let is_units =
            |rank: &usize| self.gives_only_units(&lines[*rank]) && !gives_widths(&lines[*rank]);
        let loosely =
            |rank: &usize| heading::are_units(&lines[*rank]) && !gives_widths(&lines[*rank]);
        // A remark such as `Station;M` has its label over the dates.
        let is_unlabelled = |rank: &usize| {
            let [label, below] =
                [*rank, names].map(|own| &lines[own][self.dates.first().copied().unwrap_or(0)]);
            label.is_empty()
                || heading::names_unit(label)
                || heading::are_units(&lines[*rank]) && filled(&lines[*rank]).count() > 2
                || label == below
                || below.is_empty() && heading::is_time(label)
                || heading::date_order(label).is_some()
        };
        let skips_time = names == 1
            && self.dates.iter().any(|&at| lines[0][at].is_empty())
            && self
                .beside_dates(&lines[0])
                .iter()
                .any(|word| word.contains(|c: char| !c.is_ascii_digit()));
        ((0..names).rev().find(is_units))
            .or_else(|| (0..names).rev().find(loosely))
            .or_else(|| (names + 1..lines.len()).filter(is_unlabelled).find(is_units))
            .or(skips_time.then_some(0))
    }

    /// Where names repeat, a line above them that tells them apart opens each: a spreadsheet's
    /// merged cell stands over the first of its columns only.
    fn names(&self, rank: usize, units: Option<usize>) -> Line {
        let mut names = self.lines[rank].clone();
        for &at in &self.dates {
            let mut timed = self.lines[..rank].iter().map(|line| &line[at]);
            if !heading::mentions_time(&names[at])
                && let Some(name) = timed.find(|own| heading::is_time(own))
            {
                names[at].clone_from(name);
            }
        }
        let are_distinct = |names: &Line| {
            let words = self.beside_dates(names);
            words.iter().collect::<HashSet<_>>().len() == words.len()
        };
        let mut others =
            (0..self.lines.len()).filter(|&other| other != rank && Some(other) != units);
        let joined = others.find_map(|other| {
            let mut over = "";
            let join = |(at, name): (usize, &String)| {
                over = Some(self.lines[other][at].as_str())
                    .filter(|own| !own.is_empty())
                    .unwrap_or(over);
                if self.dates.contains(&at) {
                    name.clone()
                } else {
                    format!("{over} {name}").trim().to_owned()
                }
            };
            Some(Vec::from_iter(names.iter().enumerate().map(join))).filter(are_distinct)
        });
        joined.filter(|_| !are_distinct(&names)).unwrap_or(names)
    }
}
