//! From paths to inputs: which files there are, and which of them belong together.
//!
//! [`Opened`] holds the inputs, and the paths that a verb may replace or must leave alone.
//!
//! May use `inspect`, `inputs`, `format`, `storage` and `error`.

mod opened;
mod parities;
mod rescue_map;
mod role;

pub use self::opened::OpenOptions;
pub(crate) use self::opened::Opened;
pub use self::role::Role;
