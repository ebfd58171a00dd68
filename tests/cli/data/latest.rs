//! What is on show is the latest truth: after a look at the past, a failed run or a held file.

use std::collections::HashSet;
use std::fs;
use std::process::Stdio;

use super::shown::{as_released, badge, bar, gauge, gauged, json, row, verdicts};
use super::*;
use crate::support::project;

const RESULT: &str = "out/small/result.json";
const REPORT: &str = "out/small/report.html";
const METRICS: &str = "out/small/metrics.prom";
const PAST: &str = "A look at the past";

fn look(folder: &Folder, pipeline: &str, date: &str) -> Value {
    folder.run(&["run", pipeline, "--json", "--as-of", date]).json()
}

fn day(days_ago: u64) -> String {
    (chrono::Utc::now() - chrono::Days::new(days_ago)).format("%F").to_string()
}

/// A folder in which the bar of `bar.toml`, named "Bar", has passed.
fn passed_bar() -> Folder {
    let folder = Folder::new();
    folder.write("bar.toml", bar("Bar", 4));
    folder.assess("bar.toml");
    assert_eq!(verdicts(&folder, "Bar"), ["pass"; 5]);
    folder
}

#[test]
fn a_look_at_the_past_is_marked_and_leaves_the_metrics_and_the_index_to_the_present() {
    let folder = quay();
    let today = folder.assess(PIPELINE);
    assert_eq!(today["look_at_past"], false);
    let before = [METRICS, "out/wharfinger.prom"].map(|file| folder.read(file));
    for options in [&[][..], &["--every", "35d"]] {
        let ran = folder.run(&[&["run", PIPELINE, "--as-of", "2024-01-21"], options].concat());
        assert!(ran.succeeded().stdout.contains(PAST) && folder.read(REPORT).contains(PAST));
        let then = json(&folder, RESULT);
        assert!(then["look_at_past"] == true && then["as_of"] == "2024-01-21T00:00:00Z");
        assert_eq!([METRICS, "out/wharfinger.prom"].map(|file| folder.read(file)), before);
        let row = row(&folder, "Small");
        assert!(row.contains("2024-02-07") && badge(&row) == today["verdict"], "{row}");
        assert!(row.contains("report.html\">Its report is a look at the past, as of 2024-01-21"));
        assert_eq!(row.matches("href").count(), 1);
    }
    folder.run(&["run", PIPELINE, "--every", "35d"]).succeeded();
    assert!(!folder.read(REPORT).contains(PAST) && !row(&folder, "Small").contains("past"));
}

#[test]
fn a_look_at_a_dams_past_is_marked_too_and_in_french() {
    let (folder, file) = (Folder::new(), project("pipelines/monitored-dam.toml"));
    folder.assess(&file);
    let before = folder.read("out/wharfinger.prom");
    folder.run(&["run", &file, "--as-of", "2022-12-31", "--lang", "fr"]).succeeded();
    assert!(folder.read("out/simulated-monitored-dam/report.html").contains("Retour sur le passé"));
    assert_eq!(folder.read("out/wharfinger.prom"), before);
}

#[test]
fn a_date_at_or_after_the_last_record_is_the_present_unless_it_hides_a_dead_feed() {
    let folder = passing_quay();
    for (date, verdict) in [("2024-02-07T23:00:00Z", "pass"), ("2024-04-01", "undetermined")] {
        assert_eq!(look(&folder, PIPELINE, date)["look_at_past"], false, "{date}");
        assert_eq!(verdicts(&folder, "Small"), [verdict; 5]);
    }
    edit(&folder, PIPELINE, "clock = \"+01:00\"", "clock = \"+01:00\"\nmax_age = \"3 d\"");
    let then = look(&folder, PIPELINE, "2024-02-09");
    assert!(then["verdict"] == "pass" && then["look_at_past"] == true);
    assert_eq!(gauged(&folder.read(METRICS), "Small"), "undetermined");
}

#[test]
fn a_timer_that_passes_the_date_keeps_the_metrics_alive_though_readings_have_come_since() {
    let folder = Folder::new();
    let simulate =
        format!("simulate q --start {} --days 80 --step 1h --rods 8 --gauges 4", day(80));
    folder.run(&Vec::from_iter(simulate.split(' '))).succeeded();
    rename(&folder, PIPELINE, "Small");
    let noon = format!("{}T12:00:00Z", day(1));
    assert_eq!(look(&folder, PIPELINE, &noon)["look_at_past"], false);
    assert!(gauge(&folder.read(METRICS), "beta", "Small", "").is_some());
    folder.assess(PIPELINE);
    assert_eq!(look(&folder, PIPELINE, &noon)["look_at_past"], true);
}

