//! The file's BLAKE3 hash and block checksums, from pieces that arrive in any order.
//!
//! BLAKE3 is a tree, so `protect` can hash each piece while it has it in cache for encoding, and
//! reads the file only once.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use blake3::hazmat::{self, ChainingValue, HasherExt, Mode};

use crate::checksums::Table;
use crate::geometry::{BLOCK, Geometry};

/// Sixteen BLAKE3 chunks, which fill its widest vectors.
const PIECE: u64 = 16 << 10;

pub(crate) struct Digest {
    length: u64,
    parts: Mutex<(Table, Vec<ChainingValue>)>,
}

impl Digest {
    pub fn new(geometry: &Geometry) -> Self {
        let pieces = vec![ChainingValue::default(); geometry.data_bytes.div_ceil(PIECE) as usize];
        Self { length: geometry.data_bytes, parts: Mutex::new((Table::blank(geometry), pieces)) }
    }

    /// The pieces that start within `bytes`. Ranges that tile the file get each piece once.
    pub fn share(&self, bytes: &Range<u64>) -> Range<u64> {
        let round = |offset: u64| offset.next_multiple_of(PIECE).min(self.length);
        round(bytes.start)..round(bytes.end)
    }

    /// Takes the contents of a [`share`](Self::share) that starts at `start`.
    pub fn add(&self, start: u64, contents: &[u8]) {
        for (offset, piece) in
            (start..).step_by(PIECE as usize).zip(contents.chunks(PIECE as usize))
        {
            let mut hasher = blake3::Hasher::new();
            hasher.set_input_offset(offset).update(piece);
            let value = if self.length <= PIECE {
                hasher.finalize().into()
            } else {
                hasher.finalize_non_root()
            };
            let (table, pieces) = &mut *self.parts.lock().unwrap_or_else(PoisonError::into_inner);
            pieces[(offset / PIECE) as usize] = value;
            table.set((offset / BLOCK as u64) as usize, piece);
        }
    }

    pub fn finish(self) -> (Table, [u8; 32]) {
        let (table, pieces) = self.parts.into_inner().unwrap_or_else(PoisonError::into_inner);
        let hash = match pieces[..] {
            [] => blake3::hash(&[]).into(),
            [only] => only,
            _ => {
                let [left, right] = children(&pieces);
                hazmat::merge_subtrees_root(&left, &right, Mode::Hash).into()
            }
        };
        (table, hash)
    }
}

/// The left subtree takes the largest power of two that leaves something for the right.
fn children(pieces: &[ChainingValue]) -> [ChainingValue; 2] {
    <[_; 2]>::from(pieces.split_at(pieces.len().next_power_of_two() / 2)).map(|pieces| match pieces
    {
        [only] => *only,
        _ => {
            let [left, right] = children(pieces);
            hazmat::merge_subtrees_non_root(&left, &right, Mode::Hash)
        }
    })
}
