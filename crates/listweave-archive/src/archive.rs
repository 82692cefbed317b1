//! Opening a file together with its copies and their parity files.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use crate::error::{Error, Result};
use crate::header::{Header, has_trace_of_header};
use crate::layout::Layout;
use crate::output::{is_same_file, with_suffix};
use crate::source::Source;

/// Each copy costs a stripe of memory.
const MAX_COPIES: usize = 16;

/// A protected file, its copies, and their parity files. Any of them may be damaged.
#[derive(Debug)]
pub struct Archive {
    /// The file to repair. It is the first of `files`, unless it is missing.
    pub(crate) path: PathBuf,
    pub(crate) files: Vec<Source>,
    pub(crate) parities: Vec<Source>,
    /// Whether the first parity file was named, or is the file's own, and so is ours to rebuild.
    pub(crate) owns_parity: bool,
    pub(crate) header: Header,
    pub(crate) layout: Layout,
    pub(crate) ignored: Vec<PathBuf>,
}

impl Archive {
    /// Opens `files[0]` and its copies, up to 16 in all, with the named `parities` and each file's
    /// own `.lw`. `files[0]` may be missing if there is a copy.
    ///
    /// A named parity file that does not belong with the first is an error. One that was only found
    /// is [`ignored`](Self::ignored).
    pub fn open(files: &[PathBuf], parities: &[PathBuf]) -> Result<Self> {
        let (Some(path), ..=MAX_COPIES) = (files.first(), files.len().max(parities.len())) else {
            return Err(Error::Invalid(format!(
                "give 1 to {MAX_COPIES} copies, and no more parity files than that"
            )));
        };
        let mut sources = Vec::new();
        for (index, file) in files.iter().enumerate() {
            match open_once(&mut sources, file) {
                Err(Error::Io { source, .. })
                    if index == 0 && files.len() > 1 && source.kind() == ErrorKind::NotFound => {}
                result => result?,
            }
        }

        let mut candidates = Vec::new();
        for parity in parities {
            if !parity.exists() {
                return Err(Error::Invalid(format!(
                    "the parity file {} does not exist",
                    parity.display()
                )));
            }
            open_once(&mut candidates, parity)?;
        }
        let named = candidates.len();
        for own in files.iter().map(|file| with_suffix(file, ".lw")).filter(|own| own.is_file()) {
            open_once(&mut candidates, &own)?;
        }
        let own = with_suffix(path, ".lw");
        if candidates.is_empty() {
            return Err(Error::NoParity(own));
        }

        let headers = candidates
            .iter()
            .map(|parity| Header::recover(&[parity]))
            .collect::<Result<Vec<_>>>()?;
        let header = match headers.iter().flatten().next() {
            Some(header) => header.clone(),
            None => Header::recover(&candidates.iter().collect::<Vec<_>>())?
                .ok_or_else(|| unreadable(path, &candidates))?,
        };
        let (mut kept, mut ignored) = (Vec::<Source>::new(), Vec::new());
        for (index, (parity, found)) in candidates.into_iter().zip(headers).enumerate() {
            match found {
                Some(found) if found == header => kept.push(parity),
                None if has_trace_of_header(&parity) => kept.push(parity),
                Some(found) if index < named && found.hash != header.hash => {
                    let reason = "it and the first parity file record different contents".into();
                    return Err(Error::Foreign { path: path.clone(), parity: parity.path, reason });
                }
                None if index < named => return Err(Error::NotParity(parity.path)),
                _ => ignored.push(parity.path),
            }
        }
        let first = kept.first().ok_or_else(|| Error::NotParity(own.clone()))?;
        let owns_parity = named > 0 || first.path == own;
        let layout = Layout::new(&header).map_err(|error| {
            Error::Invalid(format!(
                "the header of {} cannot be used: {error}",
                first.path.display()
            ))
        })?;
        Ok(Self {
            path: path.clone(),
            files: sources,
            parities: kept,
            owns_parity,
            header,
            layout,
            ignored,
        })
    }

    /// The size of the file as it was protected.
    pub fn length(&self) -> u64 {
        self.header.length
    }

    /// Parity files that go unused, because they were made for other contents or with another code.
    pub fn ignored(&self) -> &[PathBuf] {
        &self.ignored
    }

    pub(crate) fn sources(&self) -> impl Iterator<Item = &Source> {
        self.files.iter().chain(&self.parities)
    }

    pub(crate) fn beyond_repair(&self, reason: String) -> Error {
        Error::BeyondRepair { path: self.path.clone(), reason }
    }
}

/// A file named twice would vote twice.
fn open_once(sources: &mut Vec<Source>, path: &Path) -> Result<()> {
    if !sources.iter().any(|source| is_same_file(&source.path, path)) {
        sources.push(Source::open(path)?);
    }
    Ok(())
}

fn unreadable(path: &Path, parities: &[Source]) -> Error {
    match parities.iter().find(|parity| has_trace_of_header(parity)) {
        Some(parity) => Error::BeyondRepair {
            path: path.into(),
            reason: format!(
                "every copy of the header in {} is too damaged to read",
                parity.path.display()
            ),
        },
        None => Error::NotParity(parities[0].path.clone()),
    }
}
