//! Unique decoding of the CCSDS (255, 223) code against the crate `fec`, one word at a time.

use listweave::{Binary8, Channel, Code, Random, ReedSolomon};

use crate::{Result, compare, seconds};

const WORDS: usize = 256;

pub fn run() -> Result<()> {
    let code = ReedSolomon::cyclic(Binary8::with_modulus(8, 0x187)?, 255, 223, 112, 11)?;
    let (mut peer, random) = (fec::RsDecoder::new_ccsds(), &mut Random::new(1));
    for (errors, target) in [(0, 15), (16, 5)] {
        let channel: Channel = format!("bytes({errors})").parse()?;
        let messages = random.bytes(223 * WORDS);
        let mut words = Vec::new();
        for message in messages.chunks(223) {
            let mut word = code.encode(message)?;
            channel.apply(&mut word, random)?;
            words.push(word);
        }
        let cases = || words.iter().zip(messages.chunks(223));
        let ours = || {
            let mut buffer = [0; 255];
            for (word, message) in cases() {
                buffer.copy_from_slice(word);
                assert!(
                    code.correct(&mut buffer, &[])? == Some(errors) && buffer[..223] == *message
                );
            }
            Ok(())
        };
        let mut theirs = || {
            let mut buffer = [0; 223];
            cases().for_each(|(word, message)| {
                assert!(peer.decode(word, &mut buffer).is_ok() && buffer == message)
            });
            Ok(())
        };
        let costs = compare(21, || seconds(ours), || seconds(&mut theirs))?;
        let [ours, peer] = costs.map(|seconds| messages.len() as f64 / seconds / 1e6);
        println!(
            "correct, {errors} errors: {ours:.0} MB/s, fec {peer:.1} MB/s, ratio {:.1} (target {target})",
            ours / peer
        );
    }
    Ok(())
}
