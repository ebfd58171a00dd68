//! Simplex, quadrature, roots and banded solve.
