//! The stages, and what a wall's file may not say.

use serde_json::{Value, json};

use super::{MEASURED, codes, run, text, unassessed};
use crate::support::{Folder, assert_near, shared};

#[test]
fn the_stages_give_the_figures_of_an_independent_program() {
    let result = run(unassessed(&text(&[], ""))).json();
    for (stage, [force, moment]) in
        [[168.3, 463.4], [260.9, 641.8], [255.8, 639.8]].into_iter().enumerate()
    {
        assert_near(&result["stages"][stage]["anchor_forces_kn_m"][0], force, 2e-3);
        assert_near(&result["stages"][stage]["max_moment_knm_m"], moment, 2e-3);
    }
    assert!(result["verdict"].is_null() && result["reliability"].is_null());
}

#[test]
#[ignore = "needs the shared folder"]
fn shared_walls_give_the_figures_of_another_program() {
    let mut check = std::process::Command::new("python3");
    let ran = check
        .arg(shared("reference/check_walls.py"))
        .arg(env!("CARGO_BIN_EXE_wharfinger"))
        .output()
        .unwrap();
    assert!(ran.status.success(), "{}", String::from_utf8_lossy(&ran.stdout));
}

#[test]
fn a_collapse_is_a_result_and_fails_every_limit_state() {
    let deep = (
        "[[stage]]   # the years to come, with the heaviest cargo of each",
        "[[stage]]\nfront = { ground = \"-12 m\" }\n[[stage]]",
    );
    let result = run(&text(&[deep], "")).json();
    let fallen = json!({ "collapsed": true, "anchor_forces_kn_m": null, "max_moment_knm_m": null, "max_displacement_mm": null });
    assert_eq!([&result["stages"][2], &result["stages"][3]], [&fallen; 2]);
    assert_eq!((&result["verdict"], codes(&result)), (&Value::from("fail"), vec!["collapse"]));
    for state in ["anchor", "bending", "passive", "system"] {
        assert_near(&result["reliability"]["updated"][state]["pf"], 1.0, 1e-3);
    }
}

#[test]
fn each_fault_is_named_at_its_line() {
    let friction = "{ law = \"lognormal\", mean = \"32.5 deg\", cov = 0.08 }";
    let higher = "[[layer]]\ntop = \"7 m\"\n[[anchor]]";
    for (old, new, line, words) in [
        ("[[anchor]]", higher, "top = \"7 m\"", "not below the one before"),
        ("level = \"3 m\"", "level = \"6 m\"", "level = \"6 m\"", "off the wall"),
        (friction, "32.5", "friction = 32.5", "has no unit"),
        (friction, "\"32.5 rad\"", "32.5 rad", "no such angle"),
        (friction, "\"0.57 deg\"", "0.57 deg", "no such angle"),
        (friction, "{ law = \"normal\", mean = \"32 deg\", sd = 2.5 }", "sd = 2.5", "scatters"),
        ("ratio = 0.6", "ratio = \"20 deg\"", "20 deg", "not an angle"),
        ("_ratio = 0.6", " = \"40 deg\"", "40 deg", "more than the soil's"),
        ("bottom = \"-13 m\"", "bottom = \"18 m\"", "18 m", "by level and not by depth"),
        ("480 kN/m", "1200 kN", "1200 kN", "for a metre of wall"),
        ("ground = \"5 m\"", "ground = \"6 m\"", "6 m", "no soil at this level"),
        (
            "level = \"3 m\"",
            "level = \"3 m\"\nfrom_stage = 3\nprestress = \"99 kN/m\"",
            "prestress",
            "never feel",
        ),
        ("anchor = 1,", "anchor = 2,", "anchor = 2", "no anchor 2"),
        ("yield = \"480 kN/m\"", "", "[[anchor]]", "yield"),
        ("\nage = \"50 y\"", "\nage = \"40 y\"", "survived_at_age", "not so old"),
        ("\nage = \"50 y\"", "", "[assessment]", "its age is not given"),
        ("[assessment]", &format!("{MEASURED}\n[assessment]"), "measured", "years to come"),
    ] {
        run(&text(&[(old, new)], "")).refused(&[line, words]);
    }
}

#[test]
fn a_slip_of_unit_is_questioned() {
    for (old, new) in [
        ("15 mm", "15 cm"),
        ("10000 kN/m3", "10000 MN/m3"),
        ("\"20 kN/m3", "\"17 kN/m3"),
        ("0.04 mm/y", "4 cm/y"),
        ("\"210 kN/m", "\"84 kN/m"),
        (
            "\"5 kPa\" } }",
            "\"5 kPa\" } }\nfront = { water = { law = \"gumbel\", mean = \"0 m\", sd = \"0.4 m\" } }",
        ),
    ] {
        assert_eq!(
            codes(&run(unassessed(&text(&[(old, new)], ""))).json()),
            ["implausible_input"],
            "{new}"
        );
    }
}

#[test]
fn init_offers_the_sensors_of_a_wall_and_its_blanks_make_a_valid_file() {
    let folder = Folder::new();
    folder.run(&["simulate", "--kind", "wall", ".", "--days", "40"]).succeeded();
    let file = folder.run(&["init", "--kind", "wall", "exports"]).succeeded().stdout;
    for line in [
        "kind = \"wall\"",
        "tide = \"Sea",
        "temperature = \"Temp",
        "\"A4 (kN)\" = 1",
        "\"PZ3 (m)\"]",
    ] {
        assert!(file.contains(line), "{line} in {file}");
    }
    let values = "Wall UTC 5 1975-01-01 -13 190000 3600 15 430 5 18 20 32 0.6 10000 3 2.5 15000 480 0 -6 0.04 5 1 -6 0 -6 25 5 0 15 2.5";
    let file = file.split_once('\n').unwrap().1.to_owned();
    let filled = values.split(' ').fold(file, |file, value| match value {
        "0.6" | "2.5" if file.split_once("TO FILL").unwrap().1.starts_with('"') => {
            file.replacen("\"TO FILL\"", value, 1)
        }
        _ => file.replacen("TO FILL", value, 1),
    });
    folder.write("new.toml", filled);
    folder.run(&["check", "new.toml"]).succeeded();
}
