//! The HTML page and its figures, from a result alone.
