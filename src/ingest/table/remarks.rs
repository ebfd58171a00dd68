//! What the lines above a table state: its clock, its units, its fill values, the order of its dates.

use super::grid::{Grid, is_moment};
use super::heading;
use crate::ingest::DateOrder;
use crate::ingest::clock::{self, Clock, Zone};
use crate::ingest::encoding::{decode, fold, has_word, is_among, tokens};
use crate::ingest::number::either;

// Keys, folded and without their punctuation.
const ZONES: &str = "timezone fuseauhoraire fuseau temps tz zeitzone tijdzone zonahoraria clock \
                     timereference timestandard timebase tstimezone datatimezone";
const OFFSETS: &str = "utcoffset offsetutc offsetfromutc offsettoutc gmtoffset timezoneoffset tzoffset \
                       decalageutc decalagehoraire";
const UNITS: &str = "tsunitsymbol unitsymbol valueunits valueunit unit units unite unitedemesure uom \
                     dataunits dataunit unitofmeasure unitofmeasurement measurementunit engineeringunits \
                     einheit maßeinheit masseinheit eenheid unidad tsunitname unitname parameterunit parameterunits";
const FILLS: &str = "fillvalue missingvalue nodatavalue errorvalue nullvalue invalidvalue missingdatavalue \
                     missingvaluecode missingcode rinval valeurmanquante fehlwert";
/// Keys that say which series a table holds.
const SERIES: &str = "stationname stationno stationid station tsid tsname tspath parametertypename \
                      parameter site sensor channel";

/// Text from above a table, without the spaces, comment marks, quotes and separators around it.
fn trim(text: &str) -> String {
    text.trim_matches(|c: char| c.is_whitespace() || "#\",;".contains(c)).to_owned()
}

/// Whether a number is one that nobody would give as a count: `-888`, `7777`, `1e30`.
fn looks_like_a_mark(word: &str) -> bool {
    let digits = Vec::from_iter(word.bytes().filter(u8::is_ascii_digit));
    let fewest = if word.starts_with('-') { 2 } else { 3 };
    let is_repeated = digits.len() >= fewest
        && digits[..fewest].iter().all(|digit| *digit == digits[0] && *digit != b'0');
    is_repeated || word.contains(['e', 'E']) || word == "-1" || word.starts_with("-1000")
}

/// Whether what is said of a clock has it change in summer. Windows names such a zone by its winter
/// offset and its towns, as in `(UTC+01:00) Brussels, Paris`, or as `GMT Standard Time`.
fn is_seasonal(text: &str) -> bool {
    let after =
        text.rsplit_once(":00").map_or("", |(_, after)| after.trim_start_matches([')', ' ']));
    let is_town = tokens(after)
        .first()
        .is_some_and(|word| word.len() > 4 && !is_among(word, "fixed standard always"));
    let is_changed = has_word(text, "dst daylight summer winter ete hiver legale sommerzeit")
        && !has_word(text, "no without sans ohne year always");
    let lists_towns = text.starts_with('(') && text.contains(", ") && !text.contains(":00");
    is_changed
        || lists_towns
        || is_town && after.starts_with(char::is_uppercase)
        || text.contains("GMT Standard")
}

