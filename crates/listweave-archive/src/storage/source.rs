//! Positional reads that carry on past the end of a file and past unreadable sectors, and that find
//! bytes which have moved.

use std::convert::Infallible;
use std::fs::{File, Metadata};
use std::io::{self, Seek};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, PoisonError, RwLock};
use std::time::SystemTime;

use positioned_io::ReadAt;

use super::medium::{Medium, Stamp};
use super::ranges::push_range;
use super::view::View;
use crate::error::{At, Error, Result};

/// After a failed read, the unit in which the rest is retried or given up.
const SECTOR: u64 = 512;

/// Bytes to read, which may be damaged. The stages below the verbs read only these, and never a path.
#[derive(Debug)]
pub(crate) struct Source {
    /// What messages call it.
    pub path: PathBuf,
    medium: Arc<dyn Medium>,
    /// As it is stored, whatever the view.
    pub length: u64,
    /// What a rescue map does not call finished, in order, as stored.
    pub unrescued: Vec<Range<u64>>,
    /// Supplies what the view does not have.
    pub(super) backing: Option<Box<Source>>,
    view: RwLock<Option<Arc<View>>>,
    bytes_read: AtomicU64,
}

/// The parts of a buffer that are lost, in order. They are zero, unless only a rescue map says so:
/// then a checksum may still vouch for them.
pub(crate) type Holes = Vec<Range<usize>>;

impl Source {
    pub fn open(path: &Path) -> Result<Self> {
        // Checked first because opening a pipe would wait for its writer.
        if !path.metadata().at(path)?.is_file() {
            return Err(Error::Invalid(format!("{} is not a regular file", path.display())));
        }
        let mut file = File::open(path).at(path)?;
        let length = file.seek(io::SeekFrom::End(0)).at(path)?;
        Ok(Self::new(path, Arc::new(file), length))
    }

    pub fn new(path: &Path, medium: Arc<dyn Medium>, length: u64) -> Self {
        Self {
            path: path.into(),
            medium,
            length,
            unrescued: Vec::new(),
            backing: None,
            view: RwLock::default(),
            bytes_read: AtomicU64::new(0),
        }
    }

    #[cfg(test)]
    pub fn in_memory(name: &str, bytes: Vec<u8>) -> Self {
        let length = bytes.len() as u64;
        Self::new(Path::new(name), Arc::new(bytes), length)
    }

    /// The same medium under another view.
    pub fn seen_through(&self, view: Option<Arc<View>>) -> Self {
        Self { view: RwLock::new(view), ..Self::new(&self.path, self.medium.clone(), self.length) }
    }

    pub fn stamp(&self) -> Result<Stamp> {
        self.medium.stamp().at(&self.path)
    }

    /// `None` unless the medium is one file.
    pub fn file(&self) -> Option<&File> {
        self.medium.file()
    }

    pub fn metadata(&self) -> Option<Metadata> {
        self.file()?.metadata().ok()
    }

    /// When it was last written to, if that is known.
    pub fn modified(&self) -> Option<SystemTime> {
        self.medium.stamp().ok()?.1
    }

    /// `None` if the bytes are read where they were written.
    pub fn view(&self) -> Option<Arc<View>> {
        self.view.read().unwrap_or_else(PoisonError::into_inner).clone()
    }

    pub fn set_view(&self, view: Option<Arc<View>>) {
        *self.view.write().unwrap_or_else(PoisonError::into_inner) = view;
    }

    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    /// Fills the start of `buffer` from the spans, one after another.
    pub fn read(&self, spans: &[Range<u64>], buffer: &mut [u8]) -> Holes {
        self.gather(spans, buffer, &self.unrescued)
    }

    /// Like [`read`](Self::read), with no regard for a rescue map.
    pub fn read_present(&self, spans: &[Range<u64>], buffer: &mut [u8]) -> Holes {
        self.gather(spans, buffer, &[])
    }

    /// Like [`read`](Self::read), for a file that has to be whole.
    pub fn read_exact(&self, spans: &[Range<u64>], buffer: &mut [u8]) -> Result<()> {
        self.each_extent(spans, |bytes, at, place| match (at, &self.backing) {
            (Some(at), _) => self.medium.read_exact_at(at, &mut buffer[place]).at(&self.path),
            (None, Some(backing)) => backing.read_exact(&[bytes], &mut buffer[place]),
            (None, None) => Err(io::ErrorKind::UnexpectedEof.into()).at(&self.path),
        })
    }

    /// Fills `buffer` from the bytes as they are stored.
    pub fn read_stored(&self, offset: u64, buffer: &mut [u8]) -> Holes {
        let holes = read_around_errors(&*self.medium, offset, buffer);
        let lost: usize = holes.iter().map(Range::len).sum();
        self.bytes_read.fetch_add((buffer.len() - lost) as u64, Ordering::Relaxed);
        holes
    }

    /// Tells the system that the spans are about to be read.
    pub fn will_need(&self, spans: &[Range<u64>]) {
        let Ok(()) = self.each_extent::<Infallible>(spans, |_, at, place| {
            at.inspect(|&at| self.medium.will_need(at..at + place.len() as u64));
            Ok(())
        });
    }

    /// Cuts the spans into ranges that are stored together or not at all. Calls `visit` with each,
    /// with where it is stored, and with its place in a buffer that holds them all.
    pub fn each_extent<E>(
        &self,
        spans: &[Range<u64>],
        mut visit: impl FnMut(Range<u64>, Option<u64>, Range<usize>) -> std::result::Result<(), E>,
    ) -> std::result::Result<(), E> {
        let (view, mut start) = (self.view(), 0);
        let mut next = |(bytes, at): (Range<u64>, _)| {
            let first = start;
            start += (bytes.end - bytes.start) as usize;
            visit(bytes, at, first..start)
        };
        spans.iter().try_for_each(|span| match &view {
            Some(view) => view.locate(span.clone()).try_for_each(&mut next),
            None => next((span.clone(), Some(span.start))),
        })
    }

    fn gather(&self, spans: &[Range<u64>], buffer: &mut [u8], unrescued: &[Range<u64>]) -> Holes {
        let mut holes = Holes::new();
        let Ok(()) = self.each_extent::<Infallible>(spans, |bytes, at, place| {
            let (start, target) = (place.start, &mut buffer[place]);
            let found = match (at, &self.backing) {
                (Some(at), _) => {
                    with_unrescued(self.read_stored(at, target), unrescued, at, target)
                }
                (None, Some(backing)) => backing.read(&[bytes], target),
                (None, None) => {
                    target.fill(0);
                    std::iter::once(0..target.len()).collect()
                }
            };
            holes.extend(found.into_iter().map(|hole| start + hole.start..start + hole.end));
            Ok(())
        });
        holes
    }
}

/// Adds what is unrescued of `buffer`, which was read at `offset`, to its holes.
fn with_unrescued(mut holes: Holes, unrescued: &[Range<u64>], offset: u64, buffer: &[u8]) -> Holes {
    let end = offset + buffer.len() as u64;
    let first = unrescued.partition_point(|range| range.end <= offset);
    let inside = unrescued[first..].iter().take_while(|range| range.start < end);
    let place = |byte: u64| (byte.clamp(offset, end) - offset) as usize;
    holes.extend(inside.map(|range| place(range.start)..place(range.end)));
    holes.sort_unstable_by_key(|hole| hole.start);
    let mut joined = Holes::new();
    holes.into_iter().for_each(|hole| push_range(&mut joined, hole));
    joined
}

fn read_around_errors(file: &dyn ReadAt, offset: u64, buffer: &mut [u8]) -> Holes {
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
