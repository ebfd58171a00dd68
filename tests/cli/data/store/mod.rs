//! The habits of loggers and of people, and damage to the store: none loses or doubles a record.

mod downloads;
mod formats;
mod misdated;
mod unreachable;

use std::fs;
use std::path::PathBuf;

use serde_json::json;

use super::*;
use crate::support::{Ran, assert_near, project};

/// The store's files of a source, with the times at which they were written.
fn parts(folder: &Folder, source: &str) -> Vec<(PathBuf, std::time::SystemTime)> {
    let pattern =
        format!("{}/source={source}/year=*/*.parquet", folder.path("out/small/store").display());
    let files = glob::glob(&pattern).unwrap().map(Result::unwrap);
    files.map(|path| (path.clone(), path.metadata().unwrap().modified().unwrap())).collect()
}

fn store(folder: &Folder, options: &[&str]) -> Ran {
    folder.run(&[&["store", PIPELINE], options].concat())
}

/// What `store --json` says of one file's downloads, oldest first.
fn downloads(folder: &Folder, file: &str) -> Vec<Value> {
    let lines = store(folder, &["--json"]).succeeded().stdout;
    let all = lines.lines().map(|line| serde_json::from_str::<Value>(line).unwrap());
    all.filter(|download| file.ends_with(download["path"].as_str().unwrap())).collect()
}

/// Has the logger overwrite its first quarter with its second, so that the store holds the only
/// copy of the first. Gives the figures of the whole record.
fn overwritten(folder: &Folder) -> Value {
    let (expected, last) = (cold(folder), folder.read(LAST));
    fs::rename(folder.path(FIRST), folder.path(LAST)).unwrap();
    folder.run(&["run", PIPELINE]);
    folder.write(LAST, last);
    assert_eq!(figures(&folder.assess(PIPELINE)), expected);
    expected
}

#[test]
fn a_file_that_grows_and_is_copied_mid_row_ends_as_a_cold_run_does() {
    let folder = quay();
    let (whole, expected) = (folder.read(LAST), cold(&folder));
    let mut kept = Vec::new();
    for length in [whole.len() / 2, whole.len() * 3 / 4 + 7, whole.len() - 3] {
        folder.write(LAST, &whole[..length]);
        assert_eq!(figures(&folder.assess(PIPELINE)), cold(&folder), "{length}");
        kept.push(parts(&folder, "2"));
    }
    folder.write(LAST, &whole);
    let result = folder.assess(PIPELINE);
    assert_eq!(figures(&result), expected);
    assert_eq!(
        [found(&result, "rejected_rows"), found(&result, "conflicting_exports")],
        [[""; 0]; 2]
    );
    assert!(
        !kept[0].is_empty() && kept.iter().all(|tide| *tide == kept[0]),
        "the tide was read again"
    );
}

#[test]
fn overlapping_downloads_copies_and_renamings_double_nothing() {
    let folder = quay();
    let expected = figures(&folder.assess(PIPELINE));
    let ((header, first), (_, last)) = (rows(&folder, FIRST), rows(&folder, LAST));
    folder
        .write("q/exports/rods_again.dat", header + &first[500..].concat() + &last[..200].concat());
    fs::copy(folder.path(LAST), folder.path("q/exports/rods_2024Q1 - Copy.dat")).unwrap();
    fs::rename(folder.path(FIRST), folder.path("q/exports/rods_autumn.dat")).unwrap();
    let result = folder.assess(PIPELINE);
    assert_eq!((figures(&result), found(&result, "conflicting_exports").len()), (expected, 0));
    assert!(!result["inputs"].to_string().contains("2023Q4"));
}

#[test]
fn archived_exports_stay_and_follow_a_change_of_clock_or_unit() {
    let (folder, witness) = (quay(), quay());
    let before = figures(&folder.assess(PIPELINE));
    fs::remove_dir_all(folder.path("q/exports")).unwrap();
    let result = folder.assess(PIPELINE);
    assert_eq!(
        (figures(&result), &result["inputs"][0]["archived"]),
        (before.clone(), &json!(true))
    );
    let mut seen = vec![before];
    for change in ["clock = \"+01:20\"", "clock = \"+01:00\"\nunits = { T01 = \"daN\" }"] {
        for site in [&folder, &witness] {
            edit(
                site,
                PIPELINE,
                if seen.len() == 1 { "clock = \"+01:00\"" } else { "clock = \"+01:20\"" },
                change,
            );
        }
        let after = figures(&folder.assess(PIPELINE));
        assert!(after == cold(&witness) && !seen.contains(&after), "{change}");
        seen.push(after);
    }
}

#[test]
fn a_logger_that_overwrites_its_one_file_loses_nothing() {
    let folder = quay();
    let (expected, (_, first), (header, last)) =
        (cold(&folder), rows(&folder, FIRST), rows(&folder, LAST));
    let all = [first, last].concat();
    fs::remove_file(folder.path(FIRST)).unwrap();
    for ring in [0..1200, 1000..1500, 1500..all.len()] {
        folder.write(LAST, header.clone() + &all[ring].concat());
        folder.assess(PIPELINE);
    }
    assert_eq!(figures(&folder.assess(PIPELINE)), expected);
}

