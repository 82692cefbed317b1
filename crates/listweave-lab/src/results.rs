//! Sets of tallies, and how they merge.

use std::fs::File;
use std::io::Read;
use std::path::Path;

use crate::error::{Error, Result, invalid};
use crate::{Setting, Tally, table};

/// A table is read whole.
const MAX_TABLE_BYTES: u64 = 64 << 20;

/// Tallies in which no trial is counted twice, and which are kept as a CSV table.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Results {
    tallies: Vec<Tally>,
    /// A line or a column of the table that was read, which writing would lose.
    pub(crate) foreign: Option<String>,
}

impl Results {
    /// No trials yet.
    pub fn new() -> Self {
        Self::default()
    }

    /// Reads a table, or several one after another. It may have been through a spreadsheet.
    pub fn from_csv(bytes: &[u8]) -> Result<Self> {
        table::parse(bytes)
    }

    fn read(path: &Path) -> Result<Self> {
        let mut bytes = Vec::new();
        File::open(path)
            .and_then(|file| file.take(MAX_TABLE_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|source| Error::Io { path: path.into(), source })?;
        if bytes.len() as u64 > MAX_TABLE_BYTES {
            return invalid(format!("{} is past the limit of 64 MiB; split it", path.display()));
        }
        Self::from_csv(&bytes).or_else(|error| invalid(format!("{}: {error}", path.display())))
    }

    /// Reads and merges the tables in some files, each of up to 64 MiB.
    pub fn read_all(paths: &[impl AsRef<Path>]) -> Result<Self> {
        let mut all = Self::new();
        paths.iter().try_for_each(|path| all.merge(&Self::read(path.as_ref())?))?;
        Ok(all)
    }

    /// The table.
    pub fn to_csv(&self) -> String {
        table::format(&self.tallies)
    }

    /// Merges these results into the table in a file, or creates it, and returns all that it then holds.
    /// The file is replaced atomically. One that is no such table, or has other columns, is left alone.
    pub fn save(&self, path: &Path) -> Result<Self> {
        // The file itself is replaced, so the lock is on its folder. Not every system has such locks.
        let folder = File::open(Path::new(".").join(path).parent().unwrap_or(path));
        let _lock = folder.inspect(|folder| drop(folder.lock()));
        if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
            return invalid(format!(
                "{} is not a regular file; name another output",
                path.display()
            ));
        }
        let mut all = if path.exists() { Self::read(path)? } else { Self::new() };
        if let Some(part) = &all.foreign {
            let path = path.display();
            return invalid(format!("writing {path} would lose {part}; name another output"));
        }
        all.merge(self)?;
        listweave_archive::write_atomically(path, all.to_csv().as_bytes())?;
        Ok(all)
    }

    /// The rows, in the order in which they were added.
    pub fn tallies(&self) -> &[Tally] {
        &self.tallies
    }

    /// Adds the trials that are new. Runs of trials that meet become one row, and a run within
    /// another is dropped. Runs that overlap in part cannot be told apart, and are an error.
    pub fn add(&mut self, tally: Tally) -> Result<()> {
        let new = tally.numbers();
        let is_related = |old: &Tally| {
            old.first <= new.end && new.start <= old.numbers().end && old.setting == tally.setting
        };
        let (mut before, mut after) = (None, None);
        for old in self.tallies.iter().filter(|old| is_related(old)) {
            let numbers = old.numbers();
            if numbers.end == new.start {
                before = Some(old.clone());
            } else if numbers.start == new.end {
                after = Some(old.clone());
            } else if numbers == new && (old.failures, old.wrong) != (tally.failures, tally.wrong) {
                return invalid(format!(
                    "two rows disagree about the trials {new:?} of {}",
                    describe(old)
                ));
            } else if numbers.start <= new.start && new.end <= numbers.end {
                return Ok(());
            } else if numbers.start < new.start || new.end < numbers.end {
                return invalid(format!(
                    "the trials {numbers:?} and {new:?} of {} overlap in part; give each run its own seed",
                    describe(old)
                ));
            }
        }
        let place = self.tallies.iter().position(is_related).unwrap_or(self.tallies.len());
        self.tallies.retain(|old| !is_related(old));
        let joined =
            [before, Some(tally), after].into_iter().flatten().reduce(|mut joined, later| {
                joined.absorb(&later);
                joined
            });
        self.tallies.splice(place..place, joined.filter(|joined| joined.trials > 0));
        Ok(())
    }

    /// Adds all rows of another set.
    pub fn merge(&mut self, other: &Self) -> Result<()> {
        other.tallies.iter().try_for_each(|tally| self.add(tally.clone()))
    }

    /// One sum for each experiment, over all its seeds and runs. Its trial numbers mean nothing.
    pub(crate) fn pooled(&self) -> Vec<Tally> {
        let mut sums: Vec<Tally> = Vec::new();
        for tally in &self.tallies {
            let setting = Setting { seed: 0, ..tally.setting.clone() };
            match sums.iter_mut().find(|sum| sum.setting == setting) {
                Some(sum) => sum.absorb(tally),
                None => sums.push(Tally { setting, ..tally.clone() }),
            }
        }
        sums
    }
}

fn describe(tally: &Tally) -> String {
    let Setting { code, channel, seed, .. } = &tally.setting;
    format!("{code} under {channel} with seed {seed}")
}
