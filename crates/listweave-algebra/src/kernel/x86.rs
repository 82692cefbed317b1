//! The byte kernels on 256-bit vectors, written once for any way of multiplying.
//!
//! They are always inlined into one instruction set's entry points, where its features are enabled.

use std::arch::x86_64::*;
use std::array::from_fn;

use super::{ByteTables, portable};
use crate::Rows;

/// Arrays of exactly 32 bytes in which every bit pattern is a value.
pub trait Block {}
impl Block for [u8; 32] {}
impl Block for [u16; 16] {}

/// Multiplies 32 bytes at a time.
///
/// # Safety
///
/// A value of the type may exist only on a processor with AVX2.
pub unsafe trait Vectors: Copy {
    /// A constant, ready to multiply by.
    type Factor: Copy;

    fn factor(self, tables: &ByteTables, constant: u8) -> Self::Factor;

    fn scale(self, factor: Self::Factor, vector: __m256i) -> __m256i;

    /// 32 independent products. For GF(256) only.
    fn pointwise(self, tables: &ByteTables, a: __m256i, b: __m256i) -> __m256i;

    /// The sum of the pointwise products of `a` and `b`. For GF(256) only.
    fn sum_pointwise(self, tables: &ByteTables, a: &[[u8; 32]], b: &[[u8; 32]]) -> __m256i;

    #[inline(always)]
    fn load(self, block: &impl Block) -> __m256i {
        // SAFETY: `self` proves AVX2. A `Block` is 32 readable bytes, and no alignment is needed.
        unsafe { _mm256_loadu_si256(std::ptr::from_ref(block).cast()) }
    }

    #[inline(always)]
    fn store(self, block: &mut impl Block, vector: __m256i) {
        // SAFETY: `self` proves AVX2. A `Block` is 32 writable bytes that may hold anything.
        unsafe { _mm256_storeu_si256(std::ptr::from_mut(block).cast(), vector) }
    }

    #[inline(always)]
    fn add(self, a: __m256i, b: __m256i) -> __m256i {
        // SAFETY: `self` proves AVX2.
        unsafe { _mm256_xor_si256(a, b) }
    }

    #[inline(always)]
    fn add_to(self, block: &mut impl Block, vector: __m256i) {
        let sum = self.add(self.load(block), vector);
        self.store(block, sum);
    }

    #[inline(always)]
    fn butterfly(self, low: __m256i, high: __m256i, twiddle: Self::Factor) -> (__m256i, __m256i) {
        let sum = self.add(low, high);
        (self.add(low, self.scale(twiddle, sum)), sum)
    }
}

/// Defines the entry points of an instruction set, given its features and its [`Vectors`].
macro_rules! byte_kernels {
    ($features:literal, $vectors:expr) => {
        byte_kernels! { $features, $vectors,
            fn mul_add(sum: &mut [u8], terms: &[u8], factor: u8);
            fn spread(rows: &mut [u8], stride: usize, terms: &[u8], factors: &[u8]);
            fn combine(sum: &mut [u8], rows: &[u8], stride: usize, factors: &[u8]);
            fn mul_linear(values: &mut [u8], points: &[u8], root: u8);
            fn dot(a: &[u8], b: &[u8]) -> u8;
            fn inverse_butterfly(low: &mut [u8], high: &mut [u8], twiddle: u8);
            fn sum_inverse_ffts(
                sum: &mut [u8], size: usize, rows: crate::Rows<'_, u8>, twiddles: &[u8]
            ) -> bool;
        }
    };
    ($features:literal, $vectors:expr,
        $(fn $name:ident($($argument:ident: $type:ty),*) $(-> $result:ty)?;)*
    ) => {$(
        #[target_feature(enable = $features)]
        pub fn $name(tables: &ByteTables, $($argument: $type),*) $(-> $result)? {
            super::x86::$name($vectors, tables, $($argument),*)
        }
    )*};
}
pub(super) use byte_kernels;

#[inline(always)]
fn blocks(bytes: &[u8]) -> &[[u8; 32]] {
    bytes.as_chunks().0
}

#[inline(always)]
fn blocks_mut(bytes: &mut [u8]) -> &mut [[u8; 32]] {
    bytes.as_chunks_mut().0
}

#[inline(always)]
pub fn mul_add<V: Vectors>(v: V, tables: &ByteTables, sum: &mut [u8], terms: &[u8], factor: u8) {
    let (times_factor, done) = (v.factor(tables, factor), terms.len() / 32 * 32);
    for (sum, block) in blocks_mut(sum).iter_mut().zip(blocks(terms)) {
        v.add_to(sum, v.scale(times_factor, v.load(block)));
    }
    portable::mul_add(tables, &mut sum[done..], &terms[done..], factor);
}