#[test]
fn a_corrected_file_replaces_its_values_and_a_rival_is_reported() {
    let folder = quay();
    let (before, (header, last)) = (figures(&folder.assess(PIPELINE)), rows(&folder, LAST));
    let corrected = [&last[..300], &altered(&last[300..400]), &last[400..]].concat();
    folder.write(LAST, header.clone() + &corrected.concat());
    let expected = cold(&folder);
    // Rows that the correction drops are not replaced by it, and stay.
    folder.write(LAST, header.clone() + &corrected[..400].concat() + &corrected[420..].concat());
    let result = folder.assess(PIPELINE);
    assert!(figures(&result) == expected && expected != before);
    let message = found(&result, "superseded_rows").remove(0);
    assert!(message.contains("100 row(s) with") && message.contains("20 row(s) that"), "{message}");
    assert_eq!(found(&result, "conflicting_exports"), [""; 0]);

    folder.write("q/exports/rods_rival.dat", header + &last[290..420].concat());
    for _ in 0..2 {
        let result = folder.assess(PIPELINE);
        assert_eq!(figures(&result), before);
        let [message] = &found(&result, "conflicting_exports")[..] else { panic!("{result}") };
        assert!(
            ["rods_rival.dat", "rods_2024Q1.dat", "100 instant"]
                .iter()
                .all(|word| message.contains(word)),
            "{message}"
        );
    }
}

#[test]
fn nothing_after_the_as_of_date_is_seen() {
    let folder = quay();
    let at = |folder: &Folder| {
        figures(&folder.run(&["run", PIPELINE, "--json", "--as-of", "2024-01-21"]).json())
    };
    let (before, (header, last)) = (at(&folder), rows(&folder, LAST));
    // Row 480 is the reading at the as-of instant.
    folder.write(LAST, header + &last[..481].concat() + &altered(&last[481..]).concat());
    assert_eq!(at(&folder), before);
}

#[test]
fn an_unreadable_export_is_named_and_skipped() {
    let folder = quay();
    let expected = cold(&folder);
    folder.write("q/exports/rods_broken.dat", [0_u8, 159, 146, 150, 1, 2]);
    folder.write("q/exports/rods_notes.dat", "error 404\nerror 500\n");
    let result = folder.assess(PIPELINE);
    assert!(found(&result, "unused_export")[0].contains("rods_notes.dat"));
    assert_eq!(figures(&result), expected);
    assert!(found(&result, "unreadable_export")[0].contains("rods_broken.dat"));
    folder.run(&["check", PIPELINE]).refused(&["rods_broken.dat", "binary"]);
    // A transfer that fails leaves an empty file where a sound one was.
    folder.write(LAST, "");
    assert_eq!(figures(&folder.assess(PIPELINE)), expected);
}

#[test]
fn a_damaged_part_is_rebuilt_from_its_export_or_reported_if_that_is_gone() {
    let folder = quay();
    let expected = figures(&folder.assess(PIPELINE));
    let (part, _) = parts(&folder, "1").remove(0);
    let (name, sound) = (part.file_name().unwrap().to_str().unwrap(), fs::read(&part).unwrap());
    let mut flipped = sound.clone();
    flipped[sound.len() / 2] ^= 1;
    for damage in [Some(&flipped[..]), Some(&sound[..100]), None] {
        damage.map_or_else(|| fs::remove_file(&part), |bytes| fs::write(&part, bytes)).unwrap();
        let result = folder.assess(PIPELINE);
        assert_eq!(figures(&result), expected);
        assert!(found(&result, "store_rebuilt")[0].contains(name));
    }
    fs::remove_file(folder.path(FIRST)).unwrap();
    fs::write(&part, flipped).unwrap();
    for _ in 0..2 {
        let message = found(&folder.assess(PIPELINE), "store_damaged").remove(0);
        assert!(message.contains(name) && message.contains("rods_2023Q4.dat"), "{message}");
    }
    fs::write(&part, sound).unwrap();
    assert_eq!(figures(&folder.assess(PIPELINE)), expected);
}

#[test]
fn a_damaged_manifest_or_cache_loses_nothing() {
    let folder = quay();
    let expected = figures(&folder.assess(PIPELINE));
    fs::rename(folder.path(FIRST), folder.path("archived.dat")).unwrap();
    edit(&folder, "out/small/store/_manifest.json", "\"kN\"", "\"MN\"");
    for entry in folder.path("out/small/cache").read_dir().unwrap() {
        fs::write(entry.unwrap().path(), [7; 40]).unwrap();
    }
    let result = folder.assess(PIPELINE);
    assert_eq!(figures(&result), expected);
    assert!(found(&result, "store_rebuilt")[0].contains("_manifest.json"));

    fs::rename(folder.path("archived.dat"), folder.path(FIRST)).unwrap();
    ["_manifest.json", "_manifest.copy.json"]
        .iter()
        .for_each(|name| folder.write(&format!("out/small/store/{name}"), "?"));
    let result = folder.assess(PIPELINE);
    assert_eq!(figures(&result), expected);
    assert!(found(&result, "store_damaged")[0].contains("store.damaged-1"));
    assert!(folder.path("out/small/store.damaged-1/source=1").is_dir());
}

