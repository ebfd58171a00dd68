//! Simplex, quadrature, roots, banded solve, random streams and vector arithmetic.

pub(crate) mod banded;
pub(crate) mod lanes;
pub(crate) mod quadrature;
pub(crate) mod random;
pub(crate) mod roots;
pub(crate) mod simplex;
