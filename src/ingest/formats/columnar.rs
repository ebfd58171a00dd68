//! Parquet files, transcribed for the table reader.

use std::fmt::Write;

use arrow::array::{Array, ArrayRef};
use arrow::datatypes::DataType;
use arrow::util::display::{ArrayFormatter, FormatOptions};
use parquet::arrow::arrow_reader::ParquetRecordBatchReaderBuilder;

use super::{Content, Transcript, guarded, quoted};
use crate::ingest::{Options, ReadError};

pub(super) fn read(bytes: &[u8], _: &Options) -> Result<Content, ReadError> {
    guarded(|| {
        let reader = ParquetRecordBatchReaderBuilder::try_new(bytes::Bytes::copy_from_slice(bytes))
            .map_err(unsound)?;
        let (fields, metadata) = (reader.schema().fields().clone(), reader.metadata());
        ReadError::check_columns(fields.len())?;
        let inflated =
            metadata.row_groups().iter().map(|group| group.total_byte_size().unsigned_abs());
        let cells =
            metadata.file_metadata().num_rows().unsigned_abs().saturating_mul(fields.len() as u64);
        // Transcribed, a cell takes at least a character and a separator.
        let size = inflated.fold(0, u64::saturating_add).max(cells.saturating_mul(2));
        ReadError::check_decompressed(size)?;
        let names: Vec<_> = fields.iter().map(|field| quoted(field.name())).collect();
        let mut text = names.join(",") + "\n";
        for batch in reader.build().map_err(unsound)? {
            let batch = batch.map_err(unsound)?;
            let columns = batch.columns().iter().map(in_utc).collect::<Result<Vec<_>, _>>()?;
            let options = FormatOptions::new();
            let formatters =
                columns.iter().map(|(column, _)| ArrayFormatter::try_new(column, &options));
            let formatters = formatters.collect::<Result<Vec<_>, _>>().map_err(unsound)?;
            for row in 0..batch.num_rows() {
                for (at, formatter) in formatters.iter().enumerate() {
                    let cell = formatter.value(row).try_to_string().map_err(unsound)?;
                    let cell =
                        if columns[at].0.data_type().is_primitive() { cell } else { quoted(&cell) };
                    let _ =
                        write!(text, "{}{cell}{}", if at > 0 { "," } else { "" }, columns[at].1);
                }
                text.push('\n');
                ReadError::check_decompressed(text.len() as u64)?;
            }
        }
        Ok(Content::Table(Transcript::of("Parquet"), text.into_bytes()))
    })
}

/// A column, and the suffix of its cells: times with a zone are held in UTC, and written so.
fn in_utc(column: &ArrayRef) -> Result<(ArrayRef, &'static str), ReadError> {
    let DataType::Timestamp(unit, Some(_)) = column.data_type() else {
        return Ok((column.clone(), ""));
    };
    let bare = column.to_data().into_builder().data_type(DataType::Timestamp(*unit, None));
    Ok((arrow::array::make_array(bare.build().map_err(unsound)?), "Z"))
}

fn unsound(cause: impl std::fmt::Display) -> ReadError {
    let remedy = "write it again, with Snappy, Zstandard, gzip, LZ4, Brotli or no compression";
    ReadError::new(format!("it is not a Parquet file that can be read ({cause})"), remedy)
}
