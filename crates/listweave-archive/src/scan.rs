//! One pass over one input, block by block.

use std::ops::Range;

use crate::Archive;
use crate::checksums::{Table, checksum};
use crate::error::Result;
use crate::geometry::{BLOCK, Part};
use crate::source::Source;
use crate::survey::windows;
use crate::view::push_range;

pub(crate) struct Scan {
    /// Whether this is a file with the right hash.
    pub is_right: bool,
    /// Equal for copies with the very same damage.
    fingerprint: blake3::Hash,
    pub damaged_blocks: u64,
    pub flawed: Vec<Range<u64>>,
    /// Whether some block is intact and not constant; unrelated files share runs of zeros.
    pub has_own_block: bool,
}

impl Archive {
    /// Without `hashes_all`, hashing stops at the first block that fails its checksum.
    pub(crate) fn scan(
        &self,
        table: &Table,
        part: Part,
        source: &Source,
        hashes_all: bool,
    ) -> Result<Scan> {
        let (geometry, view) = (&self.layout.geometry, source.view());
        let borrowed = view.as_ref().map_or(&[][..], |view| &view.borrowed);
        let mut hasher = (part == Part::Data).then(blake3::Hasher::new);
        let (mut fingerprint, mut flawed) = (blake3::Hasher::new(), Vec::new());
        let (mut damaged_blocks, mut has_own_block) = (0, false);
        windows(geometry.length(part), |bytes, buffer| {
            let holes = source.read_present(&geometry.spans(part, bytes.clone()), buffer);
            for (first, block) in (0..).step_by(BLOCK).zip(buffer.chunks(BLOCK)) {
                let (start, sum) = (bytes.start + first as u64, checksum(block));
                let is_intact = table.entry(geometry.entry(part, start)) == sum;
                let is_damaged = !is_intact || borrowed.binary_search(&start).is_ok();
                // A hole reads as zeros. Where zeros are right, the file must still not pass as intact.
                let hole = holes.get(holes.partition_point(|hole| hole.end <= first));
                let has_hole = hole.is_some_and(|hole| hole.start < first + block.len());
                if is_damaged || has_hole {
                    push_range(&mut flawed, start..start + block.len() as u64);
                    fingerprint.update(&start.to_le_bytes()).update(&sum.to_le_bytes());
                }
                hasher.take_if(|_| has_hole || !(is_intact || hashes_all));
                damaged_blocks += u64::from(is_damaged);
                has_own_block =
                    has_own_block || (is_intact && block.iter().any(|&byte| byte != block[0]));
            }
            hasher.iter_mut().for_each(|hasher| _ = hasher.update(buffer));
            Ok(())
        })?;
        let is_right = hasher.is_some_and(|hasher| hasher.finalize() == self.header.hash);
        Ok(Scan {
            is_right,
            fingerprint: fingerprint.finalize(),
            damaged_blocks,
            flawed,
            has_own_block,
        })
    }
}

/// Copies with the very same damage count once, or they would outvote a better one.
pub(crate) fn distinct<'a, 's>(
    sources: &'a [Source],
    scans: &'s [Scan],
) -> Vec<(&'a Source, &'s Scan)> {
    let key = |index: usize| (scans[index].fingerprint, &sources[index].unrescued);
    let is_first = |&index: &usize| (0..index).all(|earlier| key(earlier) != key(index));
    (0..sources.len()).filter(is_first).map(|index| (&sources[index], &scans[index])).collect()
}
