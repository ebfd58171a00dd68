//! One Parquet file of the store: `local_time`, then each channel's raw values and flags, then `export`.

use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use arrow::array::{
    ArrayRef, AsArray, DictionaryArray, Float64Array, Int8Array, RecordBatch, StringArray,
    TimestampMicrosecondArray, UInt8Array,
};
use arrow::datatypes::{Field, Float64Type, Schema, TimestampMicrosecondType, UInt8Type};
use chrono::Datelike;
use parquet::arrow::arrow_reader::{ArrowReaderOptions, ParquetRecordBatchReaderBuilder};
use parquet::arrow::arrow_writer::ArrowWriterOptions;
use parquet::arrow::{ArrowWriter, ProjectionMask};
use parquet::basic::Encoding;
use parquet::errors::ParquetError;
use parquet::file::metadata::KeyValue;
use parquet::file::properties::{EnabledStatistics, WriterProperties};
use parquet::file::reader::ChunkReader;
use serde::{Deserialize, Serialize};

use super::runs::{self, Place, Timing};
use super::span::enclosing_span;
use super::{FORMAT, StoreError, disk};
use crate::ingest::frame::{Column, Frame, Traits};
use crate::series::Instant;

/// The codes of a `_flag` column; 0 is a sound value.
const MISSING: u8 = 1;
const REJECTED: u8 = 2;
/// Stands for the stamp of a part whose bytes are not those that were written.
const DAMAGED: &str = "damaged";
/// The values that the Parquet writer encodes at once.
const WRITE_BATCH: usize = 8192;

/// One Parquet file: rows of one block that share their columns and their year, with no jump.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::ingest) struct Part {
    /// Relative to the store.
    pub file: String,
    pub digest: String,
    pub stamp: String,
    pub group: String,
    pub rows: usize,
    /// The earliest and latest times as written, in microseconds from 1970.
    pub span: Option<[i64; 2]>,
    /// Whether no time is repeated.
    pub distinct: bool,
    #[serde(default, rename = "course")]
    pub(super) timing: Timing,
    pub columns: Vec<Heading>,
}

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub(in crate::ingest) struct Heading {
    pub name: String,
    pub unit: String,
    /// Whether the provider's flags reject any value.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub flagged: bool,
    /// Whether it holds no value at all.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub empty: bool,
    #[serde(default, skip_serializing_if = "Traits::is_empty")]
    pub traits: Traits,
}

/// Where the rows come from.
pub(super) struct Provenance<'a> {
    pub export: &'a str,
    pub format: &'a str,
}

/// Writes frames as parts, in the order of their rows.
pub(super) fn write(
    root: &Path,
    source: &str,
    from: &Provenance<'_>,
    frames: Vec<Frame>,
) -> Result<Vec<Arc<Part>>, StoreError> {
    let mut parts = Vec::new();
    for mut frame in frames.into_iter().filter(|frame| frame.rows() > 0) {
        let step = runs::usual_step(&frame.times);
        let stretches = runs::stretches(&frame.times, step).into_iter();
        let mut pieces: Vec<_> = stretches.flat_map(|rows| by_year(&frame.times, rows)).collect();
        if pieces.is_empty() {
            pieces.push((0, Vec::new()));
        }
        let whole = pieces.len() == 1;
        for (year, rows) in pieces {
            let ends = rows.first().zip(rows.last()).map(|(&first, &last)| [first, last]);
            let place = ends.map(|ends| match frame.lines.is_empty() {
                true => Place::Records(ends.map(|row| row as u64 + 1)),
                false => Place::Lines(ends.map(|row| frame.lines[row])),
            });
            let piece = if whole { std::mem::take(&mut frame) } else { frame.select(&rows) };
            let folder = format!("source={source}/year={year}");
            parts.push(write_one(root, &folder, from, piece, step, place)?);
        }
    }
    Ok(parts)
}

/// Writes some rows of a part as another, in the same folder.
pub(super) fn write_beside(
    root: &Path,
    from: &Provenance<'_>,
    part: &Part,
    frame: Frame,
    step: i64,
) -> Result<Arc<Part>, StoreError> {
    let folder = part.file.rsplit_once('/').map_or("", |(folder, _)| folder);
    write_one(root, folder, from, frame, step, None)
}

/// The rows of each year, the years in the order that they first appear.
fn by_year(times: &[i64], rows: Range<usize>) -> Vec<(i32, Vec<usize>)> {
    let new_year = |year: i32| {
        let date = chrono::NaiveDate::from_yo_opt(year, 1).map(|date| date.to_epoch_days());
        date.map_or(i64::MAX, |days| i64::from(days) * crate::ingest::clock::DAY)
    };
    let mut years: Vec<(i32, Vec<usize>)> = Vec::new();
    let (mut current, mut at) = (0..0, 0);
    for row in rows {
        if !current.contains(&times[row]) {
            let year = Instant(times[row]).utc().year();
            current = new_year(year)..new_year(year + 1);
            at = years.iter().position(|known| known.0 == year).unwrap_or(years.len());
            if at == years.len() {
                years.push((year, Vec::new()));
            }
        }
        years[at].1.push(row);
    }
    years
}

