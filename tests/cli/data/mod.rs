//! Exports, the store and the history.
