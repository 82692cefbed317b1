use std::path::{Path, PathBuf};

use clap::Args;
use listweave_archive::{Archive, Error, ProtectOptions, Role, Verdict, protect};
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
        Batch::new(&self.files, self.recursive).run(console, |file, origin| {
            if origin == Origin::Missing {
                console
                    .complain(&format!("{} is missing; its parity is left as it is", name(file)));
                return Ok((Exit::Success, json!({ "file": name(file), "status": "missing" })));
            }
            if origin == (Origin::Found { has_parity: true })
                && let Some((exit, status)) = decay(console, file)
            {
                console.complain(&format!(
                    "{} differs from its parity but is no newer, so it has probably decayed; \
                     repair it, or protect it by name",
                    name(file)
                ));
                return Ok((exit, json!({ "file": name(file), "status": status })));
            }
            Ok((Exit::Success, protect_one(console, file, &options)?))
        })
    }
}

/// The state of a file that has changed though nothing wrote to it. New parity would make the damage pass
/// for the truth, and among many files nobody would notice.
fn decay(console: &Console, file: &Path) -> Option<(Exit, &'static str)> {
    let Role::Data(parity) = Role::of(file) else { return None };
    let [written, protected] =
        [file, &parity].map(|path| path.metadata().and_then(|it| it.modified()).ok());
    if written? > protected? {
        return None;
    }
    let archive = Archive::open(&[file.into()], &[]).ok()?;
    match console.with_progress("trying a repair", |progress| archive.verify(progress)) {
        Ok((verdict, damage)) => (!damage.file_intact).then(|| verify::outcome(verdict)),
        Err(Error::BeyondRepair { .. } | Error::Foreign { .. }) => {
            Some(verify::outcome(Verdict::BeyondRepair))
        }
        Err(_) => None,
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
