//! Scenarios, allowable factors and lost rods, against the same edit of the file.

use serde_json::Value;

use super::{CRANE, number, working};
use crate::quay::{append, edit, updated_beta};
use crate::support::Folder;

const GUMBEL: &str = "mean = \"900 kN\", sd = \"320 kN\"";
const MOORING: &str = "[[load]]\nname = \"mooring\"\nat = \"40 m\"\n\
                       force = { law = \"gumbel\", mean = \"500 kN\", sd = \"150 kN\" }";
const RUPTURE: &str =
    "[rupture]\nresistance = { law = \"lognormal\", mean = \"700 kN\", cov = 0.08 }";

/// The result of the file with `keys` added, and each (old, new) replaced. The file is put back.
fn with(folder: &Folder, keys: &str, edits: &[(&str, &str)]) -> Value {
    let text = folder.read("quay.toml");
    append(folder, keys);
    edits.iter().for_each(|(old, new)| edit(folder, old, new));
    let result = folder.assess("quay.toml");
    folder.write("quay.toml", text);
    result
}

fn gumbel(mean: f64, sd: f64, factor: f64) -> String {
    format!("mean = \"{} kN\", sd = \"{} kN\"", mean * factor, sd * factor)
}

#[track_caller]
fn assert_same(scenario: &Value, edited: &Value) {
    let (found, expected) = (number(&scenario["beta"]), number(&edited["headline"]["beta"]));
    assert!((found - expected).abs() < 1e-3, "{scenario} for {}", edited["headline"]);
    assert_eq!(scenario["verdict"], edited["verdict"]);
}

#[test]
fn a_scenario_that_changes_or_adds_a_load_equals_the_edited_file_and_changes_nothing_else() {
    let folder = working("--event rods,2024-02-01,size=0.6,rod=35");
    let plain = folder.assess("quay.toml");
    let scenarios = format!(
        "[[scenario]]\nname = \"as it is\"\n[[scenario]]\nname = \"larger\"\nload_factor = {{ \"{CRANE}\" = 2.5 }}\n\
         [[scenario]]\nname = \"a ship\"\n{}",
        MOORING.replace("[[load]]", "[[scenario.load]]")
    );
    let asked = with(&folder, &scenarios, &[]);
    for field in
        ["verdict", "needs_attention", "headline", "findings", "checks", "reliability", "allowable"]
    {
        assert_eq!(asked[field], plain[field], "{field}");
    }
    assert_same(&asked["scenarios"][0], &plain);
    assert_same(
        &asked["scenarios"][1],
        &with(&folder, "", &[(GUMBEL, &gumbel(900.0, 320.0, 2.5))]),
    );
    assert_same(&asked["scenarios"][2], &with(&folder, MOORING, &[]));
    assert_eq!(
        (&plain["verdict"], &asked["scenarios"][1]["verdict"]),
        (&"watch".into(), &"fail".into())
    );
}

#[test]
fn a_scenario_on_the_thrust_or_the_rods_is_the_quay_that_was_simulated_so() {
    let quay = |options: &str| {
        crate::quay::simulated(&format!("--gauges 12 --law lognormal --cov 0.07 {options}"))
    };
    let (sound, broken) = (quay(""), quay("--event rods,2023-08-01,size=0,rod=35"));
    let scenario = |folder: &Folder, keys: &str| {
        number(
            &with(folder, &format!("[[scenario]]\nname = \"s\"\n{keys}"), &[])["scenarios"][0]["beta"],
        )
    };
    let beta = |folder: &Folder| updated_beta(&folder.assess("quay.toml"));
    for (found, expected) in [
        (scenario(&sound, "thrust_factor = 1.3"), beta(&quay("--thrust 520kN"))),
        (scenario(&sound, "rods = [{ rod = 35, stiffness_factor = 0 }]"), beta(&broken)),
        (
            scenario(&broken, "rods = [{ from = 35, to = 35, stiffness = \"61.9 MN/m\" }]"),
            beta(&sound),
        ),
    ] {
        assert!((found - expected).abs() < 0.1, "{found} for {expected}");
    }
    assert!(beta(&broken) < beta(&sound) - 0.25);
}

