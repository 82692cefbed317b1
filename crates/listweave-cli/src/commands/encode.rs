use std::path::PathBuf;

use clap::Args;
use listweave::AnyCode;
use serde_json::json;

use super::name;
use crate::console::{Console, size};
use crate::failure::{Exit, Result};
use crate::files;

#[derive(Args)]
pub struct Encode {
    /// The code; see `listweave info`
    #[arg(long, value_name = "SPEC")]
    code: String,
    /// Bare message symbols, as many as `listweave info SPEC` says; - for stdin
    message: PathBuf,
    /// Read and write text: one symbol on each line, or all in one row
    #[arg(long)]
    text: bool,
    /// Where to write the codeword; - for stdout
    #[arg(short, long, value_name = "WORD")]
    pub output: PathBuf,
}

impl Encode {
    pub fn run(self, console: &Console) -> Result<Exit> {
        let code: AnyCode = self.code.parse()?;
        let parameters = code.parameters();
        files::refuse_to_overwrite(&[&self.message], &self.output)?;
        let (alphabet, length) = (parameters.message_alphabet(), parameters.message_length());
        let message = match self.text {
            true => files::read_texts(&[&self.message], alphabet, length)?
                .word()
                .map_err(|error| files::in_file(&self.message, error))?,
            false => files::read_symbols(&self.message, "a message", alphabet, length)?,
        };
        let word = files::contents(code.encode(&message)?, parameters.alphabet(), self.text);
        files::write(&self.output, &word)?;

        let (output, n) = (name(&self.output), parameters.length());
        console.say(format!("wrote {output}: {n} symbols, {}", size(word.len() as u64)))?;
        console.report(
            &json!({ "spec": code.spec(), "output": output, "n": n, "bytes": word.len() }),
        )?;
        Ok(Exit::Success)
    }
}
