//! The file tool.

use std::path::PathBuf;

use listweave_archive::{Archive, Damage, ProtectOptions, Verdict};
use pyo3::prelude::*;

use crate::code::Code;
use crate::error::Result;
use crate::threads::detached;

/// Whether the file and its parity are intact, and the damaged blocks among all.
type State = (bool, bool, u64, u64);

fn state(damage: &Damage) -> State {
    (damage.file_intact, damage.parity_intact, damage.damaged_blocks, damage.blocks)
}

#[pyfunction]
pub fn protect(
    py: Python<'_>,
    path: PathBuf,
    overhead: f64,
    code: Option<&Code>,
    output: Option<PathBuf>,
) -> Result<PathBuf> {
    let mut options = ProtectOptions::new();
    (options.overhead, options.code, options.output) =
        (overhead, code.map(|code| code.0.clone()), output);
    detached(py, || Ok(listweave_archive::protect(&path, &options, &|_, _| {})?.parity))
}

#[pyfunction]
pub fn verify(
    py: Python<'_>,
    path: PathBuf,
    parities: Vec<PathBuf>,
) -> Result<(&'static str, State)> {
    let (verdict, damage) =
        detached(py, || Ok(Archive::open(&[path], &parities)?.verify(&|_, _| {})?))?;
    let status = match verdict {
        Verdict::Intact => "intact",
        Verdict::Repairable => "repairable",
        Verdict::BeyondRepair => "beyond repair",
    };
    Ok((status, state(&damage)))
}

/// Also gives the new name of the damaged original, and why damaged parity could not be rebuilt.
#[pyfunction]
pub fn repair(
    py: Python<'_>,
    files: Vec<PathBuf>,
    parities: Vec<PathBuf>,
    output: Option<PathBuf>,
) -> Result<(State, Option<PathBuf>, Option<String>)> {
    let done = detached(py, || {
        let archive = Archive::open(&files, &parities)?;
        Ok(match output {
            Some(path) => archive.repair_to(&path, &|_, _| {})?,
            None => archive.repair(&|_, _| {})?,
        })
    })?;
    let unmended =
        done.rebuilt_parity.and_then(|rebuilt| rebuilt.err()).map(|error| error.to_string());
    Ok((state(&done.damage), done.kept, unmended))
}

#[pyfunction]
pub fn read(
    py: Python<'_>,
    files: Vec<PathBuf>,
    parities: Vec<PathBuf>,
    offset: u64,
    length: u64,
) -> Result<Vec<u8>> {
    detached(py, || {
        let mut bytes = Vec::new();
        Archive::open(&files, &parities)?.read(offset, length, &mut bytes)?;
        Ok(bytes)
    })
}
