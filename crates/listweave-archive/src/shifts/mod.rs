//! Undoing insertions and deletions, by giving each input a [`View`] with its bytes back in their places.
//!
//! A view is only a guess. Checksums and the hash judge what is read through it, as they do all else.

mod data;
mod parity;
mod search;
mod track;

use std::sync::Arc;
use std::sync::atomic::Ordering;

pub(crate) use self::search::occurrences;
use self::track::{Track, shares};
use crate::Archive;
use crate::checksums::Table;
use crate::error::Result;
use crate::header::{SAMPLES, sample_offsets};
use crate::source::Source;
use crate::view::View;

/// Each guess at a vague seam costs a whole repair. Together they may decode about this much.
const GUESSED_BYTES: u64 = 128 << 20;

/// One for each of [`Archive::sources`].
pub(crate) type Views = Vec<Option<Arc<View>>>;

impl Archive {
    /// Aligns the inputs whose length has changed, once. Returns whether that moved any.
    pub(crate) fn align_resized(&self) -> Result<bool> {
        if self.was_searched.swap(true, Ordering::Relaxed) {
            return Ok(false);
        }
        self.align(|source, length| source.length != length)?;
        Ok(self.sources().any(|source| source.view().is_some()))
    }

    /// Searches all inputs. Returns the ways to see them that are worth a repair, the likeliest first.
    pub(crate) fn alignments(&self) -> Result<Vec<Views>> {
        let tracks = self.align(|_, _| true)?;
        let mut all = vec![self.views(), vec![None; tracks.len()]];
        // With copies a failure is slow, and one that is misplaced is outvoted. A parity file's seams are as
        // sharp as its table could make them.
        if let ([file], Some(Some(track))) = (&self.files[..], tracks.first())
            && file.length != self.length()
            && self.fits_most_samples(file)
        {
            let needed = track.seams.iter().map(|seam| track.guesses(seam)).max().unwrap_or(0);
            let affordable = (GUESSED_BYTES / self.length().max(1)).clamp(3, 15);
            for share in shares().take(needed.min(affordable) as usize) {
                let view =
                    track.view(|number| (track.guesses(&track.seams[number]) > 0).then_some(share));
                all.push([&[view.map(Arc::new)], &all[0][1..]].concat());
            }
        }
        Ok(all)
    }

    /// If not, a file has more wrong with it than the place of a seam.
    fn fits_most_samples(&self, file: &Source) -> bool {
        let mut found = [0; SAMPLES];
        file.read(&sample_offsets(self.length()).map(|offset| offset..offset + 1), &mut found);
        // Zeros say nothing, since damage makes them.
        let telling = found.iter().zip(&self.header.samples).filter(|(_, sample)| **sample != 0);
        6 * telling.clone().filter(|(found, sample)| found != sample).count() <= telling.count()
    }

    pub(crate) fn views(&self) -> Views {
        self.sources().map(Source::view).collect()
    }

    pub(crate) fn set_views(&self, views: &Views) {
        self.sources().zip(views).for_each(|(source, view)| source.set_view(view.clone()));
    }

    /// Gives the likeliest view to each input that `is_wanted`, by the length that it should have.
    fn align(&self, is_wanted: impl Fn(&Source, u64) -> bool) -> Result<Vec<Option<Track>>> {
        let (geometry, mut tracks) = (&self.layout.geometry, Vec::new());
        let mut adopt = |source: &Source, track: Option<Track>| {
            track.iter().for_each(|track| source.set_view(track.view(|_| None).map(Arc::new)));
            tracks.push(track);
        };
        // The parity comes first, since it holds the checksums that the data is found by.
        for source in &self.parities {
            let is_wanted = is_wanted(source, geometry.file_bytes());
            adopt(source, is_wanted.then(|| parity::track(self, source)).transpose()?);
        }
        let table = (self.files.iter().any(|file| is_wanted(file, self.length())))
            .then(|| Table::read(geometry, &self.parities.iter().collect::<Vec<_>>()))
            .transpose()?;
        for source in &self.files {
            let table = table.as_ref().filter(|_| is_wanted(source, self.length()));
            let track = table.map(|(table, _)| data::track(source, &self.header, table));
            adopt(source, track.transpose()?);
        }
        tracks.rotate_left(self.parities.len());
        Ok(tracks)
    }
}
