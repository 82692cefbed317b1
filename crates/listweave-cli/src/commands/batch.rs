//! Running a file command on several files and folders, with one summary.

use std::collections::BTreeMap;
use std::path::{Path, PathBuf};

use listweave_archive::Role;
use serde_json::{Value, json};
use walkdir::WalkDir;

use super::name;
use crate::console::{Console, count};
use crate::failure::{Exit, Failure, Result};

/// How a file came to be in a batch.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Named,
    /// Found in a folder.
    Found {
        has_parity: bool,
    },
    /// Only its parity was found.
    Missing,
}

pub struct Batch {
    /// A folder that cannot be listed stands among the files, as its failure.
    files: Vec<(PathBuf, Result<Origin>)>,
    skipped: Vec<String>,
    is_recursive: bool,
}

impl Batch {
    /// The folders are listed before any work, so that what the work writes is not taken for input.
    pub fn new(paths: &[PathBuf], is_recursive: bool) -> Self {
        let mut batch = Self { files: Vec::new(), skipped: Vec::new(), is_recursive };
        for path in paths {
            match (path.is_dir(), is_recursive) {
                (true, true) => batch.walk(path),
                (true, false) => {
                    let message =
                        format!("{} is not a regular file; for a folder, add -r", name(path));
                    batch.files.push((path.clone(), Err(Failure::input(message))));
                }
                (false, _) => batch.files.push((path.clone(), Ok(Origin::Named))),
            }
        }
        batch
    }

    /// No link to a folder is followed, so there are no loops. A link to a file counts if it has parity.
    fn walk(&mut self, folder: &Path) {
        for entry in WalkDir::new(folder).min_depth(1).sort_by_file_name() {
            let entry = match entry {
                Ok(entry) if entry.file_type().is_dir() => continue,
                Ok(entry) => entry,
                Err(error) => {
                    let path = error.path().unwrap_or(folder).to_path_buf();
                    let failure = match error.io_error() {
                        Some(cause) => Failure::io(&path, cause),
                        None => Failure::new(Exit::Io, &error),
                    };
                    self.files.push((path, Err(failure)));
                    continue;
                }
            };
            let (path, is_regular) = (entry.path(), entry.file_type().is_file());
            match Role::of(path) {
                Role::Data(parity) if is_regular || (path.is_file() && parity.exists()) => {
                    self.files
                        .push((path.into(), Ok(Origin::Found { has_parity: parity.exists() })));
                }
                Role::Parity(file) if file.is_file() => {}
                Role::Parity(file) if is_regular => self.files.push((file, Ok(Origin::Missing))),
                _ => self.skipped.push(name(path)),
            }
        }
    }

    /// Runs `work` on each file, carrying on past failures, and exits with the worst status. Each report
    /// has a `status`, by which the summary counts.
    pub fn run(
        self,
        console: &Console,
        work: impl Fn(&PathBuf, Origin) -> Result<(Exit, Value)>,
    ) -> Result<Exit> {
        let (mut worst, mut reports, mut summary) = (Exit::Success, Vec::new(), BTreeMap::new());
        for (file, origin) in self.files {
            let found = origin.as_ref().ok().copied();
            let (exit, report) =
                origin.and_then(|origin| work(&file, origin)).unwrap_or_else(|failure| {
                    console.complain(&failure.message);
                    let status = match (found, failure.exit) {
                        (Some(Origin::Missing), _) => "missing",
                        (Some(Origin::Found { has_parity: false }), Exit::BadInput) => {
                            "unprotected"
                        }
                        (_, Exit::Unrecovered) => "beyond repair",
                        _ => "failed",
                    };
                    (
                        failure.exit,
                        json!({ "file": name(&file), "error": failure.message, "status": status }),
                    )
                });
            worst = worst.max(exit);
            *summary
                .entry(report["status"].as_str().unwrap_or_default().to_string())
                .or_insert(0) += 1;
            reports.push(report);
        }
        if self.is_recursive || reports.len() > 1 {
            let mut parts = vec![count(reports.len(), "file")];
            parts.extend(summary.iter().map(|(status, files)| format!("{files} {status}")));
            let skipped = match self.skipped.len() {
                0 => String::new(),
                files => format!("; skipped {files} more (links, special files and leftovers)"),
            };
            console.say(format!("{}{skipped}", parts.join(", ").replacen(", ", ": ", 1)))?;
        }
        console.report(
            &json!({ "files": reports, "exit": worst as u8, "summary": summary, "skipped": self.skipped }),
        )?;
        Ok(worst)
    }
}
