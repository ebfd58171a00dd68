//! Sliding and overturning of a gravity section, per metre of its length, after Léger, Kreuzer and
//! Demory (2014). Levels are in the datum of the section, and x runs downstream.

pub(crate) mod drains;
pub(crate) mod factors;
pub(crate) mod fragility;
pub(crate) mod section;
pub(crate) mod statics;
