//! A law in a pipeline file: a fixed quantity, or a table of parameters.

mod given;

use super::document::Item;
use super::{Context, Error};
use crate::probability::Law;
use crate::units::Dimension;

/// Reads a law whose values have the given dimension, in SI.
pub(super) fn read(item: Item<'_>, dimension: Dimension, _: &Context) -> Result<Law, Error> {
    if !item.is_table() {
        return Ok(Law::constant(item.quantity(dimension)?));
    }
    Ok(given::read(item.section()?, dimension)?)
}
