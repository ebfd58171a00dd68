//! `inspect` on every format, on doubtful files, and at its limits.

use serde_json::{Value, json};

use crate::support::{Folder, assert_near, project, shared};

pub(super) fn channel<'a>(file: &'a Value, name: &str) -> &'a Value {
    let found = file["channels"].as_array().unwrap().iter().find(|channel| channel["name"] == name);
    found.unwrap_or_else(|| panic!("no {name} in {file}"))
}

fn fixture(name: &str) -> Value {
    Folder::new()
        .run(&["inspect", "--json", &project(&format!("tests/fixtures/exports/{name}"))])
        .json()
}

pub(super) fn inspect(content: impl AsRef<[u8]>, options: &[&str]) -> crate::support::Ran {
    let folder = Folder::new();
    folder.write("export.txt", content);
    folder.run(&[&["inspect", "--json", "export.txt"], options].concat())
}

/// File, format, channel, unit, scale of the values, stated offset, and readings that are flagged.
const FORMATS: &str = "
toa5.dat          | TOA5                 | Level              | m       | 1    |        | 0
toaci1.dat        | TOACI1               | Level              |         | 1    |        | 0
tob1.dat          | TOB1                 | Level              | m       | 1    |        | 0
tob1.dat          | TOB1                 | Single             | m       | 1    |        | 0
tob1.dat          | TOB1                 | Double             | m       | 1    |        | 0
tob2.dat          | TOB2                 | Level              | m       | 1    |        | 0
tob2.dat          | TOB2                 | Single             | m       | 1    |        | 0
tob3.dat          | TOB3                 | Level              | m       | 1    |        | 0
tob3.dat          | TOB3                 | Single             | m       | 1    |        | 0
mixed.dat         | Campbell mixed array | array 101, field 6 |         | 1    |        | 0
refmar.txt        | REFMAR               | Valeur             | m       | 1    | +00:00 | 0
refmar-spaced.txt | REFMAR               | Valeur             | m       | 1    | +00:00 | 0
rws.dia           | DIA                  | WATHTE             | cm      | 100  |        | 0
dia/rws.wia       | DIA                  | WATHTE             | cm      | 100  |        | 0
rws.noos          | NOOS                 | waterlevel         | m       | 1    | +00:00 | 0
waterinfo.csv     | waterinfo            | NUMERIEKEWAARDE    | cm      | 100  |        | 0
noaa.csv          | NOAA CO-OPS          | Water Level        |         | 1    |        | 1
noaa-web.csv      | NOAA CO-OPS          | Verified (m)       | m       | 1    | +00:00 | 0
bodc.txt          | BODC                 | ASLVBG02           | m       | 1    |        | 1
gesla.txt         | GESLA                | Observed sea level | m       | 1    | +00:00 | 1
meds.csv          | MEDS                 | SLEV(metres)       | m       | 1    | +00:00 | 0
uhslc-classic.csv | UHSLC CSV            | sea level          | mm      | 1000 |        | 0
uhslc-erddap.csv  | UHSLC CSV            | sea_level          | mm      | 1000 | +00:00 | 0
diver.mon         | Diver MON            | PRESSURE           | cm      | 100  |        | 0
diver.csv         | Diver CSV            | PRESSURE           | cm      | 100  |        | 0
solinst.lev       | Solinst LEV          | LEVEL              | m       | 1    |        | 0
solinst.csv       | Solinst CSV          | LEVEL              | m       | 1    |        | 0
solinst.xle       | Solinst XLE          | LEVEL              | m       | 1    |        | 0
hobo.csv          | HOBO CSV             | Abs Pres           | kPa     | 1    | -03:00 | 0
in-situ.csv       | In-Situ CSV          | Depth (m)          | m       | 1    |        | 0
keller.txt        | Keller               | P1                 |         | 1    |        | 0
ndbc.txt          | NDBC                 | WVHT               | m       | 1    |        | 0
candhis.csv       | Candhis              | H13D               | m       | 1    |        | 0
meteo-france.csv  | Météo-France         | FF                 | m/s     | 1    |        | 1
knmi.txt          | KNMI                 | P                  | 0.1 hPa | 100  | +00:00 | 0
long.csv          | CSV                  | Level              | m       | 1    |        | 0
spaced.txt        | text table           | Level (m)          | m       | 1    |        | 0
book.xlsx         | xlsx                 | Level (m)          | m       | 1    |        | 0
book-1904.xlsx    | xlsx                 | Level (m)          | m       | 1    |        | 0
parquet/gzip.parquet   | Parquet              | Level (m)          | m       | 1    | +00:00 | 0
parquet/lz4.parquet    | Parquet              | Level (m)          | m       | 1    | +00:00 | 0
parquet/brotli.parquet | Parquet              | Level (m)          | m       | 1    | +00:00 | 0
parquet/zstd.parquet   | Parquet              | Level (m)          | m       | 1    | +00:00 | 0
table.parquet     | Parquet              | Level (m)          | m       | 1    | +00:00 | 0";

