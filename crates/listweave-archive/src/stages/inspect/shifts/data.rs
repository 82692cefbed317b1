//! Finding the blocks of a file by their checksums, wherever they are.

use std::ops::Range;

use super::track::{Anchor, Seam, Track};
use crate::format::{BLOCK, Header, Table, rolling_checksums};
use crate::storage::{Extent, Filter, Source, shifted, slide};

const STEP: u64 = BLOCK as u64;
/// Trying every place in a block takes a fraction of a millisecond, so not every block gets it.
const MAX_SPLITS: usize = 4096;
const MAX_SPLITS_IN_SEAM: usize = 4;
const SHORT_RUN: u64 = 16 * STEP;
const NOT_FOUND: u64 = u64::MAX;

pub(super) fn track(source: &Source, header: &Header, table: &Table) -> Track {
    let (length, index) = (header.length, Index::new(table, header.length / STEP));
    let (file, places) = (File { source, header, table }, index.find(source));
    let found = blocks(0..length / STEP * STEP, length).filter_map(|(block, bytes)| {
        let rank = index.rank(table.entry(block)).filter(|&rank| places[rank] != NOT_FOUND)?;
        Some((Extent { bytes, at: places[rank] }, index.is_unique(rank)))
    });

    // Only a block without an equal says where its neighbours are.
    let anchors =
        file.anchors(found.clone().filter_map(|(block, is_unique)| is_unique.then_some(block)));
    let (mut seams, mut splits): (Vec<_>, _) = (Seam::between(&anchors).collect(), MAX_SPLITS);
    seams.iter_mut().for_each(|seam| file.locate(seam, &mut splits));
    let mut track = Track { seams, borrowed: Vec::new(), length, stored: source.length };

    let aligned = source.seen_through(track.view(|_| None).map(Into::into));
    let is_needed = |Extent { bytes, at }: &Extent| {
        let (span, mut block) = (std::slice::from_ref(bytes), [0; BLOCK]);
        let is_there =
            |_, stored, place| (stored == Some(*at) && place == (0..BLOCK)).then_some(()).ok_or(());
        aligned.each_extent(span, is_there).is_err()
            && !(aligned.read(span, &mut block).is_empty()
                && table.matches((bytes.start / STEP) as usize, &block))
    };
    track.borrowed = found.map(|(block, _)| block).filter(is_needed).collect();
    track
}

/// The number and the bytes of each block that overlaps `bytes`, in a file of this length.
fn blocks(bytes: Range<u64>, length: u64) -> impl Iterator<Item = (usize, Range<u64>)> + Clone {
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
        let (mut places, mut follows_block) = (vec![NOT_FOUND; self.entries.len()], false);
        let mut record = |rank: usize, at: u64| places[rank] = places[rank].min(at);
        slide(source, BLOCK, |start, window| {
            let mut done = 0;
            while done + BLOCK <= window.len() {
                let found = self.blocks_in(&window[done..], &all).next();
                // Zeros and patterns match at false offsets, so the last step may have passed a true one.
                if follows_block && !matches!(found, Some((0, _))) {
                    let (back, mut around) = (start + done as u64 - STEP, [0; 2 * BLOCK]);
                    source.read_stored(back, &mut around);
                    let stored = &around[..(source.length - back).min(2 * STEP) as usize];
                    self.blocks_in(stored, &unique)
                        .for_each(|(skip, rank)| record(rank, back + skip as u64));
                }
                follows_block = found.is_some();
                let Some((skip, rank)) = found else { return window.len() - BLOCK + 1 };
                record(rank, start + (done + skip) as u64);
                done += skip + BLOCK;
            }
            done
        });
        places
    }

    /// The offset and the rank of each block in `bytes` that passes the filter.
    fn blocks_in(&self, bytes: &[u8], filter: &Filter) -> impl Iterator<Item = (usize, usize)> {
        let likely = rolling_checksums(bytes).enumerate().filter(|&(_, sum)| filter.may_hold(sum));
        likely.filter_map(|(offset, sum)| Some((offset, self.rank(sum)?)))
    }
}

struct File<'a> {
    source: &'a Source,
    header: &'a Header,
    table: &'a Table,
}

impl File<'_> {
    /// Joins blocks that were found, in order, into runs with one shift, between the ends of the file.
    fn anchors(&self, blocks: impl Iterator<Item = Extent>) -> Vec<Anchor> {
        let [start, end] = Anchor::ends(self.header.length, self.source.length);
        let mut runs: Vec<Anchor> = Vec::new();
        for Extent { bytes, at } in blocks {
            // A block of a pattern is in many places, and the first may not be its own.
            let (found, latest) =
                (at as i64 - bytes.start as i64, runs.last().unwrap_or(&start).shift);
            let is_at = |&shift: &i64| shift == found || self.has_block(&bytes, shift);
            let shift = [latest, end.shift].into_iter().find(is_at).unwrap_or(found);
            match runs.last_mut() {
                Some(run) if run.shift == shift => run.bytes.end = bytes.end,
                _ => runs.push(Anchor { bytes, shift }),
            }
        }
        // Of two runs that are out of order, a short one is more likely a lookalike than a part that moved.
        let size = |run: &Anchor| run.bytes.end - run.bytes.start;
        let mut anchors: Vec<Anchor> = Vec::new();
        for run in runs {
            let clashes = |last: &Anchor| {
                last.bytes.end as i64 + last.shift > run.bytes.start as i64 + run.shift
            };
            while anchors
                .pop_if(|last| clashes(last) && size(last) < size(&run).min(SHORT_RUN))
                .is_some()
            {}
            if size(&run) >= SHORT_RUN || !anchors.last().is_some_and(clashes) {
                anchors.push(run);
            }
        }
        [start].into_iter().chain(anchors).chain([end]).collect()
    }

    fn has_block(&self, bytes: &Range<u64>, shift: i64) -> bool {
        let entry = (bytes.start / STEP) as usize;
        shifted(self.source, bytes, shift).is_some_and(|block| self.table.matches(entry, &block))
    }

    /// Narrows a seam by the blocks around it, then within a block, and else by the header's samples.
    fn locate(&self, seam: &mut Seam, splits: &mut usize) {
        let length = self.header.length;
        let around = blocks(seam.doubt(), length).map(|(_, bytes)| (bytes, ()));
        let broken = seam.narrow_by(around, |bytes, (), shift| self.has_block(bytes, shift));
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
        let samples = self.header.sample_spans();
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
