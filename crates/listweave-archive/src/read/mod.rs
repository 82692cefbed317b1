//! Reading a range through damage. Each block climbs a ladder until its checksum matches: the block
//! in each copy, the lines through its cells, the code's local decoder, their whole lanes, the same
//! again once shifts are undone, their stripes, the whole file.

mod budget;
mod cells;
mod patch;
mod query;

use std::cell::OnceCell;
use std::collections::HashSet;
use std::io::Write;
use std::ops::Range;

use self::cells::Cells;
use self::patch::Patcher;
use self::query::Querier;
use crate::Archive;
use crate::checksums::{LocalTable, Table};
use crate::error::{At, Error, Result};
use crate::geometry::{BLOCK, Part};
use crate::output::Output;
use crate::source::Source;
use crate::stripes::Restorer;
use crate::survey::Survey;

/// Read from the file, and sent on, at a time.
const WINDOW: usize = 512 * BLOCK;

/// What [`Archive::read`] did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadReport {
    /// The bytes of the range that were wrong, missing or out of place in the first copy.
    pub corrected_bytes: u64,
    /// The bytes read from all inputs since the archive was opened.
    pub bytes_read: u64,
    /// The size of all inputs.
    pub input_bytes: u64,
}

impl Archive {
    /// Sends `length` bytes from `offset` to `sink`, reading as little as the damage allows.
    ///
    /// Every byte sent is vouched for by its block's 64-bit checksum, or by the file's hash. After
    /// an error, `sink` may have received a verified start of the range.
    pub fn read(&self, offset: u64, length: u64, sink: &mut dyn Write) -> Result<ReadReport> {
        let size = self.length();
        let end = offset.checked_add(length).filter(|&end| end <= size).ok_or_else(|| {
            Error::Invalid(format!(
                "{length} bytes from offset {offset} end past the file's {size} bytes"
            ))
        })?;
        let cells = OnceCell::new();
        let mut reader = Reader::new(self, &cells);
        let blocks =
            offset / BLOCK as u64 * BLOCK as u64..size.min(end.next_multiple_of(BLOCK as u64));
        let mut corrected_bytes = 0;
        for start in blocks.clone().step_by(WINDOW).filter(|_| length > 0) {
            let window = start..blocks.end.min(start + WINDOW as u64);
            let mut found = vec![0; (window.end - window.start) as usize];
            if let Some(file) = self.files.first() {
                file.read_stored(start, &mut found);
            }
            let mut mended = found.clone();
            for (start, block) in window.clone().step_by(BLOCK).zip(mended.chunks_mut(BLOCK)) {
                reader.mend(start..start + block.len() as u64, block)?;
            }
            let wanted =
                offset.saturating_sub(start) as usize..(end.min(window.end) - start) as usize;
            let present = self.files.first().map_or(0, |file| file.length.saturating_sub(start));
            corrected_bytes +=
                wanted.clone().filter(|&i| found[i] != mended[i] || i as u64 >= present).count()
                    as u64;
            sink.write_all(&mended[wanted]).at("the output")?;
        }
        let bytes_read = self.sources().map(Source::bytes_read).sum();
        Ok(ReadReport {
            corrected_bytes,
            bytes_read,
            input_bytes: self.sources().map(|source| source.length).sum(),
        })
    }
}

fn read_from(source: &Source, bytes: &Range<u64>) -> Vec<u8> {
    let mut buffer = vec![0; (bytes.end - bytes.start) as usize];
    source.read(std::slice::from_ref(bytes), &mut buffer);
    buffer
}

/// Each rung is set up when a block first needs it.
struct Reader<'a, 'c> {
    archive: &'a Archive,
    table: LocalTable<'a>,
    cells: &'c OnceCell<Cells<'a>>,
    local: Option<Local<'c>>,
    restored: Option<Restored<'a>>,
}

/// The rungs that read only a part of a stripe.
struct Local<'a> {
    cells: &'a Cells<'a>,
    patcher: Option<Patcher<'a>>,
    querier: Option<Querier<'a>>,
}

impl<'a> Local<'a> {
    fn new(cells: &'a Cells<'a>) -> Self {
        Self { cells, patcher: Patcher::new(cells), querier: Querier::new(cells) }
    }

