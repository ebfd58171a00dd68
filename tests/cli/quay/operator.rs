//! Living with an alert: limits, acknowledgements and repairs.

use super::{append, codes, edit, finding, simulated, updated_pf, watched};
use crate::support::Folder;

const KNOWN: &str =
    "[[acknowledge]]\ncode = \"rod_softened\"\nrod = 8\ndate = 2023-07-15\nreason = \"Dug up <b>\"";

fn shown_everywhere(folder: &Folder, summary: &str, history: &str, page: &str) {
    assert!(folder.run(&["run", "quay.toml"]).succeeded().stdout.contains(summary));
    assert!(folder.run(&["history", "quay.toml"]).succeeded().stdout.contains(history));
    assert!(folder.read("out/simulated-quay/report.html").contains(page));
}

#[test]
fn an_acknowledged_alert_stays_in_pf_and_rings_again_when_it_gets_worse() {
    let folder = simulated(
        "--days 330 --event rods,2023-07-01,size=0.7,rod=8 --event rods,2023-11-01,size=0.4,rod=8",
    );
    edit(&folder, "\"10 mm", "\"11 mm");
    let october = ["--as-of", "2023-10-25"];
    let (status, before) = watched(&folder, &october);
    assert_eq!(status, 3);
    append(&folder, KNOWN);
    let (status, after) = watched(&folder, &october);
    assert_eq!(
        (status, updated_pf(&after), &after["verdict"]),
        (0, updated_pf(&before), &before["verdict"])
    );
    assert_eq!(
        finding(&after, "rod_softened", "2023-07-01", 3)["acknowledged"]["reason"],
        "Dug up <b>"
    );
    let (status, worse) = watched(&folder, &[]);
    assert!(status == 3 && worse["findings"].to_string().contains("got worse"));
    shown_everywhere(&folder, "Dug up <b>", "softened rod (acknowledged)", "Dug up &lt;b&gt;");
}

#[test]
fn an_acknowledgement_covers_no_other_place_no_later_damage_and_no_fail() {
    let folder = simulated("--days 330 --event rods,2023-07-01,size=0.6,rod=8");
    append(&folder, KNOWN);
    let stated = folder.read("quay.toml");
    for (old, new, status) in [
        ("", "", 0),
        ("rod = 8\n", "rod = 16\n", 3),
        ("2023-07-15", "2023-06-01", 3),
        ("= 4.2", "= 9", 3),
    ] {
        folder.write("quay.toml", stated.replacen(old, new, 1));
        assert_eq!(watched(&folder, &[]).0, status, "{new}");
    }
}

#[test]
fn a_repair_starts_a_new_baseline_for_its_rods_alone() {
    let folder = simulated(
        "--days 330 --event rods,2023-07-01,size=0,rod=8,until=2023-09-01 --event rods,2023-09-01,size=0.7,rod=8 \
         --event offset,2023-09-01,size=40,rod=8 --event rods,2023-08-01,size=0.6,rod=31",
    );
    append(&folder, "[[repair]]\nrod = 8\ndate = 2023-09-02\nreason = \"New bar\"");
    let result = folder.assess("quay.toml");
    assert_eq!(codes(&result), ["rod_softened"]);
    assert_eq!(finding(&result, "rod_softened", "2023-08-01", 3)["rod"], 31);
    shown_everywhere(&folder, "New bar", "repaired", "New bar");
}

#[test]
fn a_repair_that_the_gauges_belie_lifts_nothing_however_wide_it_is_declared() {
    for (damaged, declared, code) in [
        ("20-38", "[20, 38]", "stretch_softened"),
        ("28-38", "[1, 38]", "stretch_softened"),
        ("8", "[8, 8]", "rod_softened"),
        ("8", "[1, 38]", "rod_softened"),
    ] {
        let folder =
            simulated(&format!("--days 330 --event rods,2023-07-01,size=0.5,rod={damaged}"));
        append(
            &folder,
            &format!("[[repair]]\nrods = {declared}\ndate = 2023-09-01\nreason = \"Ordered\""),
        );
        let result = folder.assess("quay.toml");
        assert_eq!(codes(&result), ["repair_unconfirmed", code], "{damaged} in {declared}");
    }
}

#[test]
fn a_new_gauge_heals_no_rod() {
    let folder = simulated(
        "--days 330 --event rods,2023-07-01,size=0.6,rod=8 --event gain,2023-09-01,size=1.65,rod=8",
    );
    append(&folder, "[[repair]]\nchannel = \"T08\"\ndate = 2023-09-01\nreason = \"New gauge\"");
    let result = folder.assess("quay.toml");
    assert_eq!(codes(&result), ["rod_softened"]);
    finding(&result, "rod_softened", "2023-07-01", 3);
}

