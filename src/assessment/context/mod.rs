//! What a kind may ask for while it works: channels, a cache, and a place for remarks.

mod data_findings;
pub(crate) mod staleness;
mod submerged;

use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, OnceLock};

use rayon::prelude::*;
use serde::Serialize;
use serde::de::DeserializeOwned;

use super::fits::{Fits, Form};
use super::summary::Line;
use super::{Error, Finding, StageError};
use crate::config::document::Place;
use crate::config::implausible::Implausible;
use crate::config::{ChannelName, KeyError, Settings};
use crate::ingest::{
    Cache, Channel, Edge, End, Input, Notice, Options, ReadError, Records, Sheet, Signal, Source,
    fold,
};
use crate::series::{Instant, Period, Series};
use crate::sync::locked;
use crate::text::{Text, heading, listed, text};
use crate::units::{Dimension, YEAR};

pub(crate) use staleness::EssentialReadings;

const FOR_EVER: Instant = Instant(i64::MAX);

/// What the stages have remarked on the way.
#[derive(Default)]
pub(crate) struct Notes {
    pub findings: Vec<Finding>,
    pub assumptions: Vec<Text>,
}

/// Where a structure's readings and cached results are kept.
pub(crate) trait Storage: Send + Sync {
    /// The store, brought up to date with the exports at the first call.
    fn records(&self, sources: &[Source]) -> Result<Arc<Records>, Error>;

    fn cache(&self) -> Result<&Cache, Error>;
}

/// No export is opened until a channel is asked for, and nothing after the as-of date is seen.
pub(crate) struct Context {
    pipeline: PathBuf,
    settings: Settings,
    storage: Arc<dyn Storage>,
    /// The as-of date that the user gave.
    pub requested: Option<Instant>,
    /// The structure's own sensors, if it is monitored.
    sensors: OnceLock<Vec<ChannelName>>,
    /// The last reading of those sensors.
    sensors_end: OnceLock<Option<Instant>>,
    opened: Mutex<Vec<(Channel, Place)>>,
    /// The tables that were read outside the sources.
    sheets: Mutex<Vec<Input>>,
    reference_period: Mutex<f64>,
    /// Whether laws of the highest value are of a year, whatever the reference period.
    annual_laws: OnceLock<()>,
    pub(super) fits: Mutex<Fits>,
    notes: Mutex<Notes>,
    pub implausible: Mutex<Vec<Implausible>>,
    essential_readings: Mutex<Vec<EssentialReadings>>,
}

impl Context {
    pub fn new(
        pipeline: &Path,
        settings: Settings,
        storage: Arc<dyn Storage>,
        as_of: Option<Instant>,
    ) -> Self {
        Self {
            pipeline: pipeline.to_owned(),
            settings,
            storage,
            requested: as_of,
            sensors: OnceLock::new(),
            sensors_end: OnceLock::new(),
            opened: Mutex::default(),
            sheets: Mutex::default(),
            reference_period: Mutex::new(YEAR),
            annual_laws: OnceLock::new(),
            fits: Mutex::default(),
            notes: Mutex::default(),
            implausible: Mutex::default(),
            essential_readings: Mutex::default(),
        }
    }

    /// Finds a channel in the exports, and checks its dimension if one is given.
    pub fn channel(
        &self,
        name: &ChannelName,
        dimension: Option<Dimension>,
        signal: Signal,
    ) -> Result<Channel, Error> {
        if self.settings.sources.is_empty() {
            let remedy = "add a [[source]] table with the `files` that hold it";
            return Err(name.place.error("a channel is named, but no exports are", remedy).into());
        }
        let channel = self.settings.finder(&*self.records()?).channel(name, dimension, signal)?;
        let mut opened = locked(&self.opened);
        if !opened.iter().any(|(known, _)| known.name == channel.name) {
            opened.push((channel.clone(), name.place.clone()));
        }
        Ok(channel)
    }

    /// A channel as the kind has opened it; or else opened as a rough signal, whose spikes are
    /// kept.
    pub fn channel_as_opened(&self, name: &ChannelName) -> Result<Channel, Error> {
        let opened = locked(&self.opened)
            .iter()
            .find(|own| fold(&own.0.name) == fold(&name.name))
            .map(|own| own.0.clone());
        opened.map_or_else(|| self.channel(name, None, Signal::Rough), Ok)
    }

