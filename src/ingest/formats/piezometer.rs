//! The text exports of water-level loggers.

use crate::ingest::clock::Zone;
use crate::ingest::encoding::fold;
use crate::ingest::table::grid::Grid;
use crate::ingest::table::{Dialect, heading};

/// Van Essen's MON and CSV, and Solinst's LEV: the same banner, and a `[Channel n]` block a column.
pub(super) fn diver(grid: &mut Grid<'_>) -> Option<Dialect> {
    /// The banner is among this many first lines.
    const BANNER_LINES: usize = 5;
    /// The columns before the channels, which date a row, at most.
    const TIME_COLUMNS: usize = 3;
    let remarks = grid.remarks();
    remarks
        .iter()
        .take(BANNER_LINES)
        .find(|line| fold(line).starts_with("datafilefordatalogger"))?;
    let mut channels = std::collections::BTreeMap::<usize, (String, String)>::new();
    let mut current = None;
    for line in &remarks {
        if line.starts_with('[') {
            let mut words = line.trim_matches(['[', ']']).split_whitespace();
            current = words
                .next()
                .filter(|word| fold(word) == "channel")
                .and(words.next())
                .and_then(|n| n.parse().ok());
        } else if let (Some(number), Some((key, value))) = (current, line.split_once('=')) {
            let (name, unit) = channels.entry(number).or_default();
            match fold(key).as_str() {
                "identification" => value.trim().clone_into(name),
                "unit" => value.trim().clone_into(unit),
                "referencelevel" | "reference" if unit.is_empty() => {
                    *unit = value.split_whitespace().skip(1).collect::<Vec<_>>().join(" ");
                }
                _ => {}
            }
        }
    }
    let first =
        grid.width.checked_sub(channels.len()).filter(|first| (1..=TIME_COLUMNS).contains(first));
    // A CSV has a header of its own, with the unit in which it was exported.
    let headed = grid.names.first().is_some_and(|name| heading::is_time(name));
    if !headed {
        grid.names = vec!["time".to_owned(); first?];
        grid.names.resize(grid.width, String::new());
    }
    for (at, (name, unit)) in
        first.into_iter().flat_map(|first| first..).zip(channels.into_values())
    {
        let written = heading::parts(&grid.names[at]).map(|(_, unit)| unit.to_owned());
        grid.set_unit(at, &written.unwrap_or(unit));
        grid.names[at] = name;
    }
    let solinst = remarks.iter().any(|line| fold(line) == "[instrumentinfo]");
    let format = if solinst {
        "Solinst LEV"
    } else if headed {
        "Diver CSV"
    } else {
        "Diver MON"
    };
    let mut dialect =
        Dialect { footer: Some("END OF DATA"), ..Dialect::new(format, Zone::Unstated) };
    // The field is free text, so it only suggests a clock and does not state one.
    dialect.description.usual_clock =
        grid.property(&["instrumentnumber"]).filter(|text| text.starts_with("UTC"));
    dialect.description.zeroed =
        grid.property(&["instrumenttype"]).is_some_and(|own| is_zeroed(&own));
    grid.former_names.clear();
    Some(dialect)
}

/// Whether a Solinst logger of this type reads zero at 950 cm of water, less its altitude's share:
/// the Gold, the Junior and the LTC Edge do (Solinst's user guide, 1.2.2).
pub(super) fn is_zeroed(instrument: &str) -> bool {
    ["ltgold", "ltjr", "ltcjr", "ltcedge"].contains(&fold(instrument).as_str())
}

/// Solinst's CSV, in which a channel's unit follows its name above the table.
pub(super) fn solinst(grid: &mut Grid<'_>) -> Option<Dialect> {
    /// The serial number is among this many first lines.
    const SERIAL_LINES: usize = 12;
    /// A channel's unit is among this many lines below its name.
    const UNIT_LINES: usize = 3;
    let remarks: Vec<_> = grid.remarks();
    remarks.iter().take(SERIAL_LINES).find(|line| fold(line).starts_with("serialnumber"))?;
    remarks.iter().find(|line| fold(line).starts_with("projectid"))?;
    for at in 0..grid.names.len() {
        let mut below = remarks
            .iter()
            .skip_while(|line| fold(line) != fold(&grid.names[at]))
            .skip(1)
            .take(UNIT_LINES);
        let line =
            below.find(|line| line.get(..4).is_some_and(|key| key.eq_ignore_ascii_case("unit")));
        let unit = line.map(|line| line[4..].trim_start_matches([':', ',', ';', ' ']));
        if let Some(unit) =
            unit.filter(|unit| !unit.is_empty()).or(line.and(below.next()).map(String::as_str))
        {
            grid.set_unit(at, unit);
        }
    }
    Some(Dialect::new("Solinst CSV", Zone::Unstated))
}

/// HOBOware's CSV: `Abs Pres, kPa (LGR S/N: …)`, and the offset in the heading of the time.
pub(super) fn hobo(grid: &mut Grid<'_>) -> Option<Dialect> {
    let marked = |name: &String| name.to_uppercase().contains(", GMT") || name.contains("LGR S/N");
    grid.names.iter().find(|name| marked(name))?;
    for at in 0..grid.width {
        let name = grid.names[at].clone();
        let name = name.split(" (LGR").next().unwrap_or_default();
        if !heading::is_time(name) {
            let (name, unit) = name.split_once(',').unwrap_or((name, ""));
            grid.names[at] = name.trim().to_owned();
            grid.set_unit(at, unit.trim());
        }
    }
    grid.former_names.clear();
    Some(Dialect { ragged: true, ..Dialect::new("HOBO CSV", Zone::Unstated) })
}

/// Win-Situ's CSV. Its written times follow the PC into summer time, and its seconds do not.
pub(super) fn in_situ(grid: &mut Grid<'_>) -> Option<Dialect> {
    grid.column(&["dateandtime"])?;
    let elapsed = Some(grid.column(&["seconds"])?);
    Some(Dialect { elapsed, ..Dialect::new("In-Situ CSV", Zone::Steady) })
}

/// Keller's loggers, by the names of their channels.
pub(super) fn keller(grid: &mut Grid<'_>) -> Option<Dialect> {
    grid.column(&["p1", "p2", "p1-p2", "pbaro"])
        .and(grid.column(&["tob1", "tob2", "tbaro", "pbaro", "p1-p2"]))?;
    Some(Dialect::new("Keller", Zone::Unstated))
}
