//! Damage is found, dated and sized, and never raises the reliability.

use super::{append, codes, finding, simulated, updated_pf};
use crate::support::assert_near;

fn with(event: &str) -> serde_json::Value {
    simulated(event).assess("quay.toml")
}

#[test]
fn softer_rods_weaker_piles_and_more_thrust_each_raise_pf() {
    let healthy = updated_pf(&with(""));
    for (event, code) in [
        ("rods,2023-07-01,size=0.75", "stiffness_drop"),
        ("piles,2023-07-01,size=0.7", "stiffness_rise"),
        ("thrust,2023-07-01,size=1.25", "thrust_rise"),
    ] {
        let result = with(&format!("--event {event}"));
        assert_eq!(codes(&result), [code]);
        finding(&result, code, "2023-07-01", 15);
        assert!(updated_pf(&result) > healthy, "{event}");
        assert_ne!(result["verdict"], "pass");
    }
}

#[test]
fn a_drop_raises_pf_even_after_a_year_that_happened_to_scatter_widely() {
    let folder = simulated(
        "--start 2021-01-01 --days 1460 --baseline-days 730 --gauges 12 --dirt --law normal --seed 71 --event rods,2024-01-01,size=0.75",
    );
    super::edit(&folder, "120 d", "365 d");
    let before = folder.run(&["run", "quay.toml", "--json", "--as-of", "2024-01-01"]).json();
    assert!(updated_pf(&folder.assess("quay.toml")) > updated_pf(&before));
}

#[test]
fn a_softened_rod_is_located_and_sized_even_among_three_gauges() {
    for gauges in [3, 6] {
        let result = with(&format!("--gauges {gauges} --event rods,2023-07-01,size=0.6,rod=38"));
        assert_eq!(codes(&result), ["rod_softened"]);
        assert_eq!(finding(&result, "rod_softened", "2023-07-01", 3)["rod"], 38);
        assert_near(&result["rods"][gauges - 1]["relative_stiffness"], 0.6, 0.05);
    }
}

#[test]
fn a_broken_rod_is_damage_and_not_a_dead_gauge() {
    let result = with("--event rods,2023-07-01,size=0,rod=8");
    assert_eq!(finding(&result, "rod_softened", "2023-07-01", 3)["rod"], 8);
}

#[test]
fn displacements_tell_weaker_piles_from_stiffer_rods() {
    let result = with("--displacements 3 --event piles,2023-07-01,size=0.7");
    assert_eq!(codes(&result), ["pile_softened"]);
    assert_near(&result["piles"]["assessed_mn_m"], 0.7 * 62.9, 0.07);
}

#[test]
fn known_works_are_set_aside_with_their_reason() {
    let folder = simulated("--event rods,2023-09-05,size=0.5");
    assert_eq!(codes(&folder.assess("quay.toml")), ["stiffness_drop"]);
    append(&folder, "[[exclude]]\nfrom = 2023-09-04\nreason = \"Fill dug out\"");
    let result = folder.assess("quay.toml");
    // The works are no damage, but nothing is known of the quay since they began.
    assert_eq!(codes(&result), ["stale_data"; 2]);
    assert_eq!(result["verdict"], "undetermined");
    assert!(
        finding(&result, "excluded", "2023-09-04", 0)["message"]
            .as_str()
            .unwrap()
            .contains("Fill dug out")
    );
}
