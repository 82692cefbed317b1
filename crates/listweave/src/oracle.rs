//! Oracle access to lists, and counting what is read.

use std::fs::File;
use std::io;
use std::path::Path;
use std::sync::atomic::{AtomicU64, Ordering};

use positioned_io::ReadAt;

use crate::error::{Error, Result, expect_index};
use crate::{Alphabet, Lists};

/// Serves the lists of a word a batch at a time. [`Lists`] is the oracle in memory.
pub trait Oracle: Sync {
    /// What the candidates are.
    fn alphabet(&self) -> Alphabet;

    /// The number of positions.
    fn length(&self) -> usize;

    /// The lists at `positions`, in that order.
    fn read(&self, positions: &[usize]) -> Result<Lists>;
}

fn expect_positions(positions: &[usize], length: usize) -> Result<()> {
    positions.iter().try_for_each(|&position| expect_index(position, length))
}

impl Oracle for Lists {
    fn alphabet(&self) -> Alphabet {
        self.alphabet()
    }

    fn length(&self) -> usize {
        self.len()
    }

    fn read(&self, positions: &[usize]) -> Result<Lists> {
        expect_positions(positions, self.len())?;
        Ok(self.select(positions.iter().copied()))
    }
}

/// An oracle that calls a function for the candidates of each position.
#[derive(Debug)]
pub struct FunctionOracle<F> {
    alphabet: Alphabet,
    length: usize,
    candidates: F,
}

impl<F: Fn(usize) -> Result<Vec<Vec<u8>>> + Sync> FunctionOracle<F> {
    /// The function must give the same answer each time it is asked.
    pub fn new(alphabet: Alphabet, length: usize, candidates: F) -> Self {
        Self { alphabet, length, candidates }
    }
}

impl<F: Fn(usize) -> Result<Vec<Vec<u8>>> + Sync> Oracle for FunctionOracle<F> {
    fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    fn length(&self) -> usize {
        self.length
    }

    fn read(&self, positions: &[usize]) -> Result<Lists> {
        expect_positions(positions, self.length)?;
        let mut lists = Lists::new(self.alphabet);
        positions.iter().try_for_each(|&position| lists.push((self.candidates)(position)?))?;
        Ok(lists)
    }
}

/// An oracle over files of packed words, each of which gives one candidate per position.
/// It reads the bytes of the positions asked for and no others.
#[derive(Debug)]
pub struct FileOracle {
    alphabet: Alphabet,
    length: usize,
    files: Vec<File>,
    bytes_read: AtomicU64,
}

impl FileOracle {
    /// Opens words of `length` symbols each.
    pub fn open(alphabet: Alphabet, length: usize, paths: &[impl AsRef<Path>]) -> Result<Self> {
        let open = |path: &Path| {
            let what = path.display().to_string();
            let name = |error: io::Error| io::Error::new(error.kind(), format!("{what}: {error}"));
            // Checked first because opening a pipe would wait for its writer.
            let metadata = path.metadata().map_err(name)?;
            if !metadata.is_file() {
                return Err(name(io::Error::new(io::ErrorKind::InvalidInput, "not a file")).into());
            }
            let (actual, expected) = (metadata.len(), alphabet.packed_bytes(length));
            if actual != expected {
                return Err(Error::Length { what, unit: "bytes", actual, expected });
            }
            Ok(File::open(path).map_err(name)?)
        };
        let files = paths.iter().map(|path| open(path.as_ref())).collect::<Result<_>>()?;
        Ok(Self { alphabet, length, files, bytes_read: AtomicU64::new(0) })
    }

    /// The bytes read so far, from all files.
    pub fn bytes_read(&self) -> u64 {
        self.bytes_read.load(Ordering::Relaxed)
    }

    fn read_run(&self, file: &File, first: usize, count: usize) -> Result<Vec<u8>> {
        let start = first as u64 * self.alphabet.symbol_bits();
        let mut packed = vec![0; (self.alphabet.packed_bytes(first + count) - start / 8) as usize];
        file.read_exact_at(start / 8, &mut packed)?;
        self.bytes_read.fetch_add(packed.len() as u64, Ordering::Relaxed);
        if self.alphabet.fills_bytes() {
            return Ok(packed);
        }
        Ok(self.alphabet.unpack_from(&packed, (start % 8) as usize, count))
    }
}

impl Oracle for FileOracle {
    fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    fn length(&self) -> usize {
        self.length
    }

    fn read(&self, positions: &[usize]) -> Result<Lists> {
        expect_positions(positions, self.length)?;
        let (mut lists, width) = (Lists::new(self.alphabet), self.alphabet.symbol_bytes());
        for run in positions.chunk_by(|a, b| a + 1 == *b) {
            let words = self.files.iter().map(|file| self.read_run(file, run[0], run.len()));
            let words = words.collect::<Result<Vec<_>>>()?;
            for i in 0..run.len() {
                lists.push(words.iter().map(|word| &word[i * width..][..width]))?;
            }
        }
        Ok(lists)
    }
}

/// Wraps an oracle and counts the positions read: the paper's query complexity.
#[derive(Debug)]
pub struct Counting<O> {
    oracle: O,
    positions: AtomicU64,
}

impl<O: Oracle> Counting<O> {
    /// Starts at zero.
    pub fn new(oracle: O) -> Self {
        Self { oracle, positions: AtomicU64::new(0) }
    }

    /// The positions read so far. One that is read twice counts twice.
    pub fn symbols_read(&self) -> u64 {
        self.positions.load(Ordering::Relaxed)
    }

    /// The oracle inside.
    pub fn inner(&self) -> &O {
        &self.oracle
    }
}

impl<O: Oracle> Oracle for Counting<O> {
    fn alphabet(&self) -> Alphabet {
        self.oracle.alphabet()
    }

    fn length(&self) -> usize {
        self.oracle.length()
    }

    fn read(&self, positions: &[usize]) -> Result<Lists> {
        self.positions.fetch_add(positions.len() as u64, Ordering::Relaxed);
        self.oracle.read(positions)
    }
}
