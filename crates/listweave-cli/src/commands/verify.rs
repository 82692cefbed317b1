use std::path::PathBuf;

use clap::Args;
use listweave_archive::Verdict;

use super::archives::{damage_report, describe, each_file, open};
use super::name;
use crate::console::Console;
use crate::failure::{Exit, Failure, Result};

#[derive(Args)]
pub struct Verify {
    /// The files to check; nothing is changed
    #[arg(required = true, value_name = "FILE")]
    files: Vec<PathBuf>,
    /// The parity of a single FILE [default: FILE.lw]
    #[arg(long, value_name = "P")]
    parity: Option<PathBuf>,
}

impl Verify {
    pub fn run(self, console: &Console) -> Result<Exit> {
        if self.parity.is_some() && self.files.len() > 1 {
            return Err(Failure::input("--parity goes with a single FILE"));
        }
        each_file(console, &self.files, |file| {
            let archive = open(console, std::slice::from_ref(file), self.parity.as_slice())?;
            let (verdict, damage) =
                console.with_progress("trying a repair", |progress| archive.verify(progress))?;
            let (exit, status) = match verdict {
                Verdict::Intact => (Exit::Success, "intact"),
                Verdict::Repairable => (Exit::Repairable, "repairable"),
                Verdict::BeyondRepair => (Exit::Unrecovered, "beyond repair"),
            };
            let found = describe(&damage, archive.length());
            let state = match (damage.file_intact, damage.parity_intact) {
                (true, true) => status.into(),
                (true, false) => "intact, but its parity is damaged; `repair` rebuilds it".into(),
                (false, true) => format!("{found}; {status}"),
                (false, false) => format!("{found}, and its parity too; {status}"),
            };
            console.say(format!("{}: {state}", name(file)))?;
            let mut report = damage_report(file, &archive, &damage);
            report["status"] = status.into();
            Ok((exit, report))
        })
    }
}
