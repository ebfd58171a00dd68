//! Campbell Scientific's binary tables: TOB1, and the framed TOB2 and TOB3 of memory cards.

use std::ops::Range;

use super::{Content, campbell};
use crate::ingest::clock::{DAY, HOUR, MINUTE, SECOND, Zone};
use crate::ingest::fill::Fills;
use crate::ingest::frame::{Batch, Column, Description, Frame};
use crate::ingest::rejected::{Fault, RejectedRows};
use crate::ingest::table::cells::words;
use crate::ingest::table::heading;
use crate::ingest::{Options, ReadError};

/// 1990-01-01, from which the loggers count.
const EPOCH: i64 = 7305 * DAY;
/// An FP2's bits of digits. Digits beyond the largest stand for NAN and the infinities.
const FP2_DIGITS: u64 = 0x1fff;
const FP2_LARGEST: u64 = 7999;
/// The fields that may open a TOB1 record. The first two, its time, are required.
const LEADING: [&str; 3] = ["SECONDS", "NANOSECONDS", "RECORD"];

/// How the byte order of an `IEEE8` field is told from its values.
struct ByteOrderOptions {
    /// The first records, on which both orders are tried.
    sampled_records: usize,
    /// The magnitudes that a reading other than zero may have.
    plausible: Range<f64>,
}

impl Default for ByteOrderOptions {
    fn default() -> Self {
        Self { sampled_records: 1000, plausible: 1e-30..1e30 }
    }
}

#[derive(Clone, Copy, PartialEq)]
enum Kind {
    /// A sign, two bits for the number of decimals, and thirteen of digits.
    Fp2,
    Float,
    Signed,
    Unsigned,
    Boolean,
    /// Text, a time or a set of bits.
    Other,
}

#[derive(Clone, Copy)]
struct Field {
    kind: Kind,
    start: usize,
    size: usize,
    big_endian: bool,
}

impl Field {
    fn new(name: &str, start: usize) -> Option<Self> {
        let (kind, size, big_endian) = match name.to_ascii_uppercase().as_str() {
            "FP2" => (Kind::Fp2, 2, true),
            "IEEE4" | "IEEE4L" => (Kind::Float, 4, false),
            "IEEE4B" => (Kind::Float, 4, true),
            "IEEE8" | "IEEE8L" => (Kind::Float, 8, false),
            "IEEE8B" => (Kind::Float, 8, true),
            "ULONG" => (Kind::Unsigned, 4, false),
            "USHORT" => (Kind::Unsigned, 2, false),
            "UINT2" => (Kind::Unsigned, 2, true),
            "UINT4" => (Kind::Unsigned, 4, true),
            "LONG" => (Kind::Signed, 4, false),
            "SHORT" => (Kind::Signed, 2, false),
            "INT2" => (Kind::Signed, 2, true),
            "INT4" => (Kind::Signed, 4, true),
            "BOOL" => (Kind::Boolean, 1, true),
            "BOOL2" => (Kind::Boolean, 2, true),
            "BOOL4" => (Kind::Boolean, 4, true),
            "BOOL8" => (Kind::Other, 1, true),
            "SECNANO" | "NSEC" => (Kind::Other, 8, true),
            text => {
                let size = text.strip_prefix("ASCII(")?.strip_suffix(')')?.parse::<u16>().ok()?;
                (Kind::Other, size.into(), true)
            }
        };
        Some(Self { kind, start, size, big_endian })
    }

    fn value(self, record: &[u8]) -> f64 {
        let (bytes, push) = (record[self.start..][..self.size].iter(), |bits: u64, &byte: &u8| {
            bits << 8 | u64::from(byte)
        });
        let bits = if self.big_endian { bytes.fold(0, push) } else { bytes.rev().fold(0, push) };
        match (self.kind, self.size) {
            (Kind::Fp2, _) if bits & FP2_DIGITS > FP2_LARGEST => f64::NAN,
            (Kind::Fp2, _) => {
                let size = (bits & FP2_DIGITS) as f64
                    / [1.0, 10.0, 100.0, 1000.0][(bits >> 13 & 3) as usize];
                if bits & 0x8000 == 0 { size } else { -size }
            }
            (Kind::Float, 4) => f32::from_bits(bits as u32).into(),
            (Kind::Float, _) => f64::from_bits(bits),
            (Kind::Signed, 2) => (bits as i16).into(),
            (Kind::Signed, _) => (bits as i32).into(),
            (Kind::Boolean, _) => {
                if bits == 0 {
                    0.0
                } else {
                    -1.0
                }
            }
            (Kind::Unsigned | Kind::Other, _) => bits as f64,
        }
    }

    /// Loggers differ on the byte order of `IEEE8`. The wrong one gives absurd exponents.
    fn with_likely_byte_order(self, records: &[(i64, &[u8])]) -> Self {
        let ByteOrderOptions { sampled_records, plausible } = ByteOrderOptions::default();
        let swapped = Self { big_endian: !self.big_endian, ..self };
        let absurd = |field: Self| {
            let sizes =
                records.iter().take(sampled_records).map(|(_, record)| field.value(record).abs());
            sizes
                .filter(|&size| size > 0.0 && size.is_finite() && !plausible.contains(&size))
                .count()
        };
        if (self.kind, self.size) == (Kind::Float, 8) && absurd(swapped) < absurd(self) {
            swapped
        } else {
            self
        }
    }
}