#[inline(always)]
pub fn spread<V: Vectors>(
    v: V,
    tables: &ByteTables,
    rows: &mut [u8],
    stride: usize,
    terms: &[u8],
    factors: &[u8],
) {
    if factors.is_empty() {
        return;
    }
    let mut done = spread_blocks::<V, 4>(v, tables, rows, stride, terms, factors);
    done += spread_blocks::<V, 2>(v, tables, &mut rows[done..], stride, &terms[done..], factors);
    done += spread_blocks::<V, 1>(v, tables, &mut rows[done..], stride, &terms[done..], factors);
    if done < terms.len() {
        portable::spread(tables, &mut rows[done..], stride, &terms[done..], factors);
    }
}

/// Keeps `N` vectors of the terms in registers across all rows. Returns the bytes done.
#[inline(always)]
fn spread_blocks<V: Vectors, const N: usize>(
    v: V,
    tables: &ByteTables,
    rows: &mut [u8],
    stride: usize,
    terms: &[u8],
    factors: &[u8],
) -> usize {
    let mut done = 0;
    for group in blocks(terms).as_chunks::<N>().0 {
        let mut terms = [v.load(&[0u8; 32]); N];
        for (term, block) in terms.iter_mut().zip(group) {
            *term = v.load(block);
        }
        for (j, &factor) in factors.iter().enumerate() {
            let (factor, start) = (v.factor(tables, factor), j * stride + done);
            for (sum, &term) in blocks_mut(&mut rows[start..start + 32 * N]).iter_mut().zip(&terms)
            {
                v.add_to(sum, v.scale(factor, term));
            }
        }
        done += 32 * N;
    }
    done
}

#[inline(always)]
pub fn combine<V: Vectors>(
    v: V,
    tables: &ByteTables,
    sum: &mut [u8],
    rows: &[u8],
    stride: usize,
    factors: &[u8],
) {
    if factors.is_empty() {
        return;
    }
    let mut done = combine_blocks::<V, 4>(v, tables, sum, rows, stride, factors);
    done += combine_blocks::<V, 1>(v, tables, &mut sum[done..], &rows[done..], stride, factors);
    if done < sum.len() {
        portable::combine(tables, &mut sum[done..], &rows[done..], stride, factors);
    }
}

/// Keeps `N` vectors of the sum in registers across all rows. Returns the bytes done.
#[inline(always)]
fn combine_blocks<V: Vectors, const N: usize>(
    v: V,
    tables: &ByteTables,
    sum: &mut [u8],
    rows: &[u8],
    stride: usize,
    factors: &[u8],
) -> usize {
    let mut done = 0;
    for group in blocks_mut(sum).as_chunks_mut::<N>().0 {
        let mut totals = [v.load(&[0u8; 32]); N];
        for (j, &factor) in factors.iter().enumerate() {
            let (factor, start) = (v.factor(tables, factor), j * stride + done);
            for (total, block) in totals.iter_mut().zip(blocks(&rows[start..start + 32 * N])) {
                *total = v.add(*total, v.scale(factor, v.load(block)));
            }
        }
        for (block, total) in group.iter_mut().zip(totals) {
            v.add_to(block, total);
        }
        done += 32 * N;
    }
    done
}

/// How many of `length` bytes the pointwise products can take.
#[inline(always)]
fn pointwise_length(tables: &ByteTables, length: usize) -> usize {
    if tables.modulus >> 8 == 1 { length / 32 * 32 } else { 0 }
}

#[inline(always)]
pub fn mul_linear<V: Vectors>(
    v: V,
    tables: &ByteTables,
    values: &mut [u8],
    points: &[u8],
    root: u8,
) {
    let (values, tail) = values.split_at_mut(pointwise_length(tables, points.len()));
    let roots = v.load(&[root; 32]);
    for (value, point) in blocks_mut(values).iter_mut().zip(blocks(points)) {
        let product = v.pointwise(tables, v.load(value), v.add(v.load(point), roots));
        v.store(value, product);
    }
    portable::mul_linear(tables, tail, &points[values.len()..], root);
}

