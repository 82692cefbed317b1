//! Parity files: protect a file, repair it from several damaged copies, and read through damage.
//!
//! The file is the message of a tensor code and stays as it is; `FILE.lw` holds the rest of the
//! codeword, or all of it for other codes. All decoding is done by the `listweave` crate, and a BLAKE3 hash of the whole file
//! decides whether a repair succeeded.
//!
//! ```
//! use listweave_archive::{Archive, ProtectOptions, protect};
//!
//! let folder = tempfile::tempdir()?;
//! let path = folder.path().join("notes.txt");
//! let text = "All that is woven can be mended. ".repeat(3000);
//! std::fs::write(&path, &text)?;
//! protect(&path, &ProtectOptions::new(), &|_, _| {})?;
//!
//! std::fs::write(&path, text.replacen("woven", "wrong", 300))?;
//! let archive = Archive::open(&[path.clone()], &[])?;
//! let mut start = Vec::new();
//! archive.read(0, 17, &mut start)?;
//! assert_eq!(start, b"All that is woven");
//!
//! archive.repair(&|_, _| {})?;
//! assert_eq!(std::fs::read_to_string(&path)?, text);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```

mod archive;
mod checksums;
mod diagnosis;
mod digest;
mod encode;
mod erasures;
mod error;
mod geometry;
mod header;
mod hints;
mod layout;
mod margin;
mod metadata;
mod names;
mod output;
mod pieces;
mod plan;
mod protect;
mod read;
mod reconstruct;
mod repair;
mod rescue_map;
mod restore;
mod salvage;
mod scan;
mod scheme;
mod shifts;
mod source;
mod spec_work;
mod stripes;
mod survey;
mod view;
mod window;
mod workers;

pub use archive::{Archive, OpenOptions};
pub use diagnosis::{Diagnosis, Verdict};
pub use error::{Error, Result};
pub use names::{Role, is_same_file};
pub use output::write_atomically;
pub use protect::{ProtectOptions, Protected, protect};
pub use read::ReadReport;
pub use repair::{Prepared, Repaired};
pub use salvage::Salvaged;
pub use survey::Damage;
pub use view::Shift;

/// Is told the work done and the work in all, in bytes, from any thread.
pub type Progress<'a> = &'a (dyn Fn(u64, u64) + Sync);
