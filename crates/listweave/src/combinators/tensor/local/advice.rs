//! Lazy advice: the few choices J that follow a codeword, in place of all L′^m.

use crate::combinators::tensor::grid::Grid;
use crate::random::Random;

/// For each sampled row, the decoder to listen to, if any.
pub(super) type Advice = Vec<Option<usize>>;

/// For each sampled row, the decoders that agree with one codeword of one probed column. A row with
/// none has failed there, and says nothing.
pub(super) type Sighting = Vec<Vec<usize>>;

/// Candidates kept between probes, whatever the cap on the result.
const POOL: usize = 1024;

/// Random positions that differ in every coordinate, as far as the axes are long enough. Each level
/// probes the columns through these, so that it reuses the lines that the level below has read.
pub(super) fn probes(grid: &Grid, count: usize, random: &mut Random) -> Vec<usize> {
    let mut positions = vec![0; count];
    for (axis, &n) in grid.shape().iter().enumerate().skip(1) {
        let coordinates = std::iter::repeat_with(|| random.distinct(count, n)).flatten();
        positions.iter_mut().zip(coordinates).for_each(|(sum, i)| *sum += i * grid.stride(axis));
    }
    positions
}

/// Merges the sightings of each probe into at most `max_list` pieces of advice, those seen most often
/// first. Sightings of one tensor codeword agree wherever both speak, so about one survives for each.
pub(super) fn merge(probes: &[Vec<Sighting>], max_list: usize) -> Vec<Advice> {
    let mut advice = Vec::new();
    for (sighting, _) in pool(probes) {
        let choice: Advice = sighting.iter().map(|decoders| decoders.first().copied()).collect();
        if advice.len() < max_list && !advice.contains(&choice) {
            advice.push(choice);
        }
    }
    advice
}

/// Rows in which the probes have not told two decoders apart, each with such a pair.
pub(super) fn alike(probes: &[Vec<Sighting>]) -> Vec<(usize, usize, usize)> {
    let rows = pool(probes).into_iter().flat_map(|(sighting, _)| sighting.into_iter().enumerate());
    rows.filter_map(|(row, decoders)| Some((row, *decoders.first()?, *decoders.get(1)?))).collect()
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
            if !is_merged && new.iter().any(|decoders| !decoders.is_empty()) {
                offer(new.clone(), 1);
            }
        }
        next.sort_by_key(|&(_, votes)| std::cmp::Reverse(votes));
        next.truncate(POOL);
        pool = next;
    }
    pool
}

/// What two sightings say together, if they overlap in some row and conflict in none.
fn intersect(a: &Sighting, b: &Sighting) -> Option<Sighting> {
    let mut overlaps = false;
    let row = |(a, b): (&Vec<usize>, &Vec<usize>)| {
        if a.is_empty() || b.is_empty() {
            return Some([&a[..], b].concat());
        }
        overlaps = true;
        Some(a.iter().copied().filter(|j| b.contains(j)).collect())
            .filter(|both: &Vec<_>| !both.is_empty())
    };
    a.iter().zip(b).map(row).collect::<Option<_>>().filter(|_| overlaps)
}

/// How many of the rows' guesses each codeword of a column agrees with.
#[derive(Clone)]
pub(super) struct Tally {
    guesses: usize,
    agreements: Vec<usize>,
}

impl Tally {
    pub fn new(codewords: usize) -> Self {
        Self { guesses: 0, agreements: vec![0; codewords] }
    }

    pub fn add(&mut self, agrees: impl Iterator<Item = bool>) {
        self.guesses += 1;
        self.agreements
            .iter_mut()
            .zip(agrees)
            .for_each(|(sum, agrees)| *sum += usize::from(agrees));
    }

    /// The codeword that agrees with most guesses, if that is at least half of them. Ties go to the one
    /// that fits the lists best.
    pub fn closest(&self) -> Option<usize> {
        let (entry, &most) =
            self.agreements.iter().enumerate().rev().max_by_key(|(_, sum)| **sum)?;
        (2 * most >= self.guesses.max(1)).then_some(entry)
    }

    /// Whether there is nothing to choose from, or the closest codeword is `lead` ahead.
    pub fn is_settled(&self, lead: usize) -> bool {
        self.agreements.is_empty()
            || self.closest().is_some_and(|entry| {
                let others =
                    self.agreements.iter().enumerate().filter(|&(other, _)| other != entry);
                self.agreements[entry] - others.map(|(_, &sum)| sum).max().unwrap_or(0) >= lead
            })
    }
}
