use std::io::{self, IsTerminal, Write};
use std::path::{Path, PathBuf};

use clap::Args;
use listweave_archive::{Archive, Error, Repaired};
use serde_json::{Value, json};

use super::archives::Inputs;
use super::batch::Batch;
use super::{findings, name};
use crate::console::{Console, percent, size};
use crate::failure::{Exit, Failure, Result};
use crate::files::is_standard;

#[derive(Args)]
pub struct Repair {
    #[command(flatten)]
    inputs: Inputs,
    /// Write here, or to stdout for -, and change no input [default: replace FILE, and keep the
    /// original as FILE.damaged]
    #[arg(short, long, value_name = "OUT")]
    pub output: Option<PathBuf>,
    /// Take the names as files and folders, not as copies, and repair each file by itself
    #[arg(short, long, conflicts_with_all = ["output", "parity", "map"])]
    recursive: bool,
    /// If the repair fails, write the best effort to FILE.salvaged or OUT.salvaged, and list the
    /// ranges that are in doubt
    #[arg(long)]
    salvage: bool,
    /// On a terminal, do not ask before undoing what may be an edit
    #[arg(short, long)]
    yes: bool,
}

impl Repair {
    pub fn run(self, console: &Console) -> Result<Exit> {
        if self.salvage && self.output.as_deref().is_some_and(is_standard) {
            return Err(Failure::input(
                "--salvage sends no doubtful bytes to stdout; give -o a name",
            ));
        }
        if self.recursive {
            return Batch::new(&self.inputs.paths(), true).run(console, |file, _| {
                let archive = self.inputs.opening.open(console, std::slice::from_ref(file), &[])?;
                self.repair(console, file, &archive)
            });
        }
        let (exit, report) =
            self.repair(console, &self.inputs.file, &self.inputs.open(console)?)?;
        console.report(&report)?;
        Ok(exit)
    }

    fn repair(&self, console: &Console, file: &Path, archive: &Archive) -> Result<(Exit, Value)> {
        let outcome = match &self.output {
            Some(path) => console.with_progress("repairing", |progress| match is_standard(path) {
                true => archive.repair_into(&mut io::stdout(), progress),
                false => archive.repair_to(path, progress),
            }),
            None => {
                match console.with_progress("repairing", |progress| archive.prepare(progress)) {
                    Ok(prepared) => {
                        let diagnosis = prepared.diagnosis();
                        let found = findings::headline(diagnosis, archive.length());
                        if diagnosis.may_be_edited && !self.may_undo_edit(console, file, &found) {
                            console.say(format!("{}: left as it is", name(file)))?;
                            let mut report = findings::report(file, archive, diagnosis);
                            report["status"] = "repairable".into();
                            return Ok((Exit::Repairable, report));
                        }
                        console.with_progress("rebuilding the parity", |progress| {
                            prepared.commit(progress)
                        })
                    }
                    Err(error) => Err(error),
                }
            }
        };
        io::stdout().flush().map_err(|error| Failure::io("the output", &error))?;
        match outcome {
            // Rebuilding the parity was all there was to do.
            Ok(Repaired { damage, rebuilt_parity: Some(Err(error)), .. }) if damage.file_intact => {
                let Failure { exit, message } = error.into();
                Err(Failure::new(
                    exit,
                    format!("{} is intact, but its parity stays damaged: {message}", name(file)),
                ))
            }
            Ok(done) => Ok((Exit::Success, self.tell(console, file, archive, &done)?)),
            Err(error @ Error::BeyondRepair { .. }) if self.salvage => {
                Ok((Exit::Unrecovered, self.salvage(console, file, archive, &error)?))
            }
            Err(error) => Err(error.into()),
        }
    }

    /// Always warns, but asks only where somebody can answer.
    fn may_undo_edit(&self, console: &Console, file: &Path, found: &str) -> bool {
        console.complain(&format!(
            "{} may have been edited since it was protected ({found}). If so, this repair undoes the edit, \
             and keeps the edited version with the suffix .damaged",
            name(file)
        ));
        if self.yes || !io::stdin().is_terminal() || !io::stderr().is_terminal() {
            return true;
        }
        let mut answer = String::new();
        let asked = write!(io::stderr(), "Repair it? [y/N] ")
            .and_then(|()| io::stdin().read_line(&mut answer));
        asked.is_ok() && ["y", "yes"].contains(&answer.trim().to_lowercase().as_str())
    }

    fn tell(
        &self,
        console: &Console,
        file: &Path,
        archive: &Archive,
        done: &Repaired,
    ) -> Result<Value> {
        let state = match done.damage.file_intact {
            true => "intact".into(),
            false => format!(
                "{}; repaired, and the hash matches",
                findings::headline(&done.diagnosis, archive.length())
            ),
        };
        console.say(format!("{}: {state}", name(file)))?;
        findings::say_details(console, &done.diagnosis)?;
        if let Some(output) = self.output.as_deref().filter(|output| !is_standard(output)) {
            console.say(format!("  wrote {}", name(output)))?;
        }
        if let Some(kept) = &done.kept {
            console.say(format!("  kept the damaged original as {}", name(kept)))?;
        }
        match &done.rebuilt_parity {
            Some(Ok(parity)) => console.say(format!("  rebuilt the damaged {}", name(parity)))?,
            Some(Err(error)) => console.complain(&format!("the parity stays damaged: {error}")),
            None => {}
        }
        let mut report = findings::report(file, archive, &done.diagnosis);
        report["status"] = if done.damage.file_intact { "intact" } else { "repaired" }.into();
        report["output"] = name(self.output.as_deref().unwrap_or(file)).into();
        report["kept"] = done.kept.as_deref().map(name).into();
        report["parity_rebuilt"] = matches!(done.rebuilt_parity, Some(Ok(_))).into();
        Ok(report)
    }

    fn salvage(
        &self,
        console: &Console,
        file: &Path,
        archive: &Archive,
        error: &Error,
    ) -> Result<Value> {
        let beside = self.output.as_deref().unwrap_or(file);
        let done =
            console.with_progress("salvaging", |progress| archive.salvage(beside, progress))?;
        let doubtful = done.doubtful.iter().map(|range| range.end - range.start).sum();
        console.complain(&error.to_string());
        console.say(format!(
            "{}: wrote the best effort to {}; in doubt are {}, {} of it, and checksums vouch for the rest",
            name(file),
            name(&done.path),
            size(doubtful),
            percent(doubtful, archive.length())
        ))?;
        for range in &done.doubtful {
            console.say(format!("  {}", findings::range_text(range)))?;
        }
        Ok(json!({
            "file": name(file),
            "status": "salvaged",
            "output": name(&done.path),
            "doubtful_bytes": doubtful,
            "doubtful_ranges": findings::ranges_report(&done.doubtful),
            "error": error.to_string(),
            "exit": Exit::Unrecovered as u8,
        }))
    }
}
