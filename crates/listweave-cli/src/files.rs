//! Reading and writing the bare files of the code commands. `-` is stdin or stdout.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

use listweave::Alphabet;
use listweave::text::{self, Parsed};

use crate::failure::{Failure, Result};

/// Parsing holds some twenty times the size of a text.
const MAX_TEXT_BYTES: u64 = 64 << 20;

pub fn is_standard(path: &Path) -> bool {
    path == Path::new("-")
}

/// Reads at most `limit` + 1 bytes, so that an endless input ends too.
pub fn read(path: &Path, limit: u64) -> Result<Vec<u8>> {
    let mut bytes = Vec::new();
    let read = match is_standard(path) {
        true => io::stdin().take(limit + 1).read_to_end(&mut bytes),
        false => File::open(path).and_then(|file| file.take(limit + 1).read_to_end(&mut bytes)),
    };
    read.map(|_| bytes).map_err(|error| Failure::io(path, &error))
}

/// Reads a file of exactly `count` packed symbols. `what` is "a message" or "a word".
pub fn read_symbols(path: &Path, what: &str, alphabet: Alphabet, count: usize) -> Result<Vec<u8>> {
    let expected = alphabet.packed_bytes(count);
    let bytes = read(path, expected)?;
    if bytes.len() as u64 == expected {
        return Ok(alphabet.unpack(bytes, count)?);
    }
    let actual = match path.metadata() {
        Ok(metadata) if metadata.is_file() => metadata.len().to_string(),
        _ if bytes.len() as u64 > expected => format!("more than {expected}"),
        _ => bytes.len().to_string(),
    };
    Err(Failure::input(format!(
        "{} has the wrong length: {actual} bytes, but {what} of this code is {expected} bytes \
         ({count} symbols of {} bits); for text, add --text",
        path.display(),
        alphabet.symbol_bits()
    )))
}

/// Reads text files of `count` positions each, as one set of lists.
pub fn read_texts(paths: &[impl AsRef<Path>], alphabet: Alphabet, count: usize) -> Result<Parsed> {
    let mut all: Option<Parsed> = None;
    for path in paths.iter().map(AsRef::as_ref) {
        let bytes = read(path, MAX_TEXT_BYTES)?;
        if bytes.len() as u64 > MAX_TEXT_BYTES {
            return Err(in_file(path, "the text is past the limit of 64 MiB; use binary files"));
        }
        let parsed = text::parse(&bytes, alphabet, count).map_err(|error| in_file(path, error))?;
        all = Some(match all {
            Some(all) => all.union(&parsed)?,
            None => parsed,
        });
    }
    all.ok_or_else(|| Failure::input("no input was named"))
}

pub fn in_file(path: &Path, cause: impl std::fmt::Display) -> Failure {
    Failure::input(format!("{}: {cause}", path.display()))
}

/// The contents of a file of these symbols.
pub fn contents(symbols: Vec<u8>, alphabet: Alphabet, as_text: bool) -> Vec<u8> {
    if as_text { text::format(&symbols, alphabet).into_bytes() } else { alphabet.pack(symbols) }
}

pub fn refuse_to_overwrite(inputs: &[impl AsRef<Path>], output: &Path) -> Result<()> {
    if inputs.iter().any(|input| listweave_archive::is_same_file(input.as_ref(), output)) {
        return Err(Failure::input(format!(
            "{} is an input; name another output",
            output.display()
        )));
    }
    Ok(())
}

/// Replaces a regular file atomically, and writes straight to anything else.
pub fn write(path: &Path, bytes: &[u8]) -> Result<()> {
    let written = if is_standard(path) {
        io::stdout().write_all(bytes).and_then(|()| io::stdout().flush())
    } else if path.metadata().is_ok_and(|metadata| !metadata.is_file()) {
        std::fs::write(path, bytes)
    } else {
        return Ok(listweave_archive::write_atomically(path, bytes)?);
    };
    written.map_err(|error| Failure::io(path, &error))
}
