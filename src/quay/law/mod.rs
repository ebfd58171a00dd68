//! The law of the rods' stiffness: a Hermite chaos of k or of ln k, fitted or sampled.

pub(crate) mod chaos;
pub(crate) mod fit;
pub(crate) mod posterior;
pub(crate) mod sample;
