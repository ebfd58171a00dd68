//! Runs that nobody watches: kills, a full disk, locks, dead feeds, metrics, fleets and timers.

use std::fs;
use std::process::Stdio;
use std::time::Instant;

use rand::{RngExt, SeedableRng};

use super::*;
use crate::support::project;

const RESULT: &str = "out/small/result.json";

fn standing(folder: &Folder) -> Value {
    figures(&serde_json::from_str(&folder.read(RESULT)).unwrap())
}

/// Kills runs that start from nothing, and runs whose logger has overwritten its file, so that the
/// store holds the only copy of the earlier rows.
fn kill_runs(rounds: u32) {
    let folder = quay();
    let (expected, (_, first), (header, last)) =
        (cold(&folder), rows(&folder, FIRST), rows(&folder, LAST));
    let all = [first, last].concat();
    fs::remove_file(folder.path(FIRST)).unwrap();
    folder.write(LAST, header.clone() + &all[..1400].concat());
    let started = Instant::now();
    let earlier = figures(&folder.assess(PIPELINE));
    let length = started.elapsed();
    fs::rename(folder.path("out"), folder.path("saved")).unwrap();

    let mut random = rand_xoshiro::Xoshiro256PlusPlus::seed_from_u64(5);
    let mut killed = 0;
    for round in 0..rounds {
        let warm = round % 2 == 1;
        if warm {
            copy_tree(&folder.path("saved"), &folder.path("out"));
        }
        folder.write(LAST, header.clone() + &all[if warm { 1200 } else { 0 }..].concat());
        for _ in 0..3 {
            let mut run = folder
                .command(&["run", PIPELINE])
                .stdout(Stdio::null())
                .stderr(Stdio::null())
                .spawn()
                .unwrap();
            // The store is written early in a run, so early instants are drawn more often.
            std::thread::sleep(length.mul_f64(random.random::<f64>().powi(2)));
            run.kill().unwrap();
            killed += u32::from(!run.wait().unwrap().success());
            if warm || folder.path(RESULT).exists() {
                assert!([&earlier, &expected].contains(&&standing(&folder)), "round {round}");
            }
        }
        let result = folder.assess(PIPELINE);
        assert_eq!(figures(&result), expected, "round {round}");
        assert_eq!(
            [found(&result, "store_damaged"), found(&result, "store_rebuilt")],
            [[""; 0]; 2]
        );
        assert_eq!(folder.read("out/small/history.jsonl").lines().count(), 1 + usize::from(warm));
        fs::remove_dir_all(folder.path("out")).unwrap();
    }
    assert!(killed > 0);
}

#[test]
fn runs_killed_at_random_instants_still_end_in_the_cold_answer() {
    kill_runs(8);
}

#[test]
#[ignore = "takes minutes"]
fn slow_six_hundred_kills_lose_nothing() {
    kill_runs(200);
}

#[cfg(unix)]
#[test]
fn on_a_full_disk_the_last_result_stands_and_the_next_run_recovers() {
    let folder = quay();
    let (whole, expected, (header, last)) = (folder.read(LAST), cold(&folder), rows(&folder, LAST));
    folder.write(LAST, header + &last[..600].concat());
    folder.assess(PIPELINE);
    let before = [RESULT, "out/small/history.jsonl"].map(|file| folder.read(file));
    folder.write(LAST, whole);
    // A limit on the size of files makes writes fail as a full disk does: first in the store, then
    // among the results.
    for store_is_current in [false, true] {
        if store_is_current {
            folder.assess(PIPELINE);
            folder.write(RESULT, &before[0]);
            folder.write("out/small/history.jsonl", &before[1]);
        }
        let program = folder.command(&[]).get_program().to_owned();
        let script = "trap '' XFSZ; ulimit -f 4; exec \"$0\" run q/quay.toml";
        let output = std::process::Command::new("sh")
            .args(["-c", script])
            .arg(program)
            .current_dir(folder.path(""))
            .output()
            .unwrap();
        let message = String::from_utf8_lossy(&output.stderr);
        assert!(output.status.code() == Some(1) && message.contains("free space"), "{message}");
        assert_eq!(message.contains("store"), !store_is_current, "{message}");
        assert_eq!([RESULT, "out/small/history.jsonl"].map(|file| folder.read(file)), before);
    }
    assert_eq!(figures(&folder.assess(PIPELINE)), expected);
}

#[test]
fn a_lock_keeps_a_second_run_out() {
    let folder = quay();
    folder.write("out/small/.lock", "");
    let lock = fs::File::options().write(true).open(folder.path("out/small/.lock")).unwrap();
    lock.lock().unwrap();
    folder.run(&["run", PIPELINE]).refused(&["locked by another run"]);
    assert!(!folder.path("out/small/store").exists());
    lock.unlock().unwrap();
    folder.run(&["run", PIPELINE]).succeeded();
}

