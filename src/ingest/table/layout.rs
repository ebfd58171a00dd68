//! What each column of a table is for, settled once for the whole file.

use std::ops::ControlFlow;

use super::body::Body;
use super::dating::{self, Timeline};
use super::decimal::{Evidence, Thousands};
use super::dialect::Dialect;
use super::grid::{Grid, SEARCHED_LINES};
use super::keys::{self, Candidates, Keys};
use super::time::{Field, TimeColumns};
use super::values::{self, Describer, Roles, Value};
use super::{heading, order};
use crate::ingest::blocks::Text;
use crate::ingest::clock::{Clock, DAY, Zone};
use crate::ingest::encoding::{after_padding, lines, without_bom};
use crate::ingest::frame::{Dating, Frame};
use crate::ingest::number::{self, Decimal};
use crate::ingest::{DateOrder, Options, ReadError};

/// The most seconds that a column of elapsed time may give: about three centuries.
pub(super) const MAX_ELAPSED: f64 = 1e10;

/// How rows are dated where only the first of each day has its date.
#[derive(Clone, Debug)]
pub(super) struct Carry {
    /// 1 if the times of a day rise, and −1 if they fall.
    pub direction: i64,
    /// The first date, as written.
    pub first: Vec<u8>,
}

/// Readings that share their times.
#[derive(Clone, Debug)]
pub(super) struct Track {
    pub time: TimeColumns,
    pub carries_date: Option<Carry>,
    /// What is added to its times to bring them onto the file's clock.
    pub shift: i64,
    pub values: Vec<Value>,
}

impl Track {
    pub(super) fn remove_fills(&self, frame: &mut Frame) {
        self.values
            .iter()
            .zip(&mut frame.columns)
            .for_each(|(value, column)| value.fills.remove(column));
    }
}

#[derive(Clone)]
pub(in crate::ingest) struct Layout {
    pub dialect: Dialect,
    pub(super) options: Options,
    pub(super) separator: u8,
    pub(super) width: usize,
    /// Rows need this many cells; any beyond are blank.
    pub(super) needed: usize,
    pub(super) preamble: Vec<Vec<u8>>,
    /// The first row, beside which one that opens a block is seen to be cut short.
    pub(super) first_row: Vec<u8>,
    pub(super) names: Vec<String>,
    /// What the preamble says of the series that the table holds.
    pub(super) series: Vec<String>,
    pub(super) tracks: Vec<Track>,
    /// The time at which `elapsed` is zero.
    pub(super) origin: i64,
    /// In a long table, the column that gives each row's channel.
    pub(super) channel: Option<usize>,
}

