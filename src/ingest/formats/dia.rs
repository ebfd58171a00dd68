//! Rijkswaterstaat's DIA and WIA: blocks of `value/quality:` pairs, dated by a start and a step.

use super::Content;
use crate::ingest::clock::{DAY, HOUR, MINUTE, SECOND, Zone};
use crate::ingest::encoding::{lines, without_bom};
use crate::ingest::frame::{Batch, Column, Description, Frame};
use crate::ingest::number::either;
use crate::ingest::rejected::Fault;
use crate::ingest::stamp::{DateOrder, Stamp};
use crate::ingest::table::cells::words;
use crate::ingest::{Options, ReadError};

/// Rijkswaterstaat's quality codes: those under `REJECTED_FROM` are sound or interpolated values.
pub(super) const REJECTED_FROM: f64 = 50.0;
const GAP: f64 = 99.0;
/// Its mark of a missing value, with either sign.
const MISSING: f64 = 999_999_999.0;

/// Two of its codes for the extremes of a tide. The others are low waters.
const HIGH_WATER: f64 = 1.0;
const HUMP: f64 = 4.0;

/// What the lines above a `[WRD]` block say of it.
#[derive(Default)]
struct Header {
    name: String,
    unit: String,
    place: String,
    datum: String,
    /// Whether the values are high and low waters, each after the code of its kind.
    extremes: bool,
    start: Option<i64>,
    end: Option<i64>,
    /// Absent where each value carries its own time.
    step: Option<i64>,
}

pub(super) fn read(bytes: &[u8], _: &Options) -> Result<Content, ReadError> {
    let (mut batch, mut header) = (Batch::default(), Header::default());
    let mut lines = (1..).zip(lines(without_bom(bytes)).map(<[u8]>::trim_ascii)).peekable();
    while let Some((number, line)) = lines.next() {
        if line.starts_with(b"[WRD]") {
            let block = std::iter::from_fn(|| lines.next_if(|(_, line)| !line.starts_with(b"[")));
            ReadError::check_columns(batch.frames.len() + 1)?;
            read_values(&header, number, block, &mut batch)?;
            continue;
        }
        let fields = words(line, b';');
        let field = |at: usize| fields.get(at).cloned().unwrap_or_default();
        match fields[0].as_str() {
            "[W3H]" => header = Header::default(),
            // A WIA file names its quantity first, and then says that it has no parameter.
            "PAR" | "GHD" if field(1) != "NVT" => header.name = field(1),
            "EHD" => header.unit = field(2),
            "HDH" => header.datum = field(1),
            "MUX" => header.extremes = true,
            "MXP" | "MXG" if field(1) == "2" && field(2) != "NVT" => header.name = field(2),
            "MXE" if field(1) == "2" => header.unit = field(3),
            "MXH" if field(1) == "2" => header.datum = field(2),
            "LOC" => header.place = field(1),
            "TYD" => {
                header.start = time(field(1).as_bytes(), field(2).as_bytes());
                header.end = time(field(3).as_bytes(), field(4).as_bytes());
                let units = [("s", SECOND), ("min", MINUTE), ("h", HOUR), ("d", DAY)];
                let unit = units.iter().find(|(name, _)| *name == field(6)).map(|unit| unit.1);
                let count = field(5).parse::<u16>().ok().filter(|&count| count > 0);
                header.step = count.zip(unit).map(|(count, unit)| i64::from(count) * unit);
            }
            _ => {}
        }
    }
    let usual_clock = Some("+01:00".to_owned());
    Ok(Content::Read(Description { usual_clock, ..Description::new("DIA", Zone::Unstated) }, batch))
}

fn time(date: &[u8], time: &[u8]) -> Option<i64> {
    Stamp::compact(&[date, time].concat())?.written(DateOrder::Ymd)
}

