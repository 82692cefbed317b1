use std::io::{self, Write};
use std::path::PathBuf;

use clap::Args;

use super::archives::{Inputs, damage_report, describe};
use super::name;
use crate::console::Console;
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
}

impl Repair {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let (archive, file) = (self.inputs.open(console)?, &self.inputs.file);
        let done = console.with_progress("repairing", |progress| match &self.output {
            None => archive.repair(progress),
            Some(path) if is_standard(path) => archive.repair_into(&mut io::stdout(), progress),
            Some(path) => archive.repair_to(path, progress),
        })?;
        io::stdout().flush().map_err(|error| Failure::io("the output", &error))?;

        let state = match done.damage.file_intact {
            true => "intact".into(),
            false => format!(
                "{}; repaired, and the hash matches",
                describe(&done.damage, archive.length())
            ),
        };
        console.say(format!("{}: {state}", name(file)))?;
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
        let mut report = damage_report(file, &archive, &done.damage);
        report["status"] = if done.damage.file_intact { "intact" } else { "repaired" }.into();
        report["output"] = name(self.output.as_ref().unwrap_or(file)).into();
        report["kept"] = done.kept.as_deref().map(name).into();
        report["parity_rebuilt"] = matches!(done.rebuilt_parity, Some(Ok(_))).into();
        console.report(&report)?;
        Ok(Exit::Success)
    }
}
