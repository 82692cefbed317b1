//! Opening a file together with its copies and their parity files.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};
use std::sync::atomic::AtomicBool;

use crate::error::{Error, Result};
use crate::header::{Header, has_trace_of};
use crate::layout::Layout;
use crate::names::{PARITY, is_same_file, with_suffix};
use crate::source::Source;
use crate::{rescue_map, spec_work};

/// Each copy costs a stripe of memory.
const MAX_COPIES: usize = 16;

/// A protected file, its copies, and their parity files. Any of them may be damaged.
#[derive(Debug)]
pub struct Archive {
    /// The file to repair. It is the first of `files`, unless it is missing.
    pub(crate) path: PathBuf,
    pub(crate) files: Vec<Source>,
    pub(crate) parities: Vec<Source>,
    /// The file's own parity: the first that was named, or else its `.lw`. `None` if all are its copies'.
    pub(crate) own_parity: Option<PathBuf>,
    pub(crate) header: Header,
    pub(crate) layout: Layout,
    pub(crate) ignored: Vec<PathBuf>,
    pub(crate) maps: Vec<PathBuf>,
    /// Whether the inputs of the wrong length have been searched for shifts.
    pub(crate) was_searched: AtomicBool,
}

/// What else to tell [`Archive::open_with`].
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct OpenOptions {
    /// Pairs of an input and its GNU ddrescue map file. What a map does not call finished counts as lost,
    /// unless a checksum vouches for it.
    pub maps: Vec<(PathBuf, PathBuf)>,
    /// Whether to build the parity file's code even if that takes more than about two seconds.
    pub trust_code: bool,
}

impl Archive {
    /// Opens `files[0]` and its copies, up to 16 in all, with the named `parities` and each file's
    /// own `.lw`. `files[0]` may be missing.
    ///
    /// A named parity file that does not belong with the first is an error, and so is a copy that is
    /// a different file. Other parity files that do not belong are [`ignored`](Self::ignored).
    pub fn open(files: &[PathBuf], parities: &[PathBuf]) -> Result<Self> {
        Self::open_with(files, parities, &OpenOptions::default())
    }

