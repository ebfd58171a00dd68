//! UHSLC's fixed-width hourly levels: two lines a day, of twelve values in millimetres.

use super::Content;
use crate::ingest::clock::{HOUR, Zone};
use crate::ingest::encoding::{decode, lines, without_bom};
use crate::ingest::frame::{Batch, Column, Description, Frame};
use crate::ingest::rejected::Fault;
use crate::ingest::stamp::midnight;
use crate::ingest::{Options, ReadError};

/// The bytes of a line of levels. It ends with twelve cells of `CELL` bytes, from `FIRST_CELL`.
const LINE: usize = 80;
const FIRST_CELL: usize = 20;
const CELL: usize = 5;
const MISSING: i32 = 9999;

/// The zone, if the line is a header.
fn header(line: &[u8]) -> Option<Zone> {
    let line = decode(line);
    let (_, zone) =
        line.split_once("ZONE=").filter(|_| line.contains("LAT=") && line.contains("LONG="))?;
    Some(Zone::from_text(zone.split_whitespace().next().unwrap_or_default()))
}

pub(super) fn recognise(text: &[u8]) -> bool {
    lines(text).next().and_then(header).is_some()
}

pub(super) fn read(bytes: &[u8], _: &Options) -> Result<Content, ReadError> {
    let (mut batch, mut zone) = (Batch::default(), None);
    for (number, line) in (1..).zip(lines(without_bom(bytes))) {
        if let Some(stated) = header(line) {
            if *zone.get_or_insert(stated) != stated {
                return Err(ReadError::at(number, "the time zone changes", "split the file there"));
            }
        } else if !line.trim_ascii().iter().all(|&byte| byte == b'9') {
            match half_day(line) {
                Ok((start, levels)) => add(&mut batch, line, start, levels)?,
                Err(fault) => batch.rejected.add(number, fault, line),
            }
        }
    }
    Ok(Content::Read(Description::new("UHSLC", zone.unwrap_or(Zone::Unstated)), batch))
}

/// The time of a line's first level, and its levels.
fn half_day(line: &[u8]) -> Result<(i64, Vec<f64>), Fault> {
    let line =
        Some(line.trim_ascii_end()).filter(|line| line.len() == LINE).ok_or(Fault::Fields)?;
    let whole = |cell: &[u8]| str::from_utf8(cell).ok()?.trim().parse::<i32>().ok();
    let field = |from: usize, to: usize| u32::try_from(whole(&line[from..to])?).ok();
    let start = || {
        let half = field(19, 20).filter(|half| (1..=2).contains(half))?;
        let (year, month, day) = (field(11, 15)?, field(15, 17)?, field(17, 19)?);
        Some(midnight(year, month, day)? + i64::from(half - 1) * 12 * HOUR)
    };
    let level = |cell| whole(cell).map(|mm| if mm == MISSING { f64::NAN } else { f64::from(mm) });
    Ok((
        start().ok_or(Fault::Time)?,
        line[FIRST_CELL..].chunks(CELL).map(level).collect::<Option<_>>().ok_or(Fault::Number)?,
    ))
}

fn add(batch: &mut Batch, line: &[u8], start: i64, levels: Vec<f64>) -> Result<(), ReadError> {
    // Monthly files name the sensor after the station.
    let sensor = Some(&line[7..10]).filter(|code| {
        code[0].is_ascii_uppercase()
            && code.iter().all(|c| c.is_ascii_uppercase() || c.is_ascii_digit())
    });
    let name =
        sensor.map_or("sea level".to_owned(), |code| format!("sea level ({})", decode(code)));
    let group = decode(&line[..3]).into_owned();
    let known = batch
        .frames
        .iter()
        .rposition(|frame| frame.columns[0].name == name && frame.group == group);
    let at = known.unwrap_or(batch.frames.len());
    if known.is_none() {
        ReadError::check_columns(at + 1)?;
        batch.frames.push(Frame {
            group,
            columns: vec![Column::new(name, "mm")],
            ..Frame::default()
        });
    }
    for (hour, level) in (0..).zip(levels) {
        batch.frames[at].times.push(start + hour * HOUR);
        batch.frames[at].columns[0].push(level, false);
    }
    Ok(())
}
