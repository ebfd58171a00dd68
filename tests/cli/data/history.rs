//! Past assessments, and what changed since the last.

use super::*;

fn history(folder: &Folder) -> Vec<Value> {
    let lines = folder.run(&["history", PIPELINE, "--json"]).succeeded().stdout;
    lines.lines().map(|line| serde_json::from_str(line).unwrap()).collect()
}

#[test]
fn each_assessment_is_kept_once_with_all_its_inputs() {
    let folder = quay();
    let (whole, (header, last)) = (folder.read(LAST), rows(&folder, LAST));
    folder.write(LAST, header + &last[..600].concat());
    folder.assess(PIPELINE);
    let kept = folder.read("out/small/history.jsonl");
    folder.assess(PIPELINE);
    assert_eq!(folder.read("out/small/history.jsonl"), kept);

    folder.write(LAST, &whole);
    let summary = folder.run(&["run", PIPELINE]).succeeded().stdout;
    assert!(summary.contains("Since 2024-01-25: "), "{summary}");
    let (entries, result) = (history(&folder), folder.assess(PIPELINE));
    assert_eq!((entries.len(), entries[1]["inputs"].as_array().unwrap().len()), (2, 4));
    for key in ["as_of", "version", "seed", "pipeline_digest", "verdict", "headline"] {
        assert_eq!(entries[1][key], result[key], "{key}");
    }
    let digest = blake3::hash(whole.as_bytes()).to_string();
    assert_eq!(
        entries.iter().map(|entry| entry.to_string().contains(&digest)).collect::<Vec<_>>(),
        [false, true]
    );
    let table = folder.run(&["history", PIPELINE]).succeeded().stdout;
    assert!(
        table.contains("2024-01-25 23:00 UTC") && table.contains("2024-02-07 23:00 UTC"),
        "{table}"
    );
}

#[test]
fn every_fills_in_what_runs_on_those_dates_would_have_given() {
    let folder = quay();
    for _ in 0..2 {
        folder.run(&["run", PIPELINE, "--every", "35d"]).succeeded();
        let dates: Vec<_> = history(&folder).iter().map(|entry| entry["as_of"].clone()).collect();
        assert_eq!(dates, ["2023-12-25T00:00:00Z", "2024-01-29T00:00:00Z", "2024-02-07T23:00:00Z"]);
    }
    let then = folder
        .run(&["run", PIPELINE, "--as-of", "2024-01-29", "--out", "elsewhere", "--json"])
        .json();
    assert_eq!(history(&folder)[1]["headline"], then["headline"]);
}

#[test]
fn the_summary_says_when_the_baseline_has_changed() {
    let folder = quay();
    folder.write(PIPELINE, folder.read(PIPELINE) + "\n[baseline]\nuntil = 2024-01-01\n");
    let changed = || {
        folder
            .run(&["run", PIPELINE])
            .succeeded()
            .stdout
            .contains("baseline's data or settings changed")
    };
    let (whole, (header, last), (_, first)) =
        (folder.read(LAST), rows(&folder, LAST), rows(&folder, FIRST));
    folder.write(LAST, header.clone() + &last[..800].concat());
    assert!(!changed());
    folder.write(LAST, whole);
    assert!(!changed());
    folder.write(FIRST, header + &altered(&first).concat());
    assert!(changed());
    edit(&folder, PIPELINE, "until = 2024-01-01", "until = 2023-12-28");
    assert!(changed());
}

#[test]
fn a_damaged_line_is_reported_and_the_others_stand() {
    let folder = quay();
    folder.assess(PIPELINE);
    folder.write(
        "out/small/history.jsonl",
        folder.read("out/small/history.jsonl") + "{\"format\":1,\"as_o",
    );
    assert!(found(&folder.assess(PIPELINE), "history_damaged")[0].contains("line 2"));
    assert_eq!(history(&folder).len(), 1);
}
