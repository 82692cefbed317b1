//! Verifying and repairing whole files.

use std::io::Write;
use std::path::{Path, PathBuf};

use crate::error::{At, Error, Result};
use crate::header::Header;
use crate::output::{Output, is_same_file, with_suffix};
use crate::protect::write_parity;
use crate::source::Source;
use crate::survey::{Survey, windows};
use crate::{Archive, Damage, Progress};

/// What [`Archive::verify`] concludes.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub enum Verdict {
    /// The file and its parity are as they were written.
    Intact,
    /// One of them is damaged, and a trial repair gave the right hash.
    Repairable,
    /// A trial repair failed.
    BeyondRepair,
}

/// What a successful repair found and did.
#[derive(Debug)]
#[non_exhaustive]
pub struct Repaired {
    /// The state before the repair.
    pub damage: Damage,
    /// The new name of the damaged original.
    pub kept: Option<PathBuf>,
    /// The parity file that was written anew, or why that failed. The file is repaired either way.
    pub rebuilt_parity: Option<Result<PathBuf>>,
}

impl Archive {
    /// Checks the file and its parity. A damaged file is repaired into a temporary file, to be sure
    /// of the verdict. No input is changed.
    pub fn verify(&self, progress: Progress<'_>) -> Result<(Verdict, Damage)> {
        let survey = self.survey()?;
        let verdict = if survey.damage.file_intact && survey.damage.parity_intact {
            Verdict::Intact
        } else if survey.intact.is_some() {
            Verdict::Repairable
        } else {
            match self.restore(&survey, &Output::scratch(self.length())?, progress) {
                Ok(()) => Verdict::Repairable,
                Err(Error::BeyondRepair { .. }) => Verdict::BeyondRepair,
                Err(error) => return Err(error),
            }
        };
        Ok((verdict, survey.damage))
    }

    /// Replaces the file, atomically, once the repair has the right hash. The damaged original is
    /// kept with the suffix `.damaged`. Damaged parity is then written anew.
    pub fn repair(&self, progress: Progress<'_>) -> Result<Repaired> {
        let survey = self.survey()?;
        // Strong parity could rebuild its file over an unrelated one. Only the name `.lw` excuses that.
        if survey.foreign.contains(&&self.path)
            && self.files.len() == 1
            && self.parities[0].path != with_suffix(&self.path, ".lw")
        {
            return Err(self.foreign());
        }
        let (damage, mut kept) = (survey.damage, None);
        if !damage.file_intact {
            let output = Output::replacing(&self.path, self.length(), self.sources().next())?;
            self.restore(&survey, &output, progress)?;
            if damage.length.is_some() {
                if let Ok(time) = self.files[0].file.metadata().and_then(|old| old.modified()) {
                    output.source.file.set_modified(time).at(&self.path)?;
                }
                kept = Some(output.keep_previous(".damaged")?);
            }
            output.commit()?;
        }
        let damaged_parity = self.own_parity.as_ref().filter(|_| !damage.parity_intact);
        let rebuilt_parity = damaged_parity.map(|path| self.rebuild_parity(path, progress));
        Ok(Repaired { damage, kept, rebuilt_parity })
    }

    /// Writes the repaired file to `path`, atomically, once it has the right hash. No input is changed.
    pub fn repair_to(&self, path: &Path, progress: Progress<'_>) -> Result<Repaired> {
        let mut inputs = self.sources().map(|source| &source.path).chain(&self.ignored);
        if inputs.any(|input| is_same_file(input, path)) {
            let path = path.display();
            return Err(Error::Invalid(format!(
                "{path} is an input; name another output, or none to repair in place"
            )));
        }
        let survey = self.survey()?;
        let output = Output::replacing(path, self.length(), self.sources().next())?;
        self.restore(&survey, &output, progress)?;
        output.commit()?;
        Ok(Repaired { damage: survey.damage, kept: None, rebuilt_parity: None })
    }

    /// Sends the repaired file to `sink`, once it has the right hash. No input is changed.
    pub fn repair_into(&self, sink: &mut dyn Write, progress: Progress<'_>) -> Result<Repaired> {
        let (survey, scratch) = (self.survey()?, Output::scratch(self.length())?);
        self.restore(&survey, &scratch, progress)?;
        windows(self.length(), |bytes, buffer| {
            scratch.source.read_exact(&[bytes], buffer)?;
            sink.write_all(buffer).at("the output")
        })?;
        Ok(Repaired { damage: survey.damage, kept: None, rebuilt_parity: None })
    }

    /// Fills `output` with the file, and checks the hash of what was really written.
    pub(crate) fn restore(
        &self,
        survey: &Survey<'_>,
        output: &Output,
        progress: Progress<'_>,
    ) -> Result<()> {
        let length = self.length();
        if self.reconstruct(survey, output, progress)? == self.header.hash {
            return Ok(());
        }
        if survey.restorer.files.is_empty() && !survey.foreign.is_empty() {
            return Err(self.foreign());
        }
        let Damage { damaged_blocks, blocks, .. } = survey.damage;
        let mut reason = format!("{damaged_blocks} of its {blocks} blocks are damaged");
        if let Some(now) = survey.damage.length.filter(|&now| now != length) {
            reason += &format!(" and it has {now} bytes in place of {length}");
        }
        Err(self.beyond_repair(reason + "; another copy, even a damaged one, may help"))
    }

    fn rebuild_parity(&self, path: &Path, progress: Progress<'_>) -> Result<PathBuf> {
        let (source, mut header) = (Source::open(&self.path)?, self.header.clone());
        let output = Output::replacing(path, self.layout.geometry.file_bytes(), None)?;
        if source.length == header.length {
            write_parity(&source, &self.layout, &mut header, &output, progress)?;
        }
        if source.length != header.length || header != self.header {
            return Err(Error::Invalid(format!(
                "{} changed after it was repaired",
                self.path.display()
            )));
        }
        // Without a header of its own, the old file may have been something else.
        if Header::recover(&[&Source::open(path)?])?.is_none() {
            output.keep_previous(".damaged")?;
        }
        output.commit()?;
        Ok(path.into())
    }
}
