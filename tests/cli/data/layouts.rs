//! Tables as users bring them: each is read rightly, or refused with what would settle it.

use chrono::DateTime;
use serde_json::{Value, json};

use super::inspect::{channel, inspect};
use crate::support::{Folder, project};

/// Whether two times are the same instant, or else written alike.
fn same_time(found: &Value, expected: &Value) -> bool {
    let instant = |time: &Value| DateTime::parse_from_rfc3339(time.as_str()?).ok();
    found == expected || instant(found).is_some() && instant(found) == instant(expected)
}

#[test]
fn each_kind_of_layout_gives_its_figures() {
    let path = |name: &str| project(&format!("tests/fixtures/layouts/{name}"));
    let cases: Vec<Value> =
        serde_json::from_slice(&std::fs::read(path("expected.json")).unwrap()).unwrap();
    assert_eq!(cases.len(), 26);
    // Its two units are two entries: `a_channel_keeps_its_value_when_its_unit_changes` has it.
    for case in cases.iter().filter(|case| case["kind"] != "unit-change") {
        let file =
            Folder::new().run(&["inspect", "--json", &path(case["file"].as_str().unwrap())]).json();
        let holds = |found: &Value, expected: &Value| {
            let near = |key: &str| {
                found[key]
                    .as_f64()
                    .zip(expected[key].as_f64())
                    .is_some_and(|(a, b)| (a - b).abs() <= 1e-6 * b.abs().max(1.0))
            };
            expected.as_object().unwrap().iter().all(|(key, value)| match key.as_str() {
                "mean" | "min" | "max" => near(key),
                "first" | "last" => same_time(&found[key], value),
                "valid" | "flagged" | "unit" => found[key] == *value,
                _ => true,
            })
        };
        let mut channels = case["channels"].as_array().unwrap().iter();
        let is_found =
            |expected| file["channels"].as_array().unwrap().iter().any(|own| holds(own, expected));
        assert!(holds(&file, case) && channels.all(is_found), "{case}\n{file}");
    }
    let result = Folder::new().assess(&path("hertz.toml"));
    assert_eq!(
        json!([result["actions"][0]["unit"], result["actions"][0]["record"]["max"]]),
        json!(["Hz", 2422.0])
    );
}

/// `@` stands for the day, and `|` for the end of a line.
fn table(text: &str) -> String {
    text.replace('@', "2021-06-13 ").replace('|', "\n") + "\n"
}

#[test]
fn the_rows_are_dated_by_their_own_time_on_the_clock_that_is_stated() {
    for (text, first) in [
        ("received_at,measured_at,A|@12:07,@10:00,1|@12:08,@11:00,2", "2021-06-13T10:00:00"),
        ("Local time,UTC time,A|@10:00,@08:00,1|@11:00,@09:00,2", "2021-06-13T08:00:00+00:00"),
        ("time,utc_offset_minutes,A|@10:00,330,1|@11:00,330,2", "2021-06-13T04:30:00+00:00"),
        ("time (UTC),utc_offset,A|@10:00,2,1|@11:00,2,2", "2021-06-13T10:00:00+00:00"),
        ("time,Offset,A|@10:00,2,1|@11:00,2,2", "2021-06-13T10:00:00"),
        ("# All times are in UTC+10|time,A|@10:00,1|@11:00,2", "2021-06-13T10:00:00+10:00"),
        ("# UTC offset: -5|time,A|@10:00,1|@11:00,2", "2021-06-13T10:00:00-05:00"),
        ("Time zone: (UTC+01:00) Paris|time,A|@10:00,1|@11:00,2", "2021-06-13T10:00:00"),
        ("Time zone: (GMT) Dublin, London|time,A|@10:00,1|@11:00,2", "2021-06-13T10:00:00"),
        ("Timezone: UTC+2|time (UTC),A|@10:00,1|@11:00,2", "2021-06-13T10:00:00+00:00"),
        ("Date,Time,A|@00:00:00,10:00,1|@00:00:00,11:00,2", "2021-06-13T10:00:00"),
        ("Date,Time,A|13.06.2021,10.05.00,1|13.06.2021,11.05.00,2", "2021-06-13T10:05:00"),
        ("Date,Time,A|20210613,100500,1|20210613,110500,2", "2021-06-13T10:05:00"),
        ("ts,A|1623578400000000000,1|1623582000000000000,2", "2021-06-13T10:00:00+00:00"),
        ("time,Zone 1 (mm),A|@10:00,-2,1|@11:00,-3,2", "2021-06-13T10:00:00"),
        ("time,Wind,A|@10:00,WEST,1|@11:00,WEST,2", "2021-06-13T10:00:00"),
        ("# Times are local, not UTC|time,A|@10:00,1|@11:00,2", "2021-06-13T10:00:00"),
        ("Time (UTC),A|44360.5,1|44360.75,2", "2021-06-13T12:00:00+00:00"),
        ("Date (yy-MMM-dd),A|21-Jun-13 10:00,1|21-Jun-13 11:00,2", "2021-06-13T10:00:00"),
        ("Date (DDMMYY),Time (HHMMSS),A|130621,100000,1|130621,110000,2", "2021-06-13T10:00:00"),
        ("Date,Time,A|2021-06-13,,|,10:00,1|,11:00,2|,12:00,3", "2021-06-13T10:00:00"),
        ("Date,A|14/04/18,1|16/10/18,2|15/04/19,3|14/04/20,4", "2018-04-14"),
        (
            "Date (dd/mm/yyyy),A|01/03/2021 14:00,1|02/03/2021 15:00,2|02/04/2021 10:00,3",
            "2021-03-01T14:00:00",
        ),
        ("Timezone: UTC+01:00 Amsterdam|time,A|@10:00,1|@11:00,2", "2021-06-13T10:00:00"),
        ("last_seen,created_at,A|@12:07,@10:00,1|@12:08,@11:00,2", "2021-06-13T10:00:00"),
        ("Date (mm/dd/yyyy),A|01/02/2021 10:00,1|01/02/2021 11:00,2", "2021-01-02T10:00:00"),
    ] {
        assert_eq!(inspect(table(text), &[]).json()["first"], first, "{text}");
    }
}