#[test]
fn every_format_gives_the_same_six_readings() {
    for line in FORMATS.trim().lines() {
        let cells: Vec<_> = line.split('|').map(str::trim).collect();
        let [name, format, heading, unit, scale, offset, flagged] = cells[..] else {
            panic!("{line}")
        };
        let (file, scale) = (fixture(name), scale.parse::<f64>().unwrap());
        let ends =
            ["2021-06-13T21:00:00", "2021-06-14T02:00:00"].map(|time| format!("{time}{offset}"));
        let rejected = u8::from(name == "mixed.dat");
        assert_eq!(
            json!([file["format"], [file["first"], file["last"]], file["rejected"]]),
            json!([format, ends, rejected]),
            "{name}"
        );
        let expected = json!({
            "name": heading, "unit": Some(unit).filter(|unit| !unit.is_empty()), "rows": 6, "valid": 5,
            "mean": 12.0 * scale / 5.0, "min": 0.5 * scale, "max": 4.75 * scale, "flagged": flagged.parse::<u8>().unwrap(),
            "first": ends[0], "last": ends[1],
        });
        assert_eq!(*channel(&file, heading), expected, "{name}");
    }
}

#[test]
fn half_days_tide_tables_and_lists_are_read() {
    let file = fixture("uhslc.dat");
    assert_eq!(json!([file["first"], file["rows"]]), json!(["2021-06-13T12:00:00+00:00", 24]));
    assert_eq!(channel(&file, "sea level (RAD)")["mean"], 2400.0);
    assert_eq!(channel(&fixture("shom.txt"), "coef. (PM)")["mean"], 66.0);
    let file = fixture("list.txt");
    assert_eq!(json!([file["first"], channel(&file, "Level")["mean"]]), json!([null, 2.4]));
    // A mark of a missing value in one column is a reading in another.
    let file = fixture("ndbc.txt");
    assert_eq!(
        json!([channel(&file, "WDIR")["valid"], channel(&file, "PRES")["valid"]]),
        json!([6, 6])
    );
}

/// The levels are those that hatyan 2.14 reads, less the hump between two low waters.
#[test]
fn high_and_low_waters_are_two_channels() {
    for file in ["dia/extremes.dia", "dia/extremes.wia"].map(fixture) {
        let figures = |name| ["unit", "valid", "min", "max"].map(|key| &channel(&file, name)[key]);
        assert_eq!(json!(figures("WATHTE HW")), json!(["cm", 3, 118.0, 140.0]));
        assert_eq!(json!(figures("WATHTE LW")), json!(["cm", 3, -72.0, -60.0]));
    }
}

