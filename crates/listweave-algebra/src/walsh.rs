//! The Walsh-Hadamard transform.

use std::ops::{Add, Sub};

/// Replaces entry x by Σ (−1)^⟨x,y⟩ · entry y, in n·log n additions. The length n is a power of two.
pub fn walsh_hadamard<T: Copy + Add<Output = T> + Sub<Output = T>>(values: &mut [T]) {
    for half in (0..values.len().ilog2()).map(|layer| 1 << layer) {
        for block in values.chunks_exact_mut(2 * half) {
            let (low, high) = block.split_at_mut(half);
            for (low, high) in low.iter_mut().zip(high) {
                (*low, *high) = (*low + *high, *low - *high);
            }
        }
    }
}
