//! The table of block checksums. It has a Reed-Solomon code of its own, of rate 3/4 or less, with
//! one symbol in each frame of the parity file: any one checksum can be read or mended by itself.

use std::collections::HashMap;
use std::collections::hash_map::Entry;
use std::ops::Range;

use listweave::{Binary8, Code, Estimate, Reading, ReedSolomon, Status, Tensor};

use crate::Archive;
use crate::error::Result;
use crate::geometry::{BLOCK, CHECKSUM_BYTES, Geometry};
use crate::output::Output;
use crate::source::Source;

/// The bytes of each piece that are handled at once.
const COLUMNS: usize = 1 << 14;

/// With this many checks beyond the erasures, eight lanes decode by chance less than once in 2^32.
const SPARE_CHECKS: usize = 8;

/// CRC-64/XZ.
pub(crate) fn checksum(bytes: &[u8]) -> u64 {
    crc_fast::checksum(crc_fast::CrcAlgorithm::Crc64Xz, bytes)
}

fn code(geometry: &Geometry, lanes: usize) -> listweave::Result<Tensor> {
    let code = ReedSolomon::new(Binary8::new(8)?, geometry.frames, geometry.table_pieces)?;
    Tensor::new(vec![std::sync::Arc::new(code.lanes(lanes)?)])
}

fn column_ranges(geometry: &Geometry) -> impl Iterator<Item = Range<usize>> {
    let width = geometry.piece_bytes;
    (0..width).step_by(COLUMNS).map(move |start| start..width.min(start + COLUMNS))
}

/// All checksums: those of the file's blocks, then those of the parity's.
#[derive(Debug)]
pub(crate) struct Table(Vec<u8>);

impl Table {
    pub fn blank(geometry: &Geometry) -> Self {
        Self(vec![0; geometry.table_pieces * geometry.piece_bytes])
    }

    /// A checksum that was not recovered matches nothing, but one that has moved may match the wrong block.
    pub fn matches(&self, entry: usize, block: &[u8]) -> bool {
        self.entry(entry) == checksum(block)
    }

    pub fn entry(&self, entry: usize) -> u64 {
        u64::from_le_bytes(self.0.as_chunks().0[entry])
    }

    pub fn set(&mut self, entry: usize, sum: u64) {
        self.0.as_chunks_mut().0[entry] = sum.to_le_bytes();
    }

    pub fn write(&self, geometry: &Geometry, output: &Output) -> Result<()> {
        for columns in column_ranges(geometry) {
            let pieces = self.0.chunks(geometry.piece_bytes).map(|piece| &piece[columns.clone()]);
            let word =
                code(geometry, columns.len())?.encode(&pieces.collect::<Vec<_>>().concat())?;
            for (frame, piece) in word.chunks(columns.len()).enumerate() {
                output.write(&geometry.piece_spans(frame, columns.clone()), piece)?;
            }
        }
        Ok(())
    }

    /// The best reading of the table, and what state it was in.
    pub fn read(geometry: &Geometry, parities: &[&Source]) -> Result<(Self, Condition)> {
        let mut table = Self::blank(geometry);
        let mut condition = Condition { is_mended: true, is_sure: true, wrong_bytes: 0 };
        for columns in column_ranges(geometry) {
            let (word, found) = read_columns(geometry, parities, columns.clone())?;
            condition.is_mended &= found.is_mended;
            condition.is_sure &= found.is_sure;
            condition.wrong_bytes += found.wrong_bytes;
            for (piece, part) in
                table.0.chunks_mut(geometry.piece_bytes).zip(word.chunks(columns.len()))
            {
                piece[columns.clone()].copy_from_slice(part);
            }
        }
        Ok((table, condition))
    }
}

#[derive(Debug, Clone, Copy)]
pub(crate) struct Condition {
    /// Whether the table decoded. If not, a block that fails its checksum may well be right.
    pub is_mended: bool,
    /// Whether it had checks to spare for that, which proves that each entry is in its place.
    pub is_sure: bool,
    /// The bytes that decoding changed in the first parity file's copy.
    pub wrong_bytes: u64,
}