#[test]
fn a_look_at_the_past_neither_stands_for_a_first_assessment_nor_makes_or_clears_a_failure() {
    let folder = passing_quay();
    let failed = || gauge(&folder.read(METRICS), "run_failed", "Small", "");
    assert_eq!(look(&folder, PIPELINE, "2024-02-01")["verdict"], "pass");
    assert_eq!(verdicts(&folder, "Small")[2..], ["undetermined"; 3]);
    assert_eq!(gauge(&folder.read(METRICS), "last_run_timestamp_seconds", "Small", ""), None);

    folder.assess(PIPELINE);
    folder.run(&["run", PIPELINE, "--as-of", "2001-01-01"]).refused(&["help:"]);
    assert_eq!((verdicts(&folder, "Small"), failed()), (vec!["pass".into(); 5], Some(0.0)));

    edit(&folder, PIPELINE, "T01", "T99");
    folder.run(&["run", PIPELINE, "--as-of", &day(0)]).refused(&["T99"]);
    edit(&folder, PIPELINE, "T99", "T01");
    assert!(look(&folder, PIPELINE, "2024-02-01")["failed_run"].is_object());
    assert_eq!((gauged(&folder.read(METRICS), "Small"), failed()), ("undetermined", Some(1.0)));
    assert!([PAST, "failed."].iter().all(|words| folder.read(REPORT).contains(words)));
}

#[test]
fn a_record_that_has_become_shorter_is_the_latest_truth() {
    let folder = quay();
    let (header, last) = rows(&folder, LAST);
    folder.write(LAST, header.clone() + &last[..600].concat());
    folder.write("q/exports/rods_wrong.dat", header + &last[600..].concat());
    folder.assess(PIPELINE);
    edit(&folder, PIPELINE, "clock = ", "exclude = \"exports/rods_wrong.dat\"\nclock = ");
    let summary = folder.run(&["run", PIPELINE]).succeeded().stdout;
    assert!(summary.contains("replaces one that went up to 2024-02-07"), "{summary}");
    let result = json(&folder, RESULT);
    assert!(result["look_at_past"] == false && row(&folder, "Small").contains("2024-01-25"));
    assert_eq!(
        gauge(&folder.read(METRICS), "beta", "Small", ""),
        result["headline"]["beta"].as_f64()
    );
}

#[test]
fn a_failed_run_marks_every_output_until_the_next_good_one() {
    let folder = passed_bar();
    let sound = bar("Bar", 4);
    let faults = [
        Some(sound.replace("- x", "- <y>")),
        Some(sound.replace("\"Bar\"", "\"Bar")),
        Some(sound.replace("name = \"Bar\"\n", "")),
        Some(String::new()),
        None,
    ];
    for fault in faults {
        let metrics = |name| gauge(&folder.read("out/bar/metrics.prom"), name, "Bar", "").unwrap();
        let last_run = metrics("last_run_timestamp_seconds");
        match &fault {
            Some(text) => folder.write("bar.toml", text),
            None => fs::remove_file(folder.path("bar.toml")).unwrap(),
        }
        for _ in 0..2 {
            folder.run(&["run", "bar.toml"]).refused(&["bar.toml"]);
        }
        assert_eq!(verdicts(&folder, "Bar"), ["undetermined"; 5], "{fault:?}");
        let gauges = ["run_failed", "needs_attention", "last_run_timestamp_seconds"].map(metrics);
        assert_eq!(gauges, [1.0, 1.0, last_run]);
        let (result, page) =
            (json(&folder, "out/bar/result.json"), folder.read("out/bar/report.html"));
        assert!(result["failed_run"]["error"].as_str().unwrap().contains("bar.toml"));
        assert!(page.matches(" failed.").count() == 1 && !page.contains("<y>"));
        assert!(row(&folder, "Bar").contains(" failed."));

        folder.write("bar.toml", &sound);
        let started = day(0);
        assert_eq!(folder.assess("bar.toml")["failed_run"], Value::Null);
        assert_eq!(verdicts(&folder, "Bar"), ["pass"; 5]);
        let page = folder.read("out/bar/report.html");
        assert!([started, day(0)].iter().any(|day| page.contains(&format!("Run on {day}"))));
        assert!(!page.contains(" failed.") && metrics("run_failed") == 0.0);
    }
}

