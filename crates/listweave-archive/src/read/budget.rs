//! How much of a stripe a rung may read.

use std::collections::HashMap;

/// The bytes that one rung has read of each stripe.
pub(super) struct Budget {
    limit: usize,
    spent: HashMap<u64, usize>,
}

impl Budget {
    /// Past half of a codeword, decoding the stripe whole is cheaper.
    pub fn new(word_bytes: usize) -> Self {
        Self { limit: word_bytes / 2, spent: HashMap::new() }
    }

    pub fn spend(&mut self, stripe: u64, bytes: usize) {
        let spent = self.spent.entry(stripe).or_default();
        *spent = spent.saturating_add(bytes);
    }

    pub fn is_exceeded(&self, stripe: u64) -> bool {
        self.spent.get(&stripe).is_some_and(|&spent| spent > self.limit)
    }

    /// Allows nothing more for a stripe that has been decoded whole.
    pub fn retire(&mut self, stripe: u64) {
        self.spend(stripe, usize::MAX);
    }
}
