//! Exports, the store and the history.

mod history;
mod init;
mod inspect;
mod latest;
mod layouts;
mod names;
mod shown;
mod stated;
mod store;
mod submerged;
mod unattended;

use serde_json::Value;

use crate::support::Folder;

const PIPELINE: &str = "q/quay.toml";
const FIRST: &str = "q/exports/rods_2023Q4.dat";
const LAST: &str = "q/exports/rods_2024Q1.dat";
const RESULTS: &str = "out/small";

/// A small simulated quay named "Small", over 80 days that span a new year.
fn quay() -> Folder {
    let folder = Folder::new();
    let simulate =
        "simulate q --start 2023-11-20 --days 80 --step 1h --rods 8 --gauges 4 --piezometers 1";
    folder.run(&Vec::from_iter(simulate.split(' '))).succeeded();
    rename(&folder, PIPELINE, "Small");
    folder
}

/// A quay whose limit is wide enough to pass, and not so wide as to be taken for a slip.
fn passing_quay() -> Folder {
    let folder = quay();
    edit(&folder, PIPELINE, "displacement_limit = \"10 mm\"", "displacement_limit = \"30 mm\"");
    folder
}

/// Writes the simulated pipeline file to `path`, under another name.
fn rename(folder: &Folder, path: &str, name: &str) {
    let text = folder.read(PIPELINE);
    let old = text.lines().find(|line| line.starts_with("name =")).unwrap();
    folder.write(path, text.replacen(old, &format!("name = {name:?}"), 1));
}

fn edit(folder: &Folder, path: &str, old: &str, new: &str) {
    let text = folder.read(path);
    assert!(text.contains(old), "no {old:?} in {path}");
    folder.write(path, text.replacen(old, new, 1));
}

/// A result without what it says of its inputs.
fn figures(result: &Value) -> Value {
    let mut figures = result.clone();
    for key in ["inputs", "findings", "pipeline_digest"] {
        figures.as_object_mut().unwrap().remove(key);
    }
    assert!(figures["reliability"]["updated"]["pf"].is_f64(), "{result}");
    figures
}

/// The figures of a run that has no store to start from.
fn cold(folder: &Folder) -> Value {
    let out = tempfile::tempdir().unwrap();
    figures(&folder.run(&["run", PIPELINE, "--json", "--out", out.path().to_str().unwrap()]).json())
}

/// The messages of the findings that have this code.
fn found(result: &Value, code: &str) -> Vec<String> {
    let findings =
        result["findings"].as_array().unwrap().iter().filter(|finding| finding["code"] == code);
    findings.map(|finding| finding["message"].as_str().unwrap().to_owned()).collect()
}

/// A logger file's header, and its rows with their line ends.
fn rows(folder: &Folder, path: &str) -> (String, Vec<String>) {
    let mut lines: Vec<_> = folder.read(path).split_inclusive('\n').map(str::to_owned).collect();
    let header = lines.drain(..4).collect();
    (header, lines)
}

/// The rows with their first force a tenth larger.
fn altered(rows: &[String]) -> Vec<String> {
    let alter = |row: &String| {
        let mut cells: Vec<_> = row.split(',').map(str::to_owned).collect();
        cells[2] = format!("{:.1}", 1.1 * cells[2].parse::<f64>().unwrap());
        cells.join(",")
    };
    rows.iter().map(alter).collect()
}

fn copy_tree(from: &std::path::Path, to: &std::path::Path) {
    std::fs::create_dir_all(to).unwrap();
    for entry in from.read_dir().unwrap().map(Result::unwrap) {
        match entry.path() {
            path if path.is_dir() => copy_tree(&path, &to.join(entry.file_name())),
            path => _ = std::fs::copy(path, to.join(entry.file_name())).unwrap(),
        }
    }
}
