//! What an export holds, in its own units and before any quality control.

use std::collections::{BTreeMap, BTreeSet, HashMap};
use std::path::Path;

use super::export::Export;
use super::frame::{Column, Description, Frame, station_of};
use super::rejected::{Oddities, RejectedRows};
use super::screen::{Cadence, ScreenedColumn};
use super::table::heading;
use super::{Clock, Dating, Options, ReadError, Screening, Zone};
use crate::series::{Instant, Series};
use crate::statistics::tide::Ebbs;
use crate::units::{Dimension, Unit};

#[derive(Clone)]
pub(crate) struct Survey {
    pub description: Description,
    pub rows: u64,
    pub rejected: RejectedRows,
    pub oddities: Oddities,
    /// One for each group, name and unit.
    columns: Vec<ColumnSummary>,
    /// Whether its groups are a provider's stations or data sources, of which `select` takes one.
    pub selects: bool,
    /// The times as written on its first and last rows, and the earliest and the latest.
    pub ends: Option<[i64; 2]>,
    pub span: Option<[i64; 2]>,
    /// Of its longest series: the usual step in seconds, the times on each side of every gap, and
    /// how many rows repeat a time.
    pub step: Option<f64>,
    pub gaps: Vec<[i64; 2]>,
    pub repeated: usize,
}

#[derive(Clone, Default)]
pub(crate) struct ColumnSummary {
    pub name: String,
    pub unit: Option<String>,
    group: String,
    pub rows: u64,
    pub valid: u64,
    sum: f64,
    pub min: Option<f64>,
    pub max: Option<f64>,
    /// Valid values that the provider's flags reject.
    pub flagged: u64,
    /// The earliest and the latest time at which it has a value.
    pub span: Option<[i64; 2]>,
    pub averaged: bool,
    /// In metres; none unless it is a length.
    pub ebbs: Ebbs,
}

fn enclosing(spans: impl IntoIterator<Item = Option<[i64; 2]>>) -> Option<[i64; 2]> {
    spans.into_iter().flatten().reduce(|a, b| [a[0].min(b[0]), a[1].max(b[1])])
}

impl ColumnSummary {
    fn of(frame: &Frame, column: &Column) -> Self {
        let valid = || column.values.iter().copied().filter(|value| !value.is_nan());
        let times = frame.times.iter().zip(&column.values).filter(|(_, value)| !value.is_nan());
        let mut summary = Self {
            name: column.name.clone(),
            unit: Some(column.unit.clone()).filter(|unit| !unit.is_empty()),
            group: frame.group.clone(),
            rows: column.values.len() as u64,
            valid: valid().count() as u64,
            sum: valid().sum(),
            min: valid().reduce(f64::min),
            max: valid().reduce(f64::max),
            flagged: column.flagged.len() as u64,
            span: enclosing(times.map(|(&time, _)| Some([time; 2]))),
            averaged: column.traits.averaged == Some(true),
            ebbs: Ebbs::default(),
        };
        if let Some(unit) =
            Unit::of_export(&column.unit).filter(|own| own.dimension == Dimension::LENGTH)
        {
            summary.ebbs.add(&levels(frame, column, unit));
        }
        summary
    }

    fn add(&mut self, other: &Self) {
        self.rows += other.rows;
        self.valid += other.valid;
        self.sum += other.sum;
        self.min = self.min.into_iter().chain(other.min).reduce(f64::min);
        self.max = self.max.into_iter().chain(other.max).reduce(f64::max);
        self.flagged += other.flagged;
        self.span = enclosing([self.span, other.span]);
        self.averaged |= other.averaged;
        self.ebbs.extend(&other.ebbs);
    }

    pub fn mean(&self) -> Option<f64> {
        (self.valid > 0).then(|| self.sum / self.valid as f64)
    }
}

