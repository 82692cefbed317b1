use std::path::{Path, PathBuf};

use clap::Args;
use listweave_archive::{Archive, Error, Progress, ProtectOptions, Role, Verdict, protect};
use serde_json::{Value, json};

use super::batch::{Batch, Origin};
use super::{name, verify};
use crate::console::{Console, percent, size};
use crate::failure::{Exit, Failure, Result};
use crate::files::is_standard;

#[derive(Args)]
pub struct Protect {
    /// The files to protect; they are not changed
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// Take folders too, with all the files in them
    #[arg(short, long, conflicts_with = "output")]
    recursive: bool,
    /// The size of the parity, in percent of the file, from 2 to 100 [default: 15]
    #[arg(long, value_name = "PCT", value_parser = percentage)]
    overhead: Option<f64>,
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
        let is_chosen = self.overhead.is_some() || self.code.is_some();
        options.overhead = self.overhead.unwrap_or(options.overhead);
        options.code = self.code.map(|spec| spec.parse()).transpose()?;
        options.output = self.output;
        Batch::new(&self.files, self.recursive).run(console, |file, origin| {
            if origin == Origin::Missing {
                console
                    .complain(&format!("{} is missing; its parity is left as it is", name(file)));
                return Ok((Exit::Success, json!({ "file": name(file), "status": "missing" })));
            }
            let state = match origin {
                Origin::Found { has_parity: true } => unedited_state(console, file)?,
                _ => None,
            };
            let (exit, status) = match state {
                Some((Verdict::Intact, _)) if !is_chosen => {
                    console.say(format!("{}: its parity is up to date", name(file)))?;
                    (Exit::Success, "protected")
                }
                Some((verdict, false)) => {
                    console.complain(&format!(
                        "{} differs from its parity but is no newer, so it has probably decayed; \
                         repair it, or protect it by name",
                        name(file)
                    ));
                    verify::outcome(verdict)
                }
                _ => return Ok((Exit::Success, protect_one(console, file, &options)?)),
            };
            Ok((exit, json!({ "file": name(file), "status": status })))
        })
    }
}

/// The verdict on a file that nobody seems to have edited, and whether the file itself is intact. If not,
/// new parity would make the damage pass for the truth, and among many files nobody would notice.
fn unedited_state(console: &Console, file: &Path) -> Result<Option<(Verdict, bool)>> {
    let Role::Data(parity) = Role::of(file) else { return Ok(None) };
    let [written, protected] =
        [file, &parity].map(|path| path.metadata().and_then(|it| it.modified()).ok());
    if written > protected {
        return Ok(None);
    }
    let diagnose = |progress: Progress<'_>| Archive::open(&[file.into()], &[])?.diagnose(progress);
    match console.with_progress("checking", diagnose) {
        Ok(found) => {
            Ok((!found.may_be_edited).then_some((found.verdict, found.damage.file_intact)))
        }
        Err(Error::BeyondRepair { .. } | Error::Foreign { .. }) => {
            Ok(Some((Verdict::BeyondRepair, false)))
        }
        Err(error) => {
            let Failure { exit, message } = error.into();
            Err(Failure::new(
                exit,
                format!(
                    "{message}; to replace its parity unchecked, protect {} by name",
                    name(file)
                ),
            ))
        }
    }
}

fn protect_one(console: &Console, file: &Path, options: &ProtectOptions) -> Result<Value> {
    let done = console.with_progress("protecting", |progress| protect(file, options, progress))?;
    let (parity, share) = (name(&done.parity), percent(done.parity_bytes, done.file_bytes));
    let share = if done.file_bytes > 0 { format!(", {share} of the file") } else { String::new() };
    console.say(format!("{}: wrote {parity} ({}{share})", name(file), size(done.parity_bytes)))?;
    if let Some(kept) = &done.kept {
        let reason = if done.kept_is_stronger { "stronger" } else { "for other contents" };
        console.say(format!("  the previous {parity} was {reason}; kept as {}", name(kept)))?;
    }
    if done.needs_trust {
        console.complain(&format!(
            "this code takes long to build, so {parity} opens only with --trust-code"
        ));
    }
    Ok(json!({
        "file": name(file),
        "parity": parity,
        "spec": done.spec,
        "file_bytes": done.file_bytes,
        "parity_bytes": done.parity_bytes,
        "kept": done.kept.as_deref().map(name),
        "status": "protected",
    }))
}
