//! What a column's heading says besides its name: a unit, a time, or the order of a date.

use crate::ingest::DateOrder;
use crate::ingest::encoding::{decode, fold, has_word, is_among};
use crate::units::Unit;

/// The name and the remark of `Level (m)`, `Level [m]`, `Level:m` or `Level, m`.
pub(in crate::ingest) fn parts(heading: &str) -> Option<(&str, &str)> {
    let (name, remark) = match heading.chars().last()? {
        ')' => heading[..heading.len() - 1].rsplit_once('(')?,
        ']' => heading[..heading.len() - 1].rsplit_once('[')?,
        _ => heading.split_once(", ").or_else(|| heading.rsplit_once(':'))?,
    };
    Some((name.trim(), remark.trim())).filter(|(name, _)| !name.is_empty())
}

/// A heading without its remark.
pub(super) fn name(heading: &str) -> &str {
    parts(heading).map_or(heading, |(name, _)| name)
}

/// The unit in a heading; empty if it has none. An index, as in `temp(1)`, is not one.
pub(in crate::ingest) fn unit(heading: &str) -> String {
    // A one-letter suffix is more often a label than a unit.
    let suffix = || {
        let (_, suffix) = heading.rsplit_once(['_', ' '])?;
        ["kN", "MN", "mm", "cm", "m", "kPa", "hPa", "mbar"].contains(&suffix).then_some(suffix)
    };
    let worded = |remark: &&str| remark.contains(|c: char| c.is_alphabetic() || "%°".contains(c));
    parts(heading)
        .map(|(_, remark)| remark)
        .filter(worded)
        .or_else(suffix)
        .map_or_else(String::new, bare_unit)
}

/// The name in a heading that also gives a unit.
pub(in crate::ingest) fn without_unit(heading: &str) -> Option<&str> {
    let name =
        parts(heading).map(|(name, _)| name).or(heading.rsplit_once(['_', ' ']).map(|p| p.0));
    name.filter(|_| !unit(heading).is_empty())
}

/// A unit without its brackets, with the usual symbol for a length spelt out.
pub(in crate::ingest) fn bare_unit(written: &str) -> String {
    let bracketed = written.starts_with(['(', '[']) && written.ends_with([')', ']']);
    let bare = if bracketed { written[1..written.len() - 1].trim() } else { written };
    match fold(bare).as_str() {
        "meter" | "meters" | "metre" | "metres" => "m",
        "centimeters" | "centimetres" => "cm",
        "millimeters" | "millimetres" => "mm",
        "feet" => "ft",
        "-" => "",
        _ => bare,
    }
    .to_owned()
}

/// Whether a word is a unit that an export may use, be it one that nothing here converts.
pub(in crate::ingest) fn is_unit(word: &str) -> bool {
    const UNCONVERTED: &str = "v mv µv uv kv volt volts a ma µa ohm ohms kohm ω kω mv/v w kw db dbm \
                               ppm ppt psu ntu µs/cm μs/cm us/cm ms/cm mg/l %rh l/s w/m2 w/m²";
    let opens = word.starts_with(|c: char| c.is_alphabetic() || "%°".contains(c));
    // `T1` and `H2` are names.
    let is_indexed = word.ends_with(|c: char| c.is_ascii_digit()) && !word.contains('/');
    opens
        && !is_indexed
        && (Unit::of_export(word).is_some() || is_among(&word.to_lowercase(), UNCONVERTED))
}

pub(super) fn names_position(heading: &str) -> bool {
    has_word(
        heading,
        "lat latitude lon lng long longitude gps easting northing breite breitengrad langengrad",
    )
}

/// Whether a heading or a label says that units follow.
pub(super) fn names_unit(heading: &str) -> bool {
    has_word(heading, "unit units unite unites uom eenheid einheit einheiten unidad unita")
}

