//! The simulator's own files, against closed forms.
//!
//! On two rods the deck is statically determinate: each rod takes k / (k + piles) of the load on its
//! own anchorage. The gauges' own factors average 1, and their locked-in forces 0.

use std::collections::BTreeMap;
use std::f64::consts::TAU;

use serde_json::{Value, json};

use super::seconds;
use crate::support::Folder;

const DAY: f64 = 86_400.0;
const YEAR: f64 = 365.25 * DAY;
/// A rod's share of the load, with the default stiffnesses.
const SHARE: f64 = 61.9 / (61.9 + 62.9);
/// The period of the tide M2.
const M2: f64 = 12.420_601_2 * 3600.0;

fn simulate(options: &str) -> Folder {
    let folder = Folder::new();
    let arguments = ["simulate", "."].into_iter().chain(options.split_whitespace());
    folder.run(&Vec::from_iter(arguments)).succeeded();
    folder
}

/// Hourly, in plain CSV, with no scatter of the stiffness and no noise on the forces.
fn quiet(options: &str) -> Folder {
    simulate(&format!(
        "--step 1h --logger-format csv --tide-format csv --cov 0 --noise 0kN {options}"
    ))
}

/// Every file's content, by its name.
fn files(folder: &Folder) -> BTreeMap<String, String> {
    let exports = std::fs::read_dir(folder.path("exports")).unwrap();
    exports
        .map(|entry| format!("exports/{}", entry.unwrap().file_name().display()))
        .chain(["quay.toml", "true_tides.csv", "truth.json"].map(String::from))
        .map(|name| (name.clone(), folder.read(&name)))
        .collect()
}

/// (Seconds since 1970, value) of one column, through all the CSV files that have it.
fn column(folder: &Folder, name: &str) -> Vec<(f64, f64)> {
    let mut series = Vec::new();
    for (_, text) in files(folder).iter().filter(|(file, _)| file.ends_with(".csv")) {
        let mut lines = text.lines().filter(|line| !line.starts_with('#'));
        let mut titles = lines.next().unwrap().split(',');
        let Some(place) = titles.position(|title| title.split(' ').next() == Some(name)) else {
            continue;
        };
        series.extend(lines.map(|line| {
            let cells: Vec<&str> = line.split(',').collect();
            (seconds(cells[0]) as f64, cells[place].parse().unwrap())
        }));
    }
    assert!(!series.is_empty(), "no column {name}");
    series
}

fn difference(a: &[(f64, f64)], b: &[(f64, f64)]) -> Vec<(f64, f64)> {
    assert_eq!(a.len(), b.len());
    a.iter().zip(b).map(|(a, b)| (a.0, a.1 - b.1)).collect()
}

/// What one column gains from the first simulation to the second.
fn gain(plain: &Folder, changed: &Folder, name: &str) -> Vec<(f64, f64)> {
    difference(&column(changed, name), &column(plain, name))
}

/// The mean of the two gauges of a quay on two rods.
fn mean_force(folder: &Folder) -> Vec<(f64, f64)> {
    let (first, second) = (column(folder, "T01"), column(folder, "T02"));
    first.iter().zip(second).map(|(a, b)| (a.0, 0.5 * (a.1 + b.1))).collect()
}

fn mean(series: &[(f64, f64)]) -> f64 {
    series.iter().map(|row| row.1).sum::<f64>() / series.len() as f64
}

/// Amplitude and phase lag of the wave of that period.
fn wave(series: &[(f64, f64)], period: f64) -> (f64, f64) {
    let level = mean(series);
    let part = |of: fn(f64) -> f64| {
        let terms = series.iter().map(|(time, value)| (value - level) * of(TAU * time / period));
        2.0 * terms.sum::<f64>() / series.len() as f64
    };
    (part(f64::cos).hypot(part(f64::sin)), part(f64::sin).atan2(part(f64::cos)))
}

