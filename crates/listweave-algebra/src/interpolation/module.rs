//! The lightest element of a module given by vanishing conditions.

use super::step::{Pivot, Stepper, ascending};
use crate::polynomial::{Costs, Node, Polynomial, Ring, Tails, Tree, slices, trim};
use crate::{Field, Matrix};

/// Divide and conquer stops at about this many constraints.
const LEAF_CONSTRAINTS: usize = 96;

/// How to reduce a basis. For m rows and N constraints:
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
#[non_exhaustive]
pub enum Method {
    /// One constraint at a time: m·N² multiplications, all in the vector kernels.
    Iterative,
    /// Half of the points, then the other half on what that leaves: quasi-linear in N.
    DivideAndConquer,
}

impl Method {
    /// The faster method for this size, and its nominal nanoseconds.
    pub fn fastest<F: Field>(ring: &Ring<F>, rows: usize, constraints: usize) -> (Self, f64) {
        let (costs, m, n) = (Costs::of::<F>(), rows as f64, constraints as f64);
        let iterative = n * ((m + 3.0) * n * costs.vector + m * (m + 3.0) * costs.call / 2.0);
        let levels = (n / LEAF_CONSTRAINTS as f64).log2().max(1.0);
        let recursive = n * m * levels * (10.0 * costs.transform * n.max(2.0).log2() + 10.0 * m);
        if ring.has_transform() && recursive < iterative {
            (Self::DivideAndConquer, recursive)
        } else {
            (Self::Iterative, iterative)
        }
    }
}

/// The vectors of polynomials (A_0, …, A_(m−1)) that meet some *chains* of constraints.
///
/// A chain has a point a, an order σ, and a power series E_j for each j. It asks that
/// Σ A_j(a + z)·E_j(z) ≡ 0 mod z^σ. The degree of a vector is the largest deg A_j + shift_j.
///
/// ```
/// use listweave_algebra::polynomial::Ring;
/// use listweave_algebra::{Method, Module, Prime};
///
/// // A_0 + A_1·y through (1, 2), (2, 4) and (3, 6), where y has weight 1: a multiple of y − 2x.
/// let ring = Ring::new(Prime::new(7)?);
/// let mut module = Module::new(vec![0, 1]);
/// for (x, y) in [(1, 2), (2, 4), (3, 6)] {
///     module.push(x, 1, |j, _| [1, y][j]);
/// }
/// let lightest = module.lightest(&ring, 1, Method::Iterative).expect("three points on a line");
/// assert_eq!(ring.root_candidates(&lightest, 2), [[0, 2]]);
/// # Ok::<(), listweave_algebra::FieldError>(())
/// ```
#[derive(Debug, Clone)]
pub struct Module<F: Field> {
    shifts: Vec<usize>,
    chains: Vec<(F::Element, usize)>,
    /// For each j, the coefficients of E_j, chain after chain.
    series: Vec<Vec<F::Element>>,
}

/// A square matrix of polynomials, row by row, and the degree of each row.
struct Basis<F: Field> {
    entries: Vec<Polynomial<F>>,
    degrees: Vec<usize>,
}

impl<F: Field> Module<F> {
    /// All vectors of `shifts.len()` polynomials.
    pub fn new(shifts: Vec<usize>) -> Self {
        Self { series: vec![Vec::new(); shifts.len()], chains: Vec::new(), shifts }
    }

    /// Adds a chain whose series E_j has the coefficient `term(j, t)` at z^t. Chains at one point must
    /// be pushed one after another.
    pub fn push(
        &mut self,
        point: F::Element,
        order: usize,
        term: impl Fn(usize, usize) -> F::Element,
    ) {
        self.chains.push((point, order));
        for (j, series) in self.series.iter_mut().enumerate() {
            series.extend((0..order).map(|t| term(j, t)));
        }
    }

    /// A nonzero vector of least degree, if that degree is at most `bound`.
    pub fn lightest(
        &self,
        ring: &Ring<F>,
        bound: usize,
        method: Method,
    ) -> Option<Vec<Polynomial<F>>> {
        let Basis { mut entries, degrees } = match method {
            Method::Iterative => self.iterate(ring.field(), bound),
            Method::DivideAndConquer => self.divide_and_conquer(ring),
        };
        let (row, _) = degrees
            .iter()
            .enumerate()
            .filter(|(_, degree)| **degree <= bound)
            .min_by_key(|(_, degree)| **degree)?;
        Some(entries.drain(row * degrees.len()..).take(degrees.len()).collect())
    }

