//! Seeded permutations that are computed on demand. Stored codewords depend on every detail here.

use crate::random::Random;

/// Four rounds suffice only for wide halves; ours may be a few bits.
const ROUNDS: u64 = 8;

/// A permutation of `0..length`: a Feistel network on the bits that hold an index, repeated until the
/// result is in range, which takes fewer than two passes on average.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Permutation {
    length: u64,
    key: u64,
}

impl Permutation {
    /// Draws the key from `random`.
    pub fn new(length: usize, random: &mut Random) -> Self {
        Self::keyed(length as u64, random.below(u64::MAX))
    }

    pub fn keyed(length: u64, key: u64) -> Self {
        Self { length, key }
    }

    pub fn apply(&self, index: usize) -> usize {
        self.forward(index as u64) as usize
    }

    pub fn forward(&self, index: u64) -> u64 {
        self.walk(index, 0..ROUNDS)
    }

    pub fn backward(&self, index: u64) -> u64 {
        self.walk(index, (0..ROUNDS).rev())
    }

    fn walk(&self, mut index: u64, rounds: impl Iterator<Item = u64> + Clone) -> u64 {
        let bits = u64::BITS - (self.length - 1).leading_zeros();
        let (low_bits, high_bits) = (bits / 2, bits - bits / 2);
        let round = |number: u64, half: u64, bits: u32| {
            mix(self.key.wrapping_add(number << 32 | half)) >> 32 & ((1 << bits) - 1)
        };
        loop {
            let (mut high, mut low) = (index >> low_bits, index & ((1 << low_bits) - 1));
            for number in rounds.clone() {
                match number % 2 {
                    0 => high ^= round(number, low, high_bits),
                    _ => low ^= round(number, high, low_bits),
                }
            }
            index = high << low_bits | low;
            if index < self.length {
                return index;
            }
        }
    }
}

/// The two multiplications of SplitMix64's finaliser. Its high bits are well mixed.
pub(crate) fn mix(x: u64) -> u64 {
    let x = (x ^ x >> 30).wrapping_mul(0xbf58_476d_1ce4_e5b9);
    (x ^ x >> 27).wrapping_mul(0x94d0_49bb_1331_11eb)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_index_is_hit_once() {
        for length in [1, 2, 3, 5, 64, 65, 1000] {
            let permutation = Permutation::new(length, &mut Random::new(length as u64));
            let mut images: Vec<_> = (0..length).map(|index| permutation.apply(index)).collect();
            assert!(images.iter().map(|&i| permutation.backward(i as u64)).eq(0..length as u64));
            images.sort_unstable();
            assert!(images.into_iter().eq(0..length));
        }
    }

    /// Neighbours should land on every pair of places equally often.
    #[test]
    fn pairs_pass_a_chi_squared_test() {
        let (length, draws, random) = (50, 100_000, &mut Random::new(1));
        let mut counts = vec![0.0; length * length];
        for permutation in (0..draws).map(|_| Permutation::new(length, random)) {
            counts[permutation.apply(6) * length + permutation.apply(7)] += 1.0;
        }
        let cells = (length * (length - 1)) as f64;
        let expected = f64::from(draws) / cells;
        let possible = counts.iter().enumerate().filter(|(i, _)| i / length != i % length);
        let statistic: f64 =
            possible.map(|(_, n)| (n - expected) * (n - expected) / expected).sum();
        assert!((statistic - cells).abs() < 4.0 * (2.0 * cells).sqrt(), "{statistic}");
    }
}
