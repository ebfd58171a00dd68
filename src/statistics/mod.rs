//! Duration and frequency curves of actions, their extremes, and the factors of EN 1990.
//!
//! Time is in years. Nothing here depends on the unit of the levels.

pub(crate) mod class;
pub(crate) mod coincidence;
pub(crate) mod curve;
pub(crate) mod dependence;
pub(crate) mod en1990;
pub(crate) mod extremes;
pub(crate) mod fit;
mod frozen;
pub(crate) mod goodness;
pub(crate) mod posterior;
pub(crate) mod predictive;
pub(crate) mod reading;
pub(crate) mod record;
pub(crate) mod stationarity;
pub(crate) mod sum;
pub(crate) mod tide;