#[test]
fn a_flag_falls_on_the_channel_that_it_speaks_of() {
    for (text, flagged) in [
        ("time,A,B,B_qc,A_qc|@10:00,1,2,1,1|@11:00,1,2,4,2|@12:00,1,2,3,1", [0, 2]),
        ("time,A,Quality,B,Quality|@10:00,1,Good,2,Unchecked|@11:00,1,Suspect,2,Good", [1, 0]),
        ("time,A,B,Quality|@10:00,1,2,192|@11:00,1,2,192|@12:00,1,2,24", [1, 1]),
        ("# 0 = good, 2 = bad|time,A,B,A flag|@10:00,1,2,0|@11:00,1,2,2|@12:00,1,2,0", [1, 0]),
        ("time,A,B,Quality|@10:00,1,2,No error|@11:00,1,2,Bad - Not Connected", [1, 1]),
        ("# good=1 suspect=2|time,A,B,A_qc|@10:00,1,2,1|@11:00,1,2,2|@12:00,1,2,1", [1, 0]),
        ("time,A,B,Result|@10:00,1,2,Pass|@11:00,9,9,Fail", [0, 0]),
        ("time,A,B,Error flag|@10:00,1,2,ok|@11:00,1,2,ok|@12:00,9,9,bad", [1, 1]),
        ("time,A,B,Alarm flag|@10:00,1,2,1|@11:00,1,2,1|@12:00,9,9,3", [0, 0]),
        ("time,A,B,Signal quality|@10:00,1,2,1|@11:00,1,2,1|@12:00,1,2,4", [0, 0]),
        ("time,A,B|@10:00,1.5,2.5|@11:00,1.5&,2.5E|@12:00,1.5,2.5", [1, 0]),
    ] {
        let file = inspect(table(text), &[]).json();
        assert_eq!(
            json!(["A", "B"].map(|name| &channel(&file, name)["flagged"])),
            json!(flagged),
            "{text}"
        );
    }
}

#[test]
fn a_header_of_several_lines_gives_names_and_units() {
    for (text, name, unit) in [
        (
            ",Rod 1,,Rod 2,|Time,Force,Temp,Force,Temp|,kN,C,MN,C|@10:00,1,2,3,4",
            "Rod 2 Force",
            "MN",
        ),
        (",Rod 1,Level|Time,kN,m|@10:00,1,2", "Level", "m"),
        ("Time,Rod 1,Level|Serial,1204,1207|Unit,kN,m|@10:00,1,2", "Rod 1", "kN"),
        ("Date Time Level [m] Aux [mA]|@10:00 1.5|@11:00 1.6", "Level [m]", "m"),
        ("Time,A,A_u,B,B_u|@10:00,520.0,N,2.0,mm", "A", "N"),
        ("Time,A,B,A unit,B unit|@10:00,520.0,2.0,kN,mm", "B", "mm"),
        ("Time,Wind (m/s),Side|@10:00,1.5,N|@11:00,2.5,S", "Wind (m/s)", "m/s"),
        ("Timezone,(UTC+10:00)|Time,A (m)|@10:00,1.5", "A (m)", "m"),
        ("Level: cm|Time,Level,Count|@10:00,1,2", "Level", "cm"),
    ] {
        assert_eq!(channel(&inspect(table(text), &[]).json(), name)["unit"], unit, "{text}");
    }
}