/// Amplitude ratio and phase lag of `output` on `input`, at that period.
fn transfer(input: &[(f64, f64)], output: &[(f64, f64)], period: f64) -> (f64, f64) {
    let (input, output) = (wave(input, period), wave(output, period));
    (output.0 / input.0, (output.1 - input.1 + 0.5 * TAU).rem_euclid(TAU) - 0.5 * TAU)
}

fn truth(folder: &Folder) -> Value {
    serde_json::from_str(&folder.read("truth.json")).unwrap()
}

fn number(value: &Value) -> f64 {
    value.as_f64().unwrap()
}

fn midnight(date: &str) -> f64 {
    seconds(&format!("{date}T00:00:00Z")) as f64
}

/// 1 on 21 January, −1 half a year later.
fn winter(time: f64) -> f64 {
    (TAU * (time - 20.0 * DAY) / YEAR).cos()
}

#[track_caller]
fn close(found: f64, expected: f64, tolerance: f64) {
    assert!((found - expected).abs() <= tolerance, "{found} is not {expected} ± {tolerance}");
}

/// The digests are those of the files that version 0.1.0 writes.
#[test]
fn a_plain_simulation_writes_the_bytes_it_always_has() {
    for (options, expected) in [
        ("--days 20", "7aa8eff298647188e48a53ee36d2aa68a1b755b1a33fca57f08e1ee174b3ff82"),
        (
            "--days 40 --start 2023-03-10 --step 1h --dirt --seed 7 --law lognormal \
             --displacements 2 --logger-format csv --tide-format dia --baseline-days 20 \
             --event=rods,2023-03-20,size=0,rod=21 --event=rods,2023-03-25,size=0.7,days=5 \
             --event=thrust,2023-03-15,size=1.2,days=9,until=2023-04-10 \
             --event=piles,2023-04-01,size=0.8",
            "97a2da04c416bd2394351575d9a5dc60a1b516ef825bb23996ee424c9e3b2f72",
        ),
        (
            "--days 30 --step 1h --rods 8 --gauges 4 --law normal --tide-format csv \
             --tide-scale 0.5 --event=gain,2023-01-05,size=1.3,rod=1 \
             --event=offset,2023-01-08,size=20,days=3 --event=clock,2023-01-12,size=1 \
             --event=stuck,2023-01-15,rod=3,until=2023-01-20 --event=dead,2023-01-22,rod=8",
            "3a73242a5ae9eac1315984d8c7da7ba71a3226bc2b14d07dc041709ad7e95aa6",
        ),
    ] {
        let mut hasher = blake3::Hasher::new();
        for (name, content) in files(&simulate(options)) {
            hasher.update(name.as_bytes()).update(content.as_bytes());
        }
        assert_eq!(hasher.finalize().to_hex().as_str(), expected, "{options}");
    }
}

#[test]
fn service_takes_every_effect_or_a_list_and_never_the_folder() {
    let folder = Folder::new();
    folder.run(&["simulate", "--days", "2", "--service", "."]).succeeded();
    let all = json!(["cargo", "heat", "creep", "seasons", "uneven", "drift"]);
    assert_eq!(truth(&folder)["service"]["effects"], all);
    let two = truth(&simulate("--days 2 --service=drift,heat"));
    assert_eq!(two["service"]["effects"], json!(["heat", "drift"]));
    for key in ["heat", "drift_kn_per_year"] {
        assert_eq!(two["service"][key], truth(&folder)["service"][key]);
    }
}

#[test]
fn a_longer_record_in_service_begins_with_the_shorter_one() {
    let written =
        |days: u32| files(&simulate(&format!("--service --dirt --step 1h --days {days}")));
    let (short, long) = (written(40), written(100));
    assert_eq!(short, written(40));
    for (name, content) in short.iter().filter(|(name, _)| *name != "truth.json") {
        assert!(long[name].starts_with(content), "{name}");
    }
}

