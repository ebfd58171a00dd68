//! From the name of a channel to its columns in the stored exports.

mod groups;
mod names;

use std::collections::HashMap;
use std::sync::Arc;

use self::names::{Columns, answers};
use super::clock::Zone;
use super::frame::Dating;
use super::records::{Segment, period};
use super::store::{Entry, Heading, Slice};
use super::{Clock, Feed, Records, Source, averages, fold};
use crate::series::Period;
use crate::units::Unit;

/// Why a name gives no feed.
#[derive(Debug)]
pub(crate) enum LookupError {
    /// No column answers to it.
    Unknown { known: Vec<String> },
    /// Several columns answer to it; these names tell them apart.
    Ambiguous { names: Vec<String> },
    /// The files hold several stations or data sources, and none is chosen.
    Groups { source: usize, groups: Vec<String> },
    /// Neither the file nor its source says which clock it is on.
    NoClock { source: usize, path: String, usual: Option<String> },
    /// The file states a zone that contradicts its source's clock.
    OtherZone { source: usize, path: String, stated: Clock },
    /// This file has no times, and others of the feed have.
    Undated { path: String },
}

impl Records {
    /// The columns that answer to any of `names`, as one quantity, in `unit` if that is given.
    /// An error comes with the rank of the name at fault, or 0 if it is the whole feed's.
    pub fn find(&self, names: &[String], unit: Option<&str>) -> Result<Feed, (usize, LookupError)> {
        let mut feed = Feed { dated: true, ..Feed::default() };
        for (index, name) in names.iter().enumerate() {
            let columns = self.columns(name).map_err(|lookup| (index, lookup))?;
            self.add_segments(&columns, unit, &mut feed).map_err(|lookup| (index, lookup))?;
        }
        let undated = |segment: &&Segment| segment.slice.span.is_none();
        match feed
            .segments
            .iter()
            .find(undated)
            .filter(|_| !feed.segments.iter().all(|segment| undated(&segment)))
        {
            Some(segment) => Err((
                0,
                LookupError::Undated { path: self.path(segment.source, segment.entry).to_owned() },
            )),
            None => Ok(feed),
        }
    }

    /// Adds to `feed` every slice of a source that has one of these columns, in the chosen groups.
    fn add_segments(
        &self,
        &Columns { source, ref headings, names_group, .. }: &Columns<'_>,
        unit: Option<&str>,
        feed: &mut Feed,
    ) -> Result<(), LookupError> {
        let mut found = Vec::new();
        let mut units = HashMap::new();
        let is_wanted = |slice: &Slice, own: &Heading| {
            headings.iter().any(|&(group, name)| own.name == name && slice.part.group == group)
        };
        for (index, entry) in self.entries[source].iter().enumerate() {
            for slice in &entry.slices {
                let mut columns = slice.headings();
                let Some((column, heading)) = columns.find(|(_, c)| is_wanted(slice, c)) else {
                    continue;
                };
                let (written, unit) =
                    *units.entry((&heading.name, &heading.unit)).or_insert_with(|| {
                        let written = unit.or_else(|| unit_of(&self.sources[source], heading));
                        (
                            written.unwrap_or_default(),
                            written.and_then(Unit::of_export).unwrap_or(Unit::ONE),
                        )
                    });
                let (clock, slice) = (self.clock(source, entry)?, Arc::clone(slice));
                let (period, hidden) = (period(&slice, clock), Arc::default());
                found.push((
                    Segment {
                        source,
                        entry: index,
                        slice,
                        column,
                        period,
                        clock,
                        lag: 0,
                        unit,
                        hidden,
                    },
                    written,
                ));
            }
        }
        let is_timed =
            |own: &&mut Segment| self.entries[source][own.entry].description.dating == Dating::Time;
        averages::set_lags(found.iter_mut().map(|(segment, _)| segment).filter(is_timed).collect());

        let mut covered: Vec<Period> = Vec::new();
        for group in
            self.choose(source, &Vec::from_iter(found.iter().map(|own| &own.0)), names_group)?
        {
            let hidden: Arc<[Period]> = covered.as_slice().into();
            let mut spans: HashMap<usize, Period> = HashMap::new();
            for (segment, written) in found.iter().filter(|(own, _)| own.slice.part.group == group)
            {
                let entry = &self.entries[source][segment.entry];
                if let Some(period) = segment.period {
                    let span = spans.entry(segment.entry).or_insert(period);
                    *span = Period {
                        from: span.from.min(period.from),
                        until: span.until.max(period.until),
                    };
                }
                if !feed.units.iter().any(|(known, _)| known == written) {
                    feed.units.push(((*written).to_owned(), entry.path.clone()));
                }
                // Rows dated by day or year are a series only if no date is repeated.
                let dating = entry.description.dating;
                feed.dated &=
                    dating == Dating::Time || dating > Dating::None && segment.slice.part.distinct;
                feed.zeroed |= entry.description.zeroed;
                feed.segments.push(Segment { hidden: Arc::clone(&hidden), ..segment.clone() });
            }
            covered.extend(spans.values());
            covered.sort_by_key(|period| (period.from, period.until));
        }
        Ok(())
    }

    pub(super) fn clock(&self, source: usize, entry: &Entry) -> Result<Clock, LookupError> {
        let (settings, about, path) =
            (&self.sources[source], &entry.description, || entry.path.clone());
        let [first, last] = entry.span().unwrap_or_default();
        match (about.zone, settings.clock) {
            (Zone::PerRow, clock) => match clock.zip(about.first_offset) {
                Some((clock, [time, offset]))
                    if clock.offset(time) != offset && !clock.repeats(time) =>
                {
                    Err(LookupError::OtherZone {
                        source,
                        path: path(),
                        stated: Clock::Fixed(offset),
                    })
                }
                _ => Ok(Clock::UTC),
            },
            // A date without a time names a day, and no instant to be shifted.
            _ if about.dating < Dating::Time => Ok(Clock::UTC),
            (Zone::Steady, Some(clock)) => Ok(Clock::Fixed(clock.offset(first))),
            (Zone::Stated(stated), Some(clock)) if !settings.override_zone => {
                let alike =
                    [first, last].iter().all(|&time| stated.offset(time) == clock.offset(time));
                if alike {
                    Ok(stated)
                } else {
                    Err(LookupError::OtherZone { source, path: path(), stated })
                }
            }
            (_, Some(clock)) | (Zone::Stated(clock), None) => Ok(clock),
            (_, None) => {
                Err(LookupError::NoClock { source, path: path(), usual: about.usual_clock.clone() })
            }
        }
    }
}

/// A column's unit: the one that its source sets, or its own, or its source's usual one.
fn unit_of<'a>(source: &'a Source, heading: &'a Heading) -> Option<&'a str> {
    let is_its = |name: &str| {
        std::iter::once(&heading.name)
            .chain(&heading.traits.aliases)
            .any(|own| answers(own, &fold(name)))
    };
    let set = source.units.iter().find(|(name, _)| is_its(name)).map(|(_, unit)| unit.as_str());
    set.or(Some(heading.unit.as_str()).filter(|unit| !unit.is_empty())).or(source.unit.as_deref())
}