/// Some bytes of each frame's piece, as well as they can be decoded.
pub(crate) fn read_columns(
    geometry: &Geometry,
    parities: &[&Source],
    columns: Range<usize>,
) -> Result<(Vec<u8>, Condition)> {
    let (mut first, mut readings) = (None, Vec::new());
    let mut is_present = vec![false; geometry.frames];
    for parity in parities {
        let mut word = vec![0; geometry.frames * columns.len()];
        let read = |(frame, piece): (usize, &mut [u8])| {
            let holes = parity.read(&geometry.piece_spans(frame, columns.clone()), piece);
            let is_wiped = piece.iter().all(|&byte| byte == piece[0]);
            is_present[frame] |= holes.is_empty() && !is_wiped;
            if holes.is_empty() && !is_wiped { Status::Unverified } else { Status::Missing }
        };
        let status = word.chunks_mut(columns.len()).enumerate().map(read).collect();
        first.get_or_insert_with(|| word.clone());
        readings.push(Reading::new(word, status));
    }
    let present = is_present.iter().filter(|&&is_present| is_present).count();
    let has_spare_checks = present >= geometry.table_pieces + SPARE_CHECKS;
    let code = code(geometry, columns.len())?;
    let mut estimate = Estimate::new(code.parameters().alphabet(), readings)?;
    let is_mended = code.mend(&mut estimate)?;
    let wrong_bytes = differences(&first.unwrap_or_default(), estimate.word());
    let is_sure = is_mended && has_spare_checks;
    Ok((estimate.into_word(), Condition { is_mended, is_sure, wrong_bytes }))
}

/// The number of places where two slices differ.
pub(crate) fn differences(a: &[u8], b: &[u8]) -> u64 {
    // Sums that fit in a byte are added a whole vector at a time.
    let count = |(a, b): (&[u8], &[u8])| {
        u64::from(a.iter().zip(b).fold(0u8, |sum, (a, b)| sum.wrapping_add(u8::from(a != b))))
    };
    a.chunks(128).zip(b.chunks(128)).map(count).sum()
}

impl Archive {
    /// Whether a match with an entry of the file's vouches for `block`, if the table is not sure.
    ///
    /// In a parity file whose bytes have moved, the entry may be another block's. A search finds that
    /// block, and damage makes zeros like it; but chance does not store one without a pattern right there.
    pub(crate) fn trusts_lone_match(&self, entry: usize, block: &[u8]) -> bool {
        let length = self.layout.geometry.file_bytes();
        let is_stored_in = |file: &Source| {
            let mut stored = vec![0; block.len()];
            file.read_stored(entry as u64 * BLOCK as u64, &mut stored).is_empty() && stored == block
        };
        let has_period = |period: usize| block.starts_with(&block[period..]);
        self.parities.iter().all(|parity| parity.length == length && parity.view().is_none())
            || (!(1..=block.len() / 2).any(has_period) && self.files.iter().any(is_stored_in))
    }
}

/// Reads single checksums of the file: eight bytes if they are intact, and eight from each frame if not.
pub(crate) struct LocalTable<'a> {
    archive: &'a Archive,
    mended: HashMap<usize, (Vec<u8>, Condition)>,
}

impl<'a> LocalTable<'a> {
    pub fn new(archive: &'a Archive) -> Self {
        Self { archive, mended: HashMap::new() }
    }

    pub fn matches(&mut self, entry: usize, block: &[u8]) -> Result<bool> {
        let (archive, sum) = (self.archive, checksum(block).to_le_bytes());
        let (geometry, parities) = (&archive.layout.geometry, &archive.parities);
        let (frame, start) = (
            entry * CHECKSUM_BYTES / geometry.piece_bytes,
            entry * CHECKSUM_BYTES % geometry.piece_bytes,
        );
        let columns = start..start + CHECKSUM_BYTES;
        let (word, condition) = match self.mended.entry(start) {
            Entry::Occupied(word) => word.into_mut(),
            Entry::Vacant(place) => {
                let mut stored = [0; CHECKSUM_BYTES];
                parities[0].read(&geometry.piece_spans(frame, columns.clone()), &mut stored);
                if stored == sum && archive.trusts_lone_match(entry, block) {
                    return Ok(true);
                }
                place.insert(read_columns(geometry, &parities.iter().collect::<Vec<_>>(), columns)?)
            }
        };
        Ok(word.as_chunks().0[frame] == sum
            && (condition.is_sure || archive.trusts_lone_match(entry, block)))
    }
}
