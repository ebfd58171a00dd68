//! From a folder of exports to a pipeline file that runs, and pipeline files as people save them.

use super::*;
use crate::support::project;

#[test]
fn what_init_writes_runs_once_its_blanks_are_filled() {
    let folder = quay();
    std::fs::create_dir(folder.path("pipelines")).unwrap();
    folder.run(&["init", "q/exports", "--out", "pipelines/new.toml"]).succeeded();
    let written = folder.read("pipelines/new.toml");
    for line in [
        "files = \"../q/exports/rods_*.dat\"",
        "tide = \"Valeur\"",
        "piezometers = [\"PZ1\"]",
        "T08 = 8",
        "\nmax_age = \"7 d\"",
        "\nuntil = 2024-11-20",
        "clock = \"TO FILL\"",
    ] {
        assert!(written.contains(line), "no {line} in\n{written}");
    }
    folder.run(&["check", "pipelines/new.toml"]).refused(&[
        "TO FILL",
        "source.clock",
        "deck.length",
        "assessment.target_beta",
    ]);

    // Each blank takes the simulation's own line for that key.
    let simulated = folder.read(PIPELINE);
    let written = written.replace("min_range = ", "min_coefficient = \"TO FILL\"\nunit_height = ");
    let written = written.replace("tide = ", "temperature = \"Temp\"\ntide = ");
    let fill = |line: &str| {
        let key = line
            .split_once(" = ")
            .filter(|_| line.contains("\"TO FILL"))
            .map(|(key, _)| format!("{key} = "));
        key.map_or(line, |key| simulated.lines().find(|line| line.starts_with(&key)).expect(&key))
            .to_owned()
            + "\n"
    };
    folder.write("pipelines/new.toml", written.lines().map(fill).collect::<String>());
    assert_eq!(folder.assess("pipelines/new.toml")["reliability"], cold(&folder)["reliability"]);
    folder.run(&["init", "--out", "pipelines/new.toml"]).refused(&["exists already"]);
}

#[test]
fn a_row_of_1970_does_not_move_the_baseline_that_init_writes() {
    let folder = quay();
    edit(&folder, LAST, "\"2024-01-05 00:00", "\"1970-01-01 00:00");
    assert!(folder.run(&["init", "q/exports"]).succeeded().stdout.contains("until = 2024-11-20"));
}

#[test]
fn init_writes_valid_toml_for_no_export_and_for_every_format() {
    let folder = Folder::new();
    folder.write("odd 'name'.csv", "time,\"T \"\"1\"\" \\ (kN)\"\n2021-06-13 01:00,1\n");
    let exports = project("tests/fixtures/exports");
    for (arguments, sources) in [
        (vec!["init"], 2..3),
        (vec!["init", &exports], 30..40),
        (vec!["init", "odd 'name'.csv"], 1..2),
    ] {
        let table: toml::Table = folder.run(&arguments).succeeded().stdout.parse().unwrap();
        assert!(sources.contains(&table["source"].as_array().unwrap().len()), "{arguments:?}");
    }
    folder.run(&["init", "absent.dat"]).refused(&["absent.dat"]);
}

#[test]
fn a_pipeline_file_reads_the_same_however_it_is_saved() {
    let folder = quay();
    rename(&folder, PIPELINE, "Quai de l'Écluse");
    let (text, expected) = (folder.read(PIPELINE), folder.assess(PIPELINE));
    let windows =
        text.replace('\n', "\r\n").replace("\"exports/rods_*.dat\"", r"'.\exports\RODS_*.DAT'");
    for saved in [
        format!("\u{feff}{windows}").into_bytes(),
        format!("\u{feff}{text}").encode_utf16().flat_map(u16::to_le_bytes).collect(),
        encoding_rs::WINDOWS_1252
            .encode(&text.replace('\n', "\r").replace("61.9 MN", "61,9\u{a0}MN"))
            .0
            .into_owned(),
    ] {
        folder.write(PIPELINE, saved);
        assert_eq!(cold(&folder), figures(&expected));
    }
}

#[test]
fn a_fault_in_a_source_is_named_with_its_line_and_its_remedy() {
    let folder = quay();
    let sound = folder.read(PIPELINE);
    for (old, new, words) in [
        ("rods_*.dat", "rod_*.dat", &["line ", "no file matches exports/rod_*.dat"][..]),
        ("clock = \"+01:00\"", "", &["rods_2023Q4.dat states no time zone", "Europe/Paris"]),
        ("clock =", "clok =", &["`source.clok`", "did you mean `clock`?"]),
        ("\"Valeur\"", "\"Valuer\"", &["`sensors.tide`", "did you mean \"Valeur\"?"]),
        (
            "clock =",
            "units = { T01 = \"m\" }\nclock =",
            &["`sensors.rod_forces.T01`", "a length, where a force is needed"],
        ),
        (
            "[deck]",
            "[channel.T1]\nmask_stuck = false\n[deck]",
            &["`channel.T1`", "nothing uses this channel"],
        ),
    ] {
        folder.write(PIPELINE, &sound);
        edit(&folder, PIPELINE, old, new);
        folder.run(&["check", PIPELINE]).refused(words);
    }
}
