//! Multiplication in GFNI: a constant is an 8 × 8 bit matrix, applied to 32 bytes by one instruction.

use std::arch::x86_64::*;
use std::array::from_fn;

use super::ByteTables;
pub use super::avx2::mul_add_words;
use super::x86::{Vectors, byte_kernels};

/// The only field in which the processor multiplies two vectors.
const NATIVE_MODULUS: u64 = 0x11b;

/// The matrices of one field.
pub struct Matrices {
    factors: [i64; 256],
    /// An isomorphism to the native field, and its inverse. Zero for fields other than GF(256).
    to_native: i64,
    from_native: i64,
}

impl Matrices {
    pub fn new(modulus: u64, mul: impl Fn(u8, u8) -> u8) -> Self {
        let factors = from_fn(|constant| matrix(|byte| mul(constant as u8, byte)));
        // Sending x to a root of the native modulus in this field maps the native field onto it.
        let substitute = |polynomial: u64, x: u8| {
            (0..9).rev().fold(0, |sum, bit| mul(sum, x) ^ (polynomial >> bit & 1) as u8)
        };
        let root = (0..=255).find(|&x| modulus >> 8 == 1 && substitute(NATIVE_MODULUS, x) == 0);
        let from_native = |byte: u8| root.map_or(0, |root| substitute(byte.into(), root));
        let to_native =
            |byte: u8| (0..=255).find(|&native| from_native(native) == byte).unwrap_or(0);
        Self { factors, to_native: matrix(to_native), from_native: matrix(from_native) }
    }
}

/// A linear map as the instruction wants it: byte 7 − i selects the inputs of output bit i.
fn matrix(map: impl Fn(u8) -> u8) -> i64 {
    let images: [u8; 8] = from_fn(|bit| map(1 << bit));
    i64::from_be_bytes(from_fn(|i| (0..8).fold(0, |row, bit| row | (images[bit] >> i & 1) << bit)))
}

/// Made only in this file, inside functions that require AVX2 and GFNI.
#[derive(Clone, Copy)]
struct Gfni;

byte_kernels!("avx2,gfni", Gfni);

impl Gfni {
    #[inline(always)]
    fn broadcast(self, matrix: i64) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_set1_epi64x(matrix) }
    }

    /// The product, left in the native field.
    #[inline(always)]
    fn native_product(self, tables: &ByteTables, a: __m256i, b: __m256i) -> __m256i {
        let to_native = self.broadcast(tables.matrices.to_native);
        // SAFETY: `self` proves GFNI and AVX2.
        unsafe { _mm256_gf2p8mul_epi8(self.scale(to_native, a), self.scale(to_native, b)) }
    }
}

// SAFETY: see the type.
unsafe impl Vectors for Gfni {
    type Factor = __m256i;

    #[inline(always)]
    fn factor(self, tables: &ByteTables, constant: u8) -> __m256i {
        self.broadcast(tables.matrices.factors[usize::from(constant)])
    }

    #[inline(always)]
    fn scale(self, factor: __m256i, vector: __m256i) -> __m256i {
        // SAFETY: `self` proves GFNI and AVX2.
        unsafe { _mm256_gf2p8affine_epi64_epi8::<0>(vector, factor) }
    }

    #[inline(always)]
    fn pointwise(self, tables: &ByteTables, a: __m256i, b: __m256i) -> __m256i {
        self.scale(self.broadcast(tables.matrices.from_native), self.native_product(tables, a, b))
    }

    #[inline(always)]
    fn sum_pointwise(self, tables: &ByteTables, a: &[[u8; 32]], b: &[[u8; 32]]) -> __m256i {
        let mut sum = self.broadcast(0);
        for (a, b) in a.iter().zip(b) {
            sum = self.add(sum, self.native_product(tables, self.load(a), self.load(b)));
        }
        self.scale(self.broadcast(tables.matrices.from_native), sum)
    }
}
