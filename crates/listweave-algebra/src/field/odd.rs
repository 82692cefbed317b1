//! One type for the fields that have no vector kernels.

use std::fmt;

use super::{Field, FieldError, Prime, PrimePower};

/// A [`Prime`] or a [`PrimePower`], chosen at run time, with the same elements and arithmetic.
///
/// Code that is generic in its field is then compiled once for both. The slice methods choose
/// before their loop.
///
/// ```
/// use listweave_algebra::{Field, OddField};
///
/// assert_eq!((OddField::new(7)?.mul(3, 3), OddField::new(9)?.mul(3, 3)), (2, 4));
/// # Ok::<(), listweave_algebra::FieldError>(())
/// ```
#[derive(Clone)]
pub struct OddField(Kind);

#[derive(Clone)]
enum Kind {
    Prime(Prime),
    Power(PrimePower),
}

impl OddField {
    /// Any prime field, so that the laws can run on GF(2) too.
    #[cfg(test)]
    pub(crate) fn of_prime(field: Prime) -> Self {
        Self(Kind::Prime(field))
    }

    /// GF(`q`), if `q` is an odd prime, or a power of one and at most 65536.
    pub fn new(q: u64) -> Result<Self, FieldError> {
        match Prime::new(q) {
            Ok(field) if q > 2 => Ok(Self(Kind::Prime(field))),
            _ => PrimePower::new(q).map(|field| Self(Kind::Power(field))),
        }
    }
}

impl fmt::Debug for OddField {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "GF({})", self.order())
    }
}

// Out of line, so that each use of an operation holds only the short code for a prime.
#[inline(never)]
fn add(field: &PrimePower, a: u64, b: u64) -> u64 {
    field.add(a as u32, b as u32).into()
}

#[inline(never)]
fn sub(field: &PrimePower, a: u64, b: u64) -> u64 {
    field.sub(a as u32, b as u32).into()
}

#[inline(never)]
fn mul(field: &PrimePower, a: u64, b: u64) -> u64 {
    field.mul(a as u32, b as u32).into()
}

/// `sum[i] = step(sum[i], terms[i])`, on elements of a prime power.
#[inline]
fn update_each(sum: &mut [u64], terms: &[u64], step: impl Fn(u32, u32) -> u32) {
    assert_eq!(sum.len(), terms.len());
    sum.iter_mut().zip(terms).for_each(|(s, &t)| *s = step(*s as u32, t as u32).into());
}

impl Field for OddField {
    type Element = u64;
    const ZERO: u64 = 0;
    const ONE: u64 = 1;

    #[inline]
    fn order(&self) -> u64 {
        match &self.0 {
            Kind::Prime(field) => field.order(),
            Kind::Power(field) => field.order(),
        }
    }

    fn characteristic(&self) -> u64 {
        match &self.0 {
            Kind::Prime(field) => field.characteristic(),
            Kind::Power(field) => field.characteristic(),
        }
    }

    #[inline]
    fn modulus(&self) -> Option<u64> {
        None
    }

    #[inline]
    fn element(&self, value: u64) -> u64 {
        value % self.order()
    }

    #[inline]
    fn add(&self, a: u64, b: u64) -> u64 {
        match &self.0 {
            Kind::Prime(field) => field.add(a, b),
            Kind::Power(field) => add(field, a, b),
        }
    }

    #[inline]
    fn sub(&self, a: u64, b: u64) -> u64 {
        match &self.0 {
            Kind::Prime(field) => field.sub(a, b),
            Kind::Power(field) => sub(field, a, b),
        }
    }

    #[inline]
    fn mul(&self, a: u64, b: u64) -> u64 {
        match &self.0 {
            Kind::Prime(field) => field.mul(a, b),
            Kind::Power(field) => mul(field, a, b),
        }
    }

    fn inv(&self, a: u64) -> u64 {
        match &self.0 {
            Kind::Prime(field) => field.inv(a),
            Kind::Power(field) => field.inv(a as u32).into(),
        }
    }

    fn pow(&self, base: u64, exponent: u64) -> u64 {
        match &self.0 {
            Kind::Prime(field) => field.pow(base, exponent),
            Kind::Power(field) => field.pow(base as u32, exponent).into(),
        }
    }

    fn add_to(&self, sum: &mut [u64], terms: &[u64]) {
        match &self.0 {
            Kind::Prime(field) => field.add_to(sum, terms),
            Kind::Power(field) => update_each(sum, terms, |s, t| field.add(s, t)),
        }
    }

    fn mul_add(&self, sum: &mut [u64], terms: &[u64], factor: u64) {
        match &self.0 {
            Kind::Prime(field) => field.mul_add(sum, terms, factor),
            Kind::Power(field) => {
                update_each(sum, terms, |s, t| field.add(s, field.mul(factor as u32, t)));
            }
        }
    }

    fn scale(&self, values: &mut [u64], factor: u64) {
        match &self.0 {
            Kind::Prime(field) => field.scale(values, factor),
            Kind::Power(field) => {
                values.iter_mut().for_each(|v| *v = field.mul(factor as u32, *v as u32).into());
            }
        }
    }

    fn mul_linear(&self, values: &mut [u64], points: &[u64], root: u64) {
        match &self.0 {
            Kind::Prime(field) => field.mul_linear(values, points, root),
            Kind::Power(field) => {
                update_each(values, points, |v, p| field.mul(v, field.sub(p, root as u32)));
            }
        }
    }

    fn dot(&self, a: &[u64], b: &[u64]) -> u64 {
        match &self.0 {
            Kind::Prime(field) => field.dot(a, b),
            Kind::Power(field) => {
                assert_eq!(a.len(), b.len());
                let products = a.iter().zip(b).map(|(&a, &b)| field.mul(a as u32, b as u32));
                products.fold(0, |sum, product| field.add(sum, product)).into()
            }
        }
    }

    fn add_pointwise(&self, sum: &mut [u64], a: &[u64], b: &[u64]) {
        match &self.0 {
            Kind::Prime(field) => field.add_pointwise(sum, a, b),
            Kind::Power(_) => super::add_pointwise(self, sum, a, b),
        }
    }

    fn butterflies(&self, values: &mut [u64], half: usize, roots: &[u64], inverts: bool) {
        match &self.0 {
            Kind::Prime(field) => field.butterflies(values, half, roots, inverts),
            Kind::Power(_) => crate::polynomial::butterflies(self, values, half, roots, inverts),
        }
    }
}
