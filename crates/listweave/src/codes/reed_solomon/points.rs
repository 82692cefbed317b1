//! Evaluation points, and the weights that make power sums parity checks.

use std::collections::HashSet;
use std::sync::OnceLock;

use listweave_algebra::polynomial::{Ring, Tree, derivative};
use listweave_algebra::{AdditiveFft, Field};

use crate::error::{Error, Result};

/// Decoding a word of this length takes seconds.
const MAX_POINTS: usize = 1 << 16;

/// How the points were chosen, for the spec.
#[derive(Debug, Clone, Copy, PartialEq, Eq)]
pub(super) enum Choice {
    Consecutive,
    Listed,
    Cyclic { fcr: u64, prim: u64 },
}

/// A codeword is v_i·f(a_i), where the *multipliers* v_i are 1 unless the code is cyclic.
#[derive(Debug)]
pub(super) struct Points<F: Field> {
    pub ring: Ring<F>,
    pub values: Vec<F::Element>,
    /// u_i = c / (v_i·∏_{j≠i} (a_i − a_j)) for a constant c, so that Σ u_i·v_i·f(a_i) = 0 if deg f < n − 1.
    pub weights: Vec<F::Element>,
    pub choice: Choice,
    pub fft: Option<AdditiveFft<F>>,
    tree: OnceLock<Tree<F>>,
    /// 1 / v_i.
    divisors: OnceLock<Vec<F::Element>>,
}

fn expect_length(n: usize, available: u64) -> Result<()> {
    match n {
        1..=MAX_POINTS if n as u64 <= available => Ok(()),
        1..=MAX_POINTS => Err(Error::Parameters(format!(
            "n = {n} exceeds the {available} points of this field; lower n or use q={}",
            (n as u64 + available % 2).next_power_of_two()
        ))),
        _ => Err(Error::Parameters(format!("n = {n} must be from 1 to {MAX_POINTS}"))),
    }
}

impl<F: Field> Points<F> {
    fn new(
        ring: Ring<F>,
        values: Vec<F::Element>,
        weights: Vec<F::Element>,
        choice: Choice,
    ) -> Self {
        let fft = AdditiveFft::new(ring.field().clone(), values.len())
            .filter(|_| choice == Choice::Consecutive);
        Self {
            ring,
            values,
            weights,
            choice,
            fft,
            tree: OnceLock::new(),
            divisors: OnceLock::new(),
        }
    }

    pub fn first(field: F, n: usize) -> Result<Self> {
        expect_length(n, field.order())?;
        let values: Vec<_> = (0..n as u64).map(|point| field.element(point)).collect();
        let weights = if F::IS_BINARY {
            binary_weights(&field, n)
        } else if n as u64 <= field.characteristic() {
            binomials(&field, n)
        } else {
            let products = differences(&Ring::new(field.clone()), &values);
            products.into_iter().map(|product| field.inv(product)).collect()
        };
        Ok(Self::new(Ring::new(field), values, weights, Choice::Consecutive))
    }

    pub fn listed(field: F, points: &[u64]) -> Result<Self> {
        if points.iter().copied().eq(0..points.len() as u64) {
            return Self::first(field, points.len());
        }
        let (q, mut seen) = (field.order(), HashSet::new());
        if let Some(point) = points.iter().find(|&&point| point >= q) {
            return Err(Error::Parameters(format!(
                "point {point} is not in GF({q}); keep the points below {q}"
            )));
        }
        if let Some(point) = points.iter().find(|&point| !seen.insert(point)) {
            return Err(Error::Parameters(format!(
                "point {point} is listed twice; the points must differ"
            )));
        }
        expect_length(points.len(), q)?;
        let (values, ring): (Vec<_>, _) =
            (points.iter().map(|&point| field.element(point)).collect(), Ring::new(field));
        let weights =
            differences(&ring, &values).into_iter().map(|d| ring.field().inv(d)).collect();
        Ok(Self::new(ring, values, weights, Choice::Listed))
    }

