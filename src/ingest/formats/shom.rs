//! Shom's tide tables: a row a day, with two high waters and their coefficients, and two low waters.

use super::Content;
use crate::ingest::clock::Zone;
use crate::ingest::encoding::{decode, fold, lines, without_bom};
use crate::ingest::frame::{Batch, Column, Description, Frame};
use crate::ingest::number::either;
use crate::ingest::rejected::Fault;
use crate::ingest::stamp::{DateOrder, Stamp, time_of_day};
use crate::ingest::table::cells::{cells, is_blank, words};
use crate::ingest::{Options, ReadError};

/// The header is sought in this many first lines, among those shorter than `MAX_HEADER` bytes.
const SEARCHED_LINES: usize = 20;
const MAX_HEADER: usize = 1000;

fn is_header(line: &[u8]) -> bool {
    let line = fold(&decode(line));
    line.contains("heure(pm)") && line.contains("hauteur(pm)")
}

pub(super) fn recognise(text: &[u8]) -> bool {
    lines(text).take(SEARCHED_LINES).any(|line| line.len() < MAX_HEADER && is_header(line))
}

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Content, ReadError> {
    let mut rows = (1..).zip(lines(without_bom(bytes)));
    let mut zone = Zone::Unstated;
    let header = rows.by_ref().map(|(_, line)| line).find(|line| {
        zone = stated_zone(&fold(&decode(line))).unwrap_or(zone);
        is_header(line)
    });
    let header = header.ok_or_else(|| ReadError::damaged("its header is missing"))?;
    let separator = b"\t;,".iter().copied().find(|mark| header.contains(mark)).unwrap_or(b'\t');
    let names: Vec<_> = words(header, separator).iter().map(|name| fold(name)).collect();
    let named = |at: usize, start: &str| names.get(at).is_some_and(|name| name.starts_with(start));
    let tides: Vec<_> =
        (1..names.len()).filter(|&at| named(at, "heure") && named(at + 1, "hauteur")).collect();
    let frame = |columns: Vec<Column>| Frame { columns, ..Frame::default() };
    let high =
        frame(vec![Column::new("hauteur (PM)", "m"), Column::new("coef. (PM)", "coefficient")]);
    let mut batch = Batch {
        frames: vec![high, frame(vec![Column::new("hauteur (BM)", "m")])],
        ..Batch::default()
    };

    let day = |row: &[&[u8]]| {
        let row = row.get(..names.len()).ok_or(Fault::Fields)?;
        let date = Stamp::parse(row[0])
            .and_then(|date| date.midnight(options.date_order.unwrap_or(DateOrder::Dmy)));
        let (date, mut found) = (date.ok_or(Fault::Time)?, Vec::new());
        for &at in tides.iter().filter(|&&at| row[at].iter().any(u8::is_ascii_digit)) {
            let (time, _) = time_of_day(row[at]).ok_or(Fault::Time)?;
            let coefficient =
                if named(at + 2, "coef") { either(row[at + 2]) } else { Some(f64::NAN) };
            let values = either(row[at + 1]).zip(coefficient).ok_or(Fault::Number)?;
            // The time, the frame (0 for high water, 1 for low), the height and the coefficient.
            found.push((
                date + time,
                usize::from(names[at].contains("bm")),
                <[f64; 2]>::from(values),
            ));
        }
        found.sort_by_key(|tide| tide.0);
        Ok(found)
    };
    for (number, line) in rows.filter(|(_, line)| !is_blank(line) && *line != header) {
        let found = day(&cells(line, separator))
            .inspect_err(|&fault| batch.rejected.add(number, fault, line));
        for (time, kind, values) in found.unwrap_or_default() {
            let frame = &mut batch.frames[kind];
            frame.times.push(time);
            frame.lines.push(number);
            frame
                .columns
                .iter_mut()
                .zip(values)
                .for_each(|(column, value)| column.push(value, false));
            if kind == 0 {
                batch.note_time(time);
            }
        }
    }
    Ok(Content::Read(Description::new("Shom tide table", zone), batch))
}

/// Legal time is Paris's only if it is said to be one and two hours ahead.
fn stated_zone(line: &str) -> Option<Zone> {
    let (_, system) = line.split_once("systemehoraire:")?;
    let system = system.trim_matches([',', ';', '"']);
    let paris = system.contains("legale") && system.contains("+1") && system.contains("+2");
    Some(Zone::from_text(if paris { "Europe/Paris" } else { system }))
}
