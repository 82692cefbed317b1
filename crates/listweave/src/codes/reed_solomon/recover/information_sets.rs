//! List recovery by trying every information set: exact, exponential, and the plain twin of the
//! interpolation decoder.

use listweave_algebra::Field;

use crate::codes::reed_solomon::checks::Checks;
use crate::definitions::{Findings, Lists};

/// A codeword within `radius` is fixed by the first k positions at which it picks a candidate.
/// Tries them all. `radius` plus the erasures is at most n − k.
pub(crate) fn search<F: Field>(
    checks: &Checks<F>,
    lists: &Lists,
    radius: usize,
    max_list: usize,
) -> Findings {
    let mut findings = Findings::up_to(radius + 1);
    let positions: Vec<_> = (0..checks.n).filter(|&i| !lists.numbers(i).is_empty()).collect();
    // An odometer: each digit is a candidate, or `None` for an error, which comes last.
    let mut picks = vec![None; checks.n];
    let (mut depth, mut errors) = (0, 0);
    loop {
        while depth - errors < checks.k {
            picks[positions[depth]] = lists.numbers(positions[depth]).next();
            depth += 1;
        }
        if let Some(codeword) = checks.through(lists, &picks) {
            findings.offer(lists, &codeword, max_list);
        }
        if findings.horizon == 0 {
            return findings;
        }
        loop {
            let Some(last) = depth.checked_sub(1) else { return findings };
            let (pick, numbers) = (&mut picks[positions[last]], lists.numbers(positions[last]));
            match pick.take() {
                Some(number) if number + 1 < numbers.end => break *pick = Some(number + 1),
                Some(_) if errors < radius => break errors += 1,
                Some(_) => {}
                None => errors -= 1,
            }
            depth = last;
        }
    }
}

/// The multiplications that a search takes, if they are at most `limit`.
pub(super) fn cost<F: Field>(
    checks: &Checks<F>,
    lists: &Lists,
    radius: usize,
    limit: f64,
) -> Option<f64> {
    let per_set = (checks.n * checks.redundancy() * lists.alphabet().lanes() + 1000) as f64;
    Some(per_set * count_sets(lists, checks.k, radius, limit / per_set)?)
}

/// The ways to pick k candidates while skipping up to `radius` positions, if they are at most `limit`.
fn count_sets(lists: &Lists, k: usize, radius: usize, limit: f64) -> Option<f64> {
    // Ways to get this far, by the number of skips. Each leads to at least one whole set.
    let mut ways = vec![1.0];
    let mut sets = 0.0;
    for (depth, size) in lists.sizes().filter(|&size| size > 0).take(k + radius).enumerate() {
        let skipped: Vec<f64> =
            std::iter::once(0.0).chain(ways.iter().copied()).take(radius + 1).collect();
        ways.iter_mut().for_each(|ways| *ways *= size as f64);
        ways.resize(skipped.len(), 0.0);
        if let Some(full) = (depth + 1).checked_sub(k) {
            sets += std::mem::take(&mut ways[full]);
        }
        ways.iter_mut().zip(skipped).for_each(|(ways, skipped)| *ways += skipped);
        if sets + ways.iter().sum::<f64>() > limit {
            return None;
        }
    }
    Some(sets)
}