pub(super) fn read(bytes: &[u8], _: &Options) -> Result<Content, ReadError> {
    let mut body = crate::ingest::encoding::without_bom(bytes).trim_ascii_start();
    let mut line = || {
        let end = memchr::memchr(b'\n', body)
            .ok_or_else(|| ReadError::damaged("its header is cut short"))?;
        let words = words(&body[..end], b',');
        body = &body[end + 1..];
        ReadError::check_columns(words.len()).map(|()| words)
    };
    let first = line()?;
    let format = first[0].to_uppercase();
    let table = if format == "TOB1" { Vec::new() } else { line()? };
    let (names, units, processing, kinds) = (line()?, line()?, line()?, line()?);
    let mut fields: Vec<Field> = Vec::new();
    for kind in &kinds {
        let field = Field::new(kind, fields.last().map_or(0, |last| last.start + last.size));
        fields.push(field.ok_or_else(|| {
            ReadError::new(
                format!("the data type \"{kind}\" is not known"),
                "convert the file to TOA5",
            )
        })?);
    }
    let size = fields.iter().map(|field| field.size).sum();
    if names.len() != fields.len() || size == 0 {
        return Err(ReadError::damaged("its header does not give one type a name"));
    }
    let mut rejected = RejectedRows::default();
    let (records, skipped) = match format.as_str() {
        "TOB1" => unframed(body, &names, &fields, size, &mut rejected)?,
        _ => (Framing::new(&format, &table, size)?.records(body, &mut rejected), 0),
    };
    let column = |(at, field): (usize, &Field)| {
        let (mut column, field) = (
            Column::new(&names[at], units.get(at).map_or("", String::as_str)),
            field.with_likely_byte_order(&records),
        );
        for value in records.iter().map(|(_, record)| field.value(record)) {
            column.push(value, false);
        }
        column.traits.averaged = processing.get(at).map(|own| heading::says_averaged(own));
        Fills::campbell().remove(&mut column);
        column
    };
    let columns =
        fields.iter().enumerate().skip(skipped).filter(|(_, field)| field.kind != Kind::Other);
    let frame = Frame {
        times: records.iter().map(|record| record.0).collect(),
        columns: columns.map(column).collect(),
        ..Frame::default()
    };
    let logger = campbell::logger(&first);
    let description = Description { logger, ..Description::new(&format, Zone::Unstated) };
    Ok(Content::Read(description, Batch::of(frame, rejected)))
}

/// Each record with its time.
type Records<'a> = Vec<(i64, &'a [u8])>;

/// TOB1's records, and how many of their first fields only date them.
fn unframed<'a>(
    body: &'a [u8],
    names: &[String],
    fields: &[Field],
    size: usize,
    rejected: &mut RejectedRows,
) -> Result<(Records<'a>, usize), ReadError> {
    let leading = names.iter().zip(fields).zip(LEADING);
    let leading = leading
        .take_while(|((name, field), usual)| {
            name == usual && (field.kind, field.size) == (Kind::Unsigned, 4)
        })
        .count();
    if leading < 2 {
        return Err(ReadError::new(
            "its records have no times",
            "export it again with time stamps",
        ));
    }
    let all: Vec<_> = body.chunks_exact(size).collect();
    let follows = |at: usize| {
        all.get(at + 1).is_some_and(|next| fields[2].value(next) == fields[2].value(all[at]) + 1.0)
    };
    let mut records = Vec::new();
    for (at, record) in all.iter().enumerate() {
        let (seconds, nanoseconds) =
            (fields[0].value(record) as i64, fields[1].value(record) as i64);
        // A damaged block shows in its record numbers, which count on from neither neighbour.
        let in_sequence =
            leading < LEADING.len() || all.len() <= 2 || follows(at) || at > 0 && follows(at - 1);
        if in_sequence && nanoseconds < 1_000_000_000 {
            records.push((EPOCH + seconds * SECOND + nanoseconds / 1000, *record));
        } else {
            rejected.add(at as u64 + 1, Fault::Time, b"binary record");
        }
    }
    if !body.len().is_multiple_of(size) {
        rejected.add(all.len() as u64 + 1, Fault::Cut, b"binary record");
    }
    Ok((records, leading))
}

/// How TOB2 and TOB3 pack records: a head with the first one's time, the records, and a footer.
struct Framing {
    head: usize,
    frame: usize,
    record: usize,
    /// Microseconds between records, and to a unit of a head's fraction of a second.
    interval: f64,
    tick: f64,
    /// The validation stamp, which the footer of every written frame bears.
    stamp: u16,
}

