//! Hadamard codes.

use listweave_algebra::{Binary8, walsh_hadamard};

use crate::definitions::{
    Alphabet, Code, Findings, ListRecovery, Lists, LocalDecoders, LocalListRecovery, LocalOptions,
    Oracle, Parameters, Radii, Recovered, RecoveryOptions,
};
use crate::error::{Error, Result, expect_index};
use crate::random::Random;

const MAX_BITS: usize = 26;
/// The set-up tests 2^(samples + 4) messages at four times as many points.
const MAX_SAMPLES: usize = 10;
/// Noise passes for a codeword with probability below 2^−this.
const EVIDENCE: usize = 10;

/// The linear functions on k bits: position y holds ⟨x, y⟩, where bit i of x is message symbol i. This
/// is the classical locally list decodable code, at the rate k/2^k.
///
/// - **Global:** one Walsh-Hadamard transform gives every codeword's errors, so any radius is exact.
/// - **Local,** by Goldreich and Levin: with m = [`samples`](LocalOptions::samples) + 4, the set-up reads
///   (k + 4)·2^m positions. A codeword with a share 1/2 − ε of errors is among its candidates with
///   probability at least 1 − k/(4ε²(2^m − 1)), and a test keeps those with ε above about √(m/2^m)/2.
///   The test needs all k bits, so the queries read nothing more.
///
/// ```
/// use listweave::{Channel, Code, Counting, Hadamard, Lists, LocalListRecovery, LocalOptions, Random};
///
/// let code = Hadamard::new(18)?;
/// let bit = code.parameters().alphabet();
/// let mut packed = bit.pack(code.encode(&[1; 18])?);
/// "bits(40%)".parse::<Channel>()?.apply(&mut packed, &mut Random::new(1))?;
///
/// let oracle = Counting::new(Lists::from_words(bit, &[bit.unpack(packed, 1 << 18)?])?);
/// assert_eq!(code.preprocess(&oracle, &LocalOptions::new())?.query(5)?, [Some(vec![1])]);
/// assert_eq!(oracle.symbols_read(), 22 << 10);
/// # Ok::<(), listweave::Error>(())
/// ```
#[derive(Debug, Clone)]
pub struct Hadamard {
    parameters: Parameters,
}

impl Hadamard {
    /// The code of length 2^k, for k from 1 to 26.
    pub fn new(k: usize) -> Result<Self> {
        if !(1..=MAX_BITS).contains(&k) {
            return Err(Error::Parameters(format!("k = {k} must be from 1 to {MAX_BITS}")));
        }
        let bit = Alphabet::new(&Binary8::new(1)?, 1)?;
        Ok(Self { parameters: Parameters::new(bit, 1 << k, k, 1 << (k - 1))? })
    }

    fn codeword(&self, x: usize) -> impl Iterator<Item = u8> {
        (0..self.parameters.length()).map(move |y| ((x & y).count_ones() & 1) as u8)
    }

    /// The most errors among `known` positions that noise seldom reaches, or half the distance.
    fn default_radius(&self, known: usize) -> usize {
        let excess = noise_level(known, self.parameters.message_length() + EVIDENCE);
        let unique = known.saturating_sub(self.parameters.distance() + 1) / 2;
        (known.saturating_sub(excess) / 2).max(unique)
    }

    /// Each message with its errors, up to `radius`: the best `count`, in order.
    fn closest(
        signs: &mut [i32],
        known: usize,
        radius: usize,
        count: usize,
    ) -> Vec<(usize, usize)> {
        walsh_hadamard(signs);
        let errors = signs.iter().map(|&excess| (known as i32 - excess) as usize / 2);
        let mut best = std::collections::BinaryHeap::new();
        for entry in errors.zip(0..).filter(|&(errors, _)| errors <= radius) {
            best.push(entry);
            if best.len() > count {
                best.pop();
            }
        }
        best.into_sorted_vec()
    }

    /// The messages that pass the test, best first.
    fn goldreich_levin(
        &self,
        oracle: &dyn Oracle,
        m: usize,
        random: &mut Random,
    ) -> Result<Vec<usize>> {
        let (n, k) = (self.parameters.length(), self.parameters.message_length());
        // The sums of m random points are pairwise independent, and a guess at those m gives them all.
        let mut sums = vec![0];
        for point in std::iter::repeat_with(|| random.index(n)).take(m) {
            sums = [sums.clone(), sums.iter().map(|sum| sum ^ point).collect()].concat();
        }
        let mut messages = vec![0; 1 << m];
        for bit in (0..k).map(|i| 1 << i) {
            // Each sum y votes for bit i = word(y + e_i) − guess(y). One transform counts for all guesses.
            let shifted: Vec<_> = sums.iter().map(|sum| sum ^ bit).collect();
            let mut votes = signs::<i32>(&self.parameters.read(oracle, &shifted)?);
            votes[0] = 0;
            walsh_hadamard(&mut votes);
            messages
                .iter_mut()
                .zip(votes)
                .filter(|(_, votes)| *votes < 0)
                .for_each(|(x, _)| *x |= bit);
        }
        messages.sort_unstable();
        messages.dedup();

        let points: Vec<_> = (0..4 << m).map(|_| random.index(n)).collect();
        let signs = signs::<i32>(&self.parameters.read(oracle, &points)?);
        let level = noise_level(known(&signs), m + EVIDENCE) as i32;
        let excess = |x: usize| -> i32 {
            let term =
                |(y, sign): (&usize, &i32)| sign * (1 - 2 * ((x & y).count_ones() & 1) as i32);
            points.iter().zip(&signs).map(term).sum()
        };
        let mut passed: Vec<_> = messages.into_iter().map(|x| (-excess(x), x)).collect();
        passed.retain(|&(deficit, _)| -deficit > level);
        passed.sort_unstable();
        Ok(passed.into_iter().map(|(_, x)| x).collect())
    }
}

