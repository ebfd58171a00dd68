//! What was seen, worded for an engineer: what, how large, since when, and what to inspect.

pub(super) mod method;
pub(super) mod sensors;
pub(super) mod structure;

use crate::series::Instant;
use crate::text::Text;

/// "since 2011-06-01", or "gradually since" it.
fn onset(since: Instant, gradual: bool) -> Text {
    let date = since.date();
    if gradual {
        crate::text::text!("gradually since {date}", "progressivement depuis le {date}")
    } else {
        crate::text::text!("since {date}", "depuis le {date}")
    }
}

/// How far a ratio stands from 1, in per cent.
fn percent(ratio: f64) -> f64 {
    100.0 * (ratio - 1.0).abs()
}
