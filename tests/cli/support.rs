//! Running the binary in a scratch folder, and reading what it wrote.

use std::path::{Path, PathBuf};
use std::process::Command;

use serde_json::Value;

/// A file of the project.
pub fn project(path: &str) -> String {
    format!("{}/{path}", env!("CARGO_MANIFEST_DIR"))
}

/// A file of the `shared` folder beside the project. Tests that need one are marked `#[ignore]`
/// and have `shared` in their name.
pub fn shared(path: &str) -> String {
    project(&format!("../shared/{path}"))
}

/// An empty working folder, removed when dropped.
pub struct Folder(tempfile::TempDir);

impl Folder {
    pub fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    pub fn path(&self, name: impl AsRef<Path>) -> PathBuf {
        self.0.path().join(name)
    }

    pub fn write(&self, name: &str, content: impl AsRef<[u8]>) {
        let path = self.path(name);
        std::fs::create_dir_all(path.parent().unwrap()).unwrap();
        std::fs::write(path, content).unwrap();
    }

    pub fn read(&self, name: &str) -> String {
        std::fs::read_to_string(self.path(name)).unwrap_or_else(|error| panic!("{name}: {error}"))
    }

    pub fn command(&self, arguments: &[&str]) -> Command {
        let binary = std::env::var_os("CARGO_BIN_EXE_wharfinger");
        let mut command = Command::new(binary.unwrap_or(env!("CARGO_BIN_EXE_wharfinger").into()));
        command.current_dir(self.0.path()).args(arguments);
        command
    }

    pub fn run(&self, arguments: &[&str]) -> Ran {
        let output = self.command(arguments).output().unwrap();
        Ran {
            status: output.status.code(),
            stdout: String::from_utf8(output.stdout).unwrap(),
            stderr: String::from_utf8(output.stderr).unwrap(),
        }
    }

    /// The result of `run PIPELINE --json`.
    pub fn assess(&self, pipeline: &str) -> Value {
        self.run(&["run", pipeline, "--json"]).json()
    }

    pub fn assess_as_of(&self, pipeline: &str, date: &str) -> Value {
        self.run(&["run", pipeline, "--json", "--as-of", date]).json()
    }
}

#[derive(Debug)]
pub struct Ran {
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Ran {
    #[track_caller]
    pub fn succeeded(self) -> Self {
        assert_eq!(self.status, Some(0), "{}", self.stderr);
        self
    }

    #[track_caller]
    pub fn json(self) -> Value {
        serde_json::from_str(&self.succeeded().stdout).unwrap()
    }

    /// Asserts exit status 1 and a message that holds each of `words`.
    #[track_caller]
    pub fn refused(self, words: &[&str]) {
        assert_eq!(self.status, Some(1), "{self:?}");
        for word in words {
            assert!(self.stderr.contains(word), "no {word:?} in:\n{}", self.stderr);
        }
    }
}

/// Asserts that a JSON number is within a relative `tolerance` of `expected`.
#[track_caller]
pub fn assert_near(found: &Value, expected: f64, tolerance: f64) {
    let near = found.as_f64().is_some_and(|x| (x / expected - 1.0).abs() <= tolerance);
    assert!(near, "{found} is not within {tolerance} of {expected:e}");
}

/// A study's seeds: those of the test, or `SEEDS=FIRST:END`.
pub fn seeds(usual: std::ops::Range<u64>) -> std::ops::Range<u64> {
    let asked = std::env::var("SEEDS").ok().map(|asked| {
        let (first, end) = asked.split_once(':').unwrap();
        first.parse().unwrap()..end.parse().unwrap()
    });
    asked.unwrap_or(usual)
}
