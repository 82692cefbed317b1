//! Sorting the inner lists into codewords by the graph alone.
//!
//! Chosen errors can give the outer code lists of low rank, which a code with lanes cannot separate.
//! But one codeword's entries all agree with the word at the same positions. So start from one entry,
//! trust the positions where it agrees, let each inner word pick the entry that fits that trust, and
//! repeat. The outer code then gets lists of one, and the values play no part.

use super::sampler::Sampler;
use crate::shared::parallel;

/// Each round reaches d times as many words, and a few more settle the picks.
const MAX_ROUNDS: usize = 32;

/// For each entry of an inner list, and each of its symbols, whether the word has that symbol.
pub(super) type Agreements = Vec<Vec<bool>>;

pub(super) struct Follower<'a> {
    words: &'a [Agreements],
    /// The positions of each inner word.
    edges: Vec<Vec<u32>>,
}

/// How many picked entries agree with a position, and how many have a symbol there.
type Votes = Vec<(i32, i32)>;

impl<'a> Follower<'a> {
    pub fn new(sampler: &Sampler, words: &'a [Agreements]) -> Self {
        let positions = |i: usize| sampler.edges(i).iter().map(|edge| edge.0 as u32).collect();
        Self { words, edges: parallel::map(0..words.len(), positions) }
    }

    /// The entry of each inner list that goes with one entry of `word`: first without those that
    /// contradict a position that nearly all others confirm, and then with them.
    pub fn follow(&self, word: usize, entry: usize) -> [Vec<Option<usize>>; 2] {
        let mut picks = vec![None; self.words.len()];
        picks[word] = Some(entry);
        for _ in 0..MAX_ROUNDS {
            let votes = self.votes(&picks);
            let next: Vec<_> = parallel::map(0..picks.len(), |i| self.pick(i, &votes));
            if std::mem::replace(&mut picks, next) == picks {
                break;
            }
        }
        let votes = self.votes(&picks);
        let is_confirmed = |&p: &u32| 8 * votes[p as usize].0 >= 7 * (votes[p as usize].1 - 1);
        let is_sound = |i: usize, entry: usize| {
            self.edges[i]
                .iter()
                .zip(&self.words[i][entry])
                .all(|(p, &agrees)| agrees || !is_confirmed(p))
        };
        let sound =
            picks.iter().enumerate().map(|(i, pick)| pick.filter(|&entry| is_sound(i, entry)));
        [sound.collect(), picks]
    }

    fn votes(&self, picks: &[Option<usize>]) -> Votes {
        let mut votes = vec![(0, 0); picks.len()];
        for ((edges, entries), pick) in self.edges.iter().zip(self.words).zip(picks) {
            for (&p, &agrees) in edges.iter().zip(pick.map_or(&[][..], |entry| &entries[entry])) {
                votes[p as usize].0 += i32::from(agrees);
                votes[p as usize].1 += 1;
            }
        }
        votes
    }

    /// The one entry that fits the votes best, if it fits better than chance.
    fn pick(&self, word: usize, votes: &Votes) -> Option<usize> {
        let fit = |agreements: &Vec<bool>| -> i64 {
            let term = |(&p, &agrees): (&u32, &bool)| {
                let (agreeing, all) = votes[p as usize];
                i64::from(2 * agreeing - all) * if agrees { 1 } else { -1 }
            };
            self.edges[word].iter().zip(agreements).map(term).sum()
        };
        let fits: Vec<_> = self.words[word].iter().map(fit).collect();
        let best = fits.iter().max().filter(|&&best| best > 0)?;
        let mut winners = (0..fits.len()).filter(|&entry| fits[entry] == *best);
        winners.next().filter(|_| winners.next().is_none())
    }
}
