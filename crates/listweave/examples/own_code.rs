//! Defining a base code and tensoring it: `cargo run --example own_code`.
//!
//! Three traits make a code an axis of a [`Tensor`]: [`Code`] encodes, [`ListRecovery`] decodes one line,
//! and [`LinearCode`] widens the symbols. The tensor's encoder, its global decoder and Algorithm 1 then
//! come from the library.

use std::sync::Arc;

use listweave::{
    Alphabet, Binary8, Code, Counting, Error, LinearCode, ListRecovery, Lists, LocalListRecovery,
    LocalOptions, Parameters, Radii, Random, Recovered, RecoveryOptions, Result, Tensor,
};

/// The binary [7, 3, 4] simplex code, on symbols of several bits. Each bit takes a byte in memory.
#[derive(Debug)]
pub struct Simplex(pub Alphabet);

/// Position i holds the sum of the message symbols whose bits are set here.
const COLUMNS: [usize; 7] = [0b001, 0b010, 0b100, 0b011, 0b101, 0b110, 0b111];

/// A position, and a symbol for it.
type Point<'a> = (usize, &'a [u8]);

impl Simplex {
    /// The codeword through three points at independent positions: their seven sums.
    fn through(&self, points: [Point<'_>; 3]) -> Vec<u8> {
        let mut sums = vec![vec![0; self.0.lanes()]; 8];
        let mut known = vec![0];
        for (position, symbol) in points {
            for old in known.clone() {
                let new = old ^ COLUMNS[position];
                sums[new] = sums[old].iter().zip(symbol).map(|(a, b)| a ^ b).collect();
                known.push(new);
            }
        }
        COLUMNS.iter().flat_map(|&column| sums[column].clone()).collect()
    }

    fn expect_symbols(&self, bytes: &[u8], count: usize) -> Result<()> {
        match bytes.len() == count * self.0.lanes() {
            true => Ok(()),
            false => {
                Err(Error::Parameters(format!("{} bytes are not {count} symbols", bytes.len())))
            }
        }
    }
}

impl Code for Simplex {
    fn spec(&self) -> String {
        format!("simplex(lanes={})", self.0.lanes())
    }

    fn parameters(&self) -> Parameters {
        Parameters::new(self.0, 7, 3, 4).expect("`with_lanes` has checked the size")
    }

    fn encode_into(&self, message: &[u8], codeword: &mut [u8]) -> Result<()> {
        self.expect_symbols(message, 3).and(self.expect_symbols(codeword, 7))?;
        let width = self.0.lanes();
        codeword
            .copy_from_slice(&self.through([0, 1, 2].map(|i| (i, &message[i * width..][..width]))));
        Ok(())
    }

    fn message(&self, codeword: &[u8]) -> Result<Vec<u8>> {
        self.expect_symbols(codeword, 7)?;
        Ok(codeword[..3 * self.0.lanes()].to_vec())
    }
}

impl ListRecovery for Simplex {
    fn radii(&self, _list_size: usize) -> Radii {
        Radii::new(Some(1), Some(1))
    }

    /// Tries every three candidates at independent positions.
    fn recover(&self, lists: &Lists, options: &RecoveryOptions) -> Result<Recovered> {
        let points: Vec<Point<'_>> =
            (0..7).flat_map(|i| lists.candidates(i).map(move |symbol| (i, symbol))).collect();
        let (radius, mut close) = (options.radius.unwrap_or(1), Vec::new());
        for &a in &points {
            for &b in points.iter().filter(|b| b.0 > a.0) {
                let is_independent =
                    |c: &&Point<'_>| c.0 > b.0 && COLUMNS[c.0] != COLUMNS[a.0] ^ COLUMNS[b.0];
                let codewords =
                    points.iter().filter(is_independent).map(|&c| self.through([a, b, c]));
                close.extend(codewords.filter(|codeword| lists.errors(codeword) <= radius));
            }
        }
        // Any four positions hold three independent ones, so no codeword that fits four was missed.
        let complete = 3usize.checked_sub(lists.erasures()).map(|spare| spare.min(radius));
        Ok(Recovered::new(lists, close, complete, 1, options))
    }
}

impl LinearCode for Simplex {
    fn with_lanes(&self, lanes: usize) -> Result<Arc<dyn LinearCode>> {
        let alphabet = self.0.with_lanes(lanes)?;
        Parameters::new(alphabet, 7, 3, 4)?;
        Ok(Arc::new(Self(alphabet)))
    }

    fn extend(&self, word: &mut [u8]) -> Result<()> {
        self.encode_into(&self.message(word)?, word)
    }
}

fn main() -> Result<()> {
    let (alphabet, random) = (Alphabet::new(&Binary8::new(1)?, 40)?, &mut Random::new(1));
    let code = Tensor::new(vec![Arc::new(Simplex(alphabet))])?.power(3)?;
    let (n, k, width) =
        (code.parameters().length(), code.parameters().message_length(), alphabet.symbol_bytes());
    println!("{} has length {n} and distance {}", code.spec(), code.parameters().distance());

    // Two messages share a word, each with 8 wrong symbols.
    let (messages, mut words) = ([0, 1].map(|_| alphabet.random(k, random)), Vec::new());
    for message in &messages {
        let mut word = code.encode(message)?;
        for position in random.distinct(8, n) {
            word[position * width..][..width].copy_from_slice(&alphabet.random(1, random));
        }
        words.push(word);
    }
    let lists = Lists::from_words(alphabet, &words)?;

    let found = code.recover(&lists, &RecoveryOptions::new())?;
    println!("global decoding finds {} codewords", found.list().len());
    let recovered = found.list().iter().map(|entry| code.message(entry.codeword()));
    let recovered = recovered.collect::<Result<Vec<_>>>()?;
    assert!(recovered.len() == 2 && messages.iter().all(|message| recovered.contains(message)));

    let oracle = Counting::new(lists);
    let guesses = code.preprocess(&oracle, &LocalOptions::new().samples(3))?.query(5)?;
    println!(
        "Algorithm 1 finds symbol 5 of each from {} of the {n} positions",
        oracle.symbols_read()
    );
    assert!(
        messages
            .iter()
            .all(|message| guesses.contains(&Some(message[5 * width..][..width].to_vec())))
    );
    Ok(())
}
