//! The file tool.

use std::ops::Range;
use std::path::PathBuf;

use listweave_archive::{Archive, Diagnosis, OpenOptions, ProtectOptions, Verdict};
use pyo3::prelude::*;
use serde_json::json;

use crate::code::Code;
use crate::error::Result;
use crate::threads::detached;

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

fn pairs(ranges: &[Range<u64>]) -> Vec<(u64, u64)> {
    ranges.iter().map(|range| (range.start, range.end)).collect()
}

fn describe(diagnosis: &Diagnosis) -> String {
    let status = match diagnosis.verdict {
        Verdict::Intact => "intact",
        Verdict::Repairable => "repairable",
        Verdict::BeyondRepair => "beyond repair",
    };
    json!({
        "status": status,
        "file_intact": diagnosis.damage.file_intact,
        "parity_intact": diagnosis.damage.parity_intact,
        "damaged_blocks": diagnosis.damage.damaged_blocks,
        "blocks": diagnosis.damage.blocks,
        "damaged_ranges": pairs(&diagnosis.ranges),
        "wrong_bytes": diagnosis.wrong_bytes,
        "margin": diagnosis.margin,
        "may_be_edited": diagnosis.may_be_edited,
    })
    .to_string()
}

#[pyclass(frozen, module = "listweave._native")]
pub struct Files(Archive);

#[pymethods]
impl Files {
    #[new]
    fn new(
        py: Python<'_>,
        files: Vec<PathBuf>,
        parities: Vec<PathBuf>,
        maps: Vec<(PathBuf, PathBuf)>,
        trust_code: bool,
    ) -> Result<Self> {
        let mut options = OpenOptions::default();
        (options.maps, options.trust_code) = (maps, trust_code);
        detached(py, || Ok(Self(Archive::open_with(&files, &parities, &options)?)))
    }

    fn verify(&self, py: Python<'_>) -> Result<String> {
        detached(py, || Ok(describe(&self.0.diagnose(&|_, _| {})?)))
    }

    /// Also gives the new name of the damaged original, and why damaged parity could not be rebuilt.
    /// `before_undoing` is called before what may be an edit is undone, and can raise to prevent that.
    fn repair(
        &self,
        py: Python<'_>,
        output: Option<PathBuf>,
        before_undoing: Bound<'_, PyAny>,
    ) -> Result<(String, Option<PathBuf>, Option<String>)> {
        let done = match output {
            Some(path) => detached(py, || Ok(self.0.repair_to(&path, &|_, _| {})?))?,
            None => {
                let prepared = detached(py, || Ok(self.0.prepare(&|_, _| {})?))?;
                if prepared.diagnosis().may_be_edited {
                    before_undoing.call0()?;
                }
                detached(py, || Ok(prepared.commit(&|_, _| {})?))?
            }
        };
        let unmended =
            done.rebuilt_parity.and_then(|rebuilt| rebuilt.err()).map(|error| error.to_string());
        Ok((describe(&done.diagnosis), done.kept, unmended))
    }

    fn salvage(&self, py: Python<'_>, beside: PathBuf) -> Result<(PathBuf, Vec<(u64, u64)>)> {
        let done = detached(py, || Ok(self.0.salvage(&beside, &|_, _| {})?))?;
        Ok((done.path, pairs(&done.doubtful)))
    }

    fn read(&self, py: Python<'_>, offset: u64, length: u64) -> Result<Vec<u8>> {
        detached(py, || {
            let mut bytes = Vec::new();
            self.0.read(offset, length, &mut bytes)?;
            Ok(bytes)
        })
    }
}
