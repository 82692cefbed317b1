//! Files being written. None appears under its name before it is whole.

use std::ffi::OsString;
use std::fs::{self, File};
use std::io;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Mutex, PoisonError};

use atomic_write_file::AtomicWriteFile;
use positioned_io::WriteAt;

use crate::error::{At, Error, Result};
use crate::source::{Source, each_span};

/// Dropping an output without [`commit`](Self::commit) removes it.
pub(crate) struct Output {
    /// For reading back what was written.
    pub source: Source,
    writer: Mutex<File>,
    pending: Option<AtomicWriteFile>,
}

impl Output {
    /// A file of `length` zeros that will replace `path`, or what `path` links to. If there is nothing
    /// to replace, it is no more readable than `origin`, whose contents it reveals.
    pub fn replacing(path: &Path, length: u64, origin: Option<&Source>) -> Result<Self> {
        let target = follow_links(path).at(path)?;
        let is_folder = path.as_os_str().as_encoded_bytes().ends_with(b"/");
        if is_folder || target.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            let path = path.display();
            return Err(Error::Invalid(format!(
                "{path} is not a regular file; name another output"
            )));
        }
        let pending = AtomicWriteFile::options().read(true).open(&target).at(path)?;
        if let Some(origin) = origin.filter(|_| !target.exists()) {
            // Some file systems have no modes to restrict.
            let _ = restrict(pending.as_file(), &origin.file);
        }
        Self::new(&target, pending.as_file().try_clone().at(path)?, length, Some(pending))
    }

    /// A file without a name, in the folder for temporary files.
    pub fn scratch(length: u64) -> Result<Self> {
        let folder = std::env::temp_dir();
        Self::new(&folder, tempfile::tempfile().at(&folder)?, length, None)
    }

    fn new(path: &Path, file: File, length: u64, pending: Option<AtomicWriteFile>) -> Result<Self> {
        file.set_len(length).at(path)?;
        let writer = Mutex::new(file.try_clone().at(path)?);
        Ok(Self { source: Source::new(path, file)?, writer, pending })
    }

    /// Writes the start of `bytes` to the spans, one after another.
    pub fn write(&self, spans: &[Range<u64>], bytes: &[u8]) -> Result<()> {
        let mut file = self.writer.lock().unwrap_or_else(PoisonError::into_inner);
        each_span(spans, |offset, part| file.write_all_at(offset, &bytes[part]))
            .at(&self.source.path)
    }

    /// Gives the file that will be replaced a second name, which no other file has.
    pub fn keep_previous(&self, suffix: &str) -> Result<PathBuf> {
        let path = &self.source.path;
        for number in 1..10_000 {
            let name = with_suffix(
                path,
                &if number == 1 { suffix.into() } else { format!("{suffix}.{number}") },
            );
            // Some file systems have no hard links.
            match fs::hard_link(path, &name).or_else(|_| copy_to_new(path, &name)) {
                Err(error) if error.kind() == io::ErrorKind::AlreadyExists => {}
                result => return result.at(&name).map(|()| name),
            }
        }
        Err(io::Error::from(io::ErrorKind::AlreadyExists)).at(with_suffix(path, suffix))
    }

    pub fn commit(self) -> Result<()> {
        self.pending.map_or(Ok(()), AtomicWriteFile::commit).at(&self.source.path)
    }
}

/// Replaces a regular file, or creates one, so that it is never seen half written.
pub fn write_atomically(path: &Path, bytes: &[u8]) -> Result<()> {
    let output = Output::replacing(path, 0, None)?;
    output.write(std::slice::from_ref(&(0..bytes.len() as u64)), bytes)?;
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

#[cfg(unix)]
fn restrict(file: &File, origin: &File) -> io::Result<()> {
    use std::os::unix::fs::PermissionsExt;
    let mode =
        file.metadata()?.permissions().mode() & (origin.metadata()?.permissions().mode() | 0o600);
    file.set_permissions(fs::Permissions::from_mode(mode))
}

#[cfg(not(unix))]
fn restrict(_: &File, _: &File) -> io::Result<()> {
    Ok(())
}

fn copy_to_new(from: &Path, to: &Path) -> io::Result<()> {
    let mut copy = File::create_new(to)?;
    let copied = io::copy(&mut File::open(from)?, &mut copy).and_then(|_| copy.sync_all());
    copied.inspect_err(|_| drop(fs::remove_file(to)))
}

pub(crate) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(path);
    name.push(suffix);
    name.into()
}

pub(crate) fn is_same_file(a: &Path, b: &Path) -> bool {
    a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}
