//! Whether a run with `--as-of` is a look at the past, or tells how the structure stands today.

use std::sync::Arc;

use super::assess::Extent;
use super::workspace::Workspace;
use super::{Error, Job, now};
use crate::assessment::status::Latest;
use crate::assessment::{Assessment, Context, Status, Verdict};
use crate::ingest::End;
use crate::series::Instant;
use crate::units::DAY;

/// A date no older than this is the present. A timer that passes today's date asks for 00:00 UTC,
/// which is up to a day and a half ago, and some readings have usually come in since.
const PRESENT: f64 = 2.0 * DAY;

impl Job {
    /// `result` is the assessment of `context`; `status` is how the structure stood before it.
    pub(super) fn looks_at_past(
        &self,
        result: &Assessment,
        context: &Context,
        workspace: &Arc<Workspace>,
        status: &Status,
    ) -> Result<bool, Error> {
        let Some(date) = context.requested else { return Ok(false) };
        let (now, channels) = (now(), context.dated_channels());
        // The channels that have readings after that date.
        let mut read_later = 0;
        for channel in &channels {
            let last = context.edge(channel, End::Last, now)?;
            read_later += usize::from(last.is_some_and(|last| last.time > date));
        }
        if now.since(date) <= PRESENT {
            return Ok(read_later > 0 && reach(status).is_some_and(|reach| reach > date));
        }
        // An assessment that needs attention, and is later than the pass on show, replaces it at
        // once.
        let is_news = reach(status).is_some_and(|reach| reach < date);
        if is_news && result.needs_attention && !status.needs_attention() {
            return Ok(false);
        }
        if read_later > 0 && read_later == channels.len() {
            return Ok(true);
        }
        // Near the end of an old record, only today's assessment tells whether the date hides
        // something: later readings that count, or feeds that have gone stale since.
        Ok(match self.assess(workspace, None, Extent::Verdict) {
            Ok((today, _)) => {
                let only_then = |holds: fn(&Assessment) -> bool| holds(result) && !holds(&today);
                today.as_of > Some(date)
                    || only_then(|own| own.verdict == Some(Verdict::Pass))
                    || only_then(|own| !own.needs_attention)
            }
            Err(_) => true,
        })
    }
}

/// Whether a run that failed was asked for the past. Its failure says nothing of the present.
pub(super) fn was_asked_for(as_of: Option<Instant>, status: &Status) -> bool {
    as_of.is_some_and(|date| {
        now().since(date) > PRESENT && reach(status).is_some_and(|reach| reach > date)
    })
}

fn reach(status: &Status) -> Option<Instant> {
    status.latest.as_ref().and_then(Latest::reach)
}
