//! Pf against a quadrature and closed forms, and the owner's questions against the edited file.

use statrs::distribution::{ContinuousCDF, Normal};

use super::{MEASURED, SURVIVED, beta, codes, run, text, unassessed};
use crate::engine::assert_within;

#[test]
fn each_beta_is_that_of_an_independent_quadrature() {
    for (changes, expected) in [
        (&[(SURVIVED, "")][..], [4.32, 2.64, 3.72, 2.63]),
        (&[(MEASURED, "")], [3.45, 2.87, 4.10, 2.83]),
        (&[], [4.34, 2.72, 4.19, 2.72]),
    ] {
        let result = run(&text(&[changes, &[("target_beta = 2.5", "")]].concat(), "")).json();
        for (which, row) in [("prior", [2.97, 2.68, 3.36, 2.59]), ("updated", expected)] {
            for (state, expected) in ["anchor", "bending", "passive", "system"].into_iter().zip(row)
            {
                assert_within(&result["reliability"][which][state]["beta"], expected, 0.05);
            }
        }
    }
}

#[test]
fn yearly_loads_are_drawn_each_year_and_together_while_the_rest_is_drawn_once() {
    // Line loads at the anchor of a wall that is nearly weightless in a dry void: it carries their sum.
    let load =
        "{ level = \"3 m\", force = { law = \"normal\", mean = \"100 kN/m\", sd = \"20 kN/m\" } }";
    let wall = format!(
        "format = 1\nkind = \"wall\"\nname = \"w\"\n[wall]\ntop = \"3 m\"\n\
         [[section]]\nbottom = \"0 m\"\nbending_stiffness = \"1000 kN.m2/m\"\nmodulus = \"9000 cm3/m\"\nyield_strength = \"400 MPa\"\n\
         [[layer]]\ntop = \"1 m\"\nunit_weight = \"18 kN/m3\"\nsaturated_unit_weight = \"20 kN/m3\"\nfriction = \"35 deg\"\nsubgrade = \"200 kN/m3\"\n\
         [[anchor]]\nlevel = \"3 m\"\nstiffness = \"1000000 kN/m/m\"\nyield = {{ law = \"normal\", mean = \"340 kN/m\", sd = \"20 kN/m\" }}\n\
         [[stage]]\nback = {{ ground = \"1 m\", water = \"-9 m\" }}\nfront = {{ ground = \"1 m\", water = \"-9 m\" }}\nline_loads = [{load}, {load}]\n\
         [assessment]\nreference_period = \"50 y\"\nmodel_error = 1"
    );
    let normal = Normal::standard();
    let over_the_period =
        |u: f64| 1.0 - normal.cdf((140.0 + 20.0 * u) / 20.0 / 2_f64.sqrt()).powi(50);
    let cells = (-800..800).map(|step| 0.01 * f64::from(step));
    let pf: f64 =
        cells.map(|u| (normal.cdf(u + 0.01) - normal.cdf(u)) * over_the_period(u + 0.005)).sum();
    assert_within(
        &run(&wall).json()["reliability"]["updated"]["anchor"]["beta"],
        -normal.inverse_cdf(pf),
        0.03,
    );
}

#[test]
fn the_answers_are_those_of_the_edited_file() {
    let asked = "[[scenario]]\nname = \"a\"\ndredge = \"0.5 m\"\nsurcharge = \"45 kPa\"\n[forecast]\nhorizon = \"20 y\"\nfrom = 2030-01-01";
    let result = run(&text(&[], asked)).json();
    let law = "{ law = \"gumbel\", mean = \"25 kPa\", sd = \"5 kPa\" }";
    let edited = |changes: &[(&str, &str)]| {
        beta(&run(&text(&[changes, &[("target_beta = 2.5", "")]].concat(), "")).json())
    };
    let scenario = edited(&[(law, "\"45 kPa\" }\nfront = { ground = \"-6.5 m\"")]);
    assert_within(&result["scenarios"][0]["beta"], scenario, 0.02);
    let factor = result["allowable"][0]["factor"].as_f64().unwrap();
    let heavier = format!("\"{} kPa\", sd = \"{} kPa", 25.0 * factor, 5.0 * factor);
    assert!((edited(&[("\"25 kPa\", sd = \"5 kPa", &heavier)]) - 2.5).abs() < 0.05, "{factor}");
    let earliest: i32 =
        result["forecast"]["crossing"]["earliest"].as_str().unwrap()[..4].parse().unwrap();
    let older = format!("\nage = \"{}.5 y", 50 + earliest - 2030);
    assert!((edited(&[("\nage = \"50 y", &older)]) - 2.5).abs() < 0.05, "{earliest}");
}

#[test]
fn evidence_that_the_laws_do_not_expect_or_a_missing_model_error_earns_no_pass() {
    let stronger = ("3600 cm3", "5000 cm3");
    let low = run(&text(&[stronger, ("210 kN/m", "60 kN/m")], "")).json();
    assert_eq!(
        (low["verdict"].as_str(), codes(&low)),
        (Some("undetermined"), vec!["evidence_unlikely", "implausible_input"])
    );
    let exact = unassessed(&text(&[stronger], "")).to_owned()
        + "[assessment]\nage = \"50 y\"\ntarget_beta = 2.5";
    assert_eq!(run(&exact).json()["verdict"], "undetermined");
    let impossible = run(&text(&[("\"40 kPa\"", "\"290 kPa\"")], "")).json();
    assert!(impossible["verdict"] != "pass" && codes(&impossible).contains(&"evidence_unlikely"));
}

#[test]
fn a_load_that_relieves_the_span_still_has_its_worst_year_above_the_anchor() {
    let upper = "[[section]]\nbottom = \"2 m\"\nbending_stiffness = \"190000 kN.m2/m\"\nmodulus = \"1000 cm3/m\"\nthickness = \"15 mm\"\nyield_strength = \"430 MPa\"\n[[section]]";
    let pull = "line_loads = [{ level = \"5 m\", force = { law = \"gumbel\", mean = \"30 kN/m\", sd = \"15 kN/m\" } }]\n#";
    let changes = [
        (MEASURED, ""),
        (SURVIVED, ""),
        ("[[section]]", upper),
        ("3600 cm3", "9000 cm3"),
        ("cov = 0.3", "cov = 0.01"),
        ("-13 m", "-18 m"),
        ("480 kN/m", "4800 kN/m"),
        ("back = { surcharge = { law", pull),
        ("\"15 y\"", "\"50 y\""),
        ("target_beta = 2.5", ""),
        ("{ law = \"lognormal\", mean = 1, cov = 0.1 }", "1"),
        ("{ law = \"lognormal\", mean = \"32.5 deg\", cov = 0.08 }", "\"32.5 deg\"\nka = 0"),
    ];
    // The cantilever of 2 m takes 430 kN·m/m. Pulled forward, it has no soil left behind it.
    let scale = 15.0 * 6_f64.sqrt() / std::f64::consts::PI;
    let pf = -(-50.0 * (-(215.0 - 30.0) / scale - 0.577_215_7).exp()).exp_m1();
    let found = &run(&text(&changes, "")).json()["reliability"]["updated"]["bending"]["beta"];
    assert_within(found, -Normal::standard().inverse_cdf(pf), 0.05);
}
