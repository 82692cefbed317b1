//! Guruswami-Sudan: interpolate Q(x, y) through every candidate with a multiplicity, and find the
//! factors y − f(x). A codeword whose candidates' multiplicities add up to more than the weighted
//! degree of Q is one of them, whatever the errors are.

use listweave_algebra::polynomial::{Polynomial, Ring, Tree, from_roots};
use listweave_algebra::{Field, Method, Module};

use super::checks::Checks;
use crate::definitions::{Findings, Lists};
use crate::error::Result;
use crate::search::budget::largest_radius;
use crate::shared::order;

/// Rows times constraints: the elements of the largest arrays.
pub(super) const MAX_ELEMENTS: usize = 1 << 26;

/// The size of an interpolation.
#[derive(Debug, Clone, Copy)]
pub(super) struct Plan {
    /// The bound on the (1, k − 1)-weighted degree.
    pub degree: usize,
    /// One more than the degree in y.
    rows: usize,
    method: Method,
    /// Nominal nanoseconds.
    pub cost: f64,
}

impl Plan {
    /// The plan with the fewest rows that have more monomials than there are `constraints`, of which
    /// re-encoding meets `free`.
    pub fn new<F: Field>(
        checks: &Checks<F>,
        degree: usize,
        constraints: usize,
        free: usize,
    ) -> Option<Self> {
        let (mut monomials, mut rows) = (0, 0);
        while monomials <= constraints {
            monomials += degree.checked_sub(rows * (checks.k - 1))? + 1;
            rows += 1;
            if rows * constraints > MAX_ELEMENTS {
                return None;
            }
        }
        let (method, cost) = Method::fastest(&checks.points.ring, rows, constraints - free);
        Some(Self { degree, rows, method, cost })
    }

    /// The least multiplicity that finds all codewords which pick `agreement` of the `candidates`,
    /// if that is within the Johnson bound and `max_cost`.
    pub fn uniform<F: Field>(
        checks: &Checks<F>,
        candidates: usize,
        agreement: usize,
        max_cost: f64,
    ) -> Option<(usize, Self)> {
        if (agreement as u64).pow(2) <= candidates as u64 * (checks.k as u64 - 1) {
            return None;
        }
        let each = |s: usize| s * (s + 1) / 2;
        let is_hopeful = |&s: &usize| {
            let left = (candidates - checks.k) * each(s);
            s * candidates * each(s) <= MAX_ELEMENTS
                && Method::fastest(&checks.points.ring, s + 1, left).1 <= max_cost
        };
        let plan = |s| {
            Some((
                s,
                Self::new(checks, s * agreement - 1, candidates * each(s), checks.k * each(s))?,
            ))
        };
        (1..).take_while(is_hopeful).find_map(plan).filter(|(_, plan)| plan.cost <= max_cost)
    }
}

/// The largest radius that `max_cost` pays for, on `known` positions that are not erased.
pub(super) fn reach<F: Field>(
    checks: &Checks<F>,
    known: usize,
    candidates: usize,
    max_cost: f64,
) -> Option<usize> {
    largest_radius(known.checked_sub(checks.k)?, |radius| {
        Plan::uniform(checks, candidates, known - radius, max_cost).is_some()
    })
}

/// All codewords within `radius`, on any number of lanes, by interpolations of up to `max_cost`.
///
/// One lane is decoded, and each of its codewords keeps the candidates that agree with it. The next
/// lane is one on which those still differ or make no codeword, so the lists shrink every time.
pub(super) fn search<F: Field>(
    checks: &Checks<F>,
    lists: &Lists,
    radius: usize,
    max_cost: f64,
    mut work: f64,
) -> Result<Findings> {
    let (agreement, size) =
        (lists.len() - lists.erasures() - radius, lists.alphabet().element_bytes());
    let mut findings = Findings::up_to(radius + 1);
    let mut pending = vec![lists.clone()];
    while let Some(narrowed) = pending.pop() {
        let lane = match open_lane(checks, &narrowed)? {
            Ok(lane) => lane,
            Err(codeword) => {
                findings.add(lists, codeword);
                continue;
            }
        };
        let single = narrowed.lane(lane)?;
        let plan = Plan::uniform(checks, single.candidate_count(), agreement, max_cost);
        let Some((multiplicity, plan)) = plan.filter(|_| work >= 0.0) else {
            findings.horizon = 0;
            break;
        };
        work -= plan.cost;
        for codeword in decode(checks, &single, &vec![multiplicity; single.candidate_count()], plan)
        {
            let mut next = Lists::new(lists.alphabet());
            for (position, element) in codeword.chunks_exact(size).enumerate() {
                next.push_valid(
                    narrowed.candidates(position).filter(|y| y[lane * size..].starts_with(element)),
                );
            }
            match next.len() - next.erasures() {
                picked if picked < agreement => {}
                _ if lists.alphabet().lanes() == 1 => findings.add(lists, codeword),
                _ => pending.push(next),
            }
        }
    }
    Ok(findings)
}

