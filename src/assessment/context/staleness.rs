//! Whether the readings that the answer rests on are fresh.

use std::collections::BTreeMap;

use crate::assessment::{Context, Error, Finding, Severity, codes};
use crate::config::sources::MaxAge;
use crate::ingest::{Channel, Edge, End};
use crate::series::Instant;
use crate::sync::locked;
use crate::text::{Text, duration, text};
use crate::units::DAY;

/// When a feed or its sensors count as stopped. Durations are in seconds.
struct Options {
    /// Without `max_age`, how far a monitored structure's feed may lag behind the as-of date.
    lag: f64,
    /// Sensors have failed once their logger has gone on without them for this long.
    silence: f64,
    /// They must also have missed this many of their usual readings.
    missed_readings: f64,
    /// Rows dated further ahead than this, as by a logger whose clock has jumped, are ignored.
    furthest_ahead: f64,
}

impl Default for Options {
    fn default() -> Self {
        Self { lag: 30.0 * DAY, silence: 2.0 * DAY, missed_readings: 3.0, furthest_ahead: DAY }
    }
}

/// Channels that the answer cannot do without. One of them at work is enough to be fresh.
#[derive(Clone)]
pub(crate) struct EssentialReadings {
    /// Their name in a message, where it follows "reading of" and "mesure".
    pub what: Text,
    pub channels: Vec<Channel>,
    /// The last valid reading, where those that follow are frozen, out of range or set aside.
    pub lost_since: Option<Instant>,
    /// The usual time between two readings, in seconds. With none, its export may outlast it by
    /// any length of time.
    pub interval: Option<f64>,
}

impl EssentialReadings {
    /// A channel that a law is fitted to, whose export may outlast it.
    pub fn of_law(channel: Channel) -> Self {
        let name = &channel.name;
        let what = text!("channel {name}", "de la voie « {name} »");
        Self { what, channels: vec![channel], lost_since: None, interval: None }
    }
}

/// `max_age` is counted back from `--as-of`, or else from `now`.
pub(crate) fn findings(context: &Context, now: Instant) -> Result<Vec<Finding>, Error> {
    let ages = Ages::new(context, now)?;
    let lost = ages.essential.iter().enumerate().map(|(rank, readings)| ages.lost(rank, readings));
    let lost: Vec<_> = lost.filter_map(Result::transpose).collect::<Result<_, _>>()?;
    let mut findings = Vec::new();
    for (&source, &last) in &ages.feeds {
        // A logger that goes on writing blanks has not stopped.
        if lost.iter().any(|own| (own.last, own.source) == (last, source)) {
            continue;
        }
        findings.extend(ages.overdue(source, last).map(|overdue| {
            let (files, day) =
                (context.settings.sources[source].files.include.join(", "), last.date());
            let stopped = text!(
                "The feed {files} has stopped: its last reading, on {day}, is ",
                "Le flux « {files} » est interrompu : sa dernière mesure, le {day}, date de "
            );
            let remedy = text!(
                ". Check the logger and the transfer of its files. For a record that is closed, write max_age = \"none\".",
                ". Vérifier la centrale et le transfert de ses fichiers. Pour un historique clos, écrire max_age = \"none\"."
            );
            stale(stopped + overdue + remedy, last)
        }));
    }
    findings.extend(lost.into_iter().map(|own| stale(own.message, own.last)));
    if findings.is_empty() {
        findings.extend(ages.unchecked()?);
    }
    Ok(findings)
}

/// The last reading of whatever is furthest behind.
pub(crate) fn last_record(context: &Context, now: Instant) -> Result<Option<Instant>, Error> {
    let ages = Ages::new(context, now)?;
    let awaited = |own: &Edge| !matches!(ages.max_age(own.source), MaxAge::Unlimited);
    let feeds = ages.feeds.iter().map(|(&source, &time)| Edge { time, source });
    Ok(feeds.chain(ages.last_readings()?).filter(awaited).map(|own| own.time).min())
}

/// Essential readings that ended at `last`, though their source did not.
struct LostSensors {
    source: usize,
    last: Instant,
    message: Text,
}

/// The ages of the feeds and of the essential readings.
struct Ages<'a> {
    options: Options,
    context: &'a Context,
    now: Instant,
    as_of: Instant,
    /// Rows dated past this are ignored.
    limit: Instant,
    /// The last reading of each source that a channel depends on.
    feeds: BTreeMap<usize, Instant>,
    essential: Vec<EssentialReadings>,
}

impl<'a> Ages<'a> {
    fn new(context: &'a Context, now: Instant) -> Result<Self, Error> {
        let (options, channels) = (Options::default(), context.dated_channels());
        let limit = context.requested.unwrap_or(now.plus(options.furthest_ahead));
        let mut feeds = BTreeMap::new();
        for channel in &channels {
            if let Some(Edge { time, source }) = context.edge(channel, End::Last, limit)? {
                let last = feeds.entry(source).or_insert(time);
                *last = time.max(*last);
            }
        }
        // A structure without sensors of its own rests on every channel that a law is fitted to.
        let mut essential = locked(&context.essential_readings).clone();
        for channel in channels.into_iter().filter(|_| !context.is_monitored()) {
            if essential.iter().all(|own| own.channels[0].name != channel.name) {
                essential.push(EssentialReadings::of_law(channel));
            }
        }
        Ok(Self {
            options,
            context,
            now,
            as_of: context.as_of()?.unwrap_or(now),
            limit,
            feeds,
            essential,
        })
    }