impl Grid<'_> {
    /// The lines above the table, trimmed.
    pub fn remarks(&self) -> Vec<String> {
        self.preamble.iter().map(|line| trim(&decode(line))).collect()
    }

    /// Each `key : value` or `key = value` above the table, with the key folded.
    fn properties(&self) -> impl Iterator<Item = (String, String)> {
        self.preamble.iter().flat_map(|line| {
            let line = decode(line);
            // Several properties may share a line.
            let whole = std::iter::once(&*line).filter(|line| !line.contains(" ; "));
            let pairs = whole.chain(line.split([';', ',', '\t'])).filter_map(|property| {
                let (key, value) = property.split_once([':', '=', ',', ';', '\t'])?;
                Some((fold(&trim(key)), trim(value)))
            });
            Vec::from_iter(pairs)
        })
    }

    /// The value of a property, by its key's folded name.
    pub fn property(&self, keys: &[&str]) -> Option<String> {
        self.properties().find(|(key, _)| keys.contains(&key.as_str())).map(|(_, value)| value)
    }

    /// The values under any of these keys, those of the first key first.
    fn stated(&self, keys: &str) -> Vec<String> {
        let rank = |key: &str| {
            let key = heading::name(key).replace(|c: char| !c.is_alphanumeric(), "");
            keys.split(' ').position(|known| known == key)
        };
        let mut found =
            Vec::from_iter(self.properties().filter_map(|(key, value)| Some((rank(&key)?, value))));
        found.sort_by_key(|(rank, _)| *rank);
        found.into_iter().map(|(_, value)| value).collect()
    }

    pub fn stated_zone(&self) -> Zone {
        let has_moment =
            |text: &str| text.split_whitespace().any(|word| is_moment(word.as_bytes()));
        let mut zones = self.stated(ZONES);
        // As in `All times are in UTC+10`; a line that has a time of its own speaks of that one.
        let is_sentence = |line: &String| {
            has_word(
                line,
                "time times timestamps timezone dates data heures horodatages zeiten tijden",
            ) && (has_word(line, "in en are sont") || line.contains(':'))
                && !has_word(
                    line,
                    "not pas nicht convert add subtract export exported created downloaded retrieved offset",
                )
                && (line.contains('/')
                    || tokens(line).iter().any(|word| {
                        is_among(word, "utc gmt tu")
                            || clock::abbreviation(word.to_uppercase().as_bytes()).is_some()
                    }))
                && !has_moment(line)
        };
        if zones.is_empty() {
            let rows = self.preamble.len().saturating_sub(1);
            zones.extend(self.remarks().into_iter().take(rows).filter(is_sentence));
        }
        let offsets = self.stated(OFFSETS);
        let is_fixed = !zones.iter().chain(&offsets).any(|text| is_seasonal(text));
        let in_hours = |text: &String| {
            let number = either(text.trim_end_matches(['h', ' ']).as_bytes())?;
            let offset =
                clock::offset_in_hours(number).or(clock::offset_in_hours(number / 60.0))?;
            Some(Zone::Stated(Clock::Fixed(offset)))
        };
        let offsets =
            offsets.iter().map(|text| in_hours(text).unwrap_or_else(|| Zone::from_text(text)));
        let all = zones.iter().map(|text| Zone::from_text(text)).chain(offsets);
        all.filter(|zone| is_fixed || matches!(zone, Zone::Stated(Clock::Legal(_))))
            .fold(Zone::Unstated, Zone::or)
    }

    pub(super) fn stated_order(&self) -> Option<DateOrder> {
        let formats =
            self.remarks().into_iter().filter(|line| has_word(line, "format formats date dates"));
        formats.into_iter().find_map(|line| heading::date_order(&line))
    }

    /// The unit that is stated for a table of one channel.
    pub(super) fn stated_unit(&self) -> Option<String> {
        let units = self.stated(UNITS).into_iter().map(|line| {
            let written = trim(line.split([';', ',', '\t']).next().unwrap_or_default());
            // As in `metres (m)` or `m (above datum)`.
            let parts =
                heading::parts(&written).into_iter().flat_map(|(name, remark)| [remark, name]);
            let mut units = std::iter::once(written.as_str()).chain(parts).map(heading::bare_unit);
            // `Unit: A` names a logger.
            units.find(|unit| heading::is_unit(unit) && !is_among(unit, "A D H M S T W Y"))
        });
        units.flatten().next()
    }

    /// The units that are stated for columns by name, as in `Level: m` or `Level unit = m`.
    pub(super) fn stated_units(&self) -> Vec<Option<String>> {
        let units = self.properties().map(|(key, value)| (key, heading::bare_unit(&value)));
        let units = Vec::from_iter(units.filter(|(_, unit)| unit.len() > 1 || unit == "m"));
        let of = |name: &String| {
            let name =
                Some(fold(name)).filter(|name| !name.is_empty() && !heading::is_time(name))?;
            let is_its = |key: &str| {
                key.strip_prefix(&name).is_some_and(|rest| rest.is_empty() || is_among(rest, UNITS))
            };
            units
                .iter()
                .find(|(key, unit)| is_its(key) && heading::is_unit(unit))
                .map(|(_, unit)| unit.clone())
        };
        self.names.iter().map(of).collect()
    }

    /// The fill values that a key declares, or a sentence such as `-888 marks a missing value`.
    pub(super) fn stated_fills(&self) -> Vec<f64> {
        let number = |word: &str| {
            either(word.trim_end_matches(['.', ',']).as_bytes()).filter(|x| x.is_finite())
        };
        let speaks_of_gaps = |line: &&String| {
            let words = "missing nodata invalid null gaps filled fillvalue manquant manquante \
                         manquantes manquants lacune lacunes absente fehlwert fehlwerte fehlende ontbrekende";
            let is_pair = |pair: &[String]| {
                is_among(&pair[0], "no fill error bad gap")
                    && is_among(&pair[1], "data value values reading code")
            };
            has_word(line, words) || tokens(line).windows(2).any(is_pair)
        };
        let mut fills = Vec::from_iter(self.stated(FILLS).iter().filter_map(|value| number(value)));
        // `NoData = 0` is a key, while `No data: 0` may be a count.
        let is_key = self.remarks().iter().any(|line| line.to_lowercase().contains("nodata"));
        fills.extend(
            self.stated("nodata")
                .iter()
                .filter_map(|value| number(value))
                .filter(|x| is_key || *x < 0.0),
        );
        for line in self.remarks().iter().filter(speaks_of_gaps) {
            let words = line.split(|c: char| c.is_whitespace() || ":;=()[]\"'".contains(c));
            let words = words.flat_map(|word| {
                if number(word).is_some() { vec![word] } else { word.split(',').collect() }
            });
            let words = Vec::from_iter(words.filter(|word| !word.is_empty()));
            // A number with its unit is a measurement.
            let is_bare = |at: &usize| {
                words
                    .get(at + 1)
                    .is_none_or(|next| ["in", "a", "an"].contains(next) || !heading::is_unit(next))
            };
            fills.extend(
                (0..words.len())
                    .filter(is_bare)
                    .map(|at| words[at])
                    .filter(|word| looks_like_a_mark(word))
                    .filter_map(number),
            );
        }
        fills
    }

    /// What says which series the table holds.
    pub(super) fn stated_series(&self) -> Vec<String> {
        let mut series = self.stated(SERIES);
        series.dedup();
        series
    }

    pub(super) fn stated_logger(&self) -> Option<String> {
        let keys = "serialnumber serialno stationname station sitename site loggername logger";
        let header = |value: &String| {
            self.names.iter().any(|name| !name.is_empty() && value.starts_with(name.as_str()))
        };
        self.stated(keys).into_iter().find(|value| !value.is_empty() && !header(value))
    }
}
