//! Excel workbooks: one sheet, transcribed row for row for the table reader.

use std::io::{self, Cursor, Read};

use calamine::{DataRef, Reader, Xlsx};

use super::{Content, Transcript, guarded, quoted};
use crate::ingest::encoding::fold;
use crate::ingest::{Options, ReadError};

/// Excel's own limit on the rows of a sheet.
const MAX_ROWS: u64 = 1 << 20;
/// A sheet with this many times fewer numbers than the fullest holds notes, and needs no choosing.
const NOTES_RATIO: usize = 10;

pub(super) fn read(bytes: &[u8], options: &Options) -> Result<Content, ReadError> {
    guarded(|| {
        check_size(bytes)?;
        let mut book = Xlsx::new(Cursor::new(bytes)).map_err(not_a_workbook)?;
        let names = book.sheet_names();
        let wanted =
            |name: &&String| options.sheet.as_ref().is_none_or(|sheet| fold(sheet) == fold(name));
        let (mut sheets, mut size) = (Vec::new(), 0);
        for name in names.iter().filter(wanted) {
            let (text, numbers) = transcribe(&mut book, name)?;
            size += text.len() as u64;
            ReadError::check_decompressed(size)?;
            sheets.push((text, numbers));
        }
        let most = sheets.iter().map(|(_, numbers)| *numbers).max().unwrap_or(0);
        sheets.retain(|(_, numbers)| *numbers == most || NOTES_RATIO * numbers > most);
        match <[_; 1]>::try_from(sheets) {
            Ok([(text, _)]) => {
                let days_from_1904 = book.has_1904_epoch();
                Ok(Content::Table(
                    Transcript { days_from_1904, ..Transcript::of("xlsx") },
                    text.into_bytes(),
                ))
            }
            Err(_) => Err(ReadError::new(
                format!("one of its sheets must be chosen: {}", names.join(", ")),
                "set `sheet` in its [[source]] (--sheet for inspect)",
            )),
        }
    })
}

fn not_a_workbook(cause: impl std::fmt::Display) -> ReadError {
    let remedy = "save it again as .xlsx; if it is an archive, extract its files";
    ReadError::new(format!("it is not a sound Excel workbook ({cause})"), remedy)
}

/// The sizes that an archive declares may be false, so each member is also inflated once.
fn check_size(bytes: &[u8]) -> Result<(), ReadError> {
    let mut archive = zip::ZipArchive::new(Cursor::new(bytes)).map_err(not_a_workbook)?;
    let mut total = 0_u64;
    for index in 0..archive.len() {
        let member = archive.by_index(index).map_err(not_a_workbook)?;
        let declared = member.size();
        total = total.saturating_add(declared);
        ReadError::check_decompressed(total)?;
        if io::copy(&mut member.take(declared + 1), &mut io::sink()).map_err(not_a_workbook)?
            > declared
        {
            return Err(not_a_workbook("a member is larger than it says"));
        }
    }
    Ok(())
}

/// The sheet as comma-separated lines of one width, and how many of its cells hold digits.
fn transcribe(book: &mut Xlsx<Cursor<&[u8]>>, sheet: &str) -> Result<(String, usize), ReadError> {
    let mut reader = match book.worksheet_cells_reader(sheet) {
        Err(calamine::XlsxError::NotAWorksheet(_)) => return Ok(Default::default()),
        other => other.map_err(not_a_workbook)?,
    };
    // Each line with the column that it has reached.
    let (mut lines, mut numbers, mut size) = (Vec::<(String, usize)>::new(), 0, 0);
    while let Some(cell) = reader.next_cell().map_err(not_a_workbook)? {
        let Some(written) = write(cell.get_value()) else { continue };
        let (row, column) = (cell.get_position().0 as usize, cell.get_position().1 as usize);
        ReadError::check_columns(column + 1)?;
        ReadError::check_limit(row as u64, MAX_ROWS, "rows in a sheet")?;
        lines.resize(lines.len().max(row + 1), Default::default());
        let (line, reached) = &mut lines[row];
        let skipped = column.checked_sub(*reached).filter(|&n| n > 0 || line.is_empty());
        let skipped = skipped.ok_or_else(|| not_a_workbook("its cells are out of order"))?;
        line.extend(std::iter::repeat_n(',', skipped));
        *line += &written;
        *reached = column;
        numbers += usize::from(
            written.trim_start_matches(['"', '-']).starts_with(|c: char| c.is_ascii_digit()),
        );
        size += written.len() + skipped;
        ReadError::check_decompressed(size as u64)?;
    }
    let last = lines.iter().map(|(_, reached)| *reached).max().unwrap_or(0);
    ReadError::check_decompressed(last as u64 * lines.len() as u64)?;
    let padded = lines.into_iter().map(|(line, reached)| line + &",".repeat(last - reached) + "\n");
    Ok((padded.collect(), numbers))
}

fn write(value: &DataRef<'_>) -> Option<String> {
    Some(match value {
        DataRef::Empty => return None,
        DataRef::Int(number) => number.to_string(),
        DataRef::Float(number) => number.to_string(),
        DataRef::Bool(flag) => flag.to_string(),
        DataRef::Error(_) => "NAN".to_owned(),
        DataRef::SharedString(text) => quoted(text),
        DataRef::String(text) | DataRef::DateTimeIso(text) | DataRef::DurationIso(text) => {
            quoted(text)
        }
        DataRef::DateTime(time) if (0.0..=1.0).contains(&time.as_f64()) => {
            let seconds = (time.as_f64() * 86_400.0).round() as u32;
            format!("{:02}:{:02}:{:02}", seconds / 3600, seconds / 60 % 60, seconds % 60)
        }
        DataRef::DateTime(time) if time.as_f64().fract() == 0.0 => {
            time.as_datetime()?.date().to_string()
        }
        DataRef::DateTime(time) => time.as_datetime()?.to_string(),
    })
}
