//! Saving what can be saved of a file that is beyond repair.

use std::ops::Range;
use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::geometry::{BLOCK, Part};
use crate::names::{SALVAGED, unused_name};
use crate::output::Output;
use crate::survey::{Survey, windows};
use crate::view::push_range;
use crate::{Archive, Progress};

/// A file of which less than one part in this is left, with its parity, is not worth the room.
const LEAST_SHARE: u64 = 64;

/// What [`Archive::salvage`] wrote.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Salvaged {
    /// The new file, which has the length of the original.
    pub path: PathBuf,
    /// The ranges that may be wrong, in order. A checksum or the hash vouches for every other byte.
    pub doubtful: Vec<Range<u64>>,
}

impl Archive {
    /// Writes the best guess at the file to `beside` with the suffix `.salvaged`, and a number if that name
    /// is taken. No file is changed. Call it after a repair has failed, whose search for shifts it uses.
    pub fn salvage(&self, beside: &Path, progress: Progress<'_>) -> Result<Salvaged> {
        let survey = self.survey_if_left(LEAST_SHARE, true)?;
        if survey.is_all_foreign() {
            return Err(self.foreign());
        }
        let path = unused_name(beside, SALVAGED)?;
        let output = Output::replacing(&path, self.length(), self.sources().next())?;
        let is_right = self.reconstruct(&survey, &output, progress)? == self.header.hash;
        let doubtful = if is_right { Vec::new() } else { self.sift(&survey, &output)? };
        output.commit()?;
        Ok(Salvaged { path, doubtful })
    }

    /// The blocks of `output` that fail their checksums. A failed decoding may have spoilt a block that
    /// some copy has intact, and that one is put back.
    fn sift(&self, survey: &Survey<'_>, output: &Output) -> Result<Vec<Range<u64>>> {
        let (geometry, table, mut doubtful) =
            (&self.layout.geometry, &survey.restorer.table, Vec::new());
        let vouches = |entry, block: &[u8]| {
            table.matches(entry, block)
                && (survey.is_table_sure || self.trusts_lone_match(entry, block))
        };
        windows(self.length(), |window, buffer| {
            output.source.read_exact(std::slice::from_ref(&window), buffer)?;
            for (start, block) in window.step_by(BLOCK).zip(buffer.chunks_mut(BLOCK)) {
                let (entry, end) = (geometry.entry(Part::Data, start), start + block.len() as u64);
                if vouches(entry, block) {
                    continue;
                }
                let bytes = start..end;
                let is_found = self.files.iter().any(|file| {
                    file.read(std::slice::from_ref(&bytes), block);
                    vouches(entry, block)
                });
                match is_found {
                    true => output.write(&[bytes], block)?,
                    false => push_range(&mut doubtful, bytes),
                }
            }
            Ok(())
        })?;
        Ok(doubtful)
    }
}
