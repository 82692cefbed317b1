//! Global list recovery of tensor codes.
//!
//! A word of C ⊗ C′ is a word of C whose symbols are rows. So each row is list-recovered, and the
//! rows' lists are *stitched* by list-recovering C on those very wide symbols: that carries a choice
//! in one row to all others, and branches where rows leave a choice open. Nothing rests on sampled
//! advice, so close codewords stay apart. If too many rows fail, [`refine`](super::refine) first
//! mends them from the other axes.

use rayon::prelude::*;

use super::Tensor;
use crate::definitions::{
    Entry, Findings, ListRecovery, Lists, MAX_CANDIDATES, Radii, Recovered, RecoveryOptions,
    attempt,
};
use crate::error::Result;
use crate::search::blocks::Blocks;
use crate::search::copies::mend_as_copies;
use crate::search::exhaustive;

/// Up to this length, a radius that was asked for by name is searched exactly, line by line.
const MAX_EXACT_LENGTH: usize = 1024;

/// A word with more lines than this on an axis gives each of them less work.
const BRIEF_LINES: usize = 512;

impl ListRecovery for Tensor {
    fn radii(&self, list_size: usize) -> Radii {
        if let [only] = &self.axes[..] {
            return only.radii(list_size);
        }
        let typical = self.axes.iter().enumerate().map(|(axis, code)| {
            code.radii(list_size).typical.map(|errors| errors * self.grid.line_count(axis))
        });
        Radii::new(self.unique_radius().filter(|_| list_size <= 1), typical.min().flatten())
    }

    fn recover(&self, lists: &Lists, options: &RecoveryOptions) -> Result<Recovered> {
        if let [only] = &self.axes[..] {
            return only.recover(lists, options);
        }
        self.parameters.check_input(lists.alphabet(), lists.len())?;
        let options = &options.within_limits(self.parameters);
        let typical = self.radii(lists.list_size()).typical;
        let radius = options.radius.or(typical).unwrap_or(0);
        let is_open = |findings: &Findings| findings.horizon <= radius;
        let is_short = |findings: &Findings, wanted: usize| {
            findings.entries.len() < wanted && (options.radius.is_none() || is_open(findings))
        };

        let best_fit =
            options.best_fit(self.parameters).shared_by(self.grid.line_count(0) / BRIEF_LINES);
        let mut findings = self.stitch(0, lists, &best_fit)?;
        // If the failed rows use up all checks, any choice in the others stitches, and fits badly.
        let is_far = |entry: &Entry| typical.is_some_and(|typical| entry.errors() > typical);
        let is_doubtful = lists.list_size() > 1
            && findings.entries.get(lists.list_size() - 1).is_some_and(is_far);
        if (is_doubtful || is_short(&findings, lists.list_size()))
            && let Some(refined) = self.refine(lists, &best_fit, &mut |_, _| {})?
        {
            findings.adopt(lists, self.stitch(0, &refined, &best_fit)?);
            if is_doubtful && options.radius.is_none() {
                findings.drop_explained(lists);
            }
        }
        if is_short(&findings, 1) {
            mend_as_copies(self.parameters, lists, &mut findings, |estimate| self.mend(estimate))?;
        }
        findings.isolate(lists, self.parameters.distance());

        if is_open(&findings) && (options.radius.is_some() || typical.is_none()) {
            if let Some(all) = exhaustive::search(self, lists, radius, options)? {
                findings = all;
            } else if lists.len() <= MAX_EXACT_LENGTH {
                findings.merge(self.stitch(0, lists, &options.radius(radius).shared_by(4))?);
            }
        }
        Ok(findings.finish(lists, typical.unwrap_or(0), options))
    }
}

impl Tensor {
    /// Half the distance, if each axis is decoded to half its own.
    fn unique_radius(&self) -> Option<usize> {
        let distances = self.axes.iter().map(|code| {
            let distance = code.parameters().distance();
            (code.radii(1).proved >= Some((distance - 1) / 2)).then_some(distance)
        });
        Some((distances.product::<Option<usize>>()? - 1) / 2)
    }

    /// List-recovers the product of the axes from `axis` on.
    fn stitch(&self, axis: usize, lists: &Lists, options: &RecoveryOptions) -> Result<Findings> {
        let outer = &*self.wide_axes[axis];
        if axis + 1 == self.axes.len() {
            return attempt(outer, lists, options);
        }
        // With E errors in all, fewer than d rows have more than E/d each.
        let (n, length) = (self.shape()[axis], self.grid.stride(axis));
        let row_options = match options.radius {
            Some(radius) => options
                .radius(radius / outer.parameters().distance())
                .max_list(MAX_CANDIDATES)
                .shared_by(n),
            None => options.max_list(options.max_list.min(MAX_CANDIDATES)),
        };
        let row = |i: usize| {
            self.stitch(axis + 1, &lists.select(i * length..(i + 1) * length), &row_options)
        };
        let found = (0..n).into_par_iter().map(row).collect::<Result<Vec<_>>>()?;

        let mut symbols = Lists::new(outer.parameters().alphabet());
        found.iter().for_each(|row| symbols.push_valid(row.entries.iter().map(Entry::codeword)));
        // The outer decoder makes the columns codewords. If it corrected them one by one, the rows may be none.
        let expand = |word: &[u8]| {
            let mut codeword = word.to_vec();
            self.encode_slice(axis, None, &mut codeword)?;
            Ok((codeword == word).then_some(codeword))
        };
        let blocks = Blocks { outer, lists, found: &found, symbols, expand: &expand };
        let findings = match options.radius {
            Some(radius) => blocks.join_within(radius, options)?,
            None => {
                let mut findings = blocks.join(options)?;
                let inner_distance =
                    self.axes[axis + 1..].iter().map(|code| code.parameters().distance());
                blocks.erase_worst(inner_distance.product(), &mut findings)?;
                findings
            }
        };
        Ok(findings.finish(lists, lists.len(), options).into_findings())
    }
}
