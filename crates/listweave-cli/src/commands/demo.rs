use std::path::{Path, PathBuf};
use std::time::Instant;

use clap::Args;
use listweave::{AnyCode, Channel, Counting, Lists, LocalOptions, Random, RecoveryOptions};
use listweave_archive::{Archive, ProtectOptions, protect};
use serde_json::{Value, json};

use super::name;
use crate::console::{Console, count, percent, size};
use crate::failure::{Exit, Failure, Result};
use crate::files;

/// More of a file than this would take more than a few seconds.
const MAX_BYTES: u64 = 8 << 20;
/// With less, the parity's fixed parts and the read's 4 KiB would swamp every figure.
const MIN_BYTES: usize = 256 << 10;
const QUERIES: usize = 200;
const CHANGES: usize = 10;

#[derive(Args)]
pub struct Demo {
    /// The file to try it on, which is not changed [default: this program]
    file: Option<PathBuf>,
}

impl Demo {
    pub fn run(self, console: &Console, seed: u64) -> Result<Exit> {
        let path = match self.file {
            Some(path) => path,
            None => std::env::current_exe().map_err(|error| Failure::io("this program", &error))?,
        };
        let mut data = files::read(&path, MAX_BYTES)?;
        let part = match data.len() {
            0 => {
                return Err(Failure::input(format!(
                    "{} is empty; there is nothing to damage",
                    name(&path)
                )));
            }
            length if length < MIN_BYTES => {
                data = data.repeat(MIN_BYTES.div_ceil(length));
                "repeated to "
            }
            length if length as u64 > MAX_BYTES => {
                data.truncate(MAX_BYTES as usize);
                "the first "
            }
            _ => "",
        };
        let title = path.file_name().map_or(name(&path), |file| name(Path::new(file)));
        console.say(format!("Repairing a file: {title}, {part}{}", size(data.len() as u64)))?;
        let folder =
            tempfile::tempdir().map_err(|error| Failure::io(std::env::temp_dir(), &error))?;
        let mut demo = Run { console, random: Random::new(seed), all_right: true };
        let file = demo.file(folder.path(), &data)?;
        console.say(format!(
            "\nSeparating it from a version with {CHANGES} bytes changed: each position lists a\n\
             symbol of both, in random order"
        ))?;
        let (global, local) = (demo.global(&data)?, demo.local(&data)?);
        console.report(
            &json!({ "ok": demo.all_right, "file": file, "decode": global, "query": local }),
        )?;
        Ok(if demo.all_right { Exit::Success } else { Exit::Unrecovered })
    }
}

struct Run<'a> {
    console: &'a Console,
    random: Random,
    all_right: bool,
}

fn timed<T>(work: impl FnOnce() -> T) -> (T, f64) {
    let start = Instant::now();
    (work(), start.elapsed().as_secs_f64())
}

