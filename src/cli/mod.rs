//! Arguments, terminal output and exit status.

mod simulate;

/// Runs the command line. It is here for the binary, and is no part of the library's API.
pub fn main() -> std::process::ExitCode {
    std::process::ExitCode::from(2)
}
