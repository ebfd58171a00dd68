//! The columns of a long table that say whose reading each row is.

use std::collections::{HashMap, HashSet};
use std::ops::ControlFlow;

use super::body::Body;
use super::cells::cells;
use super::grid::{Grid, is_moment};
use super::time::TimeColumns;
use crate::ingest::encoding::{fold, has_word, is_among, tokens};
use crate::ingest::error::MAX_COLUMNS;
use crate::ingest::{Options, ReadError};

// Usual headings, folded: of stations, and of the columns of a long table.
const STATIONS: &[&str] =
    &["stationname", "station", "stationid", "site", "poste", "numposte", "stn"];
const CHANNELS: &[&str] = &[
    "channel",
    "sensor",
    "sensorid",
    "capteur",
    "voie",
    "canal",
    "parameter",
    "parametre",
    "variable",
    "tag",
    "name",
    "nom",
    "instrument",
    "gauge",
    "rod",
    "tirant",
    "series",
    "id",
    "field",
];
const VALUES: &[&str] = &["value", "valeur", "reading", "mesure", "measurement", "waarde", "val"];
/// Words of a heading that names a device, a place or a quantity.
const DEVICES: &str = "device deveui eui sensor capteur node noeud logger gauge probe sonde serial \
                       channel voie tag tags tagname topic point station site location entity host rod tirant \
                       anchor piezometer well borehole parameter parametre variable metric grandeur \
                       messstelle gerat asset mac imei devaddr bollard berth equipment";
const IDENTIFIERS: &str = "id no nr num number numero code serial";

struct Limits {
    /// A column labels the rows if at least one row in this many repeats a time under another label.
    repeated_one_in: usize,
    /// A column of numbers must also tell apart all but one in this many of the repeated times.
    left_one_in: usize,
    /// With at most this many columns beside the time, a column of words whose heading is one of
    /// `CHANNELS` names each row's channel.
    narrow_table: usize,
    /// The rows that are weighed. Of more, those of a share of the instants are.
    most_rows: usize,
}

impl Default for Limits {
    fn default() -> Self {
        Self { repeated_one_in: 4, left_one_in: 10, narrow_table: 3, most_rows: 100_000 }
    }
}

#[derive(Default)]
pub(super) struct Keys {
    /// The column that names each row's channel, and the only one that holds readings.
    pub channel: Option<usize>,
    pub value: Option<usize>,
    /// The one that names its station, and those that tell its devices or its series apart.
    pub station: Option<usize>,
    pub devices: Vec<usize>,
}

/// The columns that may be keys: those of words, and those of numbers.
pub(super) struct Candidates {
    pub words: Vec<usize>,
    pub numbers: Vec<usize>,
}

/// `is_general` says that the table is in no maker's format.
pub(super) fn find(
    body: &Body<'_>,
    time: &TimeColumns,
    candidates: &Candidates,
    is_general: bool,
    options: &Options,
) -> Result<Keys, ReadError> {
    let grid = body.grid;
    let named =
        |name: &Option<String>, key| name.as_ref().map(|n| grid.named_by_user(n, key)).transpose();
    let channel = named(&options.channel_column, "channel_column")?;
    let value = named(&options.value_column, "value_column")?;
    let listed = value.or(grid.column(VALUES));
    let is_free = |at: &usize| candidates.words.contains(at) || candidates.numbers.contains(at);
    let headed =
        Vec::from_iter(CHANNELS.iter().filter_map(|name| grid.column(&[name])).filter(is_free));
    let station = grid.column(STATIONS).filter(|&at| is_free(&at) && channel != Some(at));
    let tried = candidates.in_order(grid, listed);

    let mut search =
        Search { grid, candidates, rows: Labels::default(), limits: Limits::default() };
    let is_dated = !time.fields.is_empty();
    if is_dated && !(tried.is_empty() && headed.is_empty()) {
        let columns = tried.iter().chain(&headed).chain(&channel).chain(&station).copied();
        search.rows = Labels::of(body, time, columns, &search.limits)?;
    }
    let mut keys = Keys { channel, value, station, devices: Vec::new() };
    if channel.is_none() {
        keys.channel =
            headed.into_iter().find(|&at| search.names_channels(at, listed.is_some(), is_dated));
        keys.value = value.or(listed.filter(|_| keys.channel.is_some()));
    }
    for at in tried {
        let known =
            Vec::from_iter(keys.channel.iter().chain(&station).chain(&keys.devices).copied());
        if known.contains(&at) {
            continue;
        }
        let is_long = keys.channel.is_some() && keys.value.is_some();
        let parts = search.parts_rows(at, &known, is_long);
        if parts && known.is_empty() {
            keys.channel = Some(at);
        }
        // A device is named even where a file holds only one, since the next may hold another.
        let is_said = is_declared(grid, at, search.is_worded(at))
            || search.names_device(at)
                && search.is_shared(at)
                && (is_long || is_general && station.is_none());
        if is_said || parts && !known.is_empty() {
            keys.devices.push(at);
        }
    }
    keys.devices.sort_unstable();
    Ok(keys)
}

