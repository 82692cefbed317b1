//! The non-linear half of list recovery: picking the codewords out of the [`Solutions`].
//!
//! A codeword's solution has at most one nonzero weight at each position. The search branches on
//! which, and each branch shrinks the space. It goes through the radii in turn, so a search that
//! runs out of work still knows up to which radius it has found everything.

use listweave_algebra::Field;

use super::solutions::Solutions;
use crate::codes::reed_solomon::checks::Checks;
use crate::definitions::{Findings, Lists};
use crate::shared::order;

/// Keeps the recursion within a small stack.
const MAX_DEPTH: usize = 512;

/// What follows a search that ran out of work costs a few times as much again.
const WASTE: u64 = 4;

/// How far a search goes. Each radius plus the erasures is at most n − k.
#[derive(Debug, Clone, Copy)]
pub(crate) struct Reach {
    pub radius: usize,
    /// Up to here, only lists of low rank have false solutions.
    pub typical: usize,
    /// The work in about nanoseconds, if that is more than [`brief_work`].
    pub work: u64,
    /// Whether to stop once any other codeword would owe its fit to those found.
    pub is_best_fit: bool,
}

impl Reach {
    pub fn brief(radius: usize) -> Self {
        Self { radius, typical: radius, work: 0, is_best_fit: false }
    }
}

/// A few times the cost of the interpolation.
pub(super) fn brief_work(n: usize, lanes: usize, constraints: usize) -> u64 {
    let (lanes, constraints) = (lanes as u64, constraints as u64);
    ((lanes + 8) * constraints.pow(2) + 16 * lanes * n as u64).max(1 << 19)
}

/// The cost of a look at one branch.
pub(super) fn branch_work(generators: usize, candidates: usize) -> usize {
    (generators + 8) * (candidates + 32)
}

/// The codewords within reach of `lists`.
pub(crate) fn search<F: Field>(
    checks: &Checks<F>,
    lists: &Lists,
    reach: Reach,
    max_list: usize,
) -> Findings {
    let Some(solutions) = Solutions::new(checks, lists) else { return Findings::default() };
    let brief = brief_work(checks.n, lists.alphabet().lanes(), solutions.constraints());
    let positions = lists.sizes().enumerate().flat_map(|(i, size)| std::iter::repeat_n(i, size));
    let mut search = Search {
        checks,
        lists,
        points: positions.map(|position| checks.points.values[position]).collect(),
        levels: solutions.levels(),
        solutions,
        generators: Vec::new(),
        found: Vec::new(),
        findings: Findings::default(),
        excluded: Vec::new(),
        work: brief.max(reach.work),
        reward: brief / 4,
        max_list,
        is_exhaustive: true,
    };
    if search.deepen(reach).is_some() {
        return search.findings;
    }
    if search.found.len() <= max_list {
        // Light codewords can clog a low level while a true one waits at a higher. The branches go
        // towards unexplained candidates first, so one more look from further out often finds it.
        search.work = brief / 2;
        search.excluded.clear();
        search.is_exhaustive = false;
        search.space(reach.typical).and_then(|space| search.explore(space, reach.typical, 0));
    }
    if search.findings.horizon <= reach.typical && lists.alphabet().lanes() > 1 {
        search.findings.wasted = WASTE * brief;
    }
    search.findings
}

/// Stands for its multiples by polynomials of degree up to `slack`.
#[derive(Clone)]
struct Generator<E> {
    slack: usize,
    weights: Vec<E>,
}

type Space<F> = Vec<Generator<<F as Field>::Element>>;

struct Found {
    picks: Vec<Option<usize>>,
    errors: usize,
}

/// Methods return `None` once the work or the list is past its cap.
struct Search<'a, F: Field> {
    checks: &'a Checks<F>,
    lists: &'a Lists,
    /// The point of each candidate.
    points: Vec<F::Element>,
    solutions: Solutions<'a, F>,
    levels: Vec<Option<isize>>,
    generators: Vec<Vec<F::Element>>,
    found: Vec<Found>,
    findings: Findings,
    /// The positions and candidates whose weight is zero in the current branch.
    excluded: Vec<(usize, usize)>,
    work: u64,
    /// The work earned by each new codeword.
    reward: u64,
    /// Whether to branch on the places of errors. Far out, that finds only chance codewords.
    is_exhaustive: bool,
    max_list: usize,
}

