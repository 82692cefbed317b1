//! The paper's global definitions, as traits. All are object safe and work a word at a time.

use std::fmt::Debug;
use std::sync::Arc;

use crate::error::{Error, Result, expect_length};
use crate::{Alphabet, Effort, Estimate, Lists, Oracle, Recovered};

/// Decoders hold a few copies of a word in memory.
pub(crate) const MAX_WORD_BYTES: usize = 1 << 30;
/// Decoders keep a few machine words for each position.
const MAX_POSITIONS: usize = 1 << 26;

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
        if length > MAX_POSITIONS || length.saturating_mul(symbol) > MAX_WORD_BYTES {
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

/// What a random code claims is false for one draw in 2^this at most.
pub(crate) const FAILURE_BITS: usize = 40;

/// The detail `failure_bits` of a code that makes `draws` random draws and is built from `parts`.
pub(crate) fn failure_detail<'a, C: Code + ?Sized + 'a>(
    draws: usize,
    parts: impl IntoIterator<Item = &'a C>,
) -> Option<(&'static str, usize)> {
    let key = "failure_bits";
    let inherited =
        parts.into_iter().flat_map(|part| part.details()).filter(|detail| detail.0 == key);
    let weight = |bits: usize| 1 << (FAILURE_BITS - bits.min(FAILURE_BITS));
    let all: u64 = draws as u64 + inherited.map(|(_, bits)| weight(bits)).sum::<u64>();
    (all > 0).then(|| (key, FAILURE_BITS.saturating_sub(all.next_power_of_two().ilog2() as usize)))
}

pub(crate) fn expect_dimension(n: usize, k: usize) -> Result<()> {
    if (1..=n).contains(&k) {
        Ok(())
    } else {
        Err(Error::Parameters(format!("k = {k} must be from 1 to n = {n}")))
    }
}

/// [`Code::encode_into`] for a linear code.
pub(crate) fn encode_systematic(
    code: &dyn LinearCode,
    message: &[u8],
    codeword: &mut [u8],
) -> Result<()> {
    code.parameters().check_encoding(message, codeword)?;
    place_message(code, message, codeword);
    code.extend(codeword)
}

pub(crate) fn place_message(code: &dyn LinearCode, message: &[u8], word: &mut [u8]) {
    let (k, width) =
        (code.parameters().message_length(), code.parameters().alphabet().symbol_bytes());
    // The positions rise, so this means that the message is a prefix.
    if code.message_position(k - 1) == k - 1 {
        return word[..message.len()].copy_from_slice(message);
    }
    for (index, symbol) in message.chunks_exact(width).enumerate() {
        word[code.message_position(index) * width..][..width].copy_from_slice(symbol);
    }
}

/// An injective map from messages to codewords.
pub trait Code: Debug + Send + Sync {
    /// The [spec](crate::spec) that builds this code.
    fn spec(&self) -> String;

    /// The code's size.
    fn parameters(&self) -> Parameters;

    /// Further figures of this kind of code, under the keys that `listweave info` prints.
    fn details(&self) -> Vec<(&'static str, usize)> {
        Vec::new()
    }

    /// Writes the codeword of `message`.
    fn encode_into(&self, message: &[u8], codeword: &mut [u8]) -> Result<()>;

    /// The message of a codeword. This corrects nothing.
    fn message(&self, codeword: &[u8]) -> Result<Vec<u8>>;

    /// The byte of every codeword at which message symbol `index` stands unchanged. `None` if there is
    /// no such symbol, or the code does not say.
    fn message_offset(&self, _index: usize) -> Option<usize> {
        None
    }

    /// The codeword of `message`.
    fn encode(&self, message: &[u8]) -> Result<Vec<u8>> {
        let mut codeword = vec![0; self.parameters().word_bytes()];
        self.encode_into(message, &mut codeword)?;
        Ok(codeword)
    }
}

/// How many wrong positions a decoder handles, for lists of a given size.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct Radii {
    /// For any positions and any values, the list is complete up to here.
    pub proved: Option<usize>,
    /// Expected for random messages whose symbols are replaced at random. This is an estimate.
    pub typical: Option<usize>,
    /// Proved too, but only tried when asked for: it may take up to a minute.
    pub limit: Option<usize>,
    /// For a code whose layout is drawn from a seed: proved for any values, at positions that were
    /// chosen without knowing the seed. It fails with probability at most 2^−40.
    pub oblivious: Option<usize>,
}

