//! Computing the parity of a file.

use std::ops::Range;

use listweave_algebra::prefetch;
use memmap2::MmapMut;

use crate::Progress;
use crate::checksums::{Table, checksum};
use crate::digest::Digest;
use crate::error::{At, Result};
use crate::geometry::{BLOCK, Geometry, Part};
use crate::header::Header;
use crate::layout::Layout;
use crate::output::Output;
use crate::source::Source;
use crate::workers::{Pass, par_windows};

/// A larger file might reach the disk while it is still zeros, and so be written twice.
const MAX_PRIMED: u64 = 128 << 20;
/// Each later write walks over all disk blocks of its page, so pages should not be much larger than it.
const PRIMED_PAGE: usize = 32 << 10;
/// Larger writes get large pages by themselves.
const SMALL_WRITE: u64 = 64 << 10;

/// Writes the parity stream of `source`, and returns the checksums and the hash of `source`.
pub(crate) fn encode(
    source: &Source,
    layout: &Layout,
    output: &Output,
    progress: Progress<'_>,
) -> Result<(Table, [u8; 32])> {
    let (scheme, geometry, width) = (&layout.scheme, &layout.geometry, layout.scheme.width);
    let mut table = Table::blank(geometry);
    let digest = Digest::new(geometry.data_bytes, Some(&mut table));
    output.preallocate();
    prime(layout, output)?;
    let pass = Pass { layout, inputs: vec![(Part::Data, source)], copies: 1, words: 1, progress };
    pass.run(|stripes, (memory, buffer): &mut (Option<MmapMut>, Vec<u8>)| {
        let size = (stripes.end - stripes.start) as usize * scheme.word_bytes();
        // Only the last batch is smaller than the first.
        let memory = match memory {
            Some(memory) => memory,
            empty => empty.insert(huge_pages(size).at(&source.path)?),
        };
        let mut words: Vec<_> = memory[..size].chunks_mut(scheme.word_bytes()).collect();
        // Each byte is read for its stripe, and for the digest on the way.
        for (bytes, slots) in layout.region(Part::Data).rounds(stripes.clone()) {
            let (start, share) = (bytes.start, digest.share(&bytes));
            let present = start..bytes.end.max(share.end).min(source.length).max(start);
            let buffer = aligned_like(start, (bytes.end.max(present.end) - start) as usize, buffer);
            buffer[(present.end - start) as usize..].fill(0);
            source.read_exact(&[present], buffer)?;
            if !share.is_empty() {
                digest.add(
                    share.start,
                    &buffer[(share.start - start) as usize..(share.end - start) as usize],
                );
            }
            layout.each_cell(&bytes, slots, |cell, stripe, slot, soon| {
                prefetch(&words[stripe][soon]);
                slot.to_symbol(
                    &buffer[cell],
                    &mut words[stripe][slot.position() * width..][..width],
                );
            });
        }
        words.iter_mut().try_for_each(|word| scheme.extend(word))?;
        layout.store(Part::Parity, stripes, &words, |start, bytes| {
            output.write_part(geometry, Part::Parity, start, bytes)
        })
    })?;
    let hash = digest.finish();
    Ok((table, hash.into()))
}

/// Fills a blank parity file with zeros, if it is going to get small scattered writes and fits the
/// system's cache. The cache then holds it in large pages, which makes those writes cheaper.
pub(crate) fn prime(layout: &Layout, output: &Output) -> Result<()> {
    let (length, region) = (layout.geometry.file_bytes(), layout.region(Part::Parity));
    let second_batch = layout.batches(1).nth(1);
    if length > MAX_PRIMED
        || second_batch.is_none_or(|next| region.offset(next.start, 0) > SMALL_WRITE)
    {
        return Ok(());
    }
    let zeros = [0; PRIMED_PAGE];
    let page = |start: u64| start..length.min(start + PRIMED_PAGE as u64);
    (0..length).step_by(PRIMED_PAGE).try_for_each(|start| output.write(&[page(start)], &zeros))
}

/// Room for `length` bytes from `offset` in a file, placed so that its blocks start on cache lines.
fn aligned_like(offset: u64, length: usize, memory: &mut Vec<u8>) -> &mut [u8] {
    memory.resize(memory.len().max(length + 64), 0);
    let skip = (offset as usize).wrapping_sub(memory.as_ptr().addr()) % 64;
    &mut memory[skip..][..length]
}

/// Completes a parity file that has its stream, given a `table` with the checksums of the file.
pub(crate) fn seal(
    geometry: &Geometry,
    mut table: Table,
    header: &Header,
    output: &Output,
) -> Result<()> {
    let checksums = |bytes: Range<u64>, buffer: &mut [u8], _: &mut _| {
        let first = geometry.entry(Part::Parity, bytes.start);
        output.source.read_exact(&geometry.spans(Part::Parity, bytes), buffer)?;
        Ok((first..).zip(buffer.chunks(BLOCK).map(checksum)).collect())
    };
    let stream = 0..geometry.parity_bytes;
    par_windows(&[stream], checksums, |(entry, sum)| table.set(entry, sum))?;
    table.write(geometry, output)?;
    let spans = geometry.header_spans();
    output.write(&spans, &header.encode()?.repeat(spans.len()))
}

/// Zeroed memory. Cells are scattered all over it, and small pages would cost a sixth of the time.
fn huge_pages(size: usize) -> std::io::Result<MmapMut> {
    let memory = MmapMut::map_anon(size.next_multiple_of(2 << 20))?;
    // Only a hint: a kernel that refuses it still gives good memory.
    #[cfg(target_os = "linux")]
    let _ = memory.advise(memmap2::Advice::HugePage);
    Ok(memory)
}