#[test]
fn a_column_that_only_describes_the_rows_leaves_a_channel_whole_and_on_its_times() {
    type Cell = fn(usize) -> String;
    let columns: [(&str, Cell); 5] = [
        ("Observer", |row| ["JD", "AB"][row % 2].to_owned()),
        ("Sensor note", |row| if row % 9 == 4 { "cleaned" } else { "-" }.to_owned()),
        ("Rod 1 (kN)", |row| (500 + row % 2).to_string()),
        ("Time in operation", |row| (40_000 + 60 * row).to_string()),
        ("Last contact time", |row| format!("2021-06-14 {row}:07")),
    ];
    for (heading, cell) in columns {
        let rows =
            String::from_iter((0..20).map(|row| format!("|@{row}:00,1.5,{},2.5", cell(row))));
        let file = inspect(table(&format!("Time,A,{heading},B{rows}")), &[]).json();
        let found = ["valid", "first"].map(|key| &channel(&file, "B")[key]);
        assert_eq!(json!(found), json!([20, "2021-06-13T00:00:00"]), "{heading}");
    }
}

#[test]
fn a_column_is_read_in_thousands_on_its_own_word_or_with_a_warning() {
    let rows = "|@10:00;1,534;48.38012|@11:00;4,496;48.38013";
    assert_eq!(
        channel(&inspect(table(&format!("Time;A;Latitude{rows}")), &[]).json(), "A")["max"],
        4.496
    );
    let ran = inspect(table(&format!("Time;A;B{rows}")), &[]);
    assert!(ran.stderr.contains("\"A\" is read in thousands"), "{}", ran.stderr);
    assert_eq!(inspect(table(&format!("Time;A;B{rows}")), &["--decimal", "."]).stderr, "");
}

#[test]
fn a_column_of_small_fractions_is_never_read_in_thousands() {
    let file = inspect(table("Time;A|@10:00;3.000|@11:00;4,65|@12:00;4,55"), &[]).json();
    assert_eq!(json!([channel(&file, "A")["max"], file["rejected"]]), json!([4.65, 1]));
}

#[test]
fn a_status_that_leaves_values_out_is_told_of() {
    let ran = inspect(table("Time,A,Status|@10:00,500,Normal|@11:00,900,Fault"), &[]);
    assert!(ran.stderr.contains("true peaks"), "{}", ran.stderr);
    assert_eq!(channel(&ran.json(), "A")["flagged"], 1);
}

#[test]
fn each_site_of_an_rdb_file_has_its_own_columns() {
    let site = std::fs::read_to_string(project("tests/fixtures/layouts/rdb.txt")).unwrap();
    let other = site[site.find("# Data provided").unwrap()..].replace("400101", "400102");
    let other = other.replace("09990010", "09990020").replace("feet", "meters");
    let file = inspect(site.replace("following 1", "following 2") + &other, &[]).json();
    let units = ["400101_00065", "400102_00065"].map(|name| &channel(&file, name)["unit"]);
    assert_eq!(json!([units, file["rows"], file["rejected"]]), json!([["ft", "m"], 40, 0]));
}

#[test]
fn what_cannot_be_settled_is_refused_with_its_line() {
    for (text, words) in [
        ("Date,Time,A|2021-06-13,10h à 11h,1|2021-06-13,11h à 12h,2", ["line 2", "`time`"]),
        ("When,A|day 164 of 2021 10:00,1|day 164 of 2021 11:00,2", ["line 2", "`time`"]),
        (
            "NUM_POSTE;NOM_USUEL;AAAAMMJJHH;FF|1;A;2 021 061 321;1,5|1;A;2 021 061 322;2,5",
            ["line 2", "`time`"],
        ),
        ("Clock,A|10:00,1|11:00,2", ["line 2", "does not read as a date"]),
        ("Date,Time,A,B|@10:00,1.5,2.5|@11:00,1.5,2.5", ["line 1", "header"]),
        ("Time,A|,kN|@10:00,520|@11:00,521|,MN|@12:00,0.522", ["line 5", "changes to MN"]),
        ("TOA5,N|TIMESTAMP,A|TS,m|@10:00,1|TOA5,S|TIMESTAMP,A|TS,m|@11:00,2", ["line 5", "(S)"]),
        ("Date,A|21/06/13,1|21/06/14,2|21/06/15,3", ["line 2", "day and year"]),
        (
            "Unit: m|Time,A|@10:00,1|Unit: cm|a|b|c|d|e|f|g|Time,A|@11:00,100",
            ["line 4", "changes to cm"],
        ),
        ("Time,A (m)|@10:00,1|Timestamp,A (cm)|@11:00,100", ["line 3", "second header"]),
        ("Time,A|@10:00,2,37|@11:00,2,41", ["line 1", "`columns`"]),
        (
            "#station;N|#Timestamp;A|@10:00;1|#station;S|#Timestamp;A|@10:00;2",
            ["line 4", "another series"],
        ),
    ] {
        inspect(table(text), &[]).refused(&words);
    }
}