/// Whether InfluxDB gives a column as part of the key of a series: in its line `#group,false,true`,
/// or else as a tag beside `_field` and `_value`.
fn is_declared(grid: &Grid<'_>, at: usize, is_worded: bool) -> bool {
    match grid.preamble.iter().find(|line| line.starts_with(b"#group")) {
        Some(line) => cells(line, grid.separator).get(at).is_some_and(|cell| *cell == b"true"),
        None => {
            is_worded && grid.name(at) != "result" && grid.names.iter().any(|name| name == "_field")
        }
    }
}

/// Whether a heading is a usual one of a key.
pub(super) fn is_usual(heading: &str) -> bool {
    CHANNELS.contains(&fold(heading).as_str()) || names_key(heading)
}

/// Whether a heading has only the words of a key, as `Node ID` has, and `Rod 1` and `Sensor note`
/// have not.
fn names_key(heading: &str) -> bool {
    let is_key_word = |word: &String| {
        [DEVICES, IDENTIFIERS, "name nom label de du"].iter().any(|own| is_among(word, own))
    };
    !heading.is_empty() && tokens(heading).iter().all(is_key_word)
}

/// Whether a column's first cells come twice each, on average.
fn repeats(grid: &Grid<'_>, at: usize) -> bool {
    2 * grid.cells(at).collect::<HashSet<_>>().len() <= grid.sample.len()
}

impl Candidates {
    /// Those worth trying, the likeliest first. Numbers must be whole and repeat, under a heading
    /// that suggests a key or beside a `listed` column of values; or else be depths.
    fn in_order(&self, grid: &Grid<'_>, listed: Option<usize>) -> Vec<usize> {
        let may_label = |&at: &usize| {
            let is_whole = || grid.mostly(at, |cell| cell.iter().all(u8::is_ascii_digit));
            let is_depth = has_word(grid.name(at), "depth profondeur");
            listed != Some(at)
                && (is_depth || (listed.is_some() || names_key(grid.name(at))) && is_whole())
                && repeats(grid, at)
        };
        let words = self.words.iter().copied().filter(|&at| !grid.mostly(at, is_moment));
        let mut all = Vec::from_iter(words.chain(self.numbers.iter().copied().filter(may_label)));
        // InfluxDB's `table` numbers the series anew in each export.
        all.sort_by_key(|at| {
            (
                grid.name(*at) == "table",
                self.numbers.contains(at),
                !has_word(grid.name(*at), DEVICES),
            )
        });
        all
    }
}

struct Search<'a> {
    grid: &'a Grid<'a>,
    candidates: &'a Candidates,
    rows: Labels,
    limits: Limits,
}

impl Search<'_> {
    fn is_worded(&self, at: usize) -> bool {
        self.candidates.words.contains(&at)
    }

    fn names_device(&self, at: usize) -> bool {
        let name = self.grid.name(at);
        names_key(name)
            && has_word(name, DEVICES)
            && (self.is_worded(at) || has_word(name, IDENTIFIERS))
    }

    /// Whether the rows are dated, and share the labels of a column.
    fn is_shared(&self, at: usize) -> bool {
        self.rows.columns.get(&at).is_some_and(|own| own.known.len() < self.rows.len().max(2))
    }

    /// Whether a column under one of the usual headings of channels does name them.
    fn names_channels(&self, at: usize, has_values: bool, is_dated: bool) -> bool {
        let Candidates { words, numbers } = self.candidates;
        let is_narrow = is_dated
            && self.is_worded(at)
            && words.len() + numbers.len() <= self.limits.narrow_table;
        let is_own = |own: Parting| own.labels == self.rows.len() && own.told_apart == 0;
        let counts_rows = is_dated
            && self.rows.parting(at, &[]).is_none_or(is_own)
            && (!self.is_worded(at) || self.grid.name(at) == "id");
        let is_label =
            self.is_worded(at) || self.grid.mostly(at, |cell| cell.iter().all(u8::is_ascii_digit));
        (has_values || is_narrow) && !counts_rows || is_label && self.parts_rows(at, &[], false)
    }

    /// Whether a column tells apart rows that the `known` keys leave together: rows of one time,
    /// or series that run side by side.
    fn parts_rows(&self, at: usize, known: &[usize], is_long: bool) -> bool {
        let (rows, Limits { repeated_one_in, left_one_in, .. }) = (self.rows.len(), &self.limits);
        self.rows.parting(at, known).is_some_and(|own| {
            // Depths are keys only if they come in their turn, as those of a string of sensors do.
            let is_regular = own.in_blocks
                || own.in_a_round
                || !has_word(self.grid.name(at), "depth profondeur");
            let is_thorough =
                self.is_worded(at) || left_one_in * own.left <= own.told_apart && is_regular;
            let tells_apart =
                own.told_apart > 0 && repeated_one_in * own.told_apart >= rows && is_thorough;
            // In a wide table, days of the week and observers also come in a round.
            let is_ordered = own.in_blocks || own.in_a_round && is_long && self.is_worded(at);
            tells_apart
                || own.overlaps && 2 * own.labels <= rows && (self.names_device(at) || is_ordered)
        })
    }
}