#[inline(always)]
pub fn dot<V: Vectors>(v: V, tables: &ByteTables, a: &[u8], b: &[u8]) -> u8 {
    let (done, mut bytes) = (pointwise_length(tables, a.len()), [0u8; 32]);
    if done > 0 {
        v.store(&mut bytes, v.sum_pointwise(tables, blocks(&a[..done]), blocks(b)));
    }
    bytes.iter().fold(portable::dot(tables, &a[done..], &b[done..]), |sum, byte| sum ^ byte)
}

#[inline(always)]
pub fn inverse_butterfly<V: Vectors>(
    v: V,
    tables: &ByteTables,
    low: &mut [u8],
    high: &mut [u8],
    twiddle: u8,
) {
    let (factor, done) = (v.factor(tables, twiddle), low.len() / 32 * 32);
    for (low, high) in blocks_mut(low).iter_mut().zip(blocks_mut(high)) {
        let (new_low, new_high) = v.butterfly(v.load(low), v.load(high), factor);
        v.store(low, new_low);
        v.store(high, new_high);
    }
    portable::inverse_butterfly(tables, &mut low[done..], &mut high[done..], twiddle);
}

/// Returns `false`, having done nothing, for blocks or rows too small to be worth a kernel.
#[inline(always)]
pub fn sum_inverse_ffts<V: Vectors>(
    v: V,
    tables: &ByteTables,
    sum: &mut [u8],
    size: usize,
    rows: Rows<'_, u8>,
    twiddles: &[u8],
) -> bool {
    match size {
        _ if rows.width < 32 => return false,
        4 => sum_blocks::<V, 4>(v, tables, sum, rows, twiddles),
        8 => sum_blocks::<V, 8>(v, tables, sum, rows, twiddles),
        16 => sum_blocks::<V, 16>(v, tables, sum, rows, twiddles),
        _ => return false,
    }
    true
}

/// Takes one column of vectors through all layers at once, so that rows are read once and never stored.
#[inline(always)]
fn sum_blocks<V: Vectors, const N: usize>(
    v: V,
    tables: &ByteTables,
    sum: &mut [u8],
    rows: Rows<'_, u8>,
    twiddles: &[u8],
) {
    let (Rows { stride, width, .. }, pitch) = (rows, sum.len() / N);
    assert!(32 <= width && width <= pitch);
    // The last vector overlaps the one before it. Masked to zero there, it adds nothing twice.
    let last_mask =
        v.load(&from_fn::<u8, 32, _>(|i| if 31 - i <= (width - 1) % 32 { 0xff } else { 0 }));
    for (block, twiddles) in twiddles.as_chunks::<N>().0.iter().enumerate() {
        let source = &rows.elements[block * N * stride..]
            [..stride.saturating_mul(N - 1).saturating_add(width)];
        for done in (0..width).step_by(32) {
            let (start, mut column) = (done.min(width - 32), [last_mask; N]);
            for (i, vector) in column.iter_mut().enumerate() {
                let address = source.as_ptr().wrapping_add(i * stride + start);
                // SAFETY: i < N and start + 32 ≤ width, so these 32 bytes are inside `source`. The
                // prefetch, of the next block's rows, touches no memory that it may not.
                unsafe {
                    *vector = v.load(&*address.cast::<[u8; 32]>());
                    _mm_prefetch::<_MM_HINT_T1>(address.wrapping_add(N * stride).cast());
                }
            }
            layer::<V, N, 1>(v, tables, &mut column, twiddles);
            layer::<V, N, 2>(v, tables, &mut column, twiddles);
            layer::<V, N, 4>(v, tables, &mut column, twiddles);
            layer::<V, N, 8>(v, tables, &mut column, twiddles);
            for (i, vector) in column.into_iter().enumerate() {
                // SAFETY: `v` proves AVX2. As i < N and start + 32 ≤ pitch, the bytes are in `sum`.
                unsafe {
                    let vector =
                        if start < done { _mm256_and_si256(vector, last_mask) } else { vector };
                    v.add_to(
                        &mut *sum.as_mut_ptr().add(i * pitch + start).cast::<[u8; 32]>(),
                        vector,
                    );
                }
            }
        }
    }
}

#[inline(always)]
fn layer<V: Vectors, const N: usize, const HALF: usize>(
    v: V,
    tables: &ByteTables,
    column: &mut [__m256i; N],
    twiddles: &[u8; N],
) {
    for group in 0..N / (2 * HALF) {
        let first = 2 * HALF * group;
        let twiddle = v.factor(tables, twiddles[first + HALF]);
        for low in first..first + HALF {
            (column[low], column[low + HALF]) =
                v.butterfly(column[low], column[low + HALF], twiddle);
        }
    }
}