#[test]
fn losing_a_large_share_of_the_rows_is_an_error_wherever_they_stand() {
    let rows = |day: &str| String::from_iter((10..16).map(|hour| format!("{day} {hour}:00,1\n")));
    for [first, second] in [["2021-06-13", "2021-W24-1"], ["2021-W23-7", "2021-06-14"]] {
        let ran = inspect(format!("time,A\n{}{}", rows(first), rows(second)), &[]);
        assert!(
            ran.status == Some(1) && ran.stderr.contains("6 row(s) rejected, 6 read"),
            "{}",
            ran.stderr
        );
    }
    let totals = "Min,1\nMax,1\nMean,1\nCount,6\nSum,6\n";
    assert_eq!(inspect(format!("time,A\n{}{totals}", rows("2021-06-13")), &[]).json()["rows"], 6);
}

/// Rows a minute apart from 2021-01-01, some 5 MB of them, which is more than one block.
fn long(row: impl Fn(DateTime<chrono::Utc>, i64) -> String) -> String {
    let time = |rank: i64| DateTime::from_timestamp(1_609_459_200 + 60 * rank, 0).unwrap();
    let note = "x".repeat(1000);
    String::from_iter((0..5000).map(|rank| format!("{}\t{note}\n", row(time(rank), rank))))
}

#[test]
fn the_last_rows_of_a_long_file_settle_its_first() {
    let rows =
        long(|time, rank| format!("{}\t{},500", time.format("%F %R"), u8::from(rank < 4999)));
    let text = format!("time\tA\tnote\n{rows}");
    let utf16 = Vec::from_iter(text.encode_utf16().flat_map(u16::to_le_bytes));
    for bytes in [text.into_bytes(), utf16] {
        assert_eq!(channel(&inspect(bytes, &[]).json(), "A")["max"], 1.5);
    }
    let rows = long(|time, rank| {
        format!(
            "01/{} {}\t1",
            if rank < 4980 { "02/2021" } else { "13/2021" },
            time.format("10:%M")
        )
    });
    assert_eq!(
        inspect(format!("time\tA\tnote\n{rows}"), &[]).json()["first"],
        "2021-01-02T10:00:00"
    );
    let rows = long(|time, rank| match rank {
        ..4500 => format!("{}\tA1\t1", time.format("%F %R")),
        _ => format!("{}\tA2\t2", (time - chrono::TimeDelta::days(2)).format("%F %R:30")),
    });
    let file = inspect(format!("time\tWhose\tForce\tnote\n{rows}"), &[]).json();
    assert_eq!(json!(["A1", "A2"].map(|name| &channel(&file, name)["valid"])), json!([4500, 500]));
}

#[test]
fn a_date_and_a_header_hold_from_one_block_to_the_next() {
    let rows = long(|time, rank| {
        let date = if rank % 1440 == 0 { time.format("%F").to_string() } else { String::new() };
        let header = if rank == 2880 { "Date\tTime\tA (MN)\tnote\n" } else { "" };
        format!("{header}{date}\t{}\t1", time.format("%R"))
    });
    let file = inspect(format!("Date\tTime\tA (kN)\tnote\n{rows}"), &[]).json();
    let figures = |at: usize| ["unit", "valid", "last"].map(|key| &file["channels"][at][key]);
    assert_eq!(
        json!([figures(0), figures(1), file["rejected"]]),
        json!([["kN", 2880, "2021-01-02T23:59:00"], ["MN", 2120, "2021-01-04T11:19:00"], 0])
    );
}

#[test]
fn a_row_whose_date_was_forgotten_at_midnight_is_not_put_a_day_back() {
    let file =
        inspect(table("Date,Time,A|@,06:00,1|,12:00,2|,18:00,3|,00:00,4|,06:00,5"), &[]).json();
    assert_eq!(json!([file["rows"], file["rejected"]]), json!([3, 2]));
}

#[test]
fn a_row_that_a_power_cut_left_unfinished_is_no_reading() {
    let file = inspect(table("time,A|@10:00,512.5|@11:00,51\0\0\0\0\0@12:00,514.5"), &[]).json();
    assert_eq!(json!([channel(&file, "A")["mean"], file["rejected"]]), json!([513.5, 1]));
}
