//! What a maker's format adds to the general reader.

use super::time::Field;
use crate::ingest::clock::Zone;
use crate::ingest::fill::Fills;
use crate::ingest::frame::Description;
use crate::ingest::{DateOrder, Decimal};

/// A provider's quality flag: whether, given a row and the flag's column, the value is rejected.
#[derive(Clone, Copy)]
pub(in crate::ingest) struct Quality {
    pub value: usize,
    pub flag: usize,
    pub rejects: fn(&[&[u8]], usize) -> bool,
}

/// Quality letters written right after a number.
#[derive(Clone, Copy)]
pub(in crate::ingest) struct FlagLetters {
    pub missing: &'static [u8],
    pub rejected: &'static [u8],
}

/// What a maker's format adds to the grid.
#[derive(Clone)]
pub(in crate::ingest) struct Dialect {
    pub description: Description,
    /// Whether a maker's format was recognised. None of them marks thousands.
    pub is_makers: bool,
    /// Its own marks of a missing value, in every column and in single ones.
    pub fills: Fills,
    pub column_sentinels: Vec<(usize, f64)>,
    pub quality: Vec<Quality>,
    pub letters: Option<FlagLetters>,
    /// The codes that the provider documents, each with whether it rejects a value.
    pub legend: &'static [(&'static str, bool)],
    pub time: Vec<(usize, Field)>,
    /// Seconds since the first row, more to be trusted than the written time.
    pub elapsed: Option<usize>,
    /// The offsets that it means by abbreviations that have several meanings.
    pub zones: &'static [(&'static str, i64)],
    /// Whether a workbook counts its days from 1904.
    pub days_from_1904: bool,
    pub usual_order: Option<DateOrder>,
    pub decimal: Option<Decimal>,
    /// The only columns that hold readings, if not all do.
    pub values: Option<Vec<usize>>,
    /// The columns that name a row's station or data source.
    pub groups: Vec<usize>,
    /// The columns that tell a station's series apart, such as their datum.
    pub variants: Vec<usize>,
    /// A label that is left out of them, folded, as other exports do not give it.
    pub usual_label: &'static str,
    /// Whether rows may stop short of the last columns.
    pub ragged: bool,
    /// The start of the line that closes the file.
    pub footer: Option<&'static str>,
}

impl Dialect {
    pub fn new(format: &str, zone: Zone) -> Self {
        Self {
            description: Description::new(format, zone),
            is_makers: true,
            fills: Fills::default(),
            legend: &[],
            zones: &[],
            days_from_1904: false,
            variants: Vec::new(),
            usual_label: "",
            column_sentinels: Vec::new(),
            quality: Vec::new(),
            letters: None,
            time: Vec::new(),
            elapsed: None,
            usual_order: None,
            decimal: None,
            values: None,
            groups: Vec::new(),
            ragged: false,
            footer: None,
        }
    }

    pub fn usual_clock(mut self, clock: &str) -> Self {
        self.description.usual_clock = Some(clock.to_owned());
        self
    }
}
