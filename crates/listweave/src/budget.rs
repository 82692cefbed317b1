//! How much work a decoder takes on, in nominal nanoseconds, which are the same on every machine.

use crate::RecoveryOptions;

/// A radius that would take longer than this minute is refused.
pub(crate) const LIMIT: f64 = 6e10;

impl RecoveryOptions {
    /// The options for one of `parts` calls that share this call's work.
    pub(crate) fn shared_by(self, parts: usize) -> Self {
        Self { parts: self.parts.saturating_mul(parts.max(1)), ..self }
    }

    /// The most that a radius asked for by name may cost. Only a caller's own request gets the full
    /// minute; the steps of a larger decoder share a few seconds.
    pub(crate) fn limit(&self) -> f64 {
        if self.parts == 1 { LIMIT } else { self.part_of(LIMIT / 10.0) }
    }

    /// This call's part of a whole decoder's `work`.
    pub(crate) fn part_of(&self, work: f64) -> f64 {
        work / self.parts as f64
    }
}

/// The largest radius up to `most` that passes a test which all smaller ones pass too.
pub(crate) fn largest_radius(most: usize, passes: impl Fn(usize) -> bool) -> Option<usize> {
    let (mut low, mut high) = (0, most + 1);
    while low < high {
        let middle = low.midpoint(high);
        (low, high) = if passes(middle) { (middle + 1, high) } else { (low, middle) };
    }
    low.checked_sub(1)
}

/// ln C(n, k).
pub(crate) fn ln_binomial(n: usize, k: usize) -> f64 {
    (0..k.min(n.saturating_sub(k))).map(|i| ((n - i) as f64 / (i + 1) as f64).ln()).sum()
}