/// The times of a table's rows, and their labels in some columns.
#[derive(Default)]
struct Labels {
    times: Vec<i64>,
    columns: HashMap<usize, Labelling>,
}

#[derive(Default)]
struct Labelling {
    /// For each label, its number and the last row that had it.
    known: HashMap<Vec<u8>, (u16, usize)>,
    of_rows: Vec<u16>,
    /// Over all rows: those whose label is not that of the row before, and those whose label comes
    /// back after each of the others has had its turn.
    changes: usize,
    turns: usize,
}

/// How a column parts the rows that other keys leave together.
#[derive(Clone, Copy)]
struct Parting {
    labels: usize,
    /// Rows that repeat a time under another label, and under the same.
    told_apart: usize,
    left: usize,
    /// Whether two labels run over the same period.
    overlaps: bool,
    /// Whether the labels come one block each, and whether each comes back after all the others.
    in_blocks: bool,
    in_a_round: bool,
}

impl Labels {
    fn of(
        body: &Body<'_>,
        time: &TimeColumns,
        columns: impl Iterator<Item = usize>,
        limits: &Limits,
    ) -> Result<Self, ReadError> {
        let columns = columns.map(|at| (at, Labelling::default())).collect();
        let (mut labels, mut row, mut thinning) = (Self { times: Vec::new(), columns }, 0, 0);
        // Whole instants are kept or dropped, so that repeated times stay so.
        let is_kept = |time: i64, thinning: u32| {
            (time as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15).leading_zeros() >= thinning
        };
        body.scan(|_, cells| {
            let Some((time, offset)) = time.read(|at| cells[at]) else {
                return ControlFlow::Continue(());
            };
            let time = time - offset.unwrap_or(0);
            let kept = is_kept(time, thinning);
            row += 1;
            labels.times.extend(kept.then_some(time));
            labels.columns.retain(|&at, own| own.add(cells[at], row, kept));
            if labels.times.len() > limits.most_rows {
                thinning += 1;
                for own in labels.columns.values_mut() {
                    let mut times = labels.times.iter();
                    own.of_rows
                        .retain(|_| times.next().is_some_and(|&time| is_kept(time, thinning)));
                }
                labels.times.retain(|&time| is_kept(time, thinning));
            }
            if labels.columns.is_empty() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        Ok(labels)
    }

    fn len(&self) -> usize {
        self.times.len()
    }

    /// None if the column has too many labels to be a key.
    fn parting(&self, at: usize, known: &[usize]) -> Option<Parting> {
        let own = self.columns.get(&at)?;
        let known = Vec::from_iter(known.iter().filter_map(|at| self.columns.get(at)));
        let (mut series, mut spans) = (HashMap::new(), HashMap::<_, [i64; 2]>::new());
        let (mut instants, mut labelled) = (HashSet::new(), HashSet::new());
        for (row, (&time, &label)) in self.times.iter().zip(&own.of_rows).enumerate() {
            let count = series.len();
            let series = *series
                .entry(Vec::from_iter(known.iter().map(|key| key.of_rows[row])))
                .or_insert(count);
            instants.insert((series, time));
            labelled.insert((series, time, label));
            let span = spans.entry((series, label)).or_insert([time; 2]);
            *span = [span[0].min(time), span[1].max(time)];
        }
        let mut spans = Vec::from_iter(spans.into_iter().map(|((series, _), span)| (series, span)));
        spans.sort_unstable();
        let rows = own.known.values().map(|&(_, row)| row).max().unwrap_or(0);
        Some(Parting {
            labels: own.known.len(),
            told_apart: labelled.len() - instants.len(),
            left: self.len() - labelled.len(),
            overlaps: spans
                .windows(2)
                .any(|pair| pair[0].0 == pair[1].0 && pair[1].1[0] < pair[0].1[1]),
            in_blocks: own.changes == own.known.len(),
            in_a_round: 10 * (own.turns + own.known.len()) >= 9 * rows,
        })
    }
}

impl Labelling {
    /// False once it has more labels than a table may have channels.
    fn add(&mut self, label: &[u8], row: usize, kept: bool) -> bool {
        let count = self.known.len();
        let number = match self.known.get_mut(label) {
            Some((number, last)) => {
                self.changes += usize::from(row - *last > 1);
                self.turns += usize::from(row - *last == count);
                *last = row;
                *number
            }
            None => {
                self.changes += 1;
                self.known.insert(label.to_vec(), (count as u16, row));
                count as u16
            }
        };
        self.of_rows.extend(kept.then_some(number));
        self.known.len() <= MAX_COLUMNS
    }
}
