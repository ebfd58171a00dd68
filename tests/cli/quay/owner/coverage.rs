//! What the gauges are said to find, against what they find on simulated quays in service.

use serde_json::Value;

use super::{number, seeds, working};
use crate::quay::as_of;

/// Whether a loss at that rod, from 2024-03-01, is an alert on the rods within 60 days.
fn is_found(seed: u64, rod: u64, loss: f64) -> bool {
    let event = format!("rods,2024-03-01,size={:.3},rod={rod}", 1.0 - loss);
    let result = as_of(&working(&format!("--seed {seed} --event {event}")), "2024-04-30");
    let is_alert = |own: &Value| own["code"] == "rod_softened" || own["code"] == "stretch_softened";
    result["findings"].as_array().unwrap().iter().any(is_alert)
}

#[test]
fn losses_of_the_stated_size_are_found_nine_times_in_ten_and_smaller_ones_seldom() {
    // Found and tried: at the stated size on a gauged rod, and on another; at half of it; when blind.
    let mut tally = [[0; 2]; 4];
    for seed in seeds(8001..8011) {
        let result = as_of(&working(&format!("--seed {seed}")), "2024-03-01");
        let gauged =
            Vec::from_iter(result["rods"].as_array().unwrap().iter().map(|own| &own["rod"]));
        let pick = |is_gauged: bool, is_seen: bool| {
            let rods = result["coverage"].as_array().unwrap().iter().filter(|own| {
                gauged.contains(&&own["rod"]) == is_gauged
                    && own["detectable_loss"].is_null() != is_seen
            });
            let rods = Vec::from_iter(rods);
            let own = rods.get(seed as usize % rods.len().max(1))?;
            Some((own["rod"].as_u64()?, own["detectable_loss"].as_f64().unwrap_or(1.0)))
        };
        let half = pick(seed % 2 == 0, true).map(|(rod, loss)| (rod, 0.5 * loss));
        for (tally, case) in
            tally.iter_mut().zip([pick(true, true), pick(false, true), half, pick(false, false)])
        {
            if let Some((rod, loss)) = case {
                *tally = [tally[0] + u32::from(is_found(seed, rod, loss)), tally[1] + 1];
            }
        }
    }
    println!("found of tried: gauged, ungauged, at half the size, blind: {tally:?}");
    let [gauged, ungauged, half, _] = tally;
    assert!(gauged[1] > 0 && 10 * (gauged[0] + ungauged[0]) >= 8 * (gauged[1] + ungauged[1]));
    assert!(2 * half[0] < half[1]);
}

#[test]
fn a_dead_gauge_leaves_its_rod_unwatched_and_is_the_first_to_replace() {
    let [sound, dead] =
        ["", "--event dead,2024-02-01,rod=38"].map(|event| working(event).assess("quay.toml"));
    let loss = |result: &Value| result["coverage"][37]["detectable_loss"].as_f64().unwrap_or(1.0);
    assert!(loss(&sound) < 0.2 && loss(&dead) > 0.4);
    // The crane stands near that end, where a rod's loss turns the deck the most.
    assert!((33.0..38.0).contains(&number(&sound["next_gauge"]["rod"])));
    assert!(number(&dead["next_gauge"]["rod"]) >= 36.0);
    let all = crate::quay::simulated("--rods 8 --gauges 8").assess("quay.toml");
    assert!(all["next_gauge"].is_null());
    assert_eq!(all["unanswered"]["next_gauge"], "Every rod has a working gauge.");
}

#[test]
fn a_quiet_night_keeps_the_coverage_and_the_cache_changes_no_figure() {
    let folder = working("--seed 2");
    let cache = || {
        let files = folder.path("out/simulated-quay/cache").read_dir().unwrap().flatten();
        let dated =
            files.map(|file| (file.file_name(), file.metadata().unwrap().modified().unwrap()));
        std::collections::BTreeSet::from_iter(dated)
    };
    let first = as_of(&folder, "2024-05-01");
    let before = cache();
    assert_eq!(as_of(&folder, "2024-05-01"), first);
    assert_eq!(cache(), before);
    let next = as_of(&folder, "2024-05-02");
    // A night adds this year's readings and the answers that follow today's state, and no more.
    assert_eq!(cache().difference(&before).count(), 2);
    assert_eq!(next["coverage"], first["coverage"]);
    std::fs::remove_dir_all(folder.path("out/simulated-quay/cache")).unwrap();
    assert_eq!(as_of(&folder, "2024-05-02"), next);
}
