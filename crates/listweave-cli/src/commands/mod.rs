//! One file for each command, and what the file commands share.

mod damage;
mod decode;
mod demo;
mod encode;
mod info;
mod protect;
mod query;
mod read;
mod repair;
mod verify;

use std::path::{Path, PathBuf};

use clap::{Args, Subcommand};
use listweave_archive::{Archive, Damage};
use serde_json::{Value, json};

use crate::console::Console;
use crate::failure::{Exit, Result};
use crate::files::is_standard;

#[derive(Subcommand)]
pub enum Command {
    /// Write FILE.lw, from which FILE can be repaired
    Protect(protect::Protect),
    /// Say whether files are intact, repairable or beyond repair
    Verify(verify::Verify),
    /// Repair a file from its parity and any damaged copies
    Repair(repair::Repair),
    /// Print a verified range of a file, reading little more than the damage requires
    Read(read::Read),
    /// Describe a code, or list the families and presets
    Info(info::Info),
    /// Turn a message into a codeword
    Encode(encode::Encode),
    /// List-recover the messages in one or more words
    Decode(decode::Decode),
    /// List-recover single message symbols, reading only part of the words
    Query(query::Query),
    /// Write a damaged copy of a file
    Damage(damage::Damage),
    /// Show file repair and list recovery at work
    Demo(demo::Demo),
}

impl Command {
    pub fn prints_data(&self) -> bool {
        match self {
            Self::Read(_) => true,
            Self::Repair(repair) => repair.output.as_deref().is_some_and(is_standard),
            Self::Encode(encode) => is_standard(&encode.output),
            Self::Damage(damage) => is_standard(&damage.output),
            _ => false,
        }
    }

    pub fn run(self, console: &Console, seed: u64) -> Result<Exit> {
        match self {
            Self::Protect(command) => command.run(console),
            Self::Verify(command) => command.run(console),
            Self::Repair(command) => command.run(console),
            Self::Read(command) => command.run(console),
            Self::Info(command) => command.run(console),
            Self::Encode(command) => command.run(console),
            Self::Decode(command) => command.run(console, seed),
            Self::Query(command) => command.run(console, seed),
            Self::Damage(command) => command.run(console, seed),
            Self::Demo(command) => command.run(console, seed),
        }
    }
}

/// The inputs of `repair` and `read`.
#[derive(Args)]
struct Inputs {
    /// The damaged file
    file: PathBuf,
    /// Other copies of it, damaged or not
    #[arg(value_name = "COPY")]
    copies: Vec<PathBuf>,
    /// A parity file, besides each input's own .lw; may be repeated
    #[arg(long, value_name = "P")]
    parity: Vec<PathBuf>,
}

impl Inputs {
    fn open(&self, console: &Console) -> Result<Archive> {
        open(console, &[std::slice::from_ref(&self.file), &self.copies].concat(), &self.parity)
    }
}

fn open(console: &Console, files: &[PathBuf], parities: &[PathBuf]) -> Result<Archive> {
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
fn each_file(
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

fn name(path: &Path) -> String {
    path.display().to_string()
}

fn damage_report(file: &Path, archive: &Archive, damage: &Damage) -> Value {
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
fn describe(damage: &Damage, length: u64) -> String {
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