    /// From the channel's first reading to its last, blanks and flagged values aside.
    pub fn span(&self, channel: &Channel) -> Result<Period, Error> {
        self.require_times(channel)?;
        let limit = self.limit()?;
        if let (Some(first), Some(last)) =
            (self.edge(channel, End::First, limit)?, self.edge(channel, End::Last, limit)?)
        {
            return Ok(Period { from: first.time, until: last.time });
        }
        Err(match self.edge(channel, End::First, FOR_EVER)? {
            Some(Edge { time: first, .. }) => self.channel_error(
                channel,
                format!("has no reading up to {limit}, and starts on {first}: the records do not overlap"),
                "check --as-of, and the `files` and the `clock` of each source",
            ),
            None => self.channel_error(channel, "has no valid reading".to_owned(), "look at the exports with `wharfinger inspect`"),
        })
    }

    /// The channels over a period, screened and in SI. Memory is in proportion to the period.
    pub fn read(&self, channels: &[Channel], period: Period) -> Result<Vec<Series>, Error> {
        channels.iter().try_for_each(|channel| self.require_times(channel))?;
        Ok(self.records()?.read(channels, period, self.limit()?)?)
    }

    /// A channel's valid values in SI, in the files' order, for lists that have no times.
    pub fn values(&self, channel: &Channel) -> Result<Vec<f64>, Error> {
        Ok(self.records()?.values(channel, self.limit()?)?)
    }

    /// A table without times, by its path from the pipeline file and the names in its header. It is
    /// read afresh at each run, and listed among the inputs.
    pub fn sheet(&self, file: &str, names: &[&str], options: &Options) -> Result<Sheet, ReadError> {
        let sheet =
            Sheet::read(&self.pipeline.with_file_name(file.replace('\\', "/")), names, options)?;
        let mut sheets = locked(&self.sheets);
        if sheets.iter().all(|known| known.path != file) {
            sheets.push(Input {
                path: file.to_owned(),
                digest: sheet.digest.clone(),
                format: sheet.format.clone(),
                rows: sheet.lines.len() as u64,
                rejected: 0,
                archived: false,
            });
        }
        Ok(sheet)
    }

    /// A digest that changes whenever `read` could answer otherwise. It may also change when the
    /// answer does not, so it is a key for caches and no proof that data changed.
    pub fn fingerprint(&self, channels: &[Channel], period: Period) -> Result<String, Error> {
        Ok(self.records()?.fingerprint(channels, period, self.limit()?)?)
    }

    /// What an earlier run computed under this name and key, or else `compute`.
    pub fn cached<T: Serialize + DeserializeOwned>(
        &self,
        name: &str,
        key: &str,
        compute: impl FnOnce() -> Result<T, Error>,
    ) -> Result<T, Error> {
        self.storage.cache()?.get_or(name, key, compute)
    }

    /// Names the structure's own sensors, whose last reading is the default as-of date.
    pub fn set_sensors(&self, channels: Vec<ChannelName>) {
        self.sensors.get_or_init(|| channels);
    }

    /// The date asked for; or else the last reading of the structure's sensors, or of all those opened.
    pub fn as_of(&self) -> Result<Option<Instant>, Error> {
        match self.limit()? {
            FOR_EVER => {
                Ok(self.edges(&self.dated_channels(), End::Last, FOR_EVER)?.into_iter().max())
            }
            limit => Ok(Some(limit)),
        }
    }

    pub fn set_reference_period(&self, seconds: f64) {
        *locked(&self.reference_period) = seconds;
    }

    pub fn reference_period(&self) -> f64 {
        *locked(&self.reference_period)
    }

    /// For a kind that takes the law of a year's highest value, and counts the years itself.
    pub fn use_annual_laws(&self) {
        self.annual_laws.get_or_init(|| ());
    }

    /// The time over which a fitted law gives the highest value, in seconds.
    pub fn law_period(&self) -> f64 {
        if self.annual_laws.get().is_some() { YEAR } else { self.reference_period() }
    }

    pub fn has_fitted_laws(&self) -> bool {
        !locked(&self.fits).laws.is_empty()
    }

    /// Does `work` with the fitted laws in another form. What it remarks on the way is dropped.
    pub(super) fn with_fits<T>(&self, form: Form, work: impl FnOnce() -> T) -> T {
        let (notes, implausible) = (self.take_notes(), locked(&self.implausible).clone());
        let essential = locked(&self.essential_readings).len();
        let usual = std::mem::replace(&mut locked(&self.fits).form, form);
        let found = work();
        locked(&self.fits).form = usual;
        locked(&self.essential_readings).truncate(essential);
        *locked(&self.notes) = notes;
        *locked(&self.implausible) = implausible;
        found
    }

