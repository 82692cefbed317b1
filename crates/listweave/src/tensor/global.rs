//! Global list recovery of tensor codes.
//!
//! A word of C ⊗ C′ is a word of C whose symbols are rows. So each row is list-recovered, and the
//! rows' lists are *stitched* by list-recovering C on those very wide symbols: that carries a choice
//! in one row to all others, and branches where rows leave a choice open. Nothing rests on sampled
//! advice, so close codewords stay apart. If too many rows fail, [`refine`](super::refine) first
//! mends them from the other axes.

use rayon::prelude::*;

use super::Tensor;
use crate::estimate::mend_as_copies;
use crate::lists::MAX_CANDIDATES;
use crate::recovered::Findings;
use crate::{Entry, ListRecovery, Lists, Radii, Recovered, RecoveryOptions, Result, exhaustive};

/// Up to this length, a radius that was asked for by name is searched exactly, line by line.
const MAX_EXACT_LENGTH: usize = 1024;

impl ListRecovery for Tensor {
    fn radii(&self, list_size: usize) -> Radii {
        if let [only] = &self.axes[..] {
            return only.radii(list_size);
        }
        let typical = self.axes.iter().enumerate().map(|(axis, code)| {
            code.radii(list_size).typical.map(|errors| errors * self.grid.line_count(axis))
        });
        Radii::new(self.unique_radius(0).filter(|_| list_size <= 1), typical.min().flatten())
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

        // The lines must keep every codeword's part, however few the caller wants in the end.
        let max_list = options.max_list.max(RecoveryOptions::new().max_list);
        let best_fit =
            RecoveryOptions { radius: None, max_list, ..*options }.within_limits(self.parameters);
        let mut findings = self.stitch(0, lists, &best_fit)?;
        if is_short(&findings, lists.list_size())
            && let Some(refined) = self.refine(lists, &best_fit)?
        {
            findings.adopt(lists, self.stitch(0, &refined, &best_fit)?);
        }
        if is_short(&findings, 1) {
            mend_as_copies(self.parameters, lists, &mut findings, |estimate| self.mend(estimate))?;
        }
        findings.isolate(lists, self.parameters.distance());

        if is_open(&findings) && (options.radius.is_some() || typical.is_none()) {
            if let Some(all) = exhaustive::search(self, lists, radius, options.max_list)? {
                findings = all;
            } else if lists.len() <= MAX_EXACT_LENGTH {
                findings.merge(self.stitch(0, lists, &options.radius(radius))?);
            }
        }
        Ok(findings.finish(lists, typical.unwrap_or(0), options))
    }
}

impl Tensor {
    /// Half the distance of the axes from `axis` on, if each of them is decoded to half its own.
    fn unique_radius(&self, axis: usize) -> Option<usize> {
        let distances = self.axes[axis..].iter().map(|code| {
            let distance = code.parameters().distance();
            (code.radii(1).proved >= Some((distance - 1) / 2)).then_some(distance)
        });
        Some((distances.product::<Option<usize>>()? - 1) / 2)
    }

    /// List-recovers the product of the axes from `axis` on.
    fn stitch(&self, axis: usize, lists: &Lists, options: &RecoveryOptions) -> Result<Findings> {
        let code = &self.wide_axes[axis];
        if axis + 1 == self.axes.len() {
            return Ok(code.recover(lists, options)?.into_findings());
        }
        // With E errors in all, fewer than d rows have more than E/d each.
        let (distance, length) = (code.parameters().distance(), self.grid.stride(axis));
        let row_options = RecoveryOptions {
            radius: options.radius.map(|radius| radius / distance),
            max_list: options
                .radius
                .map_or(options.max_list.min(MAX_CANDIDATES), |_| MAX_CANDIDATES),
            ..*options
        };
        let row = |i: usize| {
            self.stitch(axis + 1, &lists.select(i * length..(i + 1) * length), &row_options)
        };
        let rows = (0..self.shape()[axis]).into_par_iter().map(row).collect::<Result<Vec<_>>>()?;

        let mut wide = Lists::new(code.parameters().alphabet());
        rows.iter().for_each(|row| wide.push_valid(row.entries.iter().map(Entry::codeword)));
        let mut findings = Findings::default();
        let mut missed_rows = 0;
        if let Some(spare) = (distance - 1).checked_sub(wide.erasures()) {
            let wide_options = match options.radius {
                Some(_) => options.radius(spare).max_list(4 * MAX_CANDIDATES),
                None => *options,
            };
            let stitched = code.recover(&wide, &wide_options)?.into_findings();
            missed_rows = stitched.horizon;
            findings.adopt(lists, stitched);
        }
        findings.horizon = horizon(&rows, missed_rows);

        if let Some(radius) = self.unique_radius(axis)
            && findings.horizon <= radius
            && options.radius.is_none()
            && lists.list_size() == 1
        {
            self.erase_worst_rows(axis, lists, &rows, &wide, &mut findings)?;
            if lists.erasures() == 0 {
                findings.horizon = radius + 1;
            }
        }
        Ok(findings.finish(lists, lists.len(), options).into_findings())
    }

    /// Generalised minimum distance decoding: keeps each row's best entry, and erases the rows from
    /// the worst on. One of the attempts finds any codeword within half the distance.
    fn erase_worst_rows(
        &self,
        axis: usize,
        lists: &Lists,
        rows: &[Findings],
        wide: &Lists,
        findings: &mut Findings,
    ) -> Result<()> {
        let code = &self.wide_axes[axis];
        let mut picks: Vec<_> = (0..rows.len()).map(|i| wide.numbers(i).next()).collect();
        let mut order: Vec<_> = (0..rows.len()).filter(|&i| picks[i].is_some()).collect();
        order.sort_by_key(|&i| std::cmp::Reverse(rows[i].entries[0].errors()));
        let spares = (0..code.parameters().distance().saturating_sub(wide.erasures())).rev();
        for (spare, worst) in spares.zip(order) {
            // One erasure more than an odd count corrects as many errors.
            if spare % 2 == 0 {
                let options = RecoveryOptions::new().radius(spare / 2);
                let found = code.recover(&wide.narrowed(picks.iter().copied()), &options)?;
                findings.adopt(lists, found.into_findings());
            }
            picks[worst] = None;
        }
        Ok(())
    }
}

/// The fewest errors that a codeword can have if at least `missed_rows` of the rows with entries
/// lack its part. A row that lacks it has at least that row's horizon; one that has it, at least the
/// errors of the best entry.
fn horizon(rows: &[Findings], missed_rows: usize) -> usize {
    let least =
        |row: &Findings| row.entries.first().map_or(row.horizon, |e| e.errors().min(row.horizon));
    let listed = rows.iter().filter(|row| !row.entries.is_empty());
    let mut surcharges: Vec<_> = listed.map(|row| row.horizon - least(row)).collect();
    surcharges.sort_unstable();
    match surcharges.get(..missed_rows) {
        Some(cheapest) => rows.iter().map(least).chain(cheapest.iter().copied()).sum(),
        None => usize::MAX,
    }
}
