//! Files being written. None appears under its name before it is whole.

use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, PoisonError};

use atomic_write_file::AtomicWriteFile;
use positioned_io::WriteAt;

use super::access::{Access, copy_mode, copy_times};
use super::hints;
use super::names::{SHORT_NAME, claim_name, expect_unused, is_too_long};
use super::source::Source;
use super::view::{Extent, View};
use crate::error::{At, Error, Result};

/// Dropping an output without [`commit`](Self::commit) removes it.
pub(crate) struct Output {
    /// For reading back what was written.
    pub source: Source,
    file: Arc<File>,
    writer: Mutex<File>,
    access: Access,
    pending: Option<AtomicWriteFile>,
    /// The name that it takes on the way to one too long to make a temporary name from.
    stopover: Option<PathBuf>,
}

impl Output {
    /// A file of `length` zeros that will replace `path`, or what `path` links to.
    pub fn replacing(path: &Path, length: u64, access: Access) -> Result<Self> {
        let target = follow_links(path).at(path)?;
        let refuse = |problem: &str| {
            Err(Error::Invalid(format!("{} {problem}; name another output", path.display())))
        };
        let (old, name) = (target.metadata().ok(), target.file_name().unwrap_or_default());
        let is_folder = path.as_os_str().as_encoded_bytes().ends_with(b"/");
        if is_folder || old.as_ref().is_some_and(|old| !old.is_file()) {
            return refuse("is not a regular file");
        } else if is_too_long(&target) {
            return refuse("is too long a name for its file system");
        }
        let stopover = (name.len() > SHORT_NAME).then(|| {
            let digest = blake3::hash(name.as_encoded_bytes()).to_hex();
            target.with_file_name(format!(".listweave-{}-{}", &digest[..16], std::process::id()))
        });
        let pending = AtomicWriteFile::options()
            .read(true)
            .open(stopover.as_ref().unwrap_or(&target))
            .at(path)?;
        access.apply(old.as_ref(), pending.as_file());
        let output = Self::new(&target, pending.as_file().try_clone().at(path)?, length)?;
        Ok(Self { pending: Some(pending), stopover, access, ..output })
    }

    /// A file without a name, in the folder for temporary files.
    pub fn scratch(length: u64) -> Result<Self> {
        let folder = std::env::temp_dir();
        Self::new(&folder, tempfile::tempfile().at(&folder)?, length)
    }

    /// A scratch file that holds only some `ranges`, in order. Elsewhere it reads as `base`, whatever
    /// is written.
    pub fn scratch_over(base: &Source, ranges: &[Range<u64>]) -> Result<Self> {
        let (mut view, mut at) = (View::default(), 0);
        for bytes in ranges {
            view.push(Extent { bytes: bytes.clone(), at });
            at += bytes.end - bytes.start;
        }
        let mut output = Self::scratch(at)?;
        output.source.set_view(Some(view.into()));
        output.source.backing = Some(base.seen_through(base.view()).into());
        Ok(output)
    }

    fn new(path: &Path, file: File, length: u64) -> Result<Self> {
        file.set_len(length).at(path)?;
        let (writer, file) = (Mutex::new(file.try_clone().at(path)?), Arc::new(file));
        let (source, access) = (Source::new(path, file.clone(), length), Access::default());
        Ok(Self { source, file, writer, access, pending: None, stopover: None })
    }

    /// Allocates the whole file at once, so that scattered writes are cheap and leave it unfragmented.
    /// Not every system can. Without it, a full disk is reported by the write that meets it.
    pub fn preallocate(&self) -> Result<()> {
        hints::allocate(&self.file, self.source.length).at(&self.source.path)
    }

    /// Sends what was written on its way to the disk, and frees the cache of what has arrived.
    pub fn release(&self) {
        hints::will_not_need(&self.file);
    }

    /// Writes the start of `bytes` to the spans, one after another.
    pub fn write(&self, spans: &[Range<u64>], bytes: &[u8]) -> Result<()> {
        let mut file = self.writer.lock().unwrap_or_else(PoisonError::into_inner);
        let write =
            |_, at: Option<u64>, part| at.map_or(Ok(()), |at| file.write_all_at(at, &bytes[part]));
        self.source.each_extent(spans, write).at(&self.source.path)
    }

    pub fn write_at(&self, start: u64, bytes: &[u8]) -> Result<()> {
        self.write(std::slice::from_ref(&(start..start + bytes.len() as u64)), bytes)
    }

    /// Takes the times of `original`, and its permissions unless it has those of a file that it replaces.
    /// This must follow the last write.
    pub fn resemble(&self, original: Option<&Source>) {
        let Some(original) = &original.and_then(Source::metadata) else { return };
        // Some file systems keep neither, and the contents matter more.
        if !self.source.path.exists() {
            let _ = copy_mode(original, &self.file);
        }
        let _ = copy_times(original, &self.file);
    }

    /// Gives the file that will be replaced a second name, which no other file has. The commit must follow.
    pub fn keep_previous(&self, suffix: &str) -> Result<PathBuf> {
        let path = &self.source.path;
        self.sync()?;
        // Some file systems have no hard links. A copy would stop at a bad sector, or be cut short by a kill.
        let rename = |name: &Path| expect_unused(name).and_then(|()| fs::rename(path, name));
        claim_name(path, suffix, |name| fs::hard_link(path, name).or_else(|_| rename(name)))
    }

    pub fn commit(self) -> Result<()> {
        let path = &self.source.path;
        if self.pending.is_some() {
            self.sync()?;
            self.access.reapply(path.metadata().ok().as_ref(), &self.file);
        }
        self.pending.map_or(Ok(()), AtomicWriteFile::commit).at(path)?;
        if let Some(stopover) = &self.stopover {
            fs::rename(stopover, path).inspect_err(|_| drop(fs::remove_file(stopover))).at(path)?;
            // Only some systems can open a folder.
            let _ = File::open(path.with_file_name(".")).and_then(|folder| folder.sync_all());
        }
        Ok(())
    }

    /// Runs `work` while the disk takes what has been written.
    pub fn sync_during<T>(&self, work: impl FnOnce() -> Result<T>) -> Result<T> {
        // Writing back costs processor time, and a caller who allows one thread gets one.
        if rayon::current_num_threads() == 1 {
            return work();
        }
        std::thread::scope(|scope| {
            // Without a thread, the commit does the waiting.
            let syncing = std::thread::Builder::new().spawn_scoped(scope, || self.sync());
            let result = work();
            // The system reports a failed write only once, so this is the time to hear of it.
            let synced = syncing.map_or(Ok(()), |thread| {
                thread.join().unwrap_or_else(|panic| std::panic::resume_unwind(panic))
            });
            synced.and(result)
        })
    }

    /// A full disk may show only now. It comes before any new name, so that a failure or a kill leaves none.
    fn sync(&self) -> Result<()> {
        self.file.sync_all().at(&self.source.path)
    }
}

/// Replaces a regular file, or creates one, so that it is never seen half written.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let output = Output::replacing(path, 0, Access::default())?;
    output.write_at(0, bytes)?;
    output.commit()
}

/// Unlike `canonicalize`, this also follows a link whose target is gone.
fn follow_links(path: &Path) -> io::Result<PathBuf> {
    let mut target = path.to_path_buf();
    for _ in 0..40 {
        let Ok(next) = target.read_link() else { return Ok(target) };
        target = target.parent().unwrap_or(Path::new("")).join(next);
    }
    Err(io::Error::new(io::ErrorKind::InvalidInput, "too many levels of symbolic links"))
}
