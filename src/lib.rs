//! Reliability of monitored quays, breakwaters and gravity dams, from their sensor exports.

#[doc(hidden)]
pub mod cli;
mod ingest;
mod judgement;
mod numeric;
mod pipeline;
mod probability;
mod quay;
mod report;
mod series;
mod text;
mod units;