/// A column in metres and in order of time, without its flagged values and its spikes.
fn levels(frame: &Frame, column: &Column, unit: Unit) -> Series {
    let readings = frame
        .times
        .iter()
        .enumerate()
        .filter_map(|(row, &time)| Some((Instant(time), unit.to_si(column.reading(row)?))));
    let mut readings = Vec::from_iter(readings);
    readings.sort_by_key(|reading| reading.0);
    readings.dedup_by_key(|reading| reading.0);
    let (times, values): (Vec<_>, _) = readings.into_iter().unzip();
    let screening = Screening { spikes: true, stuck: false };
    let values = ScreenedColumn::new(&times, &Cadence::of(&times), values, screening).values;
    Series { times: times.into(), values, masked: Vec::new() }
}

/// Puts together the summaries that have the same group, name and unit.
fn merged(summaries: impl IntoIterator<Item = ColumnSummary>) -> Vec<ColumnSummary> {
    let (mut all, mut places) = (Vec::<ColumnSummary>::new(), HashMap::new());
    for summary in summaries {
        let key = (summary.group.clone(), summary.name.clone(), summary.unit.clone());
        let at = *places.entry(key).or_insert(all.len());
        match all.get_mut(at) {
            Some(known) => known.add(&summary),
            None => all.push(summary),
        }
    }
    all
}

impl Survey {
    pub fn of(path: &Path, options: &Options) -> Result<Self, ReadError> {
        Self::read(Export::open(path, options)?)
    }

    pub(super) fn read(mut export: Export) -> Result<Self, ReadError> {
        let mut survey = Self {
            description: export.description.clone(),
            rows: 0,
            rejected: RejectedRows::default(),
            oddities: Oddities::default(),
            columns: Vec::new(),
            selects: export.is_makers,
            ends: None,
            span: None,
            step: None,
            gaps: Vec::new(),
            repeated: 0,
        };
        let mut series = BTreeMap::<_, Vec<_>>::new();
        while let Some(block) = export.next_block()? {
            let batch = block.read()?;
            survey.rejected.extend(&batch.rejected);
            survey.oddities.extend(&batch.oddities);
            if let Some([first, last]) = batch.ends {
                survey.ends = Some([survey.ends.map_or(first, |ends| ends[0]), last]);
            }
            for frame in batch.frames.into_iter().filter(|frame| frame.rows() > 0) {
                survey.rows += frame.rows() as u64;
                survey
                    .columns
                    .extend(frame.columns.iter().map(|own| ColumnSummary::of(&frame, own)));
                let key = (frame.group, frame.columns[0].name.clone());
                series.entry(key).or_default().extend(frame.times.into_iter().map(Instant));
            }
            survey.columns = merged(std::mem::take(&mut survey.columns));
            ReadError::check_columns(series.len())?;
        }
        if survey.rows == 0 {
            return Err(survey.rejected.nothing_read());
        }
        survey.span = enclosing(series.values().flatten().map(|time| Some([time.0; 2])));
        let mut times = series.into_values().rev().max_by_key(Vec::len).unwrap_or_default();
        survey.ends = survey.ends.or(times.first().zip(times.last()).map(|(a, b)| [a.0, b.0]));
        let rows = times.len();
        times.sort_unstable();
        times.dedup();
        let cadence = Cadence::of(&times);
        survey.repeated = rows - times.len();
        survey.step = (times.len() > 1).then_some(cadence.step as f64 / 1e6);
        survey.gaps =
            cadence.gaps.iter().map(|gap| [times[gap.row - 1].0, times[gap.row].0]).collect();
        Ok(survey)
    }

