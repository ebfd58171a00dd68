//! Formulas, actions, breakwaters and dams.

mod actions;
mod breakwater;
mod dam;
mod drains;
mod extremes;
mod fitted;
mod formula;
mod hidden_modes;
mod measurements;
mod model;
mod owner;
mod slips;
mod validity;

use serde_json::Value;

use crate::support::{Folder, Ran, project};

/// Runs a pipeline file of this kind, given all but its first three lines.
fn run(kind: &str, body: &str) -> Ran {
    run_in(&Folder::new(), kind, body)
}

fn run_in(folder: &Folder, kind: &str, body: &str) -> Ran {
    folder.write("case.toml", format!("format = 1\nkind = \"{kind}\"\nname = \"Case\"\n{body}"));
    folder.run(&["run", "case.toml", "--json"])
}

fn example(name: &str) -> Value {
    variant(name, &[]).json()
}

/// Runs a file of `pipelines/` with some of its text replaced.
pub fn variant(name: &str, changes: &[(&str, &str)]) -> Ran {
    let mut text = std::fs::read_to_string(project(&format!("pipelines/{name}.toml"))).unwrap();
    for (old, new) in changes {
        assert!(text.contains(old), "no {old:?} in {name}");
        text = text.replacen(old, new, 1);
    }
    let folder = Folder::new();
    folder.write("case.toml", text.replace("../data", &project("data").replace('\\', "/")));
    folder.run(&["run", "case.toml", "--json"])
}

/// The message of the first finding with this code.
fn finding<'a>(result: &'a Value, code: &str) -> Option<&'a str> {
    result["findings"].as_array()?.iter().find(|finding| finding["code"] == code)?["message"]
        .as_str()
}

/// Asserts that a JSON number is within an absolute `tolerance` of `expected`.
#[track_caller]
pub fn assert_within(found: &Value, expected: f64, tolerance: f64) {
    let near = found.as_f64().is_some_and(|x| (x - expected).abs() <= tolerance);
    assert!(near, "{found} is not within {tolerance} of {expected}");
}
