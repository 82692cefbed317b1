use listweave::Random;
use serde_json::Value;

use crate::Shell;

/// `file`, protected and then damaged, and its original contents.
fn damaged(channel: &str) -> (Shell, Vec<u8>) {
    let (shell, data) = (Shell::new(), Random::new(1).bytes(300_000));
    shell.write("original", &data);
    shell.run("protect original -o file.lw", 0);
    shell.run(&format!("damage original --channel {channel} -o file"), 0);
    (shell, data)
}

#[test]
fn verify_then_repair_in_place() {
    let (shell, data) = damaged("bytes(2%)");
    let before = shell.read("file");
    assert_eq!(shell.json("verify file", 1)["files"][0]["status"], "repairable");
    assert_eq!(shell.json("repair file", 0)["status"], "repaired");
    assert!(shell.read("file") == data && shell.read("file.damaged") == before);
    assert!(shell.run("verify file --quiet", 0).stdout.is_empty());
}

#[test]
fn data_goes_to_stdout_and_json_to_stderr() {
    let (shell, data) = damaged("bytes(2%)");
    for (line, expected) in [
        ("repair file -o -", &data[..]),
        ("read file --offset 4KiB --length 1k", &data[4096..5120]),
    ] {
        let output = shell.run(&format!("{line} --json"), 0);
        assert!(output.stdout == expected);
        assert_eq!(serde_json::from_slice::<Value>(&output.stderr).unwrap()["file"], "file");
    }
    assert_eq!(shell.names("."), ["file", "file.lw", "original"]);
}

#[test]
fn beyond_repair_exits_with_2_and_writes_nothing() {
    let (shell, _) = damaged("bytes(20%)");
    let before = shell.read("file");
    for line in ["verify file", "repair file", "repair file -o out"] {
        shell.run(line, 2);
    }
    assert!(shell.run("read file --offset 0 --length 9", 2).stdout.is_empty());
    assert!(shell.names(".") == ["file", "file.lw", "original"] && shell.read("file") == before);
}

#[test]
fn several_files_exit_with_the_worst_status() {
    let (shell, _) = damaged("bytes(1)");
    shell.run("protect original", 0);
    assert_eq!(shell.json("verify original file", 1)["files"].as_array().unwrap().len(), 2);
    assert!(shell.json("verify absent file", 3)["files"][0]["error"].is_string());
}

#[test]
fn bad_input_is_named() {
    let (shell, _) = damaged("bytes(100%)");
    shell.refuses("repair file", "file.lw belongs to another file");
    shell.refuses("repair original", "no parity file original.lw");
    shell.refuses("verify original --parity file", "file is not a listweave parity file");
    shell.refuses("verify original --parity absent", "absent does not exist");
    shell.refuses("protect .", "not a regular file");
    shell.refuses("protect original --overhead 500", "use 2 to 100");
    shell.refuses(
        "read original --parity file.lw --offset 299999 --length 2",
        "past the file's 300000",
    );
}

#[test]
fn every_instruction_set_writes_the_same_bytes() {
    let (shell, _) = damaged("bytes(0)");
    shell.write("wide", &Random::new(2).bytes(3_000_000));
    shell.run("protect wide", 0);
    for kernels in ["portable", "avx2"] {
        shell.command("protect wide -o other").env("LISTWEAVE_KERNELS", kernels).assert().success();
        assert!(shell.read("other") == shell.read("wide.lw"));
    }
}
