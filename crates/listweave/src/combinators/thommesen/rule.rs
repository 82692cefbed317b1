//! How fits become multiplicities, and what one interpolation with them proves.

use crate::definitions::{Interpolator, constraints};
use crate::shared::order;

/// The most that one round of Koetter-Vardy may cost, in nominal nanoseconds.
pub(super) const MAX_WORK: f64 = 2e9;
/// One error lowers a fit by 2, so this is eight errors for each unit of multiplicity.
const MAX_STEP: usize = 16;

/// A symbol gets the multiplicity ⌈(fit − `floor`) / `step`⌉, if that is positive.
#[derive(Debug, Clone, Copy)]
pub(super) struct Rule {
    pub floor: usize,
    pub step: usize,
}

impl Rule {
    pub fn multiplicity(self, fit: usize) -> usize {
        fit.saturating_sub(self.floor).div_ceil(self.step)
    }
}

/// An interpolation, priced before it is run.
#[derive(Debug, Clone, Copy)]
pub(super) struct Round {
    pub rule: Rule,
    pub constraints: usize,
    /// The fits of a codeword that the round misses add up to at most this.
    pub ceiling: i64,
}

impl Round {
    /// `base` is the sum over the positions of the floor, or of the best fit where that is lower. A
    /// fit is at most its share of that plus `step` times its multiplicity.
    pub fn new(
        outer: &dyn Interpolator,
        rule: Rule,
        constraints: usize,
        base: i64,
    ) -> Option<Self> {
        let ceiling = base + (rule.step * outer.threshold(constraints)?) as i64;
        Some(Self { rule, constraints, ceiling })
    }
}

/// The rounds worth running within `capacity`, for a word with `counts[fit]` symbols of each fit.
/// Each proves more than the one before, and the last proves as much as any rule can.
pub(super) fn ladder(
    outer: &dyn Interpolator,
    capacity: usize,
    counts: &[usize],
    base: impl Fn(usize) -> i64,
) -> Vec<Round> {
    let mut rounds = Vec::new();
    for floor in 0..counts.len() {
        let base = base(floor);
        for rule in (1..=MAX_STEP).map(|step| Rule { floor, step }) {
            let cost = |fit: usize| counts[fit].saturating_mul(constraints(rule.multiplicity(fit)));
            let total = (floor..counts.len()).map(cost).fold(0, usize::saturating_add);
            if (1..=capacity).contains(&total) {
                rounds.extend(Round::new(outer, rule, total, base));
            }
        }
    }
    order::sort_by_key(&mut rounds, |round| (round.ceiling, round.constraints));
    // Half the constraints cost under a quarter of the time, so the whole climb costs little more
    // than its last round.
    let mut most = capacity;
    rounds.retain(|round| {
        let is_kept = round.constraints <= most;
        if is_kept {
            most = round.constraints / 2;
        }
        is_kept
    });
    rounds.reverse();
    rounds
}
