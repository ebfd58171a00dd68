//! Stores of earlier, present and later formats.

use super::*;

fn fixture(name: &str) -> Folder {
    let folder = Folder::new();
    copy_tree(project(&format!("tests/fixtures/{name}")).as_ref(), &folder.path(""));
    folder
}

/// Asserts that the result rests on the simulation's 60 days of hourly rows, and on no other.
#[track_caller]
fn assert_whole(result: &Value) {
    let inputs = result["inputs"].as_array().unwrap().iter();
    let rows: u64 = inputs.map(|input| input["rows"].as_u64().unwrap()).sum();
    assert_eq!((rows, &result["as_of"]), (2 * 60 * 24, &json!("2024-01-29T23:00:00Z")));
    assert_near(&result["thrust"]["per_anchorage_kn"], 400.0, 0.05);
    assert_eq!(found(result, "store_damaged"), [""; 0]);
}

#[test]
fn a_store_or_a_history_from_a_newer_version_is_refused_and_left_alone() {
    for (file, format) in [("out/small/store/_manifest.json", 2), ("out/small/history.jsonl", 1)] {
        let folder = quay();
        folder.assess(PIPELINE);
        let next = format + 1;
        edit(&folder, file, &format!("\"format\":{format}"), &format!("\"format\":{next}"));
        let (content, stored) = (folder.read(file), parts(&folder, "1"));
        folder.write(LAST, rows(&folder, LAST).0 + &rows(&folder, LAST).1[..300].concat());
        folder.run(&["run", PIPELINE]).refused(&["newer version", &format!("format {next}")]);
        assert_eq!((folder.read(file), parts(&folder, "1")), (content, stored));
    }
}

#[test]
fn a_store_and_a_history_of_format_1_open() {
    let folder = fixture("format-1");
    let history = || folder.run(&["history", "quay.toml", "--json"]).succeeded().stdout;
    let first: Value = serde_json::from_str(history().lines().next().unwrap()).unwrap();
    assert_eq!(
        json!([first["format"], first["as_of"], first["version"]]),
        json!([1, "2024-01-20T00:00:00Z", "0.1.0"])
    );
    let before = history();

    // No export is left. The first run upgrades the store, and the second reads what it wrote.
    for _ in 0..2 {
        let result = folder.assess("quay.toml");
        assert_whole(&result);
        assert_eq!(found(&result, "history_damaged"), [""; 0]);
    }
    assert!(history().starts_with(&before));
}

#[test]
fn a_store_of_format_1_recovers_from_the_misdated_rows_that_it_holds() {
    let (folder, manifest) =
        (fixture("format-1-misdated"), "out/simulated-quay/store/_manifest.json");
    let before = folder.read(manifest);
    let list = folder.run(&["store", "quay.toml"]).succeeded().stdout;
    assert_eq!((list.matches("1 misdated").count(), folder.read(manifest)), (2, before), "{list}");
    for _ in 0..2 {
        let result = folder.assess("quay.toml");
        assert_whole(&result);
        assert_eq!(figures(&result), figures(&fixture("format-1").assess("quay.toml")));
        let message = found(&result, "misdated_rows").remove(0);
        assert!(message.contains("2099-01-30") && message.contains("2024-02-29"), "{message}");
    }
}

#[test]
fn a_store_of_format_2_opens_with_its_withdrawal_and_its_misdated_row() {
    let folder = fixture("format-2");
    let result = folder.assess("quay.toml");
    assert_whole(&result);
    assert!(found(&result, "misdated_rows")[0].contains("line 701 "));
    assert!(found(&result, "withdrawn_downloads")[0].contains("download 6 of"));
    assert_eq!(figures(&result), figures(&fixture("format-1").assess("quay.toml")));
}

/// The count of the readings in use, and the least of them.
fn levels(folder: &Folder) -> Value {
    let record = &folder.assess("levels.toml")["actions"][0]["record"];
    json!([record["readings"], record["min"]])
}

#[test]
fn what_the_release_misread_is_put_right_under_another_name_too() {
    let folder = fixture("format-1-misread");
    edit(&folder, "levels.toml", "levels.csv", "*.csv");
    folder.write("grown.csv", folder.read("levels.csv") + "2021-06-16 00:00,3.5,1\n");
    folder.write("levels.csv", "Time (UTC),Level (m)\n2021-06-16 01:00,2.5\n");
    assert_eq!(levels(&folder), json!([62, 1.0]));
}

#[test]
fn a_file_that_is_refused_for_its_new_lines_alone_keeps_its_stored_rows() {
    let folder = fixture("format-1-misread");
    folder.write(
        "levels.csv",
        folder.read("levels.csv") + "Time (UTC),Other (m),Level_qc\n2021-06-16 00:00,3.5,1\n",
    );
    assert_eq!(levels(&folder)[0], 72);
}

#[test]
fn rows_that_were_withdrawn_stay_so_when_their_file_is_read_again() {
    let folder = fixture("format-1-misread");
    folder.run(&["store", "levels.toml", "--withdraw", "1"]).succeeded();
    folder.write(
        "levels.csv",
        folder.read("levels.csv") + "2021-06-16 00:00,3.5,1\n2021-06-16 01:00,2.5,1\n",
    );
    assert_eq!(levels(&folder), json!([2, 2.5]));
    folder.run(&["store", "levels.toml", "--restore", "1"]).succeeded();
    assert_eq!(levels(&folder), json!([62, 1.0]));
}

#[test]
fn what_the_release_misread_is_put_right_while_its_export_is_there() {
    for added in ["", "2021-06-16 00:00,3.5,1\n"] {
        let folder = fixture("format-1-misread");
        folder.write("levels.csv", folder.read("levels.csv") + added);
        for gone in [false, false, true] {
            if gone {
                std::fs::remove_file(folder.path("levels.csv")).unwrap();
            }
            let result = folder.assess("levels.toml");
            let record = &result["actions"][0]["record"];
            assert_eq!(
                json!([record["readings"], record["min"], record["max"]]),
                json!([60 + added.len().min(1), 1.0, 5.0])
            );
            assert_eq!(found(&result, "superseded_rows"), [""; 0]);
        }
    }
}