    fn max_age(&self, source: usize) -> MaxAge {
        self.context.settings.feeds[source].max_age
    }

    /// How far a reading of that source is past the age allowed, in words.
    fn overdue(&self, source: usize, last: Instant) -> Option<Text> {
        let (allowed, date) = match self.max_age(source) {
            MaxAge::Seconds(seconds) => (seconds, self.context.requested.unwrap_or(self.now)),
            MaxAge::Unset if self.context.is_monitored() => (self.options.lag, self.as_of),
            _ => return None,
        };
        let allows = text!(" old, where `max_age` allows ", ", pour un maximum (`max_age`) de ");
        (date.since(last) > allowed)
            .then(|| duration(date.since(last)) + allows + duration(allowed))
    }

    /// The last valid reading of any of these channels.
    fn last(&self, readings: &EssentialReadings) -> Result<Option<Edge>, Error> {
        let edges =
            readings.channels.iter().map(|own| self.context.edge(own, End::Last, self.limit));
        let last = edges.collect::<Result<Vec<_>, _>>()?.into_iter().flatten().max();
        // What comes after the as-of date has not been screened, and is taken as it is.
        let lost = |time: Instant| {
            let step = readings.interval.unwrap_or(0.0);
            let waited = |lost: &Instant| time.min(self.as_of).since(*lost) > step;
            readings.lost_since.filter(waited).unwrap_or(time)
        };
        Ok(last.map(|last| Edge { time: lost(last.time), ..last }))
    }

    /// The same, of each of the essential readings.
    fn last_readings(&self) -> Result<Vec<Edge>, Error> {
        self.essential.iter().filter_map(|own| self.last(own).transpose()).collect()
    }

    /// Sensors that are dead, frozen or renamed in a feed that goes on without them.
    fn lost(
        &self,
        rank: usize,
        readings: &EssentialReadings,
    ) -> Result<Option<LostSensors>, Error> {
        let Some(Edge { time: last, source }) = self.last(readings)? else { return Ok(None) };
        let others = self.essential.iter().enumerate().filter(|other| other.0 != rank);
        let others: Vec<_> = others.flat_map(|other| other.1.channels.clone()).collect();
        let end = self.context.last_row(source, &readings.channels, &others, self.limit)?;
        let Options { missed_readings, silence, .. } = self.options;
        let silence = readings.interval.map(|step| (missed_readings * step).max(silence));
        let outlasts = |end: &Instant| silence.is_some_and(|silence| end.since(last) > silence);
        let feed_is_fresh = self.overdue(source, self.feeds[&source]).is_none();
        let seen = match (end.filter(outlasts), self.overdue(source, last)) {
            (Some(end), _) => {
                let day = end.date();
                text!(
                    "older than the exports, which go on to {day}",
                    "bien avant la fin des exports, le {day}"
                )
            }
            (None, Some(overdue)) if feed_is_fresh => overdue,
            _ => return Ok(None),
        };
        let (Text { en, fr }, day) = (&readings.what, last.date());
        let message = text!(
            "The last valid reading of {en}, on {day}, is ",
            "La dernière mesure valide {fr}, le {day}, date de "
        ) + seen
            + text!(
                ". The sensors are dead, frozen or set aside, or the logger has renamed them: check them, and look at the latest export with `wharfinger inspect`. A renamed column is joined to its channel by `from`.",
                ". Les capteurs sont hors service, figés ou écartés, ou la centrale les a renommés : les vérifier, et examiner le dernier export avec `wharfinger inspect`. La clé `from` rattache à sa voie une colonne renommée."
            );
        Ok(Some(LostSensors { source, last, message }))
    }

    /// A monitored structure whose readings are old, with nothing to say whether they should be.
    fn unchecked(&self) -> Result<Option<Finding>, Error> {
        let live = self.context.is_monitored() && self.context.requested.is_none();
        let unset = |own: &Edge| matches!(self.max_age(own.source), MaxAge::Unset);
        let last = self.last_readings()?.into_iter().filter(unset).min();
        Ok(last.filter(|last| live && self.now.since(last.time) > self.options.lag).map(|last| {
            let day = last.time.date();
            let message = text!(
                "The readings end on {day}, and the answer says nothing of the time since. Set `max_age` for a feed that stops to be reported, or `max_age = \"none\"` for a record that is closed.",
                "Les mesures s'arrêtent le {day} : la réponse ne dit rien de la suite. Fixer `max_age` pour qu'un flux interrompu soit signalé, ou `max_age = \"none\"` pour un historique clos."
            );
            Finding::new(codes::AGE_UNCHECKED, Severity::Info, message)
        }))
    }
}

fn stale(message: Text, last: Instant) -> Finding {
    Finding::new(codes::STALE_DATA, Severity::Warning, message).since(last).withholding_pass()
}
