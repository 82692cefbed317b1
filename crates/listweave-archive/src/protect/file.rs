//! Protecting one file.

use std::path::{Path, PathBuf};

use listweave::AnyCode;

use super::plan;
use crate::error::{Error, Result};
use crate::format::{Header, Layout};
use crate::inputs::read_header;
use crate::progress::Progress;
use crate::stages::encode::Encoder;
use crate::storage::{Access, OLD, Output, PARITY, Source, is_same_file, with_suffix};

/// What to ask of [`protect`].
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct ProtectOptions {
    /// The most that the parity file may take, in percent of the file, from 2 to 100. Files too
    /// small for that get up to 4 KiB.
    pub overhead: f64,
    /// A code to use in place of the one that `overhead` selects.
    pub code: Option<AnyCode>,
    /// Where to write, if not to `FILE.lw`.
    pub output: Option<PathBuf>,
}

impl ProtectOptions {
    /// 15% overhead, written to `FILE.lw`.
    pub fn new() -> Self {
        Self { overhead: 15.0, code: None, output: None }
    }
}

impl Default for ProtectOptions {
    fn default() -> Self {
        Self::new()
    }
}

/// What [`protect`] wrote.
#[derive(Debug, Clone)]
#[non_exhaustive]
pub struct Protected {
    /// The parity file.
    pub parity: PathBuf,
    /// The size of the file.
    pub file_bytes: u64,
    /// The size of the parity file.
    pub parity_bytes: u64,
    /// The code.
    pub spec: String,
    /// The new name of a file that stood in the parity file's place.
    pub kept: Option<PathBuf>,
    /// Whether that file is larger parity for these same contents.
    pub kept_is_stronger: bool,
    /// Whether the code is so costly that it opens only with [`trust_code`](crate::OpenOptions::trust_code).
    pub needs_trust: bool,
}

/// Writes the parity file of `path`, atomically.
///
/// A file already in its place is kept with the suffix `.old`, unless it is parity for these same
/// contents and no stronger: it may be the only way back from damage that nobody has noticed yet.
pub fn protect(path: &Path, options: &ProtectOptions, progress: Progress<'_>) -> Result<Protected> {
    let source = Source::open(path)?;
    let parity = options.output.clone().unwrap_or_else(|| with_suffix(path, PARITY));
    if is_same_file(path, &parity) {
        return Err(Error::Invalid(format!(
            "{} is the file itself; name another output",
            parity.display()
        )));
    }
    let code = match &options.code {
        Some(code) => code.clone(),
        None => plan::default_spec(source.length, options.overhead)?.parse()?,
    };
    let header = Header::new(source.length, &code)?;
    // The parity is made with the code that a reader will build from the header.
    let quick = header.code_if_quick()?;
    let needs_trust = quick.is_none();
    let layout = Layout::new(&header, quick.map_or_else(|| header.code(), Ok)?)?;

    let parity_bytes = layout.geometry.file_bytes();
    let output = Output::replacing(&parity, parity_bytes, Access::always_within(&source))?;
    let header = Encoder { source: &source, layout: &layout, progress }.run(header, &output)?;
    let old = Source::open(&parity).ok();
    let twin = old.as_ref().and_then(|old| Some((old.length, read_header(&[old]).ok()??)));
    let twin = twin.filter(|(_, old)| old.hash == header.hash);
    let kept_is_stronger = twin
        .as_ref()
        .is_some_and(|(length, old)| old.spec != header.spec && *length > parity_bytes);
    let is_other = parity.exists() && twin.is_none() && old.is_none_or(|old| old.length > 0);
    let kept = (is_other || kept_is_stronger).then(|| output.keep_previous(OLD)).transpose()?;
    output.commit()?;
    Ok(Protected {
        parity,
        file_bytes: source.length,
        parity_bytes,
        needs_trust,
        spec: header.spec,
        kept,
        kept_is_stronger,
    })
}
