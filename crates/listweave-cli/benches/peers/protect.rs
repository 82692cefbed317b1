//! `protect` against par2cmdline-turbo, as whole processes, in CPU time.

use std::process::{Command, Stdio};

use listweave::Random;
use nix::sys::resource::{UsageWho, getrusage};
use nix::sys::time::TimeValLike;

use crate::{Result, compare};

const MEBIBYTES: usize = 256;

pub fn default() -> Result<()> {
    against_par2(["--overhead", "15"], 15, 11, 5)
}

/// Its last stripe is not full, which makes 86% where the rate alone would make 80%. The peer gets the lower.
pub fn local() -> Result<()> {
    against_par2(["--code", "local"], 80, 3, 2)
}

fn against_par2(choice: [&str; 2], overhead: u32, rounds: usize, target: u32) -> Result<()> {
    let par2 = std::env::var_os("PAR2").unwrap_or("par2".into());
    let version = Command::new(&par2).arg("-V").output().map(|output| output.stdout);
    if !String::from_utf8_lossy(&version.unwrap_or_default()).contains("turbo") {
        println!("protect: not run; put par2cmdline-turbo's par2 on the PATH, or name it in PAR2");
        return Ok(());
    }
    let folder = tempfile::tempdir()?;
    let file = folder.path().join("file");
    std::fs::write(&file, Random::new(1).bytes(MEBIBYTES << 20))?;
    // Otherwise the first side to sync its output would pay for flushing the input too.
    std::fs::File::open(&file)?.sync_all()?;
    let cpu_seconds = |command: &mut Command| -> Result<f64> {
        let before = children_seconds()?;
        let status = command.current_dir(folder.path()).stdout(Stdio::null()).status()?;
        let spent = children_seconds()? - before;
        for entry in folder.path().read_dir()? {
            let path = entry?.path();
            if path != file {
                std::fs::remove_file(path)?;
            }
        }
        if status.success() { Ok(spent) } else { Err(format!("{command:?} failed").into()) }
    };
    let ours = ["protect", "--threads", "1", choice[0], choice[1], "file"];
    let peer = ["c", "-qq", "-t1", "-T1", &format!("-r{overhead}"), "-n1", "file.par2", "file"];
    let [ours, peer] = compare(
        rounds,
        || cpu_seconds(Command::new(env!("CARGO_BIN_EXE_listweave")).args(ours)),
        || cpu_seconds(Command::new(&par2).args(peer)),
    )?;
    println!(
        "protect {}, {MEBIBYTES} MiB: {ours:.2} s, par2cmdline-turbo {peer:.2} s, ratio {:.1} (target {target})",
        choice.join(" "),
        peer / ours
    );
    Ok(())
}

fn children_seconds() -> Result<f64> {
    let usage = getrusage(UsageWho::RUSAGE_CHILDREN)?;
    Ok((usage.user_time() + usage.system_time()).num_microseconds() as f64 / 1e6)
}
