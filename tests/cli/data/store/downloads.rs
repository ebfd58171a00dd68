//! Rewritten exports, and `wharfinger store`.

use super::*;

#[test]
fn a_wrong_quays_export_is_pointed_to_withdrawn_and_restored() {
    let folder = passing_quay();
    let (header, last) = rows(&folder, LAST);
    folder.write(LAST, header.clone() + &altered(&last).concat());
    folder.assess(PIPELINE);
    folder.write(LAST, header + &last[..600].concat());
    let mixed = folder.assess(PIPELINE);
    let wrong = downloads(&folder, LAST)[0]["id"].to_string();
    let message = found(&mixed, "superseded_rows").remove(0);
    let in_use = format!("{} row(s) that only download {wrong} has", last.len() - 600);
    for words in ["rods_2024Q1.dat", "600 row(s) with", &in_use, &format!("--withdraw {wrong}")] {
        assert!(message.contains(words), "{message}");
    }
    assert_ne!(mixed["verdict"], "pass");

    store(&folder, &["--withdraw", &wrong]).succeeded();
    let result = folder.assess(PIPELINE);
    assert_eq!((figures(&result), &result["verdict"]), (cold(&folder), &json!("pass")));
    assert_eq!(found(&result, "superseded_rows"), [""; 0]);
    assert!(found(&result, "withdrawn_downloads")[0].contains(&format!("download {wrong} of")));
    store(&folder, &["--restore", &wrong]).succeeded();
    assert_eq!(figures(&folder.assess(PIPELINE)), figures(&mixed));
}

#[test]
fn a_withdrawn_download_stays_out_and_gives_back_what_it_superseded() {
    let folder = quay();
    let (before, (header, last)) = (figures(&folder.assess(PIPELINE)), rows(&folder, LAST));
    let spoilt = header + &last[..300].concat() + &altered(&last[300..800]).concat();
    folder.write(LAST, &spoilt);
    assert_ne!(figures(&folder.assess(PIPELINE)), before);
    store(&folder, &["--withdraw", &downloads(&folder, LAST)[1]["id"].to_string()]).succeeded();
    assert_eq!(figures(&folder.assess(PIPELINE)), before);
    // The file is copied, then written on.
    folder.write("q/exports/rods_copy.dat", &spoilt);
    assert_eq!(figures(&folder.assess(PIPELINE)), before);
    folder.write(LAST, spoilt + &last[800..].concat());
    assert_eq!(figures(&folder.assess(PIPELINE)), before);
}

#[test]
fn the_list_gives_each_download_its_period_rows_and_state() {
    let folder = quay();
    store(&folder, &[]).refused(&["holds no store", "run the pipeline first"]);
    let (whole, (header, last)) = (folder.read(LAST), rows(&folder, LAST));
    folder.write(LAST, header + &last[..48].concat());
    folder.assess(PIPELINE);
    folder.write(LAST, whole);
    folder.assess(PIPELINE);
    let [old, new] = &downloads(&folder, LAST)[..] else { panic!("two downloads are expected") };
    let facts =
        |own: &Value| json!([own["state"], own["rows"], own["rows_in_use"], own["in_folder"]]);
    assert_eq!(facts(old), json!(["superseded", 48, 0, false]));
    assert_eq!(facts(new), json!(["in_use", last.len(), last.len(), true]));
    let time = |row: &String| row[1..20].replace(' ', "T");
    assert_eq!(json!([old["from"], old["until"]]), json!([time(&last[0]), time(&last[47])]));
    assert!(new["taken"].is_string());

    store(&folder, &["--withdraw", &format!("{},99", new["id"])]).refused(&["no download 99"]);
    let table = store(&folder, &["--withdraw", &old["id"].to_string()]).succeeded().stdout;
    let line =
        |id: &Value| table.lines().find(|line| line.starts_with(&format!("  {id} "))).unwrap();
    assert!(line(&old["id"]).ends_with("withdrawn") && line(&new["id"]).ends_with("in use"));

    let lock = fs::File::options().write(true).open(folder.path("out/small/.lock")).unwrap();
    lock.lock().unwrap();
    store(&folder, &["--restore", &old["id"].to_string()]).refused(&["locked by another run"]);
}

#[test]
fn a_source_that_is_all_withdrawn_is_an_error_that_says_so() {
    let folder = quay();
    folder.assess(PIPELINE);
    let ids = [FIRST, LAST].map(|file| downloads(&folder, file)[0]["id"].to_string());
    store(&folder, &["--withdraw", &ids.join(",")]).succeeded();
    folder.run(&["run", PIPELINE]).refused(&["rods_*.dat", "withdrawn", "--restore"]);
}

#[test]
fn a_download_with_fewer_channels_replaces_only_those() {
    let folder = quay();
    let before = figures(&folder.assess(PIPELINE));
    let narrow = |line: &str| Vec::from_iter(line.split(',').take(4)).join(",") + "\r\n";
    let text = folder.read(LAST);
    let (title, table) = text.split_once('\n').unwrap();
    folder.write(LAST, format!("{title}\n{}", table.lines().map(narrow).collect::<String>()));
    let result = folder.assess(PIPELINE);
    assert_eq!((figures(&result), found(&result, "superseded_rows").len()), (before, 0));
}

#[test]
fn editing_reordering_or_removing_a_source_loses_no_archived_row() {
    let folder = quay();
    let expected = overwritten(&folder);
    let text = folder.read(PIPELINE);
    let table = |pattern: &str| {
        let table = text.split("\n\n").find(|table| table.contains(pattern)).unwrap();
        table[table.find("[[source]]").unwrap()..].to_owned()
    };
    let (rods, tide) = (table("rods_*"), table("tide_*"));
    folder.write(PIPELINE, text.replace(&rods, "").replace(&tide, &format!("{tide}\n\n{rods}")));
    assert_eq!(figures(&folder.assess(PIPELINE)), expected);
    folder
        .write(PIPELINE, text.replace(&rods, &format!("{rods}\nname = \"rods\"\ndecimal = \".\"")));
    assert_eq!(figures(&folder.assess(PIPELINE)), expected);
    folder.write(PIPELINE, text.replace(&rods, ""));
    folder.run(&["run", PIPELINE]).refused(&["no export has a channel"]);
    assert_eq!(downloads(&folder, LAST)[0]["state"], "unused");
    folder.write(PIPELINE, &text);
    assert_eq!((figures(&folder.assess(PIPELINE)), downloads(&folder, LAST).len()), (expected, 2));
}

#[test]
fn rows_that_are_downloaded_again_are_stored_once() {
    let size = |folder: &Folder| -> u64 {
        parts(folder, "1").iter().map(|(part, _)| part.metadata().unwrap().len()).sum()
    };
    let witness = quay();
    witness.assess(PIPELINE);
    // A file that grows, and one that always holds the last 600 rows.
    for length in [usize::MAX, 600] {
        let folder = quay();
        let (header, last) = rows(&folder, LAST);
        for end in [600, 700, 700, 800, last.len()] {
            folder.write(LAST, header.clone() + &last[end.saturating_sub(length)..end].concat());
            folder.assess(PIPELINE);
        }
        assert_eq!(downloads(&folder, LAST).len(), 4);
        // Each further file has a header of its own; one more copy of 600 rows would add 30 %.
        assert!(size(&folder) < size(&witness) * 110 / 100, "{length}");
    }
}
