//! Finding the blocks of a file by their checksums, wherever they are.

use std::ops::Range;

use super::search::{Filter, rolling_checksums, shifted, slide};
use super::track::{Anchor, Seam, Track};
use crate::checksums::{Table, checksum};
use crate::error::Result;
use crate::geometry::BLOCK;
use crate::header::{Header, sample_offsets};
use crate::source::Source;
use crate::view::Piece;

const STEP: u64 = BLOCK as u64;
/// Trying every place in a block takes a fraction of a millisecond, so not every block gets it.
const MAX_SPLITS: usize = 4096;
const MAX_SPLITS_IN_SEAM: usize = 4;
const NOT_FOUND: u64 = u64::MAX;

pub(super) fn track(source: &Source, header: &Header, table: &Table) -> Result<Track> {
    let (length, index) = (header.length, Index::new(table, header.length / STEP));
    let places = index.find(source);

    // Only a block without an equal says where its neighbours are.
    let [start, end] = Anchor::ends(length, source.length);
    let (mut anchors, mut repeated) = (vec![start], Vec::new());
    for (block, bytes) in blocks(0..length / STEP * STEP, length) {
        let Some(rank) = index.rank(table.entry(block)) else { continue };
        let shift = (places[rank] as i64).wrapping_sub(bytes.start as i64);
        match anchors.last_mut() {
            _ if places[rank] == NOT_FOUND => {}
            _ if !index.is_unique(rank) => repeated.push((block as u32, rank as u32)),
            Some(last) if last.shift == shift => last.bytes.end = bytes.end,
            _ => anchors.push(Anchor { bytes, shift }),
        }
    }
    anchors.push(end);

    let (file, mut splits) = (File { source, header, table }, MAX_SPLITS);
    let mut seams: Vec<_> = Seam::between(&anchors).collect();
    seams.iter_mut().for_each(|seam| file.locate(seam, &mut splits));
    let mut track = Track { seams, borrowed: Vec::new(), length, stored: source.length };

    let aligned = source.seen_through(track.view(|_| None).map(Into::into))?;
    for (block, rank) in repeated {
        let (start, mut found) = (u64::from(block) * STEP, [0; BLOCK]);
        let bytes = start..start + STEP;
        let holes = aligned.read(std::slice::from_ref(&bytes), &mut found);
        if !holes.is_empty() || !table.matches(block as usize, &found) {
            track.borrowed.push(Piece { bytes, at: places[rank as usize] });
        }
    }
    Ok(track)
}

/// The number and the bytes of each block that overlaps `bytes`, in a file of this length.
fn blocks(bytes: Range<u64>, length: u64) -> impl Iterator<Item = (usize, Range<u64>)> {
    (bytes.start / STEP..bytes.end.div_ceil(STEP))
        .map(move |block| (block as usize, block * STEP..length.min((block + 1) * STEP)))
}

/// The checksums of a file's whole blocks, in order of value.
struct Index<'a> {
    table: &'a Table,
    entries: Vec<u32>,
}

impl<'a> Index<'a> {
    fn new(table: &'a Table, blocks: u64) -> Self {
        let mut entries: Vec<_> = (0..blocks as u32).collect();
        entries.sort_unstable_by_key(|&entry| table.entry(entry as usize));
        Self { table, entries }
    }

    fn checksum(&self, rank: usize) -> Option<u64> {
        self.entries.get(rank).map(|&entry| self.table.entry(entry as usize))
    }

    /// The first place of a checksum.
    fn rank(&self, sum: u64) -> Option<usize> {
        let rank = self.entries.partition_point(|&entry| self.table.entry(entry as usize) < sum);
        (self.checksum(rank) == Some(sum)).then_some(rank)
    }

    fn is_unique(&self, rank: usize) -> bool {
        let sum = self.checksum(rank);
        self.checksum(rank + 1) != sum && (rank == 0 || self.checksum(rank - 1) != sum)
    }

