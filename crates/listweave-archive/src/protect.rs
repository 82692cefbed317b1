//! Writing a parity file.

use std::path::{Path, PathBuf};

use listweave::{AnyCode, Code};
use rayon::prelude::*;

use crate::checksums::Table;
use crate::error::{At, Error, Result};
use crate::geometry::{BLOCK, Part};
use crate::header::{Header, MAX_SPEC_BYTES, SAMPLES, sample_offsets};
use crate::layout::Layout;
use crate::output::{Output, is_same_file, with_suffix};
use crate::source::Source;
use crate::survey::windows;
use crate::{Progress, plan};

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
}

/// Writes the parity file of `path`, atomically.
///
/// A file already in its place is kept with the suffix `.old`, unless it is parity for these same
/// contents: it may be the only way back from damage that nobody has noticed yet.
pub fn protect(path: &Path, options: &ProtectOptions, progress: Progress<'_>) -> Result<Protected> {
    let source = Source::open(path)?;
    let parity = options.output.clone().unwrap_or_else(|| with_suffix(path, ".lw"));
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
    let checks = code.tensor()?.axes().last().map_or(0, |row| row.parameters().distance() - 1);
    let run = (checks / 4).clamp(1, 4) as u8;
    let mut header =
        Header { length: source.length, hash: [0; 32], samples: [0; SAMPLES], run, spec };
    let layout = Layout::new(&header)?;

    let output = Output::replacing(&parity, layout.geometry.file_bytes())?;
    write_parity(&source, &layout, &mut header, &output, progress)?;
    let is_superseded = |old: Source| {
        old.length == 0
            || matches!(Header::recover(&[&old]), Ok(Some(old)) if old.hash == header.hash)
    };
    let is_precious = parity.exists() && !Source::open(&parity).is_ok_and(is_superseded);
    let kept = is_precious.then(|| output.keep_previous(".old")).transpose()?;
    output.commit()?;
    let parity_bytes = layout.geometry.file_bytes();
    Ok(Protected { parity, file_bytes: source.length, parity_bytes, spec: header.spec, kept })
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
    let mut table = Table::blank(geometry);
    let mut sum_up = |source: &Source, part: Part, mut hasher: Option<&mut blake3::Hasher>| {
        windows(geometry.length(part), |bytes, buffer| {
            source.read_exact(&geometry.spans(part, bytes.clone()), buffer)?;
            hasher.as_mut().map(|hasher| hasher.update(buffer));
            let entries = (geometry.entry(part, bytes.start)..).zip(buffer.chunks(BLOCK));
            entries.for_each(|(entry, block)| table.set(entry, block));
            Ok(())
        })
    };
    let mut hasher = blake3::Hasher::new();
    let (summed, encoded) = rayon::join(
        || sum_up(source, Part::Data, Some(&mut hasher)),
        || encode(source, layout, output, progress),
    );
    if stamp()? != before || before.0 != source.length {
        let path = source.path.display();
        return Err(Error::Invalid(format!(
            "{path} changed while it was read; try again when it is still"
        )));
    }
    summed.and(encoded)?;
    sum_up(&output.source, Part::Parity, None)?;
    table.write(geometry, output)?;

    header.hash = hasher.finalize().into();
    source
        .read(&sample_offsets(source.length).map(|offset| offset..offset + 1), &mut header.samples);
    let pages = header.encode()?;
    let spans = geometry.header_spans();
    output.write(&spans, &pages.repeat(spans.len()))
}

fn encode(source: &Source, layout: &Layout, output: &Output, progress: Progress<'_>) -> Result<()> {
    let (width, parameters, length) = (layout.width(), layout.code.parameters(), source.length);
    let (mut words, mut buffer) = (Vec::new(), Vec::new());
    for stripes in layout.batches(1) {
        words.resize_with((stripes.end - stripes.start) as usize, || {
            vec![0; parameters.word_bytes()]
        });
        for (bytes, slots) in layout.region(Part::Data).rounds(stripes.clone()) {
            let present = bytes.start.min(length)..bytes.end.min(length);
            buffer.resize((bytes.end - bytes.start) as usize, 0);
            buffer[(present.end - present.start) as usize..].fill(0);
            source.read_exact(&[present], &mut buffer)?;
            layout.each_cell(&bytes, slots, |cell, stripe, slot| {
                slot.to_symbol(
                    &buffer[cell],
                    &mut words[stripe][slot.position() * width..][..width],
                );
            });
        }
        words.par_iter_mut().try_for_each(|word| layout.code.extend(word))?;
        layout.store(Part::Parity, stripes.clone(), &words, output)?;
        progress(length.min(stripes.end * parameters.message_bytes() as u64), length);
    }
    Ok(())
}