#[test]
fn a_failed_run_takes_no_fail_off_show_and_marks_the_released_versions_folders() {
    let folder = Folder::new();
    for (name, beta, verdict, faulty) in [
        ("Weak", 2, "fail", bar("Weak", 2) + "= oops"),
        ("Strong", 4, "undetermined", bar("Strong", 4) + "= oops"),
        ("Misquoted", 4, "undetermined", bar("Misquoted", 4).replace("Misquoted\"", "Misquoted")),
    ] {
        folder.write(name, bar(name, beta));
        folder.assess(name);
        as_released(&folder, &format!("out/{}", name.to_lowercase()));
        folder.write(name, faulty);
        folder.run(&["run", name]).refused(&["not valid TOML"]);
        assert_eq!(verdicts(&folder, name), [verdict; 5]);
        assert!(row(&folder, name).contains(" failed."));
    }
}

#[test]
fn a_run_that_is_only_turned_away_marks_nothing() {
    let folder = passed_bar();
    let lock = fs::File::options().write(true).open(folder.path("out/bar/.lock")).unwrap();
    lock.lock().unwrap();
    folder.run(&["run", "bar.toml"]).refused(&["locked"]);
    lock.unlock().unwrap();
    folder.write("twin.toml", bar("BAR", 2));
    folder.run(&["run", "twin.toml"]).refused(&["share the results folder"]);
    folder.write("twin.toml", bar("BAR", 2) + "= oops");
    folder.run(&["run", "twin.toml"]).refused(&["not valid TOML"]);
    for file in ["history.jsonl", "status.json", "owner.json"].map(|f| format!("out/bar/{f}")) {
        let sound = folder.read(&file);
        folder.write(&file, "{\"format\":2}");
        folder.run(&["run", "bar.toml"]).refused(&["newer version"]);
        folder.write(&file, sound);
    }
    folder.write("new.toml", bar("New", 4) + "colour = 1");
    folder.run(&["run", "new.toml"]).refused(&["colour"]);
    assert!(!folder.path("out/new").exists());
    assert_eq!(verdicts(&folder, "Bar"), ["pass"; 5]);
}

#[test]
fn a_file_that_cannot_be_replaced_leaves_no_two_outputs_at_odds() {
    let own = ["variables.csv", "report.html", "metrics.prom", "result.json", "status.json"];
    let files = own.into_iter().chain(["owner.json", "../index.html", "../wharfinger.prom"]);
    for file in files {
        for (old, new, shown, after) in [(4, 2, "undetermined", "fail"), (2, 4, "fail", "pass")] {
            let folder = Folder::new();
            folder.write("bar.toml", bar("Bar", old));
            folder.assess("bar.toml");
            let (held, history) =
                (folder.path("out/bar").join(file), folder.read("out/bar/history.jsonl"));
            fs::remove_file(&held).unwrap();
            fs::create_dir(&held).unwrap();
            folder.write("bar.toml", bar("Bar", new));
            let ran = folder.run(&["run", "bar.toml"]);
            assert_eq!(ran.stderr.contains("verdict was \"fail\""), after == "fail", "{ran:?}");
            ran.refused(&["cannot replace", file.trim_start_matches("../"), "spreadsheet"]);
            let found = verdicts(&folder, "Bar");
            assert!(found.len() >= 4 && found.iter().all(|v| v == shown), "{file}: {found:?}");
            assert_eq!(folder.read("out/bar/history.jsonl"), history);
            fs::remove_dir(&held).unwrap();
            folder.assess("bar.toml");
            assert_eq!(verdicts(&folder, "Bar"), [after; 5]);
        }
    }
}

#[cfg(unix)]
#[test]
fn a_pass_that_a_full_disk_leaves_no_room_to_mark_is_removed() {
    let folder = passed_bar();
    let output = std::process::Command::new("sh")
        .args(["-c", "trap '' XFSZ; ulimit -f 4; exec \"$0\" run bar.toml"])
        .arg(folder.command(&[]).get_program())
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    assert_eq!(output.status.code(), Some(1));
    let found = verdicts(&folder, "Bar");
    assert!(found.len() >= 2 && found.iter().all(|v| v == "undetermined"), "{found:?}");
}

#[test]
fn structures_run_alone_and_at_once_all_keep_their_row_of_the_index() {
    let folder = passed_bar();
    let names = ["A", "B", "C", "D", "E", "F"];
    for (beta, verdict) in [(4, "pass"), (2, "fail")] {
        names.iter().for_each(|name| folder.write(name, bar(name, beta)));
        let start = |name| folder.command(&["run", name]).stdout(Stdio::null()).spawn().unwrap();
        assert!(names.map(start).map(|mut run| run.wait().unwrap().success()) == [true; 6]);
        for name in names {
            assert_eq!(verdicts(&folder, name), [verdict; 5]);
            assert!(row(&folder, name).contains("assessed on <time>2"));
        }
        assert_eq!(verdicts(&folder, "Bar"), ["pass"; 5]);
    }
}

