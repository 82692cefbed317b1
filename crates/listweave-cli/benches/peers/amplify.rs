//! How the time of the AEL transform grows with the length.

use listweave::{AnyCode, Channel, Lists, Random, RecoveryOptions};

use crate::{Result, fit, seconds};

pub fn growth() -> Result<()> {
    let (mut encoding, mut decoding) = (Vec::new(), Vec::new());
    for side in [32, 64, 128, 256] {
        let outer = format!("tensor(rs(n={side},k={},lanes={}),t=2)", side - side / 16, 146 * 32);
        let code: AnyCode = format!("ael({outer},rs(n=256,k=146,lanes=32))").parse()?;
        let (parameters, random) = (code.parameters(), &mut Random::new(1));
        let message = random.bytes(parameters.message_bytes());
        let sent = code.encode(&message)?;
        let mut word = sent.clone();
        "symbols(34%,size=8192)".parse::<Channel>()?.apply(&mut word, random)?;
        let lists = Lists::from_words(parameters.alphabet(), &[word])?;
        let decode = || {
            let found = code.list_recovery()?.recover(&lists, &RecoveryOptions::new())?;
            let is_found = found.list().first().is_some_and(|entry| entry.codeword() == sent);
            if is_found { Ok(()) } else { Err("the word was not decoded".into()) }
        };
        let median = |work: &dyn Fn() -> Result<()>| -> Result<f64> {
            let mut times = (0..3).map(|_| seconds(work)).collect::<Result<Vec<_>>>()?;
            times.sort_by(f64::total_cmp);
            Ok(times[1])
        };
        let times = [median(&|| Ok(code.encode(&message).map(drop)?))?, median(&decode)?];
        println!(
            "amplify, {} MiB: encode {:.3} s, decode {:.3} s",
            parameters.word_bytes() >> 20,
            times[0],
            times[1]
        );
        encoding.push(((parameters.length() as f64).ln(), times[0].ln()));
        decoding.push(((parameters.length() as f64).ln(), times[1].ln()));
    }
    println!(
        "amplify: exponents {:.2} and {:.2} (target 1.15)",
        fit::slope(&encoding),
        fit::slope(&decoding)
    );
    Ok(())
}
