//! Step 1: the linear relations that every close codeword satisfies.
//!
//! The paper finds one Q = A_0 + Σ A_i·y^(q^(i−1)) over GF(q^m) that vanishes on all candidates, with A_i in
//! L(D) and A_0 in L(D + l). In coordinates that is m relations A_0 + Σ A_j·y_j over GF(q), one y_j for each
//! lane. We interpolate the module of all such relations instead, which needs no arithmetic in GF(q^m).
//!
//! A codeword with more than D + l agreements gives a relation more zeros than poles, so it satisfies it.
//! If s·dim L(D) + dim L(D + l) exceeds the candidates, any s lanes have a relation by themselves. So at most
//! s − 1 lanes lead no relation, which is the paper's bound on the kernel of the leading coefficients.

use listweave_algebra::polynomial::Costs;
use listweave_algebra::{Field, Module, row_reduce};

use super::{Span, transposed};
use crate::definitions::Lists;

/// The module's basis may take this much memory.
const MAX_BYTES: f64 = 5e8;

/// Relations as power series at P∞, each without its leading power: a codeword f, with series F from τ^−l
/// on, has `constant[t]` + Σ_u `factors[u]`·F_(t−u) = 0 for every t. `factors[0]` is in reduced echelon form.
pub(super) struct Equations<F: Field> {
    pub lanes: usize,
    /// The lane that each relation leads.
    pub pivots: Vec<usize>,
    /// For each u and each lane, the factors in all relations.
    pub factors: Vec<F::Element>,
    /// For each t, the terms in all relations.
    pub constants: Vec<F::Element>,
    pub terms: usize,
}

/// The nominal nanoseconds of interpolating this many lanes; infinite if the memory is too much.
pub(super) fn cost<F: Field>(span: &Span<F>, lanes: usize, candidates: usize) -> f64 {
    let (costs, rank) = (Costs::of::<F>(), span.curve.rank() as f64);
    let (rows, candidates) = ((lanes as f64 + 1.0) * rank, candidates as f64);
    let entries = rows * (32.0 * rows + (lanes as f64 + 1.0) * span.length() as f64);
    if entries * span.element_size() as f64 > MAX_BYTES {
        return f64::INFINITY;
    }
    candidates * rows * (costs.call + costs.vector * (candidates + 32.0 * rows))
        + rows * entries * costs.vector / 2.0
}

/// `None` if some relation has no solution.
pub(super) fn equations<F: Field>(span: &Span<F>, lists: &Lists, d: usize) -> Option<Equations<F>> {
    let (field, m, terms) = (span.field(), lists.alphabet().lanes(), d + span.top() + 1);
    let (mut rows, constant) = (relations(span, lists, d), (d + 1) * m);

    // All are multiplied up to within N of the weight D. Order the terms by weight, and A_0 last in a tie.
    let mut columns = Vec::new();
    for depth in 0..span.curve.rank().min(terms) {
        columns.extend(depth * m..constant.min((depth + 1) * m));
        columns.push(constant + depth);
    }
    let pivots = row_reduce(field, &mut rows, columns.into_iter());
    if pivots.iter().any(|&column| column >= constant) {
        return None;
    }
    let mut is_led = vec![false; m];
    let leaders = rows
        .iter()
        .zip(pivots)
        .filter(|(_, column)| !std::mem::replace(&mut is_led[column % m], true));
    let expand = |(row, column): (&Vec<F::Element>, usize)| {
        let (first, mut series) = (column / m, vec![F::ZERO; terms * (m + 1)]);
        let (factors, constants) = series.split_at_mut(terms * m);
        for (shift, depth) in (first..terms).enumerate() {
            let cut = |order: usize| {
                span.curve.expansion(order).map(|all| &all[..all.len().min(terms - shift)])
            };
            if let Some(expansion) = d.checked_sub(depth).and_then(cut) {
                field.spread(&mut factors[shift * m..], m, &row[depth * m..][..m], expansion);
            }
            if let Some(expansion) = cut(terms - 1 - depth) {
                field.mul_add(
                    &mut constants[shift..][..expansion.len()],
                    expansion,
                    row[constant + depth],
                );
            }
        }
        series
    };
    let mut series: Vec<_> = leaders.map(expand).collect();
    let pivots = row_reduce(field, &mut series, 0..m);

    let used = |row: &Vec<F::Element>| row[..terms * m].iter().rposition(|&x| x != F::ZERO);
    let used = series.iter().filter_map(used).max().map_or(0, |last| (last / m + 1) * m);
    Some(Equations {
        lanes: m,
        pivots,
        factors: transposed(&series, 0..used),
        constants: transposed(&series, terms * m..terms * (m + 1)),
        terms,
    })
}

/// A basis of the relations. Each row has the lanes' coefficients by falling pole order from D, and then
/// those of A_0 from D + l.
fn relations<F: Field>(span: &Span<F>, lists: &Lists, d: usize) -> Vec<Vec<F::Element>> {
    let (curve, field, m) = (&*span.curve, span.field(), lists.alphabet().lanes());
    // A column is a lane, or m for A_0, and a generator. It has room for so much pole order more.
    let mut columns = Vec::new();
    for lane in 0..=m {
        let limit = if lane < m { d } else { d + span.top() };
        for (order, values) in curve.generators().filter(|&(order, _)| order <= limit) {
            columns.push((lane, limit - order, values));
        }
    }
    let (rank, bound) = (curve.rank(), (d + span.top()) / curve.rank());
    let mut module = Module::new(columns.iter().map(|(_, room, _)| bound - room / rank).collect());
    let candidates = field.load(lists.symbols());
    for (position, place) in curve.places().iter().enumerate() {
        for y in lists.numbers(position).map(|number| &candidates[number * m..][..m]) {
            module.push(place[0], 1, |column, _| {
                let (lane, _, values) = columns[column];
                y.get(lane).map_or(values[position], |&y| field.mul(y, values[position]))
            });
        }
    }
    let flatten = |(degree, entries): (usize, Vec<Vec<F::Element>>)| {
        let mut row = vec![F::ZERO; (d + 1) * (m + 1) + span.top()];
        for (&(lane, room, _), entry) in columns.iter().zip(entries) {
            for (power, coefficient) in (bound - degree..).zip(entry) {
                let depth = room - power * rank;
                row[if lane < m { depth * m + lane } else { (d + 1) * m + depth }] = coefficient;
            }
        }
        row
    };
    module.light_rows(field, bound).into_iter().map(flatten).collect()
}
