//! Arguments, terminal output and exit status.

mod check;
mod design;
mod history;
mod init;
mod inspect;
mod instruments;
mod rename;
mod run;
mod simulate;
mod store;
mod summary;
mod terminal;

use std::io::Write;
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use crate::assessment::FileError;

/// Reliability of monitored quays, breakwaters and gravity dams, from their sensor exports
#[derive(Parser)]
#[command(name = "wharfinger", version, after_help = STATUSES)]
enum Command {
    /// Assess structures, and write their results
    Run(run::Arguments),
    /// Validate pipeline files and their sources, and compute nothing
    Check(check::Arguments),
    /// Show the format, period, channels, units and gaps of exports
    Inspect(inspect::Arguments),
    /// Write a commented pipeline file for a quay or a wall, filled in from its exports
    Init(init::Arguments),
    /// Write the table of runs to make with your own model, for a formula's [[model]]
    Design(design::Arguments),
    /// Show the past assessments of a structure
    History(history::Arguments),
    /// Show what a structure's store holds, withdraw a download or restore it
    Store(store::Arguments),
    /// Rename a structure, with its history and its store
    Rename(rename::Arguments),
    /// Write the exports of a simulated quay or wall, with known truth
    Simulate(Box<simulate::Arguments>),
    /// Print the completion script of a shell
    Completions {
        /// The shell to complete in
        shell: clap_complete::Shell,
    },
    /// Print the manual page, or write one page a command into a folder
    #[command(alias = "man")]
    Manual {
        /// The folder to write the pages into, such as ~/.local/share/man/man1
        #[arg(long, value_name = "DIR")]
        out: Option<PathBuf>,
    },
}

/// The folder of all results, without `--out`.
const DEFAULT_OUT: &str = "out";
/// The stations or data sources of one export that are named, at most.
const MOST_GROUPS: usize = 20;

const STATUSES: &str = "Exit status: 0 assessed, 1 error, 2 usage, 3 verdict at or past --fail-on.";

/// How a command ended. Usage errors (2) are clap's.
#[derive(Clone, Copy)]
enum Status {
    Done = 0,
    Error = 1,
    Verdict = 3,
}

/// The kinds that `init` and `simulate` know.
#[derive(Clone, Copy, PartialEq, clap::ValueEnum)]
enum Monitored {
    Quay,
    Wall,
}

type Failure = Box<dyn std::error::Error + Send + Sync>;

/// Runs the command line. It is here for the binary, and is no part of the library's API.
pub fn main() -> ExitCode {
    let status = dispatch(Command::parse()).unwrap_or_else(|error| {
        terminal::error(&error);
        Status::Error
    });
    ExitCode::from(status as u8)
}

fn dispatch(command: Command) -> Result<Status, Failure> {
    let mut page = Vec::new();
    match command {
        Command::Run(arguments) => return run::run(&arguments),
        Command::Check(arguments) => return check::run(&arguments),
        Command::Inspect(arguments) => return inspect::run(&arguments),
        Command::Init(arguments) => init::run(&arguments)?,
        Command::Design(arguments) => design::run(&arguments)?,
        Command::History(arguments) => history::run(&arguments)?,
        Command::Store(arguments) => store::run(&arguments)?,
        Command::Rename(arguments) => rename::run(&arguments)?,
        Command::Simulate(arguments) => simulate::run(&arguments)?,
        Command::Completions { shell } => {
            clap_complete::generate(shell, &mut Command::command(), "wharfinger", &mut page);
        }
        Command::Manual { out: None } => {
            clap_mangen::Man::new(Command::command()).render(&mut page)?
        }
        Command::Manual { out: Some(folder) } => std::fs::create_dir_all(&folder)
            .and_then(|()| clap_mangen::generate_to(Command::command(), &folder))
            .map_err(|cause| FileError::Write { path: folder, cause })?,
    }
    terminal::print(&String::from_utf8_lossy(&page))?;
    Ok(Status::Done)
}

/// Writes a new file, and never replaces one.
fn create(path: &Path, content: &[u8]) -> Result<(), Failure> {
    let created = std::fs::File::create_new(path).and_then(|mut file| file.write_all(content));
    created.map_err(|cause| match cause.kind() {
        std::io::ErrorKind::AlreadyExists => {
            format!("{} exists already\n  help: give another name with --out", path.display())
                .into()
        }
        _ => FileError::Write { path: path.to_owned(), cause }.into(),
    })
}

/// Expands the wildcards that Windows shells pass on as they are.
fn expand(arguments: &[PathBuf]) -> Vec<PathBuf> {
    let matches = |path: &PathBuf| {
        let pattern = path.to_str().filter(|_| !path.exists())?;
        let found: Vec<_> = glob::glob(pattern).ok()?.flatten().collect();
        (!found.is_empty()).then_some(found)
    };
    arguments.iter().flat_map(|path| matches(path).unwrap_or_else(|| vec![path.clone()])).collect()
}
