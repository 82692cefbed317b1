//! The names of the files that the tool puts beside a file.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::error::{At, Result};

pub(crate) const PARITY: &str = ".lw";
pub(crate) const DAMAGED: &str = ".damaged";
pub(crate) const OLD: &str = ".old";
pub(crate) const SALVAGED: &str = ".salvaged";
/// What stays of a name that has no room for a suffix. Some encrypting file systems stop at 143 bytes.
pub(super) const SHORT_NAME: usize = 120;

pub(crate) fn with_suffix(path: &Path, suffix: &str) -> PathBuf {
    let mut name = OsString::from(path);
    name.push(suffix);
    name.into()
}

/// Whether two paths lead to one regular file.
pub fn is_same_file(a: &Path, b: &Path) -> bool {
    a.is_file() && b.is_file() && same_file::is_same_file(a, b).unwrap_or(false)
}

/// The first of `PATH.suffix`, `PATH.suffix.2`, … that `claim` does not find taken. A name that is too
/// long is cut before its suffix.
pub(super) fn claim_name(
    path: &Path,
    suffix: &str,
    claim: impl Fn(&Path) -> io::Result<()>,
) -> Result<PathBuf> {
    let mut short = path.file_name().unwrap_or_default().to_string_lossy().into_owned();
    while short.len() > SHORT_NAME {
        short.pop();
    }
    for number in 1..10_000 {
        let suffix = if number == 1 { suffix.into() } else { format!("{suffix}.{number}") };
        let mut name = with_suffix(path, &suffix);
        if is_too_long(&name) {
            name = path.with_file_name(short.clone() + &suffix);
        }
        match claim(&name) {
            Err(error) if error.kind() == ErrorKind::AlreadyExists => {}
            result => return result.at(&name).map(|()| name),
        }
    }
    Err(io::Error::from(ErrorKind::AlreadyExists)).at(with_suffix(path, suffix))
}

pub(crate) fn unused_name(path: &Path, suffix: &str) -> Result<PathBuf> {
    claim_name(path, suffix, expect_unused)
}

/// A link that leads nowhere uses its name too.
pub(super) fn expect_unused(name: &Path) -> io::Result<()> {
    match name.symlink_metadata() {
        Ok(_) => Err(ErrorKind::AlreadyExists.into()),
        Err(_) => Ok(()),
    }
}

pub(super) fn is_too_long(path: &Path) -> bool {
    path.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::InvalidFilename)
}
