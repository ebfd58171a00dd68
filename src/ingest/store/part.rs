//! One Parquet file of the store: `local_time`, then each channel's raw values and flags, then `export`.

use std::fs::{self, File};
use std::io::{self, Write};
use std::path::Path;
use std::sync::Arc;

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

use super::manifest::{Heading, Part};
use super::{FORMAT, StoreError, stamp};
use crate::ingest::frame::{Column, Frame};
use crate::series::Instant;

const MISSING: u8 = 1;
const REJECTED: u8 = 2;

/// Where the rows come from.
pub(super) struct Provenance<'a> {
    pub source: &'a str,
    pub export: &'a str,
    pub format: &'a str,
    /// Tells these rows from any others of the same export.
    pub key: &'a str,
}

/// Writes frames as one part a year.
pub(super) fn write(
    root: &Path,
    from: &Provenance<'_>,
    frames: Vec<Frame>,
) -> Result<Vec<Arc<Part>>, StoreError> {
    let year_of = |time: i64| Instant(time).utc().year();
    let new_year = |year: i32| {
        let date = chrono::NaiveDate::from_yo_opt(year, 1).map(|date| date.to_epoch_days());
        date.map_or(i64::MAX, |days| i64::from(days) * crate::ingest::clock::DAY)
    };
    let mut parts = Vec::new();
    for frame in frames.into_iter().filter(|frame| frame.rows() > 0) {
        let (mut years, mut current) = (Vec::new(), 0..0);
        for time in &frame.times {
            if !current.contains(time) {
                years.push(year_of(*time));
                current = new_year(year_of(*time))..new_year(year_of(*time) + 1);
            }
        }
        years.sort_unstable();
        years.dedup();
        if years.len() <= 1 {
            parts.push(write_one(
                root,
                from,
                parts.len(),
                years.first().copied().unwrap_or(0),
                frame,
            )?);
            continue;
        }
        for year in years {
            let within = new_year(year)..new_year(year + 1);
            parts.push(write_one(
                root,
                from,
                parts.len(),
                year,
                frame.filter(|t| within.contains(&t)),
            )?);
        }
    }
    Ok(parts)
}

fn write_one(
    root: &Path,
    from: &Provenance<'_>,
    index: usize,
    year: i32,
    frame: Frame,
) -> Result<Arc<Part>, StoreError> {
    let name = blake3::hash(format!("{} {} {index}", from.export, from.key).as_bytes()).to_hex();
    let file = format!("source={}/year={year}/{}.parquet", from.source, &name[..20]);
    let heading = |column: &Column| Heading {
        name: column.name.clone(),
        unit: column.unit.clone(),
        flagged: !column.flagged.is_empty(),
        empty: column.values.iter().all(|value| value.is_nan()),
    };
    let times = &frame.times;
    let distinct = times.is_sorted_by(|a, b| a < b) || times.is_sorted_by(|a, b| a > b);
    let span = times.iter().min().zip(times.iter().max()).map(|(&first, &last)| [first, last]);
    let columns = frame.columns.iter().map(heading).collect();
    let (group, rows, path) = (frame.group.clone(), frame.rows() as u64, root.join(&file));
    let written = encode(from, frame).map_err(io::Error::other).and_then(|bytes| {
        // Readers of the folder skip a name that starts with an underscore.
        let draft = path.with_file_name(format!("_{}.draft", &name[..20]));
        path.parent().map_or(Ok(()), fs::create_dir_all)?;
        File::create(&draft)?.write_all(&bytes)?;
        fs::rename(draft, &path)?;
        Ok((blake3::hash(&bytes).to_string(), stamp(&path)?))
    });
    let (digest, stamp) = written.map_err(StoreError::at(&path))?;
    Ok(Arc::new(Part { file, digest, stamp, group, rows, span, distinct, columns }))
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
        .set_write_batch_size(8192)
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

    pub(super) fn is_sound(&self, root: &Path) -> Result<bool, StoreError> {
        Ok(self.sound_bytes(root)?.is_some())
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
        let reader = reader.with_projection(mask).with_batch_size(self.rows as usize);
        let batch = reader.build().ok()?.next()?.ok()?;
        let leaf = |leaf: usize| leaves.binary_search(&leaf).ok().map(|at| batch.column(at));
        let column = |&at: &usize| {
            let flags = leaf(2 + 2 * at).and_then(|flags| flags.as_primitive_opt::<UInt8Type>());
            let flags = flags.into_iter().flat_map(|flags| flags.values().iter().enumerate());
            Some(Column {
                values: leaf(1 + 2 * at)?.as_primitive_opt::<Float64Type>()?.values().to_vec(),
                flagged: flags.filter(|(_, flag)| **flag == REJECTED).map(|(row, _)| row).collect(),
                ..Column::new(&self.columns[at].name, &self.columns[at].unit)
            })
        };
        let times = leaf(0)?.as_primitive_opt::<TimestampMicrosecondType>()?.values();
        Some(Frame {
            group: self.group.clone(),
            times: if self.span.is_some() { times.to_vec() } else { Vec::new() },
            columns: columns.iter().map(column).collect::<Option<_>>()?,
        })
    }
}
