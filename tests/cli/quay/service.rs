//! Quays in service: each damage is named and placed, and what the forces cannot tell is said.

use super::{as_of, codes, edit, finding, simulated, updated_beta, updated_pf};
use crate::support::{Folder, assert_near};

fn working(events: &str) -> Folder {
    simulated(&format!(
        "--service --gauges 12 --days 500 --baseline-days 365 --law lognormal --cov 0.07 {events}"
    ))
}

#[test]
fn a_working_quay_is_left_in_peace_and_shows_one_range() {
    let folder = working("--dirt");
    let result = folder.assess("quay.toml");
    assert_eq!((codes(&result), &result["verdict"]), (vec![], &"pass".into()));
    let reliability = &result["reliability"];
    assert_eq!(reliability["range"][0], reliability["updated"]["interval"][0]);
    assert!(reliability["range"][1].as_f64() >= reliability["cautious"]["interval"][1].as_f64());
    assert!(folder.read("out/simulated-quay/report.html").contains("is assumed, not measured"));
}

#[test]
fn each_damage_is_named_placed_and_dated() {
    for (event, code, within, inspect) in [
        ("rods,2024-02-01,size=0,rod=15-17", "stretch_softened", Some(16), "Rods 1"),
        ("thrust,2024-02-01,size=2,rod=5-14", "local_load", Some(9), "What is stored behind rods"),
        ("thrust,2024-02-01,size=1.25", "thrust_rise", None, "What is stored behind the quay"),
        ("drains,2024-02-01,size=0", "drainage_loss", None, "The drains."),
        ("piezometers,2024-02-01,size=0.3", "piezometers_unused", None, "The piezometers."),
    ] {
        let folder = working(&format!("--event {event}"));
        let result = folder.assess("quay.toml");
        let report = folder.read("out/simulated-quay/report.html");
        assert!(report.contains(&format!("To inspect: </p><ul><li>{inspect}")), "{code}");
        assert_eq!(codes(&result), [code]);
        let rods = &finding(&result, code, "2024-02-01", 15)["rods"];
        assert!(
            within.is_none_or(|rod| rods[0].as_u64() <= Some(rod) && Some(rod) <= rods[1].as_u64()),
            "{rods}"
        );
    }
}

#[test]
fn rods_that_all_break_fail_however_long_ago_and_even_if_the_gauges_read_a_constant() {
    for options in ["--days 500", "--noise 0kN"] {
        let result =
            simulated(&format!("{options} --event rods,2023-09-01,size=0")).assess("quay.toml");
        assert!(codes(&result).contains(&"stiffness_drop"), "{options}: {:?}", codes(&result));
        // The piles alone move by (400 + 100) kN / 62.9 MN/m = 8 mm, before any wind.
        assert!(result["verdict"] == "fail" && updated_beta(&result) < 3.5, "{options}");
    }
}

#[test]
fn a_rod_that_broke_before_or_within_the_baseline_is_an_alert() {
    for date in ["2022-12-01", "2023-02-15"] {
        let result = simulated(&format!("--event rods,{date},size=0,rod=8")).assess("quay.toml");
        assert_eq!((codes(&result), &result["verdict"]), (vec!["rod_softened"], &"watch".into()));
        assert_eq!(result["rods"][1]["relative_stiffness"].as_f64().map(f64::round), Some(0.0));
    }
}

#[test]
fn a_stretch_that_was_always_soft_is_not_read_as_a_lighter_load() {
    let result = working("--event rods,2022-12-01,size=0.3,rod=25-38").assess("quay.toml");
    assert!(codes(&result).contains(&"rod_softened"), "{:?}", codes(&result));
    assert!(updated_beta(&result) < updated_beta(&working("").assess("quay.toml")) - 1.0);
}

#[test]
fn an_overload_is_no_broken_rod_and_is_told_of_once_it_has_gone() {
    let folder = working("--event thrust,2024-04-10,size=2.5,until=2024-04-20");
    assert_eq!(codes(&as_of(&folder, "2024-04-19")), ["thrust_rise"]);
    finding(&folder.assess("quay.toml"), "past_overload", "2024-04-10", 2);
}

#[test]
fn an_alert_keeps_its_date_when_the_gauges_that_raised_it_die() {
    let dead = "--event dead,2024-02-15,rod=14 --event dead,2024-02-15,rod=18";
    let result =
        working(&format!("--event rods,2024-01-15,size=0,rod=14-18 {dead}")).assess("quay.toml");
    finding(&result, "stretch_softened", "2024-01-15", 2);
}

