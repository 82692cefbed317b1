//! Undoing insertions and deletions, by giving each source a view with its bytes back in their places.
//!
//! A view is only a guess. Checksums and the hash judge what is read through it, as they do all else.
//! `data` and `parity` each find a `track` of their kind of source, and `align` turns those into views.
//!
//! May use `inputs`, `format`, `storage` and `error`, and nothing else of `inspect`.

mod align;
mod data;
mod parity;
mod track;

pub(crate) use self::align::{align_resized, alignments, set_views, views};