impl Framing {
    /// The bytes of a frame's head in each format, and of its footer.
    const TOB2_HEAD: usize = 8;
    const TOB3_HEAD: usize = 12;
    const FOOTER: usize = 4;
    /// A footer's bits: the length of a piece, and two flags. Its upper half is the stamp.
    const LENGTH: u32 = 0xfff;
    const EMPTY: u32 = 1 << 14;
    const SPLIT: u32 = 1 << 15;
    /// The most microseconds between two records, and from a frame's head to one of its records.
    const MAX_INTERVAL: f64 = 366.0 * DAY as f64;
    const MAX_ELAPSED: f64 = 4e15;

    fn new(format: &str, table: &[String], record: usize) -> Result<Self, ReadError> {
        let read = || {
            let [_, interval, frame, _, stamp, resolution, ..] = table else { return None };
            let (count, unit) = interval.split_once(' ').unwrap_or((interval, "SEC"));
            let units = [
                ("NSEC", 1e-3),
                ("USEC", 1.0),
                ("MSEC", 1e3),
                ("SEC", 1e6),
                ("MIN", MINUTE as f64),
                ("H", HOUR as f64),
                ("DAY", DAY as f64),
            ];
            let (_, unit) =
                units.iter().find(|(name, _)| unit.trim().to_uppercase().starts_with(name))?;
            let ticks = [
                ("SecMsec", 1e3),
                ("Sec100Usec", 100.0),
                ("Sec10Usec", 10.0),
                ("SecUsec", 1.0),
                ("SecNano", 1e-3),
            ];
            let head = if format == "TOB2" { Self::TOB2_HEAD } else { Self::TOB3_HEAD };
            Some(Self {
                head,
                frame: frame.parse().ok().filter(|&size| size >= head + record + Self::FOOTER)?,
                record,
                interval: Some(f64::from(count.parse::<u32>().ok()?) * unit)
                    .filter(|&micros| micros <= Self::MAX_INTERVAL)?,
                tick: ticks.iter().find(|(name, _)| name.eq_ignore_ascii_case(resolution))?.1,
                stamp: stamp.parse().ok()?,
            })
        };
        read().ok_or_else(|| {
            ReadError::at(
                2,
                "the table's interval, frame size or stamp cannot be read",
                "convert the file to TOA5",
            )
        })
    }

    fn records<'a>(&self, body: &'a [u8], rejected: &mut RejectedRows) -> Records<'a> {
        let frames: Vec<_> = body.chunks_exact(self.frame).collect();
        // The file is allocated in advance: frames that were never written hold old bytes.
        let written =
            |frame: &[u8]| [self.stamp, !self.stamp].contains(&((footer(frame) >> 16) as u16));
        let used = frames.iter().rposition(|frame| written(frame)).map_or(0, |last| last + 1);
        let (mut records, mut unwritten) = (Vec::new(), 0);
        for (at, frame) in frames[..used].iter().enumerate() {
            // One old frame in 32,768 bears the stamp by chance; it has no written neighbour.
            let lone = unwritten > 0 && !frames.get(at + 1).is_some_and(|next| written(next));
            if !written(frame) || lone && unwritten > 1 {
                unwritten += 1;
                continue;
            }
            for lost in at - std::mem::take(&mut unwritten)..at {
                rejected.add(lost as u64 + 1, Fault::Time, b"binary frame");
            }
            let before = records.len();
            if self.unpack(frame, &mut records).is_none() {
                records.truncate(before);
                rejected.add(at as u64 + 1, Fault::Fields, b"binary frame");
            }
        }
        records
    }

    fn unpack<'a>(&self, frame: &'a [u8], records: &mut Records<'a>) -> Option<()> {
        // The footers of a split frame give the lengths of its pieces, from the end.
        let (mut pieces, mut rest) = (Vec::new(), frame);
        while !rest.is_empty() {
            let mark = footer(rest);
            let whole = mark & Self::SPLIT == 0 && rest.len() == frame.len();
            let length = if whole { rest.len() } else { (mark & Self::LENGTH) as usize };
            let piece;
            (rest, piece) =
                rest.split_at(rest.len().checked_sub(length).filter(|_| length >= Self::FOOTER)?);
            pieces.extend((mark & Self::EMPTY == 0).then_some(piece));
        }
        for piece in pieces.into_iter().rev() {
            let word = |at: usize| Some(u32::from_le_bytes(*piece.get(at..)?.first_chunk()?));
            let fraction = Some(f64::from(word(4)?) * self.tick).filter(|&micros| micros < 1e6)?;
            let start = EPOCH + i64::from(word(0)?) * SECOND;
            for (index, record) in piece
                .get(self.head..piece.len() - Self::FOOTER)?
                .chunks_exact(self.record)
                .enumerate()
            {
                let elapsed = Some(fraction + index as f64 * self.interval)
                    .filter(|&micros| micros < Self::MAX_ELAPSED)?;
                records.push((start + elapsed.round() as i64, record));
            }
        }
        Some(())
    }
}

fn footer(frame: &[u8]) -> u32 {
    frame.last_chunk().map_or(0, |&bytes| u32::from_le_bytes(bytes))
}
