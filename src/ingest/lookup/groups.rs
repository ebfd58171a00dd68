//! Which of the stations, devices or data sources that have a channel are read.

use std::collections::BTreeSet;

use super::LookupError;
use crate::ingest::frame::station_of;
use crate::ingest::records::Segment;
use crate::ingest::{Records, fold};

impl Records {
    /// The groups of these segments to read, best first. `is_named` says that `select` is not needed.
    pub(super) fn choose<'a>(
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
            (own[0].period.map(|period| period.from), until)
        }));
        grouped.iter().all(|own| self.entries[source][own.entry].description.devices)
            && turns.windows(2).all(|pair| pair[0].1 <= pair[1].0)
    }
}
