//! Opening a file together with its copies and their parity files.

use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::parities::sort_parities;
use super::rescue_map;
use crate::error::{Error, Result};
use crate::inputs::{Inputs, OwnParity};
use crate::stages::inspect::{Inspection, looks_foreign};
use crate::storage::{PARITY, Source, is_same_file, with_suffix};

/// Each copy costs a stripe of memory.
const MAX_COPIES: usize = 16;

/// What else to tell [`Archive::open_with`](crate::Archive::open_with).
#[derive(Debug, Clone, Default)]
#[non_exhaustive]
pub struct OpenOptions {
    /// Pairs of an input and its GNU ddrescue map file. What a map does not call finished counts as lost,
    /// unless a checksum vouches for it.
    pub maps: Vec<(PathBuf, PathBuf)>,
    /// Whether to build the parity file's code even if that takes more than about two seconds.
    pub trust_code: bool,
}

/// Inputs that are files. Their name is the path of the one to repair.
#[derive(Debug)]
pub(crate) struct Opened {
    pub inputs: Inputs,
    /// The file's own parity: the first that was named, or else its `.lw`. `None` if all are its copies'.
    pub own_parity: Option<PathBuf>,
    /// Parity files that go unused.
    pub ignored: Vec<PathBuf>,
    maps: Vec<PathBuf>,
}

impl Opened {
    pub fn new(files: &[PathBuf], parities: &[PathBuf], options: &OpenOptions) -> Result<Self> {
        let (Some(path), ..=MAX_COPIES) = (files.first(), files.len().max(parities.len())) else {
            return Err(Error::Invalid(format!(
                "give 1 to {MAX_COPIES} copies, and no more parity files than that"
            )));
        };
        let own = parities.first().cloned().unwrap_or_else(|| with_suffix(path, PARITY));
        let mut sources = open_files(files, &own)?;
        let (mut candidates, named) = open_parities(files, parities)?;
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

        let own_parity = own.is_file().then_some(own);
        let state = match &own_parity {
            None => OwnParity::Absent,
            Some(own) if *own == kept[0].path => OwnParity::Used,
            Some(_) => OwnParity::Ignored,
        };
        let inputs = Inputs::new(path.clone(), sources, kept, state, header, options.trust_code)?;
        let maps = options.maps.iter().map(|(_, map)| map.clone()).collect();
        let opened = Self { inputs, own_parity, ignored, maps };
        opened.expect_copies_of_one_file()?;
        Ok(opened)
    }

    /// Whether `path` leads to any file that was given or found, used or not.
    pub fn is_input(&self, path: &Path) -> bool {
        let used = self.inputs.sources().map(|source| &source.path);
        used.chain(&self.ignored).chain(&self.maps).any(|input| is_same_file(input, path))
    }

    /// `protect` and `verify` take several files, so `repair` gets them by mistake too.
    fn expect_copies_of_one_file(&self) -> Result<()> {
        let inputs = &self.inputs;
        for file in inputs.files.iter().filter(|_| inputs.files.len() > 1) {
            let is_unclaimed = match file.path == inputs.name {
                true => inputs.own_parity != OwnParity::Used,
                false => self.ignored.contains(&with_suffix(&file.path, PARITY)),
            };
            if is_unclaimed
                && looks_foreign(&inputs.header, file)
                && Inspection::of(inputs)?.foreign.contains(&&file.path)
            {
                let other = &inputs.files[usize::from(file.path == inputs.name)].path;
                return Err(Error::Invalid(format!(
                    "{} is not a copy of {}; give one file at a time, with its copies",
                    file.path.display(),
                    other.display()
                )));
            }
        }
        Ok(())
    }
}

/// The first may be missing, if there is a copy or its `own` parity to repair it from.
fn open_files(files: &[PathBuf], own: &Path) -> Result<Vec<Source>> {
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
    Ok(sources)
}

/// The named parity files and then each file's own, and how many are of the first kind.
fn open_parities(files: &[PathBuf], parities: &[PathBuf]) -> Result<(Vec<Source>, usize)> {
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
    for found in files.iter().map(|file| with_suffix(file, PARITY)).filter(|found| found.is_file())
    {
        open_once(&mut candidates, &found)?;
    }
    Ok((candidates, named))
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
