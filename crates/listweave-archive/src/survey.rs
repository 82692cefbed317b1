//! One pass over all inputs, to see what is damaged and what is worth decoding from.

use std::ops::Range;
use std::path::PathBuf;
use std::sync::OnceLock;

use rayon::prelude::*;

use crate::Archive;
use crate::checksums::{Condition, Table};
use crate::error::{Error, Result};
use crate::geometry::{Part, blocks};
use crate::header::{SAMPLES, sample_offsets};
use crate::margin::Tally;
use crate::output::Output;
use crate::scan::{Scan, distinct};
use crate::source::Source;
use crate::stripes::Restorer;

/// Large enough for BLAKE3's widest vectors, and small enough to stay in cache.
pub(crate) const WINDOW: u64 = 256 << 10;

/// Calls `visit` with consecutive ranges of `0..length`, and a buffer of each one's size.
pub(crate) fn windows(
    length: u64,
    mut visit: impl FnMut(Range<u64>, &mut [u8]) -> Result<()>,
) -> Result<()> {
    let mut buffer = vec![0; length.min(WINDOW) as usize];
    (0..length).step_by(WINDOW as usize).try_for_each(|start| {
        let end = length.min(start + WINDOW);
        visit(start..end, &mut buffer[..(end - start) as usize])
    })
}

/// The state of a file and its first parity file.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Damage {
    /// Whether the file has its recorded length and hash.
    pub file_intact: bool,
    /// Whether the parity file is as it was written.
    pub parity_intact: bool,
    /// The file's 2 KiB blocks that no checksum vouches for.
    pub damaged_blocks: u64,
    /// All its blocks.
    pub blocks: u64,
    /// The file's length now; `None` if it is missing.
    pub length: Option<u64>,
}

pub(crate) struct Survey<'a> {
    pub damage: Damage,
    /// A copy that needs no repair.
    pub intact: Option<&'a Source>,
    /// The files that bear no likeness to the protected one, and are left out.
    pub foreign: Vec<&'a PathBuf>,
    /// The blocks of the file that no checksum vouches for, or that are not all there.
    pub flawed: Vec<Range<u64>>,
    pub damaged_parity_blocks: u64,
    /// `None` if the checksums are lost, and with them the count.
    pub parity_tally: Option<Tally>,
    pub is_table_sure: bool,
    pub restorer: Restorer<'a>,
    /// If there is this place for it, a reconstruction may leave a new parity file here.
    pub new_parity: Option<OnceLock<Output>>,
}

impl Survey<'_> {
    pub fn is_all_foreign(&self) -> bool {
        self.restorer.files.is_empty() && !self.foreign.is_empty()
    }
}

