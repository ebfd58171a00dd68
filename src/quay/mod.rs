//! A pile-supported quay, from its readings to its probability of failure.

#[derive(serde::Serialize)]
pub(crate) struct Assessment {}