/// A lane that still has to be decoded, or else the one codeword that the lists spell out.
fn open_lane<F: Field>(
    checks: &Checks<F>,
    lists: &Lists,
) -> Result<std::result::Result<usize, Vec<u8>>> {
    let (lanes, size) = (lists.alphabet().lanes(), lists.alphabet().element_bytes());
    if lanes == 1 {
        return Ok(Ok(0));
    }
    if let Some(first) =
        (0..lists.len()).map(|i| lists.numbers(i)).find(|numbers| numbers.len() > 1)
    {
        let mut pairs = lists.candidate(first.start).iter().zip(lists.candidate(first.start + 1));
        return Ok(Ok(pairs.position(|(a, b)| a != b).unwrap_or(0) / size));
    }
    let picks: Vec<_> = (0..lists.len()).map(|i| lists.numbers(i).next()).collect();
    if let Some(codeword) = checks.through(lists, &picks) {
        return Ok(Err(codeword));
    }
    let mut lane = 0;
    while lane + 1 < lanes && checks.through(&lists.lane(lane)?, &picks).is_some() {
        lane += 1;
    }
    Ok(Ok(lane))
}

/// A few codewords of one lane, among them all whose multiplicities add up to more than the plan's degree.
pub(super) fn decode<F: Field>(
    checks: &Checks<F>,
    lists: &Lists,
    multiplicities: &[usize],
    plan: Plan,
) -> Vec<Vec<u8>> {
    let (points, field, k) = (&*checks.points, checks.field(), checks.k);
    let (ring, candidates) = (&points.ring, field.load(lists.symbols()));
    let value = |position: usize, number: usize| points.unscale(position, candidates[number]);

    // Re-encoding: subtract the polynomial through the k heaviest candidates. Their constraints then
    // only say that coefficient j of Q is a multiple of ∏ (x − a)^(multiplicity − j).
    let heaviest =
        |i: usize| lists.numbers(i).max_by_key(|&n| multiplicities[n]).map(|number| (i, number));
    let mut anchors: Vec<_> = (0..checks.n).filter_map(heaviest).collect();
    order::sort_by_key(&mut anchors, |&(_, number)| std::cmp::Reverse(multiplicities[number]));
    anchors.truncate(k);
    let anchor_points: Vec<_> = anchors.iter().map(|&(i, _)| (points.values[i], 1)).collect();
    let anchor_values: Vec<_> = anchors.iter().map(|&(i, number)| value(i, number)).collect();
    let anchor_tree = Tree::new(ring, &anchor_points);
    let base = points.tree().expand(ring, &anchor_tree.interpolate(ring, &anchor_values));
    let mut left = multiplicities.to_vec();
    anchors.iter().for_each(|&(_, number)| left[number] = 0);
    let anchors: Vec<_> =
        anchors.iter().map(|&(i, number)| (points.values[i], multiplicities[number])).collect();
    let factors = factors(ring, &anchors, anchor_tree.modulus(), plan.rows);

    // Multiplicity s at (a, y): for each v < s, the v-th Hasse derivative in y vanishes to order s − v.
    let order = |i: usize| lists.numbers(i).map(|number| left[number]).max().unwrap_or(0);
    let positions: Vec<_> = (0..checks.n).filter(|&i| order(i) > 0).collect();
    let tree = Tree::new(
        ring,
        &positions.iter().map(|&i| (points.values[i], order(i))).collect::<Vec<_>>(),
    );
    let series: Vec<_> = factors.iter().map(|factor| tree.expand(ring, factor)).collect();
    let mut module =
        Module::new(factors.iter().enumerate().map(|(j, f)| j * (k - 1) + f.len() - 1).collect());
    let (mut start, mut terms) = (0, vec![F::ZERO; plan.rows]);
    for position in positions {
        for number in lists.numbers(position) {
            let y = field.sub(value(position, number), base[position]);
            for v in 0..left[number].min(plan.rows) {
                // terms[j] = C(j, v)·y^(j − v), by Pascal's rule from the row before.
                let mut previous =
                    std::mem::replace(&mut terms[0], if v == 0 { F::ONE } else { F::ZERO });
                for j in 1..plan.rows {
                    let carry = if v == 0 { F::ZERO } else { previous };
                    previous = terms[j];
                    terms[j] = field.add(carry, field.mul(y, terms[j - 1]));
                }
                module.push(points.values[position], left[number] - v, |j, t| {
                    field.mul(terms[j], series[j][start + t])
                });
            }
        }
        start += order(position);
    }

    let Some(lightest) = module.lightest(ring, plan.degree, plan.method) else {
        unreachable!("the plan has more monomials than constraints")
    };
    let q: Vec<_> =
        lightest.iter().zip(&factors).map(|(entry, factor)| ring.multiply(entry, factor)).collect();
    let codeword = |root: Polynomial<F>| {
        let mut values = points.tree().expand(ring, &root);
        field.add_to(&mut values, &base);
        points.scale(&mut values);
        let mut codeword = vec![0; values.len() * lists.alphabet().element_bytes()];
        field.store(&values, &mut codeword);
        codeword
    };
    ring.root_candidates(&q, k).into_iter().map(codeword).collect()
}

/// ∏ (x − a)^(multiplicity − j) for each j below `rows`. The anchors are in order of falling
/// multiplicity, and `all` is the product of their x − a.
fn factors<F: Field>(
    ring: &Ring<F>,
    anchors: &[(F::Element, usize)],
    all: &[F::Element],
    rows: usize,
) -> Vec<Polynomial<F>> {
    let mut factors =
        vec![vec![F::ONE]; rows.max(anchors.first().map_or(0, |anchor| anchor.1) + 1)];
    for j in (0..factors.len() - 1).rev() {
        let roots: Vec<_> =
            anchors.iter().take_while(|anchor| anchor.1 > j).map(|anchor| anchor.0).collect();
        factors[j] = match roots.len() == anchors.len() {
            true => ring.multiply(&factors[j + 1], all),
            false => ring.multiply(&factors[j + 1], &from_roots(ring.field(), &roots)),
        };
    }
    factors.truncate(rows);
    factors
}
