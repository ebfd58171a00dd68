//! Exports in, screened series out: formats, the store, merging, calibration and quality control.

mod averages;
mod blocks;
mod cache;
mod channel;
mod clock;
mod encoding;
mod error;
mod export;
mod fill;
mod fingerprint;
mod formats;
mod frame;
mod last_row;
mod lookup;
mod merge;
mod number;
mod options;
mod records;
mod rejected;
mod screen;
mod sheet;
mod source;
mod stamp;
mod store;
mod survey;
mod table;
#[cfg(test)]
mod tests;
mod zones;

pub(crate) use cache::Cache;
pub(crate) use channel::{Calibration, Channel, Conversion, Recipe, Signal, Submersion, Thermal};
pub(crate) use clock::{Clock, Zone, written_minute};
pub(crate) use encoding::{fold, read_text, tokens};
pub(crate) use error::ReadError;
pub(crate) use frame::Dating;
pub(crate) use lookup::LookupError;
pub(crate) use merge::MergeConflict;
pub(crate) use number::Decimal;
pub(crate) use options::Options;
pub(crate) use records::{Edge, End, Feed, Records};
pub(crate) use rejected::{Oddities, Oddity, RejectedRows};
pub(crate) use screen::Screening;
pub(crate) use sheet::{Sheet, SheetColumn, heading_names};
pub(crate) use source::{Files, Source};
pub(crate) use stamp::DateOrder;
pub(crate) use store::{
    DownloadId, DownloadState, DownloadSummary, MisdatedRun, Notice, Place, StoreError, StoreMatch,
    SupersededDownload, Trust, Unread, holdings, set_withdrawn, sync_folder,
};
pub(crate) use survey::{ColumnSummary, Survey};

/// An export that the result rests on.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct Input {
    pub path: String,
    pub digest: String,
    pub format: String,
    pub rows: u64,
    pub rejected: u64,
    /// Whether the file has left its folder, or been overwritten, and lives on in the store.
    pub archived: bool,
}
