//! The pipeline file of a quay.

use super::document::Section;
use super::kinds::Structure;
use super::{Context, Error};

pub(super) fn read(root: Section<'_>, _: &Context) -> Result<Box<dyn Structure>, Error> {
    Err(root.error("quays cannot be assessed yet", "use another kind").into())
}