#[test]
fn a_limit_warns_then_alerts_on_any_channel_and_outlasts_its_sensor() {
    // The simulated temperature is 12 − 7·cos(2π·(day − 20)/365), so at most 19 °C, on 22 July.
    let folder = simulated(
        "--days 330 --event offset,2023-10-01,size=400,rod=8 --event dead,2023-10-05,rod=8",
    );
    append(&folder, "[[limit]]\nchannel = \"Temp\"\nwarning = \"15 degC\"\nalert = \"18 degC\"");
    let severity = |date: &str| {
        let result = watched(&folder, &["--as-of", date]).1;
        result["limits"][0]["reached"].as_str().map(str::to_owned)
    };
    assert_eq!(
        ["2023-04-15", "2023-06-01", "2023-07-22"].map(severity),
        [None, Some("warning".into()), Some("alert".into())]
    );
    edit(
        &folder,
        "\"Temp\"\nwarning = \"15 degC\"\nalert = \"18 degC\"",
        "\"T08\"\nalert = \"0.5 MN\"",
    );
    let (status, result) = watched(&folder, &[]);
    assert_eq!(
        (status, &finding(&result, "limit_exceeded", "2023-10-01", 1)["severity"]),
        (3, &"alert".into())
    );
    shown_everywhere(&folder, "alert at 0.5000 MN", "limit exceeded", "Limit on T08");
}

#[test]
fn each_fault_of_these_tables_is_named_at_its_line() {
    let folder = simulated("--days 30 --baseline-days 0");
    let (stated, note) = (folder.read("quay.toml"), "date = 2023-01-10\nreason = \"Why\"");
    for (table, words) in [
        ("[[limit]]\nchannel = \"T08\"".to_owned(), "no level"),
        ("[[limit]]\nchannel = \"T08\"\nalert = \"3 m\"".to_owned(), "a force"),
        ("[[limit]]\nchannel = \"T99\"\nalert = \"3 kN\"".to_owned(), "T99"),
        (
            "[[limit]]\nchannel = \"T08\"\nwarning = \"9 kN\"\nalert = \"3 kN\"".to_owned(),
            "before the warning",
        ),
        (
            format!("[[acknowledge]]\ncode = \"rod_softend\"\n{note}"),
            "did you mean \"rod_softened\"",
        ),
        (format!("[[repair]]\nrods = [9, 3]\n{note}"), "one stretch"),
        (format!("[[repair]]\nrod = 39\n{note}"), "1 to 38"),
        (format!("[[repair]]\n{note}"), "rods or on a channel"),
    ] {
        folder.write("quay.toml", format!("{stated}\n{table}\n"));
        folder.run(&["check", "quay.toml"]).refused(&["quay.toml, line", words, "help:"]);
    }
}

#[test]
fn a_repair_that_works_ends_the_doubt_on_one_that_did_not() {
    let folder = simulated("--days 360 --event rods,2023-07-01,size=0.5,rod=8,until=2023-10-15");
    for date in ["2023-08-15", "2023-10-15"] {
        append(&folder, &format!("[[repair]]\nrod = 8\ndate = {date}\nreason = \"Grouted\""));
    }
    assert_eq!(codes(&folder.assess("quay.toml")), [""; 0]);
}

#[test]
fn damage_that_comes_soon_after_a_repair_is_not_its_new_baseline() {
    for (event, place, code) in [
        ("size=0.5", "rods = [1, 38]", "stiffness_drop"),
        ("size=0.6,rod=8", "channel = \"T08\"", "rod_softened"),
        ("size=0.4,rod=20-38", "rods = [20, 38]", "stretch_softened"),
    ] {
        let folder = simulated(&format!("--days 330 --event rods,2023-09-01,{event}"));
        let unrepaired = folder.assess("quay.toml");
        append(&folder, &format!("[[repair]]\n{place}\ndate = 2023-08-26\nreason = \"Works\""));
        let result = folder.assess("quay.toml");
        finding(&result, code, "2023-09-01", 3);
        assert_eq!(result["verdict"], unrepaired["verdict"], "{place}");
    }
}

#[test]
fn a_repair_of_rods_without_a_gauge_is_judged_by_their_neighbours() {
    for (until, expected) in
        [("", &["repair_unconfirmed", "stretch_softened"][..]), (",until=2024-05-01", &[])]
    {
        let folder = simulated(&format!(
            "--days 560 --baseline-days 365 --gauges 12 --event rods,2024-03-01,size=0,rod=15-17{until}"
        ));
        append(&folder, "[[repair]]\nrods = [15, 17]\ndate = 2024-05-01\nreason = \"New bars\"");
        assert_eq!(codes(&folder.assess("quay.toml")), expected);
    }
}