/// Hourly rows of a tide whose ranges run from 2 m to 6 m, from this day of 2021 on.
fn tide(logger: &str, days: std::ops::Range<i64>) -> String {
    let row = |hour: i64| {
        let wave = |period: f64| (std::f64::consts::TAU * hour as f64 / period).cos();
        let time = chrono::DateTime::from_timestamp(1_609_459_200 + 3600 * hour, 0).unwrap();
        let level = 400.0 + 200.0 * wave(12.420_6) + 100.0 * wave(12.0);
        format!("{},{level:.0},{}\n", time.format("%F %T"), hour * hour % 17)
    };
    let rows = String::from_iter((24 * days.start..24 * days.end).map(row));
    format!("TOA5,{logger}\nTIMESTAMP,Sea,Gap\nTS,cm,mm\n,Smp,Smp\n{rows}")
}

#[test]
fn a_tides_ranges_are_those_of_its_two_waves() {
    let tides = &inspect(tide("North", 0..177), &[]).json()["tides"];
    assert_eq!(json!([tides[0]["channel"], tides[1]]), json!(["Sea", null]));
    // The range is 2·|2 + e^(iθ)|, with θ spread evenly, over 705.8 ebbs a year.
    let range = |share: f64| 2.0 * (5.0 + 4.0 * (std::f64::consts::PI * share).cos()).sqrt();
    for (key, share) in [("largest_m", 0.0), ("median_m", 0.5), ("smallest_m", 1.0)] {
        assert_near(&tides[0][key], range(share), 0.02);
    }
    assert_eq!(tides[0]["reached"][1]["ebbs_a_year"], 150);
    assert_near(&tides[0]["reached"][1]["range_m"], range(150.0 / 705.8), 0.02);
}

#[test]
fn many_files_are_summed_up_by_logger() {
    let folder = Folder::new();
    for week in [0, 1, 2, 4, 5] {
        folder.write(&format!("exports/n{week}.dat"), tide("North", 7 * week..7 * week + 7));
    }
    folder.write("exports/s0.dat", tide("South", 0..7));
    let page = folder.run(&["inspect", "exports"]).succeeded().stdout;
    assert_eq!(page.matches("Format").count(), 2, "{page}");
    for shown in ["5 files", "North", "840/840", "1, the longest 7.042 d", "150 a year", "s0.dat"] {
        assert!(page.contains(shown), "{page}");
    }
    let lines = |options: &[&str]| {
        let text = folder.run(&[&["inspect", "exports", "--json"], options].concat()).stdout;
        Vec::from_iter(text.lines().map(|line| serde_json::from_str::<Value>(line).unwrap()))
    };
    let north = &lines(&["--by-logger"])[0];
    assert_eq!(
        json!([north["logger"], north["rows"], channel(north, "Sea")["last"], lines(&[]).len()]),
        json!(["North", 840, "2021-02-11T23:00:00", 6])
    );
    assert_eq!(folder.run(&["inspect", "exports", "--each"]).stdout.matches("Format").count(), 6);
}

#[test]
fn what_can_be_read_in_two_ways_is_refused_with_the_key_that_settles_it() {
    let dates = "date,A\n01/02/2021 10:00,1\n01/02/2021 11:00,2\n";
    inspect(dates, &[]).refused(&["export.txt", "line 2", "01/02/2021", "date_order"]);
    assert_eq!(inspect(dates, &["--date-order", "mdy"]).json()["first"], "2021-01-02T10:00:00");
    let marks = "date\tA\n2021-01-01\t1,250\n2021-01-02\t980\n";
    inspect(marks, &[]).refused(&["1,250", "decimal ="]);
    assert_eq!(channel(&inspect(marks, &["--decimal", "."]).json(), "A")["max"], 1250.0);
}

#[test]
fn rejected_rows_are_counted_and_shown_with_their_lines() {
    let rows = "time,A,B\n#1:00,1,2\n#2:00,1\n\n#3:61,1,2\n#4:00,1x,2\n#5:00,1,2,3\n#6:00,1,2\n#7:00,1,2\n";
    let ran = inspect(rows.replace('#', "2021-06-13 0"), &[]);
    for shown in [
        "4 row(s) rejected",
        "line 3, wrong number of fields",
        "line 5, no valid time",
        "line 6, not a number",
    ] {
        assert!(ran.stderr.contains(shown), "{}", ran.stderr);
    }
    assert_eq!(ran.json()["rows"], 3);
}