impl Radii {
    /// `None` stands for no radius at all, not even zero.
    pub fn new(proved: Option<usize>, typical: Option<usize>) -> Self {
        Self { proved, typical: typical.max(proved), limit: proved, oblivious: None }
    }

    /// Sets the radius that is proved but slow.
    pub fn with_limit(self, limit: Option<usize>) -> Self {
        Self { limit: limit.max(self.proved), ..self }
    }
}

/// What to ask of [`ListRecovery::recover`].
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub struct RecoveryOptions {
    /// Asks for every codeword with at most this many errors. `None` asks for the best-fitting
    /// codewords, as far out as the decoder reaches.
    pub radius: Option<usize>,
    /// The most codewords to return. No decoder returns more than 65536, or more than 4 GiB.
    pub max_list: usize,
    /// Seeds the decoder's random choices.
    pub seed: u64,
    /// How many calls like this one share one decoder's work.
    pub(crate) parts: usize,
}

impl RecoveryOptions {
    /// The best-fitting codewords, at most 64, with seed 0.
    pub fn new() -> Self {
        Self { radius: None, max_list: 64, seed: 0, parts: 1 }
    }

    /// Sets the radius.
    pub fn radius(self, radius: usize) -> Self {
        Self { radius: Some(radius), ..self }
    }

    /// Sets the cap on the list.
    pub fn max_list(self, max_list: usize) -> Self {
        Self { max_list, ..self }
    }

    /// Sets the seed.
    pub fn seed(self, seed: u64) -> Self {
        Self { seed, ..self }
    }

    /// For the first pass of a decoder in stages. Its parts must keep a piece of every codeword, however
    /// few the caller wants in the end.
    pub(crate) fn best_fit(self, parameters: Parameters) -> Self {
        Self { radius: None, max_list: self.max_list.max(Self::new().max_list), ..self }
            .within_limits(parameters)
    }

    pub(crate) fn within_limits(self, parameters: Parameters) -> Self {
        let fitting = (MAX_WORD_BYTES / parameters.word_bytes()).saturating_mul(4);
        let radius = self.radius.map(|radius| radius.min(parameters.length));
        Self { radius, max_list: self.max_list.min(fitting).min(1 << 16), ..self }
    }
}

impl Default for RecoveryOptions {
    fn default() -> Self {
        Self::new()
    }
}

/// Global list recovery. Unique, erasure and list decoding are the case of lists of one.
pub trait ListRecovery: Code {
    /// The decoder's radii when every list has `list_size` candidates.
    fn radii(&self, list_size: usize) -> Radii;

    /// The codewords close to `lists`, and how far out that list is known to be complete.
    ///
    /// A radius that the decoder could reach only in hours is refused with [`Error::TooCostly`].
    fn recover(&self, lists: &Lists, options: &RecoveryOptions) -> Result<Recovered>;
}

/// A systematic linear code that acts on each lane by itself: what a [`Tensor`](crate::Tensor) needs
/// of its axes.
pub trait LinearCode: ListRecovery {
    /// The same code on symbols of `lanes` elements.
    fn with_lanes(&self, lanes: usize) -> Result<Arc<dyn LinearCode>>;

    /// Where message symbol `index` stands in the codeword, for an index below the message's length.
    /// The positions rise, and by default the message is a prefix.
    fn message_position(&self, index: usize) -> usize {
        index
    }

    /// Computes the rest of a codeword from the message symbols in their places.
    fn extend(&self, word: &mut [u8]) -> Result<()>;

    /// Corrects each lane by itself, and returns the lanes that it could not make codewords.
    ///
    /// The default list-recovers one lane at a time, whatever the effort.
    fn mend(&self, estimate: &mut Estimate, _effort: Effort) -> Result<Vec<usize>> {
        self.parameters().check_input(estimate.alphabet(), estimate.length())?;
        estimate.mend_by_recovery(&*self.with_lanes(1)?)
    }
}
