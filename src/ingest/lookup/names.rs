//! The headings that a name in the pipeline file stands for.

use std::collections::{BTreeSet, HashSet};
use std::sync::Arc;

use super::LookupError;
use crate::ingest::frame::station_of;
use crate::ingest::store::{Heading, Slice};
use crate::ingest::table::heading;
use crate::ingest::{Records, fold};

/// Headings of a source, each after its group.
pub(super) type Headings<'a> = BTreeSet<(&'a str, &'a str)>;

/// The columns of one source that a name stands for.
pub(super) struct Columns<'a> {
    pub source: usize,
    pub headings: Headings<'a>,
    /// Whether the name also gives its station or its device.
    pub names_group: bool,
    /// Whether no export has the name itself.
    by_alias: bool,
}

/// Whether a folded name is a heading's, with or without its unit.
pub(super) fn answers(heading: &str, wanted: &str) -> bool {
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

    pub(super) fn columns(&self, name: &str) -> Result<Columns<'_>, LookupError> {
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
        let exact = such(&|_, own| answers(&own.name, &wanted));
        // At the station `Sea`, the column `Sea Level` is not `Level`.
        headings.retain(|(group, _)| exact.iter().all(|own| own.0 != *group));
        let names_group = !headings.is_empty();
        headings.extend(exact);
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
}
