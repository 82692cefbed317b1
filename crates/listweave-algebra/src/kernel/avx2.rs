//! The kernels in AVX2. Every memory access goes through a reference to an array.

use std::arch::x86_64::*;

use super::{ByteTables, WordTable, portable};

/// Arrays of exactly 32 bytes in which every bit pattern is a value.
trait Block {}
impl Block for [u8; 32] {}
impl Block for [u16; 16] {}

#[inline]
#[target_feature(enable = "avx2")]
fn load<B: Block>(block: &B) -> __m256i {
    // SAFETY: a `Block` is 32 readable bytes, and the load needs no alignment.
    unsafe { _mm256_loadu_si256(std::ptr::from_ref(block).cast()) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn store<B: Block>(block: &mut B, vector: __m256i) {
    // SAFETY: a `Block` is 32 writable bytes that may hold anything; no alignment is needed.
    unsafe { _mm256_storeu_si256(std::ptr::from_mut(block).cast(), vector) }
}

#[inline]
#[target_feature(enable = "avx2")]
fn broadcast(table: &[u8; 16]) -> __m256i {
    // SAFETY: the array is 16 readable bytes, and the load needs no alignment.
    _mm256_broadcastsi128_si256(unsafe { _mm_loadu_si128(table.as_ptr().cast()) })
}

#[inline]
#[target_feature(enable = "avx2")]
fn add_to<B: Block>(block: &mut B, vector: __m256i) {
    store(block, _mm256_xor_si256(load(block), vector));
}

#[inline]
#[target_feature(enable = "avx2")]
fn factor_tables(tables: &ByteTables, factor: u8) -> [__m256i; 2] {
    let [low, high] = &tables.nibbles[usize::from(factor)];
    [broadcast(low), broadcast(high)]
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

/// 32 independent products in GF(256), by Horner's rule on the bits of `b`.
#[inline]
#[target_feature(enable = "avx2")]
fn mul_pointwise(modulus: u64, a: __m256i, mut b: __m256i) -> __m256i {
    let zero = _mm256_setzero_si256();
    let modulus = _mm256_set1_epi8(modulus as i8);
    let mut product = zero;
    for _ in 0..8 {
        let carry = _mm256_and_si256(_mm256_cmpgt_epi8(zero, product), modulus);
        let term = _mm256_and_si256(_mm256_cmpgt_epi8(zero, b), a);
        let doubled = _mm256_add_epi8(product, product);
        product = _mm256_xor_si256(_mm256_xor_si256(doubled, term), carry);
        b = _mm256_add_epi8(b, b);
    }
    product
}

#[target_feature(enable = "avx2")]
pub fn spread(tables: &ByteTables, rows: &mut [u8], stride: usize, terms: &[u8], factors: &[u8]) {
    let (blocks, tail) = terms.as_chunks::<32>();
    for (j, &factor) in factors.iter().enumerate().filter(|(_, factor)| **factor != 0) {
        let (sums, sum_tail) = rows[j * stride..][..terms.len()].as_chunks_mut::<32>();
        let times_factor = factor_tables(tables, factor);
        for (sum, block) in sums.iter_mut().zip(blocks) {
            add_to(sum, look_up(times_factor, load(block)));
        }
        portable::spread(tables, sum_tail, 0, tail, &[factor]);
    }
}

#[target_feature(enable = "avx2")]
pub fn combine(tables: &ByteTables, sum: &mut [u8], rows: &[u8], stride: usize, factors: &[u8]) {
    if factors.is_empty() {
        return;
    }
    let mut done = combine_blocks::<4>(tables, sum, rows, stride, factors);
    done += combine_blocks::<1>(tables, &mut sum[done..], &rows[done..], stride, factors);
    if done < sum.len() {
        portable::combine(tables, &mut sum[done..], &rows[done..], stride, factors);
    }
}

/// Keeps `N` vectors of the sum in registers across all rows. Returns the bytes done.
#[inline]
#[target_feature(enable = "avx2")]
fn combine_blocks<const N: usize>(
    tables: &ByteTables,
    sum: &mut [u8],
    rows: &[u8],
    stride: usize,
    factors: &[u8],
) -> usize {
    let mut done = 0;
    for group in sum.as_chunks_mut::<32>().0.as_chunks_mut::<N>().0 {
        let mut totals = [_mm256_setzero_si256(); N];
        for (j, &factor) in factors.iter().enumerate() {
            let times_factor = factor_tables(tables, factor);
            let blocks = rows[j * stride + done..][..32 * N].as_chunks::<32>().0;
            for (total, block) in totals.iter_mut().zip(blocks) {
                *total = _mm256_xor_si256(*total, look_up(times_factor, load(block)));
            }
        }
        for (block, total) in group.iter_mut().zip(totals) {
            add_to(block, total);
        }
        done += 32 * N;
    }
    done
}

/// How many of `length` bytes `mul_pointwise` can take: it finds the carry in bit 7.
fn pointwise_length(tables: &ByteTables, length: usize) -> usize {
    if tables.modulus >> 8 == 1 { length / 32 * 32 } else { 0 }
}

#[target_feature(enable = "avx2")]
pub fn mul_linear(tables: &ByteTables, values: &mut [u8], points: &[u8], root: u8) {
    let (values, tail) = values.split_at_mut(pointwise_length(tables, points.len()));
    let roots = _mm256_set1_epi8(root as i8);
    for (value, point) in values.as_chunks_mut::<32>().0.iter_mut().zip(points.as_chunks::<32>().0)
    {
        let factor = _mm256_xor_si256(load(point), roots);
        store(value, mul_pointwise(tables.modulus, load(value), factor));
    }
    portable::mul_linear(tables, tail, &points[values.len()..], root);
}

#[target_feature(enable = "avx2")]
pub fn dot(tables: &ByteTables, a: &[u8], b: &[u8]) -> u8 {
    let done = pointwise_length(tables, a.len());
    let mut total = _mm256_setzero_si256();
    for (a, b) in a[..done].as_chunks::<32>().0.iter().zip(b.as_chunks::<32>().0) {
        total = _mm256_xor_si256(total, mul_pointwise(tables.modulus, load(a), load(b)));
    }
    let mut bytes = [0u8; 32];
    store(&mut bytes, total);
    bytes.iter().fold(portable::dot(tables, &a[done..], &b[done..]), |sum, byte| sum ^ byte)
}

#[target_feature(enable = "avx2")]
pub fn inverse_butterfly(tables: &ByteTables, low: &mut [u8], high: &mut [u8], twiddle: u8) {
    let times_twiddle = factor_tables(tables, twiddle);
    let (lows, low_tail) = low.as_chunks_mut::<32>();
    let (highs, high_tail) = high.as_chunks_mut::<32>();
    for (low, high) in lows.iter_mut().zip(highs) {
        let old = load(low);
        let sum = _mm256_xor_si256(old, load(high));
        store(high, sum);
        store(low, _mm256_xor_si256(old, look_up(times_twiddle, sum)));
    }
    portable::inverse_butterfly(tables, low_tail, high_tail, twiddle);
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

#[target_feature(enable = "avx2")]
pub fn mul_add_words(table: &WordTable, sum: &mut [u16], terms: &[u16]) {
    // For the low and the high byte of the product: the tables of a term's low and high byte.
    let [to_low, to_high] = [0, 8].map(|shift| {
        let [a, b, c, d] = table.0.map(|row| broadcast(&row.map(|word| (word >> shift) as u8)));
        [[a, b], [c, d]]
    });
    let sums = sum.as_chunks_mut::<16>().0.as_chunks_mut::<2>().0;
    let pairs = terms.as_chunks::<16>().0.as_chunks::<2>().0;
    for ([first, second], [a, b]) in sums.iter_mut().zip(pairs) {
        let [low, high] = split_words(load(a), load(b));
        let lows = _mm256_xor_si256(look_up(to_low[0], low), look_up(to_low[1], high));
        let highs = _mm256_xor_si256(look_up(to_high[0], low), look_up(to_high[1], high));
        add_to(first, _mm256_unpacklo_epi8(lows, highs));
        add_to(second, _mm256_unpackhi_epi8(lows, highs));
    }
    let done = 32 * pairs.len();
    portable::mul_add_words(table, &mut sum[done..], &terms[done..]);
}
