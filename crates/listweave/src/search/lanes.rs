//! List recovery of wide symbols with a decoder for one lane.

use crate::definitions::{Findings, Lists, RecoveryOptions};
use crate::error::Result;
use crate::shared::order;

/// The first lanes of a codeword.
#[derive(Clone)]
struct Partial {
    /// For each candidate, whether it agrees with them.
    is_alive: Vec<bool>,
    /// The positions that have no such candidate left.
    errors: usize,
    lanes: Vec<u8>,
}

/// Decodes the lanes in turn, each from the candidates that agree with the lanes before it. A position
/// with none left is a known error, and an erasure from then on.
pub(crate) fn recover(
    lists: &Lists,
    options: &RecoveryOptions,
    decode: impl Fn(&Lists, &RecoveryOptions) -> Result<Findings>,
) -> Result<Findings> {
    in_turn(lists, options, &decode)
}

/// Compiled once, not for each caller and field.
fn in_turn(
    lists: &Lists,
    options: &RecoveryOptions,
    decode: &dyn Fn(&Lists, &RecoveryOptions) -> Result<Findings>,
) -> Result<Findings> {
    let (alphabet, size) = (lists.alphabet(), lists.alphabet().element_bytes());
    let mut partials = vec![Partial {
        is_alive: vec![true; lists.candidate_count()],
        errors: 0,
        lanes: Vec::new(),
    }];
    let mut horizon = usize::MAX;
    for lane in 0..alphabet.lanes() {
        let element = |number: usize| &lists.candidate(number)[lane * size..][..size];
        let (mut next, options) = (Vec::new(), options.shared_by(partials.len()));
        for partial in partials {
            let mut narrow = Lists::new(alphabet.with_lanes(1)?);
            for numbers in (0..lists.len()).map(|position| lists.numbers(position)) {
                narrow.push_valid(numbers.filter(|&number| partial.is_alive[number]).map(element));
            }
            let radius = options.radius.map(|radius| radius - partial.errors);
            let mut found = decode(&narrow, &RecoveryOptions { radius, ..options })?;
            found.truncate(
                found
                    .entries
                    .partition_point(|entry| Some(entry.errors()) <= radius.or(Some(usize::MAX))),
            );
            horizon = horizon.min(partial.errors.saturating_add(found.horizon));
            for (entry, mut child) in
                found.entries.iter().zip(std::iter::repeat_n(partial, found.entries.len()))
            {
                for (position, picked) in entry.codeword().chunks_exact(size).enumerate() {
                    lists
                        .numbers(position)
                        .for_each(|number| child.is_alive[number] &= element(number) == picked);
                }
                child.errors += entry.errors();
                child.lanes.extend_from_slice(entry.codeword());
                next.push(child);
            }
        }
        order::sort_by_key(&mut next, |partial| partial.errors);
        horizon = next.get(options.max_list).map_or(horizon, |dropped| horizon.min(dropped.errors));
        next.truncate(options.max_list);
        partials = next;
    }
    let mut findings = Findings::up_to(horizon);
    for Partial { lanes, .. } in partials {
        let symbol =
            |position: usize| lanes[position * size..].chunks(size).step_by(lists.len()).flatten();
        findings.add(lists, (0..lists.len()).flat_map(symbol).copied().collect());
    }
    Ok(findings)
}
