//! How much damage is undone, and how much is read: `cargo bench --bench reach [NAME]`.
//!
//! These are counts, not times. They are seeded, and the same on every machine.

mod capacity;
mod fit;
mod local;

use std::fs;
use std::path::{Path, PathBuf};

use listweave::{AnyCode, Channel, Counting, Lists, LocalOptions, Random, RecoveryOptions};
use listweave_archive::{Archive, ProtectOptions, protect};

type Result<T> = std::result::Result<T, Box<dyn std::error::Error>>;
type Table = (&'static str, fn() -> Result<()>);

const TRIALS: u64 = 10;

fn main() -> Result<()> {
    let tables: &[Table] = &[
        ("decode", decode),
        ("query", query),
        ("repair", repair),
        ("read", read),
        ("pre-codes", local::pre_codes),
        ("algorithm-2", local::algorithm_2),
        ("capacity", capacity::presets),
        ("capacity-largest", capacity::largest),
        ("capacity-values", capacity::chosen_values),
        ("capacity-query", capacity::query),
    ];
    let filter = std::env::args().skip(1).find(|argument| !argument.starts_with('-'));
    let is_wanted = |(name, _): &&Table| filter.as_deref().is_none_or(|filter| *name == filter);
    tables.iter().filter(is_wanted).try_for_each(|(_, run)| run())
}

fn damaged(bytes: &[u8], channel: &str, random: &mut Random) -> Result<Vec<u8>> {
    let mut copy = bytes.to_vec();
    channel.parse::<Channel>()?.apply(&mut copy, random)?;
    Ok(copy)
}

/// Random messages, and the lists of their damaged codewords in random order.
fn mix(
    code: &AnyCode,
    count: usize,
    percent: f64,
    random: &mut Random,
) -> Result<(Vec<Vec<u8>>, Lists)> {
    let channel =
        format!("symbols({percent}%,size={})", code.parameters().alphabet().symbol_bytes());
    mix_through(code, count, &[channel], random)
}

fn mix_through(
    code: &AnyCode,
    count: usize,
    channels: &[String],
    random: &mut Random,
) -> Result<(Vec<Vec<u8>>, Lists)> {
    let parameters = code.parameters();
    let (alphabet, k) = (parameters.alphabet(), parameters.message_length());
    let width = alphabet.symbol_bytes();
    let messages =
        (0..count).map(|_| alphabet.unpack(random.bytes(alphabet.packed_bytes(k) as usize), k));
    let messages = messages.collect::<listweave::Result<Vec<_>>>()?;
    let words = messages.iter().map(|message| {
        let packed = alphabet.pack(code.encode(message)?);
        let packed =
            channels.iter().try_fold(packed, |word, channel| damaged(&word, channel, random))?;
        Ok(alphabet.unpack(packed, parameters.length())?)
    });
    let (words, mut lists) =
        (words.collect::<Result<Vec<_>>>()?, Lists::new(parameters.alphabet()));
    for start in (0..parameters.word_bytes()).step_by(width) {
        let mut candidates: Vec<_> = words.iter().map(|word| &word[start..start + width]).collect();
        random.shuffle(&mut candidates);
        lists.push(candidates)?;
    }
    Ok((messages, lists))
}

/// Prints the successes at each percentage.
fn sweep(
    label: &str,
    trials: u64,
    percents: &[f64],
    mut trial: impl FnMut(f64, &mut Random) -> Result<bool>,
) -> Result<()> {
    print!("{label}:");
    for &percent in percents {
        let successes =
            (0..trials).map(|seed| trial(percent, &mut Random::new(seed)).map(u64::from));
        print!("  {percent}%: {}/{trials}", successes.sum::<Result<u64>>()?);
    }
    println!();
    Ok(())
}

fn decode() -> Result<()> {
    for (spec, count, percents) in [
        ("tensor2", 1, [16.0, 17.0]),
        ("tensor2", 2, [11.5, 12.5]),
        ("tensor(rs(n=256,k=224,lanes=64),t=2)", 4, [9.5, 10.5]),
        ("tensor3", 2, [14.0, 16.0]),
    ] {
        let code: AnyCode = spec.parse()?;
        sweep(&format!("decode {spec}, {count} mixed"), TRIALS, &percents, |percent, random| {
            let (messages, lists) = mix(&code, count, percent, random)?;
            let found = code.list_recovery()?.recover(&lists, &RecoveryOptions::new())?;
            let is_sent =
                |codeword| code.message(codeword).is_ok_and(|message| messages.contains(&message));
            Ok(found.list().len() == count
                && found.list().iter().all(|entry| is_sent(entry.codeword())))
        })?;
    }
    Ok(())
}

struct Queried {
    decoders: usize,
    /// The least share of the indices that a message's best decoder gets right.
    right: f64,
    /// The symbols read by the set-up, and the most for one index.
    setup: u64,
    most: u64,
}

fn query_once(code: &AnyCode, percent: f64, indices: usize, seed: u64) -> Result<Queried> {
    let random = &mut Random::new(seed);
    let (messages, lists) = mix(code, 2, percent, random)?;
    let indices = random.distinct(indices, code.parameters().message_length());
    query_lists(code, &messages, lists, &indices, &LocalOptions::new().seed(seed))
}

fn query_lists(
    code: &AnyCode,
    messages: &[Vec<u8>],
    lists: Lists,
    indices: &[usize],
    options: &LocalOptions,
) -> Result<Queried> {
    let (oracle, width) = (Counting::new(lists), code.parameters().alphabet().symbol_bytes());
    let mut decoders = code.local_list_recovery()?.preprocess(&oracle, options)?;
    let (setup, mut most, mut answers) = (oracle.symbols_read(), 0, Vec::new());
    for &index in indices {
        let before = oracle.symbols_read();
        answers.push((index, decoders.query(index)?));
        most = most.max(oracle.symbols_read() - before);
    }
    let best = |message: &Vec<u8>| {
        let score = |j: usize| {
            answers
                .iter()
                .filter(|(i, guesses)| {
                    guesses[j].as_deref() == Some(&message[i * width..][..width])
                })
                .count()
        };
        (0..decoders.count()).map(score).max().unwrap_or(0)
    };
    let right = messages.iter().map(best).min().unwrap_or(0);
    Ok(Queried {
        decoders: decoders.count(),
        right: right as f64 / answers.len() as f64,
        setup,
        most,
    })
}

fn query() -> Result<()> {
    let code = "tensor3".parse()?;
    let runs =
        (0..TRIALS).map(|seed| query_once(&code, 2.0, 2000, seed)).collect::<Result<Vec<_>>>()?;
    let (decoders, right, setup, most) = runs.into_iter().fold((0, 1.0f64, 0, 0), |worst, run| {
        (
            worst.0.max(run.decoders),
            worst.1.min(run.right),
            worst.2.max(run.setup),
            worst.3.max(run.most),
        )
    });
    println!(
        "query tensor3, worst of {TRIALS}: {decoders} decoders, {right} right, set-up {setup}, index {most}"
    );
    Ok(())
}

struct Protected {
    folder: tempfile::TempDir,
    data: Vec<u8>,
    parity: Vec<u8>,
}

impl Protected {
    fn new(mebibytes: usize) -> Result<Self> {
        let (folder, data) = (tempfile::tempdir()?, Random::new(1).bytes(mebibytes << 20));
        let path = folder.path().join("file");
        fs::write(&path, &data)?;
        let parity = fs::read(protect(&path, &ProtectOptions::new(), &|_, _| {})?.parity)?;
        println!("{mebibytes} MiB: parity {:.2}%", 100.0 * parity.len() as f64 / data.len() as f64);
        Ok(Self { folder, data, parity })
    }

    fn copy(&self, name: usize, channel: &str, random: &mut Random) -> Result<PathBuf> {
        let path = self.folder.path().join(name.to_string());
        fs::write(&path, damaged(&self.data, channel, random)?)?;
        fs::write(Path::with_extension(&path, "lw"), damaged(&self.parity, channel, random)?)?;
        Ok(path)
    }
}

fn repair() -> Result<()> {
    let file = Protected::new(16)?;
    for (kind, copies, percents) in [
        ("burst", 1, [9.0, 10.0]),
        ("sectors", 1, [7.5, 8.5]),
        ("bytes", 1, [4.5, 5.0]),
        ("bytes", 2, [10.0, 12.0]),
        ("bytes", 3, [21.0, 24.0]),
    ] {
        sweep(&format!("repair {kind}, {copies} copies"), TRIALS, &percents, |percent, random| {
            let paths =
                (0..copies).map(|name| file.copy(name, &format!("{kind}({percent}%)"), random));
            let (archive, mut repaired) =
                (Archive::open(&paths.collect::<Result<Vec<_>>>()?, &[])?, Vec::new());
            Ok(archive.repair_into(&mut repaired, &|_, _| {}).is_ok() && repaired == file.data)
        })?;
    }
    Ok(())
}

fn read() -> Result<()> {
    let (file, random) = (Protected::new(64)?, &mut Random::new(2));
    for channel in ["bytes(0)", "bytes(1%)"] {
        let (copy, mut shares) = ([file.copy(0, channel, random)?], Vec::new());
        for _ in 0..1000 {
            let (offset, mut bytes) = (random.below(file.data.len() as u64 - 4096), Vec::new());
            let report = Archive::open(&copy, &[])?.read(offset, 4096, &mut bytes)?;
            assert!(bytes == file.data[offset as usize..][..4096]);
            shares.push(100.0 * report.bytes_read as f64 / report.input_bytes as f64);
        }
        shares.sort_by(f64::total_cmp);
        println!("read 4 KiB, {channel}: median {:.3}%, most {:.3}%", shares[500], shares[999]);
    }
    Ok(())
}
