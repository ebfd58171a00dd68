//! The kinds of structure, and the two steps that each goes through.

use serde::Serialize;

use super::document::Section;
use super::{Context, Error, Outcome};

/// A structure as its pipeline file describes it.
pub(crate) trait Structure {
    /// Checks the file against the exports, and computes nothing.
    fn verify(&self, context: &Context) -> Result<(), Error>;

    fn assess(&self, context: &Context) -> Result<Outcome, Error>;

    /// The codes of its own findings that an engineer may acknowledge.
    fn codes(&self) -> &'static [&'static str] {
        &[]
    }

    /// The number of rods that a finding's place may name.
    fn rods(&self) -> usize {
        0
    }
}

/// Reads every key but `format`, `kind`, `name` and those of the sources, the limits, the
/// acknowledgements and the confirmations.
pub(crate) type Reader = fn(Section<'_>, &Context) -> Result<Box<dyn Structure>, Error>;

/// The values of `kind`.
pub(crate) const KINDS: &[(&str, Reader)] = &[
    ("quay", super::quay::read),
    ("formula", super::formula::read),
    ("actions", super::actions::read),
    ("breakwater", super::breakwater::read),
    ("dam", super::dam::read),
];

/// The fields of `result.json` that belong to one kind.
#[derive(Serialize)]
#[serde(untagged)]
pub(crate) enum Detail {
    Quay(Box<crate::quay::Assessment>),
    QuayWithoutFigures(serde_json::Value),
    Formula(Box<super::formula::Assessment>),
    Actions(Box<super::actions::Assessment>),
    Breakwater(Box<super::breakwater::Assessment>),
    Dam(Box<super::dam::Assessment>),
}
