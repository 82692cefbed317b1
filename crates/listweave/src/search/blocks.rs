//! Decoding in two stages: each block by itself, then the blocks' lists as the symbols of an outer
//! code. The blocks are a tensor's rows, or a concatenation's inner words.

use crate::definitions::{Findings, ListRecovery, Lists, RecoveryOptions, attempt};
use crate::error::Result;
use crate::shared::order;

/// Turns an outer codeword into a whole codeword, if it stands for one.
pub(crate) type Expand<'a> = &'a (dyn Fn(&[u8]) -> Result<Option<Vec<u8>>> + Sync);

pub(crate) struct Blocks<'a> {
    pub outer: &'a dyn ListRecovery,
    pub lists: &'a Lists,
    /// What was found in each block.
    pub found: &'a [Findings],
    /// The same entries, in the same order, as outer symbols.
    pub symbols: Lists,
    pub expand: Expand<'a>,
}

impl Blocks<'_> {
    /// List-recovers the outer code.
    pub fn join(&self, options: &RecoveryOptions) -> Result<Findings> {
        let mut findings = Findings::default();
        let outer = attempt(self.outer, &self.symbols, options)?;
        findings.horizon = self.horizon(outer.horizon);
        findings.wasted = outer.wasted + self.found.iter().map(|block| block.wasted).sum::<u64>();
        self.adopt(&mut findings, &outer, usize::MAX)?;
        Ok(findings)
    }

    /// Finds all within `radius` if the blocks' lists allow: the outer radius is then the most blocks
    /// that such a codeword can miss.
    pub fn join_within(&self, radius: usize, options: &RecoveryOptions) -> Result<Findings> {
        match self.missable(radius) {
            Some(missed) => {
                self.join(&options.radius(missed).max_list(options.max_list.max(1 << 12)))
            }
            None => Ok(Findings::up_to(self.horizon(0))),
        }
    }

    /// The most blocks with entries that a codeword within `radius` can be missing from.
    pub fn missable(&self, radius: usize) -> Option<usize> {
        let horizons = self.horizons();
        horizons.partition_point(|&horizon| horizon <= radius).checked_sub(1)
    }

    /// Generalised minimum distance decoding: keeps each block's best entry, and erases the blocks from
    /// the worst on. With lists of one, some attempt finds any codeword within half the distance.
    pub fn erase_worst(&self, inner_distance: usize, findings: &mut Findings) -> Result<()> {
        let (found, distance) = (self.found, self.outer.parameters().distance());
        let radius = (distance * inner_distance - 1) / 2;
        if findings.horizon > radius {
            return Ok(());
        }
        let mut is_certain = self.lists.sizes().all(|size| size == 1)
            && found.iter().all(|block| block.horizon > (inner_distance - 1) / 2);
        let mut picks: Vec<_> = (0..found.len()).map(|i| self.symbols.numbers(i).next()).collect();
        let mut order: Vec<_> = (0..found.len()).filter(|&i| picks[i].is_some()).collect();
        order::sort_by_key(&mut order, |&i| std::cmp::Reverse(found[i].entries[0].errors()));
        for (spare, worst) in (0..distance.saturating_sub(self.symbols.erasures())).rev().zip(order)
        {
            // One erasure more than an odd count corrects as many errors.
            if spare % 2 == 0 {
                let options = RecoveryOptions::new().radius(spare / 2).shared_by(distance);
                let outer =
                    attempt(self.outer, &self.symbols.narrowed(picks.iter().copied()), &options)?;
                is_certain &= outer.horizon > spare / 2;
                self.adopt(findings, &outer, radius)?;
            }
            picks[worst] = None;
        }
        if is_certain {
            findings.horizon = radius + 1;
        }
        Ok(())
    }

    fn adopt(&self, findings: &mut Findings, outer: &Findings, radius: usize) -> Result<()> {
        for entry in &outer.entries {
            let Some(codeword) = (self.expand)(entry.codeword())? else { continue };
            let errors = self.lists.errors(&codeword);
            if errors <= radius {
                findings.insert(errors, codeword);
            }
        }
        Ok(())
    }

    fn horizon(&self, missed: usize) -> usize {
        self.horizons().get(missed).copied().unwrap_or(usize::MAX)
    }

    /// Entry s is the fewest errors of a codeword that is missing from s of the blocks with entries.
    /// In a block that lacks it, it has at least that block's horizon; in one that has it, at least
    /// the errors of the best entry.
    fn horizons(&self) -> Vec<usize> {
        let least = |block: &Findings| {
            block.entries.first().map_or(block.horizon, |e| e.errors().min(block.horizon))
        };
        let listed = self.found.iter().filter(|block| !block.entries.is_empty());
        let mut surcharges: Vec<_> = listed.map(|block| block.horizon - least(block)).collect();
        surcharges.sort_unstable();
        let mut horizons = vec![self.found.iter().map(least).sum()];
        surcharges
            .iter()
            .enumerate()
            .for_each(|(s, surcharge)| horizons.push(horizons[s] + surcharge));
        horizons
    }
}
