//! The names of the files that the tool puts beside a file.

use std::ffi::OsString;
use std::io::{self, ErrorKind};
use std::path::{Path, PathBuf};

use crate::error::{At, Result};
use crate::header::has_trace_of;
use crate::source::Source;

pub(crate) const PARITY: &str = ".lw";
pub(crate) const DAMAGED: &str = ".damaged";
pub(crate) const OLD: &str = ".old";
pub(crate) const SALVAGED: &str = ".salvaged";
/// What stays of a name that has no room for a suffix. Some encrypting file systems stop at 143 bytes.
pub(crate) const SHORT_NAME: usize = 120;

/// What a file in a folder is to this tool.
#[derive(Debug, Clone, PartialEq, Eq)]
#[non_exhaustive]
pub enum Role {
    /// One to protect, and where its parity belongs.
    Data(PathBuf),
    /// Parity, and the file that it is for.
    Parity(PathBuf),
    /// A damaged original, superseded parity or a salvaged file, beside the file that it came from.
    Leftover,
}

impl Role {
    /// Judges by the name and by its neighbours, and a lone `.lw` by its contents. A file that has parity is data, whatever its name.
    pub fn of(path: &Path) -> Self {
        let parity = with_suffix(path, PARITY);
        let is_number = |suffix: &str| suffix.parse::<u16>().is_ok();
        let numbered = path.extension().and_then(|suffix| suffix.to_str()).is_some_and(is_number);
        let plain = if numbered { path.with_extension("") } else { path.into() };
        let has =
            |path: &Path, suffix: &str| path.extension().is_some_and(|own| *own == suffix[1..]);
        let origin = plain.with_extension("");
        let is_leftover = (has(&plain, DAMAGED)
            || has(&plain, SALVAGED)
            || (has(&plain, OLD) && has(&origin, PARITY)))
            && (has(&origin, PARITY) || with_suffix(&origin, PARITY).exists());
        if parity.exists() {
            Self::Data(parity)
        } else if has(path, PARITY) && (path.with_extension("").exists() || looks_like_parity(path))
        {
            Self::Parity(path.with_extension(""))
        } else if is_leftover {
            Self::Leftover
        } else {
            Self::Data(parity)
        }
    }
}

/// A file that cannot be opened gets the benefit of the doubt.
fn looks_like_parity(path: &Path) -> bool {
    Source::open(path).map_or(true, |source| has_trace_of(&source, None))
}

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
pub(crate) fn claim_name(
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
pub(crate) fn expect_unused(name: &Path) -> io::Result<()> {
    match name.symlink_metadata() {
        Ok(_) => Err(ErrorKind::AlreadyExists.into()),
        Err(_) => Ok(()),
    }
}

pub(crate) fn is_too_long(path: &Path) -> bool {
    path.symlink_metadata().is_err_and(|error| error.kind() == ErrorKind::InvalidFilename)
}
