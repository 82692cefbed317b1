//! Writing the best guess at a whole file.

use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use crate::checksums::Table;
use crate::digest::Digest;
use crate::encode::{prime, seal};
use crate::erasures::{Chunks, Filler};
use crate::error::Result;
use crate::geometry::Part;
use crate::hints::RELEASE;
use crate::output::Output;
use crate::pieces::Pieces;
use crate::stripes::Restorer;
use crate::survey::{Survey, windows};
use crate::workers::Pass;
use crate::{Archive, Progress};

/// With less than one part in this of a codeword, no line has its checks.
const LEAST_SHARE: u64 = 256;

impl Archive {
    /// Fills `output` with the best guess at the file, and returns the hash of what was written.
    pub(crate) fn reconstruct(
        &self,
        survey: &Survey<'_>,
        output: &Output,
        progress: Progress<'_>,
    ) -> Result<blake3::Hash> {
        let Some(intact) = survey.intact else {
            self.expect_part_of_a_codeword()?;
            // The parity must not take the room that the file needs, nor fail its repair.
            if output.preallocate()
                && let (Some(path), Some(place)) = (&self.own_parity, &survey.new_parity)
                && let Ok(Some((hash, parity))) =
                    self.reconstruct_both(&survey.restorer, output, path, progress)
            {
                let _ = place.set(parity);
                return Ok(hash);
            }
            return survey.restorer.restore_all(output, None, progress);
        };
        let mut hasher = blake3::Hasher::new();
        windows(self.length(), |bytes, buffer| {
            let span = [bytes];
            intact.read_exact(&span, buffer)?;
            hasher.update(buffer);
            output.write(&span, buffer)
        })?;
        Ok(hasher.finalize())
    }

    /// A tiny file with a false header must not make us allocate and decode a huge codeword.
    fn expect_part_of_a_codeword(&self) -> Result<()> {
        let (present, word) = (
            self.sources().map(|source| source.length).sum::<u64>(),
            self.layout.scheme.word_bytes(),
        );
        if present >= word as u64 / LEAST_SHARE {
            return Ok(());
        }
        Err(self.beyond_repair(format!(
            "a codeword of its parity has {word} bytes, and only {present} are left"
        )))
    }

    /// Also makes a parity file to replace `path`, which is right if the hash is. `None` without room for it.
    fn reconstruct_both(
        &self,
        restorer: &Restorer<'_>,
        output: &Output,
        path: &Path,
        progress: Progress<'_>,
    ) -> Result<Option<(blake3::Hash, Output)>> {
        let geometry = &self.layout.geometry;
        let parity = Output::replacing(path, geometry.file_bytes(), None)?;
        if !parity.preallocate() {
            return Ok(None);
        }
        prime(&self.layout, &parity)?;
        let mut table = Table::blank(geometry);
        let hash = restorer.restore_all(output, Some((&parity, &mut table)), progress)?;
        seal(geometry, table, &self.header, &parity)?;
        Ok(Some((hash, parity)))
    }
}

impl Restorer<'_> {
    /// Decodes all stripes into `output`, and returns the hash of what was written.
    ///
    /// `parity` gets the parity stream and the file's checksums on the way, at a small part of the cost
    /// of encoding anew. They are right if the hash is.
    fn restore_all(
        &self,
        output: &Output,
        parity: Option<(&Output, &mut Table)>,
        progress: Progress<'_>,
    ) -> Result<blake3::Hash> {
        let (layout, geometry, (parity, table)) =
            (self.layout, &self.layout.geometry, parity.unzip());
        let (digest, pieces) =
            (Digest::new(geometry.data_bytes, table), Pieces::new(geometry.data_bytes));
        let write = |part, start, bytes: &[u8]| match (part, parity) {
            (Part::Data, _) => pieces.add(start, bytes, |start, bytes| {
                digest.add(start, bytes);
                output.write_part(geometry, part, start, bytes)
            }),
            (Part::Parity, Some(parity)) => parity.write_part(geometry, part, start, bytes),
            (Part::Parity, None) => Ok(()),
        };

        let parts = [Part::Data, Part::Parity];
        let wanted = &parts[..1 + usize::from(parity.is_some())];
        let filler = Filler::new(self, wanted);
        let sources = |&part| self.sources(part).iter().map(move |&source| (part, source));
        let inputs = parts.iter().flat_map(sources).collect();
        // Otherwise a large output would fill the system's cache, and new pages cost more than reused ones.
        let releases = AtomicU64::new(0);
        let progress = &|done, length| {
            if done < length
                && releases.fetch_max(done / RELEASE, Ordering::Relaxed) < done / RELEASE
            {
                output.release();
            }
            progress(done, length);
        };
        // An estimate adds a rival or the blanks to each copy, and its strips may double that.
        let pass = Pass { layout, inputs, copies: self.copies(), words: 4, progress };
        pass.run(|stripes, chunks: &mut Chunks| {
            if let Some(filler) = &filler
                && filler.restore(stripes.clone(), chunks, write)?
            {
                return Ok(());
            }
            // Its memory is needed for the words.
            *chunks = Chunks::default();
            let mut words = self.words(stripes.clone())?;
            if parity.is_some() {
                layout.complete(&stripes, &mut words)?;
            }
            wanted.iter().try_for_each(|&part| {
                layout
                    .store(part, stripes.clone(), &words, |start, bytes| write(part, start, bytes))
            })
        })?;
        Ok(digest.finish())
    }
}