#[test]
fn another_quay_of_the_same_name_does_not_inherit_the_rows() {
    let folder = quay();
    folder.assess(PIPELINE);
    let simulate = "simulate other --start 2024-01-01 --days 30 --step 1h --rods 8 --gauges 4 --piezometers 1 --seed 2";
    folder.run(&Vec::from_iter(simulate.split(' '))).succeeded();
    folder.write("other/quay.toml", folder.read(PIPELINE));
    let alone = folder.run(&["run", "other/quay.toml", "--json", "--out", "alone"]).json();
    let result = folder.assess("other/quay.toml");
    assert_eq!(figures(&result), figures(&alone));
    assert!(found(&result, "store_replaced")[0].contains("store.other-1"));
    // The same exports in another place are the same record.
    fs::rename(folder.path("other"), folder.path("moved")).unwrap();
    let moved = folder.assess("moved/quay.toml");
    assert_eq!(found(&moved, "store_replaced"), [""; 0]);
    assert!(found(&moved, "store_set_aside")[0].contains("store.other-1"));
}

#[test]
fn a_project_that_moves_as_its_logger_overwrites_its_file_keeps_its_store() {
    let folder = quay();
    let (expected, last) = (cold(&folder), folder.read(LAST));
    fs::rename(folder.path(FIRST), folder.path(LAST)).unwrap();
    folder.run(&["run", PIPELINE]);
    folder.write(LAST, last);
    fs::rename(folder.path("q"), folder.path("moved")).unwrap();
    assert_eq!(figures(&folder.assess("moved/quay.toml")), expected);
}

#[test]
fn a_night_with_a_faulty_key_still_takes_its_download_in() {
    let folder = quay();
    let (expected, sound) = (cold(&folder), folder.read(PIPELINE));
    let (header, last) = rows(&folder, LAST);
    for (night, text) in last.chunks(last.len().div_ceil(3)).zip(["count", "cuont", "count"]) {
        folder.write(LAST, header.clone() + &night.concat());
        folder.write(PIPELINE, sound.replace("count =", &format!("{text} =")));
        assert_eq!(folder.run(&["run", PIPELINE]).status == Some(0), text == "count");
    }
    assert_eq!(figures(&folder.assess(PIPELINE)), expected);
}

#[test]
fn one_withdrawal_settles_a_correction_to_a_file_that_has_grown_every_night() {
    let folder = quay();
    let (header, mut last) = rows(&folder, LAST);
    for rows in [600, 700, 800] {
        folder.write(LAST, header.clone() + &last[..rows].concat());
        folder.assess(PIPELINE);
    }
    last[100] = altered(&last[100..=100]).remove(0);
    folder.write(LAST, header + &last.concat());
    let advice = found(&folder.assess(PIPELINE), "superseded_rows").remove(0);
    let id = advice.split("--withdraw ").nth(1).unwrap().split('`').next().unwrap();
    store(&folder, &["--withdraw", id]).succeeded();
    assert_eq!(found(&folder.assess(PIPELINE), "superseded_rows"), [""; 0]);
}

#[test]
fn archived_rows_that_are_lost_withhold_the_pass() {
    let folder = passing_quay();
    assert_eq!(folder.assess(PIPELINE)["verdict"], "pass");
    let (header, first) = rows(&folder, FIRST);
    let early = "q/exports/rods_2023Q3.dat";
    folder.write(early, header + &first[0].replacen("2023-11-20", "2023-11-19", 1));
    let known = parts(&folder, "1");
    assert_eq!(folder.assess(PIPELINE)["verdict"], "pass");
    let (part, _) = parts(&folder, "1").into_iter().find(|own| !known.contains(own)).unwrap();
    [part, folder.path(early)].iter().for_each(|path| fs::remove_file(path).unwrap());
    assert_eq!(folder.assess(PIPELINE)["verdict"], "undetermined");
}

#[test]
#[ignore = "needs Python with pandas and pyarrow"]
fn slow_pandas_reads_the_store_as_the_manual_shows() {
    let folder = quay();
    folder.assess(PIPELINE);
    let manual = fs::read_to_string(project("docs/store.md")).unwrap();
    let example = manual.split("```python\n").nth(1).unwrap().split("```").next().unwrap();
    let script = example.replace("out/north-quay", RESULTS) + "print(len(rods), rods.T01.iloc[0])";
    let output = std::process::Command::new("python3")
        .args(["-c", &script])
        .current_dir(folder.path(""))
        .output()
        .unwrap();
    let first = rows(&folder, FIRST).1[0].split(',').nth(2).unwrap().parse::<f64>().unwrap();
    let printed = String::from_utf8_lossy(&output.stdout);
    assert!(printed.ends_with(&format!("{} {first:?}\n", 80 * 24)), "{output:?}");
}
