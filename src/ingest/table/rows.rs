//! The rows of a table, one at a time, each read or rejected on its own.

use std::collections::HashMap;

use super::Layout;
use super::cells::{is_blank, is_one_of, is_padding, split, stops_short};
use super::decimal::Thousands;
use super::dialect::FlagLetters;
use super::flags::Codes;
use super::labels::series_of;
use super::layout::{Carry, MAX_ELAPSED, Track};
use super::notation::Reading;
use super::values::Value;
use crate::ingest::ReadError;
use crate::ingest::clock::Zone;
use crate::ingest::encoding::{lines, without_bom};
use crate::ingest::frame::{Batch, Dating};
use crate::ingest::number;
use crate::ingest::rejected::{Fault, OddityKind};

/// Below this many bytes, starting polars costs more than it saves.
const BULK: usize = 1 << 20;
/// Each group or channel of a long table counts for at most this many columns against their limit.
const COUNTED_COLUMNS: usize = 8;
/// In an undated table, a longer cell that is no number is a remark, not a missing value.
const LONGEST_MISSING_MARK: usize = 4;

impl Layout {
    /// Reads whole lines, the first of which has the number `first_line`. `date` is the last one
    /// written before them.
    pub(super) fn read(
        &self,
        body: &[u8],
        first_line: u64,
        date: &[u8],
        meets_header: bool,
    ) -> Result<Batch, ReadError> {
        let bulk = (body.len() >= BULK).then(|| self.read_bulk(body, first_line)).flatten();
        bulk.map_or_else(|| self.read_rows(body, first_line, date, meets_header), Ok)
    }

    pub(super) fn read_rows(
        &self,
        body: &[u8],
        first_line: u64,
        date: &[u8],
        meets_header: bool,
    ) -> Result<Batch, ReadError> {
        let state =
            |track| TrackState { labels: self.labels(track), date, ..TrackState::default() };
        let tracks = self.tracks.iter().map(state).collect();
        let mut reader = Reader {
            layout: self,
            tracks,
            owners: Vec::new(),
            batch: Batch::default(),
            verdicts: HashMap::new(),
            values: Vec::new(),
        };
        let (mut cells, mut before, mut refusal) =
            (Vec::new(), &self.first_row[..], None::<ReadError>);
        let is_padded = memchr::memchr(0, body).is_some();
        for (number, line) in (first_line..).zip(lines(body)) {
            // A run of NUL bytes ends a row, and may have cut it, as the end of the file may.
            for piece in
                without_bom(line).splitn(if is_padded { usize::MAX } else { 1 }, |&byte| byte == 0)
            {
                ReadError::check_line_length(piece.len())?;
                if is_blank(piece) {
                    continue;
                }
                let end = piece.as_ptr_range().end;
                let is_short = || stops_short(piece, before, self.separator);
                let is_broken_off = end != line.as_ptr_range().end;
                let is_cut = end == body.as_ptr_range().end && is_short();
                let fault = match split(piece, self.separator, &mut cells) {
                    _ if is_broken_off && is_short() => Some(Fault::Cut),
                    true => reader.row(&mut cells, number, is_cut)?,
                    false => Some(Fault::Fields),
                };
                match fault {
                    None => before = refusal.take().map_or(Ok(piece), Err)?,
                    Some(fault) => {
                        let due =
                            self.reject(&mut reader.batch.rejected, piece, &cells, number, fault);
                        refusal = refusal.or(due);
                    }
                }
            }
        }
        if let Some(refusal) = refusal.filter(|_| meets_header) {
            return Err(refusal);
        }
        for (frame, &track) in reader.batch.frames.iter_mut().zip(&reader.owners) {
            self.tracks[track].remove_fills(frame);
        }
        Ok(reader.batch)
    }

    pub(super) fn time_of<'a>(
        &self,
        track: &Track,
        cell: impl Fn(usize) -> &'a [u8],
    ) -> Option<i64> {
        let (written, offset) = track.time.read(&cell)?;
        if let Some(at) = self.dialect.elapsed {
            let seconds = number::parse(cell(at), track.values[0].decimal);
            let seconds = seconds.filter(|s| (0.0..MAX_ELAPSED).contains(s))?;
            return Some(self.origin + (seconds * 1e3).round() as i64 * 1000);
        }
        let per_row = self.dialect.description.zone == Zone::PerRow;
        (per_row == offset.is_some()).then(|| written - offset.unwrap_or(0) + track.shift)
    }
}

