//! A word in repair: the input and output of lane-by-lane decoding.

mod parts;

use std::ops::Range;

pub(crate) use self::parts::Area;
use crate::definitions::alphabet::Alphabet;
use crate::definitions::code::{LinearCode, attempt};
use crate::definitions::lists::{Lists, MAX_CANDIDATES};
use crate::definitions::options::RecoveryOptions;
use crate::error::{Error, Result, expect_length};

/// What is known about one symbol of one copy.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// Certainly right, for instance by a checksum. No decoder will change it.
    Verified,
    /// Any of its lanes may be wrong.
    Unverified,
    /// Lost; its bytes mean nothing.
    Missing,
}

/// One copy of a word.
#[derive(Debug, Clone)]
pub struct Reading {
    symbols: Vec<u8>,
    status: Vec<Status>,
}

impl Reading {
    /// A word with one status for each symbol.
    pub fn new(symbols: Vec<u8>, status: Vec<Status>) -> Self {
        Self { symbols, status }
    }
}

/// How hard [`LinearCode::mend`] tries. Each level includes those before it.
#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
#[non_exhaustive]
pub enum Effort {
    /// Errors and erasures, and choosing between copies where one of them is right.
    Quick,
    /// Also searches for one position where no copy is right, and for errors that lanes share.
    Search,
    /// Searches for two such positions.
    Deep,
    /// Also accepts corrections that leave no checks to spare, and so may well be wrong.
    Guess,
}

#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(crate) enum Trust {
    Sure,
    /// Read from several copies: where they agree it is probably right.
    Voted,
    /// Read from one copy or none.
    Lone,
}

/// The best guess at a word, with the doubts about each element.
///
/// Where [`Lists`] offer whole symbols, an estimate has a list for each lane of each symbol: a few
/// wrong bytes do not cost the rest of a wide symbol.
#[derive(Debug, Clone, PartialEq, Eq)]
pub struct Estimate {
    alphabet: Alphabet,
    pub(crate) trust: Vec<Trust>,
    pub(crate) word: Vec<u8>,
    /// Further words, which differ from `word` where another value has as many votes.
    pub(crate) rivals: Vec<Vec<u8>>,
    /// Nonzero in the bytes of `word` that are unknown; empty if none are.
    pub(crate) blanks: Vec<u8>,
}

impl Estimate {
    /// Merges copies of a word. A verified symbol wins; elsewhere each element keeps the values
    /// with the most votes.
    pub fn new(alphabet: Alphabet, mut readings: Vec<Reading>) -> Result<Self> {
        if !(1..=MAX_CANDIDATES).contains(&readings.len()) {
            let count = readings.len();
            return Err(Error::Parameters(format!("{count} copies; give 1 to {MAX_CANDIDATES}")));
        }
        let (length, width) = (readings[0].status.len(), alphabet.symbol_bytes());
        for reading in &readings {
            expect_length("a copy", "statuses", reading.status.len(), length)?;
            alphabet.check("a copy", &reading.symbols, length)?;
        }
        let word = std::mem::take(&mut readings[0].symbols);
        let trust = Vec::with_capacity(length);
        let mut estimate = Self { alphabet, trust, word, rivals: Vec::new(), blanks: Vec::new() };
        let mut votes = Vec::new();
        for position in 0..length {
            let bytes = position * width..(position + 1) * width;
            // A single copy is the word as it stands.
            if let [only] = &readings[..] {
                let status = only.status[position];
                if status == Status::Missing {
                    estimate.elect(bytes, &[]);
                }
                estimate.trust.push(if status == Status::Verified {
                    Trust::Sure
                } else {
                    Trust::Lone
                });
                continue;
            }
            let verified = readings.iter().position(|r| r.status[position] == Status::Verified);
            votes.clear();
            for (copy, reading) in readings.iter().enumerate() {
                let counts = reading.status[position] != Status::Missing;
                if verified.map_or(counts, |verified| copy == verified) {
                    let symbols = if copy == 0 { &estimate.word } else { &reading.symbols };
                    votes.extend_from_slice(&symbols[bytes.clone()]);
                }
            }
            estimate.elect(bytes, &votes);
            estimate.trust.push(match verified {
                Some(_) => Trust::Sure,
                None if votes.len() > width => Trust::Voted,
                None => Trust::Lone,
            });
        }
        Ok(estimate)
    }

    /// Sets one symbol from the symbols in `votes`.
    fn elect(&mut self, bytes: Range<usize>, votes: &[u8]) {
        let (width, size) = (bytes.len(), self.alphabet.element_bytes());
        if votes.is_empty() {
            self.blanks.resize(self.word.len(), 0);
            self.blanks[bytes.clone()].fill(1);
        } else {
            self.word[bytes.clone()].copy_from_slice(&votes[..width]);
        }
        for rival in &mut self.rivals {
            rival[bytes.clone()].copy_from_slice(&self.word[bytes.clone()]);
        }
        if votes.len() <= width {
            return;
        }
        let mut tally: Vec<(u64, usize)> = Vec::new();
        for lane in (0..width).step_by(size) {
            tally.clear();
            for vote in votes.chunks_exact(width) {
                let value = vote[lane..lane + size].iter().fold(0, |v, &b| v << 8 | u64::from(b));
                match tally.iter_mut().find(|(seen, _)| *seen == value) {
                    Some((_, count)) => *count += 1,
                    None => tally.push((value, 1)),
                }
            }
            if tally.len() == 1 {
                continue;
            }
            let most = tally.iter().map(|&(_, count)| count).max();
            tally.retain(|&(_, count)| Some(count) == most);
            while self.rivals.len() + 1 < tally.len() {
                self.rivals.push(self.word.clone());
            }
            for (rank, plane) in std::iter::once(&mut self.word).chain(&mut self.rivals).enumerate()
            {
                let (value, _) = tally.get(rank).unwrap_or(&tally[0]);
                let element = plane[bytes.start + lane..][..size].iter_mut().rev();
                element.zip(value.to_le_bytes()).for_each(|(byte, new)| *byte = new);
            }
        }
    }

