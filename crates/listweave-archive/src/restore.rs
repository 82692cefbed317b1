//! Getting a file's true contents into an output, by every means there is.

use crate::error::{Error, Result};
use crate::output::Output;
use crate::source::Source;
use crate::survey::Survey;
use crate::{Archive, Damage, Progress};

impl Archive {
    /// Fills an output from `open` until what was really written has the right hash: from the inputs as
    /// they were surveyed, and then from each way to undo shifts in them. Returns the survey that did it,
    /// or without an output the likeliest one.
    pub(crate) fn restore<'a>(
        &'a self,
        survey: Survey<'a>,
        open: impl Fn(&Survey<'_>) -> Result<Output>,
        progress: Progress<'_>,
    ) -> Result<(Survey<'a>, Option<Output>)> {
        let attempt = |survey: Survey<'a>| -> Result<_> {
            let output = open(&survey)?;
            let is_right = self.reconstruct(&survey, &output, progress)? == self.header.hash;
            Ok((survey, is_right.then_some(output)))
        };
        if let done @ (_, Some(_)) = attempt(survey)? {
            return Ok(done);
        }
        // A table that decodes may still be wrong, and must not condemn an intact file.
        let survey = self.survey_hashing_all()?;
        if survey.intact.is_some() {
            return attempt(survey);
        }
        let (mut tried, alignments) = (vec![self.views()], self.alignments()?);
        for views in &alignments {
            if !tried.contains(views) {
                tried.push(views.clone());
                self.set_views(views);
                if let done @ (_, Some(_)) = attempt(self.survey()?)? {
                    return Ok(done);
                }
            }
        }
        self.set_views(&alignments[0]);
        Ok((if tried[0] == alignments[0] { survey } else { self.survey()? }, None))
    }

    /// Like [`restore`](Self::restore), where a failure is an error.
    pub(crate) fn restore_or_fail<'a>(
        &'a self,
        survey: Survey<'a>,
        open: impl Fn(&Survey<'_>) -> Result<Output>,
        progress: Progress<'_>,
    ) -> Result<(Survey<'a>, Output)> {
        match self.restore(survey, open, progress)? {
            (survey, Some(output)) => Ok((survey, output)),
            (survey, None) => Err(self.failure(&survey)),
        }
    }

    /// A scratch file that takes no room for what is intact in the first file.
    pub(crate) fn thin_scratch(&self, survey: &Survey<'_>) -> Result<Output> {
        let is_best = |file: &&Source| survey.intact.is_none_or(|intact| intact.path == file.path);
        match self.own_file().filter(is_best) {
            Some(file) => Output::scratch_over(file, &survey.flawed),
            None => Output::scratch(self.length()),
        }
    }

    /// Why a restoration failed.
    pub(crate) fn failure(&self, survey: &Survey<'_>) -> Error {
        if survey.is_all_foreign() {
            return self.foreign();
        }
        let Damage { damaged_blocks, blocks, length: now, .. } = survey.damage;
        let mut reason = format!("{damaged_blocks} of its {blocks} blocks are damaged");
        if let Some(now) = now.filter(|&now| now != self.length()) {
            reason += &format!(" and it has {now} bytes in place of {}", self.length());
        }
        self.beyond_repair(reason + "; another copy, even a damaged one, may help")
    }
}
