//! `wharfinger init`: a commented pipeline file for a quay or a wall, filled in from its exports.

mod sensors;
mod sources;

use std::io::IsTerminal;
use std::path::{Path, PathBuf};

use super::inspect::{self, ReadingOptions};
use super::{Failure, Monitored, create, terminal};
use crate::config::BLANK;
use crate::ingest::Survey;
use crate::series::Instant;
use crate::units::DAY;

/// The baseline that is proposed, in seconds: a whole year, even a leap one.
const BASELINE: f64 = 366.0 * DAY;

#[derive(clap::Args)]
pub(super) struct Arguments {
    /// Logger and tide files, or folders of them
    #[arg(value_name = "EXPORT")]
    exports: Vec<PathBuf>,
    /// The file to create; an existing one is never replaced [default: standard output]
    #[arg(long, short, value_name = "FILE")]
    out: Option<PathBuf>,
    /// A deck on piles, or an anchored sheet-pile wall
    #[arg(long, value_enum, default_value = "quay")]
    kind: Monitored,
    #[command(flatten)]
    reading: ReadingOptions,
}

pub(super) fn run(arguments: &Arguments) -> Result<(), Failure> {
    let options = arguments.reading.options();
    let (mut exports, mut refusals) = (Vec::new(), Vec::new());
    let is_pipeline =
        |path: &PathBuf| path.extension().is_some_and(|extension| extension == "toml");
    for path in inspect::files(&arguments.exports).into_iter().filter(|path| !is_pipeline(path)) {
        match Survey::of(&path, &options) {
            Ok(survey) => exports.push((path, survey)),
            Err(error) if !path.exists() => return Err(inspect::refusal(&path, &error).into()),
            Err(error) => refusals.push(inspect::refusal(&path, &error)),
        }
    }
    if exports.is_empty() && !refusals.is_empty() {
        return Err(refusals.join("\n").into());
    }
    refusals.iter().for_each(|refusal| terminal::warning(refusal));

    let folder = arguments.out.as_deref().and_then(Path::parent).unwrap_or(Path::new(""));
    let sources = sources::gather(exports, folder);
    let (kind, page, structure) = match arguments.kind {
        Monitored::Quay => ("quay", "pipeline", include_str!("structure.toml")),
        Monitored::Wall => ("wall", "wall", include_str!("wall.toml")),
    };
    let text = [
        HEAD.replace("{kind}", kind).replace("{page}", page).as_str(),
        &sources::write(&sources, &options),
        &sensors::write(&sources, arguments.kind),
        &structure.replace('§', &baseline_end(&sources)),
    ]
    .concat();
    let text = text.replace('¤', BLANK);
    let next = format!("replace each {BLANK}, then run `wharfinger check` on it");
    match &arguments.out {
        Some(path) => {
            create(path, text.as_bytes())?;
            terminal::note(&format!("wrote {}; {next}", path.display()));
        }
        None => {
            terminal::print(&text)?;
            if std::io::stdout().is_terminal() {
                terminal::note(&format!("save this with --out {kind}.toml; {next}"));
            }
        }
    }
    Ok(())
}

/// A year after the forces start.
fn baseline_end(sources: &[sources::Source]) -> String {
    let gauged = sources.iter().filter(|source| sensors::holds_forces(source));
    let start = gauged.filter_map(sources::Source::start).min();
    // Uncalibrated readings cannot be recognised as forces. The last instrument to start is then
    // used.
    let latest = || sources.iter().filter_map(sources::Source::start).max();
    start.or_else(latest).map_or("\"¤\"".to_owned(), |start| {
        format!("{}  # a year into the record", Instant(start).plus(BASELINE).date())
    })
}

/// In these templates, ¤ stands for a value that is left to the engineer, and § for the end of the
/// baseline.
const HEAD: &str = r#"# A {kind} for `wharfinger run`. Replace each ¤, keeping the quotes and the unit.
# Paths are relative to this file. Every key is described in docs/{page}.md.
format = 1
kind = "{kind}"
name = "¤"
# Older readings give no pass: allow for the time between two downloads.
# For a record that is closed, write "none".
max_age = "7 d"
"#;

/// Text as a TOML string.
fn quoted(text: &str) -> String {
    let escape = |c: char| match c {
        '"' | '\\' => format!("\\{c}"),
        c if c.is_control() || c == '¤' || c.is_whitespace() && c != ' ' => {
            format!("\\u{:04x}", u32::from(c))
        }
        c => c.to_string(),
    };
    format!("\"{}\"", text.chars().map(escape).collect::<String>())
}

fn list<'a>(words: impl IntoIterator<Item = &'a String>) -> String {
    format!("[{}]", words.into_iter().map(|word| quoted(word)).collect::<Vec<_>>().join(", "))
}
