//! `wharfinger simulate`: the exports of a simulated quay with known truth.

#[derive(clap::Args)]
pub(super) struct Arguments {}

pub(super) fn run(_: &Arguments) -> Result<(), Box<dyn std::error::Error + Send + Sync>> {
    Err("quays cannot be simulated yet".into())
}