    /// With β = 2^`prim`, the polynomial Σ c_i·X^(n−1−i) vanishes at β^`fcr`, β^(`fcr`+1), …. That makes
    /// a_i = β^(n−1−i) and u_i = a_i^`fcr`.
    pub fn cyclic(field: F, n: usize, fcr: u64, prim: u64) -> Result<Self> {
        expect_length(n, field.order() - 1)?;
        // In GF(p^s) that root is x, whose number is p.
        let p = field.characteristic();
        let step = field.pow(field.element(if p < field.order() { p } else { 2 }), prim);
        let mut values: Vec<_> =
            std::iter::successors(Some(F::ONE), |&x| Some(field.mul(x, step))).take(n).collect();
        if values[1..].contains(&F::ONE) {
            return Err(Error::Parameters(format!(
                "2^prim has order below n = {n}; use a primitive modulus, and a prim that is coprime to q − 1"
            )));
        }
        values.reverse();
        let weights = values.iter().map(|&point| field.pow(point, fcr)).collect();
        Ok(Self::new(Ring::new(field), values, weights, Choice::Cyclic { fcr, prim }))
    }

    pub fn at(&self, positions: &[usize]) -> Vec<F::Element> {
        positions.iter().map(|&position| self.values[position]).collect()
    }

    /// For evaluating a polynomial at all points.
    pub fn tree(&self) -> &Tree<F> {
        self.tree.get_or_init(|| simple_tree(&self.ring, &self.values))
    }

    fn divisors(&self) -> Option<&[F::Element]> {
        let compute = || {
            let mut divisors = differences(&self.ring, &self.values);
            self.ring.field().mul_linear(&mut divisors, &self.weights, F::ZERO);
            divisors
        };
        matches!(self.choice, Choice::Cyclic { .. })
            .then(|| &self.divisors.get_or_init(compute)[..])
    }

    /// The polynomial's value behind an element of a codeword.
    pub fn unscale(&self, position: usize, element: F::Element) -> F::Element {
        self.divisors()
            .map_or(element, |divisors| self.ring.field().mul(element, divisors[position]))
    }

    /// Turns a polynomial's values into a codeword.
    pub fn scale(&self, values: &mut [F::Element]) {
        let field = self.ring.field();
        for (value, &divisor) in values.iter_mut().zip(self.divisors().unwrap_or_default()) {
            *value = field.mul(*value, field.inv(divisor));
        }
    }
}

pub(super) fn simple_tree<F: Field>(ring: &Ring<F>, points: &[F::Element]) -> Tree<F> {
    Tree::new(ring, &points.iter().map(|&point| (point, 1)).collect::<Vec<_>>())
}

/// ∏_{j≠i} (a_i − a_j) for each i.
pub(super) fn differences<F: Field>(ring: &Ring<F>, points: &[F::Element]) -> Vec<F::Element> {
    let field = ring.field();
    // That is the slope of the vanishing polynomial, and past this length a tree finds it sooner.
    if points.len() > 512 {
        let tree = simple_tree(ring, points);
        return tree.expand(ring, &derivative(field, tree.modulus()));
    }
    let mut products = vec![F::ONE; points.len()];
    for (j, &point) in points.iter().enumerate() {
        let own = products[j];
        field.mul_linear(&mut products, points, point);
        products[j] = own;
    }
    products
}

/// Over a whole subspace the product of differences is constant, so u_i is the product over the
/// points that are left out. Those are a few cosets, each the roots of one subspace polynomial.
fn binary_weights<F: Field>(field: &F, n: usize) -> Vec<F::Element> {
    let size = n.next_power_of_two();
    let mut weights = vec![F::ONE; n];
    let mut vanishing: Vec<_> = (0..size as u64).map(|point| field.element(point)).collect();
    let mut coset = n;
    for bit in (0..size.ilog2()).map(|j| 1 << j) {
        if coset & bit != 0 {
            for (i, weight) in weights.iter_mut().enumerate() {
                *weight = field.mul(*weight, vanishing[i ^ coset]);
            }
            coset += bit;
        }
        let root = vanishing[bit];
        vanishing.iter_mut().for_each(|value| *value = field.mul(*value, field.sub(*value, root)));
    }
    weights
}

/// On consecutive integers u_i = (−1)^i · C(n − 1, i).
fn binomials<F: Field>(field: &F, n: usize) -> Vec<F::Element> {
    let mut weights = vec![F::ONE];
    for i in 1..n {
        let ratio = field.mul(field.element((n - i) as u64), field.inv(field.element(i as u64)));
        weights.push(field.neg(field.mul(weights[i - 1], ratio)));
    }
    weights
}
