//! An answer is as fresh as the forces and the tide, whatever else their files go on to hold.

use chrono::{Days, Utc};

use super::{as_of, codes, edit, finding, simulated, watched};
use crate::support::Folder;

fn days_ago(days: u64) -> String {
    (Utc::now().date_naive() - Days::new(days)).to_string()
}

#[track_caller]
fn assert_stale_since(folder: &Folder, date: &str) {
    let (status, result) = watched(folder, &[]);
    assert_eq!((status, &result["verdict"]), (3, &"undetermined".into()), "{:?}", codes(&result));
    finding(&result, "stale_data", date, 1);
}

#[test]
fn gauges_that_are_all_dead_or_frozen_give_no_pass_with_or_without_max_age() {
    // The record ends on 2023-09-28.
    for (event, date) in [
        ("dead", "2023-08-01"),
        ("dead", "2023-09-24"),
        ("stuck", "2023-09-03"),
        ("stuck", "2023-09-24"),
    ] {
        let folder = simulated(&format!("--event {event},{date}"));
        assert_stale_since(&folder, date);
        assert_eq!(as_of(&folder, "2023-07-25")["verdict"], "pass");
        assert_eq!(as_of(&folder, "2023-09-27")["verdict"], "undetermined", "{event} {date}");
    }
}

#[test]
fn the_age_is_that_of_the_forces_though_the_piezometers_keep_the_feed_alive() {
    let folder = simulated(&format!("--start {} --event dead,{}", days_ago(270), days_ago(40)));
    edit(&folder, "name =", "max_age = \"3 d\"\nname =");
    assert_stale_since(&folder, &days_ago(40));
    let metrics = folder.read("out/simulated-quay/metrics.prom");
    let age = metrics.lines().find(|line| line.starts_with("wharfinger_data_age_seconds"));
    let days = age.unwrap().rsplit(' ').next().unwrap().parse::<f64>().unwrap() / 86_400.0;
    assert!((39.9..41.2).contains(&days), "{days}");
}

#[test]
fn a_logger_that_renames_its_gauges_or_all_its_channels_gives_no_pass() {
    for renamed in [&["\"T"][..], &["\"T", "\"PZ"]] {
        let (folder, file) = (simulated("--days 280"), "exports/rods_2023Q4.dat");
        let mut lines: Vec<_> = folder.read(file).lines().map(str::to_owned).collect();
        for start in renamed {
            lines[1] = lines[1].replace(start, &format!("{start}new"));
        }
        lines[1] = lines[1].replace("TnewIMESTAMP", "TIMESTAMP");
        folder.write(file, lines.join("\n") + "\n");
        assert_stale_since(&folder, "2023-10-01");
        assert_eq!(as_of(&folder, "2023-10-05")["verdict"], "undetermined");
    }
}

#[test]
fn old_readings_without_max_age_pass_with_a_note_and_a_closed_record_without_one() {
    let folder = simulated("");
    let noted = |folder: &Folder| {
        let (status, result) = watched(folder, &[]);
        assert_eq!(status, 0);
        result["findings"].as_array().unwrap().iter().any(|own| own["code"] == "age_unchecked")
    };
    assert!(noted(&folder));
    assert!(folder.run(&["run", "quay.toml", "--fail-on", "fail"]).stderr.contains("max_age"));
    edit(&folder, "name =", "max_age = \"none\"\nname =");
    assert!(!noted(&folder));
}

#[test]
fn a_stretch_that_has_lost_all_its_gauges_gives_no_pass() {
    for (dead, blind) in [(&[8, 23][..], false), (&[23, 31, 38], true), (&[8, 16], true)] {
        let events = dead.iter().map(|rod| format!("--event dead,2023-08-20,rod={rod} "));
        let result = simulated(&String::from_iter(events)).assess("quay.toml");
        let mut checks = result["checks"].as_array().unwrap().iter();
        let check = checks.find(|check| check["name"] == "unwatched_stretch").unwrap();
        assert_eq!(check["passed"], !blind, "{dead:?}");
        assert!(!blind || result["verdict"] != "pass", "{dead:?}");
    }
}
