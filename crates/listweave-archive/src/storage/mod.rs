//! Reading and writing files safely. It knows nothing of codes or of the parity file's format.
//!
//! A [`Source`] reads a [`Medium`](medium::Medium) around errors, and through a [`View`] if its bytes
//! have moved. An [`Output`] is a file that gets its name only when it is whole.
//!
//! May use `error`.

mod access;
mod hints;
mod medium;
mod names;
mod output;
mod ranges;
mod search;
mod source;
mod view;
mod windows;

pub(crate) use self::access::Access;
pub use self::names::is_same_file;
pub(crate) use self::names::{DAMAGED, OLD, PARITY, SALVAGED, unused_name, with_suffix};
pub(crate) use self::output::Output;
pub use self::output::write_atomically;
pub(crate) use self::ranges::push_range;
pub(crate) use self::search::{Filter, occurrences, shifted, slide};
pub(crate) use self::source::{Holes, Source};
pub use self::view::Shift;
pub(crate) use self::view::{Extent, View};
pub(crate) use self::windows::{par_windows, windows};
