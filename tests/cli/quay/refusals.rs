//! Bad input gets its place, its cause and its remedy, and leaves no result behind.

use super::{edit, simulated};

#[test]
fn each_fault_of_the_pipeline_file_is_named() {
    let folder = simulated("--days 120 --baseline-days 0");
    let sound = folder.read("quay.toml");
    let faults: [(&str, &str, &[&str]); 9] = [
        ("T08 = 8", "T09 = 8", &["line", "T09", "T08"]),
        ("T08 = 8", "T08 = 39", &["sensors.rod_forces.T08", "no rod 39", "1 to 38"]),
        ("T08 = 8", "T08 = 1", &["rod 1 already has"]),
        ("count = 38", "count = 39", &["rods.count", "rod 39", "off the deck"]),
        ("\"150.0 m\"", "\"190 m\"", &["load.at", "off the deck"]),
        ("\"10 mm\"", "\"10 kN\"", &["displacement_limit", "a length is needed"]),
        ("min_coefficient = 85", "min_coefficient = 130", &["too few ebbs", "min_coefficient"]),
        ("unit_height", "unit_hieght", &["unit_height"]),
        (
            "[deck]",
            "[channel.Valeur]\ncalibration = { gain = -1, unit = \"m\" }\n[deck]",
            &["do not rise as the tide falls", "clock", "sea level"],
        ),
    ];
    for (old, new, words) in faults {
        edit(&folder, old, new);
        folder.run(&["run", "quay.toml"]).refused(&[&["quay.toml", "help:"], words].concat());
        assert!(!folder.path("out/simulated-quay/result.json").exists());
        folder.write("quay.toml", &sound);
    }
}

#[test]
fn series_that_do_not_overlap_are_refused_by_check_too() {
    let folder = simulated("--days 30 --baseline-days 0");
    folder.run(&["check", "quay.toml"]).succeeded();
    folder.run(&["simulate", "later", "--start", "2024-01-01", "--days", "30"]).succeeded();
    edit(&folder, "exports/tide_", "later/exports/tide_");
    for command in ["check", "run"] {
        folder.run(&[command, "quay.toml"]).refused(&["do not overlap", "2024-01-01", "clock"]);
    }
}

#[test]
fn simulate_writes_over_nothing() {
    simulated("--days 5").run(&["simulate", "."]).refused(&["quay.toml", "already exists"]);
}

#[test]
fn an_unreadable_export_is_named_when_too_little_is_left_without_it() {
    let folder = simulated("--days 100 --baseline-days 0");
    folder.write("exports/rods_2023Q1.dat", "");
    let result = folder.assess("quay.toml");
    assert_eq!(result["verdict"], "undetermined");
    let findings = result["findings"].to_string();
    assert!(findings.contains("few_tides") && findings.contains("rods_2023Q1.dat"), "{findings}");
}
