//! The verb that writes a file's parity: it chooses a code, runs the encoder, and decides what to keep of older parity.
//!
//! May use `encode`, `inputs`, `format`, `storage`, `progress` and `error`.

mod file;
mod plan;

pub use self::file::{ProtectOptions, Protected, protect};
