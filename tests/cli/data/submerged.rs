//! Water levels from submerged sensors, by the makers' laws.

use super::*;
use crate::support::assert_near;

/// The air's pressure at each of 48 hours, in hPa.
fn air(hour: u32) -> f64 {
    1000.0 + f64::from(hour % 9)
}

/// The pressure of the water over the sensor, in kPa: 1 m to 3 m of it.
fn water(hour: u32) -> f64 {
    9.806_65 * f64::from(1 + hour % 3)
}

fn time(hour: u32, between: &str) -> String {
    format!("2021/06/{}{between}{:02}:00:00", 13 + hour / 24, hour % 24)
}

/// The result for a sensor at 5 m, and what is questioned of its calibration.
fn assess(export: &str, keys: &str) -> (Value, String) {
    let folder = Folder::new();
    folder.write("sensor.txt", export);
    let rows =
        String::from_iter((0..48).map(|hour| format!("{},{}\n", time(hour, " "), air(hour))));
    folder.write("air.txt", format!("time,Air (hPa)\n{rows}"));
    folder.write(
        "a.toml",
        format!(
            "format = 1\nkind = 'actions'\nname = 'A'\n[[source]]\nfiles = '*.txt'\nclock = 'UTC'\n\
             [[action]]\nname = 'a'\nchannel = 'PZ'\n\
             [channel.PZ.calibration]\nbarometer = 'Air'\nelevation = '5 m'\n{keys}\n"
        ),
    );
    let result = folder.assess("a.toml");
    (result["actions"][0]["record"].clone(), found(&result, "implausible_input").concat())
}

#[track_caller]
fn assert_right((record, questioned): (Value, String)) {
    assert_near(&record["min"], 6.0, 1e-5);
    assert_near(&record["max"], 8.0, 1e-5);
    assert_eq!(questioned, "");
}

/// P = G(R₁ − R₀) − (S₁ − S₀), from Geokon's 4580 manual, 4.3.
#[test]
fn a_vibrating_wire_is_corrected_by_the_change_of_the_air_since_its_zero() {
    let digits = |hour: u32| 9000.0 + (water(hour) + (air(hour) - 1013.0) / 10.0) / -0.1;
    let rows =
        String::from_iter((0..48).map(|hour| format!("{},{:.4}\n", time(hour, " "), digits(hour))));
    let export = format!("time,PZ (digits)\n{rows}");
    let sheet = "vibrating_wire = true\ngain = -0.1\nzero = 9000\nunit = 'kPa'\n";
    assert_right(assess(&export, &format!("{sheet}air_pressure_at_zero = '1013 hPa'")));
    assert_right(assess(&export, &format!("{sheet}offset = '10.32973 m'")));

    let (_, questioned) = assess(&export, "polynomial = [1100, -0.1]\nunit = 'kPa'");
    assert!(questioned.contains("same zero"), "{questioned}");

    // A file of release 0.1.0 keeps its figures, and is told.
    let (record, questioned) = assess(&export, sheet);
    assert_near(&record["min"], 6.0 - 101.3 / 9.806_65, 1e-5);
    assert!(
        questioned.contains("m below its own sensor")
            && questioned.contains("Set `air_pressure_at_zero`"),
        "{questioned}"
    );
}

/// Its zero is 950 cm, from Solinst's user guide, 1.2.2.
#[test]
fn a_solinst_gold_is_questioned_even_where_its_level_stays_over_it() {
    let export = |instrument: &str, zero: f64| {
        let log = |hour: u32| {
            let level = (water(hour) + air(hour) / 10.0) / 9.806_65 - zero;
            format!("<Log><Date>{}</Time><ch1>{level:.6}</ch1></Log>", time(hour, "</Date><Time>"))
        };
        format!(
            "<Body_xle><Instrument_info><Instrument_type>{instrument}</Instrument_type></Instrument_info>\
             <Ch1_data_header><Identification>PZ</Identification><Unit>m</Unit></Ch1_data_header>\
             <Data>{}</Data></Body_xle>",
            String::from_iter((0..48).map(log))
        )
    };
    assert_right(assess(&export("LT_EDGE", 0.0), ""));
    assert_right(assess(&export("LT_Gold", 9.5), "air_pressure_at_zero = '9.5 m'"));
    let (_, questioned) = assess(&export("LT_Gold", -5.0), "");
    assert!(questioned.contains("same zero") && !questioned.contains("below"), "{questioned}");
}
