//! Positional reads that carry on past the end of a file and past unreadable sectors.

use std::fs::File;
use std::io::{self, Seek};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use positioned_io::ReadAt;

use crate::error::{At, Error, Result};

/// After a failed read, the unit in which the rest is retried or given up.
const SECTOR: u64 = 512;

#[derive(Debug)]
pub(crate) struct Source {
    pub path: PathBuf,
    pub file: File,
    pub length: u64,
    bytes_read: AtomicU64,
}

/// The parts of a buffer that could not be read, in order. They are zero.
pub(crate) type Holes = Vec<Range<usize>>;

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        // Checked first because opening a pipe would wait for its writer.
        if !path.metadata().at(path)?.is_file() {
            return Err(Error::Invalid(format!("{} is not a regular file", path.display())));
        }
        Self::new(path, File::open(path).at(path)?)
    }

    pub fn new(path: &Path, mut file: File) -> Result<Self> {
        let length = file.seek(io::SeekFrom::End(0)).at(path)?;
        Ok(Self { path: path.into(), file, length, bytes_read: AtomicU64::new(0) })
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    /// Fills the start of `buffer` from the spans, one after another.
    pub fn read(&self, spans: &[Range<u64>], buffer: &mut [u8]) -> Holes {
        let (mut holes, mut start) = (Holes::new(), 0);
        for span in spans {
            let target = &mut buffer[start..][..(span.end - span.start) as usize];
            let found = read_around_errors(&self.file, span.start, target);
            let lost: usize = found.iter().map(Range::len).sum();
            self.bytes_read.fetch_add((target.len() - lost) as u64, Ordering::Relaxed);
            holes.extend(found.into_iter().map(|hole| start + hole.start..start + hole.end));
            start += target.len();
        }
        holes
    }

    /// Like [`read`](Self::read), for a file that has to be whole.
    pub fn read_exact(&self, spans: &[Range<u64>], buffer: &mut [u8]) -> Result<()> {
        each_span(spans, |offset, bytes| self.file.read_exact_at(offset, &mut buffer[bytes]))
            .at(&self.path)
    }
}

/// Calls `visit` with each span's offset and with its place in a buffer that holds them all.
pub(crate) fn each_span(
    spans: &[Range<u64>],
    mut visit: impl FnMut(u64, Range<usize>) -> io::Result<()>,
) -> io::Result<()> {
    let mut start = 0;
    spans.iter().try_for_each(|span| {
        let first = start;
        start += (span.end - span.start) as usize;
        visit(span.start, first..start)
    })
}

fn read_around_errors(file: &impl ReadAt, offset: u64, buffer: &mut [u8]) -> Holes {
    let (mut holes, mut done, mut by_sector) = (Holes::new(), 0, false);
    while done < buffer.len() {
        let position = offset + done as u64;
        let sector_end = buffer.len().min(done + (SECTOR - position % SECTOR) as usize);
        let end = if by_sector { sector_end } else { buffer.len() };
        let lost = match file.read_at(position, &mut buffer[done..end]) {
            Ok(0) => done..buffer.len(),
            Ok(count) => {
                done += count;
                continue;
            }
            Err(error) if error.kind() == io::ErrorKind::Interrupted => continue,
            Err(_) if by_sector => done..end,
            Err(_) => {
                by_sector = true;
                continue;
            }
        };
        buffer[lost.clone()].fill(0);
        done = lost.end;
        holes.push(lost);
    }
    holes
}

#[cfg(test)]
mod tests {
    use super::*;

    /// 4000 bytes of ones, of which the third sector cannot be read.
    struct BadDisk;

    impl ReadAt for BadDisk {
        fn read_at(&self, offset: u64, buffer: &mut [u8]) -> io::Result<usize> {
            let count = buffer.len().min(4000usize.saturating_sub(offset as usize));
            if offset < 1536 && offset as usize + count > 1024 {
                return Err(io::Error::other("bad sector"));
            }
            buffer[..count].fill(1);
            Ok(count)
        }
    }

    #[test]
    fn errors_and_the_end_become_holes() {
        let mut buffer = [7; 4000];
        assert_eq!(read_around_errors(&BadDisk, 100, &mut buffer), [924..1436, 3900..4000]);
        assert_eq!(buffer.iter().map(|&byte| usize::from(byte)).sum::<usize>(), 4000 - 512 - 100);
    }
}
