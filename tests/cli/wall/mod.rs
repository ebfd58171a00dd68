//! Sheet-pile walls.

mod keys;
mod reliability;
mod service;
mod surveys;

use serde_json::Value;

use crate::support::{Folder, Ran, project};

const MEASURED: &str = "measured = [{ anchor = 1, force = \"210 kN/m\", sd = \"10 kN/m\" }]";
const SURVIVED: &str = "survived_at_age = \"50 y\"";

/// The example without its scenario and its forecast, with some text replaced and `more` added.
fn text(changes: &[(&str, &str)], more: &str) -> String {
    let text = std::fs::read_to_string(project("pipelines/sheet-pile-wall.toml")).unwrap();
    let replace = |text: String, (old, new): &(&str, &str)| {
        assert!(text.contains(old), "no {old:?}");
        text.replacen(old, new, 1)
    };
    changes.iter().fold(text[..text.find("[[scenario]]").unwrap()].to_owned(), replace) + more
}

fn run(text: &str) -> Ran {
    let folder = Folder::new();
    folder.write("wall.toml", text);
    folder.run(&["run", "wall.toml", "--json"])
}

/// A wall that is solved, and not assessed.
fn unassessed(text: &str) -> &str {
    &text[..text.find("[assessment]").unwrap()]
}

fn beta(result: &Value) -> f64 {
    result["headline"]["beta"].as_f64().unwrap()
}

/// Those of the findings that are not mere notes.
fn codes(result: &Value) -> Vec<&str> {
    let serious =
        result["findings"].as_array().unwrap().iter().filter(|own| own["severity"] != "info");
    serious.map(|own| own["code"].as_str().unwrap()).collect()
}
