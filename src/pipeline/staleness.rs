//! Whether the feeds are still alive.

use super::{Context, Error};
use crate::judgement::Finding;
use crate::series::Instant;

pub(super) fn findings(_: &Context, _: Instant) -> Result<Vec<Finding>, Error> {
    Ok(Vec::new())
}

pub(super) fn last_record(_: &Context) -> Result<Option<Instant>, Error> {
    Ok(None)
}
