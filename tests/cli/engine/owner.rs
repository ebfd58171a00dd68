//! The owner's questions on a dam, a breakwater and a formula, against the same edit of the file.

use serde_json::Value;

use super::{assert_within, example, variant};

const ICE: &str = "[[load]]\nname = \"ice\"\nat = [\"0 m\", \"16 m\"]\ndownstream = \"50 kN/m\"\n";

/// An example with `tables` added.
fn asked(name: &str, tables: &str, changes: &[(&str, &str)]) -> Value {
    variant(name, &[changes, &[("[assessment]", &format!("{tables}\n[assessment]"))]].concat())
        .json()
}

fn beta(result: &Value) -> f64 {
    result["headline"]["beta"].as_f64().unwrap()
}

#[track_caller]
fn assert_same(name: &str, keys: &str, changes: &[(&str, &str)], tolerance: f64) {
    let result = asked(name, &format!("[[scenario]]\nname = \"s\"\n{keys}"), &[]);
    let (scenario, edited) = (&result["scenarios"][0], variant(name, changes).json());
    assert_within(&scenario["beta"], beta(&edited), tolerance);
    assert_eq!(scenario["verdict"], edited["verdict"], "{keys}");
    assert!((beta(&edited) - beta(&result)).abs() > 0.1, "{keys} changes nothing");
    assert_eq!(result["headline"], example(name)["headline"]);
}

#[test]
fn a_scenario_equals_the_same_edit_of_the_file() {
    let with_ice = format!("{ICE}[assessment]");
    assert_same(
        "gravity-dam",
        &ICE.replace("[[", "[[scenario."),
        &[("[assessment]", &with_ice)],
        1e-6,
    );
    assert_same(
        "gravity-dam",
        "drain_efficiency = 0.1",
        &[("efficiency = 0.5", "efficiency = 0.1")],
        1e-6,
    );
    assert_same(
        "gravity-dam",
        "thrust_factor = 1.1",
        &[("[water]", "[water]\nunit_weight = \"10.791 kN/m3\"")],
        1e-6,
    );
    assert_same(
        "armour-shallow-water",
        "sea_level_rise = \"1 m\"",
        &[("rise = \"0 m", "rise = \"1 m")],
        1e-6,
    );
    let waves = [("\"2.0 m\", scale = \"0.214 m", "\"2.4 m\", scale = \"0.2568 m")];
    assert_same("armour-accropode", "load_factor = { waves = 1.2 }", &waves, 1e-6);
    let mooring = [("\"150 kN\", sd = \"50 kN", "\"225 kN\", sd = \"75 kN")];
    assert_same("bar-in-tension", "load_factor = { mooring = 1.5 }", &mooring, 0.01);
}

#[test]
fn a_scenario_starts_from_the_drains_as_the_piezometer_shows_them() {
    let scenarios = "[[scenario]]\nname = \"as it is\"\n[[scenario]]\nname = \"cleaned\"\ndrain_efficiency = 0.5";
    let result = asked("monitored-dam", scenarios, &[]);
    assert_within(&result["scenarios"][0]["beta"], beta(&result), 1e-9);
    assert_within(&result["scenarios"][1]["beta"], beta(&example("gravity-dam")), 1e-6);
}

#[test]
fn a_scenario_that_the_kind_cannot_undergo_is_refused() {
    let refused = |name: &str, keys: &str, words: &str| {
        let tables = format!("[[scenario]]\nname = \"s\"\n{keys}\n[assessment]");
        variant(name, &[("[assessment]", &tables)]).refused(&["line", words]);
    };
    refused("own-model", "load_factor = { load = 1.2 }", "the runs of a [[model]]");
    refused("armour-accropode", "sea_level_rise = \"1 m\"", "has no effect here");
    refused("gravity-dam", "rods = [{ rod = 1, stiffness_factor = 0 }]", "has no effect here");
}

