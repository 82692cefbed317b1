//! Sharing the stripes of a file, or its bytes, among threads, in bounded memory.

use std::ops::Range;
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Mutex, PoisonError};

use rayon::prelude::*;

use crate::Progress;
use crate::error::Result;
use crate::geometry::Part;
use crate::layout::Layout;
use crate::source::Source;
use crate::survey::WINDOW;

/// What the workers' batches may take together, unless one alone takes more. Threads that
/// get no batch help with the lanes of the others.
const MEMORY: usize = 256 << 20;
/// The windows whose findings are held at a time.
const WINDOWS_AT_ONCE: usize = 1024;

/// One pass over all stripes.
pub(crate) struct Pass<'a> {
    pub layout: &'a Layout,
    /// The files that are read, for the disk to fetch ahead.
    pub inputs: Vec<(Part, &'a Source)>,
    /// The copies of a stripe that are loaded together.
    pub copies: usize,
    /// How many words a worker holds for each of those.
    pub words: usize,
    pub progress: Progress<'a>,
}

impl Pass<'_> {
    /// Calls `work` with each batch of stripes, and with buffers that a worker keeps between batches.
    pub fn run<Buffers: Default>(
        &self,
        work: impl Fn(Range<u64>, &mut Buffers) -> Result<()> + Sync,
    ) -> Result<()> {
        let (layout, length) = (self.layout, self.layout.geometry.data_bytes);
        let (batches, done) = (Mutex::new(Some(layout.batches(self.copies))), AtomicU64::new(0));
        let batches = || batches.lock().unwrap_or_else(PoisonError::into_inner);
        let next = || batches().as_mut()?.next();
        let worker = |_| {
            let mut buffers = Buffers::default();
            while let Some(stripes) = next() {
                for &(part, source) in &self.inputs {
                    source.read_ahead(layout, part, &stripes);
                }
                let count = stripes.end - stripes.start;
                // A failure stops the other workers too.
                work(stripes, &mut buffers).inspect_err(|_| *batches() = None)?;
                let stripes_done = count + done.fetch_add(count, Ordering::Relaxed);
                (self.progress)(
                    length.min(stripes_done * layout.scheme.data_bytes() as u64),
                    length,
                );
            }
            Ok(())
        };
        let batch = layout.batches(self.copies).next().map_or(1, |first| first.end as usize);
        let most =
            (MEMORY / (batch * layout.scheme.word_bytes()) / (self.copies * self.words)).max(1);
        (0..rayon::current_num_threads().min(most)).into_par_iter().try_for_each(worker)
    }
}

/// Cuts `ranges` into windows. Any thread calls `look` with one, a buffer of its size and a spare, and
/// `take` gets the findings in order. Windows are begun in order too, so that a disk need not seek.
pub(crate) fn par_windows<T: Send>(
    ranges: &[Range<u64>],
    look: impl Fn(Range<u64>, &mut [u8], &mut Vec<u8>) -> Result<Vec<T>> + Sync,
    mut take: impl FnMut(T),
) -> Result<()> {
    let cut = |&Range { start, end }| {
        (start..end).step_by(WINDOW as usize).map(move |start: u64| start..end.min(start + WINDOW))
    };
    let mut windows = ranges.iter().flat_map(cut).peekable();
    let visit = |[buffer, spare]: &mut [Vec<u8>; 2], bytes: Range<u64>| {
        buffer.resize((bytes.end - bytes.start) as usize, 0);
        Ok((bytes.start, look(bytes, buffer, spare)?))
    };
    while windows.peek().is_some() {
        let some = windows.by_ref().take(WINDOWS_AT_ONCE).par_bridge();
        let mut found = some.map_init(Default::default, visit).collect::<Result<Vec<_>>>()?;
        found.sort_unstable_by_key(|&(start, _)| start);
        found.into_iter().flat_map(|(_, findings)| findings).for_each(&mut take);
    }
    Ok(())
}