#[test]
fn without_a_baseline_old_damage_does_not_heal() {
    let folder = simulated(
        "--days 1100 --baseline-days 0 --event rods,2024-06-01,size=0.6 --event rods,2024-03-01,size=0.5,rod=23",
    );
    edit(&folder, "120 d", "365 d");
    let [soon, later] = ["2024-09-01", "2026-01-01"].map(|date| as_of(&folder, date));
    for (code, date) in [("stiffness_drop", "2024-06-01"), ("rod_softened", "2024-03-01")] {
        assert_eq!(finding(&soon, code, date, 5)["since"], finding(&later, code, date, 5)["since"]);
    }
    assert_near(&later["stiffness"]["assessed_mn_m"], 0.6 * 61.9, 0.07);
    assert_near(&later["thrust"]["per_anchorage_kn"], 400.0, 0.04);
}

#[test]
fn the_break_even_stiffness_written_in_the_file_just_meets_the_target() {
    let folder = working("");
    let factor =
        folder.assess("quay.toml")["reliability"]["break_even_stiffness"].as_f64().unwrap();
    edit(
        &folder,
        "nominal_stiffness = \"61.9",
        &format!("nominal_stiffness = \"{}", 61.9 * factor),
    );
    let beta = updated_beta(&folder.assess("quay.toml"));
    assert!((beta - 4.2).abs() < 0.1, "{beta} at {factor}");
    assert!(
        simulated("--displacements 2").assess("quay.toml")["reliability"]["break_even_stiffness"]
            .is_null()
    );
}

#[test]
fn a_law_of_the_nominal_stiffness_gives_the_mean_of_the_files_that_state_each_value() {
    let folder = working("");
    let stated = folder.read("quay.toml");
    let with = |stiffness: &str| {
        folder.write(
            "quay.toml",
            stated.replacen(
                "nominal_stiffness = \"61.9 MN/m\"",
                &format!("nominal_stiffness = {stiffness}"),
                1,
            ),
        );
        updated_pf(&folder.assess("quay.toml"))
    };
    // Simpson's rule from 30 to 42 MN/m.
    let parts = [(30, 1.0), (33, 4.0), (36, 2.0), (39, 4.0), (42, 1.0)];
    let mean: f64 =
        parts.iter().map(|(k, weight)| weight / 12.0 * with(&format!("\"{k} MN/m\""))).sum();
    let found = with("{ law = \"uniform\", min = \"30 MN/m\", max = \"42 MN/m\" }");
    assert!((found / mean).ln().abs() < 0.35, "{found:e} for {mean:e}");
}

#[test]
fn an_order_that_does_not_converge_is_marked_and_stops_nothing() {
    let folder = simulated("--days 730 --baseline-days 365 --gauges 12 --step 30min");
    edit(&folder, "window = \"120 d\"", "chaos_order = 7");
    let result = folder.assess("quay.toml");
    let stiffness = &result["stiffness"];
    assert_eq!(stiffness["orders"].as_array().unwrap().len(), 7);
    assert_eq!(stiffness["orders"][6]["converged"], false);
    assert!(result["findings"].to_string().contains("order_not_converged"));
    assert_eq!(stiffness["chaos"]["converged"], true);
}

#[test]
fn a_record_too_short_to_tell_is_undetermined_and_says_what_it_lacks() {
    for (days, lacking) in [(2, "three days"), (6, "too few ebbs")] {
        let folder = simulated(&format!("--days {days} --baseline-days 0"));
        let result = folder.assess("quay.toml");
        assert!(
            result["verdict"] == "undetermined" && result["reliability"]["updated"]["pf"].is_null()
        );
        assert!(
            folder.read("out/simulated-quay/report.html").contains(lacking),
            "{}",
            result["findings"]
        );
    }
}

#[test]
fn sudden_damage_within_the_first_window_is_not_learnt_as_a_season() {
    for (event, code, date) in [
        ("rods,2023-07-01,size=0.75", "stiffness_drop", "2023-07-01"),
        ("rods,2023-07-01,size=0,rod=15-17", "stretch_softened", "2023-07-01"),
        ("drains,2023-05-01,size=0", "drainage_loss", "2023-05-01"),
    ] {
        let folder = simulated(&format!(
            "--service --gauges 12 --days 520 --baseline-days 0 --law lognormal --cov 0.07 --seed 12 --event {event}"
        ));
        edit(&folder, "120 d", "365 d");
        for day in ["2023-10-15", "2024-01-15", "2024-06-01"] {
            let result = as_of(&folder, day);
            finding(&result, code, date, 5);
            let blamed = |code: &&str| ["clock_shift", "sensor_implausible"].contains(code);
            assert!(!codes(&result).iter().any(blamed), "{event}, {day}: {:?}", codes(&result));
        }
    }
}

#[test]
fn a_load_on_most_of_the_quay_has_come_to_stay_as_soon_as_one_on_all_of_it() {
    let result = as_of(&working("--event thrust,2024-02-01,size=1.22,rod=1-31"), "2024-04-01");
    let alerted = |code: &&str| ["local_load", "thrust_rise"].contains(code);
    assert!(codes(&result).iter().any(alerted), "{:#}", result["findings"]);
}
