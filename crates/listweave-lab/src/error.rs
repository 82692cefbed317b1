//! The workbench's errors.

use std::path::PathBuf;

/// A result with this crate's [`Error`].
pub type Result<T> = std::result::Result<T, Error>;

/// Why there is no plan, count or plot. A trial that fails is no error.
#[derive(Debug, thiserror::Error)]
#[non_exhaustive]
pub enum Error {
    /// A request or a table that makes no sense, or is past the limits.
    #[error("{0}")]
    Invalid(String),
    /// No code meets a request.
    #[error("{reason}")]
    NoPlan {
        /// Why, and what would help.
        reason: String,
        /// Whether that holds for all long codes, and not only for those that were searched.
        is_past_capacity: bool,
    },
    /// The watcher stopped a simulation. The trials done so far are kept.
    #[error("the simulation was stopped")]
    Stopped,
    /// A spec, a code or a channel at fault.
    #[error(transparent)]
    Code(#[from] listweave::Error),
    /// A file could not be replaced.
    #[error(transparent)]
    Output(#[from] listweave_archive::Error),
    /// A file could not be read.
    #[error("{}: {source}", path.display())]
    Io {
        /// The file.
        path: PathBuf,
        /// The refusal.
        source: std::io::Error,
    },
}

pub(crate) fn invalid<T>(message: impl Into<String>) -> Result<T> {
    Err(Error::Invalid(message.into()))
}