#[test]
fn a_dead_feed_never_reads_as_pass() {
    let folder = passing_quay();
    let verdict = |options: &[&str]| {
        let ran =
            folder.run(&[&["run", PIPELINE, "--json", "--fail-on", "watch"], options].concat());
        let result: Value = serde_json::from_str(&ran.stdout).expect(&ran.stderr);
        (
            result["verdict"].as_str().unwrap().to_owned(),
            ran.status.unwrap(),
            found(&result, "stale_data").len(),
        )
    };
    let (passes, stale) =
        (("pass".to_owned(), 0, 0), |feeds| ("undetermined".to_owned(), 3, feeds));
    assert_eq!(verdict(&[]), passes);
    assert_eq!(verdict(&["--as-of", "2024-04-01"]), stale(2));
    edit(&folder, PIPELINE, "clock = \"+01:00\"", "clock = \"+01:00\"\nmax_age = \"3 d\"");
    assert_eq!(verdict(&["--as-of", "2024-02-10"]), passes);
    assert_eq!(verdict(&["--as-of", "2024-02-12"]), stale(1));
    assert_eq!(verdict(&[]), stale(1));
    folder.run(&["run", PIPELINE, "--fail-on", "fail"]).succeeded();
    // The logger goes on writing, but its gauges give nothing.
    let blank = |day: u8| {
        format!(
            "\"2024-02-{day:02} 12:00:00\",0{}\r\n",
            ",\"NAN\"".repeat(rows(&folder, LAST).1[0].matches(',').count() - 1)
        )
    };
    folder.write(LAST, folder.read(LAST) + &(8..=12).map(blank).collect::<String>());
    assert_eq!(verdict(&["--as-of", "2024-02-12"]), stale(1));
}

#[test]
fn the_metrics_hold_beta_the_verdict_and_the_age_under_an_escaped_name() {
    let folder = quay();
    rename(&folder, PIPELINE, "A \"b\" \\ c\nd");
    let result = folder.assess(PIPELINE);
    let metrics = folder.read("out/a-b-c-d/metrics.prom");
    let value = |name: &str, label: &str| {
        let start = format!(
            "wharfinger_{name}{{structure=\"A \\\"b\\\" \\\\ c\\nd\",kind=\"quay\"{label}}} "
        );
        metrics
            .lines()
            .find_map(|line| line.strip_prefix(&start))
            .expect(&metrics)
            .parse::<f64>()
            .unwrap()
    };
    assert_eq!(value("beta", ""), result["reliability"]["updated"]["beta"]);
    assert_eq!(value("verdict", &format!(",verdict={}", result["verdict"])), 1.0);
    // 2024-02-07 23:00 UTC.
    assert_eq!(value("last_record_timestamp_seconds", ""), 1_707_346_800.0);
    assert!(
        (value("data_age_seconds", "") + 1_707_346_800.0 - value("last_run_timestamp_seconds", ""))
            .abs()
            <= 1.0
    );
}

#[test]
fn several_pipelines_are_ranked_and_one_failure_stops_no_other() {
    let folder = quay();
    rename(&folder, "q/tight.toml", "Tight");
    edit(&folder, "q/tight.toml", "target_beta = 4.2", "target_beta = 6");
    rename(&folder, "q/broken.toml", "Broken");
    edit(&folder, "q/broken.toml", "T01", "T99");
    let ran = folder.run(&["run", "q/*.toml"]);
    let ranking = ran.stdout.split("Ranked by margin").nth(1).expect(&ran.stdout).lines().skip(2);
    let order: Vec<_> =
        ranking.filter_map(|line| line.split_whitespace().next()).map(str::to_owned).collect();
    assert_eq!(order, ["Tight", "Small", &format!("q{}broken.toml", std::path::MAIN_SEPARATOR)]);
    ran.refused(&["broken.toml", "no export has a channel \"T99\""]);
    assert!(
        folder.path("out/tight/result.json").exists()
            && !folder.path("out/broken/result.json").exists()
    );

    rename(&folder, "q/twin.toml", "SMALL!");
    folder
        .run(&["run", PIPELINE, "q/twin.toml", "--out", "twins"])
        .refused(&["share the results folder \"small\""]);
    assert!(!folder.path("twins/small").exists());
}

#[test]
fn the_timers_of_the_manual_run_a_command_that_works() {
    let folder = passing_quay();
    fs::rename(folder.path("q"), folder.path("pipelines")).unwrap();
    let manual = fs::read_to_string(project("docs/scheduling.md")).unwrap();
    for timer in ["crontab", "wharfinger.service", "register-task.ps1"] {
        let text = fs::read_to_string(project(&format!("docs/timers/{timer}"))).unwrap();
        let command = &text[text.find("run pipelines").unwrap()..];
        let command = command.split(['\n', '>', '\'']).next().unwrap();
        folder.run(&Vec::from_iter(command.split_whitespace())).succeeded();
        fs::remove_file(folder.path(RESULT)).unwrap();
        assert!(manual.contains(&format!("(timers/{timer})")));
    }
}

#[test]
fn completions_and_manual_pages_cover_the_commands() {
    let folder = Folder::new();
    for shell in ["bash", "zsh", "fish", "powershell"] {
        let script = folder.run(&["completions", shell]).succeeded().stdout;
        assert!(script.contains("inspect") && script.contains("fail-on"), "{shell}");
    }
    assert!(folder.run(&["manual"]).succeeded().stdout.contains(".TH wharfinger 1"));
    folder.run(&["manual", "--out", "man"]).succeeded();
    assert!(folder.read("man/wharfinger-run.1").contains("as\\-of"));
}
