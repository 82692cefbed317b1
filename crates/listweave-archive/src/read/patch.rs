//! The local rungs of a read: mending a block from the lines through its cells, or from single lanes.

use std::collections::{HashMap, VecDeque};
use std::ops::Range;

use listweave::{Code, Effort, Estimate, Reading, Status};

use crate::Archive;
use crate::error::Result;
use crate::geometry::{BLOCK, Part};
use crate::layout::Slot;

/// Up to this many lanes are read one by one. More are read as one range, or not as whole lanes.
const FEW_LANES: usize = 4;
/// Neighbouring cells share rows, so the last few are kept.
const CACHED: usize = 64;

/// Some lanes of a line, or of the whole stripe if there is no axis.
#[derive(PartialEq, Eq)]
struct Area {
    stripe: u64,
    axis: Option<usize>,
    positions: Vec<usize>,
    lanes: Range<usize>,
}

struct Patch {
    area: Area,
    word: Vec<u8>,
    /// The lanes that stayed open, counted from the area's first.
    open: Vec<usize>,
}

/// A cell that overlaps the block.
struct Cell {
    stripe: u64,
    slot: Slot,
    /// For each byte in the block: its index there, and its index in the symbol.
    bytes: Vec<(usize, usize)>,
    /// The lanes still in doubt, in order.
    open: Vec<usize>,
}

pub(super) struct Patcher<'a> {
    archive: &'a Archive,
    slots: Vec<(Part, u32)>,
    patches: VecDeque<Patch>,
    /// The bytes read for each stripe. Past half of the stripe, decoding it whole is cheaper.
    spent: HashMap<u64, usize>,
}

impl<'a> Patcher<'a> {
    pub fn new(archive: &'a Archive) -> Self {
        Self {
            archive,
            slots: archive.layout.slots_by_position(),
            patches: VecDeque::new(),
            spent: HashMap::new(),
        }
    }

    /// Stops patching a stripe that has been decoded whole.
    pub fn retire(&mut self, stripe: u64) {
        self.spent.insert(stripe, usize::MAX);
    }

    /// Corrects `block`, which lies at `bytes`, until `is_right` accepts it. Returns whether it did.
    pub fn patch(
        &mut self,
        bytes: &Range<u64>,
        block: &mut [u8],
        is_right: &mut impl FnMut(&[u8]) -> Result<bool>,
    ) -> Result<bool> {
        let code = &self.archive.layout.code;
        let (alphabet, last) = (code.parameters().alphabet(), code.axes().len() - 1);
        let size = alphabet.element_bytes();
        let mut cells = self.cells(bytes);
        for axis in (0..=last).rev().map(Some).chain([None]) {
            // With no lane left open and still a mismatch, some lane was corrected wrongly.
            if cells.iter().all(|cell| cell.open.is_empty()) {
                for cell in &mut cells {
                    cell.open = cell.bytes.iter().map(|&(_, byte)| byte / size).collect();
                    cell.open.sort_unstable();
                    cell.open.dedup();
                }
            }
            for cell in &mut cells {
                let ranges: Vec<_> = match cell.open[..] {
                    [] => continue,
                    // A whole row also serves the next cells and the next block.
                    _ if axis == Some(last) && alphabet.symbol_bytes() <= BLOCK => {
                        std::iter::once(0..alphabet.lanes()).collect()
                    }
                    _ if cell.open.len() <= FEW_LANES => {
                        cell.open.iter().map(|&lane| lane..lane + 1).collect()
                    }
                    _ if axis.is_none() => return Ok(false),
                    _ => {
                        let groups = cell.open.chunk_by(|a, b| (b - a) * size <= BLOCK);
                        groups.map(|group| group[0]..group[group.len() - 1] + 1).collect()
                    }
                };
                for lanes in ranges {
                    let positions = match axis {
                        Some(axis) => code.line(axis, cell.slot.position())?,
                        None => (0..code.parameters().length()).collect(),
                    };
                    let Some(patch) =
                        self.mend(Area { stripe: cell.stripe, axis, positions, lanes })?
                    else {
                        return Ok(false);
                    };
                    patch.apply(cell, size, block);
                }
            }
            if is_right(block)? {
                return Ok(true);
            }
        }
        Ok(false)
    }

