//! The work of building a code, counted before it is done.

use std::time::Duration;

use crate::error::{Error, Result};

/// Covers a constructor whose own limits keep it to about a tenth of a second.
pub(super) const BRIEF: f64 = 1e8;

/// Nominal nanoseconds. Each builder spends its cost before it calls the constructor.
///
/// Stored parity files open or not by these costs, so none may ever rise.
#[derive(Debug)]
pub(super) struct Budget {
    limit: Option<Duration>,
    spent: f64,
}

impl Budget {
    pub fn new(limit: Option<Duration>) -> Self {
        Self { limit, spent: 0.0 }
    }

    pub fn spent(&self) -> f64 {
        self.spent
    }

    /// Fails if this much more would be past the limit.
    pub fn expect(&self, work: f64) -> Result<()> {
        match self.limit {
            Some(limit) if self.spent + work > limit.as_nanos() as f64 => {
                Err(Error::SlowToBuild { limit })
            }
            _ => Ok(()),
        }
    }

    pub fn spend(&mut self, work: f64) -> Result<()> {
        self.expect(work)?;
        self.spent += work;
        Ok(())
    }

    /// Pays for GF(q). In odd characteristic, tables and inverses are slow to find.
    pub fn spend_on_field(&mut self, q: u64) -> Result<()> {
        self.spend(if q.is_power_of_two() { 0.0 } else { 2e4 * q.min(1 << 16) as f64 })
    }
}
