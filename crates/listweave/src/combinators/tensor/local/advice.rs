//! Lazy advice: the few choices J that follow a codeword, in place of all L′^m.

use std::collections::HashSet;

use crate::combinators::tensor::Tensor;
use crate::definitions::LinearCode;
use crate::random::Random;
use crate::search::budget::largest_radius;
use crate::shared::order;

/// For each sampled row, the decoder to listen to, if any.
pub(super) type Advice = Vec<Option<usize>>;

/// What each sampled row says of one codeword of one probed column.
pub(super) type Sighting = Vec<Seen>;

/// A decoder that does not know its symbol is on neither side.
#[derive(Clone, Default, PartialEq, Eq)]
pub(super) struct Seen {
    agreeing: Vec<usize>,
    /// If none agrees, the decoders that follow some other codeword.
    contrary: Vec<usize>,
}

impl Seen {
    pub fn new(guesses: &[Option<Vec<u8>>], symbol: &[u8]) -> Self {
        let speaking = (0..guesses.len()).filter(|&j| guesses[j].is_some());
        let (agreeing, contrary) = speaking.partition(|&j| guesses[j].as_deref() == Some(symbol));
        Self::of(agreeing, contrary)
    }

    fn of(agreeing: Vec<usize>, contrary: Vec<usize>) -> Self {
        Self { contrary: if agreeing.is_empty() { contrary } else { Vec::new() }, agreeing }
    }

    fn admits(&self, decoder: &usize) -> bool {
        self.agreeing.contains(decoder)
            || self.agreeing.is_empty() && !self.contrary.contains(decoder)
    }

    /// What both say, unless they name different decoders. One that is contradicted anywhere is left
    /// out: it follows a close codeword, or none.
    fn and(&self, other: &Self) -> Option<Self> {
        let (either, contrary) =
            (union(&self.agreeing, &other.agreeing), union(&self.contrary, &other.contrary));
        let both: Vec<_> =
            either.iter().copied().filter(|j| self.admits(j) && other.admits(j)).collect();
        let is_conflict =
            both.is_empty() && !self.agreeing.is_empty() && !other.agreeing.is_empty();
        (!is_conflict).then(|| Self::of(both, contrary))
    }
}

fn union(a: &[usize], b: &[usize]) -> Vec<usize> {
    a.iter().chain(b.iter().filter(|j| !a.contains(j))).copied().collect()
}

/// Candidates kept between probes, whatever the cap on the result.
const POOL: usize = 1024;

/// `count` distinct coordinates of an axis, or all of them. The first half, or as many as there are,
/// hold parity: two codewords differ there however close their messages are. The rest are uniform, so
/// that damage to the parity cannot blind the decoder.
pub(super) fn coordinates(axis: &dyn LinearCode, count: usize, random: &mut Random) -> Vec<usize> {
    let (n, k) = (axis.parameters().length(), axis.parameters().message_length());
    // Message symbol i has `message_position(i) − i` parity symbols before it.
    let parity = |rank: usize| {
        let earlier = largest_radius(k - 1, |i| axis.message_position(i) - i <= rank);
        rank + earlier.map_or(0, |last| last + 1)
    };
    let mut drawn: Vec<_> =
        random.distinct(count.div_ceil(2), n - k).into_iter().map(parity).collect();
    let first: HashSet<_> = drawn.iter().copied().collect();
    drawn.extend(random.distinct(count, n).into_iter().filter(|i| !first.contains(i)));
    drawn.truncate(count);
    drawn
}

/// Whether a coordinate of an axis holds parity.
pub(super) fn is_parity(axis: &dyn LinearCode, coordinate: usize) -> bool {
    let last = axis.parameters().message_length() - 1;
    let index = largest_radius(last, |i| axis.message_position(i) <= coordinate);
    index.is_none_or(|index| axis.message_position(index) != coordinate)
}

