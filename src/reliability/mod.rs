//! The probability that a limit state is negative, with its error and any doubt about it.

mod approximate;
mod auto;
mod chaos;
mod confirmation;
mod estimate;
mod event;
mod evidence;
mod form;
pub(crate) mod formula;
mod importance;
mod mixture;
mod modes;
mod options;
mod problem;
mod sampler;
mod sorm;
mod subset;
#[cfg(test)]
mod tests;

pub use chaos::Expansion;
pub(crate) use confirmation::Confirmation;
pub use estimate::{DesignPoint, Doubt, Estimate, Route};
pub use options::{Error, Method, Options};
pub(crate) use problem::LimitState;
pub use problem::Problem;
