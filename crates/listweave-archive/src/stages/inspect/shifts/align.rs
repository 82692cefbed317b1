//! Choosing the views of all sources.

use std::sync::Arc;

use super::track::{Track, shares};
use super::{data, parity};
use crate::error::Result;
use crate::format::SAMPLES;
use crate::inputs::{Inputs, read_table};
use crate::storage::{Source, View};

/// Each guess at a vague seam costs a whole repair. Together they may decode about this much.
const GUESSED_BYTES: u64 = 128 << 20;

/// One for each of [`Inputs::sources`].
pub(crate) type Views = Vec<Option<Arc<View>>>;

/// Aligns the inputs whose length has changed, once. Returns whether that moved any.
pub(crate) fn align_resized(inputs: &Inputs) -> Result<bool> {
    if !inputs.claim_search() {
        return Ok(false);
    }
    align(inputs, |source, length| source.length != length)?;
    Ok(inputs.sources().any(|source| source.view().is_some()))
}

/// Searches all inputs. Returns the ways to see them that are worth a repair, the likeliest first.
pub(crate) fn alignments(inputs: &Inputs) -> Result<Vec<Views>> {
    let tracks = align(inputs, |_, _| true)?;
    let mut all = vec![views(inputs), vec![None; tracks.len()]];
    // With copies a failure is slow, and one that is misplaced is outvoted. A parity file's seams are as
    // sharp as its table could make them.
    if let ([file], Some(Some(track))) = (&inputs.files[..], tracks.first())
        && file.length != inputs.length()
        && fits_most_samples(inputs, file)
    {
        let needed = track.seams.iter().map(|seam| track.guesses(seam)).max().unwrap_or(0);
        let affordable = (GUESSED_BYTES / inputs.length().max(1)).clamp(3, 15);
        for share in shares().take(needed.min(affordable) as usize) {
            let view =
                track.view(|number| (track.guesses(&track.seams[number]) > 0).then_some(share));
            all.push([&[view.map(Arc::new)], &all[0][1..]].concat());
        }
    }
    Ok(all)
}

/// If not, a file has more wrong with it than the place of a seam.
fn fits_most_samples(inputs: &Inputs, file: &Source) -> bool {
    let mut found = [0; SAMPLES];
    file.read(&inputs.header.sample_spans(), &mut found);
    // Zeros say nothing, since damage makes them.
    let telling = found.iter().zip(&inputs.header.samples).filter(|(_, sample)| **sample != 0);
    6 * telling.clone().filter(|(found, sample)| found != sample).count() <= telling.count()
}

pub(crate) fn views(inputs: &Inputs) -> Views {
    inputs.sources().map(Source::view).collect()
}

pub(crate) fn set_views(inputs: &Inputs, views: &Views) {
    inputs.sources().zip(views).for_each(|(source, view)| source.set_view(view.clone()));
}

/// Gives the likeliest view to each input that `is_wanted`, by the length that it should have.
fn align(inputs: &Inputs, is_wanted: impl Fn(&Source, u64) -> bool) -> Result<Vec<Option<Track>>> {
    let (geometry, mut tracks) = (&inputs.layout.geometry, Vec::new());
    let mut adopt = |source: &Source, track: Option<Track>| {
        track.iter().for_each(|track| source.set_view(track.view(|_| None).map(Arc::new)));
        tracks.push(track);
    };
    // The parity comes first, since it holds the checksums that the data is found by.
    for source in &inputs.parities {
        let is_wanted = is_wanted(source, geometry.file_bytes());
        adopt(source, is_wanted.then(|| parity::track(inputs, source)).transpose()?);
    }
    let table = (inputs.files.iter().any(|file| is_wanted(file, inputs.length())))
        .then(|| read_table(inputs))
        .transpose()?;
    for source in &inputs.files {
        let table = table.as_ref().filter(|_| is_wanted(source, inputs.length()));
        let track = table.map(|(table, _)| data::track(source, &inputs.header, table));
        adopt(source, track);
    }
    tracks.rotate_left(inputs.parities.len());
    Ok(tracks)
}
