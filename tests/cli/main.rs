//! The product, tried from its command line.

mod data;
mod engine;
mod quay;
mod support;
