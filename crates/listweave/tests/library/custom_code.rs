//! A base code from outside the library, under the tensor combinator and Algorithm 1.

use std::sync::Arc;

use listweave::*;

use crate::support::{codewords, found, noisy_mix, sorted};

/// The binary [7, 3, 4] simplex code, decoded from all sets of three positions.
#[derive(Debug)]
struct Simplex(Alphabet);

const COLUMNS: [usize; 7] = [1, 2, 4, 3, 5, 6, 7];

impl Simplex {
    /// The codeword with these symbols at three independent positions.
    fn through(&self, basis: [(usize, &[u8]); 3]) -> Vec<u8> {
        let chosen =
            |subset: usize| basis.iter().enumerate().filter(move |(j, _)| subset >> j & 1 == 1);
        let symbol = |column: &usize| {
            let spans = |&subset: &usize| {
                chosen(subset).fold(0, |sum, (_, (i, _))| sum ^ COLUMNS[*i]) == *column
            };
            let subset = (0..8).find(spans).unwrap();
            (0..self.0.lanes())
                .map(move |lane| chosen(subset).fold(0, |sum, (_, (_, y))| sum ^ y[lane]))
        };
        COLUMNS.iter().flat_map(symbol).collect()
    }
}

impl Code for Simplex {
    fn spec(&self) -> String {
        "simplex".into()
    }

    fn parameters(&self) -> Parameters {
        Parameters::new(self.0, 7, 3, 4).unwrap()
    }

    fn encode_into(&self, message: &[u8], codeword: &mut [u8]) -> Result<()> {
        let width = self.0.lanes();
        codeword
            .copy_from_slice(&self.through([0, 1, 2].map(|i| (i, &message[i * width..][..width]))));
        Ok(())
    }

    fn message(&self, codeword: &[u8]) -> Result<Vec<u8>> {
        Ok(codeword[..3 * self.0.lanes()].to_vec())
    }
}

impl ListRecovery for Simplex {
    fn radii(&self, list_size: usize) -> Radii {
        Radii::new((list_size == 1).then_some(1), Some(1))
    }

    fn recover(&self, lists: &Lists, options: &RecoveryOptions) -> Result<Recovered> {
        let all: Vec<_> = (0..7).flat_map(|i| lists.candidates(i).map(move |y| (i, y))).collect();
        let (radius, mut close) = (options.radius.unwrap_or(1), Vec::new());
        for (&a, &b) in all.iter().flat_map(|a| all.iter().map(move |b| (a, b))) {
            let third = all
                .iter()
                .filter(|c| a.0 < b.0 && b.0 < c.0 && COLUMNS[a.0] ^ COLUMNS[b.0] != COLUMNS[c.0]);
            close.extend(
                third.map(|&c| self.through([a, b, c])).filter(|word| lists.errors(word) <= radius),
            );
        }
        let complete = 3usize.checked_sub(lists.erasures()).map(|spare| spare.min(radius));
        Ok(Recovered::new(lists, close, complete, 1, options))
    }
}

impl LinearCode for Simplex {
    fn with_lanes(&self, lanes: usize) -> Result<Arc<dyn LinearCode>> {
        Ok(Arc::new(Self(self.0.with_lanes(lanes)?)))
    }

    fn extend(&self, word: &mut [u8]) -> Result<()> {
        self.encode_into(&self.message(word)?, word)
    }
}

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
