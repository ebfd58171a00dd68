//! The text tables of tide gauge networks.

use super::dia;
use crate::ingest::clock::Zone;
use crate::ingest::encoding::{decode, fold};
use crate::ingest::fill::Fills;
use crate::ingest::number::{Decimal, either};
use crate::ingest::stamp::DateOrder;
use crate::ingest::table::grid::Grid;
use crate::ingest::table::time::Field;
use crate::ingest::table::{Dialect, FlagLetters, Quality, heading};

/// Shom's REFMAR. Sources 1 to 5 are measured levels; 6 is high and low waters, and the higher
/// ones are predictions and forecasts.
pub(super) fn refmar(grid: &mut Grid<'_>) -> Option<Dialect> {
    let (value, source) = (grid.column(&["valeur"])?, grid.column(&["source"])?);
    let numbered = grid.sample.iter().any(|row| either(row[source]).is_some_and(f64::is_finite));
    grid.column(&["date"]).filter(|_| numbered)?;
    grid.set_unit(value, &grid.property(&["unite"]).unwrap_or("m".to_owned()));
    let mut dialect = Dialect::new("REFMAR", grid.stated_zone()).usual_clock("UTC");
    dialect.description.preferred = ["3", "4", "2", "1", "5"].map(String::from).into();
    Some(Dialect {
        groups: vec![source],
        values: Some(vec![value]),
        usual_order: Some(DateOrder::Dmy),
        ..dialect
    })
}

pub(super) fn noos(grid: &mut Grid<'_>) -> Option<Dialect> {
    let (quantity, _) = (grid.property(&["unit"])?, grid.property(&["analysetime"])?);
    let unit = match quantity.as_str() {
        name if name.starts_with("waterlevel") || name.starts_with("wave_height") => "m",
        "wind_speed" => "m/s",
        _ => "",
    };
    grid.names = (grid.width == 2).then(|| vec!["time".to_owned(), quantity])?;
    grid.set_unit(1, unit);
    Some(Dialect::new("NOOS", grid.stated_zone()))
}

pub(super) fn waterinfo(grid: &mut Grid<'_>) -> Option<Dialect> {
    let value = grid.column(&["numeriekewaarde"])?;
    let labels = [
        &["locatiecode", "meetpuntidentificatie"][..],
        &["grootheidcode"],
        &["groeperingcode"],
        &["procestype"],
    ];
    let rejects = |row: &[&[u8]], at: usize| {
        let words = fold(&decode(row[at]));
        either(row[at]).is_some_and(|code| code >= dia::REJECTED_FROM)
            || words.contains("hiaat")
            || words.contains("afgekeurd")
    };
    let flag = grid.column(&["kwaliteitsoordeelcode", "kwaliteitswaardecode"]);
    Some(Dialect {
        values: Some(vec![value]),
        groups: labels.iter().filter_map(|names| grid.column(names)).collect(),
        variants: Vec::from_iter(grid.column(&["hoedanigheidcode"])),
        usual_label: "meting",
        quality: Vec::from_iter(flag.map(|flag| Quality { value, flag, rejects })),
        usual_order: Some(DateOrder::Dmy),
        ..Dialect::new("waterinfo", Zone::Unstated).usual_clock("+01:00")
    })
}

/// NOAA CO-OPS. A preliminary level is rejected if it failed the flat or the rate-of-change test;
/// a verified one has been looked at, and a limit flag may be a true surge.
pub(super) fn noaa(grid: &mut Grid<'_>) -> Option<Dialect> {
    let dialect = Dialect::new("NOAA CO-OPS", grid.stated_zone());
    if grid.column(&["predicted"]).and(grid.column(&["verified"])).is_some() {
        return Some(dialect);
    }
    let (value, sigma) = (grid.column(&["waterlevel"])?, grid.column(&["sigma"])?);
    let unit = grid.property(&["unit", "units"]).unwrap_or_default();
    [value, sigma].into_iter().for_each(|column| grid.set_unit(column, &unit));
    let rejects =
        |row: &[&[u8]], at: usize| either(row[at]) == Some(1.0) && !row.contains(&&b"v"[..]);
    let flags = ["f", "r"].iter().filter_map(|name| grid.column(&[name]));
    let quality = flags.map(|flag| Quality { value, flag, rejects }).collect();
    Some(Dialect { values: Some(vec![value, sigma]), quality, ..dialect })
}

