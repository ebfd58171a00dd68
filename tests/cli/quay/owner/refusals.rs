//! Questions that are ill put, and answers that do not exist.

use super::CRANE;
use crate::quay::{append, edit, simulated};

#[test]
fn a_faulty_scenario_or_forecast_is_refused_at_its_line_by_check_and_by_run() {
    let folder = simulated("--days 60 --baseline-days 0");
    let text = folder.read("quay.toml");
    let line = format!("line {}", text.lines().count() + 3);
    for (table, keys, words) in [
        ("[[scenario]]", "load_factor = { \"storm wind on the crain\" = 1.3 }", CRANE),
        ("[[scenario]]", "load_factor = { bollard = 1.3 }", "there is no load \"bollard\""),
        ("[[scenario]]", "load_factor = 1.3", "needs its load's name"),
        ("[[scenario]]", "thrust_factor = -1", "out of range"),
        (
            "[[scenario]]",
            "rods = [{ from = 30, to = 39, stiffness_factor = 0 }]",
            "there is no rod 39",
        ),
        (
            "[[scenario]]",
            "rods = [{ from = 32, to = 30, stiffness_factor = 0 }]",
            "lower number first",
        ),
        ("[[scenario]]", "rods = [{ rod = 3 }]", "`stiffness_factor` or `stiffness`"),
        ("[[scenario]]", "thrust_facter = 1.1", "did you mean `thrust_factor`"),
        ("[[scenario]]", "load = [{ at = \"300 m\", force = \"1 MN\" }]", "off the deck"),
        (
            "[[scenario]]",
            "load = [{ at = \"9 m\", force = { law = \"gumbel\", channel = \"T01\" } }]",
            "not fitted",
        ),
        ("[forecast]", "horizon = \"3000 y\"", "out of range"),
        ("[forecast]", "sea_level_rise = \"4 mm\"", "speed"),
    ] {
        let name = if table == "[forecast]" { "" } else { "name = \"s\"" };
        folder.write("quay.toml", format!("{text}{table}\n{name}\n{keys}\n"));
        for command in ["check", "run"] {
            folder.run(&[command, "quay.toml"]).refused(&[&line, words]);
        }
    }
}

#[test]
fn an_answer_that_does_not_exist_is_null_with_its_reason() {
    let folder = simulated("");
    append(
        &folder,
        "[forecast]\n[[scenario]]\nname = \"s\"\nload = [{ at = \"9 m\", force = \"900 N\" }]",
    );
    let result = folder.assess("quay.toml");
    assert_eq!(result["scenarios"][0]["verdict"], "undetermined", "{}", result["verdict"]);
    assert!(result["scenarios"][0]["reason"].as_str().unwrap().contains("N and kN"));

    // The thrust and the tide alone move the deck by 4 mm.
    edit(&folder, "\"10 mm", "\"3 mm");
    let result = folder.assess("quay.toml");
    let (crane, crossing) = (&result["allowable"][0], &result["forecast"]["crossing"]);
    assert!(
        crane["factor"].is_null() && crane["reason"].as_str().unwrap().contains("even without")
    );
    assert!(crossing["median"] == result["as_of"].as_str().unwrap()[..10]);

    edit(&folder, "target_beta = 4.2", "");
    let result = folder.assess("quay.toml");
    assert!(result["allowable"].is_null() && result["forecast"]["crossing"]["earliest"].is_null());
    assert_eq!(result["unanswered"]["allowable"], "No target was set.");
    assert_eq!(result["forecast"]["reason"], "No target was set.");
    assert!(
        result["rod_loss"][0]["beta"].is_number() && result["scenarios"][0]["verdict"].is_null()
    );

    let result = folder.assess_as_of("quay.toml", "2023-01-04");
    for key in ["allowable", "rod_loss", "coverage", "next_gauge", "forecast"] {
        assert!(result[key].is_null() && result["unanswered"][key].is_string(), "{key}");
    }
    assert!(result["scenarios"][0]["pf"].is_null() && result["scenarios"][0]["reason"].is_string());
}
