//! Memory, and CPU time per byte, at 512 MiB and at 5 GiB. It needs 12 GiB in the temporary folder.
//!
//! Files are made and checked a MiB at a time, since a child's peak memory includes this process's.

use std::fs::File;
use std::io::Read;
use std::os::unix::fs::FileExt;

use listweave::Random;

use crate::Result;
use crate::process::{Folder, peak_mebibytes};

/// More threads than there is memory to give a stripe each.
const MANY: usize = 64;

pub fn run() -> Result<()> {
    let (small, large) = (costs(512)?, costs(5 << 10)?);
    for (i, what) in ["protect", "repair, 5% burst", "repair, 1% wrong bytes"].iter().enumerate() {
        println!(
            "{what}: {:.2} s/GiB at 5 GiB, {:.2} at 512 MiB, ratio {:.2} (target at most 1.5)",
            large[i],
            small[i],
            large[i] / small[i]
        );
    }
    println!(
        "peak memory, with 1 or {MANY} threads: {} MiB (target at most 512)",
        peak_mebibytes()?
    );
    Ok(())
}

/// The seconds per GiB of each job on one thread. It also runs on many, for the peak of memory.
fn costs(mebibytes: u64) -> Result<[f64; 3]> {
    let folder = Folder::new()?;
    let contents = |number: u64| Random::new(number).bytes(1 << 20);
    let rewrite = |numbers: std::ops::Range<u64>, new: &dyn Fn(u64) -> Vec<u8>| -> Result<()> {
        let file =
            File::options().write(true).create(true).truncate(false).open(folder.path("file"))?;
        numbers.into_iter().try_for_each(|number| file.write_all_at(&new(number), number << 20))?;
        Ok(file.sync_all()?)
    };
    let repair = |threads| -> Result<f64> {
        let cost = folder.listweave(threads, "repair file -o repaired")?;
        let (mut file, mut found) = (File::open(folder.path("repaired"))?, vec![0; 1 << 20]);
        for number in 0..mebibytes {
            file.read_exact(&mut found)?;
            if found != contents(number) {
                return Err(format!("MiB {number} of the repair is wrong").into());
            }
        }
        folder.keep(|name| name != "repaired").map(|()| cost.cpu)
    };

    rewrite(0..mebibytes, &contents)?;
    folder.listweave(MANY, "protect file")?;
    folder.keep(|name| name == "file")?;
    let protect = folder.listweave(1, "protect file")?.cpu;
    rewrite(mebibytes / 2..mebibytes / 2 + mebibytes.div_ceil(20), &|number| contents(!number))?;
    let burst = repair(MANY).and_then(|_| repair(1))?;
    rewrite(0..mebibytes, &|number| {
        let (mut bytes, mut random) = (contents(number), Random::new(!number));
        (0..bytes.len() / 100).for_each(|_| bytes[random.below(1 << 20) as usize] ^= 0x5a);
        bytes
    })?;
    let wrong_bytes = repair(MANY).and_then(|_| repair(1))?;
    Ok([protect, burst, wrong_bytes].map(|seconds| seconds * 1024.0 / mebibytes as f64))
}
