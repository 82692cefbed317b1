//! Saying what was damaged.

use std::ops::Range;

use crate::checksums::differences;
use crate::error::Result;
use crate::geometry::{BLOCK, blocks};
use crate::margin::{Tally, margin};
use crate::source::Source;
use crate::survey::Survey;
use crate::view::push_range;
use crate::workers::par_windows;
use crate::{Archive, Damage, Shift};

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

/// All that is known about the damage to a file. Offsets are those of the file as it was protected.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Diagnosis {
    /// Whether it can be repaired.
    pub verdict: Verdict,
    /// The counts of blocks.
    pub damage: Damage,
    /// Where bytes are wrong or missing, in order. A range runs over neighbouring damaged blocks, and
    /// for a file beyond repair it covers those whole.
    pub ranges: Vec<Range<u64>>,
    /// Where bytes were inserted or deleted, other than at the end.
    pub shifts: Vec<Shift>,
    /// How many bytes are wrong or missing once the shifts are undone; `None` beyond repair.
    pub wrong_bytes: Option<u64>,
    /// The 2 KiB blocks of the first parity file that no checksum vouches for.
    pub damaged_parity_blocks: u64,
    /// All its blocks.
    pub parity_blocks: u64,
    /// An estimate of the share, from 0 to 1, of the parity's power that this damage leaves unused.
    /// There is one only for a damaged file that is repaired without copies, by a Reed-Solomon square
    /// such as the default code, and whose checksums are not lost.
    pub margin: Option<f64>,
    /// Whether the damage may be an edit: the file was written to after its parity, which decay does not
    /// do, or it only grew, or its own parity went unused and a copy's may be for an older version.
    pub may_be_edited: bool,
}

impl Archive {
    /// `right` has the file's true contents, if they could be had.
    pub(crate) fn diagnose_from(
        &self,
        survey: &Survey<'_>,
        right: Option<&Source>,
    ) -> Result<Diagnosis> {
        let (mut damage, own) = (survey.damage, self.own_file());
        let view = own.and_then(Source::view);
        let comparison = match (own, right) {
            (Some(file), Some(right)) => Some(self.compare(file, right, &survey.flawed)?),
            _ => None,
        };
        if !damage.file_intact
            && damage.length == Some(self.length())
            && view.is_none()
            && comparison.as_ref().is_some_and(|it| it.wrong_bytes == 0)
        {
            // It may be the checksums that were wrong, and only the hash can tell.
            damage = self.survey_hashing_all()?.damage;
        }
        let is_alone = self.files.len() == 1 && self.parities.len() == 1;
        let margin = (comparison.as_ref().zip(survey.parity_tally))
            .filter(|_| is_alone && !damage.file_intact)
            .and_then(|(comparison, parity)| margin(&self.layout, [comparison.tally, parity]));
        let modified = |source: &Source| source.file.metadata().and_then(|it| it.modified()).ok();
        let times = own.and_then(modified).zip(modified(&self.parities[0]));
        let is_newer = times.is_some_and(|(file, parity)| file > parity);
        let is_appended = damage.length > Some(self.length()) && damage.damaged_blocks == 0;
        let is_overruled = self.own_parity.is_some() && !self.trusts_own_parity();
        Ok(Diagnosis {
            verdict: match right {
                None => Verdict::BeyondRepair,
                Some(_) if damage.file_intact && damage.parity_intact => Verdict::Intact,
                Some(_) => Verdict::Repairable,
            },
            damage,
            wrong_bytes: right
                .map(|_| comparison.as_ref().map_or(self.length(), |it| it.wrong_bytes)),
            ranges: comparison
                .map_or_else(|| survey.flawed.clone(), |comparison| comparison.ranges),
            shifts: view.map(|view| view.shifts.clone()).unwrap_or_default(),
            damaged_parity_blocks: survey.damaged_parity_blocks,
            parity_blocks: blocks(self.layout.geometry.parity_bytes),
            margin,
            may_be_edited: own.is_some()
                && !damage.file_intact
                && (is_newer || is_appended || is_overruled),
        })
    }

    /// Reads only the `flawed` blocks, so this costs in proportion to the damage.
    fn compare(&self, file: &Source, right: &Source, flawed: &[Range<u64>]) -> Result<Comparison> {
        let mut comparison = Comparison::default();
        let (view, cell) = (file.view(), self.layout.scheme.width as f64);
        let is_borrowed = |start: u64| {
            view.as_ref().is_some_and(|view| view.borrowed.binary_search(&start).is_ok())
        };
        for range in flawed {
            // The cells at both ends reach out of the range, by half a cell on average.
            comparison.tally.doubtful += (range.end - range.start) as f64 + cell;
        }
        let look = |bytes: Range<u64>, expected: &mut [u8], found: &mut Vec<u8>| {
            let span = std::slice::from_ref(&bytes);
            right.read_exact(span, expected)?;
            found.resize(expected.len(), 0);
            for index in file.read_present(span, found).into_iter().flatten() {
                found[index] = !expected[index];
            }
            let blocks = found.chunks_mut(BLOCK).zip(expected.chunks(BLOCK));
            let flaws =
                bytes.step_by(BLOCK).zip(blocks).filter_map(|(start, (found, expected))| {
                    if is_borrowed(start) {
                        found
                            .iter_mut()
                            .zip(expected)
                            .for_each(|(found, expected)| *found = !expected);
                    }
                    Flaw::find(start, found, expected)
                });
            Ok(flaws.collect())
        };
        par_windows(flawed, look, |flaw| comparison.add(flaw))?;
        Ok(comparison)
    }
}

#[derive(Default)]
struct Comparison {
    ranges: Vec<Range<u64>>,
    wrong_bytes: u64,
    tally: Tally,
}

/// The `wrong` bytes of the block at `start`, from its byte `first` to its byte `last`.
struct Flaw {
    start: u64,
    first: usize,
    last: usize,
    wrong: u64,
}

impl Flaw {
    fn find(start: u64, found: &[u8], expected: &[u8]) -> Option<Self> {
        let differs = || found.iter().zip(expected).map(|(a, b)| a != b);
        let (first, last) = (differs().position(|it| it)?, differs().rposition(|it| it)?);
        Some(Self { start, first, last, wrong: differences(found, expected) })
    }
}

impl Comparison {
    /// Takes a flaw that comes after all others.
    fn add(&mut self, Flaw { start, first, last, wrong }: Flaw) {
        let extent = (last + 1 - first) as u64;
        self.wrong_bytes += wrong;
        match 2 * wrong > extent && extent > 32 {
            true => self.tally.lost += extent as f64,
            false => self.tally.scattered += wrong as f64,
        }
        let previous =
            self.ranges.last().map(|range| range.end).filter(|end| end + BLOCK as u64 > start);
        push_range(
            &mut self.ranges,
            previous.unwrap_or(start + first as u64)..start + last as u64 + 1,
        );
    }
}
