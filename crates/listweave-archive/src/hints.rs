//! Telling the system what will be read and written. It may ignore all of this, and only Linux is told.

use std::convert::Infallible;
use std::ops::Range;

use crate::geometry::Part;
use crate::layout::{Layout, ROUNDS};
use crate::output::Output;
use crate::source::Source;

/// A spinning disk reads this much in about the time of one seek.
const LARGE_READ: u64 = 1 << 20;
/// The bytes of consecutive stripes that are worth a [release](Output::release): a large write in each round.
pub(crate) const RELEASE: u64 = LARGE_READ * ROUNDS as u64;

impl Source {
    /// To be called before each batch of `stripes` is read. A stripe lies in 256 small chunks, but
    /// those of consecutive stripes are neighbours, so the system's cache can fetch them in large reads.
    pub fn read_ahead(&self, layout: &Layout, part: Part, stripes: &Range<u64>) {
        for bytes in upcoming(layout, part, stripes) {
            let Ok(()) = self.each_piece::<Infallible>(
                &layout.geometry.spans(part, bytes),
                |_, at, place| {
                    at.inspect(|&at| system::will_need(&self.file, at..at + place.len() as u64));
                    Ok(())
                },
            );
        }
    }
}

/// The bytes to fetch when work on `stripes` begins: whole groups of stripes, a little before their turn.
fn upcoming(layout: &Layout, part: Part, stripes: &Range<u64>) -> impl Iterator<Item = Range<u64>> {
    let (region, geometry) = (layout.region(part), &layout.geometry);
    let group = LARGE_READ.div_ceil(region.offset(1, 0));
    let fetched = |begun: u64| match begun {
        0 => 0,
        _ => (begun + group / 4).next_multiple_of(group).min(geometry.stripes),
    };
    // One batch that holds all stripes reads the file in order, and needs no help.
    let is_scattered = *stripes != (0..geometry.stripes);
    let (rounds, end) =
        (region.rounds(fetched(stripes.start)..fetched(stripes.end)), geometry.length(part));
    rounds
        .map(move |(bytes, _)| bytes.start..bytes.end.min(end))
        .filter(move |bytes| is_scattered && !bytes.is_empty())
}

impl Output {
    /// Sends what was written on its way to the disk, and frees the cache of what has arrived.
    pub fn release(&self) {
        system::will_not_need(&self.source.file);
    }

    /// Allocates the whole file at once, so that scattered writes are cheap and leave it in one piece.
    /// Returns whether it did; a full disk is reported by the write that meets it.
    pub fn preallocate(&self) -> bool {
        system::allocate(&self.source.file, self.source.length)
    }
}

#[cfg(target_os = "linux")]
mod system {
    use std::fs::File;
    use std::num::NonZeroU64;
    use std::ops::Range;

    use rustix::fs::{Advice, FallocateFlags, fadvise, fallocate};

    /// Linux may cut one request to this size. Its disk queue joins neighbours again.
    const REQUEST: u64 = 128 << 10;

    pub fn will_need(file: &File, span: Range<u64>) {
        for start in span.clone().step_by(REQUEST as usize) {
            let _ = fadvise(
                file,
                start,
                NonZeroU64::new(REQUEST.min(span.end - start)),
                Advice::WillNeed,
            );
        }
    }

    pub fn will_not_need(file: &File) {
        let _ = fadvise(file, 0, None, Advice::DontNeed);
    }

    pub fn allocate(file: &File, length: u64) -> bool {
        fallocate(file, FallocateFlags::empty(), 0, length).is_ok()
    }
}

#[cfg(not(target_os = "linux"))]
mod system {
    pub fn will_need(_: &std::fs::File, _: std::ops::Range<u64>) {}

    pub fn will_not_need(_: &std::fs::File) {}

    pub fn allocate(_: &std::fs::File, _: u64) -> bool {
        false
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::header::Header;

    #[test]
    fn every_byte_is_fetched_once_in_a_large_read_before_its_turn() {
        let (length, spec) = (5 << 30, crate::plan::default_spec(5 << 30, 15.0).unwrap());
        let header = Header { length, hash: [0; 32], samples: Default::default(), run: 4, spec };
        let layout = Layout::new(&header).unwrap();
        for part in [Part::Data, Part::Parity] {
            let (mut reads, mut reached) = (Vec::new(), 0);
            for stripes in layout.batches(1) {
                let new: Vec<_> = upcoming(&layout, part, &stripes).collect();
                reached = new.first().map_or(reached, |first_round| first_round.end);
                assert!(reached >= layout.region(part).offset(stripes.end, 0));
                reads.extend(new);
            }
            reads.sort_by_key(|bytes| bytes.start);
            assert!(
                reads[0].start == 0 && reads.windows(2).all(|pair| pair[0].end == pair[1].start)
            );
            let end = reads[reads.len() - 1].end;
            assert!(end + 256 > layout.geometry.length(part));
            assert!(end / reads.len() as u64 > LARGE_READ * 3 / 4);
        }
    }
}
