//! Locally decodable codes, and Algorithm 2.

use listweave::{AnyCode, Binary8, Counting, Field, Lists, LocalOptions, Random};
use listweave_lab::{Outcome, Report, Task};

use crate::{Result, TRIALS, damaged};

/// Errors on as many of the lines through the target as the proved radius pays for.
pub fn pre_codes() -> Result<()> {
    for (spec, fatal) in [
        ("lifted(q=256,r=4)", 2),
        ("lifted(q=256,r=8)", 4),
        ("multiplicity(q=256,order=1,r=16)", 8),
        ("multiplicity(q=256,order=4,r=16)", 8),
        ("multiplicity(q=256,order=8,r=16)", 8),
    ] {
        let (code, random): (AnyCode, _) = (spec.parse()?, &mut Random::new(1));
        let (parameters, decoder) = (code.parameters(), code.local_decoding()?);
        let (message, width) =
            (random.bytes(parameters.message_bytes()), parameters.alphabet().symbol_bytes());
        // The highest derivative at the origin, or any symbol of a lifted code.
        let index = width - 1;
        let target = code.message_offset(index).ok_or("not systematic")? / width;
        let field = Binary8::new(8)?;
        let on_line = |slope: u8| {
            let field = &field;
            (1..=fatal)
                .map(move |z| target ^ (usize::from(z) << 8 | usize::from(field.mul(z, slope))))
        };
        // The bound is tight for a single line, so those codes need many runs to show it.
        let runs: u32 = if decoder.locality().queries < 256 { 200_000 } else { 2000 };
        let mut word = code.encode(&message)?;
        for position in (0..=255).flat_map(on_line).take(decoder.locality().radius) {
            let symbol = &mut word[position * width..][..width];
            symbol.copy_from_slice(&damaged(symbol, "bytes(100%)", random)?);
        }
        let (oracle, mut right) =
            (Counting::new(Lists::from_words(parameters.alphabet(), &[word])?), 0);
        for _ in 0..runs {
            right += u32::from(
                decoder.decode_locally(&oracle, index, random)? == Some(vec![message[index]]),
            );
        }
        let queries = oracle.symbols_read() / u64::from(runs);
        let (mut retrying, mut answered) =
            (code.local_list_recovery()?.preprocess(&oracle, &LocalOptions::new())?, 0);
        for _ in 0..runs {
            answered += u32::from(retrying.query(index)? == [Some(vec![message[index]])]);
        }
        println!(
            "{spec}: rate {:.3}, {} aimed errors, {queries} queries; of {runs}, {right} runs and {answered} queries are right",
            parameters.rate(),
            decoder.locality().radius,
        );
    }
    Ok(())
}

/// Two messages with wrong symbols, and all lines through `count` queried symbols destroyed.
fn attack(spec: &str, percent: f64, count: usize, seed: u64) -> Result<Report> {
    let (code, random): (AnyCode, _) = (spec.parse()?, &mut Random::new(seed));
    let indices = random.distinct(count, code.parameters().message_length());
    let channel = format!("symbols({percent}%)+lines(code={spec},index={indices:?})");
    let task = Task::new(code, &channel, 2, "local", seed)?;
    let mut trial = task.trial(0)?;
    trial.indices = indices;
    Ok(task.judge(&trial)?)
}

pub fn algorithm_2() -> Result<()> {
    for (spec, percent, count) in [
        ("local", 0.5, 10),
        ("local", 1.5, 10),
        ("local", 2.5, 10),
        ("local-random", 0.5, 2),
        ("local-ag", 12.0, 1),
        ("local-ag", 16.0, 1),
    ] {
        let runs = (0..TRIALS)
            .map(|seed| attack(spec, percent, count, seed))
            .collect::<Result<Vec<_>>>()?;
        let n = spec.parse::<AnyCode>()?.parameters().length() as f64;
        let most = runs.iter().map(|run| run.reads).max().unwrap_or(0);
        println!(
            "{spec}, {percent}%, lines of {count} symbols: all right in {}/{TRIALS}, at most {} decoders and {:.2}% read",
            runs.iter().filter(|run| run.outcome == Outcome::Success).count(),
            runs.iter().map(|run| run.found).max().unwrap_or(0),
            100.0 * most as f64 / n
        );
    }
    let mut points = Vec::new();
    for bits in 6..=8 {
        // 21 bytes are a whole number of elements in all three fields.
        let (q, k) = (1 << bits, 1usize << (bits - 1));
        let (n, lanes) = (k + k / 8, k / 4 * 168 / bits);
        let run = attack(
            &format!(
                "precoded(tensor(rs(n={n},k={k},lanes=21),t=3),lifted(q={q},r=4,lanes={lanes}))"
            ),
            0.1,
            2,
            1,
        )?;
        let (length, read) = (n.pow(3) as f64, run.reads as f64);
        println!(
            "side {n}: {read} of {length} symbols, {:.2}%, {} of 2 right",
            100.0 * read / length,
            run.right
        );
        points.push((length.ln(), read.ln()));
    }
    println!("exponent {:.3}", crate::fit::slope(&points));
    Ok(())
}
