//! Printing: text or JSON, to the stream that does not carry data.

use std::io::{self, Write};

use indicatif::{ProgressBar, ProgressStyle};
use listweave_archive::Progress;
use serde_json::{Value, json};

use crate::failure::{Exit, Failure, Result};

pub struct Console {
    json: bool,
    quiet: bool,
    stdout_has_data: bool,
}

impl Console {
    pub fn new(json: bool, quiet: bool, stdout_has_data: bool) -> Self {
        Self { json, quiet, stdout_has_data }
    }

    /// Text for people.
    pub fn say(&self, text: impl AsRef<str>) -> Result<()> {
        if self.json || self.quiet { Ok(()) } else { self.print(text.as_ref()) }
    }

    /// The one JSON object, if it was asked for.
    pub fn report(&self, object: &Value) -> Result<()> {
        if self.json { self.print(&object.to_string()) } else { Ok(()) }
    }

    /// Reports a failure that ends the command.
    pub fn fail(&self, failure: &Failure) -> Exit {
        // If even this cannot be printed, the exit status still tells.
        let _ = self.report(&json!({ "error": failure.message, "exit": failure.exit as u8 }));
        self.complain(&failure.message);
        failure.exit
    }

    /// An error on stderr, unless that is where the JSON goes.
    pub fn complain(&self, message: &str) {
        if !(self.json && self.stdout_has_data) {
            let _ = writeln!(io::stderr(), "listweave: {message}");
        }
    }

    /// Runs `work` with a progress bar on stderr, which shows only on a terminal.
    pub fn with_progress<T>(&self, label: &'static str, work: impl FnOnce(Progress<'_>) -> T) -> T {
        let bar =
            if self.quiet || self.json { ProgressBar::hidden() } else { ProgressBar::no_length() };
        if let Ok(style) = ProgressStyle::with_template("{msg} {wide_bar} {bytes}/{total_bytes}") {
            bar.set_style(style);
        }
        let bar = bar.with_message(label);
        let result = work(&|done, total| {
            bar.set_length(total);
            bar.set_position(done);
        });
        bar.finish_and_clear();
        result
    }

    /// Runs `work` with a status line on stderr, which shows only on a terminal.
    pub fn with_status<T>(&self, work: impl FnOnce(&dyn Fn(String)) -> T) -> T {
        let line = if self.quiet || self.json {
            ProgressBar::hidden()
        } else {
            ProgressBar::new_spinner()
        };
        let result = work(&|status| {
            line.set_message(status);
            line.tick();
        });
        line.finish_and_clear();
        result
    }

    fn print(&self, text: &str) -> Result<()> {
        let printed = match self.stdout_has_data {
            true => writeln!(io::stderr(), "{text}"),
            false => writeln!(io::stdout(), "{text}"),
        };
        match printed {
            // A reader that has seen enough, such as `head`, is no reason to stop work.
            Err(error) if error.kind() != io::ErrorKind::BrokenPipe => {
                Err(Failure::io("the output", &error))
            }
            _ => Ok(()),
        }
    }
}

pub fn size(bytes: u64) -> String {
    indicatif::HumanBytes(bytes).to_string()
}

/// A share with three significant digits.
pub fn percent(part: u64, whole: u64) -> String {
    let percent = 100.0 * part as f64 / whole.max(1) as f64;
    let decimals = if part == 0 { 0.0 } else { (2.0 - percent.log10().floor()).max(0.0) };
    format!("{percent:.*}%", decimals as usize)
}

/// "1 error", "2 errors".
pub fn count(number: usize, noun: &str) -> String {
    format!("{number} {noun}{}", if number == 1 { "" } else { "s" })
}

pub fn hex(bytes: &[u8]) -> String {
    bytes.iter().map(|byte| format!("{byte:02x}")).collect()
}
