//! A dam's drains followed by a piezometer, on records made here with a known efficiency.

use rand::{RngExt, SeedableRng};
use serde_json::Value;

use super::{assert_within, finding};
use crate::support::{Folder, assert_near, project};

/// The head at the drains of the 18 m section, 3 m from the heel of its 13.5 m base.
fn head(efficiency: f64, reservoir: f64) -> f64 {
    (1.0 - efficiency) * reservoir * 10.5 / 13.5
}

/// Eight years from 2015 of the piezometer, given the year and the reservoir, every `step` days.
fn dam(seed: u64, step: usize, piezometer: impl Fn(f64, f64) -> f64) -> Folder {
    let (mut random, mut weather, mut noise) =
        (rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed), 0.0, 0.0);
    let mut rows = "time,reservoir [m],piezometer [m]\n".to_owned();
    for (day, date) in
        chrono::NaiveDate::from_ymd_opt(2015, 1, 1).unwrap().iter_days().take(2922).enumerate()
    {
        weather = 0.97 * weather + random.random_range(-0.2..0.2);
        noise = 0.8 * noise + random.random_range(-0.08..0.08);
        let year = day as f64 / 365.25;
        let reservoir = 12.5 + 3.0 * (std::f64::consts::TAU * year).cos() + weather;
        if day % step == 0 {
            rows += &format!(
                "{date}T00:00:00Z,{reservoir:.2},{:.3}\n",
                piezometer(2015.0 + year, reservoir) + noise
            );
        }
    }
    let folder = Folder::new();
    folder.write("dam.csv", rows);
    let file = std::fs::read_to_string(project("pipelines/monitored-dam.toml")).unwrap();
    folder.write("dam.toml", file.replace("../data/simulated/", ""));
    folder
}

fn as_of(folder: &Folder, date: &str) -> Value {
    folder.assess_as_of("dam.toml", date)
}

fn beta(result: &Value) -> f64 {
    result["reliability"]["beta"].as_f64().unwrap()
}

fn clogging_since(result: &Value) -> Option<String> {
    let found =
        result["findings"].as_array().unwrap().iter().find(|own| own["code"] == "drains_clogging");
    found.map(|found| found["since"].as_str().unwrap()[..10].to_owned())
}

/// 77 % at 10 m, and 3 % less for each metre.
fn opening(reservoir: f64) -> f64 {
    0.77 - 0.03 * (reservoir - 10.0)
}

#[test]
fn an_efficiency_that_depends_on_the_level_is_no_alert_and_enters_pf_at_the_flood() {
    for step in [1, 14] {
        let folder = dam(1, step, |_, reservoir| head(opening(reservoir), reservoir));
        let results = ["2018-01-01", "2018-07-01", "2021-04-01", "2022-07-01"]
            .map(|date| as_of(&folder, date));
        for result in &results {
            assert_eq!(clogging_since(result), None);
            assert_within(
                &result["drains"]["efficiency"],
                opening(result["drains"]["flood_level_m"].as_f64().unwrap()),
                0.03,
            );
            assert!((beta(result) - beta(&results[0])).abs() < 0.1);
        }
    }
}

#[test]
fn an_alert_keeps_its_date_through_the_seasons_until_the_readings_undo_it() {
    for step in [1, 14] {
        let loss = |year: f64| 0.12 * f64::from((2018.0..2021.0).contains(&year));
        let folder =
            dam(2, step, |year, reservoir| head(opening(reservoir) - loss(year), reservoir));
        let dates = ["2018-04-01", "2018-07-01", "2019-01-01", "2019-07-01", "2020-10-01"];
        let since = dates.map(|date| clogging_since(&as_of(&folder, date)).unwrap());
        assert!(
            since.iter().all(|date| *date == since[0]) && since[0].starts_with("2018-01"),
            "{since:?}"
        );
        assert_eq!(clogging_since(&as_of(&folder, "2022-01-01")), None);
    }
}

