//! Repairing a tensor word lane by lane: rows and columns in turn.

use std::ops::Range;
use std::sync::{PoisonError, RwLock};

use rayon::prelude::*;

use super::Tensor;
use crate::{Effort, Estimate, Result};

/// Lanes mended together: one vector wide, so that a strip of 256 × 256 symbols stays in cache.
const STRIP: usize = 32;
/// Rounds allowed without a new low in the count of open lanes, once corrections are guesses.
const PATIENCE: usize = 3;
/// A word that converges at all does so in a few dozen rounds.
const MAX_ROUNDS: usize = 100;

impl Tensor {
    /// Corrects each lane of `estimate` by itself, and returns whether all became codewords.
    ///
    /// Lines are [mended](crate::LinearCode::mend) axis by axis, with more [`Effort`] whenever
    /// progress stops. After a failure the estimate may be better or worse than before, but its
    /// verified symbols are unchanged.
    pub fn mend(&self, estimate: &mut Estimate) -> Result<bool> {
        self.parameters.check_input(estimate.alphabet(), estimate.length())?;
        let lanes = self.parameters.alphabet().lanes();
        let strips = lanes / STRIP;
        if strips <= 1 {
            let received = estimate.word.clone();
            return self.mend_strip(estimate, true, || Ok(received));
        }
        let positions: Vec<_> = (0..estimate.length()).collect();
        // Searching among copies is slow when it fails, and the first strips show whether it will. Their
        // number is fixed, so that the result does not depend on the threads.
        let trial = if estimate.rivals.is_empty() { 0 } else { 2 };
        let whole = RwLock::new(estimate);
        let mend = |strip: usize, persists: bool| {
            // The last strip takes the rest: a few lanes by themselves could not locate shared errors.
            let lanes =
                strip * STRIP..if strip + 1 == strips { lanes } else { (strip + 1) * STRIP };
            let select = || {
                whole
                    .read()
                    .unwrap_or_else(PoisonError::into_inner)
                    .select(&positions, lanes.clone())
            };
            let mut part = select()?;
            let received = || Ok(select()?.into_word());
            let is_codeword =
                self.with_lanes(lanes.len())?.mend_strip(&mut part, persists, received)?;
            let mut whole = whole.write().unwrap_or_else(PoisonError::into_inner);
            whole.restore(&part, &positions, lanes.start, |_| {});
            Ok(is_codeword)
        };
        let mend_all = |strips: Range<usize>, persists| -> Result<bool> {
            let strips = strips.into_par_iter().with_max_len(1);
            strips.map(|strip| mend(strip, persists)).try_reduce(|| true, |a, b| Ok(a & b))
        };
        let is_promising = mend_all(0..trial, true)?;
        Ok(mend_all(trial..strips, is_promising)? & is_promising)
    }

    /// Without `persists`, the effort is never raised. `received` gives the word as it was at first.
    fn mend_strip(
        &self,
        estimate: &mut Estimate,
        persists: bool,
        received: impl FnOnce() -> Result<Vec<u8>>,
    ) -> Result<bool> {
        let (grid, lanes) = (&self.grid, estimate.alphabet().lanes());
        let axes = 0..self.axes.len();
        let fresh = Line { tried: None, open: lanes };
        let mut lines: Vec<_> =
            axes.clone().map(|axis| vec![fresh; grid.line_count(axis)]).collect();
        let mut efforts =
            [Effort::Search, Effort::Deep].into_iter().chain([Effort::Guess; PATIENCE]);
        let (mut effort, mut fewest) = (Effort::Quick, usize::MAX);
        let mut received = Some(received);
        for _ in 0..MAX_ROUNDS {
            for axis in axes.clone().rev() {
                for number in 0..grid.line_count(axis) {
                    if lines[axis][number].is_done(effort) {
                        continue;
                    }
                    let positions = grid.line(axis, number);
                    let mut line = estimate.select(&positions, 0..lanes)?;
                    let open = self.axes[axis].mend(&mut line, effort)?.len();
                    estimate.restore(&line, &positions, 0, |position| {
                        for other in axes.clone().filter(|&other| other != axis) {
                            lines[other][grid.line_through(other, position)].tried = None;
                        }
                    });
                    lines[axis][number] = Line { tried: Some(effort), open };
                }
            }
            let open: usize = lines.iter().flatten().map(|line| line.open).sum();
            if open == 0 && lines.iter().flatten().all(|line| line.tried.is_some()) {
                return Ok(true);
            }
            // A deep round costs too much to repeat for a trickle.
            let trickle =
                if effort >= Effort::Deep && !estimate.rivals.is_empty() { open / 100 } else { 0 };
            if open + trickle >= fewest {
                let Some(next) = efforts.next().filter(|_| persists) else { break };
                // The lanes that came through show the stuck ones where a burst fell.
                if let Some(received) = received.take() {
                    for position in estimate.blank_lost_symbols(&received()?) {
                        axes.clone().for_each(|axis| {
                            lines[axis][grid.line_through(axis, position)].tried = None
                        });
                    }
                }
                effort = next;
            }
            fewest = fewest.min(open);
        }
        Ok(false)
    }
}

#[derive(Clone, Copy)]
struct Line {
    /// The last attempt, if the line has not changed since.
    tried: Option<Effort>,
    /// The lanes that were no codewords after the last attempt.
    open: usize,
}

impl Line {
    fn is_done(self, effort: Effort) -> bool {
        self.tried.is_some_and(|tried| self.open == 0 || tried >= effort)
    }
}
