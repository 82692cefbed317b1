//! The kernels in plain Rust. They also finish the tails that do not fill a vector.

use super::{ByteTables, WordTable};
use crate::Rows;

#[inline]
pub fn mul_add(tables: &ByteTables, sum: &mut [u8], terms: &[u8], factor: u8) {
    for (sum, &term) in sum.iter_mut().zip(terms) {
        *sum ^= tables.mul(factor, term);
    }
}

#[inline]
pub fn spread(tables: &ByteTables, rows: &mut [u8], stride: usize, terms: &[u8], factors: &[u8]) {
    for (j, &factor) in factors.iter().enumerate() {
        mul_add(tables, &mut rows[j * stride..][..terms.len()], terms, factor);
    }
}

#[inline]
pub fn combine(tables: &ByteTables, sum: &mut [u8], rows: &[u8], stride: usize, factors: &[u8]) {
    for (j, &factor) in factors.iter().enumerate() {
        mul_add(tables, sum, &rows[j * stride..][..sum.len()], factor);
    }
}

#[inline]
pub fn mul_linear(tables: &ByteTables, values: &mut [u8], points: &[u8], root: u8) {
    for (value, &point) in values.iter_mut().zip(points) {
        *value = tables.mul(point ^ root, *value);
    }
}

#[inline]
pub fn dot(tables: &ByteTables, a: &[u8], b: &[u8]) -> u8 {
    a.iter().zip(b).fold(0, |sum, (&a, &b)| sum ^ tables.mul(a, b))
}

#[inline]
pub fn inverse_butterfly(tables: &ByteTables, low: &mut [u8], high: &mut [u8], twiddle: u8) {
    for (low, high) in low.iter_mut().zip(high) {
        *high ^= *low;
        *low ^= tables.mul(twiddle, *high);
    }
}

#[inline]
pub fn sum_inverse_ffts(_: &ByteTables, _: &mut [u8], _: usize, _: Rows<'_, u8>, _: &[u8]) -> bool {
    // Without vector registers, fusing the layers gains nothing; the caller runs them one by one.
    false
}

#[inline]
pub fn mul_add_words(table: &WordTable, sum: &mut [u16], terms: &[u16]) {
    let mut nibbles = [[0; 16]; 4];
    for (products, bits) in nibbles.iter_mut().zip(table.chunks(4)) {
        for value in 1..16usize {
            products[value] = products[value & (value - 1)] ^ bits[value.trailing_zeros() as usize];
        }
    }
    for (sum, &term) in sum.iter_mut().zip(terms) {
        for (nibble, products) in nibbles.iter().enumerate() {
            *sum ^= products[usize::from(term >> (4 * nibble) & 15)];
        }
    }
}
