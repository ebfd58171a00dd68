//! `kind = "dam"`: an 18 m section recomputed independently, and its simulated monitoring.

use serde_json::Value;

use super::{assert_within, example, finding, variant};
use crate::support::{Folder, assert_near, project};

fn assess(changes: &[(&str, &str)]) -> Value {
    let result = variant("gravity-dam", changes).json();
    assert_eq!(result["checks"][0]["passed"], true, "{}", result["reliability"]);
    result
}

const CLOGGED: (&str, &str) = ("efficiency = 0.5", "efficiency = 0");

#[test]
fn crack_uplift_factor_and_fragility_hold_at_each_level() {
    let levels = (
        "[assessment]",
        "[assessment]\nlevels = [\"16 m\", \"17 m\", \"18 m\", \"18.5 m\", \"19 m\"]",
    );
    let working = [
        [0.0, 647.460, 2348.790, 2.57154, 2.25586e-9],
        [0.0, 687.926, 2308.324, 2.25507, 3.60730e-7],
        [0.0, 728.392, 2267.858, 1.99109, 2.01846e-5],
        [1.98715, 928.945, 2067.305, 1.67098, 1.28230e-3],
    ];
    let clogged = [
        [0.0, 1059.480, 1936.770, 2.30904, 4.74808e-7],
        [0.0, 1125.698, 1870.552, 2.00801, 3.94560e-5],
        [5.20874, 1651.795, 1344.455, 1.19851, 0.189691],
        [11.14526, 2236.372, 759.878, 0.50239, 0.999966],
    ];
    for (result, rows) in [(assess(&[levels]), working), (assess(&[levels, CLOGGED]), clogged)] {
        for (found, [crack, uplift, vertical, factor, fragility]) in
            result["levels"].as_array().unwrap().iter().zip(rows)
        {
            assert_within(&found["crack_m"], crack, 1e-4);
            assert_within(&found["uplift_kn_m"], uplift, 1e-3);
            assert_within(&found["vertical_kn_m"], vertical, 1e-3);
            assert_within(&found["sliding_factor"], factor, 1e-4);
            assert_near(&found["fragility"], fragility, 1e-3);
        }
        assert!(
            result["levels"][4]["overturns"] == true && result["levels"][4]["fragility"] == 1.0
        );
        assert_within(&result["section"]["moment_about_toe_kn"], 27_318.75, 1e-6);
    }
}

#[test]
fn thresholds_probabilities_and_adjustable_factors_hold_with_working_and_clogged_drains() {
    let results = [assess(&[]), assess(&[CLOGGED])];
    for (pointer, expected, tolerance) in [
        ("/thresholds/crack_starts_m", [18.30643, 17.42105], 5e-6),
        ("/thresholds/crack_reaches_drains_m", [18.59096, 17.77453], 5e-6),
        ("/thresholds/overturns_m", [18.66567, 18.66567], 5e-6),
        ("/reliability/pf", [8.08202e-5, 1.10035e-3], 1e-3),
        ("/reliability/sliding_pf", [2.72818e-5, 1.04681e-3], 1e-3),
        ("/reliability/overturning_pf", [5.35384e-5, 5.35384e-5], 1e-3),
        ("/reliability/sampled/pf", [8.08202e-5, 1.10035e-3], 0.03),
        ("/adjustable/resistance_kn_m", [3229.032, 2899.416], 1e-6),
        ("/adjustable/resistance_sd_kn_m", [609.132, 587.891], 1e-6),
        ("/adjustable/load_cov", [0.080096, 0.080096], 1e-5),
        ("/adjustable/factor", [1.16868, 0.99764], 1e-5),
        ("/adjustable/required_lognormal", [2.40762, 2.54780], 1e-5),
        ("/adjustable/required_normal", [5.11477, 7.29919], 1e-5),
        ("/adjustable/uncoupled_pf", [2.3941e-6, 7.3941e-5], 1e-3),
    ] {
        results.iter().zip(expected).for_each(|(result, value)| {
            assert_near(result.pointer(pointer).unwrap(), value, tolerance)
        });
    }
    assert!(results.iter().all(|result| result["verdict"] == "fail"));
    assert_within(
        &assess(&[("[assessment]", "[adjustable]\ncombination = 0.65\n[assessment]")])["adjustable"]
            ["factor"],
        1.79797,
        1e-4,
    );
}

