//! What a repair in place does for the file's own parity.

use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::inputs::{Inputs, OwnParity, read_header};
use crate::progress::Progress;
use crate::stages::encode::Encoder;
use crate::storage::{Access, DAMAGED, Output, Source};

/// The repaired file keeps its time. If that stayed newer than the parity, later decay would pass for an edit.
pub(super) fn catch_up(inputs: &Inputs) {
    let parity = &inputs.parities[0];
    if let (Some(file), Some(old)) =
        (inputs.files.first().and_then(Source::modified), parity.modified())
        && file > old
        && inputs.own_parity == OwnParity::Used
    {
        // The parity may be on read-only media.
        let _ = parity.file().map(|parity| parity.set_modified(file));
    }
}

/// Replaces the parity file at `path` with one that decoding has `made`, or else with that of the repaired file.
pub(super) fn rebuild(
    inputs: &Inputs,
    path: &Path,
    made: Option<Output>,
    progress: Progress<'_>,
) -> Result<PathBuf> {
    let output = made.map_or_else(|| encode_anew(inputs, path, progress), Ok)?;
    // Without this header in its place, the old file may have been something else.
    if read_header(&[&Source::open(path)?])?.is_none() {
        output.keep_previous(DAMAGED)?;
    }
    output.commit()?;
    Ok(path.into())
}

fn encode_anew(inputs: &Inputs, path: &Path, progress: Progress<'_>) -> Result<Output> {
    let Inputs { name, header, layout, .. } = inputs;
    let source = Source::open(name)?;
    let output = Output::replacing(path, layout.geometry.file_bytes(), Access::default())?;
    let encoder = Encoder { source: &source, layout, progress };
    if source.length != header.length || encoder.run(header.clone(), &output)? != *header {
        return Err(Error::Invalid(format!("{} changed after it was repaired", name.display())));
    }
    Ok(output)
}
