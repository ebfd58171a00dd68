//! Quays assessed from the command line, against the truth of their simulation.

mod cases;
mod clocks;
mod damage;
mod faults;
mod freshness;
mod nights;
mod operator;
mod owner;
mod refusals;
mod report;
mod rules;
mod service;
mod simulate;
mod slips;
mod truth;

use serde_json::Value;

use crate::support::Folder;

/// A folder holding `quay.toml` and its exports: hourly, on 8 rods, unless `options` say otherwise.
fn simulated(options: &str) -> Folder {
    let folder = Folder::new();
    let mut arguments: Vec<&str> =
        ["simulate", "."].into_iter().chain(options.split_whitespace()).collect();
    for default in
        [["--step", "1h"], ["--days", "270"], ["--baseline-days", "150"], ["--gauges", "6"]]
    {
        if !arguments.contains(&default[0]) {
            arguments.extend(default);
        }
    }
    folder.run(&arguments).succeeded();
    edit(&folder, "window = \"365 d\"", "window = \"120 d\"");
    folder
}

#[track_caller]
fn edit(folder: &Folder, old: &str, new: &str) {
    let text = folder.read("quay.toml");
    assert!(text.contains(old), "no {old:?} in:\n{text}");
    folder.write("quay.toml", text.replacen(old, new, 1));
}

fn append(folder: &Folder, keys: &str) {
    folder.write("quay.toml", format!("{}\n{keys}\n", folder.read("quay.toml")));
}

/// Gives each channel whose name starts so the same calibration.
fn calibrate(folder: &Folder, start: &str, calibration: &str) {
    let text = folder.read("quay.toml");
    let words = text.split(|c: char| !c.is_alphanumeric());
    let numbered = |word: &&str| word.strip_prefix(start).is_some_and(|n| n.parse::<u8>().is_ok());
    for name in words.filter(numbered) {
        append(folder, &format!("[channel.{name}]\ncalibration = {{ {calibration} }}"));
    }
}

/// The codes of the findings that are more than notes, in alphabetical order.
fn codes(result: &Value) -> Vec<&str> {
    let serious = result["findings"]
        .as_array()
        .unwrap()
        .iter()
        .filter(|finding| finding["severity"] != "info");
    let mut codes: Vec<_> = serious.map(|finding| finding["code"].as_str().unwrap()).collect();
    codes.sort_unstable();
    codes
}

/// The finding of that code, which must date from within `days` of `date`.
#[track_caller]
fn finding<'a>(result: &'a Value, code: &str, date: &str, days: i64) -> &'a Value {
    let found =
        result["findings"].as_array().unwrap().iter().find(|finding| finding["code"] == code);
    let found = found.unwrap_or_else(|| panic!("no {code} in {:#}", result["findings"]));
    let error = seconds(found["since"].as_str().unwrap()) - seconds(&format!("{date}T00:00:00Z"));
    assert!(error.abs() <= days * 86_400, "{found}");
    found
}

fn seconds(instant: &str) -> i64 {
    chrono::DateTime::parse_from_rfc3339(instant).unwrap().timestamp()
}

fn updated_beta(result: &Value) -> f64 {
    result["reliability"]["updated"]["beta"].as_f64().unwrap()
}

fn as_of(folder: &Folder, date: &str) -> Value {
    folder.assess_as_of("quay.toml", date)
}

/// The exit status under `--fail-on watch`, and the result.
fn watched(folder: &Folder, options: &[&str]) -> (i32, Value) {
    let ran =
        folder.run(&[&["run", "quay.toml", "--json", "--fail-on", "watch"], options].concat());
    (ran.status.unwrap(), serde_json::from_str(&ran.stdout).expect(&ran.stderr))
}

fn updated_pf(result: &Value) -> f64 {
    result["reliability"]["updated"]["pf"].as_f64().unwrap()
}

/// (High water, stiffness) from a table of tides.
fn stiffnesses(table: &str) -> Vec<(i64, f64)> {
    let row = |line: &str| {
        let cells: Vec<&str> = line.split(',').collect();
        (seconds(cells[0]), cells[3].parse().unwrap())
    };
    table.lines().skip(1).map(row).collect()
}

/// The true mean and standard deviation on the ebbs that were identified, and the correlation.
fn against_truth(identified: &str, truth: &str) -> (f64, f64, f64) {
    let truth = stiffnesses(truth);
    let nearest = |at: i64| truth.iter().min_by_key(|tide| (tide.0 - at).abs()).unwrap().1;
    let pairs: Vec<[f64; 2]> =
        stiffnesses(identified).iter().map(|tide| [tide.1, nearest(tide.0)]).collect();
    let mean =
        |of: &dyn Fn(&[f64; 2]) -> f64| pairs.iter().map(of).sum::<f64>() / pairs.len() as f64;
    let covariance = |a: usize, b: usize| {
        mean(&|pair| pair[a] * pair[b]) - mean(&|pair| pair[a]) * mean(&|pair| pair[b])
    };
    (
        mean(&|pair| pair[1]),
        covariance(1, 1).sqrt(),
        covariance(0, 1) / (covariance(0, 0) * covariance(1, 1)).sqrt(),
    )
}
