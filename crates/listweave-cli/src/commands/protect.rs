use std::path::PathBuf;

use clap::Args;
use listweave_archive::{ProtectOptions, protect};
use serde_json::json;

use super::archives::each_file;
use super::name;
use crate::console::{Console, percent, size};
use crate::failure::{Exit, Failure, Result};
use crate::files::is_standard;

#[derive(Args)]
pub struct Protect {
    /// The files to protect; they are not changed
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The size of the parity, in percent of the file, from 2 to 100
    #[arg(long, value_name = "PCT", default_value = "15", value_parser = percentage)]
    overhead: f64,
    /// A code to use in place of the one that the overhead selects
    #[arg(long, value_name = "SPEC", conflicts_with = "overhead")]
    code: Option<String>,
    /// Where to write the parity of a single FILE [default: FILE.lw]
    #[arg(short, long, value_name = "PARITY")]
    output: Option<PathBuf>,
}

fn percentage(text: &str) -> std::result::Result<f64, &'static str> {
    text.trim().trim_end_matches('%').parse().map_err(|_| "expected a percentage, such as 15")
}

impl Protect {
    pub fn run(self, console: &Console) -> Result<Exit> {
        if self.output.as_deref().is_some_and(|output| self.files.len() > 1 || is_standard(output))
        {
            return Err(Failure::input("-o takes the name of a file, and goes with a single FILE"));
        }
        let mut options = ProtectOptions::new();
        options.overhead = self.overhead;
        options.code = self.code.map(|spec| spec.parse()).transpose()?;
        options.output = self.output;
        each_file(console, &self.files, |file| {
            let done = console
                .with_progress("protecting", |progress| protect(file, &options, progress))?;
            let (parity, share) = (name(&done.parity), percent(done.parity_bytes, done.file_bytes));
            let share =
                if done.file_bytes > 0 { format!(", {share} of the file") } else { String::new() };
            console.say(format!(
                "{}: wrote {parity} ({}{share})",
                name(file),
                size(done.parity_bytes)
            ))?;
            if let Some(kept) = &done.kept {
                console.say(format!(
                    "  the previous {parity} was for other contents; kept as {}",
                    name(kept)
                ))?;
            }
            let report = json!({
                "file": name(file),
                "parity": parity,
                "spec": done.spec,
                "file_bytes": done.file_bytes,
                "parity_bytes": done.parity_bytes,
                "kept": done.kept.as_deref().map(name),
            });
            Ok((Exit::Success, report))
        })
    }
}