    /// What the symbols are.
    pub fn alphabet(&self) -> Alphabet {
        self.alphabet
    }

    /// The number of symbols.
    pub fn length(&self) -> usize {
        self.trust.len()
    }

    /// The best guess.
    pub fn word(&self) -> &[u8] {
        &self.word
    }

    /// Gives up the doubts and keeps the best guess.
    pub fn into_word(self) -> Vec<u8> {
        self.word
    }

    /// A symbol that needed correcting in most lanes was lost as a whole. Blanks its other lanes, which
    /// are still as they were `received`, and returns the positions of such symbols.
    pub(crate) fn blank_lost_symbols(&mut self, received: &[u8]) -> Vec<usize> {
        let (width, size, lanes) =
            (self.alphabet.symbol_bytes(), self.alphabet.element_bytes(), self.alphabet.lanes());
        let mut lost = Vec::new();
        // With few lanes that would happen by chance, and between copies it only means a bad first one.
        if lanes < 8 || !self.rivals.is_empty() {
            return lost;
        }
        for position in
            (0..self.trust.len()).filter(|&position| self.trust[position] != Trust::Sure)
        {
            let elements = (position * width..(position + 1) * width)
                .step_by(size)
                .map(|start| start..start + size);
            let untouched =
                elements.filter(|bytes| self.word[bytes.clone()] == received[bytes.clone()]);
            if (1..=lanes / 2).contains(&untouched.clone().count()) {
                self.blanks.resize(self.word.len(), 0);
                untouched.for_each(|bytes| self.blanks[bytes].fill(1));
                lost.push(position);
            }
        }
        lost
    }

    /// Ends the doubts about all lanes but the `open` ones.
    pub(crate) fn settle(&mut self, open: &[usize]) {
        let (width, size) = (self.alphabet.symbol_bytes(), self.alphabet.element_bytes());
        if open.is_empty() {
            self.rivals.iter_mut().for_each(|rival| rival.copy_from_slice(&self.word));
            return self.blanks.fill(0);
        }
        let mut keep = vec![0u8; width];
        open.iter().for_each(|lane| keep[lane * size..][..size].fill(0xff));
        for rival in &mut self.rivals {
            for (rival, word) in rival.chunks_exact_mut(width).zip(self.word.chunks_exact(width)) {
                for ((rival, word), keep) in rival.iter_mut().zip(word).zip(&keep) {
                    *rival = *rival & keep | word & !keep;
                }
            }
        }
        for blanks in self.blanks.chunks_exact_mut(width) {
            blanks.iter_mut().zip(&keep).for_each(|(blank, keep)| *blank &= keep);
        }
    }

    /// Mends each lane whose lists fit one codeword of `lane_code` better than any other.
    pub(crate) fn mend_by_recovery(&mut self, lane_code: &dyn LinearCode) -> Result<Vec<usize>> {
        let (width, size) = (self.alphabet.symbol_bytes(), self.alphabet.element_bytes());
        let mut open = Vec::new();
        for lane in 0..self.alphabet.lanes() {
            let bytes = |position: usize| {
                position * width + lane * size..position * width + (lane + 1) * size
            };
            let mut lists = Lists::new(lane_code.parameters().alphabet());
            for bytes in (0..self.length()).map(bytes) {
                let known = self.blanks.get(bytes.start).is_none_or(|&blank| blank == 0);
                let planes = std::iter::once(&self.word).chain(&self.rivals).filter(|_| known);
                lists.push_valid(planes.map(|plane| &plane[bytes.clone()]));
            }
            // Without a choice between copies, going past half the distance would often miscorrect.
            let spare = (lane_code.parameters().distance() - 1).saturating_sub(lists.erasures());
            let options = RecoveryOptions {
                radius: (lists.list_size() == 1).then_some(spare / 2),
                ..RecoveryOptions::new().brief()
            };
            let recovered = attempt(lane_code, &lists, &options)?;
            let keeps_sure = |codeword: &[u8]| {
                let mut picks = lists.picks(codeword).zip(&self.trust);
                picks.all(|(pick, &trust)| pick.is_some() || trust != Trust::Sure)
            };
            match &recovered.entries[..] {
                [best, rest @ ..]
                    if rest.first().is_none_or(|next| next.errors() > best.errors())
                        && keeps_sure(best.codeword()) =>
                {
                    for (position, element) in best.codeword().chunks_exact(size).enumerate() {
                        self.word[bytes(position)].copy_from_slice(element);
                    }
                }
                _ => open.push(lane),
            }
        }
        self.settle(&open);
        Ok(open)
    }
}