#[test]
fn joined_files_are_read_unless_their_columns_differ() {
    let part = |names: &str, hour: u8| format!("time,{names}\n2021-06-13 0{hour}:00,1,2\n");
    let file = inspect(part("A,B", 1) + &part("A,B", 2), &[]).json();
    assert_eq!(json!([file["rows"], file["rejected"]]), json!([2, 0]));
    inspect(part("A,B", 1) + &part("B,A", 2), &[]).refused(&["line 3", "second header"]);
}

#[test]
fn a_damaged_block_of_a_binary_file_gives_no_reading() {
    let mut bytes = std::fs::read(project("tests/fixtures/exports/tob1.dat")).unwrap();
    let fourth = bytes.len() - 3 * 30;
    bytes[fourth..fourth + 30].fill(0x11);
    let file = inspect(bytes, &[]).json();
    assert_eq!(
        json!([file["rejected"], channel(&file, "Level")["max"], file["earliest"]]),
        json!([1, 3.0, "2021-06-13T21:00:00"])
    );
}

#[test]
fn a_dia_block_that_lost_a_line_is_refused_rather_than_shifted() {
    let text = std::fs::read_to_string(project("tests/fixtures/exports/rws.dia")).unwrap();
    inspect(text.replace("125/0:", ""), &[]).refused(&["fewer values than its TYD line"]);
}