#[derive(Default)]
struct TrackState<'a> {
    /// The columns that send a row to its frame, and the frames by their cells in them.
    labels: Vec<usize>,
    frames: HashMap<Vec<&'a [u8]>, usize>,
    series: HashMap<Vec<String>, usize>,
    /// Those of the last row.
    key: Vec<&'a [u8]>,
    frame: Option<usize>,
    time: Option<i64>,
    /// The last date written; empty once the rows under it have gone past midnight.
    date: &'a [u8],
}

struct Reader<'a> {
    layout: &'a Layout,
    tracks: Vec<TrackState<'a>>,
    batch: Batch,
    /// The track of each frame.
    owners: Vec<usize>,
    /// Whether each code met in a column rejects its value.
    verdicts: HashMap<(usize, &'a [u8]), Option<bool>>,
    /// The readings of the row in hand, and whether each is flagged.
    values: Vec<(f64, bool)>,
}

impl<'a> Reader<'a> {
    /// Takes in the readings of a row, and gives the fault of any that it could not.
    fn row(
        &mut self,
        cells: &mut Vec<&'a [u8]>,
        line: u64,
        is_cut: bool,
    ) -> Result<Option<Fault>, ReadError> {
        let layout = self.layout;
        let spare = cells.iter().skip(layout.width).any(|cell| !cell.is_empty());
        if spare || cells.len() < layout.needed && !layout.dialect.ragged {
            return Ok(Some(Fault::Fields));
        }
        let last = cells.len() - 1;
        cells.resize(layout.width, &[]);
        let mut fault = None;
        for (rank, track) in layout.tracks.iter().enumerate() {
            // Beside longer channels, a short one has ended; or a date stands alone over its rows.
            let is_bare = track.values.iter().all(|own| is_padding(cells[own.at]));
            let is_unset = |rank: usize| {
                track.time.fields.get(rank).is_some_and(|own| is_padding(cells[own.0]))
            };
            if is_bare && track.carries_date.is_some() && !is_unset(0) && is_unset(1) {
                (self.tracks[rank].date, self.tracks[rank].time) =
                    (cells[track.time.fields[0].0], None);
                continue;
            }
            if is_bare && layout.tracks.len() > 1 && is_unset(0) {
                continue;
            }
            match self
                .time(rank, cells)
                .and_then(|time| Ok((time, self.readings(track, cells, line)?)))
            {
                Ok((time, ())) => {
                    let may_be_cut = is_cut && layout.dialect.description.dating == Dating::Time;
                    if let Some(cut) =
                        track.values.iter().position(|own| may_be_cut && own.at == last)
                    {
                        self.values[cut].1 = true;
                    }
                    self.push(rank, cells, time, line)?;
                }
                Err(own) => fault = Some(own),
            }
        }
        Ok(fault)
    }

