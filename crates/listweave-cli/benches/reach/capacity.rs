//! The AEL transform, towards capacity.

use listweave::{AnyCode, Counting, FileOracle, Lists, LocalOptions, Random, RecoveryOptions};

use crate::{Result, damaged, sweep};

fn decodes(code: &AnyCode, word: Vec<u8>, sent: &[Vec<u8>]) -> Result<bool> {
    let lists = Lists::from_words(code.parameters().alphabet(), &[word])?;
    let found = code.list_recovery()?.recover(&lists, &RecoveryOptions::new())?;
    Ok(sent.iter().all(|sent| found.list().iter().any(|entry| entry.codeword() == sent)))
}

fn codeword(code: &AnyCode, random: &mut Random) -> Result<Vec<u8>> {
    Ok(code.encode(&random.bytes(code.parameters().message_bytes()))?)
}

/// Noise, in which each codeword has all but `percent` of the positions.
fn woven(code: &AnyCode, sent: &[Vec<u8>], percent: f64, random: &mut Random) -> Vec<u8> {
    let (n, width) = (code.parameters().length(), code.parameters().alphabet().symbol_bytes());
    let (mut word, right) =
        (random.bytes(n * width), n - (percent * n as f64 / 100.0).ceil() as usize);
    for (positions, codeword) in random.distinct(n, n).chunks(right).zip(sent) {
        for bytes in positions.iter().map(|position| position * width..(position + 1) * width) {
            word[bytes.clone()].copy_from_slice(&codeword[bytes]);
        }
    }
    word
}

fn reach(spec: &str, messages: usize, trials: u64, percents: &[f64]) -> Result<()> {
    let code: AnyCode = spec.parse()?;
    let label = format!("{spec}, rate {:.3}, {messages} woven", code.parameters().rate());
    sweep(&label, trials, percents, |percent, random| {
        let sent = (0..messages).map(|_| codeword(&code, random)).collect::<Result<Vec<_>>>()?;
        decodes(&code, woven(&code, &sent, percent, random), &sent)
    })
}

pub fn presets() -> Result<()> {
    reach("capacity-half", 1, 10, &[39.0, 40.0, 41.0])?;
    reach("capacity-quarter", 2, 10, &[58.0, 65.0, 66.0])
}

pub fn largest() -> Result<()> {
    let tensor =
        "ael(tensor(rs(q=65536,n=45,k=44,lanes=34304),t=2),rs(q=65536,n=1024,k=536,lanes=64))";
    reach(tensor, 1, 1, &[43.0, 44.0])?;
    let line = "ael(rs(q=65536,n=1024,k=1000,lanes=33600),rs(q=65536,n=1024,k=525,lanes=64))";
    reach(line, 1, 1, &[44.5, 45.5])
}

/// A burst, filled with values that are hard for one decoder or another.
pub fn chosen_values() -> Result<()> {
    let outer = "tensor(rs(q=65536,n=16,k=15,lanes=4672),t=2)";
    for inner in ["folded(q=65536,n=256,k=73,fold=64)", "rs(q=65536,n=256,k=73,lanes=64)"] {
        let (code, random): (AnyCode, _) =
            (format!("ael({outer},{inner})").parse()?, &mut Random::new(1));
        let parameters = code.parameters();
        let mut message = random.bytes(parameters.message_bytes());
        let (sent, errors) = (code.encode(&message)?, parameters.length() * 52 / 100);
        message
            .iter_mut()
            .step_by(parameters.message_alphabet().symbol_bytes())
            .for_each(|byte| *byte ^= 1);
        let mut one_lane = sent.clone();
        one_lane.iter_mut().step_by(128).for_each(|byte| *byte ^= 1 + random.below(255) as u8);
        print!("{inner}, rate {:.3}, {errors} errors:", parameters.rate());
        for (name, values) in [
            ("noise", random.bytes(sent.len())),
            ("one lane", one_lane),
            ("one bit of each byte", sent.iter().map(|byte| byte ^ 1).collect()),
            ("zeros", vec![0; sent.len()]),
            ("a message that differs in one lane", code.encode(&message)?),
        ] {
            let cut = errors * parameters.alphabet().symbol_bytes();
            let word = [&values[..cut], &sent[cut..]].concat();
            print!("  {name}: {}", decodes(&code, word, std::slice::from_ref(&sent))?);
        }
        println!();
    }
    Ok(())
}

pub fn query() -> Result<()> {
    let large = "ael(tensor(rs(n=128,k=112,lanes=88),t=3),rs(n=16,k=11,lanes=8))";
    for (spec, percent) in [("capacity-half", 36), ("capacity-quarter", 58), (large, 10)] {
        let (code, random): (AnyCode, _) = (spec.parse()?, &mut Random::new(1));
        let (parameters, file) = (code.parameters(), tempfile::NamedTempFile::new()?);
        let (message, width) = (
            random.bytes(parameters.message_bytes()),
            parameters.message_alphabet().symbol_bytes(),
        );
        std::fs::write(
            &file,
            damaged(&code.encode(&message)?, &format!("symbols({percent}%,code={spec})"), random)?,
        )?;
        let (mut right, mut symbols, mut bytes) = (0, 0, 0);
        for seed in 0..10 {
            let oracle = Counting::new(FileOracle::open(
                parameters.alphabet(),
                parameters.length(),
                &[&file],
            )?);
            let index = random.below(parameters.message_length() as u64) as usize;
            let guesses = code
                .local_list_recovery()?
                .preprocess(&oracle, &LocalOptions::new().seed(seed))?
                .query(index)?;
            right += u32::from(guesses == [Some(message[index * width..][..width].to_vec())]);
            (symbols, bytes) =
                (symbols.max(oracle.symbols_read()), bytes.max(oracle.inner().bytes_read()));
        }
        println!(
            "{spec}, rate {:.3}, {percent}% errors: {right}/10 right, touching {:.2}% of the symbols and reading {:.2}% of the bytes",
            parameters.rate(),
            100.0 * symbols as f64 / parameters.length() as f64,
            100.0 * bytes as f64 / parameters.word_bytes() as f64
        );
    }
    Ok(())
}
