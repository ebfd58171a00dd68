//! A column that gives each row's offset from UTC, or names its zone.

use std::collections::HashSet;

use crate::ingest::encoding::{decode, has_word, is_among, tokens};
use crate::ingest::table::dialect::Dialect;
use crate::ingest::table::grid::Grid;
use crate::ingest::table::notation::is_reading;
use crate::ingest::table::time::{Field, TimeColumns};
use crate::ingest::zones::LegalTime;

/// The words of its heading, of which it has one of the first list and none outside the two.
const ZONES: &str =
    "tz timezone zone fuseau zeitzone tijdzone utcoffset gmtoffset tzoffset offset decalage";
const BESIDE: &str = "time utc gmt local from to horaire cd code id name h hr hrs hour hours heures min \
                      mins minutes s sec seconds";
/// One for the winter, and one for the summer.
const MOST_OFFSETS: usize = 2;

/// How the column `at` gives the clock of these times, if it does.
pub(super) fn field(
    grid: &Grid<'_>,
    dialect: &Dialect,
    time: &TimeColumns,
    at: usize,
) -> Option<Field> {
    let (name, first) = (grid.name(at), grid.cells(at).find(|cell| !cell.is_empty())?);
    let is_headed = has_word(name, ZONES)
        && tokens(name).iter().all(|word| is_among(word, ZONES) || is_among(word, BESIDE));
    if !is_headed && grid.is_plain(at) {
        return None;
    }
    let follows = time.uses(at.wrapping_sub(1));
    let field = |per_hour| Field::Offset { per_hour, zones: dialect.zones };
    let reads = |per_hour| {
        let reader = TimeColumns::new(vec![(at, field(per_hour))]);
        grid.mostly(at, |cell| reader.read(|_| cell).is_some())
    };
    if first.contains(&b'/') {
        return is_headed.then(|| LegalTime::named(&decode(first)).map(Field::Place))?;
    }
    if !is_reading(first) {
        // Unless the heading speaks of time, WEST and EST are winds or places, and WET a state.
        let is_plain = name.is_empty() || !matches!(first, b"WEST" | b"EST" | b"WET");
        let is_said = is_headed && (is_plain || !name.eq_ignore_ascii_case("zone"));
        return ((is_said || follows && is_plain) && reads(1.0)).then(|| field(1.0));
    }
    // `Zone` and `Offset` alone may be those of a sensor.
    let is_local = time.fields.iter().any(|own| has_word(grid.name(own.0), "local locale"));
    let is_of_time = has_word(
        name,
        "utc gmt tz time timezone zeitzone tijdzone fuseau horaire utcoffset gmtoffset tzoffset",
    ) || has_word(name, "offset")
        && (is_local || has_word(name, "h hr hrs hour hours"));
    let are_few = grid.cells(at).filter(|cell| !cell.is_empty()).collect::<HashSet<_>>().len()
        <= MOST_OFFSETS;
    // In minutes, only beside the name of UTC: JavaScript's offset counts the other way.
    let units = if has_word(name, "utc gmt utcoffset gmtoffset") {
        &[1.0, 60.0, 3600.0][..]
    } else {
        &[1.0]
    };
    units.iter().copied().find(|&own| is_headed && is_of_time && are_few && reads(own)).map(field)
}
