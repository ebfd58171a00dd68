//! A sensor's fault is named as one, and leaves the figures as they were.

use serde_json::Value;

use super::{append, codes, finding, simulated, updated_beta};
use crate::support::assert_near;

#[test]
fn no_fault_of_a_sensor_reads_as_damage_or_moves_the_figures() {
    let sound = simulated("");
    let healthy = sound.assess("quay.toml");
    let eve = sound.assess_as_of("quay.toml", "2023-07-01");
    for (event, code) in [
        ("stuck,2023-07-01,rod=8", "sensor_stuck"),
        ("dead,2023-07-01,rod=8", "sensor_missing"),
        ("offset,2023-07-01,rod=8,size=-60", "sensor_jump"),
        ("offset,2023-07-01,rod=8,size=60,days=90", "sensor_drift"),
        ("gain,2023-07-01,rod=8,size=1.3", "sensor_jump"),
        ("clock,2023-07-01,size=1", "clock_shift"),
    ] {
        let result = simulated(&format!("--event {event}")).assess("quay.toml");
        assert_eq!(codes(&result), [code], "{event}");
        finding(&result, code, "2023-07-01", 15);
        for (group, figure) in [("stiffness", "mean_mn_m"), ("thrust", "per_anchorage_kn")] {
            assert_near(&result[group][figure], healthy[group][figure].as_f64().unwrap(), 0.015);
        }
        let beta = |result: &Value| result["reliability"]["updated"]["beta"].clone();
        assert_near(&beta(&result), beta(&healthy).as_f64().unwrap(), 0.03);
        // What a faulty gauge has seen since earns no credit. A clock is put right in full.
        let expected = if code == "clock_shift" { &healthy } else { &eve };
        let [found, expected] =
            [&result, expected].map(|own| own["reliability"]["cautious"]["beta"].as_f64().unwrap());
        assert!((found - expected).abs() < 0.1, "{event}: {found}, for {expected}");
        assert_eq!(result["verdict"], if found < 4.2 { "watch" } else { "pass" }, "{event}");
    }
}

#[test]
fn a_gain_that_rises_among_three_gauges_does_not_accuse_the_other_two() {
    let result = simulated("--gauges 3 --event gain,2023-07-01,rod=1,size=1.4").assess("quay.toml");
    // With the next gauge 90 m away, broken rods beside this one would read the same.
    let findings = result["findings"].to_string();
    assert_eq!(codes(&result), ["stretch_softened"]);
    assert!(
        findings.contains("gauge T01") && !findings.contains("T20") && !findings.contains("T38")
    );
}

#[test]
fn few_ebbs_or_a_feed_that_stopped_leave_the_verdict_undetermined() {
    let result = simulated("--days 60 --baseline-days 0").assess("quay.toml");
    assert_eq!((codes(&result), &result["verdict"]), (vec!["few_tides"], &"undetermined".into()));
    let stopped =
        simulated("").run(&["run", "quay.toml", "--json", "--as-of", "2023-11-15"]).json();
    assert_eq!(stopped["verdict"], "undetermined");
}

#[test]
fn a_clogged_piezometer_is_no_loss_of_stiffness() {
    let folder = simulated("--piezometers 1 --logger-format csv");
    let clog = |line: &str| {
        let mut cells: Vec<String> = line.split(',').map(str::to_owned).collect();
        if let Some(level) = cells.get(7).and_then(|cell| cell.parse::<f64>().ok()) {
            cells[7] = format!("{:.3}", 3.64 + 0.4 * (level - 3.64));
        }
        cells.join(",") + "\n"
    };
    let file = "exports/rods_2023Q3.csv";
    folder.write(file, folder.read(file).lines().map(clog).collect::<String>());
    let result = folder.assess("quay.toml");
    assert_eq!(codes(&result), ["piezometers_unused"]);
    finding(&result, "piezometers_unused", "2023-07-01", 15);
}

#[test]
fn gauges_that_are_noisy_on_a_small_tide_are_not_taken_for_broken_rods() {
    let result = simulated("--step 30min --tide-scale 0.3 --noise 2.5kN").assess("quay.toml");
    assert!(!codes(&result).contains(&"rod_softened"), "{}", result["findings"]);
    assert_near(&result["thrust"]["per_anchorage_kn"], 400.0, 0.03);
}

#[test]
fn displacement_sensors_that_are_set_aside_leave_the_beta_of_the_forces_alone() {
    let folder = simulated("--displacements 2");
    let stated = folder.read("quay.toml");
    let tables = stated.split("\n\n").filter(|table| !table.starts_with("[sensors.displacements]"));
    folder.write("alone.toml", Vec::from_iter(tables).join("\n\n"));
    let alone = folder.run(&["run", "alone.toml", "--json", "--out", "alone"]).json();
    assert_eq!(alone["stiffness"]["basis"], "baseline");
    append(&folder, "[[exclude]]\nchannels = [\"D1\", \"D2\"]\nreason = \"Loose\"");
    assert!((updated_beta(&folder.assess("quay.toml")) - updated_beta(&alone)).abs() < 0.1);
}