impl<F: Field> Search<'_, F> {
    fn spend(&mut self, work: usize) -> Option<()> {
        self.work = self.work.checked_sub(work as u64)?;
        Some(())
    }

    fn deepen(&mut self, reach: Reach) -> Option<()> {
        let (radius, mut judged) = (reach.radius, 0);
        while self.findings.horizon <= radius {
            let mut level = self.findings.horizon;
            // The generators stay the same up to `last`, and often one look settles all of that.
            let next = self.levels.iter().flatten().find(|&&next| next > level as isize);
            let last = next.map_or(radius, |&next| radius.min(next as usize - 1));
            let mut space = self.space(last)?;
            if space.len() <= 1 || self.is_explained(&space, last) {
                level = last;
            } else if reach.is_best_fit
                && std::mem::replace(&mut judged, self.found.len()) < judged
                && self.is_settled(radius)?
            {
                self.findings.is_settled = true;
                break;
            } else {
                space = self.space(level)?;
            }
            self.explore(space, level, 0)?;
            self.findings.horizon = level + 1;
        }
        Some(())
    }

    /// Whether no codeword within `radius` has much of its own to show: the candidates that none found
    /// picks are at under half as many positions as two codewords differ in, or in no solution at all.
    ///
    /// Two codewords whose messages differ in a few symbols differ by vectors of low rank, even if they
    /// are scrambled. Ruling out every mixture of them would take all the work, and find nothing new.
    fn is_settled(&mut self, radius: usize) -> Option<bool> {
        let (lists, is_explained) = (self.lists, self.findings.explained(self.lists));
        let strange = (0..lists.len()).filter(|&i| lists.numbers(i).any(|n| !is_explained[n]));
        let is_within_found = |generator: &Generator<F::Element>| {
            generator.weights.iter().zip(&is_explained).all(|(&w, &known)| known || w == F::ZERO)
        };
        Some(
            2 * strange.count() + lists.erasures() <= self.checks.redundancy()
                || self.space(radius)?.iter().all(is_within_found),
        )
    }

    /// All solutions at radius `level`.
    fn space(&mut self, level: usize) -> Option<Space<F>> {
        let slack =
            |own: &Option<isize>| own.map_or(Some(0), |own| (level as isize - own).try_into().ok());
        let slacks: Vec<usize> = self.levels.iter().map_while(slack).collect();
        while self.generators.len() < slacks.len() {
            self.spend(self.solutions.constraints().pow(2) / 2)?;
            self.generators.push(self.solutions.generator(self.generators.len()));
        }
        self.spend(slacks.len() * self.points.len())?;
        let generators = slacks.into_iter().zip(self.generators.iter().cloned());
        Some(generators.map(|(slack, weights)| Generator { slack, weights }).collect())
    }

    /// Finds the codewords in `space` with exactly `level` errors, and may find others. None of the
    /// errors still to be located is before position `from`.
    fn explore(&mut self, space: Space<F>, level: usize, from: usize) -> Option<()> {
        self.spend(branch_work(space.len() + self.found.len() / 4, self.points.len()))?;
        if space.is_empty() || self.is_explained(&space, level) {
            return Some(());
        }
        let mut is_live = vec![false; self.points.len()];
        for generator in &space {
            is_live.iter_mut().zip(&generator.weights).for_each(|(live, &w)| *live |= w != F::ZERO);
        }
        let lists = self.lists;
        let live = |position: usize| lists.numbers(position).filter(|&number| is_live[number]);
        let positions = || (0..lists.len()).filter(|&position| !lists.numbers(position).is_empty());
        let only = |position| live(position).next().filter(|_| live(position).nth(1).is_none());
        if space.len() == 1 {
            // All multiples of one generator are the same codeword, if they are any.
            return self.accept((0..lists.len()).map(only).collect(), level);
        }
        let errors = positions().filter(|&position| live(position).next().is_none()).count();
        if errors > level {
            return Some(());
        }

        let is_new =
            |position: usize, number| self.found.iter().all(|f| f.picks[position] != Some(number));
        let contested = || positions().filter(|&position| live(position).nth(1).is_some());
        let promising = contested().find(|&i| live(i).any(|number| is_new(i, number)));
        if let Some(position) = promising.or_else(|| contested().next()) {
            let mut numbers: Vec<_> = live(position).collect();
            order::sort_by_key(&mut numbers, |&number| !is_new(position, number));
            numbers.iter().try_for_each(|&kept| {
                self.branch(&space, position, live(position).filter(|&n| n != kept), level, from)
            })
        } else if errors == level || !self.is_exhaustive {
            self.accept((0..lists.len()).map(only).collect(), level)
        } else {
            // No choice between candidates is left, so branch on where the next error is.
            for position in (from..lists.len()).filter(|&position| only(position).is_some()) {
                let known = self.found.len();
                self.branch(&space, position, live(position), level, position + 1)?;
                if self.found.len() > known && self.is_explained(&space, level) {
                    break;
                }
            }
            Some(())
        }
    }

    /// Explores the part of `space` in which some candidates at `position` have weight zero.
    fn branch(
        &mut self,
        space: &Space<F>,
        position: usize,
        excluded: impl Iterator<Item = usize>,
        level: usize,
        from: usize,
    ) -> Option<()> {
        let (mut space, depth) = (space.clone(), self.excluded.len());
        if depth > MAX_DEPTH {
            return None;
        }
        for number in excluded {
            self.spend(space.len() * self.points.len())?;
            self.exclude(&mut space, number);
            self.excluded.push((position, number));
        }
        self.explore(space, level, from)?;
        self.excluded.truncate(depth);
        Some(())
    }

    /// Kötter's step again: the generator with the most slack cancels the weight in the others,
    /// and then takes a root there.
    fn exclude(&self, space: &mut Space<F>, number: usize) {
        let field = self.checks.field();
        let involved = (0..space.len()).filter(|&j| space[j].weights[number] != F::ZERO);
        let Some(index) = involved.max_by_key(|&j| space[j].slack) else { return };
        let mut pivot = space.swap_remove(index);
        let scale = field.neg(field.inv(pivot.weights[number]));
        for other in space.iter_mut() {
            let factor = field.mul(scale, other.weights[number]);
            field.mul_add(&mut other.weights, &pivot.weights, factor);
        }
        if let Some(slack) = pivot.slack.checked_sub(1) {
            field.mul_linear(&mut pivot.weights, &self.points, self.points[number]);
            space.push(Generator { slack, ..pivot });
        }
    }

    /// Whether the codewords found so far account for all of `space`, and it can hold no other.
    ///
    /// Say their solutions' multiples Σ p_j·w_j have the dimension of the space. Where two of them
    /// each pick a candidate that is theirs alone, a codeword needs p_a·p_b = 0. If there are more
    /// such positions than the degrees allow, only one p_j is nonzero. And if a alone picks k candidates
    /// more than p_a has roots, a codeword with p_a ≠ 0 picks those too, and is a.
    fn is_explained(&self, space: &Space<F>, level: usize) -> bool {
        let (mut present, mut dimension) = (Vec::new(), 0);
        for found in &self.found {
            let roots = self.excluded.iter().filter(|&&(i, number)| found.picks[i] == Some(number));
            if let Some(slack) = level.checked_sub(found.errors + roots.count()) {
                present.push(found);
                dimension += slack + 1;
            }
        }
        if present.len() != space.len() || dimension != space.iter().map(|g| g.slack + 1).sum() {
            return false;
        }
        let mut pickers = vec![0u32; self.points.len()];
        present
            .iter()
            .flat_map(|found| found.picks.iter().flatten())
            .for_each(|&n| pickers[n] += 1);
        let is_own = |pick: &Option<usize>| pick.is_some_and(|number| pickers[number] == 1);
        present.retain(|a| {
            a.picks.iter().filter(|pick| is_own(pick)).count() < self.checks.k + level - a.errors
        });
        present.iter().enumerate().all(|(index, a)| {
            present[..index].iter().all(|b| {
                let apart = a.picks.iter().zip(&b.picks).filter(|(a, b)| is_own(a) && is_own(b));
                apart.count() > 2 * level - a.errors - b.errors
            })
        })
    }

    /// Records the codeword through `picks`, if there is one and it is new.
    fn accept(&mut self, picks: Vec<Option<usize>>, level: usize) -> Option<()> {
        let lists = self.lists;
        self.spend(self.found.len() * lists.len())?;
        let shared = |found: &Found| {
            picks.iter().zip(&found.picks).filter(|(a, b)| a.is_some() && a == b).count()
        };
        if picks.iter().flatten().count() + lists.erasures() + level < lists.len()
            || self.found.iter().any(|found| shared(found) >= self.checks.k)
        {
            return Some(());
        }
        self.spend(lists.len() * lists.alphabet().lanes())?;
        if let Some(codeword) = self.checks.through(lists, &picks) {
            let picks: Vec<_> = lists.picks(&codeword).collect();
            let errors = lists.len() - lists.erasures() - picks.iter().flatten().count();
            self.found.push(Found { picks, errors });
            self.findings.insert(errors, codeword);
            self.work += self.reward;
        }
        (self.found.len() <= self.max_list).then_some(())
    }
}
