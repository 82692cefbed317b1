//! Computing the parity of a file.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use memmap2::MmapMut;
use rayon::prelude::*;

use crate::Progress;
use crate::checksums::Table;
use crate::digest::Digest;
use crate::error::{At, Result};
use crate::geometry::Part;
use crate::layout::Layout;
use crate::output::Output;
use crate::source::Source;
use crate::survey::windows;

/// Each worker holds a batch of stripes, so this bounds the memory on a machine with many cores.
const MAX_WORKERS: usize = 8;

/// Writes the parity of `source`, and returns the checksums of both and the hash of `source`.
pub(crate) fn encode(
    source: &Source,
    layout: &Layout,
    output: &Output,
    progress: Progress<'_>,
) -> Result<(Table, [u8; 32])> {
    let geometry = &layout.geometry;
    let digest = Digest::new(geometry);
    encode_stripes(source, layout, &digest, output, progress)?;
    let (mut table, hash) = digest.finish();
    windows(geometry.parity_bytes, |bytes, buffer| {
        let first = geometry.entry(Part::Parity, bytes.start);
        output
            .source
            .read_exact(&geometry.spans(Part::Parity, bytes), buffer)
            .map(|()| table.set(first, buffer))
    })?;
    Ok((table, hash))
}

/// Reads each byte of the file for its stripe, and for the digest on the way.
fn encode_stripes(
    source: &Source,
    layout: &Layout,
    digest: &Digest,
    output: &Output,
    progress: Progress<'_>,
) -> Result<()> {
    let (scheme, width, length) = (&layout.scheme, layout.scheme.width, source.length);
    let (batches, done) = (Mutex::new(layout.batches(1)), AtomicU64::new(0));
    let next = || batches.lock().unwrap_or_else(PoisonError::into_inner).next();
    let work = |_| {
        let (mut memory, mut buffer) = (None, Vec::new());
        while let Some(stripes) = next() {
            let count = stripes.end - stripes.start;
            let size = count as usize * scheme.word_bytes();
            // Only the last batch is smaller than the first.
            let memory = match &mut memory {
                Some(memory) => memory,
                empty => empty.insert(huge_pages(size).at(&source.path)?),
            };
            let mut words: Vec<_> = memory[..size].chunks_mut(scheme.word_bytes()).collect();
            for (bytes, slots) in layout.region(Part::Data).rounds(stripes.clone()) {
                let (start, share) = (bytes.start, digest.share(&bytes));
                let present = start..bytes.end.max(share.end).min(length).max(start);
                buffer.resize((bytes.end.max(present.end) - start) as usize, 0);
                buffer[(present.end - start) as usize..].fill(0);
                source.read_exact(&[present], &mut buffer)?;
                if !share.is_empty() {
                    digest.add(
                        share.start,
                        &buffer[(share.start - start) as usize..(share.end - start) as usize],
                    );
                }
                layout.each_cell(&bytes, slots, |cell, stripe, slot| {
                    slot.to_symbol(
                        &buffer[cell],
                        &mut words[stripe][slot.position() * width..][..width],
                    );
                });
            }
            words.iter_mut().try_for_each(|word| scheme.extend(word))?;
            layout.store(Part::Parity, stripes, &words, output)?;
            let stripes_done = count + done.fetch_add(count, Ordering::Relaxed);
            progress(length.min(stripes_done * scheme.data_bytes() as u64), length);
        }
        Ok(())
    };
    (0..rayon::current_num_threads().min(MAX_WORKERS)).into_par_iter().try_for_each(work)
}

/// Zeroed memory. Cells are scattered all over it, and small pages would cost a sixth of the time.
fn huge_pages(size: usize) -> std::io::Result<MmapMut> {
    let memory = MmapMut::map_anon(size.next_multiple_of(2 << 20))?;
    // Only a hint: a kernel that refuses it still gives good memory.
    #[cfg(target_os = "linux")]
    let _ = memory.advise(memmap2::Advice::HugePage);
    Ok(memory)
}