    /// The error of a stage, with the pipeline file's path.
    pub fn fail(&self, cause: impl std::error::Error + Send + Sync + 'static) -> Error {
        StageError { pipeline: self.pipeline.clone(), cause: Box::new(cause) }.into()
    }

    pub fn note(&self, finding: Finding) {
        locked(&self.notes).findings.push(finding);
    }

    /// Each becomes a finding that withholds a pass, unless the engineer confirms the value.
    pub fn question(&self, implausible: impl IntoIterator<Item = Implausible>) {
        locked(&self.implausible).extend(implausible);
    }

    /// Names readings that the answer rests on, and that have to be fresh.
    pub fn require_fresh(&self, readings: impl IntoIterator<Item = EssentialReadings>) {
        locked(&self.essential_readings).extend(readings);
    }

    /// Whether two channels were last read from the same source, and so on the same clock.
    pub fn share_a_source(&self, a: &Channel, b: &Channel) -> Result<bool, Error> {
        let source = |channel| {
            self.edge(channel, End::Last, FOR_EVER).map(|edge| edge.map(|own| own.source))
        };
        Ok(source(a)? == source(b)?)
    }

    pub fn assume(&self, assumption: Text) {
        locked(&self.notes).assumptions.push(assumption);
    }

    pub fn take_notes(&self) -> Notes {
        std::mem::take(&mut locked(&self.notes))
    }

    pub fn require_readable_exports(&self) -> Result<(), Error> {
        if self.settings.sources.is_empty() {
            return Ok(());
        }
        let records = self.records()?;
        let refusal = records.notices.iter().find_map(|notice| self.refusal(notice, None));
        refusal.map_or(Ok(()), |refusal| Err(refusal.into()))
    }

    /// Refuses a `[channel]` table that nothing reads, as its name is probably misspelt.
    pub fn require_used_channels(&self) -> Result<(), Error> {
        let used: Vec<_> = self.channels().iter().map(|channel| fold(&channel.name)).collect();
        match self.settings.channels.iter().find(|declared| !used.contains(&fold(&declared.name))) {
            Some(unused) => {
                let remedy = "name it as it is named where it is used, or remove it";
                Err(unused.place.error("nothing uses this channel", remedy).into())
            }
            None => Ok(()),
        }
    }

    pub fn data_findings(&self) -> Result<Vec<Finding>, Error> {
        if self.settings.sources.is_empty() {
            return Ok(Vec::new());
        }
        let (records, limit) = (self.records()?, self.limit()?);
        let conflicts = records.doubts(&self.dated_channels(), limit, self.storage.cache()?)?;
        let mut findings: Vec<_> = records.notices.iter().map(data_findings::notice).collect();
        // Sources that share a folder lose it together.
        findings.dedup();
        let inputs = records.inputs(self.requested);
        findings.extend(data_findings::rejections(&inputs));
        findings.extend(data_findings::oddities(records.oddities()));
        findings.extend(data_findings::averages(&self.channels()));
        findings.extend(data_findings::archived(&inputs));
        findings.extend(data_findings::unused_exports(&records.idle(&self.channels())));
        findings.extend(data_findings::conflicts(conflicts));
        Ok(findings)
    }

    pub fn inputs(&self) -> Result<Vec<Input>, Error> {
        let sheets = locked(&self.sheets).clone();
        if self.settings.sources.is_empty() {
            return Ok(sheets);
        }
        let exports = self.records()?.inputs(self.requested).into_iter().map(|(input, _)| input);
        Ok(exports.chain(sheets).collect())
    }

    /// The clocks and the units that the exports themselves state.
    pub fn settings_in_force(&self) -> Vec<Line> {
        let sources = self.settings.sources.iter().filter(|source| source.clock.is_none());
        let mut lines = Vec::from_iter(sources.map(|source| {
            let files = Text::verbatim(&source.files.include.join(", "));
            let clock = text!("as the exports state it", "celle qu'indiquent les exports");
            Line::new(text!("clock of ", "horloge de ") + files, clock)
        }));
        let channels = self.channels();
        let units = channels.iter().map(|own| Text::verbatim(&heading(&own.name, &own.unit)));
        let label = text!("channels, with their units", "voies, avec leur unité");
        lines.extend((!channels.is_empty()).then(|| Line::new(label, listed(units))));
        lines
    }

    pub fn first_record(&self) -> Result<Option<Instant>, Error> {
        let channels =
            if self.is_monitored() { self.sensor_channels()? } else { self.dated_channels() };
        Ok(self.edges(&channels, End::First, self.limit()?)?.into_iter().min())
    }

