//! Exports in, screened series out.

use crate::units::Dimension;

/// How a quantity moves, which decides its screening.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    /// Tide, force, level, displacement: screened for spikes and stuck gauges.
    Smooth,
    /// Wind, waves, coefficients, temperature: a peak is never removed.
    Rough,
}

#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub name: String,
    pub dimension: Dimension,
    /// As the exports or the calibration write it; empty if there is none.
    pub unit: String,
    /// Whether its readings have times.
    pub dated: bool,
    pub never: std::convert::Infallible,
}

/// An export that the result rests on.
#[derive(Clone, Debug, serde::Serialize)]
pub(crate) struct Input {
    pub path: String,
    pub digest: String,
    pub format: String,
    pub rows: u64,
    pub rejected: u64,
}

#[derive(Debug, thiserror::Error)]
pub(crate) enum StoreError {
    #[error("{0} is damaged")]
    Damaged(String),
}

pub(crate) struct Cache;

impl Cache {
    pub fn sweep(&self) {}
}

pub(crate) fn read_text(path: &std::path::Path) -> std::io::Result<(String, bool)> {
    Ok((std::fs::read_to_string(path)?, false))
}
