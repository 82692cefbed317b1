use std::path::{Path, PathBuf};

use clap::Args;
use clap::builder::RangedU64ValueParser;
use listweave::spec::Amount;
use listweave::{AnyCode, Lists, Recovered, RecoveryOptions};
use serde_json::json;

use super::name;
use crate::console::{Console, count, percent};
use crate::failure::{Exit, Failure, Result};
use crate::files;

#[derive(Args)]
pub struct Decode {
    /// The code; see `listweave info`
    #[arg(long, value_name = "SPEC")]
    code: String,
    /// Bare words; the list at a position is the set of their symbols there
    #[arg(required = true, value_name = "WORD")]
    words: Vec<PathBuf>,
    /// Find all codewords with at most this many wrong symbols: 100, 6% or 0.06 [default: the
    /// best-fitting codewords]
    #[arg(long, value_name = "E")]
    radius: Option<Amount>,
    /// The most codewords to return
    #[arg(long, value_name = "L", default_value_t = RecoveryOptions::new().max_list)]
    #[arg(value_parser = RangedU64ValueParser::<usize>::new().range(1..))]
    max_list: usize,
    /// A folder for the messages: message-0, message-1, ...
    #[arg(short, long, value_name = "DIR")]
    output: Option<PathBuf>,
}

impl Decode {
    pub fn run(self, console: &Console, seed: u64) -> Result<Exit> {
        let code: AnyCode = self.code.parse()?;
        let (alphabet, n) = (code.parameters().alphabet(), code.parameters().length());
        if self.output.as_deref().is_some_and(files::is_standard) {
            return Err(Failure::input("-o takes a folder, since there may be several messages"));
        }
        let words = self.words.iter().map(|path| files::read_symbols(path, "a word", alphabet, n));
        let lists = Lists::from_words(alphabet, &words.collect::<Result<Vec<_>>>()?)?;
        let mut options = RecoveryOptions::new().max_list(self.max_list).seed(seed);
        options.radius = self.radius.map(|radius| radius.of(n as u64).min(n as u64) as usize);
        let found = code.list_recovery()?.recover(&lists, &options)?;

        let paths = match &self.output {
            Some(folder) => self.write_messages(folder, &code, &found)?,
            None => Vec::new(),
        };
        let mut list = Vec::new();
        console.say(format!("found {}", count(found.list().len(), "codeword")))?;
        for (index, entry) in found.list().iter().enumerate() {
            let (errors, file) = (entry.errors(), paths.get(index).map(|path| name(path)));
            let wrote = file.as_ref().map_or(String::new(), |file| format!(", wrote {file}"));
            console.say(format!(
                "  {} ({}){wrote}",
                count(errors, "error"),
                percent(errors as u64, n as u64)
            ))?;
            list.push(json!({ "errors": errors, "file": file }));
        }
        console.say(completeness(&found, self.max_list))?;
        console.report(&json!({
            "spec": code.spec(),
            "complete": found.is_complete(),
            "radius": found.radius(),
            "complete_radius": found.complete_radius(),
            "erasures": lists.erasures(),
            "list": list,
        }))?;
        Ok(if list.is_empty() { Exit::Unrecovered } else { Exit::Success })
    }

    fn write_messages(
        &self,
        folder: &Path,
        code: &AnyCode,
        found: &Recovered,
    ) -> Result<Vec<PathBuf>> {
        let path = |index: usize| folder.join(format!("message-{index}"));
        let paths: Vec<_> = (0..found.list().len()).map(path).collect();
        // A message left by an earlier, longer list would pass for part of this one.
        let stale: Vec<_> = (paths.len()..).map(path).take_while(|path| path.is_file()).collect();
        paths
            .iter()
            .chain(&stale)
            .try_for_each(|path| files::refuse_to_overwrite(&self.words, path))?;
        std::fs::create_dir_all(folder).map_err(|error| Failure::io(folder, &error))?;
        for (path, entry) in paths.iter().zip(found.list()) {
            let message = code.message(entry.codeword())?;
            files::write(path, &code.parameters().message_alphabet().pack(message))?;
        }
        for path in &stale {
            std::fs::remove_file(path).map_err(|error| Failure::io(path, &error))?;
        }
        Ok(paths)
    }
}

fn completeness(found: &Recovered, max_list: usize) -> String {
    let radius = count(found.radius(), "error");
    if found.is_complete() {
        return format!("complete: no other codeword is within {radius}");
    }
    let known = match found.complete_radius() {
        Some(certain) => format!(
            "complete up to {}, but others may exist up to {}",
            count(certain, "error"),
            found.radius()
        ),
        None => format!("not complete: others may exist within {radius}"),
    };
    let capped = if found.list().len() == max_list { "; raise --max-list for more" } else { "" };
    known + capped
}
