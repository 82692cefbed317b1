//! Multiplication in AVX2: one table look-up for each nibble, 32 at a time by a byte shuffle.

use std::arch::x86_64::*;

use super::x86::{Vectors, byte_kernels};
use super::{ByteTables, WordTable};

/// Made only in this file, inside functions that require AVX2.
#[derive(Clone, Copy)]
struct Avx2;

byte_kernels!("avx2", Avx2);

// SAFETY: see the type.
unsafe impl Vectors for Avx2 {
    type Factor = [__m256i; 2];

    #[inline(always)]
    fn factor(self, tables: &ByteTables, constant: u8) -> Self::Factor {
        let [low, high] = &tables.nibbles[usize::from(constant)];
        // SAFETY: `self` proves AVX2.
        unsafe { [broadcast(low), broadcast(high)] }
    }

    #[inline(always)]
    fn scale(self, factor: Self::Factor, vector: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { look_up(factor, vector) }
    }

    #[inline(always)]
    fn pointwise(self, tables: &ByteTables, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { mul_pointwise(tables.modulus, a, b) }
    }

    #[inline(always)]
    fn sum_pointwise(self, tables: &ByteTables, a: &[[u8; 32]], b: &[[u8; 32]]) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { sum_pointwise(tables.modulus, a, b) }
    }
}

#[inline]
#[target_feature(enable = "avx2")]
fn broadcast(table: &[u8; 16]) -> __m256i {
    // SAFETY: the array is 16 readable bytes, and the load needs no alignment.
    _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(table.as_ptr().cast()) })
}

/// Looks up the low nibbles in one table and the high nibbles in the other, and adds.
#[inline]
#[target_feature(enable = "avx2")]
fn look_up([low, high]: [__m256i; 2], bytes: __m256i) -> __m256i {
    let nibble = _mm256_set1_epi8(15);
    _mm256_xor_si256(
        _mm256_shuffle_epi8(low, _mm256_and_si256(bytes, nibble)),
        _mm256_shuffle_epi8(high, _mm256_and_si256(_mm256_srli_epi16::<4>(bytes), nibble)),
    )
}

/// Multiplies 32 elements of GF(256) by x.
#[inline]
#[target_feature(enable = "avx2")]
fn double(modulus: u64, a: __m256i) -> __m256i {
    let carry = _mm256_blendv_epi8(_mm256_setzero_si256(), _mm256_set1_epi8(modulus as i8), a);
    _mm256_xor_si256(_mm256_add_epi8(a, a), carry)
}

/// 32 independent products in GF(256), by Horner's rule on the bits of `b`.
#[inline]
#[target_feature(enable = "avx2")]
fn mul_pointwise(modulus: u64, a: __m256i, mut b: __m256i) -> __m256i {
    let zero = _mm256_setzero_si256();
    let mut product = zero;
    for _ in 0..8 {
        product = _mm256_xor_si256(double(modulus, product), _mm256_blendv_epi8(zero, a, b));
        b = _mm256_add_epi8(b, b);
    }
    product
}

/// Keeps one sum for each bit of `b`, so that the reduction is paid once and not for every vector.
#[inline]
#[target_feature(enable = "avx2")]
fn sum_pointwise(modulus: u64, a: &[[u8; 32]], b: &[[u8; 32]]) -> __m256i {
    let zero = _mm256_setzero_si256();
    let mut sums = [zero; 8];
    for (a, b) in a.iter().zip(b) {
        let (a, mut b) = (Avx2.load(a), Avx2.load(b));
        for sum in &mut sums {
            *sum = _mm256_xor_si256(*sum, _mm256_blendv_epi8(zero, a, b));
            b = _mm256_add_epi8(b, b);
        }
    }
    sums.into_iter().fold(zero, |total, sum| _mm256_xor_si256(double(modulus, total), sum))
}

/// The low bytes and the high bytes of 32 words, in the order that unpacking undoes.
#[inline]
#[target_feature(enable = "avx2")]
fn split_words(a: __m256i, b: __m256i) -> [__m256i; 2] {
    let byte = _mm256_set1_epi16(255);
    [
        _mm256_packus_epi16(_mm256_and_si256(a, byte), _mm256_and_si256(b, byte)),
        _mm256_packus_epi16(_mm256_srli_epi16::<8>(a), _mm256_srli_epi16::<8>(b)),
    ]
}

/// The low bytes and the high bytes of the products with all 16 values of one nibble.
#[inline]
#[target_feature(enable = "avx2")]
fn nibble_tables(bits: &[u16]) -> [__m256i; 2] {
    let values = _mm256_setr_epi16(0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15);
    let mut products = _mm256_setzero_si256();
    for (bit, &product) in bits.iter().enumerate() {
        let flag = _mm256_set1_epi16(1 << bit);
        let is_set = _mm256_cmpeq_epi16(_mm256_and_si256(values, flag), flag);
        products =
            _mm256_xor_si256(products, _mm256_and_si256(is_set, _mm256_set1_epi16(product as i16)));
    }
    // Packing works within each half, so give both halves all 16 products.
    split_words(
        _mm256_permute2x128_si256::<0x00>(products, products),
        _mm256_permute2x128_si256::<0x11>(products, products),
    )
}

/// The length is a multiple of 32.
#[target_feature(enable = "avx2")]
pub fn mul_add_words(table: &WordTable, sum: &mut [u16], terms: &[u16]) {
    let ([low0, high0], [low1, high1]) = (nibble_tables(&table[..4]), nibble_tables(&table[4..8]));
    let ([low2, high2], [low3, high3]) =
        (nibble_tables(&table[8..12]), nibble_tables(&table[12..]));
    let sums = sum.as_chunks_mut::<16>().0.as_chunks_mut::<2>().0;
    for ([first, second], [a, b]) in
        sums.iter_mut().zip(terms.as_chunks::<16>().0.as_chunks::<2>().0)
    {
        let [low, high] = split_words(Avx2.load(a), Avx2.load(b));
        let lows = _mm256_xor_si256(look_up([low0, low1], low), look_up([low2, low3], high));
        let highs = _mm256_xor_si256(look_up([high0, high1], low), look_up([high2, high3], high));
        Avx2.add_to(first, _mm256_unpacklo_epi8(lows, highs));
        Avx2.add_to(second, _mm256_unpackhi_epi8(lows, highs));
    }
}
