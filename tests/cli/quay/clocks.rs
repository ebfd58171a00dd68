//! A clock that is wrong throughout, and piezometers that only look like one.

use super::{calibrate, codes, edit, simulated};
use crate::support::assert_near;

#[test]
fn a_constant_offset_is_named_and_leaves_the_figures_of_the_right_clock() {
    for options in ["", "--piezometers 0", "--service --displacements 2"] {
        let folder = simulated(options);
        let (right, mut clock) = (folder.assess("quay.toml"), "+01:00");
        assert!(!codes(&right).contains(&"clock_shift"), "{options}");
        for (wrong, late) in [("+02:00", -60), ("+01:30", -30), ("+00:37", 23), ("-05:00", 360)] {
            edit(&folder, clock, wrong);
            clock = wrong;
            let result = folder.assess("quay.toml");
            let findings = result["findings"].as_array().unwrap();
            let found = findings.iter().find(|own| own["code"] == "clock_shift");
            let message = found.and_then(|own| own["message"].as_str()).unwrap_or_default();
            let minutes = message.split(' ').find_map(|word| word.parse::<i32>().ok());
            assert!(minutes.is_some_and(|own| (own - late).abs() <= 4), "{options}: {message}");
            for (group, figure) in [("tidal_load", "design_kn"), ("stiffness", "mean_mn_m")] {
                assert_near(&result[group][figure], right[group][figure].as_f64().unwrap(), 0.02);
            }
            assert_eq!(result["verdict"], right["verdict"], "{options} {wrong}");
        }
    }
}

#[test]
fn a_piezometer_in_the_wrong_unit_or_sign_is_called_that_and_no_clock_is_blamed() {
    for (gain, slip) in [(9.81, "unit is wrong"), (-1.0, "sign is wrong"), (0.0981, "bars")] {
        let folder = simulated("--piezometers 1");
        let right = folder.assess("quay.toml");
        calibrate(&folder, "PZ", &format!("gain = {gain}, unit = \"m\""));
        let result = folder.assess("quay.toml");
        assert_eq!(codes(&result), ["sensor_implausible"], "{gain}");
        let finding = &result["findings"][0];
        assert!(finding["channel"] == "PZ1" && finding.to_string().contains(slip), "{finding}");
        let design = right["tidal_load"]["design_kn"].as_f64().unwrap();
        assert_near(&result["tidal_load"]["design_kn"], design, 0.005);
    }
}

#[test]
fn a_wrong_clock_that_was_put_right_keeps_the_readings_of_both_periods() {
    let right = simulated("").assess("quay.toml");
    // Stamped 40 minutes late, until the logger is set back by as much.
    let folder = simulated("--step 20min --event clock,2023-07-01,size=-0.666667");
    edit(&folder, "+01:00", "+00:20");
    let result = folder.assess("quay.toml");
    assert_eq!(codes(&result), ["clock_shift"]);
    assert!(result["findings"][0].to_string().contains("Except from 2023-0"), "{result}");
    let design = right["tidal_load"]["design_kn"].as_f64().unwrap();
    assert_near(&result["tidal_load"]["design_kn"], design, 0.03);
    assert_ne!(result["verdict"], "undetermined");
}