#[test]
fn a_piezometer_that_stops_responding_never_makes_the_dam_safer() {
    for seed in 0..6 {
        let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(seed);
        let (failed, left) = (random.random_range(2019.0..2020.0), random.random_range(0.0..0.35));
        let efficiency = |year: f64| if seed % 2 == 1 && year > 2017.5 { 0.25 } else { 0.5 };
        // It shrinks toward the base, or toward a head within its former range.
        let pivot = [0.0, 4.0, 6.0][seed as usize / 2];
        let read = |year, reservoir| head(efficiency(year), reservoir);
        let sound = dam(seed, 1, read);
        let faulty = dam(seed, 1, |year, reservoir| {
            if year < failed {
                read(year, reservoir)
            } else {
                pivot + left * (read(year, reservoir) - pivot)
            }
        });
        for date in ["2020-01-15", "2020-07-01", "2022-01-01"] {
            let [sound, faulty] = [&sound, &faulty].map(|folder| as_of(folder, date));
            assert!(
                beta(&faulty) <= beta(&sound) + 0.1,
                "{seed}, {date}: {} for {}",
                beta(&faulty),
                beta(&sound)
            );
            assert!(
                clogging_since(&sound).is_none() || clogging_since(&faulty).is_some(),
                "{seed}, {date}"
            );
            assert!(
                faulty["verdict"] != "pass"
                    && (sound["verdict"] != "fail" || faulty["verdict"] == "fail")
            );
        }
        assert!(finding(&as_of(&faulty, "2022-01-01"), "drains_unknown").is_some(), "{seed}");
    }
}

#[test]
fn more_clogging_never_makes_the_dam_safer_and_a_gross_one_is_raised_within_two_days() {
    for seed in 0..3 {
        let betas = [0.0, 0.1, 0.3, 0.6].map(|loss| {
            let folder = dam(seed, 1, |year, reservoir| {
                head(0.6 - loss * f64::from(year >= 2019.0), reservoir)
            });
            assert!(loss < 0.3 || clogging_since(&as_of(&folder, "2019-01-03")).is_some());
            beta(&as_of(&folder, "2020-01-01"))
        });
        assert!(betas.is_sorted_by(|a, b| a > b), "{betas:?}");
    }
}

#[test]
fn drains_that_work_better_earn_credit_only_once_their_repair_is_declared() {
    let folder =
        dam(4, 1, |year, reservoir| head(if year < 2019.0 { 0.5 } else { 0.62 }, reservoir));
    let result = folder.assess("dam.toml");
    assert!(finding(&result, "drains_improved").is_some());
    assert_near(&result["drains"]["efficiency"], 0.5, 0.03);
    folder.write(
        "dam.toml",
        folder.read("dam.toml")
            + "[[repair]]\ndrains = true\ndate = 2019-01-05\nreason = \"Cleaned\"\n",
    );
    let result = folder.assess("dam.toml");
    assert!(
        finding(&result, "drains_improved").is_none() && finding(&result, "repaired").is_some()
    );
    assert_near(&result["drains"]["efficiency"], 0.62, 0.03);
}

#[test]
fn a_piezometer_or_a_reservoir_gauge_that_died_in_a_file_that_goes_on_gives_no_pass() {
    for (step, column) in [(1, 2), (1, 1), (14, 2)] {
        let folder = dam(1, step, |_, reservoir| head(0.8, reservoir));
        folder.write(
            "dam.toml",
            folder.read("dam.toml").replace("0.15", "0.05").replace("0.40", "0.1"),
        );
        assert_eq!(folder.assess("dam.toml")["verdict"], "pass");
        let blank = |line: &str| {
            let mut cells: Vec<_> = line.split(',').collect();
            if ("2022-10-15".."2023").contains(&cells[0]) {
                cells[column] = "";
            }
            cells.join(",") + "\n"
        };
        folder.write("dam.csv", folder.read("dam.csv").lines().map(blank).collect::<String>());
        let result = folder.run(&["run", "dam.toml", "--json", "--out", "other"]).json();
        assert!(finding(&result, "stale_data").is_some(), "{step} {column}");
        assert_eq!(result["verdict"], "undetermined", "{step} {column}");
    }
}

/// Rewrites the reservoir and the piezometer of each row, given its date.
fn rewrite(folder: &Folder, change: impl Fn(&str, [f64; 2]) -> [f64; 2]) {
    let text = folder.read("dam.csv");
    let (header, rows) = text.split_once('\n').unwrap();
    let row = |line: &str| {
        let cells: Vec<_> = line.split(',').collect();
        let [reservoir, piezometer] = change(cells[0], [1, 2].map(|at| cells[at].parse().unwrap()));
        format!("\n{},{reservoir},{piezometer}", cells[0])
    };
    folder.write("dam.csv", header.to_owned() + &String::from_iter(rows.lines().map(row)) + "\n");
}

