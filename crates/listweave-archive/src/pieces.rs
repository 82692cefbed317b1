//! Joining chunks that arrive in any order into aligned pieces.
//!
//! The hash tree needs aligned pieces, and the system's cache takes them at half the cost.

use std::collections::HashMap;
use std::sync::{Mutex, PoisonError};

use crate::digest::PIECE;
use crate::error::Result;

/// Holds only the pieces where a chunk that has come meets one that has not.
pub(crate) struct Pieces {
    length: u64,
    /// By offset: the piece, and how many of its bytes are there.
    partial: Mutex<HashMap<u64, (Vec<u8>, usize)>>,
}

impl Pieces {
    pub fn new(length: u64) -> Self {
        Self { length, partial: Mutex::default() }
    }

    /// Gives `emit` the runs of pieces that are now whole. Only whole pieces may come more than once.
    pub fn add(
        &self,
        start: u64,
        bytes: &[u8],
        emit: impl Fn(u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let end = start + bytes.len() as u64;
        let first = start.next_multiple_of(PIECE).min(end);
        let last = (end / PIECE * PIECE).max(first);
        let part = |from: u64, to: u64| &bytes[(from - start) as usize..(to - start) as usize];
        if first < last {
            emit(first, part(first, last))?;
        }
        for (from, to) in [(start, first), (last, end)].into_iter().filter(|(from, to)| from < to) {
            if let Some(piece) = self.join(from, part(from, to)) {
                emit(from / PIECE * PIECE, &piece)?;
            }
        }
        Ok(())
    }

    /// Adds bytes within one piece, and returns the piece if they complete it.
    fn join(&self, start: u64, bytes: &[u8]) -> Option<Vec<u8>> {
        let offset = start / PIECE * PIECE;
        let mut partial = self.partial.lock().unwrap_or_else(PoisonError::into_inner);
        let blank = || (vec![0; PIECE.min(self.length - offset) as usize], 0);
        let (piece, filled) = partial.entry(offset).or_insert_with(blank);
        piece[(start - offset) as usize..][..bytes.len()].copy_from_slice(bytes);
        *filled += bytes.len();
        if *filled < piece.len() {
            return None;
        }
        partial.remove(&offset).map(|(piece, _)| piece)
    }
}

#[cfg(test)]
mod tests {
    use listweave::Random;

    use super::*;
    use crate::digest::Digest;

    #[test]
    fn shuffled_chunks_give_the_plain_hash() {
        let (random, piece) = (&mut Random::new(1), PIECE as usize);
        for length in [0, 1, piece - 1, piece, piece + 1, 4 * piece, 7 * piece + 5] {
            for size in [311, piece, 2 * piece + 77] {
                let file = random.bytes(length);
                let mut chunks: Vec<_> = (0..).step_by(size).zip(file.chunks(size)).collect();
                random.shuffle(&mut chunks);
                let (pieces, digest) =
                    (Pieces::new(length as u64), Digest::new(length as u64, None));
                let count = std::cell::Cell::new(0);
                for (start, chunk) in chunks {
                    let emit = |start, bytes: &[u8]| {
                        digest.add(start, bytes);
                        count.set(count.get() + bytes.len());
                        Ok(())
                    };
                    pieces.add(start, chunk, emit).unwrap();
                }
                assert_eq!((digest.finish(), count.get()), (blake3::hash(&file), length));
            }
        }
    }
}
