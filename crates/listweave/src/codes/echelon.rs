//! The systematic form of a generator matrix.

use listweave_algebra::polynomial::Costs;
use listweave_algebra::{Field, row_reduce};

use crate::definitions::LIMIT;
use crate::error::{Error, Result};
use crate::search::budget::building_price;

const MAX_ENTRIES: f64 = (1 << 24) as f64;

/// A generator matrix in reduced row echelon form: the message stands at the pivots.
#[derive(Debug)]
pub(crate) struct Echelon<F: Field> {
    pub rows: Vec<Vec<F::Element>>,
    pub pivots: Vec<usize>,
    /// For each other position, the factors of the message symbols that give its symbol.
    pub parities: Vec<(usize, Vec<F::Element>)>,
}

impl<F: Field> Echelon<F> {
    /// Refuses a matrix that would take more than about a minute, or more than 2^24 entries.
    pub fn expect_affordable(k: usize, n: usize) -> Result<()> {
        let entries = k as f64 * n as f64;
        if entries <= MAX_ENTRIES && 2.0 * k as f64 * entries * Costs::of::<F>().vector <= LIMIT {
            return Ok(());
        }
        Err(Error::Parameters(format!(
            "a generator matrix of {k} by {n} is past the limit of 2^24 entries and a minute; use a smaller code"
        )))
    }

    /// The nominal nanoseconds of filling a matrix of k rows and n columns, and reducing it.
    pub fn work(_: &F, k: usize, n: usize) -> f64 {
        k as f64 * n as f64 * (50.0 + k as f64 * building_price::<F>())
    }

    /// There are fewer pivots than rows if those are dependent.
    pub fn new(field: &F, mut rows: Vec<Vec<F::Element>>) -> Self {
        let n = rows[0].len();
        let pivots = row_reduce(field, &mut rows, 0..n);
        let others = (0..n).filter(|position| pivots.binary_search(position).is_err());
        let parities = others.map(|i| (i, rows.iter().map(|row| row[i]).collect())).collect();
        Self { rows, pivots, parities }
    }

    /// The symbols at the pivots, for a word of any type of element.
    pub fn message<T: Copy>(&self, word: &[T]) -> Vec<T> {
        let width = word.len() / self.rows[0].len();
        let mut message = Vec::with_capacity(self.pivots.len() * width);
        for pivot in &self.pivots {
            match &word[pivot * width..][..width] {
                &[element] => message.push(element),
                symbol => message.extend_from_slice(symbol),
            }
        }
        message
    }

    /// Computes the other symbols from those at the pivots.
    pub fn extend(&self, field: &F, word: &mut [u8]) {
        field.update(word, |word| {
            let (lanes, message) = (word.len() / self.rows[0].len(), self.message(word));
            for (position, factors) in &self.parities {
                let symbol = &mut word[position * lanes..][..lanes];
                if let [element] = symbol {
                    *element = field.dot(&message, factors);
                } else {
                    symbol.fill(F::ZERO);
                    field.combine(symbol, &message, lanes, factors);
                }
            }
        });
    }
}
