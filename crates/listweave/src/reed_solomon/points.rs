//! Evaluation points, and the weights that make power sums parity checks.

use std::collections::HashSet;

use listweave_algebra::{AdditiveFft, Field};

use crate::error::{Error, Result};

/// Decoding is quadratic in n − k, which takes seconds at this length.
const MAX_POINTS: usize = 1 << 16;
/// The weights of arbitrary points take quadratic time.
const MAX_LISTED_POINTS: usize = 1 << 14;

#[derive(Debug)]
pub(super) struct Points<F: Field> {
    pub field: F,
    pub values: Vec<F::Element>,
    /// u_i = c / ∏_{j≠i} (a_i − a_j) for a constant c, so that Σ u_i·f(a_i) = 0 if deg f < n − 1.
    pub weights: Vec<F::Element>,
    /// Whether the points are 0, 1, …, n − 1.
    pub consecutive: bool,
    pub fft: Option<AdditiveFft<F>>,
}

impl<F: Field> Points<F> {
    pub fn first(field: F, n: usize) -> Result<Self> {
        let q = field.order();
        if !(1..=MAX_POINTS).contains(&n) {
            return Err(Error::Parameters(format!("n = {n} must be from 1 to {MAX_POINTS}")));
        }
        if n as u64 > q {
            let enough = n.next_power_of_two();
            return Err(Error::Parameters(format!(
                "n = {n} exceeds q = {q}; lower n or use q={enough}"
            )));
        }
        let values = (0..n as u64).map(|point| field.element(point)).collect();
        let fft = AdditiveFft::new(field.clone(), n);
        let weights = if fft.is_some() { binary_weights(&field, n) } else { binomials(&field, n) };
        Ok(Self { field, values, weights, consecutive: true, fft })
    }

    pub fn listed(field: F, points: &[u64]) -> Result<Self> {
        if points.iter().copied().eq(0..points.len() as u64) {
            return Self::first(field, points.len());
        }
        let (q, mut seen) = (field.order(), HashSet::new());
        let problem = if points.len() > MAX_LISTED_POINTS {
            Some(format!("{} points are past the limit of {MAX_LISTED_POINTS}", points.len()))
        } else if let Some(point) = points.iter().find(|&&point| point >= q) {
            Some(format!("point {point} is not in GF({q}); keep the points below {q}"))
        } else {
            let repeat = points.iter().find(|&point| !seen.insert(point));
            repeat.map(|point| format!("point {point} is listed twice; the points must differ"))
        };
        if let Some(problem) = problem {
            return Err(Error::Parameters(problem));
        }
        let values: Vec<_> = points.iter().map(|&point| field.element(point)).collect();
        let weights = differences(&field, &values).into_iter().map(|d| field.inv(d)).collect();
        Ok(Self { field, values, weights, consecutive: false, fft: None })
    }

    pub fn at(&self, positions: &[usize]) -> Vec<F::Element> {
        positions.iter().map(|&position| self.values[position]).collect()
    }
}

/// ∏_{j≠i} (a_i − a_j) for each i.
pub(super) fn differences<F: Field>(field: &F, points: &[F::Element]) -> Vec<F::Element> {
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