#[test]
fn tailwater_and_a_fixed_load_enter_the_balance_as_by_hand() {
    let more = "tailwater = \"4 m\"\n[[load]]\nat = [\"0 m\", \"16 m\"]\ndownstream = \"50 kN/m\"\n[drains]";
    let usual = &assess(&[("[drains]", more)])["cases"][0];
    // Heads of 16, 4 + 0.5·12·10.5/13.5 and 4 m; a wedge of 4 by 3 m rests on the downstream face.
    let drained = 4.0 + 6.0 * 10.5 / 13.5;
    let uplift = 9.81 * (1.5 * (16.0 + drained) + 5.25 * (drained + 4.0));
    assert_within(&usual["uplift_kn_m"], uplift, 1e-6);
    assert_within(&usual["vertical_kn_m"], 2996.25 + 9.81 * 6.0 - uplift, 1e-6);
    assert_within(&usual["thrust_kn_m"], 9.81 * 120.0 + 50.0, 1e-6);
}

#[test]
fn correlated_normal_strengths_match_their_closed_form() {
    let result = assess(&[
        ("{ law = \"lognormal\", mean = \"16 m\", cov = 0.04 }", "\"16 m\""),
        ("\"lognormal\", mean = 0.8", "\"normal\", mean = 0.8"),
        ("\"lognormal\", mean = \"100 kPa\"", "\"normal\", mean = \"100 kPa\""),
        ("[foundation]", "[foundation]\ncorrelation = -0.5"),
    ]);
    let (a, b) = (2348.79 * 0.12, 13.5 * 40.0_f64);
    assert_within(
        &result["reliability"]["beta"],
        (3229.032 - 1255.68) / (a * a + b * b - a * b).sqrt(),
        1e-5,
    );
}

#[test]
fn cases_with_no_solution_are_said_in_words() {
    let spread = assess(&[
        ("cov = 0.40", "cov = 0.7"),
        ("[assessment]", "[adjustable]\nlaws = \"normal\"\n[assessment]"),
    ]);
    assert!(
        spread["adjustable"]["required"].is_null()
            && finding(&spread, "no_solution").unwrap().contains("β·cR")
    );
    let flooded = assess(&[("mean = \"16 m\"", "mean = \"19 m\"")]);
    assert!(
        flooded["adjustable"].is_null()
            && flooded["verdict"] == "fail"
            && finding(&flooded, "overturns").is_some()
    );
    variant("gravity-dam", &[("mean = 0.8", "mean = \"38 deg\"")]).refused(&["tan φ"]);
    variant("gravity-dam", &[("mean = \"16 m\"", "mean = \"216 m\"")]).refused(&["datum"]);
    variant("gravity-dam", &[("[\"13.5 m\", \"0 m\"]", "[\"13.5 m\", \"1 m\"]")])
        .refused(&["level edge"]);
}

/// The simulated drains are 50 % efficient until 2023, and 20 % from 2024.
#[test]
fn clogging_drains_raise_pf_at_the_next_assessment_and_give_a_finding() {
    let (folder, file) = (Folder::new(), project("pipelines/monitored-dam.toml"));
    let before = folder.run(&["run", &file, "--json", "--as-of", "2022-12-31"]).json();
    assert_within(&before["drains"]["efficiency"], 0.5, 0.01);
    assert_near(&before["reliability"]["pf"], 8.08e-5, 0.1);
    assert!(
        finding(&before, "drains_clogging").is_none()
            && before["reliability"]["target_beta"] == 3.7
    );
    let after = folder.assess(&file);
    assert_within(&after["drains"]["efficiency"], 0.2, 0.01);
    // The loss begins on the first day of 2023, at 0.08 % a day.
    let clogging = finding(&after, "drains_clogging").unwrap();
    assert!(["since 2022-12", "since 2023-01"].iter().any(|month| clogging.contains(month)));
    assert_eq!(after["verdict"], "fail");
    assert!(after["reliability"]["pf"].as_f64().unwrap() > 3.0 * 8.08e-5);
}

#[test]
fn a_piezometer_that_cannot_be_right_leaves_the_drains_uncounted() {
    let wrong_datum =
        variant("monitored-dam", &[("position = \"3 m\"   #", "position = \"0.3 m\" #")]).json();
    assert!(
        finding(&wrong_datum, "drains_unknown").is_some()
            && wrong_datum["verdict"] == "undetermined"
    );
    assert_near(&wrong_datum["reliability"]["pf"], 1.10035e-3, 1e-3);
    let by_values = (
        "{ law = \"lognormal\", mean = \"16 m\", cov = 0.04 }",
        "{ law = \"normal\", channel = \"reservoir\" }",
    );
    variant("monitored-dam", &[by_values]).refused(&["any one reading"]);
    assert_eq!(example("monitored-dam")["as_of"], "2024-12-31T00:00:00Z");
}