    /// The exports of one logger as one. Rows that several of them hold count for each.
    pub fn together(mut surveys: Vec<&Self>) -> Option<Self> {
        surveys.sort_by_key(|own| own.span);
        let mut all = Self::clone(surveys.first()?);
        all.step = surveys.iter().max_by_key(|own| own.rows)?.step;
        for next in &surveys[1..] {
            let between = all.span.zip(next.span).map(|([_, end], [start, _])| [end, start]);
            let is_gap = |&[end, start]: &[i64; 2]| {
                all.step.is_some_and(|step| Cadence::is_gap(start - end, (step * 1e6) as i64))
            };
            all.gaps.extend(between.filter(is_gap).iter().chain(&next.gaps));
            all.rows += next.rows;
            all.repeated += next.repeated;
            all.rejected.extend(&next.rejected);
            all.oddities.extend(&next.oddities);
            all.span = enclosing([all.span, next.span]);
        }
        // What one file lacks, another may hold.
        let is_filled = |gap: &[i64; 2], own: &&Self| {
            own.span.is_some_and(|[from, until]| from <= gap[0] && gap[1] <= until)
                && !own.gaps.iter().any(|other| other[0] < gap[1] && gap[0] < other[1])
        };
        all.gaps.retain(|gap| !surveys.iter().any(|own| is_filled(gap, own)));
        all.gaps.sort_unstable();
        all.gaps.dedup();
        all.columns = merged(surveys.iter().flat_map(|own| own.columns.clone()));
        Some(Self { ends: all.span, ..all })
    }

    /// Each column's station or device, as short as tells it from the others of its name.
    fn labels(&self) -> Vec<&str> {
        let mut variants = HashMap::<_, BTreeSet<_>>::new();
        for own in &self.columns {
            variants.entry((station_of(&own.group), &own.name)).or_default().insert(&own.group);
        }
        let labels = self.columns.iter().map(|own| {
            let station = station_of(&own.group);
            if variants[&(station, &own.name)].len() > 1 { own.group.as_str() } else { station }
        });
        labels.collect()
    }

    /// The stations, devices or data sources that it holds.
    pub fn groups(&self) -> BTreeSet<&str> {
        self.labels().into_iter().filter(|label| !label.is_empty()).collect()
    }

    /// Its channels as a pipeline file names them: after their group, where several have the name.
    pub fn channels(&self) -> Vec<ColumnSummary> {
        let mut groups = HashMap::<_, BTreeSet<_>>::new();
        self.columns
            .iter()
            .for_each(|own| _ = groups.entry(&own.name).or_default().insert(&own.group));
        let named = |(own, label): (&ColumnSummary, &str)| match groups[&own.name].len() {
            1 => own.clone(),
            _ => ColumnSummary {
                name: format!("{label} {}", own.name).trim().to_owned(),
                ..own.clone()
            },
        };
        self.columns.iter().zip(self.labels()).map(named).collect()
    }

    /// In an undated table, a column of numbers that is headed as one of times.
    pub fn unread_times(&self) -> Option<&str> {
        let mut names = self.columns.iter().map(|own| own.name.as_str());
        names.find(|name| heading::is_time(name)).filter(|_| self.span.is_none())
    }

    /// Each name over all its groups.
    pub fn pooled_channels(&self) -> Vec<ColumnSummary> {
        merged(self.columns.iter().map(|own| ColumnSummary { group: String::new(), ..own.clone() }))
    }

    /// One of its times in ISO 8601, as finely as it is dated, with its offset if that is fixed.
    pub fn spell(&self, time: i64) -> String {
        let layout = match self.description.dating {
            Dating::Year if Instant(time).date().ends_with("-01-01") => "%Y",
            Dating::Year => "%Y-%m",
            Dating::Day => "%Y-%m-%d",
            _ => "%Y-%m-%dT%H:%M:%S%.f",
        };
        let offset = match self.description.zone {
            _ if self.description.dating < Dating::Time => String::new(),
            Zone::PerRow => Clock::UTC.to_string(),
            Zone::Stated(clock @ Clock::Fixed(_)) => clock.to_string(),
            _ => String::new(),
        };
        format!("{}{offset}", Instant(time).utc().format(layout))
    }

    /// The clock that it states.
    pub fn clock(&self) -> Option<Clock> {
        match self.description.zone {
            Zone::PerRow => Some(Clock::UTC),
            Zone::Stated(clock) => Some(clock),
            Zone::Unstated | Zone::Steady => None,
        }
    }

    pub fn needs_clock(&self) -> bool {
        self.clock().is_none() && self.description.dating == Dating::Time
    }
}
