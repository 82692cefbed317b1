//! Looking at every offset of a stored file for known words, or for blocks with known checksums.

use std::ops::Range;
use std::sync::LazyLock;

use crate::checksums::checksum;
use crate::geometry::BLOCK;
use crate::source::Source;

/// Read at a time.
const WINDOW: usize = 256 << 10;
/// More than the copies of the header in the largest file.
const MAX_OCCURRENCES: usize = 64;

/// A Bloom filter that turns away over 99% of other values with one load.
pub(super) struct Filter {
    words: Vec<u64>,
    shift: u32,
}

impl Filter {
    pub fn new(values: impl Iterator<Item = u64> + Clone) -> Self {
        let size = (values.clone().count() / 2).next_power_of_two().max(1024);
        let mut filter = Self { words: vec![0; size], shift: 64 - size.ilog2() };
        for value in values {
            let (word, bits) = filter.place(value);
            filter.words[word] |= bits;
        }
        filter
    }

    pub fn may_hold(&self, value: u64) -> bool {
        let (word, bits) = self.place(value);
        self.words[word] & bits == bits
    }

    fn place(&self, value: u64) -> (usize, u64) {
        let mixed = value.wrapping_mul(0x9e37_79b9_7f4a_7c15);
        ((mixed >> self.shift) as usize, 1 << (mixed >> 20 & 63) | 1 << (mixed >> 26 & 63))
    }
}

/// What is stored `shift` bytes on from `bytes`, if all of it is there.
pub(super) fn shifted(source: &Source, bytes: &Range<u64>, shift: i64) -> Option<Vec<u8>> {
    let mut found = vec![0; (bytes.end - bytes.start) as usize];
    let holes = source.read_stored(bytes.start.checked_add_signed(shift)?, &mut found);
    holes.is_empty().then_some(found)
}

/// Shows `visit` the stored file in overlapping windows of at least `width` bytes, each with its offset.
/// It returns how far on the next one starts.
pub(super) fn slide(source: &Source, width: usize, mut visit: impl FnMut(u64, &[u8]) -> usize) {
    let (mut buffer, mut start) = (vec![0; source.length.min(WINDOW as u64) as usize], 0);
    while start + width as u64 <= source.length {
        let window = &mut buffer[..(source.length - start).min(WINDOW as u64) as usize];
        source.read_stored(start, window);
        start += visit(start, window) as u64;
    }
}

/// For each of some rising 8-byte words, the first few dozen offsets where it is stored.
pub(crate) fn occurrences(source: &Source, words: &[u64]) -> Vec<Vec<u64>> {
    let (filter, mut found) = (Filter::new(words.iter().copied()), vec![Vec::new(); words.len()]);
    slide(source, 8, |start, window| {
        for (offset, bytes) in (start..).zip(window.windows(8)) {
            let word = bytes.try_into().map_or(0, u64::from_le_bytes);
            if filter.may_hold(word)
                && let Ok(index) = words.binary_search(&word)
                && found[index].len() < MAX_OCCURRENCES
            {
                found[index].push(offset);
            }
        }
        window.len() - 7
    });
    found
}

/// A CRC is affine, so the checksums of a few blocks give all that it takes to roll it.
struct Roller {
    of_zeros: u64,
    /// What a byte adds as it enters a block, and what it has added as it leaves.
    entering: [u64; 256],
    leaving: [u64; 256],
}

static ROLLER: LazyLock<Roller> = LazyLock::new(|| {
    let effects = |zeros: usize| {
        let with = |byte: u8| checksum(&[&[byte], &[0; BLOCK][..zeros]].concat());
        std::array::from_fn(|byte| with(byte as u8) ^ with(0))
    };
    Roller { of_zeros: checksum(&[0; BLOCK]), entering: effects(0), leaving: effects(BLOCK) }
});

/// The checksum of the block at each offset of `bytes`, which hold at least one.
pub(super) fn rolling_checksums(bytes: &[u8]) -> impl Iterator<Item = u64> {
    let (roller, first) = (&*ROLLER, checksum(&bytes[..BLOCK]));
    let roll = move |state: &mut u64, (&old, &new): (&u8, &u8)| {
        let rest = *state >> 8 ^ roller.leaving[usize::from(old)];
        *state = roller.entering[usize::from(*state as u8 ^ new)] ^ rest;
        Some(*state ^ roller.of_zeros)
    };
    let later = bytes.iter().zip(&bytes[BLOCK..]).scan(first ^ roller.of_zeros, roll);
    std::iter::once(first).chain(later)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn rolling_gives_the_plain_checksums() {
        let bytes = listweave::Random::new(1).bytes(3 * BLOCK);
        assert!(rolling_checksums(&bytes).eq(bytes.windows(BLOCK).map(checksum)));
    }
}
