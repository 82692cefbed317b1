//! Writing a parity file.

use std::path::{Path, PathBuf};

use listweave::AnyCode;

use crate::encode::{encode, seal};
use crate::error::{At, Error, Result};
use crate::header::{Header, MAX_SPEC_BYTES, SAMPLES, sample_offsets};
use crate::layout::Layout;
use crate::metadata::restrict;
use crate::names::{OLD, PARITY, is_same_file, with_suffix};
use crate::output::Output;
use crate::source::Source;
use crate::{Progress, plan, spec_work};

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
    let spec = code.spec();
    if spec.len() > MAX_SPEC_BYTES {
        return Err(Error::Invalid(format!(
            "a parity file holds a spec of up to {MAX_SPEC_BYTES} bytes; list fewer points"
        )));
    }
    // A row should survive the loss of several runs.
    let row = code.enclosing_tensor().and_then(|tensor| tensor.axes().last());
    let checks = row.map_or(0, |row| row.parameters().distance() - 1);
    let run = (checks / 4).clamp(1, 4) as u8;
    let mut header =
        Header { length: source.length, hash: [0; 32], samples: [0; SAMPLES], run, spec };
    let layout = Layout::new(&header)?;

    let output = Output::replacing(&parity, layout.geometry.file_bytes(), Some(&source))?;
    write_parity(&source, &layout, &mut header, &output, progress)?;
    let parity_bytes = layout.geometry.file_bytes();
    let old = Source::open(&parity).ok();
    let twin = old.as_ref().and_then(|old| Some((old.length, Header::recover(&[old]).ok()??)));
    let twin = twin.filter(|(_, old)| old.hash == header.hash);
    let kept_is_stronger = twin
        .as_ref()
        .is_some_and(|(length, old)| old.spec != header.spec && *length > parity_bytes);
    let is_other = parity.exists() && twin.is_none() && old.is_none_or(|old| old.length > 0);
    let kept = (is_other || kept_is_stronger).then(|| output.keep_previous(OLD)).transpose()?;
    let written = output.source.file.try_clone().at(&parity)?;
    output.commit()?;
    // It has taken the mode of the one that it replaces. Some file systems have no modes.
    let _ = restrict(&written, &source.file);
    Ok(Protected {
        parity,
        file_bytes: source.length,
        parity_bytes,
        needs_trust: spec_work::is_costly(&header.spec),
        spec: header.spec,
        kept,
        kept_is_stronger,
    })
}

/// Fills `output`, and the header's hash and samples.
pub(crate) fn write_parity(
    source: &Source,
    layout: &Layout,
    header: &mut Header,
    output: &Output,
    progress: Progress<'_>,
) -> Result<()> {
    let geometry = &layout.geometry;
    let stamp =
        || source.file.metadata().map(|now| (now.len(), now.modified().ok())).at(&source.path);
    let before = stamp()?;
    let encoded = encode(source, layout, output, progress);
    if stamp()? != before || before.0 != source.length {
        return Err(Error::changed(&source.path));
    }
    let (table, hash) = encoded?;
    header.hash = hash;
    source
        .read(&sample_offsets(source.length).map(|offset| offset..offset + 1), &mut header.samples);
    seal(geometry, table, header, output)
}