fn write_one(
    root: &Path,
    folder: &str,
    from: &Provenance<'_>,
    frame: Frame,
    step: i64,
    place: Option<Place>,
) -> Result<Arc<Part>, StoreError> {
    static DRAFTS: AtomicUsize = AtomicUsize::new(0);
    let heading = |column: &Column| Heading {
        name: column.name.clone(),
        unit: column.unit.clone(),
        flagged: !column.flagged.is_empty(),
        empty: column.values.iter().all(|value| value.is_nan()),
        traits: column.traits.clone(),
    };
    let times = &frame.times;
    let distinct = times.is_sorted_by(|a, b| a < b) || times.is_sorted_by(|a, b| a > b);
    let span = enclosing_span(times.iter().map(|&time| [time; 2]));
    let ends = [times.first(), times.last()].map(|time| time.copied().unwrap_or_default());
    let columns = frame.columns.iter().map(heading).collect();
    let (group, rows, within) = (frame.group.clone(), frame.rows(), root.join(folder));
    let written = encode(from, frame).map_err(io::Error::other).and_then(|bytes| {
        // Named after its content, a part can never overwrite other rows.
        let digest = blake3::hash(&bytes).to_string();
        let file = format!("{folder}/{}.parquet", &digest[..20]);
        // Readers of the folder skip a name that starts with an underscore.
        let draft = within.join(format!("_{}.draft", DRAFTS.fetch_add(1, Ordering::Relaxed)));
        fs::create_dir_all(&within)?;
        disk::write(&draft, &root.join(&file), &bytes)?;
        Ok((disk::stamp(&root.join(&file))?, file, digest))
    });
    let (stamp, file, digest) = written.map_err(StoreError::at(&within))?;
    let timing = Timing { ends, step, place };
    Ok(Arc::new(Part { file, digest, stamp, group, rows, span, distinct, timing, columns }))
}

fn encode(from: &Provenance<'_>, frame: Frame) -> Result<Vec<u8>, ParquetError> {
    let rows = frame.rows();
    let units =
        frame.columns.iter().map(|column| (column.name.clone(), column.unit.clone().into()));
    let about = serde_json::json!({
        "format": FORMAT,
        "version": env!("CARGO_PKG_VERSION"),
        "export": from.export,
        "export_format": from.format,
        "group": frame.group,
        "units": serde_json::Map::from_iter(units),
    });
    let mut properties = WriterProperties::builder()
        .set_key_value_metadata(Some(vec![KeyValue::new("wharfinger".into(), about.to_string())]))
        .set_dictionary_enabled(false)
        .set_write_batch_size(WRITE_BATCH)
        .set_statistics_enabled(EnabledStatistics::None)
        .set_column_statistics_enabled("local_time".into(), EnabledStatistics::Chunk)
        .set_column_encoding("local_time".into(), Encoding::DELTA_BINARY_PACKED)
        .set_column_dictionary_enabled("export".into(), true);
    let times = match frame.times.is_empty() {
        true => TimestampMicrosecondArray::new_null(rows),
        false => frame.times.into(),
    };
    let mut columns: Vec<(String, ArrayRef)> = vec![("local_time".into(), Arc::new(times))];
    let mut taken = std::collections::HashSet::from(
        ["local_time", "export", "source", "year"].map(String::from),
    );
    let mut unique = |mut name: String| {
        while !taken.insert(name.to_lowercase()) {
            name.push('_');
        }
        name
    };
    for Column { name, values, flagged, .. } in frame.columns {
        let mut flags: Vec<_> =
            values.iter().map(|x| if x.is_nan() { MISSING } else { 0 }).collect();
        flagged.iter().for_each(|&row| flags[row] = REJECTED);
        let (flag_name, name) = (unique(format!("{name}_flag")), unique(name));
        properties =
            properties.set_column_encoding(flag_name.clone().into(), Encoding::DELTA_BINARY_PACKED);
        columns.push((name, Arc::new(Float64Array::from(values))));
        columns.push((flag_name, Arc::new(UInt8Array::from(flags))));
    }
    let export = Arc::new(StringArray::from(vec![from.export]));
    columns.push((
        "export".into(),
        Arc::new(DictionaryArray::new(Int8Array::from(vec![0; rows]), export)),
    ));
    let field = |(name, array): &(String, ArrayRef)| {
        Field::new(name, array.data_type().clone(), array.null_count() > 0)
    };
    let schema = Arc::new(Schema::new(columns.iter().map(field).collect::<Vec<_>>()));
    let batch = RecordBatch::try_new(schema, columns.into_iter().map(|column| column.1).collect())?;
    let options = ArrowWriterOptions::new()
        .with_properties(properties.build())
        .with_skip_arrow_metadata(true);
    let bytes = Vec::with_capacity(rows * batch.num_columns() * 4 + 4096);
    let mut writer = ArrowWriter::try_new_with_options(bytes, batch.schema(), options)?;
    writer.write(&batch)?;
    writer.into_inner()
}