/// Positions that differ in every coordinate, as far as the axes are long enough. Each level probes the
/// columns through these, so that it reuses the lines that the level below has read.
pub(super) fn probes(code: &Tensor, count: usize, random: &mut Random) -> Vec<usize> {
    let mut positions = vec![0; count];
    for (axis, line) in code.axes.iter().enumerate().skip(1) {
        let drawn = std::iter::repeat_with(|| coordinates(&**line, count, random)).flatten();
        positions.iter_mut().zip(drawn).for_each(|(sum, i)| *sum += i * code.grid.stride(axis));
    }
    positions
}

/// Merges the sightings of each probe into at most `max_list` pieces of advice, those seen most often
/// first. Sightings of one tensor codeword agree wherever both speak, so about one survives for each.
pub(super) fn merge(probes: &[Vec<Sighting>], max_list: usize) -> Vec<Advice> {
    let mut advice = Vec::new();
    for (sighting, _) in pool(probes) {
        let choice: Advice = sighting.iter().map(|seen| seen.agreeing.first().copied()).collect();
        if advice.len() < max_list && !advice.contains(&choice) {
            advice.push(choice);
        }
    }
    advice
}

/// Pairs of a row's decoders that the probes have not told apart, each with its row. Either some
/// sighting fits both, or a probe saw one and the other dropped out. `counts` has each row's decoders.
pub(super) fn alike(probes: &[Vec<Sighting>], counts: &[usize]) -> Vec<(usize, usize, usize)> {
    let (pool, mut pairs) = (pool(probes), Vec::new());
    for (row, &count) in counts.iter().enumerate() {
        let choices = || pool.iter().map(|(sighting, _)| &sighting[row].agreeing);
        pairs.extend(choices().filter_map(|seen| Some((row, *seen.first()?, *seen.get(1)?))));
        let dropped = (0..count).filter(|j| choices().all(|seen| !seen.contains(j)));
        let beside = |j: usize| {
            let mut seen = probes.iter().flatten().map(|sighting| &sighting[row].agreeing);
            let other = seen.find(|seen| seen.contains(&j))?.iter().find(|&&other| other != j)?;
            Some((row, j, *other))
        };
        pairs.extend(dropped.filter_map(beside));
    }
    pairs
}

/// The merged sightings, and how many probes support each.
fn pool(probes: &[Vec<Sighting>]) -> Vec<(Sighting, usize)> {
    let mut pool: Vec<(Sighting, usize)> = Vec::new();
    for sightings in probes {
        let mut next: Vec<(Sighting, usize)> = Vec::new();
        let mut offer = |sighting: Sighting, votes: usize| match next
            .iter_mut()
            .find(|(s, _)| *s == sighting)
        {
            Some((_, old)) => *old = votes.max(*old),
            None => next.push((sighting, votes)),
        };
        let mut is_merged = vec![false; sightings.len()];
        for (old, votes) in pool {
            let mut is_refined = false;
            for (new, is_merged) in sightings.iter().zip(&mut is_merged) {
                if let Some(both) = intersect(&old, new) {
                    offer(both, votes + 1);
                    (is_refined, *is_merged) = (true, true);
                }
            }
            if !is_refined {
                offer(old, votes);
            }
        }
        for (new, is_merged) in sightings.iter().zip(is_merged) {
            if !is_merged && new.iter().any(|seen| !seen.agreeing.is_empty()) {
                offer(new.clone(), 1);
            }
        }
        order::sort_by_key(&mut next, |&(_, votes)| std::cmp::Reverse(votes));
        next.truncate(POOL);
        pool = next;
    }
    pool
}

/// What two sightings say together, if they overlap in some row and conflict in none.
fn intersect(a: &Sighting, b: &Sighting) -> Option<Sighting> {
    let rows = || a.iter().zip(b);
    let overlaps = rows().any(|(a, b)| !a.agreeing.is_empty() && !b.agreeing.is_empty());
    overlaps.then(|| rows().map(|(a, b)| a.and(b)).collect())?
}