#[test]
fn events_that_have_ended_leave_no_trace_in_the_random_draws() {
    let options = "--service --dirt --step 1h --days 30";
    let events = ["rods,@,rod=3-9", "thrust,@,rod=20", "drains,@", "piezometers,@"]
        .map(|event| event.replace('@', "2023-01-10,size=0.3,days=2,until=2023-01-15"));
    let [sound, damaged] =
        [options.to_owned(), format!("{options} --event {}", events.join(" --event "))]
            .map(|options| simulate(&options).read("exports/rods_2023Q1.dat"));
    let changed: Vec<&str> = (sound.lines().zip(damaged.lines()))
        .filter(|(sound, damaged)| sound != damaged)
        .map(|(line, _)| &line[1..11])
        .collect();
    assert!(changed.len() > 100);
    assert!(changed.iter().all(|day| ("2023-01-09"..="2023-01-15").contains(day)), "{changed:?}");
}

#[test]
fn a_broken_stretch_carries_nothing_and_loads_its_neighbours() {
    let run = |event: &str| quiet(&format!("--days 10 --service {event}"));
    let broken = run("--event rods,2022-12-01,size=0,rod=11-18");
    for spelling in ["rods=11-18", "rods=11..18"] {
        assert_eq!(
            files(&run(&format!("--event rods,2022-12-01,size=0,{spelling}"))),
            files(&broken)
        );
    }
    assert_eq!(truth(&broken)["events"][0]["rods"], json!([11, 18]));
    for gauge in ["T11", "T14", "T18"] {
        assert!(column(&broken, gauge).iter().all(|row| row.1.abs() < 0.11), "{gauge}");
    }
    for (rod, is_broken) in [(10, false), (11, true), (18, true), (19, false)] {
        assert_eq!(mean(&column(&broken, &format!("rod_{rod}_factor"))) == 0.0, is_broken);
    }
    let sound = run("");
    assert!(["T08", "T21"].iter().all(|gauge| mean(&gain(&sound, &broken, gauge)) > 5.0));
}

#[test]
fn a_local_thrust_loads_its_own_anchorage() {
    let run = |event: &str| quiet(&format!("--days 5 --rods 2 --service=heat {event}"));
    let sound = run("");
    let mut gains = 0.0;
    for (rod, loaded, other) in [(1, "T01", "T02"), (2, "T02", "T01")] {
        let folder = run(&format!("--event thrust,2022-12-01,size=1.5,rod={rod}"));
        close(mean(&gain(&sound, &folder, other)), 0.0, 0.01);
        close(mean(&column(&folder, &format!("rod_{rod}_lasting_load_kn"))), 600.0, 0.01);
        gains += mean(&gain(&sound, &folder, loaded));
    }
    close(gains / 2.0, 200.0 * SHARE, 0.05);
}

#[test]
fn clogged_drains_slow_the_fill_and_raise_it() {
    for (left, hours, rise) in [(1.0, 4.0, 0.0), (0.5, 4.0 / 0.56, 0.67), (0.0, 4.0 / 0.12, 1.34)] {
        let folder = quiet(&format!("--days 59 --rods 2 --event drains,2022-12-01,size={left}"));
        let (sea, fill) = (column(&folder, "Sea"), column(&folder, "PZ1"));
        let lag = TAU * hours * 3600.0 / M2;
        let (ratio, phase) = transfer(&sea, &fill, M2);
        close(ratio * lag.hypot(1.0), 1.0, 0.02);
        close(phase, lag.atan(), 0.02);
        close(mean(&difference(&fill, &sea)), rise, 0.01);
        for ((time, force), (_, head)) in
            mean_force(&folder).into_iter().zip(difference(&fill, &sea))
        {
            let thrust = 400.0 * (1.0 - 0.042 * winter(time));
            close(force, SHARE * (thrust + 21.0 * head), 0.5);
        }
    }
}

