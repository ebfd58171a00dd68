//! Kisters' ZRXP: blocks of one series each, under lines of keys that run straight into their values.

use super::Content;
use crate::ingest::clock::{Clock, HOUR, Zone};
use crate::ingest::encoding::{after_padding, decode, fold, lines, without_bom};
use crate::ingest::fill::Fills;
use crate::ingest::frame::{Batch, Column, Description, Frame};
use crate::ingest::number::either;
use crate::ingest::rejected::{Fault, OddityKind};
use crate::ingest::stamp::{DateOrder, Stamp};
use crate::ingest::table::cells::{cells, is_blank};
use crate::ingest::{Options, ReadError};

/// The first lines, of which one has the format's separator.
const SEARCHED_LINES: usize = 20;
const SEPARATORS: [&str; 2] = ["|*|", ";*;"];
/// The mark of a missing value where `RINVAL` gives none.
const USUAL_FILL: f64 = -777.0;

pub(super) fn recognise(text: &[u8]) -> bool {
    let mut first =
        lines(text).take(SEARCHED_LINES).take_while(|line| line.is_empty() || line[0] == b'#');
    first.any(|line| SEPARATORS.iter().any(|mark| decode(line).contains(mark)))
}

/// The entries of a block's header, such as `CUNITcm`.
#[derive(Default)]
struct Header(Vec<String>);

impl Header {
    /// The value of the first of these keys that it has.
    fn get(&self, keys: &[&str]) -> Option<&str> {
        let values =
            keys.iter().flat_map(|key| self.0.iter().filter_map(move |own| own.strip_prefix(key)));
        values.map(str::trim).find(|value| !value.is_empty())
    }

    fn zone(&self) -> Zone {
        match self.get(&["TZ"]) {
            Some("UTC0") => Zone::UTC,
            // Kisters' own reader gives it summer time, which its name denies.
            Some("MEZ") | None => Zone::Unstated,
            Some(zone) => Zone::from_text(zone),
        }
    }
}

/// A series being read.
struct Series {
    frame: Frame,
    /// The ranks of its time, its value and its status in a row.
    fields: (usize, usize, Option<usize>),
    fills: Fills,
    /// What brings its times onto the clock of the first block.
    shift: i64,
    /// What tells it from another series under the same names.
    variant: String,
    usual_status: Option<Vec<u8>>,
}

impl Series {
    fn new(header: &Header, zone: Zone, line: u64) -> Result<Self, ReadError> {
        let layout = header.get(&["LAYOUT"]).unwrap_or("timestamp,value,status");
        let layout = Vec::from_iter(layout.trim_matches(['(', ')']).split(',').map(fold));
        let field = |names: &[&str]| layout.iter().position(|own| names.contains(&own.as_str()));
        let (Some(time), Some(value), None) =
            (field(&["timestamp"]), field(&["value"]), field(&["forecast", "member"]))
        else {
            return Err(ReadError::at(
                line,
                "its LAYOUT is not that of measured values",
                "export timestamp and value",
            ));
        };
        let shift = match (zone, header.zone()) {
            (Zone::Stated(Clock::Fixed(to)), Zone::Stated(Clock::Fixed(from))) => to - from,
            (first, own) if first == own => 0,
            _ => return Err(ReadError::at(line, "the time zone changes", "split the file there")),
        };
        let name = header.get(&["CNAME", "TSPATH", "REXCHANGE", "CNR"]).unwrap_or("value");
        let number = header.get(&["SNAME"]).and(header.get(&["SANR"]));
        let variant = [number, header.get(&["TSPATH", "REXCHANGE", "TSNAME", "CNR"])];
        Ok(Self {
            frame: Frame {
                group: header.get(&["SNAME", "SANR"]).unwrap_or_default().to_owned(),
                columns: vec![Column::new(name, header.get(&["CUNIT"]).unwrap_or_default())],
                ..Frame::default()
            },
            fields: (time, value, field(&["status", "primarystatus"])),
            fills: Fills::stated(
                header
                    .get(&["RINVAL"])
                    .and_then(|own| either(own.as_bytes()))
                    .unwrap_or(USUAL_FILL),
            ),
            shift,
            variant: Vec::from_iter(variant.into_iter().flatten().filter(|own| *own != name))
                .join(" "),
            usual_status: None,
        })
    }

