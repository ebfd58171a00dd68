//! The pipeline file, the order of stages, results and history.

pub(crate) mod actions;
mod assess;
mod assessment;
pub(crate) mod breakwater;
mod changes;
mod channels;
mod context;
pub(crate) mod dam;
mod data_findings;
mod document;
mod error;
pub(crate) mod formula;
mod history;
mod job;
mod kinds;
mod law;
mod metrics;
mod operator;
mod outcome;
mod output;
mod quay;
mod sources;
mod staleness;
mod target;
mod workspace;

pub(crate) use assessment::Assessment;
pub(crate) use context::{ChannelName, Context};
pub(crate) use document::BLANK;
pub(crate) use error::Error;
pub(crate) use history::{Entry, History};
pub(crate) use job::{Job, Request};
pub(crate) use kinds::Detail;
pub(crate) use outcome::Outcome;
pub(crate) use output::Staged;

pub(crate) use crate::ingest::{Channel, Signal};

/// The version of the pipeline file, of `result.json` and of the history.
const FORMAT: u64 = 1;
const VERSION: &str = env!("CARGO_PKG_VERSION");