#[test]
fn the_file_edited_by_an_allowable_factor_is_at_its_target() {
    let folder = working("--seed 6");
    let correlated =
        format!("name = \"Simulated quay\"\ncorrelation = [[\"{CRANE}\", \"mooring\", 0.6]]");
    let cases: [(&str, &[(&str, &str)]); 6] = [
        ("", &[]),
        ("", &[("\"10 mm", "\"7.4 mm")]),
        ("", &[("\"40000000 MN", "\"400000 MN"), ("\"10 mm", "\"20 mm")]),
        ("", &[("\"1 y\"", "\"50 y\""), ("= 4.2", "= 3.8")]),
        (MOORING, &[("name = \"Simulated quay\"", &correlated)]),
        (RUPTURE, &[]),
    ];
    for (keys, edits) in cases {
        let result = with(&folder, keys, edits);
        for allowable in result["allowable"].as_array().unwrap() {
            let factor = number(&allowable["factor"]);
            let edited = |mean: f64, sd: f64| {
                let (old, new) = (gumbel(mean, sd, 1.0), gumbel(mean, sd, factor));
                with(&folder, keys, &[edits, &[(&old, &new)]].concat())["headline"].clone()
            };
            let found = match allowable["load"].as_str().unwrap() {
                CRANE => edited(900.0, 320.0),
                "mooring" => edited(500.0, 150.0),
                _ => {
                    let keys =
                        format!("{keys}\n[[scenario]]\nname = \"s\"\nthrust_factor = {factor}");
                    with(&folder, &keys, edits)["scenarios"][0].clone()
                }
            };
            let gap = number(&found["beta"]) - number(&found["target_beta"]);
            assert!(gap.abs() < 0.05, "{allowable} gives {found}, with {keys} {edits:?}");
        }
    }
}

#[test]
fn the_beta_without_a_rod_is_that_of_the_scenario_that_loses_it() {
    let folder = working("--seed 7");
    let rods = [1, 12, 21, 31, 33, 38];
    let lose = |rod: usize| {
        format!(
            "[[scenario]]\nname = \"{rod}\"\nrods = [{{ from = {rod}, to = {rod}, stiffness_factor = 0 }}]\n"
        )
    };
    let flexible = [("\"40000000 MN", "\"400000 MN"), ("\"10 mm", "\"20 mm")];
    for (keys, edits) in [("", &[][..]), ("", &flexible), (RUPTURE, &[])] {
        let result = with(&folder, &format!("{keys}\n{}", rods.map(lose).concat()), edits);
        assert_eq!(result["rod_loss"].as_array().unwrap().len(), 38);
        for (rod, scenario) in rods.iter().zip(result["scenarios"].as_array().unwrap()) {
            let own = &result["rod_loss"][rod - 1];
            let gap = number(&own["beta"]) - number(&scenario["beta"]);
            assert!(
                own["rod"] == *rod && gap.abs() < 0.05,
                "{own} for {scenario}, with {keys} {edits:?}"
            );
        }
    }
}

#[test]
fn a_landward_load_that_slackens_rods_has_its_true_allowable_factor() {
    let (folder, fender) = (working(""), format!("{MOORING}\ndirection = \"land\""));
    let factor = number(&with(&folder, &fender, &[])["allowable"][1]["factor"]);
    let edited =
        with(&folder, &fender, &[(&gumbel(500.0, 150.0, 1.0), &gumbel(500.0, 150.0, factor))]);
    assert!((updated_beta(&edited) - 4.2).abs() < 0.05, "{factor}: {}", edited["headline"]);
}

#[test]
fn a_rods_loss_equals_its_scenario_on_a_quay_whose_stiffness_is_little_known() {
    let law = "nominal_stiffness = { law = \"lognormal\", mean = \"61.9 MN/m\", cov = 0.3 }";
    let lost = "[[scenario]]\nname = \"s\"\nrods = [{ rod = 38, stiffness_factor = 0 }]";
    let result = with(&working(""), lost, &[("nominal_stiffness = \"61.9 MN/m\"", law)]);
    let [found, expected] =
        [&result["rod_loss"][37], &result["scenarios"][0]].map(|own| number(&own["beta"]));
    assert!((found - expected).abs() < 0.02, "{found} for {expected}");
}