#[test]
fn the_index_lists_what_the_released_version_left() {
    let folder = quay();
    let today = folder.assess(PIPELINE);
    look(&folder, PIPELINE, "2024-01-21");
    as_released(&folder, RESULTS);
    copy_tree(project("tests/fixtures/format-1/out").as_ref(), &folder.path("out"));
    folder.write("bar.toml", bar("Bar", 4));
    folder.assess("bar.toml");
    let small = row(&folder, "Small");
    assert!(small.contains("2024-02-07") && small.contains("past, as of 2024-01-21"), "{small}");
    assert_eq!(badge(&small), today["verdict"]);
    let history_alone = row(&folder, "simulated-quay");
    assert!(history_alone.contains("assessed on") && !history_alone.contains("href"));
}

/// The node exporter expands its option as a wildcard, lists each match as a folder, and reads the
/// files that end in `.prom`. It refuses a series that comes twice.
#[test]
fn the_manuals_option_gives_the_node_exporter_each_series_once() {
    let folder = passed_bar();
    folder.write("odd.toml", bar("A \"b\" \\ c\nd", 2));
    copy_tree(&folder.path("out/bar"), &folder.path("out/a-backup"));
    folder.assess("odd.toml");
    let manual = fs::read_to_string(project("docs/scheduling.md")).unwrap();
    let option = manual.split("--collector.textfile.directory=/srv/quays/").nth(1).unwrap();
    let pattern = folder.path(option.split_whitespace().next().unwrap());
    let matches = glob::glob(pattern.to_str().unwrap()).unwrap().map(Result::unwrap);
    let files = matches.flat_map(|path| path.read_dir().unwrap()).map(|file| file.unwrap().path());
    let scraped: String = (files.filter(|path| path.extension().is_some_and(|e| e == "prom")))
        .map(|path| fs::read_to_string(path).unwrap())
        .collect();
    let mut seen = HashSet::new();
    assert!(scraped.lines().all(|line| seen.insert(line.rsplit_once(' ').unwrap().0)));
    assert_eq!(gauged(&scraped, "Bar"), "pass");
    assert_eq!(gauged(&scraped, "A \\\"b\\\" \\\\ c\\nd"), "fail");
    for file in ["out/bar/metrics.prom", "out/a-b-c-d/metrics.prom"] {
        assert!(folder.read(file).lines().all(|line| scraped.lines().any(|all| all == line)));
    }
}

#[test]
fn bad_news_later_than_the_pass_on_show_takes_it_off_though_a_date_was_asked_for() {
    let folder = passing_quay();
    let whole = folder.read(LAST);
    let (header, last) = rows(&folder, LAST);
    folder.write(LAST, header + &last[..600].concat());
    folder.assess(PIPELINE);
    assert_eq!(verdicts(&folder, "Small"), ["pass"; 5]);
    folder.write(LAST, whole);
    edit(&folder, PIPELINE, "\"30 mm\"", "\"5 mm\"");
    assert_eq!(look(&folder, PIPELINE, "2024-01-20")["look_at_past"], true);
    assert_eq!(look(&folder, PIPELINE, "2024-02-02")["look_at_past"], false);
    assert_eq!(verdicts(&folder, "Small"), ["fail"; 5]);
}

#[test]
fn a_failure_that_its_own_folder_cannot_record_outlasts_the_run_of_another_structure() {
    let folder = passed_bar();
    let status = folder.path("out/bar/status.json");
    let passed = fs::read(&status).unwrap();
    fs::remove_file(&status).unwrap();
    fs::create_dir(&status).unwrap();
    folder.run(&["run", "bar.toml"]).refused(&["status.json"]);
    // As a folder that may not be written to would have kept it.
    fs::remove_dir(&status).unwrap();
    fs::write(&status, passed).unwrap();
    folder.write("tie.toml", bar("Tie", 4));
    folder.assess("tie.toml");
    assert_eq!(gauged(&folder.read("out/wharfinger.prom"), "Bar"), "undetermined");
    folder.assess("bar.toml");
    folder.assess("tie.toml");
    assert_eq!(verdicts(&folder, "Bar"), ["pass"; 5]);
}

#[test]
fn one_structures_run_leaves_a_home_page_of_the_users_own() {
    let folder = Folder::new();
    folder.write("out/index.html", "<h1>Port</h1>");
    folder.write("bar.toml", bar("Bar", 4));
    folder.assess("bar.toml");
    assert_eq!(folder.read("out/index.html"), "<h1>Port</h1>");
}
