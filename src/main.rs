//! The `wharfinger` command.

fn main() -> std::process::ExitCode {
    wharfinger::cli::main()
}
