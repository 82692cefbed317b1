//! Guruswami-Sudan against SageMath, and against itself as the length grows.

use std::process::Command;

use listweave::{AnyCode, Lists, Random, RecoveryOptions};

use crate::{Result, compare, seconds};

/// Times one decoding of a word with `errors` errors, at that radius.
fn decoding(spec: &str, errors: usize) -> Result<impl Fn() -> Result<f64> + use<>> {
    let (code, mut random): (AnyCode, _) = (spec.parse()?, Random::new(1));
    let (parameters, size) = (code.parameters(), code.parameters().alphabet().element_bytes());
    let element =
        |_| random.below(parameters.alphabet().order()).to_le_bytes().into_iter().take(size);
    let sent =
        code.encode(&(0..parameters.message_length()).flat_map(element).collect::<Vec<_>>())?;
    let mut word = sent.clone();
    for position in random.distinct(errors, parameters.length()) {
        word[position * size] ^= 1 + random.below(255) as u8;
    }
    let lists = Lists::from_words(parameters.alphabet(), &[word])?;
    Ok(move || {
        seconds(|| {
            let found =
                code.list_recovery()?.recover(&lists, &RecoveryOptions::new().radius(errors))?;
            assert!(found.is_complete() && found.list()[0].codeword() == sent);
            Ok(())
        })
    })
}

pub fn against_sage() -> Result<()> {
    let python = std::env::var_os("SAGE_PYTHON").unwrap_or("python3".into());
    for errors in [68, 70] {
        let sage = || -> Result<f64> {
            let output = Command::new(&python)
                .args(["-c", include_str!("sudan.py"), &errors.to_string()])
                .output()?;
            Ok(String::from_utf8(output.stdout)?.trim().parse()?)
        };
        let ours = decoding("rs(q=256,n=255,k=128)", errors)?;
        let Ok([ours, peer]) = compare(3, &ours, sage) else {
            println!(
                "sudan, {errors} errors: {:.2} ms; Sage not run, name its Python in SAGE_PYTHON",
                1e3 * ours()?
            );
            continue;
        };
        println!(
            "sudan, {errors} errors: {:.2} ms, Sage {:.0} ms, ratio {:.0} (target 50)",
            1e3 * ours,
            1e3 * peer,
            peer / ours
        );
    }
    Ok(())
}

/// Rate 1/4 with 43% errors takes multiplicity 2 at every length.
pub fn growth() -> Result<()> {
    for q in [65536, 65537] {
        let at = |n: usize| decoding(&format!("rs(q={q},n={n},k={})", n / 4), n * 43 / 100);
        let [short, long] = compare(5, at(1 << 10)?, at(1 << 15)?)?;
        println!(
            "growth, GF({q}): {:.0} ms at n = 2^10, {:.0} ms at 2^15, exponent {:.2} (target 1.3)",
            1e3 * short,
            1e3 * long,
            (long / short).log2() / 5.0
        );
    }
    Ok(())
}