/// +1 for a 0 and −1 for a 1. An erasure and a list of both bits rule nothing out, and are 0.
pub(crate) fn signs<T: From<i8>>(lists: &Lists) -> Vec<T> {
    (0..lists.len()).map(|y| lists.only(y).map_or(0, |bit| 1 - 2 * bit[0] as i8).into()).collect()
}

/// The signs that are not 0.
pub(crate) fn known<T: Copy + Into<i32>>(signs: &[T]) -> usize {
    signs.iter().filter(|&&sign| sign.into() != 0).count()
}

/// By Hoeffding's inequality, a word has this many more agreements than disagreements with `count`
/// random bits with probability at most 2^−`bits`.
pub(crate) fn noise_level(count: usize, bits: usize) -> usize {
    (2.0 * std::f64::consts::LN_2 * bits as f64 * count as f64).sqrt().ceil() as usize
}

impl Code for Hadamard {
    fn spec(&self) -> String {
        format!("hadamard(k={})", self.parameters.message_length())
    }

    fn parameters(&self) -> Parameters {
        self.parameters
    }

    fn encode_into(&self, message: &[u8], codeword: &mut [u8]) -> Result<()> {
        self.parameters.check_encoding(message, codeword)?;
        let x = message.iter().rev().fold(0, |x, &bit| x << 1 | usize::from(bit));
        codeword.iter_mut().zip(self.codeword(x)).for_each(|(target, bit)| *target = bit);
        Ok(())
    }

    fn message(&self, codeword: &[u8]) -> Result<Vec<u8>> {
        self.parameters.check_word(codeword)?;
        Ok((0..self.parameters.message_length()).map(|i| codeword[1 << i]).collect())
    }

    fn message_offset(&self, index: usize) -> Option<usize> {
        (index < self.parameters.message_length()).then(|| 1 << index)
    }
}

impl ListRecovery for Hadamard {
    fn radii(&self, list_size: usize) -> Radii {
        // Up to 7/16, Parseval's identity keeps the list within the default cap of 64.
        let n = self.parameters.length();
        let proved = self.default_radius(n).min(n * 7 / 16);
        Radii::new(
            (list_size <= 1).then_some(proved),
            (list_size <= 1).then(|| self.default_radius(n)),
        )
    }

    fn recover(&self, lists: &Lists, options: &RecoveryOptions) -> Result<Recovered> {
        self.parameters.check_input(lists.alphabet(), lists.len())?;
        let (options, mut signs) = (&options.within_limits(self.parameters), signs::<i32>(lists));
        let known = known(&signs);
        let default = self.default_radius(known);
        let radius = options.radius.unwrap_or(default);
        let mut closest = Self::closest(&mut signs, known, radius, options.max_list + 1);
        let dropped = closest.split_off(options.max_list.min(closest.len()));
        let horizon = dropped.first().map_or(radius + 1, |&(errors, _)| errors);
        let mut findings = Findings::up_to(horizon);
        closest.into_iter().for_each(|(_, x)| findings.add(lists, self.codeword(x).collect()));
        Ok(findings.finish(lists, default, options))
    }
}

impl LocalListRecovery for Hadamard {
    fn preprocess<'a>(
        &'a self,
        oracle: &'a dyn Oracle,
        options: &LocalOptions,
    ) -> Result<Box<dyn LocalDecoders + 'a>> {
        self.parameters.check_input(oracle.alphabet(), oracle.length())?;
        let (n, k, samples) =
            (self.parameters.length(), self.parameters.message_length(), options.samples);
        if !(1..=MAX_SAMPLES).contains(&samples) {
            return Err(Error::Parameters(format!(
                "samples = {samples} must be from 1 to {MAX_SAMPLES} for a Hadamard code"
            )));
        }
        let m = samples + 4;
        let mut messages = if (k + 4) << m < n {
            self.goldreich_levin(oracle, m, &mut Random::new(options.seed))?
        } else {
            // A short word is cheaper to read whole.
            let mut signs = signs(&self.parameters.read(oracle, &(0..n).collect::<Vec<_>>())?);
            let known = known(&signs);
            let closest =
                Self::closest(&mut signs, known, self.default_radius(known), options.max_list);
            // With half of the bits unknown, a perfect fit may be chance.
            let is_telling =
                |errors: usize| 2 * known > n || known - 2 * errors > noise_level(known, k);
            closest.into_iter().filter(|&(errors, _)| is_telling(errors)).map(|(_, x)| x).collect()
        };
        messages.truncate(options.max_list);
        Ok(Box::new(Messages { messages, k }))
    }
}

struct Messages {
    messages: Vec<usize>,
    k: usize,
}

impl LocalDecoders for Messages {
    fn count(&self) -> usize {
        self.messages.len()
    }

    fn query(&mut self, index: usize) -> Result<Vec<Option<Vec<u8>>>> {
        expect_index(index, self.k)?;
        Ok(self.messages.iter().map(|x| Some(vec![(x >> index & 1) as u8])).collect())
    }
}
