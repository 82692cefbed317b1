//! The manual: its commands run, its links lead somewhere, and the tests that it names exist.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use crate::{Shell, files_under, root};

fn pages() -> Vec<PathBuf> {
    [
        ["README.md", "CONTRIBUTING.md"].map(|name| root().join(name)).to_vec(),
        files_under(&root().join("docs"), "md"),
    ]
    .concat()
}

/// Runs a page's `sh` blocks as one script in an empty folder, except those that build or install.
/// Each line of a `text` block that directly follows one must be in the output, unless it holds `...`.
fn run_page(page: &Path) -> usize {
    let text = fs::read_to_string(page).unwrap();
    let (pieces, mut script, mut shown) =
        (Vec::from_iter(text.split("```")), String::new(), Vec::new());
    for (index, piece) in pieces.iter().enumerate().skip(1).step_by(2) {
        let is_run = |block: &&str| !["cargo ", "pip "].iter().any(|tool| block.starts_with(tool));
        if let Some(block) = piece.strip_prefix("sh\n").filter(is_run) {
            script += block;
            let output = pieces.get(index + 2).filter(|_| pieces[index + 1].trim().is_empty());
            shown.extend(
                output.and_then(|output| output.strip_prefix("text\n")).unwrap_or("").lines(),
            );
        }
    }
    let (shell, program) = (Shell::new(), Path::new(env!("CARGO_BIN_EXE_listweave")));
    let path =
        format!("{}:{}", program.parent().unwrap().display(), std::env::var("PATH").unwrap());
    let mut bash = Command::new("bash");
    bash.args(["-euxo", "pipefail", "-c", &script]).current_dir(shell.0.path());
    let output = bash.env("PATH", path).env("HOME", shell.0.path()).output().unwrap();
    let [printed, errors] =
        [&output.stdout, &output.stderr].map(|bytes| String::from_utf8_lossy(bytes));
    assert!(output.status.success(), "{}:\n{errors}", page.display());
    for line in shown.into_iter().filter(|line| !line.contains("...")) {
        assert!(
            printed.contains(line) || errors.contains(line),
            "{} shows `{line}`:\n{printed}",
            page.display()
        );
    }
    script.matches("listweave ").count()
}

#[test]
fn the_tutorial_runs() {
    assert!(run_page(&root().join("docs/tutorial.md")) >= 10);
}

#[test]
#[ignore = "large"]
fn every_page_runs() {
    assert!(pages().iter().map(|page| run_page(page)).sum::<usize>() >= 40);
}

#[test]
fn links_lead_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let prose: String = text.split("```").step_by(2).collect();
        for link in prose.split("](").skip(1).filter_map(|rest| rest.split(')').next()) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_named = |heading: &str| {
                let slug = heading.trim().to_lowercase().replace(' ', "-");
                slug.replace(|mark: char| mark != '-' && !mark.is_alphanumeric(), "") == anchor
            };
            let has_anchor = |text: String| {
                text.lines()
                    .filter(|line| line.starts_with('#'))
                    .any(|line| is_named(line.trim_start_matches('#')))
            };
            let is_found = target.exists()
                && (anchor.is_empty() || fs::read_to_string(target).is_ok_and(has_anchor));
            assert!(is_found || link.starts_with("https://"), "{}: {link}", page.display());
        }
    }
}

#[test]
fn the_tests_of_the_paper_exist() {
    let sources = files_under(&root().join("crates"), "rs");
    let page = fs::read_to_string(root().join("docs/paper.md")).unwrap();
    let cells = page.lines().filter_map(|row| row.strip_suffix('|')?.rsplit('|').next());
    let named: Vec<_> = cells
        .flat_map(|cell| cell.split('`').skip(1).step_by(2))
        .filter_map(|name| name.split_once("::"))
        .collect();
    assert!(named.len() >= 30);
    for (file, test) in named {
        let mut candidates =
            sources.iter().filter(|path| path.file_stem().is_some_and(|stem| stem == file));
        assert!(
            candidates
                .any(|path| fs::read_to_string(path).unwrap().contains(&format!("fn {test}()"))),
            "{file}::{test}"
        );
    }
}
