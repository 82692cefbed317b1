//! The size of a code, and checking input against it.

use crate::definitions::alphabet::Alphabet;
use crate::definitions::lists::Lists;
use crate::definitions::oracle::Oracle;
use crate::error::{Error, Result, expect_length};

/// The size of a code.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub struct Parameters {
    alphabet: Alphabet,
    length: usize,
    message_alphabet: Alphabet,
    message_length: usize,
    distance: usize,
}

impl Parameters {
    /// The most bytes in a codeword. Decoders hold a few copies of one in memory.
    pub const MAX_WORD_BYTES: usize = 1 << 30;
    /// The most symbols in a codeword. Decoders keep a few machine words for each.
    pub const MAX_LENGTH: usize = 1 << 26;

    /// A code of `length` symbols for messages of `message_length` symbols, with a proved
    /// `distance`. A codeword may have up to 2^26 symbols and 1 GiB.
    pub fn new(
        alphabet: Alphabet,
        length: usize,
        message_length: usize,
        distance: usize,
    ) -> Result<Self> {
        Self::between((alphabet, message_length), (alphabet, length), distance)
    }

    /// A code whose messages have symbols of their own. Each side is an alphabet and a length.
    pub(crate) fn between(
        (message_alphabet, message_length): (Alphabet, usize),
        (alphabet, length): (Alphabet, usize),
        distance: usize,
    ) -> Result<Self> {
        let symbol = alphabet.symbol_bytes();
        if length > Self::MAX_LENGTH || length.saturating_mul(symbol) > Self::MAX_WORD_BYTES {
            return Err(Error::Parameters(format!(
                "a codeword of {length} symbols of {symbol} bytes is past the limit of 2^26 \
                 symbols and 1 GiB; lower n, t or lanes"
            )));
        }
        // The Singleton bound.
        let message_bits = (message_length as u64).saturating_mul(message_alphabet.symbol_bits());
        let filled = message_bits.div_ceil(alphabet.symbol_bits());
        if !(1..=length as u64).contains(&filled)
            || !(1..=length - filled as usize + 1).contains(&distance)
        {
            return Err(Error::Parameters(format!(
                "no code has n = {length}, k = {message_length} and distance {distance}"
            )));
        }
        Ok(Self { alphabet, length, message_alphabet, message_length, distance })
    }

    /// The symbols of a codeword.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// The symbols of a message.
    pub fn message_alphabet(&self) -> Alphabet {
        self.message_alphabet
    }

    /// The number of symbols in a codeword.
    pub fn length(&self) -> usize {
        self.length
    }

    /// The number of symbols in a message.
    pub fn message_length(&self) -> usize {
        self.message_length
    }

    /// A proved lower bound on the number of symbols in which two codewords differ.
    pub fn distance(&self) -> usize {
        self.distance
    }

    /// The bytes of a codeword in memory.
    pub fn word_bytes(&self) -> usize {
        self.length * self.alphabet.symbol_bytes()
    }

    /// The bytes of a message in memory.
    pub fn message_bytes(&self) -> usize {
        self.message_length * self.message_alphabet().symbol_bytes()
    }

    /// The size of a message over the size of a codeword.
    pub fn rate(&self) -> f64 {
        let share = self.message_alphabet.symbol_bits() as f64 / self.alphabet.symbol_bits() as f64;
        share * self.message_length as f64 / self.length as f64
    }

    /// The same code with `lanes` elements in a message symbol, and as many times more in a codeword's.
    pub(crate) fn with_lanes(&self, lanes: usize) -> Result<Self> {
        let message = (self.message_alphabet.with_lanes(lanes)?, self.message_length);
        let parts = self.alphabet.lanes() / self.message_alphabet.lanes();
        let word = (self.alphabet.with_lanes(parts.saturating_mul(lanes))?, self.length);
        Self::between(message, word, self.distance)
    }

    /// Reads from an oracle, which may be a user's, and checks the shape of its answer.
    pub(crate) fn read(&self, oracle: &dyn Oracle, positions: &[usize]) -> Result<Lists> {
        let lists = oracle.read(positions)?;
        self.check_input(lists.alphabet(), self.length)?;
        expect_length("the oracle's answer", "positions", lists.len(), positions.len())?;
        Ok(lists)
    }

    pub(crate) fn check_encoding(&self, message: &[u8], codeword: &[u8]) -> Result<()> {
        self.message_alphabet().check("the message", message, self.message_length)?;
        self.check_word(codeword)
    }

    pub(crate) fn check_word(&self, word: &[u8]) -> Result<()> {
        expect_length("the word", "bytes", word.len(), self.word_bytes())
    }

    /// Checks that lists, an oracle or an estimate belong to this code.
    pub(crate) fn check_input(&self, alphabet: Alphabet, length: usize) -> Result<()> {
        if alphabet != self.alphabet {
            let own = self.alphabet;
            return Err(Error::Parameters(format!(
                "the input's symbols are {alphabet}, but the code's are {own}"
            )));
        }
        expect_length("the input", "positions", length, self.length)
    }

    /// A bound on the codewords within `radius` of lists of `list_size`, if one applies.
    pub(crate) fn list_bound(&self, list_size: usize, radius: usize) -> Option<usize> {
        // Each codeword is a set of `agreement` points, and two share at most `overlap`.
        let (size, n) = (list_size.max(1) as u128, self.length as u128);
        let (agreement, overlap) =
            (self.length.checked_sub(radius)? as u128, n - self.distance as u128);
        let johnson = || {
            let slack = (agreement * agreement).checked_sub(size * n * overlap)?;
            (size * n * agreement.checked_sub(overlap)?).checked_div(slack)
        };
        // Among ℓ + 1 codewords, two share a point wherever none is wrong.
        let is_crowded = size * (size + 1) / 2 * overlap + (size + 1) * (n - agreement) < n;
        usize::try_from(is_crowded.then_some(size).into_iter().chain(johnson()).min()?).ok()
    }
}

pub(crate) fn expect_dimension(n: usize, k: usize) -> Result<()> {
    if (1..=n).contains(&k) {
        Ok(())
    } else {
        Err(Error::Parameters(format!("k = {k} must be from 1 to n = {n}")))
    }
}
