//! Moving whole stripes between files and codewords, and restoring them.

use std::ops::Range;

use listweave::Status;
use listweave_algebra::prefetch;
use rayon::prelude::*;

use crate::checksums::Table;
use crate::error::Result;
use crate::geometry::{Geometry, Part};
use crate::layout::{Layout, Slot};
use crate::output::Output;
use crate::scheme::StripeCopy;
use crate::source::Source;
use crate::window::Window;

/// Cells lie all over their word, so each is fetched this many turns before its own. That halves the time to move them.
pub(crate) const AHEAD: usize = 16;

impl Layout {
    /// Calls `visit` with each cell of `bytes`, which hold one round of some stripes: its place
    /// there, the index of its stripe among those, its slot, and the bytes in the word of a cell that comes soon.
    pub fn each_cell(
        &self,
        bytes: &Range<u64>,
        slots: &[Slot],
        mut visit: impl FnMut(Range<usize>, usize, Slot, Range<usize>),
    ) {
        let width = self.scheme.width;
        for stripe in 0..(bytes.end - bytes.start) as usize / (slots.len() * width) {
            for (index, &slot) in slots.iter().enumerate() {
                let (cell, soon) = (
                    stripe * slots.len() + index,
                    slots.get(index + AHEAD).unwrap_or(&slot).position(),
                );
                visit(
                    cell * width..(cell + 1) * width,
                    stripe,
                    slot,
                    soon * width..(soon + 1) * width,
                );
            }
        }
    }

    /// Computes the parity of decoded `words` from the file's bytes in them alone.
    pub fn complete(&self, stripes: &Range<u64>, words: &mut [Vec<u8>]) -> Result<()> {
        let (region, width, length) =
            (self.region(Part::Data), self.scheme.width, self.geometry.data_bytes);
        // A decoder may have changed the padding in the file's last cell, and no hash would show it.
        let (last, slot) = region.locate(length.saturating_sub(1));
        if stripes.contains(&last) {
            let (kept, slot) = ((length - region.offset(last, slot)) as usize, region.slots[slot]);
            let symbol =
                &mut words[(last - stripes.start) as usize][slot.position() * width..][..width];
            (kept..width).for_each(|i| symbol[(i + slot.rotation()) % width] = 0);
        }
        words.iter_mut().try_for_each(|word| {
            word.resize(self.scheme.word_bytes(), 0);
            self.scheme.extend(word)
        })
    }

    /// Gives `write` one part of the codewords of some stripes: each chunk, and where it starts.
    pub fn store(
        &self,
        part: Part,
        stripes: Range<u64>,
        words: &[impl AsRef<[u8]>],
        write: impl Fn(u64, &[u8]) -> Result<()>,
    ) -> Result<()> {
        let (width, end, mut buffer) = (self.scheme.width, self.geometry.length(part), Vec::new());
        for (bytes, slots) in
            self.region(part).rounds(stripes).filter(|(bytes, _)| bytes.start < end)
        {
            buffer.resize((bytes.end - bytes.start) as usize, 0);
            self.each_cell(&bytes, slots, |cell, stripe, slot, soon| {
                prefetch(&words[stripe].as_ref()[soon]);
                slot.to_cell(
                    &words[stripe].as_ref()[slot.position() * width..][..width],
                    &mut buffer[cell],
                );
            });
            write(bytes.start, &buffer[..(bytes.end.min(end) - bytes.start) as usize])?;
        }
        Ok(())
    }
}

impl Output {
    /// Writes `bytes` at the offset `start` of a part.
    pub fn write_part(
        &self,
        geometry: &Geometry,
        part: Part,
        start: u64,
        bytes: &[u8],
    ) -> Result<()> {
        self.write(&geometry.spans(part, start..start + bytes.len() as u64), bytes)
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

    pub fn sources(&self, part: Part) -> &[&Source] {
        match part {
            Part::Data => &self.files,
            Part::Parity => &self.parities,
        }
    }

    /// Writes the best guess at the data of some stripes. Only a hash or a checksum can say that it
    /// is right: a stripe whose parity stays undecoded may still have all its data.
    pub fn restore(&self, stripes: Range<u64>, output: &Output) -> Result<()> {
        let (layout, words) = (self.layout, self.words(stripes.clone())?);
        layout.store(Part::Data, stripes, &words, |start, bytes| {
            output.write_part(&layout.geometry, Part::Data, start, bytes)
        })
    }

    /// The best guess at each stripe's word. Only its data cells count, and it may end after them.
    pub fn words(&self, stripes: Range<u64>) -> Result<Vec<Vec<u8>>> {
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
        copies.into_par_iter().enumerate().map(decode).collect()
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
        for part in [Part::Data, Part::Parity] {
            let sources = self.sources(part);
            for (bytes, slots) in layout.region(part).rounds(stripes.clone()) {
                // The padding is known to be zero even if no copy of the file is left.
                let sources = (0..sources.len().max(1)).map(|index| sources.get(index).copied());
                for (index, source) in sources.enumerate() {
                    saw_wipes |= window.read(self, part, source, &bytes, erase_wiped);
                    layout.each_cell(&bytes, slots, |cell, stripe, slot, soon| {
                        let copy = &mut all[stripe][index];
                        prefetch(&copy.word[soon]);
                        copy.status[slot.position()] = window.status(&cell);
                        slot.to_symbol(
                            &window.bytes()[cell],
                            &mut copy.word[slot.position() * width..][..width],
                        );
                    });
                }
            }
        }
        (all, saw_wipes)
    }
}
