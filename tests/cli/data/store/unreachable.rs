//! Exports and folders that cannot be read, and a store that has lost its manifests.

use super::*;

/// The verdict and the exit status of a nightly run, with its findings of this code.
fn night(folder: &Folder, code: &str) -> (String, Option<i32>, Vec<String>) {
    let ran = folder.run(&["run", PIPELINE, "--json", "--fail-on", "watch"]);
    let result: Value = serde_json::from_str(&ran.stdout).expect(&ran.stderr);
    (result["verdict"].as_str().unwrap().to_owned(), ran.status, found(&result, code))
}

#[track_caller]
fn assert_passes(folder: &Folder) {
    assert_eq!(night(folder, "unreadable_folder"), ("pass".to_owned(), Some(0), vec![]));
}

#[track_caller]
fn assert_withheld(folder: &Folder, code: &str, words: &str) {
    let (verdict, status, messages) = night(folder, code);
    assert_eq!((verdict.as_str(), status), ("undetermined", Some(3)));
    assert!(messages.iter().any(|message| message.contains(words)), "{messages:?}");
}

#[test]
fn a_folder_that_is_gone_or_bare_never_passes_but_a_deleted_file_does() {
    let folder = passing_quay();
    assert_passes(&folder);
    let (exports, away) = (folder.path("q/exports"), folder.path("away"));
    fs::rename(&exports, &away).unwrap();
    assert_withheld(&folder, "unreadable_folder", "exports/ cannot be read: the folder is gone");
    fs::create_dir(&exports).unwrap();
    assert_withheld(&folder, "unreadable_folder", "none of its exports");
    fs::remove_dir(&exports).unwrap();
    fs::rename(&away, &exports).unwrap();
    fs::remove_file(folder.path(LAST)).unwrap();
    assert_passes(&folder);
}

#[test]
fn a_folder_under_a_wildcard_is_missed_too() {
    let folder = passing_quay();
    for (file, year) in [(FIRST, 2023), (LAST, 2024)] {
        folder.write(&format!("q/exports/{year}/rods_a.dat"), folder.read(file));
    }
    edit(&folder, PIPELINE, "exports/rods_*", "exports/*/rods_*");
    assert_passes(&folder);
    fs::remove_dir_all(folder.path("q/exports/2023")).unwrap();
    assert_withheld(&folder, "unreadable_folder", "exports/2023/");
    // An empty folder whose record goes on elsewhere has only been archived.
    fs::create_dir(folder.path("q/exports/2023")).unwrap();
    assert_passes(&folder);
    #[cfg(unix)]
    {
        // Permissions do not stop an administrator; a link to itself stops everyone.
        std::os::unix::fs::symlink("2025", folder.path("q/exports/2025")).unwrap();
        assert_withheld(&folder, "unreadable_folder", "exports/2025/");
        folder.run(&["check", PIPELINE]).refused(&["cannot read exports/2025/"]);
    }
}

#[test]
fn an_unreadable_export_withholds_pass_unless_it_is_an_old_one() {
    let folder = passing_quay();
    assert_passes(&folder);
    let whole = folder.read(LAST);
    for spoilt in ["", "error 404\nerror 500\n"] {
        folder.write(LAST, spoilt);
        assert_withheld(&folder, "unreadable_export", "rods_2024Q1.dat");
    }
    folder.write(LAST, whole);
    folder.write(FIRST, "");
    let (verdict, _, messages) = night(&folder, "unreadable_export");
    assert_eq!((verdict.as_str(), messages.len()), ("pass", 1));
    folder.write("q/exports/rods_2024Q2.dat", [0_u8, 159, 146, 150, 1, 2]);
    assert_withheld(&folder, "unreadable_export", "rods_2024Q2.dat");
}

#[test]
fn the_loss_of_both_manifests_is_told_even_when_the_run_fails_and_no_part_goes() {
    let folder = quay();
    let text = folder.read(PIPELINE);
    if !text.contains("[baseline]") {
        folder.write(PIPELINE, text + "\n[baseline]\nuntil = 2023-12-28\n");
    }
    overwritten(&folder);
    let stored = parts(&folder, "1");
    for name in ["_manifest.json", "_manifest.copy.json"] {
        fs::remove_file(folder.path("out/small/store").join(name)).unwrap();
    }
    store(&folder, &[]).refused(&["lost both copies of its manifest"]);
    for _ in 0..2 {
        folder.run(&["run", PIPELINE]).refused(&["lost both copies", "store.damaged-1"]);
    }
    for (part, _) in stored {
        let within = part.strip_prefix(folder.path("out/small/store")).unwrap();
        assert!(folder.path("out/small/store.damaged-1").join(within).is_file());
    }
}

#[test]
fn an_older_manifest_put_back_does_not_have_the_newer_parts_deleted() {
    let folder = quay();
    let (header, last) = rows(&folder, LAST);
    folder.write(LAST, header.clone() + &last[..300].concat());
    folder.assess(PIPELINE);
    let (old, before) = (folder.read("out/small/store/_manifest.json"), parts(&folder, "1"));
    folder.write(LAST, header.clone() + &last[300..600].concat());
    folder.assess(PIPELINE);
    let (newer, _) = parts(&folder, "1").into_iter().find(|part| !before.contains(part)).unwrap();
    folder.write("out/small/store/_manifest.json", old);
    folder.write(LAST, header + &last[600..].concat());
    assert!(found(&folder.assess(PIPELINE), "store_unused")[0].contains("store/_unlisted"));
    assert!(folder.path("out/small/store/_unlisted").join(newer.file_name().unwrap()).is_file());
}
