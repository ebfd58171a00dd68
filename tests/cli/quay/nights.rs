//! A night's run reduces the years that have changed, and gives the answer of a run from nothing.

use std::fs;
use std::path::PathBuf;

use super::simulated;
use crate::support::Folder;

const GROWING: [&str; 2] = ["exports/rods_2024Q1.dat", "exports/tide_2024.txt"];

/// Runs on the store, checks that the answer is a cold run's, and gives the cache's largest entry:
/// that of 2023, which holds most of the record.
#[track_caller]
fn past_year(folder: &Folder) -> PathBuf {
    let run = |out: &str| folder.run(&["run", "quay.toml", "--json", "--out", out]).json();
    let _ = fs::remove_dir_all(folder.path("cold"));
    let (warm, cold) = (run("warm"), run("cold"));
    assert!(warm["reliability"]["updated"]["pf"].is_f64(), "{warm}");
    for key in ["reliability", "stiffness", "thrust", "tides"] {
        assert_eq!(warm[key], cold[key], "{key}");
    }
    let caches =
        folder.path("warm").read_dir().unwrap().map(|own| own.unwrap().path().join("cache"));
    let entries = caches.filter_map(|cache| cache.read_dir().ok()).flatten().flatten();
    entries.max_by_key(|entry| entry.metadata().unwrap().len()).unwrap().path()
}

/// Adds a kilonewton to the first gauge's reading in the row of that time.
fn correct(folder: &Folder, path: &str, time: &str) {
    let text = folder.read(path);
    let row = text.lines().find(|row| row.contains(time)).unwrap();
    let mut cells: Vec<String> = row.split(',').map(str::to_owned).collect();
    cells[2] = format!("{:.3}", cells[2].parse::<f64>().unwrap() + 1.0);
    folder.write(path, text.replacen(row, &cells.join(","), 1));
}

#[test]
fn a_past_year_is_reduced_again_only_if_a_reading_in_it_or_beside_it_changes() {
    let folder = simulated("--start 2023-05-01 --tide-step 1h");
    let whole = GROWING.map(|path| folder.read(path));
    for (path, text) in GROWING.iter().zip(&whole) {
        let rows: Vec<&str> = text.split_inclusive('\n').collect();
        folder.write(path, rows[..rows.len() - 24].concat());
    }
    let first = past_year(&folder);
    GROWING.iter().zip(&whole).for_each(|(path, text)| folder.write(path, text));
    assert_eq!(past_year(&folder), first);
    correct(&folder, GROWING[0], "2024-01-15 03:00");
    assert_eq!(past_year(&folder), first);

    // The year's last ebb ends in the next year's file.
    correct(&folder, GROWING[0], "2024-01-01 03:00");
    let second = past_year(&folder);
    assert_ne!(second, first);
    correct(&folder, "exports/rods_2023Q4.dat", "2023-11-20 03:00");
    assert_ne!(past_year(&folder), second);
}
