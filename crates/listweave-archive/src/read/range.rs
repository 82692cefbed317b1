//! Reading a range, a window of blocks at a time.

use std::cell::OnceCell;
use std::io::Write;

use super::ladder::Ladder;
use crate::error::{At, Error, Result};
use crate::format::BLOCK;
use crate::inputs::Inputs;
use crate::storage::Source;

/// Read from the file, and sent on, at a time.
const WINDOW: usize = 512 * BLOCK;

/// What [`Archive::read`](crate::Archive::read) did.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct ReadReport {
    /// The bytes of the range that were wrong, missing or out of place in the first copy.
    pub corrected_bytes: u64,
    /// The bytes read from all inputs since the archive was opened.
    pub bytes_read: u64,
    /// The size of all inputs.
    pub input_bytes: u64,
}

pub(crate) fn read(
    inputs: &Inputs,
    offset: u64,
    length: u64,
    sink: &mut dyn Write,
) -> Result<ReadReport> {
    let size = inputs.length();
    let end = offset.checked_add(length).filter(|&end| end <= size).ok_or_else(|| {
        Error::Invalid(format!(
            "{length} bytes from offset {offset} end past the file's {size} bytes"
        ))
    })?;
    let cells = OnceCell::new();
    let mut ladder = Ladder::new(inputs, &cells);
    let blocks = offset / BLOCK as u64 * BLOCK as u64..size.min(end.next_multiple_of(BLOCK as u64));
    let mut corrected_bytes = 0;
    for start in blocks.clone().step_by(WINDOW).filter(|_| length > 0) {
        let window = start..blocks.end.min(start + WINDOW as u64);
        let mut found = vec![0; (window.end - window.start) as usize];
        if let Some(file) = inputs.files.first() {
            file.read_stored(start, &mut found);
        }
        let mut decoded = found.clone();
        for (start, block) in window.clone().step_by(BLOCK).zip(decoded.chunks_mut(BLOCK)) {
            ladder.climb(start..start + block.len() as u64, block)?;
        }
        let wanted = offset.saturating_sub(start) as usize..(end.min(window.end) - start) as usize;
        let present = inputs.files.first().map_or(0, |file| file.length.saturating_sub(start));
        corrected_bytes +=
            wanted.clone().filter(|&i| found[i] != decoded[i] || i as u64 >= present).count()
                as u64;
        sink.write_all(&decoded[wanted]).at("the output")?;
    }
    let bytes_read = inputs.sources().map(Source::bytes_read).sum();
    Ok(ReadReport { corrected_bytes, bytes_read, input_bytes: inputs.stored_bytes() })
}
