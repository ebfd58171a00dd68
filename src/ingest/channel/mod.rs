//! A channel: its columns merged, screened and calibrated, over any period.

mod calibration;

use std::collections::{BTreeMap, BTreeSet};
use std::sync::Arc;

use rayon::prelude::*;

use self::calibration::{COMPANION_GAP, companion_at};
pub(crate) use self::calibration::{Calibration, Conversion, Submersion, Thermal};
use super::merge::{self, Doubts};
use super::records::{Edge, EdgeQuery, End, Segment};
use super::screen::{Cadence, ScreenedColumn};
use super::{Cache, Feed, Records, Screening, StoreError};
use crate::series::{Instant, Mask, Period, Series};
use crate::sync::locked;
use crate::units::{DAY, Dimension};

/// How a quantity moves, which decides its screening.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Signal {
    /// Tide, force, level, displacement: screened for spikes and stuck gauges.
    Smooth,
    /// Wind, waves, coefficients, temperature: a peak is never removed.
    Rough,
}

#[derive(Clone, Debug)]
pub(crate) struct Channel {
    pub name: String,
    pub dimension: Dimension,
    /// As the exports or the calibration write it; empty if there is none.
    pub unit: String,
    /// Whether its readings have times.
    pub dated: bool,
    pub recipe: Arc<Recipe>,
}

impl Channel {
    /// The same channel, with its spikes and its repeated values left in.
    pub fn unscreened(&self) -> Self {
        let screening = Screening { spikes: false, stuck: false };
        Self {
            recipe: Arc::new(Recipe { screening, ..Recipe::clone(&self.recipe) }),
            ..self.clone()
        }
    }

    /// The depth of water over the sensor, if it is a submerged one. An `offset` that raises the
    /// level counts as depth, since it may stand for the zero.
    pub fn depth(&self) -> Option<Self> {
        self.recipe.calibrations.iter().find(|own| own.submersion.is_some())?;
        let mut recipe = Recipe { range: None, ..Recipe::clone(&self.recipe) };
        for own in &mut recipe.calibrations {
            own.offset = own
                .submersion
                .as_ref()
                .map_or(f64::NAN, |water| (own.offset - water.elevation).max(0.0));
        }
        Some(Self { recipe: Arc::new(recipe), ..self.clone() })
    }

    /// The thermometers and barometers that its calibrations draw on.
    pub fn companions(&self) -> impl Iterator<Item = &Channel> {
        self.recipe.calibrations.iter().flat_map(Calibration::companions).flatten()
    }
}

/// How a channel is made from the store.
#[derive(Clone, Debug)]
pub(crate) struct Recipe {
    pub feed: Feed,
    pub screening: Screening,
    /// In order of date.
    pub calibrations: Vec<Calibration>,
    /// The plausible values, once calibrated.
    pub range: Option<[f64; 2]>,
}

/// The thermometer and the barometer of each calibration, and the seconds over which they may be
/// interpolated.
#[derive(Default)]
struct Companions {
    series: Vec<[Option<Series>; 2]>,
    max_gap: f64,
}

impl Recipe {
    fn segments(&self, period: Period) -> Vec<&Segment> {
        let touches =
            |segment: &&Segment| segment.period.and_then(|own| own.overlap(period)).is_some();
        self.feed.segments.iter().filter(touches).collect()
    }

    /// Before the first calibration's date, a reading has no value.
    fn calibrate(&self, time: Instant, value: f64, companions: &Companions) -> f64 {
        let Some(at) = self.calibrations.iter().rposition(|known| known.since <= Some(time)) else {
            return if self.calibrations.is_empty() { value } else { f64::NAN };
        };
        let beside = |series: &Option<Series>| {
            series.as_ref().map_or(f64::NAN, |s| companion_at(s, time, companions.max_gap))
        };
        self.calibrations[at].apply(
            value,
            companions.series.get(at).map_or([f64::NAN; 2], |pair| pair.each_ref().map(beside)),
        )
    }

    fn is_plausible(&self, value: f64) -> bool {
        self.range.is_none_or(|[low, high]| (low..=high).contains(&value))
    }
}

/// How far screening looks beyond the period asked for, in seconds.
const SCREENING_MARGIN: f64 = DAY;

/// The period with its margins, though never past `limit`.
pub(super) fn widened(period: Period, limit: Instant) -> Period {
    Period {
        from: period.from.plus(-SCREENING_MARGIN),
        until: period.until.plus(SCREENING_MARGIN).min(limit),
    }
}

/// Channels whose segments lie in the same parts, so that they are read together.
pub(super) struct Bundle<'a> {
    /// Their ranks among the channels asked for.
    pub members: Vec<usize>,
    /// The segments of each.
    pub feeds: Vec<Vec<&'a Segment>>,
}

