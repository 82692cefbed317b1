//! What concatenated codes reach: Zyablov's bound, and Thommesen's.

use super::{Space, fraction, last};
use crate::error::Result;

/// The best rate of a code on the Singleton bound over one on the Gilbert-Varshamov bound, if their
/// distances multiply to this.
pub fn zyablov(q: f64, distance: f64) -> Result<f64> {
    let (space, distance) = (Space::new(q, 1)?, fraction("the distance", distance)?);
    if distance == 0.0 {
        return Ok(1.0);
    }
    let rate = |inner: f64| space.capacity(inner) * (1.0 - distance / inner);
    Ok(peak(distance.min(space.noise()), space.noise(), rate))
}

pub(super) fn zyablov_distance(space: Space, rate: f64) -> f64 {
    let top = space.entropy_inverse(1.0 - rate);
    if rate == 0.0 {
        top
    } else {
        peak(0.0, top, |inner| inner * (1.0 - rate / space.capacity(inner)))
    }
}

/// The height of a single hill, by ternary search.
fn peak(mut low: f64, mut high: f64, height: impl Fn(f64) -> f64) -> f64 {
    for _ in 0..100 {
        let third = (high - low) / 3.0;
        if height(low + third) < height(high - third) { low += third } else { high -= third }
    }
    height(low).max(0.0)
}

/// θ(x) = 1 − H₂(1 − 2^(x−1)). With random binary inner codes of rate x, concatenation meets the
/// Gilbert-Varshamov bound at all rates up to θ(x).
pub fn theta(x: f64) -> Result<f64> {
    Ok(Space::BINARY.capacity(1.0 - (fraction("x", x)? - 1.0).exp2()))
}

/// The x with θ(x) = y.
pub fn theta_inverse(y: f64) -> Result<f64> {
    Ok(ThommesenLimit::at(fraction("y", y)?).inner_rate)
}

/// The codes of the paper's Gilbert-Varshamov theorem at its largest rate.
#[derive(Debug, Clone, Copy, PartialEq)]
#[non_exhaustive]
pub struct ThommesenLimit {
    /// The rate ρ of the whole code.
    pub max_rate: f64,
    /// θ⁻¹(ρ).
    pub inner_rate: f64,
    /// ρ/θ⁻¹(ρ).
    pub outer_rate: f64,
    /// The Gilbert-Varshamov distance at ρ. The decoder reaches half of it.
    pub distance: f64,
}

impl ThommesenLimit {
    fn at(rate: f64) -> Self {
        let distance = Space::BINARY.entropy_inverse(1.0 - rate);
        let inner_rate = 1.0 + (1.0 - distance).log2();
        Self { max_rate: rate, inner_rate, outer_rate: rate / inner_rate, distance }
    }

    /// Both codes are decoded up to capacity, and their radii multiply.
    fn radius(&self) -> f64 {
        (1.0 - self.outer_rate) * Space::BINARY.entropy_inverse(1.0 - self.inner_rate)
    }
}

/// The largest rate at which the paper's decoder for binary concatenated codes reaches half the
/// Gilbert-Varshamov distance, as its ε goes to 0.
pub fn thommesen() -> ThommesenLimit {
    ThommesenLimit::at(last(0.0, 1.0, |rate| {
        let code = ThommesenLimit::at(rate);
        code.radius() >= code.distance / 2.0
    }))
}
