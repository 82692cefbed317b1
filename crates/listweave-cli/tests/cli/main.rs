//! The command line as users meet it: arguments, output and exit status.

mod codes;
#[cfg(unix)]
mod docs;
mod files;
mod layers;
mod study;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Output;

use assert_cmd::cargo::cargo_bin_cmd;
use serde_json::Value;

fn root() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("../..")
}

fn files_under(folder: &Path, extension: &str) -> Vec<PathBuf> {
    let paths = folder.read_dir().unwrap().map(|entry| entry.unwrap().path());
    let files = paths
        .flat_map(|path| if path.is_dir() { files_under(&path, extension) } else { vec![path] });
    files.filter(|path| path.extension().is_some_and(|own| own == extension)).collect()
}

/// An empty working folder, which is also the folder for temporary files.
struct Shell(tempfile::TempDir);

impl Shell {
    fn new() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn write(&self, name: &str, bytes: &[u8]) {
        fs::write(self.0.path().join(name), bytes).unwrap();
    }

    fn read(&self, name: &str) -> Vec<u8> {
        fs::read(self.0.path().join(name)).unwrap()
    }

    fn names(&self, folder: &str) -> Vec<String> {
        let entries = self.0.path().join(folder).read_dir().unwrap();
        let mut names: Vec<_> =
            entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
        names.sort();
        names
    }

    fn command(&self, line: &str) -> assert_cmd::Command {
        let mut command = cargo_bin_cmd!("listweave");
        command
            .current_dir(self.0.path())
            .env("TMPDIR", self.0.path())
            .args(line.split_whitespace());
        command
    }

    fn run(&self, line: &str, exit: i32) -> Output {
        let output = self.command(line).output().unwrap();
        assert_eq!(
            output.status.code(),
            Some(exit),
            "{line}: {}",
            String::from_utf8_lossy(&output.stderr)
        );
        output
    }

    fn json(&self, line: &str, exit: i32) -> Value {
        serde_json::from_slice(&self.run(&format!("{line} --json"), exit).stdout).unwrap()
    }

    fn refuses(&self, line: &str, cause: &str) {
        let message = String::from_utf8(self.run(line, 3).stderr).unwrap();
        assert!(message.contains(cause), "{line}: {message}");
    }
}

#[test]
fn the_demo_fits_a_screen_and_leaves_nothing() {
    let shell = Shell::new();
    shell.write("small", b"a few bytes");
    let text = String::from_utf8(shell.run("demo small", 0).stdout).unwrap();
    assert!(text.lines().count() <= 24 && text.lines().all(|line| line.len() <= 80), "{text}");
    assert_eq!(text.matches(": identical").count(), 3, "{text}");
    assert_eq!(shell.names("."), ["small"]);
}

#[test]
fn bad_arguments_exit_with_3_and_help_with_0() {
    let shell = Shell::new();
    shell.refuses("", "Usage");
    shell.refuses("decode --code tensor2", "WORD");
    shell.refuses("read f --offset x --length 1", "not a whole number");
    assert!(shell.json("unravel", 3)["error"].as_str().unwrap().contains("unravel"));
    assert!(String::from_utf8(shell.run("--help", 0).stdout).unwrap().contains("Exit status"));
}
