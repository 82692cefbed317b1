//! What the bytes of a source are kept on.

use std::fmt::Debug;
use std::fs::File;
use std::io;
use std::ops::Range;
use std::time::SystemTime;

use positioned_io::ReadAt;

use super::hints;

/// The length of some bytes, and when they were last written.
pub(crate) type Stamp = (u64, Option<SystemTime>);

/// Bytes that any thread can read at any offset: a file, or whatever can pass for one.
///
/// A read that fails loses only its sector, and one that gives nothing marks the end.
pub(crate) trait Medium: ReadAt + Debug + Send + Sync {
    /// Differs from an earlier one if the bytes have been written to since.
    fn stamp(&self) -> io::Result<Stamp>;

    /// A hint that these bytes are about to be read.
    fn will_need(&self, _bytes: Range<u64>) {}

    /// The one file that holds the bytes, for its owner, mode and times.
    fn file(&self) -> Option<&File> {
        None
    }
}

impl Medium for File {
    fn stamp(&self) -> io::Result<Stamp> {
        self.metadata().map(|now| (now.len(), now.modified().ok()))
    }

    fn will_need(&self, bytes: Range<u64>) {
        hints::will_need(self, bytes);
    }

    fn file(&self) -> Option<&File> {
        Some(self)
    }
}

#[cfg(test)]
impl Medium for Vec<u8> {
    fn stamp(&self) -> io::Result<Stamp> {
        Ok((self.len() as u64, None))
    }
}
