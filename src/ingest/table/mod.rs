//! The one tolerant reader of text tables. A maker's format only amends what it finds.
//!
//! `grid` finds the table and `header` its names. `layout` then settles what each column is for:
//! `dating` finds the times, `flags` the quality codes, `keys` the labels of a long table, and
//! `values` the readings. `sections` follows the headers that come later, and `rows` or `bulk` reads.

mod body;
mod bulk;
pub(super) mod cells;
mod dating;
pub(super) mod decimal;
mod dialect;
mod flags;
pub(super) mod grid;
mod header;
pub(super) mod heading;
mod interlopers;
mod keys;
mod labels;
mod layout;
pub(super) mod notation;
mod order;
mod remarks;
mod rows;
mod sections;
mod separator;
pub(super) mod time;
mod values;

pub(super) use dialect::{Dialect, FlagLetters, Quality};
pub(super) use layout::Layout;
pub(super) use sections::{Section, Sections};
