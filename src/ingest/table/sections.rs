//! The stretches of a file between its headers. Where exports were joined end to end, each keeps
//! the units and the clock of its own.

use std::ops::Range;
use std::sync::Arc;

use super::cells::{cells, is_blank, words};
use super::decimal::Evidence;
use super::dialect::Dialect;
use super::grid::Grid;
use super::heading;
use super::layout::{Layout, name_columns};
use super::values::{self, Describer, Roles};
use crate::ingest::ReadError;
use crate::ingest::encoding::{after_padding, count_lines, fold, lines, without_bom};
use crate::ingest::frame::{Batch, Description};

/// The rows from which a later header's columns are learnt.
const SAMPLE_ROWS: usize = 200;
/// The lines that a later header may have beyond those of the first.
const SPARE_LINES: usize = 4;
/// A date has at least this many digits in its first bytes.
const DATE_DIGITS: usize = 4;
const DATE_BYTES: usize = 7;
/// The lines in which the last date of a block is sought: a day of readings every second.
const LONGEST_DAY: usize = 86_400;

/// Rows of a block that stand under one header.
pub(in crate::ingest) struct Section {
    layout: Arc<Layout>,
    bytes: Range<usize>,
    first_line: u64,
    /// The last date written before them, for the rows that leave it blank.
    date: Vec<u8>,
    /// Whether a header follows them, to which their last remarks may belong.
    meets_header: bool,
}

impl Section {
    pub fn read_all(sections: &[Self], block: &[u8]) -> Result<Batch, ReadError> {
        let mut batch = Batch::default();
        for Self { layout, bytes, first_line, date, meets_header } in sections {
            batch.append(layout.read(&block[bytes.clone()], *first_line, date, *meets_header)?);
            ReadError::check_columns(batch.frames.len())?;
        }
        Ok(batch)
    }
}

