//! Soft decoding: lists whose candidates have weights.

use crate::definitions::code::Code;
use crate::definitions::lists::Lists;
use crate::definitions::options::RecoveryOptions;
use crate::definitions::recovered::Recovered;
use crate::error::{Error, Result, expect_length};

/// [`Lists`] with a reliability for each candidate, such as its probability.
#[derive(Debug, Clone, PartialEq)]
pub struct WeightedLists {
    lists: Lists,
    weights: Vec<f64>,
}

impl WeightedLists {
    /// Takes one weight for each candidate, position after position. Only their ratios matter.
    pub fn new(lists: Lists, weights: Vec<f64>) -> Result<Self> {
        expect_length("the list of weights", "entries", weights.len(), lists.candidate_count())?;
        match weights.iter().find(|&&weight| weight != 0.0 && !(1e-300..=1e300).contains(&weight)) {
            Some(weight) => Err(Error::Parameters(format!(
                "the weight {weight} must be 0, or from 1e-300 to 1e300"
            ))),
            None => Ok(Self { lists, weights }),
        }
    }

    /// The candidates.
    pub fn lists(&self) -> &Lists {
        &self.lists
    }

    /// Their weights.
    pub fn weights(&self) -> &[f64] {
        &self.weights
    }

    /// The total weight of the candidates that `word` picks.
    pub fn score(&self, word: &[u8]) -> f64 {
        self.lists.picks(word).flatten().map(|number| self.weights[number]).sum()
    }
}

/// The result of soft decoding.
#[derive(Debug, Clone, PartialEq)]
#[non_exhaustive]
pub struct SoftRecovered {
    /// The codewords, highest score first.
    pub recovered: Recovered,
    /// Every codeword with a higher score than this is listed. A radius or a cap on the list that drops
    /// a codeword raises it.
    pub threshold: f64,
}

/// List recovery that prefers heavy candidates.
pub trait SoftDecoding: Code {
    /// The codewords with the highest scores, as far down as the decoder reaches. A radius only
    /// filters them.
    fn recover_soft(
        &self,
        lists: &WeightedLists,
        options: &RecoveryOptions,
    ) -> Result<SoftRecovered>;

    /// Single rounds of the decoder, for callers in this crate that choose their own multiplicities.
    #[doc(hidden)]
    fn interpolator(&self) -> Option<&dyn Interpolator> {
        None
    }
}

/// One interpolation and its roots. A candidate of multiplicity m makes m(m + 1)/2 constraints, and
/// the score of a codeword is the sum of the multiplicities that it picks.
pub trait Interpolator {
    /// The most constraints that `work` nominal nanoseconds pay for.
    fn capacity(&self, work: f64) -> usize;

    /// The score to exceed with this many constraints, if memory allows them. It never falls as they grow.
    fn threshold(&self, constraints: usize) -> Option<usize>;

    /// Every codeword above the threshold, if there is a threshold, and perhaps a few others.
    fn interpolate(&self, lists: &Lists, multiplicities: &[usize]) -> Vec<Vec<u8>>;
}

/// The constraints of a candidate with this multiplicity.
pub(crate) fn constraints(multiplicity: usize) -> usize {
    multiplicity * (multiplicity + 1) / 2
}
