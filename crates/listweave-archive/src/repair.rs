//! Verifying and repairing whole files.

use std::fmt;
use std::fs::Metadata;
use std::io::Write;
use std::path::{Path, PathBuf};
use std::sync::OnceLock;

use crate::error::{At, Error, Result};
use crate::geometry::{BLOCK, Part};
use crate::header::Header;
use crate::names::{DAMAGED, PARITY, is_same_file, with_suffix};
use crate::output::Output;
use crate::protect::write_parity;
use crate::source::Source;
use crate::survey::{Survey, windows};
use crate::{Archive, Damage, Diagnosis, Progress, Verdict};

/// What a successful repair found and did.
#[derive(Debug)]
#[non_exhaustive]
pub struct Repaired {
    /// The state before the repair.
    pub damage: Damage,
    /// The same in full.
    pub diagnosis: Diagnosis,
    /// The new name of the damaged original.
    pub kept: Option<PathBuf>,
    /// The parity file that was written anew, or why that failed. The file is repaired either way.
    pub rebuilt_parity: Option<Result<PathBuf>>,
}

impl Repaired {
    fn new(diagnosis: Diagnosis) -> Self {
        Self { damage: diagnosis.damage, diagnosis, kept: None, rebuilt_parity: None }
    }
}

/// A repair that has the right hash and has changed nothing yet. Dropping it leaves all as it was.
pub struct Prepared<'a> {
    archive: &'a Archive,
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

impl Prepared<'_> {
    /// What the repair would undo.
    pub fn diagnosis(&self) -> &Diagnosis {
        &self.diagnosis
    }

    /// Does the rest of [`Archive::repair`].
    pub fn commit(self, progress: Progress<'_>) -> Result<Repaired> {
        let (archive, mut done) = (self.archive, Repaired::new(self.diagnosis));
        if let Some(output) = self.output {
            if let Some(original) = archive.own_metadata() {
                output.resemble(&original);
            }
            done.kept = archive.own_file().map(|_| output.keep_previous(DAMAGED)).transpose()?;
            output.commit()?;
            archive.catch_up_parity();
        }
        let damaged_parity = archive.own_parity.as_ref().filter(|_| !done.damage.parity_intact);
        done.rebuilt_parity =
            damaged_parity.map(|path| archive.rebuild_parity(path, self.parity, progress));
        Ok(done)
    }
}

impl Archive {
    /// Checks the file and its parity. A damaged file gets a trial repair, to be sure of the verdict,
    /// which keeps its damaged blocks in a temporary file. No input is changed.
    pub fn verify(&self, progress: Progress<'_>) -> Result<(Verdict, Damage)> {
        self.diagnose(progress).map(|diagnosis| (diagnosis.verdict, diagnosis.damage))
    }

    /// Like [`verify`](Self::verify), with all that it finds.
    pub fn diagnose(&self, progress: Progress<'_>) -> Result<Diagnosis> {
        let survey = self.survey()?;
        if survey.intact.is_some() {
            return self.diagnose_from(&survey, survey.intact);
        }
        match self.restore(survey, |survey| self.thin_scratch(survey), progress)? {
            (survey, None) if survey.is_all_foreign() => Err(self.foreign()),
            (survey, output) => self.diagnose_from(&survey, output.as_ref().map(|it| &it.source)),
        }
    }

    /// Replaces the file, atomically, once the repair has the right hash. The damaged original is
    /// kept with the suffix `.damaged`. Damaged parity is then written anew.
    pub fn repair(&self, progress: Progress<'_>) -> Result<Repaired> {
        self.prepare(progress)?.commit(progress)
    }

