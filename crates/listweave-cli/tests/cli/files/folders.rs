//! The file commands with `-r`.

use std::fs;

use listweave::Random;
use serde_json::json;

use super::{age, text};
use crate::Shell;

const FILES: [&str; 4] = ["top/a", "top/notes.old", "top/sub/b", "top/sub/c"];

fn protected_folder() -> Shell {
    let shell = Shell::new();
    fs::create_dir_all(shell.0.path().join("top/sub")).unwrap();
    for (seed, name) in (0..).zip(FILES) {
        shell.write(name, &Random::new(seed).bytes(40_000));
    }
    assert!(text(shell.run("protect -r top", 0).stdout).ends_with("4 files: 4 protected\n"));
    shell
}

#[test]
fn a_folder_is_verified_and_repaired_with_one_summary() {
    let shell = protected_folder();
    let data = shell.read("top/a");
    shell.write("top/a", &data[1..]);
    let summary = |line, exit| shell.json(line, exit)["summary"].take();
    assert_eq!(summary("verify -r top", 1), json!({ "intact": 3, "repairable": 1 }));
    assert_eq!(summary("repair -r top", 0), json!({ "intact": 3, "repaired": 1 }));
    assert!(shell.read("top/a") == data);

    fs::remove_file(shell.0.path().join("top/sub/b")).unwrap();
    assert_eq!(summary("verify -r top", 2), json!({ "intact": 3, "missing": 1 }));
    fs::remove_file(shell.0.path().join("top/sub/c.lw")).unwrap();
    assert_eq!(summary("repair -r top/sub", 3), json!({ "missing": 1, "unprotected": 1 }));
    assert_eq!(summary("protect -r top", 0), json!({ "missing": 1, "protected": 3 }));
    assert_eq!(shell.names("top"), ["a", "a.damaged", "a.lw", "notes.old", "notes.old.lw", "sub"]);
}

#[test]
#[cfg(unix)]
fn links_and_leftovers_are_skipped() {
    let shell = protected_folder();
    let leftovers = ["top/a.damaged.2", "top/a.lw.damaged", "top/a.lw.old", "top/a.salvaged"];
    leftovers.iter().for_each(|name| shell.write(name, b"left over"));
    std::os::unix::fs::symlink("..", shell.0.path().join("top/sub/loop")).unwrap();
    let report = shell.json("protect -r top", 0);
    assert_eq!(report["skipped"], json!([&leftovers[..], &["top/sub/loop"]].concat()));
    assert_eq!(report["summary"], json!({ "protected": 4 }));
}

#[test]
fn protecting_a_folder_again_takes_edits_but_not_decay() {
    let shell = protected_folder();
    let parity = shell.read("top/a.lw");
    for (name, older) in [("top/a", "top/a"), ("top/sub/b", "top/sub/b.lw")] {
        shell.write(name, &[b"new", &shell.read(name)[3..]].concat());
        age(&shell, older);
    }
    assert_eq!(
        shell.json("protect -r top", 1)["summary"],
        json!({ "protected": 3, "repairable": 1 })
    );
    assert!(shell.read("top/a.lw") == parity);
    shell.run("verify -r top/sub", 0);
}

#[test]
fn protecting_a_folder_again_replaces_no_parity_that_it_need_not_or_cannot_check() {
    let shell = protected_folder();
    shell.run("protect top/a --overhead 50", 0);
    shell.write("top/sub/b.lw", b"nothing is left");
    shell.write("top/model.lw", b"some other format");
    let strong = shell.read("top/a.lw");
    assert_eq!(shell.json("protect -r top", 3)["summary"], json!({ "failed": 1, "protected": 4 }));
    assert!(shell.read("top/a.lw") == strong && shell.read("top/sub/b.lw") == b"nothing is left");
    shell.run("verify top/model.lw", 0);
}

#[test]
fn decay_after_a_repair_is_not_taken_for_an_edit_but_an_old_append_is() {
    let shell = protected_folder();
    let data = shell.read("top/a");
    shell.write("top/a", &[b"new", &data[3..]].concat());
    age(&shell, "top/a.lw");
    assert_eq!(shell.json("repair top/a", 0)["may_be_edited"], true);
    let [file, parity] = ["top/a", "top/a.lw"]
        .map(|name| fs::metadata(shell.0.path().join(name)).unwrap().modified().unwrap());
    assert!(file <= parity);

    shell.write("top/a", &[&data[..], b"more"].concat());
    age(&shell, "top/a");
    assert_eq!(shell.json("verify top/a", 1)["files"][0]["may_be_edited"], true);
}
