//! The tables of wind, wave and air pressure networks.

use crate::ingest::clock::Zone;
use crate::ingest::encoding::fold;
use crate::ingest::fill::Fills;
use crate::ingest::number::either;
use crate::ingest::table::grid::Grid;
use crate::ingest::table::time::Field;
use crate::ingest::table::{Dialect, Quality};

/// NDBC. The mark of a missing value depends on the column: 99 is a sound direction.
pub(super) fn ndbc(grid: &mut Grid<'_>) -> Option<Dialect> {
    /// The names are among this many lines above the rows.
    const HEADER_LINES: usize = 3;
    let fields = [Field::Year, Field::Month, Field::Day, Field::Hour, Field::Minute];
    let mut headers =
        grid.preamble.iter().rev().take(HEADER_LINES).filter_map(|line| grid.fit(line));
    let dated = |names: &Vec<String>| {
        names.len() > fields.len()
            && names[0].starts_with("YY")
            && names[1..4] == ["MM", "DD", "hh"]
    };
    let units =
        grid.preamble.last().and_then(|line| grid.fit(line)).filter(|units| units[0] == "yr");
    grid.names = headers.find(dated)?;
    grid.units = units.unwrap_or_default();
    // The unit of a column, and its mark of a missing value.
    let known = |name: &str| match name {
        "WD" | "WDIR" | "MWD" | "GDR" | "DIR" => ("degT", 999.0),
        "WSPD" | "GST" | "SPD" | "GSP" => ("m/s", 99.0),
        "WVHT" | "SWH" | "WWH" => ("m", 99.0),
        "DPD" | "APD" | "SWP" | "WWP" => ("s", 99.0),
        "BAR" | "PRES" => ("hPa", 9999.0),
        "PTDY" => ("hPa", 99.0),
        "ATMP" | "WTMP" | "DEWP" => ("degC", 999.0),
        "VIS" => ("nmi", 99.0),
        "TIDE" => ("ft", 99.0),
        _ => ("", 9999.0),
    };
    grid.set_units(|name| known(name).0);
    let marks = grid.names.iter().map(|name| known(&name.to_ascii_uppercase()).1);
    let has_minutes = grid.names[4] == "mm";
    Some(Dialect {
        time: fields
            .into_iter()
            .enumerate()
            .filter(|&(_, field)| has_minutes || field != Field::Minute)
            .collect(),
        column_sentinels: marks.enumerate().collect(),
        ..Dialect::new("NDBC", Zone::Unstated).usual_clock("UTC")
    })
}

pub(super) fn candhis(grid: &mut Grid<'_>) -> Option<Dialect> {
    grid.column(&["dateheure"]).and(grid.column(&["h13d", "hm0", "h13"]))?;
    grid.set_units(|name| match name {
        _ if name.starts_with("THETA") || name.starts_with("SIGMA") => "deg",
        _ if name.starts_with("TEMP") => "degC",
        _ if name.starts_with('H') || name.starts_with("ETA") => "m",
        _ if name.starts_with('T') => "s",
        _ => "",
    });
    // Its archive writes 999.999 for a missing value, and its API 999.9999.
    let fills = Fills { ceiling: Some(999.99), ..Fills::default() };
    Some(Dialect { fills, ..Dialect::new("Candhis", Zone::Unstated).usual_clock("UTC") })
}

/// Météo-France's climatology tables. In a `Q` column, 2 marks a doubtful value.
pub(super) fn meteo_france(grid: &mut Grid<'_>) -> Option<Dialect> {
    let station = grid.column(&["poste", "numposte"])?;
    grid.column(&["ff", "ffm", "rr1", "rr", "pmer", "pstat", "fxi"])?;
    grid.set_units(|name| match name {
        _ if name.starts_with("FF") || name.starts_with("FX") => "m/s",
        "DD" | "DD2" | "DXI" | "DXY" | "DXI2" | "DXI3S" | "DIRHOULE" => "deg",
        "PSTAT" | "PMER" | "PMERM" | "PMERMIN" => "hPa",
        "T" | "TD" | "TN" | "TX" | "TM" | "TW" | "TMER" => "degC",
        "RR" | "RR1" => "mm",
        "U" | "UN" | "UX" => "%",
        _ => "",
    });
    let rejects = |row: &[&[u8]], at: usize| either(row[at]) == Some(2.0);
    let quality = |value: usize| {
        let flag = grid.column(&[&format!("q{}", fold(&grid.names[value]))])?;
        Some(Quality { value, flag, rejects })
    };
    Some(Dialect {
        groups: vec![station],
        quality: (0..grid.width).filter_map(quality).collect(),
        ..Dialect::new("Météo-France", Zone::Unstated).usual_clock("UTC")
    })
}

/// KNMI: hours 1 to 24 in UT, and each column's unit in the legend, as in `(in 0.1 hPa)`.
pub(super) fn knmi(grid: &mut Grid<'_>) -> Option<Dialect> {
    let (station, date) = (grid.column(&["stn"])?, grid.column(&["yyyymmdd"])?);
    for at in 0..grid.width {
        let legend = grid.property(&[&grid.names[at].to_lowercase()]).unwrap_or_default();
        if let Some((unit, _)) =
            legend.split_once("(in ").and_then(|(_, rest)| rest.split_once(')'))
        {
            let unit = unit.replace("graden Celsius", "degC").replace("degrees Celsius", "degC");
            grid.set_unit(at, &unit.replace("graden", "deg"));
        }
    }
    let hour = grid.column(&["hh", "h"]).map(|at| (at, Field::Hour));
    Some(Dialect {
        groups: vec![station],
        time: [(date, Field::Compact)].into_iter().chain(hour).collect(),
        ..Dialect::new("KNMI", Zone::UTC)
    })
}
