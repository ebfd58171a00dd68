//! Exports, the store and the history.

mod inspect;
