//! The pipeline file, the order of stages, results and history.

mod document;
mod kinds;
mod outcome;
mod quay;

pub(crate) use outcome::Outcome;

pub(crate) struct Context;

#[derive(Debug, thiserror::Error)]
pub(crate) enum Error {
    #[error(transparent)]
    Key(#[from] document::KeyError),
}
