//! A structure keeps its results through changes of name and of place, and never takes another's.

use std::fs;

use super::shown::{as_released, bar, gauged, json, row, verdicts};
use super::*;

/// A quay whose first export lives on in its store alone, with its figures.
fn archived_quay() -> (Folder, Value) {
    let folder = quay();
    let figures = unnamed(&folder.assess(PIPELINE));
    fs::remove_file(folder.path(FIRST)).unwrap();
    (folder, figures)
}

fn unnamed(result: &Value) -> Value {
    let mut figures = figures(result);
    figures["name"].take();
    figures
}

/// Asserts that "Small" is now "Quai Nord", with its rows and its history, and is nowhere else.
#[track_caller]
fn assert_carried_over(folder: &Folder, pipeline: &str, before: &Value) -> Value {
    let result = folder.assess(pipeline);
    assert_eq!(&unnamed(&result), before);
    assert_eq!(folder.read("out/quai-nord/history.jsonl").lines().count(), 2);
    assert!(!folder.path(RESULTS).exists());
    for list in ["out/index.html", "out/wharfinger.prom"].map(|file| folder.read(file)) {
        assert!(list.contains("Quai Nord") && !list.contains("Small"), "{list}");
    }
    result
}

#[test]
fn an_edit_of_the_name_carries_the_history_and_the_store_over() {
    for other_edit in ["", "# Surveyed again.\n"] {
        let (folder, before) = archived_quay();
        rename(&folder, PIPELINE, "Quai Nord");
        folder.write(PIPELINE, folder.read(PIPELINE) + other_edit);
        assert!(folder.run(&["history", PIPELINE]).succeeded().stdout.contains("2024-02-07"));
        let result = assert_carried_over(&folder, PIPELINE, &before);
        assert!(found(&result, "renamed")[0].contains("\"Small\""));
    }
}

#[test]
fn rename_works_before_or_after_the_edit_and_never_writes_to_the_pipeline_file() {
    for (edit_first, released) in [(false, false), (true, false), (false, true), (true, true)] {
        let (folder, before) = archived_quay();
        if released {
            as_released(&folder, RESULTS);
        }
        if edit_first {
            rename(&folder, PIPELINE, "Quai Nord");
        }
        let text = folder.read(PIPELINE);
        let said = folder.run(&["rename", PIPELINE, "Quai Nord"]).succeeded().stdout;
        assert_eq!(folder.read(PIPELINE), text);
        assert!(!folder.read("out/quai-nord/metrics.prom").contains("Small"));
        if !edit_first {
            assert!(said.contains("name = \"Quai Nord\""), "{said}");
            folder.run(&["run", PIPELINE]).refused(&["name = \"Quai Nord\""]);
            rename(&folder, PIPELINE, "Quai Nord");
        }
        assert_carried_over(&folder, PIPELINE, &before);
    }
}

#[test]
fn results_that_no_file_answers_for_stop_the_run_with_the_remedy() {
    // The released version recorded no owner; a file renamed with its structure is not the owner.
    for pipeline in [PIPELINE, "q/nord.toml"] {
        let (folder, before) = archived_quay();
        if pipeline == PIPELINE {
            as_released(&folder, RESULTS);
        }
        rename(&folder, PIPELINE, "Quai Nord");
        fs::rename(folder.path(PIPELINE), folder.path(pipeline)).unwrap();
        for _ in 0..2 {
            folder.run(&["run", pipeline]).refused(&["small", "wharfinger rename"]);
        }
        assert!(row(&folder, "Small").contains(" failed."));
        folder.run(&["rename", pipeline, "Quai Nord"]).succeeded();
        assert_carried_over(&folder, pipeline, &before);
    }
}

#[test]
fn rename_takes_no_folder_that_is_in_use() {
    let folder = Folder::new();
    folder.write("a.toml", bar("A", 4));
    folder.write("b.toml", bar("B", 2));
    folder.run(&["rename", "a.toml", "C"]).refused(&["no results", "--out"]);
    folder.run(&["run", "a.toml", "b.toml"]).succeeded();
    folder.run(&["rename", "a.toml", "b"]).refused(&["already exists"]);
    folder.run(&["rename", "a.toml", "../.."]).refused(&["a letter or a digit"]);
    folder.run(&["rename", "a.toml", "C", "--from", "B"]).refused(&["b.toml"]);
    folder.write("copy.toml", bar("A", 4));
    folder.run(&["rename", "copy.toml", "C"]).refused(&["a.toml"]);
    as_released(&folder, "out/a");
    folder.run(&["rename", "copy.toml", "C"]).refused(&["a.toml"]);
    assert_eq!([verdicts(&folder, "A"), verdicts(&folder, "B")], [["pass"; 5], ["fail"; 5]]);

    // The edit of a name into another structure's fails, and marks only the file's own results.
    folder.run(&["run", "a.toml"]).succeeded();
    fs::remove_file(folder.path("copy.toml")).unwrap();
    folder.write("a.toml", bar("B", 4));
    folder.run(&["run", "a.toml"]).refused(&["share the results folder"]);
    assert!(row(&folder, "A").contains(" failed.") && !row(&folder, "B").contains(" failed."));
}

#[test]
fn two_files_of_one_name_are_told_so_even_when_run_apart() {
    let folder = Folder::new();
    folder.write("a.toml", bar("Bar", 2));
    folder.assess("a.toml");
    for twin in ["b.toml", "elsewhere/a.toml"] {
        folder.write(twin, bar("BAR!", 4));
        for command in ["run", "history"] {
            folder.run(&[command, twin]).refused(&["a.toml", "share the results folder", "`name`"]);
        }
    }
    assert_eq!(verdicts(&folder, "Bar"), ["fail"; 5]);
    fs::remove_file(folder.path("a.toml")).unwrap();
    assert!(found(&folder.assess("b.toml"), "shared_folder")[0].contains("a.toml"));
}

