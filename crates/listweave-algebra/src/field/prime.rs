//! Prime fields.

use super::{Field, FieldError};

/// The integers modulo a prime below 2^64.
#[derive(Clone, Debug)]
pub struct Prime {
    p: u64,
}

impl Prime {
    /// GF(`p`), if `p` is prime.
    pub fn new(p: u64) -> Result<Self, FieldError> {
        let ring = Self { p };
        if ring.is_field() { Ok(ring) } else { Err(FieldError::NotPrime(p)) }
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

    fn pow(&self, base: u64, exponent: u64) -> u64 {
        (0..u64::BITS - exponent.leading_zeros()).rev().fold(1, |power, bit| {
            let square = self.mul(power, power);
            if exponent >> bit & 1 == 1 { self.mul(square, base) } else { square }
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
        if a >= b { a - b } else { self.p - (b - a) }
    }

    #[inline]
    fn mul(&self, a: u64, b: u64) -> u64 {
        match a.checked_mul(b) {
            Some(product) => product % self.p,
            None => (u128::from(a) * u128::from(b) % u128::from(self.p)) as u64,
        }
    }

    fn inv(&self, a: u64) -> u64 {
        if a == 0 { 0 } else { self.pow(a, self.p - 2) }
    }
}
