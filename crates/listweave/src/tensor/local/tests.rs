//! Lazy advice against the paper's literal enumeration.

use super::*;
use crate::{AnyCode, Channel, Code, Lists};

impl Decoders {
    /// Replaces the advice, at every level, by all of [L′]^R.
    fn enumerate_advice(&mut self) {
        let Self::Product { rows, advice, .. } = self else { return };
        *advice = vec![Vec::new()];
        for (_, row) in rows {
            row.enumerate_advice();
            let choices: Vec<_> =
                (0..row.count().max(1)).map(|j| (j < row.count()).then_some(j)).collect();
            let extend = |prefix: &Advice| {
                choices.iter().map(|&j| [&prefix[..], &[j]].concat()).collect::<Vec<_>>()
            };
            *advice = advice.iter().flat_map(extend).collect();
        }
    }

    /// For each codeword, the most positions at which one decoder is right.
    fn best_scores(&self, lines: &mut Lines<'_>, codewords: &[Vec<u8>]) -> Vec<usize> {
        let length = lines.code.parameters.length();
        let guesses: Vec<_> = (0..length).map(|i| self.query(lines, i).unwrap()).collect();
        let best = |codeword: &Vec<u8>| {
            let is_right =
                |i: usize, j: usize| guesses[i][j].as_deref() == Some(lines.symbol(codeword, i));
            (0..self.count())
                .map(|j| (0..length).filter(|&i| is_right(i, j)).count())
                .max()
                .unwrap_or(0)
        };
        codewords.iter().map(best).collect()
    }
}

#[test]
fn lazy_advice_finds_what_the_enumeration_finds() {
    for (spec, messages, samples, damage) in [
        ("tensor(rs(q=256,n=10,k=5,lanes=6),t=2)", 2, 4, "10%"),
        ("tensor(rs(q=16,n=12,k=4,lanes=6),t=2)", 3, 3, "12%"),
        ("tensor(rs(q=256,n=8,k=4,lanes=4),t=3)", 2, 3, "4%"),
        ("tensor(rs(q=256,n=9,k=5,lanes=6),rs(q=256,n=12,k=6,lanes=6))", 2, 5, "8%"),
    ] {
        let code: AnyCode = spec.parse().unwrap();
        let (code, alphabet) = (code.tensor().unwrap(), code.parameters().alphabet());
        let channel: Channel = format!("symbols({damage},code={spec})").parse().unwrap();
        let (length, k) = (code.parameters().length(), code.parameters().message_length());
        let mut close = 0;
        for seed in 0..20 {
            let random = &mut Random::new(seed);
            let mut encode = |_| {
                let message = alphabet.unpack(random.bytes(alphabet.packed_bytes(k) as usize), k);
                code.encode(&message.unwrap()).unwrap()
            };
            let codewords: Vec<_> = (0..messages).map(&mut encode).collect();
            let damaged = |codeword: &Vec<u8>| {
                let mut packed = alphabet.pack(codeword.clone());
                channel.apply(&mut packed, random).unwrap();
                alphabet.unpack(packed, length).unwrap()
            };
            let words: Vec<_> = codewords.iter().map(damaged).collect();
            let lists = Lists::from_words(alphabet, &words).unwrap();

            let read = Box::new(|positions: &[usize]| lists.read(positions));
            let lines = &mut Lines::new(code, read, RecoveryOptions::new(), usize::MAX);
            let options = LocalOptions::new().samples(samples);
            let probes = advice::probes(&code.grid, options.probes, random);
            let mut decoders =
                Decoders::preprocess(lines, 0, 0, &options, &probes, random).unwrap();
            let (lazy, lazy_count) = (decoders.best_scores(lines, &codewords), decoders.count());
            decoders.enumerate_advice();
            let literal = decoders.best_scores(lines, &codewords);
            for (lazy, literal) in lazy.into_iter().zip(literal) {
                assert_eq!(lazy, literal, "{spec}, seed {seed}");
                close += usize::from(10 * literal >= 8 * length);
            }
            assert!(lazy_count <= 2 * messages, "{lazy_count} decoders for {spec}");
        }
        assert!(close >= 15 * messages, "only {close} codewords of {spec} were followed");
    }
}
