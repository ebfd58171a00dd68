//! From the name of a channel to its columns in the stored exports.

use std::collections::{BTreeSet, HashMap};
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

/// The headings of one source that a name stands for.
struct Columns<'a> {
    source: usize,
    headings: Vec<&'a str>,
    /// The station or device that the name also gives.
    group: Option<&'a str>,
    /// Whether no export has the name itself.
    by_alias: bool,
}

/// Whether a folded name is a heading's, with or without its unit.
fn answers(heading: &str, wanted: &str) -> bool {
    fold(heading) == wanted
        || heading::without_unit(heading).is_some_and(|bare| fold(bare) == wanted)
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

    /// A source's headings with their groups, most of them once.
    fn headings(&self, source: usize) -> Vec<(&str, &Heading)> {
        let mut slices: Vec<_> = self.slices(source).collect();
        slices.dedup_by(|a, b| a.part.group == b.part.group && a.headings().eq(b.headings()));
        let each = slices
            .into_iter()
            .flat_map(|slice| slice.headings().map(|(_, own)| (slice.part.group.as_str(), own)));
        each.collect()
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
            [only] if only.by_alias && only.headings.len() > 1 => Err(LookupError::Ambiguous {
                names: only.headings.iter().map(|&own| own.to_owned()).collect(),
            }),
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
            Vec::from_iter(BTreeSet::from_iter(found.map(|(_, own)| own.name.as_str())))
        };
        let mut headings = such(&|_, own| answers(&own.name, &wanted));
        let aliased =
            such(&|_, own| own.traits.aliases.iter().any(|alias| answers(alias, &wanted)));
        let in_group = |group: &str, own: &Heading| {
            let rests = [group, station_of(group)].map(|group| wanted.strip_prefix(&fold(group)));
            !group.is_empty() && rests.into_iter().flatten().any(|rest| answers(&own.name, rest))
        };
        let groups = BTreeSet::from_iter(
            all.iter().filter(|(group, own)| in_group(group, own)).map(|own| own.0),
        );
        let (mut group, mut by_alias) = (None, false);
        match (headings.len(), Vec::from_iter(groups).as_slice()) {
            (0, []) => (headings, by_alias) = (aliased, true),
            (0, &[only]) => (headings, group) = (such(&in_group), Some(only)),
            (0, several) => {
                let names = several.iter().flat_map(|&group| {
                    such(&|own, heading| own == group && in_group(own, heading))
                        .into_iter()
                        .map(move |own| format!("{group} {own}"))
                });
                return Err(LookupError::Ambiguous { names: names.collect() });
            }
            // Rows that were archived under an earlier name go on under the new one.
            _ if aliased.len() == 1 && !headings.contains(&aliased[0]) => headings.extend(aliased),
            _ => {}
        }
        let doubled = |slice: &Arc<Slice>| {
            slice.part.columns.iter().filter(|c| headings.contains(&c.name.as_str())).count() > 1
        };
        if headings.len() > 1 && !by_alias && self.slices(source).any(doubled) {
            let names = headings.iter().map(|&own| own.to_owned()).collect();
            headings.retain(|heading| *heading == name);
            if headings.is_empty() {
                return Err(LookupError::Ambiguous { names });
            }
        }
        Ok((!headings.is_empty()).then_some(Columns { source, headings, group, by_alias }))
    }

    /// Adds to `feed` every slice of a source that has one of these columns, in the chosen groups.
    fn add_segments(
        &self,
        &Columns { source, ref headings, group: named, .. }: &Columns<'_>,
        unit: Option<&str>,
        feed: &mut Feed,
    ) -> Result<(), LookupError> {
        let mut found = Vec::new();
        let mut units = HashMap::new();
        for (index, entry) in self.entries[source].iter().enumerate() {
            for slice in &entry.slices {
                let mut columns = slice.headings();
                let Some((column, heading)) =
                    columns.find(|(_, c)| headings.contains(&c.name.as_str()))
                else {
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

        let groups =
            BTreeSet::from_iter(found.iter().map(|(own, _)| own.slice.part.group.as_str()));
        let mut covered: Vec<Period> = Vec::new();
        for group in self.choose(source, &groups, named)? {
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

    /// The groups to read, best first: the one that is `named`, or those of `select`.
    fn choose<'a>(
        &self,
        source: usize,
        found: &BTreeSet<&'a str>,
        named: Option<&str>,
    ) -> Result<Vec<&'a str>, LookupError> {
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
        let mut chosen = match (named, select.or_else(|| usual.find(|groups| !groups.is_empty()))) {
            (Some(name), _) => answering(name),
            (None, Some(names)) => names.iter().flat_map(|name| answering(name)).collect(),
            (None, None) if series.len() == 1 => series.clone(),
            (None, None) => Vec::new(),
        };
        let stations = chosen.iter().filter_map(|own| found.get(station_of(own))).copied();
        chosen.extend(Vec::from_iter(
            stations.filter(|own| !own.is_empty() && variants(own).count() == 1),
        ));
        // Files that hold a single series need no choosing.
        chosen.extend(
            found.get("").filter(|_| !chosen.is_empty() && named.is_none() || found.len() == 1),
        );
        if chosen.is_empty() {
            return Err(LookupError::Groups {
                source,
                groups: found.iter().map(|&own| own.to_owned()).collect(),
            });
        }
        Ok(chosen)
    }

    pub(super) fn clock(&self, source: usize, entry: &Entry) -> Result<Clock, LookupError> {
        let (settings, about, path) =
            (&self.sources[source], &entry.description, || entry.path.clone());
        let [first, last] = entry.span().unwrap_or_default();
        match (about.zone, settings.clock) {
            (Zone::PerRow, _) => Ok(Clock::UTC),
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
