//! Laws, copulas and Hermite chaos.