    /// Corrects `block`, which lies at `bytes`, until `is_right` accepts it. Returns whether it did.
    fn mend(
        &mut self,
        bytes: &Range<u64>,
        block: &mut [u8],
        is_right: &mut impl FnMut(&[u8]) -> Result<bool>,
    ) -> Result<bool> {
        let mut cells = self.cells.of(bytes);
        if let Some(patcher) = &mut self.patcher {
            for axis in patcher.axes() {
                if !patcher.patch(Some(axis), &mut cells, block)? {
                    return Ok(false);
                }
                if is_right(block)? {
                    return Ok(true);
                }
            }
        }
        if let Some(querier) = &mut self.querier
            && querier.mend(&cells, block, is_right)?
        {
            return Ok(true);
        }
        let Some(patcher) = &mut self.patcher else { return Ok(false) };
        Ok(patcher.patch(None, &mut cells, block)? && is_right(block)?)
    }

    fn retire(&mut self, stripe: u64) {
        self.patcher.iter_mut().for_each(|patcher| patcher.budget.retire(stripe));
        self.querier.iter_mut().for_each(|querier| querier.budget.retire(stripe));
    }
}

/// Stripes that were decoded whole, in a temporary file.
struct Restored<'a> {
    restorer: Restorer<'a>,
    scratch: Output,
    stripes: HashSet<u64>,
    /// Whether `scratch` is the whole file, with the right hash.
    is_proved: bool,
}

impl<'a, 'c> Reader<'a, 'c> {
    fn new(archive: &'a Archive, cells: &'c OnceCell<Cells<'a>>) -> Self {
        let table = LocalTable::new(archive);
        Self { archive, table, cells, local: None, restored: None }
    }

    /// The rungs that read little. `block` is what the first file has stored at `bytes`.
    fn mend_locally(&mut self, bytes: &Range<u64>, block: &mut [u8]) -> Result<bool> {
        let archive = self.archive;
        let entry = archive.layout.geometry.entry(Part::Data, bytes.start);
        let mut is_right = |block: &[u8]| self.table.matches(entry, block);
        if let Some(file) = archive.files.first().filter(|file| file.view().is_some()) {
            file.read(std::slice::from_ref(bytes), block);
        }
        if is_right(block)? {
            return Ok(true);
        }
        for copy in archive.files.iter().skip(1).map(|file| read_from(file, bytes)) {
            if is_right(&copy)? {
                block.copy_from_slice(&copy);
                return Ok(true);
            }
        }
        if self.restored.as_ref().is_some_and(|restored| restored.is_proved) {
            return Ok(false);
        }
        let cells = self.cells.get_or_init(|| Cells::new(archive));
        self.local.get_or_insert_with(|| Local::new(cells)).mend(bytes, block, &mut is_right)
    }

    fn mend(&mut self, bytes: Range<u64>, block: &mut [u8]) -> Result<()> {
        let (archive, layout) = (self.archive, &self.archive.layout);
        if self.mend_locally(&bytes, block)? {
            return Ok(());
        }
        archive.expect_enough_bytes(2)?;
        if archive.align_resized()? {
            // All that was read so far may have come from the wrong places.
            *self = Self::new(archive, self.cells);
            return self.mend(bytes, block);
        }

        let restored = match &mut self.restored {
            Some(restored) => restored,
            empty => empty.insert(Restored::new(archive)?),
        };
        if !restored.is_proved {
            let stripes = bytes.clone().map(|offset| layout.region(Part::Data).locate(offset).0);
            let new: Vec<_> = stripes.filter(|&stripe| restored.stripes.insert(stripe)).collect();
            // Under a short code a block has bytes of many stripes, whose cells lie side by side.
            for run in new.chunk_by(|a, b| a + 1 == *b) {
                restored.restorer.restore(run[0]..run[run.len() - 1] + 1, &restored.scratch)?;
            }
            if let Some(local) = &mut self.local {
                new.iter().for_each(|&stripe| local.retire(stripe));
            }
            let entry = layout.geometry.entry(Part::Data, bytes.start);
            if !self.table.matches(entry, &read_from(&restored.scratch.source, &bytes))? {
                // The checksum may be what is lost, and then only the hash can vouch for the block.
                let open = |_: &Survey<'_>| Output::scratch(archive.length());
                restored.scratch = archive.restore_or_fail(archive.survey()?, open, &|_, _| {})?.1;
                restored.is_proved = true;
            }
        }
        restored.scratch.source.read_exact(&[bytes], block)
    }
}

impl<'a> Restored<'a> {
    fn new(archive: &'a Archive) -> Result<Self> {
        let (files, parities): (_, Vec<_>) =
            (archive.files.iter().collect(), archive.parities.iter().collect());
        let (table, _) = Table::read(&archive.layout.geometry, &parities)?;
        Ok(Self {
            restorer: Restorer { layout: &archive.layout, table, files, parities },
            scratch: Output::scratch(archive.length())?,
            stripes: HashSet::new(),
            is_proved: false,
        })
    }
}
