//! Shell completions and man pages, made from the same definitions as `--help`.

use std::path::{Path, PathBuf};

use clap::{Args, CommandFactory};
use serde_json::json;

use super::name;
use crate::Cli;
use crate::console::Console;
use crate::failure::{Exit, Failure, Result};
use crate::files;

#[derive(Args)]
pub struct Completions {
    /// The shell
    shell: clap_complete::Shell,
}

impl Completions {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "listweave", &mut script);
        files::write(Path::new("-"), &script)?;
        console.report(&json!({ "shell": self.shell.to_string() }))?;
        Ok(Exit::Success)
    }
}

#[derive(Args)]
pub struct Man {
    /// Write a page for each command into this folder [default: print the main page]
    #[arg(short, long, value_name = "DIR")]
    pub output: Option<PathBuf>,
}

impl Man {
    pub fn run(self, console: &Console) -> Result<Exit> {
        if let Some(folder) = &self.output {
            std::fs::create_dir_all(folder)
                .and_then(|()| clap_mangen::generate_to(Cli::command(), folder))
                .map_err(|error| Failure::io(folder, &error))?;
            console.say(format!(
                "wrote listweave.1 and a page for each command to {}",
                name(folder)
            ))?;
        } else {
            let mut page = Vec::new();
            clap_mangen::Man::new(Cli::command())
                .render(&mut page)
                .map_err(|error| Failure::io("the page", &error))?;
            files::write(Path::new("-"), &page)?;
        }
        console.report(&json!({ "output": self.output.as_deref().map(name) }))?;
        Ok(Exit::Success)
    }
}