impl Part {
    /// The file's bytes, if they are those that were written.
    fn sound_bytes(&self, root: &Path) -> Result<Option<Vec<u8>>, StoreError> {
        let path = root.join(&self.file);
        match fs::read(&path) {
            Ok(bytes) => Ok((blake3::hash(&bytes).to_string() == self.digest).then_some(bytes)),
            Err(error) if error.kind() == io::ErrorKind::PermissionDenied => {
                Err(StoreError::at(&path)(error))
            }
            Err(_) => Ok(None),
        }
    }

    /// Checks the digest if the file's stamp has moved, or in any case if `verify` is set.
    pub(super) fn examine(
        self: &mut Arc<Self>,
        root: &Path,
        verify: bool,
    ) -> Result<(), StoreError> {
        let now = disk::stamp(&root.join(&self.file)).unwrap_or_default();
        if now != self.stamp || verify {
            let sound = self.sound_bytes(root)?.is_some();
            Arc::make_mut(self).stamp = if sound { now } else { DAMAGED.to_owned() };
        }
        Ok(())
    }

    /// The usual time between its rows, if its file had enough of them to tell.
    pub fn step(&self) -> Option<i64> {
        Some(self.timing.step).filter(|&step| step > 0)
    }

    pub(super) fn is_damaged(&self) -> bool {
        self.stamp == DAMAGED
    }

    /// Its group and its columns' names: parts that share them are one series.
    pub(super) fn series(&self) -> impl Iterator<Item = &str> {
        std::iter::once(self.group.as_str()).chain(self.columns.iter().map(|c| c.name.as_str()))
    }

    pub(super) fn read_whole(&self, root: &Path) -> Result<Frame, StoreError> {
        self.read(root, &Vec::from_iter(0..self.columns.len()), false)
    }

    /// The times and some columns, in the order asked. The digest is checked unless `trusted`.
    pub fn read(&self, root: &Path, columns: &[usize], trusted: bool) -> Result<Frame, StoreError> {
        let frame = match trusted {
            true => {
                File::open(root.join(&self.file)).ok().and_then(|file| self.decode(file, columns))
            }
            false => self
                .sound_bytes(root)?
                .and_then(|bytes| self.decode(bytes::Bytes::from(bytes), columns)),
        };
        frame.ok_or_else(|| StoreError::Damaged(root.join(&self.file).display().to_string()))
    }

    fn decode(&self, file: impl ChunkReader + 'static, columns: &[usize]) -> Option<Frame> {
        // The times are the first Parquet column; each channel then has its values and its flags.
        let mut leaves = vec![0];
        for &column in columns {
            leaves.push(1 + 2 * column);
            leaves.extend(self.columns[column].flagged.then_some(2 + 2 * column));
        }
        leaves.sort_unstable();
        leaves.dedup();
        let options = ArrowReaderOptions::new().with_skip_arrow_metadata(true);
        let reader = ParquetRecordBatchReaderBuilder::try_new_with_options(file, options).ok()?;
        let mask = ProjectionMask::leaves(reader.parquet_schema(), leaves.iter().copied());
        let reader = reader.with_projection(mask).with_batch_size(self.rows);
        let batch = reader.build().ok()?.next()?.ok()?;
        let leaf = |leaf: usize| leaves.binary_search(&leaf).ok().map(|at| batch.column(at));
        let column = |&at: &usize| {
            let flags = leaf(2 + 2 * at).and_then(|flags| flags.as_primitive_opt::<UInt8Type>());
            let flags = flags.into_iter().flat_map(|flags| flags.values().iter().enumerate());
            Some(Column {
                values: leaf(1 + 2 * at)?.as_primitive_opt::<Float64Type>()?.values().to_vec(),
                flagged: flags.filter(|(_, flag)| **flag == REJECTED).map(|(row, _)| row).collect(),
                traits: self.columns[at].traits.clone(),
                ..Column::new(&self.columns[at].name, &self.columns[at].unit)
            })
        };
        let times = leaf(0)?.as_primitive_opt::<TimestampMicrosecondType>()?.values();
        Some(Frame {
            group: self.group.clone(),
            times: if self.span.is_some() { times.to_vec() } else { Vec::new() },
            lines: Vec::new(),
            columns: columns.iter().map(column).collect::<Option<_>>()?,
        })
    }
}