/// BODC. `N` marks a null, `M` an improbable value and `T` an interpolated one.
pub(super) fn bodc(grid: &mut Grid<'_>) -> Option<Dialect> {
    /// The levels follow the cycle's number, the date and the time.
    const FIRST_LEVEL: usize = 3;
    let header = grid.preamble.iter().rfind(|line| line.trim_ascii().starts_with(b"Cycle"))?;
    grid.names = grid.fit(header).filter(|_| grid.width > FIRST_LEVEL)?;
    grid.units.clear();
    grid.set_units(|_| "m");
    Some(Dialect {
        values: Some((FIRST_LEVEL..grid.width).collect()),
        letters: Some(FlagLetters { missing: b"N", rejected: b"M" }),
        fills: Fills::stated(-99.0),
        decimal: Some(Decimal::Point),
        ..Dialect::new("BODC", Zone::Unstated).usual_clock("UTC")
    })
}

/// GESLA. Quality 3 is doubtful, 4 a spike and 5 missing; a last flag of 0 says not to use it.
pub(super) fn gesla(grid: &mut Grid<'_>) -> Option<Dialect> {
    const DOUBTFUL: f64 = 3.0;
    let remarks = grid.remarks();
    let after = |key: &str| remarks.iter().find_map(|line| Some(line.strip_prefix(key)?.trim()));
    let (null, column) = (either(after("NULL VALUE")?.as_bytes())?, after("COLUMN 3")?);
    let (name, unit) = heading::parts(column).unwrap_or((column, "m"));
    grid.names = vec![String::new(); (grid.width > 2).then_some(grid.width)?];
    grid.names[2] = name.to_owned();
    grid.set_unit(2, unit);
    let doubtful = |row: &[&[u8]], at: usize| either(row[at]).is_some_and(|code| code >= DOUBTFUL);
    let unused = |row: &[&[u8]], at: usize| either(row[at]) == Some(0.0);
    let quality = [
        Quality { value: 2, flag: 3, rejects: doubtful },
        Quality { value: 2, flag: 4, rejects: unused },
    ];
    // The header does not say which way any other offset counts.
    let utc = after("TIME ZONE HOURS").and_then(|hours| either(hours.as_bytes())) == Some(0.0);
    Some(Dialect {
        values: Some(vec![2]),
        fills: Fills::stated(null),
        quality: quality.into_iter().filter(|quality| quality.flag < grid.width).collect(),
        ..Dialect::new("GESLA", if utc { Zone::UTC } else { Zone::Unstated })
    })
}

pub(super) fn meds(grid: &mut Grid<'_>) -> Option<Dialect> {
    grid.column(&["obsdate"]).and(grid.column(&["slev"]))?;
    Some(Dialect::new("MEDS", grid.stated_zone()))
}

/// UHSLC's ERDDAP table, or its classic one: year, month, day, hour and millimetres, with no header.
pub(super) fn uhslc_csv(grid: &mut Grid<'_>) -> Option<Dialect> {
    let dialect = Dialect::new("UHSLC CSV", Zone::Unstated).usual_clock("UTC");
    if grid.column(&["uhslcid"]).is_some() {
        let groups = Vec::from_iter(grid.column(&["stationname"]));
        return Some(Dialect {
            values: Some(vec![grid.column(&["sealevel"])?]),
            groups,
            ..dialect
        });
    }
    // What each column of the classic table may hold.
    let bounds = [1800..=2200, 1..=12, 1..=31, 0..=23, -32_767..=32_767];
    let whole = |cell: &[u8]| str::from_utf8(cell).ok()?.parse::<i32>().ok();
    let fits = |row: &Vec<&[u8]>| {
        row.iter()
            .zip(&bounds)
            .all(|(cell, within)| whole(cell).is_some_and(|x| within.contains(&x)))
    };
    if !(grid.preamble.is_empty() && grid.width == bounds.len() && grid.sample.iter().all(fits)) {
        return None;
    }
    grid.names = ["year", "month", "day", "hour", "sea level"].map(String::from).into();
    grid.set_unit(4, "mm");
    let time =
        [Field::Year, Field::Month, Field::Day, Field::Hour].into_iter().enumerate().collect();
    Some(Dialect { time, ..dialect })
}