pub(super) fn bundles(channels: &[Channel], period: Period) -> Vec<Bundle<'_>> {
    let mut bundles: Vec<Bundle<'_>> = Vec::new();
    for (index, channel) in channels.iter().enumerate() {
        let segments = channel.recipe.segments(period);
        let alike = |(a, b): (&&Segment, &&Segment)| {
            Arc::ptr_eq(&a.slice, &b.slice)
                && (a.source, a.lag, &a.hidden) == (b.source, b.lag, &b.hidden)
        };
        match bundles.iter_mut().find(|Bundle { feeds, .. }| {
            feeds[0].len() == segments.len() && feeds[0].iter().zip(&segments).all(alike)
        }) {
            Some(Bundle { members, feeds }) => {
                members.push(index);
                feeds.push(segments);
            }
            None => bundles.push(Bundle { members: vec![index], feeds: vec![segments] }),
        }
    }
    bundles
}

impl Records {
    /// The channels over `period`, as they looked at the instant `limit`.
    pub fn read(
        &self,
        channels: &[Channel],
        period: Period,
        limit: Instant,
    ) -> Result<Vec<Series>, StoreError> {
        let (wide, period) =
            (widened(period, limit), Period { until: period.until.min(limit), ..period });
        let mut series = vec![Series::default(); channels.len()];
        for Bundle { members, feeds } in bundles(channels, wide) {
            let merged = self.merge(self.gather(&feeds, Some(wide))?);
            if merged.doubts.is_empty() {
                let mut clean = locked(&self.clean);
                members
                    .iter()
                    .for_each(|&at| clean.entry(channels[at].name.clone()).or_default().push(wide));
            }
            let (all, cadence) = (&merged.times, Cadence::of(&merged.times));
            let start = all.partition_point(|&time| time < period.from);
            let rows = start..all.partition_point(|&time| time <= period.until).max(start);
            let times: Arc<[Instant]> = all[rows.clone()].into();
            let screen = |(&index, values): (&usize, Vec<f64>)| {
                let recipe = &channels[index].recipe;
                let mut column = ScreenedColumn::new(all, &cadence, values, recipe.screening);
                if !recipe.calibrations.is_empty() || recipe.range.is_some() {
                    let companions = self.companions(recipe, wide, limit)?;
                    for row in rows.clone() {
                        match recipe.calibrate(all[row], column.values[row], &companions) {
                            value if !value.is_finite() => column.mask(row, Mask::Sentinel),
                            value if !recipe.is_plausible(value) => {
                                column.mask(row, Mask::OutOfRange)
                            }
                            value => column.values[row] = value,
                        }
                    }
                }
                let (values, masked) = column.finish(all, &cadence, rows.clone(), period);
                Ok::<_, StoreError>(Series { times: Arc::clone(&times), values, masked })
            };
            let screened: Vec<_> = members.par_iter().zip(merged.columns).map(screen).collect();
            for (&index, own) in members.iter().zip(screened) {
                series[index] = own?;
            }
        }
        Ok(series)
    }

    fn companions(
        &self,
        recipe: &Recipe,
        period: Period,
        limit: Instant,
    ) -> Result<Companions, StoreError> {
        let read = |channel: Option<&Channel>| match channel {
            Some(channel) => Ok(self.read(std::slice::from_ref(channel), period, limit)?.pop()),
            None => Ok::<_, StoreError>(None),
        };
        let pair = |calibration: &Calibration| {
            let [temperature, air] = calibration.companions();
            Ok([read(temperature)?, read(air)?])
        };
        // A day's average lies half a day from the samples of its own row.
        let others = recipe.calibrations.iter().flat_map(Calibration::companions).flatten();
        let feeds = others.map(|own| &own.recipe.feed).chain([&recipe.feed]);
        Ok(Companions {
            series: recipe.calibrations.iter().map(pair).collect::<Result<_, StoreError>>()?,
            max_gap: feeds.filter_map(Feed::averaging).fold(COMPANION_GAP, f64::max),
        })
    }

    /// A channel's valid values in the files' order, without screening.
    pub fn values(&self, channel: &Channel, limit: Instant) -> Result<Vec<f64>, StoreError> {
        let (recipe, period) = (&channel.recipe, Period { from: Instant(i64::MIN), until: limit });
        if channel.dated && !recipe.calibrations.is_empty() {
            let series = self.read(std::slice::from_ref(channel), period, limit)?;
            return Ok(series[0].valid().map(|(_, value)| value).collect());
        }
        let rows = self.gather(&[recipe.feed.segments.iter().collect()], Some(period))?;
        let values = rows
            .listed()
            .into_iter()
            .map(|value| recipe.calibrate(limit, value, &Companions::default()));
        Ok(values.filter(|&value| value.is_finite() && recipe.is_plausible(value)).collect())
    }

