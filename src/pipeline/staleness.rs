//! Whether the feeds are still alive.

use std::collections::BTreeMap;

use super::sources::MaxAge;
use super::{Context, Error};
use crate::assessment::{Finding, Severity};
use crate::series::Instant;
use crate::text::{Text, text};
use crate::units::{DAY, HOUR};

/// Without `max_age`, how far a monitored structure's feed may lag behind the as-of date.
const LAG: f64 = 30.0 * DAY;

/// `max_age` is counted back from `--as-of`, or else from `now`.
pub(super) fn findings(context: &Context, now: Instant) -> Result<Vec<Finding>, Error> {
    let mut findings = Vec::new();
    let as_of = context.as_of()?.unwrap_or(now);
    for (source, max_age) in context.settings.feeds.iter().map(|feed| feed.max_age).enumerate() {
        let (allowed, date) = match max_age {
            MaxAge::Seconds(seconds) => (seconds, context.requested.unwrap_or(now)),
            MaxAge::Unset if context.is_monitored() => (LAG, as_of),
            _ => continue,
        };
        let Some(&last) = feeds(context, date)?.get(&source) else { continue };
        if date.since(last) > allowed {
            let (files, day) =
                (context.settings.sources[source].files.include.join(", "), last.date());
            let message = text!(
                "The feed {files} has stopped: its last reading, on {day}, is ",
                "Le flux « {files} » est interrompu : sa dernière mesure, le {day}, date de "
            ) + duration(date.since(last))
                + text!(" old, where `max_age` allows ", ", pour un maximum (`max_age`) de ")
                + duration(allowed)
                + text!(
                    ". Check the logger and the transfer of its files.",
                    ". Vérifiez la centrale et le transfert de ses fichiers."
                );
            let finding = Finding::new("stale_data", Severity::Warning, message);
            findings.push(finding.since(last).withholding_pass());
        }
    }
    Ok(findings)
}

/// The last reading of the feed that is furthest behind.
pub(super) fn last_record(context: &Context, now: Instant) -> Result<Option<Instant>, Error> {
    let awaited = |(source, _): &(usize, _)| {
        !matches!(context.settings.feeds[*source].max_age, MaxAge::Unlimited)
    };
    let feeds = feeds(context, context.requested.unwrap_or(now))?;
    Ok(feeds.into_iter().filter(awaited).map(|(_, last)| last).min())
}

/// The last reading of each source that a channel now depends on. Rows dated in the future, as by
/// a logger whose clock has jumped, do not keep a feed alive.
fn feeds(context: &Context, date: Instant) -> Result<BTreeMap<usize, Instant>, Error> {
    let limit = if context.requested.is_some() { date } else { date.plus(DAY) };
    let mut feeds = BTreeMap::new();
    for channel in context.dated_channels() {
        if let Some((time, source)) = context.edge(&channel, true, limit)? {
            let last = feeds.entry(source).or_insert(time);
            *last = time.max(*last);
        }
    }
    Ok(feeds)
}

fn duration(seconds: f64) -> Text {
    let (days, hours) = (seconds / DAY, seconds / HOUR);
    if days >= 2.0 {
        text!("{days:.0} days", "{days:.0} jours")
    } else {
        text!("{hours:.1} h", "{hours:.1} h")
    }
}
