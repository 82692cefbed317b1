//! Opening a protected file from the command line.

use std::path::PathBuf;

use clap::Args;
use listweave_archive::{Archive, OpenOptions};

use crate::console::Console;
use crate::failure::Result;

/// The inputs of `repair` and `read`.
#[derive(Args)]
pub struct Inputs {
    /// The damaged file
    pub file: PathBuf,
    /// Other copies of it, damaged or not
    #[arg(value_name = "COPY")]
    copies: Vec<PathBuf>,
    /// A parity file, besides each input's own .lw; may be repeated
    #[arg(long, value_name = "P")]
    parity: Vec<PathBuf>,
    #[command(flatten)]
    pub opening: Opening,
}

impl Inputs {
    pub fn paths(&self) -> Vec<PathBuf> {
        [std::slice::from_ref(&self.file), &self.copies].concat()
    }

    pub fn open(&self, console: &Console) -> Result<Archive> {
        self.opening.open(console, &self.paths(), &self.parity)
    }
}

#[derive(Args)]
pub struct Opening {
    /// A ddrescue map file for a copy or a parity file: what it does not call finished is lost;
    /// may be repeated
    #[arg(long, num_args = 2, value_names = ["INPUT", "MAP"])]
    pub map: Vec<PathBuf>,
    /// Open parity whose code takes long to build
    #[arg(long)]
    trust_code: bool,
}

impl Opening {
    pub fn open(
        &self,
        console: &Console,
        files: &[PathBuf],
        parities: &[PathBuf],
    ) -> Result<Archive> {
        let mut options = OpenOptions::default();
        options.maps =
            self.map.as_chunks().0.iter().cloned().map(|pair: [_; 2]| pair.into()).collect();
        options.trust_code = self.trust_code;
        let archive = Archive::open_with(files, parities, &options)?;
        for path in archive.ignored() {
            let path = path.display();
            console.complain(&format!(
                "{path} is not used: it is unreadable, or for other contents or another code"
            ));
        }
        Ok(archive)
    }
}
