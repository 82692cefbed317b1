//! Telling the files of a folder apart.

use std::path::{Path, PathBuf};

use crate::inputs::has_trace_of;
use crate::storage::{DAMAGED, OLD, PARITY, SALVAGED, Source, with_suffix};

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
