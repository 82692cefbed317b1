//! What encoding and decoding share: a [`Pass`] over all stripes, and moving cells between chunks and words.
//!
//! May use `format`, `storage`, `progress` and `error`.

mod cells;
mod pass;
mod read_ahead;

pub(crate) use self::cells::{AHEAD, each_cell, store};
pub(crate) use self::pass::Pass;
pub(crate) use self::read_ahead::LARGE_READ;
