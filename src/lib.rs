//! Reliability of monitored quays, breakwaters and gravity dams, from their sensor exports.
//!
//! The library is the reliability engine: give it laws, and a limit state that is negative where
//! the structure fails.
//!
//! ```
//! use wharfinger::{Law, Options, Problem};
//!
//! let resistance = Law::normal(300.0, 30.0)?;
//! let load = Law::normal(100.0, 40.0)?;
//! let problem = Problem::new(vec![resistance, load], |x| x[0] - x[1]);
//! let estimate = problem.solve(&Options::default())?;
//!
//! assert!(estimate.confirmed && estimate.doubts.is_empty());
//! assert!((estimate.beta - 4.0).abs() < 0.01); // 200 / √(30² + 40²)
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod assessment;
#[doc(hidden)]
pub mod cli;
mod config;
mod decision;
mod ingest;
mod kinds;
mod monitoring;
mod numeric;
mod probability;
mod reliability;
mod render;
mod run;
mod series;
mod spelling;
mod statistics;
mod sync;
mod text;
mod units;

pub use probability::{DependenceError, Law, LawError, Variables};
pub use reliability::{
    DesignPoint, Doubt, Error, Estimate, Expansion, Method, Options, Problem, Route,
};
