//! What the file commands share.

use std::path::{Path, PathBuf};

use clap::Args;
use listweave_archive::{Archive, Damage};
use serde_json::{Value, json};

use super::name;
use crate::console::Console;
use crate::failure::{Exit, Result};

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
}

impl Inputs {
    pub fn open(&self, console: &Console) -> Result<Archive> {
        open(console, &[std::slice::from_ref(&self.file), &self.copies].concat(), &self.parity)
    }
}

pub fn open(console: &Console, files: &[PathBuf], parities: &[PathBuf]) -> Result<Archive> {
    let archive = Archive::open(files, parities)?;
    for path in archive.ignored() {
        let path = path.display();
        console.complain(&format!(
            "{path} is not used: it is unreadable, or for other contents or another code"
        ));
    }
    Ok(archive)
}

/// Runs `work` on each file, carrying on past failures, and exits with the worst status.
pub fn each_file(
    console: &Console,
    files: &[PathBuf],
    work: impl Fn(&PathBuf) -> Result<(Exit, Value)>,
) -> Result<Exit> {
    let (mut worst, mut reports) = (Exit::Success, Vec::new());
    for file in files {
        let (exit, report) = work(file).unwrap_or_else(|failure| {
            console.complain(&failure.message);
            (failure.exit, json!({ "file": name(file), "error": failure.message }))
        });
        worst = worst.max(exit);
        reports.push(report);
    }
    console.report(&json!({ "files": reports, "exit": worst as u8 }))?;
    Ok(worst)
}

pub fn damage_report(file: &Path, archive: &Archive, damage: &Damage) -> Value {
    json!({
        "file": name(file),
        "file_intact": damage.file_intact,
        "parity_intact": damage.parity_intact,
        "damaged_blocks": damage.damaged_blocks,
        "blocks": damage.blocks,
        "ignored": archive.ignored().iter().map(|path| name(path)).collect::<Vec<_>>(),
    })
}

/// What is wrong with a file that should have `length` bytes.
pub fn describe(damage: &Damage, length: u64) -> String {
    let blocks = format!("{} of {} blocks damaged", damage.damaged_blocks, damage.blocks);
    match damage.length {
        None => "missing".into(),
        Some(now) if now > length && damage.damaged_blocks == 0 => {
            format!("grew by {} bytes (if that was an edit, run `protect` again)", now - length)
        }
        Some(now) if now != length => format!("{now} bytes in place of {length}, {blocks}"),
        Some(_) => blocks,
    }
}
