//! Reading and list-recovering single lines, each once.

use std::collections::HashMap;
use std::sync::Arc;

use crate::combinators::tensor::Tensor;
use crate::definitions::{Lists, Recovered, RecoveryOptions};
use crate::error::Result;

/// Past this size the cache starts again. Lines are then read anew, with the same results.
const MAX_CACHE_BYTES: usize = 256 << 20;

/// Serves the lists of some positions.
pub(super) type Read<'a> = Box<dyn Fn(&[usize]) -> Result<Lists> + Send + 'a>;

pub(super) struct Lines<'a> {
    pub code: &'a Tensor,
    /// No more rows are asked about a column once one codeword has this many agreements more than any other.
    pub lead: usize,
    pub met_low_rank: bool,
    read: Read<'a>,
    options: RecoveryOptions,
    cache: HashMap<(usize, usize), Arc<Recovered>>,
    cached_bytes: usize,
}

impl<'a> Lines<'a> {
    pub fn new(code: &'a Tensor, read: Read<'a>, options: RecoveryOptions, lead: usize) -> Self {
        Self {
            code,
            lead,
            met_low_rank: false,
            read,
            options,
            cache: HashMap::new(),
            cached_bytes: 0,
        }
    }

    /// The list of the line along `axis` through `position`.
    pub fn recover(&mut self, axis: usize, position: usize) -> Result<Arc<Recovered>> {
        let (grid, code) = (&self.code.grid, &self.code.axes[axis]);
        let line = grid.line_through(axis, position);
        if let Some(list) = self.cache.get(&(axis, line)) {
            return Ok(list.clone());
        }
        let lists = (self.read)(&grid.line(axis, line))?;
        let list = code.recover(&lists, &self.options)?;
        // In a product each shadow would give advice, and a decoder, of its own.
        let is_product = self.code.axes.len() > 1;
        let list = Arc::new(if is_product { list.without_shadows(&lists) } else { list });
        self.met_low_rank |= list.is_low_rank();
        if self.cached_bytes > MAX_CACHE_BYTES {
            self.cache.clear();
            self.cached_bytes = 0;
        }
        self.cached_bytes +=
            size_of::<Recovered>() + list.list().len() * code.parameters().word_bytes();
        self.cache.insert((axis, line), list.clone());
        Ok(list)
    }

    /// Of some entries that the advice cannot tell apart, the best fit and its rivals. An entry is no
    /// rival if it is wrong at half the positions where the two differ.
    pub fn rivals(&self, list: &Recovered, mut tied: Vec<usize>) -> Vec<usize> {
        let width = self.code.parameters.alphabet().symbol_bytes();
        if let [first, _, ..] = tied[..] {
            let best = &list.list()[first];
            tied.retain(|&entry| {
                let other = &list.list()[entry];
                let pairs = best.codeword().chunks(width).zip(other.codeword().chunks(width));
                entry == first
                    || 2 * (other.errors() - best.errors()) < pairs.filter(|(a, b)| a != b).count()
            });
        }
        tied
    }

    /// Symbol `i` of some entries, if they all have the same.
    pub fn agreed<'w>(&self, list: &'w Recovered, entries: &[usize], i: usize) -> Option<&'w [u8]> {
        let mut symbols =
            entries.iter().map(|&entry| self.symbol(list.list()[entry].codeword(), i));
        symbols.next().filter(|&first| symbols.all(|other| other == first))
    }

    /// Symbol `i` of a line's codeword.
    pub fn symbol<'w>(&self, codeword: &'w [u8], i: usize) -> &'w [u8] {
        let width = self.code.parameters.alphabet().symbol_bytes();
        &codeword[i * width..][..width]
    }
}
