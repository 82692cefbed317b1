//! Finding the frames of a parity file.
//!
//! Its blocks are not stored in one piece, and their checksums are in the file itself. So it is aligned
//! by *landmarks*, words whose value and place are known: first in the copies of the header and among
//! the checksums that the data confirms, and once the table decodes, at the start of every frame.

use std::cmp::Reverse;
use std::ops::Range;

use super::track::{Anchor, Seam, Track, shares};
use crate::error::Result;
use crate::format::{BLOCK, CHECKSUM_BYTES, Geometry, checksum};
use crate::inputs::{Inputs, read_columns};
use crate::storage::{Source, occurrences, shifted};

/// The table decodes with an eighth of its frames misplaced, so a coarse grid is enough.
const PLACES: usize = 7;
/// The magic, and words that are unlike any others: in the hash, and in the first page's checks.
const HEADER_WORDS: [usize; 3] = [0, 24, 248];

type Landmark = (Range<u64>, u64);

pub(super) fn track(inputs: &Inputs, source: &Source) -> Result<Track> {
    let (geometry, pages) = (&inputs.layout.geometry, inputs.header.encode()?);
    let mut headers = Vec::new();
    for copy in geometry.header_spans() {
        for at in HEADER_WORDS {
            let start = copy.start + at as u64;
            headers.push((start..start + 8, word(&pages[at..])));
        }
    }
    let guessed = inputs.files.first().map(|file| first_checksums(geometry, file));
    let guessed = frame_starts(geometry, guessed.into_iter().flatten());
    let rough = follow(source, geometry, &headers, guessed);

    // The copies of the header lie ever further apart, so at most two gaps are wide.
    let mut widest: Vec<_> = (0..rough.seams.len()).collect();
    widest.retain(|&number| rough.guesses(&rough.seams[number]) > 0);
    widest.sort_by_key(|&number| Reverse(rough.seams[number].last - rough.seams[number].first));
    let places = |rank: usize| {
        let count = if rank < widest.len() { PLACES } else { 0 };
        std::iter::once(None).chain(shares().take(count).map(Some))
    };
    for choice in places(1).flat_map(|second| places(0).map(move |first| [first, second])) {
        let share = |number| *choice.get(widest.iter().position(|&wide| wide == number)?)?;
        let aligned = source.seen_through(rough.view(share).map(Into::into));
        let (column, condition) = read_columns(geometry, &[aligned], 0..CHECKSUM_BYTES)?;
        if condition.is_sure {
            let known = frame_starts(geometry, column.chunks(CHECKSUM_BYTES).map(word));
            return Ok(follow(source, geometry, &headers, known));
        }
    }
    // Data that repeats and has moved confirms false places, and then they would confirm the data.
    Ok(follow(source, geometry, &headers, std::iter::empty()))
}

fn word(bytes: &[u8]) -> u64 {
    bytes.first_chunk().copied().map_or(0, u64::from_le_bytes)
}

/// What the frames start with, as far as that is the checksum of a block of `file` that is intact.
fn first_checksums(geometry: &Geometry, file: &Source) -> impl Iterator<Item = u64> {
    let step = geometry.piece_bytes / CHECKSUM_BYTES * BLOCK;
    (0..geometry.data_bytes / BLOCK as u64 * BLOCK as u64).step_by(step).map(|start| {
        let mut block = [0; BLOCK];
        file.read(std::slice::from_ref(&(start..start + BLOCK as u64)), &mut block);
        checksum(&block)
    })
}

fn frame_starts(
    geometry: &Geometry,
    words: impl Iterator<Item = u64>,
) -> impl Iterator<Item = Landmark> {
    words.enumerate().filter_map(|(frame, word)| {
        // Zeros are everywhere, and a word that a copy of the header cuts in two is nowhere.
        let [span] = geometry.piece_spans(frame, 0..CHECKSUM_BYTES).try_into().ok()?;
        (word != 0).then_some((span, word))
    })
}

fn follow(
    source: &Source,
    geometry: &Geometry,
    headers: &[Landmark],
    frames: impl Iterator<Item = Landmark>,
) -> Track {
    let landmarks: Vec<_> = headers.iter().cloned().chain(frames).collect();
    let mut words: Vec<_> = landmarks.iter().map(|&(_, word)| word).collect();
    words.sort_unstable();
    words.dedup();
    let (found, mut sightings) = (occurrences(source, &words), Vec::new());
    for (index, (bytes, word)) in landmarks.iter().enumerate() {
        let offsets = &found[words.partition_point(|other| other < word)];
        // The checksums of equal blocks would line up at false shifts too.
        if index < headers.len() || offsets.len() == 1 {
            let shifts = offsets.iter().map(|&offset| offset as i64 - bytes.start as i64);
            sightings.extend(shifts.map(|shift| Anchor { bytes: bytes.clone(), shift }));
        }
    }
    let (length, stored) = (geometry.file_bytes(), source.length);
    let anchors = chain(sightings, Anchor::ends(length, stored));
    let mut seams: Vec<_> = Seam::between(&anchors).collect();
    for seam in &mut seams {
        seam.narrow_by(landmarks.iter().cloned(), |bytes, &value, shift| {
            shifted(source, bytes, shift).is_some_and(|found| word(&found) == value)
        });
    }
    Track { seams, borrowed: Vec::new(), length, stored }
}

/// The most sightings that are in order both as written and as stored, with few and small shifts.
fn chain(mut all: Vec<Anchor>, [start, end]: [Anchor; 2]) -> Vec<Anchor> {
    all.sort_by_key(|anchor| anchor.bytes.start);
    all.insert(0, start);
    all.push(end);
    // For each, the score of the best chain that ends in it, and the link before.
    let mut best = vec![(0.0, 0)];
    for next in &all[1..] {
        let link = |(index, (last, &(score, _))): (usize, (&Anchor, &(f64, usize)))| {
            let gap = next.bytes.start.checked_sub(last.bytes.end)?;
            let change = next.shift - last.shift;
            // A seam costs more than one sighting gains, since a repeated word is easily mistaken.
            let cost = if change == 0 { 0.0 } else { 1.0 + (change.abs() as f64).ln_1p() / 32.0 };
            gap.checked_add_signed(change).map(|_| (score + 1.0 - cost, index))
        };
        let links = all.iter().zip(&best).enumerate().filter_map(link);
        best.push(links.max_by(|a, b| a.0.total_cmp(&b.0)).unwrap_or_default());
    }
    let back =
        std::iter::successors(Some(all.len() - 1), |&index| (index > 0).then(|| best[index].1));
    let mut anchors: Vec<_> = back.map(|index| all[index].clone()).collect();
    anchors.reverse();
    anchors
}
