//! What lanes do for a Reed-Solomon code, worked out without building one.
//!
//! With m lanes, r checks and x candidates beyond the first at each position, e errors leave m(r − e)
//! equations for x + e unknowns. `ReedSolomon` solves that system, within the limits here.

/// The triangular factor takes constraints²/2 elements.
const MAX_CONSTRAINTS: usize = 1 << 13;
/// Lanes times constraints squared: about a minute in the slowest fields.
const MAX_WORK: u64 = 1 << 35;
/// Equations beyond the unknowns. Without any, one system in q is singular.
const SPARE: usize = 4;

/// The fewest lanes with which an \[n, k\] Reed-Solomon code recovers from lists of `list_size` with so
/// many random errors, with a few equations to spare. `None` if no number of lanes does.
///
/// ```
/// assert_eq!(listweave::bounds::lanes_needed(256, 224, 2, 23), Some(32));
/// ```
pub fn lanes_needed(n: usize, k: usize, list_size: usize, errors: usize) -> Option<usize> {
    let (checks, extra) = (n.checked_sub(k)?, list_size.saturating_sub(1).checked_mul(n)?);
    if extra == 0 && errors <= checks / 2 {
        return Some(1);
    }
    let spare_checks = checks.checked_sub(errors).filter(|&checks| checks > 0)?;
    Some(extra.checked_add(errors)?.checked_add(SPARE)?.div_ceil(spare_checks))
}

/// The multiplications that such a code takes for one word at its typical radius. `None` if it has no
/// such radius, or that is past the decoder's limits.
pub fn lanes_work(n: usize, k: usize, list_size: usize, lanes: usize) -> Option<f64> {
    let (checks, extra) = (n.checked_sub(k)?, list_size.saturating_sub(1).checked_mul(n)?);
    let narrow = narrow_lanes(lanes, checks, extra, typical_radius(lanes, checks, extra)?);
    Some(narrow as f64 * ((checks + extra) as f64).powi(2) / 2.0)
}

/// The largest e at which there are no more unknowns than equations, so that generic lists leave
/// only true solutions.
pub(crate) fn typical_radius(lanes: usize, checks: usize, extra: usize) -> Option<usize> {
    let m = lanes as u128;
    let radius = ((m * checks as u128).checked_sub(extra as u128)? / (m + 1)) as usize;
    let narrow = narrow_lanes(lanes, checks, extra, radius);
    is_feasible(narrow, checks.saturating_add(extra)).then_some(radius)
}

/// The lanes to decode with: all, unless half as many reach `radius` with a vector to spare.
pub(crate) fn narrow_lanes(lanes: usize, checks: usize, extra: usize, radius: usize) -> usize {
    let needed = extra.saturating_add(radius).div_ceil((checks - radius).max(1));
    let narrow = needed.min(lanes).saturating_add(16).checked_next_multiple_of(32);
    narrow.filter(|&narrow| lanes > narrow.saturating_mul(2)).unwrap_or(lanes)
}

pub(crate) fn is_feasible(lanes: usize, constraints: usize) -> bool {
    constraints <= MAX_CONSTRAINTS
        && (lanes as u64).saturating_mul((constraints as u64).pow(2)) <= MAX_WORK
}