fn read_values<'a>(
    header: &Header,
    opening: u64,
    lines: impl Iterator<Item = (u64, &'a [u8])>,
    batch: &mut Batch,
) -> Result<(), ReadError> {
    let damaged = |cause: &str| ReadError::at(opening, cause, "export the file again");
    let (start, end) =
        header.start.zip(header.end).ok_or_else(|| damaged("no TYD line dates this block"))?;
    let group = match header.datum.as_str() {
        "" | "NVT" => header.place.clone(),
        datum => format!("{} [{datum}]", header.place),
    };
    let frame = |name: String| Frame {
        group: group.clone(),
        columns: vec![Column::new(name, &header.unit)],
        ..Frame::default()
    };
    let mut frames = match header.extremes {
        true => ["HW", "LW"].map(|kind| frame(format!("{} {kind}", header.name))).into(),
        false => vec![frame(header.name.clone())],
    };
    let (mut next, mut cut) = (start, false);
    for (number, line) in lines {
        for entry in line.split_inclusive(|&byte| byte == b':') {
            let Some(entry) = entry.strip_suffix(b":") else {
                batch.rejected.add(number, Fault::Cut, entry);
                cut = true;
                continue;
            };
            let fields: Vec<_> =
                entry.split(|&byte| byte == b';').map(<[u8]>::trim_ascii).collect();
            let (time, pair, level) = match (header.step, fields.as_slice()) {
                (Some(_), _) if cut || next > end => {
                    return Err(damaged("the values of this block do not fit its TYD line"));
                }
                (Some(step), &[pair]) => {
                    next += step;
                    (Some(next - step), pair, None)
                }
                (_, &[date, hour, pair, level]) if header.extremes => {
                    (time(date, hour), pair, Some(level))
                }
                (_, &[date, hour, .., pair]) => (time(date, hour), pair, None),
                _ => return Err(damaged("the values of this block have neither a step nor times")),
            };
            let mut pair = pair.split(|&byte| byte == b'/').map(either);
            let (first, quality) = (pair.next().flatten(), pair.next().unwrap_or(Some(0.0)));
            match (time, level.map_or(first, either), quality) {
                // The hump between two low waters is neither a high nor a low one.
                (Some(_), Some(_), Some(_)) if level.is_some() && first == Some(HUMP) => {}
                (Some(time), Some(value), Some(quality)) => {
                    let gap = quality == GAP || value.abs() >= MISSING;
                    let frame =
                        &mut frames[usize::from(level.is_some() && first != Some(HIGH_WATER))];
                    frame.columns[0]
                        .push(if gap { f64::NAN } else { value }, quality >= REJECTED_FROM);
                    frame.times.push(time);
                }
                _ => batch.rejected.add(number, time.map_or(Fault::Time, |_| Fault::Number), entry),
            }
        }
    }
    // A lost line would shift every later value in time.
    if header.step.is_some() && next <= end {
        return Err(damaged("this block has fewer values than its TYD line calls for"));
    }
    batch.frames.extend(frames);
    Ok(())
}

pub(super) fn is_components(text: &[u8]) -> bool {
    /// The first lines, which must hold all three keys.
    const SEARCHED_LINES: usize = 60;
    [&b"STAT "[..], b"NCOM ", b"COMP "]
        .iter()
        .all(|key| lines(text).take(SEARCHED_LINES).any(|line| line.starts_with(key)))
}

/// The harmonic constants of a station, as an undated table.
pub(super) fn components(bytes: &[u8], _: &Options) -> Result<Content, ReadError> {
    let station = lines(without_bom(bytes)).find(|line| line.starts_with(b"STAT "));
    let unit = station.and_then(|line| words(line, b' ').get(4).cloned()).unwrap_or_default();
    let columns = [("speed", "deg/h"), ("amplitude", unit.as_str()), ("phase", "deg")];
    let mut batch = Batch::of(Frame::default(), Default::default());
    batch.frames[0].columns = columns.map(|(name, unit)| Column::new(name, unit)).into();
    for (number, line) in (1..).zip(lines(bytes)).filter(|(_, line)| line.starts_with(b"COMP ")) {
        let values = words(line, b' ')
            .iter()
            .skip(2)
            .take(columns.len())
            .map(|word| either(word.as_bytes()))
            .collect::<Option<Vec<_>>>();
        match values.filter(|values| values.len() == columns.len()) {
            Some(values) => batch.frames[0]
                .columns
                .iter_mut()
                .zip(values)
                .for_each(|(column, x)| column.push(x, false)),
            None => batch.rejected.add(number, Fault::Number, line),
        }
    }
    let description = Description::new("Rijkswaterstaat components", Zone::Unstated);
    Ok(Content::Read(Description { dating: crate::ingest::Dating::None, ..description }, batch))
}
