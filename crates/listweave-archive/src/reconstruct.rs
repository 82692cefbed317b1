//! Writing the best guess at a whole file.

use crate::error::Result;
use crate::output::Output;
use crate::survey::{Survey, windows};
use crate::{Archive, Progress};

impl Archive {
    /// Fills `output` with the best guess at the file, and returns the hash of what was written.
    pub(crate) fn reconstruct(
        &self,
        survey: &Survey<'_>,
        output: &Output,
        progress: Progress<'_>,
    ) -> Result<blake3::Hash> {
        let length = self.length();
        if let Some(intact) = survey.intact {
            windows(length, |bytes, buffer| {
                let span = [bytes];
                intact.read_exact(&span, buffer)?;
                output.write(&span, buffer)
            })?;
        } else {
            for stripes in self.layout.batches(survey.restorer.copies()) {
                survey.restorer.restore(stripes.clone(), output)?;
                progress(length.min(stripes.end * self.layout.scheme.data_bytes() as u64), length);
            }
        }
        let mut hasher = blake3::Hasher::new();
        windows(length, |bytes, buffer| {
            output.source.read_exact(&[bytes], buffer).map(|()| _ = hasher.update(buffer))
        })?;
        Ok(hasher.finalize())
    }
}