#[test]
fn the_file_edited_by_an_allowable_factor_is_at_its_target() {
    let factor =
        |result: &Value, rank: usize| result["allowable"][rank]["factor"].as_f64().unwrap();
    let lower = [("= 4.25", "= 3")];
    let dam = asked("gravity-dam", ICE, &lower);
    let ice = ICE.replace("50 kN", &format!("{} kN", 50.0 * factor(&dam, 0)));
    assert_within(&asked("gravity-dam", &ice, &lower)["headline"]["beta"], 3.0, 0.01);
    let water = format!("[water]\nunit_weight = \"{} kN/m3\"", 9.81 * factor(&dam, 1));
    assert_within(
        &asked("gravity-dam", ICE, &[("[water]", &water)])["headline"]["beta"],
        3.0,
        0.01,
    );

    let factor = factor(&example("armour-accropode"), 0);
    let waves = format!("\"{} m\", scale = \"{} m", 2.0 * factor, 0.214 * factor);
    let edited = variant("armour-accropode", &[("\"2.0 m\", scale = \"0.214 m", &waves)]).json();
    assert_within(&edited["headline"]["beta"], 4.2, 0.01);
}

#[test]
fn each_year_of_a_forecast_is_conditioned_on_those_before() {
    let pf = |years: u32| {
        let period = format!("reference_period = \"{years} y\"");
        let result = variant("armour-accropode", &[("reference_period = \"1 y\"", &period)]).json();
        result["headline"]["pf"].as_f64().unwrap()
    };
    let forecast = &asked(
        "armour-accropode",
        "[forecast]\nhorizon = \"20 y\"\nfrom = 2030-01-01",
        &[],
    )["forecast"];
    let expected = (pf(21) - pf(20)) / (1.0 - pf(20));
    let expected = -statrs::distribution::ContinuousCDF::inverse_cdf(
        &statrs::distribution::Normal::standard(),
        expected,
    );
    assert_eq!(forecast["years"][20]["year"], 2050);
    assert_within(&forecast["years"][20]["beta"], expected, 1e-3);
    assert!(expected > forecast["years"][0]["beta"].as_f64().unwrap() + 0.002);
}

#[test]
fn the_rise_of_the_sea_takes_a_breakwater_to_its_target_when_the_edited_file_gets_there() {
    let target = [("\"50 y\"\nconsequence_class = \"CC1\"", "\"1 y\"\ntarget_beta = 3.8")];
    let table = "[forecast]\nhorizon = \"100 y\"\nfrom = 2030-01-01\nsea_level_rise = \"10 mm/y\"";
    let forecast = &asked("armour-shallow-water", table, &target)["forecast"];
    let year = |key: &str| {
        forecast["crossing"][key].as_str().map(|date| date[..4].parse::<f64>().unwrap())
    };
    let earliest = year("earliest").unwrap_or_else(|| panic!("{forecast:#}"));
    let rise = format!("rise = \"{} m", 0.01 * (earliest + 0.5 - 2030.0));
    let edited = variant("armour-shallow-water", &[target[0], ("rise = \"0 m", &rise)]).json();
    assert_within(&edited["headline"]["beta"], 3.8, 0.02);
    assert!(earliest > 2032.0 && year("median").is_none_or(|median| median > earliest));
}

#[test]
fn a_scenario_earns_no_pass_from_stated_drains_from_a_past_test_or_from_a_pf_of_nothing() {
    let scenario = |keys: &str| format!("[[scenario]]\nname = \"s\"\n{keys}");
    let wide = [("13.5 m", "20 m"), ("mean = 0.8, cov = 0.15", "mean = 1.2, cov = 0.08")];
    let dam = asked("monitored-dam", &scenario("drain_efficiency = 0.5"), &wide);
    assert_eq!([&dam["verdict"], &dam["scenarios"][0]["verdict"]], ["watch"; 2]);
    let dry = asked("armour-shallow-water", &scenario("sea_level_rise = \"-15 m\""), &[]);
    assert_eq!(dry["scenarios"][0]["verdict"], "undetermined");

    let weaker = scenario("load_factor = { strength = 0.7 }") + "\n[assessment]";
    variant("proof-load", &[("[assessment]", &weaker)])
        .refused(&["as it is today", "variable of 1"]);
    let kept = [
        ("\"strength - pull", "\"kept * strength - pull"),
        ("[variables]", "[variables]\nkept = 1"),
    ];
    let found = asked("proof-load", &scenario("load_factor = { kept = 0.7 }"), &kept);
    let edited = variant("proof-load", &[("\"strength - pull", "\"0.7 * strength - pull")]).json();
    assert_within(&found["scenarios"][0]["beta"], beta(&edited), 0.02);
}
