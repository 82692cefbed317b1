//! Moving cells between the chunks of a stream and the words of their stripes.

use std::ops::Range;

use listweave_algebra::prefetch;

use crate::error::Result;
use crate::format::{Layout, Part, Slot};

/// Cells lie all over their word, so each is fetched this many turns before its own. That halves the time to move them.
pub(crate) const AHEAD: usize = 16;

/// Calls `visit` with each cell of `bytes`, which hold one round of some stripes: its place
/// there, the index of its stripe among those, its slot, and the bytes in the word of a cell that comes soon.
pub(crate) fn each_cell(
    layout: &Layout,
    bytes: &Range<u64>,
    slots: &[Slot],
    mut visit: impl FnMut(Range<usize>, usize, Slot, Range<usize>),
) {
    let width = layout.scheme.width;
    for stripe in 0..(bytes.end - bytes.start) as usize / (slots.len() * width) {
        for (index, &slot) in slots.iter().enumerate() {
            let (cell, soon) = (
                stripe * slots.len() + index,
                slots.get(index + AHEAD).unwrap_or(&slot).position(),
            );
            visit(cell * width..(cell + 1) * width, stripe, slot, soon * width..(soon + 1) * width);
        }
    }
}

/// Gives `write` one part of the codewords of some stripes: each chunk, and where it starts.
pub(crate) fn store(
    layout: &Layout,
    part: Part,
    stripes: Range<u64>,
    words: &[impl AsRef<[u8]>],
    write: impl Fn(u64, &[u8]) -> Result<()>,
) -> Result<()> {
    let (width, end, mut buffer) = (layout.scheme.width, layout.geometry.length(part), Vec::new());
    for (bytes, slots) in layout.region(part).rounds(stripes).filter(|(bytes, _)| bytes.start < end)
    {
        buffer.resize((bytes.end - bytes.start) as usize, 0);
        each_cell(layout, &bytes, slots, |cell, stripe, slot, soon| {
            prefetch(&words[stripe].as_ref()[soon]);
            slot.to_cell(
                &words[stripe].as_ref()[slot.position() * width..][..width],
                &mut buffer[cell],
            );
        });
        write(bytes.start, &buffer[..(bytes.end.min(end) - bytes.start) as usize])?;
    }
    Ok(())
}
