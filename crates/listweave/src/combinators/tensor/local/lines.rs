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
    read: Read<'a>,
    options: RecoveryOptions,
    cache: HashMap<(usize, usize), Arc<Recovered>>,
    cached_bytes: usize,
}

impl<'a> Lines<'a> {
    pub fn new(code: &'a Tensor, read: Read<'a>, options: RecoveryOptions, lead: usize) -> Self {
        Self { code, lead, read, options, cache: HashMap::new(), cached_bytes: 0 }
    }

    /// The list of the line along `axis` through `position`.
    pub fn recover(&mut self, axis: usize, position: usize) -> Result<Arc<Recovered>> {
        let (grid, code) = (&self.code.grid, &self.code.axes[axis]);
        let line = grid.line_through(axis, position);
        if let Some(list) = self.cache.get(&(axis, line)) {
            return Ok(list.clone());
        }
        let list = Arc::new(code.recover(&(self.read)(&grid.line(axis, line))?, &self.options)?);
        if self.cached_bytes > MAX_CACHE_BYTES {
            self.cache.clear();
            self.cached_bytes = 0;
        }
        self.cached_bytes +=
            size_of::<Recovered>() + list.list().len() * code.parameters().word_bytes();
        self.cache.insert((axis, line), list.clone());
        Ok(list)
    }

    /// Symbol `i` of a line's codeword.
    pub fn symbol<'w>(&self, codeword: &'w [u8], i: usize) -> &'w [u8] {
        let width = self.code.parameters.alphabet().symbol_bytes();
        &codeword[i * width..][..width]
    }
}
