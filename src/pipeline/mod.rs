//! The pipeline file, the order of stages, results and history.

pub(crate) mod actions;
mod archive;
mod assess;
mod assessment;
pub(crate) mod breakwater;
mod changes;
mod channels;
mod claim;
mod context;
pub(crate) mod dam;
mod data_findings;
mod document;
mod error;
mod failure;
pub(crate) mod formula;
mod history;
mod job;
mod kinds;
mod law;
mod metrics;
mod oddity;
mod operator;
mod outcome;
mod output;
mod owner;
mod past;
mod quay;
mod renaming;
mod results;
mod sources;
mod staleness;
mod status;
mod target;
mod workspace;

pub(crate) use archive::Archive;
pub(crate) use assessment::{Assessment, margin, rank};
pub(crate) use context::{ChannelName, Context};
pub(crate) use document::BLANK;
pub(crate) use error::Error;
pub(crate) use failure::Failure;
pub(crate) use history::{Entry, History};
pub(crate) use job::{Job, Request};
pub(crate) use kinds::Detail;
pub(crate) use outcome::Outcome;
pub(crate) use renaming::Renamed;
pub(crate) use results::{Pages, Results, Row};
pub(crate) use staleness::AGE_UNCHECKED;
pub(crate) use status::Status;

pub(crate) use crate::ingest::{Channel, Signal};

/// The version of the pipeline file, of `result.json` and of the history.
const FORMAT: u64 = 1;
const VERSION: &str = env!("CARGO_PKG_VERSION");