    /// Status codes are each agency's own: `flags` says which reject a value.
    fn add(
        &mut self,
        line: &[u8],
        number: u64,
        options: &Options,
        batch: &mut Batch,
    ) -> Result<(), Fault> {
        let (row, (time, value, status)) = (cells(line, b' '), self.fields);
        let time = Stamp::compact(row.get(time).ok_or(Fault::Fields)?);
        let time =
            time.and_then(|own| own.written(DateOrder::Ymd)).ok_or(Fault::Time)? + self.shift;
        let value = either(row.get(value).ok_or(Fault::Fields)?).ok_or(Fault::Number)?;
        let mut flagged = false;
        if let Some(&status) =
            status.and_then(|at| row.get(at)).filter(|_| !self.fills.stated.contains(&value))
        {
            match options.flags.iter().find(|(column, _)| fold(column) == "status") {
                Some((_, codes)) => flagged = codes.iter().any(|code| code.as_bytes() == status),
                None if status.starts_with(b"-") => flagged = true,
                None if self.usual_status.get_or_insert_with(|| status.to_vec()) != status => {
                    batch.oddities.add("status", OddityKind::Code, number, status);
                }
                None => {}
            }
        }
        self.frame.times.push(time);
        self.frame.lines.push(number);
        self.frame.columns[0].push(value, flagged);
        batch.note_time(time);
        Ok(())
    }
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Content, ReadError> {
    let (mut batch, mut all, mut zone) = (Batch::default(), Vec::<Series>::new(), None);
    // The header that no row has followed yet.
    let mut header: Option<Header> = None;
    let mut is_central = true;
    for (number, line) in
        (1..).zip(lines(bytes).map(|line| after_padding(without_bom(line)).trim_ascii()))
    {
        match line {
            [b'#', b'#', ..] => {}
            [b'#', entries @ ..] => {
                let entries = decode(entries).replace(SEPARATORS[1], SEPARATORS[0]);
                let entries =
                    Vec::from_iter(entries.split(SEPARATORS[0]).map(|own| own.trim().to_owned()));
                // A block may have no rows, and the next then says the same things again.
                let opens = |key: &&str| entries.iter().any(|own| own.starts_with(key));
                header.take_if(|own| {
                    ["ZRXPVERSION", "SANR", "CNAME", "REXCHANGE"]
                        .into_iter()
                        .filter(opens)
                        .any(|key| own.get(&[key]).is_some())
                });
                header.get_or_insert_default().0.extend(entries);
            }
            _ if is_blank(line) => {}
            _ => {
                if let Some(header) = header.take() {
                    ReadError::check_columns(all.len() + 1)?;
                    is_central &= matches!(header.get(&["TZ"]), Some("MEZ" | "CET"));
                    all.push(Series::new(&header, *zone.get_or_insert(header.zone()), number)?);
                }
                let added = all
                    .last_mut()
                    .map_or(Err(Fault::Fields), |own| own.add(line, number, options, &mut batch));
                added.unwrap_or_else(|fault| batch.rejected.add(number, fault, line));
            }
        }
    }
    for Series { mut frame, fills, variant, .. } in all {
        fills.remove(&mut frame.columns[0]);
        if !variant.is_empty() {
            frame.group = format!("{} [{variant}]", frame.group).trim_start().to_owned();
        }
        batch.frames.push(frame);
    }
    // Central European time is the same all winter, whether or not it changes in summer.
    let times = || batch.frames.iter().flat_map(|frame| &frame.times);
    let is_winter = |berlin: Clock| times().all(|&time| berlin.offset(time) == HOUR);
    if is_central && Clock::parse("Europe/Berlin").is_some_and(is_winter) {
        zone = Some(Zone::Stated(Clock::Fixed(HOUR)));
    }
    Ok(Content::Read(Description::new("ZRXP", zone.unwrap_or(Zone::Unstated)), batch))
}
