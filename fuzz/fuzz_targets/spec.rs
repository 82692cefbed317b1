//! The input is a spec, read as a code and as a channel.

#![no_main]

use libfuzzer_sys::{fuzz_mutator, fuzz_target};
use listweave::{AnyCode, Channel, Random};
use listweave_fuzz::{mutate_spec, within_deadline};

/// Codes with words up to this size also encode a message.
const SMALL_WORD: usize = 4096;

fuzz_target!(|spec: &str| {
    within_deadline(|| {
        if let Ok(code) = spec.parse() {
            use_code(&code);
        }
        if let Ok(channel) = spec.parse::<Channel>() {
            let _ = channel.apply(&mut [0; 256], &mut Random::new(0));
        }
    })
});

fuzz_mutator!(|data: &mut [u8], size: usize, limit: usize, seed: u32| {
    mutate_spec(data, 0, size, limit, seed)
});

/// Asks what `listweave info` asks. A parity file stores the printed spec, so it must read back.
fn use_code(code: &AnyCode) {
    let parameters = code.parameters();
    let again: AnyCode = code.spec().parse().expect("a printed spec is refused");
    assert_eq!((again.spec(), again.parameters()), (code.spec(), parameters));
    code.details();
    if let Ok(decoder) = code.local_decoding() {
        decoder.locality();
    }
    if let Ok(decoder) = code.list_recovery() {
        (1..=4).for_each(|list_size| _ = decoder.radii(list_size));
    }
    if parameters.word_bytes() <= SMALL_WORD {
        let (alphabet, random) = (parameters.message_alphabet(), &mut Random::new(0));
        let element = |_| random.below(alphabet.order()).to_le_bytes();
        let message: Vec<_> = (0..parameters.message_length() * alphabet.lanes())
            .map(element)
            .flat_map(|bytes| bytes.into_iter().take(alphabet.element_bytes()))
            .collect();
        let codeword = code.encode(&message).expect("a valid message is refused");
        assert_eq!(again.message(&codeword).expect("a codeword is refused"), message);
    }
}
