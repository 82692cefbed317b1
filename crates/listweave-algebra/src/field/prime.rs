//! Prime fields.

use super::{Field, FieldError};

/// The integers modulo a prime below 2^64.
#[derive(Clone, Debug)]
pub struct Prime {
    p: u64,
    /// ⌊(2^64 − 1) / p⌋, for Barrett reduction.
    reciprocal: u64,
}

impl Prime {
    /// GF(`p`), if `p` is prime.
    pub fn new(p: u64) -> Result<Self, FieldError> {
        let ring = Self { p, reciprocal: u64::MAX / p.max(1) };
        if ring.is_field() { Ok(ring) } else { Err(FieldError::NotPrime(p)) }
    }

    /// `value` mod p.
    #[inline]
    fn reduce(&self, value: u64) -> u64 {
        // The estimate of the quotient is at most one too small.
        let quotient = ((u128::from(value) * u128::from(self.reciprocal)) >> 64) as u64;
        let remainder = value - quotient * self.p;
        remainder.min(remainder.wrapping_sub(self.p))
    }

    /// Miller-Rabin. The first twelve primes as bases decide every number below 2^64.
    fn is_field(&self) -> bool {
        const BASES: [u64; 12] = [2, 3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37];
        let p = self.p;
        if p < 2 || BASES.iter().any(|&base| p.is_multiple_of(base)) {
            return BASES.contains(&p);
        }
        let twos = (p - 1).trailing_zeros();
        BASES.iter().all(|&base| {
            let start = self.pow(base, (p - 1) >> twos);
            let squares = std::iter::successors(Some(start), |&x| Some(self.mul(x, x)));
            start == 1 || squares.take(twos as usize).any(|x| x == p - 1)
        })
    }
}

impl Field for Prime {
    type Element = u64;
    const ZERO: u64 = 0;
    const ONE: u64 = 1;

    fn order(&self) -> u64 {
        self.p
    }

    fn modulus(&self) -> Option<u64> {
        None
    }

    #[inline]
    fn element(&self, value: u64) -> u64 {
        value % self.p
    }

    #[inline]
    fn add(&self, a: u64, b: u64) -> u64 {
        self.sub(a, self.p - b)
    }

    #[inline]
    fn sub(&self, a: u64, b: u64) -> u64 {
        a.wrapping_sub(b).wrapping_add(std::hint::select_unpredictable(a < b, self.p, 0))
    }

    #[inline]
    fn mul(&self, a: u64, b: u64) -> u64 {
        if self.p >> 32 != 0 {
            return (u128::from(a) * u128::from(b) % u128::from(self.p)) as u64;
        }
        self.reduce(a.wrapping_mul(b))
    }

    #[inline]
    fn mul_add(&self, sum: &mut [u64], terms: &[u64], factor: u64) {
        assert_eq!(sum.len(), terms.len());
        let pairs = sum.iter_mut().zip(terms);
        if self.p >> 32 != 0 {
            return pairs.for_each(|(s, &t)| *s = self.add(*s, self.mul(factor, t)));
        }
        // The product and the sum fit one word, so they are reduced together.
        pairs.for_each(|(s, &t)| *s = self.reduce(s.wrapping_add(factor.wrapping_mul(t))));
    }

    fn inv(&self, a: u64) -> u64 {
        if a == 0 { 0 } else { self.pow(a, self.p - 2) }
    }
}
