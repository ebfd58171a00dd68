//! Large regular blocks of a table, read by polars. An irregular one is left to the row reader.

use std::io::Cursor;
use std::sync::Arc;

use polars::prelude::{CsvParseOptions, CsvReadOptions, DataType, Field, Schema, SerReader};

use super::Layout;
use super::values::Value;
use crate::ingest::frame::{Batch, Dating};
use crate::ingest::number::Decimal;
use crate::ingest::rejected::RejectedRows;
use crate::ingest::stamp::time_of_day;

impl Layout {
    /// None unless every line is a sound row, so that both readers give the same batch.
    pub(super) fn read_bulk(&self, body: &[u8], first_line: u64) -> Option<Batch> {
        let (dialect, [track]) = (&self.dialect, self.tracks.as_slice()) else { return None };
        let is_plain = |value: &Value| {
            value.flags.is_empty() && value.unit_column.is_none() && value.decimal == Decimal::Point
        };
        let plain = dialect.quality.is_empty() && track.values.iter().all(is_plain);
        let wide = self.channel.is_none() && dialect.groups.is_empty() && dialect.elapsed.is_none();
        let delimited = b",;\t|".contains(&self.separator) && memchr::memchr(0, body).is_none();
        let dated = dialect.description.dating > Dating::None;
        if !(plain && wide && delimited && dated && body.ends_with(b"\n")) {
            return None;
        }
        // polars fills a short row with nulls, and refuses a long one.
        let count = |byte: u8| memchr::memchr_iter(byte, body).count();
        let rows = count(b'\n');
        if count(self.separator) != rows * (self.width - 1) {
            return None;
        }
        let mut kinds = vec![DataType::String; self.width];
        track.values.iter().for_each(|value| kinds[value.at] = DataType::Float64);
        let field =
            |(at, kind): (usize, DataType)| Field::new(format!("column_{}", at + 1).into(), kind);
        let table = CsvReadOptions::default()
            .with_has_header(false)
            .with_schema(Some(Arc::new(Schema::from_iter(
                kinds.into_iter().enumerate().map(field),
            ))))
            .with_parse_options(CsvParseOptions::default().with_separator(self.separator))
            .into_reader_with_file_handle(Cursor::new(body))
            .finish()
            .ok()
            .filter(|table| table.height() == rows)?;

        let mut frame = self.frame(track, &[]);
        let mut stamps = Vec::new();
        for &(at, _) in &track.time.fields {
            stamps.push((at, table.select_at_idx(at)?.str().ok()?.iter()));
        }
        let mut cells: Vec<&[u8]> = vec![&[]; self.width];
        frame.times.reserve_exact(rows);
        frame.lines.extend((first_line..).take(rows));
        let lone =
            track.time.fields.first().map(|own| own.0).filter(|_| track.time.fields.len() == 1);
        let mut day: (&[u8], i64) = (&[], 0);
        for _ in 0..rows {
            for (at, column) in &mut stamps {
                cells[*at] = column.next()??.as_bytes();
            }
            // Most rows have the date of the row before, which need not be read again.
            let parted = lone
                .and_then(|at| cells[at].split_at_checked(memchr::memchr(b' ', cells[at])? + 1));
            let parted = parted.and_then(|(date, time)| {
                Some((date, time_of_day(time).filter(|own| own.1.is_none())?.0))
            });
            frame.times.push(match parted {
                Some((date, time)) if date == day.0 => day.1 + time,
                _ => {
                    let instant = self.time_of(track, |at| cells[at])?;
                    day = parted.map_or(day, |(date, time)| (date, instant - time));
                    instant
                }
            });
        }
        for (value, column) in track.values.iter().zip(&mut frame.columns) {
            column.values.reserve_exact(rows);
            for chunk in table.select_at_idx(value.at)?.f64().ok()?.downcast_iter() {
                match chunk.validity() {
                    Some(_) => {
                        column.values.extend(chunk.iter().map(|x| x.map_or(f64::NAN, |&x| x)))
                    }
                    None => column.values.extend_from_slice(chunk.values()),
                }
            }
        }
        track.remove_fills(&mut frame);
        let ends = Some([*frame.times.first()?, *frame.times.last()?]);
        Some(Batch { ends, ..Batch::of(frame, RejectedRows::default()) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::ingest::{Options, formats};

    const HEADER: &str =
        "\"TOA5\"\r\n\"TIMESTAMP\",\"RECORD\",\"A\",\"B\"\r\n\"TS\",\"RN\",\"kN\",\"m\"\r\n";
    const ROWS: &str =
        "\"2021-06-13 23:00:00\",0,1.5,\"NAN\"\r\n\"2021-06-13 24:00:00\",1,-7999,-.25\r\n";

    #[test]
    fn polars_and_the_row_reader_agree_or_polars_stands_aside() {
        let layout = Layout::find(
            format!("{HEADER}{ROWS}").as_bytes(),
            None,
            &Options::default(),
            &formats::dialect,
        )
        .unwrap();
        let read = |last: &str| {
            let body = format!("{ROWS}\"2021-06-14 01:00:00\",2,{last}\r\n{ROWS}");
            let by_row = layout.read_rows(body.as_bytes(), 4, &[], false).unwrap();
            // NaN equals nothing, so the batches are compared as text.
            layout
                .read_bulk(body.as_bytes(), 4)
                .map(|bulk| assert_eq!(format!("{bulk:?}"), format!("{by_row:?}"), "{last}"))
        };
        for regular in ["1e3,0.1", ",2", "\"INF\",\"3.5\""] {
            assert!(read(regular).is_some(), "{regular}");
        }
        for odd in [
            "1",
            "1,2,3",
            "1x,2",
            "1.2.3,4",
            "1,\"2",
            "1,2\r\n\r\n",
            "1 000, 2 ",
            "1,2\r3",
            "1,2,3\r\n\"2021-06-14 02:00:00\",3,1",
        ] {
            read(odd);
        }
    }
}
