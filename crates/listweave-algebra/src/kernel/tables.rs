//! Multiplication by a constant, in the forms that the instruction sets take.

use std::array::from_fn;

#[cfg(target_arch = "x86_64")]
use super::gfni;

/// A linear map on bytes, as its images of the 16 low nibbles and of the 16 high nibbles.
pub type Nibbles = [[u8; 16]; 2];

fn nibbles(map: impl Fn(u8) -> u8) -> Nibbles {
    [0, 4].map(|shift| from_fn(|nibble| map((nibble as u8) << shift)))
}

/// The products of a field whose elements are bytes.
pub(crate) struct ByteTables {
    pub modulus: u64,
    pub inverses: [u8; 256],
    products: [[u8; 256]; 256],
    pub(super) nibbles: [Nibbles; 256],
    #[cfg(target_arch = "x86_64")]
    pub(super) matrices: gfni::Matrices,
}

impl ByteTables {
    pub fn new(modulus: u64, mul: impl Fn(u8, u8) -> u8, inv: impl Fn(u8) -> u8) -> Self {
        Self {
            modulus,
            inverses: from_fn(|a| inv(a as u8)),
            products: from_fn(|a| from_fn(|b| mul(a as u8, b as u8))),
            nibbles: from_fn(|a| nibbles(|b| mul(a as u8, b))),
            #[cfg(target_arch = "x86_64")]
            matrices: gfni::Matrices::new(modulus, &mul),
        }
    }

    #[inline]
    pub fn mul(&self, a: u8, b: u8) -> u8 {
        self.products[usize::from(a)][usize::from(b)]
    }
}

/// The products of a field whose elements are 16-bit words.
///
/// A factor is four maps on bytes: low to low, high to low, low to high and high to high. They are
/// linear in the factor too, so each is the sum of one stored map for each nibble of the factor.
pub(crate) struct WordTables {
    nibbles: [[[Nibbles; 4]; 16]; 4],
    #[cfg(target_arch = "x86_64")]
    matrices: [[[i64; 4]; 16]; 4],
}

impl WordTables {
    pub fn new(mul: impl Fn(u16, u16) -> u16) -> Self {
        fn all<T>(entry: impl Fn(u16, usize) -> T) -> [[[T; 4]; 16]; 4] {
            from_fn(|place| {
                from_fn(|nibble| from_fn(|map| entry((nibble as u16) << (4 * place), map)))
            })
        }
        let image = |factor, map: usize, byte| {
            mul(factor, u16::from(byte) << (8 * (map % 2))).to_le_bytes()[map / 2]
        };
        Self {
            nibbles: all(|factor, map| nibbles(|byte: u8| image(factor, map, byte))),
            #[cfg(target_arch = "x86_64")]
            matrices: all(|factor, map| gfni::matrix(|byte| image(factor, map, byte))),
        }
    }

    /// The four stored factors that add up to `factor`.
    #[inline(always)]
    pub(super) fn nibbles(&self, factor: u16) -> [&[Nibbles; 4]; 4] {
        summands(&self.nibbles, factor)
    }

    /// The same as bit matrices.
    #[cfg(target_arch = "x86_64")]
    #[inline(always)]
    pub(super) fn matrices(&self, factor: u16) -> [&[i64; 4]; 4] {
        summands(&self.matrices, factor)
    }
}

#[inline(always)]
fn summands<T>([a, b, c, d]: &[[T; 16]; 4], factor: u16) -> [&T; 4] {
    let factor = usize::from(factor);
    [&a[factor & 15], &b[factor >> 4 & 15], &c[factor >> 8 & 15], &d[factor >> 12]]
}