    /// The channel's first or last reading up to `limit`, before screening.
    pub fn edge(
        &self,
        channel: &Channel,
        end: End,
        limit: Instant,
    ) -> Result<Option<Edge>, StoreError> {
        let find = |limit: Instant| {
            let key = EdgeQuery { channel: channel.name.clone(), end, limit };
            let edges = || locked(&self.edges);
            let known = edges().get(&key).copied();
            let edge = known.map_or_else(|| self.search_edge(channel, end, limit), Ok)?;
            edges().insert(key, edge);
            Ok(edge)
        };
        match find(Instant(i64::MAX))? {
            Some(edge) if edge.time > limit => match end {
                End::First => Ok(None),
                End::Last => find(limit),
            },
            edge => Ok(edge),
        }
    }

    fn search_edge(
        &self,
        channel: &Channel,
        end: End,
        limit: Instant,
    ) -> Result<Option<Edge>, StoreError> {
        let last = end == End::Last;
        let seen = Period { from: Instant(i64::MIN), until: limit };
        let rank = |time: Instant| if last { time.0.saturating_neg() } else { time.0 };
        let reach = |segment: &Segment| {
            segment.period.map(|p| rank(if last { p.until.min(limit) } else { p.from }))
        };
        let mut segments = channel.recipe.segments(seen);
        segments.retain(|segment| !segment.slice.part.columns[segment.column].empty);
        segments.sort_by_cached_key(|segment| reach(segment));
        let mut best: Option<Edge> = None;
        for segment in segments {
            if best.is_some_and(|best| reach(segment) >= Some(rank(best.time))) {
                break;
            }
            let rows = self.gather(&[vec![segment]], Some(seen))?;
            let valid =
                rows.times.iter().zip(&rows.columns[0]).filter(|(_, value)| value.is_finite());
            let times = valid.map(|(&time, _)| time);
            let found = if last { times.max() } else { times.min() };
            let found = found.map(|time| Edge { time: Instant(time), source: segment.source });
            best = found.into_iter().chain(best).min_by_key(|edge| rank(edge.time));
        }
        Ok(best)
    }

    /// The exports that hold none of these channels, though others of their source do.
    pub fn idle(&self, channels: &[Channel]) -> Vec<&str> {
        let segments = channels.iter().flat_map(|channel| &channel.recipe.feed.segments);
        let used: BTreeSet<_> = segments.map(|segment| (segment.source, segment.entry)).collect();
        let sources: BTreeSet<_> = used.iter().map(|&(source, _)| source).collect();
        let present = sources
            .into_iter()
            .flat_map(|source| self.present(source).map(move |entry| (source, entry)));
        present
            .filter(|key| !used.contains(key))
            .map(|(source, entry)| self.path(source, entry))
            .collect()
    }

    /// Whether this run's reads have already covered the period without a doubt.
    fn is_clean(&self, channel: &Channel, period: Period) -> bool {
        let mut clean = locked(&self.clean);
        let Some(periods) = clean.get_mut(&channel.name) else { return false };
        periods.sort_by_key(|known| known.from);
        let mut reach = None;
        for known in periods {
            if known.contains(reach.unwrap_or(period.from)) {
                reach = Some(known.until);
            }
        }
        reach >= Some(period.until)
    }

    /// What merging these channels leaves in doubt, over the whole record up to `limit`.
    pub fn doubts(
        &self,
        channels: &[Channel],
        limit: Instant,
        cache: &Cache,
    ) -> Result<Doubts, StoreError> {
        let seen = Period { from: Instant(i64::MIN), until: limit };
        let mut all = BTreeMap::new();
        for Bundle { members, feeds } in bundles(channels, seen) {
            let mut found = Doubts::new();
            let spans: Vec<_> = feeds[0].iter().map(|segment| segment.period).collect();
            for period in merge::doubtful(&feeds[0]).into_iter().filter_map(|p| p.overlap(seen)) {
                let near = |at: &usize| spans[*at].and_then(|own| own.overlap(period)).is_some();
                let near: Vec<_> = (0..spans.len()).filter(near).collect();
                let feeds: Vec<Vec<_>> = feeds
                    .iter()
                    .map(|segments| near.iter().map(|&at| segments[at]).collect())
                    .collect();
                let key: String =
                    feeds.iter().flatten().map(|segment| self.identity(segment, period)).collect();
                let merge = || match members.iter().all(|&at| self.is_clean(&channels[at], period))
                {
                    true => Ok::<_, StoreError>(Doubts::new()),
                    false => Ok(self.merge(self.gather(&feeds, Some(period))?).doubts),
                };
                for (doubt, (count, first)) in
                    cache.get_or("doubts", &format!("{period:?} {key}"), merge)?
                {
                    found.entry(doubt).or_insert((0, first)).0 += count;
                }
            }
            for (doubt, tally) in found {
                all.entry(doubt)
                    .and_modify(|known: &mut (u64, Instant)| *known = tally.max(*known))
                    .or_insert(tally);
            }
        }
        Ok(all)
    }
}
