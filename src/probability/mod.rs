//! Laws, copulas and Hermite chaos.

pub(crate) mod hermite;
mod law;
pub(crate) mod normal;
mod tails;

pub use law::{Law, LawError};
pub(crate) use tails::Tails;
