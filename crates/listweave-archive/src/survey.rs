//! One pass over all inputs, to see what is damaged and what is worth decoding from.

use std::ops::Range;
use std::path::PathBuf;

use rayon::prelude::*;

use crate::Archive;
use crate::checksums::Table;
use crate::error::{Error, Result};
use crate::geometry::{BLOCK, Part, blocks};
use crate::header::{SAMPLES, sample_offsets};
use crate::source::Source;
use crate::stripes::Restorer;

/// Large enough for BLAKE3's widest vectors, and small enough to stay in cache.
const WINDOW: u64 = 256 << 10;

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
    pub restorer: Restorer<'a>,
}

struct Scan {
    hash: blake3::Hash,
    damaged_blocks: u64,
    /// Whether some block is intact and not constant; unrelated files share runs of zeros.
    has_own_block: bool,
}

impl Archive {
    pub(crate) fn survey(&self) -> Result<Survey<'_>> {
        let (geometry, header) = (&self.layout.geometry, &self.header);
        self.expect_enough_bytes()?;
        let (table, tables_intact) =
            Table::read(geometry, &self.parities.iter().collect::<Vec<_>>())?;
        let scan = |part, sources: &[Source]| {
            sources
                .par_iter()
                .map(|source| self.scan(&table, part, source))
                .collect::<Result<Vec<_>>>()
        };
        let (files, parities) =
            (scan(Part::Data, &self.files)?, scan(Part::Parity, &self.parities)?);

        let all = blocks(header.length);
        let own = self.files.iter().zip(&files).next().filter(|(file, _)| file.path == self.path);
        let damage = Damage {
            file_intact: own.is_some_and(|(file, scan)| {
                file.length == header.length && scan.hash == header.hash
            }),
            parity_intact: (self.trusts_own_parity() || self.own_parity.is_none())
                && tables_intact[0]
                && parities[0].damaged_blocks == 0
                && self.has_all_headers(&self.parities[0])?,
            damaged_blocks: own.map_or(all, |(_, scan)| {
                if scan.hash == header.hash { 0 } else { scan.damaged_blocks }
            }),
            blocks: all,
            length: own.map(|(file, _)| file.length),
        };
        let intact = self
            .files
            .iter()
            .zip(&files)
            .find(|(_, scan)| scan.hash == header.hash)
            .map(|(file, _)| file);

        let (foreign, useful): (Vec<_>, _) =
            distinct(&self.files, &files).into_iter().partition(|(file, scan)| {
                !scan.has_own_block && scan.hash != header.hash && self.looks_foreign(file)
            });
        let foreign = foreign.into_iter().map(|(file, _)| &file.path).collect();
        let sources =
            |scanned: Vec<(_, _)>| scanned.into_iter().map(|(source, _)| source).collect();
        let (files, parities) = (sources(useful), sources(distinct(&self.parities, &parities)));
        Ok(Survey {
            damage,
            intact,
            foreign,
            restorer: Restorer { layout: &self.layout, table, files, parities },
        })
    }

    /// Refuses what no decoder could repair. This also bounds, by the size of the real files, all
    /// that a false header could make us allocate or write.
    pub(crate) fn expect_enough_bytes(&self) -> Result<()> {
        let (present, length) =
            (self.sources().map(|source| source.length).sum::<u64>(), self.header.length);
        if present >= length / 2 {
            Ok(())
        } else if !self.files.is_empty() && self.files.iter().all(|file| self.looks_foreign(file)) {
            Err(self.foreign())
        } else {
            Err(self.beyond_repair(format!(
                "it had {length} bytes, and only {present} are left with the parity"
            )))
        }
    }

    fn scan(&self, table: &Table, part: Part, source: &Source) -> Result<Scan> {
        let geometry = &self.layout.geometry;
        let (mut hasher, mut damaged_blocks, mut has_own_block) = (blake3::Hasher::new(), 0, false);
        windows(geometry.length(part), |bytes, buffer| {
            // A hole reads as zeros. Where zeros are right, the file must still not pass as intact.
            if !source.read(&geometry.spans(part, bytes.clone()), buffer).is_empty() {
                hasher.update(b"hole");
            }
            hasher.update(buffer);
            for (entry, block) in (geometry.entry(part, bytes.start)..).zip(buffer.chunks(BLOCK)) {
                let is_intact = table.matches(entry, block);
                damaged_blocks += u64::from(!is_intact);
                has_own_block =
                    has_own_block || (is_intact && block.iter().any(|&byte| byte != block[0]));
            }
            Ok(())
        })?;
        Ok(Scan { hash: hasher.finalize(), damaged_blocks, has_own_block })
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
        let holes = file.read(&offsets.map(|offset| offset..offset + 1), &mut found);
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

/// Copies with the very same damage count once, or they would outvote a better one.
fn distinct<'a, 's>(sources: &'a [Source], scans: &'s [Scan]) -> Vec<(&'a Source, &'s Scan)> {
    let is_first =
        |index: &usize| scans[..*index].iter().all(|earlier| earlier.hash != scans[*index].hash);
    (0..sources.len()).filter(is_first).map(|index| (&sources[index], &scans[index])).collect()
}