#[test]
fn the_same_words_over_other_exports_are_told_so_and_share_no_history() {
    let folder = quay();
    folder.assess(PIPELINE);
    let history = folder.read("out/small/history.jsonl");
    let simulate = "simulate other --start 2024-01-01 --days 60 --step 1h --rods 8 --gauges 4 --piezometers 1 --seed 2";
    folder.run(&Vec::from_iter(simulate.split(' '))).succeeded();
    folder.write("other/quay.toml", folder.read(PIPELINE));
    let summary = folder.run(&["run", "other/quay.toml"]).succeeded().stdout;
    assert!(summary.contains("share the results folder") && !summary.contains("Since "));
    assert_eq!(folder.read("out/small/history.other-1.jsonl"), history);
}

#[test]
fn a_project_may_be_moved_copied_or_run_from_elsewhere_and_its_file_renamed() {
    let folder = Folder::new();
    folder.write("site/p/bar.toml", bar("Bar", 4));
    let run = |within: &str, pipeline: &str, out: &str| {
        let mut command = folder.command(&["run", pipeline, "--out", out, "--json"]);
        let output = command.current_dir(folder.path(within)).output().unwrap();
        assert!(output.status.success() && output.stderr.is_empty(), "{output:?}");
        let history = folder.path(within).join(out).join("bar/history.jsonl");
        assert_eq!(fs::read_to_string(history).unwrap().lines().count(), 1);
    };
    run("site", "p/bar.toml", "out");
    run("site/p", "./bar.toml", "../out");
    run("", folder.path("site/p/bar.toml").to_str().unwrap(), "site/out");
    copy_tree(&folder.path("site"), &folder.path("copy"));
    fs::rename(folder.path("copy/p/bar.toml"), folder.path("copy/p/tie.toml")).unwrap();
    run("copy", "p/tie.toml", "out");
    fs::rename(folder.path("site"), folder.path("moved")).unwrap();
    run("moved", "p/bar.toml", "out");
    fs::rename(folder.path("moved/out"), folder.path("results")).unwrap();
    run("moved", "p/bar.toml", "../results");
}

#[test]
fn a_variant_takes_nothing_from_its_original() {
    for released in [false, true] {
        let (folder, before) = archived_quay();
        if released {
            as_released(&folder, RESULTS);
        }
        rename(&folder, "q/variant.toml", "Variant");
        let variant = folder.assess("q/variant.toml");
        assert_eq!(found(&variant, "results_left_behind").len(), usize::from(released));
        assert_eq!(unnamed(&folder.assess(PIPELINE)), before);
    }
}

#[test]
fn a_copy_left_under_the_old_name_is_a_backup_or_the_original_as_the_user_says() {
    for is_backup in [true, false] {
        let (folder, before) = archived_quay();
        folder.write("q/copy.toml", folder.read(PIPELINE));
        rename(&folder, PIPELINE, "Quai Nord");
        folder.run(&["run", PIPELINE]).refused(&["wharfinger rename", "pipeline file first"]);
        if is_backup {
            folder.run(&["rename", PIPELINE, "Quai Nord"]).succeeded();
            assert_carried_over(&folder, PIPELINE, &before);
        } else {
            for pipeline in ["q/copy.toml", PIPELINE, "q/copy.toml"] {
                assert_eq!(unnamed(&folder.assess(pipeline)) == before, pipeline != PIPELINE);
            }
        }
    }
}

#[test]
fn one_file_may_describe_one_structure_after_another_and_only_the_last_shows_a_pass() {
    let folder = Folder::new();
    for (name, beta) in [("First", 4), ("Second", 5)] {
        folder.write("case.toml", bar(name, beta));
        folder.assess("case.toml");
    }
    assert_eq!(folder.read("out/second/history.jsonl").lines().count(), 1);
    assert_eq!(json(&folder, "out/first/result.json")["superseded_by"], "Second");
    assert_eq!(gauged(&folder.read("out/first/metrics.prom"), "First"), "undetermined");
    assert!(row(&folder, "First").contains("No longer assessed"));
    folder.write("case.toml", bar("First", 4));
    folder.assess("case.toml");
    assert_eq!(verdicts(&folder, "First"), ["pass"; 5]);
    assert_eq!(verdicts(&folder, "Second")[1..], ["undetermined"; 4]);
}

#[test]
fn another_structure_laid_out_like_one_of_the_release_is_not_taken_for_it() {
    let folder = passing_quay();
    folder.assess(PIPELINE);
    as_released(&folder, RESULTS);
    let simulate = "simulate other --start 2023-11-20 --days 80 --step 1h --rods 8 --gauges 4 --piezometers 1 --seed 2";
    folder.run(&Vec::from_iter(simulate.split(' '))).succeeded();
    rename(&folder, "other/quay.toml", "Other");
    assert_eq!(found(&folder.assess("other/quay.toml"), "renamed"), [""; 0]);
    assert_eq!(verdicts(&folder, "Small"), ["pass"; 5]);
}

#[test]
fn a_new_name_over_exports_that_have_all_changed_stops_and_asks() {
    let (folder, before) = archived_quay();
    fs::rename(folder.path(LAST), folder.path("q/exports/rods_latest.dat")).unwrap();
    rename(&folder, PIPELINE, "Quai Nord");
    folder.run(&["run", PIPELINE]).refused(&["wharfinger rename"]);
    folder.run(&["rename", PIPELINE, "Quai Nord"]).succeeded();
    assert_carried_over(&folder, PIPELINE, &before);
}