    /// The rows of a reduced basis that have degree up to `bound`, each with its degree. Their multiples
    /// span all vectors of such degree.
    pub fn light_rows(&self, field: &F, bound: usize) -> Vec<(usize, Vec<Polynomial<F>>)> {
        let Basis { entries, degrees } = self.iterate(field, bound);
        let mut entries = entries.into_iter();
        let rows =
            degrees.iter().map(|&degree| (degree, entries.by_ref().take(degrees.len()).collect()));
        rows.filter(|&(degree, _)| degree <= bound).collect()
    }

    /// A reduced basis, of which only the rows of degree up to `bound` are meaningful.
    fn iterate(&self, field: &F, bound: usize) -> Basis<F> {
        let (m, count) = (self.shifts.len(), self.series[0].len());
        let mut stepper = self.stepper(field);
        // One array for each column, so that a step is one kernel call on the pivot's nonzero part.
        let strides: Vec<_> = self
            .shifts
            .iter()
            .map(|&shift| (bound.saturating_sub(shift).min(count) + 2).next_multiple_of(32))
            .collect();
        let mut columns: Vec<_> = strides.iter().map(|stride| vec![F::ZERO; m * stride]).collect();
        let mut lengths = vec![0; m * m];
        for j in 0..m {
            (columns[j][j * strides[j]], lengths[j * m + j]) = (F::ONE, 1);
            if self.shifts[j] > bound {
                stepper.discard(j);
            }
        }
        let (mut old, mut factors) = (Vec::new(), vec![F::ZERO; m]);
        for constraint in (0..count).rev() {
            let Some(Pivot { row, point, scale }) = stepper.step(constraint) else { continue };
            factors.fill(F::ZERO);
            field.mul_add(&mut factors, &stepper.factors, scale);
            for ((column, lengths), &stride) in
                columns.iter_mut().zip(lengths.chunks_exact_mut(m)).zip(&strides)
            {
                let length = lengths[row];
                if length == 0 {
                    continue;
                }
                old.clear();
                old.extend_from_slice(
                    &column[row * stride..][..crate::polynomial::padded::<F>(length)],
                );
                field.spread(column, stride, &old, &factors);
                for (other, _) in lengths.iter_mut().zip(&factors).filter(|(_, f)| **f != F::ZERO) {
                    *other = length.max(*other);
                }
                let pivot = &mut column[row * stride..];
                pivot[0] = F::ZERO;
                pivot[1..=length].copy_from_slice(&old[..length]);
                field.mul_add(&mut pivot[..old.len()], &old, field.neg(point));
                lengths[row] += 1;
            }
            if stepper.degrees[row] > bound {
                stepper.discard(row);
            }
        }
        let entry = |index: usize| {
            let (row, j) = (index / m, index % m);
            let mut entry = columns[j][row * strides[j]..][..lengths[j * m + row]].to_vec();
            trim::<F>(&mut entry);
            entry
        };
        Basis { entries: (0..m * m).map(entry).collect(), degrees: stepper.degrees }
    }

    fn stepper<'a>(&self, field: &'a F) -> Stepper<'a, F> {
        let orders: Vec<_> = self.chains.iter().map(|chain| chain.1).collect();
        let Layout { chains, sources, carries } = Layout::new(&orders);
        let points: Vec<_> = chains.iter().map(|&chain| self.chains[chain].0).collect();
        let mut values = Matrix::zero(self.shifts.len(), points.len());
        for (row, series) in self.series.iter().enumerate() {
            values
                .row_mut(row)
                .iter_mut()
                .zip(&sources)
                .for_each(|(value, &source)| *value = series[source]);
        }
        Stepper::new(field, &points, carries, values, self.shifts.clone())
    }

    /// The c-th chains of all points become one condition on polynomials: Σ A_j·F_j ≡ 0 modulo the
    /// product of their (x − a)^σ. Scaling a chain by a unit changes nothing, so F_j can be a plain
    /// sum of fractions.
    fn divide_and_conquer(&self, ring: &Ring<F>) -> Basis<F> {
        let groups: Vec<_> = self.chains.chunk_by(|a, b| a.0 == b.0).collect();
        let leaf = (LEAF_CONSTRAINTS * groups.len()).div_ceil(self.series[0].len().max(1)).max(1);
        let (mut trees, mut residues) = (Vec::new(), Vec::new());
        for column in 0..groups.iter().map(|group| group.len()).max().unwrap_or(0) {
            let (mut points, mut series, mut start) =
                (Vec::new(), vec![Vec::new(); self.shifts.len()], 0);
            for group in &groups {
                points.push((group[0].0, group.get(column).map_or(0, |chain| chain.1)));
                for (index, &(_, order)) in group.iter().enumerate() {
                    for (part, all) in
                        series.iter_mut().zip(&self.series).filter(|_| index == column)
                    {
                        part.extend_from_slice(&all[start..start + order]);
                    }
                    start += order;
                }
            }
            let tree = Tree::with_leaves(ring, &points, leaf);
            let numerators = tree.sum_fractions(ring, &slices(&series));
            residues.push(Tails::new(ring, &slices(&numerators), &tree.modulus, tree.degree()));
            trees.push(tree);
        }
        recurse(ring, &trees.iter().collect::<Vec<_>>(), residues, self.shifts.clone())
    }
}