#[test]
fn a_channel_in_the_wrong_unit_datum_or_sense_is_named() {
    type Slip = fn([f64; 2]) -> [f64; 2];
    let slips: [(Slip, &str); 5] = [
        (|[level, head]| [level + 100.0, head], "reservoir"),
        (|[level, head]| [level * 100.0, head], "reservoir"),
        (|[level, head]| [level / 0.3048, head], "reservoir"),
        (|[level, head]| [level, head * 0.0981], "piezometer"),
        (|[level, head]| [level, 14.0 - head], "piezometer"),
    ];
    for (slip, key) in slips {
        let folder = dam(3, 1, |_, reservoir| head(0.2, reservoir));
        rewrite(&folder, |_, levels| slip(levels));
        let result = folder.assess("dam.toml");
        let message = finding(&result, "implausible_input").unwrap_or_default();
        assert!(message.starts_with(&format!("`drains.monitoring.{key}")), "{key}: {message}");
        assert_ne!(result["verdict"], "pass");
    }
}

#[test]
fn a_reservoir_gauge_that_froze_is_stale_and_a_level_held_by_the_spillway_is_not() {
    for frozen in [true, false] {
        let folder = dam(3, 1, |_, reservoir| head(0.5, reservoir));
        rewrite(&folder, |date, [level, piezometer]| match frozen {
            true if date >= "2022-11-01" => [13.0, piezometer],
            false if date >= "2022-11-01" => [16.5, piezometer + head(0.5, 16.5 - level)],
            _ => [level, piezometer],
        });
        assert_eq!(finding(&folder.assess("dam.toml"), "stale_data").is_some(), frozen);
    }
}

#[test]
fn an_alert_lasts_while_the_drains_clog_and_the_reservoir_falls() {
    for seed in 0..3 {
        let efficiency = |year: f64| 0.6 - 0.45 * ((year - 2019.0) / 0.6).clamp(0.0, 1.0);
        let folder = dam(seed, 1, |year, reservoir| head(efficiency(year), reservoir));
        for month in 4..=11 {
            let since = clogging_since(&as_of(&folder, &format!("2019-{month:02}-10")));
            assert!(since.is_some_and(|since| *since < *"2019-03"), "{seed}, month {month}");
        }
    }
}

#[test]
fn drains_that_clog_within_the_baseline_are_not_put_down_to_the_reservoir() {
    for (since, months) in [(2015.2, ["2015-02", "2015-04"]), (2015.55, ["2015-07", "2015-08"])] {
        let folder = dam(5, 1, |year, level| head(if year < since { 0.6 } else { 0.3 }, level));
        for date in ["2015-09-15", "2016-02-01", "2019-01-01"] {
            let result = as_of(&folder, date);
            let found = clogging_since(&result).unwrap_or_default();
            assert!((months[0]..months[1]).contains(&&*found), "{since}, {date}: {found}");
            assert_within(&result["drains"]["efficiency"], 0.3, 0.05);
            assert_eq!(finding(&result, "implausible_input"), None);
        }
    }
}

#[test]
fn a_repair_of_the_drains_that_wins_nothing_back_lifts_no_alert() {
    for (works, after, holds) in
        [(2019.0, 0.3, false), (2019.0, 0.55, true), (2018.8, 0.55, true), (2019.2, 0.55, true)]
    {
        let efficiency = |year: f64| match year {
            ..2018.0 => 0.6,
            _ if year < works => 0.3,
            _ => after,
        };
        let folder = dam(6, 1, |year, reservoir| head(efficiency(year), reservoir));
        let repair = "[[repair]]\ndrains = true\ndate = 2019-01-05\nreason = \"Cleaned\"\n";
        folder.write("dam.toml", folder.read("dam.toml") + repair);
        let result = folder.assess("dam.toml");
        assert_eq!(clogging_since(&result).is_none(), holds, "{works}");
        assert_eq!(finding(&result, "repair_unconfirmed").is_none(), holds, "{works}");
    }
}

#[test]
fn frozen_sensors_whose_last_digit_moves_are_stale() {
    for both in [true, false] {
        let folder = dam(3, 1, |_, reservoir| head(0.5, reservoir));
        rewrite(&folder, |date, [level, piezometer]| {
            let flicker = f64::from(if both { date.contains("1T") } else { date >= "2022-12-29" });
            match date >= "2021-01-01" {
                true => [if both { 13.0 + 0.01 * flicker } else { level }, 5.0 + 0.001 * flicker],
                false => [level, piezometer],
            }
        });
        let result = folder.assess("dam.toml");
        assert!(finding(&result, "stale_data").is_some(), "{both}");
        assert_ne!(result["verdict"], "pass");
    }
}