#[test]
fn clogged_piezometers_respond_less_under_the_same_forces() {
    let sound = quiet("--days 10");
    let clogged = quiet("--days 10 --event piezometers,2023-01-01,size=0.25");
    assert_eq!(column(&sound, "T14"), column(&clogged, "T14"));
    for (sound, clogged) in column(&sound, "PZ1").into_iter().zip(column(&clogged, "PZ1")) {
        close(clogged.1 - 3.64, 0.25 * (sound.1 - 3.64), 0.02);
    }
}

#[test]
fn cargo_loads_its_stretch_while_it_stands() {
    let folder = quiet("--days 200 --service=cargo");
    let stacks = truth(&folder)["service"]["cargo"].as_array().unwrap().clone();
    let mut most = 0.0_f64;
    for (time, load) in column(&folder, "rod_20_lasting_load_kn") {
        let added = |stack: &Value| {
            let [from, until] = ["from", "until"].map(|key| seconds(stack[key].as_str().unwrap()));
            let built = ((time - from as f64).min(until as f64 - time) / DAY).clamp(0.0, 1.0);
            let covers = (number(&stack["rods"][0])..=number(&stack["rods"][1])).contains(&20.0);
            if covers { built * number(&stack["load_kn"]) } else { 0.0 }
        };
        let cargo: f64 = stacks.iter().map(added).sum();
        close(load, 400.0 * (1.0 - 0.042 * winter(time)) + cargo, 0.01);
        most = most.max(cargo);
    }
    assert!(most >= 16.0);

    // Every stack covers the whole of a quay on two rods.
    let folder = quiet("--days 60 --rods 2 --head-load 0kN --service=cargo");
    let load = mean(&column(&folder, "rod_1_lasting_load_kn"));
    assert!(load > 400.0);
    close(mean(&mean_force(&folder)), SHARE * load, 0.5);
}

#[test]
fn the_deck_follows_the_air_within_hours_and_the_soil_within_weeks() {
    let folder = quiet("--days 1461 --rods 2 --head-load 0kN --piezometers 0 --service=heat");
    let (air, heat) = (column(&folder, "Temp"), truth(&folder)["service"]["heat"].clone());
    assert_ne!(heat[0], heat[1]);
    for (gauge, name) in ["T01", "T02"].into_iter().enumerate() {
        let force = column(&folder, name);
        for period in [DAY, YEAR] {
            // The sum of two first-order lags, c / (1 + iωτ).
            let (mut in_phase, mut behind) = (0.0, 0.0);
            for (key, days) in [("deck_kn_per_degree", 0.125), ("soil_kn_per_degree", 35.0)] {
                let lag = TAU * days * DAY / period;
                in_phase += number(&heat[gauge][key]) / (1.0 + lag * lag);
                behind += number(&heat[gauge][key]) * lag / (1.0 + lag * lag);
            }
            let (ratio, phase) = transfer(&air, &force, period);
            close(ratio / in_phase.hypot(behind), 1.0, 0.03);
            close(phase, behind.atan2(in_phase), 0.03);
        }
    }
}

#[test]
fn creep_and_drift_grow_with_time() {
    let run = |service: &str| quiet(&format!("--days 400 --rods 2 {service}"));
    let (plain, creeping, drifting) = (run(""), run("--service=creep"), run("--service=drift"));
    let years = |time: f64| (time - midnight("2023-01-01")) / YEAR;
    for (time, gained) in difference(&mean_force(&creeping), &mean_force(&plain)) {
        let thrust = 400.0 * (1.0 - 0.042 * winter(time));
        close(gained, SHARE * thrust * 0.05 * ((1.0 + years(time)).sqrt() - 1.0), 0.11);
    }
    let rates = truth(&drifting)["service"]["drift_kn_per_year"].clone();
    assert!(number(&rates[0]).hypot(number(&rates[1])) > 0.2);
    for (gauge, name) in ["T01", "T02"].into_iter().enumerate() {
        for (time, gained) in gain(&plain, &drifting, name) {
            close(gained, number(&rates[gauge]) * years(time), 0.11);
        }
    }
}

