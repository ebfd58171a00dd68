//! The product, tried from its command line.

mod architecture;
mod data;
mod engine;
mod golden;
mod library;
mod pages;
mod quay;
mod support;
mod wall;