impl Layout {
    /// Learns the layout from the first block of a file, and from its whole `text` if that goes on.
    /// `recognise` tells a maker's table.
    pub fn find(
        first_block: &[u8],
        text: Option<&Text>,
        options: &Options,
        recognise: &dyn Fn(&mut Grid<'_>) -> Dialect,
    ) -> Result<Self, ReadError> {
        let head = lines(without_bom(first_block)).take(SEARCHED_LINES).map(after_padding);
        let head = Vec::from_iter(head);
        let mut grid = Grid::find(&head, options.decimal)?;
        let mut dialect = recognise(&mut grid);
        dialect.ragged |= grid.ragged;
        name_columns(&mut grid, options)?;
        grid.check_header()?;
        let body = Body { grid: &grid, first_block, text };
        let timelines = dating::find(&grid, &dialect, options)?;
        let listed = values::listed(&grid, options)?;

        let order =
            options.date_order.map_or_else(|| settle_order(&timelines, &body, &dialect), Ok)?;
        let describer = Describer::new(&grid, &dialect, &listed);
        let (mut tracks, mut keys) = (Vec::new(), Keys::default());
        for Timeline { time, columns } in &timelines {
            let time = TimeColumns { order, ..time.clone() };
            let free = columns.clone().filter(|&at| !time.uses(at) && dialect.elapsed != Some(at));
            let roles = Roles::of(&grid, &dialect, &Vec::from_iter(free), &listed);
            if timelines.len() == 1 {
                keys = find_keys(&body, &time, &roles, &dialect, options)?;
            }
            let values =
                describer.describe(&choose_values(&grid, &dialect, &roles, &keys), &roles, &time);
            tracks.push(Track { carries_date: carries_date(&grid, &time), shift: 0, time, values });
        }
        dialect.description.devices = keys.station.is_none() && !keys.devices.is_empty();
        dialect.groups.extend(keys.station);
        match keys.station {
            Some(_) => dialect.variants.extend(keys.devices),
            None => dialect.groups.extend(keys.devices),
        }
        tracks.retain(|track| !track.values.is_empty());
        if tracks.is_empty() {
            let remedy = "check the file; if it has no header, name its fields with `columns`";
            return Err(ReadError::new("no column holds numbers", remedy));
        }
        let used = tracks.iter().flat_map(|own| {
            own.values
                .iter()
                .map(|value| value.at)
                .chain(own.time.fields.iter().map(|field| field.0))
        });
        let last = grid.names.iter().rposition(|name| !name.is_empty()).max(used.max());
        dialect.ragged |= tracks.len() > 1;
        let mut layout = Self {
            options: options.clone(),
            separator: grid.separator,
            width: grid.width,
            needed: grid.filled_width.unwrap_or(last.map_or(grid.width, |last| last + 1)),
            preamble: grid.preamble.iter().map(|line| line.to_vec()).collect(),
            first_row: grid.sample[0].join(&grid.separator),
            names: grid.names.clone(),
            series: grid.stated_series(),
            dialect,
            tracks,
            origin: 0,
            channel: keys.channel,
        };
        layout.settle_decimal(&body)?;
        layout.settle_clock(&grid)?;
        Ok(layout)
    }

    pub(super) fn values(&self) -> impl Iterator<Item = &Value> {
        self.tracks.iter().flat_map(|track| &track.values)
    }

    pub(super) fn set_decimal(&mut self, mark: impl Fn(usize) -> Decimal) {
        let values = self.tracks.iter_mut().flat_map(|track| &mut track.values);
        values.for_each(|value| value.decimal = mark(value.at));
    }

    fn settle_decimal(&mut self, body: &Body<'_>) -> Result<(), ReadError> {
        let mut evidence = Evidence::new(
            self.separator,
            self.values().map(|value| (value.at, value.name.as_str())),
        );
        let known = self.options.decimal.or(self.dialect.decimal);
        let time = &self.tracks[0].time;
        body.scan(|line, row| {
            // A total or a later header may be written otherwise.
            let is_row = time
                .fields
                .iter()
                .all(|&(at, _)| !row[at].first().is_some_and(u8::is_ascii_alphabetic))
                || time.read(|at| row[at]).is_some();
            if is_row {
                evidence.add(line, row);
            }
            if is_row && evidence.is_enough() {
                ControlFlow::Break(())
            } else {
                ControlFlow::Continue(())
            }
        })?;
        let mark = known.map_or_else(|| evidence.settle(self.dialect.is_makers), Ok)?;
        self.set_decimal(|at| evidence.of_column(at, mark));
        for value in self.tracks.iter_mut().flat_map(|track| &mut track.values) {
            value.thousands =
                if known.is_some() { Thousands::Expected } else { evidence.thousands(value.at) };
        }
        Ok(())
    }

    /// What stands on the rows or over them prevails over a remark, which may be of the site.
    fn settle_clock(&mut self, grid: &Grid<'_>) -> Result<(), ReadError> {
        let (description, first) = (&mut self.dialect.description, &self.tracks[0]);
        description.dating = self
            .tracks
            .iter()
            .map(|own| own.time.dating(&grid.sample))
            .max()
            .unwrap_or(Dating::None);
        description.logger = description.logger.take().or_else(|| grid.stated_logger());
        let timed = grid.sample.iter().find_map(|row| Some((first.time.read(|at| row[at])?, row)));
        let Some(((time, offset), row)) = timed.filter(|_| description.dating > Dating::None)
        else {
            return Ok(());
        };
        let elapsed =
            self.dialect.elapsed.and_then(|at| number::parse(row[at], first.values[0].decimal));
        self.origin =
            time - elapsed.map_or(0, |seconds| (seconds.clamp(0.0, MAX_ELAPSED) * 1e6) as i64);
        if first.time.fields.iter().any(|own| matches!(own.1, Field::Offset { .. })) {
            description.first_offset = offset.map(|offset| [time, offset]);
        }
        description.zone = match (first.time.zone(grid), description.zone) {
            (zone, Zone::Steady) if zone != Zone::PerRow => Zone::Steady,
            (zone, remarked) => zone.or(remarked),
        };
        self.align(grid, Zone::Unstated, grid.first_line())
    }

    /// Brings the times under a header onto the file's clock. `remarked` is what its remarks state.
    pub(super) fn align(
        &mut self,
        grid: &Grid<'_>,
        remarked: Zone,
        line: u64,
    ) -> Result<(), ReadError> {
        let file = self.dialect.description.zone;
        for track in &mut self.tracks {
            track.shift = match (file, track.time.zone(grid).or(remarked)) {
                (Zone::Stated(Clock::Fixed(to)), Zone::Stated(Clock::Fixed(from))) => to - from,
                (_, own)
                    if own == file
                        || own == Zone::Unstated
                        || matches!(file, Zone::PerRow | Zone::Steady) =>
                {
                    0
                }
                _ => {
                    let remedy = "split the file, so that each part has one clock";
                    return Err(ReadError::at(line, "its times are on several clocks", remedy));
                }
            };
        }
        Ok(())
    }

    /// How a row is read, for the keys of a file's blocks. If this text changes with the code, a
    /// file that has grown is parsed whole once, to the same effect.
    pub fn signature(&self) -> String {
        let Self { separator, needed, tracks, channel, dialect, .. } = self;
        format!("{:?}", (separator, needed, tracks, channel, &dialect.groups, &dialect.description))
    }
}

/// Puts the names that `columns` gives in place of the header's.
pub(super) fn name_columns(grid: &mut Grid<'_>, options: &Options) -> Result<(), ReadError> {
    let (named, width) = (options.columns.len(), grid.filled_width.unwrap_or(grid.width));
    if named == 0 {
        return Ok(());
    }
    if named != width && named != grid.width {
        let cause = format!("`columns` has {named} names, and the rows have {width} fields");
        return Err(ReadError::new(cause, "give one name a field, \"\" for those to skip"));
    }
    grid.names.clone_from(&options.columns);
    grid.names.resize(grid.width, String::new());
    grid.former_names.clear();
    grid.filled_width = grid.filled_width.filter(|_| named < grid.width);
    Ok(())
}

fn find_keys(
    body: &Body<'_>,
    time: &TimeColumns,
    roles: &Roles,
    dialect: &Dialect,
    options: &Options,
) -> Result<Keys, ReadError> {
    let candidates = match dialect.groups.is_empty() && dialect.values.is_none() {
        true => Candidates { words: roles.words.clone(), numbers: roles.measured() },
        false => Candidates { words: Vec::new(), numbers: Vec::new() },
    };
    keys::find(body, time, &candidates, !dialect.is_makers, options)
}

/// The order that the first column of dates to settle one gives: a file has but one.
fn settle_order(
    timelines: &[Timeline],
    body: &Body<'_>,
    dialect: &Dialect,
) -> Result<DateOrder, ReadError> {
    /// Each may have to go through the whole file.
    const MOST_TRIED: usize = 8;
    let grid = body.grid;
    let settle = |Timeline { time, .. }: &Timeline| {
        let stated = time.headings(grid).find_map(|text| heading::date_order(text));
        order::settle(time, body, stated.or_else(|| grid.stated_order()).or(dialect.usual_order))
    };
    let others = timelines.iter().take(MOST_TRIED).skip(1);
    settle(&timelines[0])
        .or_else(|error| others.map(settle).find(Result::is_ok).unwrap_or(Err(error)))
}

fn choose_values(grid: &Grid<'_>, dialect: &Dialect, roles: &Roles, keys: &Keys) -> Vec<usize> {
    let is_value = |at: &usize| {
        ![keys.channel, keys.station].contains(&Some(*at))
            && !values::is_counter(grid, *at)
            && !keys.devices.iter().chain(&dialect.groups).any(|key| key == at)
            && !dialect.quality.iter().any(|quality| quality.flag == *at)
    };
    let chosen = keys.value.map(|at| vec![at]).or(dialect.values.clone());
    chosen.unwrap_or_else(|| roles.numbers.iter().copied().filter(is_value).collect())
}

/// Whether the first rows leave their dates blank beside a time of day, and which way they run.
fn carries_date(grid: &Grid<'_>, time: &TimeColumns) -> Option<Carry> {
    let &[
        (date, Field::Stamp | Field::Compact | Field::PackedDate(_) | Field::Count { .. }),
        _,
        ..,
    ] = time.fields.as_slice()
    else {
        return None;
    };
    let first = grid.cells(date).find(|cell| !cell.is_empty())?;
    let of_day =
        |row: &[&[u8]]| Some(time.read(|at| if at == date { first } else { row[at] })?.0 % DAY);
    let blanks = grid.sample.windows(2).filter(|pair| pair[1][date].is_empty());
    let steps = Vec::from_iter(
        blanks.filter_map(|pair| Some((of_day(&pair[1])? - of_day(&pair[0])?).signum())),
    );
    // In other tables, a row or two that have lost their dates are damaged.
    let repeats = grid
        .sample
        .windows(2)
        .filter(|pair| !pair[1][date].is_empty() && pair[1][date] == pair[0][date]);
    let direction = if steps.iter().sum::<i64>() < 0 { -1 } else { 1 };
    (steps.len() > repeats.count()).then(|| Carry { direction, first: first.to_vec() })
}