/// Whether a header line gives units rather than names.
pub(in crate::ingest) fn are_units(words: &[String]) -> bool {
    /// At least one word in this many must be a unit or a date format.
    const ONE_IN: usize = 3;
    let filled: Vec<_> = words.iter().filter(|word| !word.is_empty()).collect();
    let is_unit = |word: &&&String| word.starts_with(['(', '[']) || is_unit(word);
    let dating = |word: &&&String| {
        let word = fold(word);
        word.contains("yy") || word.contains("hh") || ["utc", "ts", "-"].contains(&word.as_str())
    };
    let units = filled.iter().filter(is_unit).count();
    let named_time = filled.iter().any(|word| is_time(word));
    units > 0
        && !named_time
        && ONE_IN * (units + filled.iter().filter(dating).count()) >= filled.len()
}

/// Whether a logger's word for a column's processing is that of a mean: plain, or of a wind vector.
pub(in crate::ingest) fn says_averaged(processing: &str) -> bool {
    ["Avg", "WVc"].iter().any(|mean| processing.eq_ignore_ascii_case(mean))
}

/// Whether a heading names the time of the rows.
pub(in crate::ingest) fn is_time(heading: &str) -> bool {
    let name = fold(name(heading));
    let starts = [
        "date", "time", "horodat", "temps", "datum", "tijd", "epoch", "unix", "tmstamp",
        "yyyymmdd", "aaaammjj",
    ];
    starts.iter().any(|start| name.starts_with(start))
}

/// Whether a heading speaks of a time anywhere in it, as `Anchor 3 Time` does.
pub(super) fn mentions_time(heading: &str) -> bool {
    let words = "time times timestamp datetime date ts epoch unix utc heure horodatage zeit \
                 zeitstempel zeitpunkt uhrzeit datum tijd tijdstip fecha hora";
    is_time(heading) || has_word(heading, words)
}

/// The order that a pattern in a text states: `y/m/d`, `Date (MM-DD-YY)`, `jj/mm/aaaa`, `JJ.MM.TT`.
pub(super) fn date_order(text: &str) -> Option<DateOrder> {
    let text = text.to_lowercase();
    text.split(|c: char| !c.is_alphabetic() && !"/.-".contains(c)).find_map(|pattern| {
        let mut letters = Vec::from_iter(pattern.chars().filter(|c| c.is_alphabetic()));
        let is_pattern = letters.len() >= 6 || pattern.matches(['/', '.', '-']).count() == 2;
        letters.dedup();
        match String::from_iter(letters).as_str() {
            _ if !is_pattern => None,
            "dmy" | "jma" | "tmj" | "dmj" | "dma" | "gma" => Some(DateOrder::Dmy),
            "mdy" | "mja" | "mtj" | "mda" => Some(DateOrder::Mdy),
            "ymd" | "amj" | "jmt" | "jmd" | "amd" => Some(DateOrder::Ymd),
            _ => None,
        }
    })
}

/// The words of a space-separated header, put back together where names hold spaces.
pub(in crate::ingest) fn rejoin(words: Vec<String>, line: &[u8], width: usize) -> Vec<String> {
    if words.len() <= width && words.iter().all(|word| word.starts_with(['(', '['])) {
        return words;
    }
    let mut names: Vec<String> = Vec::new();
    for word in words {
        match names.last_mut() {
            Some(name) if word.starts_with(['(', '[']) => *name = format!("{name} {word}"),
            _ => names.push(word),
        }
    }
    // Names that end in their unit are whole, even if more follow than the rows have cells.
    let is_whole = |name: &String| is_time(name) || name.ends_with([')', ']']);
    if names.len() <= width || names[..width].iter().all(is_whole) && !is_time(&names[width - 1]) {
        return names;
    }
    let line = decode(line).replace('\t', "  ");
    let wide = line.trim_start_matches('#').split("  ").map(str::trim);
    wide.filter(|name| !name.is_empty()).map(str::to_owned).collect()
}

/// The line of an RDB file that gives each column's width and type, as `20d` or `14n`.
pub(in crate::ingest) fn gives_widths(line: &[String]) -> bool {
    let is_width =
        |word: &String| word.strip_suffix(['s', 'd', 'n']).is_some_and(|n| n.parse::<u8>().is_ok());
    line.len() > 1 && line.iter().all(is_width)
}
