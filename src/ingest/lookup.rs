//! From the name of a channel to its columns in the stored exports.

use std::collections::{BTreeSet, HashMap, HashSet};
use std::sync::Arc;

use super::clock::Zone;
use super::frame::{Dating, station_of};
use super::records::{Segment, period};
use super::store::{Entry, Heading, Slice};
use super::table::heading;
use super::{Clock, Feed, Records, Source, fold};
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

/// Headings of a source, each after its group.
type Headings<'a> = BTreeSet<(&'a str, &'a str)>;

/// The columns of one source that a name stands for.
struct Columns<'a> {
    source: usize,
    headings: Headings<'a>,
    /// Whether the name also gives its station or its device.
    names_group: bool,
    /// Whether no export has the name itself.
    by_alias: bool,
}

/// Whether a folded name is a heading's, with or without its unit.
fn answers(heading: &str, wanted: &str) -> bool {
    fold(heading) == wanted
        || heading::without_unit(heading).is_some_and(|bare| fold(bare) == wanted)
}

/// Whether several of these headings stand in one group.
fn have_namesakes(headings: &Headings<'_>) -> bool {
    headings.iter().map(|own| own.0).collect::<BTreeSet<_>>().len() < headings.len()
}

fn ambiguous(headings: &Headings<'_>) -> LookupError {
    let names = BTreeSet::from_iter(headings.iter().map(|own| own.1.to_owned()));
    LookupError::Ambiguous { names: names.into_iter().collect() }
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

    fn slices(&self, source: usize) -> impl Iterator<Item = &Arc<Slice>> {
        self.entries[source].iter().flat_map(|entry| &entry.slices)
    }

    /// A source's headings with their groups, each once.
    fn headings(&self, source: usize) -> Vec<(&str, &Heading)> {
        fn names(slice: &Slice) -> impl Iterator<Item = (&String, &Vec<String>)> {
            slice.headings().map(|(_, own)| (&own.name, &own.traits.aliases))
        }
        let mut slices: Vec<_> = self.slices(source).collect();
        slices.dedup_by(|a, b| a.part.group == b.part.group && names(a).eq(names(b)));
        let each = slices
            .into_iter()
            .flat_map(|slice| slice.headings().map(|(_, own)| (slice.part.group.as_str(), own)));
        let mut seen = HashSet::new();
        each.filter(|(group, own)| seen.insert((*group, &own.name, &own.traits.aliases))).collect()
    }

    fn columns(&self, name: &str) -> Result<Columns<'_>, LookupError> {
        let mut found = Vec::new();
        for (index, source) in self.sources.iter().enumerate() {
            let qualified =
                name.split_once('.').filter(|(prefix, _)| fold(prefix) == fold(&source.name));
            found.extend(match (self.matching(index, name)?, qualified) {
                (None, Some((_, rest))) => self.matching(index, rest)?,
                (columns, _) => columns,
            });
        }
        if found.iter().any(|own| !own.by_alias) {
            found.retain(|own| !own.by_alias);
        }
        match found.as_slice() {
            [] => {
                let headings = (0..self.sources.len()).flat_map(|source| {
                    BTreeSet::from_iter(
                        self.headings(source).into_iter().map(|(_, own)| own.name.clone()),
                    )
                });
                Err(LookupError::Unknown { known: headings.collect() })
            }
            [only] if only.by_alias && have_namesakes(&only.headings) => {
                Err(ambiguous(&only.headings))
            }
            [_] => Ok(found.remove(0)),
            several => {
                let qualify =
                    |own: &Columns<'_>| format!("{}.{name}", self.sources[own.source].name);
                Err(LookupError::Ambiguous { names: several.iter().map(qualify).collect() })
            }
        }
    }

    /// Case, spaces and a unit in the heading do not count, unless they are all that tells two
    /// columns of one file apart.
    fn matching(&self, source: usize, name: &str) -> Result<Option<Columns<'_>>, LookupError> {
        let (wanted, all) = (fold(name), self.headings(source));
        let such = |test: &dyn Fn(&str, &Heading) -> bool| {
            let found = all.iter().filter(|(group, own)| test(group, own));
            Headings::from_iter(found.map(|&(group, own)| (group, own.name.as_str())))
        };
        let mut headings = such(&|group, own| {
            let rests = [group, station_of(group)].map(|group| wanted.strip_prefix(&fold(group)));
            !group.is_empty() && rests.into_iter().flatten().any(|rest| answers(&own.name, rest))
        });
        let names_group = !headings.is_empty();
        headings.extend(such(&|_, own| answers(&own.name, &wanted)));
        let has = |slice: &Arc<Slice>, headings: &Headings<'_>| {
            let own =
                slice.part.columns.iter().map(|own| (slice.part.group.as_str(), own.name.as_str()));
            own.filter(|own| headings.contains(own)).count()
        };
        // Rows that were archived under an earlier name go on under the new one.
        let aliased =
            such(&|_, own| own.traits.aliases.iter().any(|alias| answers(alias, &wanted)));
        let by_alias = headings.is_empty();
        let mut present =
            self.entries[source].iter().filter(|own| own.present).flat_map(|own| &own.slices);
        if by_alias || !have_namesakes(&aliased) {
            headings.extend(aliased);
        } else if !present.any(|slice| has(slice, &headings) > 0) {
            return Err(ambiguous(&aliased));
        }
        if !by_alias
            && have_namesakes(&headings)
            && self.slices(source).any(|slice| has(slice, &headings) > 1)
        {
            let error = ambiguous(&headings);
            headings.retain(|own| own.1 == name);
            if headings.is_empty() {
                return Err(error);
            }
        }
        Ok((!headings.is_empty()).then_some(Columns { source, headings, names_group, by_alias }))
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
        centre_averages(found.iter_mut().map(|(segment, _)| segment).filter(is_timed).collect());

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

    /// The groups of these segments to read, best first. `is_named` says that `select` is not needed.
    fn choose<'a>(
        &self,
        source: usize,
        segments: &[&'a Segment],
        is_named: bool,
    ) -> Result<Vec<&'a str>, LookupError> {
        let found = &BTreeSet::from_iter(segments.iter().map(|own| own.slice.part.group.as_str()));
        let mut usual = self.entries[source].iter().map(|entry| &entry.description.preferred);
        let select = Some(&self.sources[source].select).filter(|select| !select.is_empty());
        let variants = |station: &'a str| {
            found.iter().filter(move |own| **own != station && station_of(own) == station)
        };
        // Rows that say nothing of their station's variant go with the only one that there is.
        let series = Vec::from_iter(
            found.iter().copied().filter(|own| !own.is_empty() && variants(own).count() != 1),
        );
        let answering = |name: &str| {
            let words = |text: &str| Vec::from_iter(text.split([' ', '[', ']']).map(fold));
            let tests: [&dyn Fn(&str) -> bool; 3] = [
                &|group| fold(group) == fold(name),
                &|group| fold(station_of(group)) == fold(name),
                &|group| {
                    words(name).iter().all(|word| word.is_empty() || words(group).contains(word))
                },
            ];
            let mut matches = tests
                .iter()
                .map(|test| Vec::from_iter(series.iter().copied().filter(|own| test(own))));
            matches.find(|own| !own.is_empty()).filter(|own| own.len() == 1).unwrap_or_default()
        };
        let mut chosen = match select
            .or_else(|| usual.find(|groups| !groups.is_empty()))
            .filter(|_| !is_named)
        {
            Some(names) => names.iter().flat_map(|name| answering(name)).collect(),
            None if series.len() == 1 || self.take_over(source, segments) => series.clone(),
            None => Vec::new(),
        };
        let stations = chosen.iter().filter_map(|own| found.get(station_of(own))).copied();
        chosen.extend(Vec::from_iter(
            stations.filter(|own| !own.is_empty() && variants(own).count() == 1),
        ));
        // Files that hold a single series need no choosing, unless it could be any of several devices.
        let has_devices =
            segments.iter().any(|own| self.entries[source][own.entry].description.devices);
        let is_whose =
            !chosen.is_empty() && (!has_devices || series.iter().all(|own| chosen.contains(own)));
        chosen.extend(found.get("").filter(|_| is_whose || found.len() == 1));
        if chosen.is_empty() {
            return Err(LookupError::Groups {
                source,
                groups: found
                    .iter()
                    .filter(|own| !own.is_empty())
                    .map(|&own| own.to_owned())
                    .collect(),
            });
        }
        Ok(chosen)
    }

    /// Whether the groups are devices that follow one another, as when a logger is replaced.
    fn take_over(&self, source: usize, segments: &[&Segment]) -> bool {
        let mut grouped =
            Vec::from_iter(segments.iter().filter(|own| !own.slice.part.group.is_empty()));
        grouped.sort_by_key(|own| own.period.map(|period| period.from));
        let turns = grouped.chunk_by(|a, b| a.slice.part.group == b.slice.part.group);
        let turns = Vec::from_iter(turns.map(|own| {
            let until = own.iter().map(|own| own.period.map(|period| period.until)).max().flatten();
            (&own[0].slice.part.group, own[0].period.map(|period| period.from), until)
        }));
        grouped.iter().all(|own| self.entries[source][own.entry].description.devices)
            && turns.iter().map(|own| own.0).collect::<BTreeSet<_>>().len() == turns.len()
            && turns.windows(2).all(|pair| pair[0].2 < pair[1].1)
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

/// Dates each average at the middle of its interval, which is the step of its rows. A column whose
/// export does not say whether it is one is taken to be as in the nearest export that does.
fn centre_averages(mut segments: Vec<&mut Segment>) {
    let stated = |segment: &Segment| segment.slice.part.columns[segment.column].traits.averaged;
    if !segments.iter().any(|own| stated(own) == Some(true)) {
        return;
    }
    segments.sort_by_key(|own| own.slice.span);
    let nearest = |known: Vec<Option<i64>>| {
        let mut last = known.iter().flatten().next().copied();
        Vec::from_iter(known.iter().map(|own| {
            last = own.or(last);
            last
        }))
    };
    let averaged = nearest(segments.iter().map(|own| stated(own).map(i64::from)).collect());
    let steps = nearest(segments.iter().map(|own| own.slice.part.step()).collect());
    // Where every file is too short to tell, their rows are taken together.
    let mut short = Vec::new();
    for (at, own) in segments.iter().enumerate() {
        let (Some([first, last]), rows) = (own.slice.part.span, own.slice.part.rows as i64) else {
            continue;
        };
        let next =
            segments.get(at + 1).and_then(|next| next.slice.span).map(|[start, _]| start - last);
        short.extend((last - first).checked_div(rows - 1).or(next).filter(|&step| step > 0));
    }
    short.sort_unstable();
    for ((segment, averaged), step) in segments.into_iter().zip(averaged).zip(steps) {
        let step = step.or(short.get(short.len() / 2).copied()).filter(|_| averaged == Some(1));
        segment.lag = step.unwrap_or(0) / 2;
        for end in segment.period.iter_mut().flat_map(|own| [&mut own.from, &mut own.until]) {
            end.0 -= segment.lag;
        }
    }
}
