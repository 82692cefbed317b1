//! The distance amplification of Alon, Edmonds and Luby.

mod follow;
mod global;
mod inner;
mod local;
mod sampler;

use std::sync::Arc;

use self::sampler::Sampler;
use crate::combinators::any_code::AnyCode;
use crate::combinators::radii_cache::RadiiCache;
use crate::definitions::{Code, ListRecovery, Parameters, failure_detail};
use crate::error::{Error, Result};
use crate::shared::parallel;

/// The bounds on the graph take time proportional to this.
const MAX_INNER_LENGTH: usize = 4096;
/// Inner words are encoded and decoded this many bytes at a time.
const BATCH_BYTES: usize = 1 << 20;

/// The AEL transform: each symbol of an outer codeword is encoded by an inner code of length d, and
/// the inner symbols are dealt out over the word by a random graph, d to each position.
///
/// Rates multiply. Nearly every inner word sees the same share of errors as the whole word, so the
/// code has nearly the inner code's radius, and the outer code need mend only a few inner words. It
/// keeps the outer code's abilities: global and local list recovery, and local decoding. The methods of
/// an ability that the outer code lacks fail with [`Error::Unsupported`].
///
/// Part s of position π_s(i) is symbol s of inner word i, where the permutations π_s are computed on
/// demand from the seed. An outer symbol is as large as an inner message; if their fields differ, both
/// are binary and the bits are cut anew. The distance and the proved radii treat the permutations as
/// uniformly random, and fail for one draw in 2^40 at most.
///
/// ```
/// use listweave::{Ael, AnyCode, Code, ListRecovery, Lists, Random, RecoveryOptions};
///
/// let outer: AnyCode = "tensor(rs(n=16,k=14,lanes=320),t=2)".parse()?;
/// let code = Ael::new(outer, "rs(n=64,k=20,lanes=16)".parse()?, 0)?;
/// let mut random = Random::new(1);
/// let sent = code.encode(&random.bytes(code.parameters().message_bytes()))?;
/// let mut word = sent.clone();
/// word[..128 * 1024].copy_from_slice(&random.bytes(128 * 1024)); // half of the symbols
///
/// let lists = Lists::from_words(code.parameters().alphabet(), &[word])?;
/// assert_eq!(code.recover(&lists, &RecoveryOptions::new())?.list()[0].codeword(), sent);
/// # Ok::<(), listweave::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Ael {
    outer: AnyCode,
    inner: AnyCode,
    seed: u64,
    sampler: Sampler,
    parameters: Parameters,
    radii: RadiiCache,
}

impl Ael {
    /// Takes any outer code, and a list-recoverable inner code of up to 4096 symbols.
    pub fn new(outer: AnyCode, inner: AnyCode, seed: u64) -> Result<Self> {
        let (big, small) = (outer.parameters(), inner.list_recovery()?.parameters());
        let (symbol, part, k) = (big.alphabet(), small.message_alphabet(), small.message_length());
        if symbol.parts(part) != Some(k) {
            return Err(Error::Parameters(format!(
                "an outer symbol is {symbol}, but an inner message is {k} symbols of {part}; \
                 make them the same size, for instance with lanes= on the outer code"
            )));
        }
        let (n, d) = (big.length(), small.length());
        if d > MAX_INNER_LENGTH {
            return Err(Error::Parameters(format!(
                "the inner code has {d} symbols, past the limit of {MAX_INNER_LENGTH}; use fewer, with more lanes"
            )));
        }
        let message = (big.message_alphabet(), big.message_length());
        let word = (small.alphabet().with_lanes(d * small.alphabet().lanes())?, n);
        // The size is checked before any work is spent on it.
        Parameters::between(message, word, 1)?;
        let sampler = Sampler::new(n, d, seed);
        let distance = sampler.worst_case(big.distance(), small.distance()) + 1;
        let parameters = Parameters::between(message, word, distance)?;
        Ok(Self { outer, inner, seed, sampler, parameters, radii: RadiiCache::default() })
    }

    /// The outer positions, in batches.
    fn batches(&self) -> impl Iterator<Item = std::ops::Range<usize>> {
        let (n, bytes) = (self.parameters.length(), self.inner.parameters().word_bytes());
        let size = (BATCH_BYTES / bytes).max(64.min(64 * BATCH_BYTES / bytes)).max(1);
        (0..n).step_by(size).map(move |first| first..n.min(first + size))
    }

    /// Encodes each symbol of an outer codeword, and deals out the result.
    fn spread(&self, outer_codeword: &[u8], codeword: &mut [u8]) -> Result<()> {
        let (symbol, small) = (self.outer.parameters().alphabet(), self.inner.parameters());
        let (size, width) = (symbol.symbol_bytes(), small.alphabet().symbol_bytes());
        let encode = |i: usize| -> Result<_> {
            let message =
                symbol.recast(&outer_codeword[i * size..][..size], small.message_alphabet());
            Ok((self.inner.encode(&message)?, self.sampler.edges(i)))
        };
        for batch in self.batches() {
            for (word, edges) in parallel::try_map(batch, encode)? {
                for (part, (position, s)) in word.chunks_exact(width).zip(edges) {
                    codeword[(position * small.length() + s) * width..][..width]
                        .copy_from_slice(part);
                }
            }
        }
        Ok(())
    }

    /// The outer symbol behind an inner codeword.
    fn outer_symbol(&self, inner_codeword: &[u8]) -> Result<Vec<u8>> {
        let part = self.inner.parameters().message_alphabet();
        Ok(part
            .recast(self.inner.message(inner_codeword)?, self.outer.parameters().alphabet())
            .into_owned())
    }

    fn inner_decoder(&self) -> Result<&dyn ListRecovery> {
        self.inner.list_recovery()
    }
}

impl Code for Ael {
    fn spec(&self) -> String {
        format!("ael({},{},seed={})", self.outer.spec(), self.inner.spec(), self.seed)
    }

    fn parameters(&self) -> Parameters {
        self.parameters
    }

    fn details(&self) -> Vec<(&'static str, usize)> {
        let failure = failure_detail(1, [&*self.outer, &*self.inner]);
        [("inner_length", self.sampler.degree())].into_iter().chain(failure).collect()
    }

    fn encode_into(&self, message: &[u8], codeword: &mut [u8]) -> Result<()> {
        self.parameters.check_encoding(message, codeword)?;
        self.spread(&self.outer.encode(message)?, codeword)
    }

    fn message(&self, codeword: &[u8]) -> Result<Vec<u8>> {
        self.parameters.check_word(codeword)?;
        let (d, width) = (self.sampler.degree(), self.inner.parameters().alphabet().symbol_bytes());
        let symbol = |i: usize| {
            let parts = self.sampler.edges(i).into_iter();
            let parts = parts.map(|(position, s)| &codeword[(position * d + s) * width..][..width]);
            self.outer_symbol(&parts.collect::<Vec<_>>().concat())
        };
        let mut outer_codeword = Vec::with_capacity(self.outer.parameters().word_bytes());
        for batch in self.batches() {
            let symbols = parallel::try_map(batch, symbol)?;
            symbols.iter().for_each(|symbol| outer_codeword.extend_from_slice(symbol));
        }
        self.outer.message(&outer_codeword)
    }
}

impl From<Ael> for AnyCode {
    fn from(code: Ael) -> Self {
        let outer = code.outer.clone();
        Self::like(&outer, Arc::new(code))
    }
}
