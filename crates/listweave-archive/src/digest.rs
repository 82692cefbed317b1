//! The file's BLAKE3 hash and block checksums, from pieces that arrive in any order.
//!
//! BLAKE3 is a tree, so each piece is hashed while it is in cache for encoding or decoding, and the
//! file is not read again.

use std::ops::Range;
use std::sync::{Mutex, PoisonError};

use blake3::hazmat::{self, ChainingValue, HasherExt, Mode};

use crate::checksums::{Table, checksum};
use crate::geometry::BLOCK;

/// Sixteen BLAKE3 chunks, which fill its widest vectors.
pub(crate) const PIECE: u64 = 16 << 10;

pub(crate) struct Digest<'a> {
    length: u64,
    parts: Mutex<(Option<&'a mut Table>, Vec<ChainingValue>)>,
}

impl<'a> Digest<'a> {
    /// The checksums go to `table`, if there is one.
    pub fn new(length: u64, table: Option<&'a mut Table>) -> Self {
        let pieces = vec![ChainingValue::default(); length.div_ceil(PIECE) as usize];
        Self { length, parts: Mutex::new((table, pieces)) }
    }

    /// The pieces that start within `bytes`. Ranges that tile the file get each piece once.
    pub fn share(&self, bytes: &Range<u64>) -> Range<u64> {
        let round = |offset: u64| offset.next_multiple_of(PIECE).min(self.length);
        round(bytes.start)..round(bytes.end)
    }

    /// Takes whole pieces, such as a [`share`](Self::share), the first of which is at `start`.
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
            if let Some(table) = table {
                for (entry, block) in ((offset / BLOCK as u64) as usize..).zip(piece.chunks(BLOCK))
                {
                    table.set(entry, checksum(block));
                }
            }
        }
    }

    pub fn finish(self) -> blake3::Hash {
        let (_, pieces) = self.parts.into_inner().unwrap_or_else(PoisonError::into_inner);
        match pieces[..] {
            [] => blake3::hash(&[]),
            [only] => only.into(),
            _ => {
                let [left, right] = children(&pieces);
                hazmat::merge_subtrees_root(&left, &right, Mode::Hash)
            }
        }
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