    /// By rank, where a block with that checksum is first stored. The search steps over each block that it
    /// finds, so only damaged bytes cost a step each.
    fn find(&self, source: &Source) -> Vec<u64> {
        let (ranks, sum) = (0..self.entries.len(), |rank| self.checksum(rank));
        let all = Filter::new(ranks.clone().filter_map(sum));
        let unique = Filter::new(ranks.filter(|&rank| self.is_unique(rank)).filter_map(sum));
        let first_in = |bytes: &[u8], filter: &Filter, accepts: &dyn Fn(usize) -> bool| {
            let likely =
                rolling_checksums(bytes).enumerate().filter(|&(_, sum)| filter.may_hold(sum));
            likely
                .filter_map(|(skip, sum)| Some((skip, self.rank(sum)?)))
                .find(|&(_, rank)| accepts(rank))
        };
        let (mut places, mut follows_repeat) = (vec![NOT_FOUND; self.entries.len()], false);
        let mut record = |rank: usize, at: u64| places[rank] = places[rank].min(at);
        slide(source, BLOCK, |start, window| {
            let mut done = 0;
            while done + BLOCK <= window.len() {
                let found = first_in(&window[done..], &all, &|_| true);
                // A run of zeros matches at every offset, so the last step may have passed a true start.
                if follows_repeat && !matches!(found, Some((0, _))) {
                    let (back, mut around) = (start + done as u64 - STEP, [0; 2 * BLOCK]);
                    source.read_stored(back, &mut around);
                    if let Some((skip, rank)) =
                        first_in(&around, &unique, &|rank| self.is_unique(rank))
                    {
                        record(rank, back + skip as u64);
                    }
                }
                follows_repeat = found.is_some_and(|(_, rank)| !self.is_unique(rank));
                let Some((skip, rank)) = found else { return window.len() - BLOCK + 1 };
                record(rank, start + (done + skip) as u64);
                done += skip + BLOCK;
            }
            done
        });
        places
    }
}

struct File<'a> {
    source: &'a Source,
    header: &'a Header,
    table: &'a Table,
}

impl File<'_> {
    /// Narrows a seam by the blocks around it, then within a block, and else by the header's samples.
    fn locate(&self, seam: &mut Seam, splits: &mut usize) {
        let length = self.header.length;
        let sums =
            blocks(seam.doubt(), length).map(|(block, bytes)| (bytes, self.table.entry(block)));
        let broken = seam.narrow_by(sums, |bytes, &sum, shift| {
            shifted(self.source, bytes, shift).is_some_and(|block| checksum(&block) == sum)
        });
        for bytes in broken.iter().take(MAX_SPLITS_IN_SEAM.min(*splits)) {
            *splits -= 1;
            if let Some(offset) = self.split(bytes, seam.shifts) {
                (seam.first, seam.last, seam.lost) = (offset, offset, 0);
                return;
            }
        }
        // Elsewhere both shifts give the right bytes.
        if let (Some(first), Some(last)) = (broken.first(), broken.last()) {
            seam.first = first.start.clamp(seam.first, seam.last);
            seam.last = last.end.saturating_sub(seam.lost).clamp(seam.first, seam.last);
        }
        let samples = sample_offsets(length).map(|offset| offset..offset + 1);
        seam.narrow_by(samples.into_iter().zip(self.header.samples), |bytes, &value, shift| {
            shifted(self.source, bytes, shift).is_some_and(|found| found == [value])
        });
    }

    /// The offset at which the block changes from one shift to the other, if nothing else is wrong with it.
    fn split(&self, bytes: &Range<u64>, shifts: [i64; 2]) -> Option<u64> {
        let [before, mut block] = shifts.map(|shift| {
            let mut found = vec![0; (bytes.end - bytes.start) as usize];
            let start = bytes.start as i64 + shift;
            let skip = usize::try_from(-start).unwrap_or(0).min(found.len());
            self.source.read_stored(start.max(0) as u64, &mut found[skip..]);
            found
        });
        let entry = (bytes.start / STEP) as usize;
        let count = before.iter().enumerate().position(|(index, &byte)| {
            std::mem::replace(&mut block[index], byte) != byte && self.table.matches(entry, &block)
        })?;
        Some(bytes.start + count as u64 + 1)
    }
}