impl Archive {
    /// Hashes each file only until a checksum shows that it is damaged.
    pub(crate) fn survey(&self) -> Result<Survey<'_>> {
        self.survey_if_left(2, false)
    }

    pub(crate) fn survey_hashing_all(&self) -> Result<Survey<'_>> {
        self.survey_if_left(2, true)
    }

    /// Surveys inputs that hold at least one part in `parts` of the file's length.
    pub(crate) fn survey_if_left(&self, parts: u64, hashes_all: bool) -> Result<Survey<'_>> {
        let (geometry, length) = (&self.layout.geometry, self.length());
        self.expect_enough_bytes(parts)?;
        self.align_resized()?;
        let (table, condition) = Table::read(geometry, &self.parities.iter().collect::<Vec<_>>())?;
        let scan = |part, sources: &[Source]| {
            let scan = |source| self.scan(&table, part, source, hashes_all || !condition.is_mended);
            sources.par_iter().map(scan).collect::<Result<Vec<_>>>()
        };
        let (files, parities) =
            (scan(Part::Data, &self.files)?, scan(Part::Parity, &self.parities)?);

        let own = self.own_file().zip(files.first());
        let is_in_place = |(file, scan): &(&Source, &Scan)| scan.is_right && file.view().is_none();
        let damage = Damage {
            file_intact: own.filter(is_in_place).is_some_and(|(file, _)| file.length == length),
            parity_intact: (self.trusts_own_parity() || self.own_parity.is_none())
                && condition.is_mended
                && condition.wrong_bytes == 0
                && parities[0].damaged_blocks == 0
                && own.filter(is_in_place).is_none_or(|(_, scan)| scan.damaged_blocks == 0)
                && self.parities[0].view().is_none()
                && self.has_all_headers(&self.parities[0])?,
            damaged_blocks: match own {
                Some((file, scan)) if scan.is_right => {
                    file.view().map_or(0, |view| view.borrowed.len() as u64)
                }
                Some((_, scan)) => scan.damaged_blocks,
                None => blocks(length),
            },
            blocks: blocks(length),
            length: own.map(|(file, _)| file.length),
        };
        let intact = self.files.iter().zip(&files).find(|(_, scan)| scan.is_right);
        let (foreign, useful): (Vec<_>, _) =
            distinct(&self.files, &files).into_iter().partition(|(file, scan)| {
                !scan.has_own_block && !scan.is_right && self.looks_foreign(file)
            });
        let sources =
            |scanned: Vec<(_, _)>| scanned.into_iter().map(|(source, _)| source).collect();
        Ok(Survey {
            damage,
            intact: intact.map(|(file, _)| file),
            foreign: foreign.into_iter().map(|(file, _)| &file.path).collect(),
            flawed: own.map_or_else(
                || (length > 0).then_some(0..length).into_iter().collect(),
                |(_, scan)| scan.flawed.clone(),
            ),
            damaged_parity_blocks: parities[0].damaged_blocks,
            parity_tally: condition.is_mended.then(|| self.tally(&parities[0], condition)),
            is_table_sure: condition.is_sure,
            new_parity: None,
            restorer: Restorer {
                layout: &self.layout,
                table,
                files: sources(useful),
                parities: sources(distinct(&self.parities, &parities)),
            },
        })
    }

    /// Refuses inputs that hold less than one part in `parts` of the file's length; below half, no decoder
    /// could repair it. This also bounds, by the size of the real files, all that a false header could make
    /// us allocate or write.
    pub(crate) fn expect_enough_bytes(&self, parts: u64) -> Result<()> {
        let (present, length) =
            (self.sources().map(|source| source.length).sum::<u64>(), self.header.length);
        if present >= length / parts {
            Ok(())
        } else if self.files.is_empty() {
            Err(self.beyond_repair("it is missing, and its parity alone is too little".into()))
        } else if self.files.iter().all(|file| self.looks_foreign(file)) {
            Err(self.foreign())
        } else {
            Err(self.beyond_repair(format!(
                "it had {length} bytes, and only {present} are left with the parity"
            )))
        }
    }

    /// The table is spread evenly over the parity file, so its wrong bytes are a sample of the rest.
    fn tally(&self, parity: &Scan, table: Condition) -> Tally {
        let (geometry, cell) = (&self.layout.geometry, self.layout.scheme.width as u64);
        let share = table.wrong_bytes as f64 / (geometry.frames * geometry.piece_bytes) as f64;
        let doubtful =
            parity.flawed.iter().map(|range| range.end - range.start + cell).sum::<u64>();
        Tally {
            doubtful: doubtful as f64,
            lost: 0.0,
            scattered: share * geometry.parity_bytes as f64,
        }
    }

    fn has_all_headers(&self, parity: &Source) -> Result<bool> {
        let (geometry, pages) = (&self.layout.geometry, self.header.encode()?);
        let spans = geometry.header_spans();
        let mut stored = vec![0; spans.len() * pages.len()];
        parity.read(&spans, &mut stored);
        Ok(parity.length == geometry.file_bytes() && stored == pages.repeat(spans.len()))
    }

    /// Whether a file agrees with the header's samples no better than an unrelated one would.
    /// Bytes of all zeros or all ones say nothing: unrelated files share them, and damage makes them.
    pub(crate) fn looks_foreign(&self, file: &Source) -> bool {
        let (offsets, mut found) = (sample_offsets(self.header.length), [0; SAMPLES]);
        let holes = file.read_present(&offsets.map(|offset| offset..offset + 1), &mut found);
        let mut telling: Vec<_> = (0..SAMPLES)
            .filter(|&i| ![0, 0xff].contains(&found[i]) && self.header.samples[i] != 0)
            .collect();
        telling.sort_unstable_by_key(|&i| offsets[i]);
        telling.dedup_by_key(|i| offsets[*i]);
        let matches = telling.iter().filter(|&&i| found[i] == self.header.samples[i]).count();
        let needed = if file.length == self.header.length { SAMPLES / 4 } else { 1 };
        (telling.len() >= needed && 5 * matches <= telling.len())
            || (file.length > 0 && holes.len() == SAMPLES)
    }

    pub(crate) fn foreign(&self) -> Error {
        let (file, recorded) = (&self.files[0], self.header.length);
        let reason = if file.length == recorded {
            "the length is the same, but no block is and almost no byte".into()
        } else {
            format!("it protects {recorded} bytes, and no part of them is in these {}", file.length)
        };
        Error::Foreign { path: file.path.clone(), parity: self.parities[0].path.clone(), reason }
    }
}
