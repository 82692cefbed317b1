//! The kernels beside ISA-L's, and on each instruction set: `cargo bench --bench kernels [isal|sets]`.
//!
//! A process keeps one instruction set, so each timing is a process of its own.

mod timing;

use std::path::Path;
use std::process::Command;

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;

const ROUNDS: usize = 5;
/// Where `malloc` puts a large buffer within a cache line.
const MALLOC: usize = 16;

fn main() -> Result<()> {
    let arguments: Vec<_> = std::env::args().skip(1).filter(|a| !a.starts_with('-')).collect();
    match arguments.iter().map(String::as_str).collect::<Vec<_>>()[..] {
        [] => beside_isal().and_then(|()| across_sets()),
        ["isal"] => beside_isal(),
        ["sets"] => across_sets(),
        ["name"] => {
            print!("{}", listweave_algebra::kernel_name());
            Ok(())
        }
        [kernel, length, offset] => {
            let (seconds, digest) = timing::run(kernel, length.parse()?, offset.parse()?)?;
            println!("{seconds:e} {digest}");
            Ok(())
        }
        _ => Err("name `isal` or `sets`, or nothing for both".into()),
    }
}

fn beside_isal() -> Result<()> {
    let source = Path::new(env!("CARGO_MANIFEST_DIR")).join("benches/kernels/isal.c");
    let peer = Path::new(env!("CARGO_TARGET_TMPDIR")).join("isal");
    let built =
        Command::new("cc").arg("-O2").arg(source).args(["-lisal", "-o"]).arg(&peer).output();
    if !built.is_ok_and(|output| output.status.success()) {
        println!("ISA-L: not run; it needs `cc` and the library (on Debian, libisal-dev)");
        return Ok(());
    }
    println!("Multiply-add in GF(256), in GB/s, and as a ratio to ISA-L's gf_vect_mad");
    println!(
        "{:>9} {:>6} {:>9} {:>6} {:>6} {:>6}",
        "bytes", "offset", "kernels", "ours", "ISA-L", "ratio"
    );
    for set in sets()?.into_iter().filter(|&set| set != "portable") {
        // ISA-L takes no fewer than 64 bytes.
        for length in [64, 288, 320, 4096, 1 << 16, 1 << 24] {
            for offset in [0, MALLOC] {
                let isal = |routine: Option<&str>| {
                    let mut command = Command::new(&peer);
                    command.args([length.to_string(), offset.to_string()]).args(routine);
                    command
                };
                let mut sides = vec![ours(set, "mul_add", length, offset)?, isal(None)];
                // `avx2` also meets the routine that ISA-L would choose on a processor with no more.
                sides.extend((set == "avx2").then(|| isal(Some(set))));
                let speeds = speeds(length, &mut sides)?;
                let (ours, peer) = (speeds[0], speeds[1]);
                print!("{length:9} {offset:6} {set:>9} {ours:6.1} {peer:6.1} {:6.2}", ours / peer);
                if let Some(peer) = speeds.get(2) {
                    print!("  ({:.2} of gf_vect_mad_avx2)", ours / peer);
                }
                println!();
            }
        }
    }
    Ok(())
}

fn across_sets() -> Result<()> {
    let sets = sets()?;
    println!("GB/s on rows of so many bytes, {MALLOC} past a cache line");
    println!("{:>14} {:>6}{}", "kernel", "bytes", columns(&sets));
    for (kernel, rows) in timing::KERNELS {
        for length in [32, 46, 288, 320, 4096] {
            let sides = sets.iter().map(|set| ours(set, kernel, length, MALLOC));
            let speeds = speeds(rows * length, &mut sides.collect::<Result<Vec<_>>>()?)?;
            let speeds: Vec<_> = speeds.iter().map(|speed| format!("{speed:.1}")).collect();
            println!("{kernel:>14} {length:6}{}", columns(&speeds));
        }
    }
    Ok(())
}

fn columns(cells: &[impl std::fmt::Display]) -> String {
    cells.iter().map(|cell| format!(" {cell:>9}")).collect()
}

/// The instruction sets that this processor has.
fn sets() -> Result<Vec<&'static str>> {
    let mut sets = Vec::new();
    for set in ["portable", "neon", "avx2", "gfni", "avx512"] {
        if this_program(set)?.arg("name").output()?.stdout == set.as_bytes() {
            sets.push(set);
        }
    }
    Ok(sets)
}

fn this_program(set: &str) -> Result<Command> {
    let mut command = Command::new(std::env::current_exe()?);
    command.env("LISTWEAVE_KERNELS", set);
    Ok(command)
}

fn ours(set: &str, kernel: &str, length: usize, offset: usize) -> Result<Command> {
    let mut command = this_program(set)?;
    command.args([kernel, &length.to_string(), &offset.to_string()]);
    Ok(command)
}

/// The median GB/s of each side. They take turns, and must agree on the result.
fn speeds(bytes: usize, sides: &mut [Command]) -> Result<Vec<f64>> {
    let (mut seconds, mut agreed) = (vec![Vec::new(); sides.len()], None);
    for _ in 0..ROUNDS {
        for (side, seconds) in sides.iter_mut().zip(&mut seconds) {
            let output = String::from_utf8(side.output()?.stdout)?;
            let (time, digest) = output.split_once(' ').ok_or(format!("{side:?} failed"))?;
            if agreed.get_or_insert(digest.to_owned()) != digest {
                return Err(format!("{side:?} has another result").into());
            }
            seconds.push(time.parse()?);
        }
    }
    Ok(seconds.into_iter().map(|seconds| bytes as f64 / median(seconds) / 1e9).collect())
}

fn median(mut values: Vec<f64>) -> f64 {
    values.sort_by(f64::total_cmp);
    values[values.len() / 2]
}