    /// The first half of [`repair`](Self::repair), for a caller who wants to look before anything changes.
    pub fn prepare(&self, progress: Progress<'_>) -> Result<Prepared<'_>> {
        let mut survey = self.survey()?;
        if survey.damage.file_intact {
            let diagnosis = self.diagnose_from(&survey, survey.intact)?;
            return Ok(Prepared { archive: self, diagnosis, output: None, parity: None });
        }
        // That pass keeps the parity cells that the checksums vouch for, and no hash covers those.
        survey.new_parity =
            (!survey.damage.parity_intact && survey.is_table_sure).then(OnceLock::new);
        let (survey, output) = self.restore_to(survey, &self.path, progress)?;
        // Strong parity could rebuild its file over an unrelated one. Only the name `.lw` excuses that.
        if survey.foreign.contains(&&self.path)
            && self.files.len() == 1
            && self.parities[0].path != with_suffix(&self.path, PARITY)
        {
            return Err(self.foreign());
        }
        // The parity is only sent on its way here, so that a failure to store it does not fail the file.
        survey.new_parity.iter().filter_map(OnceLock::get).for_each(Output::release);
        let diagnosis = output.sync_during(|| self.diagnose_from(&survey, Some(&output.source)))?;
        let output = (!diagnosis.damage.file_intact).then_some(output);
        let parity = survey.new_parity.and_then(OnceLock::into_inner);
        Ok(Prepared { archive: self, diagnosis, output, parity })
    }

    /// Writes the repaired file to `path`, atomically, once it has the right hash. No input is changed.
    pub fn repair_to(&self, path: &Path, progress: Progress<'_>) -> Result<Repaired> {
        let mut inputs =
            self.sources().map(|source| &source.path).chain(&self.ignored).chain(&self.maps);
        if inputs.any(|input| is_same_file(input, path)) {
            let path = path.display();
            return Err(Error::Invalid(format!(
                "{path} is an input; name another output, or none to repair in place"
            )));
        }
        let (survey, output) = self.restore_to(self.survey()?, path, progress)?;
        let diagnosis = output.sync_during(|| self.diagnose_from(&survey, Some(&output.source)))?;
        if let Some(original) = self.own_metadata() {
            output.resemble(&original);
        }
        output.commit()?;
        Ok(Repaired::new(diagnosis))
    }

    /// Sends the repaired file to `sink`, once it has the right hash. No input is changed, and only the
    /// damaged blocks take room in a temporary file.
    pub fn repair_into(&self, sink: &mut dyn Write, progress: Progress<'_>) -> Result<Repaired> {
        let (survey, scratch) =
            self.restore_or_fail(self.survey()?, |survey| self.thin_scratch(survey), progress)?;
        let diagnosis = self.diagnose_from(&survey, Some(&scratch.source))?;
        let mut hasher = blake3::Hasher::new();
        windows(self.length(), |window, buffer| {
            scratch.source.read_exact(std::slice::from_ref(&window), buffer)?;
            // The other blocks come from the file once more, which may not give the same twice.
            let is_right = |(start, block): (u64, &[u8])| {
                let next = survey.flawed.partition_point(|range| range.end <= start);
                survey.flawed.get(next).is_some_and(|range| range.contains(&start))
                    || survey
                        .restorer
                        .table
                        .matches(self.layout.geometry.entry(Part::Data, start), block)
            };
            if !window.step_by(BLOCK).zip(buffer.chunks(BLOCK)).all(is_right) {
                return Err(Error::changed(&self.path));
            }
            hasher.update(buffer);
            sink.write_all(buffer).at("the output")
        })?;
        if hasher.finalize() != self.header.hash {
            return Err(Error::changed(&self.path));
        }
        Ok(Repaired::new(diagnosis))
    }

    fn restore_to<'a>(
        &'a self,
        survey: Survey<'a>,
        path: &Path,
        progress: Progress<'_>,
    ) -> Result<(Survey<'a>, Output)> {
        let open = |_: &Survey<'_>| Output::replacing(path, self.length(), self.sources().next());
        self.restore_or_fail(survey, open, progress)
    }

    /// That of the file, or of a copy if it is missing.
    fn own_metadata(&self) -> Option<Metadata> {
        self.files.first()?.file.metadata().ok()
    }

    /// The repaired file keeps its time. If that stayed newer than the parity, later decay would pass for an edit.
    fn catch_up_parity(&self) {
        let parity = &self.parities[0].file;
        let times = [self.own_metadata(), parity.metadata().ok()].map(|it| it?.modified().ok());
        if let [Some(file), Some(old)] = times
            && file > old
            && self.trusts_own_parity()
        {
            // The parity may be on read-only media.
            let _ = parity.set_modified(file);
        }
    }

    fn rebuild_parity(
        &self,
        path: &Path,
        made: Option<Output>,
        progress: Progress<'_>,
    ) -> Result<PathBuf> {
        let output = made.map_or_else(|| self.encode_anew(path, progress), Ok)?;
        // Without this header in its place, the old file may have been something else.
        if Header::recover(&[&Source::open(path)?])?.is_none() {
            output.keep_previous(DAMAGED)?;
        }
        output.commit()?;
        Ok(path.into())
    }

    fn encode_anew(&self, path: &Path, progress: Progress<'_>) -> Result<Output> {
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
        Ok(output)
    }
}