/// Goes through a file's blocks in order, and knows which header is in force.
pub(in crate::ingest) struct Sections {
    layout: Arc<Layout>,
    date: Vec<u8>,
    recognise: fn(&mut Grid<'_>) -> Dialect,
}

/// The line that ends at or after `at`, with its end.
fn line_at(block: &[u8], at: usize) -> Range<usize> {
    let inside = block[..=at].iter().rposition(|byte| !b"\r\n".contains(byte)).unwrap_or(0);
    let start = memchr::memrchr2(b'\n', b'\r', &block[..inside]).map_or(0, |end| end + 1);
    let end =
        memchr::memchr2(b'\n', b'\r', &block[inside..]).map_or(block.len(), |end| inside + end);
    start..end + block[end..].iter().take_while(|byte| b"\r\n".contains(byte)).count()
}

fn content(line: &[u8]) -> &[u8] {
    after_padding(without_bom(line)).trim_ascii_end()
}

impl Sections {
    pub fn new(layout: Layout, recognise: fn(&mut Grid<'_>) -> Dialect) -> Self {
        Self { layout: Arc::new(layout), date: Vec::new(), recognise }
    }

    fn header_lines(&self) -> usize {
        self.layout.preamble.len() + SPARE_LINES
    }

    /// Where the last row of a block ends. A header after it belongs with the rows of the next.
    pub fn end_of_rows(&self, block: &[u8]) -> usize {
        let last = std::iter::successors(Some(line_at(block, block.len() - 1)), |line| {
            Some(line_at(block, line.start.checked_sub(1)?))
        });
        let row = last
            .take(self.header_lines())
            .find(|line| self.layout.is_row(content(&block[line.clone()])));
        row.map_or(block.len(), |line| line.end)
    }

    /// The sections of the next block, whose first line has the number `first_line`.
    pub fn of(&mut self, block: &[u8], mut first_line: u64) -> Result<Vec<Section>, ReadError> {
        let mut start = 0;
        if first_line == 1 {
            let skipped = self.layout.preamble.len();
            let Some(first) = lines(block).nth(skipped) else { return Ok(Vec::new()) };
            (start, first_line) =
                (first.as_ptr().addr() - block.as_ptr().addr(), 1 + skipped as u64);
        }
        let mut sections = Vec::new();
        loop {
            let header = self.next_header(block, start);
            let bytes = start..header.as_ref().map_or(block.len(), |header| header.start);
            let last_date = self.layout.last_date(&block[bytes.clone()]);
            let date = last_date.map_or_else(|| self.date.clone(), <[u8]>::to_vec);
            let date = std::mem::replace(&mut self.date, date);
            let (layout, meets_header) = (Arc::clone(&self.layout), header.is_some());
            sections.push(Section { layout, bytes, first_line, date, meets_header });
            let Some(header) = header else { return Ok(sections) };
            let line = first_line + lines(&block[start..header.start]).count() as u64;
            if let Some(layout) = self.under(&block[header.clone()], &block[header.end..], line)? {
                self.layout = Arc::new(layout);
            }
            (start, first_line) = (header.end, line + count_lines(&block[header]));
        }
    }

    /// The lines, from `start` on, around the next one that heads the times as the first did.
    fn next_header(&self, block: &[u8], start: usize) -> Option<Range<usize>> {
        let layout = &self.layout;
        let (column, name, written) = layout.time_heading()?;
        let is_names = |line: &Range<usize>| {
            let words = words(content(&block[line.clone()]), layout.separator);
            let word = if layout.separator == b' ' { words.first() } else { words.get(column) };
            word.is_some_and(|word| fold(heading::name(word)) == name)
        };
        let found = memchr::memmem::find_iter(&block[start..], &written);
        let mut header = found.map(|at| line_at(block, start + at)).find(is_names)?;
        for _ in 0..self.header_lines() {
            let above =
                header.start.checked_sub(1).filter(|&at| at >= start).map(|at| line_at(block, at));
            // A line that opens with a date is a damaged row, to be counted as one.
            let is_remark = |line: &[u8]| {
                !layout.is_row(line)
                    && line.iter().take(DATE_BYTES).filter(|c| c.is_ascii_digit()).count()
                        < DATE_DIGITS
            };
            if let Some(above) = above.filter(|line| is_remark(content(&block[line.clone()]))) {
                header.start = above.start.max(start);
            }
            let below = (header.end < block.len()).then(|| line_at(block, header.end));
            if let Some(below) = below.filter(|line| is_remark(content(&block[line.clone()]))) {
                header.end = below.end;
            }
        }
        Some(header)
    }

    /// The layout of the `rows` under a later header; None if nothing changes.
    fn under(&self, header: &[u8], rows: &[u8], line: u64) -> Result<Option<Layout>, ReadError> {
        let known = &self.layout;
        let preamble = Vec::from_iter(lines(header).map(|line| after_padding(without_bom(line))));
        let is_known =
            |line: &&[u8]| is_blank(line) || known.preamble.iter().any(|own| own == line);
        if preamble.iter().all(is_known) {
            return Ok(None);
        }
        let rows = lines(rows).map(after_padding).filter(|line| !is_blank(line)).take(SAMPLE_ROWS);
        let rows =
            rows.skip_while(|line| !known.is_row(line)).take_while(|line| known.is_row(line));
        let mut sample = Vec::from_iter(rows.map(|line| cells(line, known.separator)));
        if sample.is_empty() {
            return Ok(None);
        }
        sample.iter_mut().for_each(|row| row.resize(known.width, &[]));
        let mut grid = Grid {
            separator: known.separator,
            preamble: &preamble,
            sample,
            width: known.width,
            ..Grid::default()
        };
        grid.read_header();
        let Description { zone: remarked, logger, .. } = (self.recognise)(&mut grid).description;
        name_columns(&mut grid, &known.options)?;

        let bare = |name: &String| fold(heading::without_unit(name).unwrap_or(name));
        let heads_times = |at: usize| known.tracks.iter().any(|track| track.time.uses(at));
        let same = |at: usize| {
            heads_times(at) || grid.names.get(at).map(bare) == known.names.get(at).map(bare)
        };
        let remedy = "split the file there, so that each part has one header";
        if grid.width != known.width || !(0..known.width).all(same) {
            return Err(ReadError::at(line, "a second header names other columns", remedy));
        }
        let other_logger =
            logger.filter(|own| known.dialect.description.logger.as_ref() != Some(own));
        let series = other_logger.map_or_else(|| grid.stated_series(), |own| vec![own]);
        if !series.is_empty() && series != known.series {
            let cause = format!("a second header opens another series ({})", series.join(", "));
            return Err(ReadError::at(line, cause, remedy));
        }

        let mut layout = Layout::clone(known);
        let listed = values::listed(&grid, &known.options)?;
        let describer = Describer::new(&grid, &known.dialect, &listed);
        for track in &mut layout.tracks {
            let columns = Vec::from_iter(track.values.iter().map(|value| value.at));
            let roles = Roles::of(&grid, &known.dialect, &columns, &listed);
            for (value, own) in
                track.values.iter_mut().zip(describer.describe(&columns, &roles, &track.time))
            {
                if !own.notation.unit.is_empty() {
                    value.notation = own.notation;
                }
                let earlier = std::mem::replace(&mut value.fills, own.fills).stated;
                let lacking = Vec::from_iter(
                    earlier.into_iter().filter(|own| !value.fills.stated.contains(own)),
                );
                value.fills.stated.extend(lacking);
                value.traits.averaged = own.traits.averaged.or(value.traits.averaged);
            }
        }
        let mut evidence = Evidence::new(
            known.separator,
            known.values().map(|value| (value.at, value.name.as_str())),
        );
        grid.sample.iter().for_each(|row| evidence.add(line, row));
        if let Some(mark) = evidence.shown().filter(|_| known.options.decimal.is_none()) {
            layout.set_decimal(|at| evidence.of_column(at, mark));
        }
        layout.first_row = grid.sample[0].join(&grid.separator);
        layout.align(&grid, remarked, line)?;
        layout.preamble = preamble.iter().map(|line| line.to_vec()).collect();
        Ok(Some(layout))
    }
}

impl Layout {
    /// The first column of times, and its name in the file's own header: folded, and as the bytes
    /// that any encoding starts it with.
    fn time_heading(&self) -> Option<(usize, String, Vec<u8>)> {
        let &(column, _) = self.tracks[0].time.fields.first()?;
        let mut lines = self.preamble.iter().rev().map(|line| words(line, self.separator));
        let known = self.names.get(column).map(|name| fold(heading::name(name)));
        let name = lines.find_map(|words| {
            let name = heading::name(words.get(if self.separator == b' ' { 0 } else { column })?)
                .to_owned();
            (known == Some(fold(&name)) || heading::is_time(&name)).then_some(name)
        })?;
        let written = Vec::from_iter(name.bytes().take_while(u8::is_ascii));
        (!written.is_empty()).then(|| (column, fold(&name), written))
    }

    /// Whether a line has a time; one that leaves its date blank counts.
    fn is_row(&self, line: &[u8]) -> bool {
        let row = cells(line, self.separator);
        self.tracks.iter().any(|track| {
            let cell =
                |at: usize| match (row.get(at).copied().unwrap_or_default(), &track.carries_date) {
                    ([], Some(carry)) if at == track.time.fields[0].0 => &carry.first,
                    (cell, _) => cell,
                };
            track.time.read(cell).is_some()
        })
    }

    fn last_date<'a>(&self, rows: &'a [u8]) -> Option<&'a [u8]> {
        let track = self.tracks.first().filter(|own| own.carries_date.is_some())?;
        let last = rows.rsplit(|byte| b"\r\n".contains(byte)).take(2 * LONGEST_DAY);
        let mut dates = last
            .filter_map(|line| cells(line, self.separator).get(track.time.fields[0].0).copied());
        dates.find(|date| !date.is_empty())
    }
}
