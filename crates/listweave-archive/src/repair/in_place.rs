//! Replacing a file with its repair, in two halves.

use std::fmt;

use super::parity::{catch_up, rebuild};
use super::repaired::Repaired;
use crate::error::Result;
use crate::progress::Progress;
use crate::stages::decode::{Decoder, Target};
use crate::stages::inspect::{Diagnosis, Inspection, foreign};
use crate::stages::open::Opened;
use crate::storage::{DAMAGED, Output, PARITY, with_suffix};

/// A repair that has the right hash and has changed nothing yet. Dropping it leaves all as it was.
pub struct Prepared<'a> {
    opened: &'a Opened,
    diagnosis: Diagnosis,
    /// `None` if the file is intact.
    output: Option<Output>,
    /// New parity that was made along with the output.
    parity: Option<Output>,
}

impl fmt::Debug for Prepared<'_> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter
            .debug_struct("Prepared")
            .field("diagnosis", &self.diagnosis)
            .finish_non_exhaustive()
    }
}

impl<'a> Prepared<'a> {
    pub(crate) fn new(opened: &'a Opened, progress: Progress<'_>) -> Result<Self> {
        let (inputs, path) = (&opened.inputs, &opened.inputs.name);
        let inspection = Inspection::of(inputs)?;
        if inspection.damage.file_intact {
            let diagnosis = Diagnosis::new(&inspection, inspection.intact)?;
            return Ok(Self { opened, diagnosis, output: None, parity: None });
        }
        let decoder = Decoder::new(Target::Replacing(path), progress);
        let decoded =
            decoder.with_parity(opened.own_parity.as_deref()).run(inspection)?.into_result()?;
        // Strong parity could rebuild its file over an unrelated one. Only the name `.lw` excuses that.
        if decoded.inspection.foreign.contains(&path)
            && inputs.files.len() == 1
            && inputs.parities[0].path != with_suffix(path, PARITY)
        {
            return Err(foreign(inputs));
        }
        // The parity is only sent on its way here, so that a failure to store it does not fail the file.
        decoded.parity.iter().for_each(Output::release);
        let diagnosis = decoded.output.sync_during(|| decoded.diagnose())?;
        let output = (!diagnosis.damage.file_intact).then_some(decoded.output);
        Ok(Self { opened, diagnosis, output, parity: decoded.parity })
    }

    /// What the repair would undo.
    pub fn diagnosis(&self) -> &Diagnosis {
        &self.diagnosis
    }

    /// Does the rest of [`Archive::repair`](crate::Archive::repair).
    pub fn commit(self, progress: Progress<'_>) -> Result<Repaired> {
        let (inputs, mut done) = (&self.opened.inputs, Repaired::new(self.diagnosis));
        if let Some(output) = self.output {
            output.resemble(inputs.files.first());
            done.kept = inputs.own_file().map(|_| output.keep_previous(DAMAGED)).transpose()?;
            output.commit()?;
            catch_up(inputs);
        }
        let damaged_parity = self.opened.own_parity.as_ref().filter(|_| !done.damage.parity_intact);
        done.rebuilt_parity =
            damaged_parity.map(|path| rebuild(inputs, path, self.parity, progress));
        Ok(done)
    }
}
