//! Algorithm 2 of the paper: the pre-code's local decoder, run on the answers of Algorithm 1.
//!
//! It departs from the paper in three ways. A symbol that Algorithm 1 does not know is an erasure. The
//! pre-code's decoder is repeated. And the set-up drops the decoders that follow no codeword.

use std::sync::{Mutex, PoisonError};

use super::Precoded;
use crate::combinators::tensor::RowDecoders;
use crate::definitions::{
    Alphabet, Lists, LocalDecoders, LocalDecoding, LocalListRecovery, LocalOptions, Oracle, Vote,
};
use crate::error::{Result, expect_index};
use crate::random::Random;

impl LocalListRecovery for Precoded {
    fn preprocess<'a>(
        &'a self,
        oracle: &'a dyn Oracle,
        options: &LocalOptions,
    ) -> Result<Box<dyn LocalDecoders + 'a>> {
        // Run Algorithm 1's set-up, to get Ā_1, …, Ā_L.
        let wide = options.max_list(options.max_list.max(LocalOptions::new().max_list));
        let approximate = self.rows.preprocess(oracle, &wide)?;
        let count = approximate.count();
        let mut decoders = Decoders {
            code: self,
            pre_code: self.pre_code.local_decoding()?,
            approximate: Mutex::new(approximate),
            kept: Vec::new(),
            vote: options.vote,
            random: Random::new(!options.seed),
            last: None,
        };
        for j in 0..count {
            if decoders.kept.len() < options.max_list && decoders.follows_a_codeword(j)? {
                decoders.kept.push(j);
            }
        }
        Ok(Box::new(decoders))
    }
}

struct Decoders<'a> {
    code: &'a Precoded,
    pre_code: &'a dyn LocalDecoding,
    approximate: Mutex<RowDecoders<'a>>,
    /// The j that passed the test.
    kept: Vec<usize>,
    vote: Vote,
    random: Random,
    /// The latest of the pre-code's message symbols, which may hold the next indices too.
    last: Option<(usize, Vec<Option<Vec<u8>>>)>,
}

impl Decoders<'_> {
    /// The algorithm Ã_j. Every j starts from the same `random`, so that all read the same rows.
    fn decode(&self, j: usize, index: usize, mut random: Random) -> Result<Option<Vec<u8>>> {
        let answers = Answers { decoders: self, j };
        self.vote.hold(|| self.pre_code.decode_locally(&answers, index, &mut random))
    }

    /// The local test. Far from the pre-code, the few symbols that a run reads fit no codeword. Within
    /// its radius, all runs fail with probability at most 3^−runs.
    fn follows_a_codeword(&self, j: usize) -> Result<bool> {
        let (answers, mut random) = (Answers { decoders: self, j }, self.random.clone());
        for _ in 0..self.vote.runs() {
            let index = random.index(self.pre_code.parameters().message_length());
            if self.pre_code.decode_locally(&answers, index, &mut random)?.is_some() {
                return Ok(true);
            }
        }
        Ok(false)
    }
}

impl LocalDecoders for Decoders<'_> {
    fn count(&self) -> usize {
        self.kept.len()
    }

    fn query(&mut self, index: usize) -> Result<Vec<Option<Vec<u8>>>> {
        expect_index(index, self.code.parameters.message_length())?;
        let (whole, part) = (index / self.code.parts(), index % self.code.parts());
        let alphabet = self.code.parameters.message_alphabet();
        let symbols = match self.last.take() {
            Some((last, symbols)) if last == whole => symbols,
            _ => {
                let random = Random::new(self.random.below(u64::MAX));
                let own = self.pre_code.parameters().message_alphabet();
                let recast = |symbol: Vec<u8>| own.recast(symbol, alphabet).into_owned();
                let decode = |&j: &usize| Ok(self.decode(j, whole, random.clone())?.map(recast));
                self.kept.iter().map(decode).collect::<Result<_>>()?
            }
        };
        let width = alphabet.symbol_bytes();
        let cut =
            |symbol: &Option<Vec<u8>>| Some(symbol.as_ref()?.chunks(width).nth(part)?.to_vec());
        Ok(self.last.insert((whole, symbols)).1.iter().map(cut).collect())
    }

    fn met_low_rank(&self) -> bool {
        self.approximate.lock().unwrap_or_else(PoisonError::into_inner).met_low_rank()
    }
}

/// The word of the pre-code that Ā_j computes.
struct Answers<'a, 'b> {
    decoders: &'b Decoders<'a>,
    j: usize,
}

impl Oracle for Answers<'_, '_> {
    fn alphabet(&self) -> Alphabet {
        self.decoders.pre_code.parameters().alphabet()
    }

    fn length(&self) -> usize {
        self.decoders.pre_code.parameters().length()
    }

    fn read(&self, positions: &[usize]) -> Result<Lists> {
        let Precoded { run, parameters, .. } = self.decoders.code;
        let mut approximate =
            self.decoders.approximate.lock().unwrap_or_else(PoisonError::into_inner);
        let mut lists = Lists::new(self.alphabet());
        for &position in positions {
            expect_index(position, self.length())?;
            // The tensor code is systematic, so these are some of its message symbols.
            let symbols = approximate.run(self.j, position * run..(position + 1) * run)?;
            lists.push(
                symbols.map(|symbols| parameters.alphabet().recast(symbols, self.alphabet())),
            )?;
        }
        Ok(lists)
    }
}
