//! Seeded random streams: one for each piece of work, so that threads change no number.

use rand::{Rng, SeedableRng};
use rand_xoshiro::{SplitMix64, Xoshiro256PlusPlus};

pub(crate) type Generator = Xoshiro256PlusPlus;

/// The stream numbered `index` of a seed. Different pairs give independent streams.
pub(crate) fn stream(seed: u64, index: u64) -> Generator {
    Generator::seed_from_u64(branch(seed, index))
}

/// A seed of its own for the part of a calculation numbered `index`.
pub(crate) fn branch(seed: u64, index: u64) -> u64 {
    let scramble = |word| SplitMix64::seed_from_u64(word).next_u64();
    scramble(scramble(seed).wrapping_add(index))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn neighbouring_seeds_and_indices_share_no_stream() {
        let pairs = (0..40).flat_map(|seed| (0..40).map(move |index| (seed, index)));
        let firsts: std::collections::HashSet<u64> =
            pairs.map(|(seed, index)| stream(seed, index).next_u64()).collect();
        assert_eq!(firsts.len(), 1600);
    }
}
