//! Simulated walls in service: sound years, damage, and failing sensors.

use serde_json::Value;

use super::{beta, codes, unassessed};
use crate::support::{Folder, seeds};

const SIXTY_DAYS_ON: &str = "2024-07-31";

/// Two years from 2023. Without its assessment a run takes a moment, and gives the same findings.
fn simulated(seed: u64, events: &[&str], is_assessed: bool) -> Folder {
    let (folder, seed) = (Folder::new(), seed.to_string());
    let events = events.iter().flat_map(|event| ["--event", event]);
    folder
        .run(&Vec::from_iter(
            ["simulate", "--kind", "wall", ".", "--seed", &seed].into_iter().chain(events),
        ))
        .succeeded();
    if !is_assessed {
        folder.write("wall.toml", unassessed(&folder.read("wall.toml")));
    }
    folder
}

fn has_alert(result: &Value) -> bool {
    result["findings"].as_array().unwrap().iter().any(|own| own["severity"] == "alert")
}

#[test]
fn at_most_one_sound_year_in_twenty_gives_an_alert() {
    let rings = |seed: &u64| {
        let folder = simulated(*seed, &[], false);
        let dates = ["2024-03-31", "2024-06-30", "2024-09-30", "2024-12-30"];
        dates.iter().any(|date| has_alert(&folder.assess_as_of("wall.toml", date)))
    };
    let (all, alerts) = (seeds(101..121).count(), Vec::from_iter(seeds(101..121).filter(rings)));
    println!("sound years with an alert: {} of {all}, {alerts:?}", alerts.len());
    assert!(20 * alerts.len() <= all);
}

#[test]
fn damage_is_an_alert_within_sixty_days() {
    let mut missed = Vec::new();
    for (event, code) in [
        ("scour,2024-06-01,size=1.5", "scour_or_overload"),
        ("scour,2024-06-01,size=1.5,gauge=2", "scour_or_overload"),
        ("overload,2024-06-01,size=50,until=2024-06-10", "scour_or_overload"),
        ("gain,2024-06-01,size=1.4", "anchor_lost"),
        ("anchor,2024-06-01,size=0,gauge=3", "anchor_lost"),
        ("anchor,2024-06-01,size=0.7,gauge=1", "anchor_lost"),
        ("drains,2024-06-01,size=0.3", "drainage_loss"),
    ] {
        let found =
            |seed| simulated(seed, &[event], false).assess_as_of("wall.toml", SIXTY_DAYS_ON);
        let results = Vec::from_iter(seeds(201..203).map(found));
        let (alerts, named) = (
            results.iter().filter(|own| has_alert(own)).count(),
            results.iter().filter(|own| codes(own).contains(&code)).count(),
        );
        println!("{event}: {alerts} alerts, {named} named, of {}", results.len());
        missed.extend((alerts < results.len() || 10 * named < 9 * results.len()).then_some(event));
    }
    assert_eq!(missed, [""; 0]);
}

#[test]
fn damage_lowers_beta_and_the_loss_of_a_sensor_does_not_raise_it() {
    let assessed = |events: &[&str]| {
        let folder = simulated(1, events, true);
        folder.write("wall.toml", folder.read("wall.toml").replace("target_beta = 2.5", ""));
        folder.assess_as_of("wall.toml", SIXTY_DAYS_ON)
    };
    let (sound, scour) = (assessed(&[]), "scour,2024-05-01,size=1");
    let scoured = assessed(&[scour]);
    let depth = scoured["monitoring"]["damage"]["scour_m"].as_f64().unwrap();
    assert!((0.8..1.6).contains(&depth) && beta(&scoured) < beta(&sound) - 0.5, "{depth}");
    let blinded = assessed(&[scour, "dead,2024-07-01,gauge=1", "stuck,2024-07-01,gauge=2"]);
    assert!(beta(&blinded) < beta(&scoured) + 0.1 && has_alert(&blinded));
    assert!(beta(&assessed(&["drains,2024-06-01,size=0.1"])) < beta(&sound) - 0.3);
    // A fill that lags a spring tide of 2.1 m by 3.5 hours stands 1.8 m above it at most, before rain.
    assert!((1.7..3.0).contains(&sound["monitoring"]["head"]["mean_m"].as_f64().unwrap()));
}

#[test]
fn a_record_that_cannot_be_believed_needs_attention_and_a_failing_gauge_is_named() {
    for (event, code) in [
        ("stuck,2024-06-01,gauge=2", "sensor_stuck"),
        ("dead,2024-06-01,gauge=2", "sensor_missing"),
    ] {
        let result = simulated(2, &[event], false).assess_as_of("wall.toml", SIXTY_DAYS_ON);
        assert_eq!((codes(&result), &result["findings"][0]["channel"]), (vec![code], &"A2".into()));
    }
    let folder = simulated(2, &["dead,2024-11-01"], false);
    let stated = folder.read("wall.toml");
    for (date, old, new, code) in [
        ("2024-12-20", "", "", "stale_data"),
        ("2023-04-01", "", "", "insufficient_data"),
        (
            "2024-10-01",
            "front = { water = \"0 m\" }",
            "front = { water = \"2.5 m\" }",
            "implausible_input",
        ),
    ] {
        folder.write("wall.toml", stated.replace(old, new));
        let result = folder.assess_as_of("wall.toml", date);
        assert!(
            codes(&result).contains(&code) && result["needs_attention"] == true,
            "{code}: {}",
            result["findings"]
        );
    }
}

#[test]
fn a_sensor_that_is_lost_takes_no_bad_news_with_it() {
    let folder = simulated(1, &[], false);
    let exports = folder.read("exports/wall.csv");
    // The columns are the time, the sea, the air, three piezometers and four gauges.
    let edited = |column: usize, [from, dead]: [&str; 2], change: fn(f64) -> f64| {
        let edit = |line: &str| {
            let mut cells = Vec::from_iter(line.split(',').map(str::to_owned));
            if line.starts_with('2') && line >= from {
                cells[column] = if line < dead {
                    change(cells[column].parse().unwrap()).to_string()
                } else {
                    String::new()
                };
            }
            cells.join(",") + "\n"
        };
        folder.write("exports/wall.csv", String::from_iter(exports.lines().map(edit)));
        _ = std::fs::remove_dir_all(folder.path("out"));
        folder.assess("wall.toml")
    };
    assert!(codes(&edited(7, ["2024-06", "2024-12-20"], |_| 0.0)).contains(&"anchor_lost"));
    assert!(codes(&edited(3, ["2024-06", "3"], |level| level + 1.5)).contains(&"drainage_loss"));
    let wet = edited(5, ["2023", "2023-10"], |level| level + 1.3);
    assert!((1.2..1.5).contains(&wet["monitoring"]["damage"]["water_rise_m"].as_f64().unwrap()));
}