/// The constraints by falling power of z, the longest chains first within each. Then a chain's
/// constraints are met in order, and multiplying by z moves whole blocks.
#[derive(Default)]
struct Layout {
    /// For each constraint, its chain, and its place in the series.
    chains: Vec<usize>,
    sources: Vec<usize>,
    carries: Vec<(usize, usize, usize)>,
}

impl Layout {
    fn new(orders: &[usize]) -> Self {
        let starts: Vec<_> = orders
            .iter()
            .scan(0, |next, order| Some(std::mem::replace(next, *next + order)))
            .collect();
        let longest = orders.iter().copied().max().unwrap_or(0);
        let chains = ascending(&orders.iter().map(|order| longest - order).collect::<Vec<_>>());
        let mut layout = Self::default();
        for t in (0..longest).rev() {
            let level = &chains[..chains.partition_point(|&chain| orders[chain] > t)];
            let first = layout.chains.len();
            layout.carries.extend((t > 0).then_some((first, first + level.len(), level.len())));
            layout.chains.extend_from_slice(level);
            layout.sources.extend(level.iter().map(|&chain| starts[chain] + t));
        }
        layout
    }
}

/// `residues[c]` holds F_j over the modulus of the c-th tree, for each j.
fn recurse<F: Field>(
    ring: &Ring<F>,
    trees: &[&Tree<F>],
    mut residues: Vec<Tails<F>>,
    shifts: Vec<usize>,
) -> Basis<F> {
    let (m, mut leaf) = (shifts.len(), Module::new(shifts));
    let (mut left, mut right, mut on_left) = (Vec::new(), Vec::new(), Vec::new());
    for (tree, residues) in trees.iter().zip(&residues) {
        match &tree.node {
            Node::Halves(halves) => {
                on_left.push(residues.times(ring, &halves[1].modulus, halves[0].degree()));
                left.push(&halves[0]);
                right.push(&halves[1]);
            }
            Node::Leaf(points) => {
                leaf.chains.extend(points);
                let numerators = residues.numerators(ring, &tree.modulus);
                leaf.series
                    .iter_mut()
                    .zip(numerators)
                    .for_each(|(series, f)| series.extend(tree.expand(ring, &f)));
            }
        }
    }
    if left.is_empty() {
        return leaf.iterate(ring.field(), usize::MAX);
    }
    let first = recurse(ring, &left, on_left, leaf.shifts);

    // The first basis clears the left half's denominators, which leaves fractions over the right half's.
    let degree = first.entries.iter().map(|entry| entry.len().saturating_sub(1)).max().unwrap_or(0);
    for ((residues, tree), right) in residues.iter_mut().zip(trees).zip(&right) {
        let needed = right.degree() + degree;
        *residues = match needed <= residues.precision {
            true => Tails::cut(std::mem::take(&mut residues.series), residues.precision, needed),
            false => Tails::new(
                ring,
                &slices(&residues.numerators(ring, &tree.modulus)),
                &tree.modulus,
                needed,
            ),
        };
    }
    let count = residues.len();
    let by_row: Vec<_> =
        (0..m * count).map(|i| &residues[i % count].series[i / count][..]).collect();
    let limit = residues.iter().map(|column| column.precision).max().unwrap_or(0);
    let products = ring.multiply_below(&slices(&first.entries), &by_row, m, limit);
    let column = |(c, tree): (usize, &&Tree<F>)| {
        let series = products.iter().skip(c).step_by(right.len()).cloned().collect();
        Tails::cut(series, tree.degree() + degree, tree.degree())
    };
    let second =
        recurse(ring, &right, right.iter().enumerate().map(column).collect(), first.degrees);
    Basis {
        entries: ring.multiply_matrices(&slices(&second.entries), &slices(&first.entries), m),
        degrees: second.degrees,
    }
}