    /// Whether the structure is followed by sensors of its own, whose readings keep coming.
    pub fn is_monitored(&self) -> bool {
        self.sensors.get().is_some_and(|sensors| !sensors.is_empty())
    }

    /// A channel's first or last reading up to `limit`.
    pub fn edge(&self, channel: &Channel, end: End, limit: Instant) -> Result<Option<Edge>, Error> {
        Ok(self.records()?.edge(channel, end, limit)?)
    }

    /// The last row of a source up to `limit`, with or without a value. Exports that hold some of
    /// `others` and none of `own` are another instrument's, and do not count.
    pub fn last_row(
        &self,
        source: usize,
        own: &[Channel],
        others: &[Channel],
        limit: Instant,
    ) -> Result<Option<Instant>, Error> {
        Ok(self.records()?.last_row(source, own, others, limit)?)
    }

    /// The channels opened so far that have times.
    pub fn dated_channels(&self) -> Vec<Channel> {
        self.channels().into_iter().filter(|channel| channel.dated).collect()
    }

    /// The channels opened so far, with those that their calibrations draw on.
    fn channels(&self) -> Vec<Channel> {
        let mut channels: Vec<_> =
            locked(&self.opened).iter().map(|(channel, _)| channel.clone()).collect();
        let mut at = 0;
        while let Some(channel) = channels.get(at).cloned() {
            for companion in channel.companions() {
                if !channels.iter().any(|known| known.name == companion.name) {
                    channels.push(companion.clone());
                }
            }
            at += 1;
        }
        channels
    }

    fn edges(&self, channels: &[Channel], end: End, limit: Instant) -> Result<Vec<Instant>, Error> {
        if channels.is_empty() {
            return Ok(Vec::new());
        }
        let records = self.records()?;
        let edges = channels.par_iter().map(|channel| records.edge(channel, end, limit));
        let edges = Vec::from_par_iter(edges).into_iter().filter_map(Result::transpose);
        edges.map(|edge| Ok(edge?.time)).collect()
    }

    fn sensor_channels(&self) -> Result<Vec<Channel>, Error> {
        let sensors = self.sensors.get().into_iter().flatten();
        sensors.map(|name| self.channel(name, None, Signal::Smooth)).collect()
    }

    /// The last instant that may be seen.
    fn limit(&self) -> Result<Instant, Error> {
        if self.requested.is_none() && self.is_monitored() && self.sensors_end.get().is_none() {
            let end = self.edges(&self.sensor_channels()?, End::Last, FOR_EVER)?.into_iter().max();
            self.sensors_end.get_or_init(|| end);
        }
        Ok(self.requested.or(self.sensors_end.get().copied().flatten()).unwrap_or(FOR_EVER))
    }

    /// The store, once every source is known to have something in it.
    fn records(&self) -> Result<Arc<Records>, Error> {
        let records = self.storage.records(&self.settings.sources)?;
        let Some(empty) = (0..self.settings.sources.len()).find(|&source| records.is_empty(source))
        else {
            return Ok(records);
        };
        let refusal = records.notices.iter().find_map(|notice| self.refusal(notice, Some(empty)));
        let patterns = self.settings.sources[empty].files.include.join(", ");
        let cause = format!("no file matches {patterns}");
        let remedy =
            "check the name: paths are relative to the pipeline file, and * and ? are wildcards";
        Err(refusal.unwrap_or_else(|| self.settings.feeds[empty].place.error(cause, remedy)).into())
    }

    /// An export that was skipped, of one source or of any, as an error.
    fn refusal(&self, notice: &Notice, of: Option<usize>) -> Option<KeyError> {
        let Notice::Unreadable { source, path, cause, .. } = notice else { return None };
        let (cause, remedy) = cause.parts();
        let place = &self.settings.feeds[*source].place;
        of.is_none_or(|of| of == *source)
            .then(|| place.error(format!("cannot read {path}: {cause}"), remedy))
    }

    fn require_times(&self, channel: &Channel) -> Result<(), Error> {
        if channel.dated {
            return Ok(());
        }
        let remedy =
            "give it an export with a date and a time; `time` in a [[source]] names their columns";
        Err(self.channel_error(
            channel,
            "is a list of values, where a series in time is needed".to_owned(),
            remedy,
        ))
    }

    fn channel_error(&self, channel: &Channel, fault: String, remedy: &str) -> Error {
        let cause = format!("\"{}\" {fault}", channel.name);
        match locked(&self.opened).iter().find(|(known, _)| known.name == channel.name) {
            Some((_, place)) => place.error(cause, remedy).into(),
            None => self.fail(std::io::Error::other(cause)),
        }
    }
}
