//! The input is three bytes that choose the field, the lanes and the length, and then a text.
//!
//! What stands between two `~` is repeated many times, so that quadratic work shows as a hang.

#![no_main]

use std::sync::LazyLock;

use libfuzzer_sys::fuzz_target;
use listweave::{Alphabet, Binary8, Binary16, Prime, text};
use listweave_fuzz::within_deadline;

const PUMPED_BYTES: usize = 1 << 17;

static ALPHABETS: LazyLock<[Alphabet; 5]> = LazyLock::new(|| {
    [
        Alphabet::new(&Binary8::new(8).unwrap(), 1),
        Alphabet::new(&Binary8::new(1).unwrap(), 1),
        Alphabet::new(&Binary16::new(16).unwrap(), 1),
        Alphabet::new(&Prime::new(11).unwrap(), 1),
        Alphabet::new(&Prime::new(u64::MAX - 58).unwrap(), 1),
    ]
    .map(Result::unwrap)
});

fuzz_target!(|input: &[u8]| {
    let [field, lanes, length, text @ ..] = input else { return };
    let alphabet = ALPHABETS[usize::from(*field) % ALPHABETS.len()];
    let alphabet = alphabet.with_lanes(1 + usize::from(lanes % 4)).unwrap();
    within_deadline(|| check(&pumped(text), alphabet, usize::from(length % 8)));
});

fn pumped(text: &[u8]) -> Vec<u8> {
    let parts: Vec<_> = text.split(|&byte| byte == b'~').collect();
    let times =
        PUMPED_BYTES / parts.iter().skip(1).step_by(2).map(|p| p.len()).sum::<usize>().max(1);
    let repeat =
        |(index, part): (usize, &&[u8])| part.repeat(if index % 2 == 1 { times } else { 1 });
    parts.iter().enumerate().map(repeat).collect::<Vec<_>>().concat()
}

fn check(bytes: &[u8], alphabet: Alphabet, length: usize) {
    let Ok(parsed) = text::parse(bytes, alphabet, length) else { return };
    assert_eq!(parsed.lists().len(), length);
    assert_eq!(
        parsed.union(&parsed).expect("a text is refused beside itself").lists(),
        parsed.lists()
    );
    if let Ok(word) = parsed.word() {
        let again = text::parse(text::format(&word, alphabet).as_bytes(), alphabet, length);
        assert_eq!(again.expect("a printed word is refused").lists(), parsed.lists());
    }
}
