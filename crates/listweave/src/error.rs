//! The library's errors.

use listweave_algebra::FieldError;

/// A result with this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// What can be wrong with a request. A word that cannot be decoded is no error: its list is empty.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A spec that cannot be read.
    #[error("{0}")]
    Spec(String),
    /// Parameters that describe no code or channel, or one past the limits.
    #[error("{0}")]
    Parameters(String),
    /// A field that does not exist or is not supported.
    #[error(transparent)]
    Field(#[from] FieldError),
    /// A message, word or set of lists of the wrong size.
    #[error("{what} has {actual} {unit}, but {expected} are needed")]
    Length {
        /// The input at fault.
        what: String,
        /// What was counted.
        unit: &'static str,
        /// The count given.
        actual: u64,
        /// The count needed.
        expected: u64,
    },
    /// A symbol that holds a number outside the field.
    #[error("symbol {position} holds a number that is not in GF({order}); keep them below {order}")]
    Symbol {
        /// The symbol's index.
        position: usize,
        /// The size of the field.
        order: u64,
    },
    /// An index past the end of a message or word.
    #[error("index {index} is out of range; use one below {length}")]
    Index {
        /// The index given.
        index: usize,
        /// The number of symbols.
        length: usize,
    },
    /// A code without the ability asked of it.
    #[error("{spec} is not {ability}")]
    Unsupported {
        /// The code.
        spec: String,
        /// What it would have to be.
        ability: &'static str,
    },
    /// A radius that the decoder could reach, but not within about a minute.
    #[error("radius {radius} would take too long for this code and these lists; {}", match largest {
        Some(largest) => format!("the largest radius that would not is {largest}"),
        None => "use a smaller code or shorter lists".into(),
    })]
    TooCostly {
        /// The radius asked for.
        radius: usize,
        /// The largest that would be taken on.
        largest: Option<usize>,
    },
    /// A spec whose code would take more work to build than was allowed.
    #[error("building this code would take more than about {limit:?}; use a smaller one")]
    SlowToBuild {
        /// The work allowed, in nominal time.
        limit: std::time::Duration,
    },
    /// A fault in a text file.
    #[error("line {line}: {cause}")]
    Text {
        /// The line, counted from 1.
        line: usize,
        /// What is wrong there.
        cause: String,
    },
    /// An oracle could not read its lists.
    #[error(transparent)]
    Io(#[from] std::io::Error),
}

pub(crate) fn expect_length(
    what: &str,
    unit: &'static str,
    actual: usize,
    expected: usize,
) -> Result<()> {
    if actual == expected {
        return Ok(());
    }
    Err(Error::Length { what: what.into(), unit, actual: actual as u64, expected: expected as u64 })
}

pub(crate) fn expect_index(index: usize, length: usize) -> Result<()> {
    if index < length { Ok(()) } else { Err(Error::Index { index, length }) }
}
