//! `wharfinger check`: validate pipeline files and their sources.

use std::path::PathBuf;

use super::{Failure, Status, expand, run, terminal};

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Pipeline files, one a structure
    #[arg(required = true, value_name = "PIPELINE")]
    pipelines: Vec<PathBuf>,
}

pub(super) fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let mut status = Status::Done;
    for job in run::open(&expand(&arguments.pipelines)) {
        match job.and_then(|job| Ok((job.check()?, job))) {
            Ok(((inputs, findings), job)) => {
                findings.iter().for_each(|finding| terminal::warning(&finding.message));
                let rows: u64 = inputs.iter().map(|input| input.rows).sum();
                let read = match inputs.len() {
                    0 => String::new(),
                    count => format!(" ({count} export(s), {rows} rows)"),
                };
                let line = format!("{}: \"{}\" is valid{read}", job.path.display(), job.name);
                terminal::print(&(terminal::plain(&line) + "\n"))?;
            }
            Err(error) => {
                terminal::error(&error);
                status = Status::Error;
            }
        }
    }
    Ok(status)
}