    fn time(&mut self, rank: usize, cells: &[&'a [u8]]) -> Result<Option<i64>, Fault> {
        let (layout, state) = (self.layout, &mut self.tracks[rank]);
        let track = &layout.tracks[rank];
        if layout.dialect.description.dating == Dating::None {
            return Ok(None);
        }
        let Some(Carry { direction, .. }) = track.carries_date else {
            return layout.time_of(track, |at| cells[at]).map(Some).ok_or(Fault::Time);
        };
        let column = track.time.fields[0].0;
        if !cells[column].is_empty() {
            (state.date, state.time) = (cells[column], None);
        }
        let time = layout.time_of(track, |at| if at == column { state.date } else { cells[at] });
        let time = time.ok_or(Fault::Time)?;
        if state.time.replace(time).is_some_and(|before| direction * (time - before) < 0) {
            state.date = &[];
            return Err(Fault::Time);
        }
        Ok(Some(time))
    }

    /// Fills `values`.
    fn readings(&mut self, track: &'a Track, cells: &[&'a [u8]], line: u64) -> Result<(), Fault> {
        let layout = self.layout;
        self.values.clear();
        for value in &track.values {
            let cell = cells[value.at];
            let reading = value.notation.read(cell, value.decimal);
            if reading.is_none() && value.lenient {
                self.batch.oddities.add(&value.name, OddityKind::Cell, line, cell);
            }
            let is_grouped = || {
                number::is_grouped(cell, value.decimal)
                    && reading.as_ref().is_some_and(|own| !own.value.is_nan())
            };
            match value.thousands {
                Thousands::Doubted if is_grouped() => {
                    self.batch.oddities.add(&value.name, OddityKind::Thousands, line, cell)
                }
                Thousands::Denied if is_grouped() => return Err(Fault::Number),
                _ => {}
            }
            let blank = value.lenient.then_some(Reading { value: f64::NAN, mark: None });
            let Reading { value: mut number, mark } = reading.or(blank).ok_or(Fault::Number)?;
            let mut flagged = match (mark, layout.dialect.letters) {
                (Some([letter]), Some(FlagLetters { missing, rejected })) => {
                    number = if missing.contains(letter) { f64::NAN } else { number };
                    rejected.contains(letter)
                }
                (Some(mark), _) => {
                    self.rejects(&value.marks, (value.at, mark), OddityKind::Mark, line)
                }
                (None, _) => false,
            };
            for (at, codes) in value.flags.iter().filter(|_| !number.is_nan()) {
                flagged |= self.rejects(codes, (*at, cells[*at]), OddityKind::Code, line);
            }
            let mut own = layout.dialect.quality.iter().filter(|quality| quality.value == value.at);
            flagged |= own.any(|quality| (quality.rejects)(cells, quality.flag));
            self.values.push((number, flagged));
        }
        // In an undated table, a line of words is a remark or a total.
        let worded = |value: &Value| cells[value.at].len() > LONGEST_MISSING_MARK;
        let sums = [
            "total", "sum", "somme", "mean", "average", "moyenne", "max", "maximum", "min",
            "minimum",
        ];
        if layout.dialect.description.dating == Dating::None
            && (self.values.iter().all(|own| own.0.is_nan()) && track.values.iter().any(worded)
                || is_one_of(cells[0], &sums))
        {
            return Err(Fault::Number);
        }
        Ok(())
    }

    /// Whether a code in a column rejects its value. One of unknown meaning is noted.
    fn rejects(
        &mut self,
        codes: &Codes,
        (at, code): (usize, &'a [u8]),
        kind: OddityKind,
        line: u64,
    ) -> bool {
        let verdict = *self.verdicts.entry((at, code)).or_insert_with(|| codes.rejects(code));
        let oddity = match verdict {
            None => Some(kind),
            Some(rejects) => (rejects && codes.is_presumed && kind == OddityKind::Code)
                .then_some(OddityKind::Status),
        };
        if let Some(kind) = oddity {
            let name =
                self.layout.names.get(at).cloned().unwrap_or_else(|| format!("column {}", at + 1));
            self.batch.oddities.add(&name, kind, line, code);
        }
        verdict.unwrap_or(kind == OddityKind::Mark)
    }

    /// Adds `values` to the frame that has the row's labels.
    fn push(
        &mut self,
        rank: usize,
        cells: &[&'a [u8]],
        time: Option<i64>,
        line: u64,
    ) -> Result<(), ReadError> {
        let (layout, state, frames) = (self.layout, &mut self.tracks[rank], &mut self.batch.frames);
        // In a wide table, a unit that is left blank is still that of the row before.
        let is_same = |(&at, known): (&usize, &&[u8])| {
            cells[at] == *known
                || cells[at].is_empty()
                    && layout.channel.is_none()
                    && layout.dialect.groups.is_empty()
        };
        let index = match state.frame.filter(|_| state.labels.iter().zip(&state.key).all(is_same)) {
            Some(index) => index,
            None => {
                state.key.clear();
                state.key.extend(state.labels.iter().map(|&at| cells[at]));
                match state.frames.get(&state.key) {
                    Some(&index) => index,
                    None => {
                        let frame = layout.frame(&layout.tracks[rank], cells);
                        let index = *state.series.entry(series_of(&frame)).or_insert(frames.len());
                        if index == frames.len() {
                            ReadError::check_columns(
                                (index + 1) * self.values.len().min(COUNTED_COLUMNS),
                            )?;
                            frames.push(frame);
                            self.owners.push(rank);
                        }
                        state.frames.insert(state.key.clone(), index);
                        index
                    }
                }
            }
        };
        state.frame = Some(index);
        let frame = &mut frames[index];
        for (column, &(value, flagged)) in frame.columns.iter_mut().zip(&self.values) {
            column.push(value, flagged);
        }
        if let Some(time) = time {
            frame.times.push(time);
            frame.lines.push(line);
            self.batch.note_time(time);
        }
        Ok(())
    }
}