#[test]
fn winters_soften_the_rods_unequally_and_slow_the_drainage() {
    let folder = quiet("--days 800 --rods 2 --service=seasons");
    let stiffness = column(&folder, "stiffness_mn_m");
    let around = |series: &[(f64, f64)], date: &str, days: f64| -> Vec<(f64, f64)> {
        series.iter().copied().filter(|row| (row.0 - midnight(date)).abs() < days * DAY).collect()
    };
    let factor = |date: &str| mean(&around(&stiffness, date, 1.0)) / 61.9;
    close(factor("2023-07-22"), 1.055, 0.001);
    let winters = ["2023-01-21", "2024-01-21", "2025-01-21"].map(factor);
    for winter in winters {
        close(winter, 0.945, 0.04);
    }
    assert!(winters.iter().any(|winter| (winter - winters[0]).abs() > 0.005));
    let (sea, fill) = (column(&folder, "Sea"), column(&folder, "PZ1"));
    for (date, hours) in [("2024-01-21", 4.0 * 1.18), ("2023-07-22", 4.0 * 0.82)] {
        let (ratio, _) = transfer(&around(&sea, date, 14.8), &around(&fill, date, 14.8), M2);
        close(ratio * (TAU * hours * 3600.0 / M2).hypot(1.0), 1.0, 0.02);
    }
}

#[test]
fn an_uneven_quay_keeps_its_means_and_moves_as_its_profiles_say() {
    let service = truth(&quiet("--days 1 --service=uneven"))["service"].clone();
    for key in ["thrust_profile", "tidal_profile", "rod_profile"] {
        let factors: Vec<f64> = service[key].as_array().unwrap().iter().map(number).collect();
        close(factors.iter().sum(), 38.0, 1e-9);
        assert!(factors.iter().any(|factor| (factor - 1.0).abs() > 0.08), "{key}");
    }

    // The sensor stands 4 m along, and the rods at 1.2 m and 6 m.
    let folder = quiet("--days 5 --rods 2 --displacements 1 --service=uneven,heat");
    let service = &truth(&folder)["service"];
    let heads = difference(&column(&folder, "PZ1"), &column(&folder, "Sea"));
    for ((_, head), (_, moved)) in heads.into_iter().zip(column(&folder, "D1")) {
        let [first, second] = [0, 1].map(|rod| {
            let own = |key: &str| number(&service[key][rod]);
            (400.0 * own("thrust_profile") + 21.0 * head * own("tidal_profile"))
                / (61.9 * own("rod_profile") + 62.9)
        });
        close(moved, first + (second - first) * 2.8 / 4.8, 0.025);
    }
}

#[test]
fn bad_events_and_effects_are_refused_before_anything_is_written() {
    for (option, words) in [
        ("--event=rods,2023-06-01,size=0,rod=9-4", "lower rod first"),
        ("--event=rods,2023-06-01,size=0,rod=4-", "nor a stretch"),
        ("--event=rods,2023-06-01,size=0,rod=30-39", "names rod 39"),
        ("--event=thrust,2023-06-01,size=2,rod=0-3", "names rod 0"),
        ("--event=thrust,2023-06-01,size=-1,rod=3", "zero or more"),
        ("--event=gain,2023-06-01,size=2,rod=1-4", "takes one rod"),
        ("--event=drains,2023-06-01", "add size"),
        ("--event=drains,2023-06-01,size=1.5", "from 0 to 1"),
        ("--event=drains,2023-06-01,size=0,rod=3", "does not apply"),
        ("--event=drains,2023-06-01,size=0,days=-3", "days must be"),
        ("--event=piezometers,2023-06-01,size=0,until=2023-05-01", "must come after"),
        ("--service=ships", "possible values"),
        ("--service=", "possible values"),
    ] {
        let folder = Folder::new();
        let ran = folder.run(&["simulate", ".", option]);
        assert!(ran.status != Some(0) && ran.stderr.contains(words), "{option}: {ran:?}");
        assert!(!folder.path("exports").exists());
    }
}
