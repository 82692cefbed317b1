//! A base code from outside the library, under the tensor combinator and Algorithm 1.

#[expect(dead_code, reason = "the example's `main`")]
#[path = "../../examples/own_code.rs"]
mod example;

use std::sync::Arc;

use listweave::*;

use self::example::Simplex;
use crate::support::{codewords, found, noisy_mix, sorted};

#[test]
fn any_linear_code_can_be_an_axis() {
    let alphabet = Alphabet::new(&Binary8::new(1).unwrap(), 40).unwrap();
    let code = Tensor::new(vec![Arc::new(Simplex(alphabet))]).unwrap().power(3).unwrap();
    let random = &mut Random::new(1);
    let sent = codewords(&code, 2, random);
    let lists = noisy_mix(&code, &sent, 8, random);
    assert_eq!(
        found(&code.recover(&lists, &RecoveryOptions::new()).unwrap()),
        sorted(sent.clone())
    );

    let mut decoders = code.preprocess(&lists, &LocalOptions::new()).unwrap();
    let guesses: Vec<_> = (0..27).map(|index| decoders.query(index).unwrap()).collect();
    for message in sent.iter().map(|word| code.message(word).unwrap()) {
        let score = |j: usize| {
            guesses
                .iter()
                .zip(message.chunks(40))
                .filter(|(g, y)| g[j].as_deref() == Some(y))
                .count()
        };
        assert!((0..decoders.count()).any(|j| score(j) >= 24));
    }

    let mut word = sent[0].clone();
    random.distinct(300, word.len()).into_iter().for_each(|i| word[i] ^= 1);
    let mut estimate =
        Estimate::new(alphabet, vec![Reading::new(word, vec![Status::Unverified; 343])]).unwrap();
    assert!(code.mend(&mut estimate).unwrap() && estimate.word() == sent[0]);
}
