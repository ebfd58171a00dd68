//! Quays and their reports.