impl Run<'_> {
    fn step(&self, label: &str, text: String) -> Result<()> {
        self.console.say(format!("  {label:<9}{text}"))
    }

    fn check(&mut self, is_right: bool) -> &'static str {
        self.all_right &= is_right;
        if is_right { "identical" } else { "NOT identical" }
    }

    /// A damaged copy, and how many of its `unit`-byte pieces differ from the original.
    fn damage(&mut self, original: &[u8], channel: &str, unit: usize) -> Result<(Vec<u8>, u64)> {
        let mut copy = original.to_vec();
        channel.parse::<Channel>()?.apply(&mut copy, &mut self.random)?;
        let wrong = copy.chunks(unit).zip(original.chunks(unit)).filter(|(a, b)| a != b).count();
        Ok((copy, wrong as u64))
    }

    fn file(&mut self, folder: &Path, data: &[u8]) -> Result<Value> {
        let (original, length) = (folder.join("original"), data.len() as u64);
        files::write(&original, data)?;
        let (protected, protect_seconds) =
            timed(|| protect(&original, &ProtectOptions::new(), &|_, _| {}));
        let parity = files::read(&protected?.parity, length)?;
        let overhead = percent(parity.len() as u64, length);
        self.step(
            "protect",
            format!(
                "{} of parity ({overhead}) in {protect_seconds:.2} s",
                size(parity.len() as u64)
            ),
        )?;

        let mut copy = |file: &str, channel: &str| -> Result<(PathBuf, String)> {
            let (damaged, wrong) = self.damage(data, channel, 1)?;
            files::write(&folder.join(file), &damaged)?;
            files::write(&folder.join(format!("{file}.lw")), &self.damage(&parity, channel, 1)?.0)?;
            Ok((folder.join(file), percent(wrong, length)))
        };
        let ((a, wrong_a), (b, wrong_b)) = (copy("a", "bytes(8%)")?, copy("b", "bytes(8%)")?);
        let (c, wrong_c) = copy("c", "bytes(1%)")?;
        self.step(
            "damage",
            format!("two copies get {wrong_a} and {wrong_b} wrong bytes, parity included"),
        )?;

        let mut repaired = Vec::new();
        let (outcome, repair_seconds) =
            timed(|| Archive::open(&[a, b], &[])?.repair_into(&mut repaired, &|_, _| {}));
        let damage = outcome?.damage;
        let verdict = self.check(repaired == data);
        let intact = damage.blocks - damage.damaged_blocks;
        self.step("repair", format!("{intact} of {} blocks intact; from both copies: {verdict}, in {repair_seconds:.2} s", damage.blocks))?;

        let (offset, mut range) = (self.random.below(length - 4096), Vec::new());
        let read = Archive::open(&[c], &[])?.read(offset, 4096, &mut range)?;
        let verdict = self.check(range == data[offset as usize..][..4096]);
        self.step(
            "read",
            format!(
                "{} from a third copy with {wrong_c} wrong bytes: {verdict}",
                size(range.len() as u64)
            ),
        )?;
        let share = percent(read.bytes_read, read.input_bytes);
        self.step(
            "",
            format!(
                "corrected {} by reading {share} of that copy",
                count(read.corrected_bytes as usize, "byte")
            ),
        )?;
        Ok(json!({
            "bytes": length,
            "parity_bytes": parity.len(),
            "protect_seconds": protect_seconds,
            "repair_seconds": repair_seconds,
            "corrected_bytes": read.corrected_bytes,
            "bytes_read": read.bytes_read,
        }))
    }

    /// Two versions of the data, cut or repeated to fill a message, and the lists of their damaged codewords.
    fn mix(
        &mut self,
        data: &[u8],
        preset: &str,
        share: &str,
    ) -> Result<(AnyCode, [Vec<u8>; 2], Lists)> {
        let code: AnyCode = preset.parse()?;
        let (parameters, width) = (code.parameters(), code.parameters().alphabet().symbol_bytes());
        let mut old = data.repeat(parameters.message_bytes().div_ceil(data.len()));
        old.truncate(parameters.message_bytes());
        let new = self.damage(&old, &format!("bytes({CHANGES})"), 1)?.0;
        let messages = [old, new];
        let channel = format!("symbols({share},size={width})");
        let (first, wrong) = self.damage(&code.encode(&messages[0])?, &channel, width)?;
        let (second, _) = self.damage(&code.encode(&messages[1])?, &channel, width)?;
        let mut lists = Lists::new(parameters.alphabet());
        for mut candidates in first.chunks(width).zip(second.chunks(width)).map(<[_; 2]>::from) {
            self.random.shuffle(&mut candidates);
            lists.push(candidates)?;
        }
        let (rate, n) = (parameters.rate(), parameters.length());
        let wrong = percent(wrong, n as u64);
        self.step("code", format!("{preset}: rate {rate:.3}, {n} symbols, {wrong} of each wrong"))?;
        Ok((code, messages, lists))
    }

    fn global(&mut self, data: &[u8]) -> Result<Value> {
        let (code, messages, lists) = self.mix(data, "tensor2-scrambled", "6%")?;
        let (found, seconds) =
            timed(|| code.list_recovery()?.recover(&lists, &RecoveryOptions::new()));
        let found = found?
            .list()
            .iter()
            .map(|entry| code.message(entry.codeword()))
            .collect::<listweave::Result<Vec<_>>>()?;
        let verdict =
            self.check(found.len() == 2 && messages.iter().all(|message| found.contains(message)));
        self.step(
            "decode",
            format!("{} in {seconds:.2} s: {verdict} to those sent", count(found.len(), "message")),
        )?;
        Ok(json!({ "messages": found.len(), "seconds": seconds }))
    }

    fn local(&mut self, data: &[u8]) -> Result<Value> {
        let (code, messages, lists) = self.mix(data, "tensor3-scrambled", "2%")?;
        let (n, width) = (lists.len() as u64, lists.alphabet().symbol_bytes());
        let oracle = Counting::new(lists);
        let options = LocalOptions::new().seed(self.random.below(u64::MAX));
        let mut decoders = code.local_list_recovery()?.preprocess(&oracle, &options)?;
        let (setup, mut most) = (oracle.symbols_read(), 0);
        let mut scores = [0, 1].map(|_| vec![0; decoders.count()]);
        let k = code.parameters().message_length();
        let symbol = |version: usize, index: usize| &messages[version][index * width..][..width];
        let changed: Vec<_> = (0..k).filter(|&i| symbol(0, i) != symbol(1, i)).collect();
        let others = self.random.distinct(QUERIES - changed.len(), k);
        for &index in changed.iter().chain(&others) {
            let before = oracle.symbols_read();
            let guesses = decoders.query(index)?;
            most = most.max(oracle.symbols_read() - before);
            for (message, scores) in messages.iter().zip(&mut scores) {
                for (guess, score) in guesses.iter().zip(scores) {
                    *score +=
                        usize::from(guess.as_deref() == Some(&message[index * width..][..width]));
                }
            }
        }
        let right = scores.map(|scores| scores.into_iter().max().unwrap_or(0));
        self.all_right &= right.iter().all(|&right| 2 * right > QUERIES);
        let found = count(decoders.count(), "local decoder");
        self.step(
            "query",
            format!("{found}, right at {} and {} of {QUERIES} symbols", right[0], right[1]),
        )?;
        self.step("", format!("those include the {} where the versions differ", changed.len()))?;
        self.step(
            "",
            format!(
                "set-up read {} of the word, each symbol at most {}",
                percent(setup, n),
                percent(most, n)
            ),
        )?;
        Ok(json!({
            "decoders": decoders.count(),
            "queries": QUERIES,
            "right": right,
            "setup_symbols_read": setup,
            "max_symbols_per_index": most,
        }))
    }
}