    fn cells(&self, bytes: &Range<u64>) -> Vec<Cell> {
        let (region, width) =
            (self.archive.layout.region(Part::Data), self.archive.layout.width() as u64);
        let cell = |start: u64| {
            let (stripe, slot) = region.locate(start);
            let slot = region.slots[slot];
            let overlap = start.max(bytes.start)..(start + width).min(bytes.end);
            let places = |offset: u64| {
                (
                    (offset - bytes.start) as usize,
                    ((offset + slot.rotation() as u64) % width) as usize,
                )
            };
            Cell { stripe, slot, bytes: overlap.map(places).collect(), open: Vec::new() }
        };
        (bytes.start / width * width..bytes.end).step_by(width as usize).map(cell).collect()
    }

    /// Reads and mends an area, unless its stripe has cost too much already.
    fn mend(&mut self, area: Area) -> Result<Option<&Patch>> {
        if let Some(index) = self.patches.iter().position(|patch| patch.area == area) {
            return Ok(self.patches.get(index));
        }
        let (archive, parameters) = (self.archive, self.archive.layout.code.parameters());
        let code = archive.layout.code.with_lanes(area.lanes.len())?;
        let alphabet = code.parameters().alphabet();
        let spent = self.spent.entry(area.stripe).or_default();
        *spent = spent.saturating_add(area.positions.len() * alphabet.symbol_bytes());
        if *spent > parameters.word_bytes() / 2 {
            return Ok(None);
        }
        let copies = 0..archive.files.len().max(archive.parities.len());
        let mut estimate =
            Estimate::new(alphabet, copies.map(|copy| self.fetch(&area, copy)).collect())?;
        let open = match area.axis {
            Some(axis) => code.axes()[axis].mend(&mut estimate, Effort::Deep)?,
            None if code.mend(&mut estimate)? => Vec::new(),
            None => (0..area.lanes.len()).collect(),
        };
        self.patches.truncate(CACHED);
        self.patches.push_front(Patch { area, word: estimate.into_word(), open });
        Ok(self.patches.front())
    }

    /// One copy of an area, read cell by cell.
    fn fetch(&self, area: &Area, copy: usize) -> Reading {
        let (layout, width) = (&self.archive.layout, self.archive.layout.width());
        let size = layout.code.parameters().alphabet().element_bytes();
        let mut word = vec![0; area.positions.len() * area.lanes.len() * size];
        let read = |(&position, symbol): (&usize, &mut [u8])| {
            let (part, slot) = (self.slots[position].0, self.slots[position].1 as usize);
            let (region, end) = (layout.region(part), layout.geometry.length(part));
            let sources =
                if part == Part::Data { &self.archive.files } else { &self.archive.parities };
            let start = region.offset(area.stripe, slot);
            if start >= end {
                return Status::Verified;
            }
            let Some(source) = sources.get(copy) else { return Status::Missing };
            // The rotation may split the wanted bytes between the cell's end and its start.
            let first = (area.lanes.start * size + width - region.slots[slot].rotation()) % width;
            let (front, back) = symbol.split_at_mut(symbol.len().min(width - first));
            let is_whole = [(start + first as u64, front), (start, back)].into_iter().all(
                |(offset, target)| {
                    let bytes = offset.min(end)..(offset + target.len() as u64).min(end);
                    source.read(&layout.geometry.spans(part, bytes), target).is_empty()
                },
            );
            if is_whole { Status::Unverified } else { Status::Missing }
        };
        let status = area
            .positions
            .iter()
            .zip(word.chunks_exact_mut(area.lanes.len() * size))
            .map(read)
            .collect();
        Reading::new(word, status)
    }
}

impl Patch {
    /// Copies the mended lanes of one cell into the block, and closes them.
    fn apply(&self, cell: &mut Cell, element_bytes: usize, block: &mut [u8]) {
        let Area { positions, lanes, .. } = &self.area;
        let row = positions.partition_point(|&position| position < cell.slot.position());
        let symbol = &self.word[row * lanes.len() * element_bytes..];
        let is_mended = |lane: usize| {
            lanes.contains(&lane) && self.open.binary_search(&(lane - lanes.start)).is_err()
        };
        for &(in_block, in_symbol) in
            cell.bytes.iter().filter(|(_, byte)| is_mended(byte / element_bytes))
        {
            block[in_block] = symbol[in_symbol - lanes.start * element_bytes];
        }
        cell.open.retain(|&lane| !is_mended(lane));
    }
}
