//! Moving whole stripes between files and codewords, and restoring them.

use std::ops::Range;

use listweave::Status;
use rayon::prelude::*;

use crate::checksums::Table;
use crate::error::Result;
use crate::geometry::{BLOCK, Part};
use crate::layout::{Layout, Slot};
use crate::output::Output;
use crate::scheme::StripeCopy;
use crate::source::{Holes, Source};

impl Layout {
    /// Calls `visit` with each cell of `bytes`, which hold one round of some stripes: its place
    /// there, the index of its stripe among those, and its slot.
    pub fn each_cell(
        &self,
        bytes: &Range<u64>,
        slots: &[Slot],
        mut visit: impl FnMut(Range<usize>, usize, Slot),
    ) {
        let width = self.scheme.width;
        for stripe in 0..(bytes.end - bytes.start) as usize / (slots.len() * width) {
            for (cell, &slot) in (stripe * slots.len()..).zip(slots) {
                visit(cell * width..(cell + 1) * width, stripe, slot);
            }
        }
    }

    /// Writes one part of the codewords of some stripes.
    pub fn store(
        &self,
        part: Part,
        stripes: Range<u64>,
        words: &[impl AsRef<[u8]>],
        output: &Output,
    ) -> Result<()> {
        let (width, end, mut buffer) = (self.scheme.width, self.geometry.length(part), Vec::new());
        for (bytes, slots) in
            self.region(part).rounds(stripes).filter(|(bytes, _)| bytes.start < end)
        {
            buffer.resize((bytes.end - bytes.start) as usize, 0);
            self.each_cell(&bytes, slots, |cell, stripe, slot| {
                slot.to_cell(
                    &words[stripe].as_ref()[slot.position() * width..][..width],
                    &mut buffer[cell],
                );
            });
            output.write(&self.geometry.spans(part, bytes.start..bytes.end.min(end)), &buffer)?;
        }
        Ok(())
    }
}

/// Decodes stripes from all that is left of them.
pub(crate) struct Restorer<'a> {
    pub layout: &'a Layout,
    pub table: Table,
    pub files: Vec<&'a Source>,
    pub parities: Vec<&'a Source>,
}

impl Restorer<'_> {
    pub fn copies(&self) -> usize {
        self.files.len().max(self.parities.len())
    }

    /// Writes the best guess at the data of some stripes. Only a hash or a checksum can say that it
    /// is right: a stripe whose parity stays undecoded may still have all its data.
    pub fn restore(&self, stripes: Range<u64>, output: &Output) -> Result<()> {
        let (copies, saw_wipes) = self.load(stripes.clone(), true);
        let decode = |(index, copies): (usize, Vec<StripeCopy>)| {
            let (word, is_codeword) = self.decode(copies)?;
            if is_codeword || !saw_wipes {
                return Ok(word);
            }
            // The blocks that looked wiped may have been blank all along.
            let stripe = stripes.start + index as u64;
            let (second, is_codeword) =
                self.decode(self.load(stripe..stripe + 1, false).0.remove(0))?;
            Ok(if is_codeword { second } else { word })
        };
        let words: Vec<_> =
            copies.into_par_iter().enumerate().map(decode).collect::<Result<_>>()?;
        self.layout.store(Part::Data, stripes, &words, output)
    }

    /// The word, and whether its data can be relied on.
    fn decode(&self, copies: Vec<StripeCopy>) -> Result<(Vec<u8>, bool)> {
        let is_verified =
            |position: usize| copies.iter().any(|copy| copy.status[position] == Status::Verified);
        let is_whole =
            self.layout.region(Part::Data).slots.iter().all(|slot| is_verified(slot.position()));
        self.layout.scheme.decode(copies, is_whole)
    }

    /// The copies of each stripe, and whether any block was taken as wiped. Copy i joins the i-th
    /// file with the i-th parity file.
    fn load(&self, stripes: Range<u64>, erase_wiped: bool) -> (Vec<Vec<StripeCopy>>, bool) {
        let (layout, scheme, width) = (self.layout, &self.layout.scheme, self.layout.scheme.width);
        let blank = |_| StripeCopy {
            word: vec![0; scheme.word_bytes()],
            status: vec![Status::Missing; scheme.cells],
        };
        let mut all: Vec<Vec<_>> =
            stripes.clone().map(|_| (0..self.copies()).map(blank).collect()).collect();
        let (mut window, mut saw_wipes) = (Window::default(), false);
        for (part, sources) in [(Part::Data, &self.files), (Part::Parity, &self.parities)] {
            for (bytes, slots) in layout.region(part).rounds(stripes.clone()) {
                // The padding is known to be zero even if no copy of the file is left.
                let sources = (0..sources.len().max(1)).map(|index| sources.get(index).copied());
                for (index, source) in sources.enumerate() {
                    saw_wipes |= window.read(self, part, source, &bytes, erase_wiped);
                    let skip = bytes.start as usize % BLOCK;
                    layout.each_cell(&bytes, slots, |cell, stripe, slot| {
                        let (cell, copy) =
                            (skip + cell.start..skip + cell.end, &mut all[stripe][index]);
                        copy.status[slot.position()] = window.status(&cell);
                        slot.to_symbol(
                            &window.bytes[cell],
                            &mut copy.word[slot.position() * width..][..width],
                        );
                    });
                }
            }
        }
        (all, saw_wipes)
    }
}

/// Whole blocks of one file, and what their checksums say.
#[derive(Default)]
struct Window {
    bytes: Vec<u8>,
    verified: Vec<bool>,
    wiped: Vec<bool>,
    holes: Holes,
    /// The bytes from here on are padding.
    present: usize,
}

impl Window {
    /// Reads the blocks around `bytes`, and returns whether any is wiped: constant, and wrong.
    fn read(
        &mut self,
        from: &Restorer<'_>,
        part: Part,
        source: Option<&Source>,
        bytes: &Range<u64>,
        erase_wiped: bool,
    ) -> bool {
        let (geometry, block) = (&from.layout.geometry, BLOCK as u64);
        let (start, end) = (bytes.start / block * block, bytes.end.next_multiple_of(block));
        self.present = geometry.length(part).min(end).saturating_sub(start) as usize;
        self.bytes.resize((end - start) as usize, 0);
        self.bytes[source.map_or(0, |_| self.present)..].fill(0);
        self.holes = match source {
            Some(source) => source
                .read(&geometry.spans(part, start..start + self.present as u64), &mut self.bytes),
            None => std::iter::once(0..self.present).collect(),
        };
        self.verified.clear();
        self.wiped.clear();
        for (entry, block) in
            (geometry.entry(part, start)..).zip(self.bytes[..self.present].chunks(BLOCK))
        {
            let is_verified = from.table.matches(entry, block);
            self.verified.push(is_verified);
            self.wiped
                .push(erase_wiped && !is_verified && block.iter().all(|&byte| byte == block[0]));
        }
        self.wiped.contains(&true)
    }

    fn status(&self, cell: &Range<usize>) -> Status {
        let end = cell.end.min(self.present);
        if cell.start >= end
            || self.verified[cell.start / BLOCK..end.div_ceil(BLOCK)].iter().all(|&v| v)
        {
            return Status::Verified;
        }
        let middle = cell.start.midpoint(end);
        let hole = self.holes.get(self.holes.partition_point(|hole| hole.end <= middle));
        if self.wiped[middle / BLOCK] || hole.is_some_and(|hole| hole.contains(&middle)) {
            Status::Missing
        } else {
            Status::Unverified
        }
    }
}
