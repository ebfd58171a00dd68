//! `wharfinger inspect`: what exports hold.

mod shown;

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use clap::builder::{PossibleValuesParser, TypedValueParser};

use super::{Failure, Status, expand, instruments, terminal};
use crate::ingest::{DateOrder, Decimal, Options, ReadError, Survey};

/// The files of one logger are summed up once they are more than this.
const FEW_FILES: usize = 3;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Exports of any format, or folders of them
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Print one line of JSON a file
    #[arg(long)]
    json: bool,
    /// Sum up the files of each logger, however few, and in JSON too
    #[arg(long)]
    by_logger: bool,
    /// Show every file, however many come from one logger
    #[arg(long, conflicts_with = "by_logger")]
    each: bool,
    #[command(flatten)]
    reading: ReadingOptions,
}

/// The keys of a source that settle how a file is read.
#[derive(clap::Args)]
#[command(next_help_heading = "Where a file can be read in two ways")]
pub(super) struct ReadingOptions {
    /// The order of day, month and year
    #[arg(long, value_name = "ORDER", value_parser = choice(&DateOrder::NAMES))]
    date_order: Option<DateOrder>,
    /// The decimal mark
    #[arg(long, value_name = "MARK", value_parser = choice(&Decimal::NAMES))]
    decimal: Option<Decimal>,
    /// The sheet of a workbook
    #[arg(long, value_name = "NAME")]
    sheet: Option<String>,
}

fn choice<T: Copy + Send + Sync>(
    names: &'static [(&'static str, T)],
) -> impl TypedValueParser<Value = T> {
    let value = |written: String| {
        names.iter().find(|(name, _)| *name == written).map(|pair| pair.1).ok_or("unknown")
    };
    PossibleValuesParser::new(names.iter().map(|(name, _)| *name)).try_map(value)
}

impl ReadingOptions {
    pub fn options(&self) -> Options {
        Options {
            date_order: self.date_order,
            decimal: self.decimal,
            sheet: self.sheet.clone(),
            ..Options::default()
        }
    }
}

/// The files named, and those in the folders named.
pub(super) fn files(arguments: &[PathBuf]) -> Vec<PathBuf> {
    let within = |path: PathBuf| {
        let visible = |entry: &std::fs::DirEntry| {
            !entry.file_name().to_string_lossy().starts_with(['.', '~'])
        };
        let entries = path.read_dir().into_iter().flatten().flatten().filter(visible);
        let mut files: Vec<_> =
            entries.map(|entry| entry.path()).filter(|path| path.is_file()).collect();
        files.sort();
        if files.is_empty() { vec![path] } else { files }
    };
    expand(arguments).into_iter().flat_map(within).collect()
}

pub(super) fn refusal(path: &Path, error: &ReadError) -> String {
    let (cause, remedy) = error.parts();
    format!("cannot read {}: {cause}\n  help: {remedy}", path.display())
}

pub(super) fn run(arguments: &Arguments) -> Result<Status, Failure> {
    let mut status = Status::Done;
    let one_by_one = arguments.each || arguments.json && !arguments.by_logger;
    let show = |paths: &[&Path], survey: &Survey| match arguments.json {
        true => terminal::print_json(&shown::json(paths, survey, arguments.by_logger)),
        false => terminal::print(&shown::page(paths, survey)),
    };
    let mut loggers = BTreeMap::<_, Vec<_>>::new();
    for path in files(&arguments.files) {
        match Survey::of(&path, &arguments.reading.options()) {
            Ok(survey) => {
                if one_by_one {
                    show(&[&path], &survey)?;
                }
                if !warn(&path, &survey) {
                    status = Status::Error;
                }
                if !one_by_one {
                    loggers
                        .entry(survey.description.logger.clone())
                        .or_default()
                        .push((path, survey));
                }
            }
            Err(error) => {
                terminal::error(&refusal(&path, &error));
                status = Status::Error;
            }
        }
    }
    let mut loggers = Vec::from_iter(loggers.into_values().flat_map(instruments::gather));
    loggers.sort_by(|a, b| a[0].0.cmp(&b[0].0));
    for exports in loggers {
        let size = if arguments.by_logger || exports.len() > FEW_FILES { exports.len() } else { 1 };
        for exports in exports.chunks(size) {
            let (paths, surveys): (Vec<_>, _) =
                exports.iter().map(|(path, own)| (path.as_path(), own)).unzip();
            Survey::together(surveys).map_or(Ok(()), |survey| show(&paths, &survey))?;
        }
    }
    Ok(status)
}

/// Tells what an export holds that was not read. False if that is a large share of its rows.
fn warn(path: &Path, survey: &Survey) -> bool {
    let (path, rejected) = (path.display(), &survey.rejected);
    for oddity in &survey.oddities.0 {
        terminal::warning(&format!("{path}: {}", oddity.describe().en));
    }
    if let Some(name) = survey.unread_times() {
        terminal::warning(&format!(
            "{path}: \"{name}\" does not read as dates, so the rows are a list without times; \
             docs/formats.md lists the spellings that do"
        ));
    }
    let mut message = format!("{path}: {} row(s) rejected, {} read", rejected.count, survey.rows);
    for row in &rejected.first {
        message += &format!("\n  line {}, {}: {}", row.line, row.fault.describe().en, row.text);
    }
    if rejected.are_many(survey.rows) {
        let remedy = "correct those lines, or split the file where its layout changes; `decimal`, \
                      `date_order` and `columns` say how its rows are written";
        terminal::error(&format!("{message}\n  help: {remedy}"));
        return false;
    }
    if rejected.count > 0 {
        terminal::warning(&message);
    }
    true
}
