//! Exports in, screened series out.
