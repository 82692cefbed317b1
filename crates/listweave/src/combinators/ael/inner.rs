//! The inner stage of AEL decoding, which turns lists for the word into lists for the outer code.

use std::sync::atomic::{AtomicBool, Ordering};

use super::Ael;
use super::follow::Agreements;
use crate::definitions::{Alphabet, Lists, MAX_CANDIDATES, Oracle, RecoveryOptions, attempt};
use crate::error::{Result, expect_index};
use crate::search::local::through::Source;
use crate::search::meter::Meter;
use crate::shared::parallel;

/// Up to this many inner words each get the whole of a decoder's default work.
const BRIEF_WORDS: usize = 512;

/// An oracle for the outer code: position i's list is the messages of inner word i's list, and an
/// inner word that cannot be decoded is an erasure.
pub(super) struct Inner<'a> {
    code: &'a Ael,
    oracle: &'a dyn Oracle,
    options: RecoveryOptions,
    /// Set for a pass over all words, which ends if they have low rank.
    pub meter: Option<&'a Meter>,
    met_low_rank: AtomicBool,
}

/// What one inner word says.
pub(super) struct Decoded {
    pub symbols: Vec<Vec<u8>>,
    pub agreements: Agreements,
    /// The errors of the best entry, or the horizon if that is less.
    pub least: usize,
    /// The fewest errors of an inner codeword that is not listed.
    pub horizon: usize,
}

impl<'a> Inner<'a> {
    /// Decodes each inner word to `radius`, or as far as it goes.
    pub fn new(
        code: &'a Ael,
        oracle: &'a dyn Oracle,
        radius: Option<usize>,
        seed: u64,
    ) -> Result<Self> {
        code.parameters.check_input(oracle.alphabet(), oracle.length())?;
        let options = RecoveryOptions::new().seed(seed).brief();
        let options = match radius {
            Some(radius) => options.radius(radius).max_list(MAX_CANDIDATES),
            // A locally decodable code takes no lists, so it gets the best fit.
            None if code.outer.local_decoding().is_ok() => options.max_list(1),
            None => options,
        };
        Ok(Self { code, oracle, options, meter: None, met_low_rank: AtomicBool::new(false) })
    }

    /// For a pass over many words that may all fail, which should not take a long search on each.
    pub fn hurried(self, meter: &'a Meter) -> Self {
        let parts = self.code.parameters.length() / BRIEF_WORDS;
        Self { options: self.options.shared_by(parts), meter: Some(meter), ..self }
    }

    pub fn decode(&self, word: usize) -> Result<Decoded> {
        expect_index(word, self.length())?;
        let inner = self.code.inner_decoder()?;
        let lanes = inner.parameters().alphabet().lanes();
        let lists = self.oracle.read_parts(&self.code.sampler.edges(word), lanes)?;
        // Nothing joins the inner words until all are decoded, so slow lists are charged at once.
        let expected = Some(1).filter(|_| lists.list_size() == 1);
        let decode = || attempt(inner, &lists, &self.options);
        let mut found = self.meter.map_or_else(decode, |meter| meter.run(expected, decode))?;
        let is_low_rank = found.wasted > 0 && found.entries.len() != lists.list_size();
        self.met_low_rank.fetch_or(is_low_rank, Ordering::Relaxed);
        // Mixtures of the true entries would swamp the outer code.
        if self.options.radius.is_none() && found.entries.len() > lists.list_size() {
            found.drop_explained(&lists, 0);
        }
        let symbols = found.entries.iter().map(|entry| self.code.outer_symbol(entry.codeword()));
        let best = found.entries.first().map_or(usize::MAX, |entry| entry.errors());
        let (least, horizon) = (best.min(found.horizon), found.horizon);
        let agreements = found.entries.iter().map(|entry| {
            let mut agrees = vec![true; lists.len()];
            lists.error_positions(entry.codeword()).for_each(|s| agrees[s] = false);
            agrees
        });
        Ok(Decoded {
            symbols: symbols.collect::<Result<_>>()?,
            agreements: agreements.collect(),
            least,
            horizon,
        })
    }
}

impl Source for Inner<'_> {
    fn met_low_rank(&self) -> bool {
        self.met_low_rank.load(Ordering::Relaxed)
    }
}

impl Oracle for Inner<'_> {
    fn alphabet(&self) -> Alphabet {
        self.code.outer.parameters().alphabet()
    }

    fn length(&self) -> usize {
        self.code.parameters.length()
    }

    fn read(&self, positions: &[usize]) -> Result<Lists> {
        let words = parallel::try_map(0..positions.len(), |i| self.decode(positions[i]))?;
        let mut lists = Lists::new(self.alphabet());
        words.into_iter().try_for_each(|word| lists.push(word.symbols))?;
        Ok(lists)
    }
}
