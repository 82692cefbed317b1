//! Roots in the field, and roots in F\[x\] of polynomials in two variables.

use super::ring::{Ring, window};
use super::{Polynomial, divide, evaluate, trim};
use crate::Field;

/// Up to this size, trying every element is faster than splitting.
const SMALL_FIELD: u64 = 256;
/// Up to this precision, roots are found one coefficient at a time.
const ITERATIVE_PRECISION: usize = 128;

/// A polynomial in y whose coefficients are polynomials in x.
type Bivariate<F> = Vec<Polynomial<F>>;

impl<F: Field> Ring<F> {
    /// The distinct roots of a nonzero polynomial.
    pub fn roots(&self, polynomial: &[F::Element]) -> Vec<F::Element> {
        let (field, mut polynomial) = (self.field(), polynomial.to_vec());
        trim::<F>(&mut polynomial);
        match polynomial[..] {
            [] | [_] => return Vec::new(),
            [constant, slope] => return vec![field.neg(field.mul(constant, field.inv(slope)))],
            _ if field.order() <= SMALL_FIELD => {
                let all = (0..field.order()).map(|x| field.element(x));
                return all.filter(|&x| evaluate(field, &polynomial, x) == F::ZERO).collect();
            }
            _ => {}
        }
        // x^q − x keeps each linear factor once.
        let mut power = self.power(&[F::ZERO, F::ONE], field.order(), &polynomial);
        field.add_to(window::<F>(&mut power, 1, 1), &[field.neg(F::ONE)]);
        let (mut pending, mut roots) = (vec![self.gcd(polynomial, power)], Vec::new());
        // Some shift separates any two roots. In a binary field one of a basis does.
        for shift in (0u64..).map(|i| field.element(if F::IS_BINARY { 1 << (i % 16) } else { i })) {
            let Some(mut product) = pending.pop() else { break };
            if product.len() <= 2 {
                roots.extend(self.roots(&product));
                continue;
            }
            let factor = self.gcd(product.clone(), self.splitter(shift, &product));
            pending.push(divide(field, &mut product, &factor));
            pending.push(factor);
            pending.retain(|factor| factor.len() > 1);
        }
        roots
    }

    /// A polynomial that vanishes on about half of the field: a trace, or a quadratic character less one.
    fn splitter(&self, shift: F::Element, modulus: &[F::Element]) -> Polynomial<F> {
        let field = self.field();
        if !F::IS_BINARY {
            let mut character = self.power(&[shift, F::ONE], (field.order() - 1) / 2, modulus);
            field.add_to(window::<F>(&mut character, 0, 1), &[field.neg(F::ONE)]);
            return character;
        }
        (0..field.element_bits()).fold(Vec::new(), |trace, _| {
            let mut trace = self.power(&trace, 2, modulus);
            field.add_to(window::<F>(&mut trace, 1, 1), &[shift]);
            trace
        })
    }

    fn power(&self, base: &[F::Element], exponent: u64, modulus: &[F::Element]) -> Polynomial<F> {
        (0..=exponent.ilog2()).rev().fold(vec![F::ONE], |power, bit| {
            let square = self.multiply(&power, &power);
            let mut power =
                if exponent >> bit & 1 == 1 { self.multiply(&square, base) } else { square };
            divide(self.field(), &mut power, modulus);
            power
        })
    }

    pub(crate) fn gcd(&self, mut a: Polynomial<F>, mut b: Polynomial<F>) -> Polynomial<F> {
        trim::<F>(&mut b);
        while !b.is_empty() {
            divide(self.field(), &mut a, &b);
            std::mem::swap(&mut a, &mut b);
        }
        a
    }

    /// At most deg_y Q polynomials of degree below `k`, among them every f with Q(x, f(x)) = 0, for a
    /// nonzero Q = Σ `q[j]`·y^j. This is Alekhnovich's method: Roth-Ruckenstein, divided and conquered.
    pub fn root_candidates(&self, q: &[Polynomial<F>], k: usize) -> Vec<Polynomial<F>> {
        // Substituting for y cannot raise the weighted degree, so this precision is exact.
        let degrees =
            q.iter().enumerate().filter(|(_, c)| !c.is_empty()).map(|(j, c)| c.len() + j * (k - 1));
        self.root_prefixes(q.to_vec(), degrees.max().unwrap_or(0), k)
    }

    /// Each root modulo x^`precision` starts with one of these. None is longer than `wanted`.
    fn root_prefixes(
        &self,
        mut q: Bivariate<F>,
        precision: usize,
        wanted: usize,
    ) -> Vec<Polynomial<F>> {
        let Some(precision) = normalise::<F>(&mut q, precision).filter(|_| wanted > 0) else {
            return vec![Vec::new()];
        };
        let starts = if precision <= ITERATIVE_PRECISION {
            let constants: Vec<_> =
                q.iter().map(|c| c.first().copied().unwrap_or(F::ZERO)).collect();
            self.roots(&constants).into_iter().map(|root| vec![root]).collect()
        } else {
            self.root_prefixes(q.clone(), precision.div_ceil(2), wanted)
        };
        let mut prefixes = Vec::new();
        for start in starts {
            if start.len() == wanted {
                prefixes.push(start);
                continue;
            }
            let rests = self.root_prefixes(
                self.substitute(q.clone(), &start, precision),
                precision,
                wanted - start.len(),
            );
            prefixes.extend(rests.into_iter().map(|rest| [&start[..], &rest].concat()));
        }
        prefixes
    }

    /// Q(x, start + x^d·y) modulo x^`precision`, where d is the length of `start`.
    fn substitute(
        &self,
        mut q: Bivariate<F>,
        start: &[F::Element],
        precision: usize,
    ) -> Bivariate<F> {
        let field = self.field();
        // Coefficient j will be shifted by j·d, so pass j needs that much less precision.
        for pass in 0..q.len() {
            let needed = precision.saturating_sub(pass * start.len());
            for j in (pass..q.len() - 1).rev().filter(|_| needed > 0) {
                let (lower, upper) = q.split_at_mut(j + 1);
                let upper = &upper[0][..needed.min(upper[0].len())];
                if let [constant] = *start {
                    field.mul_add(window::<F>(&mut lower[j], 0, upper.len()), upper, constant);
                } else {
                    let product = self.multiply_below(&[upper], &[start], 1, needed).swap_remove(0);
                    field.add_to(window::<F>(&mut lower[j], 0, product.len()), &product);
                }
            }
            q[pass].truncate(needed);
            q[pass].splice(0..0, std::iter::repeat_n(F::ZERO, precision - needed));
        }
        q
    }
}

/// Cuts Q to the precision and divides out x as often as possible. Returns the precision that is
/// left, or `None` if nothing is.
fn normalise<F: Field>(q: &mut Bivariate<F>, precision: usize) -> Option<usize> {
    for coefficient in q.iter_mut() {
        coefficient.truncate(precision);
        trim::<F>(coefficient);
    }
    while q.pop_if(|top| top.is_empty()).is_some() {}
    let valuation = q.iter().filter_map(|c| c.iter().position(|&term| term != F::ZERO)).min()?;
    q.iter_mut().for_each(|c| drop(c.drain(..valuation.min(c.len()))));
    Some(precision - valuation)
}
