//! Joining chunks that arrive in any order into whole leaves of the hash tree.
//!
//! The hash needs them whole, and the system's cache takes such aligned writes at half the cost.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use crate::error::Result;
use crate::format::LEAF;

/// Holds only the leaves where a chunk that has come meets one that has not.
pub(super) struct Leaves {
    length: u64,
    /// By offset: the leaf, and how many of its bytes are there.
    partial: Mutex<HashMap<u64, (Vec<u8>, usize)>>,
}

impl Leaves {
    pub fn new(length: u64) -> Self {
        Self { length, partial: Mutex::default() }
    }

    /// Gives `emit` the runs of leaves that are now whole. Only whole leaves may come more than once.
    pub fn add(
        &self,
        start: u64,
        bytes: &[u8],
        emit: impl Fn(u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let end = start + bytes.len() as u64;
        let first = start.next_multiple_of(LEAF).min(end);
        let last = (end / LEAF * LEAF).max(first);
        let part = |from: u64, to: u64| &bytes[(from - start) as usize..(to - start) as usize];
        if first < last {
            emit(first, part(first, last))?;
        }
        for (from, to) in [(start, first), (last, end)].into_iter().filter(|(from, to)| from < to) {
            if let Some(leaf) = self.join(from, part(from, to)) {
                emit(from / LEAF * LEAF, &leaf)?;
            }
        }
        Ok(())
    }

    /// Adds bytes within one leaf, and returns the leaf if they complete it.
    fn join(&self, start: u64, bytes: &[u8]) -> Option<Vec<u8>> {
        let offset = start / LEAF * LEAF;
        let mut partial = self.partial.lock().unwrap_or_else(PoisonError::into_inner);
        let blank = || (vec![0; LEAF.min(self.length - offset) as usize], 0);
        let (leaf, filled) = partial.entry(offset).or_insert_with(blank);
        leaf[(start - offset) as usize..][..bytes.len()].copy_from_slice(bytes);
        *filled += bytes.len();
        if *filled < leaf.len() {
            return None;
        }
        partial.remove(&offset).map(|(leaf, _)| leaf)
    }
}

#[cfg(test)]
mod tests {
    use listweave::Random;

    use super::*;
    use crate::format::Digest;

    #[test]
    fn shuffled_chunks_give_the_plain_hash() {
        let (random, leaf) = (&mut Random::new(1), LEAF as usize);
        for length in [0, 1, leaf - 1, leaf, leaf + 1, 4 * leaf, 7 * leaf + 5] {
            for size in [311, leaf, 2 * leaf + 77] {
                let file = random.bytes(length);
                let mut chunks: Vec<_> = (0..).step_by(size).zip(file.chunks(size)).collect();
                random.shuffle(&mut chunks);
                let (leaves, digest) =
                    (Leaves::new(length as u64), Digest::new(length as u64, None));
                let count = std::cell::Cell::new(0);
                for (start, chunk) in chunks {
                    let emit = |start, bytes: &[u8]| {
                        digest.add(start, bytes);
                        count.set(count.get() + bytes.len());
                        Ok(())
                    };
                    leaves.add(start, chunk, emit).unwrap();
                }
                assert_eq!((digest.finish(), count.get()), (blake3::hash(&file), length));
            }
        }
    }
}
