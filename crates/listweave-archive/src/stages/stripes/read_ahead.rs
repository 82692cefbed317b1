//! Having the system fetch the chunks of many stripes in few reads.

use std::ops::Range;

use crate::format::{Layout, Part};
use crate::storage::Source;

/// A spinning disk reads this much in about the time of one seek.
pub(crate) const LARGE_READ: u64 = 1 << 20;

/// To be called before each batch of `stripes` is read. A stripe lies in 256 small chunks, but
/// those of consecutive stripes are neighbours, so the system's cache can fetch them in large reads.
pub(super) fn read_ahead(source: &Source, layout: &Layout, part: Part, stripes: &Range<u64>) {
    for bytes in upcoming(layout, part, stripes) {
        source.will_need(&layout.geometry.spans(part, bytes));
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

#[cfg(test)]
mod tests {
    use super::*;
    use crate::format::Header;

    #[test]
    fn every_byte_is_fetched_once_in_a_large_read_before_its_turn() {
        // The default code for that length.
        let (length, spec) = (5 << 30, "tensor(rs(q=256,n=256,k=240,lanes=320),t=2)".into());
        let header = Header { length, hash: [0; 32], samples: Default::default(), run: 4, spec };
        let layout = Layout::new(&header, header.code().unwrap()).unwrap();
        for part in Part::BOTH {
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
