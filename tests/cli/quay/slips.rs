//! One slip of unit or of sign earns no pass, and is named by its key.

use serde_json::Value;

use super::{append, calibrate, codes, edit, simulated, watched};

/// The keys of the findings that have this code.
fn keys<'a>(result: &'a Value, code: &str) -> Vec<&'a str> {
    let found = result["findings"].as_array().unwrap().iter().filter(|own| own["code"] == code);
    found.map(|own| own["key"].as_str().unwrap()).collect()
}

const CRANE: &str = "force = { law = \"gumbel\", mean = \"900 kN\", sd = \"320 kN\" }";

#[test]
fn a_slip_in_a_key_of_a_quay_that_passes_leaves_it_undetermined() {
    let folder = simulated("");
    let (sound, (status, result)) = (folder.read("quay.toml"), watched(&folder, &[]));
    assert_eq!((status, codes(&result)), (0, vec![]));
    let load = &sound[sound.find("[[load]]").unwrap()..sound.find("[assessment]").unwrap()];
    let second = format!("{CRANE}\n[[load]]\nat = \"20 m\"\nforce = \"300 N\"");
    for (old, new, key) in [
        ("target_beta = 4.2", "target_beta = 1e-5", "assessment.target_beta"),
        ("\"62.9 MN/m", "\"62900 MN/m", "piles.row_stiffness"),
        ("\"62.9 MN/m", "\"2000 MN/m", "piles.row_stiffness"),
        ("stiffness = \"61.9 MN/m", "stiffness = \"61900 MN/m", "rods.nominal_stiffness"),
        ("\"40000000 MN", "\"40000000000 MN", "deck.bending_stiffness"),
        ("\"10 mm", "\"10 m", "assessment.displacement_limit"),
        ("\"10 mm", "\"10 cm", "assessment.displacement_limit"),
        ("\"1 y", "\"1 d", "assessment.reference_period"),
        ("\"900 kN", "\"-900 kN", "load.force"),
        ("\"900 kN", "\"1.200 kN", "load.force"),
        (CRANE, &second, "load[2].force"),
        (load, "", "load"),
        ("cov = 0.4", "cov = 40", "prior.stiffness.cov"),
        ("[tides]", "[tides]\ndesign_load = \"100 N\"", "tides.design_load"),
    ] {
        folder.write("quay.toml", &sound);
        edit(&folder, old, new);
        let (status, result) = watched(&folder, &[]);
        assert_eq!(keys(&result, "implausible_input"), [key], "{new}");
        assert!(status == 3 && result["verdict"] != "pass", "{new}");
    }
}

#[test]
fn forces_in_the_wrong_unit_or_from_a_zero_of_their_own_turn_no_fail_into_a_pass() {
    let folder = simulated("--thrust 800kN");
    let sound = folder.read("quay.toml");
    assert_eq!(folder.assess("quay.toml")["verdict"], "fail");
    for (slip, key) in [
        ("gain = 0.102, unit = \"kN\"", "sensors.rod_forces"),
        ("gain = 1, unit = \"daN\"", "sensors.rod_forces"),
        ("offset = \"-220 kN\"", "channel.calibration"),
        ("gain = 1, unit = \"kN\", offset = \"-220 kN\"", "channel.calibration"),
        ("gain = 1, unit = \"kN\", zero = 220", "channel.calibration"),
    ] {
        folder.write("quay.toml", &sound);
        calibrate(&folder, "T", slip);
        let result = folder.assess("quay.toml");
        assert_eq!(keys(&result, "implausible_input"), [key], "{slip}");
        assert_eq!(result["verdict"], "undetermined", "{slip}");
    }
}

#[test]
fn a_confirmed_value_passes_with_its_reason_on_the_page_until_the_value_changes() {
    let folder = simulated("");
    edit(&folder, "target_beta = 4.2", "target_beta = 0.9");
    assert!(folder.run(&["check", "quay.toml"]).succeeded().stderr.contains("target_beta = 0.9"));
    append(
        &folder,
        "[[confirm]]\nkey = \"assessment.target_beta\"\nvalue = 0.9\nreason = \"To be <demolished>\"",
    );
    let (status, result) = watched(&folder, &[]);
    assert_eq!((status, keys(&result, "input_confirmed")), (0, vec!["assessment.target_beta"]));
    assert!(folder.read("out/simulated-quay/report.html").contains("To be &lt;demolished&gt;"));

    edit(&folder, "target_beta = 0.9", "target_beta = 1e-5");
    let result = folder.assess("quay.toml");
    assert_eq!(result["verdict"], "undetermined");
    assert_eq!(keys(&result, "confirmation_unused"), ["assessment.target_beta"]);
}

#[test]
fn a_confirmation_may_hold_a_law_to_its_mean() {
    let folder = simulated("");
    edit(&folder, "\"900 kN", "\"-900 kN");
    append(
        &folder,
        "[[confirm]]\nkey = \"load.force\"\nvalue = \"-900 kN\"\nreason = \"A fender\"",
    );
    assert_eq!(keys(&folder.assess("quay.toml"), "input_confirmed"), ["load.force"]);
    edit(&folder, "mean = \"-900 kN", "mean = \"-800 kN");
    assert_eq!(keys(&folder.assess("quay.toml"), "implausible_input"), ["load.force"]);
}

#[test]
fn displacements_in_the_wrong_unit_or_sense_turn_no_fail_into_a_pass() {
    let folder = simulated("--stiffness 15MN/m --displacements 2");
    let stated = folder.read("quay.toml");
    let line = stated.lines().find(|line| line.starts_with("nominal_stiffness")).unwrap();
    let sound = stated.replace(line, "nominal_stiffness = \"61.9 MN/m\"");
    folder.write("quay.toml", &sound);
    assert_eq!(folder.assess("quay.toml")["verdict"], "fail");
    for slip in ["gain = 1, unit = \"m\"", "gain = -1, unit = \"mm\"", "gain = 0.03, unit = \"mm\""]
    {
        folder.write("quay.toml", &sound);
        calibrate(&folder, "D", slip);
        let result = folder.assess("quay.toml");
        assert!(keys(&result, "implausible_input").contains(&"sensors.displacements"), "{slip}");
        assert_eq!(result["verdict"], "undetermined", "{slip}");
    }
}