    /// Like [`open`](Self::open), with options.
    pub fn open_with(
        files: &[PathBuf],
        parities: &[PathBuf],
        options: &OpenOptions,
    ) -> Result<Self> {
        let (Some(path), ..=MAX_COPIES) = (files.first(), files.len().max(parities.len())) else {
            return Err(Error::Invalid(format!(
                "give 1 to {MAX_COPIES} copies, and no more parity files than that"
            )));
        };
        let own = parities.first().cloned().unwrap_or_else(|| with_suffix(path, PARITY));
        let mut sources = Vec::new();
        for (index, file) in files.iter().enumerate() {
            match open_once(&mut sources, file) {
                Err(Error::Io { source, .. })
                    if index == 0
                        && source.kind() == ErrorKind::NotFound
                        && (files.len() > 1 || own.exists()) => {}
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
        for found in
            files.iter().map(|file| with_suffix(file, PARITY)).filter(|found| found.is_file())
        {
            open_once(&mut candidates, &found)?;
        }
        let is_parity = candidates.iter().any(|parity| is_same_file(&parity.path, path));
        if is_parity
            || (candidates.is_empty() && path.extension().is_some_and(|suffix| suffix == "lw"))
        {
            return Err(Error::Invalid(format!(
                "{} is a parity file; name the file that it protects first",
                path.display()
            )));
        }
        if candidates.is_empty() {
            return Err(Error::NoParity(own));
        }

        apply_maps(&options.maps, sources.iter_mut().chain(&mut candidates).collect())?;

        let (header, kept, ignored) = sort_parities(path, candidates, named)?;
        if !options.trust_code && spec_work::is_costly(&header.spec) {
            return Err(Error::Invalid(format!(
                "the code of {} is past the limit of work for a parity file; if you trust the file, add --trust-code",
                kept[0].path.display()
            )));
        }
        let layout = Layout::new(&header).map_err(|error| {
            Error::Invalid(format!(
                "the header of {} cannot be used: {error}",
                kept[0].path.display()
            ))
        })?;
        let own_parity = own.is_file().then_some(own);
        let archive = Self {
            path: path.clone(),
            files: sources,
            parities: kept,
            own_parity,
            header,
            layout,
            ignored,
            maps: options.maps.iter().map(|(_, map)| map.clone()).collect(),
            was_searched: AtomicBool::new(false),
        };
        archive.expect_copies_of_one_file()?;
        Ok(archive)
    }

    /// `protect` and `verify` take several files, so `repair` gets them by mistake too.
    fn expect_copies_of_one_file(&self) -> Result<()> {
        for file in self.files.iter().filter(|_| self.files.len() > 1) {
            let is_unclaimed = match file.path == self.path {
                true => !self.trusts_own_parity(),
                false => self.ignored.contains(&with_suffix(&file.path, PARITY)),
            };
            if is_unclaimed
                && self.looks_foreign(file)
                && self.survey()?.foreign.contains(&&file.path)
            {
                let other = &self.files[usize::from(file.path == self.path)].path;
                return Err(Error::Invalid(format!(
                    "{} is not a copy of {}; give one file at a time, with its copies",
                    file.path.display(),
                    other.display()
                )));
            }
        }
        Ok(())
    }

    /// Whether the file's own parity is among those in use.
    pub(crate) fn trusts_own_parity(&self) -> bool {
        self.own_parity.as_ref() == Some(&self.parities[0].path)
    }

    /// The size of the file as it was protected.
    pub fn length(&self) -> u64 {
        self.header.length
    }

    /// Parity files that go unused, because they are unreadable, or for other contents or another code.
    pub fn ignored(&self) -> &[PathBuf] {
        &self.ignored
    }

    /// The file to repair, unless it is missing.
    pub(crate) fn own_file(&self) -> Option<&Source> {
        self.files.first().filter(|file| file.path == self.path)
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

fn apply_maps(maps: &[(PathBuf, PathBuf)], mut sources: Vec<&mut Source>) -> Result<()> {
    for (input, map) in maps {
        let Some(index) = sources.iter().position(|source| is_same_file(&source.path, input))
        else {
            return Err(Error::Invalid(format!(
                "{} is not an input, or has a map already; name each input once, and then its map",
                input.display()
            )));
        };
        sources.swap_remove(index).unrescued = rescue_map::unrescued(map)?;
    }
    Ok(())
}

/// The first header that can be read, the parity files that share it, and the others. The first
/// `named` of the candidates were asked for by name.
fn sort_parities(
    path: &Path,
    candidates: Vec<Source>,
    named: usize,
) -> Result<(Header, Vec<Source>, Vec<PathBuf>)> {
    let headers = candidates.iter().map(Header::find).collect::<Result<Vec<_>>>()?;
    let header = match headers.iter().flatten().next() {
        Some(header) => header.clone(),
        None => Header::recover(&candidates.iter().collect::<Vec<_>>())?
            .ok_or_else(|| unreadable(path, &candidates))?,
    };
    let (pages, mut kept, mut ignored) = (header.encode()?, Vec::new(), Vec::new());
    for (index, (parity, found)) in candidates.into_iter().zip(headers).enumerate() {
        match found {
            Some(found) if found == header => kept.push(parity),
            None if has_trace_of(&parity, Some(&pages)) => kept.push(parity),
            Some(found) if index < named && found.hash != header.hash => {
                let reason = "it and the first parity file record different contents".into();
                return Err(Error::Foreign { path: path.into(), parity: parity.path, reason });
            }
            None if index < named => return Err(Error::NotParity(parity.path)),
            _ => ignored.push(parity.path),
        }
    }
    match ignored.first() {
        Some(first) if kept.is_empty() => Err(Error::NotParity(first.clone())),
        _ => Ok((header, kept, ignored)),
    }
}

fn unreadable(path: &Path, parities: &[Source]) -> Error {
    match parities.iter().find(|parity| has_trace_of(parity, None)) {
        Some(parity) => Error::Unreadable { path: path.into(), parity: parity.path.clone() },
        None => Error::NotParity(parities[0].path.clone()),
    }
}