#[test]
fn what_is_no_export_is_named_for_what_it_is() {
    for (content, cause) in [
        (&b""[..], "empty"),
        (b"<html><table>", "web page"),
        (b"\x1f\x8b\x08\0", "compressed"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", "binary file"),
        (b"time,A\n", "no rows"),
        (b"PK\x03\x04 cut", "Excel workbook"),
    ] {
        inspect(content, &[]).refused(&["export.txt", cause, "help:"]);
    }
}

#[test]
fn a_file_past_a_limit_is_refused() {
    inspect(format!("time,A\n2021-06-13,{}\n", "1".repeat(5 << 20)), &[])
        .refused(&["limit", "bytes in a line"]);
    inspect(format!("2021-06-13{}\n", ",1".repeat(5000)), &[]).refused(&["limit of 4096 columns"]);
    // The first member of the workbook now claims 2 GiB.
    let mut book = std::fs::read(project("tests/fixtures/exports/book.xlsx")).unwrap();
    let directory = book.windows(4).position(|mark| mark == b"PK\x01\x02").unwrap();
    book[directory + 27] = 0x80;
    inspect(book, &[]).refused(&["limit", "once decompressed"]);
    #[cfg(unix)]
    {
        let folder = Folder::new();
        std::fs::File::create(folder.path("sparse.dat")).unwrap().set_len(17 << 30).unwrap();
        folder.run(&["inspect", "sparse.dat"]).refused(&["limit", "bytes in a file"]);
    }
}

#[test]
fn the_page_shows_the_period_the_clock_and_the_gaps() {
    let folder = Folder::new();
    let rows: String =
        [0, 1, 2, 3, 7, 8, 9].map(|hour| format!("2021-06-13 0{hour}:00,{hour}\n")).concat();
    folder.write(
        "exports/a.csv",
        format!("time,\"A\x1b[31m (kN)\"\n{rows}").replace('\x1b', "\u{9b}"),
    );
    let page = folder.run(&["inspect", "exports"]).succeeded().stdout;
    for shown in [
        "2021-06-13T00:00:00 to 2021-06-13T09:00:00",
        "needs `clock`",
        "7, every 1 h",
        "1, the longest 4 h",
        "7/7",
    ] {
        assert!(page.contains(shown), "{page}");
    }
    assert!(!page.contains('\u{9b}'));
}

#[test]
#[ignore = "needs ../shared"]
fn the_shared_samples_give_their_expected_figures() {
    let expected: Vec<Value> =
        serde_json::from_slice(&std::fs::read(shared("samples/expected.json")).unwrap()).unwrap();
    let mut compared = 0;
    for sample in &expected {
        let (path, name) = (sample["file"].as_str().unwrap(), sample["channel"].as_str());
        let Some(name) = name.filter(|_| !path.ends_with(".json") && !path.ends_with(".html"))
        else {
            continue;
        };
        let file =
            Folder::new().run(&["inspect", "--json", &shared(&format!("samples/{path}"))]).json();
        let found = channel(&file, name.split(" (1-based)").next().unwrap());
        assert_eq!(
            [&file["first"], &file["last"]],
            [&sample["first_time"], &sample["last_time"]],
            "{path}"
        );
        assert_eq!(
            [&found["rows"], &found["valid"]],
            [&sample["rows"], &sample["valid"]],
            "{path}"
        );
        // The tables of extremes state no unit, though the key knows theirs.
        assert_eq!(
            &found["unit"],
            if path.starts_with("extremes/") { &Value::Null } else { &sample["unit"] },
            "{path}"
        );
        for figure in ["mean", "min", "max"] {
            let (found, expected) =
                (found[figure].as_f64().unwrap(), sample[figure].as_f64().unwrap());
            assert!(
                (found - expected).abs() <= 1e-6 * expected.abs().max(1.0),
                "{path} {figure}: {found}"
            );
        }
        compared += 1;
    }
    assert!(compared >= 64, "{compared}");
}

#[test]
#[ignore = "needs ../shared"]
fn the_shared_binary_tables_agree_with_their_text_twins() {
    for name in ["TOB1_full10", "TOB3_long20"] {
        let read = |end: &str| {
            Folder::new()
                .run(&["inspect", "--json", &shared(&format!("samples/campbell/{name}{end}"))])
                .json()
        };
        let (binary, twin) = (read(".dat"), read("_twin_toa5.dat"));
        for column in ["temp(1)", "temp(2)", "temp(4)", "temp(5)", "toggle"] {
            assert_near(
                &channel(&binary, column)["mean"],
                channel(&twin, column)["mean"].as_f64().unwrap(),
                1e-5,
            );
        }
    }
}

#[test]
fn tables_of_other_shapes_give_their_channel() {
    for (content, name, mean, rejected) in [
        ("Time,A\nTS,kN\n,Smp\n@10:00,1\n@11:00,3\n", "A", 2.0, 0),
        ("time,rod,force\n@10:00,1,1\n@10:00,2,5\n@11:00,1,3\n@11:00,2,7\n", "2", 6.0, 0),
        ("time,A,B\n@10:00,1\n@11:00,1\n@12:00,1,4\n", "B", 4.0, 0),
        ("time;A\n@10:00;1.234,5 kN\n@11:00;765,5 kN\n", "A", 1000.0, 0),
        ("name,Hs\nXynthia,1.5\nLothar,2.5\nTotal,4\n", "Hs", 2.0, 1),
        ("time,A\n,mV/V\n@10:00,1\n@11:00,3\n", "A", 2.0, 0),
        ("Hs\n1,5\n2,5\n", "Hs", 2.0, 0),
        ("timestamp,A\n1610532000,1\n1610535600,3\n", "A", 2.0, 0),
    ] {
        let file = inspect(content.replace('@', "2021-01-13 "), &[]).json();
        assert_eq!(
            json!([channel(&file, name)["mean"], file["rejected"]]),
            json!([mean, rejected]),
            "{content}"
        );
    }
    inspect("1,5\n2,5\n", &[]).refused(&["\"1,5\"", "decimal ="]);
    assert_eq!(
        channel(&inspect("1,5\n2,5\n", &["--decimal", ","]).json(), "column 1")["mean"],
        2.0
    );
}
