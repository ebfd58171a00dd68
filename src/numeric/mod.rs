//! Simplex, quadrature, roots, banded solve and random streams.

pub(crate) mod banded;
pub(crate) mod quadrature;
pub(crate) mod random;
pub(crate) mod roots;
pub(crate) mod simplex;
